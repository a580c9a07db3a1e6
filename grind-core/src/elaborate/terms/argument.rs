//! Written arguments, and the order to elaborate them in: those that know their own types go first.

use super::operator::is_numeral;
use crate::calculus::Span;
use crate::elaborate::context::Elaborator;
use crate::syntax::tree::{Expr, ExprKind, Literal};

#[derive(Clone, Copy)]
pub enum Argument<'e> {
    /// An expression.
    Expr(&'e Expr),
    /// The tuple of these, which need not have been written as one.
    Tuple(&'e [Expr], Span),
}

impl Argument<'_> {
    pub fn span(self) -> Span {
        match self {
            Self::Expr(expr) => expr.span,
            Self::Tuple(_, span) => span,
        }
    }
}

/// When an argument is elaborated.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Urgency {
    /// It has a type of its own.
    First,
    /// Its type may depend on the one expected.
    Then,
    /// A closure, which needs its parameters' types.
    Last,
}

impl Elaborator<'_> {
    pub(super) fn urgency(&self, argument: Argument) -> Urgency {
        let (Argument::Expr(expr) | Argument::Tuple([expr], _)) = argument else { return Urgency::Then };
        let names_constructor = |expr: &Expr| match &expr.kind {
            ExprKind::Path(path, _) if self.local(&path.name.name).is_none() || path.qualifier.is_some() => {
                self.session.names.resolve(self.module, path).is_ok_and(|meaning| meaning.variant.is_some())
            }
            _ => false,
        };
        match &expr.kind {
            ExprKind::Closure(..) => Urgency::Last,
            ExprKind::Path(..) if names_constructor(expr) => Urgency::Then,
            ExprKind::Call(callee, _) if names_constructor(callee) => Urgency::Then,
            ExprKind::Literal(Literal::Whole(0..)) | ExprKind::Infer | ExprKind::Refl => Urgency::Then,
            ExprKind::Tuple(_) | ExprKind::Vector(_) | ExprKind::Struct(..) => Urgency::Then,
            ExprKind::Block(..) | ExprKind::If(..) | ExprKind::Match(..) => Urgency::Then,
            ExprKind::Binary(..) if is_numeral(expr) => Urgency::Then,
            _ => Urgency::First,
        }
    }
}
