//! Ctor: the cast between instances of one data type.
//!
//! A change of indices is one comparison for each. Only a change of parameters, a more precise field or a raw cell makes
//! it walk the fields, on a stack of its own. A cell that passes unchanged is marked with the id of the parameters,
//! so that the next such cast stops there.

use std::mem;
use std::ops::Range;
use std::rc::Rc;

use super::array::within_element;
use super::convert::Progress;
use super::indices::is_imprecise;
use super::subset::{Refinement, needs_retest};
use super::threesome::{are_nat_and_int, are_parameters_free, may_clash};
use super::{Caster, Environment, Runtime, fast};
use crate::image::{DataType, Expression, FieldRole, IndexPlace, Tag, Variant};
use crate::machine::failure::{Detail, Fault};
use crate::machine::value::{ParametersId, Value, operator, true_index};

/// A cell whose fields are being cast, or an array whose elements are.
pub struct Visit {
    pub(super) data: Rc<DataType>,
    pub(super) from: Value,
    pub(super) to: Value,
    /// `None` if the parameters ask for nothing.
    pub(super) id: Option<ParametersId>,
    pub(super) cell: Value,
    /// Its fields, once one has changed.
    pub(super) changed: Option<Vec<Value>>,
    /// The field to look at next.
    pub(super) next: usize,
    /// The positions in an array that are still to be looked at, once they are known.
    pub(super) unchecked: Option<Vec<Range<usize>>>,
    /// It is raw, and its true indices are to be met with those of `to` once they are known.
    pub(super) owes_indices: bool,
    /// A list takes one visit: it started at this cell, and has passed `passed` unchanged ones through their last fields.
    first: Value,
    passed: usize,
    /// The `where`s that the result has to pass.
    refinement: Option<Box<Refinement>>,
}

impl Visit {
    pub(super) fn then(self, refinement: Refinement) -> Self {
        Self { refinement: Some(Box::new(refinement)), ..self }
    }

    fn fields(&self) -> &[Value] {
        self.changed.as_deref().unwrap_or(self.cell.parts())
    }

    /// A fault of the field that is being cast, as one of the cell.
    fn locate(&self, fault: Fault) -> Fault {
        if self.cell.is_array() { within_element(fault, self.next) } else { fault.within(self.cell.tag(), self.next) }
    }

    /// The cells before the current one, each with the position of its last field.
    fn run(&self) -> impl Iterator<Item = (&Value, usize)> {
        let last = |cell: &Value| self.data.variant(cell.tag()).roles.len() - 1;
        let cells = std::iter::successors(Some(&self.first), move |cell| cell.fields().get(last(cell)));
        cells.take(self.passed).map(move |cell| (cell, last(cell)))
    }

    pub(super) fn accept(&mut self, field: Value) {
        if field.word() != self.fields()[self.next].word() {
            self.changed.get_or_insert_with(|| self.cell.parts().to_vec())[self.next] = field;
        }
        self.next += 1;
    }

    /// The visit of a recursive field, whose indices are in order.
    fn of_child(&self, cell: Value) -> Self {
        let (data, from, to, first) = (self.data.clone(), self.from.clone(), self.to.clone(), cell.clone());
        Self {
            data,
            from,
            to,
            cell,
            changed: None,
            next: 0,
            unchecked: None,
            owes_indices: false,
            first,
            passed: 0,
            refinement: None,
            ..*self
        }
    }
}

