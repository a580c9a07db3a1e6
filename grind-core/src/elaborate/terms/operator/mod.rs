//! Literals and operators.

mod equality;

use std::rc::Rc;

use super::argument::{Argument, Priority};
use super::overload::Variants;
use super::{Body, Elaborator, Typed};
use crate::calculus::{BinaryOp, Literal, Operands, Primitive, Span, Term, Tm, UnaryOp};
use crate::elaborate::error::{GoalKind, OperatorFault, Result};
use crate::elaborate::patterns::typed_literal;
use crate::elaborate::solve::Solver;
use crate::normalize::{Evaluator, Flexible, Val, Value, inspect};
use crate::syntax::tree::{self, Expr, ExprKind};

/// What takes two operands of one built-in type.
#[derive(Clone, Copy)]
pub enum Operator {
    Symbol(BinaryOp),
    /// `min` or `max`.
    Named(Variants),
}

impl Operator {
    fn is_comparison(self) -> bool {
        matches!(self, Self::Symbol(op) if op.is_comparison())
    }

    fn accepts(self, operands: Primitive) -> bool {
        if let Self::Symbol(op) = self { op.accepts(operands) } else { operands.is_number() }
    }

    fn symbol(self) -> &'static str {
        match self {
            Self::Symbol(op) => op.symbol(),
            Self::Named(variants) => variants.name,
        }
    }
}

impl<'a> Elaborator<'_, 'a> {
    /// ETF and its kin: a literal has its built-in type. A whole number is an `Int` where one is expected.
    pub(super) fn literal(&mut self, literal: &tree::Literal, hint: Option<Val<'a>>, span: Span) -> Result<Typed<'a>> {
        let expected = if matches!(literal, tree::Literal::Whole(_)) { self.expected(hint)? } else { None };
        let Some(ty) = hint.filter(|_| expected.is_some_and(|it| is_pending(self.n, it))) else {
            return literal_at(self.solver, literal, expected, span);
        };
        let literal = literal.clone();
        let elaborate = move |solver: &mut Solver<'a>| {
            let expected = solver.expose(ty)?.0;
            let (term, found) = literal_at(solver, &literal, Some(expected), span)?;
            solver.coerce(term, found, ty, span)
        };
        Ok((self.solver.once_known(ty, ty, span, elaborate), ty))
    }

    pub(super) fn connective(&mut self, left: &Expr, bodies: [Body; 2]) -> Result<Typed<'a>> {
        let ty = self.n.arena.primitive(Primitive::Bool);
        Ok((self.conditional(left, bodies, ty)?, ty))
    }

    pub(super) fn not(&mut self, operand: &Expr, span: Span) -> Result<Typed<'a>> {
        let ty = self.n.arena.primitive(Primitive::Bool);
        let (operands, operand) = (Operands::Known(Primitive::Bool), self.check(operand, ty)?);
        Ok((Rc::new(Term::Unary { op: UnaryOp::Not, operands, operand, span }), ty))
    }

    pub(super) fn negate(&mut self, operand: &Expr, hint: Option<Val<'a>>, span: Span) -> Result<Typed<'a>> {
        let int = self.n.arena.primitive(Primitive::Int);
        let hint = self.number_hint(hint)?.filter(|ty| !matches!(ty, Value::Primitive(Primitive::Nat)));
        let typed = self.infer(operand, Some(hint.unwrap_or(int)))?;
        let (operand, ty) = self.solver.exposed(typed, operand.span)?;
        let operands = match ty {
            Value::Primitive(it @ (Primitive::Int | Primitive::Float)) => Operands::Known(*it),
            Value::Unknown(..) => Operands::Unknown,
            _ => return Err(OperatorFault::Undefined { symbol: "-", ty: self.solver.show(ty) }.at(span)),
        };
        Ok((Rc::new(Term::Unary { op: UnaryOp::Negate, operands, operand, span }), ty))
    }

    /// An operation that only the prelude can name.
    pub(super) fn conversion(
        &mut self,
        (op, operands): (UnaryOp, Operands),
        operand: &Expr,
        span: Span,
    ) -> Result<Typed<'a>> {
        let operand = match operands {
            Operands::Known(of) => self.check(operand, self.n.arena.primitive(of))?,
            _ => self.infer(operand, None)?.0,
        };
        Ok((Rc::new(Term::Unary { op, operands, operand, span }), self.n.arena.unary_type(op, operands)))
    }

    /// The expected type, if it is one that arithmetic can give.
    pub(super) fn number_hint(&mut self, hint: Option<Val<'a>>) -> Result<Option<Val<'a>>> {
        Ok(self.expected(hint)?.filter(|ty| match ty {
            Value::Primitive(primitive) => primitive.is_number(),
            _ => matches!(ty, Value::Unknown(..)),
        }))
    }

    pub(super) fn binary(
        &mut self,
        op: Operator,
        exprs: [&Expr; 2],
        hint: Option<Val<'a>>,
        span: Span,
    ) -> Result<Typed<'a>> {
        let n = self.n;
        let expected = hint.filter(|_| !op.is_comparison());
        let hint = self.number_hint(expected)?;
        let is_late = exprs.into_iter().all(is_numeral) && self.expected(expected)?.is_some_and(|it| is_pending(n, it));
        let late = expected.filter(|_| is_late);
        // A written `?` takes the expected type, which is what makes `1 + ?` a `Nat` of at least 1.
        let is_open = |expr: &Expr| hint.is_some() && matches!(expr.kind, ExprKind::Unknown);
        let is_data = |expr| op.is_comparison() && self.is_constant_data(expr);
        let lateness = |expr| (is_open(expr), self.priority(Argument::Expr(expr)) != Priority::First, is_data(expr));
        let order = if lateness(exprs[1]) < lateness(exprs[0]) { [1, 0] } else { [0, 1] };

        let [first, second] = order.map(|position| exprs[position]);
        let a = self.infer(first, hint.or(late))?;
        let a_type = self.solver.expose(a.1)?.0;
        let known = Some(a_type).filter(|ty| !inspect::is_blocked(n, ty)).or(hint).or(late);
        let b = match hint.filter(|_| is_open(second)) {
            Some(hint) => {
                let ty = if matches!(a_type, Value::Primitive(_)) && !matches!(hint, Value::Unknown(..)) {
                    a_type
                } else {
                    hint
                };
                (self.check(second, ty)?, ty)
            }
            None if op.is_comparison() && matches!(a_type, Value::Data(..)) => self.second_operand(second, a_type)?,
            None => self.infer(second, known)?,
        };
        let operands = [(a, first.span), (b, second.span)];
        let [(_, a), (_, b)] = [&operands[0].0, &operands[1].0];
        if (self.solver.guarantee.unsolved_is_unknown() && !is_late)
            || hint.is_some()
            || !inspect::is_blocked(n, self.solver.expose(a)?.0)
            || !inspect::is_blocked(n, self.solver.expose(b)?.0)
        {
            return operation(self.solver, op, operands, order[0] == 1, hint, span);
        }
        // As in `let add = |x, y| x + y;`, where a later call gives the types.
        let (needed, ty) = (*a, if op.is_comparison() { n.arena.primitive(Primitive::Bool) } else { *a });
        let elaborate = move |solver: &mut Solver<'a>| {
            let (term, found) = operation(solver, op, operands, order[0] == 1, None, span)?;
            solver.coerce(term, found, ty, span)
        };
        Ok((self.solver.once_known(needed, ty, span, elaborate), ty))
    }
}

