//! The metacontext: each metavariable's scope, type and solution. Finding solutions is the elaborator's job.

use std::cell::RefCell;

use crate::calculus::{Depth, MetaId, Tm};
use crate::normalize::domain::{Env, Val};

#[derive(Clone, Copy)]
pub(crate) struct Meta<'a> {
    pub scope: Env<'a>,
    pub ty: Val<'a>,
    pub kind: MetaKind,
    /// The elaborator's record of what it stands for. A metavariable that replaces this one shares it.
    pub origin: usize,
    pub solution: Option<Solution<'a>>,
}

/// Who solves a metavariable. Unification leaves all but the first kind alone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum MetaKind {
    /// Unification does.
    Inferred,
    /// It stands for a written argument that is not elaborated yet.
    Argument,
    /// It is a cast or the identity function, whichever a postponed constraint turns out to need.
    Coercion,
    /// It is any other term that waits for a postponed constraint.
    Guard,
    /// It is the proof of a goal that waits. Nothing waits for it, since proofs are irrelevant.
    Goal,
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

    /// Whether unification has still to solve it.
    pub fn is_open(&self) -> bool {
        self.solution.is_none() && self.kind == MetaKind::Inferred
    }
}

#[derive(Default)]
pub(crate) struct Metas<'a>(RefCell<Vec<Meta<'a>>>);

impl<'a> Metas<'a> {
    pub fn get(&self, id: MetaId) -> Meta<'a> {
        self.0.borrow()[id.0]
    }

    /// The id that the next metavariable will get.
    pub fn next_id(&self) -> MetaId {
        MetaId(self.0.borrow().len())
    }

    pub fn add(&self, meta: Meta<'a>) -> MetaId {
        let id = self.next_id();
        self.0.borrow_mut().push(meta);
        id
    }

    pub(in crate::normalize) fn solve(&self, id: MetaId, solution: Solution<'a>) {
        self.0.borrow_mut()[id.0].solution = Some(solution);
    }
}
