//! Constraints between two values, and the casts that they leave. One that is blocked waits behind a guard: a
//! metavariable that becomes the cast, or nothing, once the answer is known.

use std::rc::Rc;

use super::{Role, meta_term};
use crate::calculus::{Binder, MetaId, Span, Term, Tm, Universe};
use crate::elaborate::ObligationKind;
use crate::elaborate::context::{Elaborator, Scope};
use crate::elaborate::error::{Error, Fault, Result};
use crate::normalize::{Outcome, Val};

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

type Continuation<'a> = Box<dyn FnOnce(&mut Elaborator<'a>) -> Result<Tm> + 'a>;

#[derive(Clone, Copy)]
struct Claim<'a> {
    found: Val<'a>,
    expected: Val<'a>,
    /// For the two sides of a `refl`, its type. Otherwise they are a term's type and the one that it should have.
    equality: Option<Val<'a>>,
    span: Span,
}

impl<'a> Elaborator<'a> {
    /// EConv and EConsistent: `term`, of type `found`, as a term of type `expected`.
    pub fn coerce(&mut self, term: Tm, found: Val<'a>, expected: Val<'a>, span: Span) -> Result<Tm> {
        let claim = Claim { found, expected, equality: None, span };
        Ok(match self.decide(claim)? {
            Outcome::Equal => term,
            Outcome::Consistent => self.cast(term, found, expected, span),
            _ => {
                Term::apply(self.postpone(Problem::Claim(claim), self.n.arrow(found, expected), span), vec![term], span)
            }
        })
    }

    /// ERefl: a proof of `ty`, which is `left === right`.
    pub fn reflexivity(&mut self, ty: Val<'a>, left: Val<'a>, right: Val<'a>, span: Span) -> Result<Tm> {
        let claim = Claim { found: left, expected: right, equality: Some(ty), span };
        Ok(match self.decide(claim)? {
            Outcome::Blocked => self.postpone(Problem::Claim(claim), ty, span),
            outcome => self.proof(ty, outcome, span),
        })
    }

    pub fn cast(&mut self, term: Tm, from: Val<'a>, to: Val<'a>, span: Span) -> Tm {
        self.note(ObligationKind::Cast { from: String::new() }, span, to, Some(from));
        Rc::new(Term::Cast { from: self.quote(from), to: self.quote(to), term, span })
    }

    fn proof(&mut self, ty: Val<'a>, outcome: Outcome, span: Span) -> Tm {
        if outcome == Outcome::Equal {
            return Rc::new(Term::Refl { ty: self.quote(ty), evidence: None });
        }
        self.note(ObligationKind::Refl, span, ty, None);
        Rc::new(Term::Unknown { ty: self.quote(ty), span })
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
        let guard = self.new_meta(if is_coercion { Role::Coercion } else { Role::Guard }, ty, span);
        self.problems.postponed.push(Constraint { scope: self.scope.clone(), problem, guard });
        meta_term(guard)
    }

    /// Never `Inconsistent`: that is the error.
    fn decide(&mut self, claim: Claim<'a>) -> Result<Outcome> {
        let Claim { found, expected, .. } = claim;
        let n = self.n;
        let (mut outcome, conflict) = n.compare(self, found, expected);
        if outcome == Outcome::Inconsistent
            && let Some((loosened, _)) = self.loosely(|this| n.compare(this, found, expected))
        {
            outcome = loosened.max(Outcome::Consistent);
        }
        // Proved code must hold no cast, whatever comparison says.
        if outcome == Outcome::Consistent && !n.gradual {
            outcome = Outcome::Inconsistent;
        }
        if outcome == Outcome::Inconsistent || n.holds_error(found) || n.holds_error(expected) {
            return Err(self.refute(claim, conflict));
        }
        self.problems.misplaced = None;
        Ok(outcome)
    }

    fn refute(&mut self, claim: Claim<'a>, conflict: Option<(Val<'a>, Val<'a>)>) -> Box<Error> {
        if let Some((ty, found, expected)) = self.problems.misplaced.take() {
            return self.wrong_universe(ty, found, expected).at(claim.span);
        }
        let comparison = self.describe(claim.found, claim.expected, conflict);
        if claim.equality.is_some() { Fault::NotEqual(comparison) } else { Fault::Mismatch(comparison) }.at(claim.span)
    }

