//! What an index expression with unknowns asks of a value, in words.

use num_bigint::BigInt;
use num_traits::Zero;

use crate::machine::value::{Shapes, Value};

/// One side of an equation that has no solution.
pub enum Demand {
    /// Just this.
    Value(Value),
    /// A number from this one up.
    AtLeast(BigInt),
    /// A multiple of `step`, plus `remainder`.
    Multiple { step: BigInt, remainder: BigInt },
    /// An expression, already in words.
    Form(String),
}

impl Demand {
    pub(super) fn words(&self, shapes: &Shapes) -> String {
        match self {
            Self::Value(value) => shapes.brief(value),
            Self::AtLeast(least) => format!("at least {least}"),
            Self::Multiple { step, remainder } if remainder.is_zero() => format!("a multiple of {step}"),
            Self::Multiple { step, remainder } => format!("{remainder} more than a multiple of {step}"),
            Self::Form(words) => words.clone(),
        }
    }
}
