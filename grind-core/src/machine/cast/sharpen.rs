//! Sharpening a call: its imprecise arguments learn from the later ones, in rounds.

use super::indices::{Conflict, Telescope, is_imprecise};
use super::subset::needs_retest;
use super::{Caster, Environment, Runtime};
use crate::image::Plan;
use crate::machine::failure::{Error, Subject};
use crate::machine::value::Value;

impl<R: Runtime> Caster<'_, R> {
    /// The old and new types of an entry, if something that its type mentions has changed, or a `where` is to be
    /// tested again.
    pub(super) fn retype(
        &mut self,
        plan: &Plan,
        entry: usize,
        old: &[Value],
        new: &[Value],
    ) -> Result<Option<[Value; 2]>, Error> {
        let (entry, own) = (&plan.entries[entry], plan.outer + entry);
        if new.get(own).is_some_and(|value| needs_retest(entry, &old[own], value)) {
            return Ok(Some([Value::UNKNOWN, self.evaluate(&entry.ty, Environment::of(new))?]));
        }
        if entry.mentions.iter().all(|&position| old[position].word() == new[position].word()) {
            return Ok(None);
        }
        Ok(Some([self.evaluate(&entry.ty, Environment::of(old))?, self.evaluate(&entry.ty, Environment::of(new))?]))
    }

    /// Sharpens the arguments of a call. Gives the types between which its result is then to be cast, if any.
    ///
    /// For `f: (x: X, y: Y(x)) -> R(x)`, where `b` is the meet of `a` with what every `x` is for which `v` fits `Y(x)`:
    ///
    /// ```text
    /// f(a, v)  →  ⟨R(a) ⇐ R(b)⟩ f(b, ⟨Y(b) ⇐ Y(a)⟩ v)
    /// ```
    pub fn sharpen_call(&mut self, plan: &Plan, environment: &mut [Value]) -> Result<Option<[Value; 2]>, Error> {
        let mut first = None;
        for _ in &plan.sharpened {
            let outcome = self.round(plan, environment, Telescope::Arguments)?;
            let has_failed = match &outcome.before {
                Some(old) => !self.recast_arguments(plan, old, environment)?,
                None => false,
            };
            let is_over = outcome.before.is_none() || outcome.conflict.is_some() || has_failed;
            let old = outcome.before.or_else(|| outcome.conflict.as_ref().map(|_| environment.to_vec()));
            let Some(old) = old else { break };
            let has_conflict = match outcome.conflict {
                // A cast that fails says more, so a conflict is reported only if none has.
                Some(conflict) if !has_failed => self.report_conflict(plan, conflict, None).map(|_| true)?,
                Some(_) => true,
                None => has_failed && self.round(plan, &mut old.clone(), Telescope::AllOfArguments)?.conflict.is_some(),
            };
            if has_conflict {
                fail_unknowns(plan, &old, environment);
            }
            first.get_or_insert(old);
            if is_over {
                break;
            }
        }
        let (Some(old), Some(result)) = (first, &plan.result) else { return Ok(None) };
        Ok(Some([self.evaluate(result, Environment::of(environment))?, self.evaluate(result, Environment::of(&old))?]))
    }

    /// Casts the arguments whose types have changed since `old`. False if one has failed, while keeping going.
    fn recast_arguments(&mut self, plan: &Plan, old: &[Value], new: &mut [Value]) -> Result<bool, Error> {
        let mut has_passed = true;
        for (entry, position) in (plan.outer..new.len()).enumerate() {
            let Some([from, to]) = self.retype(plan, entry, old, new)? else { continue };
            new[position] = self.convert(new[position].clone(), &from, &to).or_else(|fault| {
                has_passed = false;
                let subject = Subject::Argument { name: &plan.entries[entry].name, function: None };
                self.report(fault, &to, Some(subject))
            })?;
        }
        Ok(has_passed)
    }

    #[cold]
    pub(super) fn report_conflict(
        &mut self,
        plan: &Plan,
        Conflict { entry, fault }: Conflict,
        function: Option<&str>,
    ) -> Result<Value, Error> {
        let subject = entry.map(|entry| Subject::Argument { name: &plan.entries[entry].name, function });
        self.report(fault, &Value::UNKNOWN, subject)
    }
}

/// While keeping going: unknowns that have no solution are ℧, and so is every argument whose type mentions one.
#[cold]
pub(super) fn fail_unknowns(plan: &Plan, old: &[Value], new: &mut [Value]) {
    for unknown in plan.sharpened.iter().map(|it| plan.outer + it.entry).filter(|it| is_imprecise(&old[*it])) {
        new[unknown] = Value::ERROR;
        let dependents = plan.entries.iter().zip(plan.outer..).filter(|(it, _)| it.mentions.contains(&unknown));
        dependents.for_each(|(_, position)| new[position] = Value::ERROR);
    }
}
