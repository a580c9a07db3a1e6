//! The type table, generics, closures and preconditions.

use std::cell::Cell;
use std::rc::Rc;

use grind::ErrorKind::{Cast, Unknown};
use grind::{Error, Value};

use crate::assert_fails;

grind::grind! {
    type Row(n: Nat) = Vec(Float, n);

    pub fn scalars(b: Bool, n: Nat, i: Int, x: Float, u: Unit) -> Pair(Pair(Bool, Nat), Pair(Int, Pair(Float, Unit))) {
        ((!b, n + 1), (-i, (x * 2.0, u)))
    }
    pub fn answer() -> Nat { 42 }
    pub fn same_nat(n: Nat) -> Nat { n }
    pub fn same_int(i: Int) -> Int { i }
    pub fn later(a: Str, b: Str) -> Str { if a < b { b } else { a } }
    pub fn backwards<n: Nat>(words: Vec(Str, n)) -> Vec(Str, n) { reverse(words) }
    pub fn list_tail(xs: List(Nat)) -> Option(List(Nat)) {
        match xs { List::Nil => None, List::Cons(_, rest) => Some(rest) }
    }
    pub fn lists(xs: Vec(List(Nat), ?)) -> Vec(Option(List(Nat)), ?) { xs.map(list_tail) }
    pub fn or_else(x: Option(Str), other: Pair(Str, Nat)) -> Str {
        match x { Some(text) => text, None => { let (text, _) = other; text } }
    }
    pub fn shape<r: Nat, c: Nat>(rows: Vec(Row(c), r)) -> Pair(Nat, Nat) { (r, c) }
    pub fn half<n: Nat>(xs: Row(2 * n)) -> Nat { n }
    pub fn exactly(n: Nat, xs: Row(n)) -> Nat { n }
    pub fn third(_: Nat, _: Nat, x: Nat) -> Nat { x }
    pub fn anything(x: ?) -> ? { x }

    pub fn first<A, n: Nat>(xs: Vec(A, n + 1)) -> A { head(xs) }
    pub fn pair_up<A, B, n: Nat>(xs: Vec(A, n), ys: Vec(B, n)) -> Vec(Pair(A, B), n) { zip(xs, ys) }

    pub fn each<A, B, n: Nat>(xs: Vec(A, n), f: A -> B) -> Vec(B, n) { map(xs, f) }
    pub fn total<n: Nat>(xs: Vec(Nat, n), add: Nat -> Nat -> Nat) -> Nat { fold(xs, 0, add) }
    pub fn apply_to_text(f: Str -> Vec(Str, 2)) -> Str { head(f("a b")) }
    pub fn below_ten(f: (i: Nat, small: i < 10 === true) -> Nat) -> Nat { f(3, refl) }
    pub fn keep(f: Nat -> Nat) -> Nat -> Nat { f }

    pub fn at<A, n: Nat>(xs: Vec(A, n), i: Nat, in_range: i < n === true) -> A { get(xs, i, in_range) }
    type Below(i: Nat, n: Nat) = i < n === true;
    pub fn digit(d: Nat, small: Below(d, 10), scale: Nat) -> Nat { d * scale }
}

#[test]
fn signatures_follow_the_table() {
    type Scalars = ((bool, u64), (i64, (f64, ())));
    let _: fn(bool, u64, i64, f64, ()) -> Result<Scalars, Error> = scalars;
    let _: fn() -> Result<u64, Error> = answer;
    let _: fn(&str, &str) -> Result<String, Error> = later;
    let _: fn(&[String]) -> Result<Vec<String>, Error> = backwards;
    let _: fn(&[u64]) -> Result<Option<Vec<u64>>, Error> = list_tail;
    let _: fn(Option<String>, (String, u64)) -> Result<_, Error> = or_else;
    let _: fn(&[Vec<f64>]) -> Result<_, Error> = shape;
    let _: fn(Value) -> Result<Value, Error> = anything;
    let _: fn(&[String], u64) -> Result<String, Error> = at::<String>;
    assert_eq!(scalars(true, 1, 2, 1.5, ()), Ok(((false, 2), (-2, (3.0, ())))));
}

