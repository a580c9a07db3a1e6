//! Keeping solutions in the universes of their metavariables. Comparison does not look at sorts, so this is what keeps
//! `Type` from being inferred for an `A: Type`.

use super::Unifier;
use crate::calculus::{Span, Universe};
use crate::elaborate::context::Scope;
use crate::elaborate::describe::Printer;
use crate::elaborate::error::{Fault, Result};
use crate::normalize::{Flexible, Val, Value, conversion, inspect};

/// The constraint that a type is in a universe.
pub(super) struct Sorting<'a> {
    scope: Scope<'a>,
    ty: Val<'a>,
    expected: Universe,
    /// If it is a function type, the universes of its domains and its codomain.
    parts: Vec<Universe>,
    span: Span,
}

/// A type, its universe, and the one that it should be in.
pub(super) type Misplaced<'a> = (Val<'a>, Universe, Universe);

impl<'a> Unifier<'_, 'a> {
    /// If `ty` is a universe whose level nothing has asked for, gives it the level of an unconstrained `?`.
    pub fn default_level(&self, ty: Val<'a>) {
        if let Value::Universe(universe) = *self.n.unfold_all(ty)
            && let Universe::Meta(meta) = self.n.levels.resolve(universe)
        {
            self.n.levels.solve(meta, Universe::AtLeast(0));
        }
    }

    /// The universe of a function type that cannot be told before everything is solved.
    pub fn sort_later(&mut self, ty: Val<'a>, parts: Vec<Universe>, span: Span) -> Universe {
        let expected = self.n.levels.fresh();
        self.state.unsorted.push(Sorting { scope: self.scope.clone(), ty, expected, parts, span });
        expected
    }

    pub(super) fn fits_universe(&mut self, flexible: &Flexible<'a>, value: Val<'a>) -> bool {
        let n = self.n;
        let ty = flexible.arguments.iter().fold(n.metas.get(flexible.id).ty, |ty, argument| match *n.force(ty) {
            Value::Pi(pi) => n.instantiate(pi, argument),
            _ => ty,
        });
        let Value::Universe(expected) = *n.force(ty) else { return true };
        let Some(found) = n.effects.catch_approximation(|| inspect::sort_of(n, value)).0 else {
            let span = self.origin(flexible.id).span;
            let sorting = Sorting { scope: self.scope.clone(), ty: value, expected, parts: Vec::new(), span };
            self.state.unsorted.push(sorting);
            return true;
        };
        let fits = self.same_level(found, expected);
        if !fits {
            self.state.misplaced = Some((value, found, expected));
        }
        fits
    }

    fn same_level(&mut self, found: Universe, expected: Universe) -> bool {
        let outcome = conversion::compare_universes(self.n, self, found, expected);
        self.guarantee.admits(outcome)
    }

    /// The error of the last unification, if that failed on a universe.
    pub fn take_misplaced(&mut self) -> Option<Fault> {
        let (ty, found, expected) = self.state.misplaced.take()?;
        Some(Printer { n: self.n, scope: self.scope }.wrong_universe(ty, found, expected))
    }

    pub fn forget_misplaced(&mut self) {
        self.state.misplaced = None;
    }

    /// Where the default level fits only itself, solves some levels in a way that leaves the waiting constraints a
    /// chance. False if there are none to solve.
    fn choose_levels(&self, waiting: &[Sorting<'a>]) -> bool {
        let default @ Universe::Exact(_) = self.guarantee.default_level() else { return false };
        // From the outside in, since the level of a part may be what an inner function type has to reach.
        waiting.iter().rev().any(|sorting| self.raise_part(sorting))
            || self.n.levels.solve_all_but(waiting.iter().map(|sorting| sorting.expected), default)
    }

    /// Gives a function type's level to its last part that has none yet, if no other part has it.
    fn raise_part(&self, sorting: &Sorting<'a>) -> bool {
        let levels = &self.n.levels;
        let Universe::Exact(level @ 1..) = levels.resolve(sorting.expected) else { return false };
        let is_low = sorting.parts.iter().all(|part| levels.least(*part) < level);
        let mut open = sorting.parts.iter().filter_map(|part| match levels.resolve(*part) {
            Universe::Meta(meta) if is_low => Some(meta),
            _ => None,
        });
        open.next_back().map(|meta| levels.solve(meta, Universe::Exact(level))).is_some()
    }

    /// Decides the constraints that waited, and gives every level that is still unsolved its default.
    pub fn finish_levels(&mut self) -> Result<()> {
        let n = self.n;
        let mut waiting = std::mem::take(&mut self.state.unsorted);
        let mut defaulted = false;
        while !waiting.is_empty() {
            let count = waiting.len();
            for sorting in std::mem::take(&mut waiting) {
                let Sorting { ref scope, ty, expected, span, .. } = sorting;
                match inspect::sort_of(n, ty) {
                    Some(found) if !self.same_level(found, expected) => {
                        return Err(Printer { n, scope }.wrong_universe(ty, found, expected).at(span));
                    }
                    Some(_) => {}
                    None if defaulted => return Err(Fault::Unsolved { what: "the universe of this".into() }.at(span)),
                    None => waiting.push(sorting),
                }
            }
            if waiting.len() == count && !self.choose_levels(&waiting) {
                n.levels.solve_rest(self.guarantee.default_level());
                defaulted = true;
            }
        }
        n.levels.solve_rest(self.guarantee.default_level());
        Ok(())
    }
}
