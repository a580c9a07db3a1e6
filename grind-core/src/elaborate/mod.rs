//! Type checking: from the surface tree to the cast calculus.
//!
//! Each part uses only those above it.
//!
//! | part | its type | job |
//! | --- | --- | --- |
//! | `error` | `Fault` | what can be wrong, and its wording |
//! | `resolve` | `Names`, `Uses` | what names mean and what items mention, before anything is checked |
//! | `context` | `Context` | the variables in scope |
//! | `projection` | | a struct's field as a term |
//! | `sharpen` | `Planner` | which arguments later ones have as indices |
//! | `lookup` | `Lookup` | what a name has been elaborated to |
//! | `finish` | `Zonker` | from terms with metavariables to the cast calculus proper |
//! | `describe` | `Printer`, `Obligations` | values as text |
//! | `goals` | `Prover` | the facts of a scope, and proofs by arithmetic from them |
//! | `guarantee` | `Guarantee` | the rules that the static gradual guarantee needs |
//! | `unify` | `Unifier` | solving metavariables |
//! | `solve` | `Solver` | constraints between types, postponed or turned into casts |
//! | `patterns` | `MatchCompiler` | case trees, coverage, and what a branch learns |
//! | `terms` | `Elaborator` | bidirectional elaboration of expressions |
//! | `items` | `Checker` | declarations, in order, with positivity and termination |

mod context;
mod describe;
mod error;
mod finish;
mod goals;
mod guarantee;
mod items;
mod lookup;
mod patterns;
mod projection;
mod resolve;
mod sharpen;
mod solve;
mod terms;
mod unify;

pub use describe::{Detail, Obligation, ObligationKind};

use crate::calculus::Program;
use crate::syntax::Diagnostic;
use crate::syntax::tree::Module;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Whether to describe every `?` and cast, in [`Checked::obligations`].
    pub obligations: Detail,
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

/// Checks loaded modules: the prelude first, each import before its importers, and the root last.
///
/// Call it inside [`crate::stack::on_large_stack`].
pub fn check(modules: &[Module], options: Options) -> Checked {
    items::certify(modules, items::Checker::new(modules, options).check())
}
