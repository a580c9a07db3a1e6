//! Bidirectional elaboration of expressions.
//!
//! `check` pushes a type into the forms that have several results, and into `?`. Every other form is inferred, with
//! the expected type as a hint, and then coerced. So a cast is inserted in one place only.

mod argument;
mod call;
mod function;
mod name;
mod operator;
mod record;
mod sharpen;

use std::rc::Rc;

use argument::Argument;
pub use call::is_loosened;
pub use operator::typed_literal;
pub use record::arrange;
pub use sharpen::Plans;

use super::ObligationKind;
use super::context::Elaborator;
use super::error::Result;
use super::patterns::Body;
use super::solve::{Role, meta_term};
use crate::calculus::{Binder, Span, Term, Tm, Universe};
use crate::normalize::{Solver, Val, Value};
use crate::syntax::tree::{Expr, ExprKind, Let};

/// A term and its type.
pub type Typed<'a> = (Tm, Val<'a>);

impl<'a> Elaborator<'a> {
    pub fn check(&mut self, expr: &Expr, ty: Val<'a>) -> Result<Tm> {
        self.descend(expr.span)?;
        match &expr.kind {
            // EUnk
            ExprKind::Unknown => Ok(self.unknown(ty, expr.span)),
            ExprKind::Infer => Ok(meta_term(self.new_meta(Role::Hole, ty, expr.span))),
            ExprKind::Block(lets, result) => self.block(lets, result, ty),
            ExprKind::If(condition, yes, no) => self.conditional(condition, [Body::of(yes), Body::of(no)], ty),
            ExprKind::Match(scrutinee, arms) => self.match_arms(scrutinee, arms, ty, expr.span),
            _ => {
                let (term, found) = self.infer(expr, Some(ty))?;
                self.coerce(term, found, ty, checked_at(expr))
            }
        }
    }

    pub fn infer(&mut self, expr: &Expr, hint: Option<Val<'a>>) -> Result<Typed<'a>> {
        self.descend(expr.span)?;
        let span = expr.span;
        match &expr.kind {
            ExprKind::Unknown => Ok((self.unknown(self.n.unknown_type(), span), self.n.unknown_type())),
            ExprKind::Infer | ExprKind::Block(..) | ExprKind::If(..) | ExprKind::Match(..) => {
                let ty = hint.unwrap_or_else(|| self.new_type(span));
                Ok((self.check(expr, ty)?, ty))
            }
            ExprKind::Path(..) => self.call(expr, &[], hint, span),
            ExprKind::Call(callee, arguments) if arguments.is_empty() => {
                self.call(callee, &[Argument::Tuple(&[], span)], hint, span)
            }
            ExprKind::Call(callee, arguments) => {
                self.call(callee, &arguments.iter().map(Argument::Expr).collect::<Vec<_>>(), hint, span)
            }
            ExprKind::Append(operator, left, right) => self.append(left, right, hint, *operator),
            ExprKind::Capture(name) => self.capture(name),
            ExprKind::Literal(literal) => self.literal(literal, hint, span),
            ExprKind::Refl => self.refl(hint, span),
            ExprKind::Tuple(components) => self.tuple(components, hint, span),
            ExprKind::Vector(items) => self.vector(items, hint, span),
            ExprKind::Struct(name, fields) => self.struct_literal(name, fields, hint, span),
            ExprKind::Field(record, field) => self.field(record, field),
            ExprKind::Closure(parameters, body) => self.closure(parameters, body, hint, span),
            ExprKind::Arrow(domains, codomain) => self.arrow(domains, codomain, span),
            ExprKind::Equality(left, right) => self.equality(left, right, span),
            ExprKind::And(left, right) => self.connective(left, [Body::of(right), Body::Constant(false)]),
            ExprKind::Or(left, right) => self.connective(left, [Body::Constant(true), Body::of(right)]),
            ExprKind::Binary(op, operator, left, right) => self.binary(*op, [left, right], hint, *operator),
            ExprKind::Negate(operand) => self.negate(operand, hint, span),
            ExprKind::Not(operand) => self.not(operand, span),
            // EAscr
            ExprKind::Ascription(value, ty) => {
                let ty = self.eval_type(ty)?;
                Ok((self.check(value, ty)?, ty))
            }
        }
    }

    /// ELevel and EUnkLevel: a type in any universe.
    pub fn check_type(&mut self, expr: &Expr) -> Result<(Tm, Universe)> {
        let universe = self.n.new_universe();
        let sort = self.n.universe(universe);
        let in_type = std::mem::replace(&mut self.scope.in_type, true);
        let term = self.check(expr, sort)?;
        self.scope.in_type = in_type;
        if matches!(*term, Term::Cast { .. }) {
            self.default_level(sort);
        }
        Ok((term, universe))
    }

    pub fn eval_type(&mut self, expr: &Expr) -> Result<Val<'a>> {
        let (ty, _) = self.check_type(expr)?;
        Ok(self.eval(&ty))
    }