#[test]
fn values_cross_unchanged() -> Result<(), Error> {
    assert_eq!(answer()?, 42);
    assert_eq!(same_nat(u64::MAX)?, u64::MAX);
    assert_eq!(same_int(i64::MIN)?, i64::MIN);
    assert_eq!(same_int(i64::MAX)?, i64::MAX);
    assert_eq!(later("é\0\"", "")?, "é\0\"");
    assert_eq!(backwards(&["a".into(), "b".into()])?, ["b", "a"]);
    assert_eq!(lists(&[vec![1, 2, 3], vec![]])?, [Some(vec![2, 3]), None]);
    assert_eq!(or_else(None, ("other".into(), 0))?, "other");
    assert_eq!(third(1, 2, 3)?, 3);
    Ok(())
}

#[test]
fn indices_are_read_off_the_arguments() {
    assert_eq!(shape(&[vec![1.0, 2.0, 3.0], vec![4.0, 5.0, 6.0]]), Ok((2, 3)));
    assert_fails(shape(&[vec![1.0], vec![2.0], vec![3.0, 4.0]]), Cast, &["rows[2]", "1", "2"]);
    assert_fails(shape(&[]), Unknown, &["result.1"]);
    assert_eq!(half(&[0.0; 4]), Ok(2));
    assert_fails(half(&[0.0; 3]), Cast, &["xs", "found 3"]);
    assert_eq!(exactly(1, &[0.0]), Ok(1));
    assert_fails(exactly(2, &[0.0]), Cast, &["xs", "Vec(Float, 2)"]);
}

#[test]
fn generics_take_any_convertible_type() {
    assert_eq!(first(&[3u8, 4]), Ok(3));
    assert_eq!(first(&[vec![Some(1.5f32)]]), Ok(vec![Some(1.5)]));
    assert_fails(first::<bool>(&[]), Cast, &["xs"]);
    assert_eq!(pair_up(&[1, -2], &['a', 'b']), Ok(vec![(1, 'a'), (-2, 'b')]));
    assert_fails(pair_up(&[1], &[(), ()]), Cast, &["ys"]);
}

#[test]
fn closures_take_all_their_arguments_at_once() {
    let offset = 10;
    assert_eq!(each(&[1, 2], move |x| format!("{}", x + offset)), Ok(vec!["11".to_owned(), "12".to_owned()]));
    assert_eq!(total(&[1, 2, 3], |sum, x| sum * 10 + x), Ok(123));
    assert_eq!(below_ten(|i| i + 1), Ok(4));
}

#[test]
fn a_closure_is_held_to_its_type() {
    assert_eq!(apply_to_text(|text| text.split(' ').map(str::to_owned).collect()).as_deref(), Ok("a"));
    assert_fails(apply_to_text(|text| vec![text]), Cast, &["result", "Vec(Str, 2)"]);
}

#[test]
fn a_closure_lives_as_long_as_its_value() -> Result<(), Error> {
    let calls = Rc::new(Cell::new(0));
    let counter = Rc::clone(&calls);
    let function = keep(move |n| counter.replace(n))?;
    assert_eq!(function.call(7)?.to_string(), "0");
    assert_eq!((calls.get(), Rc::strong_count(&calls)), (7, 2));
    drop(function);
    assert_eq!(Rc::strong_count(&calls), 1);
    Ok(())
}

#[test]
fn proofs_are_preconditions() {
    assert_eq!(at(&[1.0, 2.0], 1), Ok(2.0));
    assert_fails(at(&[1.0, 2.0], 2), Cast, &["in_range"]);
    assert_eq!(digit(9, 2), Ok(18));
    assert_fails(digit(10, 2), Cast, &["small"]);
}
