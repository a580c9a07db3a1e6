//! The rule for a generic signature: a `?` in it may stand where one of its implicits stood.
//!
//! So the call is inferred as if that were so. An implicit that nothing else determines is `?`, and an implicit type is
//! `?` as soon as something imprecise meets a `?` that stands for a type.
//!
//! The signature is normalized, with its parameters abstract, so an alias hides nothing. Every `?` that is met on the
//! way counts, also one that reduction drops or that stands in a stuck match: other arguments may keep it.

use std::ptr;

use rustc_hash::FxHashSet;

use super::Guarantee;
use crate::calculus::{Index, Term, Tm};
use crate::normalize::{Closure, Env, Evaluator, Val, Value, inspect};

/// How many steps it is worth to normalize one declared type.
const STEPS: u64 = 20_000;

/// What the `?`s in a declared type may stand for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Hidden {
    /// There are none.
    Nothing,
    /// Only indices.
    Index,
    /// Types too.
    Type,
}

impl Hidden {
    pub(super) fn written_in(ty: &Term) -> Self {
        let mut hidden = Self::Nothing;
        ty.any(&mut |part, _| {
            hidden = hidden.max(match part {
                Term::Unknown { ty, .. } if matches!(**ty, Term::Universe(_) | Term::Unknown { .. }) => Self::Type,
                Term::Unknown { .. } | Term::Cast { .. } => Self::Index,
                _ => Self::Nothing,
            });
            hidden == Self::Type
        });
        hidden
    }

    /// What is met while `ty` is normalized.
    fn met_in<'a>(n: &Evaluator<'a>, ty: Val<'a>) -> Self {
        let (mut hidden, mut pending) = (Self::Nothing, vec![ty]);
        let (mut seen, mut unfolded) = (FxHashSet::default(), FxHashSet::default());
        while let Some(value) = pending.pop().filter(|_| hidden < Self::Type && n.budget.spend(1)) {
            let value = n.unfold_all(value);
            if !inspect::is_gradual(n, value) || !seen.insert(ptr::from_ref(value)) {
                continue;
            }
            if let Value::Thunk(thunk) = value {
                hidden = hidden.max(Self::written_in(thunk.term));
            }
            let forced = n.force(value);
            hidden = hidden.max(match *forced {
                Value::Unknown(ty, _) if matches!(n.force(ty), Value::Universe(_) | Value::Unknown(..)) => Self::Type,
                Value::Unknown(..) | Value::Cast { .. } | Value::Tagged { .. } => Self::Index,
                Value::Nat(sum) if sum.open => Self::Index,
                _ => Self::Nothing,
            });
            match *forced {
                Value::Call { id, stuck, .. } if unfolded.insert(id) => pending.push(stuck),
                Value::Match { env, term, .. } => pending.extend(arms(n, env, term)),
                _ => {}
            }
            pending.extend(inspect::open_parts(n, forced));
        }
        hidden
    }
}

/// The bodies of a stuck match, with their variables abstract.
fn arms<'a>(n: &Evaluator<'a>, env: Env<'a>, term: &'a Term) -> Vec<Val<'a>> {
    let Term::Match(case) = term else { return Vec::new() };
    let branches = case.branches.iter().map(|branch| n.eval(abstracted(n, env, branch.names.len()), &branch.body));
    branches.chain(case.default.iter().map(|default| n.eval(env, default))).collect()
}

fn abstracted<'a>(n: &Evaluator<'a>, env: Env<'a>, variables: usize) -> Env<'a> {
    (0..variables).fold(env, |env, _| n.arena.push(env, n.arena.fresh(n.arena.unknown_type())))
}

/// A parameter or the result of a signature.
#[derive(Clone, Copy)]
pub struct Place {
    hidden: Hidden,
    /// A function takes its types from the place, rather than give any.
    is_function: bool,
}

impl Place {
    /// Whether the implicit types are `?` once this place has met its argument, or the expected type.
    pub fn erases_types(self, is_imprecise: impl FnOnce() -> bool) -> bool {
        self.hidden == Hidden::Type && !self.is_function && is_imprecise()
    }
}

/// The places of one call that have been seen.
#[derive(Default)]
pub struct GenericCall {
    types: bool,
    indices: bool,
}

impl GenericCall {
    pub fn add_parameter(&mut self, place: Place) {
        self.types |= place.hidden == Hidden::Type;
        self.indices |= place.hidden > Hidden::Nothing;
    }

    /// The result counts only where a type is expected of it.
    pub fn add_result(&mut self, place: Place) {
        self.types |= place.erases_types(|| true);
    }

    /// Whether an implicit type is `?` rather than what a literal, a closure or the first arm of a match would make it.
    pub fn hides_types(&self) -> bool {
        self.types
    }

    /// Whether an implicit that is still unsolved at the end of the call is `?`.
    pub fn hides_any(&self) -> bool {
        self.indices
    }
}

impl<'a> Guarantee<'a> {
    pub fn parameter(self, pi: Closure<'a>) -> Place {
        self.place(pi.env, 0, &pi.binder.ty)
    }

    pub fn result(self, pi: Closure<'a>) -> Place {
        self.place(pi.env, 1, pi.body)
    }

    /// Whether not even a more precise program could infer the implicit that `pi` binds, so that it must not be `?`.
    pub fn is_never_inferred(self, pi: Closure<'a>) -> bool {
        self.gradual
            && !pi.body.mentions(Index(0))
            && self.parameter(pi).hidden.max(self.result(pi).hidden) == Hidden::Nothing
    }

    /// `declared` is under the variables of `env` and `binders` more.
    fn place(self, env: Env<'a>, binders: usize, declared: &'a Tm) -> Place {
        let n = self.n;
        let hidden = if self.gradual { Hidden::written_in(declared) } else { Hidden::Nothing };
        let mut place = Place { hidden, is_function: matches!(**declared, Term::Pi(..) | Term::Lambda(..)) };
        // Only unfolding an unproved definition can show a `?` that is not written.
        let mut is_unproved = |part: &Term, _| matches!(part, Term::Global(id) if !n.program[*id].declaration.proved);
        if self.gradual && hidden < Hidden::Type && declared.any(&mut is_unproved) {
            let ty = n.eval(abstracted(n, Env::EMPTY, env.values().count() + binders), declared);
            let normalize = || {
                place.is_function = matches!(n.force(ty), Value::Pi(_) | Value::Lambda(_));
                place.hidden = hidden.max(Hidden::met_in(n, ty));
            };
            n.effects.catch_approximation(|| n.budget.on_allowance(STEPS, normalize));
        }
        place
    }
}