    pub fn unknown(&mut self, ty: Val<'a>, span: Span) -> Tm {
        self.default_level(ty);
        self.give_up(ty);
        self.note(ObligationKind::Unknown, span, ty, None);
        Rc::new(Term::Unknown { ty: self.quote(ty), span })
    }

    /// The former of the expected type, if there is one.
    fn expected(&mut self, hint: Option<Val<'a>>) -> Result<Option<Val<'a>>> {
        hint.map(|hint| Ok(self.expose(hint)?.0)).transpose()
    }

    /// A term with its type's former showing. Where that is only an approximation, the term is cast to it.
    pub fn exposed(&mut self, (term, ty): Typed<'a>, span: Span) -> Result<Typed<'a>> {
        let (forced, inexact) = self.expose_or_give_up(ty)?;
        Ok((if inexact { self.cast(term, ty, forced, span) } else { term }, forced))
    }

    pub fn block(&mut self, lets: &[Let], result: &Expr, ty: Val<'a>) -> Result<Tm> {
        self.scoped(|this| {
            let mut bindings = Vec::new();
            let mut rest = lets;
            let body = loop {
                let Some((first, later)) = rest.split_first() else { break this.check(result, ty)? };
                let Some(name) = this.variable_pattern(&first.pattern) else {
                    break this.destructure(first, Body::Block(later, result), ty)?;
                };
                let (value, of) = this.initializer(first)?;
                bindings.push((Binder { name: name.clone(), ty: this.quote(of) }, value.clone()));
                let local =
                    this.push(name.clone(), of, Some(this.definition(std::slice::from_ref(&first.value), &value, of)));
                this.name(&name, local);
                rest = later;
            };
            Ok(bindings
                .into_iter()
                .rev()
                .fold(body, |body, (binder, value)| Rc::new(Term::Let { binder, value, body })))
        })
    }

    /// The value of a `let`, at its stated type if it has one.
    pub fn initializer(&mut self, binding: &Let) -> Result<Typed<'a>> {
        let Some(ty) = &binding.ty else { return self.infer(&binding.value, None) };
        let ty = self.eval_type(ty)?;
        Ok((self.check(&binding.value, ty)?, ty))
    }

    /// Checks expressions against one type, starting with those that say most about it.
    fn siblings(&mut self, exprs: &[&Expr], ty: Val<'a>) -> Result<Vec<Tm>> {
        let mut order: Vec<_> = (0..exprs.len()).collect();
        order.sort_by_cached_key(|position| self.urgency(Argument::Expr(exprs[*position])));
        let mut terms = vec![None; exprs.len()];
        for position in order {
            terms[position] = Some(self.check(exprs[position], ty)?);
        }
        Ok(terms.into_iter().flatten().collect())
    }

    /// EEq
    fn equality(&mut self, left: &Expr, right: &Expr, span: Span) -> Result<Typed<'a>> {
        let universe = self.n.universe(self.n.new_universe());
        let ty = self.new_meta(Role::Type, universe, span);
        let sides = self.siblings(&[left, right], self.n.meta_value(ty))?;
        Ok((Rc::new(Term::Equality { ty: meta_term(ty), left: sides[0].clone(), right: sides[1].clone() }), universe))
    }

    fn refl(&mut self, hint: Option<Val<'a>>, span: Span) -> Result<Typed<'a>> {
        let n = self.n;
        let ty = match self.expected(hint)? {
            Some(ty @ Value::Equality { .. }) => ty,
            // EReflUnk
            Some(unknown @ Value::Unknown(..)) => n.equality_germ(unknown),
            _ => {
                let ty = self.new_type(span);
                let side = n.meta_value(self.new_meta(Role::Implicit("x".into()), ty, span));
                n.alloc(Value::Equality { ty, left: side, right: side })
            }
        };
        let Value::Equality { left, right, .. } = *ty else { unreachable!("each arm gives an equality") };
        Ok((self.reflexivity(ty, left, right, span)?, ty))
    }
}

/// Where a failed cast of an expression points: at an operator rather than at its left operand.
fn checked_at(expr: &Expr) -> Span {
    match expr.kind {
        ExprKind::Append(operator, ..) => operator,
        _ => expr.span,
    }
}
