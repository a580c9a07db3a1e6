//! A `#[test] fn` of a block, as a Rust test.

use std::env;

use grind_core::machine::{Failing, Search, Settings};

use super::{Block, Raw};
use crate::Error;

fn setting(name: &str, usual: u64) -> u64 {
    env::var(name).map_or(usual, |value| value.parse().unwrap_or_else(|_| panic!("{name} has to be a whole number")))
}

/// Panics with the smallest call that fails, or if no call has passed.
#[track_caller]
pub fn test(block: &Block, name: &str, [global, implicits]: [usize; 2], literals: &[Raw], ambiguous: &[&str]) {
    let Settings { cases, seed, steps } = Settings::USUAL;
    let settings =
        Settings { cases: setting("GRIND_TEST_CASES", cases), seed: setting("GRIND_TEST_SEED", seed), steps };
    let findings = Search { image: &block.image(), global, implicits, is_test: true, literals, ambiguous, settings }
        .run(&mut |_| {});
    if let Some(finding) = findings.of(Failing::Check) {
        panic!("{name}: {findings}\n{}", Error::new(finding.error.clone()));
    }
    assert!(findings.passed > 0, "{name}: {findings}");
    println!("{name}: {findings}");
}
