//! The edges of the representation: numbers that do not fit a word, wide cells, and many registers.

use grind_core::machine::{ErrorKind, Value, View};
use num_bigint::BigInt;

use crate::load;

/// Each side of every boundary between representations.
fn wholes() -> impl Iterator<Item = i128> + Clone {
    [0, 1 << 31, 1 << 32, 1 << 61, 1 << 63, 1 << 64].into_iter().flat_map(|edge| [-edge - 1, -edge, edge - 1, edge])
}

fn whole(number: i128) -> Value {
    u64::try_from(number).map_or_else(|_| Value::int(number as i64), Value::nat)
}

#[test]
fn arithmetic_is_exact_or_fails() {
    type Operator = fn(i128, i128) -> Option<i128>;
    let operators: [(&str, Operator); 5] = [
        ("+", i128::checked_add),
        ("-", i128::checked_sub),
        ("*", i128::checked_mul),
        ("/", i128::checked_div),
        ("%", i128::checked_rem),
    ];
    let (lowest, highest) = (i128::from(i64::MIN), i128::from(u64::MAX));
    for (ty, range) in [("Nat", 0..=highest), ("Int", lowest..=i64::MAX.into()), ("?", lowest..=highest)] {
        for (symbol, exact) in operators {
            let program = load(&format!(
                "fn f(a: {ty}, b: {ty}) -> {ty} {{ a {symbol} b }}
                 fn less(a: {ty}, b: {ty}) -> Bool {{ if a < b {{ true }} else {{ false }} }}"
            ));
            let operands = wholes().filter(|number| range.contains(number));
            for (a, b) in operands.clone().flat_map(|a| operands.clone().map(move |b| (a, b))) {
                let expected = exact(a, b).filter(|result| range.contains(result)).map(whole);
                let result = program.call("f", &[whole(a), whole(b)]).map_err(|error| error.kind());
                assert_eq!(result, expected.ok_or(ErrorKind::Arithmetic), "{a} {symbol} {b} at {ty}");
                assert_eq!(program.call("less", &[whole(a), whole(b)]).unwrap(), Value::bool(a < b));
            }
        }
    }
}

#[test]
fn every_exponent_of_a_float_survives() {
    let program = load("fn twice(x: Float) -> Float { x + x }");
    for bits in (0..1 << 12).flat_map(|high: u64| [high << 52, high << 52 | 0xF_FFFF_FFFF_FFFF]) {
        let float = f64::from_bits(bits);
        assert!(matches!(Value::float(float).view(), View::Float(same) if same.to_bits() == bits));
        assert_eq!(program.call("twice", &[Value::float(float)]).unwrap(), Value::float(float + float));
    }
}

#[test]
fn large_numbers_match_and_index() {
    let program = load(
        "fn kind(n: Nat) -> Nat { match n { 18446744073709551615 => 1, 4294967296 => 2, _ => 3 } }
         fn above(n: Nat) -> Nat { match n { k + 1 => k, 0 => 0 } }
         fn last(n: Nat) -> Fin(n + 1) { FZ }
         fn recast(n: Nat) -> Fin(n) { last(n - 1) as ? }",
    );
    assert_eq!([u64::MAX, 1 << 32, 0].map(|n| program.at("kind", n)), ["1", "2", "3"]);
    assert_eq!(program.at("above", 1 << 61), ((1u64 << 61) - 1).to_string());
    assert_eq!(program.at("recast", u64::MAX), "FZ");
}

#[test]
fn an_overflow_in_a_type_is_exact_and_is_kept_for_types_alone() {
    let doubles: String = (0..100).map(|i| format!("const c{}: Nat = c{i} + c{i};", i + 1)).collect();
    let program = load(&format!(
        "#[decreases(?)] fn square(n: Nat) -> Nat {{ n * n }}
         const c0: Nat = square(4294967296);
         {doubles}
         fn in_type(n: Nat) -> Vec(Nat, c100 / c99) {{ replicate(n, n) }}
         fn in_value(n: Nat) -> Nat {{ c0 }}"
    ));
    assert_eq!(program.at("in_type", 2), "[2, 2]");
    assert!(program.at("in_type", 1).contains("expected 2, found 1"));
    assert_eq!(program.at("in_value", 1), "overflow: `4294967296 * 4294967296` does not fit in `Nat`");
}

#[test]
fn arithmetic_in_a_type_is_exact() {
    let (lowest, highest) = (i128::from(i64::MIN), i128::from(u64::MAX));
    for (ty, range) in [("Nat", 0..=highest), ("Int", lowest..=i64::MAX.into()), ("?", lowest..=highest)] {
        let program = load(&format!(
            "fn less(a: {ty}, b: {ty}, c: {ty}, ok: a * b < c * c + a === true) -> Unit {{ () }}
             fn divides(a: {ty}, b: {ty}, ok: (a * a * b + a) / b * b + (a * a * b + a) % b - a === a * b * a) -> Unit {{ () }}"
        ));
        let call = |name, numbers: &[i128]| {
            let arguments: Vec<_> = numbers.iter().copied().map(whole).chain([Value::omitted()]).collect();
            program.call(name, &arguments).map(drop).map_err(|error| error.kind())
        };
        let operands = wholes().filter(|number| range.contains(number));
        for (a, b) in operands.clone().flat_map(|a| operands.clone().map(move |b| (a, b))) {
            assert_eq!(call("divides", &[a, b]), if b == 0 { Err(ErrorKind::Arithmetic) } else { Ok(()) });
            for c in [a, b] {
                let holds = BigInt::from(a) * b < BigInt::from(c) * c + a;
                assert_eq!(call("less", &[a, b, c]), holds.then_some(()).ok_or(ErrorKind::Cast), "{a} {b} {c} at {ty}");
            }
        }
    }
}

#[test]
fn a_tail_call_permutes_and_repeats_its_arguments() {
    let program = load(
        "fn turn(n: Nat, a: Str, b: Str, c: Str, d: Str) -> Vec(Str, 4) {
             match n { 0 => [a, b, c, d], k + 1 => turn(k, b, c, a, a) }
         }
         fn main(n: Nat) -> Vec(Str, 4) { turn(n, \"a\", \"b\", \"c\", \"d\") }",
    );
    assert_eq!(program.at("main", 2), r#"["c", "a", "b", "b"]"#);
}

#[test]
fn cells_and_functions_may_be_wide() {
    let each = |item: &dyn Fn(usize) -> String| (0..40).map(item).collect::<String>();
    let program = load(&format!(
        "struct Wide {{ {} }}
         fn main(n: Nat) -> Str {{
             {}
             let make = |_: Nat| Wide {{ {} }};
             match make(0) {{ Wide {{ f0, f39, .. }} => if n == 0 {{ head(f0) }} else {{ head(f39) }} }}
         }}",
        each(&|i| format!("f{i}: Vec(Str, 1), ")),
        each(&|i| format!("let f{i} = replicate(1, \"{i}\"); ")),
        each(&|i| format!("f{i}, ")),
    ));
    let before = grind_core::machine::usage().bytes;
    assert_eq!([0, 1].map(|n| program.at("main", n)), ["\"0\"", "\"39\""]);
    assert_eq!(grind_core::machine::usage().bytes, before);
}
