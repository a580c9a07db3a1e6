//! Using a term of one type as a term of another: for nothing, by a goal, or by a cast.

use std::rc::Rc;

use super::Solver;
use super::constraint::Problem;
use crate::calculus::{Binder, Primitive, Refine, Span, Term, Tm, Universe};
use crate::elaborate::context::Scoped;
use crate::elaborate::describe::{ObligationKind, Printer};
use crate::elaborate::error::{Error, Fault, GoalKind, Result};
use crate::normalize::conversion::{self, Subtyping};
use crate::normalize::{Closure, Flexible, MetaSolver, Outcome, Val, Value, inspect, template};

/// How many steps it is worth to find out whether a type is a subset before it is compared.
const PEEK_STEPS: u64 = 512;

/// That a term of type `found` stands where one of type `expected` belongs.
#[derive(Clone, Copy)]
pub struct Coercion<'a> {
    pub found: Val<'a>,
    pub expected: Val<'a>,
    /// It is written with `as`, so any whole-number indices may differ.
    pub is_ascribed: bool,
    pub span: Span,
}

/// The innermost parts of two values that differ.
type Conflict<'a> = Option<(Val<'a>, Val<'a>)>;

impl<'a> Solver<'a> {
    pub fn coerce(&mut self, term: Tm, found: Val<'a>, expected: Val<'a>, span: Span) -> Result<Tm> {
        self.apply_coercion(term, Coercion { found, expected, is_ascribed: false, span })
    }

    pub fn apply_coercion(&mut self, term: Tm, coercion: Coercion<'a>) -> Result<Tm> {
        Ok(self.try_coerce(&term, coercion)?.unwrap_or_else(|| {
            let Coercion { found, expected, span, .. } = coercion;
            let (problem, ty) =
                (Problem::Coerce(self.cx.eval(&term), coercion), template::arrow(self.n, found, expected));
            Term::apply(self.postpone(problem, ty, span), vec![term], span)
        }))
    }

    /// The coercion of `value`, as a function. `None` if it is still blocked.
    pub(super) fn coercion_function(&mut self, value: Val<'a>, coercion: Coercion<'a>) -> Result<Option<Tm>> {
        let binder = Binder { name: "_".into(), ty: self.cx.quote(coercion.found) };
        let body = self.scoped(|this| {
            this.cx.push(binder.name.clone(), coercion.found, Some(value));
            let Coercion { found, expected, span, .. } = coercion;
            if this.guarantee.converts_late(found, expected) {
                let unknown = this.n.arena.unknown_type();
                let number = this.cast(Term::var(0), found, unknown, span);
                return Ok(Some(this.cast(number, unknown, expected, span)));
            }
            this.try_coerce(&Term::var(0), coercion)
        })?;
        Ok(body.map(|body| Rc::new(Term::Lambda(binder, body))))
    }

    /// EConv and EConsistent, with subsumption. `None` if that waits for a metavariable.
    ///
    /// ```text
    /// e ⇒ A    A <: B        e ⇒ A    A ≅ B              e ⇒ Bool
    /// ───────────────        ─────────────────────       ───────────────────────────
    ///      e ⇐ B             e ⇐ B  ↝  ⟨B ⇐ A⟩ e         e ⇐ Type  ↝  e === true
    /// ```
    fn try_coerce(&mut self, term: &Tm, coercion: Coercion<'a>) -> Result<Option<Tm>> {
        let (n, Coercion { expected, span, .. }) = (self.n, coercion);
        let is_inferred = Flexible::of(n.unfold_all(coercion.found)).is_some();
        if !is_inferred && let Some(subset) = self.expected_subset(expected) {
            return self.coerce_to_subset(term.clone(), coercion, subset).map(Some);
        }
        // A bare value gives an implicit type its base type.
        let found = self.base(coercion.found);
        let coercion = Coercion { found, ..coercion };
        if matches!(n.unfold_all(expected), Value::Universe(_))
            && matches!(n.force(found), Value::Primitive(Primitive::Bool))
        {
            return self
                .coerce(Term::holds(term.clone()), n.arena.universe(Universe::Exact(0)), expected, span)
                .map(Some);
        }
        let (outcome, conflict) = self.compare(found, expected);
        let subtyping = || {
            if outcome == Outcome::Consistent { conversion::subtyping(n, found, expected) } else { Subtyping::Fails }
        };
        match (outcome, subtyping()) {
            _ if inspect::holds_error(n, found) || inspect::holds_error(n, expected) => {}
            (Outcome::Blocked, _) => return Ok(None),
            (Outcome::Equal, _) | (_, Subtyping::Holds) => return Ok(Some(term.clone())),
            (_, Subtyping::Tested) => {
                self.leave_unproved(span, "cast to a `where`");
                return Ok(Some(self.cast(term.clone(), found, expected, span)));
            }
            _ if self.guarantee.admits(outcome) => return Ok(Some(self.cast(term.clone(), found, expected, span))),
            _ => {
                if let Some(term) = self.transport_indices(term, coercion)? {
                    return Ok(Some(term));
                }
            }
        }
        Err(self.mismatch(coercion, conflict))
    }

