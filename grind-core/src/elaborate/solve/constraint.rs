//! Constraints between two values, and the casts that they leave. One that is blocked waits behind a guard: a
//! metavariable that becomes the cast, or nothing, once the answer is known.

use std::rc::Rc;

use super::Solver;
use crate::calculus::{Binder, MetaId, Span, Term, Tm};
use crate::elaborate::context::{Scope, Scoped};
use crate::elaborate::describe::{ObligationKind, Printer};
use crate::elaborate::error::{Error, Fault, Result};
use crate::elaborate::unify::Role;
use crate::normalize::{MetaKind, Outcome, Val, conversion, inspect, template};

pub struct Constraint<'a> {
    scope: Scope<'a>,
    problem: Problem<'a>,
    guard: MetaId,
}

enum Problem<'a> {
    /// Two values have to agree.
    Claim(Claim<'a>),
    /// A term can be elaborated once this type's former is known.
    Elaborate(Val<'a>, Continuation<'a>),
}

type Continuation<'a> = Box<dyn FnOnce(&mut Solver<'a>) -> Result<Tm> + 'a>;

#[derive(Clone, Copy)]
struct Claim<'a> {
    found: Val<'a>,
    expected: Val<'a>,
    /// For the two sides of a `refl`, its type. Otherwise they are a term's type and the one that it should have.
    equality: Option<Val<'a>>,
    span: Span,
}

impl<'a> Solver<'a> {
    /// EConv and EConsistent: `term`, of type `found`, as a term of type `expected`.
    ///
    /// ```text
    /// e ⇒ A    A equals B        e ⇒ A    A ≅ B
    /// ───────────────────        ─────────────────────
    ///        e ⇐ B               e ⇐ B  ↝  ⟨B ⇐ A⟩ e
    /// ```
    pub fn coerce(&mut self, term: Tm, found: Val<'a>, expected: Val<'a>, span: Span) -> Result<Tm> {
        let claim = Claim { found, expected, equality: None, span };
        Ok(match self.decide(claim)? {
            Outcome::Equal => term,
            Outcome::Consistent => self.cast(term, found, expected, span),
            _ => Term::apply(
                self.postpone(Problem::Claim(claim), template::arrow(self.n, found, expected), span),
                vec![term],
                span,
            ),
        })
    }

    /// ERefl: a proof of `ty`, which is `left === right`.
    ///
    /// ```text
    ///   a equals b                    a ≅ b
    /// ──────────────        ──────────────────────────
    /// refl ⇐ a === b        refl ⇐ a === b  ↝  a ⊓ b
    /// ```
    pub fn reflexivity(&mut self, ty: Val<'a>, left: Val<'a>, right: Val<'a>, span: Span) -> Result<Tm> {
        let claim = Claim { found: left, expected: right, equality: Some(ty), span };
        Ok(match self.decide(claim)? {
            Outcome::Blocked => self.postpone(Problem::Claim(claim), ty, span),
            outcome => self.proof(ty, outcome, span),
        })
    }

    pub fn cast(&mut self, term: Tm, from: Val<'a>, to: Val<'a>, span: Span) -> Tm {
        self.obligations.add(self.cx.scope(), ObligationKind::Cast { from: String::new() }, span, to, Some(from));
        Rc::new(Term::Cast { from: self.cx.quote(from), to: self.cx.quote(to), term, span })
    }

    fn proof(&mut self, ty: Val<'a>, outcome: Outcome, span: Span) -> Tm {
        if outcome == Outcome::Equal {
            return Rc::new(Term::Refl { ty: self.cx.quote(ty), evidence: None });
        }
        self.oblige(ObligationKind::Refl, span, ty);
        Rc::new(Term::Unknown { ty: self.cx.quote(ty), span })
    }

    /// A term of type `ty` that `elaborate` gives later, when `needed` is no longer stuck on a metavariable.
    pub fn once_known(
        &mut self,
        needed: Val<'a>,
        ty: Val<'a>,
        span: Span,
        elaborate: impl FnOnce(&mut Self) -> Result<Tm> + 'a,
    ) -> Tm {
        self.postpone(Problem::Elaborate(needed, Box::new(elaborate)), ty, span)
    }

