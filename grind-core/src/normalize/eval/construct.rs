//! Constructors' values: building them, casting them and meeting them. In all three, `None` is ℧.

use super::meet::{self, unless_error};
use super::{Evaluator, cast, polynomial};
use crate::calculus::{Binder, ConstructorId, DataId, Term};
use crate::normalize::conversion::same;
use crate::normalize::domain::{Constructed, Env, Val, Value};
use crate::normalize::inspect::{holds_unknown, is_gradual, mentions};

/// A pattern variable that stands for an imprecise field, and the indices that it has matched.
struct Unknown<'a> {
    position: usize,
    variable: Val<'a>,
    found: Vec<Val<'a>>,
}

/// Builds a value, which composes the evidence of its children.
///
/// ```text
/// C(.., ℧, ..)   ⟶  ℧
/// C(i, v)        ⟶  C(i ⊓ j, v)    if the field i indexes the type of v, whose true index is j
/// ```
pub(super) fn construct<'a>(
    n: &Evaluator<'a>,
    id: ConstructorId,
    parameters: &'a [Val<'a>],
    fields: &'a [Val<'a>],
) -> Val<'a> {
    if n.is_static() || !fields.iter().any(|field| is_gradual(n, field)) {
        return n.arena.cell(id, parameters, fields);
    }
    match compose(n, id, parameters, fields) {
        Some(fields) => n.arena.cell(id, parameters, fields),
        None => n.arena.error(constructed_type(n, &Constructed::new(id, parameters, fields))),
    }
}

pub(super) fn vector<'a>(n: &Evaluator<'a>, element: Val<'a>, items: &[Val<'a>]) -> Val<'a> {
    let parameters = n.arena.slice([element]);
    if items.iter().any(|item| is_error(n, item)) {
        return n.arena.error(
            n.arena.alloc(Value::Data(DataId::VEC, n.arena.slice([element, polynomial::numeral(n, items.len())]))),
        );
    }
    let nil = n.arena.cell(ConstructorId::NIL, parameters, &[]);
    items.iter().rev().enumerate().fold(nil, |tail, (length, head)| {
        n.arena.cell(ConstructorId::CONS, parameters, n.arena.slice([polynomial::numeral(n, length), head, tail]))
    })
}

fn is_error<'a>(n: &Evaluator<'a>, value: Val<'a>) -> bool {
    is_gradual(n, value) && n.effects.catch_approximation(|| unless_error(n.force(value)).is_none()).0
}

/// Composes imprecise fields with the evidence of the later fields that they index.
fn compose<'a>(
    n: &Evaluator<'a>,
    id: ConstructorId,
    parameters: &'a [Val<'a>],
    fields: &'a [Val<'a>],
) -> Option<&'a [Val<'a>]> {
    if fields.iter().any(|field| is_error(n, field)) {
        return None;
    }
    let constructor = &n.program[id];
    let positions = constructor.sharpened.iter().map(|sharpened| sharpened.position);
    let (mut unknowns, abstracted) = abstract_fields(n, fields, positions);
    if unknowns.is_empty() {
        return Some(fields);
    }
    let mut env = n.arena.extend(Env::EMPTY, parameters);
    for (position, field) in constructor.fields.iter().enumerate() {
        if constructor.sharpened.iter().any(|sharpened| sharpened.sources.contains(&position)) {
            let (mut ty, mut value) = (n.force_base(n.eval(env, &field.binder.ty)), fields[position]);
            while let Value::Pi(pi) = *ty {
                let argument = n.unknown(n.domain(pi));
                (ty, value) = (n.force_base(n.instantiate(pi, argument)), n.apply(value, argument));
            }
            read_indices(n, ty, value, &mut unknowns);
        }
        env = n.arena.push(env, abstracted[position]);
    }
    recast(n, id, [parameters, parameters], fields, &unknowns).inspect(|fields| note_unsolved(n, id, fields))
}

/// Running solves for more than patterns, so a field that is left imprecise here is only approximately so.
fn note_unsolved<'a>(n: &Evaluator<'a>, id: ConstructorId, fields: &[Val<'a>]) {
    let constructor = &n.program[id];
    let is_index = |it| constructor.is_indexed_by(it) || constructor.sharpened.iter().any(|own| own.position == it);
    if fields.iter().enumerate().any(|(position, field)| is_index(position) && holds_unknown(n, field)) {
        n.effects.approximate();
    }
}

/// A variable for each of `fields`, and an unknown for each imprecise one among `positions`. Precise fields become
/// variables too, since what is a pattern depends on the declaration alone.
fn abstract_fields<'a>(
    n: &Evaluator<'a>,
    fields: &[Val<'a>],
    positions: impl Iterator<Item = usize>,
) -> (Vec<Unknown<'a>>, Vec<Val<'a>>) {
    let variables: Vec<_> = fields.iter().map(|_| n.arena.fresh(n.arena.unknown_type())).collect();
    let imprecise = positions.filter(|position| holds_unknown(n, fields[*position]));
    (
        imprecise.map(|position| Unknown { position, variable: variables[position], found: Vec::new() }).collect(),
        variables,
    )
}

