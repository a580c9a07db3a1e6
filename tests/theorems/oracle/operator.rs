//! The rules for operators.

use std::cmp::Ordering;

use grind_core::calculus::{BinaryOp, Literal, Operands, Primitive, UnaryOp};

use super::cast::tag_whole;
use super::conversion::INT;
use super::sharpen::is_imprecise;
use super::structure::{chars, list_of_strings, untagged};
use super::term::{Form, Term, cast, error, literal, nat, primitive, recast, universe, unknown};
use super::{Contraction, Evaluator, Outcome, Rule, Undecided};

impl Evaluator<'_> {
    pub(super) fn unary(&mut self, op: UnaryOp, operands: Operands, operand: &Term) -> Contraction {
        let ty = unary_result(op, operands);
        let value = match (op, &untagged(operand).form) {
            (UnaryOp::ToString, _) => return self.show(operand),
            (UnaryOp::Negate, _) if operands == INT && !operand.is_canonical() => {
                let whole = Term::new(Form::Unary(op, operands), [operand.clone()]);
                return Ok(self.simplify_int(&whole)?.map(|it| (Rule::Operator, it)));
            }
            _ if !operand.is_canonical() => {
                let known = int_behind_unknown(operand).filter(|_| operands == Operands::Unknown);
                let negated = known.map(|it| Term::new(Form::Unary(op, INT), [it]));
                return Ok(negated.map(|it| (Rule::Operator, cast(&it, &operand_type(INT), &ty))));
            }
            (_, Form::Error) => error(&ty),
            (_, Form::Unknown | Form::AtLeast(_)) => unknown(&ty),
            (UnaryOp::Not, Form::Literal(Literal::Bool(value))) => literal(Literal::Bool(!value)),
            (UnaryOp::Negate, Form::Literal(Literal::Float(value))) => retag(literal(Literal::Float(-value)), &ty),
            (UnaryOp::Sqrt, Form::Literal(Literal::Float(value))) => literal(Literal::Float(value.sqrt())),
            (UnaryOp::Chars, Form::Literal(Literal::Str(text))) => chars(text),
            (UnaryOp::ToFloat, Form::Literal(Literal::Int(value))) => literal(Literal::Float(*value as f64)),
            _ => match whole(untagged(operand)) {
                Some(value) => return number(if op == UnaryOp::Negate { -value } else { value }, &ty).map(Some),
                None => return Ok(Some((Rule::WrongOperands, error(&ty)))),
            },
        };
        Ok(Some((Rule::Operator, value)))
    }

    pub(super) fn binary(&mut self, op: BinaryOp, operands: Operands, left: &Term, right: &Term) -> Contraction {
        if operands == Operands::Any || (op.is_equality() && matches!(untagged(left).form, Form::Cell(..))) {
            return self.compare_data(op, left, right);
        }
        let ty = binary_result(op, operands);
        let on_nat = operands == Operands::Known(Primitive::Nat);
        let may_cancel = !op.is_comparison() && (operands == INT || (on_nat && op == BinaryOp::Subtract));
        self.has_lost_cancellation |=
            may_cancel && [left, right].into_iter().any(|it| it.form == Form::Error || is_imprecise(it));
        if !(left.is_canonical() && right.is_canonical()) {
            let certain = match (on_nat, behind_unknown(left), behind_unknown(right)) {
                (true, ..) => self.cancel(op, left, right)?,
                _ if left.form == Form::Unknown || right.form == Form::Unknown => Some(unknown(&ty)),
                _ if operands == INT => {
                    self.simplify_int(&Term::new(Form::Binary(op, operands), [left.clone(), right.clone()]))?
                }
                (_, Some(left), Some(right)) if op.is_comparison() && operands == Operands::Unknown => {
                    Some(Term::new(Form::Binary(op, Operands::Known(Primitive::Nat)), [left.clone(), right.clone()]))
                }
                _ if operands == Operands::Unknown && !op.is_on_bits() => {
                    let both = int_behind_unknown(left).zip(int_behind_unknown(right));
                    both.map(|(a, b)| recast(&Term::new(Form::Binary(op, INT), [a, b]), &binary_result(op, INT), &ty))
                }
                _ => None,
            };
            return Ok(certain.map(|it| (Rule::Operator, it)));
        }
        let (left, right) = (untagged(left), untagged(right));
        let truth = |order| literal(Literal::Bool(holds(op, order)));
        let value = match (&left.form, &right.form) {
            (Form::Error, _) | (_, Form::Error) => error(&ty),
            (Form::Literal(Literal::Str(a)), Form::Literal(Literal::Str(b))) if op == BinaryOp::Add => {
                retag(literal(Literal::Str(format!("{a}{b}").into())), &ty)
            }
            (Form::Literal(Literal::Bool(a)), Form::Literal(Literal::Bool(b)))
                if matches!(op, BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor) =>
            {
                retag(literal(Literal::Bool(bits(op, (*a).into(), (*b).into())? == 1)), &ty)
            }
            (Form::Literal(Literal::Float(a)), Form::Literal(Literal::Float(b))) if !op.is_on_bits() => match op {
                BinaryOp::Add => retag(literal(Literal::Float(a + b)), &ty),
                BinaryOp::Subtract => retag(literal(Literal::Float(a - b)), &ty),
                BinaryOp::Multiply => retag(literal(Literal::Float(a * b)), &ty),
                BinaryOp::Divide => retag(literal(Literal::Float(a / b)), &ty),
                BinaryOp::Remainder => retag(literal(Literal::Float(a % b)), &ty),
                _ => truth(a.partial_cmp(b)),
            },
            (Form::Literal(Literal::Str(a)), Form::Literal(Literal::Str(b))) if op.is_comparison() => {
                truth(Some(a.cmp(b)))
            }
            (Form::Literal(Literal::Bool(a)), Form::Literal(Literal::Bool(b)))
                if matches!(op, BinaryOp::Equal | BinaryOp::NotEqual) =>
            {
                truth(Some(a.cmp(b)))
            }
            (Form::Unknown, _) | (_, Form::Unknown) if !on_nat => unknown(&ty),
            _ => match (range(left), range(right)) {
                (Some(a), Some(b)) if op.is_comparison() => compare(op, a, b).unwrap_or_else(|| unknown(&ty)),
                (Some((a, _)), Some((b, _))) if op.is_on_bits() && a.min(b) < 0 => {
                    return Ok(Some((Rule::WrongOperands, error(&ty))));
                }
                (Some((a, true)), Some((b, true))) => return self.arithmetic(op, a, b, &ty),
                (Some(a), Some(b)) if on_nat => imprecise(op, a, b)?,
                (Some(_), Some(_)) => unknown(&ty),
                _ => return Ok(Some((Rule::WrongOperands, error(&ty)))),
            },
        };
        Ok(Some((Rule::Operator, value)))
    }

    fn arithmetic(&mut self, op: BinaryOp, a: i128, b: i128, ty: &Term) -> Contraction {
        if self.is_approximate() && op == BinaryOp::Subtract && ty.form == Form::Unknown && (0..b).contains(&a) {
            return Ok(Some((Rule::Operator, unknown(ty))));
        }
        let result = match op {
            BinaryOp::Add => Some(a + b),
            BinaryOp::Multiply => Some(a.checked_mul(b).ok_or(Undecided::Overflow)?),
            BinaryOp::Subtract => Some(a - b).filter(|it| *it >= 0 || ty.form != Form::Primitive(Primitive::Nat)),
            BinaryOp::Divide => a.checked_div(b),
            BinaryOp::Remainder => a.checked_rem(b),
            _ => Some(bits(op, a, b)?),
        };
        match result {
            Some(result) => number(result, ty).map(Some),
            None if self.is_approximate() => Err(Undecided::StuckArithmetic),
            None => Ok(Some((Rule::Arithmetic, error(ty)))),
        }
    }
}

