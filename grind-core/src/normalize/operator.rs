//! Reduction of operators, on forced operands.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};

use super::{Normalizer, Sum, Val, Value};
use crate::calculus::{BinaryOp, Literal, Operands, Primitive, UnaryOp};

const NAT: Operands = Operands::Known(Primitive::Nat);
const BOOL: Operands = Operands::Known(Primitive::Bool);

impl<'a> Normalizer<'a> {
    pub(super) fn unary(&self, op: UnaryOp, operands: Operands, operand: Val<'a>) -> Val<'a> {
        let ty = || self.unary_type(op, operands);
        match (op, operand) {
            (_, Value::Error(_)) => self.error(ty()),
            (_, Value::Unknown(_, span)) => self.unknown_at(ty(), *span),
            (UnaryOp::Not, Value::Literal(Literal::Bool(truth))) => self.boolean(!truth),
            (UnaryOp::Negate, Value::Literal(Literal::Float(number))) => self.float(-number),
            (UnaryOp::Negate, Value::Int(number)) => self.int(-*number),
            (UnaryOp::Negate, &Value::Tagged { ty, germ, value }) => match (germ, self.force(value)) {
                (Value::Primitive(Primitive::Nat), number) => {
                    self.negate_tagged(Primitive::Int, ty, self.unary(UnaryOp::ToInt, NAT, number))
                }
                (Value::Primitive(of @ (Primitive::Int | Primitive::Float)), number) => {
                    self.negate_tagged(*of, ty, number)
                }
                _ => self.error(ty),
            },
            (UnaryOp::ToInt, Value::Nat(sum)) if sum.is_numeral() => self.int(sum.constant.clone().into()),
            (UnaryOp::ToInt, Value::Nat(sum)) if sum.open => self.unknown(ty()),
            (UnaryOp::ToFloat, Value::Int(number)) => self.float(number.to_f64().unwrap_or(f64::NAN)),
            _ => self.stuck(Value::Unary(op, operands, operand), &[operand], ty),
        }
    }

    fn negate_tagged(&self, of: Primitive, unknown: Val<'a>, number: Val<'a>) -> Val<'a> {
        self.tag(self.primitive(of), unknown, self.unary(UnaryOp::Negate, Operands::Known(of), number))
    }

