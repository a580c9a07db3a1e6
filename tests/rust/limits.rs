//! `Limits` and `keep_going`.

use std::panic::catch_unwind;

use grind::ErrorKind::{Arithmetic, Cast, Limit};
use grind::{Limits, keep_going};

use crate::assert_fails;

grind::grind! {
    pub fn count(n: Nat) -> Nat { match n { 0 => 0, less + 1 => count(less) + 1 } }
    #[decreases(?)]
    pub fn spin(n: Nat) -> Nat { spin(n) }
    #[decreases(?)]
    pub fn dive(n: Nat) -> Nat { dive(n) + 1 }
    pub fn counter() -> Nat -> Nat { count }

    fn second(a: Nat, b: Nat) -> Nat { b }
    pub fn ignores(x: ?, divisor: Nat) -> Nat { second(x, second(1 / divisor, 7)) }
    pub fn uses(x: ?) -> Vec(Nat, 2) { [1, x] }
}

#[test]
fn steps_bound_the_calls_inside() {
    let limits = Limits::new().steps(1_000);
    assert_fails(limits.run(|| spin(0)), Limit, &["1000"]);
    assert_eq!(limits.run(|| count(100)), Ok(100));
    assert_fails(limits.run(|| counter()?.call(5_000)), Limit, &[]);
    assert_eq!(Limits::new().run(|| count(5_000)), Ok(5_000));
}

#[test]
fn one_budget_serves_all_calls_and_inner_runs() {
    let limits = Limits::new().steps(1_000);
    assert_fails(limits.run(|| count(600).and(count(600))), Limit, &[]);
    assert_fails(limits.run(|| Limits::new().steps(u64::MAX).run(|| count(5_000))), Limit, &[]);
}

#[test]
fn a_limit_ends_with_its_run_even_in_a_panic() {
    assert!(catch_unwind(|| Limits::new().steps(1).run(|| std::panic::resume_unwind(Box::new(())))).is_err());
    assert_eq!(count(100), Ok(100));
}

#[test]
fn runaway_recursion_is_an_error() {
    assert_fails(dive(0), Limit, &[]);
}

#[test]
fn keeping_going_reports_every_failure() {
    assert_fails(ignores(true, 0), Cast, &[]);
    let (result, failures) = keep_going(|| ignores(true, 0));
    assert_eq!(result, Ok(7));
    assert_eq!(failures.iter().map(grind::Error::kind).collect::<Vec<_>>(), [Cast, Arithmetic]);
    assert_eq!(keep_going(|| ignores(1, 1)), (Ok(7), vec![]));
}

#[test]
fn a_failure_that_is_used_is_the_result() {
    let (result, failures) = keep_going(|| uses("two"));
    assert_eq!(failures.len(), 1);
    assert_fails(result, Cast, &["℧"]);
}
