//! Constraints that have to wait. Each is behind a guard: a metavariable that becomes its term once the answer is known.

use super::{Coercion, Solver};
use crate::calculus::{MetaId, Span, Term, Tm};
use crate::elaborate::context::{Scope, Scoped};
use crate::elaborate::error::{Error, Result};
use crate::elaborate::unify::Role;
use crate::normalize::{MetaKind, Val, inspect};

pub struct Constraint<'a> {
    scope: Scope<'a>,
    problem: Problem<'a>,
    guard: MetaId,
}

pub(super) enum Problem<'a> {
    /// The guard is the function that coerces this value.
    Coerce(Val<'a>, Coercion<'a>),
    /// The guard is a `refl` of this type, whose sides are these.
    Reflexivity(Val<'a>, [Val<'a>; 2], Span),
    /// A term can be elaborated once this type's former is known.
    Elaborate(Val<'a>, Continuation<'a>),
}

type Continuation<'a> = Box<dyn FnOnce(&mut Solver<'a>) -> Result<Tm> + 'a>;

impl<'a> Solver<'a> {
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

    pub(super) fn postpone(&mut self, problem: Problem<'a>, ty: Val<'a>, span: Span) -> Tm {
        let kind = if let Problem::Coerce(..) = problem { MetaKind::Coercion } else { MetaKind::Guard };
        let guard = self.unifier().new_meta(Role::Reserved(kind), ty, span);
        self.postponed.push(Constraint { scope: self.cx.scope().clone(), problem, guard });
        Term::meta(guard)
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
        Some(self.within(&stuck.scope, |this| match stuck.problem {
            Problem::Coerce(_, coercion) => this.mismatch(coercion, None),
            Problem::Reflexivity(ty, sides, span) => this.not_equal(ty, sides, None, span),
            Problem::Elaborate(..) => this.unifier().unsolved(stuck.guard),
        }))
    }

    fn resume(&mut self, constraint: Constraint<'a>) -> Result<()> {
        let solution = match constraint.problem {
            Problem::Coerce(value, coercion) => self.coercion_function(value, coercion)?,
            Problem::Reflexivity(ty, sides, span) => self.try_reflexivity(ty, sides, span)?,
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
}
