//! The seeds of the long mode that are known to violate a property. `docs/guarantees.md` describes each cause.
//!
//! They are counted apart, so that the long mode fails on anything new.

use crate::generated::ACCEPTED;
use crate::gradual::STATIC_GUARANTEE;
use crate::metatheory::MACHINE_AGREES;
use crate::report::Violation;

/// A cause, the properties that it violates, and its seeds.
type Known = (&'static str, &'static [&'static str], &'static [u64]);

pub const PROGRAMS: &[Known] = &[
    (
        "an implicit argument loses what determined it",
        &[ACCEPTED, STATIC_GUARANTEE],
        &[11597, 26261, 33539, 39342, 40758, 41218, 50309, 52819, 53731, 57034, 96874],
    ),
    ("imprecision does not reach a third nested match", &[ACCEPTED], &[61345]),
    ("a transport's result type keeps a learnt variable", &["preservation"], &[69854]),
    ("values differ after sharpening fails", &[MACHINE_AGREES], &[24099, 69361, 94797]),
];

pub const LAWS: &[Known] = &[
    ("a proof behind `?` is consistent with a variable", &["consistency is closed upward"], &[2879]),
    ("the machine casts `Nat` to a computed `Int`", &[MACHINE_AGREES], &[4345, 4995]),
];

/// What to count a violation as, if it is in `list`.
pub fn cause(list: &[Known], seed: u64, violation: &Violation) -> Option<String> {
    let known =
        list.iter().find(|(_, properties, seeds)| seeds.contains(&seed) && properties.contains(&&*violation.property));
    known.map(|(cause, ..)| format!("known violations: {cause}"))
}
