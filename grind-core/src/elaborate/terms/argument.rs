//! Written arguments, and the order to elaborate them in: those that know their own types go first.

use super::Elaborator;
use super::operator::is_numeral;
use crate::calculus::Span;
use crate::syntax::tree::{Expr, ExprKind, Literal};

#[derive(Clone, Copy)]
pub enum Argument<'e> {
    /// An expression.
    Expr(&'e Expr),
    /// The tuple of these, which need not have been written as one.
    Tuple(&'e [Expr], Span),
}

impl<'e> Argument<'e> {
    pub fn exprs(self) -> &'e [Expr] {
        match self {
            Self::Expr(expr) => std::slice::from_ref(expr),
            Self::Tuple(exprs, _) => exprs,
        }
    }

    pub fn span(self) -> Span {
        match self {
            Self::Expr(expr) => expr.span,
            Self::Tuple(_, span) => span,
        }
    }
}

/// When an argument is elaborated.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    /// It has a type of its own.
    First,
    /// Its type may depend on the one expected.
    Then,
    /// A closure, which needs its parameters' types.
    Last,
}

impl Elaborator<'_, '_> {
    pub(super) fn priority(&self, argument: Argument) -> Priority {
        let (Argument::Expr(expr) | Argument::Tuple([expr], _)) = argument else { return Priority::Then };
        let names_constructor = |expr: &Expr| match &expr.kind {
            ExprKind::Path(path, _) if self.solver.cx.local(&path.name.name).is_none() || path.qualifier.is_some() => {
                self.lookup.items.names.resolve(self.lookup.module, path).is_ok_and(|meaning| meaning.variant.is_some())
            }
            _ => false,
        };
        match &expr.kind {
            ExprKind::Closure(..) => Priority::Last,
            ExprKind::Path(..) if names_constructor(expr) => Priority::Then,
            ExprKind::Call(callee, _) if names_constructor(callee) => Priority::Then,
            ExprKind::Literal(Literal::Whole(0..)) | ExprKind::Infer | ExprKind::Refl => Priority::Then,
            ExprKind::Tuple(_) | ExprKind::Vector(_) | ExprKind::Repeat(..) | ExprKind::Struct(..) => Priority::Then,
            ExprKind::IfLet(..) | ExprKind::Return(_) => Priority::Then,
            ExprKind::Panic(_) | ExprKind::Block(..) | ExprKind::If(..) | ExprKind::Match(..) => Priority::Then,
            ExprKind::Ascription(_, ty) if matches!(ty.kind, ExprKind::Infer) => Priority::Then,
            ExprKind::Binary(..) if is_numeral(expr) => Priority::Then,
            _ => Priority::First,
        }
    }
}
