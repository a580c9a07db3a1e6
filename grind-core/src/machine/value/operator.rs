//! Operators on any values: large numbers, floats, text and `?`. The evaluator handles one-word integers itself.

use std::cmp::Ordering;

use super::number::fits;
use super::{Value, symbol};
use crate::image::{Mode, Relation, Tag, Unary};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    /// `+`.
    Add,
    /// `-`.
    Subtract,
    /// `*`.
    Multiply,
    /// `/`.
    Divide,
    /// `%`.
    Remainder,
}

impl Arithmetic {
    pub fn symbol(self) -> &'static str {
        ["+", "-", "*", "/", "%"][self as usize]
    }
}

/// Why an operator has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OperatorError {
    /// The result does not fit its type.
    Overflow,
    /// An operand does not.
    Oversized,
    /// The result is too large even for a type.
    TooLarge,
    /// A `Nat` would be negative.
    BelowZero,
    /// The divisor is zero.
    ByZero,
    /// The operator does not apply to such operands.
    Operands,
}

pub type Outcome = Result<Value, OperatorError>;

#[inline(always)]
pub fn numeral(value: u32) -> Value {
    Value::from_scaled(i64::from(value) * 4)
}

/// Of two one-word integers, if it is one too and has their type.
#[inline(always)]
pub fn difference(left: i64, right: i64, mode: Mode) -> Option<i64> {
    left.checked_sub(right).filter(|result| *result >= 0 || mode != Mode::Nat)
}

/// The result, if it and the operands are floats of one word.
#[inline(always)]
pub fn usual_floats(operator: Arithmetic, mode: Mode, left: &Value, right: &Value) -> Option<Value> {
    Value::from_usual_float(float(operator, mode, left.usual_float()?, right.usual_float()?)?)
}

#[inline(always)]
fn float(operator: Arithmetic, mode: Mode, left: f64, right: f64) -> Option<f64> {
    matches!(mode, Mode::Other | Mode::Unknown).then(|| match operator {
        Arithmetic::Add => left + right,
        Arithmetic::Subtract => left - right,
        Arithmetic::Multiply => left * right,
        Arithmetic::Divide => left / right,
        Arithmetic::Remainder => left % right,
    })
}

#[cold]
pub fn arithmetic(operator: Arithmetic, mode: Mode, left: &Value, right: &Value) -> Outcome {
    if let Some(result) = left.as_float().and_then(|left| float(operator, mode, left, right.as_float()?)) {
        return Ok(Value::float(result));
    }
    match (left.as_whole(), right.as_whole()) {
        (Some(left), Some(right)) => whole(operator, mode, left, right).map(Value::whole),
        _ if left.is_error() || right.is_error() => Ok(Value::ERROR),
        _ if left.bound().is_some() || right.bound().is_some() => imprecise(operator, mode, left, right),
        _ if left.tag() == Tag::WHOLE && right.tag() == Tag::WHOLE => Err(OperatorError::Oversized),
        _ => Err(OperatorError::Operands),
    }
}

fn whole(operator: Arithmetic, mode: Mode, left: i128, right: i128) -> Result<i128, OperatorError> {
    let result = match operator {
        Arithmetic::Add => left + right,
        Arithmetic::Subtract => left - right,
        Arithmetic::Multiply => left.checked_mul(right).ok_or(OperatorError::Overflow)?,
        Arithmetic::Divide => left.checked_div(right).ok_or(OperatorError::ByZero)?,
        Arithmetic::Remainder => left.checked_rem(right).ok_or(OperatorError::ByZero)?,
    };
    in_range(mode, result)
}

fn in_range(mode: Mode, result: i128) -> Result<i128, OperatorError> {
    match mode {
        Mode::Nat if result < 0 => Err(OperatorError::BelowZero),
        _ if fits(mode, result) => Ok(result),
        _ => Err(OperatorError::Overflow),
    }
}

fn imprecise(operator: Arithmetic, mode: Mode, left: &Value, right: &Value) -> Outcome {
    if let Some(polynomial) = symbol::arithmetic(operator, mode, left, right) {
        return Ok(polynomial);
    }
    if left.is_oversized() || right.is_oversized() {
        return Err(OperatorError::Oversized);
    }
    on_bounds(operator, mode, left, right, arithmetic)
}

/// What is certain of a result when an operand is `k + ?`. On `Nat`, where a number is its own bound:
///
/// ```text
/// (k + ?) + (j + ?) = (k + j) + ?        (k + ?) * (j + ?) = (k * j) + ?        0 * ? = 0
/// (k + ?) - n = max(k - n, 0) + ?        anything else = ?
/// ```
pub(super) fn on_bounds(
    operator: Arithmetic,
    mode: Mode,
    left: &Value,
    right: &Value,
    on_numbers: fn(Arithmetic, Mode, &Value, &Value) -> Outcome,
) -> Outcome {
    let (open, other) = if left.bound().is_some() { (left, right) } else { (right, left) };
    let bound = match (mode, left.least(), right.least(), operator) {
        (Mode::Nat, .., Arithmetic::Multiply) if other.scaled() == Some(0) => return Ok(Value::nat(0)),
        (Mode::Nat, Some(low), Some(other), Arithmetic::Add | Arithmetic::Multiply) => {
            on_numbers(operator, mode, low, other)?
        }
        (Mode::Nat, Some(low), _, Arithmetic::Subtract) if right.tag() == Tag::WHOLE && low.reaches(right) => {
            on_numbers(operator, mode, low, right)?
        }
        _ => Value::nat(0),
    };
    Ok(Value::above(bound, open))
}

