//! Type checking: from the surface tree to the cast calculus.
//!
//! | folder | job |
//! | --- | --- |
//! | `items` | what names mean, the order of items, their declarations, positivity and termination |
//! | `terms` | bidirectional elaboration of expressions |
//! | `patterns` | case trees, coverage, and what a branch learns |
//! | `solve` | metavariables, unification, and turning the result into finished terms |
//!
//! They share the state in `context`, and fail with the enum in `error`, which `report` puts into words.

mod context;
mod describe;
mod error;
mod items;
mod patterns;
mod report;
mod solve;
mod terms;

use crate::calculus::{Program, Span};
use crate::syntax::Diagnostic;
use crate::syntax::tree::Module;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Whether to describe every `?` and cast, in [`Checked::obligations`].
    pub obligations: Detail,
}

/// How much to say of each [`Obligation`]. Printing types is most of the work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Detail {
    /// List none.
    #[default]
    None,
    /// No scopes, and types for only the first [`Detail::BRIEF`] of each item.
    Brief,
    /// Everything.
    Full,
}

impl Detail {
    pub const BRIEF: usize = 12;
}

#[derive(Debug, Default)]
pub struct Checked {
    /// Whole even if there are errors, with the broken items marked; then it must not be run.
    pub program: Program,
    /// In source order.
    pub errors: Vec<Diagnostic>,
    /// In source order, the prelude's included.
    pub obligations: Vec<Obligation>,
}

/// Something that is left to run time.
#[derive(Clone, Debug)]
pub struct Obligation {
    pub kind: ObligationKind,
    /// The span of the term that checks it.
    pub span: Span,
    /// Where the name of the item that holds it is written.
    pub item: Span,
    /// It is inside a type, so it runs only if a check needs that type.
    pub in_type: bool,
    /// The type that is wanted.
    pub goal: String,
    /// The variables in scope, outermost first, each with its type and what branches have learnt of it.
    pub scope: Vec<(String, String)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ObligationKind {
    /// A written `?`.
    Unknown,
    /// A `refl` whose sides are only consistent.
    Refl,
    /// A cast from this type to the goal.
    Cast { from: String },
    /// A `match` without branches for these patterns.
    MissingBranches(Vec<String>),
    /// Recursion that is not proved to end.
    Termination,
    /// The claim that an `extern` function has the goal type.
    Extern,
}

/// Checks loaded modules: the prelude first, each import before its importers, and the root last.
///
/// Call it inside [`crate::stack::on_large_stack`].
pub fn check(modules: &[Module], options: Options) -> Checked {
    items::Session::new(modules, options).check()
}
