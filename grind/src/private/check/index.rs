//! The scalars that types compute with. Each may be `?`, as the width of a matrix without rows is.

use std::cmp::Ordering;
use std::fmt;

use super::Site;
use super::number::Number;
use crate::Error;

/// A whole number, or `k + ?`.
#[derive(Clone, Copy)]
pub struct Index {
    pub(super) least: Number,
    pub(super) is_precise: bool,
}

/// A `Float`, or `?`.
#[derive(Clone, Copy)]
pub struct Real(pub Option<f64>);

/// A `Bool`, or `?`.
#[derive(Clone, Copy)]
pub struct Truth(pub Option<bool>);

/// The operators that give a bare `?` unless both operands are precise.
macro_rules! strict {
    ($($name:ident = $operator:ident;)*) => {$(
        #[inline(always)]
        #[must_use]
        pub fn $name(&self, other: &Self) -> Self {
            if self.is_precise && other.is_precise { Self::precise(self.least.$operator(other.least)) } else { Self::UNKNOWN }
        }
    )*};
}

impl Index {
    pub const UNKNOWN: Self = Self { least: Number::ZERO, is_precise: false };

    #[inline(always)]
    #[must_use]
    pub fn new(number: i128) -> Self {
        Self::precise(Number::new(number))
    }

    #[inline(always)]
    #[must_use]
    pub fn length(length: usize) -> Self {
        Self::new(length as i128)
    }

    #[inline(always)]
    pub(super) fn precise(least: Number) -> Self {
        Self { least, is_precise: true }
    }

    #[inline(always)]
    #[must_use]
    pub fn is_unknown(&self) -> bool {
        !self.is_precise
    }

    #[inline(always)]
    fn is_zero(&self) -> bool {
        self.is_precise && self.least.sign().is_eq()
    }

    /// Whether the two have a meet.
    #[inline(always)]
    #[must_use]
    pub fn admits(&self, other: &Self) -> bool {
        let is_bare = |index: &Self| !index.is_precise && index.least.sign().is_eq();
        match self.least.order(other.least) {
            Ordering::Equal => true,
            Ordering::Less => !self.is_precise || is_bare(other),
            Ordering::Greater => !other.is_precise || is_bare(self),
        }
    }

    /// The argument for an implicit length, once the call has sharpened it.
    #[inline(always)]
    #[must_use]
    pub fn or(&self, length: &Self) -> Self {
        if self.is_precise { *self } else { *length }
    }

    /// `(k + ?) + (j + ?) = (k + j) + ?`
    #[inline(always)]
    #[must_use]
    pub fn nat_add(&self, other: &Self) -> Self {
        Self { least: self.least.plus(other.least), is_precise: self.is_precise && other.is_precise }
    }

    /// `(k + ?) * (j + ?) = (k * j) + ?`, and `0 * ? = 0`.
    #[inline(always)]
    #[must_use]
    pub fn nat_multiply(&self, other: &Self) -> Self {
        let is_precise = (self.is_precise && other.is_precise) || self.is_zero() || other.is_zero();
        Self { least: self.least.times(other.least), is_precise }
    }

    /// `(k + ?) - n = max(k - n, 0) + ?`
    #[inline(always)]
    pub fn nat_subtract(&self, other: &Self, site: &Site) -> Result<Self, Error> {
        let least = self.least.minus(other.least);
        match (self.is_precise, other.is_precise, least.sign().is_ge()) {
            (is_precise, true, true) => Ok(Self { least, is_precise }),
            (true, true, false) => Err(site.below_zero(*self, *other)),
            _ => Ok(Self::UNKNOWN),
        }
    }

    #[inline(always)]
    pub fn divide(&self, other: &Self, site: &Site) -> Result<Self, Error> {
        if self.is_precise && other.is_zero() { Err(site.by_zero(*self, "/")) } else { Ok(self.quotient(other)) }
    }

