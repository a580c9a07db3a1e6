//! `Value`, `IntoValue` and `FromValue`.

use grind::ErrorKind::{Cast, Unknown};
use grind::{Error, FromValue, IntoValue, Value};

use crate::{assert_fails, line_of};

mod one {
    grind::grind! {
        pub data Shape { Circle(Float), Dot }
        data Secret { Hidden(Nat) }

        pub fn circle() -> ? { Circle(1.0) }
        pub fn secret() -> ? { Hidden(1) }
        pub fn reveal(x: ?) -> Nat { match x as Secret { Hidden(n) => n } }
        pub fn subtract() -> Int -> Int -> Int { |a, b| a - b }
        pub fn unknown() -> ? { ? as Nat }
        pub fn sum(xs: ?) -> Nat { fold(xs as Vec(Nat, ?), 0, |a, b| a + b) }
        pub fn list() -> ? { List::Cons(1, List::Nil) }
    }
}

mod same {
    grind::grind! {
        pub data Shape { Circle(Float), Dot }

        pub fn radius(x: ?) -> Float { match x as Shape { Circle(r) => r, Dot => 0.0 } }
        pub fn apply(f: ?) -> Int { f(5, 7) }
    }
}

mod different {
    grind::grind! {
        pub data Shape { Circle(Nat), Dot }

        pub fn radius(x: ?) -> Nat { match x as Shape { Circle(r) => r, Dot => 0 } }
    }
}

#[test]
fn values_print_as_grind_writes_them() -> Result<(), Error> {
    let value = (vec![1.0, 2.5], Some("a\n"), -3, ()).into_value();
    assert_eq!(value.to_string(), r#"([1.0, 2.5], Some("a\n"), -3, ())"#);
    assert_eq!(format!("{:?}", one::circle()?), "Circle(1.0)");
    assert_eq!(one::subtract()?.to_string(), "<fn>");
    assert_eq!(one::unknown()?.to_string(), "?");
    Ok(())
}

#[test]
fn equality_is_by_value() -> Result<(), Error> {
    assert_eq!(3u8.into_value(), 3i64.into_value());
    assert_ne!(3.into_value(), 3.0.into_value());
    assert_eq!([1, 2].into_value(), vec![1, 2].into_value());
    assert_eq!(one::circle()?, one::Shape::Circle(1.0).into_value());
    let nan = f64::NAN.into_value();
    assert_eq!(nan, nan.clone());
    Ok(())
}

#[test]
fn conversions_go_both_ways() -> Result<(), Error> {
    let original = (vec![Some(1u8), None], Box::new(String::from("text")), [[1.5f32; 2]; 2], 'c');
    assert_eq!(FromValue::from_value(original.to_value()), Ok(original));
    assert_eq!(Vec::<u64>::from_value(one::list()?)?, [1]);
    assert_eq!(one::sum([1, 2, 3].as_slice())?, 6);
    assert_eq!(one::sum([1.into_value(), 2.into_value()])?, 3);
    Ok(())
}

#[test]
fn a_failed_conversion_says_where() -> Result<(), Error> {
    let nested = vec![vec![1], vec![2, 300]].into_value();
    let error = Vec::<Vec<u8>>::from_value(nested).unwrap_err(); // conversion
    assert_eq!(error.location().file(), file!());
    assert_eq!(error.location().line(), line_of(include_str!("values.rs"), "conversion"));
    assert_fails(Err::<(), _>(error), Cast, &["300", "u8", "[1][1]"]);
    assert_fails(bool::from_value("yes".into_value()), Cast, &["`bool`", "\"yes\""]);
    assert_fails(u64::from_value(one::unknown()?), Unknown, &[]);
    Ok(())
}

#[test]
fn a_value_without_a_counterpart_fails_where_it_is_used() {
    let value: Value = [0, u128::MAX].into_value();
    assert_eq!(value.to_string(), "℧");
    assert_fails(one::sum(&value), Cast, &["xs[1]"]);
    assert_fails(Vec::<u128>::from_value(value), Cast, &["fits neither"]);
}

#[test]
fn functions_are_curried_and_check_their_arguments() -> Result<(), Error> {
    let from_ten = one::subtract()?.call(10)?;
    assert_eq!(i64::from_value(from_ten.call(3)?)?, 7);
    assert_eq!(i64::from_value(from_ten.call(-3)?)?, 13);
    assert_fails(from_ten.call("three"), Cast, &["Int"]);
    assert_fails(1.into_value().call(1), Cast, &[]);
    Ok(())
}

#[test]
fn another_block_needs_the_same_declaration() -> Result<(), Error> {
    assert_eq!(one::reveal(one::secret()?)?, 1);
    assert_eq!(same::radius(one::circle()?)?, 1.0);
    assert_eq!(same::Shape::from_value(one::circle()?)?, same::Shape::Circle(1.0));
    assert_eq!(same::apply(one::subtract()?)?, -2);
    assert_fails(different::radius(one::circle()?), Cast, &["Shape", "declar"]);
    assert_fails(different::Shape::from_value(one::circle()?), Cast, &["Shape"]);
    Ok(())
}

mod results {
    use grind::{FromValue, IntoValue};

    fn parse(text: &str) -> Result<u32, String> {
        text.parse().map_err(|_| format!("not a number: {text}"))
    }

    grind::grind! {
        extern fn number(text: Str) -> Result(Nat, Str) = parse;

        pub data Outcome { Done, Then(Result(Outcome, Nat)) }

        pub fn half(text: Str) -> Result(Nat, Str) { match number(text) { Ok(n) => Ok(n / 2), Err(why) => Err(why) } }
        pub fn flip<A, B>(result: Result(A, B)) -> Result(B, A) { match result { Ok(a) => Err(a), Err(b) => Ok(b) } }
        pub fn digit(result: Result((n: Nat where n < 10), Unit)) -> Bool { result == Ok(7) }
        pub fn wrap(outcome: Outcome) -> Outcome { Then(Ok(outcome)) }
        pub fn same(value: ?) -> ? { value }
    }

    #[test]
    fn a_result_is_rusts_own() {
        assert_eq!(half("8"), Ok(Ok(4)));
        assert_eq!(half("x"), Ok(Err("not a number: x".into())));
        assert_eq!(flip(Ok::<u8, bool>(1)), Ok(Err(1)));
        assert_eq!(digit(Ok(7)), Ok(true));
        assert_eq!(digit(Ok(10)).unwrap_err().kind(), grind::ErrorKind::Cast);
        assert_eq!(wrap(&Outcome::Done), Ok(Outcome::Then(Ok(Box::new(Outcome::Done)))));
        let value = same(Err::<u8, _>("why".to_owned()).into_value()).unwrap();
        assert_eq!(value.to_string(), r#"Err("why")"#);
        assert_eq!(Result::<u8, String>::from_value(value), Ok(Err("why".into())));
    }
}
