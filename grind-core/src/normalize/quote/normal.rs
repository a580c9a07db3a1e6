//! From values back to terms in normal form, for people to read and for tests to judge.

use std::rc::Rc;

use super::{as_written, rebuild};
use crate::calculus::{Binder, Index, Match, Term, Tm};
use crate::normalize::domain::{Closure, Env, Val, Value};
use crate::normalize::eval::Evaluator;

/// The approximate normal form, in `scope`. The branches of a stuck match stay as they were written.
pub fn normal<'a>(n: &Evaluator<'a>, scope: Env<'a>, value: Val<'a>) -> Tm {
    if !n.budget.descend() {
        return as_written(n, scope, value);
    }
    let value = n.force(value);
    match *value {
        Value::Var(..) | Value::Meta(..) | Value::Hypothetical { .. } => as_written(n, scope, value),
        Value::Pi(closure) => under_binder(n, Term::Pi, scope, closure, normal),
        Value::Subset(closure) => under_binder(n, Term::Subset, scope, closure, normal),
        Value::Lambda(closure) => under_binder(n, Term::Lambda, scope, closure, normal),
        Value::Match { scrutinee, .. } => match &*as_written(n, scope, value) {
            Term::Match(case) => Rc::new(Term::Match(Match { scrutinee: normal(n, scope, scrutinee), ..case.clone() })),
            other => Rc::new(other.clone()),
        },
        _ => rebuild(value, &mut |part| normal(n, scope, part)),
    }
}

/// A type with its formers showing, and its indices as they were written. It keeps its `where`s only if `SUBSETS`.
pub fn formers<'a, const SUBSETS: bool>(n: &Evaluator<'a>, scope: Env<'a>, ty: Val<'a>) -> Tm {
    let formers = formers::<SUBSETS>;
    match n.effects.catch_approximation(|| if SUBSETS { n.force(ty) } else { n.force_base(ty) }) {
        (_, inexact) if inexact || !n.budget.descend() => as_written(n, scope, ty),
        (&Value::Pi(closure), _) => under_binder(n, Term::Pi, scope, closure, formers),
        (subset @ &Value::Subset(closure), _) => match &*as_written(n, scope, subset) {
            Term::Subset(binder, predicate) => {
                Rc::new(Term::Subset(binder.with_type(formers(n, scope, n.domain(closure))), predicate.clone()))
            }
            _ => as_written(n, scope, ty),
        },
        (&Value::Data(id, arguments), _) => {
            let (parameters, indices) = arguments.split_at(n.program[id].parameters.len());
            let parameters = parameters.iter().map(|parameter| formers(n, scope, parameter));
            Rc::new(Term::Data(id, parameters.chain(indices.iter().map(|it| as_written(n, scope, it))).collect()))
        }
        (forced @ (Value::Primitive(_) | Value::Universe(_) | Value::Equality { .. } | Value::Unknown(..)), _)
        | (forced @ Value::Var(..), _) => as_written(n, scope, forced),
        _ => match *n.force(ty) {
            Value::Subset(subset) => formers(n, scope, n.domain(subset)),
            _ => as_written(n, scope, ty),
        },
    }
}

fn under_binder<'a>(
    n: &Evaluator<'a>,
    former: fn(Binder, Tm) -> Term,
    scope: Env<'a>,
    closure: Closure<'a>,
    read: fn(&Evaluator<'a>, Env<'a>, Val<'a>) -> Tm,
) -> Tm {
    let domain = n.domain(closure);
    let inner = n.arena.bind(scope, domain);
    let body = read(n, inner, n.instantiate(closure, inner.get(Index(0))));
    Rc::new(former(closure.binder.with_type(read(n, scope, domain)), body))
}
