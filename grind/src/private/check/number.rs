//! Whole numbers as types compute them: exactly.

use std::cmp::Ordering;
use std::fmt;

use num_bigint::BigInt;

/// `low + 2^128 * middle + 2^256 * high`. A signature has a native check only if all that it computes fits.
///
/// Being nothing but scalars, it stays in registers, and the digits that are 0 fold away.
#[derive(Clone, Copy)]
pub(super) struct Number {
    high: i128,
    middle: i128,
    low: i128,
    /// `None` for an `i128`. As a pointer, the code for larger numbers is linked only if a check can make one.
    print: Option<fn(&Self, &mut fmt::Formatter<'_>) -> fmt::Result>,
}

macro_rules! operators {
    ($($name:ident $symbol:tt $small:expr;)*) => {$(
        #[inline(always)]
        pub fn $name(self, other: Self) -> Self {
            #[cold]
            #[inline(never)]
            fn big([left, right]: [[i128; 3]; 2]) -> Number {
                Number::from_big(to_big(left) $symbol to_big(right))
            }

            if let (Some(left), Some(right)) = (self.small(), other.small())
                && let Some(small) = $small(left, right)
            {
                return Self::new(small);
            }
            let Self { high, middle, low, print } = big([self.digits(), other.digits()]);
            Self { high, middle, low, print }
        }
    )*};
}

impl Number {
    pub const ZERO: Self = Self::new(0);

    // A divisor is never zero.
    operators! {
        plus + i128::checked_add;
        minus - i128::checked_sub;
        times * product;
        over / |left, right| narrow(left, right, u64::checked_div).or_else(|| i128::checked_div(left, right));
        modulo % |left, right| narrow(left, right, u64::checked_rem).or_else(|| i128::checked_rem(left, right));
        and & |left, right| Some(left & right);
        or | |left, right| Some(left | right);
        xor ^ |left, right| Some(left ^ right);
    }

    #[inline(always)]
    pub const fn new(low: i128) -> Self {
        Self { high: 0, middle: 0, low, print: None }
    }

    #[inline(always)]
    pub fn from_unsigned(number: u128) -> Self {
        number.try_into().map_or_else(|_| Self::from_big(number.into()), Self::new)
    }

    /// Only a `u128` that is yet to be refused can lead to a number that is too large, which then loses its top.
    #[cold]
    fn from_big(mut number: BigInt) -> Self {
        let [low, middle, high] = [(); 3].map(|()| {
            let digit = u128::try_from(&number & BigInt::from(u128::MAX)).unwrap_or_default().cast_signed();
            number = (&number - digit) >> 128;
            digit
        });
        let print = |number: &Self, f: &mut fmt::Formatter<'_>| write!(f, "{}", to_big(number.digits()));
        Self { high, middle, low, print: ((high, middle) != (0, 0)).then_some(print) }
    }

    #[inline(always)]
    pub fn small(self) -> Option<i128> {
        self.print.is_none().then_some(self.low)
    }

    #[inline(always)]
    fn digits(self) -> [i128; 3] {
        [self.high, self.middle, self.low]
    }

    #[inline(always)]
    pub fn order(self, other: Self) -> Ordering {
        (self.high, self.middle, self.low).cmp(&(other.high, other.middle, other.low))
    }

    #[inline(always)]
    pub fn sign(self) -> Ordering {
        self.order(Self::ZERO)
    }
}

fn to_big(digits: [i128; 3]) -> BigInt {
    digits.into_iter().fold(BigInt::ZERO, |number, digit| (number << 128) + digit)
}

/// Multiplying and dividing 128 bits take long, and most operands need only 64.
#[inline(always)]
fn narrow(left: i128, right: i128, operator: fn(u64, u64) -> Option<u64>) -> Option<i128> {
    operator(left.try_into().ok()?, right.try_into().ok()?).map(i128::from)
}

#[inline(always)]
fn product(left: i128, right: i128) -> Option<i128> {
    narrow(left, right, u64::checked_mul).or_else(|| left.checked_mul(right))
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.print {
            Some(print) => print(self, f),
            None => self.low.fmt(f),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{BigInt, Number, to_big};

    #[test]
    fn operators_and_order_are_those_of_unbounded_numbers() {
        let powers = [0, 1, 63, 64, 126, 127, 128, 129, 190].map(|bits| BigInt::from(1) << bits);
        let near = powers.iter().flat_map(|power: &BigInt| [power - 1, power.clone(), -power, -power - 1]);
        let numbers: Vec<BigInt> = near.collect();
        for (a, b) in numbers.iter().flat_map(|a| numbers.iter().map(move |b| (a, b))) {
            let (left, right) = (Number::from_big(a.clone()), Number::from_big(b.clone()));
            assert_eq!((left.order(right), left.to_string()), (a.cmp(b), a.to_string()));
            let mut results = vec![(left.plus(right), a + b), (left.minus(right), a - b), (left.times(right), a * b)];
            results.extend([(left.and(right), a & b), (left.or(right), a | b), (left.xor(right), a ^ b)]);
            if right.sign().is_ne() {
                results.extend([(left.over(right), a / b), (left.modulo(right), a % b)]);
            }
            for (found, expected) in results {
                assert_eq!((to_big(found.digits()), found.small()), (expected.clone(), expected.try_into().ok()));
            }
        }
    }
}
