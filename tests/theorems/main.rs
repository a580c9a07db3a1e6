//! The paper's theorems, as properties of the implementation. `docs/guarantees.md` lists them.

mod generator;

use generator::Fragment;
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

#[test]
fn every_fragment_has_programs() {
    let mut runner = TestRunner::deterministic();
    for fragment in [Fragment::Functions, Fragment::Families, Fragment::Everything] {
        for _ in 0..1000 {
            let source = generator::programs(fragment).new_tree(&mut runner).unwrap().current();
            println!("{source}");
            assert!(source.contains("fn main()"));
        }
    }
}
