//! The built-in functions on vectors agree with their definitions in the prelude, and with Rust's `Vec`.

use grind_core::machine::{Constructor, Error, Value, View, keep_going, usage};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::{Loaded, load, nats};

const DRIVER: &str = include_str!("vectors.grind");
const PRELUDE: &str = include_str!("../../grind-core/src/prelude.grind");
const KEEP: u64 = 100;
const EXCHANGE: u64 = 101;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Element {
    Nat(u64),
    Some(u64),
    Unknown,
}

type Order = (u64, u64, u64, Element);

impl Element {
    fn value(self) -> Value {
        match self {
            Self::Nat(number) => Value::nat(number),
            Self::Some(number) => Value::data(Constructor::SOME, [Value::nat(number)]),
            Self::Unknown => Value::omitted(),
        }
    }
}

/// Mostly of one type, so that casts pass for a while.
fn orders(kinds: impl Strategy<Value = u64>) -> impl Strategy<Value = Vec<Order>> {
    let kinds = prop_oneof![12 => kinds, 3 => 6..8u64, 2 => 12..13u64, 1 => Just(KEEP), 1 => Just(EXCHANGE)];
    let orders = prop::collection::vec((kinds, 0..200u64, 0..200u64, 0..100u64), 1..50);
    (orders, any::<bool>()).prop_map(|(orders, has_options)| {
        let order = |(kind, a, b, x)| {
            let element = match x {
                0..3 => Element::Unknown,
                _ if has_options == (x > 5) => Element::Some(x),
                _ => Element::Nat(x),
            };
            (if matches!(kind, 12 | 13) { 12 + u64::from(has_options) } else { kind }, a, b, element)
        };
        orders.into_iter().map(order).collect()
    })
}

fn check(orders: impl Strategy<Value = Vec<Order>>, test: impl Fn(&[Order])) {
    let config = Config { cases: 400, failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..Config::default() };
    let outcome = TestRunner::new(config).run(&orders, |orders| {
        test(&orders);
        Ok(())
    });
    outcome.unwrap();
}

fn run(program: &Loaded, orders: &[Order]) -> Result<Value, Error> {
    let pair = |rest, first| Value::data(Constructor::PAIR, [Value::nat(first), rest]);
    let orders = orders.iter().map(|&(kind, a, b, x)| [b, a, kind].into_iter().fold(x.value(), pair));
    program.call("start", &[Value::list(orders)])
}

/// The vector and those that were kept, or the position of the element that fails a cast.
fn model(orders: &[Order]) -> Result<Vec<Vec<Element>>, usize> {
    let (mut xs, mut kept) = (Vec::new(), Vec::new());
    for &(kind, a, b, x) in orders {
        let (n, a, b) = (xs.len(), a as usize, b as usize);
        match kind {
            0 => xs.insert(0, x),
            1 => xs.push(x),
            2 => xs.truncate(n.saturating_sub(a % 8)),
            3 => drop(xs.drain(..a % (n + 1))),
            4 => xs.rotate_left(a % (n + 1)),
            5 if n > 0 => drop(xs.drain(..1)),
            6 if n > 0 => xs[a % n] = x,
            7 if n > 0 => xs.swap(a % n, b % n),
            8 if n > 0 => xs.insert(0, xs[a % n]),
            9 if n > 0 => xs.push(xs[a % n]),
            10 | 11 => drop(xs.splice(..0, vec![x; a % 40])),
            12 | 13 => {
                let fails = |x: &Element| *x != Element::Unknown && matches!(x, Element::Nat(_)) != (kind == 12);
                xs.iter().position(fails).map_or(Ok(()), Err)?;
            }
            KEEP => kept.insert(0, xs.clone()),
            EXCHANGE if !kept.is_empty() => std::mem::swap(&mut xs, &mut kept[0]),
            _ => {}
        }
    }
    kept.insert(0, xs);
    Ok(kept)
}

#[test]
fn vectors_behave_like_rusts() {
    let program = load(DRIVER);
    let before = usage().bytes;
    check(orders(0..15u64), |orders| match (run(&program, orders), model(orders)) {
        (Ok(found), Ok(expected)) => {
            let expected = Value::list(expected.iter().map(|xs| Value::packed(xs.iter().map(|x| x.value()))));
            assert_eq!(found.to_string(), expected.to_string());
            assert_eq!(found, expected);
        }
        (Err(error), Err(position)) => assert!(error.to_string().contains(&format!("[{position}]")), "{error}"),
        (found, expected) => panic!("expected {expected:?}, found {found:?}"),
    });
    assert_eq!(usage().bytes, before);
}

/// The prelude's text of a function. In a program it takes the place of the prelude's, and is not built in.
fn definition(name: &str) -> String {
    let start = PRELUDE.find(&format!("pub fn {name}<")).unwrap();
    let text = PRELUDE[start..].split("\n\n").next().unwrap();
    text.replace("xs[i]", "get(xs, i, _)").replace("xs[j]", "get(xs, j, _)") + "\n"
}

#[test]
fn each_built_in_agrees_with_its_definition() {
    let definitions = ["get", "set", "swap", "push", "take", "drop", "split_at"].map(definition).concat();
    let indexing = "fn element<A, n: Nat>(xs: Vec(A, n), i: Nat where i < n) -> A";
    assert!(PRELUDE.contains(&format!("{indexing} {{ get(xs, i, _) }}")));
    let defined =
        format!("{}{definitions}{indexing} {{ get(xs, i, _) }}", DRIVER.replace("xs[a % n]", "element(xs, a % n)"));
    let programs = [load(DRIVER), load(&defined)];
    check(orders(prop_oneof![6 => 0..15u64, 1 => 15..22u64]), |orders| {
        let [built_in, defined] = programs.each_ref().map(|program| {
            let shown =
                |result: Result<Value, Error>| result.map(|it| it.to_string()).map_err(|it| it.message().to_owned());
            let (result, failures) = keep_going(|| run(program, orders));
            (shown(run(program, orders)), shown(result), failures.len())
        });
        assert_eq!(built_in, defined);
    });
}

#[test]
fn the_host_sees_an_array_as_conses() {
    let (program, before) = (load("fn same(n: Nat) -> Nat { n }"), usage().bytes);
    let (vector, mut seen) = (nats(5..8), Vec::new());
    let mut rest = &vector;
    while let View::Data(Constructor::CONS, [length, head, tail]) = rest.view() {
        seen.push(format!("{length} {head} {tail}"));
        rest = tail;
    }
    assert_eq!(seen, ["2 5 [6, 7]", "1 6 [7]", "0 7 []"]);
    let linked = Value::data(Constructor::CONS, [Value::omitted(), Value::nat(5), nats(6..8)]);
    assert!(linked == vector && linked != nats(5..9) && linked != nats(5..7));
    assert_eq!(Value::packed((0..20).filter(|n| n % 2 == 0).map(Value::nat)), nats((0..10).map(|n| 2 * n)));
    assert_eq!(Value::vector((0..10).map(Value::nat)), nats(0..10));
    drop((vector, linked));
    assert_eq!(program.at("same", 0), "0");
    assert_eq!(usage().bytes, before);
}
