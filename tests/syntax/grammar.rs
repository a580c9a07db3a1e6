//! Precedence, and the places where tokens could be read in two ways.

use std::fs;
use std::path::Path;

use grind_core::stack::on_large_stack;
use grind_core::syntax::PRELUDE;

use crate::surface::{assert_round_trip, read};
use crate::tokens::assert_same_in_a_macro;
use crate::{assert_errors, assert_shapes};

#[test]
fn operators_bind_as_the_table_says() {
    assert_shapes(&[
        ("|x| a -> b", "(|x| (a -> b))"),
        ("a -> b -> c", "(a -> (b -> c))"),
        ("a === b -> c === d", "((a === b) -> (c === d))"),
        ("a || b === c", "((a || b) === c)"),
        ("a || b && c || d", "((a || (b && c)) || d)"),
        ("a < b && c != d", "((a < b) && (c != d))"),
        ("i < n === true", "((i < n) === true)"),
        ("a ++ b ++ c == d", "((a ++ (b ++ c)) == d)"),
        ("a + b ++ c", "((a + b) ++ c)"),
        ("a - b - c * d % e", "((a - b) - ((c * d) % e))"),
        ("a * b as T(1) as U", "(a * ((b as T(1)) as U))"),
        ("-a as T", "((-a) as T)"),
        ("!-a.b(c).d", "(!(-b(a, c).d))"),
        ("a as A -> B", "((a as A) -> B)"),
        ("(x: A, _: B) -> (y: C) -> D", "((x: A, _: B) -> ((y: C) -> D))"),
        ("f === |x| x + 1", "(f === (|x| (x + 1)))"),
        ("if a { b } else { c } + 1", "(if a { b } else { c } + 1)"),
    ]);
}

#[test]
fn operators_that_do_not_associate_are_refused() {
    assert_errors(&[
        ("a < b < c", "comparisons cannot be chained"),
        ("a == b != c", "comparisons cannot be chained"),
        ("a === b === c", "`===` cannot be chained"),
        ("T === (x: A) -> B", "needs parentheses"),
        ("a as -b", "expected an expression"),
        ("a + + b", "expected an expression"),
        ("a == = b", "expected an expression"),
    ]);
}

#[test]
fn punctuation_is_glued_only_where_an_operator_is_expected() {
    assert_shapes(&[
        ("x<-1", "(x < (-1))"),
        ("a===-1", "(a === (-1))"),
        ("a==!b", "(a == (!b))"),
        ("f::<g::<A>>(x)", "f::<(g::<A>)>(x)"),
        ("f::<A>>=b", "(f::<A> >= b)"),
        ("f::<(a > b), a < b, A -> B,>", "f::<((a > b)), (a < b), (A -> B)>"),
        ("||a||b", "(|| (a || b))"),
        ("|x: T||y|x", "(|x: T| (|y| x))"),
        ("1.f()", "f(1)"),
        ("1.0.f::<A>(2)", "f::<A>(1.0, 2)"),
        ("-1.f()", "(-f(1))"),
        ("(p.f)(1)", "(p.f)(1)"),
        ("const x:?=?;", "const x: ? = ?;"),
        ("data F: N->T { Z<n:N>->F(n) }", "data F: (N -> T) { Z<n: N> -> F(n) }"),
    ]);
}

#[test]
fn a_struct_literal_needs_parentheses_before_a_block() {
    assert_shapes(&[
        ("P { x: 1, y, }", "P { x: 1, y: y }"),
        ("if a { y } else { P {} }", "if a { y } else { P {  } }"),
        ("match f(P { x }) {}", "match (f(P { x: x })) {  }"),
        ("match e { T::A => 1 }", "match e { T::A() => 1 }"),
    ]);
    assert_errors(&[("match P { x: 1 } { _ => 1 }", "needs parentheses")]);
}

