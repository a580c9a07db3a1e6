//! On generated signatures and data, a native check and the machine agree, down to the text and place of an error.

use std::collections::BTreeSet;

use grind::Error;

use crate::data::{Dice, Random};

const CALLS: u64 = 300;

/// Each must occur in some error, or the generator has stopped reaching it.
const WORDINGS: [&str; 11] = [
    "has the wrong type",
    "expected length",
    "expected a length of at least",
    "fits no choice of the indices",
    "which breaks `where",
    "does not hold",
    "claims otherwise",
    "for `r`, found",
    "on return, ",
    "the result of",
    "is below zero",
];

macro_rules! generated {
    ($name:ident) => {
        #[allow(unused, clippy::all)]
        mod $name {
            use crate::data::*;
            include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rs"));
        }
    };
}

generated!(native);
generated!(machine);

struct Outcome {
    native: Option<Error>,
    machine: Option<Error>,
    allocations: u64,
}

type Case = (u64, &'static str, fn(&Dice) -> Outcome);

const CASES: &[Case] = include!(concat!(env!("OUT_DIR"), "/cases.rs"));

fn both<T: Random>(dice: &Dice, native: fn(T) -> Option<Error>, machine: fn(T) -> Option<Error>) -> Outcome {
    let (values, mut error) = (dice.clone().roll(), None);
    let allocations = allocation_counter::measure(|| error = native(values)).count_total;
    Outcome { native: error, machine: machine(dice.clone().roll()), allocations }
}

fn spelt(error: Option<&Error>) -> Option<String> {
    error.map(|error| format!("{error:?}").replace(env!("OUT_DIR"), "").replace("/machine.rs", "/native.rs"))
}

#[test]
fn a_native_check_agrees_with_the_machine() {
    let (mut disagreements, mut wordings, mut passes, mut natives) = (Vec::new(), BTreeSet::new(), 0, 0);
    let mut satisfied = 0;
    for (seed, signature, call) in CASES {
        let (mut is_native, before) = (false, passes);
        for number in 0..CALLS {
            let outcome = call(&Dice::new(seed * CALLS + number));
            let [native, machine] = [&outcome.native, &outcome.machine].map(|error| spelt(error.as_ref()));
            if native != machine {
                disagreements.push(format!("seed {seed}: {signature}\n native: {native:?}\nmachine: {machine:?}"));
                break;
            }
            passes += u64::from(native.is_none());
            is_native |= native.is_none() && outcome.allocations == 0;
            wordings.extend(WORDINGS.iter().filter(|it| native.as_ref().is_some_and(|error| error.contains(**it))));
        }
        natives += usize::from(is_native);
        satisfied += usize::from(passes > before);
    }
    assert!(disagreements.is_empty(), "{}", disagreements.join("\n\n"));
    let (count, calls) = (CASES.len(), CASES.len() as u64 * CALLS);
    println!("{passes} of {calls} calls passed, for {satisfied} of {count} signatures, of which {natives} are native");
    assert!(3 * natives > 2 * satisfied && 2 * satisfied > count && 10 * passes > calls);
    assert_eq!(wordings, BTreeSet::from_iter(&WORDINGS));
}
