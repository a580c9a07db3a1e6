//! Blocks that end in an expression.

use grind::ErrorKind::Cast;
use grind::{Error, IntoValue, Value, grind};

use crate::assert_fails;

struct Order {
    total: u32,
}

#[test]
fn the_type_of_the_expression_gives_the_rust_type() -> Result<(), Error> {
    let sum: u64 = grind! { 1 + 2 }?;
    let pair: (Vec<f64>, String) = grind!(([1.0] ++ [2.0], "a"))?;
    let unknown: Value = grind![true as ?]?;
    assert_eq!((sum, pair, unknown), (3, (vec![1.0, 2.0], "a".into()), true.into_value()));
    Ok(())
}

#[test]
fn a_capture_borrows_its_variable() {
    let first = |xs: &[f64]| grind! { head(#xs as Vec(Float, ?)) };
    assert_eq!(first(&[1.5, 2.5]), Ok(1.5));
    assert_fails(first(&[]), Cast, &["expressions.rs"]);

    let (text, n, r#type) = (String::from("kept"), 2, true);
    assert_eq!(grind! { replicate(#n * #n, (#text as Str, #r#type as Bool)).length() }, Ok(4));
    assert_eq!(text, "kept");
}

#[test]
fn items_may_come_before_the_expression() {
    fn double(n: u64) -> u64 {
        n * 2
    }
    let xs = [1, 2];
    let result = grind! {
        extern fn twice(n: Nat) -> Nat = double;
        fn sum<n: Nat>(xs: Vec(Nat, n)) -> Nat { xs.fold(0, |a, b| a + twice(b)) }
        sum(#xs)
    };
    assert_eq!(result, Ok(6));
}

#[test]
fn the_first_cast_tells_a_list_or_a_bound_type() {
    let (orders, xs) = (vec![Order { total: 3 }, Order { total: 4 }], vec![1, 2]);
    let total = grind! {
        #[rust(Order)]
        struct Order { total: Nat }
        (#orders as Vec(Order, ?)).fold(0, |sum, order| sum + order.total)
    };
    assert_eq!(total, Ok(7));
    assert_eq!(grind! { #xs as List(Nat) }, Ok(vec![1, 2]));
}

#[test]
fn a_generic_function_may_capture_its_parameter() {
    fn count<T: IntoValue>(items: &[T]) -> Result<u64, Error> {
        grind! { length(#items as Vec(?, ?)) }
    }
    assert_eq!(count(&["a", "b"]), Ok(2));
}
