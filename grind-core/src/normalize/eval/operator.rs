//! Reduction of operators, on forced operands.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};

use super::{Evaluator, cast, polynomial, reduce, ring, structure};
use crate::calculus::{BinaryOp, Literal, Operands, Primitive, UnaryOp};
use crate::normalize::domain::{Sum, Val, Value};
use crate::normalize::inspect::is_gradual;

const NAT: Operands = Operands::Known(Primitive::Nat);
const BOOL: Operands = Operands::Known(Primitive::Bool);

pub(super) fn unary<'a>(n: &Evaluator<'a>, op: UnaryOp, operands: Operands, operand: Val<'a>) -> Val<'a> {
    let ty = || n.arena.unary_type(op, operands);
    match (op, operand) {
        (_, Value::Error(_)) => n.arena.error(ty()),
        (_, Value::Unknown(_, span)) => n.unknown_at(ty(), *span),
        (UnaryOp::ToString, _) => structure::to_string(n, operand)
            .unwrap_or_else(|| stuck(n, Value::Unary(op, operands, operand), &[operand], ty)),
        (UnaryOp::Chars, Value::Literal(Literal::Str(string))) => structure::chars(n, string),
        (UnaryOp::Sqrt, Value::Literal(Literal::Float(number))) => n.arena.float(number.sqrt()),
        (UnaryOp::Not, Value::Literal(Literal::Bool(truth))) => n.arena.boolean(!truth),
        (UnaryOp::Negate, Value::Literal(Literal::Float(number))) => n.arena.float(-number),
        (UnaryOp::Negate, Value::Int(number)) => n.arena.int(-*number),
        (UnaryOp::Negate, &Value::Tagged { ty, germ, value }) => match (germ, n.force(value)) {
            (Value::Primitive(Primitive::Nat), number) => {
                negate_tagged(n, Primitive::Int, ty, unary(n, UnaryOp::ToInt, NAT, number))
            }
            (Value::Primitive(of @ (Primitive::Int | Primitive::Float)), number) => negate_tagged(n, *of, ty, number),
            _ => n.arena.error(ty),
        },
        (UnaryOp::ToInt, Value::Nat(sum)) if sum.is_numeral() => n.arena.int(sum.constant.clone().into()),
        (UnaryOp::ToInt, Value::Nat(sum)) if sum.open => n.unknown(ty()),
        (UnaryOp::ToFloat, Value::Int(number)) => n.arena.float(number.to_f64().unwrap_or(f64::NAN)),
        _ => stuck(n, Value::Unary(op, operands, operand), &[operand], ty),
    }
}

fn negate_tagged<'a>(n: &Evaluator<'a>, of: Primitive, unknown: Val<'a>, number: Val<'a>) -> Val<'a> {
    cast::tag(n, n.arena.primitive(of), unknown, unary(n, UnaryOp::Negate, Operands::Known(of), number))
}

pub(super) fn binary<'a>(
    n: &Evaluator<'a>,
    op: BinaryOp,
    operands: Operands,
    left: Val<'a>,
    right: Val<'a>,
) -> Val<'a> {
    let ty = || n.arena.binary_type(op, operands);
    let reduced = match (left, right) {
        (Value::Error(_), _) | (_, Value::Error(_)) => Some(n.arena.error(ty())),
        _ if operands == NAT && op.is_on_bits() => on_bits(n, op, &Sum::of(left), &Sum::of(right)),
        _ if operands == NAT => Some(on_sums(n, op, Sum::of(left), Sum::of(right))),
        _ if operands == Operands::Any => structure::compare(n, op, left, right),
        (Value::Tagged { germ: Value::Data(..), .. }, _) if op.is_equality() => structure::compare(n, op, left, right),
        _ if operands == Operands::Unknown => on_unknown(n, op, left, right),
        (Value::Unknown(..), _) | (_, Value::Unknown(..)) => Some(n.unknown(ty())),
        (Value::Int(a), Value::Int(b)) => on_integers(n, op, a, b),
        (Value::Literal(a), Value::Literal(b)) => Some(on_literals(n, op, a, b).unwrap_or_else(|| n.arena.error(ty()))),
        _ => None,
    };
    reduced.unwrap_or_else(|| stuck(n, Value::Binary(op, operands, left, right), &[left, right], ty))
}

