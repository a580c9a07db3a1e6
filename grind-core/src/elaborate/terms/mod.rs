//! Bidirectional elaboration of expressions.
//!
//! `check` pushes a type into the forms that have several results, and into `?`. Every other form is inferred, with
//! the expected type as a hint, and then coerced. So a cast is inserted in one place only.

mod argument;
mod arity;
mod block;
mod build;
mod call;
mod case;
mod eta;
mod exits;
mod field;
mod flow;
mod function;
mod name;
mod operator;
mod overload;
mod record;
mod sequence;
mod subset;

use std::rc::Rc;

use argument::Argument;
use case::Body;
use flow::Flow;
use operator::Operator;

use super::context::{Context, Scoped};
use super::describe::ObligationKind;
use super::error::Result;
use super::lookup::Lookup;
use super::patterns::Copying;
use super::sharpen::Planner;
use super::solve::{Coercion, Solver, Typed};
use super::unify::Role;
use crate::calculus::{Binder, Span, Term, Tm, Universe};
use crate::normalize::{Evaluator, MetaSolver, Val, Value, equality_germ};
use crate::syntax::tree::{Expr, ExprKind, Parameter};

/// The typing rules of expressions. All that it changes is in the solver.
pub struct Elaborator<'e, 'a> {
    pub n: &'a Evaluator<'a>,
    pub solver: &'e mut Solver<'a>,
    lookup: Lookup<'a>,
    pub copying: &'a Copying,
    /// The measure of the function whose body this is, at its parameters.
    pub measure: &'a [Val<'a>],
    /// The type after the innermost `as`.
    ascribed: Option<Val<'a>>,
    /// About how many copies there are of the code at hand.
    copies: usize,
}

/// An elaborator without its solver, for where that is lent out.
#[derive(Clone, Copy)]
struct Parts<'a> {
    lookup: Lookup<'a>,
    copying: &'a Copying,
    measure: &'a [Val<'a>],
    ascribed: Option<Val<'a>>,
    copies: usize,
}

impl<'a> Parts<'a> {
    fn with<'e>(self, solver: &'e mut Solver<'a>) -> Elaborator<'e, 'a> {
        let Self { lookup, copying, measure, ascribed, copies } = self;
        Elaborator { n: solver.n, solver, lookup, copying, measure, ascribed, copies }
    }
}

impl<'a> Scoped<'a> for Elaborator<'_, 'a> {
    fn context(&mut self) -> &mut Context<'a> {
        &mut self.solver.cx
    }
}

impl<'e, 'a> Elaborator<'e, 'a> {
    pub fn new(solver: &'e mut Solver<'a>, lookup: Lookup<'a>, copying: &'a Copying) -> Self {
        Self { n: solver.n, solver, lookup, copying, measure: &[], ascribed: None, copies: 1 }
    }

