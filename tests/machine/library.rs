//! What the prelude's functions and the operators on data cost on large values.

use grind_core::machine::{usage, with_steps};

use crate::{load, on_small_stack};

#[test]
fn the_library_takes_linear_time_and_no_native_stack() {
    const LENGTH: u64 = 100_000;
    let cases = [
        ("xs.push(7)[n]", 7),
        ("xs.set(n - 1, 7)[n - 1] + xs.swap(0, n - 1)[0]", 7 + LENGTH - 1),
        ("{ let (front, back) = xs.split_at(n / 2); front.len() + back[0] }", LENGTH),
        ("xs.chunks(4).transpose().concat()[1]", 4),
        ("xs.chunks(n / 2).transpose().concat()[1]", LENGTH / 2),
        ("xs.windows(2).len()", LENGTH - 1),
        ("if xs.all(|x| x < n) && !xs.any(|x| x == n) { 1 } else { 0 }", 1),
        ("xs.position(|x| x + 1 == n).unwrap_or(0)", LENGTH - 1),
        ("zip_with(xs, xs, |x, y| x + y)[n - 1]", 2 * (LENGTH - 1)),
        ("fold_range(0, n, 0, |sum, i| sum + i)", LENGTH * (LENGTH - 1) / 2),
        ("pow(1, n * n * n) + pow(3, 4)", 82),
    ];
    // The second vector's length is `?` until it is read off.
    for source in ["from_fn(n, |i| i)", "from_fn(n, |i| i).filter(|x| true)"] {
        let function =
            |(number, (body, _))| format!("fn case{number}(n: Nat) -> Nat {{ let xs = {source}; {body} }}\n");
        let text: String = cases.iter().copied().enumerate().map(function).collect();
        on_small_stack(move || {
            let program = load(&text);
            for (number, (body, value)) in cases.iter().enumerate() {
                let before = usage();
                let found = with_steps(20 * LENGTH, || program.at(&format!("case{number}"), LENGTH));
                assert_eq!(found, value.to_string(), "{body} of {source}");
                assert!(usage().fields_cast - before.fields_cast <= 20 * LENGTH, "{body} of {source}");
            }
        });
    }
}

const TREES: &str = "
    data Tree { Leaf(Float), Fork(Tree, Tree) }
    fn deep(n: Nat) -> Tree { match n { 0 => Leaf(0.0), k + 1 => Fork(deep(k), Leaf(1.0)) } }
    fn shared(n: Nat) -> Tree { match n { 0 => Leaf(0.0), k + 1 => { let half = shared(k); Fork(half, half) } } }
    fn doubled(n: Nat) -> Str { match n { 0 => \"ab\", k + 1 => { let half = doubled(k); half + half } } }
    fn compare_deep(n: Nat) -> (Bool, Bool) { (deep(n) == deep(n), deep(n) == deep(n + 1)) }
    fn show_deep(n: Nat) -> Bool { to_string(deep(n)).chars() == to_string(deep(n)).chars() }
    fn compare_shared(n: Nat) -> Bool { shared(n) == shared(n) }
    fn show_shared(n: Nat) -> Str { to_string(shared(n)) }";

#[test]
fn deep_and_shared_values_are_compared_and_shown() {
    on_small_stack(|| {
        let program = load(TREES);
        assert_eq!(program.at("compare_deep", 100_000), "(true, false)");
        assert_eq!(program.at("show_deep", 10_000), "true");
        assert_eq!(program.at("compare_shared", 200), "true");
    });
}

#[test]
fn text_that_grows_without_end_reaches_a_limit() {
    let program = load(TREES);
    for name in ["doubled", "show_shared"] {
        assert_eq!(with_steps(2_000, || program.at(name, 200)), "the limit of 2000 steps was reached");
    }
}
