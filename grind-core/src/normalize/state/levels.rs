//! Universe levels that are being inferred, and the arithmetic of levels.

use std::cell::RefCell;

use rustc_hash::FxHashSet;

use crate::calculus::Universe;

/// The solution of each [`Universe::Meta`].
#[derive(Default)]
pub(crate) struct Levels(RefCell<Vec<Option<Universe>>>);

impl Levels {
    pub fn fresh(&self) -> Universe {
        let mut solutions = self.0.borrow_mut();
        solutions.push(None);
        Universe::Meta(u32::try_from(solutions.len() - 1).expect("each costs a step"))
    }

    pub fn solve(&self, meta: u32, universe: Universe) {
        self.0.borrow_mut()[meta as usize] = Some(universe);
    }

    pub fn solve_rest(&self, default: Universe) {
        self.solve_all_but(std::iter::empty(), default);
    }

    /// The same, but for the levels that these stand for. False if no other was unsolved.
    pub fn solve_all_but(&self, kept: impl Iterator<Item = Universe>, default: Universe) -> bool {
        let kept: FxHashSet<_> = kept.map(|universe| self.resolve(universe)).collect();
        let mut solutions = self.0.borrow_mut();
        let open =
            solutions.iter_mut().zip(0..).filter(|(it, meta)| it.is_none() && !kept.contains(&Universe::Meta(*meta)));
        open.map(|(solution, _)| *solution = Some(default)).count() > 0
    }

    /// Follows solutions.
    pub fn resolve(&self, mut universe: Universe) -> Universe {
        while let Universe::Meta(meta) = universe
            && let Some(solution) = self.0.borrow()[meta as usize]
        {
            universe = solution;
        }
        universe
    }

    /// The least level that a universe may have.
    pub fn least(&self, universe: Universe) -> u32 {
        match self.resolve(universe) {
            Universe::Exact(level) | Universe::AtLeast(level) => level,
            Universe::Parameter(_) | Universe::Meta(_) => 0,
        }
    }

    /// The universe that holds `universe`. `None` if its level is unsolved.
    pub fn above(&self, universe: Universe) -> Option<Universe> {
        match self.resolve(universe) {
            Universe::Exact(level) => Some(Universe::Exact(level + 1)),
            Universe::Meta(_) => None,
            other => Some(Universe::AtLeast(self.least(other) + 1)),
        }
    }

    /// The universe of a function type whose parts are in these two. `None` if a level is unsolved.
    pub fn join(&self, left: Universe, right: Universe) -> Option<Universe> {
        let level = self.least(left).max(self.least(right));
        match (self.resolve(left), self.resolve(right)) {
            (Universe::Meta(_), _) | (_, Universe::Meta(_)) => None,
            (Universe::Exact(_), Universe::Exact(_)) => Some(Universe::Exact(level)),
            _ => Some(Universe::AtLeast(level)),
        }
    }
}
