//! Recursion under `Cons`, which knows the heads before it knows the tail.
//!
//! The cells that wait for a function's result form a chain through their last fields. A *run* in that chain stands for
//! several `Cons`es: it is `[n, count, buffer, next]`, where the heads are the first `count` fields of `buffer`, and `n`
//! is the length that the newest claims for its tail. Either those lengths count down, or all are `?`.

use std::mem;

use super::{COPIED, End, Value, number, size};
use crate::image::Tag;
use crate::invariant::{Invariant, broken};

const UNSHARED: &str = "only its frame refers to a run";

/// The most that a run starts with.
const FIRST_CAPACITY: usize = 14;

impl Value {
    #[inline]
    pub(crate) fn is_run(&self) -> bool {
        self.tag() == Tag::TUPLE
    }

    /// Adds a head to the run that this chain starts with, if it goes on from that and there is room.
    #[inline]
    pub(crate) fn try_to_defer(&mut self, length: &Self, head: &Self) -> bool {
        if self.is_run()
            && let Some([claimed, count, buffer, _]) = self.few_fields_mut()
            && follows(length, claimed)
            && !head.is_error()
            && let Some(slot) = buffer.fields_mut().and_then(|slots| slots.get_mut(size(count)))
        {
            // None of the three is a cell.
            mem::forget(mem::replace(slot, head.clone()));
            mem::forget(mem::replace(count, number(size(count) + 1)));
            mem::forget(mem::replace(claimed, length.clone()));
            return true;
        }
        false
    }

    /// The capacity of the buffer that [`Self::defer`] makes. It is in proportion to the heads so far, since the tail
    /// may turn out to be shared, and steers for the length that the whole vector claims.
    pub(crate) fn next_capacity(&self, length: &Self) -> usize {
        let count = self.count_before(length);
        let Some(rest) = length.as_size() else { return (2 * count + 2).max(6) };
        let mut capacity = rest.saturating_add(count + 1);
        while capacity > FIRST_CAPACITY.max(8 * count) {
            capacity /= 4;
        }
        capacity
    }

    /// How many heads are in the run that a `Cons` with this length would go on from.
    fn count_before(&self, length: &Self) -> usize {
        match self.few_fields() {
            [claimed, count, ..] if self.is_run() && follows(length, claimed) => size(count),
            _ => 0,
        }
    }

    /// Adds a `Cons` without its tail to the chain, where [`Self::try_to_defer`] has failed.
    pub(crate) fn defer(&mut self, length: &Self, head: &Self) {
        if head.is_error() || (length.as_size().is_none() && !length.is_unknown()) {
            *self = Self::node(Tag::CONS, [length.clone(), head.clone(), mem::take(self)]);
            return;
        }
        let (count, mut buffer) = (self.count_before(length), Self::buffer(self.next_capacity(length)));
        let slots = buffer.fields_mut().because(UNSHARED);
        slots[count] = head.clone();
        let next = match self.fields_mut() {
            Some([_, _, old, next]) if count > 0 => {
                slots[..count].swap_with_slice(&mut old.fields_mut().because(UNSHARED)[..count]);
                mem::take(next)
            }
            _ => mem::take(self),
        };
        *self = Self::node(Tag::TUPLE, [length.clone(), number(count + 1), buffer, next]);
    }

    /// At most how many words [`Self::finish_run`] takes.
    pub(crate) fn words_to_finish(&self, tail: &Self) -> usize {
        let count = self.few_fields().get(1).map_or(0, size);
        match tail.elements().map(<[_]>::len) {
            _ if tail.tag() == Tag::NIL => 0,
            Some(length) if length <= count => count + length,
            Some(_) if tail.is_owned() && count <= tail.room(End::Front) => 0,
            Some(length) if tail.is_owned() => 2 * (count + length),
            _ => 4 * count,
        }
    }

    /// Puts the heads of the run that this chain starts with before `tail`, and leaves the rest of the chain. If the
    /// tail's length is not known, it gives the tail as it is, and leaves a link in the chain for each head.
    pub(crate) fn finish_run(&mut self, mut tail: Self) -> Self {
        let mut run = mem::take(self);
        let Some([claimed, count, buffer, next]) = run.fields_mut() else { broken(UNSHARED) };
        let (count, slots) = (size(count), buffer.fields_mut().because(UNSHARED));
        *self = mem::take(next);
        match tail.length() {
            Some(0) => Self::array(mem::take(buffer), 0..count).into_part(0..count),
            Some(length) if tail.is_array() && length <= count.max(COPIED) => {
                if slots.len() < count + length {
                    let mut larger = Self::buffer(count + length);
                    larger.fields_mut().because(UNSHARED)[..count].swap_with_slice(&mut slots[..count]);
                    *buffer = larger;
                }
                tail.give_elements(&mut buffer.fields_mut().because(UNSHARED)[count..count + length]);
                Self::array(mem::take(buffer), 0..count + length)
            }
            // Links that end in `?` may claim a length that one more would take past a word.
            Some(length) if length < 1 << 30 || tail.is_array() => {
                slots[..count].iter_mut().rfold(tail, |tail, head| tail.prepend(mem::take(head)))
            }
            _ => {
                for (position, head) in slots[..count].iter_mut().enumerate() {
                    let length = claimed.as_size().map(|last| Self::nat((last + count - 1 - position) as u64));
                    let length = length.unwrap_or_else(|| claimed.clone());
                    *self = Self::node(Tag::CONS, [length, mem::take(head), mem::take(self)]);
                }
                tail
            }
        }
    }
}

/// Whether a `Cons` whose tail has `length` can be the tail of one that claims the length `claimed` for it.
#[inline]
fn follows(length: &Value, claimed: &Value) -> bool {
    match length.scaled() {
        Some(scaled) => scaled >= 0 && claimed.word() == (scaled as u64).wrapping_add(4),
        None => length.is_unknown() && claimed.is_unknown(),
    }
}
