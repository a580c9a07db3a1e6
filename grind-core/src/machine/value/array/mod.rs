//! Arrays: the `Vec`s whose elements lie side by side.
//!
//! A `Cons` is either a *link*, the cell `[n, head, tail]`, or an *array*, the cell `[n, start, buffer, log]`, whose
//! elements are the `n + 1` fields of `buffer` from `start` on. Both have one tag and start with the tail's length, so
//! code that reads only tags and indices cannot tell them apart. An array is never empty, ends in `Nil`, and holds no ℧
//! unless it is raw. Arrays may share a buffer. One that is *owned*, the only reference to its cell and its buffer,
//! is changed in place.
//!
//! | file | job |
//! | --- | --- |
//! | this one | reading an array, and taking it apart |
//! | `edit` | writing to one, and making room |
//! | `log` | which elements have been written since a cast |
//! | `run` | building one from first to last, for recursion under `Cons` |
//! | `anchors` | arrays that stand in for long chains of links |

mod anchors;
mod edit;
mod log;
mod run;

use std::mem;
use std::ops::Range;

use super::{IMPRECISE, Value};
use crate::image::Tag;

pub use anchors::Anchors;
pub use edit::{Backwards, End};

const LAST: usize = 0;
const START: usize = 1;
const BUFFER: usize = 2;
const LOG: usize = 3;

/// A part with at most this many elements is copied, so that it does not keep a large buffer alive.
const COPIED: usize = 8;

#[inline]
fn size(number: &Value) -> usize {
    (number.word() >> 2) as usize
}

#[inline]
fn number(size: usize) -> Value {
    Value::from_scaled((size as i64) << 2)
}

impl Value {
    pub(crate) const NIL: Self = Self::atom(Tag::NIL, 0);

    /// The vector of some slots of a buffer.
    #[inline]
    fn array(buffer: Self, slots: Range<usize>) -> Self {
        Self::node(Tag::CONS, [number(slots.len() - 1), number(slots.start), buffer, Self::default()])
    }

    /// The vector of `items`, which are left as zeros.
    pub(crate) fn array_of(items: &mut [Self]) -> Self {
        if items.is_empty() { Self::NIL } else { Self::array(Self::taking(Tag::TUPLE, items), 0..items.len()) }
    }

    #[inline]
    pub(crate) fn is_array(&self) -> bool {
        self.few_fields().len() == 4 && self.tag() == Tag::CONS
    }

    /// An array's buffer, and the slots of it that are its elements.
    #[inline]
    pub(crate) fn slots(&self) -> Option<(&Self, Range<usize>)> {
        match self.few_fields() {
            [last, start, buffer, _] if self.tag() == Tag::CONS => {
                Some((buffer, size(start)..size(start) + size(last) + 1))
            }
            _ => None,
        }
    }

    /// The elements of an array.
    #[inline]
    pub(crate) fn elements(&self) -> Option<&[Self]> {
        let (buffer, slots) = self.slots()?;
        buffer.fields().get(slots)
    }

    /// The element of an array at an index of one word.
    #[inline]
    pub(crate) fn element(&self, index: &Self) -> Option<&Self> {
        self.elements()?.get(index.as_size()?)
    }

    /// A `Nat` of one word.
    #[inline]
    pub(crate) fn as_size(&self) -> Option<usize> {
        usize::try_from(self.scaled()? >> 2).ok()
    }

    /// The length of a vector, if that is one word.
    #[inline]
    pub(crate) fn length(&self) -> Option<usize> {
        match self.tag() {
            Tag::NIL => Some(0),
            Tag::CONS => self.few_fields().first()?.as_size()?.checked_add(1),
            _ => None,
        }
    }

    /// The values directly in this one: the elements of an array, or else the fields.
    pub(crate) fn parts(&self) -> &[Self] {
        self.elements().unwrap_or(self.fields())
    }

    /// The head and the tail of a link.
    #[inline]
    pub(crate) fn as_link(&self) -> Option<(&Self, &Self)> {
        match self.few_fields() {
            [_, head, tail] if self.tag() == Tag::CONS => Some((head, tail)),
            _ => None,
        }
    }