/// One binary digit at a time, of numbers that are not negative.
fn bits(op: BinaryOp, a: i128, b: i128) -> Outcome<i128> {
    match op {
        BinaryOp::ShiftLeft => (0..b.min(128)).try_fold(a, |it, _| it.checked_mul(2)).ok_or(Undecided::Overflow),
        BinaryOp::ShiftRight => Ok((0..b.min(128)).fold(a, |it, _| it / 2)),
        _ if a == 0 && b == 0 => Ok(0),
        _ => {
            let digit =
                matches!((op, a % 2 + b % 2), (BinaryOp::BitAnd, 2) | (BinaryOp::BitOr, 1..) | (BinaryOp::BitXor, 1));
            Ok(2 * bits(op, a / 2, b / 2)? + i128::from(digit))
        }
    }
}

pub(super) fn operand_type(operands: Operands) -> Term {
    match operands {
        Operands::Known(ty) => primitive(ty),
        Operands::Unknown | Operands::Any => unknown(&universe()),
    }
}

pub(super) fn unary_result(op: UnaryOp, operands: Operands) -> Term {
    match op {
        UnaryOp::Negate => operand_type(operands),
        UnaryOp::Not => primitive(Primitive::Bool),
        UnaryOp::ToInt => primitive(Primitive::Int),
        UnaryOp::ToFloat | UnaryOp::Sqrt => primitive(Primitive::Float),
        UnaryOp::ToString => primitive(Primitive::Str),
        UnaryOp::Chars => list_of_strings(),
    }
}

