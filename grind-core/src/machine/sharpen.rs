//! Sharpening: an imprecise argument or field learns from the true indices of later ones.
//!
//! It only looks for information, and stops when it has a precise value. Whether all the later values agree with that is
//! then found by casting them to their new types, which also gives the error its path.

use super::call::Environment;
use super::cell::Value;
use super::code::{FieldRole, Plan, Source};
use super::error::Error;
use super::operator;
use super::report::{Blame, Fault, Subject};
use super::state::Machine;
use super::tag::Tag;
use super::world::stub;

/// What is being sharpened.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    /// A call's arguments.
    Arguments,
    /// A constructor's fields, among which functions are sources too.
    Fields,
    /// Arguments again, after a failure while keeping going: every index is read, and those that disagree give ℧.
    Whole,
}

/// What an entry is known to be so far.
struct Known {
    value: Value,
    reading: Reading,
}

impl Known {
    fn is_settled(&self) -> bool {
        self.reading != Reading::Whole && self.value.is_precise()
    }
}

impl Machine {
    /// Makes the sharpened entries as precise as their sources allow. Gives the environment as it was, if one changed.
    pub fn sharpen(
        &mut self,
        plan: &Plan,
        environment: &mut [Value],
        reading: Reading,
        blame: Blame,
    ) -> Result<Option<Vec<Value>>, Error> {
        let mut before = None;
        self.sharpen_each(plan, environment, reading, blame, |old| _ = before.get_or_insert_with(|| old.to_vec()))?;
        Ok(before)
    }

    /// The same, with a call of `changing` before each change.
    pub fn sharpen_each(
        &mut self,
        plan: &Plan,
        environment: &mut [Value],
        reading: Reading,
        blame: Blame,
        mut changing: impl FnMut(&[Value]),
    ) -> Result<(), Error> {
        for sharpened in &plan.sharpened {
            let position = plan.outer + sharpened.entry;
            if environment[position].is_precise() {
                continue;
            }
            let mut known = Known { value: environment[position].clone(), reading };
            for &Source { entry, direct } in &sharpened.sources {
                if known.is_settled() {
                    break;
                }
                let source = environment[plan.outer + entry].clone();
                match direct {
                    Some(direct) if self.world.shape(source.tag()).ty == direct.data => {
                        let found = operator::minus(&self.world.index(&source, direct.index), direct.offset.into());
                        self.learn(&mut known, &found.unwrap_or(Value::UNKNOWN), blame)?;
                    }
                    Some(_) => {}
                    None => {
                        let own = std::mem::replace(&mut environment[position], operator::probe(1, 0));
                        let ty = self.follow(&plan.entries[entry].ty, Environment::of(environment));
                        environment[position] = own;
                        self.probe(&mut known, source, ty?, blame)?;
                    }
                }
            }
            if !known.value.same(&environment[position]) {
                changing(environment);
                environment[position] = known.value;
            }
        }
        Ok(())
    }

    fn learn(&mut self, known: &mut Known, found: &Value, blame: Blame) -> Result<(), Error> {
        match self.meet(&known.value, found, &Value::UNKNOWN, blame) {
            Ok(meet) => known.value = meet,
            Err(Fault::Stop(error)) => return Err(error),
            Err(Fault::Mismatch(_)) if known.reading == Reading::Whole => known.value = Value::ERROR,
            Err(Fault::Mismatch(_)) => {}
        }
        Ok(())
    }

    /// Walks a value against its type, in which a probe stands for what is being sharpened.
    fn probe(&mut self, known: &mut Known, value: Value, ty: Value, blame: Blame) -> Result<(), Error> {
        let (mut value, mut ty) = (value, ty);
        while known.reading == Reading::Fields && ty.tag() == Tag::PI && value.tag().is_function() {
            let argument = self.cast(Value::UNKNOWN, &Value::UNKNOWN, &ty.fields()[0], blame)?;
            ty = self.instantiate(&ty.fields()[1], &argument)?;
            value = self.nested(stub::ANNOTATION, |machine| machine.apply(value, vec![argument]))?;
        }
        let mut waiting = vec![(value, ty)];
        while let Some((value, ty)) = waiting.pop().filter(|_| !known.is_settled()) {
            let Some(data) = self.world.data_of(value.tag()).filter(|data| data.tag == ty.tag()).cloned() else {
                continue;
            };
            let (parameters, indices) = ty.fields().split_at(data.parameters);
            for (index, pattern) in indices.iter().enumerate() {
                self.read_pattern(known, pattern, &self.world.index(&value, index), blame)?;
            }
            if known.is_settled() || !parameters.iter().any(|parameter| parameter.holds(Tag::PROBE)) {
                continue;
            }
            let variant = data.variant(value.tag());
            for ((field, entry), role) in value.fields().iter().zip(&variant.fields.entries).zip(&variant.roles).rev() {
                if *role != FieldRole::Fixed && self.world.data_of(field.tag()).is_some() {
                    waiting.push((field.clone(), self.follow(&entry.ty, Environment(parameters, value.fields()))?));
                }
            }
        }
        Ok(())
    }

