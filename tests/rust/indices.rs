//! Indices that are solved for on entry.

use grind::ErrorKind::Cast;

use crate::assert_fails;

pub struct Grid {
    rows: usize,
}

grind::grind! {
    #![deny(unknown)]

    #[rust(Grid)]
    struct Grid(r: Nat) { rows: Nat, ok: rows === r }

    pub data Even: Nat -> Type { Twice<k: Nat> -> Even(2 * k) }

    pub fn same_rows<r: Nat>(a: Grid(r), b: Grid(r)) -> Nat { r }
    pub fn same_side<n: Nat>(a: Vec(Nat, n * n), b: Vec(Nat, n * n)) -> Nat { n }
    pub fn height<w: Nat, h: Nat>(cells: Vec(Nat, w * h), row: Vec(Nat, w)) -> Nat { h }
    pub fn root<n: Nat>(square: Nat, is: square === n * n) -> Nat { n }
    pub fn half(n: Nat, even: Even(n)) -> Nat { match even { Twice::<k> => k } }

    #[allow(undetermined)]
    pub fn same_area<w: Nat, h: Nat>(a: Vec(Nat, w * h), b: Vec(Nat, h * w)) -> Unit { () }
}

#[test]
fn an_index_is_read_off_an_equality() {
    assert_eq!(same_rows(&Grid { rows: 2 }, &Grid { rows: 2 }), Ok(2));
    assert_fails(same_rows(&Grid { rows: 2 }, &Grid { rows: 4 }), Cast, &["`b`", "same_rows"]);
}

#[test]
fn an_index_under_arithmetic_is_solved() {
    assert_eq!(same_side(&[0; 9], &[0; 9]), Ok(3));
    assert_fails(same_side(&[0; 4], &[0; 9]), Cast, &["`b`", "4", "found 9"]);
    assert_fails(same_side(&[0; 5], &[0; 5]), Cast, &["`a`", "`n * n`", "found 5"]);
    assert_eq!(height(&[0; 6], &[0; 3]), Ok(2));
    assert_fails(height(&[0; 7], &[0; 3]), Cast, &["`cells`", "expected a multiple of 3, found 7"]);
    assert_eq!(root(u64::from(u32::MAX).pow(2)), Ok(u32::MAX.into()));
    assert_fails(root(u64::MAX), Cast, &["found 18446744073709551615"]);
}

#[test]
fn an_omitted_field_is_solved_from_the_type() {
    assert_eq!(half(6, &Even::Twice), Ok(3));
    assert_fails(half(7, &Even::Twice), Cast, &["expected a multiple of 2, found 7"]);
}

#[test]
fn equal_expressions_have_equal_values() {
    assert_eq!(same_area(&[0; 600], &[0; 600]), Ok(()));
    assert_fails(same_area(&[0; 600], &[0; 601]), Cast, &["`b`", "expected 600, found 601"]);
}

#[test]
fn a_failure_while_keeping_going_is_reported_once() {
    let (result, failures) = grind::keep_going(|| height(&[0; 7], &[0; 3]));
    assert!(result.is_err());
    assert_eq!(failures.len(), 1, "{failures:?}");
}
