//! The quick and the long mode, and the randomness that a seed stands for.

use std::env;
use std::ops::Range;

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

pub fn is_long() -> bool {
    env::var_os("GRIND_LONG").is_some()
}

/// The seeds to try: those of `GRIND_SEEDS=FIRST..END`, or else as many as the mode has.
pub fn seeds(quick: u64, long: u64) -> Range<u64> {
    let Ok(range) = env::var("GRIND_SEEDS") else { return 0..if is_long() { long } else { quick } };
    let parsed = range.split_once("..").and_then(|(first, end)| Some(first.parse().ok()?..end.parse().ok()?));
    parsed.expect("GRIND_SEEDS is a range such as 100..200")
}

pub fn random(seed: u64) -> TestRng {
    TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4))
}

pub fn sample<S: Strategy>(strategy: &S, seed: u64) -> S::Value {
    let mut runner = TestRunner::new_with_rng(Config::default(), random(seed));
    strategy.new_tree(&mut runner).expect("the generator rejects nothing").current()
}
