//! Universe levels: of a type, and how two compare.

use super::{Env, Normalizer, Outcome, Solver, Val, Value};
use crate::calculus::{GlobalId, Term, Universe};

impl<'a> Normalizer<'a> {
    /// The universe that a type is in. `None` if that waits for a metavariable, or if it is not a type.
    pub fn sort_of(&self, ty: Val<'a>) -> Option<Universe> {
        let as_universe = |sort| match *self.force(sort) {
            Value::Universe(universe) => Some(self.resolve_universe(universe)),
            Value::Unknown(..) => Some(Universe::AtLeast(0)),
            _ => None,
        };
        self.descend().then_some(())?;
        // Solutions are shared, and looking into each use could take exponential time.
        if let Value::Meta(id, _) = *ty
            && let Some(universe @ Universe::Exact(_)) = as_universe(self.meta(id).ty)
        {
            return Some(universe);
        }
        match *self.force(ty) {
            Value::Universe(universe) => self.above(universe),
            Value::Primitive(_) => Some(Universe::Exact(0)),
            Value::Data(id, _) => Some(self.program[id].universe),
            Value::Equality { ty, .. } => self.sort_of(ty),
            Value::Pi(pi) => {
                let domain = self.domain(pi);
                self.join(self.sort_of(domain)?, self.sort_of(self.instantiate(pi, self.fresh(domain)))?)
            }
            ref neutral => as_universe(self.type_of(neutral)?),
        }
    }

    /// The type of a forced value that is neutral, `?` or ℧.
    fn type_of(&self, value: Val<'a>) -> Option<Val<'a>> {
        let apply = |ty, argument| match *self.force(ty) {
            Value::Pi(pi) => Some(self.instantiate(pi, argument)),
            _ => None,
        };
        let global = |id: GlobalId| self.eval(Env::EMPTY, &self.program[id].ty);
        self.descend().then_some(())?;
        match *value {
            Value::Var(_, ty) | Value::Unknown(ty, _) | Value::Error(ty) => Some(ty),
            Value::Cast { to: ty, .. } | Value::Meet { ty, .. } => Some(ty),
            Value::Meta(id, _) => Some(self.meta(id).ty),
            Value::Opaque(id) => Some(global(id)),
            Value::Call { id, arguments, .. } => arguments.to_vec().into_iter().try_fold(global(id), apply),
            Value::Apply(function, argument) => apply(self.type_of(function)?, argument),
            Value::Match { env, term, .. } => match &**term {
                Term::Match(case) => Some(self.eval(env, &case.result)),
                _ => Some(self.unknown_type()),
            },
            _ => None,
        }
    }

    /// The least level that a universe may have.
    pub fn least_level(&self, universe: Universe) -> u32 {
        match self.resolve_universe(universe) {
            Universe::Exact(level) | Universe::AtLeast(level) => level,
            Universe::Parameter(_) | Universe::Meta(_) => 0,
        }
    }

    /// The universe that holds `universe`. `None` if its level is unsolved.
    pub fn above(&self, universe: Universe) -> Option<Universe> {
        match self.resolve_universe(universe) {
            Universe::Exact(level) => Some(Universe::Exact(level + 1)),
            Universe::Meta(_) => None,
            other => Some(Universe::AtLeast(self.least_level(other) + 1)),
        }
    }

    /// The universe of a function type whose parts are in these two. `None` if a level is unsolved.
    pub fn join(&self, left: Universe, right: Universe) -> Option<Universe> {
        let level = self.least_level(left).max(self.least_level(right));
        match (self.resolve_universe(left), self.resolve_universe(right)) {
            (Universe::Meta(_), _) | (_, Universe::Meta(_)) => None,
            (Universe::Exact(_), Universe::Exact(_)) => Some(Universe::Exact(level)),
            _ => Some(Universe::AtLeast(level)),
        }
    }

    pub fn compare_universes(&self, solver: &mut dyn Solver<'a>, left: Universe, right: Universe) -> Outcome {
        use Universe::{AtLeast, Exact, Meta};
        match (self.resolve_universe(left), self.resolve_universe(right)) {
            (left, right) if left == right => Outcome::Equal,
            (Meta(meta), other) | (other, Meta(meta)) => solver.assign_universe(meta, other),
            (AtLeast(least), Exact(level)) | (Exact(level), AtLeast(least)) if level < least => Outcome::Inconsistent,
            (AtLeast(_), _) | (_, AtLeast(_)) => Outcome::Consistent,
            _ => Outcome::Inconsistent,
        }
    }
}
