//! What a call can say about its arguments as a whole: that one is missing, or that it is meant for another type.

use std::iter;

use super::Elaborator;
use super::argument::Argument;
use crate::calculus::{ConstructorId, DataId, FileId, Name, Span, Term};
use crate::elaborate::error::{Comparison, Error, Fault, Reason, Result, instead_of};
use crate::elaborate::lookup::Head;
use crate::normalize::{Closure, Val, Value};
use crate::syntax::tree::{Expr, ExprKind};

impl<'a> Elaborator<'_, 'a> {
    /// `outcome` is that of elaborating the arguments. A call that lacks some is a function, so where none is expected,
    /// that is its error, also if an argument does not fit the place that it has slipped into.
    pub(super) fn check_arity(
        &self,
        outcome: Result<()>,
        (head, arguments): (&Head<'a>, &[Argument]),
        hint: Option<Val<'a>>,
        span: Span,
    ) -> Result<()> {
        let is_misfit = |error: &Error| {
            matches!(error.fault, Fault::Mismatch(_) | Fault::UnexpectedClosure { .. })
                && arguments.iter().any(|argument| argument.span() == error.span)
        };
        if arguments.is_empty() || outcome.as_ref().is_err_and(|error| !is_misfit(error)) {
            return outcome;
        }
        let Some((name, parameters)) = self.parameters(head) else { return outcome };
        let found = if outcome.is_err() && matches!(arguments, [Argument::Tuple([], _)]) { 0 } else { arguments.len() };
        if found < parameters.len() && (found == 0 || hint.is_some_and(|hint| self.is_no_function(hint))) {
            // A closure usually comes last, so it is not the last argument that is missing.
            let ends_in_closure = matches!(arguments, [.., Argument::Expr(Expr { kind: ExprKind::Closure(..), .. })]);
            let is_prefix = found == 0 || (outcome.is_ok() && !ends_in_closure);
            let parameters = parameters.into_iter().cloned().collect();
            return Err(Fault::TooFewArguments { name: name.clone(), parameters, found, is_prefix }.at(span));
        }
        outcome.map_err(|error| match (head, &error.fault) {
            (Head::Global(id), Fault::Mismatch(Comparison { reason: Reason::NotAVec(ty), .. }))
                if self.n.program[*id].declaration.span.file == FileId::PRELUDE =>
            {
                let advice = format!("`{name}` is for a `Vec`; {}", instead_of(name, ty));
                error.advise(Some(advice))
            }
            (
                Head::Constructor(ConstructorId::CONS),
                Fault::Mismatch(Comparison { reason: Reason::NotAVec("List"), .. }),
            ) => error.advise(Some("nothing here expects a `List`, so write `List::Cons`, or state the type")),
            _ => error,
        })
    }

    /// An error in a call whose arguments go on after the parameter of `last`.
    pub(super) fn explain_extra_argument(&self, error: Box<Error>, last: Option<Closure<'a>>) -> Box<Error> {
        let takes_a_pair =
            last.is_some_and(|pi| matches!(self.n.force(self.n.domain(pi)), Value::Data(DataId::PAIR, _)));
        if !(takes_a_pair && matches!(error.fault, Fault::Mismatch(_))) {
            return error;
        }
        error.advise(Some("`(A, B) -> C` takes one pair; a function of two arguments is `A -> B -> C`"))
    }

    /// The name of a declared callee, and those of its written parameters.
    fn parameters(&self, head: &Head<'a>) -> Option<(&'a Name, Vec<&'a Name>)> {
        let program = self.n.program;
        Some(match *head {
            Head::Global(id) => {
                let global = &program[id];
                let pi = |ty: &'a Term| if let Term::Pi(binder, rest) = ty { Some((&binder.name, rest)) } else { None };
                let names = iter::successors(pi(&global.ty), |(_, rest)| pi(rest)).map(|(name, _)| name);
                (&global.declaration.name, names.take(global.arity).skip(global.implicits).collect())
            }
            Head::Data(id) => {
                let data = &program[id];
                (&data.declaration.name, data.parameters.iter().chain(&data.indices).map(|it| &it.name).collect())
            }
            Head::Constructor(id) => {
                let constructor = &program[id];
                let written = &constructor.fields[constructor.implicits..];
                (&constructor.name, written.iter().map(|field| &field.binder.name).collect())
            }
            _ => return None,
        })
    }

    /// Whether no cast could give a function this type.
    fn is_no_function(&self, ty: Val<'a>) -> bool {
        let is_rigid = |ty| matches!(ty, &(Value::Data(..) | Value::Primitive(_) | Value::Universe(_)));
        let force = || self.n.effects.catch_approximation(|| self.n.force_base(ty)).0;
        is_rigid(force()) && self.solver.guarantee.relaxed(force).is_none_or(is_rigid)
    }
}
