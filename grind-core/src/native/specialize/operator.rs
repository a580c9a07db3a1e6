//! Operators, also on the `?`s in an index.

use super::value::Value;
use super::{Result, Specializer, UNKNOWN_VALUE, obstacle};
use crate::calculus::{BinaryOp, DataId, Operands, Primitive, UnaryOp};
use crate::native::ir::{Atom, Operation, Repr};

impl<'p> Specializer<'p> {
    pub(super) fn unary(&mut self, op: UnaryOp, operands: Operands, operand: &Value<'p>) -> Result<Value<'p>> {
        if matches!(operand, Value::Unknown(_)) && operands != Operands::Any {
            return Ok(Value::UNKNOWN);
        }
        let own = self.builder.repr_of(operand)?;
        let from = match operands {
            Operands::Known(primitive) => Repr::of(primitive),
            Operands::Unknown => Repr::ANY,
            Operands::Any if own == Repr::STR => return Ok(operand.clone()),
            Operands::Any if own.is_scalar() => own,
            Operands::Any => return obstacle("has `to_string` of more than a number, a `Bool` or a `Str`"),
        };
        let to = match op {
            UnaryOp::Negate | UnaryOp::Not | UnaryOp::Sqrt => from,
            UnaryOp::ToInt => Repr::INT,
            UnaryOp::ToFloat => Repr::FLOAT,
            UnaryOp::ToString => Repr::STR,
            UnaryOp::Chars => self.vector_of(DataId::LIST, Repr::STR)?,
        };
        let operand = self.builder.pack(operand, from)?;
        Ok(Value::Atom(self.builder.operate(Operation::Unary(op), &[operand], to)))
    }

    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        operands: Operands,
        left: &Value<'p>,
        right: &Value<'p>,
    ) -> Result<Value<'p>> {
        if matches!(left, Value::Unknown(_)) || matches!(right, Value::Unknown(_)) {
            return self.on_bounds(op, operands, left, right);
        }
        let reprs = [self.builder.repr_of(left)?, self.builder.repr_of(right)?];
        let repr = match operands {
            Operands::Known(primitive) => Repr::of(primitive),
            Operands::Unknown if reprs == [Repr::STR; 2] && op.accepts(Primitive::Str) => Repr::STR,
            Operands::Unknown if op.is_on_bits() => Repr::NAT,
            Operands::Unknown => Repr::ANY,
            Operands::Any => {
                let equal = Value::Atom(self.equal(left, right, false)?);
                let bool = Operands::Known(Primitive::Bool);
                return if op == BinaryOp::Equal { Ok(equal) } else { self.unary(UnaryOp::Not, bool, &equal) };
            }
        };
        let (left, right) = (self.builder.pack(left, repr)?, self.builder.pack(right, repr)?);
        Ok(Value::Atom(self.builder.binary(op, left, right)))
    }

    /// What is certain of a result when an operand is `k + ?`, by the machine's rules.
    fn on_bounds(
        &mut self,
        op: BinaryOp,
        operands: Operands,
        left: &Value<'p>,
        right: &Value<'p>,
    ) -> Result<Value<'p>> {
        if op.is_comparison() || op.is_on_bits() {
            return obstacle(UNKNOWN_VALUE);
        }
        if operands != Operands::Known(Primitive::Nat) {
            return [left, right].into_iter().try_for_each(|it| self.least(it).map(drop)).map(|()| Value::UNKNOWN);
        }
        let ((low, is_open), (other, is_other_open)) = (self.least(left)?, self.least(right)?);
        let least = match op {
            BinaryOp::Add => self.builder.binary(op, low, other),
            BinaryOp::Multiply => {
                // `0 * ?` is precise.
                for (factor, _) in [(low, is_open), (other, is_other_open)].into_iter().filter(|it| !it.1) {
                    self.builder.require_that(factor, BinaryOp::Greater, Atom::Nat(0));
                }
                if low == Atom::Nat(0) || other == Atom::Nat(0) {
                    Atom::Nat(0)
                } else {
                    self.builder.binary(op, low, other)
                }
            }
            BinaryOp::Subtract if !is_other_open && low != Atom::Nat(0) => {
                self.builder.operate(Operation::Monus, &[low, other], Repr::NAT)
            }
            _ => Atom::Nat(0),
        };
        Ok(Value::Unknown(least))
    }

    /// A number or its lower bound, and whether it is the latter.
    pub(super) fn least(&mut self, value: &Value<'p>) -> Result<(Atom, bool)> {
        match *value {
            Value::Unknown(least) => Ok((least, true)),
            Value::Atom(atom) if self.builder.repr(atom) == Repr::ANY => {
                Ok((self.builder.pack(value, Repr::NAT)?, false))
            }
            _ => Ok((self.builder.pack(value, self.builder.repr_of(value)?)?, false)),
        }
    }

    /// A value behind `?` as a primitive. There a whole number is of whichever type it fits.
    pub(super) fn behind_unknown(&mut self, value: &Value<'p>, repr: Repr) -> Result<Atom> {
        match (self.builder.repr_of(value)?, repr, value) {
            (Repr::NAT, Repr::INT, &Value::Atom(Atom::Nat(number))) if i64::try_from(number).is_ok() => {
                Ok(Atom::Int(number.cast_signed()))
            }
            (Repr::NAT, Repr::INT, _) | (Repr::INT, Repr::NAT, _) => {
                let any = self.builder.coerce(value, Repr::ANY)?;
                self.builder.pack(&any, repr)
            }
            _ => self.builder.pack(value, repr),
        }
    }
}
