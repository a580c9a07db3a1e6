//! What can be seen of the translation without Agda.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use grind_core::agda::{self, Module};
use grind_core::stack::on_large_stack;

/// The module, or the line of the error with its reason.
fn translate(text: &str) -> Result<Module, (u32, String)> {
    on_large_stack(|| {
        let (program, sources) = crate::check(text, Path::new("")).expect("the program is accepted");
        agda::translate(&program, "Main").map_err(|error| (sources.locate(error.span).line, error.label))
    })
}

fn pragmas(text: &str) -> usize {
    text.matches("{-# TERMINATING #-}").count()
}

#[test]
fn functions_numbers_and_equality_are_safe() {
    let programs = [
        include_str!("programs/functions.grind"),
        include_str!("programs/numbers.grind"),
        include_str!("programs/equality.grind"),
    ];
    for text in programs {
        let module = translate(text).unwrap();
        assert!(module.is_safe && module.text.starts_with("{-# OPTIONS --safe #-}"));
        assert!(!module.text.contains("Grind.Data"));
    }
}

#[test]
fn data_types_bring_the_one_pragma_of_the_library() {
    let module = translate("const some: Option(Nat) = Some(1);").unwrap();
    assert!(!module.is_safe && module.text.contains("open import Grind.Data\n"));
    assert_eq!(pragmas(&module.text), 0);
    assert!(!module.text.contains("Vec"), "unused parts of the prelude are left out");

    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("agda-library");
    agda::write_library(&folder).unwrap();
    for entry in fs::read_dir(folder.join("Grind")).unwrap() {
        let path = entry.unwrap().path();
        let text = fs::read_to_string(&path).unwrap();
        let is_safe = !path.ends_with("Data.agda") && !path.ends_with("Reify.agda");
        assert_eq!(text.starts_with("{-# OPTIONS --safe #-}"), is_safe, "{path:?}");
        assert_eq!(text.matches("{-#").count(), 1, "{path:?}");
        assert!(!text.contains("postulate"), "{path:?}");
    }
}

#[test]
fn general_recursion_is_unknown_and_needs_no_pragma() {
    let module = translate("#[decreases(?)] fn spin(n: Nat) -> Nat { spin(n) }").unwrap();
    assert!(module.is_safe && module.text.contains("spin′ = top "));
}

#[test]
fn the_example_in_the_docs_is_what_is_written() {
    let page = include_str!("../../docs/agda.md").replace("\r\n", "\n");
    let block = |language| page.split("```").find_map(|block| block.strip_prefix(language)).unwrap();
    let text = translate(block("grind\n")).unwrap().text;
    assert!(text.ends_with(block("agda\n")), "{text}");
}

#[test]
fn names_stay_distinct_and_strings_stay_text() {
    let module = translate(include_str!("programs/names.grind")).unwrap();
    assert_eq!(module.names.values().collect::<HashSet<_>>().len(), module.names.len());
    assert!(module.text.contains(r#""\34 \45\125 \123\45\35 \92 \45\45\10\49\9\50\0\51 \955 \8594 \128512""#));
    assert!(module.text.chars().all(|c| c.is_ascii() && c != '_' || "′″λ→∷∙".contains(c)));
}

#[test]
fn what_cannot_be_translated_is_an_error_with_its_place() {
    let cases = [
        ("extern fn outside(n: Nat) -> Nat = crate::outside;", "`outside` is an `extern` function"),
        ("data Nest(A: Type) { Here(A), Deeper(Nest(Pair(A, A))) }", "not regular"),
        ("data Rose: Nat -> Type { Rose<n: Nat>(List(Rose(n))) -> Rose(n + 1) }", "not regular"),
        ("data IsNat: Type -> Type { It -> IsNat(Nat) }", "higher level"),
        ("const high: Type(1001) = Type(1000);", "no universe above"),
        ("type Port = (p: Nat where p < 65536);", "has a `where`"),
        ("struct Range { low: Nat, high: Nat where low <= high }", "has a `where`"),
        ("fn first(xs: Vec(Nat, 2)) -> Nat { xs[0] }", "has a `where`"),
        ("fn small(n: Nat) -> n % 4 < 4 { _ }", "proved by arithmetic"),
        ("fn name(n: Nat) -> Str { to_string(n) }", "no `to_string`"),
        ("fn never() -> Nat { panic!() }", "`panic!`"),
        ("#[decreases(n)] fn log(n: Nat) -> Nat { if n < 2 { 0 } else { log(n / 2) + 1 } }", "by a measure"),
    ];
    for (item, expected) in cases {
        let (line, reason) = translate(&format!("const one: Nat = 1;\n{item}")).unwrap_err();
        assert!(line == 2 && reason.contains(expected), "{item}: line {line}: {reason}");
    }
}

#[test]
fn the_text_grows_linearly_with_a_long_program() {
    let size = |n: usize| {
        let lets = "let x = x + 1; ".repeat(n);
        translate(&format!("fn f(x: Nat) -> Vec(Nat, {n}) {{ {lets} [{}] }}", "x, ".repeat(n))).unwrap().text.len()
    };
    assert!(size(2000) < 12 * size(200));
}
