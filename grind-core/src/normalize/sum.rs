//! Normal forms for `Nat` as a commutative semiring: polynomials over neutral terms.

use num_bigint::BigUint;
use num_traits::{CheckedSub, One, Zero};

use super::{Normalizer, Val, Value};
use crate::calculus::Primitive;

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
    fn size(&self) -> usize {
        let words = |number: &BigUint| number.iter_u64_digits().len();
        1 + words(&self.constant) + self.terms.iter().map(|it| words(&it.coefficient) + it.atoms.len()).sum::<usize>()
    }
}

impl<'a> Normalizer<'a> {
    /// A sum as a forced value.
    pub fn nat(&self, sum: Sum<'a>) -> Val<'a> {
        match sum.lone_atom() {
            Some(atom) => atom,
            None if sum.open && sum.constant.is_zero() => self.unknown(self.primitive(Primitive::Nat)),
            None => {
                self.spend(2 * sum.size());
                self.alloc(Value::Nat(self.arena.sums.alloc(sum)))
            }
        }
    }

    /// A sum as a value that is normalized anew when more is learnt about its variables.
    pub fn lasting(&self, sum: Sum<'a>) -> Val<'a> {
        let numeral = |number: &BigUint| self.nat(Sum::numeral(number.clone()));
        let monomials = sum.terms.iter().filter_map(|term| {
            let coefficient = (!term.coefficient.is_one()).then(|| numeral(&term.coefficient));
            coefficient.into_iter().chain(term.atoms.iter().copied()).reduce(|a, b| self.delay_multiply(a, b))
        });
        match monomials.reduce(|a, b| self.delay_add(a, b)) {
            None => self.nat(sum),
            Some(terms) if sum.constant.is_zero() => terms,
            Some(terms) => self.delay_add(terms, numeral(&sum.constant)),
        }
    }

    pub(super) fn add(&self, mut left: Sum<'a>, right: Sum<'a>) -> Sum<'a> {
        left.constant += right.constant;
        left.open |= right.open;
        right.terms.into_iter().for_each(|term| self.add_term(&mut left, term));
        self.absorb(left)
    }

    pub(super) fn multiply(&self, left: &Sum<'a>, right: &Sum<'a>) -> Sum<'a> {
        if left.is_zero() || right.is_zero() || !self.spend(left.size().saturating_mul(right.size())) {
            return Sum::default();
        }
        let mut product = Sum::numeral(&left.constant * &right.constant);
        product.open = left.open || right.open;
        for (a, b) in [(left, right), (right, left)] {
            for term in a.terms.iter().filter(|_| !b.constant.is_zero()) {
                self.add_term(&mut product, Monomial { coefficient: &term.coefficient * &b.constant, ..term.clone() });
            }
        }
        for (a, b) in left.terms.iter().flat_map(|a| right.terms.iter().map(move |b| (a, b))) {
            let atoms = a.atoms.iter().chain(&b.atoms).copied().collect();
            self.add_term(&mut product, Monomial { coefficient: &a.coefficient * &b.coefficient, atoms });
        }
        if product.open && !(left.terms.is_empty() && right.terms.is_empty()) {
            self.mark_inexact();
        }
        self.absorb(product)
    }

    /// `n + ?` is just `?`, though running will know `n`.
    fn absorb(&self, mut sum: Sum<'a>) -> Sum<'a> {
        if sum.open && !sum.terms.is_empty() {
            self.mark_inexact();
            sum.terms.clear();
        }
        sum
    }

    fn add_term(&self, sum: &mut Sum<'a>, term: Monomial<'a>) {
        if self.spend(sum.terms.len() * term.atoms.len()) {
            match sum.terms.iter_mut().find(|other| same_atoms(other, &term, &|a, b| self.same(a, b))) {
                Some(other) => other.coefficient += term.coefficient,
                None => sum.terms.push(term),
            }
        }
    }

    /// Takes from both sums what they share, where `same` says which atoms are one.
    pub fn cancel(&self, left: &mut Sum<'a>, right: &mut Sum<'a>, same: &dyn Fn(Val<'a>, Val<'a>) -> bool) {
        let take_shared = |a: &mut BigUint, b: &mut BigUint| {
            let shared = (&*a).min(b).clone();
            *a -= &shared;
            *b -= shared;
        };
        take_shared(&mut left.constant, &mut right.constant);
        if self.spend(left.terms.len() * right.terms.len()) {
            for a in &mut left.terms {
                for b in &mut right.terms {
                    if !a.coefficient.is_zero() && !b.coefficient.is_zero() && same_atoms(a, b, same) {
                        take_shared(&mut a.coefficient, &mut b.coefficient);
                    }
                }
            }
        }
        left.terms.retain(|term| !term.coefficient.is_zero());
        right.terms.retain(|term| !term.coefficient.is_zero());
    }

    /// Cancels for `-` and comparisons. Two terms that hold `?` may differ however alike they look.
    pub fn cancel_precise(&self, left: &mut Sum<'a>, right: &mut Sum<'a>) {
        self.cancel(left, right, &|a, b| self.same(a, b) && !self.holds_unknown(a));
    }
}

/// Whether two monomials have the same atoms, in any order.
fn same_atoms<'a>(left: &Monomial<'a>, right: &Monomial<'a>, same: &dyn Fn(Val<'a>, Val<'a>) -> bool) -> bool {
    if left.atoms.len() != right.atoms.len() {
        return false;
    }
    let mut unmatched = right.atoms.clone();
    left.atoms.iter().all(|a| unmatched.iter().position(|b| same(a, b)).map(|it| unmatched.swap_remove(it)).is_some())
}
