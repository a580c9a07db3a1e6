//! Values that Rust supplies, whose types are only claims.

use std::mem;

use super::sharpen::Reading;
use super::{Caster, Environment, Runtime};
use crate::image::{Plan, Root};
use crate::machine::failure::{Describer, Error, Subject};
use crate::machine::value::Value;

impl<R: Runtime> Caster<'_, R> {
    /// Casts the arguments of a call from the host to their declared types, and reads the omitted ones off the others.
    pub fn admit_arguments(&mut self, root: &Root, plan: &Plan, values: &mut [Value]) -> Result<(), Error> {
        // A raw value has no true indices to read until it has been cast.
        self.admit(root, plan, values, Value::is_raw)?;
        self.sharpen_each(plan, values, Reading::Arguments, |_| {})?;
        self.admit(root, plan, values, |_| true)
    }

    /// Casts the chosen arguments to their declared types.
    fn admit(
        &mut self,
        root: &Root,
        plan: &Plan,
        values: &mut [Value],
        chosen: fn(&Value) -> bool,
    ) -> Result<(), Error> {
        for (position, entry) in plan.entries.iter().enumerate() {
            if chosen(&values[position]) {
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
        match result.or_else(|fault| self.report(fault, &Value::UNKNOWN, ty, subject))? {
            value if value.is_error() && !self.runtime.is_keeping_going() => {
                self.fail(Describer(self.shapes()).unwanted(&value, "a value", None))
            }
            value => Ok(value),
        }
    }
}
