//! Conversion of `Nat` and `Int` expressions, up to the laws of `+` and `*`.

use num_traits::Zero;

use super::{Conversion, Outcome};
use crate::normalize::domain::{Flexible, Sum, Val};
use crate::normalize::eval::polynomial;
use crate::normalize::eval::ring::Polynomial;
use crate::normalize::inspect;

impl<'a> Conversion<'_, 'a> {
    pub(super) fn sums(&mut self, left: Val<'a>, right: Val<'a>) -> Outcome {
        let n = self.n;
        let (mut a, mut b) = (Sum::of(left), Sum::of(right));
        polynomial::cancel(n, &mut a, &mut b, &|x, y| self.rigidly(false, |it| it.exactly(x, y)) == Outcome::Equal);
        if a.is_below(&b) || b.is_below(&a) {
            return Outcome::Inconsistent;
        }
        if a.open || b.open {
            return self.bounds(a, b);
        }
        if a.is_zero() && b.is_zero() {
            return Outcome::Equal;
        }
        if let Some(outcome) = self.solve(&a, &b).or_else(|| self.solve(&b, &a)) {
            return outcome;
        }
        if a.atoms().chain(b.atoms()).any(|atom| inspect::is_blocked(n, atom)) {
            return Outcome::Blocked;
        }
        if let (Some((c, x)), Some((d, y))) = (a.linear(), b.linear())
            && (c, &a.constant) == (d, &b.constant)
        {
            return self.values(x, y);
        }
        if a.atoms().chain(b.atoms()).any(|atom| !inspect::unsolved_in(n, atom).is_empty()) {
            return Outcome::Blocked;
        }
        polynomial::cancel(n, &mut a, &mut b, &|x, y| self.rigidly(false, |it| it.values(x, y)) <= Outcome::Consistent);
        // Imprecise atoms can pair up in more ways than the one just tried.
        let imprecise = |a: &Sum<'a>, b: &Sum| {
            a.constant == b.constant && !b.terms.is_empty() && a.atoms().any(|atom| inspect::holds_unknown(n, atom))
        };
        match (a.is_zero() && b.is_zero()) || imprecise(&a, &b) || imprecise(&b, &a) {
            true => Outcome::Consistent,
            false => Outcome::Inconsistent,
        }
    }

    /// Two forced `Int`s are equal if their difference is 0, and `c * ?m + e = 0` is solved if `c` divides `e`. `None`
    /// if neither applies.
    pub(super) fn integers(&mut self, left: Val<'a>, right: Val<'a>) -> Option<Outcome> {
        let n = self.n;
        let mut rest = Polynomial::difference(n, left, right);
        if rest.0.is_empty() {
            return Some(Outcome::Equal);
        }
        let position =
            rest.0.iter().position(|(_, atoms)| matches!(atoms[..], [atom] if Flexible::of(atom).is_some()))?;
        let (coefficient, atoms) = rest.0.swap_remove(position);
        if rest
            .0
            .iter()
            .any(|it| it.1.iter().any(|atom| inspect::is_blocked(n, atom)) || !(&it.0 % &coefficient).is_zero())
        {
            return None;
        }
        rest.0.iter_mut().for_each(|it| it.0 /= &coefficient);
        Some(self.solver.assign(Flexible::of(atoms[0])?, rest.negated().value(n)))
    }

    /// "At least k" is consistent with everything but a numeral below k.
    fn bounds(&mut self, a: Sum<'a>, b: Sum<'a>) -> Outcome {
        let (bound, other) = if a.open { (a, b) } else { (b, a) };
        if other.open {
            return if bound.constant == other.constant { Outcome::Equal } else { Outcome::Consistent };
        }
        match other.lone_atom().and_then(Flexible::of) {
            Some(flexible) => self.solver.assign(flexible, polynomial::nat(self.n, bound)),
            None => self.solver.meet_unknown(polynomial::nat(self.n, other)),
        }
    }

    /// Solves `c * x = value` and `x + y = 0` for metavariables, which have one solution at most.
    fn solve(&mut self, unknowns: &Sum<'a>, value: &Sum<'a>) -> Option<Outcome> {
        let n = self.n;
        let is_rigid = !value.atoms().any(|atom| inspect::is_blocked(n, atom));
        if !unknowns.constant.is_zero() {
            // `value` is 0 when its variables are, and this is not.
            return is_rigid.then_some(Outcome::Inconsistent);
        }
        if let Some((coefficient, atom)) = unknowns.linear() {
            Flexible::of(inspect::uncast(n, atom))?;
            return match value.clone().divided(coefficient) {
                Some(quotient) if quotient.terms.is_empty() => Some(self.values(atom, polynomial::nat(n, quotient))),
                Some(quotient) => {
                    let outcome = self.solver.assign(Flexible::of(atom)?, polynomial::suspend(n, quotient));
                    (outcome != Outcome::Blocked).then_some(outcome)
                }
                None => is_rigid.then_some(Outcome::Inconsistent),
            };
        }
        let all_unknown = unknowns.terms.iter().all(|it| it.atoms.len() == 1 && Flexible::of(it.atoms[0]).is_some());
        (value.is_zero() && all_unknown)
            .then(|| unknowns.atoms().map(|atom| self.values(atom, polynomial::numeral(n, 0))).max())?
    }
}