/// The values behind `?` pick the meaning. `None` if that is stuck.
fn on_unknown<'a>(n: &Evaluator<'a>, op: BinaryOp, left: Val<'a>, right: Val<'a>) -> Option<Val<'a>> {
    use Primitive::{Int, Nat};
    let ty = n.arena.binary_type(op, Operands::Unknown);
    let untag = |operand| match operand {
        &Value::Tagged { germ: &Value::Primitive(of), value, .. } if op.accepts(of) => Some((of, n.force(value))),
        _ => None,
    };
    if [left, right].iter().any(|operand| matches!(operand, Value::Unknown(..))) {
        return Some(n.unknown(ty));
    }
    let Some(((of, a), (other, b))) = untag(left).zip(untag(right)) else {
        // An `Int` that is still to be computed may turn out to be a `Nat`.
        let is_open = |operand: Val<'a>| match operand {
            &Value::Tagged { germ: Value::Primitive(Int), value, .. } => op.is_on_bits() && n.force(value).is_neutral(),
            _ => operand.is_neutral(),
        };
        return (!is_open(left) && !is_open(right)).then(|| n.arena.error(ty));
    };
    let number = |value: Val<'a>| match value {
        Value::Int(number) => Some((*number).clone()),
        Value::Nat(sum) if sum.is_numeral() => Some(BigInt::from(sum.constant.clone())),
        _ => None,
    };
    let open = [a, b].iter().any(|it| matches!(it, Value::Nat(sum) if sum.open));
    let (of, result) = match (of, other, number(a).zip(number(b))) {
        (Nat, Nat, _) if op.is_on_bits() => (Nat, binary(n, op, NAT, a, b)),
        // A more precise program may subtract these as `Nat`s, which stays stuck.
        (Nat, Nat, Some((a, b))) if op == BinaryOp::Subtract && a < b => return Some(reduce::approximated(n, ty)),
        (.., Some((a, b))) => (Int, on_integers(n, op, &a, &b)?),
        (Nat, Nat, _) if op.is_comparison() => (Nat, binary(n, op, NAT, a, b)),
        // A tagged `Int` is negative, so it is below every `Nat`.
        (Nat, Int, _) if op.is_comparison() && number(b).is_some() => {
            (Nat, n.arena.boolean(holds(op, Some(Ordering::Greater))))
        }
        (Int, Nat, _) if op.is_comparison() && number(a).is_some() => {
            (Nat, n.arena.boolean(holds(op, Some(Ordering::Less))))
        }
        (Nat | Int, Nat | Int, _) if open => return Some(n.unknown(ty)),
        (Nat, Nat, _) if op == BinaryOp::Subtract => return None,
        _ if of == other => {
            // Should a variable here be `?` at run time, the sum will be `?` and not "at least k".
            if of == Nat {
                n.effects.approximate();
            }
            (of, binary(n, op, Operands::Known(of), a, b))
        }
        (Nat | Int, Nat | Int, _) => return None,
        _ => return Some(n.arena.error(ty)),
    };
    Some(if op.is_comparison() { result } else { cast::tag(n, n.arena.primitive(of), ty, result) })
}

/// These have no laws. `None` if that is stuck.
fn on_bits<'a>(n: &Evaluator<'a>, op: BinaryOp, left: &Sum<'a>, right: &Sum<'a>) -> Option<Val<'a>> {
    if left.open || right.open {
        return Some(n.unknown(n.arena.primitive(Primitive::Nat)));
    }
    (left.is_numeral() && right.is_numeral()).then_some(())?;
    let (a, b, count) = (&left.constant, &right.constant, right.constant.to_usize().unwrap_or(usize::MAX));
    n.budget.spend(a.iter_u64_digits().len() + b.iter_u64_digits().len()).then_some(())?;
    let number = match op {
        BinaryOp::BitAnd => a & b,
        BinaryOp::BitOr => a | b,
        BinaryOp::BitXor => a ^ b,
        // It costs what squaring up to this size does, so the budget ends long before the memory.
        BinaryOp::ShiftLeft if !a.is_zero() => n.budget.spend((count / 64).saturating_pow(2)).then(|| a << count)?,
        _ => a >> count,
    };
    Some(polynomial::nat(n, Sum::numeral(number)))
}

/// `None` for a division by zero, which stays stuck.
fn on_integers<'a>(n: &Evaluator<'a>, op: BinaryOp, left: &BigInt, right: &BigInt) -> Option<Val<'a>> {
    let words = |number: &BigInt| 1 + number.iter_u64_digits().len();
    n.budget.spend(words(left) * words(right)).then_some(())?;
    Some(n.arena.int(match op {
        BinaryOp::Add => left + right,
        BinaryOp::Subtract => left - right,
        BinaryOp::Multiply => left * right,
        BinaryOp::Divide | BinaryOp::Remainder if right.is_zero() => return None,
        BinaryOp::Divide => left / right,
        BinaryOp::Remainder => left % right,
        _ => return Some(n.arena.boolean(holds(op, Some(left.cmp(right))))),
    }))
}

