//! Proofs by arithmetic that are hard on the kernel, which must accept them all the same.

use super::inferred::assert_proved;

#[test]
fn a_costly_atom_is_not_computed() {
    assert_proved(
        "fn fib(n: Nat) -> Nat { match n { 0 => 0, 1 => 1, k + 2 => fib(k + 1) + fib(k) } }
        fn size() -> Nat { fib(60) }
        fn a(xs: Vec(Nat, fib(60)), i: Nat) -> Nat { if i < fib(60) { xs[i] } else { 0 } }
        fn b(i: Nat) -> (k: Nat where k <= size()) { if i < size() { i + 1 } else { 0 } }",
    );
    assert_proved(
        "fn fib(n: Nat) -> Nat { match n { 0 => 0, 1 => 1, k + 2 => fib(k + 1) + fib(k) } }
        fn h(x: Nat) -> Nat { if x < 5 { if fib(70) > 3 { let p: x < 6 = _; 1 } else { 0 } } else { 0 } }",
    );
}

#[test]
fn a_function_may_unfold_to_ifs_without_end() {
    assert_proved(
        "#[decreases(n)]
        fn log(n: Nat) -> (r: Nat where r >= 1) { 1 + (if n < 2 { 0 } else { log(n / 2) }) }
        fn use_it(n: Nat) -> log(n) > 0 { _ }
        fn other(n: Nat, m: Nat, p: log(n) < m) -> log(n) + 1 <= m { _ }
        const c: log(8) === 4 = refl;",
    );
    assert_proved(
        "#[decreases(n)]
        fn f(n: Nat) -> Nat { 1 + (if n < 2 { 0 } else { f(n / 2) }) }
        #[decreases(n)]
        fn g(n: Nat) -> Nat { 1 + (if n < 2 { 0 } else { g(n / 2) }) }
        fn h(n: Nat, p: f(n) < g(n)) -> f(n) + g(n) < 2 * g(n) { _ }",
    );
}

#[test]
fn a_call_is_kept_apart_from_what_it_unfolds_to() {
    assert_proved(
        "#[decreases(n)]
        fn tri(n: Nat) -> Nat { if n == 0 { 0 } else { n + tri(n - 1) } }
        fn g(n: Nat where n > 0) -> tri(n) >= n { let u: tri(n) === (if n == 0 { 0 } else { n + tri(n - 1) }) =
            refl; _ }",
    );
    assert_proved(
        "#[decreases(n)]
        fn tri(n: Nat) -> Nat { if n == 0 { 0 } else { n + tri(n - 1) } }
        fn g(n: Nat where n > 0) -> tri(n) >= n { let u: tri(n) == (if n == 0 { 0 } else { n + tri(n - 1) }) =
            refl; _ }",
    );
    assert_proved(
        "fn g(b: Bool, x: Nat, p: (if b { b } else { false }) == (if b { true } else { false }) && x > 2) -> x > 1
            { _ }
        fn h(b: Bool, x: Nat, y: Nat, p: (if b { if b { 1 } else { 2 } } else { 3 }) + x < (if b { 1 } else { 3 })
            + y) -> x < y { _ }",
    );
}

#[test]
fn operators_that_fail_or_cancel() {
    assert_proved(
        "fn g(a: Nat, b: Nat, p: a - b > 3) -> (a + 1) - (b + 1) > 2 || a < b { _ }
        fn h(a: Nat, p: (a + 3) - 1 > 5) -> a > 3 { _ }
        fn i(a: Nat, p: 0 * a + 7 / 2 < a) -> a > 3 { _ }
        fn j(a: Int, p: -7 / 2 < a) -> a > -3 { _ }
        fn k(a: Nat, p: a / 0 < 3) -> a / 0 < 4 { _ }
        fn l(p: 1 - 2 < 3) -> 1 - 2 < 4 { _ }
        fn m(a: Int, p: a < 9223372036854775807 + 5) -> a < 9223372036854775807 * 2 { _ }",
    );
}