    fn postpone(&mut self, problem: Problem<'a>, ty: Val<'a>, span: Span) -> Tm {
        let is_coercion = matches!(problem, Problem::Claim(Claim { equality: None, .. }));
        let kind = if is_coercion { MetaKind::Coercion } else { MetaKind::Guard };
        let guard = self.unifier().new_meta(Role::Reserved(kind), ty, span);
        self.postponed.push(Constraint { scope: self.cx.scope().clone(), problem, guard });
        Term::meta(guard)
    }

    /// Never `Inconsistent`: that is the error.
    fn decide(&mut self, claim: Claim<'a>) -> Result<Outcome> {
        let Claim { found, expected, .. } = claim;
        let n = self.n;
        let (mut outcome, conflict) = conversion::compare(n, &mut self.unifier(), found, expected);
        if outcome == Outcome::Inconsistent
            && let Some((relaxed, _)) =
                self.guarantee.relaxed(|| conversion::compare(n, &mut self.unifier(), found, expected))
        {
            outcome = relaxed.max(Outcome::Consistent);
        }
        if !self.guarantee.admits(outcome) || inspect::holds_error(n, found) || inspect::holds_error(n, expected) {
            return Err(self.refute(claim, conflict));
        }
        self.unifier().forget_misplaced();
        Ok(outcome)
    }

    fn refute(&mut self, claim: Claim<'a>, conflict: Option<(Val<'a>, Val<'a>)>) -> Box<Error> {
        if let Some(fault) = self.unifier().take_misplaced() {
            return fault.at(claim.span);
        }
        let comparison =
            Printer { n: self.n, scope: self.cx.scope() }.comparison(claim.found, claim.expected, conflict);
        if claim.equality.is_some() { Fault::NotEqual(comparison) } else { Fault::Mismatch(comparison) }.at(claim.span)
    }

    /// Takes up the constraints from `first` on, until none of them moves.
    pub(super) fn retry(&mut self, first: usize) -> Result<()> {
        while self.postponed.len() > first {
            let before = self.n.effects.last_solved();
            for constraint in self.postponed.split_off(first) {
                self.within(&constraint.scope.clone(), |this| this.resume(constraint))?;
            }
            if self.n.effects.last_solved() == before {
                break;
            }
        }
        Ok(())
    }

    /// The error for the first constraint that is still blocked.
    pub(super) fn first_stuck(&mut self) -> Option<Box<Error>> {
        let stuck = std::mem::take(&mut self.postponed).into_iter().next()?;
        Some(match stuck.problem {
            Problem::Claim(claim) => self.within(&stuck.scope, |this| this.refute(claim, None)),
            Problem::Elaborate(..) => self.unifier().unsolved(stuck.guard),
        })
    }

    fn resume(&mut self, constraint: Constraint<'a>) -> Result<()> {
        let solution = match constraint.problem {
            Problem::Claim(claim) => self.settle_claim(claim)?,
            Problem::Elaborate(needed, _) if inspect::is_blocked(self.n, self.n.force(needed)) => None,
            Problem::Elaborate(_, elaborate) => {
                return elaborate(self).map(|term| self.n.solve(constraint.guard, term, false));
            }
        };
        match solution {
            Some(solution) => self.n.solve(constraint.guard, solution, false),
            None => self.postponed.push(constraint),
        }
        Ok(())
    }

    /// What a claim's guard stands for. `None` if it is still blocked.
    fn settle_claim(&mut self, claim: Claim<'a>) -> Result<Option<Tm>> {
        let Claim { found, expected, equality, span } = claim;
        Ok(match (self.decide(claim)?, equality) {
            (Outcome::Blocked, _) => None,
            (outcome, Some(ty)) => Some(self.proof(ty, outcome, span)),
            (outcome, None) => {
                let binder = Binder { name: "_".into(), ty: self.cx.quote(found) };
                let body = self.scoped(|this| {
                    this.cx.push(binder.name.clone(), found, None);
                    if outcome == Outcome::Equal {
                        Term::var(0)
                    } else {
                        this.cast(Term::var(0), found, expected, span)
                    }
                });
                Some(Rc::new(Term::Lambda(binder, body)))
            }
        })
    }
}
