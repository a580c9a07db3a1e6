//! On generated signatures and data, a native check and the machine agree, down to the text and place of an error.

use std::any::Any;
use std::cell::Cell;
use std::collections::BTreeSet;

use grind::{Error, Limits};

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
generated!(external);

thread_local! {
    /// What the Rust function of an extern is to return.
    static RESULT: Cell<Option<Box<dyn Any>>> = const { Cell::new(None) };
}

fn put_result(result: impl Any) {
    RESULT.set(Some(Box::new(result)));
}

fn take_result<T: 'static>() -> T {
    *RESULT.take().unwrap().downcast().unwrap()
}

struct Outcome {
    native: Option<Error>,
    machine: Option<Error>,
    /// Called as it is, which may be directly, and under limits, which is always on the machine.
    external: Option<[Option<Error>; 2]>,
    allocations: u64,
}

type Case = (u64, &'static str, fn(&Dice) -> Outcome);
type Call<T> = fn(T) -> Option<Error>;

const CASES: &[Case] = include!(concat!(env!("OUT_DIR"), "/cases.rs"));

fn all<T: Random>(dice: &Dice, [native, machine]: [Call<T>; 2], external: Option<Call<T>>) -> Outcome {
    let values = || dice.clone().roll();
    let (first, mut error) = (values(), None);
    let allocations = allocation_counter::measure(|| error = native(first)).count_total;
    let external = external.map(|call| [call(values()), Limits::new().steps(u64::MAX).run(|| call(values()))]);
    Outcome { native: error, machine: machine(values()), external, allocations }
}

impl Outcome {
    /// An extern is written elsewhere than the contracts, so its places differ from theirs.
    fn disagreement(&self) -> Option<String> {
        let [native, machine] = [&self.native, &self.machine].map(|error| spelt(error.as_ref()));
        let [direct, cast] = self.external.clone().unwrap_or_else(|| [self.native.clone(), self.native.clone()]);
        let words = |error: &Option<Error>| {
            error.as_ref().map(|it| (it.kind(), it.to_string().replace(&it.location().to_string(), "")))
        };
        let agree = native == machine && direct == cast && words(&cast) == words(&self.native);
        (!agree).then(|| format!(" native: {native:?}\nmachine: {machine:?}\n direct: {direct:?}\n   cast: {cast:?}"))
    }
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
            let native = spelt(outcome.native.as_ref());
            if let Some(disagreement) = outcome.disagreement() {
                disagreements.push(format!("seed {seed}: {signature}\n{disagreement}"));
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
    assert!(2 * natives > satisfied && 2 * satisfied > count && 10 * passes > calls);
    assert_eq!(wordings, BTreeSet::from_iter(&WORDINGS));
}