    /// Learns from the parts of a true index that stand where the probe does.
    fn read_pattern(&mut self, known: &mut Known, pattern: &Value, index: &Value, blame: Blame) -> Result<(), Error> {
        let mut waiting = Vec::new();
        let mut next = Some((pattern, index));
        while let Some((pattern, index)) = next.take().or_else(|| waiting.pop()) {
            if pattern.tag() == Tag::PROBE {
                if let Some(found) = operator::solve(pattern, index) {
                    self.learn(known, &found, blame)?;
                }
            } else if pattern.tag() == index.tag() && pattern.tag().is_data() && !pattern.is_precise() {
                waiting.extend(pattern.fields().iter().zip(index.fields()).rev());
            }
        }
        Ok(())
    }

    /// The old and new types of an entry, if something that its type mentions has changed.
    fn retype(&mut self, plan: &Plan, entry: usize, old: &[Value], new: &[Value]) -> Result<Option<[Value; 2]>, Error> {
        let entry = &plan.entries[entry];
        if entry.mentions.iter().all(|&position| old[position].word() == new[position].word()) {
            return Ok(None);
        }
        Ok(Some([self.follow(&entry.ty, Environment::of(old))?, self.follow(&entry.ty, Environment::of(new))?]))
    }

    /// Starts a sharpened call in the frame that is open.
    pub fn call_sharpened(&mut self, plan: &Plan, callee: Value, mut environment: Vec<Value>) -> Result<(), Error> {
        let blame = self.blame();
        if let Some(old) = self.sharpen(plan, &mut environment, Reading::Arguments, blame)? {
            self.recast_arguments(plan, &old, &mut environment, blame)?;
            if let Some(result) = &plan.result {
                let from = self.follow(result, Environment::of(&environment))?;
                let to = self.follow(result, Environment::of(&old))?;
                self.cast_result(from, to, blame);
            }
        }
        environment.drain(..plan.outer);
        self.apply(callee, environment)
    }

    /// Casts the arguments whose types have changed since `old`.
    fn recast_arguments(&mut self, plan: &Plan, old: &[Value], new: &mut [Value], blame: Blame) -> Result<(), Error> {
        let mut has_failed = false;
        for (entry, position) in (plan.outer..new.len()).enumerate() {
            let Some([from, to]) = self.retype(plan, entry, old, new)? else { continue };
            new[position] = self.convert(new[position].clone(), &from, &to, blame).or_else(|fault| {
                has_failed = true;
                let subject = Subject::Argument { name: &plan.entries[entry].name, function: None };
                self.report(fault, &from, &to, blame, Some(subject))
            })?;
        }
        if !has_failed {
            return Ok(());
        }
        // While keeping going: the meet of indices that disagree is ℧, and so is every argument whose type has it.
        let mut met = old.to_vec();
        self.sharpen_each(plan, &mut met, Reading::Whole, blame, |_| {})?;
        for conflict in
            (plan.outer..new.len()).filter(|&position| met[position].is_error() && !old[position].is_error())
        {
            new[conflict] = Value::ERROR;
            let dependents = plan.entries.iter().zip(plan.outer..).filter(|(it, _)| it.mentions.contains(&conflict));
            dependents.for_each(|(_, position)| new[position] = Value::ERROR);
        }
        Ok(())
    }

    /// Builds a constructor from its type's parameters and its fields, and reports a failure.
    pub fn construct(&mut self, tag: Tag, environment: Vec<Value>, blame: Blame) -> Result<Value, Error> {
        self.complete(tag, environment, blame).or_else(|fault| {
            let (unknown, subject) = (&Value::UNKNOWN, Some(Subject::Fields(tag)));
            self.report(fault, unknown, unknown, blame, subject)
        })
    }