    pub(super) fn unary_type(&self, op: UnaryOp, operands: Operands) -> Val<'a> {
        match op {
            UnaryOp::Negate | UnaryOp::Not => self.operand_type(operands),
            UnaryOp::ToInt => self.primitive(Primitive::Int),
            UnaryOp::ToFloat => self.primitive(Primitive::Float),
        }
    }

    pub fn binary_type(&self, op: BinaryOp, operands: Operands) -> Val<'a> {
        self.operand_type(if op.is_comparison() { BOOL } else { operands })
    }

    pub fn operand_type(&self, operands: Operands) -> Val<'a> {
        match operands {
            Operands::Known(primitive) => self.primitive(primitive),
            Operands::Unknown => self.unknown_type(),
        }
    }

    pub(super) fn binary(&self, op: BinaryOp, operands: Operands, left: Val<'a>, right: Val<'a>) -> Val<'a> {
        let ty = || self.binary_type(op, operands);
        let reduced = match (left, right) {
            (Value::Error(_), _) | (_, Value::Error(_)) => Some(self.error(ty())),
            _ if operands == NAT => Some(self.on_sums(op, Sum::of(left), Sum::of(right))),
            _ if operands == Operands::Unknown => self.on_unknown(op, left, right),
            (Value::Unknown(..), _) | (_, Value::Unknown(..)) => Some(self.unknown(ty())),
            (Value::Int(a), Value::Int(b)) => self.on_integers(op, a, b),
            (Value::Literal(a), Value::Literal(b)) => {
                Some(self.on_literals(op, a, b).unwrap_or_else(|| self.error(ty())))
            }
            _ => None,
        };
        reduced.unwrap_or_else(|| self.stuck(Value::Binary(op, operands, left, right), &[left, right], ty))
    }

    /// The values behind `?` pick the meaning. `None` if that is stuck.
    fn on_unknown(&self, op: BinaryOp, left: Val<'a>, right: Val<'a>) -> Option<Val<'a>> {
        use Primitive::{Int, Nat};
        let ty = self.binary_type(op, Operands::Unknown);
        let untag = |operand| match operand {
            &Value::Tagged { germ: &Value::Primitive(of), value, .. } if op.accepts(of) => {
                Some((of, self.force(value)))
            }
            _ => None,
        };
        if [left, right].iter().any(|operand| matches!(operand, Value::Unknown(..))) {
            return Some(self.unknown(ty));
        }
        let Some(((of, a), (other, b))) = untag(left).zip(untag(right)) else {
            return (!left.is_neutral() && !right.is_neutral()).then(|| self.error(ty));
        };
        let number = |value: Val<'a>| match value {
            Value::Int(number) => Some((*number).clone()),
            Value::Nat(sum) if sum.is_numeral() => Some(BigInt::from(sum.constant.clone())),
            _ => None,
        };
        let open = [a, b].iter().any(|it| matches!(it, Value::Nat(sum) if sum.open));
        let (of, result) = match (of, other, number(a).zip(number(b))) {
            (.., Some((a, b))) => (Int, self.on_integers(op, &a, &b)?),
            (Nat, Nat, _) if op.is_comparison() => (Nat, self.binary(op, NAT, a, b)),
            // A tagged `Int` is negative, so it is below every `Nat`.
            (Nat, Int, _) if op.is_comparison() && number(b).is_some() => {
                (Nat, self.boolean(holds(op, Some(Ordering::Greater))))
            }
            (Int, Nat, _) if op.is_comparison() && number(a).is_some() => {
                (Nat, self.boolean(holds(op, Some(Ordering::Less))))
            }
            (Nat | Int, Nat | Int, _) if open => return Some(self.unknown(ty)),
            (Nat, Nat, _) if op == BinaryOp::Subtract => return None,
            _ if of == other => {
                // Should a variable here be `?` at run time, the sum will be `?` and not "at least k".
                if of == Nat {
                    self.mark_inexact();
                }
                (of, self.binary(op, Operands::Known(of), a, b))
            }
            (Nat | Int, Nat | Int, _) => return None,
            _ => return Some(self.error(ty)),
        };
        Some(if op.is_comparison() { result } else { self.tag(self.primitive(of), ty, result) })
    }

    /// `None` for a division by zero, which stays stuck.
    fn on_integers(&self, op: BinaryOp, left: &BigInt, right: &BigInt) -> Option<Val<'a>> {
        let words = |number: &BigInt| 1 + number.iter_u64_digits().len();
        self.spend(words(left) * words(right)).then_some(())?;
        Some(self.int(match op {
            BinaryOp::Add => left + right,
            BinaryOp::Subtract => left - right,
            BinaryOp::Multiply => left * right,
            BinaryOp::Divide | BinaryOp::Remainder if right.is_zero() => return None,
            BinaryOp::Divide => left / right,
            BinaryOp::Remainder => left % right,
            _ => return Some(self.boolean(holds(op, Some(left.cmp(right))))),
        }))
    }

    fn on_literals(&self, op: BinaryOp, left: &Literal, right: &Literal) -> Option<Val<'a>> {
        let order = match (left, right) {
            (Literal::Float(a), Literal::Float(b)) => match op {
                BinaryOp::Add => return Some(self.float(a + b)),
                BinaryOp::Subtract => return Some(self.float(a - b)),
                BinaryOp::Multiply => return Some(self.float(a * b)),
                BinaryOp::Divide => return Some(self.float(a / b)),
                BinaryOp::Remainder => return Some(self.float(a % b)),
                _ => a.partial_cmp(b),
            },
            (Literal::Bool(a), Literal::Bool(b)) => a.partial_cmp(b),
            (Literal::Str(a), Literal::Str(b)) => a.partial_cmp(b),
            _ => return None,
        };
        Some(self.boolean(holds(op, order)))
    }

    fn on_sums(&self, op: BinaryOp, mut left: Sum<'a>, mut right: Sum<'a>) -> Val<'a> {
        // Every order comparison becomes `<`, so that they all cancel alike.
        let successor = |sum| self.add(sum, Sum::numeral(1u8));
        match op {
            BinaryOp::Add => return self.nat(self.add(left, right)),
            BinaryOp::Multiply => return self.nat(self.multiply(&left, &right)),
            BinaryOp::Greater => return self.on_sums(BinaryOp::Less, right, left),
            BinaryOp::GreaterOrEqual => return self.on_sums(BinaryOp::Less, right, successor(left)),
            BinaryOp::LessOrEqual => return self.on_sums(BinaryOp::Less, left, successor(right)),
            BinaryOp::NotEqual => return self.unary(UnaryOp::Not, BOOL, self.on_sums(BinaryOp::Equal, left, right)),
            BinaryOp::Divide | BinaryOp::Remainder => {}
            BinaryOp::Subtract | BinaryOp::Less | BinaryOp::Equal => self.cancel_precise(&mut left, &mut right),
        }
        let divisible = left.is_numeral() && right.is_numeral() && !right.is_zero() && {
            self.spend(left.constant.iter_u64_digits().len() * right.constant.iter_u64_digits().len())
        };
        let ty = || self.binary_type(op, NAT);
        match op {
            BinaryOp::Subtract if right.is_zero() => self.nat(left),
            BinaryOp::Divide if divisible => self.nat(Sum::numeral(left.constant / right.constant)),
            BinaryOp::Remainder if divisible => self.nat(Sum::numeral(left.constant % right.constant)),
            BinaryOp::Less if right.is_zero() => self.boolean(false),
            BinaryOp::Less if left.is_below(&right) => self.boolean(true),
            BinaryOp::Equal if left.is_zero() && right.is_zero() => self.boolean(true),
            BinaryOp::Equal if left.is_below(&right) || right.is_below(&left) => self.boolean(false),
            _ if left.open || right.open => {
                if !(left.terms.is_empty() && right.terms.is_empty()) {
                    self.mark_inexact();
                }
                self.unknown(ty())
            }
            _ => {
                let (left, right) = (self.nat(left), self.nat(right));
                self.stuck(Value::Binary(op, NAT, left, right), &[left, right], ty)
            }
        }
    }

    /// A stuck operator. Leniently, it is `?` if a `?` in its operands may be what keeps it from cancelling.
    fn stuck(&self, operator: Value<'a>, operands: &[Val<'a>], ty: impl Fn() -> Val<'a>) -> Val<'a> {
        let dynamic =
            matches!(operator, Value::Unary(_, Operands::Unknown, _) | Value::Binary(_, Operands::Unknown, ..));
        if self.is_lenient() && (dynamic || operands.iter().any(|operand| self.is_gradual(operand))) {
            return self.approximated(ty());
        }
        self.alloc(operator)
    }

    fn boolean(&self, truth: bool) -> Val<'a> {
        self.alloc(Value::Literal(self.arena.literals.alloc(Literal::Bool(truth))))
    }

    fn float(&self, number: f64) -> Val<'a> {
        self.alloc(Value::Literal(self.arena.literals.alloc(Literal::Float(number))))
    }
}

/// Whether a comparison holds of two values that are in this order, or unordered.
fn holds(op: BinaryOp, order: Option<Ordering>) -> bool {
    match op {
        BinaryOp::Equal => order.is_some_and(Ordering::is_eq),
        BinaryOp::Less => order.is_some_and(Ordering::is_lt),
        BinaryOp::LessOrEqual => order.is_some_and(Ordering::is_le),
        BinaryOp::Greater => order.is_some_and(Ordering::is_gt),
        BinaryOp::GreaterOrEqual => order.is_some_and(Ordering::is_ge),
        _ => !order.is_some_and(Ordering::is_eq),
    }
}
