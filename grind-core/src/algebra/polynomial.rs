//! Polynomials in several variables, with exact whole coefficients.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

/// Multiplying out takes exponential space, so a polynomial past any of these is given up.
const MOST_TERMS: usize = 256;
const HIGHEST_DEGREE: usize = 32;
const MOST_BITS: u64 = 4096;

pub type Variable = usize;

/// The coefficient of each monomial, unless it is 0. A monomial is its variables in order, each as often as its power.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Polynomial(BTreeMap<Vec<Variable>, BigInt>);

impl Polynomial {
    pub fn number(value: impl Into<BigInt>) -> Self {
        Self::from_iter([(Vec::new(), value.into())])
    }

    pub fn variable(variable: Variable) -> Self {
        Self::from_iter([(vec![variable], BigInt::one())])
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// Every monomial with its coefficient, the constant first.
    pub fn terms(&self) -> impl Iterator<Item = (&[Variable], &BigInt)> {
        self.0.iter().map(|(monomial, coefficient)| (&monomial[..], coefficient))
    }

    /// The same without the constant.
    pub fn variable_terms(&self) -> impl Iterator<Item = (&[Variable], &BigInt)> {
        self.terms().filter(|(monomial, _)| !monomial.is_empty())
    }

    pub fn coefficient(&self, monomial: &[Variable]) -> BigInt {
        self.0.get(monomial).cloned().unwrap_or_default()
    }

    pub fn constant(&self) -> BigInt {
        self.coefficient(&[])
    }

    pub fn as_number(&self) -> Option<BigInt> {
        self.variable_terms().next().is_none().then(|| self.constant())
    }

    /// The `x` and `k` of `x + k`.
    pub fn as_offset(&self) -> Option<(Variable, BigInt)> {
        let mut terms = self.variable_terms();
        match (terms.next(), terms.next()) {
            (Some((&[variable], coefficient)), None) if coefficient.is_one() => Some((variable, self.constant())),
            _ => None,
        }
    }

    pub fn variables(&self) -> BTreeSet<Variable> {
        self.0.keys().flatten().copied().collect()
    }

    /// The greatest common divisor of the coefficients other than the constant; 0 if there are none.
    pub fn step(&self) -> BigInt {
        self.variable_terms().fold(BigInt::zero(), |divisor, (_, coefficient)| gcd(divisor, coefficient.abs()))
    }

    /// The least polynomial of which this is a positive multiple.
    #[must_use]
    pub fn reduced(mut self) -> Self {
        let divisor = gcd(self.step(), self.constant().abs());
        self.0.values_mut().for_each(|coefficient| *coefficient /= &divisor);
        self
    }

    #[must_use]
    pub fn scaled(&self, factor: &BigInt) -> Self {
        self.terms().map(|(monomial, coefficient)| (monomial.to_vec(), coefficient * factor)).collect()
    }

    #[must_use]
    pub fn negated(&self) -> Self {
        self.scaled(&-BigInt::one())
    }

    #[must_use]
    pub fn plus(&self, other: &Self) -> Self {
        self.0.iter().chain(&other.0).map(|(monomial, coefficient)| (monomial.clone(), coefficient.clone())).collect()
    }

    #[must_use]
    pub fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    /// `None` if the product is too large.
    pub fn times(&self, other: &Self) -> Option<Self> {
        let products = self.terms().flat_map(|(left, of_left)| {
            other.terms().map(move |(right, of_right)| {
                let mut monomial = [left, right].concat();
                monomial.sort_unstable();
                (monomial, of_left * of_right)
            })
        });
        products.collect::<Self>().unless_too_large()
    }

    pub fn unless_too_large(self) -> Option<Self> {
        let is_small =
            |(monomial, factor): (&[_], &BigInt)| monomial.len() <= HIGHEST_DEGREE && factor.bits() <= MOST_BITS;
        (self.0.len() <= MOST_TERMS && self.terms().all(is_small)).then_some(self)
    }

    /// With a number for each variable that `value` has one for.
    #[must_use]
    pub fn substitute(&self, value: impl Fn(Variable) -> Option<BigInt>) -> Self {
        let term = |(monomial, coefficient): (&[Variable], &BigInt)| {
            let (mut rest, mut coefficient) = (Vec::new(), coefficient.clone());
            for &variable in monomial {
                match value(variable) {
                    Some(value) => coefficient *= value,
                    None => rest.push(variable),
                }
            }
            (rest, coefficient)
        };
        self.terms().map(term).collect()
    }

    /// As it would be written, such as `2 * n * n + m - 1`.
    pub fn spell<'n>(&self, name: impl Fn(Variable) -> &'n str) -> String {
        let mut text = String::new();
        for (monomial, coefficient) in self.variable_terms().chain(self.terms().filter(|it| it.0.is_empty())) {
            text += match (text.is_empty(), coefficient.is_negative()) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            let number = Some(coefficient.abs()).filter(|it| monomial.is_empty() || !it.is_one());
            let names = monomial.iter().map(|variable| name(*variable).to_owned());
            text += &Vec::from_iter(number.iter().map(BigInt::to_string).chain(names)).join(" * ");
        }
        if text.is_empty() { "0".into() } else { text }
    }
}

/// The sum of the terms.
impl FromIterator<(Vec<Variable>, BigInt)> for Polynomial {
    fn from_iter<T: IntoIterator<Item = (Vec<Variable>, BigInt)>>(terms: T) -> Self {
        let mut sum = BTreeMap::new();
        for (monomial, coefficient) in terms {
            match sum.entry(monomial) {
                Entry::Vacant(entry) => _ = entry.insert(coefficient),
                Entry::Occupied(mut entry) => *entry.get_mut() += coefficient,
            }
        }
        sum.retain(|_, coefficient| !coefficient.is_zero());
        Self(sum)
    }
}

fn gcd(mut a: BigInt, mut b: BigInt) -> BigInt {
    while !b.is_zero() {
        a %= &b;
        std::mem::swap(&mut a, &mut b);
    }
    a
}
