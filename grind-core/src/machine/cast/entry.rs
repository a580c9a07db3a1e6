//! Values that Rust supplies, whose types are only claims.

use std::mem;

use super::indices::Telescope;
use super::sharpen::fail_unknowns;
use super::{Caster, Environment, Runtime};
use crate::image::{Plan, Root};
use crate::machine::failure::{Describer, Error, Subject};
use crate::machine::value::Value;

impl<R: Runtime> Caster<'_, R> {
    /// Casts the arguments of a call from the host to their declared types, and reads the omitted ones off the others.
    pub fn admit_arguments(&mut self, root: &Root, plan: &Plan, values: &mut [Value]) -> Result<(), Error> {
        // A raw value has no true indices to read until it has been cast, and a type may rely on an earlier one.
        let is_relied_on = |position| plan.entries[position..].iter().any(|later| later.mentions.contains(&position));
        self.admit(root, plan, values, |position, value| {
            value.is_raw() || (!value.is_unknown() && is_relied_on(position))
        })?;
        for round in 0..plan.sharpened.len().max(1) {
            let outcome = self.round(plan, values, Telescope::Entry)?;
            if round == 0 || outcome.before.is_some() {
                self.admit(root, plan, values, |_, _| true)?;
            }
            // A cast that fails says more, so a conflict is reported only if none has.
            let has_failed = values.iter().any(Value::is_error);
            match outcome.conflict {
                Some(conflict) if !has_failed => {
                    self.report_conflict(plan, conflict, Some(&root.name))?;
                    fail_unknowns(plan, &outcome.before.unwrap_or_else(|| values.to_vec()), values);
                    break;
                }
                _ if has_failed || outcome.before.is_none() => break,
                _ => {}
            }
        }
        Ok(())
    }

    /// Casts the chosen arguments to their declared types.
    fn admit(
        &mut self,
        root: &Root,
        plan: &Plan,
        values: &mut [Value],
        chosen: impl Fn(usize, &Value) -> bool,
    ) -> Result<(), Error> {
        for (position, entry) in plan.entries.iter().enumerate() {
            if chosen(position, &values[position]) {
                let ty = self.evaluate(&entry.ty, Environment::of(values))?;
                let subject = Subject::Argument { name: &entry.name, function: Some(&root.name) };
                values[position] = self.trust(mem::take(&mut values[position]), &ty, Some(subject))?;
            }
        }
        Ok(())
    }

    /// Casts a value that Rust supplied.
    pub fn trust(&mut self, value: Value, ty: &Value, subject: Option<Subject<'_>>) -> Result<Value, Error> {
        let result = self.convert(value, &Value::UNKNOWN, ty);
        match result.or_else(|fault| self.report(fault, ty, subject))? {
            value if value.is_error() && !self.runtime.is_keeping_going() => {
                self.fail(Describer(self.shapes()).unwanted(&value, "a value", None))
            }
            value => Ok(value),
        }
    }
}
