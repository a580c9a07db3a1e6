//! Ways to run the calls inside a closure.

use grind_core::machine;

use crate::__private::Runner;
use crate::Error;

/// Bounds on the work that grind may do.
///
/// Without them steps are unbounded, and only runaway recursion ends in a [`Limit`](crate::ErrorKind::Limit) error.
///
/// ```
/// grind::grind! {
///     #[decreases(?)]
///     pub fn spin(n: Nat) -> Nat { spin(n) }
/// }
///
/// let error = grind::Limits::new().steps(10_000).run(|| spin(0)).unwrap_err();
/// assert_eq!(error.kind(), grind::ErrorKind::Limit);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use = "limits apply only inside `run`"]
pub struct Limits {
    steps: Option<u64>,
}

impl Limits {
    /// No bounds.
    pub const fn new() -> Self {
        Self { steps: None }
    }

    /// Allows this many steps in all. A step is a call of a grind function.
    pub const fn steps(mut self, steps: u64) -> Self {
        self.steps = Some(steps);
        self
    }

    /// Runs `job`, and bounds the calls that it makes on this thread. Each run has a budget of its own, and its
    /// steps also count against any run around it.
    pub fn run<T>(&self, job: impl FnOnce() -> T) -> T {
        match self.steps {
            Some(steps) => machine::with_steps(steps, || Runner::supervise(job)),
            None => job(),
        }
    }
}

/// Runs `job` so that grind goes on after a failed check, and gives every failure in order beside its result.
///
/// A failure becomes the error value ℧, which spreads only where it is used. A call gives `Err` if its result holds
/// one, and if it reaches a limit.
///
/// ```
/// grind::grind! {
///     pub fn last(a: ?, b: ?, c: ?) -> Nat { let _ = a as Nat; let _ = b as Nat; c }
/// }
///
/// let (result, failures) = grind::keep_going(|| last(true, "two", 3));
/// assert_eq!(result, Ok(3));
/// assert_eq!(failures.len(), 2);
/// ```
#[track_caller]
pub fn keep_going<T>(job: impl FnOnce() -> T) -> (T, Vec<Error>) {
    let caller = std::panic::Location::caller();
    let (result, failures) = machine::keep_going(|| Runner::supervise(job));
    (result, failures.into_iter().map(|failure| Error::new(failure).asked_for_at(caller)).collect())
}
