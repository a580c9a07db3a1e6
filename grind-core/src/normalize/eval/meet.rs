//! The meet: the greatest lower bound by precision, which composes evidence.

use super::{Evaluator, cast, construct, reduce, template};
use crate::calculus::{Binder, Universe};
use crate::normalize::conversion::same;
use crate::normalize::domain::{Env, Sum, Val, Value};

/// The forced meet of two values of type `ty`. It is ℧ as soon as a first-order part is.
pub(super) fn meet<'a>(n: &Evaluator<'a>, ty: Val<'a>, left: Val<'a>, right: Val<'a>) -> Val<'a> {
    if !n.budget.descend() {
        return reduce::abandoned(n);
    }
    try_meet(n, ty, n.force(left), n.force(right)).unwrap_or_else(|| n.arena.error(ty))
}

/// `None` for ℧.
pub(super) fn meet_or_fail<'a>(n: &Evaluator<'a>, ty: Val<'a>, left: Val<'a>, right: Val<'a>) -> Option<Val<'a>> {
    unless_error(meet(n, ty, left, right))
}

/// The meet of two forced values, or `None` for ℧.
///
/// ```text
/// ⊓℧           ℧ ⊓ v             ⟶  ℧
/// ⊓?           ? ⊓ v             ⟶  v
/// ⊓λ           f ⊓ g             ⟶  |x| f(x) ⊓ g(x)
/// ⊓Π, ⊓Eq      H(a) ⊓ H(b)       ⟶  H(a ⊓ b)         for every former and constructor, part by part
/// ⊓Refl        refl(v) ⊓ refl(w) ⟶  refl(v ⊓ w)
/// ⊓Head℧       H(a) ⊓ K(b)       ⟶  ℧
/// ```
fn try_meet<'a>(n: &Evaluator<'a>, ty: Val<'a>, left: Val<'a>, right: Val<'a>) -> Option<Val<'a>> {
    let stuck = || n.arena.alloc(Value::Meet { ty, left, right });
    Some(match (left, right) {
        // ⊓℧L, ⊓℧R
        (Value::Error(_), _) | (_, Value::Error(_)) => return None,
        // ⊓?R, ⊓?L
        (_, Value::Unknown(..)) => left,
        (Value::Unknown(..), _) => right,
        (Value::Construct(a), Value::Construct(b)) if !std::ptr::eq(*a, *b) => construct::meet_constructed(n, a, b)?,
        _ if same(n, left, right) => left,
        (Value::Lambda(_) | Value::Partial { .. }, _) | (_, Value::Lambda(_) | Value::Partial { .. }) => {
            let Value::Pi(pi) = *n.force_base(ty) else { return Some(stuck()) };
            template::meet_functions(n, pi, left, right)
        }
        // Both predicates have to hold, so the meet of two subsets has two `where`s.
        (&Value::Subset(subset), other) | (other, &Value::Subset(subset)) => {
            template::subset_of(n, meet_or_fail(n, ty, n.domain(subset), other)?, subset)
        }
        _ if left.is_neutral() || right.is_neutral() => stuck(),
        (Value::Nat(a), Value::Nat(b)) => match (covers(a, b), covers(b, a)) {
            (true, _) => right,
            (_, true) => left,
            _ if a.terms.is_empty() && b.terms.is_empty() => return None,
            _ => stuck(),
        },
        (Value::Universe(_), Value::Universe(Universe::AtLeast(_))) => left,
        (Value::Universe(Universe::AtLeast(_)), Value::Universe(_)) => right,
        (Value::Pi(a), Value::Pi(b)) => {
            template::meet_pis(n, ty, meet_or_fail(n, ty, n.domain(*a), n.domain(*b))?, *a, *b)
        }
        (Value::Data(id, a), Value::Data(other, b)) if id == other => {
            let data = &n.program[*id];
            let telescope = data.parameters.iter().chain(&data.indices);
            n.arena.alloc(Value::Data(*id, meet_telescopes(n, telescope, [Env::EMPTY; 3], a, b)?))
        }
        // ⊓Eq
        (&Value::Equality { ty: of_a, left: a1, right: a2 }, &Value::Equality { ty: of_b, left: b1, right: b2 }) => {
            let of = meet_or_fail(n, ty, of_a, of_b)?;
            let side = |a, b| meet_or_fail(n, of, cast::cast(n, of_a, of, a), cast::cast(n, of_b, of, b));
            n.arena.alloc(Value::Equality { ty: of, left: side(a1, b1)?, right: side(a2, b2)? })
        }
        // ⊓Refl
        (Value::Refl { evidence: Some(a), .. }, Value::Refl { evidence: Some(b), .. }) => {
            let Value::Equality { ty: of, .. } = n.force_base(ty) else { return Some(stuck()) };
            reduce::proof(n, ty, meet_or_fail(n, of, a, b)?)
        }
        (Value::Refl { .. }, Value::Refl { evidence: None, .. }) => left,
        (Value::Refl { .. }, Value::Refl { .. }) => right,
        (&Value::Tagged { germ, value: a, .. }, &Value::Tagged { germ: other, value: b, .. }) => {
            if cast::is_whole(germ) && cast::is_whole(other) && !same(n, germ, other) {
                return (n.force(a).is_neutral() || n.force(b).is_neutral()).then(stuck);
            }
            let b = cast::cast(n, other, germ, b);
            n.arena.alloc(Value::Tagged { ty, germ, value: meet_or_fail(n, germ, a, b)? })
        }
        // ⊓Head℧
        _ => return None,
    })
}

/// Meets two lists of values part by part. `envs` close the telescope for the left, the right and the result.
pub(super) fn meet_telescopes<'a>(
    n: &Evaluator<'a>,
    telescope: impl Iterator<Item = &'a Binder>,
    mut envs: [Env<'a>; 3],
    left: &[Val<'a>],
    right: &[Val<'a>],
) -> Option<&'a [Val<'a>]> {
    let mut met = Vec::with_capacity(left.len());
    for (binder, (&a, &b)) in telescope.zip(left.iter().zip(right)) {
        let [of_a, of_b, ty] = envs.map(|env| n.eval(env, &binder.ty));
        let value = meet_or_fail(n, ty, cast::cast(n, of_a, ty, a), cast::cast(n, of_b, ty, b))?;
        envs = [n.arena.push(envs[0], a), n.arena.push(envs[1], b), n.arena.push(envs[2], value)];
        met.push(value);
    }
    Some(n.arena.slice(met))
}

/// Whether `bound` is "at least k" and `sum` is surely that much.
fn covers(bound: &Sum, sum: &Sum) -> bool {
    bound.open && bound.constant <= sum.constant
}

pub(super) fn unless_error<'a>(forced: Val<'a>) -> Option<Val<'a>> {
    (!matches!(forced, Value::Error(_))).then_some(forced)
}