#[test]
fn a_proof_is_copied_with_computations_for_its_variables() {
    assert_proved(
        "fn same<n: Nat>(xs: Vec(Nat, n), i: Nat where i < n) -> xs[i] === xs[i] { refl }
        fn use_it(a: Nat, b: Nat, xs: Vec(Nat, min(a, b)), i: Nat where i < a && i < b) -> xs[i] === xs[i] {
            same(xs, i) }
        fn two(xs: Vec(Nat, 3)) -> xs[1] === xs[1] { let p = same(xs, 1); p }
        fn three(xs: Vec(Nat, 3), j: Nat) -> Nat { if j < 2 { let p = same(xs, j + 1); let q = (p, p); 1 } else {
            0 } }",
    );
    assert_proved(
        "fn at<n: Nat>(xs: Vec(Nat, n), i: Nat) -> Nat { if i < n { xs[i] } else { 0 } }
        fn l<n: Nat>(xs: Vec(Nat, n), i: Nat) -> (if i < n { xs[i] } else { 0 }) === at(xs, i) { refl }
        fn u(xs: Vec(Nat, 3), j: Nat) -> Nat { let p = l(xs, j * 2); let q = l(xs, 1); let r = l(xs, 7); let s =
            (p, (q, r)); 0 }
        fn v(xs: Vec(Nat, 3)) -> Nat { let w = replicate(at(xs, 1), 0); let z = (w, w); length(w) }",
    );
    assert_proved(
        "fn l(n: Nat, xs: Vec(Nat, n), i: Nat) -> (match n { 0 => 0, k + 1 => if i < k { xs[i + 1] } else { xs[k] }
            }) >= 0 { refl }
        fn u(f: Nat -> Nat, xs: Vec(Nat, f(0)), j: Nat) -> Nat { let p = l(f(0), xs, j + 2); let q = (p, p); 0 }
        fn v(a: Nat, b: Nat, xs: Vec(Nat, a + b), j: Nat) -> Nat { let p = l(a + b, xs, j); let q = (p, p); 0 }
        fn w(a: Nat, b: Nat, xs: Vec(Nat, a - b), j: Nat) -> Nat { let p = l(a - b, xs, j); let q = (p, p); 0 }",
    );
    assert_proved(
        "fn l(b: Bool, xs: Vec(Nat, if b { 2 } else { 1 })) -> (if b { xs[1] } else { xs[0] }) >= 0 { refl }
        fn u(a: Nat, c: Nat, xs: Vec(Nat, if a < c { 2 } else { 1 })) -> Nat { let p = l(a < c, xs); let q = (p,
            p); 0 }",
    );
    assert_proved(
        "fn F(n: Nat) -> Type { if n > 0 { (i: Nat where i < n) } else { Unit } }
        fn G(n: Nat, v: Vec(Nat, n)) -> Type { if n > 0 { Vec(Nat, v[0]) } else { Unit } }
        fn a(k: Nat, v: Vec(Nat, k + 1), x: G(k + 1, v)) -> Nat { let y = (x, x); length(x) }
        fn b(x: F(3)) -> x < 3 { _ }
        fn H(n: Nat, v: Vec(Nat, n), b: Bool) -> Type { match n { 0 => Unit, _ => Vec(Nat, v[0]) } }
        fn c(k: Nat, v: Vec(Nat, k + 1), x: H(k + 1, v, true)) -> Nat { length(x) }
        fn K(n: Nat, v: Vec(Nat, n), b: Bool where !b || n > 0) -> Type { if b { Vec(Nat, v[0]) } else { Unit } }
        fn d(n: Nat where n > 0, v: Vec(Nat, n), x: K(n, v, true)) -> Nat { length(x) }",
    );
}

#[test]
fn subsets_pass_through_equations_and_indices() {
    assert_proved(
        "type Pos = (n: Nat where n > 0);
        fn T(n: Pos) -> Type { Vec(Nat, n - 1) }
        fn a(n: Pos, m: Pos, p: n === m, t: T(n)) -> T(m) { match p { refl => t } }
        fn b(n: Pos, t: T(n)) -> Nat { match n { 0 => 0, k + 1 => length(t) } }
        fn c(n: Nat, p: n > 0, t: T(n)) -> Nat { match n { 0 => 0, k + 1 => length(t) } }
        fn d(n: Nat where n > 0, m: Nat, p: n === m, t: T(n)) -> Nat { match p { refl => length(t) } }
        fn e(n: Nat where n > 0, m: Nat, p: m === n, t: T(n)) -> Nat { match p { refl => length(t) } }
        fn f(n: Pos, v: Vec(Nat, n), t: T(n)) -> Nat { match v { Nil => 0, Cons(_, _) => length(t) } }",
    );
    assert_proved(
        "fn T(n: Nat where n > 0) -> Type { Vec(Nat, n - 1) }
        fn a(n: Nat, m: Nat, p: n === m) -> Nat { if n > 0 { let f = |t: T(n)| match p { refl => length(t) }; 1 }
            else { 0 } }
        fn b(n: Nat, v: Vec(Nat, n)) -> Nat { if n > 0 { let f = |t: T(n)| match v { Nil => 0, Cons(_, _) =>
            length(t) }; 1 } else { 0 } }
        fn c(n: Nat, v: Vec(Nat, n), w: Vec(Nat, n)) -> Nat { if n > 1 { match v { Nil => 0, Cons(_, r) => r[0] +
            w[1] } } else { 0 } }",
    );
    assert_proved(
        "type Pos = (n: Nat where n > 0);
        data D: Pos -> Type { One -> D(1), More<n: Pos>(D(n)) -> D(n + 1) }
        fn size<n: Pos>(d: D(n)) -> (r: Nat where r == n) { match d { One => 1, More(e) => size(e) + 1 } }
        const x: D(2) = More(One);
        fn y() -> Nat { size(x) }",
    );
}

