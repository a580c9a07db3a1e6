//! Conversion of stuck terms.

use super::{Conversion, Outcome, Rest, identical};
use crate::calculus::{BinaryOp, Match, Operands, Pattern, Primitive, Term, Tm};
use crate::normalize::domain::{Env, Val, Value};

/// How many stuck matches deep a comparison looks. Recursion that no match guards would lead it on forever.
const MATCH_DEPTH: usize = 24;

impl<'a> Conversion<'_, 'a> {
    /// Two stuck terms of one type.
    ///
    /// ```text
    /// CstApp    f(a) ≅ g(b)                              if f ≅ g and a ≅ b
    /// CstIf     match a { p => u } ≅ match b { p => v }  if a ≅ b and u ≅ v
    /// ```
    pub(super) fn neutrals(&mut self, left: Val<'a>, right: Val<'a>) -> Rest<'a> {
        match (left, right) {
            (Value::Opaque(f), Value::Opaque(g)) if f == g => Rest::Done(Outcome::Equal),
            // CstApp
            (Value::Apply(f, a), Value::Apply(g, b)) if identical(f, g) => Rest::Last(Outcome::Equal, a, b),
            (Value::Apply(f, a), Value::Apply(g, b)) => Rest::Last(self.values(f, g), a, b),
            (Value::Unary(f, _, a), Value::Unary(g, _, b)) if f == g => Rest::Last(Outcome::Equal, a, b),
            (&Value::Binary(f, of, a, b), &Value::Binary(g, _, c, d)) if f == g => {
                let swapped = (f, of) == (BinaryOp::Equal, Operands::Known(Primitive::Nat))
                    && self.rigidly(false, |it| it.all([(a, d), (b, c)])) <= Outcome::Consistent;
                let outcome = self.all(if swapped { [(a, d), (b, c)] } else { [(a, c), (b, d)] });
                // Operands that differ do not make the results differ, so they are not worth showing.
                self.conflict = None;
                Rest::Done(outcome)
            }
            (Value::Call { id: f, arguments: a, stuck: x }, Value::Call { id: g, arguments: b, stuck: y }) => {
                let by_name = if f == g { self.all(a.values().zip(b.values())) } else { Outcome::Inconsistent };
                if by_name < Outcome::Inconsistent {
                    return Rest::Done(by_name);
                }
                // Two calls that differ can still unfold to the same match.
                self.conflict = None;
                Rest::Done(self.rigidly(true, |it| it.values(x, y)))
            }
            (Value::Call { stuck, .. }, Value::Match { .. }) => Rest::Last(Outcome::Equal, stuck, right),
            (Value::Match { .. }, Value::Call { stuck, .. }) => Rest::Last(Outcome::Equal, left, stuck),
            // CstIf
            (&Value::Match { scrutinee: a, env: e, term: s }, &Value::Match { scrutinee: b, env: f, term: t })
                if self.match_depth < MATCH_DEPTH =>
            {
                let Some(bodies) = self.branch_pairs((e, s), (f, t)) else { return Rest::Done(Outcome::Inconsistent) };
                self.match_depth += 1;
                let outcome = self.all([(a, b)].into_iter().chain(bodies));
                self.match_depth -= 1;
                self.conflict = None;
                Rest::Done(outcome)
            }
            _ => Rest::Done(Outcome::Inconsistent),
        }
    }

    /// The bodies that two stuck matches run on the same values. `None` if they split values differently.
    fn branch_pairs(&self, left: (Env<'a>, &'a Tm), right: (Env<'a>, &'a Tm)) -> Option<Vec<(Val<'a>, Val<'a>)>> {
        let n = self.n;
        let (a, b) = match (&**left.1, &**right.1) {
            (Term::Match(a), Term::Match(b)) if offset(a) == offset(b) => (a, b),
            (Term::Dispatch { arms: a, .. }, Term::Dispatch { arms: b, .. }) if a.len() == b.len() => {
                return Some(a.iter().zip(b).map(|(a, b)| (n.eval(left.0, &a.1), n.eval(right.0, &b.1))).collect());
            }
            _ => return None,
        };
        let default = |env, case: &'a Match| case.default.as_ref().map(|default| n.eval(env, default));
        let only_right = b.branches.iter().filter(|it| a.branches.iter().all(|other| other.pattern != it.pattern));
        // A branch that one side leaves out cannot be reached, or fails.
        let pairs = a.branches.iter().chain(only_right).filter_map(|branch| {
            let fields: Vec<_> = branch.names.iter().map(|_| n.arena.fresh(n.arena.unknown_type())).collect();
            let body = |env, case: &'a Match| match case.branches.iter().find(|it| it.pattern == branch.pattern) {
                Some(branch) => Some(n.eval(n.arena.extend(env, &fields), &branch.body)),
                None => default(env, case),
            };
            body(left.0, a).zip(body(right.0, b))
        });
        Some(pairs.chain(default(left.0, a).zip(default(right.0, b))).collect())
    }
}

fn offset(case: &Match) -> Option<&Pattern> {
    case.branches.iter().map(|branch| &branch.pattern).find(|pattern| matches!(pattern, Pattern::Offset(_)))
}
