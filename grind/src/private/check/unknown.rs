//! Sharpening: an implicit index is read off the first equation that is linear in it, with nothing else unknown.

use std::fmt::Arguments;

use super::number::Number;
use super::{Fault, Index, Subject};
use crate::Error;

/// One side of an equation, with what is known so far put in.
pub struct Linear(Option<Form>);

/// `factor * unknown + offset`, where the factor is not negative.
struct Form {
    /// By its place among the unknowns. It means nothing if the factor is 0.
    unknown: usize,
    factor: Number,
    offset: Number,
}

/// The implicit indices of a call, while they are read off its arguments.
pub struct Reading<const N: usize> {
    pub unknowns: [Index; N],
    /// The first equation that has no solution, which ends the reading. A cast that fails says more, so it is reported
    /// only if none has.
    conflict: Option<Error>,
}

impl Linear {
    /// A part that has no unknown in it, or is no polynomial.
    #[inline(always)]
    #[must_use]
    pub fn number(index: &Index) -> Self {
        Self(index.is_precise.then_some(Form { unknown: 0, factor: Number::ZERO, offset: index.least }))
    }

    #[inline(always)]
    fn constant(&self) -> Option<Number> {
        self.0.as_ref().filter(|form| form.factor.sign().is_eq()).map(|form| form.offset)
    }

    #[inline(always)]
    #[must_use]
    pub fn add(&self, other: &Self) -> Self {
        let (Some(left), Some(right)) = (&self.0, &other.0) else { return Self(None) };
        let unknown = if self.constant().is_some() { right.unknown } else { left.unknown };
        let is_linear = other.constant().is_some() || right.unknown == unknown;
        Self(is_linear.then_some(Form {
            unknown,
            factor: left.factor.plus(right.factor),
            offset: left.offset.plus(right.offset),
        }))
    }

    #[inline(always)]
    #[must_use]
    pub fn subtract(&self, other: &Self) -> Self {
        let (Some(left), Some(right)) = (&self.0, other.constant()) else { return Self(None) };
        let offset = left.offset.minus(right);
        // A number below zero is left for the cast to report.
        let is_natural = self.constant().is_none() || offset.sign().is_ge();
        Self(is_natural.then_some(Form { unknown: left.unknown, factor: left.factor, offset }))
    }

    #[inline(always)]
    #[must_use]
    pub fn multiply(&self, other: &Self) -> Self {
        let (scale, rest) = match (self.constant(), other.constant()) {
            (Some(scale), _) => (scale, &other.0),
            (_, Some(scale)) => (scale, &self.0),
            _ => return Self(None),
        };
        if scale.sign().is_eq() {
            return Self::number(&Index::new(0));
        }
        Self(rest.as_ref().map(|form| Form {
            unknown: form.unknown,
            factor: form.factor.times(scale),
            offset: form.offset.times(scale),
        }))
    }
}

impl<const N: usize> Reading<N> {
    #[inline(always)]
    #[must_use]
    pub fn start() -> Self {
        Self { unknowns: [Index::UNKNOWN; N], conflict: None }
    }

    /// The unknown at this place, or what has been read for it.
    #[inline(always)]
    #[must_use]
    pub fn symbol(&self, unknown: usize) -> Linear {
        match &self.unknowns[unknown] {
            known if known.is_precise => Linear::number(known),
            _ => Linear(Some(Form { unknown, factor: Number::new(1), offset: Number::ZERO })),
        }
    }

    /// Whether there is anything to read for an unknown.
    #[inline(always)]
    #[must_use]
    pub fn is_open(&self, unknown: usize) -> bool {
        self.unknowns[unknown].is_unknown() && self.conflict.is_none()
    }

    /// Reads `unknown = found`.
    #[inline(always)]
    pub fn learn(&mut self, unknown: usize, found: &Index) {
        if self.is_open(unknown) && found.is_precise && found.least.sign().is_ge() {
            self.unknowns[unknown] = *found;
        }
    }

    /// Reads `expected = found`, which the part of `subject` at `path` shows.
    #[inline(always)]
    pub fn solve(&mut self, expected: &Linear, found: &Index, subject: &Subject, path: Arguments<'_>) {
        let Some(form) = expected
            .0
            .as_ref()
            .filter(|form| form.factor.sign().is_gt() && self.is_open(form.unknown) && found.is_precise)
        else {
            return;
        };
        let multiple = found.least.minus(form.offset);
        if multiple.sign().is_ge() && multiple.modulo(form.factor).sign().is_eq() {
            self.unknowns[form.unknown] = Index::precise(multiple.over(form.factor));
        } else {
            self.conflict = Some(subject.failure(Fault::unsolvable(path, form.demand(multiple), *found), ""));
        }
    }

    /// For when every cast has passed.
    #[inline(always)]
    pub fn finish(&mut self) -> Result<(), Error> {
        self.conflict.take().map_or(Ok(()), Err)
    }
}

impl Form {
    /// What it asks of a number that lies `multiple` above its offset, and does not fit.
    #[inline(always)]
    fn demand(&self, multiple: Number) -> String {
        let Self { factor, offset, .. } = *self;
        let remainder = offset.modulo(factor).plus(factor).modulo(factor);
        match multiple.modulo(factor).sign().is_eq() {
            true => format!("at least {offset}"),
            false if remainder.sign().is_eq() => format!("a multiple of {factor}"),
            false => format!("{remainder} more than a multiple of {factor}"),
        }
    }
}
