//! Whole numbers of any size.
//!
//! | number | value |
//! | --- | --- |
//! | up to 62 bits | a word |
//! | any other that fits its type | a cell of its high and low halves |
//! | *oversized*: it does not fit its type, so only a type can have computed it | a cell of its sign and its digits |
//!
//! An `Int` above `i64::MAX` is oversized, and equal to the `Nat` of that size, which is not.

use std::cell::Cell;
use std::cmp::Ordering;

use num_bigint::{BigInt, Sign};

use super::{Seen, Shapes, Value};
use crate::image::{Mode, Tag};
use crate::invariant::Invariant;

thread_local! {
    /// Until one is made, no value has to be searched for one.
    static HAS_OVERSIZED: Cell<bool> = const { Cell::new(false) };
}

/// Whether the number fits an operator's result. At type `?` it may be a `Nat` or an `Int`.
pub fn fits(mode: Mode, number: i128) -> bool {
    let highest = if mode == Mode::Int { i64::MAX.into() } else { u64::MAX.into() };
    (i64::MIN.into()..=highest).contains(&number)
}

impl Value {
    /// `value` is from `i64::MIN` to `u64::MAX`.
    #[inline]
    pub(crate) fn whole(value: i128) -> Self {
        i64::try_from(value * 4).map_or_else(|_| Self::halves(Tag::WHOLE, value), Self::from_scaled)
    }

    #[cold]
    pub(super) fn halves(tag: Tag, bits: i128) -> Self {
        Self::node(tag, [Self::whole(bits >> 32), Self::whole(bits & 0xFFFF_FFFF)])
    }

    pub(super) fn joined_halves(&self, tag: Tag) -> Option<i128> {
        match self.fields() {
            [high, low] if self.tag() == tag => {
                Some(i128::from(high.scaled()? / 4) << 32 | i128::from(low.scaled()? / 4))
            }
            _ => None,
        }
    }

    /// A whole number that is not oversized.
    #[inline]
    pub(crate) fn as_whole(&self) -> Option<i128> {
        self.scaled().map(|scaled| i128::from(scaled >> 2)).or_else(|| self.joined_halves(Tag::WHOLE))
    }

    /// Any whole number, at the type that `mode` says.
    pub(crate) fn from_big(number: &BigInt, mode: Mode) -> Self {
        if let Some(number) = i128::try_from(number).ok().filter(|number| fits(mode, *number)) {
            return Self::whole(number);
        }
        HAS_OVERSIZED.set(true);
        let mut digits = number.iter_u32_digits();
        Self::build(Tag::WHOLE, 1 + digits.len(), |position| {
            let digit = if position == 0 { Some(u32::from(number.sign() == Sign::Minus)) } else { digits.next() };
            Self::from_scaled(i64::from(digit.because("the digits have been counted")) * 4)
        })
    }

    /// The same number at another type, which it may or may not fit.
    #[cold]
    pub(crate) fn at_type(&self, mode: Mode) -> Self {
        Self::from_big(&self.as_big().because("it is a whole number"), mode)
    }

    /// Any whole number.
    pub(crate) fn as_big(&self) -> Option<BigInt> {
        if !self.is_oversized() {
            return self.as_whole().map(BigInt::from);
        }
        let digits = self.fields()[1..].iter().map(|digit| (digit.word() / 4) as u32);
        Some(BigInt::new(if self.is_negative() { Sign::Minus } else { Sign::Plus }, digits.collect()))
    }

    #[inline(always)]
    pub(crate) fn is_oversized(&self) -> bool {
        self.few_fields().len() > 2 && self.tag() == Tag::WHOLE
    }

    /// Whether it is a whole number below zero.
    pub(crate) fn is_negative(&self) -> bool {
        if self.is_oversized() { self.fields()[0].word() != 0 } else { self.as_whole().is_some_and(i128::is_negative) }
    }

    /// The order of two whole numbers.
    #[inline]
    pub(crate) fn order(&self, other: &Self) -> Option<Ordering> {
        match self.scaled().zip(other.scaled()) {
            Some((left, right)) => Some(left.cmp(&right)),
            None => self.order_of_cells(other),
        }
    }

    /// Whether this number, or this `k + ?`, is sure to be at least the other's [`Self::least`].
    pub(crate) fn reaches(&self, other: &Self) -> bool {
        self.least().zip(other.least()).and_then(|(own, other)| own.order(other)).is_some_and(Ordering::is_ge)
    }

    #[cold]
    fn order_of_cells(&self, other: &Self) -> Option<Ordering> {
        if self.tag() != Tag::WHOLE || other.tag() != Tag::WHOLE {
            return None;
        }
        match self.as_whole().zip(other.as_whole()) {
            Some((left, right)) => Some(left.cmp(&right)),
            None => Some(self.as_big()?.cmp(&other.as_big()?)),
        }
    }
}

impl Shapes {
    /// An oversized number that the value holds, outside types, proofs, functions and implicit fields.
    #[inline]
    pub fn oversized_part<'v>(&self, value: &'v Value) -> Option<&'v Value> {
        if value.is_cell() && HAS_OVERSIZED.get() { self.find_oversized(value) } else { None }
    }

    #[cold]
    fn find_oversized<'v>(&self, value: &'v Value) -> Option<&'v Value> {
        let (mut waiting, mut seen) = (vec![value], Seen::default());
        while let Some(value) = waiting.pop() {
            if value.is_oversized() {
                return Some(value);
            }
            if seen.is_new(value, value) {
                waiting.extend(self.explicit_fields(value).iter().rev());
            }
        }
        None
    }
}
