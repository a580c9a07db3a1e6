//! Building a constructor in full, which composes the evidence of its fields.

use super::sharpen::Reading;
use super::{Caster, Environment, Runtime};
use crate::image::Tag;
use crate::invariant::Invariant;
use crate::machine::failure::{Error, Fault, Subject};
use crate::machine::value::Value;

impl<R: Runtime> Caster<'_, R> {
    /// Builds a constructor from its type's parameters and its fields, and reports a failure.
    pub fn construct(&mut self, tag: Tag, environment: Vec<Value>) -> Result<Value, Error> {
        self.complete(tag, environment).or_else(|fault| {
            let (unknown, subject) = (&Value::UNKNOWN, Some(Subject::Fields(tag)));
            self.report(fault, unknown, unknown, subject)
        })
    }

    /// Composes the evidence of a constructor's fields and computes its true indices. `environment` has the parameters,
    /// the fields, and perhaps what is already known of the stored indices.
    pub(super) fn complete(&mut self, tag: Tag, mut environment: Vec<Value>) -> Result<Value, Fault> {
        let data = self.shapes().data_of(tag).because("only constructors are built").clone();
        let (variant, parameters) = (data.variant(tag), data.parameters);
        let (plan, end) = (&variant.fields, parameters + variant.roles.len());
        if let Some(old) = self.sharpen(plan, &mut environment, Reading::Fields)? {
            self.runtime.check_native_depth()?;
            for (entry, position) in (parameters..end).enumerate() {
                let Some([from, to]) = self.retype(plan, entry, &old, &environment)? else { continue };
                let field = self.convert(environment[position].clone(), &from, &to);
                environment[position] = field.map_err(|fault| fault.within(tag, entry))?;
            }
        }
        for (slot, rule) in (end..).zip(variant.stored()) {
            let index = self.evaluate(&rule.value, Environment::of(&environment))?;
            match environment.get(slot) {
                Some(known) => environment[slot] = self.meet(&known.clone(), &index, &Value::UNKNOWN)?,
                None => environment.push(index),
            }
        }
        let fields = &mut environment[parameters..];
        Ok(if fields.iter().any(Value::is_error) { Value::ERROR } else { Value::taking(tag, fields) })
    }
}
