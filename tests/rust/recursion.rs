//! Recursion through Rust ends in a `Limit` error, on a stack of any size.
#![cfg(any(target_os = "linux", target_os = "macos", windows))]

use std::hint::black_box;
use std::thread;

use grind::ErrorKind::Limit;
use grind::{Error, FromValue};

fn again(n: u64) -> Result<u64, Error> {
    down(n + 1)
}

#[allow(clippy::large_stack_arrays)]
fn again_with_a_large_frame(n: u64) -> Result<u64, Error> {
    let buffer = [0u8; 300 << 10];
    let _ = black_box(&buffer);
    let result = heavily_down(n + 1);
    let _ = black_box(&buffer);
    result
}

fn apply(function: impl Fn(u64) -> u64, n: u64) -> u64 {
    function(n)
}

/// A closure cannot return an error, so this counts the levels until there is one.
fn levels(n: u64) -> u64 {
    through(levels, n + 1).unwrap_or_else(|error| if error.kind() == Limit { n } else { 0 })
}

grind::grind! {
    extern fn up(n: Nat) -> Nat = again;
    extern fn heavily_up(n: Nat) -> Nat = again_with_a_large_frame;
    extern fn applied(f: Nat -> Nat, n: Nat) -> Nat = apply;

    pub fn down(n: Nat) -> Nat { up(n) }
    pub fn heavily_down(n: Nat) -> Nat { heavily_up(n) }
    pub fn through(f: Nat -> Nat, n: Nat) -> Nat { f(n) }
    pub fn keep(f: Nat -> Nat) -> Nat -> Nat { f }

    #[decreases(?)]
    pub fn called_back(n: Nat) -> Nat { applied(called_back, n) }

    const size: ? = |own, k| { let empty = (((|x| []) as ?) as ((x: Nat) -> Vec(Nat, own(own, x))))(k); 0 };
    pub fn in_types(k: Nat) -> Nat { size(size, k) }
}

fn on_stack(kibibytes: usize, job: fn()) {
    thread::Builder::new().stack_size(kibibytes << 10).spawn(job).unwrap().join().unwrap();
}

#[test]
fn runaway_recursion_ends_in_a_limit() {
    for size in (24..160).step_by(4).chain([256, 1024, 8192]) {
        on_stack(size, || {
            for runaway in [down, called_back, in_types] {
                assert_eq!(runaway(0).map_err(|error| error.kind()), Err(Limit));
            }
            assert!(levels(1) > 0);
        });
    }
}

#[test]
fn a_small_stack_still_runs_calls_that_fit() {
    on_stack(64, || assert_eq!(through(|n| n + 1, 1), Ok(2)));
}

#[test]
fn a_large_stack_is_used() {
    on_stack(32 << 10, || assert!(levels(1) > 1000));
}

#[test]
fn a_function_may_have_a_large_frame() {
    for size in (1024..2048).step_by(128) {
        on_stack(size, || assert_eq!(heavily_down(0).map_err(|error| error.kind()), Err(Limit)));
    }
}

#[test]
fn calling_a_long_chain_of_closures_ends_in_a_limit() {
    on_stack(128, || {
        let link = |rest: grind::Value, _| {
            let call = move |n| rest.call(n).and_then(u64::from_value).unwrap_or_else(|it| (it.kind() == Limit).into());
            keep(call).unwrap()
        };
        let chain = (0..5_000).fold(keep(|_| 7).unwrap(), link);
        assert_eq!(chain.call(0).and_then(u64::from_value), Ok(1));
    });
}
