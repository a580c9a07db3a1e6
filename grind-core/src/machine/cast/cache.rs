//! What casts keep from one to the next.

use std::collections::HashMap;
use std::ops::Range;

use crate::image::DataType;
use crate::machine::value::{Numbering, ParametersId, Value};

/// Parameters that take more words than this to write down get no id.
const LONGEST_KEY: usize = 64;

const PASSED: usize = 7;

#[derive(Default)]
pub struct Cache {
    ids: HashMap<Vec<u64>, ParametersId>,
    numbering: Numbering,
    /// For a few buffers, by their words, the slots that have passed a cast to the parameters that the buffer is marked
    /// with. A write clears that mark. Tails of one array are so cast once, although each is a new cell.
    passed: [(u64, Range<usize>); PASSED],
    /// How many fields casts have looked at.
    pub fields_cast: u64,
}

impl Cache {
    pub(super) fn fresh_numbering(&mut self) -> Numbering {
        self.numbering = self.numbering.next();
        self.numbering
    }

    pub(super) fn passed_slots(&self, buffer: &Value, id: ParametersId) -> Option<Range<usize>> {
        let (word, slots) = &self.passed[buffer.word() as usize % PASSED];
        (id != ParametersId::NONE && buffer.parameters_id() == id && *word == buffer.word()).then(|| slots.clone())
    }

    pub(super) fn note_passed(&mut self, buffer: &Value, id: ParametersId, mut slots: Range<usize>) {
        if let Some(old) = self.passed_slots(buffer, id).filter(|old| old.start <= slots.end && slots.start <= old.end)
        {
            slots = old.start.min(slots.start)..old.end.max(slots.end);
        }
        buffer.set_parameters_id(id);
        self.passed[buffer.word() as usize % PASSED] = (buffer.word(), slots);
    }

    /// The id of the parameters of `ty`, which remembers it. There are only so many; the rest get none.
    pub(super) fn parameters_id(&mut self, data: &DataType, ty: &Value) -> ParametersId {
        let parameters = ty.fields().get(..data.parameters).unwrap_or_default();
        if let [only] = parameters
            && only.word() == Value::atom(only.tag(), 0).word()
            && let Some(id) = ParametersId::of(only.tag())
        {
            return id;
        }
        if ty.parameters_id() == ParametersId::NONE
            && let Some(key) = key(parameters)
        {
            let next = ParametersId::FIRST_INTERNED + self.ids.len() as u16;
            ty.set_parameters_id(match self.ids.get(&key) {
                Some(id) => *id,
                None if next < ParametersId::END => *self.ids.entry(key).or_insert(ParametersId(next)),
                None => ParametersId::NONE,
            });
        }
        ty.parameters_id()
    }
}

/// Words that are equal only for the same values.
fn key(values: &[Value]) -> Option<Vec<u64>> {
    let mut key = Vec::new();
    let mut waiting = values.to_vec();
    while let Some(value) = waiting.pop().as_ref().map(Value::unfolded) {
        if key.len() > LONGEST_KEY || (value.is_cell() && value.fields().is_empty()) {
            return None;
        }
        key.push(match value.fields().len() as u64 {
            0 if value.is_unknown() => Value::UNKNOWN.word(),
            0 => value.word(),
            length => length << 32 | u64::from(value.tag().0) << 1 | 1,
        });
        waiting.extend_from_slice(value.fields());
    }
    Some(key).filter(|key| !key.is_empty())
}
