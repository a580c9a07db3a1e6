//! The forms that are read as Rust reads them, and where they meet the rest of the grammar.

use crate::{assert_errors, assert_shapes};

#[test]
fn bit_operators_bind_as_in_rust() {
    assert_shapes(&[
        ("a | b ^ c & d << e + f", "(a | (b ^ (c & (d << (e + f)))))"),
        ("a >> b << c & d ^ e | f", "(((((a >> b) << c) & d) ^ e) | f)"),
        ("a & 1 == 0 && b | c < d || e", "((((a & 1) == 0) && ((b | c) < d)) || e)"),
        ("a<<-1", "(a << (-1))"),
        ("f::<g::<A>>>>b", "(f::<(g::<A>)> >> b)"),
        ("f::<A>>>b", "(f::<A> >> b)"),
        ("f::<A>==b", "(f::<A> == b)"),
        ("f::<(a >> b), a << b>", "f::<((a >> b)), (a << b)>"),
        ("|x: T| x | 1", "(|x: T| (x | 1))"),
        ("|x: (a | b)| x", "(|x: ((a | b))| x)"),
        ("fn f<n: N where n >> 1 > 0>() -> A { a }", "fn f<n: N where (((n >> 1) > 0))>() -> A { a }"),
    ]);
    assert_errors(&[("a < < b", "expected an expression"), ("a </**/< b", "expected an expression")]);
}

#[test]
fn patterns_have_rusts_forms() {
    let cases = [
        ("| A | B", "A | B"),
        ("x @ 1 | y @ (2 | 3)", "x @ 1 | y @ (2 | 3)"),
        ("(1..=12, 1..2, -3.., ..=-1, ..5, 0.0..1.5)", "(1..=12, 1..2, -3.., ..=-1, ..5, 0.0..1.5)"),
        ("[a, rest @ .., z]", "[a, rest @ .., z]"),
        ("[1.., ..]", "[1.., ..]"),
        ("(C(..), (a, ..), (..))", "(C(..), (a, ..), _)"),
        ("T::C { x, .. }", "T::C { x: x, .. }"),
    ];
    for (pattern, shape) in cases {
        let [text, shape] = [pattern, shape].map(|pattern| format!("match e {{ {pattern} if g => 1 }}"));
        assert_shapes(&[(&text, &shape)]);
    }
    assert_errors(&[
        ("match e { .. => 1 }", "the rest of a list"),
        ("match e { [.., a, ..] => 1 }", "at most one `..`"),
        ("match e { C(r @ ..) => 1 }", "only the rest of a `[..]`"),
        ("match e { 1..=n => 1 }", "bounds of a range are literals"),
        ("match e { n..5 => 1 }", "bounds of a range are literals"),
        ("match e { 1..= => 1 }", "expected a number"),
        ("match e { A || B => 1 }", "expected `|`"),
    ]);
}

#[test]
fn a_block_holds_statements() {
    assert_shapes(&[
        ("{ if c { return 1; } 2 }", "{ if c { (return 1) } else { () }; 2 }"),
        ("{ let x = 1;; return x; }", "{ let x = 1; (return x) }"),
        ("{ let C(x) = e else { panic!(\"a\"); }; }", "{ let C(x) = e else { panic!(\"a\") }; () }"),
        ("{ return }", "(return ())"),
        ("{}", "()"),
        ("if let A = a { 1 } else if let B = b { 2 }", "if let A = a { 1 } else { if let B = b { 2 } else { () } }"),
        ("if let C(x) = e && x && y { 1 } else { 2 }", "match e { C(x) if (x && y) => 1, _ => 2 }"),
    ]);
    assert_errors(&[
        ("{ f(x); 1 }", "not used"),
        ("{ assert!(a) let x = 1; x }", "expected `;`"),
        ("{ x = 1; x }", "no assignment"),
        ("{ 1; }", "expected `}`"),
    ]);
}

#[test]
fn a_statement_that_ends_in_a_block_is_no_operand() {
    for (next, shape) in
        [("[1]", "[1]"), ("(a, b)", "(a, b)"), ("-a", "(-a)"), ("|x| x", "(|x| x)"), ("|| a", "(|| a)")]
    {
        let text = format!("{{ if c {{ return r; }} {next} }}");
        assert_shapes(&[(&text, &format!("{{ if c {{ (return r) }} else {{ () }}; {shape} }}"))]);
    }
    assert_shapes(&[
        ("{ match e { _ => f(x) } [1, 2] }", "{ match e { _ => f(x) }; [1, 2] }"),
        ("{ match e { _ => f(x) } [] }", "{ match e { _ => f(x) }; [] }"),
        ("match e { A => { 1 } | B => { 2 } -1 if g => 3 }", "match e { A => 1, B => 2, -1 if g => 3 }"),
    ]);
}

#[test]
fn a_block_with_a_value_is_an_operand() {
    assert_shapes(&[
        ("{ if c { a } else { b } - 1 }", "(if c { a } else { b } - 1)"),
        ("{ if c { a } else { b } | 1 }", "(if c { a } else { b } | 1)"),
        ("{ if c { a } else { b } [f::<A, B>(i, j)] }", "(if c { a } else { b })[f::<A, B>(i, j)]"),
        ("{ match e { _ => f } (a, b) }", "(match e { _ => f })(a, b)"),
    ]);
}

#[test]
fn braces_follow_structs_and_constructors() {
    assert_shapes(&[
        ("S { x: 1, y, ..f(s) }", "S { x: 1, y: y, ..f(s) }"),
        ("T::C { x }", "T::C { x: x }"),
        ("if a == T::C { x } else { y }", "if (a == T::C) { x } else { y }"),
        ("data D { C<n: N> { x: A where p, } -> D(n), E {} }", "data D { C<n: N> { x: A where p } -> D(n), E {  } }"),
    ]);
    assert_errors(&[("S { ..s, x: 1 }", "expected `}`"), ("match T::C { x: 1 } {}", "needs parentheses")]);
}

#[test]
fn closures_and_macros_are_read_as_what_they_stand_for() {
    assert_shapes(&[
        ("|s, (a, b)| a", "(|s, argument2| { let (a, b) = argument2; a })"),
        ("|[a]| argument1", "(|argument_1| { let [a] = argument_1; argument1 })"),
        ("fn f(x: A, P { y }: B) -> C { y }", "fn f(x: A, argument2: B) -> C { let P { y: y, } = argument2; y }"),
        ("|x| -> T { x }", "(|x| (x as T))"),
        ("(vec![1, 2], [x; n], todo!())", "([1, 2], [x; n], panic!(\"not yet implemented\"))"),
        ("assert_eq!(a, b)", "if (a == b) { () } else { panic!(\"assertion failed\") }"),
        ("matches!(e, A | B)", "if let A | B = e { true } else { false }"),
    ]);
    assert_errors(&[
        ("extern fn f((a, b): A) -> B = g;", "is a name"),
        ("[a, b; n]", "expected `,` or `]`"),
        ("format!(\"a\")", "no macro `format!`"),
    ]);
}
