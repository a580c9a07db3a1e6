//! Ctor for an array: the cast of each element that is not known to pass.

use std::mem;
use std::ops::Range;

use super::convert::Progress;
use super::data::Visit;
use super::threesome::are_nat_and_int;
use super::{Caster, Runtime, fast};
use crate::image::Tag;
use crate::machine::failure::Fault;
use crate::machine::value::{ParametersId, Value};

impl<R: Runtime> Caster<'_, R> {
    /// Casts elements until one needs a visit of its own, or there are no more.
    pub(super) fn advance_array(&mut self, visit: &mut Visit) -> Result<Option<Visit>, Fault> {
        if visit.unchecked.is_none() {
            visit.unchecked = Some(self.unchecked(&visit.cell, visit.id.unwrap_or(ParametersId::NONE)));
        }
        let (array, to) = (visit.cell.clone(), visit.to.argument(0).clone());
        let from = if array.is_raw() { Value::UNKNOWN } else { visit.from.argument(0).clone() };
        let (elements, tags_tell) = (array.parts(), !to.is_cell() && !are_nat_and_int(&from, &to));
        while let Some(positions) = visit.unchecked.as_mut().and_then(|unchecked| unchecked.last_mut()) {
            let Some(position) = positions.next() else {
                visit.unchecked.as_mut().map(Vec::pop);
                continue;
            };
            self.runtime.cache().fields_cast += 1;
            if tags_tell && fast::has_type(self.shapes(), &elements[position], to.tag()) {
                continue;
            }
            visit.next = position;
            match self.begin(elements[position].clone(), &from, &to)? {
                Progress::Done(element) => visit.accept(element),
                Progress::Visit(inner) => return Ok(Some(inner)),
            }
        }
        Ok(None)
    }

    /// The positions to look at, from the last to the first, so that the first fault is the one reported.
    fn unchecked(&mut self, array: &Value, id: ParametersId) -> Vec<Range<usize>> {
        let Some((buffer, own)) = array.slots() else { return Vec::new() };
        let slots = match array.written_since(id) {
            Some(written) => descending(written),
            None => match self.runtime.cache().passed_slots(buffer, id) {
                Some(passed) => vec![passed.end..usize::MAX, 0..passed.start],
                None => Vec::from([own.clone()]),
            },
        };
        let position = |slot: usize| slot.clamp(own.start, own.end) - own.start;
        slots.into_iter().map(|slots| position(slots.start)..position(slots.end)).collect()
    }

    pub(super) fn finish_array(&mut self, visit: &mut Visit) -> Result<Progress, Fault> {
        let id = visit.id.unwrap_or(ParametersId::NONE);
        let changed = visit.changed.take().or_else(|| visit.cell.is_raw().then(|| visit.cell.parts().to_vec()));
        let array = match changed {
            Some(elements) if elements.iter().any(Value::is_error) => return Ok(Progress::Done(Value::ERROR)),
            Some(mut elements) => Value::array_of(&mut elements),
            None => visit.cell.clone(),
        };
        array.set_parameters_id(id);
        if let Some((buffer, slots)) = array.slots() {
            self.runtime.cache().note_passed(buffer, id, slots);
        }
        if mem::take(&mut visit.owes_indices) {
            return self.begin_data(visit.data.clone(), array, &visit.to, &visit.to);
        }
        Ok(Progress::Done(array))
    }
}

/// The fault at an element, as one of the `Cons`es that lead there.
pub(super) fn within_element(fault: Fault, position: usize) -> Fault {
    (0..position).fold(fault.within(Tag::CONS, 1), |fault, _| fault.within(Tag::CONS, 2))
}

/// Single slots, each once.
fn descending(slots: Vec<Range<usize>>) -> Vec<Range<usize>> {
    let mut starts: Vec<usize> = slots.into_iter().map(|slots| slots.start).collect();
    starts.sort_unstable();
    starts.dedup();
    starts.into_iter().rev().map(|slot| slot..slot + 1).collect()
}
