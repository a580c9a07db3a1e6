//! Operators as types compute them, where no whole number overflows.
//!
//! Each is asked only once its counterpart in `operator.rs` has met a number that does not fit.

use num_bigint::{BigInt, Sign};
use num_traits::{ToPrimitive, Zero};

use super::Value;
use super::operator::{self, Arithmetic, OperatorError, Outcome};
use crate::image::{Mode, Unary};
use crate::invariant::Invariant;

/// A number that grows for ever would take hours to fill the memory. Even by doubling it reaches this in a moment.
pub const MOST_BITS: u64 = 1 << 17;

pub fn arithmetic(operator: Arithmetic, mode: Mode, left: &Value, right: &Value) -> Outcome {
    let (Some(left), Some(right)) = (left.as_big(), right.as_big()) else {
        return operator::on_bounds(operator, mode, left, right, arithmetic);
    };
    let result = match operator {
        Arithmetic::Add => left + right,
        Arithmetic::Subtract => left - right,
        Arithmetic::Multiply => left * right,
        Arithmetic::Divide | Arithmetic::Remainder if right.is_zero() => return Err(OperatorError::ByZero),
        Arithmetic::Divide => left / right,
        Arithmetic::Remainder => left % right,
    };
    within_limit(&result, mode)
}

pub fn unary(operator: Unary, mode: Mode, operand: &Value) -> Outcome {
    match (operator, operand.as_big()) {
        (Unary::Negate, Some(number)) => within_limit(&-number, mode),
        (Unary::ToInt, Some(number)) => within_limit(&number, Mode::Int),
        (Unary::ToFloat, Some(number)) => Ok(Value::float(number.to_f64().because("every number has a nearest float"))),
        _ => Err(OperatorError::Operands),
    }
}

pub(super) fn within_limit(number: &BigInt, mode: Mode) -> Outcome {
    match number.sign() {
        Sign::Minus if mode == Mode::Nat => Err(OperatorError::BelowZero),
        _ if number.bits() > MOST_BITS => Err(OperatorError::TooLarge),
        _ => Ok(Value::from_big(number, mode)),
    }
}
