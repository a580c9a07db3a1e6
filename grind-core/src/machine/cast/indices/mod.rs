//! One round of sharpening: it reads equations off the values, and solves them for the entries that are imprecise.
//!
//! | file | job |
//! | --- | --- |
//! | this one | which entries to read, and their types with a metavariable for each unknown |
//! | `read` | from a value and such a type to what the metavariables must be |
//! | `solve` | the equations that are left, and which one is to blame if they have no solution |
//!
//! An unknown that has become precise is *settled*, and nothing more is read for it. Whether the rest agrees is found by
//! casting the entries to their new types, which passes most values without a walk.

mod read;
mod solve;

use std::collections::HashMap;

use super::{Caster, Environment, Runtime, fast};
use crate::algebra::{Polynomial, Variable};
use crate::image::{Expression, OpaquePart, Plan, Sharpened, Symbolic, Tag, Variant};
use crate::machine::failure::{Error, Fault};
use crate::machine::value::{Numbering, Value, operator};

/// What is being sharpened.
#[derive(Clone, Copy)]
pub enum Telescope<'v> {
    /// A call's arguments.
    Arguments,
    /// The same, where nothing counts as settled, so that a conflict is found if there is one.
    AllOfArguments,
    /// The arguments of a call from Rust. Nothing is learnt after a conflict, so that native code, which solves fewer
    /// equations, reports the same fault.
    Entry,
    /// A constructor's fields and then its stored indices. While it is being built, functions are sources too.
    Fields { variant: &'v Variant, is_built: bool },
}

/// What a round came to, unless that is nothing.
pub struct Outcome {
    /// The environment as it was, if an unknown has changed.
    pub before: Option<Vec<Value>>,
    pub conflict: Option<Conflict>,
}

/// The equations have no solution.
pub struct Conflict {
    /// The entry that is to blame; `None` for a true index of the constructor.
    pub entry: Option<usize>,
    pub fault: Fault,
}

/// A metavariable is numbered by its position in the environment, or past that by its place among `opaque`.
struct Round<'a, 'r, R> {
    caster: &'a mut Caster<'r, R>,
    plan: &'a Plan,
    telescope: Telescope<'a>,
    numbering: Numbering,
    environment: &'a mut [Value],
    outcome: Outcome,
    /// Most rounds need none of it.
    rest: Option<Box<Rest>>,
    trail: read::Trail,
}

#[derive(Default)]
struct Rest {
    opaque: Vec<Opaque>,
    /// The places among `opaque`, by what is computed.
    by_identity: HashMap<(u64, Vec<Option<Polynomial>>), Vec<usize>>,
    equations: solve::Equations,
}

/// An expression that cannot be computed without an unknown, as an unknown of its own.
struct Opaque {
    arguments: Vec<Value>,
    /// What computing it gave.
    approximation: Value,
    /// What it has been seen to be.
    value: Value,
}

impl<R: Runtime> Caster<'_, R> {
    /// Makes the sharpened entries of `environment` as precise as their sources allow. Casts nothing.
    pub(super) fn round(
        &mut self,
        plan: &Plan,
        environment: &mut [Value],
        telescope: Telescope<'_>,
    ) -> Result<Outcome, Error> {
        let outcome = Outcome { before: None, conflict: None };
        if !has_unknown(plan, environment) {
            return Ok(outcome);
        }
        let numbering = self.runtime.cache().fresh_numbering();
        let trail = read::Trail::default();
        let mut round = Round { caster: self, plan, telescope, numbering, environment, outcome, rest: None, trail };
        (0..plan.entries.len()).try_for_each(|entry| round.read_entry(entry))?;
        if let Telescope::Fields { variant, .. } = telescope
            && variant.is_solved
        {
            round.read_stored_indices(variant)?;
        }
        round.solve_all()?;
        Ok(round.outcome)
    }
}

/// Whether an entry that can be sharpened is imprecise.
#[inline]
fn has_unknown(plan: &Plan, environment: &[Value]) -> bool {
    plan.sharpened.iter().any(|it| is_imprecise(&environment[plan.outer + it.entry]))
}

#[inline]
pub fn is_imprecise(value: &Value) -> bool {
    !value.is_precise() && !value.is_error()
}

