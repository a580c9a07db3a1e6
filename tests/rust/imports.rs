//! `use` and `pub use` of .grind files.

use grind::ErrorKind::Arithmetic;

use crate::{assert_fails, line_of};

fn words(n: u64) -> String {
    format!("{n} squares")
}

mod passed_on {
    grind::grind! {
        pub use "tests/rust/grind/shapes.grind";
    }
}

grind::grind! {
    use "tests/rust/grind/numbers.grind";

    pub fn most() -> Nat { square(before(LIMIT)) }
}

/// A plain `use` gives Rust nothing that this could collide with.
fn square() {}

#[test]
fn an_import_serves_the_block() {
    square();
    assert_eq!(most(), Ok(81));
}

#[test]
fn pub_use_passes_items_on_to_rust() {
    assert_eq!(passed_on::area(&passed_on::Shape::Square(3)), Ok(9));
    assert_eq!(passed_on::square(4), Ok(16));
    assert_eq!(passed_on::describe(2).as_deref(), Ok("2 squares"));
}

#[test]
fn a_failure_is_located_in_its_file() {
    let line = line_of(include_str!("grind/numbers.grind"), "before");
    assert_fails(passed_on::before(0), Arithmetic, &[]);
    let error = passed_on::before(0).unwrap_err();
    assert_eq!(error.location().file(), "tests/rust/grind/numbers.grind");
    assert_eq!(error.location().line(), line);
}
