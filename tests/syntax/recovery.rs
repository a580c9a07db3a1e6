//! One broken item neither hides nor breaks another, and no input is too much.

use grind_core::stack::on_large_stack;
use grind_core::syntax::tree::ItemKind;
use grind_core::syntax::{Dialect, FileId, PRELUDE, lex, limits, parse};

use crate::assert_errors;
use crate::surface::read;

/// What is left of each item, and the number of errors.
fn salvage(text: &str) -> (String, usize) {
    let mut errors = Vec::new();
    let module = parse(FileId::ROOT, lex(FileId::ROOT, text), Dialect::File, &mut errors);
    let items = module.items.iter().map(|item| match &item.kind {
        ItemKind::Broken { constructors } => {
            format!("broken {}{:?}", item.name.name, Vec::from_iter(constructors.iter().map(|it| &it.name)))
        }
        ItemKind::Function { body: None, .. } => format!("signature {}", item.name.name),
        _ => item.name.name.to_string(),
    });
    (items.collect::<Vec<_>>().join(", "), errors.len())
}

#[test]
fn an_error_ends_only_its_item() {
    for (broken, left) in [
        ("fn a() -> A { 1 + }", "signature a, z"),
        ("fn a() -> A { f(1 }", "signature a, z"),
        ("fn a() -> A { if b { 1 ", "signature a, z"),
        ("fn a() -> A { fn inner() -> A { 1 } inner() }", "signature a, z"),
        ("fn a() -> A { 1 } }", "a, z"),
        ("fn a(x) -> A { 1 }", "broken a[], z"),
        ("fn a(type: A) -> A { 1 }", "broken a[], z"),
        ("fn type() -> A { 1 }", "z"),
        ("const a: A = §;", "broken a[], z"),
        ("const a: A = 1", "broken a[], z"),
        ("data D { A(x y), B<n: N> -> D(n) C }", r#"broken D["A", "B", "C"], z"#),
        ("#[derive(Clone)] data D {}", "D, z"),
        ("use std::fs;", "z"),
        ("enum E { A, B(u8), C { x: u8 } }", r#"broken E["A", "B", "C"], z"#),
        ("impl<T> Tr for S<T> { fn a(&self) {} pub fn b() {} }", "broken a[], broken b[], z"),
        ("fn a() -> impl Tr { 1 }", "broken a[], z"),
        ("fn a() -> A { if b { return 1 + } 2 }", "signature a, z"),
    ] {
        assert_eq!(on_large_stack(|| salvage(&format!("{broken}\npub data z {{}}"))), (left.into(), 1), "for {broken}");
    }
}

#[test]
fn items_after_the_last_reported_error_are_kept() {
    let (items, errors) = on_large_stack(|| salvage(&("fn () { ".repeat(50_000) + "data z {}")));
    assert_eq!((items.as_str(), errors.min(1)), ("z", 1));
    let (items, errors) = on_large_stack(|| salvage(&("const a: = 1;".repeat(500) + "data z {}")));
    assert_eq!((items.ends_with(", z"), errors), (true, limits::SYNTAX_ERRORS));
}

#[test]
fn a_text_that_is_cut_short_gives_at_most_one_error() {
    on_large_stack(|| {
        for end in (0..PRELUDE.len()).step_by(13).filter(|&end| PRELUDE.is_char_boundary(end)) {
            let start = PRELUDE[..end].rfind("\n\n").unwrap_or(0);
            assert!(salvage(&PRELUDE[start..end]).1 <= 1, "for {}", &PRELUDE[start..end]);
        }
    });
}

#[test]
fn every_way_to_nest_is_bounded() {
    let over = limits::NESTING + 1;
    let openers =
        ["(", "[", "{", "f(", "-", "!", "|x| ", "a -> ", "a ++ ", "if ", "P { x: ", "f::<", "if a { b } else "];
    let openers =
        [&openers[..], &["return ", "{ if a {", "{ let a = b else ", "P { ..", "[a; ", "assert!(", "|(a)| "]].concat();
    let chains = [" | 1", " + 1", "(1)", ".f", ".f()", " as T", " && b"];
    let texts = (openers.iter().map(|opener| opener.repeat(over)))
        .chain(chains.iter().map(|link| format!("a{}", link.repeat(over))))
        .chain(["Some(", "x @ ", "(a | "].map(|opener| format!("match e {{ {}", opener.repeat(over))))
        // Each chain is short, but each is the first operand of the next.
        .chain([format!("{}a{}", "(".repeat(101), format!("{})", " + 1".repeat(100)).repeat(101))]);
    texts.for_each(|text| assert_errors(&[(&text, "nested too deeply")]));
    assert_errors(&[(&format!("match e {{ a{} => 1 }}", " | a".repeat(over)), "longer than the limit")]);
    assert_errors(&[(&format!("({})", "1, ".repeat(over)), "longer than the limit")]);
    assert_errors(&[(&format!("{{ {} }}", "let _=1;".repeat(limits::STATEMENTS + 1)), "more than 50000 statements")]);
}

#[test]
fn nesting_just_under_the_limit_parses() {
    let under = limits::NESTING - 2;
    for text in [format!("{}Nil{}", "Cons(1, ".repeat(under), ")".repeat(under)), format!("a{}", " + 1".repeat(under))]
    {
        assert_eq!(on_large_stack(|| read(&text).err()), None);
    }
}
