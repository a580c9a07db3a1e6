//! Tests that show from tags, stamps and one-word indices that a cast or sharpening has little or nothing to do.
//!
//! They never run code or fail. A no means only that the work has to be done in full.

use super::cell::Value;
use super::code::{Plan, Recipe};
use super::instruction::Mode;
use super::operator::difference;
use super::tag::Tag;
use super::value::Stamp;
use super::world::World;

/// Whether a constructor's fields are known to need no cast to its type's one parameter, which may be `?`.
#[inline(always)]
pub fn plainly_suits(value: &Value, parameter: Tag) -> bool {
    parameter == Tag::UNKNOWN || !value.is_cell() || Stamp::of(parameter) == Some(value.stamp())
}

impl World {
    /// Whether the tags alone show that `value` has the type `ty`, leaving aside any parameters and indices.
    #[inline(always)]
    pub fn plainly_has(&self, value: &Value, ty: Tag) -> bool {
        match value.scaled() {
            Some(scaled) => ty == Tag::INT_TYPE || (ty == Tag::NAT_TYPE && scaled >= 0),
            None => self.shape(value.tag()).ty == ty && ty != Tag::UNKNOWN && !value.is_raw(),
        }
    }

    /// Whether a cast to `ty`, which has no arguments and may be `?`, plainly leaves `value` as it is, whatever its static type.
    #[inline(always)]
    pub fn plainly_passes(&self, value: &Value, ty: Tag) -> bool {
        match ty {
            Tag::UNKNOWN => !value.is_cell() && !matches!(value.tag(), Tag::CLOSURE | Tag::PROOF),
            _ => self.plainly_has(value, ty),
        }
    }

    /// Whether a cast to the `expected` index leaves the constructor as it is.
    #[inline(always)]
    pub fn plainly_has_index(&self, value: &Value, index: u16, expected: &Value) -> bool {
        expected.is_unknown() || self.plain_index(value, index.into()).is_some_and(|found| expected.admits(&found))
    }

    /// What an argument becomes, given that the `index` of `source` is the argument plus `offset`.
    #[inline(always)]
    pub fn plainly_sharpened(
        &self,
        argument: &Value,
        source: &Value,
        [index, offset]: [u16; 2],
        is_only_source: bool,
    ) -> Option<Value> {
        let mut found = self.plain_index(source, index.into())?;
        if offset > 0 {
            found = Value::from_scaled(difference(found.scaled()?, i64::from(offset) * 4, Mode::Nat)?);
        }
        if found.is_unknown() && is_only_source {
            return Some(argument.clone());
        }
        (found.is_precise() && argument.admits(&found)).then_some(found)
    }

    /// Whether tags, stamps and one-word indices show that the arguments need no cast. Omitted indices are filled in on
    /// the way. This is the usual call from Rust, and it builds no type.
    pub fn plainly_admits(&self, plan: &Plan, values: &mut [Value]) -> bool {
        plan.entries.iter().enumerate().all(|(position, entry)| {
            let value = &values[position];
            match (&entry.ty, plain_type(&entry.ty, values)) {
                (_, Some(ty)) => value.is_unknown() || self.plainly_passes(value, ty),
                (Recipe::Node { tag, parts }, None) if self.plainly_has(value, *tag) && tag.is_data() => {
                    let (parameters, indices) = parts.split_at(parts.len() - self.shape(value.tag()).indices.len());
                    let suits = |ty| plainly_suits(value, ty);
                    let mut indices = indices.iter().enumerate();
                    parameters.len() <= 1
                        && parameters.iter().all(|parameter| plain_type(parameter, values).is_some_and(suits))
                        && indices.all(|(index, expected)| {
                            let found = self.plain_index(&values[position], index).and_then(|found| found.scaled());
                            found.is_some_and(|found| reads_index(plan, expected, found / 4, values))
                        })
                }
                _ => false,
            }
        })
    }
}

/// The tag of a type that is nothing more, or `?`.
fn plain_type(ty: &Recipe, values: &[Value]) -> Option<Tag> {
    match ty {
        Recipe::Node { tag, parts } if parts.is_empty() => Some(*tag),
        Recipe::Unknown { .. } => Some(Tag::UNKNOWN),
        Recipe::Variable { position, offset: 0 } if values[*position].is_unknown() => Some(Tag::UNKNOWN),
        _ => None,
    }
}

/// Whether a true index is the expected one, once an omitted argument in that has been read off it.
fn reads_index(plan: &Plan, expected: &Recipe, found: i64, values: &mut [Value]) -> bool {
    match (expected, u64::try_from(found)) {
        (Recipe::Unknown { .. }, _) => true,
        (Recipe::Nat { value }, found) => found == Ok(*value),
        (&Recipe::Variable { position, offset }, Ok(found)) if found >= offset => {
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
