//! Literals and operators.

use std::rc::Rc;

use super::Typed;
use super::argument::{Argument, Urgency};
use crate::calculus::{BinaryOp, Literal, Operands, Primitive, Span, Term, UnaryOp};
use crate::elaborate::context::Elaborator;
use crate::elaborate::error::{Fault, Result};
use crate::elaborate::patterns::Body;
use crate::normalize::{Val, Value};
use crate::syntax::tree::{self, Expr, ExprKind};

impl<'a> Elaborator<'a> {
    pub(super) fn literal(&mut self, literal: &tree::Literal, hint: Option<Val<'a>>, span: Span) -> Result<Typed<'a>> {
        let expected = if matches!(literal, tree::Literal::Whole(_)) { self.expected(hint)? } else { None };
        let literal = typed_literal(literal, matches!(expected, Some(Value::Primitive(Primitive::Int))), span)?;
        let ty = self.n.primitive(literal.ty());
        let term = Rc::new(Term::Literal(literal));
        Ok(match expected {
            // Through `?` it can still become an `Int`, should the exact type be that. This cast cannot fail.
            Some(unknown @ Value::Unknown(..)) => {
                (Rc::new(Term::Cast { from: self.quote(ty), to: self.quote(unknown), term, span }), unknown)
            }
            _ => (term, ty),
        })
    }

    pub(super) fn connective(&mut self, left: &Expr, bodies: [Body; 2]) -> Result<Typed<'a>> {
        let ty = self.n.primitive(Primitive::Bool);
        Ok((self.conditional(left, bodies, ty)?, ty))
    }

