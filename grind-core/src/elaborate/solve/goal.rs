//! The outcome of a goal: a static error, a proof, or a test at run time.
//!
//! A goal is tried as soon as it holds no metavariable. Inference may yet add to its facts, so one that is not proved
//! then waits behind a guard until the end of its item.

use std::rc::Rc;

use super::Solver;
use crate::calculus::{MetaId, Primitive, Span, Term, Tm};
use crate::elaborate::context::{Scope, Scoped};
use crate::elaborate::describe::{Detail, ObligationKind};
use crate::elaborate::error::{Fault, GoalKind, Result};
use crate::elaborate::goals::{Comparison, Prover, Unproved};
use crate::elaborate::unify::Role;
use crate::normalize::{MetaKind, Val, Value, inspect};

/// Where the attributes are that ask an item for proofs.
#[derive(Clone, Copy, Default)]
pub struct Denied {
    pub unknown: Option<Span>,
    pub partial: Option<Span>,
}

/// What an item leaves to run time without a written `?`.
#[derive(Clone, Copy, Default)]
pub struct Leftovers {
    /// The first such place, and what it is.
    pub first: Option<(Span, &'static str)>,
    /// That a measure gets smaller is among them.
    pub descent: bool,
}

pub(super) struct Goals<'a> {
    denied: Denied,
    waiting: Vec<Goal<'a>>,
    /// Each written `_`, which is a goal if it turns out to be a proof that nothing determines.
    holes: Vec<Goal<'a>>,
    leftovers: Leftovers,
    /// The terms under way never run.
    pub is_dry: bool,
}

struct Goal<'a> {
    scope: Scope<'a>,
    guard: MetaId,
    kind: GoalKind,
    span: Span,
    is_dry: bool,
}

impl Goals<'_> {
    pub fn new(denied: Denied) -> Self {
        Self { denied, waiting: Vec::new(), holes: Vec::new(), leftovers: Leftovers::default(), is_dry: false }
    }
}

impl<'a> Solver<'a> {
    pub fn denied(&self) -> Denied {
        self.goals.denied
    }

    pub fn leftovers(&self) -> Leftovers {
        self.goals.leftovers
    }

    /// `claim === true`
    pub fn holds(&self, claim: Val<'a>) -> Val<'a> {
        let arena = self.n.arena;
        let right = arena.boolean(true);
        arena.alloc(Value::Equality { ty: arena.primitive(Primitive::Bool), left: claim, right })
    }

    /// The goal that the facts contradict each other.
    pub fn contradiction(&self) -> Val<'a> {
        self.holds(self.n.arena.boolean(false))
    }

    /// A proof of the equality `ty`, on whole numbers or `Bool`s, which nobody writes.
    pub fn goal(&mut self, ty: Val<'a>, kind: GoalKind, span: Span) -> Result<Tm> {
        if inspect::unsolved_in(self.n, ty).is_empty() {
            self.require_possible(ty, kind, span)?;
            if let Some(proof) = self.prover().prove(ty) {
                self.note_proved(ty, span);
                return Ok(proof);
            }
        }
        let guard = self.unifier().new_meta(Role::Reserved(MetaKind::Goal), ty, span);
        self.goals.waiting.push(self.in_this_scope(guard, kind, span));
        Ok(Term::meta(guard))
    }

    fn note_proved(&mut self, goal: Val<'a>, span: Span) {
        if self.obligations.detail().is_within(span) {
            let text = self.prover().describe(goal);
            self.obligations.add_goal(self.cx.scope(), ObligationKind::Proved, span, goal, text);
        }
    }

    /// A term of type `ty` that is to be inferred. Of a subset, its value is inferred, and its predicate is a goal.
    pub fn hole(&mut self, role: Role, ty: Val<'a>, span: Span) -> Result<Tm> {
        let (base, is_written) = (self.base(ty), matches!(role, Role::Hole));
        let id = self.unifier().new_meta(role, base, span);
        if is_written {
            self.goals.holes.push(self.in_this_scope(id, GoalKind::Proof, span));
        }
        if std::ptr::eq(base, ty) { Ok(Term::meta(id)) } else { self.coerce(Term::meta(id), base, ty, span) }
    }

    pub fn is_provable(&self, ty: Val<'a>) -> bool {
        inspect::unsolved_in(self.n, ty).is_empty() && self.prover().prove(ty).is_some()
    }

    pub(super) fn leave_unproved(&mut self, span: Span, what: &'static str) {
        if !self.goals.is_dry {
            self.goals.leftovers.first.get_or_insert((span, what));
        }
    }