#[test]
fn an_arm_that_ends_in_a_block_needs_no_comma() {
    assert_shapes(&[
        (
            "match e { a => { 1 } (b, c) => { 2 } -1 => { 3 } [] => 4 }",
            "match e { a => 1, (b, c) => 2, -1 => 3, [] => 4 }",
        ),
        (
            "match e { a => match b {} _ => if c { 1 } else { 2 } }",
            "match e { a => match b {  }, _ => if c { 1 } else { 2 } }",
        ),
        ("match e { a => { f }(b) - 1, }", "match e { a => (f(b) - 1) }"),
    ]);
    assert_errors(&[("match e { a => 1 b => 2 }", "expected `,` or `}`")]);
}

#[test]
fn every_pattern_parses() {
    assert_shapes(&[
        ("match e { (_ + 1, k + 2, (x), (), refl) => 1 }", "match e { (_ + 1, k + 2, x, (), refl) => 1 }"),
        ("match e { Cons::<k + 1>(-1.5, [\"a\", true,]) => 1 }", "match e { Cons::<k + 1>(-1.5, [\"a\", true]) => 1 }"),
        ("{ let P { x: 0, y, .. }: P = p; y }", "{ let P { x: 0, y: y, .. }: P = p; y }"),
    ]);
    assert_errors(&[
        ("match e { k + n => 1 }", "expected a whole number"),
        ("match e { P { .., x } => 1 }", "expected `}`"),
    ]);
}

#[test]
fn only_rusts_keywords_are_reserved() {
    assert_shapes(&[
        ("fn data(data: union) -> unknown { data.refl }", "fn data(data: union) -> unknown { data.r#refl }"),
        ("r#fn(r#x, größe, 名前, _a, r#refl)", "r#fn(x, größe, 名前, _a, r#refl)"),
    ]);
    assert_errors(&[
        ("const loop: A = a;", "found the keyword `loop`"),
        ("|self| 1", "found the keyword `self`"),
        ("fn f(refl: A) -> A { a }", "expected a name"),
        ("r#crate", "cannot be a raw identifier"),
    ]);
}

#[test]
fn comments_nest_and_doc_comments_are_kept() {
    assert_shapes(&[
        ("/* a /* b */ c */ 1 /**/ /***/ //// d", "1"),
        (
            "#!/usr/bin/env grind\n//! a\n/// b\n/** c */ data D { /// d\n A }",
            "#[doc = \" b\"] #[doc = \" c \"] data D { #[doc = \" d\"] A }",
        ),
        ("{ /// a\n let x = 1; /// b\n match x { /// c\n _ => 1 } }", "{ let x = 1; match x { _ => 1 } }"),
    ]);
    assert_errors(&[("1 /* a /* b */", "this comment never ends")]);
}

#[test]
fn rust_paths_are_kept_as_text() {
    assert_shapes(&[
        ("#[rust(crate :: r#mod :: Order,)] struct O {}", "#[rust(crate::r#mod::Order)] struct O {  }"),
        ("extern fn f() -> A = ::a::f::<Vec<&'a [u8; 2]>>;", "extern fn f() -> A = ::a::f::<Vec<&'a[u8;2]>>;"),
        ("extern fn f() -> A = f::<A<(- >)>;", "extern fn f() -> A = f::<A<(- >)>;"),
        ("extern fn f() -> A = <T as U>::f;", "extern fn f() -> A = <T as U>::f;"),
    ]);
}

#[test]
fn printing_then_parsing_gives_the_same_tree() {
    on_large_stack(|| {
        assert_round_trip(PRELUDE);
        let suites = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs")).unwrap();
        let files = suites.flat_map(|suite| fs::read_dir(suite.unwrap().path())).flatten().map(|it| it.unwrap().path());
        let texts = files.filter_map(|path| fs::read_to_string(path).ok());
        let programs = texts.filter(|text| read(text).is_ok()).inspect(|text| assert_round_trip(text));
        let checked = programs.filter(|text| assert_same_in_a_macro(text)).count();
        assert!(checked > 80, "only {checked} programs were found");
    });
}
