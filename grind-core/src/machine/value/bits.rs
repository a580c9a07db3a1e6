//! `&`, `|`, `^` and the shifts. They mean what they do on unbounded numbers, so no shift wraps.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use super::Value;
use super::exact::{MOST_BITS, within_limit};
use super::operator::{OperatorError, Outcome};
use crate::image::{Bitwise, Mode, Tag};

/// The result, if the operands and it are `Nat`s of at most 64 bits.
#[inline]
pub fn usual(operator: Bitwise, left: &Value, right: &Value) -> Option<Value> {
    let (a, b) = (u64::try_from(left.as_whole()?).ok()?, u64::try_from(right.as_whole()?).ok()?);
    Some(Value::nat(match operator {
        Bitwise::And => a & b,
        Bitwise::Or => a | b,
        Bitwise::Xor => a ^ b,
        Bitwise::Left if a == 0 => 0,
        Bitwise::Left => (b <= a.leading_zeros().into()).then(|| a << b)?,
        Bitwise::Right if b >= 64 => 0,
        Bitwise::Right => a >> b,
    }))
}

#[cold]
pub fn any(operator: Bitwise, left: &Value, right: &Value) -> Outcome {
    let are = |tag| left.tag() == tag && right.tag() == tag;
    let is_nat = |operand: &Value| operand.least().is_some_and(|least| !least.is_negative());
    let open = if left.bound().is_none() || right.bound() == Some(0) { right } else { left };
    match (usual(operator, left, right), operator) {
        (Some(result), _) => Ok(result),
        (_, Bitwise::And) if are(Tag::BOOL) => Ok(Value::bool(left.payload() & right.payload() == 1)),
        (_, Bitwise::Or) if are(Tag::BOOL) => Ok(Value::bool(left.payload() | right.payload() == 1)),
        (_, Bitwise::Xor) if are(Tag::BOOL) => Ok(Value::bool(left.payload() != right.payload())),
        _ if left.is_error() || right.is_error() => Ok(Value::ERROR),
        _ if open.bound() != Some(0) && !(is_nat(left) && is_nat(right)) => Err(OperatorError::Operands),
        _ if open.bound().is_some() => Ok(Value::at_least(0, open)),
        _ if left.is_oversized() || right.is_oversized() => Err(OperatorError::Oversized),
        _ => Err(OperatorError::Overflow),
    }
}

/// As a type computes it.
pub fn exact(operator: Bitwise, left: &Value, right: &Value) -> Outcome {
    let natural = |value: &Value| value.as_big().filter(|it| !it.is_negative()).ok_or(OperatorError::Operands);
    let (a, b): (BigInt, BigInt) = (natural(left)?, natural(right)?);
    let count = b.to_u64().unwrap_or(u64::MAX);
    let result = match operator {
        Bitwise::And => a & b,
        Bitwise::Or => a | b,
        Bitwise::Xor => a ^ b,
        Bitwise::Left if a.is_zero() => a,
        Bitwise::Left if count > MOST_BITS => return Err(OperatorError::TooLarge),
        Bitwise::Left => a << count,
        Bitwise::Right => a >> count,
    };
    within_limit(&result, Mode::Nat)
}
