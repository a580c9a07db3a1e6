//! The types of values, as far as checking needs them.

use crate::calculus::{GlobalId, Term, Universe};
use crate::normalize::domain::{Closure, Env, Val, Value};
use crate::normalize::eval::Evaluator;

/// The universe that a type is in. `None` if that waits for a metavariable, or if it is not a type.
pub fn sort_of<'a>(n: &Evaluator<'a>, ty: Val<'a>) -> Option<Universe> {
    let as_universe = |sort| match *n.force_base(sort) {
        Value::Universe(universe) => Some(n.levels.resolve(universe)),
        Value::Unknown(..) => Some(Universe::AtLeast(0)),
        _ => None,
    };
    n.budget.descend().then_some(())?;
    // Solutions are shared, and looking into each use could take exponential time.
    if let Value::Meta(id, _) = *ty
        && let Some(universe @ Universe::Exact(_)) = as_universe(n.metas.get(id).ty)
    {
        return Some(universe);
    }
    match *n.force_base(ty) {
        Value::Universe(universe) => n.levels.above(universe),
        Value::Primitive(_) => Some(Universe::Exact(0)),
        Value::Data(id, _) => Some(n.program[id].universe),
        Value::Equality { ty, .. } => sort_of(n, ty),
        Value::Pi(pi) => of_function(n, pi, sort_of),
        ref neutral => as_universe(type_of(n, neutral)?),
    }
}

/// The same, if each `?` in the type stood for a small type.
pub fn least_sort<'a>(n: &Evaluator<'a>, ty: Val<'a>) -> Option<Universe> {
    n.budget.descend().then_some(())?;
    match *n.force_base(ty) {
        Value::Unknown(..) => Some(Universe::Exact(0)),
        Value::Equality { ty, .. } => least_sort(n, ty),
        Value::Pi(pi) => of_function(n, pi, least_sort),
        _ => sort_of(n, ty),
    }
}

fn of_function<'a>(
    n: &Evaluator<'a>,
    pi: Closure<'a>,
    of_part: fn(&Evaluator<'a>, Val<'a>) -> Option<Universe>,
) -> Option<Universe> {
    let domain = n.domain(pi);
    n.levels.join(of_part(n, domain)?, of_part(n, n.instantiate(pi, n.arena.fresh(domain)))?)
}

/// Whether the values of a type are types or type families.
pub fn is_kind<'a>(n: &Evaluator<'a>, mut ty: Val<'a>) -> bool {
    loop {
        match *n.force(ty) {
            Value::Pi(pi) => ty = n.instantiate(pi, n.arena.fresh(n.domain(pi))),
            ref other => return matches!(other, Value::Universe(_)),
        }
    }
}

/// The type of a forced value that is neutral, `?` or ℧.
pub fn type_of<'a>(n: &Evaluator<'a>, value: Val<'a>) -> Option<Val<'a>> {
    let apply = |ty, argument| match *n.force_base(ty) {
        Value::Pi(pi) => Some(n.instantiate(pi, argument)),
        _ => None,
    };
    let global = |id: GlobalId| n.eval(Env::EMPTY, &n.program[id].ty);
    n.budget.descend().then_some(())?;
    match *value {
        Value::Var(_, ty) | Value::Unknown(ty, _) | Value::Error(ty) => Some(ty),
        Value::Cast { to: ty, .. } | Value::Meet { ty, .. } => Some(ty),
        Value::Meta(id, _) => Some(n.metas.get(id).ty),
        Value::Opaque(id) => Some(global(id)),
        Value::Call { id, arguments, .. } => arguments.to_vec().into_iter().try_fold(global(id), apply),
        Value::Apply(function, argument) => apply(type_of(n, function)?, argument),
        Value::Match { env, term, .. } => match &**term {
            Term::Match(case) => Some(n.eval(env, &case.result)),
            _ => Some(n.arena.unknown_type()),
        },
        _ => None,
    }
}