impl<'a, R: Runtime> Round<'a, '_, R> {
    fn sharpened(&self, position: usize) -> Option<&'a Sharpened> {
        let (plan, entry) = (self.plan, position.checked_sub(self.plan.outer)?);
        plan.sharpened.binary_search_by_key(&entry, |it| it.entry).ok().map(|found| &plan.sharpened[found])
    }

    /// What is known of a metavariable so far.
    fn value(&self, variable: Variable) -> &Value {
        match (variable.checked_sub(self.environment.len()), &self.rest) {
            (Some(place), Some(rest)) => &rest.opaque[place].value,
            _ => &self.environment[variable],
        }
    }

    /// Whether there is anything more to read for a metavariable.
    fn is_open(&self, variable: Variable) -> bool {
        match (self.telescope, &self.outcome.before) {
            _ if variable >= self.environment.len() => true,
            (Telescope::AllOfArguments, Some(before)) => is_imprecise(&before[variable]),
            _ => is_imprecise(&self.environment[variable]),
        }
    }

    /// Whether a disagreement about a metavariable is no conflict, since the casts on entry are sure to find it.
    fn is_left_to_casts(&self, variable: Variable) -> bool {
        matches!(self.telescope, Telescope::Entry) && !self.is_open(variable)
    }

    fn read_entry(&mut self, entry: usize) -> Result<(), Error> {
        let (plan, mut needs_type) = (self.plan, false);
        let (declared, position) = (&plan.entries[entry], plan.outer + entry);
        for &unknown in &declared.mentions {
            let Some(sharpened) = self.sharpened(unknown).filter(|_| self.is_open(unknown)) else { continue };
            let source = sharpened.sources.iter().find(|source| source.entry == entry);
            // An index that is linear in the unknown is read without computing the type.
            let (shapes, value) = (self.caster.shapes(), &self.environment[position]);
            let direct = source.and_then(|source| source.direct).filter(|it| shapes.get(value.tag()).ty == it.data);
            let found = direct.and_then(|it| {
                let multiple = operator::minus(&shapes.index(value, it.index.into()), it.offset.into())?;
                if it.factor == 1 { Some(multiple) } else { fast::quotient(&multiple, it.factor) }
            });
            needs_type |= !found.map_or(Ok(false), |found| self.try_to_learn(unknown, &found))?;
        }
        if needs_type && plan.sharpened.iter().any(|it| it.sources.iter().any(|source| source.entry == entry)) {
            self.read_first_parts(&declared.ty, self.environment[position].clone())?;
            if !declared.mentions.iter().any(|&it| self.is_open(it) && self.sharpened(it).is_some()) {
                return Ok(());
            }
            let scope = self.symbolic_scope(position, &declared.mentions);
            let ty = self.evaluate(&declared.ty, declared.symbolic.as_ref(), Environment::of(&scope))?;
            self.read_source(entry, ty)?;
        }
        Ok(())
    }

    /// Reads the indices of a value, of its first part that is of its type's one parameter, and so on. That settles the
    /// shape of a matrix without computing its type, and stops at anything that takes more.
    fn read_first_parts(&mut self, mut ty: &Expression, mut value: Value) -> Result<(), Error> {
        while let Expression::Node { tag, parts } = ty
            && let Some(data) = self.caster.shapes().data_of(value.tag()).filter(|data| data.tag == *tag)
            && let ([parameter], indices) = parts.split_at(data.parameters)
        {
            let fields = &data.variant(value.tag()).fields.entries;
            let first = fields.iter().position(|it| it.mentions.contains(&0));
            let first = first.filter(|it| matches!(fields[*it].ty, Expression::Variable { position: 0, offset: 0 }));
            for (index, expected) in indices.iter().enumerate() {
                let &Expression::Variable { position, offset } = expected else { continue };
                if self.is_open(position) && self.sharpened(position).is_some() {
                    let found = operator::minus(&self.caster.shapes().index(&value, index), offset);
                    if !found.map_or(Ok(false), |found| self.try_to_learn(position, &found))? {
                        return Ok(());
                    }
                }
            }
            let Some(first) = first else { break };
            (ty, value) = (parameter, value.unfolded().fields()[first].clone());
        }
        Ok(())
    }

    /// Each stored index is an unknown too, which equals its expression.
    fn read_stored_indices(&mut self, variant: &Variant) -> Result<(), Error> {
        let end = self.plan.outer + self.plan.entries.len();
        for (slot, rule) in (end..).zip(variant.stored()) {
            let scope = self.symbolic_scope(end, &Vec::from_iter(0..end));
            let index = self.evaluate(&rule.value, rule.symbolic.as_ref(), Environment::of(&scope))?;
            self.read_stored_index(slot, index)?;
        }
        Ok(())
    }

    /// The environment up to `end`, with a metavariable for each open unknown among `mentions`.
    fn symbolic_scope(&self, end: usize, mentions: &[usize]) -> Vec<Value> {
        let mut scope = self.environment[..end].to_vec();
        for &position in mentions.iter().filter(|it| self.sharpened(**it).is_some() && self.is_open(**it)) {
            scope[position] = self.numbering.variable(position);
        }
        scope
    }

    /// Computes a type or an index. `scope` is exactly the values that it is under.
    fn evaluate(
        &mut self,
        expression: &Expression,
        symbolic: Option<&Symbolic>,
        scope: Environment<'_>,
    ) -> Result<Value, Error> {
        let Some(symbolic) = symbolic else { return self.caster.evaluate(expression, scope) };
        let mut scope = [scope.0, scope.1].concat();
        for part in &symbolic.parts {
            let value = self.evaluate_part(part, &scope)?;
            scope.push(value);
        }
        self.caster.evaluate(&symbolic.whole, Environment::of(&scope))
    }

    fn evaluate_part(&mut self, part: &OpaquePart, scope: &[Value]) -> Result<Value, Error> {
        let value = self.caster.evaluate(&part.value, Environment::of(scope))?;
        if !value.holds(Tag::UNKNOWN) {
            return Ok(value);
        }
        // What is known of an unknown may be enough, as the length is of a list whose elements are `?`.
        let known = |value| self.numbering.as_variable(value).map(|it| self.value(it)).filter(|it| !it.is_unknown());
        if scope.iter().any(|value| known(value).is_some()) {
            let scope = Vec::from_iter(scope.iter().map(|value| known(value).unwrap_or(value).clone()));
            let value = self.caster.evaluate(&part.value, Environment::of(&scope))?;
            if !value.holds(Tag::UNKNOWN) {
                return Ok(value);
            }
        }
        let Some(identity) = part.identity else { return Ok(value) };
        let arguments = part.arguments.iter().map(|argument| self.caster.evaluate(argument, Environment::of(scope)));
        let arguments = arguments.collect::<Result<_, _>>()?;
        Ok(self.opaque(identity, arguments, value))
    }

    /// The metavariable for proved code on these arguments, if the unknowns are all that they lack; or else `value`.
    fn opaque(&mut self, identity: u64, arguments: Vec<Value>, value: Value) -> Value {
        let numbering = self.numbering;
        let has_unknown = arguments.iter().any(|argument| numbering.occurs_in(argument, |_| true));
        if !has_unknown || self.caster.shapes().is_type(&value) || !arguments.iter().all(|it| numbering.completes(it)) {
            return value;
        }
        let Rest { opaque, by_identity, .. } = &mut **self.rest.get_or_insert_default();
        let key = (identity, arguments.iter().map(|argument| numbering.as_polynomial(argument)).collect());
        let agree = |(a, b): (&Value, &Value)| numbering.owns(a) || a.same(b);
        let is_same = |place: &usize| opaque[*place].arguments.iter().zip(&arguments).all(agree);
        let alike = by_identity.entry(key).or_default();
        let place = alike.iter().copied().find(is_same).unwrap_or(opaque.len());
        if place == opaque.len() {
            alike.push(place);
            opaque.push(Opaque { arguments, approximation: value, value: Value::UNKNOWN });
        }
        numbering.variable(self.environment.len() + place)
    }

    /// Meets a metavariable with what it has been found to be. False if they disagree.
    fn try_to_learn(&mut self, variable: Variable, found: &Value) -> Result<bool, Error> {
        if found.is_unknown() || (self.outcome.conflict.is_some() && matches!(self.telescope, Telescope::Entry)) {
            return Ok(true);
        }
        let known = self.value(variable).clone();
        let meet =
            if known.is_unknown() { Ok(found.clone()) } else { self.caster.meet(&known, found, &Value::UNKNOWN) };
        let value = match meet.and_then(|meet| self.at_own_type(variable, meet)) {
            Ok(meet) if meet.same(&known) => return Ok(true),
            Ok(meet) => meet,
            Err(Fault::Mismatch(_)) => return Ok(false),
            Err(Fault::Stop(error)) => return Err(error),
        };
        match (variable.checked_sub(self.environment.len()), &mut self.rest) {
            (Some(place), Some(rest)) => rest.opaque[place].value = value,
            _ => {
                self.outcome.before.get_or_insert_with(|| self.environment.to_vec());
                self.environment[variable] = value;
            }
        }
        Ok(true)
    }

    /// A metavariable goes through casts untested, so what it is found to be may be of another type.
    fn at_own_type(&mut self, variable: Variable, value: Value) -> Result<Value, Fault> {
        match self.declared_type(variable) {
            Some(Expression::Node { tag: Tag::NAT_TYPE, .. }) if value.tag() == Tag::AT_LEAST => Ok(value),
            Some(Expression::Node { tag, parts })
                if parts.is_empty() && fast::has_type(self.caster.shapes(), &value, *tag) =>
            {
                Ok(value)
            }
            None | Some(Expression::Unknown { .. }) => Ok(value),
            Some(ty) => {
                let ty = self.caster.evaluate(ty, Environment::of(self.environment))?;
                self.caster.convert(value, &Value::UNKNOWN, ty.base())
            }
        }
    }

    /// Without its `where`s, which are tested when the round is over.
    fn declared_type(&self, variable: Variable) -> Option<&'a Expression> {
        let mut ty = &self.plan.entries.get(variable - self.plan.outer)?.ty;
        while let Expression::Node { tag: Tag::SUBSET, parts } = ty {
            ty = &parts[0];
        }
        Some(ty)
    }
}