    fn parts(&self) -> Parts<'a> {
        let Self { lookup, copying, measure, ascribed, copies, .. } = *self;
        Parts { lookup, copying, measure, ascribed, copies }
    }

    pub fn planner(&self) -> Planner<'a> {
        Planner { n: self.n, plans: &self.lookup.items.plans, scope: self.solver.cx.scope().env }
    }

    /// The judgement `e ⇐ T`: `expr` has the type `ty`.
    pub fn check(&mut self, expr: &Expr, ty: Val<'a>) -> Result<Tm> {
        self.solver.cx.descend(expr.span)?;
        match &expr.kind {
            ExprKind::Unknown => Ok(self.unknown(ty, expr.span)),
            ExprKind::Infer => self.solver.hole(Role::Hole, ty, expr.span),
            ExprKind::Panic(text) => self.panic(text, ty, expr.span),
            ExprKind::Ascription(value, target) if matches!(target.kind, ExprKind::Infer) => self.ascribe(value, ty),
            ExprKind::Block(..)
            | ExprKind::If(..)
            | ExprKind::IfLet(..)
            | ExprKind::Match(..)
            | ExprKind::Return(_) => self.standalone(expr, Flow::value(ty)),
            _ => {
                let (term, found) = self.infer(expr, Some(ty))?;
                let is_ascribed = self.ascribed.is_some_and(|ascribed| std::ptr::eq(ascribed, ty));
                self.solver.apply_coercion(term, Coercion { found, expected: ty, is_ascribed, span: checked_at(expr) })
            }
        }
    }

    /// The judgement `e ⇒ T`: `expr` shows its type. `hint` is the type expected of it, if one is. EAscr is here.
    ///
    /// ```text
    /// T ⇐ Type(k)    e ⇐ T
    /// ────────────────────
    ///     e as T ⇒ T
    /// ```
    pub fn infer(&mut self, expr: &Expr, hint: Option<Val<'a>>) -> Result<Typed<'a>> {
        self.solver.cx.descend(expr.span)?;
        let span = expr.span;
        match &expr.kind {
            ExprKind::Unknown => Ok((self.unknown(self.n.arena.unknown_type(), span), self.n.arena.unknown_type())),
            ExprKind::Infer
            | ExprKind::Panic(_)
            | ExprKind::Block(..)
            | ExprKind::If(..)
            | ExprKind::IfLet(..)
            | ExprKind::Match(..)
            | ExprKind::Return(_) => {
                let ty = hint.unwrap_or_else(|| self.solver.unifier().new_type(span));
                Ok((self.check(expr, ty)?, ty))
            }
            ExprKind::Path(..) => self.call(expr, &[], hint, span),
            ExprKind::Call(callee, arguments) if arguments.is_empty() => {
                self.call(callee, &[Argument::Tuple(&[], span)], hint, span)
            }
            ExprKind::Call(callee, arguments) => {
                self.call(callee, &arguments.iter().map(Argument::Expr).collect::<Vec<_>>(), hint, span)
            }
            ExprKind::Append(operator, left, right) => self.prelude_call("append", [left, right], hint, *operator),
            ExprKind::Capture(name) => self.capture(name),
            ExprKind::Literal(literal) => self.literal(literal, hint, span),
            ExprKind::Refl => self.refl(hint, span),
            ExprKind::Tuple(components) => self.tuple(components, hint, span),
            ExprKind::Vector(items) => self.vector(items, hint, span),
            ExprKind::Repeat(value, count) => self.repeat(value, count, hint, span),
            ExprKind::Struct(path, fields, base) => self.struct_literal(path, fields, base.as_deref(), hint, span),
            ExprKind::Field(record, field) => self.field(record, field),
            ExprKind::Closure(parameters, body) => self.closure(parameters, body, hint, span),
            ExprKind::Arrow(domains, codomain) => self.arrow(domains, codomain, span),
            ExprKind::Equality(left, right) => self.equality(left, right, span),
            ExprKind::And(left, right) => self.connective(left, [Body::of(right), Body::Constant(false)]),
            ExprKind::Or(left, right) => self.connective(left, [Body::Constant(true), Body::of(right)]),
            ExprKind::Binary(op, operator, left, right) => {
                self.binary(Operator::Symbol(*op), [left, right], hint, *operator)
            }
            ExprKind::Negate(operand) => self.negate(operand, hint, span),
            ExprKind::Subset(name, base, predicate) => self.subset(name, base, predicate),
            ExprKind::Index(vector, position) => self.prelude_call("element", [vector, position], hint, span),
            ExprKind::Not(operand) => self.not(operand, span),
            ExprKind::Ascription(value, ty) => {
                let ty = self.eval_type(ty)?;
                Ok((self.ascribe(value, ty)?, ty))
            }
        }
    }

    fn ascribe(&mut self, value: &Expr, ty: Val<'a>) -> Result<Tm> {
        self.ascribing(ty, |this| this.check(value, ty))
    }

    fn ascribing(&mut self, ty: Val<'a>, check: impl FnOnce(&mut Self) -> Result<Tm>) -> Result<Tm> {
        let outer = self.ascribed.replace(ty);
        let term = check(self);
        self.ascribed = outer;
        term
    }

    /// ELevel and EUnkLevel: a type in any universe. A term of type `?` is cast to one.
    ///
    /// ```text
    /// T ⇐ Type(k), for a level k that is to be inferred
    /// ─────────────────────────────────────────────────
    ///              T is a type at level k
    /// ```
    pub fn check_type(&mut self, expr: &Expr) -> Result<(Tm, Universe)> {
        let universe = self.n.levels.fresh();
        let sort = self.n.arena.universe(universe);
        let in_type = self.solver.cx.set_in_type(true);
        let term = self.check(expr, sort)?;
        self.solver.cx.set_in_type(in_type);
        if matches!(*term, Term::Cast { .. }) {
            self.solver.unifier().default_level(sort);
        }
        Ok((term, universe))
    }

    pub fn eval_type(&mut self, expr: &Expr) -> Result<Val<'a>> {
        let (ty, _) = self.check_type(expr)?;
        Ok(self.solver.cx.eval(&ty))
    }

    /// Binds parameters. One without a type is a `Type`.
    pub fn telescope(&mut self, parameters: &[Parameter]) -> Result<Vec<Binder>> {
        let bind = |parameter: &Parameter| {
            let ty = match &parameter.ty {
                Some(ty) => self.check_type(ty)?.0,
                None => Rc::new(Term::Universe(Universe::Exact(0))),
            };
            Ok(self.solver.cx.bind_term(&parameter.name.name, ty))
        };
        parameters.iter().map(bind).collect()
    }

    /// EUnk: `? ⇐ T`, for every `T`.
    fn unknown(&mut self, ty: Val<'a>, span: Span) -> Tm {
        self.solver.unifier().default_level(ty);
        self.solver.unifier().meet_unknown(ty);
        self.solver.oblige(ObligationKind::Unknown, span, ty);
        Rc::new(Term::Unknown { ty: self.solver.cx.quote(ty), span })
    }

    /// The former of the expected type, if there is one.
    fn expected(&mut self, hint: Option<Val<'a>>) -> Result<Option<Val<'a>>> {
        hint.map(|hint| Ok(self.solver.expose(hint)?.0)).transpose()
    }

    /// Checks expressions against one type, starting with those that say most about it.
    fn siblings(&mut self, exprs: &[&Expr], ty: Val<'a>) -> Result<Vec<Tm>> {
        let mut order: Vec<_> = (0..exprs.len()).collect();
        order.sort_by_cached_key(|position| self.priority(Argument::Expr(exprs[*position])));
        let mut terms = vec![None; exprs.len()];
        for position in order {
            terms[position] = Some(self.check(exprs[position], ty)?);
        }
        Ok(terms.into_iter().flatten().collect())
    }

    /// EEq
    ///
    /// ```text
    /// A ⇐ Type(k)    a ⇐ A    b ⇐ A
    /// ─────────────────────────────
    ///       a === b ⇒ Type(k)
    /// ```
    fn equality(&mut self, left: &Expr, right: &Expr, span: Span) -> Result<Typed<'a>> {
        let universe = self.n.arena.universe(self.n.levels.fresh());
        let ty = self.solver.unifier().new_meta(Role::Type, universe, span);
        let sides = self.siblings(&[left, right], self.n.meta_value(ty))?;
        Ok((Rc::new(Term::Equality { ty: Term::meta(ty), left: sides[0].clone(), right: sides[1].clone() }), universe))
    }

    /// Finds the equality that a `refl` has to prove. By EReflUnk, `refl ⇐ ?` proves `? === ?`.
    fn refl(&mut self, hint: Option<Val<'a>>, span: Span) -> Result<Typed<'a>> {
        let n = self.n;
        let ty = match self.expected(hint)? {
            Some(ty @ Value::Equality { .. }) => ty,
            Some(unknown @ Value::Unknown(..)) => equality_germ(n, unknown),
            _ => {
                let ty = self.solver.unifier().new_type(span);
                let side = n.meta_value(self.solver.unifier().new_meta(Role::Implicit("x".into()), ty, span));
                n.arena.alloc(Value::Equality { ty, left: side, right: side })
            }
        };
        let Value::Equality { left, right, .. } = *ty else { unreachable!("each arm gives an equality") };
        Ok((self.solver.reflexivity(ty, left, right, span)?, ty))
    }
}

/// Where a failed cast of an expression points: at an operator rather than at its left operand.
fn checked_at(expr: &Expr) -> Span {
    match expr.kind {
        ExprKind::Append(operator, ..) => operator,
        _ => expr.span,
    }
}
