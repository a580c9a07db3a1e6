//! `where` at the boundary: Rust sees base types, and whatever it supplies is tested.

use std::cell::Cell;

use grind::ErrorKind::Cast;
use grind::{FromValue, IntoValue};

use crate::{assert_fails, line_of};

pub struct Window {
    start: usize,
    end: u32,
    cells: Vec<u8>,
}

fn find(key: u64) -> u32 {
    u32::try_from(key * 1000).unwrap()
}

fn find_all(keys: &[u64]) -> Vec<u32> {
    keys.iter().copied().map(find).collect()
}

fn call_with(f: impl Fn(u64) -> u64, x: u64) -> u64 {
    f(x)
}

grind::grind! {
    type Port = (p: Nat where p < 65536);

    #[rust(Window)]
    struct Window(size: Nat) { start: Nat, end: Nat where start <= end && end <= size, cells: Vec(Nat, size) }

    pub struct Server { name: Str where name != "", ports: List(Port) }
    pub data Shape { Circle((r: Float where r > 0.0)), Point }
    pub struct Positive { n: Nat, ok: n > 0 }
    pub struct Bank(total: Nat) { a: Nat, b: Nat where a + b == total }
    pub struct Handler { on_port: Port -> Nat }

    #[deny(unknown)]
    pub fn at<A, n: Nat>(xs: Vec(A, n), i: Nat where i < n) -> A { xs[i] } // at
    #[deny(unknown, partial)]
    pub fn last<n: Nat where 0 < n>(xs: Vec(Nat, n)) -> Nat { xs[n - 1] }
    #[deny(unknown, partial)]
    pub fn before(n: Nat, positive: n > 0) -> Nat { n - 1 }
    pub fn first_port<n: Nat>(ports: Vec(Port, n + 1)) -> Port { head(ports) }
    pub fn next_port(port: Port) -> Port { port + 1 } // next
    pub fn width<size: Nat>(window: Window(size)) -> Nat { window.end - window.start }
    pub fn rename(server: Server) -> Server { Server { name: "main", ports: server.ports } }
    pub fn is_round(shape: Shape) -> Bool { match shape { Circle(_) => true, Point => false } }
    pub fn total<t: Nat>(before: Bank(t), after: Bank(t)) -> Nat { t }
    pub fn half<k: Nat>(length: Nat where length == 2 * k) -> Nat { k }
    pub fn chunk(d: Nat where d > 0, xs: Vec(Nat, 10 / d)) -> Nat { d }
    pub fn value(positive: Positive) -> Nat { positive.n }
    pub fn shares(d: Nat where d > 0, shape: Shape where 10 / d > 1) -> Nat { d }

    #[deny(unknown)]
    pub fn pick<n: Nat>(xs: Vec(Nat, n), choose: Nat -> (i: Nat where i < n)) -> Nat { xs[choose(n)] }
    pub fn doubler(limit: Nat) -> (x: Nat where x < limit) -> Nat { |x| 2 * x }
    pub fn handler(offset: Nat) -> Handler { Handler { on_port: |port| port + offset } }

    #[deny(unknown)]
    fn is_below(n: Nat, limit: Nat -> Nat) -> Bool { n < limit(0) }
    pub fn twice_asked(k: Nat, limit: Nat -> Nat) -> Nat {
        if is_below(k, limit) { k as (i: Nat where is_below(i, limit)) } else { 0 }
    }

    pub extern fn lookup(key: Nat) -> Port = find;
    pub extern fn lookup_all<n: Nat>(keys: Vec(Nat, n)) -> Vec(Port, n) = find_all;
    extern fn call_with(f: Port -> Nat, x: Nat) -> Nat = call_with;
    pub fn through_rust(x: Nat) -> Nat { call_with(|port| port, x) }
}

#[test]
fn arguments_are_tested_in_proved_code() {
    assert_eq!(at(&['a', 'b'], 1), Ok('b'));
    let message = "the argument `i` of `at` is `2`, which breaks `where i < 2`: `2 < 2` is false";
    assert_fails(at(&['a', 'b'], 2), Cast, &[message]);
    assert_eq!(at(&[0u8; 0], 0).unwrap_err().location().line(), line_of(include_str!("subsets.rs"), "at"));
    assert_eq!(first_port(&[80, 65535]), Ok(80));
    assert_fails(first_port(&[80, 65536]), Cast, &["`ports[1]` is `65536`", "`65536 < 65536` is false"]);
}

#[test]
fn an_index_is_tested_once_it_is_read() {
    assert_eq!(last(&[4, 5]), Ok(5));
    assert_fails(last(&[]), Cast, &["`n` of `last`", "`0 < 0` is false"]);
}

