//! What each reduction depends on, so that a thunk knows whether it approximated and whether its result still holds.

use std::cell::Cell;

use crate::normalize::domain::{Effects, Thunk, Val};

#[derive(Default)]
pub(crate) struct EffectLog {
    /// Those of the reduction under way.
    current: Cell<Effects>,
    /// Ticks whenever a stuck term may have come unstuck.
    clock: Cell<u32>,
    facts_changed: Cell<u32>,
    last_solved: Cell<u32>,
}

impl EffectLog {
    /// Runs `job` and tells whether it approximated anything, without passing that on.
    pub fn catch_approximation<T>(&self, job: impl FnOnce() -> T) -> (T, bool) {
        let before = self.current.take();
        let result = job();
        let during = self.current.replace(before);
        self.record(during.without(Effects::INEXACT));
        (result, during.has(Effects::INEXACT))
    }

    /// When a metavariable was last solved, to tell whether anything has moved since.
    pub fn last_solved(&self) -> u32 {
        self.last_solved.get()
    }

    pub(in crate::normalize) fn record(&self, effects: Effects) {
        self.current.set(self.current.get().with(effects));
    }

    /// Records that the result under way is less precise than running would make it.
    pub(in crate::normalize) fn approximate(&self) {
        self.record(Effects::INEXACT);
    }

    /// Outdates the results that looked at a variable.
    pub(in crate::normalize) fn change_facts(&self) {
        self.tick(&self.facts_changed);
    }

    /// Outdates the results that met an unsolved metavariable.
    pub(in crate::normalize) fn solve_meta(&self) {
        self.tick(&self.last_solved);
    }

    /// The thunk's result if that still holds, or else what `reduce` gives, which is kept if it says so.
    pub(in crate::normalize) fn memoize<'a>(
        &self,
        thunk: &Thunk<'a>,
        reduce: impl FnOnce() -> (Val<'a>, bool),
    ) -> Val<'a> {
        if let Some(forced) = thunk.forced.get()
            && self.is_current(thunk.effects.get(), thunk.time.get())
        {
            self.record(thunk.effects.get());
            return forced;
        }
        let outer = self.current.take();
        let (forced, keep) = reduce();
        thunk.forced.set(keep.then_some(forced));
        thunk.time.set(self.clock.get());
        thunk.effects.set(self.current.get());
        self.record(outer);
        forced
    }

    /// Advances the clock, and sets `event` to the new time.
    fn tick(&self, event: &Cell<u32>) {
        self.clock.set(self.clock.get().saturating_add(1));
        event.set(self.clock.get());
    }

    /// Whether a result that was reached at `time` still holds.
    fn is_current(&self, effects: Effects, time: u32) -> bool {
        !(effects.has(Effects::FACTS) && time < self.facts_changed.get()
            || effects.has(Effects::UNSOLVED) && time < self.last_solved.get()
            || time == u32::MAX)
    }
}