    pub(super) fn not(&mut self, operand: &Expr, span: Span) -> Result<Typed<'a>> {
        let ty = self.n.primitive(Primitive::Bool);
        let (operands, operand) = (Operands::Known(Primitive::Bool), self.check(operand, ty)?);
        Ok((Rc::new(Term::Unary { op: UnaryOp::Not, operands, operand, span }), ty))
    }

    pub(super) fn negate(&mut self, operand: &Expr, hint: Option<Val<'a>>, span: Span) -> Result<Typed<'a>> {
        let int = self.n.primitive(Primitive::Int);
        let hint = self.number_hint(hint)?.filter(|ty| !matches!(ty, Value::Primitive(Primitive::Nat)));
        let typed = self.infer(operand, Some(hint.unwrap_or(int)))?;
        let (operand, ty) = self.exposed(typed, operand.span)?;
        let operands = match ty {
            Value::Primitive(it @ (Primitive::Int | Primitive::Float)) => Operands::Known(*it),
            Value::Unknown(..) => Operands::Unknown,
            _ => return Err(Fault::Operator { symbol: "-", ty: self.show(ty) }.at(span)),
        };
        Ok((Rc::new(Term::Unary { op: UnaryOp::Negate, operands, operand, span }), ty))
    }

    /// The expected type, if it is one that arithmetic can give.
    fn number_hint(&mut self, hint: Option<Val<'a>>) -> Result<Option<Val<'a>>> {
        Ok(self.expected(hint)?.filter(|ty| match ty {
            Value::Primitive(primitive) => BinaryOp::Add.accepts(*primitive),
            _ => matches!(ty, Value::Unknown(..)),
        }))
    }

    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        exprs: [&Expr; 2],
        hint: Option<Val<'a>>,
        span: Span,
    ) -> Result<Typed<'a>> {
        let n = self.n;
        let hint = if op.is_comparison() { None } else { self.number_hint(hint)? };
        // A written `?` takes the expected type, which is what makes `1 + ?` a `Nat` of at least 1.
        let is_open = |expr: &Expr| hint.is_some() && matches!(expr.kind, ExprKind::Unknown);
        let lateness = |expr| (is_open(expr), self.urgency(Argument::Expr(expr)) != Urgency::First);
        let order = if lateness(exprs[1]) < lateness(exprs[0]) { [1, 0] } else { [0, 1] };

        let [first, second] = order.map(|position| exprs[position]);
        let a = self.infer(first, hint)?;
        let a_type = self.expose(a.1)?.0;
        let known = Some(a_type).filter(|ty| !n.is_blocked(ty)).or(hint);
        let b = match hint.filter(|_| is_open(second)) {
            Some(hint) => {
                let ty = if matches!(a_type, Value::Primitive(_)) && !matches!(hint, Value::Unknown(..)) {
                    a_type
                } else {
                    hint
                };
                (self.check(second, ty)?, ty)
            }
            None => self.infer(second, known)?,
        };
        let operands = [(a, first.span), (b, second.span)];
        let [(_, a), (_, b)] = [&operands[0].0, &operands[1].0];
        if n.gradual || hint.is_some() || !n.is_blocked(self.expose(a)?.0) || !n.is_blocked(self.expose(b)?.0) {
            return self.operation(op, operands, order[0] == 1, hint, span);
        }
        // As in `let add = |x, y| x + y;`, where a later call gives the types.
        let (needed, ty) = (*a, if op.is_comparison() { n.primitive(Primitive::Bool) } else { *a });
        let elaborate = move |this: &mut Self| Ok(this.operation(op, operands, order[0] == 1, None, span)?.0);
        Ok((self.once_known(needed, ty, span, elaborate), ty))
    }

    /// An operator on elaborated operands, which are `swapped` if the right one is given first.
    fn operation(
        &mut self,
        op: BinaryOp,
        operands: [(Typed<'a>, Span); 2],
        swapped: bool,
        hint: Option<Val<'a>>,
        span: Span,
    ) -> Result<Typed<'a>> {
        let n = self.n;
        let [(a, a_span), (b, b_span)] = operands;
        let (a_type, b_type) = (self.expose(a.1)?.0, self.expose(b.1)?.0);
        let operands = match self.operands(a_type, b_type, hint) {
            Some(Operands::Known(it)) if !op.accepts(it) => Err(n.primitive(it)),
            Some(operands) => Ok(operands),
            None => Err(if matches!(a_type, Value::Unknown(..)) || n.is_blocked(a_type) { b.1 } else { a.1 }),
        };
        let operands = operands.map_err(|ty| Fault::Operator { symbol: op.symbol(), ty: self.show(ty) }.at(span))?;
        let ty = n.operand_type(operands);
        let (a, b) = (self.coerce(a.0, a.1, ty, a_span)?, self.coerce(b.0, b.1, ty, b_span)?);
        let (left, right) = if swapped { (b, a) } else { (a, b) };
        Ok((Rc::new(Term::Binary { op, operands, left, right, span }), n.binary_type(op, operands)))
    }

    /// What an operator works on, given its operands' types. `None` if that is no built-in type.
    fn operands(&self, left: Val<'a>, right: Val<'a>, hint: Option<Val<'a>>) -> Option<Operands> {
        use Value::{Primitive as Known, Unknown};
        let is_open = |ty| self.n.is_blocked(ty);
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
}

/// A literal of the calculus. A whole number is a `Nat` unless it is negative or `as_int` is set.
pub fn typed_literal(literal: &tree::Literal, as_int: bool, span: Span) -> Result<Literal> {
    let out_of_range = |ty| Fault::OutOfRange { ty }.at(span);
    Ok(match literal {
        tree::Literal::Whole(number) if as_int || *number < 0 => {
            Literal::Int(i64::try_from(*number).map_err(|_| out_of_range("Int"))?)
        }
        tree::Literal::Whole(number) => Literal::Nat(u64::try_from(*number).map_err(|_| out_of_range("Nat"))?),
        tree::Literal::Float(number) => Literal::Float(*number),
        tree::Literal::Bool(truth) => Literal::Bool(*truth),
        tree::Literal::Str(text) => Literal::Str(text.clone()),
    })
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