#[test]
fn a_predicate_may_rely_on_earlier_ones() {
    assert_eq!(shares(2, &Shape::Point), Ok(2));
    assert_fails(chunk(0, &[]), Cast, &["`0 > 0` is false"]);
    assert_fails(shares(0, &Shape::Circle(1.0)), Cast, &["`0 > 0` is false"]);
}

#[test]
fn an_equation_determines_an_index() {
    assert_eq!(total(&Bank { a: 70, b: 30 }, &Bank { a: 50, b: 50 }), Ok(100));
    assert_fails(total(&Bank { a: 70, b: 30 }, &Bank { a: 50, b: 49 }), Cast, &["`after.b`", "`99 == 100` is false"]);
    assert_eq!(half(8), Ok(4));
    assert_fails(half(7), Cast, &["expected a multiple of 2, found 7"]);
}

#[test]
fn a_condition_is_a_proof_that_rust_leaves_out() {
    assert_eq!(before(3), Ok(2));
    assert_fails(before(0), Cast, &["`positive`", "0 > 0"]);
    assert_eq!(value(&Positive { n: 1 }), Ok(1));
    assert_fails(value(&Positive { n: 0 }), Cast, &["0 > 0"]);
}

#[test]
fn an_unproved_result_is_tested() {
    assert_eq!(next_port(80), Ok(81));
    assert_fails(next_port(65535), Cast, &["`65536 < 65536` is false"]);
    assert_eq!(next_port(65535).unwrap_err().location().line(), line_of(include_str!("subsets.rs"), "next"));
}

#[test]
fn fields_are_tested() {
    assert_eq!(width(&Window { start: 1, end: 3, cells: vec![0; 3] }), Ok(2));
    assert_fails(width(&Window { start: 2, end: 1, cells: vec![0; 3] }), Cast, &["`window.end`", "`2 <= 1` is false"]);
    assert_fails(width(&Window { start: 1, end: 4, cells: vec![0; 3] }), Cast, &["`window.end`", "`4 <= 3` is false"]);

    let server = |name: &str, port| Server { name: name.into(), ports: vec![80, port] };
    assert_eq!(rename(&server("a", 443)), Ok(server("main", 443)));
    assert_fails(rename(&server("", 443)), Cast, &["`server.name`"]);
    assert_fails(rename(&server("a", 70000)), Cast, &["`server.ports[1]` is `70000`"]);
    assert_eq!(is_round(&Shape::Circle(0.5)), Ok(true));
    assert_fails(is_round(&Shape::Circle(f64::NAN)), Cast, &["`NaN > 0.0` is false"]);
}

#[test]
fn a_generated_type_is_tested_behind_unknown() {
    let (good, bad) = (Shape::Circle(1.0).into_value(), Shape::Circle(-1.0).into_value());
    assert_eq!(Shape::from_value(good), Ok(Shape::Circle(1.0)));
    grind::grind! { pub fn ignore(x: ?) -> Unit { () } }
    assert_fails(ignore(bad), Cast, &["`-1.0 > 0.0` is false"]);
}

#[test]
fn results_of_externs_and_closures_are_tested() {
    assert_eq!((lookup(65), lookup_all(&[1, 2])), (Ok(65000), Ok(vec![1000, 2000])));
    assert_fails(lookup(66), Cast, &["the result of `lookup` is `66000`"]);
    assert_fails(lookup_all(&[1, 66]), Cast, &["`result[1]` is `66000`"]);
    assert_eq!(pick(&[7, 8], |n| n - 1), Ok(8));
    assert_fails(pick(&[7, 8], |n| n), Cast, &["a function's result is `2`", "`2 < 2` is false"]);
}

#[test]
fn what_rust_passes_to_a_grind_function_is_tested() {
    assert_eq!(doubler(10).unwrap().call(9u8), Ok(18u8.into_value()));
    assert_fails(doubler(10).unwrap().call(10u8), Cast, &["a function's argument is `10`"]);
    assert_eq!(through_rust(80), Ok(80));
    assert_fails(through_rust(70000), Cast, &["`70000 < 65536` is false"]);
    assert_eq!(handler(1).unwrap().on_port.call(80u8), Ok(81u8.into_value()));
    assert_fails(handler(1).unwrap().on_port.call(70000u32), Cast, &["`70000 < 65536` is false"]);
}

#[test]
fn a_closure_that_changes_its_answer_fails_a_check() {
    let limit = Cell::new(10);
    assert_eq!(twice_asked(5, |_| 10), Ok(5));
    assert_fails(twice_asked(5, move |_| limit.replace(0)), Cast, &["`5`"]);
}

#[test]
fn a_captured_variable_is_tested() {
    let ports = [80, 70000];
    let result = grind::grind! {
        type Port = (p: Nat where p < 65536);
        #ports as List(Port)
    };
    assert_fails(result, Cast, &["`value[1]` is `70000`"]);
}
