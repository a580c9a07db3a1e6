//! Normal forms for `Nat` as a commutative semiring: polynomials over neutral terms.

use num_bigint::BigUint;
use num_traits::{CheckedSub, One, Zero};

use super::{Val, Value};

/// `constant + terms`, or `constant + ?`.
#[derive(Clone, Default)]
pub(crate) struct Sum<'a> {
    pub constant: BigUint,
    /// No two have the same atoms. Neutral terms have no order, so neither have these.
    pub terms: Vec<Monomial<'a>>,
    /// It is "at least `constant`"; then it has no terms.
    pub open: bool,
}

/// A positive coefficient times at least one neutral term.
#[derive(Clone)]
pub(crate) struct Monomial<'a> {
    pub coefficient: BigUint,
    pub atoms: Vec<Val<'a>>,
}

impl<'a> Sum<'a> {
    pub fn numeral(constant: impl Into<BigUint>) -> Self {
        Self { constant: constant.into(), ..Self::default() }
    }

    pub fn at_least(constant: BigUint) -> Self {
        Self { constant, terms: Vec::new(), open: true }
    }

    /// A forced `Nat` as a sum.
    pub fn of(value: Val<'a>) -> Self {
        match value {
            Value::Nat(sum) => (*sum).clone(),
            Value::Unknown(..) => Self::at_least(BigUint::ZERO),
            _ => Self { terms: vec![Monomial { coefficient: BigUint::one(), atoms: vec![value] }], ..Self::default() },
        }
    }

    pub fn is_numeral(&self) -> bool {
        self.terms.is_empty() && !self.open
    }

    pub fn is_zero(&self) -> bool {
        self.is_numeral() && self.constant.is_zero()
    }

    /// Whether this is 0 and `other` surely is not.
    pub fn is_below(&self, other: &Self) -> bool {
        self.is_zero() && !other.constant.is_zero()
    }

    pub fn atoms(&self) -> impl Iterator<Item = Val<'a>> {
        self.terms.iter().flat_map(|term| term.atoms.iter().copied())
    }

    /// The coefficient and the atom of `c * x + k`.
    pub fn linear(&self) -> Option<(&BigUint, Val<'a>)> {
        match &self.terms[..] {
            [Monomial { coefficient, atoms }] if atoms.len() == 1 => Some((coefficient, atoms[0])),
            _ => None,
        }
    }

    /// The `x` of `x + k`.
    pub fn offset_atom(&self) -> Option<Val<'a>> {
        self.linear().filter(|(coefficient, _)| coefficient.is_one()).map(|(_, atom)| atom)
    }

    /// The `x` of a sum that is nothing else.
    pub fn lone_atom(&self) -> Option<Val<'a>> {
        self.offset_atom().filter(|_| self.constant.is_zero())
    }

    /// `None` unless the sum is surely that large.
    pub fn minus_numeral(&self, numeral: &BigUint) -> Option<Self> {
        Some(Self { constant: self.constant.checked_sub(numeral)?, terms: self.terms.clone(), open: self.open })
    }

    /// `None` unless every coefficient is a multiple of `divisor`.
    pub fn divided(mut self, divisor: &BigUint) -> Option<Self> {
        for number in self.terms.iter_mut().map(|term| &mut term.coefficient).chain([&mut self.constant]) {
            (&*number % divisor).is_zero().then(|| *number /= divisor)?;
        }
        Some(self)
    }

    /// A measure of the work that touching it takes.
    pub fn size(&self) -> usize {
        let words = |number: &BigUint| number.iter_u64_digits().len();
        1 + words(&self.constant) + self.terms.iter().map(|it| words(&it.coefficient) + it.atoms.len()).sum::<usize>()
    }
}
