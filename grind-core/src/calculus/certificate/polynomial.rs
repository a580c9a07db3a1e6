//! Polynomials over the integers, in the normal form of a commutative ring.

use std::rc::Rc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

/// The variables of a product, in order.
pub type Monomial = Rc<[usize]>;

/// Read as a truth, a polynomial `p` is `p >= 0`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Polynomial {
    constant: BigInt,
    /// In order, with no monomial twice and no coefficient 0.
    terms: Vec<(Monomial, BigInt)>,
}

impl Polynomial {
    pub fn new(constant: BigInt, mut terms: Vec<(Monomial, BigInt)>) -> Self {
        terms.sort_by(|a, b| a.0.cmp(&b.0));
        terms.dedup_by(|next, kept| {
            let is_alike = next.0 == kept.0;
            if is_alike {
                kept.1 += &next.1;
            }
            is_alike
        });
        terms.retain(|term| !term.1.is_zero());
        Self { constant, terms }
    }

    pub fn number(constant: impl Into<BigInt>) -> Self {
        Self { constant: constant.into(), terms: Vec::new() }
    }

    pub fn monomial(variables: &[usize]) -> Self {
        Self { constant: BigInt::ZERO, terms: vec![(variables.into(), BigInt::one())] }
    }

    pub fn constant(&self) -> &BigInt {
        &self.constant
    }

    pub fn terms(&self) -> &[(Monomial, BigInt)] {
        &self.terms
    }

    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.terms.iter().flat_map(|term| term.0.iter().copied())
    }

    pub fn as_number(&self) -> Option<&BigInt> {
        self.terms.is_empty().then_some(&self.constant)
    }

    pub fn is_false(&self) -> bool {
        self.as_number().is_some_and(Signed::is_negative)
    }

    /// What it costs to add or to tighten. A product costs the product of the sizes.
    pub fn size(&self) -> u64 {
        // A greatest common divisor takes time in the square of the length.
        let excess = |number: &BigInt| number.bits() / 64 + (number.bits() / 256).pow(2);
        let terms = self.terms.iter().map(|(monomial, factor)| monomial.len() as u64 + excess(factor));
        1 + excess(&self.constant) + terms.sum::<u64>()
    }

    pub fn offset(mut self, amount: impl Into<BigInt>) -> Self {
        self.constant += amount.into();
        self
    }

    pub fn scaled(&self, factor: &BigInt) -> Self {
        Self::new(&self.constant * factor, self.terms.iter().map(|(it, own)| (it.clone(), own * factor)).collect())
    }

    pub fn negated(&self) -> Self {
        Self { constant: -&self.constant, terms: self.terms.iter().map(|(it, own)| (it.clone(), -own)).collect() }
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self::new(&self.constant + &other.constant, [&self.terms[..], &other.terms].concat())
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut terms = self.scaled(&other.constant).terms;
        for (right, factor) in &other.terms {
            terms.push((right.clone(), factor * &self.constant));
            for (left, own) in &self.terms {
                let mut variables = [&left[..], right].concat();
                variables.sort_unstable();
                terms.push((variables.into(), own * factor));
            }
        }
        Self::new(&self.constant * &other.constant, terms)
    }

    /// The opposite truth: `!(p >= 0)` is `-p - 1 >= 0`.
    pub fn complement(&self) -> Self {
        self.negated().offset(-1)
    }

    /// The same truth after a cut: `g * p + c >= 0` is `p + floor(c / g) >= 0`, for `g > 0`.
    pub fn tightened(mut self) -> Self {
        if !self.terms.is_empty() && !self.terms.iter().any(|term| term.1.magnitude().is_one()) {
            let divisor = self.terms.iter().fold(BigInt::ZERO, |divisor, term| divisor.gcd(&term.1));
            self.constant = self.constant.div_floor(&divisor);
            self.terms.iter_mut().for_each(|term| term.1 /= &divisor);
        }
        self
    }
}
