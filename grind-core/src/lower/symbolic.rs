//! Types as sharpening computes them, when some of their variables are unknowns.
//!
//! The machine keeps track of sums and products by itself. Any other computation on an unknown gives `?`, and would
//! lose that `half(n)` here is the same as `half(n)` there. So each is taken out of the type, and given an identity.

use std::rc::Rc;

use super::plan::Telescope;
use super::{Lowerer, fingerprint};
use crate::calculus::parts::free_variables;
use crate::calculus::{BinaryOp, Call, Operands, Primitive, Program, Term, Tm, UnaryOp};
use crate::image::{OpaquePart, Symbolic};

/// How many computations are taken out of one type, and how many of its parts are looked at.
const MOST_PARTS: usize = 16;
const MOST_TERMS: usize = 400;

/// The terms here are under `MOST_PARTS` more binders than the type, one for each part from the outside in.
struct Hoisting<'l, 'p> {
    lowerer: &'l Lowerer<'p>,
    /// Each computation, as a term with a variable for each argument, as those arguments, and as a whole.
    parts: Vec<(Tm, Vec<Tm>, Tm)>,
    terms_left: usize,
}

impl Lowerer<'_> {
    /// `None` if there is nothing to take out of the term, which is a type or else an index.
    pub fn symbolic(&mut self, term: &Tm, is_type: bool, telescope: &Telescope, under: usize) -> Option<Symbolic> {
        if !term.any(&mut |part, _| !is_structure(part) && !matches!(part, Term::Var(_) | Term::Literal(_))) {
            return None;
        }
        let mut hoisting = Hoisting { lowerer: self, parts: Vec::new(), terms_left: MOST_TERMS };
        let whole = hoisting.hoist(&term.shift(MOST_PARTS), is_type);
        let parts = Some(hoisting.parts).filter(|parts| !parts.is_empty())?;
        let program = self.program;
        let mut expression = |term: &Tm| self.expression(term, telescope, under + MOST_PARTS);
        let parts = parts.iter().map(|(function, arguments, value)| OpaquePart {
            identity: is_proved(program, function).then(|| fingerprint::of_term(program, function)),
            arguments: arguments.iter().map(&mut expression).collect(),
            value: expression(value),
        });
        Some(Symbolic { parts: parts.collect(), whole: expression(&whole) })
    }
}

impl Hoisting<'_, '_> {
    fn hoist(&mut self, written: &Tm, is_type: bool) -> Tm {
        self.terms_left = self.terms_left.saturating_sub(1);
        if self.terms_left == 0 || is_closed(written) {
            return written.clone();
        }
        let (program, term) = (self.lowerer.program, self.lowerer.inspect.expose(written));
        match &*term {
            Term::Data(id, arguments) => {
                let binders = program[*id].parameters.iter().chain(&program[*id].indices);
                let hoisted = arguments.iter().zip(binders).map(|(it, binder)| self.hoist(it, is_kind(&binder.ty)));
                Rc::new(Term::Data(*id, hoisted.collect()))
            }
            Term::Subset(binder, predicate) => {
                Rc::new(Term::Subset(binder.with_type(self.hoist(&binder.ty, true)), predicate.clone()))
            }
            // Sharpening only reads the type, so it needs no goal in it tested.
            Term::Refine(refine) => self.hoist(&refine.value, is_type),
            // A condition is tested, and tells nothing of its operands.
            Term::Equality { ty, .. } if matches!(**ty, Term::Primitive(Primitive::Bool)) => term.clone(),
            Term::Equality { ty, left, right } => {
                let [left, right] = [left, right].map(|side| self.hoist(side, is_kind(ty)));
                Rc::new(Term::Equality { ty: ty.clone(), left, right })
            }
            Term::Cast { from, to, term, span } => {
                Rc::new(Term::Cast { from: from.clone(), to: to.clone(), term: self.hoist(term, is_type), span: *span })
            }
            Term::Construct { id, parameters, fields, span } => {
                let fields = fields.iter().map(|field| self.hoist(field, false)).collect();
                Rc::new(Term::Construct { id: *id, parameters: parameters.clone(), fields, span: *span })
            }
            Term::Vector { element, items } => {
                let items = items.iter().map(|item| self.hoist(item, false)).collect();
                Rc::new(Term::Vector { element: element.clone(), items })
            }
            Term::Unary { .. } | Term::Binary { .. } if is_structure(&term) => {
                term.map_children(&mut |operand, _| self.hoist(operand, false))
            }
            Term::Unary { .. } | Term::Binary { .. } | Term::Apply(_) | Term::Match(_) | Term::Let { .. }
                if !is_type =>
            {
                self.take_out(&term)
            }
            _ => term.clone(),
        }
    }

    /// Gives the variable that stands for a computation.
    fn take_out(&mut self, term: &Tm) -> Tm {
        let mut arguments = Vec::new();
        let mut abstracted = |argument: Tm| {
            arguments.push(argument);
            Term::var(arguments.len() - 1)
        };
        let function = match &**term {
            Term::Apply(Call { callee, arguments, span, .. }) if matches!(**callee, Term::Global(_)) => {
                let variables = arguments.iter().map(|it| abstracted(self.hoist(it, false)));
                Term::apply(callee.clone(), variables.collect(), *span)
            }
            Term::Unary { .. } | Term::Binary { .. } => {
                term.map_children(&mut |it, _| abstracted(self.hoist(it, false)))
            }
            _ => {
                // A variable that only annotations mention is not at hand, and makes no difference.
                let read = free_variables(term, 0);
                term.substitute(&mut |it| if read.contains(&it.0) { abstracted(Term::var(it.0)) } else { Term::nat(0) })
            }
        };
        if self.parts.len() == MOST_PARTS {
            return term.clone();
        }
        self.parts.push((function, arguments, term.clone()));
        Term::var(MOST_PARTS - self.parts.len())
    }
}

/// Whether the machine loses nothing of a metavariable that is a part of this term.
fn is_structure(term: &Term) -> bool {
    let is_whole = |operands| !matches!(operands, Operands::Known(Primitive::Float | Primitive::Str | Primitive::Bool));
    match *term {
        Term::Binary { op: BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply, operands, .. }
        | Term::Unary { op: UnaryOp::Negate | UnaryOp::ToInt, operands, .. } => is_whole(operands),
        Term::Data(..) | Term::Construct { .. } | Term::Equality { .. } | Term::Primitive(_) | Term::Universe(_) => {
            true
        }
        _ => false,
    }
}

fn is_kind(ty: &Term) -> bool {
    matches!(ty, Term::Universe(_) | Term::Pi(..))
}

fn is_closed(term: &Term) -> bool {
    !term.any(&mut |part, depth| matches!(part, Term::Var(index) if index.0 >= depth))
}

/// Whether it gives one precise result on precise arguments.
fn is_proved(program: &Program, term: &Term) -> bool {
    !term.any(&mut |part, _| match part {
        Term::Global(id) => !program[*id].declaration.proved,
        Term::Data(id, _) => !program[*id].declaration.proved,
        Term::Construct { id, .. } => !program[id.data].declaration.proved,
        Term::Unary { operands, .. } | Term::Binary { operands, .. } => *operands == Operands::Unknown,
        _ => matches!(part, Term::Unknown { .. } | Term::Cast { .. } | Term::Meet { .. } | Term::Error { .. }),
    })
}
