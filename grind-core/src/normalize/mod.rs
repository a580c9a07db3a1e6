//! Approximate normalization, by lazy evaluation into an arena.
//!
//! Checking needs two things of a type: its approximate normal form, to compare it, and its exact meaning, to put in
//! a cast. A thunk has both. Forcing it gives the approximation; quoting it gives back the term that was written, with
//! its variables substituted and nothing reduced.
//!
//! | folder | job | may use |
//! | --- | --- | --- |
//! | `domain` | values, environments, facts about variables, and the arena | |
//! | `state` | the budget, the log of effects, metavariables and levels | `domain` |
//! | `eval` | weak head reduction, with the gradual rules | `domain`, `state` |
//! | `inspect` | what a value holds, and what universe a type is in | `domain`, `state`, the evaluator |
//! | `conversion` | conversion and consistency, in one pass | `domain`, the evaluator, `inspect` |
//! | `quote` | back to terms: as written, or normalized | `domain`, `state`, the evaluator, `inspect` |
//!
//! Reduction also asks five questions of `inspect` and `conversion`, because the calculus does: a meet, a cast and a
//! sum each depend on whether two values are the same, or imprecise.

pub(crate) mod conversion;
mod domain;
mod eval;
pub(crate) mod inspect;
pub(crate) mod quote;
mod state;

pub(crate) use conversion::{MetaSolver, Outcome, Rigid};
pub(crate) use domain::{Arena, Closure, Env, Facts, Flexible, Former, Sum, Val, Value};
pub(crate) use eval::cast::{data_germ, equality_germ};
pub(crate) use eval::construct::true_indices;
pub(crate) use eval::{Evaluator, Precision, polynomial, template};
pub use state::Exhausted;
pub(crate) use state::{Budget, Meta, MetaKind};

use crate::calculus::{Binder, Program, Tm};

/// How many steps checking one item may take, unless `#![check_steps(N)]` says otherwise.
pub const DEFAULT_STEPS: u64 = 25_000_000;

/// How two terms relate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Agreement {
    /// They are convertible without any approximation.
    Equal,
    /// They might be equal, given their imprecision.
    Consistent,
    /// They cannot be equal.
    Inconsistent,
}

/// The approximate normal form of a closed term.
pub fn normal_form(program: &Program, term: &Tm) -> Result<Tm, Exhausted> {
    let arena = Arena::default();
    let n = Evaluator::new(program, &arena, DEFAULT_STEPS, Precision::Gradual);
    let normal = quote::normal(&n, Env::EMPTY, n.eval(Env::EMPTY, term));
    n.budget.exhausted().map_or(Ok(normal), Err)
}

/// Compares two closed terms of one type.
pub fn compare(program: &Program, left: &Tm, right: &Tm) -> Result<Agreement, Exhausted> {
    let arena = Arena::default();
    let n = Evaluator::new(program, &arena, DEFAULT_STEPS, Precision::Gradual);
    let (left, right) = (n.eval(Env::EMPTY, left), n.eval(Env::EMPTY, right));
    let agreement = match conversion::compare(&n, &mut Rigid, left, right).0 {
        _ if inspect::holds_error(&n, left) || inspect::holds_error(&n, right) => Agreement::Inconsistent,
        Outcome::Equal => Agreement::Equal,
        Outcome::Consistent => Agreement::Consistent,
        Outcome::Blocked | Outcome::Inconsistent => Agreement::Inconsistent,
    };
    n.budget.exhausted().map_or(Ok(agreement), Err)
}

/// A type with its formers showing, also in domains, codomains and parameters. Indices stay as they were written, and
/// so does a part whose former checking cannot know exactly.
pub fn expose(program: &Program, scope: &[Binder], ty: &Tm) -> Tm {
    exposed::<false>(program, scope, ty)
}

/// [`expose`], which gives the base of a subset, with the subset kept around that.
pub(crate) fn expose_subsets(program: &Program, scope: &[Binder], ty: &Tm) -> Tm {
    exposed::<true>(program, scope, ty)
}

fn exposed<const SUBSETS: bool>(program: &Program, scope: &[Binder], ty: &Tm) -> Tm {
    let arena = Arena::default();
    let n = Evaluator::new(program, &arena, DEFAULT_STEPS, Precision::Gradual);
    let env = scope.iter().fold(Env::EMPTY, |env, binder| n.arena.bind(env, n.eval(env, &binder.ty)));
    let exposed = quote::formers::<SUBSETS>(&n, env, n.eval(env, ty));
    if n.budget.exhausted().is_some() { ty.clone() } else { exposed }
}