#[test]
fn functions_with_measures_unfold_in_types() {
    assert_proved(
        "#[decreases(n - i)]
        fn sum<n: Nat>(v: Vec(Nat, n), i: Nat) -> Nat { if i < n { v[i] + sum(v, i + 1) } else { 0 } }
        fn a(v: Vec(Nat, 2), w: Vec(Nat, sum(v, 0))) -> Nat { let p = (w, w); length(w) }
        fn b(v: Vec(Nat, 2)) -> sum(v, 0) === v[0] + v[1] { refl }
        fn c(v: Vec(Nat, 2), w: Vec(Nat, sum(v, 0) + 1)) -> Nat { length(tail(w)) }
        fn d(k: Nat, v: Vec(Nat, k + 1), w: Vec(Nat, sum(v, 0) + 1)) -> Nat { length(tail(w)) }
        #[decreases(n)]
        fn Tower(n: Nat) -> Type { if n == 0 { Nat } else { Option(Tower(n - 1)) } }
        fn e(k: Nat, t: Tower(k + 1)) -> Nat { match t { Some(x) => { let y = (x, x); 1 }, None => 0 } }
        #[decreases(n)]
        fn build(n: Nat) -> Vec(Nat, n) { if n == 0 { [] as _ } else { Cons(n, build(n - 1)) } }
        const f: build(2) === [2, 1] = refl;",
    );
}

#[test]
fn indices_are_equal_by_facts() {
    assert_proved(
        "fn a(n: Nat, k: Nat where k <= n, xs: Vec(Nat, n)) -> Vec(Nat, n - k + k) { xs }
        fn c(n: Nat, k: Nat where k <= n, xs: Vec(Vec(Nat, n - k + k), (2 * n) / 2)) -> Vec(Vec(Nat, n), n) { xs }
        fn d(a: Nat, b: Nat, f: Vec(Nat, min(a, b)) -> Vec(Nat, max(a, b))) -> Vec(Nat, min(b, a)) -> Vec(Nat,
            max(b, a)) { f }
        fn l(n: Nat, xs: Vec(Nat, n), p: n == n / 2) -> (xs as Vec(Nat, n / 2)) === (xs as Vec(Nat, n / 2)) { refl
            }
        fn m(a: Nat, b: Nat, xs: Vec(Nat, a * b), p: a * b == a * b / 2) -> Nat { let q = l(a * b, xs, p); let r =
            (q, q); 0 }
        fn o(xs: Vec(Nat, 0)) -> Nat { let q = l(0, xs, refl); let r = (q, q); 0 }
        fn q(n: Nat, m: Nat, xs: Vec((i: Nat where i < n), m), p: m == 3) -> Vec((i: Nat where i < n), 3) { xs as
            _ }
        fn r(n: Nat, m: Nat, e: n + 1 === 5, p: n == m) -> m + 1 === 5 { e as _ }",
    );
}

#[test]
fn panics_stand_in_types() {
    assert_proved(
        "fn g(x: Nat, p: x < x) -> Void { unreachable!() }
        fn h(x: Nat where false) -> Nat === Bool { unreachable!() }
        fn i(x: Nat where false) -> Nat { match h(x) { refl => 0 } }
        fn l(x: Nat where false) -> (unreachable!() as Nat) === (unreachable!() as Nat) { refl }
        fn m(x: Nat where false) -> (unreachable!() as Nat) + 1 > 0 { _ }
        fn n(x: Nat where false, v: Vec(Nat, unreachable!())) -> Nat { length(v) }
        fn o(x: Nat where false) -> (unreachable!() as Bool) { _ }",
    );
}

#[test]
fn shared_parts_of_a_formula_are_read_once() {
    let lets: String =
        (0..30).map(|k| format!("let x{} = if y < {k} {{ x{k} + x{k} }} else {{ x{k} }};", k + 1)).collect();
    assert_proved(&format!(
        "fn f(x0: Nat, y: Nat) -> Nat {{ {lets} if x30 < y {{ let p: x30 <= y = _; 1 }} else {{ 0 }} }}"
    ));
}