    /// Unifies two values. Those that differ only in refinable variables are consistent.
    fn compare(&mut self, left: Val<'a>, right: Val<'a>) -> (Outcome, Conflict<'a>) {
        let n = self.n;
        self.unifier().forget_misplaced();
        let (mut outcome, conflict) = conversion::compare(n, &mut self.unifier(), left, right);
        if outcome == Outcome::Inconsistent
            && let Some((relaxed, _)) =
                self.guarantee.relaxed(|| conversion::compare(n, &mut self.unifier(), left, right))
        {
            outcome = relaxed.max(Outcome::Consistent);
        }
        (outcome, conflict)
    }

    /// A type as a subset, if it shows that without much work.
    pub fn as_subset(&self, ty: Val<'a>) -> Option<Closure<'a>> {
        let n = self.n;
        let forced = match n.unfold_all(ty) {
            Value::Thunk(thunk) if matches!(**thunk.term, Term::Data(..) | Term::Equality { .. }) => return None,
            thunk @ Value::Thunk(_) => {
                match n.budget.on_allowance(PEEK_STEPS, || n.effects.catch_approximation(|| n.force(thunk)))? {
                    (forced, false) => forced,
                    (_, true) => return None,
                }
            }
            other => other,
        };
        if let Value::Subset(subset) = *forced { Some(subset) } else { None }
    }

    /// A type without the `where`s that it shows.
    pub fn base(&self, mut ty: Val<'a>) -> Val<'a> {
        while let Some(subset) = self.as_subset(ty) {
            ty = self.n.domain(subset);
        }
        ty
    }

    /// The same, where an implicit type that is expected to be a subset becomes one, so that the value raises its goal.
    fn expected_subset(&mut self, expected: Val<'a>) -> Option<Closure<'a>> {
        if let Value::Meta(id, _) = *self.n.unfold_all(expected)
            && self.unifier().hint(id).is_some_and(|hint| self.as_subset(hint).is_some())
        {
            self.unifier().settle(id);
        }
        self.as_subset(expected)
    }

    /// ```text
    /// e ⇐ A    the goal p[x := e]
    /// ───────────────────────────
    ///    e ⇐ (x: A where p)
    /// ```
    fn coerce_to_subset(&mut self, term: Tm, coercion: Coercion<'a>, subset: Closure<'a>) -> Result<Tm> {
        let (n, Coercion { found, expected, span, .. }) = (self.n, coercion);
        if self.as_subset(found).is_some() && conversion::subtyping(n, found, expected) == Subtyping::Holds {
            return Ok(term);
        }
        let base = n.domain(subset);
        if matches!(n.force(found), Value::Unknown(..)) {
            self.unifier().meet_unknown(expected);
            return Ok(self.cast(term, found, expected, span));
        }
        let value = self.apply_coercion(term.clone(), Coercion { expected: base, ..coercion })?;
        let ty = if Rc::ptr_eq(&value, &term) { found } else { base };
        self.refine((value, ty), expected, subset, GoalKind::Where, span)
    }

    /// A term, whose type is a subtype of the base of `subset`, as one of that subset, which is `ty`.
    pub fn refine(
        &mut self,
        (value, found): (Tm, Val<'a>),
        ty: Val<'a>,
        subset: Closure<'a>,
        kind: GoalKind,
        span: Span,
    ) -> Result<Tm> {
        let binder = subset.binder.with_type(self.cx.quote(found));
        let proof = self.scoped(|this| {
            this.cx.push("_".into(), found, Some(this.cx.eval(&value)));
            let claim = this.n.instantiate(subset, this.cx.innermost());
            this.goal(this.holds(claim), kind, span)
        })?;
        Ok(Rc::new(Term::Refine(Rc::new(Refine { binder, value, ty: self.cx.quote(ty), proof }))))
    }

    pub fn cast(&mut self, term: Tm, from: Val<'a>, to: Val<'a>, span: Span) -> Tm {
        self.obligations.add(self.cx.scope(), ObligationKind::Cast { from: String::new() }, span, to, Some(from));
        Rc::new(Term::Cast { from: self.cx.quote(from), to: self.cx.quote(to), term, span })
    }

    /// ERefl: a proof of `ty`, which is `left === right`.
    ///
    /// ```text
    ///   a equals b                    a ≅ b
    /// ──────────────        ──────────────────────────
    /// refl ⇐ a === b        refl ⇐ a === b  ↝  a ⊓ b
    /// ```
    pub fn reflexivity(&mut self, ty: Val<'a>, left: Val<'a>, right: Val<'a>, span: Span) -> Result<Tm> {
        let proof = self.try_reflexivity(ty, [left, right], span)?;
        Ok(proof.unwrap_or_else(|| self.postpone(Problem::Reflexivity(ty, [left, right], span), ty, span)))
    }

    /// `None` if that waits for a metavariable.
    pub(super) fn try_reflexivity(&mut self, ty: Val<'a>, sides: [Val<'a>; 2], span: Span) -> Result<Option<Tm>> {
        let (outcome, conflict) = self.compare(sides[0], sides[1]);
        if !self.guarantee.admits(outcome) || sides.iter().any(|side| inspect::holds_error(self.n, side)) {
            return Err(self.not_equal(ty, sides, conflict, span));
        }
        Ok(match outcome {
            Outcome::Blocked => None,
            Outcome::Equal => Some(Rc::new(Term::Refl { ty: self.cx.quote(ty), evidence: None })),
            _ => {
                self.oblige(ObligationKind::Refl, span, ty);
                Some(Rc::new(Term::Unknown { ty: self.cx.quote(ty), span }))
            }
        })
    }

    pub(super) fn not_equal(
        &mut self,
        ty: Val<'a>,
        [left, right]: [Val<'a>; 2],
        conflict: Conflict<'a>,
        span: Span,
    ) -> Box<Error> {
        let fault = self.unifier().take_misplaced();
        let printer = Printer { n: self.n, scope: self.cx.scope() };
        let error = fault.unwrap_or_else(|| Fault::NotEqual(printer.comparison(left, right, conflict))).at(span);
        error.advise(self.is_provable(ty).then_some("the facts here prove it: write `_` in place of `refl`"))
    }

    pub(super) fn mismatch(&mut self, coercion: Coercion<'a>, conflict: Conflict<'a>) -> Box<Error> {
        let (Coercion { found, expected, span, .. }, fault) = (coercion, self.unifier().take_misplaced());
        let printer = Printer { n: self.n, scope: self.cx.scope() };
        let error = fault.unwrap_or_else(|| Fault::Mismatch(printer.comparison(found, expected, conflict))).at(span);
        error.advise(match () {
            () if self.is_provable(expected) => Some("the facts here prove it: write `_` in its place"),
            () if !coercion.is_ascribed && self.has_equal_indices(coercion) => {
                Some("the facts here make the indices equal: add `as _`")
            }
            () => None,
        })
    }
}
