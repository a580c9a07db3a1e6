//! Steps, and the ways in which a search stops. A step is about one operation on numbers of one word.

use std::cell::Cell;

use num_bigint::BigInt;

use crate::calculus::certificate::Unencodable;
use crate::invariant::broken;
use crate::stack;

/// Why a search ended without a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The last lemma is the empty clause.
    Refuted,
    Exhausted,
    NonLinear,
}

pub type Result<T> = std::result::Result<T, Stop>;

impl From<Unencodable> for Stop {
    fn from(reason: Unencodable) -> Self {
        match reason {
            Unencodable::TooLarge => Self::Exhausted,
            Unencodable::IllFormed => broken("the formulas of a goal are well sorted"),
        }
    }
}

pub struct Budget {
    left: Cell<u64>,
}

impl Budget {
    pub fn new(steps: u64) -> Self {
        Self { left: Cell::new(steps) }
    }

    /// Counts work that cannot be left half done. The next `spend` notices if it was too much.
    pub fn charge(&self, steps: usize) {
        self.left.set(self.left.get().saturating_sub(steps as u64));
    }

    pub fn spend(&self, steps: usize) -> Result<()> {
        self.charge(steps);
        if self.left.get() == 0 { Err(Stop::Exhausted) } else { Ok(()) }
    }

    /// Pays for one level of recursion.
    pub fn descend(&self) -> Result<()> {
        if stack::is_exhausted() { Err(Stop::Exhausted) } else { self.spend(1) }
    }

    /// Runs a job that may spend only one of `parts` equal parts of what is left.
    pub fn with_share<T>(&self, parts: u64, job: impl FnOnce() -> T) -> T {
        let kept = self.left.get() - self.left.get() / parts;
        self.left.set(self.left.get() - kept);
        let result = job();
        self.left.set(self.left.get() + kept);
        result
    }
}

pub fn words(number: &BigInt) -> usize {
    1 + (number.bits() / 64) as usize
}
