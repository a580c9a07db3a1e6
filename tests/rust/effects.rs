//! An extern may have effects, so the types that are inferred from its result never call it again.

use std::cell::Cell;

use grind::Error;
use grind::ErrorKind::Cast;

use crate::assert_fails;

thread_local! {
    static CALLS: Cell<u64> = const { Cell::new(0) };
}

/// 1 at the first call, 2 at the second, and so on.
fn count() -> u64 {
    CALLS.set(CALLS.get() + 1);
    CALLS.get()
}

fn make_batch() -> Batch {
    let n = count();
    Batch { n, xs: (0..n).collect() }
}

fn counted_double(n: u64) -> u64 {
    CALLS.set(CALLS.get() + 1);
    2 * n
}

grind::grind! {
    pub struct Batch { n: Nat, xs: Vec(Nat, n) }

    extern fn read() -> Nat = count;
    extern fn batch() -> Batch = make_batch;

    pub fn as_argument() -> Nat { let v = replicate(read(), 0); length(v) }
    pub fn in_a_block() -> Nat { let v = { let n = read(); replicate(n, 0) }; length(v) }
    pub fn through_fields() -> Nat { length(batch().xs) + batch().n }
    pub fn under_a_proof() -> Nat { get([10, 20], read(), ?) }
    pub fn in_an_annotation() -> Nat { let n = read(); let v: Vec(Nat, n) = replicate(n, 0); length(zip(v, v ++ [])) }
    pub fn as_a_field() -> Nat { (Batch { n: read(), xs: [7] }).n }
    extern fn double(n: Nat) -> Nat = counted_double;

    fn in_branch<n: Nat>(xs: Vec(Nat, n), ys: ?) -> Nat {
        let m = double(n);
        match xs { Nil => 0, Cons(_, _) => length(ys as Vec(Nat, m)) }
    }
    pub fn fits_in_a_branch() -> Nat { in_branch([7], [1, 2]) }
    pub fn differs_in_a_branch() -> Nat { in_branch([7], [1, 2, 3]) }

    pub fn twice() -> Nat { let n = read(); let m = read(); length(replicate(n, 0) as Vec(Nat, m)) }
}

/// The result, and how many calls it took.
fn counted(function: fn() -> Result<u64, Error>) -> (Result<u64, Error>, u64) {
    CALLS.set(0);
    (function(), CALLS.get())
}

#[test]
fn each_written_call_runs_once() {
    assert_eq!(counted(as_argument), (Ok(1), 1));
    assert_eq!(counted(in_a_block), (Ok(1), 1));
    assert_eq!(counted(through_fields), (Ok(3), 2));
    assert_eq!(counted(under_a_proof), (Ok(20), 1));
    assert_eq!(counted(in_an_annotation), (Ok(1), 1));
    assert_eq!(counted(as_a_field), (Ok(1), 1));
}

#[test]
fn a_result_is_still_checked_against_in_a_branch_that_learns_its_argument() {
    assert_eq!(counted(fits_in_a_branch), (Ok(2), 1));
    let (result, calls) = counted(differs_in_a_branch);
    assert_eq!(calls, 1);
    assert_fails(result, Cast, &["2, found 3"]);
}

#[test]
fn two_calls_may_differ() {
    let (result, calls) = counted(twice);
    assert_eq!(calls, 2);
    assert_fails(result, Cast, &["2, found 1"]);
}
