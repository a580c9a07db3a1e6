//! Subset types and proofs by arithmetic. A value of a subset is a value of its base, so only tests are left of them.

use super::Evaluator;
use crate::calculus::{Decided, Literal, Pending, Refine, Term, Tm};
use crate::normalize::conversion::same;
use crate::normalize::domain::{Closure, Effects, Env, Val, Value};
use crate::normalize::inspect::is_gradual;

/// ```text
/// refine(v, proof)  ⟶  v
/// refine(v, ?)      ⟶  ℧    if the predicate is false of v
/// ```
pub(super) fn refine<'a>(n: &Evaluator<'a>, env: Env<'a>, refine: &'a Refine) -> Val<'a> {
    let (ty, value) = (n.eval(env, &refine.ty), n.eval(env, &refine.value));
    match is_omitted(n, &refine.proof).then(|| n.force(ty)) {
        Some(&Value::Subset(subset)) => test(n, ty, subset, n.force(value)),
        _ => n.force(value),
    }
}

/// A forced value of the base of `ty`, or ℧ if the predicate is false of it. Where that is open, running decides.
pub(super) fn test<'a>(n: &Evaluator<'a>, ty: Val<'a>, subset: Closure<'a>, value: Val<'a>) -> Val<'a> {
    match n.effects.catch_approximation(|| n.force(n.instantiate(subset, value))).0 {
        Value::Literal(Literal::Bool(false)) | Value::Error(_) => n.arena.error(ty),
        _ => value,
    }
}

/// Under facts that contradict each other anything is proved, and computing with such a proof might never end.
///
/// ```text
/// decided : a === b  ⟶  refl    if a equals b
/// ```
pub(super) fn decided<'a>(n: &Evaluator<'a>, env: Env<'a>, term: &'a Tm, proof: &'a Decided) -> Val<'a> {
    let ty = n.eval(env, &proof.ty);
    match *n.force(ty) {
        Value::Equality { left, right, .. } if same(n, left, right) => {
            n.arena.alloc(Value::Refl { ty, evidence: None })
        }
        Value::Equality { left, right, .. } if is_gradual(n, left) || is_gradual(n, right) => n.unknown(ty),
        _ => n.arena.alloc(Value::Hypothetical { env, term }),
    }
}

/// Whether the proof of a goal is `?`.
pub(super) fn is_omitted(n: &Evaluator, proof: &Term) -> bool {
    let Term::Pending(Pending::Meta { id, .. } | Pending::Instance { id, .. }) = proof else {
        return matches!(proof, Term::Unknown { .. });
    };
    n.effects.record(Effects::UNSOLVED);
    n.metas.get(*id).solution.is_some_and(|solution| is_omitted(n, solution.term))
}
