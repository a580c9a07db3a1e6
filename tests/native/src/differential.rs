//! On generated programs and on the corpus, a call gives the same result or the same error with and without native code.

use std::fmt::Debug;

use grind::__private::native::runs;
use grind::{Error, ErrorKind, Limits};

use crate::dice::Dice;

const CALLS: u64 = 40;
const STEPS: u64 = 20_000;

/// A program's name, the name of one of its functions, and a call of that.
type Case = (&'static str, &'static str, fn(&Dice) -> Result<String, Error>);

/// As text, a NaN is equal to itself.
fn shown(result: Result<impl Debug, Error>) -> Result<String, Error> {
    result.map(|value| format!("{value:?}"))
}

macro_rules! programs {
    ($name:ident) => {
        #[allow(unused, clippy::all)]
        mod $name {
            use super::{Case, shown};
            include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rs"));
        }
    };
}

programs!(generated);
programs!(corpus);

/// Gives the percentages of the calls that fail, and of the others that native code has a part in.
fn compare(cases: &[Case]) -> (u64, u64) {
    let (mut differences, mut passed, mut failed, mut native) = (Vec::new(), 0, 0, 0);
    for (program, function, call) in cases {
        for seed in 0..CALLS {
            let before = runs();
            let expected = Limits::new().steps(STEPS).run(|| call(&Dice::new(seed)));
            assert_eq!(runs(), before, "limits are the machine's");
            if expected.as_ref().is_err_and(|error| error.kind() == ErrorKind::Limit) {
                continue;
            }
            let found = call(&Dice::new(seed));
            if found != expected {
                differences
                    .push(format!("{program}, `{function}`, call {seed}:\n native: {found:?}\nmachine: {expected:?}"));
                break;
            }
            *(if found.is_ok() { &mut passed } else { &mut failed }) += 1;
            native += u64::from(found.is_ok() && runs() > before);
        }
    }
    assert!(differences.is_empty(), "{}", differences.join("\n\n"));
    println!("{} functions: {failed} calls failed and {passed} passed, {native} of them natively", cases.len());
    (100 * failed / (passed + failed), 100 * native / passed)
}

#[test]
fn generated_programs_agree() {
    let (failed, native) = compare(generated::CASES);
    assert!((10..70).contains(&failed) && native >= 85, "{failed}% failed, {native}% were native");
}

#[test]
fn the_corpus_agrees() {
    let (failed, native) = compare(corpus::CASES);
    assert!(failed >= 10 && native >= 40, "{failed}% failed, {native}% were native");
}
