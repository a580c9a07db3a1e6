//! `grind test`.

use crate::{folder, grind, grind_in};

const TYPES: &str = "
data Ty { Number, Truth }
data Expr: Ty -> Type {
    Lit(Nat) -> Expr(Number),
    Even(Expr(Number)) -> Expr(Truth),
    If<t: Ty>(Expr(Truth), Expr(t), Expr(t)) -> Expr(t),
}
data Tree: Nat -> Type { Leaf -> Tree(0), Node<l: Nat, r: Nat>(Tree(l), Int, Tree(r)) -> Tree(l + r + 1) }
data Light { Leaf, Lit { by: Str } }
struct Range { low: Nat, high: Nat where low <= high && high < 65536 }
fn depth<t: Ty>(e: Expr(t)) -> Nat { match e { If(_, a, b) => 1 + max(depth(a), depth(b)), _ => 0 } }
fn is_sorted<n: Nat>(xs: Vec(Nat, n)) -> Bool { match xs { [] => true, [x, rest @ ..] => rest.all(|y| x <= y) && is_sorted(rest) } }
";

/// Each function is called `f`, and has this smallest call.
const FAILING: &[(&str, &str)] = &[
    (
        "pub fn f<n: Nat>(xs: Vec(Float, n + 1)) -> Vec(Float, n) { tail(xs).filter(|x| x < xs[0] || x > xs[0]) }",
        "f([0.0, 0.0])",
    ),
    ("pub fn f<n: Nat>(xs: Vec(Float, n)) -> Vec(Float, n) { xs.filter(|x| x < 0.0 || x >= 0.0) }", "f([0.0 / 0.0])"),
    (
        "pub fn f(r: Range, p: Nat where r.low <= p && p <= r.high) -> (k: Nat where k < 1024) { p }",
        "f(Range { low: 0, high: 1024 }, 1024)",
    ),
    (
        "pub fn f<h: Nat>(w: Nat, v: Vec(Nat, w * h), x: Nat where x <= w, y: Nat where y < h) -> Nat { v[y * w + x] }",
        "f::<1>(0, [], 0, 0)",
    ),
    (
        "pub fn f<A, n: Nat>(xs: Vec(A, n), keep: A -> Bool) -> Vec(A, n) { xs.filter(keep) }",
        "f::<Nat, 1>([0], |x0| false)",
    ),
    (
        "pub fn f(s: Str, o: Option(List(Str))) -> Unit { assert!(s != \"magic\" || o.is_none()); }",
        "f(\"magic\", Some([]))",
    ),
    ("pub fn f(i: Int, xs: Vec(Nat, ?)) -> Nat { if i < -4000000000 { head(xs) } else { 0 } }", "f(-4000000001, [])"),
    ("#[test] fn f(n: Nat, i: Fin(n)) -> Bool { match i { FS(FS(FZ)) => false, _ => true } }", "f(3, FS(FS(FZ)))"),
    ("#[test] fn f(light: Light) -> Bool { light == Light::Leaf }", "f(Light::Lit { by: \"\" })"),
    (
        "#[test] fn f<n: Nat>(xs: Vec(Nat, n) where is_sorted(xs), long: n === 7) -> Bool { xs[6] < 2 }",
        "f::<7>([0, 0, 0, 0, 0, 0, 2], ?)",
    ),
    ("#[test] fn f<t: Ty>(e: Expr(t)) -> Bool { depth(e) < 2 }", ""),
    ("#[test] fn f(tree: Tree(9)) -> Bool { match tree { Node(_, x, _) => x > -3 } }", ""),
];

