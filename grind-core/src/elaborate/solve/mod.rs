//! Metavariables and unification.
//!
//! The gradual guarantee constrains inference: making a program less precise must not make a solution more precise.
//!
//! | a metavariable for | meets a precise value | meets an imprecise value | the expected type says |
//! | --- | --- | --- | --- |
//! | a type | solved | solved, since literals and closures depend on it | a hint, taken at once if it is `?` |
//! | an index | solved | kept as a fallback until its call ends | a hint, taken only if it is precise |
//!
//! A hint is used only where the arguments say nothing, so `head(xs)` as a `Nat` does not cast all of `xs`.

mod constraint;
mod escape;
mod hint;
mod transport;
mod unify;
mod zonk;

use std::rc::Rc;

use constraint::Constraint;
pub use zonk::Zonker;

use super::context::Elaborator;
use super::error::Fault;
use crate::calculus::{MetaId, Name, Pending, Span, Term, Tm, Universe};
use crate::normalize::{Facts, Val, Value};

/// What is still to be inferred or decided.
#[derive(Default)]
pub struct Problems<'a> {
    origins: Vec<Origin<'a>>,
    postponed: Vec<Constraint<'a>>,
    /// Types whose universe could not be told when they became solutions.
    universes: Vec<(Val<'a>, Universe, Span)>,
    /// Set by a unification that failed on a universe, for the error.
    misplaced: Option<(Val<'a>, Universe, Universe)>,
}

/// What a metavariable stands for, and the candidates that were not taken at once.
struct Origin<'a> {
    role: Role,
    span: Span,
    /// What its solution may rely on.
    facts: Facts<'a>,
    hint: Option<Val<'a>>,
    fallback: Option<Val<'a>>,
    /// Its call is under way, so a precise solution may still turn up.
    patient: bool,
}

#[derive(Clone)]
pub enum Role {
    /// The implicit argument with this name.
    Implicit(Name),
    /// A written `_`.
    Hole,
    /// The type of an expression or a closure's parameter.
    Type,
    /// A written argument that is not elaborated yet.
    Argument,
    /// A function that is a cast or the identity, whichever a constraint turns out to need.
    Coercion,
    /// Any other term that waits for a constraint.
    Guard,
}

impl Role {
    /// The error for a metavariable in this role that nothing determines.
    pub fn unsolved(&self) -> Fault {
        let what = match self {
            Self::Implicit(name) => format!("the implicit argument `{name}`"),
            Self::Hole => "this `_`".into(),
            _ => "the type of this".into(),
        };
        Fault::Unsolved { what }
    }
}

/// Where the metavariables and constraints of a call start.
#[derive(Clone, Copy)]
pub struct Mark {
    meta: MetaId,
    constraint: usize,
}

impl<'a> Elaborator<'a> {
    pub fn new_meta(&mut self, role: Role, ty: Val<'a>, span: Span) -> MetaId {
        let reserved = matches!(role, Role::Argument | Role::Coercion | Role::Guard);
        let patient = matches!(role, Role::Implicit(_));
        self.problems.origins.push(Origin { role, span, facts: self.scope.facts, hint: None, fallback: None, patient });
        self.n.new_meta(self.scope.env, ty, self.problems.origins.len() - 1, reserved)
    }

    /// A type that is yet to be inferred, in any universe.
    pub fn new_type(&mut self, span: Span) -> Val<'a> {
        let id = self.new_meta(Role::Type, self.n.universe(self.n.new_universe()), span);
        self.n.meta_value(id)
    }

    pub fn mark(&self) -> Mark {
        Mark { meta: self.n.next_meta(), constraint: self.problems.postponed.len() }
    }

    fn origin(&mut self, id: MetaId) -> &mut Origin<'a> {
        &mut self.problems.origins[self.n.meta(id).origin]
    }

    /// The metavariables from `first` on that unification has still to solve.
    fn open_metas(&self, first: MetaId) -> Vec<MetaId> {
        (first.0..self.n.next_meta().0).map(MetaId).filter(|id| self.is_open(*id)).collect()
    }

    fn is_open(&self, id: MetaId) -> bool {
        let meta = self.n.meta(id);
        meta.solution.is_none() && !meta.reserved
    }

    /// Whether the values of a type are types or type families, or may be.
    pub fn is_kind(&self, mut ty: Val<'a>) -> bool {
        loop {
            match *self.n.force(ty) {
                Value::Pi(pi) => ty = self.n.instantiate(pi, self.n.fresh(self.n.domain(pi))),
                ref other => return matches!(other, Value::Universe(_)),
            }
        }
    }

    /// Whether a metavariable stands for a type rather than an index. One of type `?` may.
    fn stands_for_type(&self, id: MetaId) -> bool {
        let ty = self.n.meta(id).ty;
        self.is_kind(ty) || matches!(self.n.force(ty), Value::Unknown(..))
    }
}

/// A metavariable as a term in its own scope.
pub fn meta_term(id: MetaId) -> Tm {
    Rc::new(Term::Pending(Pending::Meta { id, skip: 0 }))
}
