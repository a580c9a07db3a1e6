//! The operations on scalars that Rust's own do not match.

use std::cmp::Ordering;
use std::fmt;

#[inline(always)]
#[must_use]
pub fn shift_left(number: u64, count: u64) -> Option<u64> {
    if number == 0 { Some(0) } else { (count <= number.leading_zeros().into()).then(|| number << count) }
}

#[inline(always)]
#[must_use]
pub fn shift_right(number: u64, count: u64) -> u64 {
    if count < 64 { number >> count } else { 0 }
}

/// Rust calls `i64::MIN % -1` an overflow.
#[inline(always)]
#[must_use]
pub fn remainder(number: i64, divisor: i64) -> Option<i64> {
    (divisor != 0).then(|| number.wrapping_rem(divisor))
}

/// What `===` and patterns see of a float.
#[inline(always)]
#[must_use]
pub fn identity(number: f64) -> u64 {
    if number.is_nan() { f64::NAN } else { number }.to_bits()
}

/// A number or a `bool` of a type that is `?`, or is computed at run time. It is a pair, so that it travels in registers.
#[derive(Clone, Copy)]
pub struct Any(Kind, u64);

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Bool,
    Nat,
    Negative,
    Float,
}

macro_rules! arithmetic {
    ($($name:ident $checked:ident $symbol:tt;)*) => {$(
        #[inline(always)]
        #[must_use]
        pub fn $name(self, other: Self) -> Option<Self> {
            match (self.0, other.0) {
                (Kind::Nat, Kind::Nat) if self.1.$checked(other.1).is_some() => Some(Self::nat(self.1 $symbol other.1)),
                (Kind::Float, Kind::Float) => Some(Self::float(self.as_float()? $symbol other.as_float()?)),
                _ => Self::whole(self.as_whole()?.$checked(other.as_whole()?)?),
            }
        }
    )*};
}

impl Any {
    #[inline(always)]
    #[must_use]
    pub fn bool(truth: bool) -> Self {
        Self(Kind::Bool, truth.into())
    }

    #[inline(always)]
    #[must_use]
    pub fn nat(number: u64) -> Self {
        Self(Kind::Nat, number)
    }

    #[inline(always)]
    #[must_use]
    pub fn int(number: i64) -> Self {
        Self(if number < 0 { Kind::Negative } else { Kind::Nat }, number.cast_unsigned())
    }

    #[inline(always)]
    #[must_use]
    pub fn float(number: f64) -> Self {
        Self(Kind::Float, number.to_bits())
    }

    #[inline]
    pub(super) fn whole(number: i128) -> Option<Self> {
        number.try_into().map(Self::nat).or_else(|_| number.try_into().map(Self::int)).ok()
    }

    #[inline(always)]
    #[must_use]
    pub fn as_bool(self) -> Option<bool> {
        (self.0 == Kind::Bool).then_some(self.1 != 0)
    }

    #[inline(always)]
    #[must_use]
    pub fn as_nat(self) -> Option<u64> {
        (self.0 == Kind::Nat).then_some(self.1)
    }

    #[inline(always)]
    #[must_use]
    pub fn as_int(self) -> Option<i64> {
        self.as_whole()?.try_into().ok()
    }

    #[inline(always)]
    #[must_use]
    pub fn as_float(self) -> Option<f64> {
        (self.0 == Kind::Float).then(|| f64::from_bits(self.1))
    }

    #[inline(always)]
    fn as_whole(self) -> Option<i128> {
        match self.0 {
            Kind::Nat => Some(self.1.into()),
            Kind::Negative => Some(self.1.cast_signed().into()),
            Kind::Bool | Kind::Float => None,
        }
    }

    arithmetic! {
        plus checked_add +;
        minus checked_sub -;
        times checked_mul *;
        over checked_div /;
        modulo checked_rem %;
    }

    #[inline]
    #[must_use]
    pub fn negated(self) -> Option<Self> {
        self.as_float().map_or_else(|| Self::whole(-self.as_whole()?), |number| Some(Self::float(-number)))
    }

    /// The inner `None` is for NaN.
    #[inline(always)]
    #[must_use]
    pub fn order(self, other: Self) -> Option<Option<Ordering>> {
        Some(match (self.0, other.0) {
            (Kind::Nat, Kind::Nat) => self.1.partial_cmp(&other.1),
            (Kind::Float, Kind::Float) => self.as_float().partial_cmp(&other.as_float()),
            _ => self.as_whole()?.partial_cmp(&other.as_whole()?),
        })
    }

    #[inline(always)]
    #[must_use]
    pub fn equals(self, other: Self) -> Option<bool> {
        match (self.0, other.0) {
            (Kind::Bool, Kind::Bool) => Some(self.1 == other.1),
            _ => Some(self.order(other)? == Some(Ordering::Equal)),
        }
    }
}

impl fmt::Debug for Any {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Kind::Bool => (self.1 != 0).fmt(f),
            Kind::Nat => self.1.fmt(f),
            Kind::Negative => self.1.cast_signed().fmt(f),
            Kind::Float => f64::from_bits(self.1).fmt(f),
        }
    }
}
