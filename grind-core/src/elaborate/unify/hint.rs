//! What the expected type suggests for a call's implicit arguments, and when a suggestion is taken.

use super::Unifier;
use crate::calculus::{MetaId, Universe};
use crate::normalize::{Flexible, MetaSolver, Outcome, Val, Value, conversion, inspect};

/// Notes hints for the metavariables from `first` on, and never fails.
struct Suggester<'s, 'u, 'a> {
    unifier: &'s mut Unifier<'u, 'a>,
    first: MetaId,
}

impl<'a> MetaSolver<'a> for Suggester<'_, '_, 'a> {
    fn assign(&mut self, flexible: Flexible<'a>, value: Val<'a>) -> Outcome {
        let (n, id) = (self.unifier.n, flexible.id);
        if !self.unifier.is_open(id) || !flexible.arguments.is_empty() {
            return Outcome::Blocked;
        }
        if id.0 < self.first.0 {
            // An enclosing call's metavariable passes its own hint on.
            let hint = self.unifier.origin(id).hint;
            return hint
                .map_or(Outcome::Blocked, |hint| conversion::compare(n, self, value, hint).0.min(Outcome::Blocked));
        }
        if !(self.unifier.guarantee.takes_hint_at_once(id, value) && self.unifier.commit(id, value)) {
            self.unifier.origin(id).hint.get_or_insert(value);
        }
        self.unifier.guarantee.hint_agreement(id)
    }

    fn meet_unknown(&mut self, value: Val<'a>) -> Outcome {
        for id in inspect::unsolved_in(self.unifier.n, value) {
            if id.0 >= self.first.0 && self.unifier.guarantee.stands_for_type(id) {
                self.unifier.solve_as_unknown(id);
            }
        }
        Outcome::Consistent
    }

    fn assign_universe(&mut self, _: u32, _: Universe) -> Outcome {
        Outcome::Blocked
    }
}

impl<'a> Unifier<'_, 'a> {
    /// Takes hints for the metavariables from `first` on from the type that `result` is expected to be.
    pub fn suggest(&mut self, first: MetaId, result: Val<'a>, expected: Val<'a>) {
        conversion::compare(self.n, &mut Suggester { unifier: self, first }, result, expected);
    }

    /// Gives the implicit types from `first` on `?` as their fallback.
    pub fn fall_back_on_unknown(&mut self, first: MetaId) {
        for id in self.open_metas(first) {
            if self.origin(id).in_call && self.guarantee.stands_for_type(id) {
                self.origin(id).fallback = Some(self.unknown_solution(id));
            }
        }
    }

    /// Stops waiting for a better candidate. False if the metavariable was not waiting.
    pub fn leave_call(&mut self, id: MetaId) -> bool {
        std::mem::take(&mut self.origin(id).in_call)
    }

    pub fn has_fallback(&mut self, id: MetaId) -> bool {
        self.origin(id).fallback.is_some()
    }

    /// Settles the metavariables in a match's goal or index, before the first branch can decide them.
    pub fn settle_all(&mut self, value: Val<'a>) {
        let n = self.n;
        while inspect::unsolved_in(n, value).into_iter().any(|id| self.settle(id)) {}
        for id in if self.guarantee.unsolved_is_unknown() { inspect::unsolved_in(n, value) } else { Vec::new() } {
            if !inspect::is_kind(n, n.metas.get(id).ty) && !self.settle(id) {
                self.solve_as_unknown(id);
            }
        }
    }

    /// Solves a metavariable by its hint, or else its fallback. False if it has neither.
    pub fn settle(&mut self, id: MetaId) -> bool {
        self.take_hint(id) || self.origin(id).fallback.take().is_some_and(|fallback| self.commit(id, fallback))
    }

    fn take_hint(&mut self, id: MetaId) -> bool {
        let n = self.n;
        let Some(mut hint) = self.origin(id).hint.take() else { return false };
        if self.guarantee.stands_for_type(id) {
            return self.commit(id, hint);
        }
        while let Value::Meta(outer, _) = *n.unfold_all(hint)
            && let Some(passed_on) = self.origin(outer).hint
        {
            hint = passed_on;
        }
        inspect::unsolved_in(n, hint).is_empty() && !inspect::holds_unknown(n, hint) && self.commit(id, hint)
    }
}
