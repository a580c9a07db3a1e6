//! Sharpening: an imprecise argument or field learns from the true indices of later ones.
//!
//! It only looks for information, and stops when it has a precise value. Whether all the later values agree with that is
//! then found by casting them to their new types, which also gives the error its path.

use super::{Caster, Environment, Runtime};
use crate::image::{FieldRole, Plan, Source, Tag};
use crate::machine::failure::{Error, Fault, Subject};
use crate::machine::value::{Value, operator};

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

impl<R: Runtime> Caster<'_, R> {
    /// Makes the sharpened entries as precise as their sources allow. Gives the environment as it was, if one changed.
    pub(super) fn sharpen(
        &mut self,
        plan: &Plan,
        environment: &mut [Value],
        reading: Reading,
    ) -> Result<Option<Vec<Value>>, Error> {
        let mut before = None;
        self.sharpen_each(plan, environment, reading, |old| _ = before.get_or_insert_with(|| old.to_vec()))?;
        Ok(before)
    }

    /// The same, with a call of `changing` before each change.
    pub(super) fn sharpen_each(
        &mut self,
        plan: &Plan,
        environment: &mut [Value],
        reading: Reading,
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
                    Some(direct) if self.shapes().get(source.tag()).ty == direct.data => {
                        let found = operator::minus(&self.shapes().index(&source, direct.index), direct.offset.into());
                        self.learn(&mut known, &found.unwrap_or(Value::UNKNOWN))?;
                    }
                    Some(_) => {}
                    None => {
                        let own = std::mem::replace(&mut environment[position], operator::metavariable(1, 0));
                        let ty = self.evaluate(&plan.entries[entry].ty, Environment::of(environment));
                        environment[position] = own;
                        self.match_type(&mut known, source, ty?)?;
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

    fn learn(&mut self, known: &mut Known, found: &Value) -> Result<(), Error> {
        match self.meet(&known.value, found, &Value::UNKNOWN) {
            Ok(meet) => known.value = meet,
            Err(Fault::Stop(error)) => return Err(error),
            Err(Fault::Mismatch(_)) if known.reading == Reading::Whole => known.value = Value::ERROR,
            Err(Fault::Mismatch(_)) => {}
        }
        Ok(())
    }

    /// Walks a value against its type, in which a metavariable stands for what is being sharpened.
    fn match_type(&mut self, known: &mut Known, value: Value, ty: Value) -> Result<(), Error> {
        let (mut value, mut ty) = (value, ty);
        while known.reading == Reading::Fields && ty.tag() == Tag::PI && value.tag().is_function() {
            let argument = self.cast(Value::UNKNOWN, &Value::UNKNOWN, &ty.fields()[0])?;
            ty = self.instantiate(&ty.fields()[1], &argument)?;
            value = self.runtime.apply_in_type(value, argument)?;
        }
        let mut waiting = vec![(value, ty)];
        while let Some((value, ty)) = waiting.pop().filter(|_| !known.is_settled()) {
            let Some(data) = self.shapes().data_of(value.tag()).filter(|data| data.tag == ty.tag()).cloned() else {
                continue;
            };
            let (parameters, indices) = ty.fields().split_at(data.parameters);
            for (index, pattern) in indices.iter().enumerate() {
                self.read_pattern(known, pattern, &self.shapes().index(&value, index))?;
            }
            if known.is_settled() || !parameters.iter().any(|parameter| parameter.holds(Tag::METAVARIABLE)) {
                continue;
            }
            let variant = data.variant(value.tag());
            for ((field, entry), role) in value.fields().iter().zip(&variant.fields.entries).zip(&variant.roles).rev() {
                if *role != FieldRole::Fixed && self.shapes().data_of(field.tag()).is_some() {
                    waiting.push((field.clone(), self.evaluate(&entry.ty, Environment(parameters, value.fields()))?));
                }
            }
        }
        Ok(())
    }

    /// Learns from the parts of a true index that stand where the metavariable does.
    fn read_pattern(&mut self, known: &mut Known, pattern: &Value, index: &Value) -> Result<(), Error> {
        let mut waiting = Vec::new();
        let mut next = Some((pattern, index));
        while let Some((pattern, index)) = next.take().or_else(|| waiting.pop()) {
            if pattern.tag() == Tag::METAVARIABLE {
                if let Some(found) = operator::solve(pattern, index) {
                    self.learn(known, &found)?;
                }
            } else if pattern.tag() == index.tag() && pattern.tag().is_data() && !pattern.is_precise() {
                waiting.extend(pattern.fields().iter().zip(index.fields()).rev());
            }
        }
        Ok(())
    }

    /// The old and new types of an entry, if something that its type mentions has changed.
    pub(super) fn retype(
        &mut self,
        plan: &Plan,
        entry: usize,
        old: &[Value],
        new: &[Value],
    ) -> Result<Option<[Value; 2]>, Error> {
        let entry = &plan.entries[entry];
        if entry.mentions.iter().all(|&position| old[position].word() == new[position].word()) {
            return Ok(None);
        }
        Ok(Some([self.evaluate(&entry.ty, Environment::of(old))?, self.evaluate(&entry.ty, Environment::of(new))?]))
    }

    /// Sharpens the arguments of a call. Gives the types between which its result is then to be cast, if any.
    ///
    /// For `f: (x: X, y: Y(x)) -> R(x)`, where `b` is the meet of `a` with the true indices of `v`:
    ///
    /// ```text
    /// f(a, v)  →  ⟨R(a) ⇐ R(b)⟩ f(b, ⟨Y(b) ⇐ Y(a)⟩ v)
    /// ```
    pub fn sharpen_call(&mut self, plan: &Plan, environment: &mut [Value]) -> Result<Option<[Value; 2]>, Error> {
        let Some(old) = self.sharpen(plan, environment, Reading::Arguments)? else { return Ok(None) };
        self.recast_arguments(plan, &old, environment)?;
        let Some(result) = &plan.result else { return Ok(None) };
        Ok(Some([self.evaluate(result, Environment::of(environment))?, self.evaluate(result, Environment::of(&old))?]))
    }

    /// Casts the arguments whose types have changed since `old`.
    fn recast_arguments(&mut self, plan: &Plan, old: &[Value], new: &mut [Value]) -> Result<(), Error> {
        let mut has_failed = false;
        for (entry, position) in (plan.outer..new.len()).enumerate() {
            let Some([from, to]) = self.retype(plan, entry, old, new)? else { continue };
            new[position] = self.convert(new[position].clone(), &from, &to).or_else(|fault| {
                has_failed = true;
                let subject = Subject::Argument { name: &plan.entries[entry].name, function: None };
                self.report(fault, &from, &to, Some(subject))
            })?;
        }
        if !has_failed {
            return Ok(());
        }
        // While keeping going: the meet of indices that disagree is ℧, and so is every argument whose type has it.
        let mut met = old.to_vec();
        self.sharpen_each(plan, &mut met, Reading::Whole, |_| {})?;
        for conflict in
            (plan.outer..new.len()).filter(|&position| met[position].is_error() && !old[position].is_error())
        {
            new[conflict] = Value::ERROR;
            let dependents = plan.entries.iter().zip(plan.outer..).filter(|(it, _)| it.mentions.contains(&conflict));
            dependents.for_each(|(_, position)| new[position] = Value::ERROR);
        }
        Ok(())
    }
}
