//! `where`, indexing, panics, and the attributes that ask for proofs.

use grind_core::syntax::{Delimiter, Dialect, FileId, Span, Token, parse};

use crate::surface::{Parentheses, read};
use crate::{assert_errors, assert_shapes};

#[test]
fn a_where_follows_any_name_with_its_type() {
    assert_shapes(&[
        ("(p: Nat where p < 9 && p > 0)", "(p: Nat where ((p < 9) && (p > 0)))"),
        ("(f: A -> B where f(a))", "(f: (A -> B) where f(a))"),
        ("(x: (y: A where p) where q)", "(x: (y: A where p) where q)"),
        ("fn f(i: Nat where i < n, j: A) -> B { i }", "fn f(i: Nat where (i < n), j: A) -> B { i }"),
        ("fn f() -> (i: Nat where i > 0) { 1 }", "fn f() -> ((i: Nat where (i > 0))) { 1 }"),
        ("fn f<n: Nat where 0 < n>() -> A { a }", "fn f<n: Nat where (0 < n)>() -> A { a }"),
        ("struct R { a: Nat, b: Nat where a <= b }", "struct R { a: Nat, b: Nat where (a <= b) }"),
        ("data D(n: Nat where p) { C(i: Nat where q, A) }", "data D(n: Nat where p) { C(i: Nat where q, A) }"),
        ("|i: Nat where i < n| i", "(|i: Nat where (i < n)| i)"),
        ("{ let i: Nat where p = 1; i }", "{ let i: (i: Nat where p) = 1; i }"),
        ("Vec((i: Nat where p), n)", "Vec((i: Nat where p), n)"),
        ("x as (i: Nat where p)", "(x as (i: Nat where p))"),
    ]);
    assert_errors(&[
        ("Nat where p", "`where`"),
        ("(i: Nat where)", "expected an expression"),
        ("(i: Nat where p where q)", "`where`"),
        ("(i: Nat, j: Nat where p)", "expected `->`"),
        ("(i: (j: Nat where p))", "expected `->`"),
    ]);
}

#[test]
fn a_subset_before_an_arrow_names_the_parameter() {
    assert_shapes(&[
        ("(i: Nat where p) -> F(i)", "((i: Nat where p) -> F(i))"),
        ("((i: Nat where p)) -> F(i)", "(((i: Nat where p)) -> F(i))"),
        ("A -> (i: Nat where p)", "(A -> (i: Nat where p))"),
        ("(n: Nat, i: Nat where i < n) -> A", "((n: Nat, i: Nat where (i < n)) -> A)"),
    ]);
}

#[test]
fn an_index_binds_like_a_call() {
    assert_shapes(&[
        ("-xs[i + 1][j].x", "(-xs[(i + 1)][j].x)"),
        ("f(a)[0](b)", "f(a)[0](b)"),
        ("[1, 2][0]", "[1, 2][0]"),
        ("if xs[P {}] { a } else { b }", "if (xs[P {  }]) { a } else { b }"),
        ("match e { a => { xs } [b] => ys[b] }", "match e { a => xs, [b] => ys[b] }"),
        ("match e { a => (if c { xs } else { ys })[0] }", "match e { a => (if c { xs } else { ys })[0] }"),
    ]);
    assert_errors(&[("xs[]", "expected an expression"), ("xs[i, j]", "expected `]`")]);
}

#[test]
fn a_panic_holds_its_text() {
    assert_shapes(&[
        ("panic!(\"a {b}\",)", "panic!(\"a {b}\")"),
        ("panic!()", "panic!(\"explicit panic\")"),
        ("unreachable!()", "panic!(\"entered unreachable code\")"),
        ("panic != (unreachable)", "(panic != unreachable)"),
    ]);
    assert_errors(&[("panic!(\"{}\", x)", "expected `)`"), ("panic!(x)", "expected")]);
}

#[test]
fn attributes_state_measures_and_deny_what_is_partial() {
    assert_shapes(&[
        ("#[decreases(a - b)] fn f() -> A { a }", "#[decreases((a - b))] fn f() -> A { a }"),
        ("#[decreases(a, b,)] fn f() -> A { a }", "#[decreases((a, b))] fn f() -> A { a }"),
        ("#[decreases((a, ?))] fn f() -> A { a }", "#[decreases((a, ?))] fn f() -> A { a }"),
        ("#![deny(partial, unknown)]", "#![deny(unknown)]\n#![deny(partial)]"),
        ("#[deny(partial)] const c: A = a;", "#[deny(partial)] const c: A = a;"),
    ]);
    assert_errors(&[
        ("#[decreases(a)] #[decreases(b)] fn f() -> A { a }", "one measure"),
        ("#[decreases(a)] const c: A = a;", "belongs on a `fn`"),
        ("#[deny(total)] const c: A = a;", "deny"),
    ]);
}

/// The tokens that rustc would give a macro, from a text with a space after each. `«` and `»` are an invisible group.
fn rust_tokens(text: &str) -> Vec<Token<'_>> {
    let delimiters = [Delimiter::Parenthesis, Delimiter::Bracket, Delimiter::Brace, Delimiter::Invisible];
    let mut tokens = vec![];
    for (start, piece) in (0..).zip(text.split(' ')) {
        let span = Span { file: FileId::ROOT, start, end: start + 1 };
        let among = |pieces: [&str; 4]| pieces.iter().position(|it| *it == piece).map(|it| delimiters[it]);
        match (among(["(", "[", "{", "«"]), among([")", "]", "}", "»"])) {
            (Some(delimiter), _) => tokens.push(Token::open(delimiter, span)),
            (_, Some(delimiter)) => tokens.push(Token::close(delimiter, span)),
            _ if piece.starts_with(|it: char| it.is_ascii_digit() || it == '"') => {
                tokens.push(Token::literal(piece, span));
            }
            _ if piece.starts_with(char::is_alphabetic) => tokens.push(Token::word(piece, span)),
            _ => tokens.extend(piece.char_indices().map(|(at, it)| Token::punct(it, at + 1 < piece.len(), span))),
        }
    }
    tokens
}

#[test]
fn rust_tokens_give_the_same_trees() {
    let cases = [
        "#! [ deny ( unknown , partial ) ] type P = ( p : Nat where p <= 9 ) ;",
        "# [ decreases ( « b - a » , c ) ] fn f < n : « Nat » where « n > 0 » > ( i : Nat where i < n ) -> A { a }",
        "« xs » [ « i + 1 » ] [ 0 ]",
        "if a { panic ! ( \"text\" ) } else { unreachable ! ( ) }",
    ];
    for text in cases {
        let mut errors = vec![];
        let tree = parse(FileId::ROOT, rust_tokens(text), Dialect::Macro, &mut errors);
        assert!(errors.is_empty(), "{text}: {errors:?}");
        let expected = read(&text.replace('«', "(").replace('»', ")")).expect("it parses as text");
        assert_eq!(Parentheses::All.module(&tree), Parentheses::All.module(&expected));
    }
}
