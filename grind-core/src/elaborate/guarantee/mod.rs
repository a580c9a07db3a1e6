//! The rules that the static gradual guarantee needs: with `?` for any one expression, a program is still accepted.
//!
//! A `?` erases whatever the checker would have learnt from that expression, so each rule asks what a more precise
//! program might have known. None of them applies to an item that reaches no `?`, and this is the only place where
//! the elaborator's rules depend on that.
//!
//! | a `?` may have erased | so | rule |
//! | --- | --- | --- |
//! | what made two types equal | consistent types get a cast | [`Guarantee::admits`] |
//! | what solved a metavariable | one that stays unsolved is `?` | [`Guarantee::unsolved_is_unknown`] |
//! | what made a numeral an `Int` | a `Nat` whose type comes late is converted | [`Guarantee::converts_late`] |
//! | what fixed a universe level | one that stays unsolved fits every level | [`Guarantee::default_level`] |
//! | part of a candidate solution | no solution gets more precise | `monotone` |
//! | an implicit in a callee's signature | that implicit may be `?` | `signature` |
//! | what a `match` would have taught | its branches may be left out, and mismatches there are casts | `refinable` |
//! | a fact, or what let a type differ in an index | a goal that the other facts refute is tested | `facts` |
//! | a failed check inside a goal | that goal is tested even if it is false | `facts` |
//! | what made a recursive call smaller | the function is taken as `#[decreases(?)]` | [`admits_unproved_recursion`] |

mod facts;
mod monotone;
mod refinable;
mod signature;

pub use monotone::Candidate;
pub use refinable::Imprecision;
pub use signature::{GenericCall, Place};

use crate::calculus::{Primitive, Universe};
use crate::normalize::{Evaluator, Outcome, Precision, Val, Value};

#[derive(Clone, Copy)]
pub struct Guarantee<'a> {
    n: &'a Evaluator<'a>,
    gradual: bool,
}

impl<'a> Guarantee<'a> {
    pub fn new(n: &'a Evaluator<'a>, precision: Precision) -> Self {
        Self { n, gradual: precision == Precision::Gradual }
    }

    /// Whether a comparison with this outcome may stand. Static code holds no cast, whatever comparison says.
    pub fn admits(self, outcome: Outcome) -> bool {
        outcome != Outcome::Inconsistent && (self.gradual || outcome != Outcome::Consistent)
    }

    /// Whether a metavariable that is still unsolved when it is needed becomes `?`, rather than an error or a reason
    /// to wait. Any `?` may stand where its solution would have come from.
    pub fn unsolved_is_unknown(self) -> bool {
        self.gradual
    }

    /// Whether a `Nat` is converted where its type was still unknown and has turned out to be `Int`. Any `?` may stand
    /// for what would have said so in time for its numerals.
    pub fn converts_late(self, found: Val<'a>, expected: Val<'a>) -> bool {
        let is = |ty, primitive| matches!(*self.n.force(ty), Value::Primitive(it) if it == primitive);
        self.gradual && is(found, Primitive::Nat) && is(expected, Primitive::Int)
    }

    /// The level of a universe that nothing constrains. Any `?` may stand for what would have constrained it.
    pub fn default_level(self) -> Universe {
        if self.gradual { Universe::AtLeast(0) } else { Universe::Exact(0) }
    }

    /// Whether a value may be imprecise, so that it is worth code to sharpen it.
    pub fn may_be_imprecise(self) -> bool {
        self.gradual
    }
}

/// Whether functions of these precisions may call each other in a way that would be structural but for a `?`.
pub fn admits_unproved_recursion(mut group: impl Iterator<Item = Precision>) -> bool {
    group.any(|precision| precision == Precision::Gradual)
}
