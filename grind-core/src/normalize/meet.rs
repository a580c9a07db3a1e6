//! The meet: the greatest lower bound by precision, which composes evidence.

use super::{Env, Normalizer, Sum, Val, Value};
use crate::calculus::{Binder, Universe};

impl<'a> Normalizer<'a> {
    /// The forced meet of two values of type `ty`. It is ℧ as soon as a first-order part is.
    pub(super) fn meet(&self, ty: Val<'a>, left: Val<'a>, right: Val<'a>) -> Val<'a> {
        if !self.descend() {
            return self.abandoned();
        }
        self.try_meet(ty, self.force(left), self.force(right)).unwrap_or_else(|| self.error(ty))
    }

    /// `None` for ℧.
    pub(super) fn meet_or_fail(&self, ty: Val<'a>, left: Val<'a>, right: Val<'a>) -> Option<Val<'a>> {
        unless_error(self.meet(ty, left, right))
    }

    fn try_meet(&self, ty: Val<'a>, left: Val<'a>, right: Val<'a>) -> Option<Val<'a>> {
        let stuck = || self.alloc(Value::Meet { ty, left, right });
        Some(match (left, right) {
            // ⊓℧L, ⊓℧R
            (Value::Error(_), _) | (_, Value::Error(_)) => return None,
            // ⊓?R, ⊓?L
            (_, Value::Unknown(..)) => left,
            (Value::Unknown(..), _) => right,
            (Value::Construct(a), Value::Construct(b)) if !std::ptr::eq(*a, *b) => self.meet_constructed(a, b)?,
            _ if self.same(left, right) => left,
            (Value::Lambda(_) | Value::Partial { .. }, _) | (_, Value::Lambda(_) | Value::Partial { .. }) => {
                let Value::Pi(pi) = *self.force(ty) else { return Some(stuck()) };
                self.meet_functions(pi, left, right)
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
                self.meet_pis(ty, self.meet_or_fail(ty, self.domain(*a), self.domain(*b))?, *a, *b)
            }
            (Value::Data(id, a), Value::Data(other, b)) if id == other => {
                let data = &self.program[*id];
                let telescope = data.parameters.iter().chain(&data.indices);
                self.alloc(Value::Data(*id, self.meet_telescopes(telescope, [Env::EMPTY; 3], a, b)?))
            }
            // ⊓Eq
            (
                &Value::Equality { ty: of_a, left: a1, right: a2 },
                &Value::Equality { ty: of_b, left: b1, right: b2 },
            ) => {
                let of = self.meet_or_fail(ty, of_a, of_b)?;
                let side = |a, b| self.meet_or_fail(of, self.cast(of_a, of, a), self.cast(of_b, of, b));
                self.alloc(Value::Equality { ty: of, left: side(a1, b1)?, right: side(a2, b2)? })
            }
            // ⊓Refl
            (Value::Refl { evidence: Some(a), .. }, Value::Refl { evidence: Some(b), .. }) => {
                let Value::Equality { ty: of, .. } = self.force(ty) else { return Some(stuck()) };
                self.proof(ty, self.meet_or_fail(of, a, b)?)
            }
            (Value::Refl { .. }, Value::Refl { evidence: None, .. }) => left,
            (Value::Refl { .. }, Value::Refl { .. }) => right,
            (&Value::Tagged { germ, value: a, .. }, &Value::Tagged { germ: other, value: b, .. }) => {
                if self.is_whole(germ) && self.is_whole(other) && !self.same(germ, other) {
                    return (self.force(a).is_neutral() || self.force(b).is_neutral()).then(stuck);
                }
                let b = self.cast(other, germ, b);
                self.alloc(Value::Tagged { ty, germ, value: self.meet_or_fail(germ, a, b)? })
            }
            // ⊓Head℧
            _ => return None,
        })
    }

    /// Meets two lists of values part by part. `envs` close the telescope for the left, the right and the result.
    pub(super) fn meet_telescopes(
        &self,
        telescope: impl Iterator<Item = &'a Binder>,
        mut envs: [Env<'a>; 3],
        left: &[Val<'a>],
        right: &[Val<'a>],
    ) -> Option<&'a [Val<'a>]> {
        let mut met = Vec::with_capacity(left.len());
        for (binder, (&a, &b)) in telescope.zip(left.iter().zip(right)) {
            let [of_a, of_b, ty] = envs.map(|env| self.eval(env, &binder.ty));
            let value = self.meet_or_fail(ty, self.cast(of_a, ty, a), self.cast(of_b, ty, b))?;
            envs = [self.push(envs[0], a), self.push(envs[1], b), self.push(envs[2], value)];
            met.push(value);
        }
        Some(self.slice(met))
    }
}

/// Whether `bound` is "at least k" and `sum` is surely that much.
fn covers(bound: &Sum, sum: &Sum) -> bool {
    bound.open && bound.constant <= sum.constant
}

pub(super) fn unless_error<'a>(forced: Val<'a>) -> Option<Val<'a>> {
    (!matches!(forced, Value::Error(_))).then_some(forced)
}