    /// The same value, as a link if it is an array. Code for any constructor can then read its fields.
    pub(crate) fn unfolded(&self) -> Self {
        if !self.is_array() {
            return self.clone();
        }
        let link = Self::node(Tag::CONS, self.split());
        link.set_marks(self.marks());
        link
    }

    /// The fields that an array has as a `Cons`.
    #[inline]
    pub(crate) fn split(&self) -> [Self; 3] {
        let [last, start, buffer, log] = self.few_fields() else { return [const { Self::ERROR }; 3] };
        let (length, start) = (size(last), size(start));
        let head = buffer.fields()[start].clone();
        if length == 0 {
            return [number(0), head, Self::NIL];
        }
        let tail = Self::node(Tag::CONS, [number(length - 1), number(start + 1), buffer.clone(), log.clone()]);
        tail.set_marks(self.marks() & !IMPRECISE);
        [number(length), head, tail]
    }

    /// [`Self::split`], where the cell becomes the tail if nothing else refers to it.
    #[inline]
    pub(crate) fn into_split(mut self) -> [Self; 3] {
        let Some([last, start, buffer, _]) = self.few_fields_mut() else { return self.split() };
        let (length, first) = (size(last), size(start));
        let head = match buffer.fields_mut() {
            Some(slots) => mem::take(&mut slots[first]),
            None => buffer.fields()[first].clone(),
        };
        if length == 0 {
            return [number(0), head, Self::NIL];
        }
        mem::forget((mem::replace(last, number(length - 1)), mem::replace(start, number(first + 1))));
        self.clear_marks(IMPRECISE);
        [number(length), head, self]
    }

    /// The usual case of [`Self::into_split`], where the head is no cell and the tail is not empty. Gives the tail's
    /// length and the head.
    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn try_to_advance(&mut self) -> Option<[Self; 2]> {
        if self.tag() != Tag::CONS || self.marks() & IMPRECISE != 0 {
            return None;
        }
        let [last, start, buffer, _] = self.few_fields_mut()? else { return None };
        let (length, first) = (last.word() as i64, start.word() as i64);
        let head = buffer.fields().get(size(start)).filter(|head| !head.is_cell() && length > 0)?.clone();
        mem::forget(mem::replace(last, Self::from_scaled(length - 4)));
        mem::forget(mem::replace(start, Self::from_scaled(first + 4)));
        Some([Self::from_scaled(length), head])
    }

    /// The elements of an array at some of its positions.
    pub(crate) fn into_part(mut self, positions: Range<usize>) -> Self {
        let Some((buffer, slots)) = self.slots().filter(|_| !positions.is_empty()) else { return Self::NIL };
        let (capacity, start) = (buffer.fields().len(), slots.start + positions.start);
        // To copy an owned part costs no more than did the elements that are let go.
        let is_copied = 4 * positions.len() < capacity && (positions.len() <= COPIED || self.is_owned());
        if self.is_shared() {
            let (fields, marks) = (self.fields(), self.marks());
            self = Self::build(Tag::CONS, fields.len(), |position| fields[position].clone());
            self.set_marks(marks);
        }
        self.set_slots(start..start + positions.len());
        self.clear_marks(IMPRECISE);
        if is_copied { self.rebuilt(0, 0) } else { self }
    }

    /// Whether it is an array that nothing else can see.
    #[inline]
    pub(crate) fn is_owned(&self) -> bool {
        self.is_array() && !self.is_shared() && !self.few_fields()[BUFFER].is_shared()
    }

    /// Whether a walk may come to its parts again.
    pub(super) fn has_other_paths(&self) -> bool {
        self.is_shared() || self.slots().is_some_and(|(buffer, _)| buffer.is_shared())
    }

    /// Equal only for values with the very same parts, while both are alive.
    pub(super) fn identity(&self) -> (u64, usize) {
        self.elements().map_or((self.word(), 0), |elements| (elements.as_ptr().addr() as u64, elements.len()))
    }

    /// For a cell that is not shared.
    #[inline]
    fn set_slots(&mut self, slots: Range<usize>) {
        if let Some(fields) = self.few_fields_mut() {
            (fields[LAST], fields[START]) = (number(slots.len() - 1), number(slots.start));
        }
    }
}