    /// Composes the evidence of a constructor's fields and computes its true indices. `environment` has the parameters,
    /// the fields, and perhaps what is already known of the stored indices.
    pub fn complete(&mut self, tag: Tag, mut environment: Vec<Value>, blame: Blame) -> Result<Value, Fault> {
        let Some(data) = self.world.data_of(tag).cloned() else { return Ok(Value::ERROR) };
        let (variant, parameters) = (data.variant(tag), data.parameters);
        let (plan, end) = (&variant.fields, parameters + variant.roles.len());
        if let Some(old) = self.sharpen(plan, &mut environment, Reading::Fields, blame)? {
            self.check_native_depth()?;
            for (entry, position) in (parameters..end).enumerate() {
                let Some([from, to]) = self.retype(plan, entry, &old, &environment)? else { continue };
                let field = self.convert(environment[position].clone(), &from, &to, blame);
                environment[position] = field.map_err(|fault| fault.within(tag, entry))?;
            }
        }
        for (slot, rule) in (end..).zip(variant.stored()) {
            let index = self.follow(&rule.value, Environment::of(&environment))?;
            match environment.get(slot) {
                Some(known) => environment[slot] = self.meet(&known.clone(), &index, &Value::UNKNOWN, blame)?,
                None => environment.push(index),
            }
        }
        let fields = &mut environment[parameters..];
        Ok(if fields.iter().any(Value::is_error) { Value::ERROR } else { Value::taking(tag, fields) })
    }

    /// Puts a function's result in the newest of the cells that wait for it, that cell in the next, and so on.
    pub fn fill(&mut self, mut result: Value) -> Result<Value, Error> {
        let mut cell = self.holes.pop().unwrap_or_default();
        // The constructor of the last cell, and which of its fields follows which index of the hole.
        let (mut tag, mut follows) = (Tag::UNKNOWN, None);
        loop {
            if cell.tag() != tag {
                tag = cell.tag();
                let sharpened = self.world.variant(tag).and_then(|variant| variant.fields.sharpened.first());
                follows = sharpened.and_then(|it| Some((it.entry, it.sources.first()?.direct?.index)));
            }
            let Some((hole, fields)) = cell.fields_mut().and_then(<[_]>::split_last_mut) else { return Ok(result) };
            let mut is_complete = self.failures.is_none();
            if let Some((field, index)) = follows.filter(|(field, _)| !fields[*field].is_precise()) {
                match self.world.plain_index(&result, index).filter(Value::is_precise) {
                    Some(index) => fields[field] = index,
                    None => is_complete = false,
                }
            }
            let next = std::mem::replace(hole, result);
            result = std::mem::replace(&mut cell, next);
            if !is_complete {
                // With one direct source, the parameters play no part.
                let parameters = self.world.data_of(tag).map_or(0, |data| data.parameters);
                let environment =
                    std::iter::repeat_n(Value::UNKNOWN, parameters).chain(result.fields().iter().cloned());
                result = self.construct(tag, environment.collect(), self.blame())?;
            }
        }
    }

    /// The rule J. `operands` has what the plan captures, `from`, `to` and the proof of each equation, and the values.
    /// Gives the types that the result goes through, and then the values.
    pub fn transport(&mut self, plan: &Plan, equations: usize, operands: Vec<Value>) -> Result<Vec<Value>, Error> {
        let blame = self.blame();
        let (outer, rest) = operands.split_at(plan.outer);
        let (sides, values) = rest.split_at(3 * equations);
        let mut stages = [outer.to_vec(), outer.to_vec(), outer.to_vec()];
        for (entry, sides) in plan.entries.iter().zip(sides.chunks(3)) {
            let ty = self.follow(&entry.ty, Environment::of(outer))?;
            let mut evidence = self.meet_or_fail(&sides[0], &sides[1], &ty, blame)?;
            if let (Tag::PROOF, [remembered]) = (sides[2].tag(), sides[2].fields()) {
                evidence = self.meet_or_fail(&evidence, remembered, &ty, blame)?;
            }
            let fillings = [sides[0].clone(), evidence, sides[1].clone()];
            stages.iter_mut().zip(fillings).for_each(|(stage, value)| stage.push(value));
        }
        let has_failed = stages[1][plan.outer..].iter().any(Value::is_error);
        for (entry, value) in (equations..).zip(values) {
            stages[0].push(value.clone());
            let mut value = value.clone();
            for stage in 1..3 {
                if let Some([from, to]) = self.retype(plan, entry, &stages[stage - 1], &stages[stage])? {
                    value = self.cast(value, &from, &to, blame)?;
                }
                stages[stage].push(value.clone());
            }
        }
        let mut types = Vec::new();
        if has_failed {
            types = vec![Value::UNKNOWN, Value::ERROR];
        } else if let Some(result) = &plan.result {
            types = stages.iter().rev().map(|it| self.follow(result, Environment::of(it))).collect::<Result<_, _>>()?;
        }
        let [.., mut results] = stages;
        results.splice(..plan.outer + equations, [Value::taking(Tag::TUPLE, &mut types)]);
        Ok(results)
    }
}
