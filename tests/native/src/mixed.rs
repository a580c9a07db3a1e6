//! Functions on the machine that call native ones.

use std::cell::Cell;

use grind::ErrorKind;

use crate::counted;

thread_local! {
    static CALLS: Cell<u64> = const { Cell::new(0) };
}

fn note(n: u64) -> u64 {
    CALLS.set(CALLS.get() + 1);
    n
}

grind::grind! {
    extern fn note(n: Nat) -> Nat = note;

    pub data Perfect: Nat -> Type {
        Leaf(k: Nat where k < 9) -> Perfect(0),
        Fork<h: Nat>(Perfect(h), Perfect(h)) -> Perfect(h + 1),
    }

    fn triangle(n: Nat) -> Nat { fold_range(0, n, 0, |sum, i| sum + i) }
    fn find<n: Nat>(xs: Vec(Nat, n), x: Nat) -> Bool { xs.any(|y| y >= x) }
    fn down(n: Nat) -> Nat { match n { 0 => 0, k + 1 => 1 + up(k) } }
    fn up(n: Nat) -> Nat { match n { 0 => 0, k + 1 => 1 + down(k) } }
    fn width<r: Nat, c: Nat>(rows: Vec(Vec(Nat, c), r)) -> Nat { rows.fold(c, |c, _| c) }

    pub fn grow(h: Nat) -> Perfect(h) { match h { 0 => Leaf(1), k + 1 => { let half = grow(k); Fork(half, half) } } }
    pub fn height<h: Nat>(tree: Perfect(h)) -> Nat { match tree { Leaf(_) => 0, Fork(left, _) => 1 + height(left) } }

    pub fn shared(h: Nat) -> Nat { height(grow(note(h))) }
    pub fn each(n: Nat) -> Nat { fold_range(0, n, 0, |sum, i| sum + triangle(note(i))) }
    pub fn fails_late(n: Nat) -> Nat { triangle(note(n)) - triangle(note(n + 1)) }
    pub fn searches<n: Nat>(xs: Vec(Nat, n)) -> Bool { fold_range(0, note(n), true, |all, _| all && find(xs, 0)) }
    pub fn deep(n: Nat) -> Nat { down(note(n)) }
    pub fn unknown(rows: Vec(Vec(Nat, ?), ?)) -> ? { width(rows) + note(0) }
}

#[test]
fn an_extern_runs_once_and_the_loop_beside_it_is_native() {
    assert_eq!((counted(|| each(10)), CALLS.take()), ((Ok(120), 10), 10));
    assert_eq!((fails_late(3).unwrap_err().kind(), CALLS.take()), (ErrorKind::Arithmetic, 2));
}

#[test]
fn the_same_data_is_not_converted_in_a_loop() {
    let (result, runs) = counted(|| searches(&vec![1; 100_000]));
    assert!(result == Ok(true) && (1..10).contains(&runs), "{runs} conversions");
}

#[test]
fn a_function_that_has_given_up_is_not_started_again() {
    assert_eq!(deep(400_000), Ok(400_000));
    assert_eq!(counted(|| deep(10)), (Ok(10), 1));
}

#[test]
fn an_indexed_family_crosses_both_ways() {
    let (tree, runs) = counted(|| grow(3).unwrap());
    assert_eq!((runs, counted(|| height(&tree))), (1, (Ok(3), 1)));
    assert_eq!(shared(70), Ok(70));
}

#[test]
fn an_imprecise_argument_stays_on_the_machine() {
    assert_eq!(counted(|| unknown(&[vec![1, 2]]).unwrap().to_string()), ("2".into(), 1));
    assert_eq!(counted(|| unknown(&[]).unwrap().to_string()), ("?".into(), 0));
}