impl<R: Runtime> Caster<'_, R> {
    /// Ctor, where `k` is the meet of the cell's true indices with `j`:
    ///
    /// ```text
    /// ⟨D(Q, j) ⇐ D(P, i)⟩ C(v..)  →  C(⟨F(Q, w..) ⇐ F(P, v..)⟩ (v ⊓ its part of k) ..)  with the true indices k
    /// ```
    ///
    /// `F` is a field's type, and `w..` are the fields before it, as they were cast. Fields that are still
    /// imprecise are then sharpened against `k`.
    pub(super) fn begin_data(
        &mut self,
        data: Rc<DataType>,
        cell: Value,
        from: &Value,
        to: &Value,
    ) -> Result<Progress, Fault> {
        let is_raw = cell.is_raw();
        let from = if from.tag() == data.tag && !is_raw { from } else { const { &Value::UNKNOWN } };
        let changed = if is_raw { None } else { self.meet_indices(&data, &cell, to)? };
        if changed.is_some() && cell.is_array() {
            return self.begin_data(data, cell.unfolded(), from, to);
        }
        let is_free = !is_raw && (!cell.is_cell() || are_parameters_free(self.shapes(), data.tag, from, to));
        // A mark may stem from a cast through `?`, which lets more pass.
        let mut id_of =
            |to| if may_clash(from, to) { ParametersId::NONE } else { self.runtime.cache().parameters_id(&data, to) };
        let id = (!is_free).then(|| id_of(to)).filter(|id| !is_marked(&cell, *id));
        if id.is_none() && changed.is_none() {
            return Ok(Progress::Done(cell));
        }
        let [from, to] = [from, to].map(|ty| if ty.is_unknown() { germ(&data) } else { ty.clone() });
        let first = cell.clone();
        Ok(Progress::Visit(Visit {
            data,
            from,
            to,
            id,
            cell,
            changed,
            next: 0,
            unchecked: None,
            owes_indices: is_raw,
            first,
            passed: 0,
            refinement: None,
        }))
    }

    /// Meets the true indices with those of `to`. Gives the fields if that has made one more precise.
    fn meet_indices(&mut self, data: &DataType, cell: &Value, to: &Value) -> Result<Option<Vec<Value>>, Fault> {
        let variant = data.variant(cell.tag());
        let mut changed: Option<Vec<Value>> = None;
        for (index, (rule, expected)) in
            variant.indices.iter().zip(to.fields().iter().skip(data.parameters)).enumerate()
        {
            let found = true_index(rule.place, changed.as_deref().unwrap_or(cell.fields()));
            if expected.is_unknown() || found.same(expected) {
                continue;
            }
            let disagree = |fault: Fault| {
                fault.replaced(|| Fault::new(cell.clone(), to, Detail::Index { index, found: found.clone() }))
            };
            let meet = self.meet(&found, expected, &Value::UNKNOWN).map_err(disagree)?;
            if meet.same(&found) {
                continue;
            }
            let fields = changed.get_or_insert_with(|| cell.fields().to_vec());
            self.meet_pattern(&rule.pattern, &meet, data.parameters, fields).map_err(disagree)?;
            if let IndexPlace::Slot { position, offset: 0 } = rule.place {
                fields[usize::from(position)] = meet;
            }
        }
        Ok(changed)
    }

    /// Meets the fields in a pattern with their parts of an index.
    fn meet_pattern(
        &mut self,
        pattern: &Expression,
        index: &Value,
        parameters: usize,
        fields: &mut [Value],
    ) -> Result<(), Fault> {
        match pattern {
            Expression::Variable { position, offset } if *position >= parameters => {
                let part =
                    operator::minus(index, *offset).ok_or_else(|| Fault::new(index.clone(), index, Detail::Tag))?;
                let field = &mut fields[position - parameters];
                *field = self.meet(field, &part, &Value::UNKNOWN)?;
            }
            Expression::Node { tag, parts } if *tag == index.tag() => {
                for (pattern, part) in parts.iter().zip(index.unfolded().fields()) {
                    self.meet_pattern(pattern, part, parameters, fields)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    pub(super) fn walk(&mut self, mut visit: Visit) -> Result<Value, Fault> {
        let mut above: Vec<Visit> = Vec::new();
        loop {
            let progress = match self.advance(&mut visit) {
                Ok(Some(inner)) => {
                    above.push(mem::replace(&mut visit, inner));
                    continue;
                }
                Ok(None) => self.finish(&mut visit),
                Err(fault) => Err(visit.locate(fault)),
            };
            match progress {
                Ok(Progress::Visit(again)) => visit = Visit { refinement: visit.refinement.take(), ..again },
                Ok(Progress::Done(mut value)) => {
                    if let Some(refinement) = &visit.refinement {
                        value = self.refine(value, refinement).map_err(|fault| within_all(fault, &above))?;
                    }
                    let Some(outer) = above.pop() else { return Ok(value) };
                    visit = outer;
                    visit.accept(value);
                }
                Err(fault) => return Err(within_all(within_run(fault, &visit), &above)),
            }
        }
    }

    /// Casts fields until one needs a visit of its own, or there are no more.
    fn advance(&mut self, visit: &mut Visit) -> Result<Option<Visit>, Fault> {
        if visit.cell.is_array() {
            return self.advance_array(visit);
        }
        let data = visit.data.clone();
        let mut variant = data.variant(visit.cell.tag());
        while let Some(&role) = variant.roles.get(visit.next) {
            self.runtime.cache().fields_cast += 1;
            let (is_raw, field) = (visit.cell.is_raw(), &visit.fields()[visit.next]);
            let entry = &variant.fields.entries[visit.next];
            let is_untested = is_raw || needs_retest(entry, &visit.cell.fields()[visit.next], field);
            let is_affected = visit.changed.as_ref().is_some_and(|new| {
                let mut earlier = entry.mentions.iter().filter_map(|position| position.checked_sub(data.parameters));
                earlier.any(|position| new[position].word() != visit.cell.fields()[position].word())
            });
            let progress = match role {
                _ if !is_untested && !is_affected && (visit.id.is_none() || role == FieldRole::Fixed) => None,
                FieldRole::Parameter { position } => {
                    let from = if is_untested { const { &Value::UNKNOWN } } else { &visit.from.fields()[position] };
                    let to = &visit.to.fields()[position];
                    let passes =
                        !to.is_cell() && fast::has_type(self.shapes(), field, to.tag()) && !are_nat_and_int(from, to);
                    if passes { None } else { Some(self.begin(field.clone(), from, to)?) }
                }
                // The host builds the prelude's lists whole, so their lengths are right even in raw cells.
                FieldRole::Recursive
                    if !is_affected
                        && is_raw == is_untested
                        && (!is_raw || data.tag < Tag::FIRST_DECLARED)
                        && self.shapes().get(field.tag()).ty == data.tag =>
                {
                    if !field.is_cell() || visit.id.is_some_and(|id| is_marked(field, id)) {
                        None
                    } else if is_raw
                        || visit.changed.is_some()
                        || variant.is_solved
                        || field.is_array()
                        || visit.next + 1 < variant.roles.len()
                    {
                        Some(Progress::Visit(visit.of_child(field.clone())))
                    } else {
                        (visit.cell, visit.next, visit.passed) = (field.clone(), 0, visit.passed + 1);
                        variant = data.variant(visit.cell.tag());
                        continue;
                    }
                }
                _ => {
                    let parameters = ..data.parameters;
                    let old = Environment(&visit.from.fields()[parameters], visit.cell.fields());
                    let from = if is_untested { Value::UNKNOWN } else { self.evaluate(&entry.ty, old)? };
                    let to = self.evaluate(&entry.ty, Environment(&visit.to.fields()[parameters], visit.fields()))?;
                    Some(self.begin(field.clone(), &from, &to)?)
                }
            };
            match progress {
                None => visit.next += 1,
                Some(Progress::Done(field)) => visit.accept(field),
                Some(Progress::Visit(inner)) => return Ok(Some(inner)),
            }
        }
        Ok(None)
    }

    fn finish(&mut self, visit: &mut Visit) -> Result<Progress, Fault> {
        if visit.cell.is_array() {
            return self.finish_array(visit);
        }
        let mark = |cell: &Value| visit.id.into_iter().for_each(|id| cell.set_parameters_id(id));
        let tag = visit.cell.tag();
        if visit.cell.is_raw() {
            let environment = [&visit.to.fields()[..visit.data.parameters], visit.fields()].concat();
            let cell = self.complete(tag, environment, true)?;
            mark(&cell);
            if visit.owes_indices && !cell.is_error() {
                return self.begin_data(visit.data.clone(), cell, &visit.to, &visit.to);
            }
            return Ok(Progress::Done(cell));
        }
        let variant = visit.data.variant(tag);
        let mut value = match visit.changed.take() {
            Some(fields) if fields.iter().any(Value::is_error) => Value::ERROR,
            changed if variant.is_solved && (changed.is_some() || has_unknown(variant, visit.cell.fields())) => {
                let fields = changed.as_deref().unwrap_or(visit.cell.fields());
                self.complete(tag, [&visit.to.fields()[..visit.data.parameters], fields].concat(), false)?
            }
            Some(mut fields) => Value::taking(tag, &mut fields),
            None => {
                visit.run().map(|(cell, _)| cell).chain([&visit.cell]).for_each(mark);
                return Ok(Progress::Done(visit.first.clone()));
            }
        };
        if value.is_error() {
            return Ok(Progress::Done(value));
        }
        mark(&value);
        for (cell, last) in visit.run().collect::<Vec<_>>().into_iter().rev() {
            let field = |position: usize| {
                if position == last { mem::take(&mut value) } else { cell.fields()[position].clone() }
            };
            value = Value::build(cell.tag(), cell.fields().len(), field);
            mark(&value);
        }
        Ok(Progress::Done(value))
    }
}

/// Whether sharpening might make a field or a stored index more precise.
fn has_unknown(variant: &Variant, fields: &[Value]) -> bool {
    let sharpened = variant.fields.sharpened.iter().map(|it| &fields[it.entry]);
    sharpened.chain(&fields[variant.roles.len()..]).any(is_imprecise)
}

/// The type with `?` for every parameter and index.
fn germ(data: &DataType) -> Value {
    Value::build(data.tag, data.parameters + data.indices, |_| Value::UNKNOWN)
}

fn is_marked(cell: &Value, id: ParametersId) -> bool {
    id != ParametersId::NONE && cell.parameters_id() == id
}

fn within_all(fault: Fault, above: &[Visit]) -> Fault {
    above.iter().rev().fold(fault, |fault, outer| within_run(outer.locate(fault), outer))
}

fn within_run(fault: Fault, visit: &Visit) -> Fault {
    let run: Vec<_> = visit.run().collect();
    run.into_iter().rev().fold(fault, |fault, (cell, last)| fault.within(cell.tag(), last))
}
