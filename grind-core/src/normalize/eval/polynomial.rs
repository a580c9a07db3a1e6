//! Arithmetic on sums. Two atoms are one if they are convertible.

use num_bigint::BigUint;
use num_traits::{One, Zero};

use super::{Evaluator, template};
use crate::calculus::Primitive;
use crate::normalize::conversion::same;
use crate::normalize::domain::{Monomial, Sum, Val};
use crate::normalize::inspect::holds_unknown;

/// A sum as a forced value.
pub fn nat<'a>(n: &Evaluator<'a>, sum: Sum<'a>) -> Val<'a> {
    match sum.lone_atom() {
        Some(atom) => atom,
        None if sum.open && sum.constant.is_zero() => n.unknown(n.arena.primitive(Primitive::Nat)),
        None => {
            n.budget.spend(2 * sum.size());
            n.arena.sum(sum)
        }
    }
}

pub fn numeral<'a>(n: &Evaluator<'a>, number: usize) -> Val<'a> {
    nat(n, Sum::numeral(number))
}

/// A sum as a value that is normalized anew when more is learnt about its variables.
pub fn suspend<'a>(n: &Evaluator<'a>, sum: Sum<'a>) -> Val<'a> {
    let numeral = |number: &BigUint| nat(n, Sum::numeral(number.clone()));
    let monomials = sum.terms.iter().filter_map(|term| {
        let coefficient = (!term.coefficient.is_one()).then(|| numeral(&term.coefficient));
        coefficient.into_iter().chain(term.atoms.iter().copied()).reduce(|a, b| template::delay_multiply(n, a, b))
    });
    match monomials.reduce(|a, b| template::delay_add(n, a, b)) {
        None => nat(n, sum),
        Some(terms) if sum.constant.is_zero() => terms,
        Some(terms) => template::delay_add(n, terms, numeral(&sum.constant)),
    }
}

pub(super) fn add<'a>(n: &Evaluator<'a>, mut left: Sum<'a>, right: Sum<'a>) -> Sum<'a> {
    left.constant += right.constant;
    left.open |= right.open;
    right.terms.into_iter().for_each(|term| add_term(n, &mut left, term));
    absorb(n, left)
}

pub(super) fn multiply<'a>(n: &Evaluator<'a>, left: &Sum<'a>, right: &Sum<'a>) -> Sum<'a> {
    if left.is_zero() || right.is_zero() || !n.budget.spend(left.size().saturating_mul(right.size())) {
        return Sum::default();
    }
    let mut product = Sum::numeral(&left.constant * &right.constant);
    product.open = left.open || right.open;
    for (a, b) in [(left, right), (right, left)] {
        for term in a.terms.iter().filter(|_| !b.constant.is_zero()) {
            add_term(n, &mut product, Monomial { coefficient: &term.coefficient * &b.constant, ..term.clone() });
        }
    }
    for (a, b) in left.terms.iter().flat_map(|a| right.terms.iter().map(move |b| (a, b))) {
        let atoms = a.atoms.iter().chain(&b.atoms).copied().collect();
        add_term(n, &mut product, Monomial { coefficient: &a.coefficient * &b.coefficient, atoms });
    }
    if product.open && !(left.terms.is_empty() && right.terms.is_empty()) {
        n.effects.approximate();
    }
    absorb(n, product)
}

/// `n + ?` is just `?`, though running will know `n`.
fn absorb<'a>(n: &Evaluator<'a>, mut sum: Sum<'a>) -> Sum<'a> {
    if sum.open && !sum.terms.is_empty() {
        n.effects.approximate();
        sum.terms.clear();
    }
    sum
}

fn add_term<'a>(n: &Evaluator<'a>, sum: &mut Sum<'a>, term: Monomial<'a>) {
    if n.budget.spend(sum.terms.len() * term.atoms.len()) {
        match sum.terms.iter_mut().find(|other| same_atoms(&other.atoms, &term.atoms, &|a, b| same(n, a, b))) {
            Some(other) => other.coefficient += term.coefficient,
            None => sum.terms.push(term),
        }
    }
}

/// Takes from both sums what they share, where `is_one` says which atoms are one.
pub fn cancel<'a>(
    n: &Evaluator<'a>,
    left: &mut Sum<'a>,
    right: &mut Sum<'a>,
    is_one: &dyn Fn(Val<'a>, Val<'a>) -> bool,
) {
    let take_shared = |a: &mut BigUint, b: &mut BigUint| {
        let shared = (&*a).min(b).clone();
        *a -= &shared;
        *b -= shared;
    };
    take_shared(&mut left.constant, &mut right.constant);
    if n.budget.spend(left.terms.len() * right.terms.len()) {
        for a in &mut left.terms {
            for b in &mut right.terms {
                if !a.coefficient.is_zero() && !b.coefficient.is_zero() && same_atoms(&a.atoms, &b.atoms, is_one) {
                    take_shared(&mut a.coefficient, &mut b.coefficient);
                }
            }
        }
    }
    left.terms.retain(|term| !term.coefficient.is_zero());
    right.terms.retain(|term| !term.coefficient.is_zero());
}

/// Cancels for `-` and comparisons. Two terms that hold `?` may differ however alike they look.
pub fn cancel_precise<'a>(n: &Evaluator<'a>, left: &mut Sum<'a>, right: &mut Sum<'a>) {
    cancel(n, left, right, &|a, b| same(n, a, b) && !holds_unknown(n, a));
}

/// Whether two monomials have the same atoms, in any order.
pub(super) fn same_atoms<'a>(left: &[Val<'a>], right: &[Val<'a>], is_one: &dyn Fn(Val<'a>, Val<'a>) -> bool) -> bool {
    if left.len() != right.len() {
        return false;
    }
    let mut unmatched = right.to_vec();
    left.iter().all(|a| unmatched.iter().position(|b| is_one(a, b)).map(|it| unmatched.swap_remove(it)).is_some())
}
