//! `min`, `max` and `abs`, which take their meaning from their operands as operators do.

use std::rc::Rc;

use super::argument::Argument;
use super::operator::Operator;
use super::{Elaborator, Typed};
use crate::calculus::{GlobalId, Operands, Primitive, Span, Term, Tm};
use crate::elaborate::error::{Fault, OperatorFault, Result};
use crate::elaborate::lookup::Head;
use crate::elaborate::solve::Solver;
use crate::normalize::{Val, Value, inspect};
use crate::syntax::tree::{Expr, ExprKind, Ident, Parameter, Path};

/// The prelude's functions for one name.
#[derive(Clone, Copy)]
pub struct Variants {
    pub name: &'static str,
    /// For `Nat`, `Int`, `Float` and `?`.
    globals: [GlobalId; 4],
}

impl Variants {
    pub fn call(self, operands: Operands, arguments: Vec<Tm>, span: Span) -> Tm {
        let position = match operands {
            Operands::Known(Primitive::Nat) => 0,
            Operands::Known(Primitive::Int) => 1,
            Operands::Known(_) => 2,
            Operands::Unknown | Operands::Any => 3,
        };
        Term::apply(Rc::new(Term::Global(self.globals[position])), arguments, span)
    }
}

impl<'a> Elaborator<'_, 'a> {
    pub(super) fn overloaded(
        &mut self,
        name: &'static str,
        callee: &Expr,
        arguments: &[Argument],
        hint: Option<Val<'a>>,
        span: Span,
    ) -> Result<Typed<'a>> {
        let mut globals = [GlobalId(0); 4];
        for (global, item) in globals.iter_mut().zip(self.lookup.items.names.variants(name)) {
            let Head::Global(id) = self.lookup.item_head(item, &Ident { name: name.into(), span })? else {
                return Err(Fault::Consequence.at(span));
            };
            *global = id;
        }
        let (variants, arity) = (Variants { name, globals }, if name == "abs" { 1 } else { 2 });
        // `f()` passes `()`.
        let written = |argument: &Argument| match *argument {
            Argument::Expr(expr) => expr.clone(),
            Argument::Tuple(components, span) => Expr { kind: ExprKind::Tuple(components.to_vec()), span },
        };
        match (arity, arguments) {
            (1, &[Argument::Expr(operand)]) => self.absolute(variants, operand, hint, span),
            (2, &[Argument::Expr(a), Argument::Expr(b)]) => self.binary(Operator::Named(variants), [a, b], hint, span),
            _ if arguments.len() > arity => {
                Err(Fault::NotAFunction { ty: "number".into(), after_arguments: true }.at(arguments[arity].span()))
            }
            _ => {
                let closure = eta_expand(callee, arguments.iter().map(written).collect(), arity, span);
                self.infer(&closure, hint)
            }
        }
    }

    fn absolute(&mut self, variants: Variants, operand: &Expr, hint: Option<Val<'a>>, span: Span) -> Result<Typed<'a>> {
        let hint = self.number_hint(hint)?;
        let typed = self.infer(operand, hint)?;
        let (ty, place) = (typed.1, operand.span);
        let elaborate = move |solver: &mut Solver<'a>| {
            let (term, ty) = solver.exposed(typed, place)?;
            let operands = match *ty {
                Value::Primitive(it) if it.is_number() => Operands::Known(it),
                Value::Unknown(..) => Operands::Unknown,
                _ => return Err(OperatorFault::Undefined { symbol: variants.name, ty: solver.show(ty) }.at(span)),
            };
            Ok((variants.call(operands, vec![term], span), ty))
        };
        if self.solver.guarantee.unsolved_is_unknown() || !inspect::is_blocked(self.n, self.solver.expose(ty)?.0) {
            return elaborate(self.solver);
        }
        // As in `[1, 2].map(abs)`, where another argument gives the type later.
        let later = move |solver: &mut Solver<'a>| {
            elaborate(solver).and_then(|(term, found)| solver.coerce(term, found, ty, span))
        };
        Ok((self.solver.once_known(ty, ty, span, later), ty))
    }
}

/// The closure that takes the arguments that a call lacks.
fn eta_expand(callee: &Expr, mut arguments: Vec<Expr>, arity: usize, span: Span) -> Expr {
    // No program can spell these names, so they hide none.
    let names: Vec<_> =
        ["a'", "b'"][arguments.len()..arity].iter().map(|name| Ident { name: (*name).into(), span }).collect();
    let variable =
        |name: &Ident| Expr { kind: ExprKind::Path(Path { qualifier: None, name: name.clone() }, None), span };
    arguments.extend(names.iter().map(variable));
    let call = Expr { kind: ExprKind::Call(Box::new(callee.clone()), arguments), span };
    if names.is_empty() {
        return call;
    }
    let parameters = names.into_iter().map(|name| Parameter { name, ty: None, rust: None }).collect();
    Expr { kind: ExprKind::Closure(parameters, Box::new(call)), span }
}
