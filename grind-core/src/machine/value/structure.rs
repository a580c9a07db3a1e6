//! What `==` on data and `to_string` see of a value: its constructors and their explicit fields, down to constants.

use super::{Seen, Shapes, Suffix, Value};
use crate::image::{Tag, Variant};

impl Shapes {
    /// Whether both are constructors of one data type.
    pub fn are_of_one_type(&self, left: &Value, right: &Value) -> bool {
        self.data_of(left.tag()).zip(self.data_of(right.tag())).is_some_and(|(a, b)| a.tag == b.tag)
    }

    /// `true`, `false` or `?`: from left to right, the first parts that are not equal decide. It fails with those
    /// parts if one is a function, a type or a Rust value.
    pub fn equal<'v>(&self, left: &'v Value, right: &'v Value) -> Result<Value, [&'v Value; 2]> {
        let (mut waiting, mut seen) = (Vec::new(), Seen::default());
        let mut next = Some((Suffix::of(left), Suffix::of(right)));
        while let Some((left, right)) = next.take().or_else(|| waiting.pop()) {
            if let Some([heads, tails]) = left.split_with(right) {
                if seen.is_new_suffix(left, right) {
                    waiting.push(tails);
                    next = Some(heads);
                }
                continue;
            }
            let (left, right) = (left.value, right.value);
            if let Some(unknown) = as_unknown(left).or_else(|| as_unknown(right)) {
                return Ok(unknown);
            }
            let is_equal = match left.tag() {
                _ if [left, right].iter().any(|it| self.is_incomparable(it)) => {
                    return Err([left, right]);
                }
                tag if tag != right.tag() => false,
                Tag::FLOAT => left.as_float() == right.as_float(),
                tag => tag.is_data() || left.same_head(right),
            };
            if !is_equal {
                return Ok(Value::FALSE);
            }
            if left.tag().is_data() && seen.is_new(left, right) {
                for pair in self.explicit_fields(left).iter().zip(self.explicit_fields(right)).rev() {
                    waiting.extend(next.replace((Suffix::of(pair.0), Suffix::of(pair.1))));
                }
            }
        }
        Ok(Value::TRUE)
    }

    fn is_incomparable(&self, value: &Value) -> bool {
        let tag = value.tag();
        tag.is_function() || self.is_any_type(value) || tag == Tag::HANDLE || self.view(tag).is_some()
    }

    /// The first `?` that a value holds, outside types, proofs, functions, views and implicit fields.
    pub fn unknown_part(&self, value: &Value) -> Option<Value> {
        let (mut waiting, mut seen) = (vec![value], Seen::default());
        while let Some(value) = waiting.pop() {
            if let Some(unknown) = as_unknown(value) {
                return Some(unknown);
            }
            if !value.is_known_precise() && self.view(value.tag()).is_none() && seen.is_new(value, value) {
                waiting.extend(self.explicit_fields(value).iter().rev());
            }
        }
        None
    }

    /// [`Self::is_type`], or a meet of types that is not computed.
    pub(super) fn is_any_type(&self, value: &Value) -> bool {
        self.is_type(value) || matches!(value.tag(), Tag::BOTH | Tag::CLASH | Tag::FAMILY_MEET)
    }

    /// Empty unless it is a constructor. For an array they are its elements.
    pub(super) fn explicit_fields<'v>(&self, value: &'v Value) -> &'v [Value] {
        let fields = |variant: &Variant| &value.fields()[variant.implicits..variant.roles.len()];
        value.elements().or_else(|| self.variant(value.tag()).map(fields)).unwrap_or_default()
    }
}

/// The `?` of `k + ?` or of the unknown function, or ℧ for itself.
fn as_unknown(value: &Value) -> Option<Value> {
    match (value.tag(), value.fields()) {
        (Tag::ERROR, _) => Some(Value::ERROR),
        (Tag::WRAPPER, [function, ..]) => function.is_unknown().then(|| function.clone()),
        _ => value.bound().map(|_| Value::at_least(0, value)),
    }
}
