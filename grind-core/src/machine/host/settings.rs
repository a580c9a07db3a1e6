//! The settings that the host puts around calls, and what the calls have used.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::machine::eval::{Lease, Machine, with_machine};
use crate::machine::failure::Error;
use crate::machine::value::live_bytes;

/// Runs `job` between `set` and `reset`, even if it panics.
fn scoped<S, R, T>(
    set: impl FnOnce(&mut Machine) -> S,
    reset: fn(&mut Machine, S) -> R,
    job: impl FnOnce() -> T,
) -> (T, Option<R>) {
    struct Scope<S, R>(Option<S>, fn(&mut Machine, S) -> R);

    impl<S, R> Scope<S, R> {
        fn close(&mut self) -> Option<R> {
            self.0.take().and_then(|saved| with_machine(|machine| self.1(machine, saved)))
        }
    }

    impl<S, R> Drop for Scope<S, R> {
        fn drop(&mut self) {
            self.close();
        }
    }

    let _lease = Lease::default();
    let mut scope = Scope(with_machine(set), reset);
    (job(), scope.close())
}

/// Runs `job`, whose calls into the machine may take `steps` steps in all. A step is a call of a grind function.
/// Limits nest: the steps also count against any outer one.
pub fn with_steps<T>(steps: u64, job: impl FnOnce() -> T) -> T {
    scoped(|machine| machine.budget.tighten(steps), |machine, outer| machine.budget.restore(outer), job).0
}

/// Runs `job`, whose calls into the machine end with a `Limit` error soon after `flag` is set.
pub fn with_interrupt<T>(flag: Arc<AtomicBool>, job: impl FnOnce() -> T) -> T {
    let set = |machine: &mut Machine, flag| machine.budget.replace_interrupt(flag);
    scoped(|machine| set(machine, Some(flag)), set, job).0
}

/// Runs `job` with every failure but a `Limit` turned into ℧, and gives those failures in order.
pub fn keep_going<T>(job: impl FnOnce() -> T) -> (T, Vec<Error>) {
    let set = |machine: &mut Machine, failures| machine.log.replace_failures(failures);
    let (result, failures) = scoped(|machine| set(machine, Some(Vec::new())), set, job);
    (result, failures.flatten().unwrap_or_default())
}

/// What the machine has used on this thread, for tests of cost that need no clock.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    /// The steps taken so far.
    pub steps: u64,
    /// The fields that casts have looked at so far.
    pub fields_cast: u64,
    /// The size of the cells that are live now.
    pub bytes: usize,
    /// The calls and continuations that are waiting now.
    pub frames: usize,
}

pub fn usage() -> Usage {
    let usage = with_machine(|machine| Usage {
        steps: machine.budget.steps(),
        fields_cast: machine.fields_cast(),
        bytes: live_bytes(),
        frames: machine.frames(),
    });
    usage.unwrap_or_default()
}