    #[inline(always)]
    pub fn remainder(&self, other: &Self, site: &Site) -> Result<Self, Error> {
        if self.is_precise && other.is_zero() { Err(site.by_zero(*self, "%")) } else { Ok(self.rest(other)) }
    }

    #[inline(always)]
    #[must_use]
    pub fn negate(&self) -> Self {
        Self::new(0).int_subtract(self)
    }

    /// An `Int` has no lower bound.
    #[inline(always)]
    #[must_use]
    pub fn to_int(&self) -> Self {
        if self.is_precise { *self } else { Self::UNKNOWN }
    }

    strict! {
        int_add = plus;
        int_subtract = minus;
        int_multiply = times;
        quotient = over;
        rest = modulo;
        bit_and = and;
        bit_or = or;
        bit_xor = xor;
    }

    /// `holds` says whether the relation holds of operands that are less, equal and greater. A bare `?` has a lower
    /// bound only as a `Nat`.
    #[inline(always)]
    #[must_use]
    pub fn compare(&self, other: &Self, is_nat: bool, holds: [bool; 3]) -> Truth {
        let [less, equal, greater] = holds;
        let agreed = |beyond| Some(beyond).filter(|_| beyond == equal);
        Truth(match (self.is_precise, other.is_precise, self.least.order(other.least)) {
            (true, true, Ordering::Equal) => Some(equal),
            (true, true, Ordering::Less) => Some(less),
            (true, true, Ordering::Greater) => Some(greater),
            _ if !is_nat => None,
            (false, true, Ordering::Greater) => Some(greater),
            (false, true, Ordering::Equal) => agreed(greater),
            (true, false, Ordering::Less) => Some(less),
            (true, false, Ordering::Equal) => agreed(less),
            _ => None,
        })
    }

    /// With `k + ?` in words.
    pub(super) fn amount(&self) -> String {
        if self.is_bounded() { format!("at least {}", self.least) } else { self.to_string() }
    }

    pub(super) fn is_bounded(&self) -> bool {
        !self.is_precise && self.least.sign().is_gt()
    }
}

impl Real {
    pub const UNKNOWN: Self = Self(None);

    #[inline(always)]
    #[must_use]
    pub fn negate(&self) -> Self {
        Self(self.0.map(|value| -value))
    }

    #[inline(always)]
    #[must_use]
    pub fn operate(&self, other: &Self, operator: impl FnOnce(f64, f64) -> f64) -> Self {
        Self(self.0.zip(other.0).map(|(left, right)| operator(left, right)))
    }

    #[inline(always)]
    #[must_use]
    pub fn compare(&self, other: &Self, relation: impl FnOnce(&f64, &f64) -> bool) -> Truth {
        Truth(self.0.zip(other.0).map(|(left, right)| relation(&left, &right)))
    }
}

impl Truth {
    pub const UNKNOWN: Self = Self(None);

    #[inline(always)]
    #[must_use]
    pub fn get(&self) -> Option<bool> {
        self.0
    }

    #[inline(always)]
    #[must_use]
    pub fn negate(&self) -> Self {
        Self(self.0.map(|value| !value))
    }

    /// A condition that is `?` passes.
    #[inline(always)]
    #[must_use]
    pub fn is(&self, value: bool) -> bool {
        self.0 == Some(value)
    }

    #[inline(always)]
    #[must_use]
    pub fn operate(&self, other: &Self, operator: impl FnOnce(bool, bool) -> bool) -> Self {
        Self(self.0.zip(other.0).map(|(left, right)| operator(left, right)))
    }
}

impl fmt::Display for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.is_precise {
            true => self.least.fmt(f),
            false if self.is_bounded() => write!(f, "{} + ?", self.least),
            false => f.write_str("?"),
        }
    }
}

impl fmt::Display for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(value) => write!(f, "{value:?}"),
            None => f.write_str("?"),
        }
    }
}

impl fmt::Display for Truth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.map_or("?", |value| if value { "true" } else { "false" }))
    }
}
