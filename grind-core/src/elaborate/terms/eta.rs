//! A function with implicits that is used as a value.
//!
//! Sharpening works within one call. So where a missing argument would determine an implicit, the function becomes the
//! closure that makes the whole call.

use std::rc::Rc;

use super::Elaborator;
use crate::calculus::{Binder, GlobalId, Pending, Span, Term, Tm};
use crate::elaborate::context::Scoped;
use crate::invariant::broken;
use crate::normalize::{Closure, Evaluator, Val, Value};

impl<'a> Elaborator<'_, 'a> {
    /// `ty` is the type of the global, and `given` are its first arguments, which are still evaluated at once.
    ///
    /// ```text
    /// f(a)  ↝  { let x = a; |y| f(x, y) }
    /// ```
    pub(super) fn eta_expand(&mut self, id: GlobalId, ty: Val<'a>, given: &[Tm], span: Span) -> Tm {
        let n = self.n;
        let given: Vec<_> = given.iter().map(|term| (is_trivial(term), self.solver.cx.eval(term))).collect();
        self.scoped(|this| {
            let (mut lets, mut arguments, mut rest) = (Vec::new(), Vec::new(), ty);
            for (is_trivial, value) in given {
                let pi = parameter(n, rest);
                let argument = if is_trivial { value } else { this.name_value(value, n.domain(pi), &mut lets) };
                arguments.push(argument);
                rest = n.instantiate(pi, argument);
            }
            // Indices on which the given arguments disagree fail here, whether or not the rest ever come.
            let partial = this.sharpened_call(id, ty, &arguments, span);
            if matches!(&*partial, Term::Apply(call) if call.sharpening.is_some()) {
                this.name_value(this.solver.cx.eval(&partial), rest, &mut lets);
            }
            let mut binders = Vec::new();
            while arguments.len() < n.program[id].arity {
                let pi = parameter(n, rest);
                binders.push(pi.binder.with_type(this.solver.cx.quote(n.domain(pi))));
                this.solver.cx.push(pi.binder.name.clone(), n.domain(pi), None);
                arguments.push(this.solver.cx.innermost());
                rest = n.instantiate(pi, this.solver.cx.innermost());
            }
            let closure = Term::lambdas(&binders, this.sharpened_call(id, ty, &arguments, span));
            lets.into_iter().rev().fold(closure, |body, (binder, value)| Rc::new(Term::Let { binder, value, body }))
        })
    }

    /// Binds a `let` variable, and gives it.
    fn name_value(&mut self, value: Val<'a>, ty: Val<'a>, lets: &mut Vec<(Binder, Tm)>) -> Val<'a> {
        let cx = &mut self.solver.cx;
        lets.push((Binder { name: "_".into(), ty: cx.quote(ty) }, cx.quote(value)));
        cx.push("_".into(), ty, Some(value));
        cx.innermost()
    }

    fn sharpened_call(&self, id: GlobalId, ty: Val<'a>, arguments: &[Val<'a>], span: Span) -> Tm {
        let arguments = arguments.iter().map(|argument| self.solver.cx.quote(argument)).collect();
        self.planner().call(Rc::new(Term::Global(id)), ty, arguments, span)
    }
}

fn is_trivial(term: &Term) -> bool {
    matches!(term, Term::Var(_) | Term::Literal(_) | Term::Pending(Pending::Meta { .. }))
}

fn parameter<'a>(n: &Evaluator<'a>, ty: Val<'a>) -> Closure<'a> {
    let Value::Pi(pi) = *n.force(ty) else { broken("a global's type shows its parameters") };
    pi
}
