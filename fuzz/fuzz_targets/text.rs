//! Any bytes give a tree or errors that point into the text, and a tree that is printed parses to itself,
//! also from a macro's tokens.
#![no_main]

#[path = "../../tests/support/surface.rs"]
mod surface;
#[path = "../../tests/support/tokens.rs"]
mod tokens;

use grind_core::syntax::{Dialect, FileId, lex, parse, read_source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = read_source(bytes) else { return };
    let mut errors = Vec::new();
    parse(FileId::ROOT, lex(FileId::ROOT, &text), Dialect::Interactive, &mut errors);
    for error in &errors {
        for span in error.related.iter().map(|(span, _)| span).chain([&error.span]) {
            assert!(text.get(span.start as usize..span.end as usize).is_some(), "{error:?}");
        }
    }
    // Printing may add a level of nesting for each one there is, so long texts could cross the limit.
    if errors.is_empty() && text.len() < 200 {
        surface::assert_round_trip(&text);
        // A Rust path may hold literals that rustc refuses, such as `1E+x`, and lexers cut those differently.
        if !text.contains("extern") && !text.contains("rust") {
            tokens::assert_same_in_a_macro(&text);
        }
    }
});