fn on_literals<'a>(n: &Evaluator<'a>, op: BinaryOp, left: &Literal, right: &Literal) -> Option<Val<'a>> {
    let order = match (left, right) {
        (Literal::Float(a), Literal::Float(b)) => match op {
            BinaryOp::Add => return Some(n.arena.float(a + b)),
            BinaryOp::Subtract => return Some(n.arena.float(a - b)),
            BinaryOp::Multiply => return Some(n.arena.float(a * b)),
            BinaryOp::Divide => return Some(n.arena.float(a / b)),
            BinaryOp::Remainder => return Some(n.arena.float(a % b)),
            _ => a.partial_cmp(b),
        },
        (Literal::Bool(a), Literal::Bool(b)) => match op {
            BinaryOp::BitAnd => return Some(n.arena.boolean(a & b)),
            BinaryOp::BitOr => return Some(n.arena.boolean(a | b)),
            BinaryOp::BitXor => return Some(n.arena.boolean(a ^ b)),
            _ => a.partial_cmp(b),
        },
        (Literal::Str(a), Literal::Str(b)) if op == BinaryOp::Add => {
            return n.budget.spend((a.len() + b.len()) / 8).then(|| n.arena.text(&[&**a, b].concat()));
        }
        (Literal::Str(a), Literal::Str(b)) => a.partial_cmp(b),
        _ => return None,
    };
    Some(n.arena.boolean(holds(op, order)))
}

fn on_sums<'a>(n: &Evaluator<'a>, op: BinaryOp, mut left: Sum<'a>, mut right: Sum<'a>) -> Val<'a> {
    // Every order comparison becomes `<`, so that they all cancel alike.
    let successor = |sum| polynomial::add(n, sum, Sum::numeral(1u8));
    match op {
        BinaryOp::Add => return polynomial::nat(n, polynomial::add(n, left, right)),
        BinaryOp::Multiply => return polynomial::nat(n, polynomial::multiply(n, &left, &right)),
        BinaryOp::Greater => return on_sums(n, BinaryOp::Less, right, left),
        BinaryOp::GreaterOrEqual => return on_sums(n, BinaryOp::Less, right, successor(left)),
        BinaryOp::LessOrEqual => return on_sums(n, BinaryOp::Less, left, successor(right)),
        BinaryOp::NotEqual => return unary(n, UnaryOp::Not, BOOL, on_sums(n, BinaryOp::Equal, left, right)),
        BinaryOp::Subtract | BinaryOp::Less | BinaryOp::Equal => polynomial::cancel_precise(n, &mut left, &mut right),
        _ => {}
    }
    let divisible = left.is_numeral() && right.is_numeral() && !right.is_zero() && {
        n.budget.spend(left.constant.iter_u64_digits().len() * right.constant.iter_u64_digits().len())
    };
    let ty = || n.arena.binary_type(op, NAT);
    match op {
        BinaryOp::Subtract if right.is_zero() => polynomial::nat(n, left),
        BinaryOp::Divide if divisible => polynomial::nat(n, Sum::numeral(left.constant / right.constant)),
        BinaryOp::Remainder if divisible => polynomial::nat(n, Sum::numeral(left.constant % right.constant)),
        BinaryOp::Less if right.is_zero() => n.arena.boolean(false),
        BinaryOp::Less if left.is_below(&right) => n.arena.boolean(true),
        BinaryOp::Equal if left.is_zero() && right.is_zero() => n.arena.boolean(true),
        BinaryOp::Equal if left.is_below(&right) || right.is_below(&left) => n.arena.boolean(false),
        _ if left.open || right.open => {
            if !(left.terms.is_empty() && right.terms.is_empty()) {
                n.effects.approximate();
            }
            n.unknown(ty())
        }
        _ => {
            let (left, right) = (polynomial::nat(n, left), polynomial::nat(n, right));
            stuck(n, Value::Binary(op, NAT, left, right), &[left, right], ty)
        }
    }
}

/// A stuck operator. Under relaxed facts, it is `?` if a `?` in its operands may be what keeps it from cancelling.
fn stuck<'a>(n: &Evaluator<'a>, operator: Value<'a>, operands: &[Val<'a>], ty: impl Fn() -> Val<'a>) -> Val<'a> {
    let dynamic = matches!(operator, Value::Unary(_, Operands::Unknown, _) | Value::Binary(_, Operands::Unknown, ..));
    if n.is_relaxed() && (dynamic || operands.iter().any(|operand| is_gradual(n, operand))) {
        return reduce::approximated(n, ty());
    }
    ring::simplify(n, n.arena.alloc(operator))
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