    fn wrong_universe(&self, ty: Val<'a>, found: Universe, expected: Universe) -> Fault {
        Fault::WrongUniverse {
            ty: self.show(ty),
            found: self.n.least_level(found),
            expected: self.n.least_level(expected),
        }
    }

    /// Takes up the constraints from `first` on, until none of them moves.
    pub(super) fn retry(&mut self, first: usize) -> Result<()> {
        while self.problems.postponed.len() > first {
            let before = self.n.last_solved();
            for constraint in self.problems.postponed.split_off(first) {
                self.within(&constraint.scope.clone(), |this| this.resume(constraint))?;
            }
            if self.n.last_solved() == before {
                break;
            }
        }
        Ok(())
    }

    fn resume(&mut self, constraint: Constraint<'a>) -> Result<()> {
        let solution = match constraint.problem {
            Problem::Claim(claim) => self.settle_claim(claim)?,
            Problem::Elaborate(needed, _) if self.n.is_blocked(self.n.force(needed)) => None,
            Problem::Elaborate(_, elaborate) => {
                return elaborate(self).map(|term| self.n.solve(constraint.guard, term, false));
            }
        };
        match solution {
            Some(solution) => self.n.solve(constraint.guard, solution, false),
            None => self.problems.postponed.push(constraint),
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
                let binder = Binder { name: "_".into(), ty: self.quote(found) };
                let body = self.scoped(|this| {
                    this.push(binder.name.clone(), found, None);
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

    /// Solves all that is left at the end of an item, or fails.
    pub fn finish(&mut self) -> Result<()> {
        self.retry(0)?;
        for id in self.open_metas(MetaId(0)) {
            self.origin(id).patient = false;
            if self.settle(id) {
                self.retry(0)?;
            }
        }
        if self.n.gradual {
            // Any `?` may stand where the solution would have come from.
            self.open_metas(MetaId(0)).into_iter().for_each(|id| self.solve_as_unknown(id));
            self.retry(0)?;
        }
        if let Some(id) = self.open_metas(MetaId(0)).into_iter().max_by_key(|id| self.blame(*id)) {
            let origin = self.origin(id);
            return Err(origin.role.unsolved().at(origin.span));
        }
        self.check_universes()?;
        self.retry(0)?;
        let Some(stuck) = std::mem::take(&mut self.problems.postponed).into_iter().next() else { return Ok(()) };
        Err(match stuck.problem {
            Problem::Claim(claim) => self.within(&stuck.scope, |this| this.refute(claim, None)),
            Problem::Elaborate(..) => {
                Fault::Unsolved { what: "the type of this".into() }.at(self.origin(stuck.guard).span)
            }
        })
    }

    /// Which unsolved metavariable to report: the first that the user can supply.
    fn blame(&self, id: MetaId) -> (bool, std::cmp::Reverse<usize>) {
        (!matches!(self.problems.origins[self.n.meta(id).origin].role, Role::Type), std::cmp::Reverse(id.0))
    }

    fn check_universes(&mut self) -> Result<()> {
        let n = self.n;
        let mut waiting = std::mem::take(&mut self.problems.universes);
        let mut defaulted = false;
        while !waiting.is_empty() {
            let count = waiting.len();
            for (ty, expected, span) in std::mem::take(&mut waiting) {
                match n.sort_of(ty) {
                    Some(found) if n.compare_universes(self, found, expected) == Outcome::Inconsistent => {
                        return Err(self.wrong_universe(ty, found, expected).at(span));
                    }
                    Some(_) => {}
                    None if defaulted => return Err(Fault::Unsolved { what: "the universe of this".into() }.at(span)),
                    None => waiting.push((ty, expected, span)),
                }
            }
            if waiting.len() == count {
                n.default_universes();
                defaulted = true;
            }
        }
        n.default_universes();
        Ok(())
    }
}