    /// Makes a goal of each `_` that is a proof and still unsolved.
    pub(super) fn raise_holes(&mut self) {
        for hole in std::mem::take(&mut self.goals.holes) {
            let meta = self.n.metas.get(hole.guard);
            self.within(&hole.scope, |this| {
                if meta.is_open() && Comparison::of_equality(this.n, meta.ty).is_some() {
                    let guard = this.unifier().new_meta(Role::Reserved(MetaKind::Goal), meta.ty, hole.span);
                    this.n.solve(hole.guard, Term::meta(guard), false);
                    this.goals.waiting.push(Goal { scope: hole.scope.clone(), guard, ..hole });
                }
            });
        }
    }

    /// Decides the goals that hold no metavariable. False if there were none.
    pub(super) fn decide_goals(&mut self) -> Result<bool> {
        let n = self.n;
        let is_ready = |goal: &Goal| inspect::unsolved_in(n, n.metas.get(goal.guard).ty).is_empty();
        let (ready, waiting): (Vec<_>, _) = std::mem::take(&mut self.goals.waiting).into_iter().partition(is_ready);
        self.goals.waiting = waiting;
        for goal in &ready {
            let proof = self.within(&goal.scope, |this| this.decide(goal))?;
            n.solve(goal.guard, proof, false);
        }
        Ok(!ready.is_empty())
    }

    fn in_this_scope(&self, guard: MetaId, kind: GoalKind, span: Span) -> Goal<'a> {
        Goal { scope: self.cx.scope().clone(), guard, kind, span, is_dry: self.goals.is_dry }
    }

    fn prover(&self) -> Prover<'_, 'a> {
        Prover { n: self.n, scope: self.cx.scope() }
    }

    /// It is an error if a goal is false whatever the facts.
    fn require_possible(&self, ty: Val<'a>, kind: GoalKind, span: Span) -> Result<()> {
        match (kind != GoalKind::Unreachable).then(|| self.prover().disprove(ty)).flatten() {
            Some(counterexample) if !self.guarantee.may_hide_failure(ty) && !self.mentions_let(ty) => {
                Err(Fault::Refuted { kind, claim: self.prover().show_goal(ty), counterexample }.at(span))
            }
            _ => Ok(()),
        }
    }

    /// The definition of a `let` is a fact, which the others may contradict.
    fn mentions_let(&self, ty: Val<'a>) -> bool {
        let scope = self.cx.scope();
        scope.variables().zip(scope.env.values()).any(|(variable, value)| {
            matches!(value, Value::Local(..)) && &*variable.name != "_" && inspect::mentions(self.n, ty, value)
        })
    }

    fn decide(&mut self, &Goal { guard, kind, span, is_dry, .. }: &Goal<'a>) -> Result<Tm> {
        let (ty, detail) = (self.n.metas.get(guard).ty, self.obligations.detail());
        self.require_possible(ty, kind, span)?;
        let Unproved { counterexample, is_refuted, is_exhausted, facts } =
            match self.prover().judge(ty, detail.is_full()) {
                Ok(proof) => {
                    self.note_proved(ty, span);
                    return Ok(proof);
                }
                Err(unproved) => unproved,
            };
        let test = Rc::new(Term::Unknown { ty: self.cx.quote(ty), span });
        if is_dry {
            return Ok(test);
        }
        let claim = || self.prover().show_goal(ty);
        if is_refuted && kind != GoalKind::Unreachable && !self.guarantee.may_hide_facts(self.cx.scope(), ty) {
            return Err(
                Fault::Refuted { kind, claim: claim(), counterexample: counterexample.unwrap_or_default() }.at(span)
            );
        }
        // An item that reaches a `?` is denied for that already.
        let unknown = self.goals.denied.unknown.filter(|_| !self.guarantee.may_be_imprecise());
        if let Some(attribute) = if kind == GoalKind::Partial { self.goals.denied.partial } else { unknown } {
            return Err(Fault::Unproved { kind, claim: claim(), counterexample, is_exhausted, attribute }.at(span));
        }
        if detail != Detail::None {
            let listed = if kind == GoalKind::Unreachable {
                ObligationKind::Panic
            } else {
                ObligationKind::Goal { is_exhausted }
            };
            let text = (claim(), facts);
            self.obligations.add_goal(self.cx.scope(), listed, span, ty, text);
        }
        self.goals.leftovers.descent |= kind == GoalKind::Descent;
        self.leave_unproved(span, if kind == GoalKind::Unreachable { "panic" } else { "undecided goal" });
        Ok(test)
    }
}
