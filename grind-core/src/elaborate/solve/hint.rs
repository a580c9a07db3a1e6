//! What the expected type suggests for a call's implicit arguments, and when a suggestion is taken.

use super::Mark;
use crate::calculus::{MetaId, Universe};
use crate::elaborate::context::Elaborator;
use crate::elaborate::error::Result;
use crate::normalize::{Flexible, Outcome, Solver, Val, Value};

/// Notes hints for the metavariables from `first` on, and never fails.
struct Suggester<'e, 'a> {
    elaborator: &'e mut Elaborator<'a>,
    first: MetaId,
}

impl<'a> Solver<'a> for Suggester<'_, 'a> {
    fn assign(&mut self, flexible: Flexible<'a>, value: Val<'a>) -> Outcome {
        let (n, id) = (self.elaborator.n, flexible.id);
        if !self.elaborator.is_open(id) || !flexible.arguments.is_empty() {
            return Outcome::Blocked;
        }
        if id.0 < self.first.0 {
            // An enclosing call's metavariable passes its own hint on.
            let hint = self.elaborator.origin(id).hint;
            return hint.map_or(Outcome::Blocked, |hint| n.compare(self, value, hint).0.min(Outcome::Blocked));
        }
        let is_unknown = n.is_gradual(value) && matches!(n.force(value), Value::Unknown(..));
        if !(is_unknown && self.elaborator.stands_for_type(id) && self.elaborator.commit(id, value)) {
            self.elaborator.origin(id).hint.get_or_insert(value);
        }
        // A `?` among the arguments may yet give a type another solution, at which the later hints have to hold.
        if n.gradual && self.elaborator.stands_for_type(id) { Outcome::Consistent } else { Outcome::Equal }
    }

    fn give_up(&mut self, value: Val<'a>) -> Outcome {
        for id in self.elaborator.n.unsolved_in(value) {
            if id.0 >= self.first.0 && self.elaborator.stands_for_type(id) {
                self.elaborator.solve_as_unknown(id);
            }
        }
        Outcome::Consistent
    }

    fn assign_universe(&mut self, _: u32, _: Universe) -> Outcome {
        Outcome::Blocked
    }
}

impl<'a> Elaborator<'a> {
    /// Takes hints for the metavariables made since `mark` from the type that `result` is expected to be.
    pub fn suggest(&mut self, mark: Mark, result: Val<'a>, expected: Val<'a>) {
        self.n.compare(&mut Suggester { elaborator: self, first: mark.meta }, result, expected);
    }

    /// Ends the patience of the metavariables made since `mark`: those that met only `?` take a hint or the `?`. With
    /// a `?` in the callee's parameters, so do those that met nothing.
    pub fn end_call(&mut self, mark: Mark, loosened: impl Fn() -> bool) -> Result<()> {
        self.retry(mark.constraint)?;
        for id in self.open_metas(mark.meta) {
            if std::mem::take(&mut self.origin(id).patient) && (self.origin(id).fallback.is_some() || loosened()) {
                if !self.settle(id) {
                    self.solve_as_unknown(id);
                }
                self.retry(mark.constraint)?;
            }
        }
        Ok(())
    }

    /// Solves a metavariable by its hint, or else its fallback. False if it has neither.
    pub(super) fn settle(&mut self, id: MetaId) -> bool {
        self.take_hint(id) || self.origin(id).fallback.take().is_some_and(|fallback| self.commit(id, fallback))
    }

    fn take_hint(&mut self, id: MetaId) -> bool {
        let n = self.n;
        let Some(mut hint) = self.origin(id).hint.take() else { return false };
        if self.stands_for_type(id) {
            return self.commit(id, hint);
        }
        while let Value::Meta(outer, _) = *n.peel(hint)
            && let Some(passed_on) = self.origin(outer).hint
        {
            hint = passed_on;
        }
        n.unsolved_in(hint).is_empty() && !n.holds_unknown(hint) && self.commit(id, hint)
    }

    /// Settles the metavariables in a match's goal or index, before the first branch can decide them.
    pub fn settle_all(&mut self, value: Val<'a>) {
        while self.n.unsolved_in(value).into_iter().any(|id| self.settle(id)) {}
        self.give_up_on_indices(value);
    }

    /// A `?` in the callee's signature may stand where the types among the metavariables made since `mark` were
    /// determined. So they are `?`, rather than what a literal, a closure or the first arm of a match would make them.
    pub fn fall_back_on_unknown(&mut self, mark: Mark) {
        for id in self.open_metas(mark.meta) {
            if self.origin(id).patient && self.is_kind(self.n.meta(id).ty) {
                self.origin(id).fallback = Some(self.unknown_solution(id));
            }
        }
    }

    /// Where there is a `?`, it may stand for what would have solved an index before a match that needs it.
    fn give_up_on_indices(&mut self, value: Val<'a>) {
        for id in if self.n.gradual { self.n.unsolved_in(value) } else { Vec::new() } {
            if !self.is_kind(self.n.meta(id).ty) && !self.settle(id) {
                self.solve_as_unknown(id);
            }
        }
    }

    /// Settles the metavariables in an index that a match is about to learn from.
    pub fn settle_index(&mut self, index: Val<'a>) -> Result<()> {
        if !self.n.unsolved_in(index).is_empty() {
            self.retry(0)?;
            self.settle_all(index);
        }
        Ok(())
    }

    /// Forces a type whose former is needed now, settling the metavariables in its way. Also tells whether the result
    /// is only an approximation, so that a term of one type needs a cast to be of the other.
    pub fn expose(&mut self, ty: Val<'a>) -> Result<(Val<'a>, bool)> {
        let n = self.n;
        let mut retried = false;
        loop {
            let (forced, inexact) = n.watch(|| n.force(ty));
            if !forced.is_neutral() {
                return Ok((forced, inexact));
            }
            if !n.is_blocked(forced) {
                let loosened = self.loosely(|_| n.force(ty)).filter(|loosened| !loosened.is_neutral());
                return Ok(loosened.map_or((forced, inexact), |loosened| (loosened, true)));
            }
            if !std::mem::replace(&mut retried, true) {
                self.retry(0)?;
            } else if n.unsolved_in(forced).into_iter().any(|id| self.settle(id)) {
                retried = false;
            } else {
                return Ok((forced, inexact));
            }
        }
    }

    /// Like [`Self::expose`], for a type that nothing later could determine. With a `?` around, it becomes `?`.
    pub fn expose_or_give_up(&mut self, ty: Val<'a>) -> Result<(Val<'a>, bool)> {
        let exposed = self.expose(ty)?;
        if !self.n.gradual || !self.n.is_blocked(exposed.0) {
            return Ok(exposed);
        }
        self.n.unsolved_in(exposed.0).into_iter().for_each(|id| self.solve_as_unknown(id));
        self.expose(ty)
    }
}
