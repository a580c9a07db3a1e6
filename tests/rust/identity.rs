//! Two blocks share a data type only if all that it depends on is the same, whichever a thread loads first.

use std::cell::Cell;
use std::thread;

use grind::ErrorKind::Cast;
use grind::{FromValue, IntoValue};

use crate::assert_fails;

/// Runs the checks of two blocks in both orders, each order on a thread of its own.
fn in_either_order(first: fn(), second: fn()) {
    for checks in [[first, second], [second, first]] {
        thread::spawn(move || checks.map(|check| check())).join().unwrap();
    }
}

fn below_ten(n: u64) -> bool {
    n < 10
}

fn below<const END: u64>(n: impl Into<u64>) -> bool {
    n.into() < END
}

/// A module whose `Port` depends on the Rust function or constant `valid`.
macro_rules! ports {
    ($($name:ident { $valid:item })*) => {$(
        mod $name {
            $valid
            grind::grind! {
                extern fn ok(n: Nat) -> Bool = valid;
                fn is_open(n: Nat) -> Bool { ok(n) }
                pub struct Port { n: Nat, p: is_open(n) === true }
                pub struct Server { port: Port }
                pub struct Plain { n: Nat }
                pub fn open(server: Server) -> Nat { server.port.n }
            }

            pub fn accepts(n: u64) -> bool {
                open(&Server { port: Port { n } }).is_ok()
            }
        }
    )*};
}

ports! {
    strict { use super::below_ten as valid; }
    also_strict { use crate::identity::below_ten as valid; }
    lax { fn valid(_: u64) -> bool { true } }
    pointer { #[allow(non_upper_case_globals)] const valid: fn(u64) -> bool = super::below::<10>; }
    lax_pointer { #[allow(non_upper_case_globals)] static valid: fn(u64) -> bool = super::below::<100>; }
}

#[test]
fn externs_of_one_name_are_told_apart() {
    in_either_order(|| assert!(!strict::accepts(99)), || assert!(lax::accepts(99)));
    in_either_order(|| assert!(!pointer::accepts(99)), || assert!(lax_pointer::accepts(99)));
    assert_fails(strict::Port::from_value(lax::Port { n: 1 }.into_value()), Cast, &["Port"]);
    assert_eq!(strict::Plain::from_value(lax::Plain { n: 1 }.into_value()), Ok(strict::Plain { n: 1 }));
}

#[test]
fn one_rust_function_is_the_same_under_any_path() {
    assert!(also_strict::accepts(1));
    assert_eq!(strict::Port::from_value(also_strict::Port { n: 1 }.into_value()), Ok(strict::Port { n: 1 }));
}

fn all<const END: u64>(text: impl AsRef<str>, items: &[u64], key: impl Fn(u64) -> u64) -> bool {
    text.as_ref().is_empty() && items.iter().all(|&item| key(item) < END)
}

macro_rules! generic {
    ($($name:ident: $path:path;)*) => {$(
        mod $name {
            grind::grind! {
                extern fn ok(text: Str, items: List(Nat), key: Nat -> Nat) -> Bool = $path;
                pub struct Items { items: List(Nat), p: ok("", items, |n| n) === true }
                pub fn check(items: Items) -> ? { items }
            }
        }
    )*};
}

generic! {
    ten: super::all::<10>;
    also_ten: super::all::<10>;
    hundred: super::all::<100>;
}

#[test]
fn instances_of_a_generic_function_are_told_apart() {
    in_either_order(
        || assert!(ten::check(&ten::Items { items: vec![99] }).is_err()),
        || assert!(hundred::check(&hundred::Items { items: vec![99] }).is_ok()),
    );
    assert!(also_ten::Items::from_value(ten::check(&ten::Items { items: vec![9] }).unwrap()).is_ok());
}

fn count() -> u64 {
    thread_local!(static CALLS: Cell<u64> = const { Cell::new(0) });
    CALLS.replace(CALLS.get() + 1)
}

macro_rules! counting {
    ($($name:ident)*) => {$(
        mod $name {
            grind::grind! {
                extern fn next() -> Nat = super::count;
                const width: Nat = next();
                pub struct Row { cells: Vec(Nat, width) }
                pub fn own_width() -> Nat { width }
                pub fn check(row: Row) -> Unit { () }
            }

            pub fn accepts_its_own_width() {
                assert_eq!(check(&Row { cells: (0..own_width().unwrap()).collect() }), Ok(()));
            }
        }
    )*};
}

counting!(counted_first counted_second);

#[test]
fn each_block_has_its_own_answer_in_a_constant() {
    in_either_order(counted_first::accepts_its_own_width, counted_second::accepts_its_own_width);
}

/// A module that imports two files, each with a private constant `size`.
macro_rules! importing {
    ($($name:ident: $first:literal $second:literal;)*) => {$(
        mod $name {
            grind::grind! {
                use $first;
                use $second;
                pub struct Grid { row: Vec(Nat, width), column: Vec(Nat, height) }
                pub fn check(grid: Grid) -> Unit { () }
            }

            pub fn accepts(width: usize, height: usize) -> bool {
                check(&Grid { row: vec![0; width], column: vec![0; height] }).is_ok()
            }
        }
    )*};
}

importing! {
    narrow: "tests/rust/grind/sizes/width_1.grind" "tests/rust/grind/sizes/height_2.grind";
    wide: "tests/rust/grind/sizes/width_2.grind" "tests/rust/grind/sizes/height_1.grind";
}

#[test]
fn private_constants_of_one_name_are_told_apart() {
    in_either_order(
        || assert!(narrow::accepts(1, 2) && !narrow::accepts(2, 1)),
        || assert!(wide::accepts(2, 1) && !wide::accepts(1, 2)),
    );
}

/// A module whose `Holder` has a field of one of two private types that are declared alike.
macro_rules! holding {
    ($($name:ident: $own:ident $make:ident $other:ident;)*) => {$(
        mod $name {
            grind::grind! {
                use "tests/rust/grind/sizes/width_1.grind";
                use "tests/rust/grind/sizes/height_1.grind";
                type Held = $own;
                struct Holder { held: Held }
                pub fn holds(is_own: Bool) -> Unit {
                    let holder = (Holder { held: $make }) as ?;
                    let held = if is_own { (holder as Holder).held as ? } else { $other as ? };
                    let checked = held as Held;
                    ()
                }
            }
        }
    )*};
}

holding! {
    across: Across across down;
    down: Down down across;
}

#[test]
fn private_types_that_look_alike_stay_apart() {
    in_either_order(
        || assert!(across::holds(true).is_ok() && across::holds(false).is_err()),
        || assert!(down::holds(true).is_ok() && down::holds(false).is_err()),
    );
}
