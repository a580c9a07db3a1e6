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

use super::Value;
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
        let sign = u32::from(number.sign() == Sign::Minus);
        let digits = [sign].into_iter().chain(number.iter_u32_digits());
        Self::taking(Tag::WHOLE, &mut digits.map(|digit| Self::nat(digit.into())).collect::<Vec<_>>())
    }

    /// Any whole number.
    pub(crate) fn as_big(&self) -> Option<BigInt> {
        if !self.is_oversized() {
            return self.as_whole().map(BigInt::from);
        }
        let digits = self.fields()[1..].iter().map(|digit| (digit.scaled().because("a digit is a word") / 4) as u32);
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

    #[cold]
    fn order_of_cells(&self, other: &Self) -> Option<Ordering> {
        match self.as_whole().zip(other.as_whole()) {
            Some((left, right)) => Some(left.cmp(&right)),
            None => Some(self.as_big()?.cmp(&other.as_big()?)),
        }
    }
}
