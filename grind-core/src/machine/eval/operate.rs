//! Operators whose fast path has no result: they fail, or a type is being computed and the result is exact.

use super::Machine;
use crate::image::{Instruction, Mode, Register, SiteId, Unary};
use crate::invariant::broken;
use crate::machine::cast::Runtime;
use crate::machine::failure::Error;
use crate::machine::link::stub;
use crate::machine::value::operator::{self, Arithmetic, OperatorError, Outcome, numeral};
use crate::machine::value::{Value, bits, exact};

/// Arithmetic on this many digits counts as a step, so that limits and interrupts are still looked at.
const DIGITS_PER_STEP: usize = 64;

impl Machine {
    pub(super) fn operate(&mut self, instruction: Instruction) -> Result<(Register, Value), Error> {
        use Arithmetic::{Add, Divide, Multiply, Remainder, Subtract};

        let (operator, to, left, right, mode) = match instruction {
            Instruction::Add { to, left, right, mode } => (Add, to, left, self.get(right), mode),
            Instruction::Subtract { to, left, right, mode } => (Subtract, to, left, self.get(right), mode),
            Instruction::Multiply { to, left, right, mode } => (Multiply, to, left, self.get(right), mode),
            Instruction::Divide { to, left, right, mode } => (Divide, to, left, self.get(right), mode),
            Instruction::Remainder { to, left, right, mode } => (Remainder, to, left, self.get(right), mode),
            Instruction::AddNumeral { to, left, right, mode } => (Add, to, left, numeral(right), mode),
            Instruction::SubtractNumeral { to, left, right, mode } => (Subtract, to, left, numeral(right), mode),
            Instruction::MultiplyNumeral { to, left, right, mode } => (Multiply, to, left, numeral(right), mode),
            Instruction::RemainderNumeral { to, left, right, mode } => (Remainder, to, left, numeral(right), mode),
            Instruction::Bits { to, left, right, operator } => {
                let operands @ [left, right] = &[self.get(left), self.get(right)];
                let outcome = self.or_exactly(bits::any(operator, left, right), || bits::exact(operator, left, right));
                return Ok((to, self.or_fail(outcome, operator.symbol(), operands, Mode::Nat)?));
            }
            Instruction::Compare { to, left, right, relation, mode } => {
                let operands @ [left, right] = &[self.get(left), self.get(right)];
                if relation.is_equality() && self.store.shapes.are_of_one_type(left, right) {
                    return Ok((to, self.compare_data(relation, left, right)?));
                }
                let outcome = operator::compare(relation, mode, left, right);
                let outcome = self.or_exactly(outcome, || operator::compare_any(relation, mode, left, right));
                return Ok((to, self.or_fail(outcome, relation.spaced_symbol().trim(), operands, mode)?));
            }
            Instruction::Unary { to, from, operator, mode } => {
                let operands @ [operand] = &[self.get(from)];
                match (operator, operand.as_str()) {
                    (Unary::ToString, Some(_)) => return Ok((to, operand.clone())),
                    (Unary::ToString, None) => return Ok((to, self.show(operand)?)),
                    (Unary::Chars, Some(text)) => return Ok((to, self.chars(text)?)),
                    _ => {}
                }
                let outcome = operator::unary(operator, mode, operand);
                let outcome = self.or_exactly(outcome, || exact::unary(operator, mode, operand));
                return Ok((to, self.or_fail(outcome, operator.symbol(), operands, mode)?));
            }
            _ => broken(&format!("the inner loop never stops at {instruction:?}")),
        };
        let operands @ [left, right] = &[self.get(left), right];
        if let (Add, Some(left), Some(right)) = (operator, left.as_str(), right.as_str()) {
            return Ok((to, self.concatenate(left, right)?));
        }
        let outcome = operator::arithmetic(operator, mode, left, right);
        let outcome = self.or_exactly(outcome, || exact::arithmetic(operator, mode, left, right));
        Ok((to, self.or_fail(outcome, operator.symbol(), operands, mode)?))
    }

    fn or_exactly(&mut self, outcome: Outcome, exactly: impl FnOnce() -> Outcome) -> Outcome {
        match outcome {
            Err(OperatorError::Overflow | OperatorError::Oversized) if self.lifts_ranges() => exactly(),
            _ => outcome,
        }
    }

    pub(super) fn or_fail(
        &mut self,
        outcome: Outcome,
        symbol: &str,
        operands: &[Value],
        mode: Mode,
    ) -> Result<Value, Error> {
        let digits: usize = operands.iter().map(|operand| operand.least().unwrap_or(operand).fields().len()).sum();
        (0..digits / DIGITS_PER_STEP).try_for_each(|_| self.step())?;
        outcome.or_else(|error| self.fail(self.origin().site, self.describe().operator(error, symbol, operands, mode)))
    }

    /// Whether a type is being computed: by the running instruction, or by one that waits for it.
    pub(super) fn is_type_level(&mut self) -> bool {
        let is_type_level = |pc: usize| self.origin_before(pc).is_type_level;
        let waits = |frame: usize| self.frames.get(frame).is_some_and(|it| is_type_level(it.pc as usize));
        if is_type_level(self.pc) || self.type_level_frame.is_some_and(waits) {
            return true;
        }
        let own = (0..self.frames.len()).rev().take_while(|frame| self.frames[*frame].pc != stub::HOST);
        self.type_level_frame = own.into_iter().find(|frame| waits(*frame));
        self.type_level_frame.is_some()
    }

    /// Fails if the result of a call from Rust holds a number that only a type may.
    #[inline]
    pub(super) fn hand_over(&mut self, result: Value, site: SiteId) -> Result<Value, Error> {
        match self.store.shapes.oversized_part(&result) {
            Some(number) => self.fail(site, self.describe().oversized(number)),
            None => Ok(result),
        }
    }
}
