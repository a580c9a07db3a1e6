//! The term for a call whose arguments are elaborated.

use std::rc::Rc;

use super::Elaborator;
use super::call::{Application, Slot};
use crate::calculus::{ConstructorId, Span, Term, Tm};
use crate::elaborate::lookup::Head;

impl<'a> Elaborator<'_, 'a> {
    /// The term for a call whose slots are all filled. It `is_whole` if no more arguments follow.
    pub(super) fn build(&mut self, call: &mut Application<'_, 'a>, is_whole: bool, span: Span) -> Tm {
        let filled =
            call.slots.drain(..).filter_map(|slot| if let Slot::Filled(term) = slot { Some(term) } else { None });
        let mut arguments: Vec<_> = filled.collect();
        let program = self.n.program;
        let callee = match call.head {
            Head::Data(id) if arguments.len() == program[id].parameters.len() + program[id].indices.len() => {
                return Rc::new(Term::Data(id, arguments));
            }
            Head::Constructor(id)
                if arguments.len() == program[id.data].parameters.len() + program[id].fields.len()
                    && !(self.solver.guarantee.may_be_imprecise()
                        && self.planner().sharpens_through_parameters(id, call.head_type, &arguments)) =>
            {
                let fields = arguments.split_off(program[id.data].parameters.len());
                return Rc::new(Term::Construct { id, parameters: arguments, fields, span });
            }
            Head::Data(id) => saturate(&self.lookup.items.signatures[id.0].ty, |arguments| Term::Data(id, arguments)),
            Head::Constructor(id) => self.constructor_function(id, span),
            Head::Global(id) if is_whole && self.planner().sharpens_later(id, arguments.len()) => {
                return self.eta_expand(id, call.head_type, &arguments, span);
            }
            Head::Global(id) => Rc::new(Term::Global(id)),
            Head::Term(ref term, _) => term.clone(),
            Head::Universe | Head::Conversion(_) | Head::Overloaded(_) | Head::Broken => {
                unreachable!("no call starts with these")
            }
        };
        self.planner().call(callee, call.head_type, arguments, span)
    }

    fn constructor_function(&self, id: ConstructorId, span: Span) -> Tm {
        saturate(&self.lookup.items.signatures[id.data.0].constructors[id.index], |mut parameters| {
            let fields = parameters.split_off(self.n.program[id.data].parameters.len());
            Term::Construct { id, parameters, fields, span }
        })
    }
}

/// The function of type `ty` that gives all its arguments to `saturated`.
fn saturate(mut ty: &Tm, saturated: impl FnOnce(Vec<Tm>) -> Term) -> Tm {
    let mut binders = Vec::new();
    while let Term::Pi(binder, rest) = &**ty {
        binders.push(binder.clone());
        ty = rest;
    }
    Term::lambdas(&binders, Rc::new(saturated((0..binders.len()).rev().map(Term::var).collect())))
}
