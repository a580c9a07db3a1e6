//! Native code beside the machine. `Limits` keeps every call on the machine, which is the reference.
#![cfg(test)]

mod costs;
mod dice;
mod differential;
mod limits;
mod mixed;
mod signatures;

use grind::__private::native::runs;

/// The result of `job`, and how many calls native code has finished in it.
fn counted<T>(job: impl FnOnce() -> T) -> (T, u64) {
    let before = runs();
    (job(), runs() - before)
}

/// The result of a call that has to be native as a whole, and the same on the machine.
#[track_caller]
fn natively<T: PartialEq + std::fmt::Debug>(call: impl Fn() -> Result<T, grind::Error>) -> T {
    let (result, runs) = counted(&call);
    assert_eq!(runs, 1, "{result:?}");
    assert_eq!(result, grind::Limits::new().steps(u64::MAX).run(call));
    result.unwrap()
}
