//! The elements of a `Vec` or a `List`, whether they are in links or in an array.

use std::{ptr, slice};

use super::Value;
use crate::image::Tag;

impl Value {
    /// The elements of a `Vec` or `List`.
    #[inline]
    pub fn items(&self) -> Items<'_> {
        Items { elements: [].iter(), rest: Some(self) }
    }

    /// The primitive type that the tag shows; `?` if there is none.
    #[inline]
    pub(crate) fn primitive_type(&self) -> Tag {
        match self.tag() {
            Tag::WHOLE if self.as_whole() >= Some(0) => Tag::NAT_TYPE,
            Tag::WHOLE if self.is_oversized() => Tag::UNKNOWN,
            Tag::WHOLE => Tag::INT_TYPE,
            Tag::FLOAT => Tag::FLOAT_TYPE,
            Tag::BOOL => Tag::BOOL_TYPE,
            Tag::STR => Tag::STR_TYPE,
            _ => Tag::UNKNOWN,
        }
    }
}

/// Gives `Ok` for each element, then one `Err` with the rest if that is not the end: a `?`, or no sequence at all.
/// Its `size_hint` has a `Vec`'s length as the lower bound, if that is known.
pub struct Items<'a> {
    elements: slice::Iter<'a, Value>,
    rest: Option<&'a Value>,
}

impl<'a> Iterator for Items<'a> {
    type Item = Result<&'a Value, &'a Value>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let Some(rest) = self.rest.take() else { return self.elements.next().map(Ok) };
        match (rest.tag(), rest.fields()) {
            (Tag::NIL | Tag::LIST_NIL, _) => None,
            (Tag::CONS, [_, head, tail]) | (Tag::LIST_CONS, [head, tail]) => {
                self.rest = Some(tail);
                Some(Ok(head))
            }
            (Tag::CONS, _) => {
                self.elements = rest.parts().iter();
                self.elements.next().map(Ok)
            }
            _ => Some(Err(rest)),
        }
    }

    /// Links that end in `?` may claim any length, so only so much is promised.
    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let promised =
            |rest: &Value| rest.length().unwrap_or(0).min(if rest.is_array() { usize::MAX } else { 1 << 20 });
        (self.rest.map_or(self.elements.len(), promised), None)
    }
}

/// A value, or what is left of an array after some of its elements. Walks of two values side by side use it, since the
/// tail of an array is no value that they could borrow.
#[derive(Clone, Copy)]
pub struct Suffix<'v> {
    pub value: &'v Value,
    pub skipped: usize,
}

impl<'v> Suffix<'v> {
    pub fn of(value: &'v Value) -> Self {
        Self { value, skipped: 0 }
    }

    /// The heads and the tails, if both are `Cons`es and one is an array.
    pub fn split_with(self, other: Self) -> Option<[(Self, Self); 2]> {
        if !self.value.is_array() && !other.value.is_array() {
            return None;
        }
        let (own, other) = (self.split()?, other.split()?);
        Some([(own.0, other.0), (own.1, other.1)])
    }

    /// Whether both are the same slots of one buffer.
    pub fn coincides(self, other: Self) -> bool {
        self.elements().zip(other.elements()).is_some_and(|(own, other)| ptr::eq(own, other))
    }

    fn elements(self) -> Option<&'v [Value]> {
        self.value.elements().map(|elements| &elements[self.skipped..])
    }

    fn split(self) -> Option<(Self, Self)> {
        match self.elements() {
            Some([last]) => Some((Self::of(last), Self::of(const { &Value::NIL }))),
            Some([head, ..]) => Some((Self::of(head), Self { skipped: self.skipped + 1, ..self })),
            _ => self.value.as_link().map(|(head, tail)| (Self::of(head), Self::of(tail))),
        }
    }
}
