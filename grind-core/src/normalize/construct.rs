//! Constructors' values: building them, casting them and meeting them. In all three, `None` is ℧.

use super::meet::unless_error;
use super::value::Constructed;
use super::{Env, Normalizer, Sum, Val, Value};
use crate::calculus::{Binder, ConstructorId, DataId};

/// A variable that stands in for an imprecise field, and what indices have shown that field to be.
struct Probe<'a> {
    position: usize,
    variable: Val<'a>,
    found: Vec<Val<'a>>,
}

impl<'a> Normalizer<'a> {
    pub(super) fn construct(&self, id: ConstructorId, parameters: &'a [Val<'a>], fields: &'a [Val<'a>]) -> Val<'a> {
        if !self.gradual || !fields.iter().any(|field| self.is_gradual(field)) {
            return self.cell(id, parameters, fields);
        }
        match self.compose(id, parameters, fields) {
            Some(fields) => self.cell(id, parameters, fields),
            None => self.error(self.constructed_type(&Constructed::new(id, parameters, fields))),
        }
    }

    pub(super) fn vector(&self, element: Val<'a>, items: &[Val<'a>]) -> Val<'a> {
        let parameters = self.slice([element]);
        if items.iter().any(|item| self.is_error(item)) {
            return self.error(self.alloc(Value::Data(DataId::VEC, self.slice([element, self.length(items.len())]))));
        }
        let nil = self.cell(ConstructorId::NIL, parameters, &[]);
        items.iter().rev().enumerate().fold(nil, |tail, (length, head)| {
            self.cell(ConstructorId::CONS, parameters, self.slice([self.length(length), head, tail]))
        })
    }

    pub fn length(&self, length: usize) -> Val<'a> {
        self.nat(Sum::numeral(length))
    }

    fn is_error(&self, value: Val<'a>) -> bool {
        self.is_gradual(value) && self.watch(|| unless_error(self.force(value)).is_none()).0
    }

    /// Composes imprecise fields with the evidence of the later fields that they index.
    fn compose(&self, id: ConstructorId, parameters: &'a [Val<'a>], fields: &'a [Val<'a>]) -> Option<&'a [Val<'a>]> {
        if fields.iter().any(|field| self.is_error(field)) {
            return None;
        }
        let constructor = &self.program[id];
        let positions = constructor.sharpened.iter().map(|sharpened| sharpened.position);
        let (mut probes, probed) = self.probe(fields, positions);
        if probes.is_empty() {
            return Some(fields);
        }
        let mut env = self.extend(Env::EMPTY, parameters);
        for (position, field) in constructor.fields.iter().enumerate() {
            if constructor.sharpened.iter().any(|sharpened| sharpened.sources.contains(&position)) {
                let (mut ty, mut value) = (self.force(self.eval(env, &field.binder.ty)), fields[position]);
                while let Value::Pi(pi) = *ty {
                    let argument = self.unknown(self.domain(pi));
                    (ty, value) = (self.force(self.instantiate(pi, argument)), self.apply(value, argument));
                }
                self.read_indices(ty, value, &mut probes);
            }
            env = self.push(env, probed[position]);
        }
        self.recast(id, [parameters, parameters], fields, &probes)
    }

    /// A variable for each of `fields`, and a probe for each imprecise one among `positions`. Precise fields become
    /// variables too, since what is a pattern depends on the declaration alone.
    fn probe(&self, fields: &[Val<'a>], positions: impl Iterator<Item = usize>) -> (Vec<Probe<'a>>, Vec<Val<'a>>) {
        let variables: Vec<_> = fields.iter().map(|_| self.fresh(self.unknown_type())).collect();
        let imprecise = positions.filter(|position| self.holds_unknown(fields[*position]));
        (
            imprecise.map(|position| Probe { position, variable: variables[position], found: Vec::new() }).collect(),
            variables,
        )
    }

    /// Walks a value beside its type, and reads the true index wherever the type has a probe.
    fn read_indices(&self, ty: Val<'a>, value: Val<'a>, probes: &mut [Probe<'a>]) {
        let Value::Data(id, arguments) = *self.force(ty) else { return };
        let Value::Construct(cell) = *self.force(value) else { return };
        if id != cell.id.data || !self.descend() {
            return;
        }
        let (parameters, indices) = arguments.split_at(cell.parameters.len());
        for (pattern, index) in indices.iter().zip(self.true_indices(cell)) {
            self.read_pattern(pattern, index, probes);
        }
        if parameters.iter().any(|parameter| probes.iter().any(|probe| self.mentions(parameter, probe.variable))) {
            let mut env = self.extend(Env::EMPTY, parameters);
            for (binder, field) in self.field_binders(cell.id).zip(cell.fields) {
                self.read_indices(self.eval(env, &binder.ty), field, probes);
                env = self.push(env, field);
            }
        }
    }

    fn read_pattern(&self, pattern: Val<'a>, index: Val<'a>, probes: &mut [Probe<'a>]) {
        match (self.force(pattern), self.force(index)) {
            (variable @ Value::Var(..), index) => {
                let probe = probes.iter_mut().find(|probe| std::ptr::eq(probe.variable, variable));
                probe.into_iter().for_each(|probe| probe.found.push(index));
            }
            (Value::Nat(pattern), Value::Nat(index)) => {
                if let Some(atom) = pattern.offset_atom()
                    && let Some(rest) = index.minus_numeral(&pattern.constant)
                {
                    self.read_pattern(atom, self.lasting(rest), probes);
                }
            }
            (&Value::Cast { from, to, value } | &Value::Tagged { germ: from, ty: to, value }, index) => {
                self.read_pattern(value, self.cast(to, from, index), probes)
            }
            (Value::Construct(pattern), Value::Construct(index)) if pattern.id == index.id && self.descend() => {
                pattern.fields.iter().zip(index.fields).for_each(|(a, b)| self.read_pattern(a, b, probes));
            }
            _ => {}
        }
    }

    /// Casts fields from the old parameters to the new, meeting each with what its probe found.
    fn recast(
        &self,
        id: ConstructorId,
        parameters: [&[Val<'a>]; 2],
        fields: &[Val<'a>],
        probes: &[Probe<'a>],
    ) -> Option<&'a [Val<'a>]> {
        self.map_fields(id, parameters, fields, &|position, old, new, field| {
            let field = if self.same(old, new) { field } else { unless_error(self.cast(old, new, field))? };
            let found = probes.iter().filter(|probe| probe.position == position).flat_map(|probe| &probe.found);
            found.into_iter().try_fold(field, |field, found| self.meet_or_fail(new, field, found))
        })
    }

    /// Replaces each field by `map` of its position, its old type, its type at the new fields, and itself.
    fn map_fields(
        &self,
        id: ConstructorId,
        parameters: [&[Val<'a>]; 2],
        fields: &[Val<'a>],
        map: &dyn Fn(usize, Val<'a>, Val<'a>, Val<'a>) -> Option<Val<'a>>,
    ) -> Option<&'a [Val<'a>]> {
        let [mut old, mut new] = parameters.map(|parameters| self.extend(Env::EMPTY, parameters));
        let mut mapped = Vec::with_capacity(fields.len());
        for (position, (binder, field)) in self.field_binders(id).zip(fields).enumerate() {
            mapped.push(map(position, self.eval(old, &binder.ty), self.eval(new, &binder.ty), field)?);
            (old, new) = (self.push(old, field), self.push(new, mapped[position]));
        }
        Some(self.slice(mapped))
    }

    /// Ctor: meets the true indices with the target's, and brings the fields into line.
    pub(super) fn cast_constructed(&self, cell: &'a Constructed<'a>, target: &'a [Val<'a>]) -> Option<Val<'a>> {
        let id = cell.id;
        let (parameters, claimed) = target.split_at(cell.parameters.len());
        let [old, new] = [cell.parameters, parameters].map(|parameters| self.extend(Env::EMPTY, parameters));
        let telescope = self.program[id.data].indices.iter();
        let indices = self.meet_telescopes(telescope, [old, new, new], self.true_indices(cell), claimed)?;

        let constructor = &self.program[id];
        let indexing = (0..cell.fields.len()).filter(|position| constructor.is_indexed_by(*position));
        let (mut probes, probed) = self.probe(cell.fields, indexing);
        if !probes.is_empty() {
            let patterns = self.eval_all(self.extend(new, &probed), &constructor.indices);
            patterns.iter().zip(indices).for_each(|(pattern, index)| self.read_pattern(pattern, index, &mut probes));
        }
        let fields = self.recast(id, [cell.parameters, parameters], cell.fields, &probes)?;
        self.with_indices(id, parameters, fields, indices)
    }

    pub(super) fn meet_constructed(&self, left: &'a Constructed<'a>, right: &'a Constructed<'a>) -> Option<Val<'a>> {
        let Constructed { id, parameters, .. } = *left;
        if id != right.id {
            return None;
        }
        let envs = [parameters, right.parameters, parameters].map(|parameters| self.extend(Env::EMPTY, parameters));
        let fields = self.meet_telescopes(self.field_binders(id), envs, left.fields, right.fields)?;
        let telescope = self.program[id.data].indices.iter();
        let indices = self.meet_telescopes(telescope, envs, self.true_indices(left), self.true_indices(right))?;
        self.with_indices(id, parameters, fields, indices)
    }

    pub(super) fn approximate_constructed(&self, cell: &'a Constructed<'a>) -> Option<Val<'a>> {
        let Constructed { id, parameters, fields, indices, .. } = *cell;
        let fields = self.map_fields(id, [parameters, parameters], fields, &|_, old, new, field| {
            unless_error(self.cast(old, new, self.approximate(old, field)))
        })?;
        let Some(indices) = indices else { return Some(self.cell(id, parameters, fields)) };
        let mut env = self.extend(Env::EMPTY, parameters);
        let mut approximated = Vec::new();
        for (binder, index) in self.program[id.data].indices.iter().zip(indices) {
            approximated.push(self.approximate(self.eval(env, &binder.ty), index));
            env = self.push(env, index);
        }
        self.with_indices(id, parameters, fields, &approximated)
    }

    /// A value whose true indices are the meet of `claimed` and those that its fields give.
    fn with_indices(
        &self,
        id: ConstructorId,
        parameters: &'a [Val<'a>],
        fields: &'a [Val<'a>],
        claimed: &[Val<'a>],
    ) -> Option<Val<'a>> {
        let mut cell = Constructed::new(id, parameters, fields);
        let own = self.true_indices(&cell);
        let envs = [self.extend(Env::EMPTY, parameters); 3];
        let indices = self.meet_telescopes(self.program[id.data].indices.iter(), envs, own, claimed)?;
        if !own.iter().zip(indices).all(|(own, index)| self.same(own, index)) {
            // A term has no place for these, so quoting this value loses them.
            self.mark_inexact();
            cell.indices = Some(indices);
        }
        Some(self.alloc(Value::Construct(self.arena.cells.alloc(cell))))
    }

    fn field_binders(&self, id: ConstructorId) -> impl Iterator<Item = &'a Binder> + use<'a> {
        self.program[id].fields.iter().map(|field| &field.binder)
    }

    pub fn true_indices(&self, cell: &Constructed<'a>) -> &'a [Val<'a>] {
        let env = || self.extend(self.extend(Env::EMPTY, cell.parameters), cell.fields);
        cell.indices.unwrap_or_else(|| self.eval_all(env(), &self.program[cell.id].indices))
    }

    fn constructed_type(&self, cell: &Constructed<'a>) -> Val<'a> {
        let arguments = cell.parameters.iter().chain(self.true_indices(cell)).copied();
        self.alloc(Value::Data(cell.id.data, self.slice(arguments)))
    }
}
