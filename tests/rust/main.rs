//! The Rust interface, from a user's side. Generated code has to pass the lints below.
#![warn(clippy::pedantic, rust_2018_idioms, unused_results)]
#![allow(clippy::float_cmp, clippy::type_complexity)]

mod attributes;
mod bound;
mod copies;
mod data;
mod destructors;
mod effects;
mod errors;
mod examples;
mod expressions;
mod externs;
mod functions;
mod identity;
mod imports;
mod indices;
mod large;
mod limits;
mod neighbours;
mod outlines;
mod properties;
mod recursion;
mod rustdoc;
mod signatures;
mod subsets;
mod values;
mod views;

use std::fmt::Debug;
use std::thread;

use grind::{Error, ErrorKind};

/// Asserts that a call failed in this way, with a display that holds each of `parts`.
#[track_caller]
fn assert_fails<T: Debug>(result: Result<T, Error>, kind: ErrorKind, parts: &[&str]) {
    let error = result.expect_err("the call should fail");
    let text = error.to_string();
    assert_eq!(error.kind(), kind, "{text}");
    assert!(text.starts_with(&format!("{}: ", error.location())), "{text}");
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in: {text}");
    }
}

fn on_small_stack(job: fn()) {
    thread::Builder::new().stack_size(256 << 10).spawn(job).unwrap().join().unwrap();
}

/// The line of `source` that ends in the comment `// marker`.
fn line_of(source: &str, marker: &str) -> u32 {
    let comment = format!("// {marker}");
    (1..).zip(source.lines()).find(|(_, line)| line.ends_with(&comment)).expect("a marked line").0
}
