//! Metavariables as evaluation sees them: a scope, a type and perhaps a solution. Solving is the elaborator's job.

use std::rc::Rc;

use super::{Env, Normalizer, Val, Value};
use crate::calculus::{Depth, MetaId, Pending, Term, Tm, Universe};

#[derive(Clone, Copy)]
pub(crate) struct Meta<'a> {
    pub scope: Env<'a>,
    pub ty: Val<'a>,
    /// The elaborator's record of what it stands for. A metavariable that replaces this one shares it.
    pub origin: usize,
    /// It stands for a term that the elaborator will supply, so unification must leave it alone.
    pub reserved: bool,
    pub solution: Option<Solution<'a>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Solution<'a> {
    /// In the metavariable's scope.
    pub term: &'a Tm,
    pub value: Val<'a>,
    /// No unsolved metavariable is within reach, so searches for one can skip it.
    pub ground: bool,
}

impl Meta<'_> {
    pub fn depth(&self) -> Depth {
        self.scope.scope().expect("metavariables are made in scopes")
    }
}

impl<'a> Normalizer<'a> {
    pub fn meta(&self, id: MetaId) -> Meta<'a> {
        self.metas.borrow()[id.0]
    }

    /// The id that the next metavariable will get.
    pub fn next_meta(&self) -> MetaId {
        MetaId(self.metas.borrow().len())
    }

    pub fn new_meta(&self, scope: Env<'a>, ty: Val<'a>, origin: usize, reserved: bool) -> MetaId {
        let id = self.next_meta();
        self.metas.borrow_mut().push(Meta { scope, ty, origin, reserved, solution: None });
        id
    }

    /// A metavariable as a value in its own scope.
    pub fn meta_value(&self, id: MetaId) -> Val<'a> {
        self.alloc(Value::Meta(id, self.meta(id).scope))
    }

    pub fn solve(&self, id: MetaId, term: Tm, ground: bool) {
        self.store(id, term, ground);
        self.tick(&self.last_solved);
    }

    /// A new metavariable that is solved from the start, so nothing was waiting for it.
    pub(super) fn copy_meta(&self, of: Meta<'a>, scope: Env<'a>, term: Tm, ground: bool) -> MetaId {
        let copy = self.new_meta(scope, of.ty, of.origin, true);
        self.store(copy, term, ground);
        copy
    }

    fn store(&self, id: MetaId, term: Tm, ground: bool) {
        let term = self.keep(term);
        let value = self.eval(self.meta(id).scope, term);
        self.metas.borrow_mut()[id.0].solution = Some(Solution { term, value, ground });
    }

    /// When a metavariable was last solved, to tell whether anything has moved since.
    pub fn last_solved(&self) -> u32 {
        self.last_solved.get()
    }

    /// A value without the metavariables that only stand for another, so that solutions do not form chains.
    pub fn shortcut(&self, mut value: Val<'a>) -> Val<'a> {
        while let Value::Meta(id, env) = *value
            && let Some(next @ (Value::Meta(..) | Value::Var(..) | Value::Local(..) | Value::Primitive(_))) =
                self.solution(id, env)
        {
            value = next;
        }
        value
    }

    pub(super) fn solution(&self, id: MetaId, env: Env<'a>) -> Option<Val<'a>> {
        let meta = self.meta(id);
        meta.solution.map(|solution| if env.is(meta.scope) { solution.value } else { self.eval(env, solution.term) })
    }

    /// Replaces an unsolved metavariable by one in the outer scope `scope`.
    pub(super) fn prune(&self, id: MetaId, scope: Env<'a>) -> MetaId {
        let meta = self.meta(id);
        let pruned = self.new_meta(scope, meta.ty, meta.origin, false);
        let skip = meta.depth().0 - self.meta(pruned).depth().0;
        self.solve(id, Rc::new(Term::Pending(Pending::Meta { id: pruned, skip })), false);
        pruned
    }

    pub fn new_universe(&self) -> Universe {
        let mut universes = self.universes.borrow_mut();
        universes.push(None);
        Universe::Meta(u32::try_from(universes.len() - 1).expect("each costs a step"))
    }

    pub fn solve_universe(&self, meta: u32, universe: Universe) {
        self.universes.borrow_mut()[meta as usize] = Some(universe);
    }

    /// Gives every unsolved level its default.
    pub fn default_universes(&self) {
        let default = if self.gradual { Universe::AtLeast(0) } else { Universe::Exact(0) };
        self.universes.borrow_mut().iter_mut().for_each(|solution| _ = solution.get_or_insert(default));
    }

    /// Follows solutions.
    pub fn resolve_universe(&self, mut universe: Universe) -> Universe {
        while let Universe::Meta(meta) = universe
            && let Some(solution) = self.universes.borrow()[meta as usize]
        {
            universe = solution;
        }
        universe
    }
}