fn literal_at<'a>(
    solver: &Solver<'a>,
    literal: &tree::Literal,
    expected: Option<Val<'a>>,
    span: Span,
) -> Result<Typed<'a>> {
    let literal = typed_literal(literal, matches!(expected, Some(Value::Primitive(Primitive::Int))), span)?;
    let ty = solver.n.arena.primitive(literal.ty());
    let term = Rc::new(Term::Literal(literal));
    Ok(match expected {
        // Through `?` it can still become an `Int`, should the exact type be that. This cast cannot fail.
        Some(unknown @ Value::Unknown(..)) => {
            (Rc::new(Term::Cast { from: solver.cx.quote(ty), to: solver.cx.quote(unknown), term, span }), unknown)
        }
        _ => (term, ty),
    })
}

/// Whether a forced type is a computation that waits for a metavariable, so that a numeral could not determine it.
fn is_pending<'a>(n: &Evaluator<'a>, ty: Val<'a>) -> bool {
    inspect::is_blocked(n, ty) && Flexible::of(inspect::uncast(n, ty)).is_none()
}

/// An operator on elaborated operands, which are `swapped` if the right one is given first.
fn operation<'a>(
    solver: &mut Solver<'a>,
    op: Operator,
    operands: [(Typed<'a>, Span); 2],
    swapped: bool,
    hint: Option<Val<'a>>,
    span: Span,
) -> Result<Typed<'a>> {
    let n = solver.n;
    let [(a, a_span), (b, b_span)] = operands;
    let (a_type, b_type) = (solver.expose(a.1)?.0, solver.expose(b.1)?.0);
    if let Operator::Symbol(op @ (BinaryOp::Equal | BinaryOp::NotEqual)) = op
        && [a_type, b_type].iter().any(|ty| matches!(ty, Value::Data(..)))
    {
        equality::require_comparable(solver, op, [a.1, b.1], b_span, span)?;
        let (left, right) = if swapped { (b.0, a.0) } else { (a.0, b.0) };
        let term = Term::Binary { op, operands: Operands::Any, left, right, span };
        return Ok((Rc::new(term), n.arena.primitive(Primitive::Bool)));
    }
    let operands = match operand_type(n, a_type, b_type, hint) {
        Some(Operands::Known(it)) if !op.accepts(it) => Err(n.arena.primitive(it)),
        Some(operands) => Ok(operands),
        None => Err(if matches!(a_type, Value::Unknown(..)) || inspect::is_blocked(n, a_type) { b.1 } else { a.1 }),
    };
    let operands =
        operands.map_err(|ty| OperatorFault::Undefined { symbol: op.symbol(), ty: solver.show(ty) }.at(span))?;
    let ty = n.arena.operand_type(operands);
    let (a, b) = (solver.coerce(a.0, a.1, ty, a_span)?, solver.coerce(b.0, b.1, ty, b_span)?);
    let (left, right) = if swapped { (b, a) } else { (a, b) };
    match op {
        Operator::Named(variants) => Ok((variants.call(operands, vec![left, right], span), ty)),
        Operator::Symbol(op) => {
            require_total(solver, op, operands, [&left, &right], span)?;
            Ok((Rc::new(Term::Binary { op, operands, left, right, span }), n.arena.binary_type(op, operands)))
        }
    }
}

