//! An exported extern is called without the machine where it can be, and nobody can tell but by the cost.

use std::error::Error as _;

use allocation_counter::measure;
use grind::{Error, ErrorKind, Limits, keep_going};

mod rust {
    pub fn dot(a: &[f64], b: &[f64]) -> f64 {
        a.iter().zip(b).map(|(a, b)| a * b).sum()
    }

    pub fn pick(xs: &[f32], at: usize) -> f32 {
        xs[at]
    }

    pub fn truncated(mut xs: Vec<u8>, by: u8) -> Vec<u8> {
        xs.truncate(xs.len() - usize::from(by.min(2)));
        xs
    }

    pub fn parse(text: &str) -> Result<Vec<i16>, std::num::ParseIntError> {
        text.split(',').map(str::parse).collect()
    }

    pub fn again(n: u64) -> Result<u64, grind::Error> {
        super::again(n).map(|n| n + 1)
    }
}

grind::grind! {
    pub extern fn dot<n: Nat>(a: Vec(Float, n + 1), b: Vec(Float, n + 1)) -> Float = rust::dot;
    pub extern fn pick<n: Nat>(#[rust(&[f32])] xs: Vec(Float, n), at: Nat where at < n) -> Float = rust::pick;
    pub extern fn truncated<n: Nat>(#[rust(Vec<u8>)] xs: Vec(Nat, n), by: Nat where by <= n)
        -> #[rust(Vec<u8>)] Vec(Nat, n - by) = rust::truncated;
    pub extern fn parse(text: Str) -> Vec(Nat, 2) = rust::parse;
    pub extern fn again(n: Nat) -> Nat = rust::again;
}

/// The result of a call, which is the same on the machine.
#[track_caller]
fn either_way<T: PartialEq + std::fmt::Debug>(call: impl Fn() -> Result<T, Error>) -> Result<T, Error> {
    let result = call();
    assert_eq!(result, Limits::new().steps(1_000).run(call));
    result
}

#[test]
fn a_call_allocates_nothing_and_a_result_is_moved() {
    let (floats, bytes) = (vec![0.5; 100_000], vec![7; 100_000]);
    let (singles, address) = (vec![0.5; 100_000], bytes.as_ptr());
    let mut moved = Ok(vec![]);
    let allocations = measure(|| {
        assert_eq!((dot(&floats, &floats), pick(&singles, 99_999)), (Ok(25_000.0), Ok(0.5)));
        moved = truncated(bytes, 1);
    });
    assert_eq!((allocations.count_total, moved.as_deref().map(<[u8]>::as_ptr)), (0, Ok(address)));
}

#[test]
fn failures_are_the_machines() {
    let text = |error: Error| error.to_string();
    assert!(text(either_way(|| dot(&[1.0], &[])).unwrap_err()).ends_with("expected length 1, found 0"));
    assert!(text(either_way(|| truncated(vec![0; 4], 3)).unwrap_err()).ends_with("expected 1, found 2"));
    assert!(text(either_way(|| truncated(vec![0; 300], 256)).unwrap_err()).contains("`256` does not fit in `u8`"));
    assert_eq!(either_way(|| parse("1,2")), Ok(vec![1, 2]));
    assert!(text(either_way(|| parse("1,-2")).unwrap_err()).ends_with("found the number -2\n  at `result[1]`"));
    let error = either_way(|| parse("one")).unwrap_err();
    assert!(error.kind() == ErrorKind::Extern && error.source().unwrap().is::<std::num::ParseIntError>());
}

#[test]
fn limits_and_keeping_going_see_every_call() {
    assert_eq!(Limits::new().steps(0).run(|| dot(&[1.0], &[1.0])).unwrap_err().kind(), ErrorKind::Limit);
    assert_eq!(keep_going(|| dot(&[], &[])).1.len(), 2);
    assert_eq!(measure(|| assert_eq!(dot(&[1.0], &[1.0]), Ok(1.0))).count_total, 0);
}

#[test]
fn recursion_through_rust_ends_before_the_stack_does() {
    for size in [64 << 10, 1 << 20] {
        let thread =
            std::thread::Builder::new().stack_size(size).spawn(|| [0, 1].map(|n| again(n).unwrap_err().kind()));
        assert_eq!(thread.unwrap().join().unwrap(), [ErrorKind::Limit; 2]);
    }
}
