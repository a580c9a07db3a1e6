//! Whole numbers as types compute them: exactly.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use num_bigint::BigInt;

#[derive(Clone)]
pub(super) enum Number {
    Small(i128),
    /// One that is no `i128`. Behind a trait, the code for it is linked only where a check can make one.
    Big(Arc<dyn Big>),
}

pub(super) trait Big: fmt::Display + Send + Sync {
    fn get(&self) -> &BigInt;
}

impl Big for BigInt {
    fn get(&self) -> &BigInt {
        self
    }
}

macro_rules! operators {
    ($($name:ident $symbol:tt $small:expr;)*) => {$(
        #[inline(always)]
        pub fn $name(&self, other: &Self) -> Self {
            #[cold]
            fn big(left: &Number, right: &Number) -> Number {
                Number::from_big(&*left.big() $symbol &*right.big())
            }

            let small = if let (Self::Small(left), Self::Small(right)) = (self, other) { $small(*left, *right) } else { None };
            small.map_or_else(|| big(self, other), Self::Small)
        }
    )*};
}

impl Number {
    pub const ZERO: Self = Self::Small(0);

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
    pub fn from_unsigned(number: u128) -> Self {
        number.try_into().map_or_else(|_| Self::from_big(number.into()), Self::Small)
    }

    #[cold]
    fn from_big(number: BigInt) -> Self {
        i128::try_from(&number).map_or_else(|_| Self::Big(Arc::new(number)), Self::Small)
    }

    fn big(&self) -> Cow<'_, BigInt> {
        match self {
            Self::Small(number) => Cow::Owned((*number).into()),
            Self::Big(number) => Cow::Borrowed(number.get()),
        }
    }

    #[inline(always)]
    pub fn order(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Small(left), Self::Small(right)) => left.cmp(right),
            _ => self.order_big(other),
        }
    }

    #[cold]
    fn order_big(&self, other: &Self) -> Ordering {
        // A big number lies beyond every small one, on the side of its sign.
        let side = |number: &dyn Big| number.get().cmp(&BigInt::ZERO);
        match (self, other) {
            (Self::Big(left), Self::Big(right)) => left.get().cmp(right.get()),
            (Self::Big(left), _) => side(&**left),
            (_, Self::Big(right)) => side(&**right).reverse(),
            (Self::Small(left), Self::Small(right)) => left.cmp(right),
        }
    }

    #[inline(always)]
    pub fn sign(&self) -> Ordering {
        self.order(&Self::ZERO)
    }
}

/// Multiplying and dividing 128 bits are calls, and most operands need only 64.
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
        match self {
            Self::Small(number) => number.fmt(f),
            Self::Big(number) => number.fmt(f),
        }
    }
}
