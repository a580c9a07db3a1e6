//! Writing to an owned array, and making room in it.

use super::{BUFFER, COPIED, Value, number};
use crate::image::Tag;
use crate::invariant::Invariant;

const OWNED: &str = "only an owned array is written to";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Front,
    Back,
}

/// A vector that is being built from its last element to its first.
pub struct Backwards {
    buffer: Value,
    /// How many of its first slots are free.
    free: usize,
}

impl Backwards {
    pub fn with_room(length: usize) -> Self {
        Self { buffer: Value::buffer(length), free: length }
    }

    #[inline]
    pub fn prepend(&mut self, item: Value) {
        if self.free == 0 {
            self.grow();
        }
        self.free -= 1;
        self.buffer.fields_mut().because(OWNED)[self.free] = item;
    }

    fn grow(&mut self) {
        let old = self.buffer.fields_mut().unwrap_or_default();
        self.free = old.len() / 2 + 3;
        let mut buffer = Value::buffer(self.free + old.len());
        buffer.fields_mut().because(OWNED)[self.free..].swap_with_slice(old);
        self.buffer = buffer;
    }

    pub fn finish(self) -> Value {
        let slots = self.free..self.buffer.fields().len();
        if slots.is_empty() { Value::NIL } else { Value::array(self.buffer, slots) }
    }
}

impl Value {
    /// `Cons`, where `length` is that of `tail`. It is a link unless the tail is empty or owned.
    #[inline]
    pub(crate) fn cons(length: Self, head: Self, tail: Self) -> Self {
        if tail.tag() == Tag::NIL || tail.is_owned() {
            tail.extended(End::Front, head)
        } else {
            Self::node(Tag::CONS, [length, head, tail])
        }
    }

    /// [`Self::cons`] onto a vector whose length is one word.
    pub(crate) fn prepend(self, head: Self) -> Self {
        Self::cons(number(self.length().because("the tail has a length")), head, self)
    }

    /// How many free slots an array has at one end.
    #[inline]
    pub(crate) fn room(&self, end: End) -> usize {
        self.slots().map_or(0, |(buffer, slots)| match end {
            End::Front => slots.start,
            End::Back => buffer.fields().len() - slots.end,
        })
    }

    /// An owned array or `Nil`, with one more element. It grows by half, and keeps up to as much room at its other end.
    pub(crate) fn extended(mut self, end: End, item: Self) -> Self {
        let Some(length) = self.elements().map(<[_]>::len) else {
            let (mut buffer, slot) = ([const { Self::from_scaled(0) }; 3], if end == End::Front { 2 } else { 0 });
            buffer[slot] = item;
            return Self::array(Self::node(Tag::TUPLE, buffer), slot..slot + 1);
        };
        if self.room(end) == 0 {
            let room = |at| if at == end { length / 2 + 3 } else { self.room(at).min(length / 2) };
            let (front, back) = (room(End::Front), room(End::Back));
            self = self.rebuilt(front, back);
        }
        let (_, slots) = self.slots().because(OWNED);
        let (slot, slots) = match end {
            End::Front => (slots.start - 1, slots.start - 1..slots.end),
            End::Back => (slots.end, slots.start..slots.end + 1),
        };
        self.set_slots(slots);
        self.write(slot, item);
        self
    }

    /// Replaces an element of an owned array.
    #[inline]
    pub(crate) fn set_element(&mut self, position: usize, item: Self) {
        self.clear_marks(super::IMPRECISE);
        self.write(self.room(End::Front) + position, item);
    }

    /// Puts `?` in the place of an element of an owned array. The marks may be untrue until it is replaced.
    pub(crate) fn evict(&mut self, position: usize) {
        if self.is_owned() && position < self.parts().len() {
            let slot = self.room(End::Front) + position;
            self.buffer_mut()[slot] = Self::UNKNOWN;
        }
    }

    /// Exchanges two elements of an owned array.
    #[inline]
    pub(crate) fn swap_elements(&mut self, first: usize, second: usize) {
        let [first, second] = [self.room(End::Front) + first, self.room(End::Front) + second];
        if self.has_facts() {
            self.note_swap(first, second);
        }
        self.buffer_mut().swap(first, second);
    }

    #[inline]
    fn write(&mut self, slot: usize, item: Self) {
        if self.has_facts() {
            self.note_write(slot, &item);
        }
        self.buffer_mut()[slot] = item;
    }

    /// The slots of an owned array. What casts have remembered of the buffer is forgotten.
    #[inline]
    pub(super) fn buffer_mut(&mut self) -> &mut [Self] {
        let buffer = &mut self.few_fields_mut().because(OWNED)[BUFFER];
        buffer.set_marks(0);
        buffer.fields_mut().because(OWNED)
    }

    /// An owned array of the same elements, with so many free slots before and after them.
    pub(super) fn rebuilt(mut self, front: usize, back: usize) -> Self {
        let (_, slots) = self.slots().because("only an array is rebuilt");
        let mut buffer = Self::buffer(front + slots.len() + back);
        let new = &mut buffer.fields_mut().because("a new cell is not shared")[front..front + slots.len()];
        self.give_elements(new);
        let array = Self::array(buffer, front..front + slots.len());
        array.set_marks(self.marks());
        array
    }

    /// Fills `slots` with an array's elements, which it loses if it is owned.
    pub(super) fn give_elements(&mut self, slots: &mut [Self]) {
        let (buffer, own) = self.slots().because("only an array has elements");
        if self.is_owned() {
            slots.swap_with_slice(&mut self.buffer_mut()[own]);
        } else {
            slots.clone_from_slice(&buffer.fields()[own]);
        }
    }

    pub(super) fn buffer(capacity: usize) -> Self {
        Self::build(Tag::TUPLE, capacity, |_| Self::default())
    }

    /// The array or `Nil` that a vector's links lead to, unless they end in `?`; and how many they are.
    pub(crate) fn past_links(&self) -> (Option<&Self>, usize) {
        let (mut rest, mut links) = (self, 0);
        while let Some((_, tail)) = rest.as_link() {
            (rest, links) = (tail, links + 1);
        }
        ((rest.is_array() || rest.tag() == Tag::NIL).then_some(rest), links)
    }

    /// A vector that ends in `Nil`, as an owned array or `Nil`. An array behind its links is copied only if it is shared.
    pub(crate) fn into_owned(mut self) -> Self {
        let mut heads = Vec::new();
        while let Some((head, tail)) = self.as_link() {
            heads.push(head.clone());
            self = tail.clone();
        }
        self.with_heads(heads)
    }

    /// An array or `Nil` after `heads`, as an owned one.
    pub(super) fn with_heads(mut self, mut heads: Vec<Self>) -> Self {
        if !self.is_array() {
            return Self::array_of(&mut heads);
        }
        if !self.is_owned() {
            self = self.rebuilt(heads.len(), 0);
        }
        while let Some(head) = heads.pop() {
            self = self.extended(End::Front, head);
        }
        self
    }

    /// Whether a change at this position is cheaper by new links before the old tail, than by a copy.
    pub(crate) fn is_near_front(&self, position: usize) -> bool {
        position < COPIED && self.length().is_some_and(|length| length > 4 * COPIED)
    }
}
