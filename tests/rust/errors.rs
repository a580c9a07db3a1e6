//! `Error`: its kinds, its location and its traits.

use grind::ErrorKind::{Arithmetic, Cast, Unknown};

use crate::{assert_fails, line_of};

const SOURCE: &str = include_str!("errors.rs");

grind::grind! {
    #[decreases(?)]
    pub fn sort<n: Nat>(xs: Vec(Float, n)) -> Vec(Float, n) {
        match xs {
            Nil => Nil,
            Cons(h, t) => sort(filter(t, |x| x < h)) ++ Cons(h, sort(filter(t, |x| x > h))), // append
        }
    }

    pub fn unfinished(n: Nat) -> Pair(Nat, Vec(Nat, 2)) {
        let hole: Nat = ?; // hole
        (n, [n, hole])
    }

    pub fn share(total: Nat, people: Nat) -> Pair(Str, Nat) { ("é", total / people) } // division

    pub fn single(xs: Vec(Nat, 1)) -> Nat { head(xs) } // entry

    pub fn inside(offset: Nat, count: Nat, size: Nat, ok: count > 0 && offset + count <= size === true) -> Unit { () }

    data Area: Nat -> Type { Of<n: Nat> -> Area(n) }
    extern fn double(n: Nat) -> Nat = double;
    fn square(side: Nat) -> Area(side * side) { Of }
    fn size<n: Nat>(area: Area(n)) -> Nat { n }
    pub fn area(side: Nat) -> Nat { size(square(side)) }
    pub fn any_area(side: Nat) -> ? { Some(size(square(side))) }
    pub fn two_areas(side: Nat) -> Nat { double(size(square(side))) }
}

fn double(n: u64) -> u64 {
    n.saturating_mul(2)
}

#[test]
fn a_condition_is_exact_and_names_its_false_part() {
    assert_eq!(inside(u64::MAX - 2, 2, u64::MAX), Ok(()));
    assert_fails(inside(u64::MAX, 2, 4), Cast, &["the condition `ok`", "`18446744073709551617 <= 4` is false"]);
    assert_fails(inside(1, 0, 4), Cast, &["`0 > 0` is false"]);
}

#[test]
fn a_number_that_does_not_fit_never_reaches_rust() {
    assert_eq!((area(3), two_areas(3)), (Ok(9), Ok(18)));
    assert_fails(area(1 << 32), Arithmetic, &["18446744073709551616"]);
    assert_fails(any_area(1 << 32), Arithmetic, &["18446744073709551616"]);
    assert_fails(two_areas(1 << 32), Arithmetic, &["18446744073709551616"]);
}

#[test]
fn the_example_of_the_manual() -> Result<(), grind::Error> {
    assert_eq!(sort(&[2.0, 1.0])?, [1.0, 2.0]);
    assert_fails(sort(&[3.3, 3.3]), Cast, &["Vec(Float, 2)", "2, found 1"]);
    let error = sort(&[3.3, 3.3]).unwrap_err();
    assert_eq!((error.location().file(), error.location().line()), (file!(), line_of(SOURCE, "append")));
    Ok(())
}

#[test]
fn an_unknown_result_names_its_question_mark() {
    assert_fails(unfinished(1), Unknown, &["result.1[1]"]);
    let location = format!("{}:{}:25", file!(), line_of(SOURCE, "hole"));
    assert_eq!(unfinished(1).unwrap_err().location().to_string(), location);
}

#[test]
fn columns_count_characters() {
    assert_fails(share(1, 0), Arithmetic, &["zero"]);
    let error = share(1, 0).unwrap_err();
    assert_eq!((error.location().line(), error.location().column()), (line_of(SOURCE, "division"), 75));
}

#[test]
fn a_failure_on_entry_is_at_the_signature() {
    assert_eq!(single(&[]).unwrap_err().location().line(), line_of(SOURCE, "entry"));
}

#[test]
fn an_error_can_be_boxed_sent_and_compared() {
    let error = share(1, 0).unwrap_err();
    assert_eq!(Err(error.clone()), share(1, 0));
    assert_ne!(error, single(&[]).unwrap_err());
    assert_eq!(format!("{error:?}"), format!("Arithmetic error at {error}"));
    let text = error.to_string();
    let boxed: Box<dyn std::error::Error + Send + Sync + 'static> = error.into();
    assert_eq!(std::thread::spawn(move || boxed.to_string()).join().unwrap(), text);
}
