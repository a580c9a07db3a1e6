//! How much one attempt at an item copies the code that several branches reach, and what it has come across.
//!
//! A copy is checked with all that its branch knows, so it may be accepted where shared code is not. But copies multiply.
//! A copy may also fail where shared code does not, as when its case rules out an arm of a `match` inside it. So an item
//! that fails is tried again with more copies, and at last with none.

use std::cell::Cell;

use crate::calculus::Span;

/// How many nodes of the surface tree the copies of some code may have together, by an estimate that errs high.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Allowance {
    #[default]
    First = 128,
    /// To prove a goal that would otherwise be tested.
    ForProof = 4096,
    /// To accept an item at all. Its step budget still holds.
    ForAcceptance = 1 << 20,
}

/// An attempt that only asks whether copies would mend an error. It checks one copy of the code around that error and
/// skips the others, so its term is of no use.
#[derive(Clone, Copy)]
pub struct Probe {
    pub error: Span,
    /// The rest of a block is checked in the last branch that goes on to it, and not in the first.
    pub takes_last: bool,
}

#[derive(Default)]
pub struct Copying {
    pub allowance: Cell<Allowance>,
    /// Nothing is copied, whatever the allowance.
    pub never: Cell<bool>,
    /// The rest of a block is shared where the branches that go on to it part, and not before its statement.
    pub joins_late: Cell<bool>,
    pub probe: Cell<Option<Probe>>,
    /// Some cases of an indexed family have shared a default branch.
    pub has_shared_default: Cell<bool>,
    pub has_joined: Cell<bool>,
    pub has_joined_rest: Cell<bool>,
    pub has_copied: Cell<bool>,
}

impl Copying {
    /// Whether a larger allowance might have made a difference.
    pub fn has_shared(&self) -> bool {
        self.has_shared_default.get() || self.has_joined.get()
    }

    /// The largest size that copies can have. Nobody needs to count past it.
    pub fn limit(&self) -> usize {
        self.allowance.get() as usize
    }

    /// Whether to make copies of this size in all, rather than a join point.
    pub fn affords(&self, size: usize) -> bool {
        let copies = !self.never.get() && size <= self.limit();
        if copies { &self.has_copied } else { &self.has_joined }.set(true);
        copies
    }

    /// Whether a probe is under way, for an error that lies outside the expression at `span`.
    pub fn probes_outside(&self, span: Span) -> bool {
        self.probe.get().is_some_and(|Probe { error, .. }| error.start < span.start || span.end < error.end)
    }

    /// Runs `job` as the first attempt would. A type may depend on its value, so no part of that can be skipped.
    pub fn without_probe<T>(&self, job: impl FnOnce() -> T) -> T {
        let (probe, allowance) = (self.probe.take(), self.allowance.take());
        let result = job();
        self.probe.set(probe);
        self.allowance.set(allowance);
        result
    }
}
