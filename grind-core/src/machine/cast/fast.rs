//! Fast paths: tests that show from tags, marks and one-word indices that a cast or sharpening has little to do.
//!
//! They never run code or fail. A no means only that the work has to be done in full.

use crate::image::{Expression, Mode, Plan, Tag};
use crate::machine::value::operator::difference;
use crate::machine::value::{ParametersId, Shapes, Value};

/// Whether a constructor's fields are known to need no cast to its type's one parameter, which may be `?`.
#[inline(always)]
pub fn suits(value: &Value, parameter: Tag) -> bool {
    parameter == Tag::UNKNOWN || !value.is_cell() || ParametersId::of(parameter) == Some(value.parameters_id())
}

/// Whether the tags alone show that `value` has the type `ty`, leaving aside any parameters and indices.
#[inline(always)]
pub fn has_type(shapes: &Shapes, value: &Value, ty: Tag) -> bool {
    match value.scaled() {
        Some(scaled) => ty == Tag::INT_TYPE || (ty == Tag::NAT_TYPE && scaled >= 0),
        None => shapes.get(value.tag()).ty == ty && ty != Tag::UNKNOWN && !value.is_raw(),
    }
}

/// Whether a cast to `ty`, which has no arguments and may be `?`, is sure to leave `value` as it is, whatever its
/// static type.
#[inline(always)]
pub fn passes(shapes: &Shapes, value: &Value, ty: Tag) -> bool {
    match ty {
        Tag::UNKNOWN => !value.is_cell() && !matches!(value.tag(), Tag::CLOSURE | Tag::PROOF),
        _ => has_type(shapes, value, ty),
    }
}

/// Whether a cast to the `expected` index leaves the constructor as it is.
#[inline(always)]
pub fn has_index(shapes: &Shapes, value: &Value, index: u16, expected: &Value) -> bool {
    expected.is_unknown() || shapes.word_index(value, index.into()).is_some_and(|found| expected.admits(&found))
}

/// What an argument becomes, given an index that is the argument times `factor`, plus `offset`.
#[inline(always)]
pub fn sharpened(argument: &Value, mut found: Value, factor: u8, offset: u16, is_only_source: bool) -> Option<Value> {
    if offset > 0 {
        found = Value::from_scaled(difference(found.scaled()?, i64::from(offset) * 4, Mode::Nat)?);
    }
    if factor > 1 {
        found = quotient(&found, factor)?;
    }
    if found.is_unknown() && is_only_source {
        return Some(argument.clone());
    }
    (found.is_precise() && argument.admits(&found)).then_some(found)
}

/// A `Nat` of one word over a number that divides it.
#[inline(always)]
pub fn quotient(number: &Value, divisor: u8) -> Option<Value> {
    let (number, divisor) = (u64::try_from(number.scaled()? / 4).ok()?, u64::from(divisor));
    (number.checked_rem(divisor)? == 0).then(|| Value::nat(number / divisor))
}

/// Whether tags, marks and one-word indices show that the arguments need no cast. Omitted indices are filled in on
/// the way. This is the usual call from Rust, and it builds no type.
pub fn admits(shapes: &Shapes, plan: &Plan, values: &mut [Value]) -> bool {
    plan.entries.iter().enumerate().all(|(position, entry)| {
        let value = &values[position];
        match (&entry.ty, atomic_type(&entry.ty, values)) {
            (_, Some(ty)) => value.is_unknown() || passes(shapes, value, ty),
            (Expression::Node { tag, parts }, None) if has_type(shapes, value, *tag) && tag.is_data() => {
                let (parameters, indices) = parts.split_at(parts.len() - shapes.get(value.tag()).indices.len());
                let suits = |ty| suits(value, ty);
                let mut indices = indices.iter().enumerate();
                parameters.len() <= 1
                    && parameters.iter().all(|it| atomic_type(it, values).is_some_and(suits) && !is_unknown(plan, it))
                    && indices.all(|(index, expected)| {
                        let found = shapes.word_index(&values[position], index).and_then(|found| found.scaled());
                        found.is_some_and(|found| reads_index(plan, expected, found / 4, values))
                    })
            }
            _ => false,
        }
    })
}

/// The tag of a type that is nothing more, or `?`.
fn atomic_type(ty: &Expression, values: &[Value]) -> Option<Tag> {
    match ty {
        Expression::Node { tag, parts } if parts.is_empty() => Some(*tag),
        Expression::Unknown { .. } => Some(Tag::UNKNOWN),
        Expression::Variable { position, offset: 0 } if values[*position].is_unknown() => Some(Tag::UNKNOWN),
        _ => None,
    }
}

/// Whether a parameter is an argument that may have to be read off the fields.
fn is_unknown(plan: &Plan, parameter: &Expression) -> bool {
    matches!(*parameter, Expression::Variable { position, .. } if plan.sharpened.iter().any(|it| it.entry == position))
}

/// Whether a true index is the expected one, once an omitted argument in that has been read off it.
fn reads_index(plan: &Plan, expected: &Expression, found: i64, values: &mut [Value]) -> bool {
    match (expected, u64::try_from(found)) {
        (Expression::Unknown { .. }, _) => true,
        (Expression::Nat { value }, found) => found == Ok(*value),
        (&Expression::Variable { position, offset }, Ok(found)) if found >= offset => {
            let index = Value::nat(found - offset);
            if values[position].is_unknown() && plan.sharpened.iter().any(|it| it.entry == position) {
                values[position] = index;
                return true;
            }
            values[position].word() == index.word()
        }
        _ => false,
    }
}
