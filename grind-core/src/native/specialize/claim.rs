//! The tests of conditions and equalities. One that has a `?` fails only if it is false whatever that is.

use super::value::{Env, Value};
use super::{Result, Specializer, obstacle};
use crate::calculus::parts::{under_lambdas, without_proofs};
use crate::calculus::{BinaryOp, Definition, Operands, Primitive, Recursion, Term, Tm};
use crate::native::ir::{Atom, Repr};

impl<'p> Specializer<'p> {
    /// Gives up if a condition is false.
    pub(super) fn require(&mut self, condition: &'p Tm, env: &Env<'p>) -> Result<()> {
        self.step()?;
        let condition = without_proofs(condition);
        if let parts @ [_, _, ..] = &Term::conjuncts(condition)[..] {
            return parts.iter().try_for_each(|part| self.require(part, env));
        }
        if let Term::Var(index) = **condition
            && let Value::Delayed(term, env) = env.get(index)
        {
            return self.require(term, env);
        }
        let holds = match &**condition {
            Term::Binary { op, operands: operands @ Operands::Known(of), left, right, .. } if op.is_comparison() => {
                let (left, right) = (self.annotation(left, env)?, self.annotation(right, env)?);
                if matches!(left, Value::Unknown(_)) || matches!(right, Value::Unknown(_)) {
                    return if *of == Primitive::Nat { self.require_on_bounds(&left, *op, &right) } else { Ok(()) };
                }
                self.binary(*op, *operands, &left, &right)?
            }
            _ => match self.annotation(condition, env) {
                Ok(holds) => holds,
                Err(reason) => return self.require_unfolded(condition, env).map_err(|_| reason),
            },
        };
        if !matches!(holds, Value::Unknown(_)) {
            let holds = self.builder.pack(&holds, Repr::BOOL)?;
            self.builder.require(holds);
        }
        Ok(())
    }

    /// A call with a `?` in it, of a function that does not recurse.
    fn require_unfolded(&mut self, condition: &'p Tm, env: &Env<'p>) -> Result<()> {
        if let Term::Apply(call) = &**condition
            && let Term::Global(id) = *call.callee
            && let Definition::Body(body, Recursion::None) = &self.program[id].definition
            && self.program[id].arity == call.arguments.len()
            && call.sharpening.as_ref().is_none_or(|plan| plan.sharpened.is_empty())
        {
            let mut arguments = Vec::new();
            for argument in &call.arguments {
                arguments.push(self.annotation(argument, env)?);
            }
            return self.require(under_lambdas(body, arguments.len()), &Env::of(&arguments));
        }
        obstacle(super::UNKNOWN_VALUE)
    }

    /// `k + ?` can be as large as need be, but no smaller than `k`.
    fn require_on_bounds(&mut self, left: &Value<'p>, op: BinaryOp, right: &Value<'p>) -> Result<()> {
        let ((left, is_left_open), (right, is_right_open)) = (self.least(left)?, self.least(right)?);
        let (low, op, high) = match (op, is_left_open, is_right_open) {
            (BinaryOp::Less | BinaryOp::LessOrEqual, true, false) => (left, op, right),
            (BinaryOp::Equal, true, false) => (left, BinaryOp::LessOrEqual, right),
            (BinaryOp::Greater, false, true) => (right, BinaryOp::Less, left),
            (BinaryOp::GreaterOrEqual | BinaryOp::Equal, false, true) => (right, BinaryOp::LessOrEqual, left),
            _ => return Ok(()),
        };
        self.builder.require_that(low, op, high);
        Ok(())
    }

    /// Gives up unless two values have a meet.
    pub(super) fn require_equal(&mut self, [left, right]: &[Value<'p>; 2]) -> Result<()> {
        let right = self.force(right)?;
        if let (Value::Delayed(condition, env), Value::Atom(Atom::Bool(true))) = (left, &right) {
            return self.require(condition, env);
        }
        match (self.force(left)?, right) {
            (Value::Unknown(Atom::Nat(0)), other) | (other, Value::Unknown(Atom::Nat(0))) => {
                if matches!(other, Value::Unknown(_)) { Ok(()) } else { self.builder.repr_of(&other).map(drop) }
            }
            (left @ Value::Unknown(_), right) | (right, left @ Value::Unknown(_)) => {
                let (least, _) = self.least(&right)?;
                match self.builder.repr(least) {
                    Repr::NAT => self.require_on_bounds(&left, BinaryOp::Equal, &right),
                    _ => obstacle(super::UNKNOWN_VALUE),
                }
            }
            (left, right) => {
                let is_same = self.equal(&left, &right, true)?;
                self.builder.require(is_same);
                Ok(())
            }
        }
    }
}
