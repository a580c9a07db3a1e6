//! Runs end in a value or a `Limit` error, whatever the size of the native stack.

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use grind_core::machine::{ErrorKind, HostFunction, Value, keep_going, usage, with_interrupt, with_steps};

use crate::{Loaded, load, load_with, nats, on_small_stack};

const COUNT: &str = "fn count(n: Nat) -> Nat { match n { 0 => 0, k + 1 => 1 + count(k) } }";

#[test]
fn a_step_limit_is_exact_and_nests() {
    let program = load(COUNT);
    let before = usage().steps;
    assert_eq!(with_steps(10_001, || program.at("count", 10_000)), "10000");
    assert_eq!(usage().steps - before, 10_001);
    assert_eq!(with_steps(10_000, || program.at("count", 10_000)), "the limit of 10000 steps was reached");
    let inner = with_steps(15, || [9, 9].map(|n| with_steps(100, || program.at("count", n))));
    assert_eq!(inner, ["9", "the limit of 15 steps was reached"]);
    assert_eq!(program.at("count", 100), "100");
}

#[test]
fn an_interrupt_ends_a_loop() {
    let flag = Arc::new(AtomicBool::new(false));
    let raised = flag.clone();
    let raise: HostFunction = Rc::new(move |arguments| {
        raised.store(true, Ordering::Relaxed);
        Ok(arguments[0].clone())
    });
    let text = "extern fn raise(n: Nat) -> Nat = raise;
                #[decreases(?)] fn spin(n: Nat) -> Nat { spin(raise(n)) }";
    let program = load_with(text, vec![("raise", raise)]);
    assert_eq!(with_interrupt(flag, || program.at("spin", 0)), "interrupted");
}

#[test]
fn a_constant_that_needs_itself_is_an_error_each_time() {
    let program = load("const knot: Nat = main(0) + 1; #[decreases(?)] fn main(n: Nat) -> Nat { knot }");
    for _ in 0..2 {
        assert_eq!(program.at("main", 0), "the recursion never ends: `knot` needs its own value");
    }
}

#[test]
fn recursion_is_not_on_the_native_stack() {
    on_small_stack(|| assert_eq!(load(COUNT).at("count", 2_000_000), "2000000"));
}

#[test]
fn deep_values_are_cast_met_compared_printed_and_dropped_on_a_small_stack() {
    const DEPTH: u64 = 30_000;
    on_small_stack(|| {
        let program = load(
            "data Left(A: Type) { Leaf, Node(Left(A), A) }
             fn left(n: Nat, last: ?) -> Left(?) { match n { 0 => last, k + 1 => Node(left(k, last), k) } }
             fn cast(n: Nat) -> Left(Nat) { left(n, Leaf) }
             fn bad(n: Nat) -> Left(Nat) { left(n, Node(Leaf, true)) }
             fn met(n: Nat) -> left(n, ?) === left(n, Leaf) { ? }
             fn nest(n: Nat) -> ? { match n { 0 => |x: Nat| x, k + 1 => { let inner = nest(k); |x: Nat| inner(x) } } }
             fn nested(n: Nat) -> Nat { nest(n)(7) }
             fn wrapped(n: Nat) -> Nat { length((replicate(n, |x: Nat| x) as ?) as Vec(Int -> ?, ?)) }
             fn same(xs: Vec(Int, ?)) -> Vec(Nat, ?) { xs as ? }",
        );
        let tree = || program.call("cast", &[Value::nat(DEPTH)]).unwrap();
        assert!(tree() == tree());
        assert!(tree().to_string().ends_with("29998), 29999)"));
        assert!(program.at("bad", DEPTH).ends_with("expected `Nat`, found `Bool`"));
        assert_eq!(program.at("met", DEPTH), "refl");
        assert_eq!(program.at("nested", DEPTH), "7");
        assert_eq!(program.at("wrapped", DEPTH), "30000");
        assert!(program.call("same", &[nats(0..DEPTH)]).unwrap() == nats(0..DEPTH));
    });
}

#[test]
fn shared_values_are_compared_as_graphs() {
    let program = load(
        "data Tree { Leaf, Fork(Tree, Tree) }
         #[decreases(?)] fn full(n: Nat) -> Tree { match n { 0 => Leaf, k + 1 => { let half = full(k); Fork(half, half) } } }
         fn same(n: Nat) -> full(n) === full(n + 0) { ? }",
    );
    assert_eq!(program.at("same", 100), "refl");
}

#[test]
fn casts_that_compute_types_that_cast_end_in_a_limit() {
    on_small_stack(|| {
        let program = load(
            "const size: ? = |own, k| { let empty = (((|x| []) as ?) as ((x: Nat) -> Vec(Nat, own(own, x))))(k); 0 };
             fn again(k: Nat) -> Nat { size(size, k) }",
        );
        assert_eq!(program.call("again", &[Value::nat(1)]).unwrap_err().kind(), ErrorKind::Limit);
    });
}

#[test]
fn recursion_through_rust_goes_deep_and_ends_in_a_limit() {
    fn bouncing() -> Rc<OnceCell<Loaded>> {
        let program = Rc::new(OnceCell::<Loaded>::new());
        let own = Rc::downgrade(&program);
        let back: HostFunction =
            Rc::new(move |arguments| own.upgrade().unwrap().get().unwrap().call("forth", arguments));
        let text = "extern fn back(n: Nat) -> Nat = back;
                    fn forth(n: Nat) -> Nat { match n { 0 => 0, k + 1 => 1 + back(k) } }";
        program.get_or_init(|| load_with(text, vec![("back", back)]));
        program
    }
    let runaway = || {
        let error = bouncing().get().unwrap().call("forth", &[Value::nat(u64::MAX)]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
    };
    assert_eq!(bouncing().get().unwrap().at("forth", 30), "30");
    runaway();
    if cfg!(target_os = "linux") {
        on_small_stack(runaway);
    }
}

#[test]
fn a_loop_that_keeps_failing_ends_in_a_limit() {
    let program = load("#[decreases(?)] fn spin(n: Nat) -> Nat { let failed = n - 1; spin(n) }");
    let (result, failures) = keep_going(|| program.at("spin", 0));
    assert_eq!((result.as_str(), failures.len()), ("the limit of 100000 failures was reached", 100_000));
}