/// `value + offset` as an index.
pub fn plus(value: &Value, offset: u64) -> Value {
    let sum = arithmetic(Arithmetic::Add, Mode::Nat, value, &Value::nat(offset));
    // A numeral adds one bit at most, so this needs no limit.
    sum.unwrap_or_else(|_| match value.least().and_then(Value::as_big) {
        Some(least) if value.tag() == Tag::WHOLE => Value::from_big(&(least + offset), Mode::Nat),
        Some(least) => Value::above(Value::from_big(&(least + offset), Mode::Nat), value),
        None => Value::UNKNOWN,
    })
}

/// The `n` for which `n + offset` is the index `value`, if there can be one.
pub fn minus(value: &Value, offset: u64) -> Option<Value> {
    if offset == 0 {
        return Some(value.clone());
    }
    let offset = Value::nat(offset);
    match arithmetic(Arithmetic::Subtract, Mode::Nat, value, &offset) {
        Err(OperatorError::Oversized) => super::exact::arithmetic(Arithmetic::Subtract, Mode::Nat, value, &offset).ok(),
        outcome => outcome.ok(),
    }
}

#[cold]
pub fn compare(relation: Relation, mode: Mode, left: &Value, right: &Value) -> Outcome {
    if left.is_oversized() || right.is_oversized() {
        return Err(OperatorError::Oversized);
    }
    compare_any(relation, mode, left, right)
}

/// [`compare`] as a type computes it.
pub fn compare_any(relation: Relation, mode: Mode, left: &Value, right: &Value) -> Outcome {
    let holds = if let (Some(left), Some(right)) = (left.as_float(), right.as_float()) {
        relation.holds(left, right)
    } else if let Some(order) = left.order(right) {
        relation.holds(order, Ordering::Equal)
    } else if let (Some(left), Some(right)) = (left.as_str(), right.as_str()) {
        relation.holds(left, right)
    } else if left.tag() == Tag::BOOL && right.tag() == Tag::BOOL && relation.is_equality() {
        relation.holds(left.payload(), right.payload())
    } else if left.is_error() || right.is_error() {
        return Ok(Value::ERROR);
    } else if left.bound().is_some() {
        return Ok(compare_bound(relation, mode, left, right, Relation::GREATER));
    } else if right.bound().is_some() {
        return Ok(compare_bound(relation, mode, right, left, Relation::LESS));
    } else {
        return Err(OperatorError::Operands);
    };
    Ok(Value::bool(holds))
}

/// `above` is the ordering of the operands when `open` is the larger.
fn compare_bound(relation: Relation, mode: Mode, open: &Value, other: &Value, above: u8) -> Value {
    // Outside `Nat`, a bare `?` may be negative.
    let bound = open.least().filter(|_| mode == Mode::Nat || open.tag() == Tag::AT_LEAST);
    let possible = match bound.and_then(|bound| bound.order(other)) {
        Some(Ordering::Greater) => above,
        Some(Ordering::Equal) => above | Relation::EQUAL,
        _ => Relation::LESS | Relation::EQUAL | Relation::GREATER,
    };
    match relation.0 & possible {
        0 => Value::FALSE,
        holding if holding == possible => Value::TRUE,
        _ => Value::at_least(0, open),
    }
}

#[cold]
pub fn unary(operator: Unary, mode: Mode, operand: &Value) -> Outcome {
    match (operator, operand.as_whole(), operand.as_float()) {
        _ if operand.is_oversized() => Err(OperatorError::Oversized),
        (Unary::Negate, Some(whole), _) => in_range(mode, -whole).map(Value::whole),
        (Unary::Negate, _, Some(float)) => Ok(Value::float(-float)),
        (Unary::Sqrt, _, Some(float)) => Ok(Value::float(float.sqrt())),
        (Unary::Not, ..) if operand.tag() == Tag::BOOL => Ok(Value::bool(operand.payload() == 0)),
        (Unary::ToInt, Some(whole), _) => in_range(Mode::Int, whole).map(Value::whole),
        (Unary::ToFloat, Some(whole), _) => Ok(Value::float(whole as i64 as f64)),
        _ if operand.is_error() => Ok(Value::ERROR),
        _ if operand.bound().is_some() => {
            Ok(symbol::unary(operator, mode, operand).unwrap_or_else(|| Value::at_least(0, operand)))
        }
        _ => Err(OperatorError::Operands),
    }
}
