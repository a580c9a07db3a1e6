//! The steps and the stack that normalization may use.

use std::cell::Cell;

use crate::stack;

/// Normalization ran out of something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exhausted {
    /// The step budget.
    Steps,
    /// The stack.
    Depth,
}

pub(crate) struct Budget {
    steps_left: Cell<u64>,
    exhausted: Cell<Option<Exhausted>>,
}

impl Budget {
    pub fn new(steps: u64) -> Self {
        Self { steps_left: Cell::new(steps), exhausted: Cell::new(None) }
    }

    /// Once this is set every result is meaningless, and comes at once.
    pub fn exhausted(&self) -> Option<Exhausted> {
        self.exhausted.get()
    }

    /// Takes steps from the budget. False if work has to stop.
    pub fn spend(&self, steps: usize) -> bool {
        let left = self.steps_left.get().checked_sub(steps as u64);
        self.steps_left.set(left.unwrap_or(0));
        if left.is_none() && self.exhausted.get().is_none() {
            self.exhausted.set(Some(Exhausted::Steps));
        }
        left.is_some()
    }

    /// Takes one step before recursing. False if work has to stop.
    pub fn descend(&self) -> bool {
        if stack::is_exhausted() {
            self.exhausted.set(self.exhausted.get().or(Some(Exhausted::Depth)));
            self.steps_left.set(0);
        }
        self.spend(1)
    }

    /// Runs `job` on a small budget of its own. `None` if that runs out.
    pub fn on_allowance<T>(&self, steps: u64, job: impl FnOnce() -> T) -> Option<T> {
        let (steps_left, exhausted) = (self.steps_left.replace(steps), self.exhausted.take());
        let result = job();
        self.steps_left.set(steps_left);
        self.exhausted.replace(exhausted).is_none().then_some(result)
    }
}
