//! The prelude's functions on vectors that the machine carries out itself.
//!
//! Each declines, with its operands as they were, where the definition has to run: on a `?` or ℧ in the place of the
//! vector's spine or an index, and where new links before a shared tail are cheaper than a copy.

use std::mem;

use super::Machine;
use crate::image::{Register, VectorOperation};
use crate::machine::failure::Error;
use crate::machine::value::{End, Value};

/// To make room for more elements than this, the memory limit is looked at first.
pub const UNCHECKED_ELEMENTS: usize = 1 << 16;
/// Following a link takes about as long as copying this many bytes.
const BYTES_PER_LINK: usize = 32;

/// Carries out an operation if that takes no copy. The result takes the place of the first operand, the vector.
pub fn in_place(operation: VectorOperation, operands: &mut [Value]) -> bool {
    let [vector, first, second, ..] = operands else { return false };
    let Some(length) = vector.elements().map(<[_]>::len) else { return false };
    match (operation, first.as_size()) {
        (VectorOperation::Get, Some(index)) if index < length && !second.is_error() => {
            *vector = vector.parts()[index].clone();
        }
        (VectorOperation::Take, Some(count)) if count <= length => *vector = mem::take(vector).into_part(0..count),
        (VectorOperation::Drop, Some(0)) => {}
        (VectorOperation::Drop, Some(count)) if count <= length => *vector = mem::take(vector).into_part(count..length),
        _ if !vector.is_owned() => return false,
        (VectorOperation::Set, Some(index)) if index < length && !second.is_error() => {
            vector.set_element(index, mem::take(second));
        }
        (VectorOperation::Swap, Some(index)) if index < length => match second.as_size() {
            Some(other) if other < length => vector.swap_elements(index, other),
            _ => return false,
        },
        (VectorOperation::Push, _) if !first.is_error() && vector.room(End::Back) > 0 => {
            *vector = mem::take(vector).extended(End::Back, mem::take(first));
        }
        _ => return false,
    }
    true
}

impl Machine {
    /// Carries out an operation on the operands from `first` on, or declines.
    pub(super) fn operate_on_vector(&mut self, operation: VectorOperation, first: Register) -> Result<bool, Error> {
        let at = self.base + usize::from(first.0);
        let [vector, first, second] = [&self.stack[at], &self.stack[at + 1], &self.stack[at + 2]];
        let Some(length) = vector.length() else { return Ok(false) };
        let index = |operand: &Value| operand.as_size().filter(|index| *index < length);
        let last = match operation {
            VectorOperation::Get => index(first).filter(|_| !second.is_error()),
            VectorOperation::Drop => first.as_size().filter(|count| *count <= length),
            VectorOperation::Take => None,
            VectorOperation::Set => index(first).filter(|_| !second.is_error()),
            VectorOperation::Swap => index(first).zip(index(second)).map(|(first, second)| first.max(second)),
            VectorOperation::Push => Some(length).filter(|_| !first.is_error()),
        };
        match (operation, last) {
            (_, None) => Ok(false),
            (VectorOperation::Get | VectorOperation::Drop, Some(position)) => self.seek(operation, at, position),
            (_, Some(last)) if vector.is_near_front(last) => Ok(false),
            _ => self.update(operation, at, length),
        }
    }

    /// `get` or `drop` on a vector that starts with a link.
    fn seek(&mut self, operation: VectorOperation, at: usize, position: usize) -> Result<bool, Error> {
        let (rest, left, touched) = self.anchors.seek(&self.stack[at], position);
        self.take_steps(touched * BYTES_PER_LINK)?;
        self.stack[at] = match (operation, rest.elements(), rest.as_link()) {
            (VectorOperation::Get, Some(elements), _) if left < elements.len() => elements[left].clone(),
            (VectorOperation::Get, _, Some((head, _))) => head.clone(),
            (VectorOperation::Drop, ..) if left == 0 && rest.length().is_some() => rest,
            (VectorOperation::Drop, Some(elements), _) if left <= elements.len() => {
                let end = elements.len();
                rest.into_part(left..end)
            }
            _ => return Ok(false),
        };
        Ok(true)
    }

    /// `set`, `swap` or `push` on a vector that is not an owned array with room.
    fn update(&mut self, operation: VectorOperation, at: usize, length: usize) -> Result<bool, Error> {
        let buffer = |array: &Value| array.slots().map(|(buffer, _)| buffer.word());
        let (end, links) = self.stack[at].past_links();
        let old = end.map(buffer);
        self.take_steps(links * BYTES_PER_LINK)?;
        let Some(old) = old else { return Ok(false) };
        self.check_growth(length)?;
        let mut vector = mem::take(&mut self.stack[at]).into_owned();
        if operation == VectorOperation::Push {
            vector = vector.extended(End::Back, mem::take(&mut self.stack[at + 1]));
        }
        // Links before an owned array move into it, which is no copy.
        let is_copy = buffer(&vector) != old;
        self.stack[at] = vector;
        self.take_steps(if is_copy { length * size_of::<Value>() } else { 0 })?;
        Ok(operation == VectorOperation::Push || in_place(operation, &mut self.stack[at..]))
    }

    /// Fails unless there is memory for an array of this length to move to a larger buffer.
    pub(super) fn check_growth(&self, length: usize) -> Result<(), Error> {
        self.check_capacity(length + length / 2)
    }

    /// Fails unless there is memory for a buffer of so many slots.
    pub(super) fn check_capacity(&self, slots: usize) -> Result<(), Error> {
        let bytes = slots.saturating_mul(size_of::<Value>());
        self.budget.check_room(bytes).map_err(|error| self.here(error))
    }
}