/// Walks a value beside its type, and reads the true index wherever the type has an unknown.
fn read_indices<'a>(n: &Evaluator<'a>, ty: Val<'a>, value: Val<'a>, unknowns: &mut [Unknown<'a>]) {
    let Value::Data(id, arguments) = *n.force_base(ty) else { return };
    let Value::Construct(cell) = *n.force(value) else { return };
    if id != cell.id.data || !n.budget.descend() {
        return;
    }
    let (parameters, indices) = arguments.split_at(cell.parameters.len());
    for (pattern, index) in indices.iter().zip(true_indices(n, cell)) {
        read_pattern(n, pattern, index, unknowns);
    }
    if parameters.iter().any(|parameter| unknowns.iter().any(|unknown| mentions(n, parameter, unknown.variable))) {
        let mut env = n.arena.extend(Env::EMPTY, parameters);
        for (binder, field) in field_binders(n, cell.id).zip(cell.fields) {
            read_indices(n, n.eval(env, &binder.ty), field, unknowns);
            env = n.arena.push(env, field);
        }
    }
}

fn read_pattern<'a>(n: &Evaluator<'a>, pattern: Val<'a>, index: Val<'a>, unknowns: &mut [Unknown<'a>]) {
    match (n.force(pattern), n.force(index)) {
        (variable @ Value::Var(..), index) => {
            let unknown = unknowns.iter_mut().find(|unknown| std::ptr::eq(unknown.variable, variable));
            unknown.into_iter().for_each(|unknown| unknown.found.push(index));
        }
        (Value::Nat(pattern), Value::Nat(index)) => {
            if let Some(atom) = pattern.offset_atom()
                && let Some(rest) = index.minus_numeral(&pattern.constant)
            {
                read_pattern(n, atom, polynomial::suspend(n, rest), unknowns);
            }
        }
        (&Value::Cast { from, to, value } | &Value::Tagged { germ: from, ty: to, value }, index) => {
            read_pattern(n, value, cast::cast(n, to, from, index), unknowns)
        }
        // A cast that fails whatever its unknown is was reduced too early to show that.
        (Value::Error(_), index) => {
            if let Value::Thunk(thunk) = pattern
                && let Term::Cast { from, to, term, .. } = &**thunk.term
            {
                let [from, to, inner] = [from, to, term].map(|part| n.eval(thunk.env, part));
                read_pattern(n, inner, cast::cast(n, to, from, index), unknowns);
            }
        }
        (Value::Construct(pattern), Value::Construct(index)) if pattern.id == index.id && n.budget.descend() => {
            pattern.fields.iter().zip(index.fields).for_each(|(a, b)| read_pattern(n, a, b, unknowns));
        }
        _ => {}
    }
}

