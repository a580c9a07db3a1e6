//! Solving metavariables as comparison meets them.

use crate::calculus::{BinaryOp, Literal, MetaId, Operands, Pending, Primitive, Span, Term, Tm, Universe};
use crate::elaborate::context::Elaborator;
use crate::normalize::{Escape, Flexible, Outcome, Rigid, Solver, Val, Value};

impl<'a> Solver<'a> for Elaborator<'a> {
    fn assign(&mut self, flexible: Flexible<'a>, value: Val<'a>) -> Outcome {
        let (n, id) = (self.n, flexible.id);
        if !self.is_open(id) {
            return Outcome::Blocked;
        }
        if n.gradual && flexible.arguments.is_empty() {
            if !self.stands_for_type(id) {
                if self.origin(id).patient && n.holds_unknown(value) {
                    self.origin(id).fallback.get_or_insert(value);
                    return Outcome::Blocked;
                }
            } else if let Some(wider) = self.origin(id).hint.and_then(|hint| self.widen(value, hint)) {
                return self.solve(&flexible, wider).max(Outcome::Consistent);
            }
        }
        self.solve(&flexible, value)
    }

    fn give_up(&mut self, value: Val<'a>) -> Outcome {
        let unsolved = self.n.unsolved_in(value);
        // A missing proof says nothing of the type that it is about.
        let is_proof = !unsolved.is_empty() && matches!(self.n.force(value), Value::Equality { .. });
        let mut outcome = Outcome::Consistent;
        for id in unsolved {
            if self.is_open(id) && self.origin(id).patient && (is_proof || !self.stands_for_type(id)) {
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
        self.n.solve_universe(meta, universe);
        Outcome::Equal
    }
}

impl<'a> Elaborator<'a> {
    fn solve(&mut self, flexible: &Flexible<'a>, value: Val<'a>) -> Outcome {
        let n = self.n;
        // What is written may mention a variable that its normal form does not.
        let (solution, outcome) = match n.invert(flexible, value) {
            Err(Escape::Variable | Escape::Cycle) => {
                let (normal, inexact) =
                    n.watch(|| n.try_quote(self.scope.env, value).map(|_| n.normalize(self.scope.env, value)));
                let normal = normal.map_or_else(|| n.force(value), |normal| self.eval(&normal));
                if n.flexible(n.peel(normal)).is_some_and(|other| other.id == flexible.id) {
                    return n.compare(&mut Rigid, n.alloc(Value::Meta(flexible.id, flexible.env)), normal).0;
                }
                (n.invert(flexible, normal), if inexact { Outcome::Consistent } else { Outcome::Equal })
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
            Err(Escape::Cycle) if n.is_blocked(n.force(value)) => Outcome::Blocked,
            Err(_) => Outcome::Inconsistent,
        }
    }

    /// Solves a metavariable in its own scope, with no regard for patience. False if the value does not fit.
    pub(super) fn commit(&mut self, id: MetaId, value: Val<'a>) -> bool {
        let flexible = Flexible { id, env: self.n.meta(id).scope, arguments: Vec::new() };
        let solved = self.is_open(id) && self.solve(&flexible, value) <= Outcome::Consistent;
        self.problems.misplaced = None;
        solved
    }

    pub fn solve_as_unknown(&mut self, id: MetaId) {
        if self.is_open(id) {
            let unknown = self.unknown_solution(id);
            self.n.solve(id, self.n.quote(self.n.meta(id).scope, unknown), false);
        }
    }

    pub(super) fn unknown_solution(&mut self, id: MetaId) -> Val<'a> {
        let ty = self.n.meta(id).ty;
        self.default_level(ty);
        self.n.alloc(Value::Unknown(ty, self.origin(id).span))
    }

    /// If `ty` is a universe whose level nothing has asked for, gives it the level of an unconstrained `?`.
    pub fn default_level(&self, ty: Val<'a>) {
        if let Value::Universe(universe) = *self.n.peel(ty)
            && let Universe::Meta(meta) = self.n.resolve_universe(universe)
        {
            self.n.solve_universe(meta, Universe::AtLeast(0));
        }
    }

    /// Comparison does not look at sorts, so this is what keeps `Type` from being inferred for an `A: Type`.
    fn fits_universe(&mut self, flexible: &Flexible<'a>, value: Val<'a>) -> bool {
        let n = self.n;
        let ty = flexible.arguments.iter().fold(n.meta(flexible.id).ty, |ty, argument| match *n.force(ty) {
            Value::Pi(pi) => n.instantiate(pi, argument),
            _ => ty,
        });
        let Value::Universe(expected) = *n.force(ty) else { return true };
        let span = self.origin(flexible.id).span;
        let Some(found) = n.watch(|| n.sort_of(value)).0 else {
            self.problems.universes.push((value, expected, span));
            return true;
        };
        let fits = n.compare_universes(self, found, expected) != Outcome::Inconsistent;
        if !fits {
            self.problems.misplaced = Some((value, found, expected));
        }
        fits
    }

    /// Sums of solved numerals, so that the length of a long literal is a numeral and not a chain.
    fn numeral(&self, term: &Tm) -> Option<u64> {
        match &**term {
            Term::Literal(Literal::Nat(number)) => Some(*number),
            Term::Binary { op: BinaryOp::Add, operands: Operands::Known(Primitive::Nat), left, right, .. } => {
                self.numeral(left)?.checked_add(self.numeral(right)?)
            }
            Term::Pending(Pending::Meta { id, .. }) => match **self.n.meta(*id).solution?.term {
                Term::Literal(Literal::Nat(number)) => Some(number),
                _ => None,
            },
            _ => None,
        }
    }

    /// A type that is as imprecise as both `ty` and an imprecise hint, if `ty` is not that already.
    fn widen(&self, ty: Val<'a>, hint: Val<'a>) -> Option<Val<'a>> {
        let n = self.n;
        let wider = (n.holds_unknown(hint) && n.compare(&mut Rigid, ty, hint).0 == Outcome::Consistent)
            .then(|| n.watch(|| self.upper_bound(ty, hint)).0)?;
        (!n.same(wider, ty)).then_some(wider)
    }

    fn upper_bound(&self, left: Val<'a>, right: Val<'a>) -> Val<'a> {
        let n = self.n;
        match (n.force(left), n.force(right)) {
            (Value::Unknown(..), _) => left,
            (Value::Data(id, a), Value::Data(_, b)) if n.descend() => {
                let arguments: Vec<_> = a.iter().zip(*b).map(|(a, b)| self.upper_bound(a, b)).collect();
                n.alloc(Value::Data(*id, n.slice(arguments)))
            }
            (_, Value::Unknown(..)) => right,
            _ if n.holds_unknown(left) => left,
            _ => right,
        }
    }

    /// The universe of a type that cannot be told before everything is solved.
    pub fn sort_later(&mut self, ty: &Tm, span: Span) -> Universe {
        let universe = self.n.new_universe();
        self.problems.universes.push((self.eval(ty), universe, span));
        universe
    }
}
