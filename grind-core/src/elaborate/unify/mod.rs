//! Metavariables, and solving them as comparison meets them.
//!
//! What the expected type says of one is only a *hint*, used where the arguments say nothing, so `head(xs)` as a `Nat`
//! does not cast all of `xs`.

mod assign;
mod escape;
mod hint;
mod universe;

use std::cmp::Reverse;

use super::context::Scope;
use super::error::{Error, Fault};
use super::guarantee::Guarantee;
use crate::calculus::{MetaId, Name, Span};
use crate::normalize::{Evaluator, Facts, Meta, MetaKind, Val};

/// What is known of an item's metavariables, beside their solutions.
#[derive(Default)]
pub struct Inference<'a> {
    origins: Vec<Origin<'a>>,
    /// Types whose universe could not be told when they became solutions.
    unsorted: Vec<universe::Sorting<'a>>,
    /// Set by a unification that failed on a universe, for the error.
    misplaced: Option<universe::Misplaced<'a>>,
}

/// What a metavariable stands for, and the candidates that were not taken at once.
struct Origin<'a> {
    role: Role,
    span: Span,
    /// What its solution may rely on.
    facts: Facts<'a>,
    /// How many conditions it may.
    conditions: usize,
    hint: Option<Val<'a>>,
    fallback: Option<Val<'a>>,
    /// Its call is under way, so a precise solution may still turn up.
    in_call: bool,
}

#[derive(Clone)]
pub enum Role {
    /// The implicit argument with this name.
    Implicit(Name),
    /// A written `_`.
    Hole,
    /// The type of an expression or a closure's parameter.
    Type,
    /// A term that the elaborator will supply.
    Reserved(MetaKind),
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

/// Unification in one scope. It can neither bind a variable nor elaborate a term.
pub struct Unifier<'u, 'a> {
    n: &'a Evaluator<'a>,
    guarantee: Guarantee<'a>,
    scope: &'u Scope<'a>,
    state: &'u mut Inference<'a>,
}

impl<'u, 'a> Unifier<'u, 'a> {
    pub fn new(
        n: &'a Evaluator<'a>,
        guarantee: Guarantee<'a>,
        scope: &'u Scope<'a>,
        state: &'u mut Inference<'a>,
    ) -> Self {
        Self { n, guarantee, scope, state }
    }

    pub fn new_meta(&mut self, role: Role, ty: Val<'a>, span: Span) -> MetaId {
        let kind = if let Role::Reserved(kind) = role { kind } else { MetaKind::Inferred };
        let (in_call, origin) = (matches!(role, Role::Implicit(_)), self.state.origins.len());
        self.state.origins.push(Origin {
            role,
            span,
            facts: self.scope.facts,
            conditions: self.scope.condition_count(),
            hint: None,
            fallback: None,
            in_call,
        });
        self.n.metas.add(Meta { scope: self.scope.env, ty, kind, origin, solution: None })
    }

    /// A type that is yet to be inferred, in any universe.
    pub fn new_type(&mut self, span: Span) -> Val<'a> {
        let id = self.new_meta(Role::Type, self.n.arena.universe(self.n.levels.fresh()), span);
        self.n.meta_value(id)
    }

    /// The metavariables from `first` on that unification has still to solve.
    pub fn open_metas(&self, first: MetaId) -> Vec<MetaId> {
        (first.0..self.n.metas.next_id().0).map(MetaId).filter(|id| self.is_open(*id)).collect()
    }

    /// The error for the first unsolved metavariable that the user can supply, or else for the first of all.
    pub fn first_unsolved(&mut self) -> Option<Box<Error>> {
        let open = self.open_metas(MetaId(0)).into_iter();
        let id = open.max_by_key(|id| (!matches!(self.origin(*id).role, Role::Type), Reverse(id.0)))?;
        Some(self.unsolved(id))
    }

    /// What the expected type has suggested for a metavariable.
    pub fn hint(&mut self, id: MetaId) -> Option<Val<'a>> {
        self.origin(id).hint
    }

    pub fn unsolved(&mut self, id: MetaId) -> Box<Error> {
        let origin = self.origin(id);
        origin.role.unsolved().at(origin.span)
    }

    fn origin(&mut self, id: MetaId) -> &mut Origin<'a> {
        &mut self.state.origins[self.n.metas.get(id).origin]
    }

    fn is_open(&self, id: MetaId) -> bool {
        self.n.metas.get(id).is_open()
    }
}
