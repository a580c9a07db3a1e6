//! Or-patterns, guards and early returns give terms of polynomial size, which are proved and run as they should.

use std::time::{Duration, Instant};

use grind_core::calculus::Definition;
use grind_core::stack::on_large_stack;

use crate::generated::{accept, load};
use crate::oracle::View;
use crate::product::{Machine, no_arguments};

const DATA: &str = "#![deny(unknown, partial)]
data Letter { A, B, C }
data Tree { Leaf, Left(Tree), Right(Tree) }
";

/// The size of `f` in a program whose `main` gives `value`.
fn size((text, value): (String, usize)) -> usize {
    let text = format!("{DATA}{text}");
    let program = accept(&load(&text)).unwrap_or_else(|error| panic!("{text}\n{error:?}"));
    let main = program.main.expect("it has a `main`");
    let found = Machine::load(&program, &[main]).call(main, &no_arguments(&program, main));
    assert_eq!(found.ok(), Some(View::leaf(value)), "{text}");
    let function = program.globals.iter().find(|it| &*it.declaration.name == "f").expect("it has an `f`");
    let Definition::Body(body, _) = &function.definition else { panic!("`f` has a body") };
    body.size()
}

/// With twice as many parts, the term is at most a little over four times as large.
fn assert_polynomial(program: impl Fn(usize) -> (String, usize) + Sync) {
    on_large_stack(|| {
        let (small, large) = (size(program(15)), size(program(30)));
        assert!(large <= 5 * small && large < 100_000, "15 parts give {small} nodes, and 30 give {large}");
    });
}

