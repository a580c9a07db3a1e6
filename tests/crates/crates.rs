//! grind on the types of popular crates.

mod blocks;
mod contracts;

use std::fmt::Debug;

/// Asserts that a check failed, with this in its text.
#[track_caller]
fn assert_refused<T: Debug>(result: Result<T, grind::Error>, words: &str) {
    let error = result.expect_err("the call should fail");
    assert!(error.kind() == grind::ErrorKind::Cast && error.to_string().contains(words), "{error}");
}
