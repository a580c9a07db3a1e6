//! When to stop waiting for a metavariable: at the end of its call, where a type's former is needed, and at the end of
//! the item.

use super::{Mark, Solver, Typed};
use crate::calculus::{MetaId, Span};
use crate::elaborate::error::Result;
use crate::elaborate::guarantee::GenericCall;
use crate::normalize::{Val, inspect};

impl<'a> Solver<'a> {
    /// Ends the call that started at `mark`. Its implicits that met only `?` take a hint or the `?`.
    pub fn end_call(&mut self, mark: Mark, signature: &GenericCall) -> Result<()> {
        self.retry(mark.constraint)?;
        for id in self.unifier().open_metas(mark.meta) {
            let mut unifier = self.unifier();
            if unifier.leave_call(id) && (unifier.has_fallback(id) || signature.hides_any()) {
                if !unifier.settle(id) {
                    unifier.solve_as_unknown(id);
                }
                self.retry(mark.constraint)?;
            }
        }
        Ok(())
    }

    /// Settles the metavariables in an index that a match is about to learn from.
    pub fn settle_index(&mut self, index: Val<'a>) -> Result<()> {
        if !inspect::unsolved_in(self.n, index).is_empty() {
            self.retry(0)?;
            self.unifier().settle_all(index);
        }
        Ok(())
    }

    /// Forces a type whose former is needed now, without its `where`s, settling the metavariables in its way. Also tells whether the result
    /// is only an approximation, so that a term of one type needs a cast to be of the other.
    pub fn expose(&mut self, ty: Val<'a>) -> Result<(Val<'a>, bool)> {
        let n = self.n;
        let mut retried = false;
        loop {
            let (forced, inexact) = n.effects.catch_approximation(|| n.force_base(ty));
            if !forced.is_neutral() {
                return Ok((forced, inexact));
            }
            if !inspect::is_blocked(n, forced) {
                let relaxed = self.guarantee.relaxed(|| n.force_base(ty)).filter(|relaxed| !relaxed.is_neutral());
                return Ok(relaxed.map_or((forced, inexact), |relaxed| (relaxed, true)));
            }
            if !std::mem::replace(&mut retried, true) {
                self.retry(0)?;
            } else if inspect::unsolved_in(n, forced).into_iter().any(|id| self.unifier().settle(id)) {
                retried = false;
            } else {
                return Ok((forced, inexact));
            }
        }
    }

    /// Like [`Self::expose`], for a type that nothing later could determine. With a `?` around, it becomes `?`.
    pub fn expose_now(&mut self, ty: Val<'a>) -> Result<(Val<'a>, bool)> {
        let exposed = self.expose(ty)?;
        if !self.guarantee.unsolved_is_unknown() || !inspect::is_blocked(self.n, exposed.0) {
            return Ok(exposed);
        }
        inspect::unsolved_in(self.n, exposed.0).into_iter().for_each(|id| self.unifier().solve_as_unknown(id));
        self.expose(ty)
    }

    /// A term with its type's former showing. Where that is only an approximation, the term is cast to it.
    pub fn exposed(&mut self, (term, ty): Typed<'a>, span: Span) -> Result<Typed<'a>> {
        let (forced, inexact) = self.expose_now(ty)?;
        Ok((if inexact { self.cast(term, ty, forced, span) } else { term }, forced))
    }

    /// Solves all that is left at the end of an item, or fails.
    pub fn finish(&mut self) -> Result<()> {
        self.retry(0)?;
        for id in self.unifier().open_metas(MetaId(0)) {
            self.unifier().leave_call(id);
            if self.unifier().settle(id) {
                self.retry(0)?;
            }
        }
        self.raise_holes();
        if self.guarantee.unsolved_is_unknown() {
            self.unifier().open_metas(MetaId(0)).into_iter().for_each(|id| self.unifier().solve_as_unknown(id));
            self.retry(0)?;
        }
        while self.decide_goals()? {
            self.retry(0)?;
        }
        self.unifier().first_unsolved().map_or(Ok(()), Err)?;
        self.unifier().finish_levels()?;
        self.retry(0)?;
        while self.decide_goals()? {
            self.retry(0)?;
        }
        self.first_stuck().map_or(Ok(()), Err)
    }
}
