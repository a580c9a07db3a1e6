//! Universe levels, which in the prelude may hang on two parameters.

use std::array;

use super::{Refusal, Result};
use crate::calculus::{Term, Universe};

/// How many level parameters a function may have.
pub const PARAMETERS: usize = 2;

/// The largest of a constant and of some parameters, each plus an offset.
///
/// The constant is no less than any offset, so levels that are equal for all parameters are equal as data.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Level {
    constant: u32,
    offsets: [Option<u32>; PARAMETERS],
}

impl Level {
    pub fn exact(constant: u32) -> Self {
        Self { constant, ..Self::default() }
    }

    pub fn parameters() -> [Self; PARAMETERS] {
        array::from_fn(|own| Self { constant: 0, offsets: array::from_fn(|other| (own == other).then_some(0)) })
    }

    pub fn next(self) -> Result<Self> {
        let constant = self.constant.checked_add(1).ok_or(Refusal::Malformed)?;
        Ok(Self { constant, offsets: self.offsets.map(|offset| offset.map(|offset| offset + 1)) })
    }

    pub fn max(self, other: Self) -> Self {
        let offsets = array::from_fn(|parameter| self.offsets[parameter].max(other.offsets[parameter]));
        Self { constant: self.constant.max(other.constant), offsets }
    }
}

/// For each argument of a function of type `ty` that is a type or a family at a level parameter: its position, and
/// that parameter.
pub fn binding_sites(ty: &Term) -> impl Iterator<Item = (usize, usize)> {
    fn results(ty: &Term) -> impl Iterator<Item = &Term> {
        std::iter::successors(Some(ty), |ty| if let Term::Pi(_, rest) = ty { Some(rest) } else { None })
    }
    results(ty).enumerate().filter_map(|(position, ty)| {
        let Term::Pi(binder, _) = ty else { return None };
        let Term::Universe(Universe::Parameter(parameter)) = results(&binder.ty).last()? else { return None };
        Some((position, *parameter as usize))
    })
}
