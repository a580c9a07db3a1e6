//! Inferred terms that are hard on the kernel, which must accept them all the same. The oracle does not.

use grind_core::stack::on_large_stack;

use crate::generated::{accept, load};

#[track_caller]
pub fn assert_proved(text: &str) {
    let refusal = on_large_stack(|| accept(&load(&format!("#![deny(unknown)] {text}"))).err());
    assert!(refusal.is_none(), "{refusal:?}");
}

const HELPERS: &str = "
    fn id<A>(x: A) -> A { x }
    fn f(x: Nat) -> Nat { match x { 0 => 1, k + 1 => f(k) } }
    fn ack(m: Nat, n: Nat) -> Nat {
        match (m, n) { (0, _) => n + 1, (j + 1, 0) => ack(j, 1), (j + 1, k + 1) => ack(j, ack(m, k)) }
    }";

/// Each call is bound by a `let`, whose inferred type is the callee's result with the arguments put in.
#[track_caller]
fn assert_calls_proved(callee: &str, calls: &[(&str, &str)]) {
    for (parameters, call) in calls {
        assert_proved(&format!("{HELPERS} {callee} fn user({parameters}) -> Nat {{ let r = {call}; 0 }}"));
    }
}

#[test]
fn a_match_on_a_number_is_copied_with_a_computation_for_it() {
    assert_calls_proved(
        "fn g(n: Nat, m: Nat, v: Vec(Nat, n + m)) -> (match n { 0 => Unit, k + 1 => head(v) === 0 }) -> Nat { |x| 0 }",
        &[
            ("", "g(0, 0, [])"),
            ("", "id(g(2, 1, [1, 2, 3]))"),
            ("a: Nat, b: Nat, w: Vec(Nat, 2 * a + b)", "g(a + b, a, w)"),
            ("a: Nat, w: Vec(Nat, 2 * a + 1)", "g(a + a, 1, w)"),
            ("a: Nat, w: Vec(Nat, a * a)", "id(g(a * a, 0, w))"),
            ("a: Nat, w: Vec(Nat, a - 1)", "g(a - 1, 0, w)"),
            ("a: Nat, w: Vec(Nat, f(a) + 1)", "g(1 + f(a), 0, w)"),
        ],
    );
}

#[test]
fn a_match_on_a_condition_is_copied_with_a_computation_for_it() {
    assert_calls_proved(
        "fn V(b: Bool) -> Type { if b { Nat } else { Unit } }
        fn g(b: Bool, v: V(b)) -> (if b { v === 0 } else { v === () }) -> Nat { |x| 0 }",
        &[("", "g(1 < 0, ())"), ("n: Nat, v: V(n != 3)", "g(n != 3, v)"), ("a: Bool, v: V(a && !a)", "g(a && !a, v)")],
    );
}

#[test]
fn a_match_on_a_proof_is_copied_with_computations_for_its_sides() {
    let callee = "fn g<K: Type(1)>(F: K -> Type, a: K, b: K, p: a === b, v: F(a), w: F(b))
        -> (match p { refl => v === w }) -> Nat { |x| 0 }";
    let cases = [("f(x)", "f(y)"), ("x", "f(x)"), ("f(x)", "f(f(x))"), ("1", "2"), ("x + y", "2 * f(x)")];
    for (left, right) in cases {
        let parameters = format!("x: Nat, y: Nat, p: {left} === {right}, v: Fin({left}), w: Fin({right})");
        assert_calls_proved(&callee.replace("(1)", ""), &[(&parameters, &format!("g(Fin, {left}, {right}, p, v, w)"))]);
    }
    for (left, right) in [("Nat", "Bool"), ("List(X)", "List(Y)"), ("List(X)", "List(List(X))")] {
        let parameters = format!("X: Type, Y: Type, p: {left} === {right}, v: {left}, w: {right}");
        assert_calls_proved(callee, &[(&parameters, &format!("g(|T| T, {left}, {right}, p, v, w)"))]);
    }
}

#[test]
fn a_hole_is_filled_by_a_copy() {
    assert_calls_proved(
        "fn g(n: Nat, v: Vec(Nat, n)) -> Vec(Nat, match n { 0 => 0, k + 1 => head(v) }) { replicate(_, 0) }
        fn size(n: Nat, v: Vec(Nat, n)) -> Nat { n }",
        &[
            ("a: Nat, w: Vec(Nat, f(a))", "size(_, g(f(a), w))"),
            ("a: Nat, w: Vec(Nat, f(a))", "Exists(_, g(f(a), w)) as Sigma(Nat, Vec(Nat))"),
            ("a: Nat, w: Vec(Nat, f(a))", "[Cons(1, g(f(a), w))]"),
        ],
    );
}

#[test]
fn what_elaboration_does_not_compute_the_kernel_does_not() {
    assert_calls_proved(
        "struct S { n: Nat, v: Vec(Nat, n), p: v === v }
        struct W { s: S, m: Vec(Nat, s.n) }
        fn s(k: Nat) -> S { match k { 0 => S { n: 0, v: [], p: refl }, j + 1 => S { n: 1, v: [j], p: refl } } }
        fn w(k: Nat) -> W { match k { 0 => W { s: s(0), m: [] }, _ => W { s: s(1), m: [0] } } }
        const big: Nat = ack(5, 5);",
        &[
            ("", "length(s(big).v) + length(w(big).m) + length(w(big).s.v)"),
            ("", "{ let r = s(ack(5, 5)); let p = r.p; length(id(r.v)) }"),
            ("", "match s(big) { S { v, .. } => length(v) }"),
            ("", "if big > 3 { 1 } else { 2 }"),
            ("v: Vec(Nat, ack(5, 5))", "id(v) as Vec(Nat, ack(5, 2 + 3))"),
            ("", "id(replicate(big + 1, 0))"),
            ("", "id(replicate(if big > 3 { 1 } else { 2 }, 0))"),
            ("", "{ let g = |x: Nat| ack(x, x); length(id(replicate(g(5), 0))) }"),
            ("", "length(Cons(1, replicate(big, 0) ++ replicate(big, 0)))"),
        ],
    );
}

#[test]
fn levels_are_found_for_a_function_that_lacks_arguments() {
    assert_proved(
        "fn large(p: 1 === 1) -> Type { let s = subst::<Nat, 1, 1>; s(|_| Type, p, Nat) }
        fn split(p: 1 === 1) -> Type { (subst::<Nat, 1, 1>)(|_| Type)(p)(Nat) }
        fn unexpected(p: 1 === 1) -> Type { (|u: Unit| subst::<Nat, 1, 1>)(())(|_| Type, p, Nat) }
        fn compared(p: subst::<Nat, 1, 1> === subst::<Nat, 1, 1>) -> Nat { 0 }
        fn bare() -> Type === Type -> Type === Type { sym }
        const unfolds: subst(|_| Type, refl as (1 === 1), Nat) = 3;",
    );
}

#[test]
fn two_towers_of_shared_types_are_compared_once() {
    let lets: String = (0..40).map(|n| format!("let p{0} = (p{n}, p{n}); let q{0} = (q{n}, q{n});", n + 1)).collect();
    assert_proved(&format!("fn towers<A>(p0: A, q0: A) -> Nat {{ {lets} length([p40, q40]) }}"));
}
