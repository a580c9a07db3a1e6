//! `extern fn`: contracts on Rust functions.

use std::error::Error as _;
use std::num::ParseIntError;
use std::panic::catch_unwind;

use grind::ErrorKind::{Arithmetic, Cast, Extern, Limit};
use grind::{Error, IntoValue, Value};

use crate::{assert_fails, line_of};

mod rust {
    use super::{Error, IntoValue, ParseIntError, Point, Value};

    pub fn dedup(xs: &[u64]) -> Vec<u64> {
        let mut xs = xs.to_vec();
        xs.dedup();
        xs
    }

    pub fn parse(text: &str) -> Result<i32, ParseIntError> {
        text.parse()
    }

    pub fn with_text(fail: bool) -> Result<(), String> {
        if fail { Err("as text".into()) } else { Ok(()) }
    }

    pub fn with_local_error() -> Result<u64, Box<dyn std::error::Error>> {
        Err("not Send".into())
    }

    pub fn with_debug_error() -> Result<u64, Option<u8>> {
        Err(Some(7))
    }

    pub fn swap(point: &Point) -> Point {
        Point { x: point.y, y: point.x }
    }

    pub fn rotate<T: Clone>(xs: &[T]) -> Vec<T> {
        xs.iter().cycle().skip(1).take(xs.len()).cloned().collect()
    }

    pub fn show(value: impl IntoValue) -> Value {
        value.into_value().to_string().into_value()
    }

    pub fn sum_by(xs: &[u64], f: impl Fn(u64, u64) -> u64 + 'static) -> u64 {
        xs.iter().zip(0..).map(|(&x, index)| f(x, index)).sum()
    }

    pub fn halve(n: u64) -> u64 {
        assert!(n.is_multiple_of(2), "odd");
        n / 2
    }

    pub fn again(n: u64) -> Result<u64, Error> {
        super::count_down(n)
    }
}

grind::grind! {
    pub struct Point { x: Int, y: Int }

    extern fn dedup<n: Nat>(xs: Vec(Nat, n)) -> Vec(Nat, ?) = rust::dedup;
    pub extern fn keeps_length<n: Nat>(xs: Vec(Nat, n)) -> Vec(Nat, n) = crate::externs::rust::dedup; // contract
    pub extern fn parse(text: Str) -> Nat = rust::parse; // parse
    pub extern fn with_text(fail: Bool) -> Unit = rust::with_text;
    pub extern fn with_local_error() -> Nat = rust::with_local_error;
    pub extern fn with_debug_error() -> Nat = rust::with_debug_error;
    pub extern fn swap(point: Point) -> Point = rust::swap;
    pub extern fn rotate<A, n: Nat>(xs: Vec(A, n)) -> Vec(A, n) = rust::rotate;
    pub extern fn show(x: ?) -> ? = rust::show;
    pub extern fn root(x: Float, positive: x >= 0.0 === true) -> Float = f64::sqrt;
    pub extern fn trim(text: Str) -> Str = str::trim;
    extern fn sum_by(xs: List(Nat), f: Nat -> Nat -> Nat) -> Nat = rust::sum_by;
    extern fn halve(n: Nat) -> Nat = rust::halve;
    extern fn again(n: Nat) -> Nat = rust::again;

    pub fn distinct<n: Nat>(xs: Vec(Nat, n)) -> Nat { length(dedup(xs)) }
    pub fn gaps(xs: List(Nat)) -> Nat { sum_by(xs, |x, index| x - index) }
    pub fn halves<n: Nat>(xs: Vec(Nat, n)) -> Vec(Nat, n) { xs.map(halve) }
    pub fn count_down(n: Nat) -> Nat { match n { 0 => 0, less + 1 => again(less) + 1 } }
}

#[test]
fn an_extern_follows_the_table() -> Result<(), Error> {
    assert_eq!(distinct(&[1, 1, 2])?, 2);
    assert_eq!(swap(&Point { x: 1, y: -2 })?, Point { x: -2, y: 1 });
    assert_eq!(rotate(&['a', 'b', 'c'])?, ['b', 'c', 'a']);
    assert_eq!(show((1, true))?, "(1, true)".into_value());
    assert_eq!(trim(" a ")?, "a");
    assert_eq!(root(9.0)?, 3.0);
    assert_fails(root(-1.0), Cast, &["positive"]);
    Ok(())
}

#[test]
fn the_result_is_cast_to_the_declared_type() {
    assert_eq!(keeps_length(&[1, 2]), Ok(vec![1, 2]));
    assert_fails(keeps_length(&[1, 1]), Cast, &["Vec(Nat, 2)", "1"]);
    assert_eq!(keeps_length(&[1, 1]).unwrap_err().location().line(), line_of(include_str!("externs.rs"), "contract"));
    assert_fails(parse("-3"), Cast, &["-3", "Nat"]);
}

#[test]
fn an_error_is_kept_as_the_source() {
    assert_eq!(parse("12"), Ok(12));
    let error = parse("twelve").unwrap_err();
    assert_eq!((error.kind(), error.location().line()), (Extern, line_of(include_str!("externs.rs"), "parse")));
    assert_eq!(error.source().and_then(|source| source.downcast_ref()), "twelve".parse::<i32>().err().as_ref());
}

#[test]
fn any_printable_error_will_do() {
    assert_eq!(with_text(false), Ok(()));
    assert_fails(with_text(true), Extern, &["as text"]);
    assert_fails(with_local_error(), Extern, &["not Send"]);
    assert_fails(with_debug_error(), Extern, &["Some(7)"]);
}

#[test]
fn a_failure_in_a_callback_passes_through_the_extern() {
    assert_eq!(gaps(&[5, 5]), Ok(9));
    assert_fails(gaps(&[5, 0]), Arithmetic, &[]);
    assert_eq!(gaps(&[1]), Ok(1));
}

#[test]
fn a_panic_passes_through_and_grind_still_works() {
    let payload = catch_unwind(|| halves(&[2, 3, 4])).unwrap_err();
    assert_eq!(payload.downcast_ref(), Some(&"odd"));
    assert_eq!(halves(&[2, 4]), Ok(vec![1, 2]));
}

#[test]
fn an_extern_may_call_grind_but_not_for_ever() {
    assert_eq!(count_down(10), Ok(10));
    crate::on_small_stack(|| assert_fails(count_down(1_000_000), Limit, &[]));
}

#[test]
fn the_base_of_an_update_is_evaluated_once() {
    use std::sync::atomic::{AtomicU64, Ordering};
    static CALLS: AtomicU64 = AtomicU64::new(0);
    fn next() -> u64 {
        CALLS.fetch_add(1, Ordering::Relaxed) + 1
    }
    let kept = grind::grind! {
        extern fn tick() -> Nat = next;
        struct Row { label: Str, size: Nat, cells: Vec(Nat, size) }
        fn fresh() -> Row { let size = tick(); Row { label: "a", size, cells: [7; size] } }
        { let row = Row { label: "b", ..fresh() }; (row.label, row.size, row.cells as Vec(Nat, ?)) }
    };
    assert_eq!((kept, CALLS.load(Ordering::Relaxed)), (Ok(("b".into(), (1, vec![7]))), 1));
}
