//! The normalizer, the kernel, the machine and the oracle must give each operator the value that Rust does.

use std::fmt::Debug;

use grind_core::stack::on_large_stack;
use proptest::prelude::Rng;
use proptest::test_runner::TestRng;

use crate::generated::{accept, load};
use crate::metatheory::examine;
use crate::oracle::View;
use crate::product::{Machine, no_arguments};
use crate::report::Report;
use crate::settings::{random, seeds};

const TREE: &str = "data Tree {
    Leaf,
    Scalars(Nat, Int, Float, Str, Bool),
    Fork { left: Tree, right: Option(Tree) },
    Row<n: Nat>(Vec(Tree, n)),
    Tuple((Nat, Unit, Result(Tree, Str))),
}";

/// [`TREE`] in Rust. Its `Debug` text is an expression of grind.
#[derive(Clone, Debug, PartialEq)]
enum Tree {
    Leaf,
    Scalars(u64, i64, f64, &'static str, bool),
    Fork { left: Box<Tree>, right: Option<Box<Tree>> },
    Row(Vec<Tree>),
    Tuple((u64, (), Result<Box<Tree>, &'static str>)),
}

fn pick<T: Copy>(random: &mut TestRng, items: &[T]) -> T {
    items[random.next_u32() as usize % items.len()]
}

/// `choose` gives a number below its argument.
fn tree(choose: &mut dyn FnMut(usize) -> usize, depth: u32) -> Tree {
    let text = ["", "größe \"1\"\n"][choose(2)];
    match choose(if depth == 0 { 2 } else { 6 }) {
        0 => Tree::Leaf,
        1 => {
            let float = [0.0, -0.0, 1.5, 1e300, f64::NAN][choose(5)];
            Tree::Scalars([0, u64::MAX][choose(2)], [-3, 7][choose(2)], float, text, choose(2) == 0)
        }
        2 => Tree::Fork {
            left: tree(choose, depth - 1).into(),
            right: (choose(2) == 0).then(|| tree(choose, depth - 1).into()),
        },
        3 => Tree::Tuple((1, (), if choose(2) == 0 { Ok(tree(choose, depth - 1).into()) } else { Err(text) })),
        _ => Tree::Row((0..choose(3)).map(|_| tree(choose, depth - 1)).collect()),
    }
}

/// Each expression has its value when it runs, and by a `refl` that the kernel accepts unless it holds a `?`.
fn agree(declarations: &str, ty: &str, cases: &[(String, String)]) {
    for (expression, value) in cases {
        let attribute = if expression.contains('?') { "" } else { "#[deny(unknown)]" };
        let text = format!(
            "{declarations}
            {attribute} fn claim() -> ({expression}) as {ty} === {value} {{ refl }}
            fn main() -> {ty} {{ {expression} }}"
        );
        on_large_stack(|| {
            let program = accept(&load(&text)).unwrap_or_else(|it| panic!("{text}\n{}", it.details));
            let main = program.main.expect("it is declared");
            let found = Machine::load(&program, &[main]).call(main, &no_arguments(&program, main));
            assert_eq!(found.ok(), Some(View::leaf(value)), "{text}");
            let mut report = Report::default();
            if let Err(violation) = examine(&program, &mut random(0), &mut report) {
                panic!("{text}\n{}: {}", violation.property, violation.details);
            }
        });
    }
}

fn case(expression: String, value: impl Debug) -> (String, String) {
    (expression, format!("{value:?}"))
}

#[test]
fn operators_on_bits() {
    for seed in seeds(12, 400) {
        let random = &mut random(seed);
        let samples = [0, 1, 6, 0xf0, (1 << 61) - 1, 1 << 61, 1 << 63, u64::MAX, random.next_u64()];
        let [a, b] = [(); 2].map(|()| pick(random, &samples));
        let count = pick(random, &[0, 1, 3, 61, 63, 64, 65, u64::MAX]);
        let shifted = |it: u128| u64::try_from(it).ok();
        let left = if a == 0 { Some(0) } else { (count < 64).then(|| u128::from(a) << count).and_then(shifted) };
        let right = if count < 64 { a >> count } else { 0 };
        let rows = [("&", b, Some(a & b)), ("|", b, Some(a | b)), ("^", b, Some(a ^ b))];
        let rows = rows.into_iter().chain([("<<", count, left), (">>", count, Some(right))]);
        let cast = pick(random, &["", "", " as ?"]);
        let cases = rows.filter_map(|(op, b, value)| Some(case(format!("({a}{cast}) {op} {b}"), value?)));
        agree("", "Nat", &cases.collect::<Vec<_>>());
    }
    for (a, b, cast) in [(false, false, ""), (false, true, ""), (true, false, " as ?"), (true, true, "")] {
        let rows = [("&", a & b), ("|", a | b), ("^", a ^ b)];
        agree("", "Bool", &rows.map(|(op, value)| case(format!("({a}{cast}) {op} ({b}{cast})"), value)));
    }
}

#[test]
fn equality_and_to_string_of_data() {
    let mut equal = 0;
    for seed in seeds(24, 1_000) {
        let random = &mut random(seed);
        // The second tree is the first with at most one choice changed.
        let choices: Vec<_> = (0..64).map(|_| random.next_u32() as usize).collect();
        let [a, b] = [usize::MAX, random.next_u32() as usize % 16].map(|changed| {
            let mut choices = choices.iter().enumerate().cycle().map(|(at, it)| it + usize::from(at == changed));
            tree(&mut |end| choices.next().expect("they cycle") % end, 2)
        });
        equal += usize::from(a == b);
        let cast = pick(random, &["", "", " as ?"]);
        let [x, y] = [&a, &b].map(|it| format!("(({it:?}){cast})").replace("NaN", "0.0 / 0.0"));
        agree(TREE, "Bool", &[case(format!("{x} == {y}"), a == b), case(format!("{x} != {y}"), a != b)]);
        agree(TREE, "Str", &[case(format!("to_string({x})"), format!("{a:?}"))]);
    }
    assert!(equal >= 4, "{equal}");
}

#[test]
fn operators_on_text_and_floats() {
    let cases = [
        (r#""grö" + "" + "ße""#, "größe"),
        (r#"("a" as ?) + ("b" as ?)"#, "ab"),
        (r#"to_string("a\n")"#, "a\n"),
        (r#"to_string(chars("ö\u{1f600}"))"#, "Cons(\"ö\", Cons(\"\u{1f600}\", Nil))"),
        (r#"to_string(chars(""))"#, "Nil"),
        ("to_string((sqrt(2.25), sqrt(-1.0), sqrt(-0.0)))", "(1.5, NaN, -0.0)"),
        ("to_string((|x: Nat| x, refl as (1 === 1), ((1, 2), 3)))", "(<fn>, refl, (1, 2), 3)"),
    ];
    agree("", "Str", &cases.map(|(expression, value)| case(expression.into(), value)));
}