/// Under `deny(partial)`, `a - b` on `Nat` raises the goal `b <= a`, and whole-number `/` and `%` the goal `b != 0`.
fn require_total(
    solver: &mut Solver,
    op: BinaryOp,
    operands: Operands,
    [left, right]: [&Tm; 2],
    span: Span,
) -> Result<()> {
    let Some(attribute) = solver.denied().partial else { return Ok(()) };
    let is_nonzero = |of, zero| Term::binary(BinaryOp::NotEqual, of, right.clone(), Rc::new(Term::Literal(zero)));
    let claim = match (op, operands) {
        (BinaryOp::Subtract, Operands::Known(of @ Primitive::Nat)) => {
            Term::binary(BinaryOp::LessOrEqual, of, right.clone(), left.clone())
        }
        (BinaryOp::Divide | BinaryOp::Remainder, Operands::Known(of @ Primitive::Nat)) => {
            is_nonzero(of, Literal::Nat(0))
        }
        (BinaryOp::Divide | BinaryOp::Remainder, Operands::Known(of @ Primitive::Int)) => {
            is_nonzero(of, Literal::Int(0))
        }
        (BinaryOp::Subtract | BinaryOp::Divide | BinaryOp::Remainder, Operands::Unknown) => {
            return Err(OperatorFault::Partial { symbol: op.symbol(), attribute }.at(span));
        }
        _ => return Ok(()),
    };
    solver.goal(solver.holds(solver.cx.eval(&claim)), GoalKind::Partial, span).map(drop)
}

/// What an operator works on, given its operands' types. `None` if that is no built-in type.
fn operand_type<'a>(n: &Evaluator<'a>, left: Val<'a>, right: Val<'a>, hint: Option<Val<'a>>) -> Option<Operands> {
    use Value::{Primitive as Known, Unknown};
    let is_open = |ty| inspect::is_blocked(n, ty);
    match (left, right) {
        // Only a whole number can mean more than one thing beside a `?`.
        (Known(Primitive::Nat | Primitive::Int), Unknown(..))
        | (Unknown(..), Known(Primitive::Nat | Primitive::Int)) => Some(Operands::Unknown),
        (Known(it), _) => Some(Operands::Known(*it)),
        (other, Known(it)) if is_open(other) || matches!(other, Unknown(..)) => Some(Operands::Known(*it)),
        (Unknown(..), other) | (other, Unknown(..)) => {
            (is_open(other) || matches!(other, Unknown(..))).then_some(Operands::Unknown)
        }
        _ if is_open(left) && is_open(right) => match hint {
            Some(Known(it)) => Some(Operands::Known(*it)),
            _ => Some(Operands::Unknown),
        },
        _ => None,
    }
}

/// Whether an expression is arithmetic on unsigned literals alone, so that its type is up to its surroundings.
pub fn is_numeral(expr: &Expr) -> bool {
    /// Each level of a long chain asks again, so only its end is looked at.
    fn within(expr: &Expr, depth: usize) -> bool {
        match &expr.kind {
            ExprKind::Literal(literal) => matches!(literal, tree::Literal::Whole(0..)),
            ExprKind::Binary(op, _, left, right) => {
                !op.is_comparison() && (depth == 0 || (within(right, depth - 1) && within(left, depth - 1)))
            }
            _ => false,
        }
    }
    within(expr, 32)
}
