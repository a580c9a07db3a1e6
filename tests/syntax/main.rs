//! The lexer and the parser by themselves. What their errors look like is in `tests/programs/syntax`.

mod generated;
mod grammar;
mod like_rust;
mod literals;
mod recovery;
mod rust_code;
mod subsets;
#[path = "../support/surface.rs"]
mod surface;
#[path = "../support/tokens.rs"]
mod tokens;

use grind_core::stack::on_large_stack;
use surface::{Parentheses, assert_round_trip, read};
use tokens::assert_same_in_a_macro;

/// Asserts that each text has the tree that is spelt beside it with all its parentheses, also in a macro.
#[track_caller]
fn assert_shapes(cases: &[(&str, &str)]) {
    on_large_stack(|| {
        for (text, shape) in cases {
            assert_eq!(read(text).map(|tree| Parentheses::All.module(&tree)).as_deref(), Ok(*shape), "for {text}");
            assert_round_trip(text);
            assert_same_in_a_macro(text);
        }
    });
}

/// Asserts that the first error of each text holds the words beside it.
#[track_caller]
fn assert_errors(cases: &[(&str, &str)]) {
    for (text, words) in cases {
        let error = on_large_stack(|| read(text).err()).unwrap_or_else(|| panic!("{text:.80} was accepted"));
        assert!(error.contains(words), "{text:.80} gave: {error}");
    }
}