pub(super) fn binary_result(op: BinaryOp, operands: Operands) -> Term {
    if op.is_comparison() { primitive(Primitive::Bool) } else { operand_type(operands) }
}

/// The `Nat` that a term of type `?` was cast from.
fn behind_unknown(term: &Term) -> Option<&Term> {
    match (&term.form, &term.parts[..]) {
        (Form::Cast, [inner, ty, _]) | (Form::Tag, [_, ty, inner]) if *ty == primitive(Primitive::Nat) => Some(inner),
        _ => None,
    }
}

/// The `Int` that a term of type `?` was cast from, or that it is as a numeral.
fn int_behind_unknown(term: &Term) -> Option<Term> {
    match (&term.form, &term.parts[..]) {
        (Form::Cast, [inner, ty, _]) if *ty == primitive(Primitive::Int) => Some(inner.clone()),
        (Form::Tag, [.., inner]) => Some(literal(Literal::Int(whole(inner)?.try_into().ok()?))),
        _ => None,
    }
}

fn retag(value: Term, ty: &Term) -> Term {
    if ty.form == Form::Unknown { tag_whole(&value, ty) } else { value }
}

fn whole(value: &Term) -> Option<i128> {
    range(value).and_then(|(number, exact)| exact.then_some(number))
}

/// A whole number, or the lower bound of one, and whether it is the former.
fn range(value: &Term) -> Option<(i128, bool)> {
    match value.form {
        Form::Literal(Literal::Int(number)) => Some((number.into(), true)),
        _ => value.bound().map(|(bound, exact)| (bound.into(), exact)),
    }
}

fn number(value: i128, ty: &Term) -> Outcome<(Rule, Term)> {
    let as_nat = u64::try_from(value).ok().filter(|_| ty.form != Form::Primitive(Primitive::Int)).map(Literal::Nat);
    let value = as_nat.or_else(|| i64::try_from(value).ok().map(Literal::Int)).ok_or(Undecided::Overflow)?;
    Ok((Rule::Operator, retag(literal(value), ty)))
}

fn holds(op: BinaryOp, order: Option<Ordering>) -> bool {
    match op {
        BinaryOp::Equal => order.is_some_and(Ordering::is_eq),
        BinaryOp::NotEqual => !order.is_some_and(Ordering::is_eq),
        BinaryOp::Less => order.is_some_and(Ordering::is_lt),
        BinaryOp::LessOrEqual => order.is_some_and(Ordering::is_le),
        BinaryOp::Greater => order.is_some_and(Ordering::is_gt),
        _ => order.is_some_and(Ordering::is_ge),
    }
}

/// The comparison's value, if it is the same for every order that the operands may be in.
fn compare(op: BinaryOp, (a, a_exact): (i128, bool), (b, b_exact): (i128, bool)) -> Option<Term> {
    let possible =
        |order: &Ordering| *order == a.cmp(&b) || (!a_exact && *order > a.cmp(&b)) || (!b_exact && *order < a.cmp(&b));
    let orders = [Ordering::Less, Ordering::Equal, Ordering::Greater];
    let value = holds(op, Some(a.cmp(&b)));
    orders.into_iter().filter(possible).all(|it| holds(op, Some(it)) == value).then(|| literal(Literal::Bool(value)))
}

fn imprecise(op: BinaryOp, a: (i128, bool), b: (i128, bool)) -> Outcome<Term> {
    let bound = match op {
        BinaryOp::Multiply if a == (0, true) || b == (0, true) => return Ok(nat(0, true)),
        BinaryOp::Multiply => a.0.saturating_mul(b.0),
        BinaryOp::Add => a.0 + b.0,
        BinaryOp::Subtract if b.1 => (a.0 - b.0).max(0),
        _ => 0,
    };
    Ok(nat(u64::try_from(bound).map_err(|_| Undecided::Overflow)?, false))
}
