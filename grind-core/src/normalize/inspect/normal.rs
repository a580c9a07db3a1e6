//! What a value's approximate normal form holds.

use std::ptr;

use rustc_hash::FxHashSet;

use super::written::{is_gradual, parts, unsolved_in};
use crate::calculus::Operands;
use crate::normalize::domain::{Val, Value};
use crate::normalize::eval::Evaluator;

/// Whether `test` holds of a part of the normal form, outside the branches of stuck matches. `enter` says
/// whether a part, before it is forced, is worth the search.
pub fn any_normal<'a>(
    n: &Evaluator<'a>,
    value: Val<'a>,
    enter: &dyn Fn(Val<'a>) -> bool,
    test: &dyn Fn(Val<'a>) -> bool,
) -> bool {
    let mut seen = FxHashSet::default();
    let mut pending = vec![value];
    let search = || {
        while let Some(value) = pending.pop().filter(|_| n.budget.spend(1)) {
            let value = n.unfold_all(value);
            if !enter(value) || !seen.insert(ptr::from_ref(value)) {
                continue;
            }
            let value = n.force(value);
            if test(value) {
                return true;
            }
            pending.extend(open_parts(n, value));
        }
        false
    };
    n.effects.catch_approximation(search).0
}

/// The immediate parts of a forced value, with a fresh variable for its binder.
pub fn open_parts<'a>(n: &Evaluator<'a>, value: Val<'a>) -> Vec<Val<'a>> {
    match *value {
        Value::Pi(pi) | Value::Subset(pi) => vec![n.instantiate(pi, n.arena.fresh(n.domain(pi))), n.domain(pi)],
        Value::Lambda(it) => vec![n.instantiate(it, n.arena.fresh(n.domain(it)))],
        _ => parts(value),
    }
}

fn any_gradual<'a>(n: &Evaluator<'a>, value: Val<'a>, test: &dyn Fn(Val<'a>) -> bool) -> bool {
    is_gradual(n, value) && any_normal(n, value, &|part| is_gradual(n, part), test)
}

/// Whether the approximate normal form is imprecise.
pub fn holds_unknown<'a>(n: &Evaluator<'a>, value: Val<'a>) -> bool {
    any_gradual(n, value, &|part| matches!(part, Value::Unknown(..)) || matches!(part, Value::Nat(it) if it.open))
}

/// Whether the approximate normal form holds `?`, or is stuck on a cast that a precise program would not have.
pub fn is_imprecise<'a>(n: &Evaluator<'a>, value: Val<'a>) -> bool {
    holds_unknown(n, value) || any_gradual(n, value, &|part| matches!(part, Value::Cast { .. } | Value::Meet { .. }))
}

/// Whether the approximate normal form holds ℧, which makes it consistent with nothing.
pub fn holds_error<'a>(n: &Evaluator<'a>, value: Val<'a>) -> bool {
    any_gradual(n, value, &|part| matches!(part, Value::Error(_)))
}

/// Whether a forced value is stuck on an unsolved metavariable.
pub fn is_blocked<'a>(n: &Evaluator<'a>, value: Val<'a>) -> bool {
    match *value {
        Value::Meta(..) => true,
        Value::Var(..) => false,
        Value::Apply(head, _) | Value::Match { scrutinee: head, .. } | Value::Call { stuck: head, .. } => {
            n.budget.descend() && is_blocked(n, head)
        }
        Value::Cast { from, to, value } => [from, to, value].iter().any(|part| is_blocked(n, n.force(part))),
        Value::Unary(_, Operands::Any, _) | Value::Binary(_, Operands::Any, ..) => !unsolved_in(n, value).is_empty(),
        Value::Tagged { .. } | Value::Meet { .. } | Value::Unary(..) | Value::Binary(..) | Value::Nat(_) => {
            n.budget.descend() && parts(value).iter().any(|part| is_blocked(n, n.force(part)))
        }
        _ => false,
    }
}

/// A forced value without the stuck casts around it.
pub fn uncast<'a>(n: &Evaluator<'a>, mut value: Val<'a>) -> Val<'a> {
    while let Value::Cast { value: inner, .. } | Value::Tagged { value: inner, .. } = value {
        value = n.force(inner);
    }
    value
}

/// The domain of a forced value that is a function.
pub fn function_domain<'a>(n: &Evaluator<'a>, value: Val<'a>) -> Option<Val<'a>> {
    match *value {
        Value::Lambda(closure) => Some(n.domain(closure)),
        Value::Partial { arguments, rest, .. } => function_domain(n, n.eval(arguments, rest)),
        _ => None,
    }
}