fn join(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

/// `f` of `count` parameters of type `ty`, which matches their tuple, and a `main` that passes `argument` for each.
fn wide(count: usize, ty: &str, arms: &str, argument: &str) -> String {
    let (parameters, names) = (join(count, ", ", |i| format!("x{i}: {ty}")), join(count, ", ", |i| format!("x{i}")));
    let arguments = vec![argument; count].join(", ");
    format!("fn f({parameters}) -> Nat {{ match ({names}) {{ {arms} }} }}\nfn main() -> Nat {{ f({arguments}) }}")
}

/// A tuple pattern with `pattern` at `position`, and `_` elsewhere.
fn only(count: usize, position: usize, pattern: &str) -> String {
    format!("({})", join(count, ", ", |i| if i == position { pattern } else { "_" }.into()))
}

#[test]
fn alternatives_in_each_component() {
    assert_polynomial(|n| (wide(n, "Letter", &format!("({}) => 1, _ => 0", vec!["A | B"; n].join(", ")), "B"), 1));
    assert_polynomial(|n| (wide(n, "Nat", &format!("({}) => 1, _ => 0", vec!["0 | 2..=5"; n].join(", ")), "4"), 1));
}

#[test]
fn alternatives_that_cover_without_a_wildcard() {
    assert_polynomial(|n| {
        let others = join(n, ", ", |i| format!("{} => {i}", only(n, i, "C")));
        (wide(n, "Letter", &format!("({}) => 99, {others}", vec!["A | B"; n].join(", ")), "A"), 99)
    });
}

#[test]
fn alternatives_that_bind_variables() {
    assert_polynomial(|n| {
        let pattern = join(n, ", ", |i| format!("(0, y{i}) | (y{i}, _)"));
        (wide(n, "(Nat, Nat)", &format!("({pattern}) => {}", join(n, " + ", |i| format!("y{i}"))), "(0, 2)"), 2 * n)
    });
}

#[test]
fn alternatives_that_span_two_fields() {
    assert_polynomial(|n| {
        let arms = format!("({}) => 1, _ => 0", vec!["(A, B) | (B, A | C)"; n].join(", "));
        (wide(n, "(Letter, Letter)", &arms, "(B, C)"), 1)
    });
}

#[test]
fn alternatives_inside_alternatives() {
    assert_polynomial(|n| {
        let pattern = (0..n).fold("Leaf".into(), |inner: String, _| format!("Leaf | Left({inner})"));
        let function = format!("fn f(t: Tree) -> Nat {{ match t {{ {pattern} => 1, _ => 0 }} }}");
        (format!("{function}\nfn main() -> Nat {{ f(Left(Left(Leaf))) }}"), 1)
    });
}

#[test]
fn arms_with_alternatives_inside_each_other() {
    for pattern in ["(A, _) | (_, A)", "(A | B, A | B)"] {
        assert_polynomial(|n| {
            let body = (0..n)
                .fold("1".into(), |inner: String, i| format!("match (x{i}, y{i}) {{ {pattern} => {inner}, _ => 0 }}"));
            let parameters = join(n, ", ", |i| format!("x{i}: Letter, y{i}: Letter"));
            (
                format!(
                    "fn f({parameters}) -> Nat {{ {body} }}\nfn main() -> Nat {{ f({}) }}",
                    vec!["B, A"; n].join(", ")
                ),
                1,
            )
        });
    }
}

#[test]
fn recursion_on_a_variable_of_alternatives() {
    assert_polynomial(|n| {
        let (parameters, names) = (join(n, ", ", |i| format!("x{i}: Letter")), join(n, ", ", |i| format!("x{i}")));
        let arm = format!("({}, Left(t) | Right(t)) => 1 + f({names}, t)", vec!["A | B"; n].join(", "));
        let function = format!("fn f({parameters}, tree: Tree) -> Nat {{ match ({names}, tree) {{ {arm}, _ => 0 }} }}");
        (format!("{function}\nfn main() -> Nat {{ f({}, Left(Right(Leaf))) }}", vec!["A"; n].join(", ")), 2)
    });
}

#[test]
fn guards_over_a_wide_tuple() {
    assert_polynomial(|n| {
        let arms = join(n, ", ", |i| format!("{} if y > {1} => y - {1}", only(n, i, "Some(y)"), n - i));
        (wide(n, "Option(Nat)", &format!("{arms}, _ => 0"), "Some(5)"), 1)
    });
}

#[test]
fn guards_that_keep_lengths_and_recursion() {
    assert_polynomial(|n| {
        let (parameters, names) = (join(n, ", ", |i| format!("x{i}: Bool")), join(n, ", ", |i| format!("x{i}")));
        let arm = |i| format!("({}, [y, rest @ ..]) if y > {i} => Cons(y - {i}, f({names}, rest))", only(n, i, "true"));
        let body = format!("match (({names}), ys) {{ {}, (_, [_, ..]) => ys, (_, []) => [] }}", join(n, ", ", arm));
        let function = format!("fn f<n: Nat>({parameters}, ys: Vec(Nat, n)) -> Vec(Nat, n) {{ {body} }}");
        (format!("{function}\nfn main() -> Nat {{ f(false, {}, [5, 8])[1] }}", vec!["true"; n - 1].join(", ")), 7)
    });
}

#[test]
fn nested_early_returns_in_sequence() {
    let statements: [fn(usize) -> String; 4] = [
        |i| format!("if a > {i} {{ if b == {i} {{ return a - {i}; }} }}"),
        |i| format!("match (a, b) {{ (1.., {i}) if a > {i} => return a - {i}, _ => {{}} }}"),
        |i| format!("if let (Some({i}), true) = (Some(b), a > {i}) {{ return a - {i}; }}"),
        |i| format!("let c = if b != {i} {{ 1 }} else if a > {i} {{ return a - {i} }} else {{ 2 }};"),
    ];
    for statement in statements {
        assert_polynomial(|n| {
            let body = format!("if a >= n {{ return 0; }} {} xs[a]", join(n, " ", statement));
            let function = format!("fn f<n: Nat>(xs: Vec(Nat, n), a: Nat, b: Nat) -> Nat {{ {body} }}");
            (format!("{function}\nfn main() -> Nat {{ f([7; 20], 14, 12) + f([7; 20], 3, 12) }}"), 9)
        });
    }
}

#[test]
fn early_returns_inside_each_other() {
    assert_polynomial(|n| {
        let body = (0..n).fold("99".into(), |inner: String, i| {
            format!("match (x{i}, y{i}) {{ (A, B) => return {i}, _ => {inner} }}")
        });
        let parameters = join(n, ", ", |i| format!("x{i}: Letter, y{i}: Letter"));
        (
            format!("fn f({parameters}) -> Nat {{ {body} }}\nfn main() -> Nat {{ f({}) }}", vec!["A, C"; n].join(", ")),
            99,
        )
    });
}

#[test]
fn alternatives_that_overlap_under_a_guard() {
    assert_polynomial(|n| {
        let arms = format!("({}) if x0 > 1 => 1, _ => 0", vec!["1 | ..5"; n].join(", "));
        (wide(n, "Nat", &arms, "1"), 0)
    });
}

const OPTIONS: &str = "(Option(Nat), Option(Nat))";

/// A tuple whose components each bind one side or the other, and the sum of its variables.
fn either_side(count: usize) -> (String, String) {
    let pattern = join(count, ", ", |i| format!("(Some(y{i}), _) | (_, Some(y{i}))"));
    (format!("({pattern})"), join(count, " + ", |i| format!("y{i}")))
}

#[test]
fn a_guard_after_alternatives_that_overlap_and_bind() {
    // The last component changes first, so the first sum that is large enough has the right side of the last three.
    assert_polynomial(|n| {
        let (pattern, sum) = either_side(n);
        let arms = format!("{pattern} if {sum} > {n} + 2 => 100 * y0 + 10 * y{} + y{}, _ => 0", n - 4, n - 3);
        (wide(n, OPTIONS, &arms, "(Some(1), Some(2))"), 112)
    });
    assert_polynomial(|n| {
        let (pattern, sum) = either_side(n);
        (wide(n, OPTIONS, &format!("{pattern} if {sum} == 0 => 1, _ => 7"), "(None, Some(2))"), 7)
    });
}

#[test]
fn a_pattern_that_misses_does_not_try_earlier_alternatives_again() {
    assert_polynomial(|n| {
        let pattern = join(n, ", ", |i| format!("(Some(y{i}), _) | (_, Some(y{i}))"));
        let arms = format!("({pattern}, (None, _)) if y0 > 0 => 1, _ => 7");
        (wide(n + 1, OPTIONS, &arms, "(Some(1), Some(2))"), 7)
    });
}

#[test]
fn alternatives_that_overlap_without_a_guard() {
    assert_polynomial(|n| {
        let (pattern, sum) = either_side(n);
        (wide(n, OPTIONS, &format!("{pattern} => {sum}, _ => 0"), "(Some(1), Some(2))"), n)
    });
    assert_polynomial(|n| {
        let pattern = join(n, " | ", |i| only(n, i, &format!("(Some({i}), Some(y))")));
        (wide(n, OPTIONS, &format!("{pattern} => y, _ => 0"), "(Some(11), Some(2))"), 2)
    });
}

#[test]
fn a_guard_after_alternatives_for_each_component() {
    assert_polynomial(|n| {
        let pattern = join(n, " | ", |i| only(n, i, &format!("({i}, y) | (y, _)")));
        (wide(n, "(Nat, Nat)", &format!("{pattern} if y < 9 => y, _ => 0"), "(12, 3)"), 3)
    });
}

#[test]
fn guards_after_overlapping_alternatives_inside_each_other() {
    assert_polynomial(|n| {
        let body = (0..n).fold("y0 + y1".into(), |inner: String, i| {
            format!("match x{i} {{ (Some(y{i}), _) | (_, Some(y{i})) if y{i} > 1 => {inner}, _ => 0 }}")
        });
        (wide(n, OPTIONS, &format!("_ => {body}"), "(Some(1), Some(2))"), 4)
    });
}

#[test]
fn backtracking_keeps_lengths_and_recursion() {
    assert_polynomial(|n| {
        let (pattern, sum) = either_side(n);
        let (parameters, names) = (join(n, ", ", |i| format!("x{i}: {OPTIONS}")), join(n, ", ", |i| format!("x{i}")));
        let arm = format!("([z, rest @ ..], {pattern}) if {sum} > {n} => Cons(z + {sum}, f({names}, rest))");
        let body = format!("match (zs, ({names})) {{ {arm}, _ => zs }}");
        let function = format!("fn f<n: Nat>({parameters}, zs: Vec(Nat, n)) -> Vec(Nat, n) {{ {body} }}");
        let arguments = vec!["(Some(1), Some(2))"; n].join(", ");
        (format!("{function}\nfn main() -> Nat {{ f({arguments}, [5, 8])[1] }}"), n + 9)
    });
}

#[test]
fn the_rest_of_a_block_knows_what_all_ways_to_it_know() {
    let statements: [fn(usize) -> String; 3] = [
        |i| format!("if x{i} < n {{ if a > {i} {{ if a == x{i} {{ return 1; }} }} }} else {{ return 0; }}"),
        |i| format!("match (x{i} < n, a) {{ (false, _) => return 0, (true, 0) => {{}}, (true, _) => {{}} }}"),
        |i| format!("let c = if x{i} >= n {{ return 0 }} else if a > {i} {{ 1 }} else {{ 2 }};"),
    ];
    for statement in statements {
        assert_polynomial(|n| {
            let body = format!("{} {}", join(n, " ", statement), join(n, " + ", |i| format!("xs[x{i}]")));
            let parameters = join(n, ", ", |i| format!("x{i}: Nat"));
            let function = format!("fn f<n: Nat>(xs: Vec(Nat, n), a: Nat, {parameters}) -> Nat {{ {body} }}");
            (format!("{function}\nfn main() -> Nat {{ f([1, 2], 5, {}) }}", vec!["1"; n].join(", ")), 2 * n)
        });
    }
}

#[test]
fn a_fact_that_each_branch_has_on_its_own_needs_few_copies() {
    assert_polynomial(|n| {
        let checks = "if b > 50 { if a >= n { return 0; } } else if a + 1 >= n { return 0; }";
        let returns = join(n, " ", |i| format!("if a > {i} {{ if b == {i} {{ return {i}; }} }}"));
        let function = format!("fn f<n: Nat>(xs: Vec(Nat, n), a: Nat, b: Nat) -> Nat {{ {checks} {returns} xs[a] }}");
        (format!("{function}\nfn main() -> Nat {{ f([4, 5], 0, 7) }}"), 4)
    });
}

/// Copies of the rest for all these statements take ten seconds and more.
#[test]
fn a_mistake_among_early_returns_is_found_without_copying_them() {
    let returns = join(30, " ", |i| format!("if a == {i} {{ if b == {i} {{ return {i}; }} }}"));
    let bodies = [
        (format!("{returns} xs[a]"), "cannot prove `a < n`"),
        (format!("if b > 50 {{ if a >= n {{ return 0; }} }} {returns} xs[a]"), "cannot prove `a < n`"),
        (format!("if b > 50 {{ {returns} 1 }} else {{ true }}"), "mismatched types"),
        (format!("{returns} let nothing = None; 1"), "cannot infer"),
    ];
    for (body, message) in bodies {
        let text = format!("{DATA}fn f<n: Nat>(xs: Vec(Nat, n), a: Nat, b: Nat) -> Nat {{ {body} }}");
        let start = Instant::now();
        let error = on_large_stack(|| accept(&load(&text)).map(drop)).expect_err(&text);
        assert!(format!("{error:?}").contains(message), "{text}\n{error:?}");
        assert!(start.elapsed() < Duration::from_secs(5), "{text}");
    }
}

#[test]
fn a_chain_of_if_let() {
    assert_polynomial(|n| {
        let chain = join(n, " else ", |i| format!("if let Some((0, {i})) = o {{ {i} }}"));
        (
            format!(
                "fn f(o: Option((Nat, Nat))) -> Nat {{ {chain} else {{ 0 }} }}\nfn main() -> Nat {{ f(Some((0, 11))) }}"
            ),
            11,
        )
    });
}

#[test]
fn a_range_is_not_spelt_out() {
    let function =
        |end| format!("fn f(n: Nat) -> Nat {{ match n {{ 0..={end} => 1, _ => 0 }} }}\nfn main() -> Nat {{ f(2) }}");
    on_large_stack(|| assert_eq!(size((function(3), 1)), size((function(1_000_000), 1))));
}
