//! The types that a cast or sharpening has to compute.

use super::{Caster, Runtime, merge, merge_direct};
use crate::image::{Expression, Tag};
use crate::machine::failure::Error;
use crate::machine::value::{Value, operator};

/// The values that an expression refers to, in two runs.
#[derive(Clone, Copy)]
pub struct Environment<'v>(pub &'v [Value], pub &'v [Value]);

impl<'v> Environment<'v> {
    pub fn of(values: &'v [Value]) -> Self {
        Self(values, &[])
    }

    fn get(self, position: usize) -> &'v Value {
        self.0.get(position).unwrap_or_else(|| &self.1[position - self.0.len()])
    }
}

impl<R: Runtime> Caster<'_, R> {
    /// A function type's result type at an argument.
    pub fn instantiate(&mut self, codomain: &Value, argument: &Value) -> Result<Value, Error> {
        match codomain.tag() {
            Tag::CLOSURE => self.runtime.apply_in_type(codomain.clone(), argument.clone()),
            Tag::FAMILY_MEET => {
                self.runtime.check_native_depth()?;
                let from = self.instantiate(codomain.argument(0), argument)?;
                self.instantiate(codomain.argument(1), argument).map(|to| merge_direct(self.shapes(), &from, &to))
            }
            Tag::BOTH => {
                self.runtime.check_native_depth()?;
                codomain.fields().iter().try_fold(Value::UNKNOWN, |merged, part| {
                    self.instantiate(part, argument).map(|ty| merge(self.shapes(), &merged, &ty))
                })
            }
            _ => Ok(codomain.clone()),
        }
    }

    /// Computes an annotation.
    pub fn evaluate(&mut self, expression: &Expression, environment: Environment<'_>) -> Result<Value, Error> {
        Ok(match expression {
            Expression::Variable { position, offset: 0 } => environment.get(*position).clone(),
            Expression::Variable { position, offset } => operator::plus(environment.get(*position), *offset),
            Expression::Node { tag, parts } => {
                let mut outcome = Ok(());
                let node = Value::build(*tag, parts.len(), |position| {
                    let part = outcome.clone().and_then(|()| self.evaluate(&parts[position], environment));
                    part.map_err(|error| outcome = Err(error)).unwrap_or_default()
                });
                outcome?;
                if node.fields().iter().any(Value::is_error) { Value::ERROR } else { node }
            }
            Expression::Code { function, arguments } => {
                let arguments = arguments.iter().map(|position| environment.get(*position).clone());
                self.runtime.call_in_type(*function, arguments)?
            }
            _ => Value::constant(expression),
        })
    }
}
