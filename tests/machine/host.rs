//! Values that Rust builds, and functions that it supplies.

use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;

use grind_core::machine::{Error, ErrorKind, HostFunction, Value, keep_going};

use crate::{load, load_with, nats};

#[test]
fn indices_are_read_off_the_arguments() {
    let program = load(
        "pub struct Matrix(r: Nat, c: Nat) { rows: Vec(Vec(Nat, c), r) }
         fn shape<r: Nat, c: Nat>(m: Matrix(r, c)) -> Pair(Nat, Nat) { (r, c) }
         fn half<n: Nat>(xs: Vec(Nat, 2 * n + 1)) -> Nat { n }",
    );
    let shape = |widths: &[u64]| {
        let matrix = program.data("Matrix", 0, [Value::vector(widths.iter().map(|width| nats(0..*width)))]);
        program.call("shape", &[Value::omitted(), Value::omitted(), matrix])
    };
    assert_eq!(shape(&[2, 2, 2]).unwrap().to_string(), "(3, 2)");
    assert_eq!(shape(&[]).unwrap().to_string(), "(0, ?)");
    let ragged = shape(&[2, 2, 1]).unwrap_err();
    assert_eq!(ragged.notes(), ["`m.rows[2]` has type `Vec(Nat, 1)`, not `Vec(Nat, 2)`: expected length 2, found 1"]);

    let half = |length| program.call("half", &[Value::omitted(), nats(0..length)]).map_err(|error| error.kind());
    assert_eq!([5, 4, 0].map(half), [Ok(Value::nat(2)), Err(ErrorKind::Cast), Err(ErrorKind::Cast)]);
}

#[test]
fn what_rust_builds_is_checked_even_at_type_unknown() {
    let program = load(
        "pub struct Range { lo: Nat, hi: Nat, ordered: lo <= hi === true }
         pub data Tree: Nat -> Type { Leaf -> Tree(0), Fork<m: Nat, n: Nat>(Tree(m), Tree(n)) -> Tree(m + n + 1) }
         fn take(x: ?) -> ? { x }
         fn size<n: Nat>(tree: Tree(n)) -> Nat { n }",
    );
    let range = |lo, hi| program.data("Range", 0, [lo, hi, Value::omitted()]);
    let take = |value| program.call("take", &[Value::vector([value].into_iter())]).map_err(|it| it.to_string());
    assert_eq!(
        take(range(Value::nat(1), Value::nat(2))).unwrap().to_string(),
        "[Range { lo: 1, hi: 2, ordered: refl }]"
    );
    assert!(take(range(Value::nat(3), Value::nat(2))).unwrap_err().contains("`3 <= 2 === true` is false"));
    assert!(take(range(Value::str("a"), Value::nat(2))).unwrap_err().contains("`x[0].lo` is `\"a\"`"));

    let leaf = || program.data("Tree", 0, []);
    let fork = |left, right| program.data("Tree", 1, [Value::omitted(), Value::omitted(), left, right]);
    let tree = fork(fork(leaf(), leaf()), fork(leaf(), leaf()));
    assert_eq!(program.call("size", &[Value::omitted(), tree]).unwrap(), Value::nat(3));
}

#[test]
fn a_value_crosses_only_to_the_same_declaration() {
    let declare = |other: &str, size: u64| {
        load(&format!(
            "{other} const size: Nat = {size}; data Box {{ Full(Vec(Nat, size), Nat -> Nat) }}
             fn make(n: Nat) -> Box {{ Full(replicate(size, n), |x| x + n) }}
             fn open(b: Box) -> Nat {{ match b {{ Full(_, f) => f(1) }} }}"
        ))
    };
    let value = [declare("", 1).call("make", &[Value::nat(5)]).unwrap()];
    assert_eq!(declare("pub data Other { A, B }", 1).call("open", &value).unwrap(), Value::nat(6));
    let error = declare("", 2).call("open", &value).unwrap_err();
    assert!(error.to_string().contains("from a different declaration of that name"), "{error}");
}

#[test]
fn a_function_that_leaves_keeps_its_type() {
    let program = load("fn adder(n: Nat) -> Nat -> Nat -> Nat { |x, y| x + y + n }");
    let add = program.call("adder", &[Value::nat(1)]).unwrap();
    assert_eq!(add.call(&[Value::nat(2)]).unwrap().call(&[Value::nat(3)]).unwrap(), Value::nat(6));
    let error = add.call(&[Value::nat(2), Value::int(-3)]).unwrap_err();
    assert_eq!(error.message(), "a function's argument has the wrong type: expected `Nat`, found the number -3");
}

#[test]
fn a_rust_function_may_lie_fail_or_panic() {
    let rust: HostFunction = Rc::new(|arguments| match arguments[0].to_string().as_str() {
        "1" => Err(Error::external("broken".into())),
        "2" => panic!("in the extern"),
        _ => Ok(nats(0..3)),
    });
    let text = "extern fn make(n: Nat) -> Vec(Nat, n) = make;\nfn main(n: Nat) -> Nat { 1 + length(make(n)) }";
    let program = load_with(text, vec![("make", rust)]);
    assert_eq!(program.at("main", 0), "the result of `make` does not have type `Vec(Nat, 0)`: expected 0, found 3");
    let error = program.call("main", &[Value::nat(1)]).unwrap_err();
    assert_eq!((error.kind(), error.to_string().as_str()), (ErrorKind::Extern, "test.grind:1:11: broken"));
    assert!(panic::catch_unwind(AssertUnwindSafe(|| keep_going(|| program.at("main", 2)))).is_err());
    assert_eq!(program.at("main", 3), "4");
    assert!(program.call("main", &[Value::nat(1)]).is_err(), "the panic has ended `keep_going`");
}

#[test]
fn a_failure_in_the_prelude_is_placed_at_the_call() {
    let program = load("fn main(n: Nat) -> Int {\n    to_int(n)\n}");
    let error = program.call("main", &[Value::nat(u64::MAX)]).unwrap_err();
    assert_eq!((error.kind(), error.location().unwrap().line), (ErrorKind::Arithmetic, 2));
}

#[test]
fn an_unknown_value_tells_where_it_was_written() {
    let program = load("fn main(n: Nat) -> Nat {\n    let open: Nat = ?;\n    if open < n { 1 } else { 2 }\n}");
    let error = program.call("main", &[Value::nat(1)]).unwrap().mismatch("`u64`");
    assert_eq!((error.kind(), error.location().unwrap().to_string().as_str()), (ErrorKind::Unknown, "test.grind:2:21"));
}

#[test]
fn while_keeping_going_indices_that_disagree_spoil_the_arguments_that_have_them() {
    let program = load(
        "fn first<n: Nat>(a: Vec(Nat, n), b: Vec(Nat, n)) -> ? { a }
         fn ignore<n: Nat>(a: Vec(Nat, n), long: 1 < n === true) -> Nat { n }
         fn conflict(k: Nat) -> ? { first([k] as ?, [k, k] as ?) }
         fn unproved(k: Nat) -> Nat { ignore([k] as ?, ?) }",
    );
    for (name, expected) in [("conflict", "℧"), ("unproved", "1")] {
        let (result, failures) = keep_going(|| program.at(name, 0));
        assert_eq!((result.as_str(), failures.len()), (expected, 1));
    }
}
