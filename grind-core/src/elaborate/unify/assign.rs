//! Solving metavariables as comparison meets them.

use super::Unifier;
use crate::calculus::{BinaryOp, Literal, MetaId, Operands, Pending, Primitive, Program, Term, Tm, Universe};
use crate::elaborate::guarantee::Candidate;
use crate::normalize::quote::{self, Escape};
use crate::normalize::{Flexible, MetaSolver, Outcome, Rigid, Val, Value, conversion, inspect, template};

impl<'a> MetaSolver<'a> for Unifier<'_, 'a> {
    fn assign(&mut self, flexible: Flexible<'a>, value: Val<'a>) -> Outcome {
        let id = flexible.id;
        if !self.is_open(id) {
            return Outcome::Blocked;
        }
        if !flexible.arguments.is_empty() {
            return self.solve(&flexible, value);
        }
        let (hint, in_call) = (self.origin(id).hint, self.origin(id).in_call);
        match self.guarantee.candidate(id, value, hint, in_call) {
            Candidate::Taken => self.solve(&flexible, value),
            Candidate::Widened(wider) => self.solve(&flexible, wider).max(Outcome::Consistent),
            Candidate::Fallback => {
                self.origin(id).fallback.get_or_insert(value);
                Outcome::Blocked
            }
        }
    }

    fn meet_unknown(&mut self, value: Val<'a>) -> Outcome {
        let unsolved = inspect::unsolved_in(self.n, value);
        // A missing proof says nothing of the type that it is about.
        let is_proof = !unsolved.is_empty() && matches!(self.n.force(value), Value::Equality { .. });
        let mut outcome = Outcome::Consistent;
        for id in unsolved {
            if self.is_open(id) && self.origin(id).in_call && (is_proof || !self.guarantee.stands_for_type(id)) {
                let unknown = self.unknown_solution(id);
                self.origin(id).fallback.get_or_insert(unknown);
                outcome = Outcome::Blocked;
            } else {
                self.solve_as_unknown(id);
            }
        }
        outcome
    }

    fn assign_universe(&mut self, meta: u32, universe: Universe) -> Outcome {
        self.n.levels.solve(meta, universe);
        Outcome::Equal
    }
}

impl<'a> Unifier<'_, 'a> {
    /// Miller's pattern rule: `?m(x, y) = value` has the one solution `?m = |x, y| value`.
    ///
    /// It is blocked if the arguments are not distinct variables, as in `?m(0) = 0`, which `|x| 0` and `|x| x` both solve.
    /// It fails if `value` mentions a variable that `?m` cannot see, as in `?m() = x`, or `?m` itself, as in
    /// `?m = List(?m)`.
    fn solve(&mut self, flexible: &Flexible<'a>, value: Val<'a>) -> Outcome {
        let n = self.n;
        // What is written may mention a variable that its normal form does not.
        let (solution, outcome) = match quote::invert(n, flexible, value) {
            Err(Escape::Variable | Escape::Cycle) => {
                let (normal, inexact) = n.effects.catch_approximation(|| {
                    quote::try_as_written(n, self.scope.env, value).map(|_| quote::normal(n, self.scope.env, value))
                });
                if normal.as_ref().is_some_and(|normal| needs_proofs(n.program, normal)) {
                    return Outcome::Blocked;
                }
                let normal =
                    normal.map_or_else(|| n.force(value), |normal| n.eval(self.scope.env, n.arena.keep(normal)));
                if Flexible::of(n.unfold_all(normal)).is_some_and(|other| other.id == flexible.id) {
                    return conversion::compare(
                        n,
                        &mut Rigid,
                        n.arena.alloc(Value::Meta(flexible.id, flexible.env)),
                        normal,
                    )
                    .0;
                }
                let normal = if inexact { self.at_exact_type(flexible, normal) } else { normal };
                (quote::invert(n, flexible, normal), if inexact { Outcome::Consistent } else { Outcome::Equal })
            }
            solution => (solution, Outcome::Equal),
        };
        match solution {
            Ok((ref term, _)) if !self.stays_typed(flexible.id, term) => Outcome::Blocked,
            Ok(_) if !self.fits_universe(flexible, value) => Outcome::Inconsistent,
            Ok((term, ground)) => {
                n.solve(flexible.id, self.numeral(&term).map_or(term, Term::nat), ground);
                outcome
            }
            Err(Escape::Undecided) => Outcome::Blocked,
            Err(Escape::Cycle) if inspect::is_blocked(n, n.force(value)) => Outcome::Blocked,
            Err(_) => Outcome::Inconsistent,
        }
    }

    /// An approximate normal form has the approximation of its type, so as a solution it is cast back.
    fn at_exact_type(&self, flexible: &Flexible<'a>, normal: Val<'a>) -> Val<'a> {
        let (n, ty) = (self.n, self.n.metas.get(flexible.id).ty);
        let is_plain = flexible.arguments.is_empty() && flexible.env.scope().is_some();
        let (loose, inexact) = n.effects.catch_approximation(|| {
            quote::try_as_written(n, self.scope.env, ty)
                .filter(|_| is_plain)
                .map(|_| quote::normal(n, self.scope.env, ty))
        });
        loose
            .filter(|_| inexact)
            .map_or(normal, |it| template::delay_cast(n, n.eval(self.scope.env, n.arena.keep(it)), ty, normal))
    }

    /// Solves a metavariable in its own scope, without waiting for a better candidate. False if the value does not fit.
    pub(super) fn commit(&mut self, id: MetaId, value: Val<'a>) -> bool {
        let flexible = Flexible { id, env: self.n.metas.get(id).scope, arguments: Vec::new() };
        let solved = self.is_open(id) && self.solve(&flexible, value) <= Outcome::Consistent;
        self.forget_misplaced();
        solved
    }

    pub fn solve_as_unknown(&mut self, id: MetaId) {
        if self.is_open(id) {
            let unknown = self.unknown_solution(id);
            self.n.solve(id, quote::as_written(self.n, self.n.metas.get(id).scope, unknown), false);
        }
    }

    pub(super) fn unknown_solution(&mut self, id: MetaId) -> Val<'a> {
        let ty = self.n.metas.get(id).ty;
        self.default_level(ty);
        self.n.arena.alloc(Value::Unknown(ty, self.origin(id).span))
    }

    /// Sums of solved numerals, so that the length of a long literal is a numeral and not a chain.
    fn numeral(&self, term: &Tm) -> Option<u64> {
        match &**term {
            Term::Literal(Literal::Nat(number)) => Some(*number),
            Term::Binary { op: BinaryOp::Add, operands: Operands::Known(Primitive::Nat), left, right, .. } => {
                self.numeral(left)?.checked_add(self.numeral(right)?)
            }
            Term::Pending(Pending::Meta { id, .. }) => match **self.n.metas.get(*id).solution?.term {
                Term::Literal(Literal::Nat(number)) => Some(number),
                _ => None,
            },
            _ => None,
        }
    }
}

/// Whether a normal form may be ill typed, since normalizing erases the proofs of goals.
fn needs_proofs(program: &Program, normal: &Term) -> bool {
    let has_where = |ty: &Term| ty.any(&mut |part, _| matches!(part, Term::Subset(..)));
    normal.any(&mut |part, _| match part {
        Term::Global(id) => has_where(&program[*id].ty),
        Term::Construct { id, .. } => program[*id].fields.iter().any(|field| has_where(&field.binder.ty)),
        _ => matches!(part, Term::Decided(_) | Term::Refine(_) | Term::Panic { .. }),
    })
}
