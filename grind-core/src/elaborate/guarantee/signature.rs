//! The rule for a generic signature: a `?` in it may stand where one of its implicits stood.
//!
//! So the call is inferred as if that were so. An implicit that nothing else determines is `?`, and an implicit type is
//! `?` as soon as something imprecise meets a `?` that stands for a type.

use super::Guarantee;
use crate::calculus::{Index, Term, Tm};
use crate::normalize::Closure;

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
        self.place(&pi.binder.ty)
    }

    pub fn result(self, pi: Closure<'a>) -> Place {
        self.place(pi.body)
    }

    /// Whether not even a more precise program could infer the implicit that `pi` binds, so that it must not be `?`.
    pub fn is_never_inferred(self, pi: Closure<'a>) -> bool {
        self.gradual
            && !pi.body.mentions(Index(0))
            && self.parameter(pi).hidden.max(self.result(pi).hidden) == Hidden::Nothing
    }

    fn place(self, declared: &'a Tm) -> Place {
        let hidden = if self.gradual { Hidden::written_in(declared) } else { Hidden::Nothing };
        Place { hidden, is_function: matches!(**declared, Term::Pi(..) | Term::Lambda(..)) }
    }
}
