//! The words of run-time errors. `mismatch.rs` has those of casts.

use super::error::OVERFLOW;
use super::{Error, ErrorKind, Location, Role};
use crate::image::{Failure, Mode, Tag};
use crate::invariant::Invariant;
use crate::machine::value::exact::MOST_BITS;
use crate::machine::value::operator::OperatorError;
use crate::machine::value::{Shapes, Value};

/// Puts failures in words.
#[derive(Clone, Copy)]
pub struct Describer<'s>(pub &'s Shapes);

impl Describer<'_> {
    pub(super) fn brief(&self, value: &Value) -> String {
        self.0.brief(value)
    }

    /// What sort of value it is, as far as its tag tells.
    pub(super) fn kind(&self, value: &Value) -> String {
        match (value.tag(), self.0.data_of(value.tag())) {
            (Tag::WHOLE | Tag::AT_LEAST, _) => format!("the number {}", self.brief(value)),
            (Tag::PROOF, _) => "a proof".into(),
            (Tag::HANDLE, _) => "a Rust value that grind cannot read".into(),
            (Tag::ERROR | Tag::UNKNOWN, _) => format!("`{}`", self.brief(value)),
            (tag, _) if tag.is_function() => "a function".into(),
            (_, Some(data)) => format!("`{}`", data.name),
            (tag, None) => format!("`{}`", self.brief(&Value::atom(self.0.get(tag).ty, 0))),
        }
    }

    pub fn unequal(&self, left: &Value, right: &Value, role: Role) -> Error {
        let lead = match role {
            Role::Result => "functions that were claimed to be equal gave different results",
            Role::Value | Role::Argument => "values that were claimed to be equal differ",
        };
        Error::new(ErrorKind::Cast, format!("{lead}: expected {}, found {}", self.brief(left), self.brief(right)))
    }

    pub fn failure(&self, value: &Value, failure: Failure, field: &Value) -> Error {
        let (kind, message) = match failure {
            Failure::NoBranch if value.tag() == Tag::PROOF => (
                ErrorKind::Cast,
                "a case was reached that a proof rules out: the proof rests on a `?` or on a Rust closure".into(),
            ),
            Failure::NoBranch => (ErrorKind::Cast, format!("the `match` has no branch for `{}`", self.brief(value))),
            Failure::NoField => (
                ErrorKind::Cast,
                format!(
                    "`{}` has no field `{}`",
                    self.brief(value),
                    field.as_str().because("the name of a field is text")
                ),
            ),
            Failure::Panic => {
                (ErrorKind::Cast, format!("the program panicked: {}", value.as_str().because("a panic has a text")))
            }
            Failure::Error => (ErrorKind::Cast, "a value that checking found to fail was reached".into()),
            Failure::TooLarge => (ErrorKind::Limit, "this function has more than 65,000 variables at once".into()),
        };
        Error::new(kind, message)
    }

    pub fn operator(&self, error: OperatorError, symbol: &str, operands: &[Value], mode: Mode) -> Error {
        let written = match operands.iter().map(|operand| self.brief(operand)).collect::<Vec<_>>().as_slice() {
            [left, right] => format!("{left} {symbol} {right}"),
            operand => format!("{symbol}({})", operand.concat()),
        };
        let ty = match mode {
            Mode::Nat if operands.len() == 2 => "`Nat`",
            Mode::Unknown => "`Nat` or `Int`",
            _ => "`Int`",
        };
        let message = match error {
            OperatorError::Overflow => format!("{OVERFLOW} `{written}` does not fit in {ty}"),
            OperatorError::Oversized => {
                let mut numbers = operands.iter().filter_map(Value::least);
                return self.oversized(numbers.find(|it| it.is_oversized()).because("an operand is oversized"));
            }
            OperatorError::TooLarge => {
                let message = format!("the memory limit of {MOST_BITS} bits for a number in a type was reached");
                return Error::new(ErrorKind::Limit, message);
            }
            OperatorError::BelowZero => format!("`{written}` is below zero, which a `Nat` cannot be"),
            OperatorError::ByZero => format!("division by zero: `{written}`"),
            OperatorError::Operands => {
                let kinds: Vec<_> = operands.iter().map(|operand| self.kind(operand)).collect();
                let message = format!("`{symbol}` does not apply to {}: `{written}`", kinds.join(" and "));
                return Error::new(ErrorKind::Cast, message);
            }
        };
        Error::new(ErrorKind::Arithmetic, message)
    }

    /// A number that a type computed is used as a value.
    pub fn oversized(&self, number: &Value) -> Error {
        let ty = if number.is_negative() || Value::nat(u64::MAX).reaches(number) { "`Int`" } else { "64 bits" };
        Error::new(ErrorKind::Arithmetic, format!("{OVERFLOW} `{}` does not fit in {ty}", self.brief(number)))
            .with_note("a type may hold such a number, but here it is used as a value")
    }

    /// For a host that wanted `expected`. `origin` is where the value was written, if it is a `?`.
    pub fn unwanted(&self, value: &Value, expected: &str, origin: Option<&Location>) -> Error {
        if value.is_oversized() {
            return self.oversized(value);
        }
        if value.bound().is_none() {
            let error = Error::new(ErrorKind::Cast, format!("expected {expected}, found {}", self.kind(value)));
            return match value.tag() {
                Tag::ERROR => error.with_note("℧ is what a failed check leaves behind"),
                Tag::WHOLE => error,
                _ => error.with_note(format!("the value is `{}`", self.brief(value))),
            };
        }
        let message = format!("the unknown value `{}` reached Rust, which needs {expected}", self.brief(value));
        let error = Error::new(ErrorKind::Unknown, message);
        match origin {
            Some(location) => {
                error.with_note(format!("it comes from the `?` at {location}")).or_at(Some(location.clone()))
            }
            None => error.with_note("it comes from an index that the values do not determine"),
        }
    }
}
