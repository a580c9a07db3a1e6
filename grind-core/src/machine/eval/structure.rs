//! The operators that walk a value or make a large one: `==` on data, `+` on `Str`, `to_string` and `chars`.

use super::Machine;
use crate::image::{Mode, Relation, Tag};
use crate::machine::cast::Runtime;
use crate::machine::failure::Error;
use crate::machine::value::Value;
use crate::machine::value::operator::OperatorError;

/// Making this many bytes counts as a step, so that limits and interrupts are still looked at.
const BYTES_PER_STEP: usize = 1024;
/// What a list takes for each character.
const BYTES_PER_CHAR: usize = 96;
/// How long a text `to_string` tries for at first.
const FIRST_LIMIT: usize = 1 << 20;

impl Machine {
    /// `==` or `!=`, on constructors of one type.
    pub(super) fn compare_data(&mut self, relation: Relation, left: &Value, right: &Value) -> Result<Value, Error> {
        if let Some(error) = self.refuse_oversized(&[left, right]) {
            return error;
        }
        match self.store.shapes.equal(left, right) {
            Ok(truth) if truth.tag() == Tag::BOOL => {
                Ok(Value::bool((truth.payload() == 1) == (relation.0 == Relation::EQUAL)))
            }
            Ok(unknown) => Ok(unknown),
            Err(parts) => {
                let (symbol, parts) = (relation.spaced_symbol().trim(), parts.map(Value::clone));
                self.or_fail(Err(OperatorError::Operands), symbol, &parts, Mode::Unknown)
            }
        }
    }

    pub(super) fn concatenate(&mut self, left: &str, right: &str) -> Result<Value, Error> {
        self.allocate(left.len() + right.len())?;
        Ok(Value::text([left, right].concat().into()))
    }

    /// `to_string` of anything but a `Str`.
    pub(super) fn show(&mut self, value: &Value) -> Result<Value, Error> {
        if let Some(unknown) = self.store.shapes.unknown_part(value) {
            return Ok(unknown);
        }
        if let Some(error) = self.refuse_oversized(&[value]) {
            return error;
        }
        // With its shared parts written out, a small value may fill any memory.
        let mut limit = FIRST_LIMIT;
        loop {
            if let Some(text) = self.store.shapes.to_string(value, limit) {
                self.allocate(text.len())?;
                return Ok(Value::text(text.into()));
            }
            limit = limit.saturating_mul(4);
            self.allocate(limit)?;
        }
    }

    pub(super) fn chars(&mut self, text: &str) -> Result<Value, Error> {
        self.allocate(text.chars().count().saturating_mul(BYTES_PER_CHAR))?;
        Ok(text.chars().rfold(Value::atom(Tag::LIST_NIL, 0), |rest, first| {
            Value::node(Tag::LIST_CONS, [Value::str(first.encode_utf8(&mut [0; 4])), rest])
        }))
    }

    /// The failure, if an operand holds a number that only a type may, and no type is being computed.
    fn refuse_oversized(&mut self, operands: &[&Value]) -> Option<Result<Value, Error>> {
        let number = operands.iter().find_map(|operand| self.store.shapes.oversized_part(operand))?;
        (!self.lifts_ranges()).then(|| self.fail(self.origin().site, self.describe().oversized(number)))
    }

    /// Takes the steps for making so many bytes at once, if there is room for them.
    fn allocate(&mut self, bytes: usize) -> Result<(), Error> {
        self.budget.check_room(bytes).map_err(|error| self.here(error))?;
        self.take_steps(bytes)
    }

    /// Takes the steps for work on so many bytes.
    pub(super) fn take_steps(&mut self, bytes: usize) -> Result<(), Error> {
        (0..bytes / BYTES_PER_STEP).try_for_each(|_| self.step())
    }
}