/// Casts fields from the old parameters to the new, meeting each with what its unknown matched.
fn recast<'a>(
    n: &Evaluator<'a>,
    id: ConstructorId,
    parameters: [&[Val<'a>]; 2],
    fields: &[Val<'a>],
    unknowns: &[Unknown<'a>],
) -> Option<&'a [Val<'a>]> {
    map_fields(n, id, parameters, fields, &|position, old, new, field| {
        let field = if same(n, old, new) { field } else { unless_error(cast::cast(n, old, new, field))? };
        let found = unknowns.iter().filter(|unknown| unknown.position == position).flat_map(|unknown| &unknown.found);
        found.into_iter().try_fold(field, |field, found| meet::meet_or_fail(n, new, field, found))
    })
}

/// Replaces each field by `map` of its position, its old type, its type at the new fields, and itself.
fn map_fields<'a>(
    n: &Evaluator<'a>,
    id: ConstructorId,
    parameters: [&[Val<'a>]; 2],
    fields: &[Val<'a>],
    map: &dyn Fn(usize, Val<'a>, Val<'a>, Val<'a>) -> Option<Val<'a>>,
) -> Option<&'a [Val<'a>]> {
    let [mut old, mut new] = parameters.map(|parameters| n.arena.extend(Env::EMPTY, parameters));
    let mut mapped = Vec::with_capacity(fields.len());
    for (position, (binder, field)) in field_binders(n, id).zip(fields).enumerate() {
        mapped.push(map(position, n.eval(old, &binder.ty), n.eval(new, &binder.ty), field)?);
        (old, new) = (n.arena.push(old, field), n.arena.push(new, mapped[position]));
    }
    Some(n.arena.slice(mapped))
}

/// Ctor: meets the true indices with the target's, and brings the fields into line.
///
/// ```text
/// ⟨D(q, j) ⇐ D(p, i)⟩ C(v)  ⟶  C(⟨F(q) ⇐ F(p)⟩ v) with the indices i ⊓ j    F is the type of the field
/// ```
pub(super) fn cast_constructed<'a>(
    n: &Evaluator<'a>,
    cell: &'a Constructed<'a>,
    target: &'a [Val<'a>],
) -> Option<Val<'a>> {
    let id = cell.id;
    let (parameters, claimed) = target.split_at(cell.parameters.len());
    let [old, new] = [cell.parameters, parameters].map(|parameters| n.arena.extend(Env::EMPTY, parameters));
    let telescope = n.program[id.data].indices.iter();
    let indices = meet::meet_telescopes(n, telescope, [old, new, new], true_indices(n, cell), claimed)?;

    let constructor = &n.program[id];
    let indexing = (0..cell.fields.len()).filter(|position| constructor.is_indexed_by(*position));
    let (mut unknowns, abstracted) = abstract_fields(n, cell.fields, indexing);
    if !unknowns.is_empty() {
        let patterns = n.eval_all(n.arena.extend(new, &abstracted), &constructor.indices);
        patterns.iter().zip(indices).for_each(|(pattern, index)| read_pattern(n, pattern, index, &mut unknowns));
    }
    let fields = recast(n, id, [cell.parameters, parameters], cell.fields, &unknowns)?;
    with_indices(n, id, parameters, fields, indices)
}

pub(super) fn meet_constructed<'a>(
    n: &Evaluator<'a>,
    left: &'a Constructed<'a>,
    right: &'a Constructed<'a>,
) -> Option<Val<'a>> {
    let Constructed { id, parameters, .. } = *left;
    if id != right.id {
        return None;
    }
    let envs = [parameters, right.parameters, parameters].map(|parameters| n.arena.extend(Env::EMPTY, parameters));
    let fields = meet::meet_telescopes(n, field_binders(n, id), envs, left.fields, right.fields)?;
    let telescope = n.program[id.data].indices.iter();
    let indices = meet::meet_telescopes(n, telescope, envs, true_indices(n, left), true_indices(n, right))?;
    with_indices(n, id, parameters, fields, indices)
}

pub(super) fn approximate_constructed<'a>(n: &Evaluator<'a>, cell: &'a Constructed<'a>) -> Option<Val<'a>> {
    let Constructed { id, parameters, fields, indices, .. } = *cell;
    let fields = map_fields(n, id, [parameters, parameters], fields, &|_, old, new, field| {
        unless_error(cast::cast(n, old, new, cast::approximate(n, old, field)))
    })?;
    let Some(indices) = indices else { return Some(n.arena.cell(id, parameters, fields)) };
    let mut env = n.arena.extend(Env::EMPTY, parameters);
    let mut approximated = Vec::new();
    for (binder, index) in n.program[id.data].indices.iter().zip(indices) {
        approximated.push(cast::approximate(n, n.eval(env, &binder.ty), index));
        env = n.arena.push(env, index);
    }
    with_indices(n, id, parameters, fields, &approximated)
}

/// A value whose true indices are the meet of `claimed` and those that its fields give.
fn with_indices<'a>(
    n: &Evaluator<'a>,
    id: ConstructorId,
    parameters: &'a [Val<'a>],
    fields: &'a [Val<'a>],
    claimed: &[Val<'a>],
) -> Option<Val<'a>> {
    note_unsolved(n, id, fields);
    let mut cell = Constructed::new(id, parameters, fields);
    let own = true_indices(n, &cell);
    let envs = [n.arena.extend(Env::EMPTY, parameters); 3];
    let indices = meet::meet_telescopes(n, n.program[id.data].indices.iter(), envs, own, claimed)?;
    if !own.iter().zip(indices).all(|(own, index)| same(n, own, index)) {
        // A term has no place for these, so quoting this value loses them.
        n.effects.approximate();
        cell.indices = Some(indices);
    }
    Some(n.arena.constructed(cell))
}

fn field_binders<'a>(n: &Evaluator<'a>, id: ConstructorId) -> impl Iterator<Item = &'a Binder> + use<'a> {
    n.program[id].fields.iter().map(|field| &field.binder)
}

pub fn true_indices<'a>(n: &Evaluator<'a>, cell: &Constructed<'a>) -> &'a [Val<'a>] {
    let env = || n.arena.extend(n.arena.extend(Env::EMPTY, cell.parameters), cell.fields);
    cell.indices.unwrap_or_else(|| n.eval_all(env(), &n.program[cell.id].indices))
}

fn constructed_type<'a>(n: &Evaluator<'a>, cell: &Constructed<'a>) -> Val<'a> {
    let arguments = cell.parameters.iter().chain(true_indices(n, cell)).copied();
    n.arena.alloc(Value::Data(cell.id.data, n.arena.slice(arguments)))
}