#[test]
fn a_failure_is_shrunk_to_a_call_that_the_repl_takes() {
    for (number, (function, smallest)) in FAILING.iter().enumerate() {
        let folder = folder(&format!("testing-{number}"), &[("a.grind", format!("{TYPES}{function}").as_bytes())]);
        let answer = grind_in(&folder, &["test", "a.grind"], b"");
        assert_eq!(answer.code, Some(3), "{function}: {answer:?}");
        let call = answer.stdout.lines().next().unwrap().strip_prefix("f: fails on ").unwrap();
        assert!(smallest.is_empty() || call == *smallest, "{function}: {call}");
        let pasted = grind_in(&folder, &["repl", "a.grind"], call.as_bytes());
        match function.starts_with("#[test]") {
            true => assert_eq!((pasted.stdout.trim(), &*pasted.stderr), ("false", ""), "{call}"),
            false => assert_eq!(pasted.stderr.lines().next(), answer.stderr.lines().next(), "{call}"),
        }
    }
}

#[test]
fn a_seed_fixes_the_output() {
    let program = format!("{TYPES}{}", FAILING[FAILING.len() - 1].0);
    let [first, again, other] = ["1", "1", "2"].map(|seed| {
        let counting = "pub fn sum(xs: Vec(Nat, ?)) -> Nat { xs.fold(0, |a, b| a + b) }";
        grind(&["test", "-", "--seed", seed, "--cases", "900"], format!("{program}{counting}")).stdout
    });
    assert!(first == again && first != other, "{first}{other}");
}

#[test]
fn what_is_no_counterexample_is_reported_apart() {
    let program = "
        extern fn outside(n: Nat) -> Nat = outside;
        pub fn proved(n: Nat) -> Nat { n - 1 }
        pub fn guarded(xs: Vec(Nat, ?), i: Nat where i < len(xs)) -> Nat { xs[i] }
        pub fn sum(xs: Vec(Nat, ?)) -> Nat { xs.fold(0, |a, b| a + b) }
        #[decreases(?)] pub fn spin(n: Nat) -> Nat { if n == 3 { spin(n) } else { 0 } }
        pub fn loose(x: ?) -> Nat { x }
        pub fn never(n: Nat where n * n == 2, xs: Vec(Nat, ?)) -> Nat { 0 }
        pub fn calls(n: Nat) -> Nat { if n > 1 { outside(n) } else { n } }
        pub fn rare(n: Nat, xs: Vec(Nat, ?)) -> Nat { if n % 99991 == 7 && n > 7 { head(xs) } else { 0 } }";
    let answer = grind(&["test", "-", "--steps", "5000"], program);
    assert_eq!((answer.code, &*answer.stderr), (Some(0), ""), "{}", answer.stdout);
    for expected in [
        "guarded: 500 calls passed\n",
        "overflowed, such as sum([",
        "did not end, such as spin(3): the limit of 5000 steps was reached",
        "loose: not tested: cannot generate `x`, which needs a value of type `?`",
        "never: not tested: found no arguments that pass their own tests",
        "stopped at an extern, such as calls(2)",
        "<stdin>:10:89: no input reached: cast from `Vec(Nat, ?)`",
        "8 functions: 0 failed, 5 passed, 2 not tested, 1 proved",
    ] {
        assert!(answer.stdout.contains(expected), "{expected}\n{}", answer.stdout);
    }
}

#[test]
fn among_several_files_a_function_has_its_place() {
    let program = b"pub fn f(n: Nat) -> Nat { (n as ?) as Nat }";
    let folder = folder("testing-several", &[("a.grind", program), ("b.grind", program)]);
    let answer = grind_in(&folder, &["test", "a.grind", "b.grind"], b"");
    let expected = "a.grind:1:8: f: 500 calls passed\nb.grind:1:8: f: 500 calls passed\n";
    assert!(answer.stdout.starts_with(expected), "{answer:?}");
}

#[test]
fn mistakes_are_errors() {
    grind(&["test", "-"], "fn f() -> Nat { true }").assert_fails(1, "mismatched");
    grind(&["test", "-"], "#[test] pub fn f() -> Bool { true }").assert_fails(1, "`#[test]` belongs on a `fn`");
    grind(&["test", "-", "--cases", "0"], "").assert_fails(2, "--cases");
}
