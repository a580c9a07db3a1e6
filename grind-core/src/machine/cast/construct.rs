//! Building a constructor in full, which composes the evidence of its fields.

use super::indices::{Conflict, Telescope};
use super::{Caster, Environment, Runtime};
use crate::image::Tag;
use crate::invariant::Invariant;
use crate::machine::failure::{Error, Fault, Subject};
use crate::machine::value::Value;

impl<R: Runtime> Caster<'_, R> {
    /// Builds a constructor from its type's parameters and its fields, and reports a failure.
    pub fn construct(&mut self, tag: Tag, environment: Vec<Value>) -> Result<Value, Error> {
        self.complete(tag, environment, true)
            .or_else(|fault| self.report(fault, &Value::UNKNOWN, Some(Subject::Fields(tag))))
    }

    /// Sharpens a constructor's fields and computes its true indices. `environment` has the parameters, the fields, and
    /// perhaps what is already known of the stored indices. Unless `is_built`, it has only been cast.
    pub(super) fn complete(&mut self, tag: Tag, mut environment: Vec<Value>, is_built: bool) -> Result<Value, Fault> {
        let data = self.shapes().data_of(tag).because("only constructors are built").clone();
        let (variant, parameters) = (data.variant(tag), data.parameters);
        let (plan, end) = (&variant.fields, parameters + variant.roles.len());
        environment.resize(end + variant.stored().count(), Value::UNKNOWN);
        let free =
            Vec::from_iter(variant.free.iter().map(|it| (parameters + it, environment[parameters + it].clone())));
        for _ in &plan.sharpened {
            let outcome = self.round(plan, &mut environment, Telescope::Fields { variant, is_built })?;
            if let Some(old) = &outcome.before {
                self.runtime.check_native_depth()?;
                for (entry, position) in (parameters..end).enumerate() {
                    let Some([from, to]) = self.retype(plan, entry, old, &environment)? else { continue };
                    let field = self.convert(environment[position].clone(), &from, &to);
                    environment[position] = field.map_err(|fault| fault.within(tag, entry))?;
                }
            }
            match outcome.conflict {
                Some(Conflict { entry: Some(entry), fault }) => return Err(fault.within(tag, entry)),
                Some(Conflict { entry: None, fault }) => return Err(fault),
                None if outcome.before.is_none() => break,
                None => {}
            }
        }
        for (slot, rule) in (end..).zip(variant.stored()) {
            let index = self.evaluate(&rule.value, Environment::of(&environment))?;
            let known = &environment[slot];
            environment[slot] = if known.is_unknown() { index } else { self.meet(&index, known, &Value::UNKNOWN)? };
        }
        free.into_iter().for_each(|(position, value)| environment[position] = value);
        let fields = &mut environment[parameters..];
        Ok(if fields.iter().any(Value::is_error) { Value::ERROR } else { Value::taking(tag, fields) })
    }
}
