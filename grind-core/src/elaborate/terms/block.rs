//! Blocks, statements and `return`.
//!
//! The calculus has no jumps, so the rest of a block moves into the branches of a statement that go on to it:
//! `if c { return a; } b` is `if c { a } else { b }`. There the rest knows what its branch does. If several branches go
//! on, each gets a copy of a small rest, and they share a large one as a join point.

use std::cell::Cell;
use std::rc::Rc;

use super::case::Body;
use super::exits::Exits;
use super::flow::{Flow, Rest, Then};
use super::{Elaborator, Typed, checked_at};
use crate::calculus::{Binder, DataId, Level, Span, Term, Tm};
use crate::elaborate::context::Scoped;
use crate::elaborate::error::{Fault, PatternFault, Result};
use crate::elaborate::patterns::Join;
use crate::normalize::{Former, Val, Value, inspect, template};
use crate::syntax::tree::{Expr, ExprKind, Let, Statement};

impl<'a> Elaborator<'_, 'a> {
    /// Checks the body of a function or a closure, which `return` leaves.
    pub fn check_body(&mut self, body: &Expr, goal: Val<'a>) -> Result<Tm> {
        self.standalone(body, Flow { goal, may_return: true, then: Then::Result })
    }

    /// A result with a stated type, as in `|x| -> T { .. }`. What it returns has that type too.
    fn stated_result(&mut self, value: &Expr, ty: &Expr) -> Result<Typed<'a>> {
        let ty = self.eval_type(ty)?;
        Ok((self.ascribing(ty, |this| this.check_body(value, ty))?, ty))
    }

    /// An expression whose value is used where it stands.
    pub(super) fn standalone(&mut self, expr: &Expr, flow: Flow<'_, 'a>) -> Result<Tm> {
        if !self.copying.probes_outside(expr.span) {
            return self.follow(expr, flow);
        }
        let copies = std::mem::replace(&mut self.copies, 1);
        let term = self.copying.without_probe(|| self.follow(expr, flow));
        self.copies = copies;
        term
    }

    pub(super) fn infer_body(&mut self, body: &Expr) -> Result<Typed<'a>> {
        if !Exits::of(body, false).returns {
            return self.infer(body, None);
        } else if let ExprKind::Ascription(value, ty) = &body.kind {
            return self.stated_result(value, ty);
        }
        let ty = self.solver.unifier().new_type(body.span);
        Ok((self.check_body(body, ty)?, ty))
    }

    /// An expression, with what comes after it.
    ///
    /// ```text
    ///     e ⇐ R, the result of the function
    /// ──────────────────────────────────────
    /// return e, whatever comes after it ⇐ R
    /// ```
    pub(super) fn follow(&mut self, expr: &Expr, flow: Flow<'_, 'a>) -> Result<Tm> {
        match &expr.kind {
            _ if flow.has_rest() && !Exits::of(expr, flow.is_statement()).leaves => self.arrive(expr, flow),
            ExprKind::Block(..)
            | ExprKind::If(..)
            | ExprKind::IfLet(..)
            | ExprKind::Match(..)
            | ExprKind::Return(_) => {
                self.solver.cx.descend(expr.span)?;
                self.control(expr, flow)
            }
            ExprKind::Ascription(value, ty) if flow.is_result() && Exits::of(value, false).returns => {
                let (term, found) = self.stated_result(value, ty)?;
                self.solver.coerce(term, found, flow.goal, expr.span)
            }
            // A `?` here may stand for a `return`.
            ExprKind::Panic(_) | ExprKind::Unknown => self.check(expr, flow.goal),
            _ => self.arrive(expr, flow),
        }
    }

    /// A form that passes `flow` on to its parts.
    fn control(&mut self, expr: &Expr, flow: Flow<'_, 'a>) -> Result<Tm> {
        let term = match &expr.kind {
            ExprKind::Block(statements, result) => self.block(statements, result, flow),
            ExprKind::If(condition, yes, no) => self.branch_on(condition, [Body::of(yes), Body::of(no)], flow),
            ExprKind::IfLet(pattern, scrutinee, yes, no) => self.if_let(pattern, scrutinee, [yes, no], flow),
            ExprKind::Match(scrutinee, arms) => self.match_arms(scrutinee, arms, flow, expr.span),
            ExprKind::Return(value) if flow.may_return => self.follow(value, Flow { then: Then::Result, ..flow }),
            _ => Err(PatternFault::MisplacedReturn.at(expr.span)),
        };
        match &expr.kind {
            ExprKind::If(test, _, no) | ExprKind::IfLet(_, test, _, no) if no.span.start <= test.span.start => {
                advise(term, no, "an `if` without `else` has the value `()`: add an `else`")
            }
            _ => term,
        }
    }

    /// An expression that has a value, with what comes after it.
    fn arrive(&mut self, expr: &Expr, flow: Flow<'_, 'a>) -> Result<Tm> {
        match flow.then {
            Then::Result => self.check(expr, flow.goal),
            Then::Nothing => Err(PatternFault::ElseGoesOn.at(expr.span)),
            Then::Unreachable(ty) => self.value(expr, ty).map(|(term, _)| term),
            Then::Jump(rest, level) => {
                let (value, _) = self.awaited(expr, rest)?;
                Ok(Join::jump(&self.solver.cx, level, vec![value]))
            }
            Then::Join(rest) => self.arrive(expr, Flow { then: Then::Rest(rest, 1), ..flow }),
            Then::Rest(rest, copies) => {
                let value =
                    if rest.binding.is_none() && is_unit(expr) { None } else { Some(self.awaited(expr, rest)?) };
                let skips = rest.skips.replace(rest.skips.get().and_then(|it| it.checked_sub(1)));
                if self.copying.probe.get().is_some() && skips != Some(0) {
                    return Ok(Rc::new(Term::Error { ty: self.solver.cx.quote(flow.goal) }));
                }
                let outer = self.copies;
                self.copies = outer.saturating_mul(copies);
                let term = self.with_names(rest.names, |this| this.resume(rest, value));
                self.copies = outer;
                term
            }
        }
    }

    fn value(&mut self, expr: &Expr, ty: Option<Val<'a>>) -> Result<Typed<'a>> {
        let Some(ty) = ty else { return self.infer(expr, None) };
        Ok((self.check(expr, ty)?, ty))
    }

    fn awaited(&mut self, expr: &Expr, rest: &Rest<'_, 'a>) -> Result<Typed<'a>> {
        if rest.binding.is_some() { self.value(expr, rest.ty) } else { self.statement(expr) }
    }

    /// A statement that does not leave has the value `()`, so that none is dropped.
    fn statement(&mut self, expr: &Expr) -> Result<Typed<'a>> {
        let typed = self.value(expr, Some(self.unit_type()));
        advise(typed, expr, "the value of a statement is dropped: write `return ..;` to leave with it")
    }

    fn unit_type(&self) -> Val<'a> {
        self.n.arena.alloc(Value::Data(DataId::UNIT, &[]))
    }

    /// A `let` defines its variable, also for types. One with a pattern is a `match`.
    ///
    /// ```text
    /// v ⇒ A    e ⇐ T, where x: A is v
    /// ───────────────────────────────
    ///       { let x = v; e } ⇐ T
    /// ```
    pub(super) fn block(&mut self, mut statements: &[Statement], result: &Expr, flow: Flow<'_, 'a>) -> Result<Tm> {
        self.scoped(|this| {
            let mut bindings = Vec::new();
            let body = loop {
                let Some((first, later)) = statements.split_first() else { break this.follow(result, flow)? };
                let (binding, expr) = match first {
                    Statement::Let(binding) => (Some(binding), &binding.value),
                    Statement::Expr(expr) => (None, expr),
                };
                let exits = Exits::of(expr, binding.is_none());
                if exits.returns || (exits.leaves && binding.is_none()) {
                    let (names, skips) = (this.solver.cx.name_count(), &Cell::new(Some(0)));
                    break this.fork(
                        expr,
                        exits,
                        Rest { binding, ty: None, statements: later, result, names, flow, skips },
                    )?;
                }
                let value = match binding {
                    Some(binding) if !this.is_simple(binding) => {
                        let typed = binding.ty.as_ref().map(|_| this.initializer(binding)).transpose()?;
                        break this.destructure(binding, typed, Body::Block(later, result), flow)?;
                    }
                    Some(binding) => this.initializer(binding)?,
                    None => this.statement(expr)?,
                };
                bindings.push(this.define(binding, value));
                statements = later;
            };
            Ok(bindings.into_iter().rfold(body, |body, (binder, value)| Rc::new(Term::Let { binder, value, body })))
        })
    }

    fn is_simple(&self, binding: &Let) -> bool {
        binding.otherwise.is_none() && self.patterns().variable_pattern(&binding.pattern).is_some()
    }

    /// The value of a `let`, at its stated type if it has one.
    fn initializer(&mut self, binding: &Let) -> Result<Typed<'a>> {
        let ty = binding.ty.as_ref().map(|ty| self.eval_type(ty)).transpose()?;
        self.value(&binding.value, ty)
    }

    /// Adds the variable of a simple `let`, or one for the value of a statement.
    fn define(&mut self, binding: Option<&Let>, (value, ty): Typed<'a>) -> (Binder, Tm) {
        let name = binding.and_then(|it| self.patterns().variable_pattern(&it.pattern)).unwrap_or_else(|| "_".into());
        let calls_rust = binding.is_some_and(|it| self.lookup.calls_rust(std::slice::from_ref(&it.value)));
        let cx = &mut self.solver.cx;
        let binder = Binder { name: name.clone(), ty: cx.quote(ty) };
        let local = cx.push(name.clone(), ty, Some(cx.definition(&value, ty, calls_rust)));
        cx.name(&name, local);
        (binder, value)
    }

    /// A statement that may leave, or the value of such a `let`, with the rest of its block.
    fn fork(&mut self, expr: &Expr, exits: Exits, mut rest: Rest<'_, 'a>) -> Result<Tm> {
        let (flow, ways) = (rest.flow, exits.onward + usize::from(exits.unknown));
        rest.ty = match rest.binding.map(|binding| &binding.ty) {
            None => Some(self.unit_type()),
            Some(Some(ty)) => Some(self.eval_type(ty)?),
            Some(None) => (ways != 1 || exits.onward == 0).then(|| self.solver.unifier().new_type(expr.span)),
        };
        if exits.onward == 0 {
            let term = self.follow(expr, Flow { then: Then::Rest(&rest, 1), ..flow })?;
            return self.unreachable(&rest, exits.unknown).map(|()| term);
        }
        let size = || match exits.onward {
            1 => 0,
            copies => rest.size(self.copying.limit()).saturating_mul(copies).saturating_mul(self.copies),
        };
        if ways == 1 || self.copying.affords(size()) {
            if self.copying.probe.get().is_some_and(|probe| probe.takes_last) {
                rest.skips.set(Some(exits.onward - 1));
            }
            return self.follow(expr, Flow { then: Then::Rest(&rest, exits.onward), ..flow });
        }
        self.copying.has_joined_rest.set(true);
        if self.copying.joins_late.get() {
            return self.follow(expr, Flow { then: Then::Join(&rest), ..flow });
        }
        self.solver.unifier().settle_all(flow.goal);
        let join = Join::declare(self.n, self, self.signature(&rest), flow.goal);
        let branches = self.follow(expr, Flow { then: Then::Jump(&rest, join.level), ..flow })?;
        join.define(self, branches, |this, parameters| this.joined(&rest, parameters[0].level))
    }

    /// A function type with the parameter of the join point for a rest.
    pub(super) fn signature(&self, rest: &Rest<'_, 'a>) -> Option<Val<'a>> {
        rest.ty.map(|ty| template::arrow(self.n, ty, self.unit_type()))
    }

    /// The body of that join point.
    pub(super) fn joined(&mut self, rest: &Rest<'_, 'a>, parameter: Level) -> Result<Tm> {
        let value = rest.binding.and(rest.ty).map(|ty| (self.solver.cx.variable(parameter), ty));
        self.with_names(rest.names, |this| this.resume(rest, value))
    }

    /// The rest of a block, after a statement with this value.
    fn resume(&mut self, rest: &Rest<'_, 'a>, value: Option<Typed<'a>>) -> Result<Tm> {
        let Rest { binding, statements, result, flow, .. } = *rest;
        if let Some(binding) = binding.filter(|binding| !self.is_simple(binding)) {
            return self.destructure(binding, value, Body::Block(statements, result), flow);
        }
        let binding = value.map(|value| self.define(binding, value));
        let body = self.block(statements, result, flow)?;
        Ok(binding.into_iter().fold(body, |body, (binder, value)| Rc::new(Term::Let { binder, value, body })))
    }

    /// Checks and drops a rest that no branch goes on to. A `?` among those may have taught it anything.
    fn unreachable(&mut self, rest: &Rest<'_, 'a>, after_unknown: bool) -> Result<()> {
        let then = match rest.flow.then {
            _ if is_unit(rest.result) => Then::Unreachable(None),
            Then::Rest(outer, _) | Then::Join(outer) | Then::Jump(outer, _) => Then::Unreachable(outer.ty),
            Then::Nothing => Then::Unreachable(None),
            then => then,
        };
        let rest = Rest { flow: Flow { then, ..rest.flow }, ..*rest };
        let (n, parts) = (self.n, self.parts());
        self.solver.dry_run(|solver| {
            parts.with(solver).scoped(|this| {
                let cx = &mut this.solver.cx;
                if after_unknown {
                    cx.assume(cx.scope().facts.with_refinable(n.arena, &[Former::Unknown], cx.scope().depth()));
                }
                let variable = rest.binding.and(rest.ty).map(|ty| cx.push("_".into(), ty, None));
                let value = variable.map(|local| (cx.variable(local.level), local.ty));
                this.resume(&rest, value)?;
                // A variable that gets no value and is not used may have any type.
                match rest.ty.filter(|ty| inspect::is_blocked(n, n.force(ty))) {
                    Some(ty) => this
                        .tuple(&[], None, rest.result.span)
                        .and_then(|(unit, found)| this.solver.coerce(unit, found, ty, rest.result.span).map(drop)),
                    None => Ok(()),
                }
            })
        })
    }
}

fn is_unit(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Tuple(components) if components.is_empty())
}

/// Adds advice to a mismatch between the type of `expr` and the one that its place needs.
fn advise<T>(result: Result<T>, expr: &Expr, advice: &str) -> Result<T> {
    result.map_err(|error| match error.fault {
        Fault::Mismatch(_) if error.advice.is_none() && is_result(expr, error.span) => error.advise(Some(advice)),
        _ => error,
    })
}

/// Whether one of the values that an expression may have is written at `span`.
fn is_result(expr: &Expr, span: Span) -> bool {
    match &expr.kind {
        ExprKind::Block(_, result) => is_result(result, span),
        ExprKind::If(_, yes, no) | ExprKind::IfLet(_, _, yes, no) => is_result(yes, span) || is_result(no, span),
        ExprKind::Match(_, arms) => arms.iter().any(|arm| is_result(&arm.body, span)),
        _ => checked_at(expr) == span,
    }
}
