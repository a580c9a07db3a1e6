//! What an array's marks say after it has been written to.
//!
//! An array that has passed a cast is marked with the id of its parameter. A write keeps that mark if the new
//! element's tag shows that it would pass too. Any other write moves the id to the array's *log*, a chain of cells
//! `[id, count, slot, earlier]`, so that the next such cast looks only at the slots in it.

use std::mem;
use std::ops::Range;

use super::{LOG, Value, number, size};
use crate::image::Tag;
use crate::machine::value::{PRECISE, ParametersId};

impl Value {
    /// Whether anything is remembered of an array that a write may make untrue.
    #[inline]
    pub(super) fn has_facts(&self) -> bool {
        self.marks() != 0 || self.few_fields()[LOG].is_cell()
    }

    pub(super) fn note_write(&mut self, slot: usize, item: &Self) {
        if self.marks() & PRECISE != 0 && !item.is_precise() {
            self.clear_marks(PRECISE);
        }
        let id = self.parameters_id();
        let is_int = item.scaled().is_some() && id.0 == Tag::INT_TYPE.0;
        if id != ParametersId::NONE && (is_int || id.0 == item.primitive_type().0) {
            self.take_log();
        } else {
            self.log(slot);
        }
    }

    pub(super) fn note_swap(&mut self, first: usize, second: usize) {
        if self.parameters_id() == ParametersId::NONE {
            self.log(first);
            self.log(second);
        } else {
            self.take_log();
        }
    }

    /// A log that has outgrown its array is dropped: a cast of the whole costs no more than the writes did.
    fn log(&mut self, slot: usize) {
        let (earlier, limit) = (self.take_log(), self.length().unwrap_or(0) / 8);
        let entry = match (self.parameters_id(), earlier.few_fields()) {
            (ParametersId::NONE, [id, count, ..]) if size(count) < limit => {
                [id.clone(), number(size(count) + 1), number(slot), earlier]
            }
            (ParametersId::NONE, _) => return,
            (id, _) => [number(id.0.into()), number(1), number(slot), Self::default()],
        };
        self.set_parameters_id(ParametersId::NONE);
        if let Some(fields) = self.fields_mut() {
            fields[LOG] = Self::node(Tag::TUPLE, entry);
        }
    }

    fn take_log(&mut self) -> Self {
        self.fields_mut().map_or_else(Self::default, |fields| mem::take(&mut fields[LOG]))
    }

    /// The slots of an array that have been written since it had this id, if its log tells. They are in no order.
    pub(crate) fn written_since(&self, id: ParametersId) -> Option<Vec<Range<usize>>> {
        let (mut log, mut slots) = (self.fields().get(LOG)?, Vec::new());
        if size(log.fields().first()?) != usize::from(id.0) || size(&log.fields()[1]) > self.length()? {
            return None;
        }
        while let [_, _, slot, earlier] = log.fields() {
            slots.push(size(slot)..size(slot) + 1);
            log = earlier;
        }
        Some(slots)
    }
}
