//! The whole roots of a polynomial in one variable, by bisection between the points where it turns.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::{Polynomial, Range};

/// The roots within `range`, in order. The polynomial has exactly one variable.
pub fn roots(polynomial: &Polynomial, range: &Range) -> Vec<BigInt> {
    let mut coefficients = Vec::new();
    for (monomial, coefficient) in polynomial.terms() {
        coefficients.resize(monomial.len(), BigInt::zero());
        coefficients.push(coefficient.clone());
    }
    if let [constant, factor] = &coefficients[..] {
        let root = -constant / factor;
        return Vec::from_iter(((constant % factor).is_zero() && range.contains(&root)).then_some(root));
    }
    // A root other than 0 divides the lowest coefficient that is not 0.
    let bound = coefficients.iter().find(|it| !it.is_zero()).map(Signed::abs).unwrap_or_default();
    let low = range.low.iter().cloned().fold(-&bound, Ord::max);
    let high = range.high.iter().cloned().fold(bound, Ord::min);
    let mut roots = Vec::new();
    for ends in turns(&coefficients, &low, &high).windows(2).filter(|_| low <= high) {
        let start = value(&coefficients, &ends[0]).sign();
        let is_past = |x: &BigInt| start == num_bigint::Sign::NoSign || value(&coefficients, x).sign() != start;
        let mut next = first(&ends[0], &ends[1], is_past);
        while next <= ends[1] && value(&coefficients, &next).is_zero() {
            roots.push(next.clone());
            next += 1;
        }
    }
    roots.sort_unstable();
    roots.dedup();
    roots
}

/// The least number from `low` to `high` of which `holds` is true, or `high + 1`. Once true, it stays true.
pub fn first(low: &BigInt, high: &BigInt, holds: impl Fn(&BigInt) -> bool) -> BigInt {
    let (mut low, mut end) = (low.clone(), high + 1);
    while low < end {
        let middle: BigInt = (&low + &end) >> 1;
        if holds(&middle) { end = middle } else { low = middle + 1 }
    }
    low
}

/// Points from `low` to `high`, between each two of which the polynomial only rises or only falls.
fn turns(coefficients: &[BigInt], low: &BigInt, high: &BigInt) -> Vec<BigInt> {
    let mut points = vec![low.clone()];
    if coefficients.len() > 2 && high - low > BigInt::from(1) {
        let slope = difference(coefficients);
        let falls = |x: &BigInt| value(&slope, x).is_negative();
        for ends in turns(&slope, low, &(high - 1)).windows(2) {
            let end = falls(&ends[1]);
            if falls(&ends[0]) != end {
                points.push(first(&ends[0], &ends[1], |x| falls(x) == end));
            }
        }
    }
    points.push(high.clone());
    points
}

/// `p(x + 1) - p(x)`. Coefficients go from the constant up.
fn difference(coefficients: &[BigInt]) -> Vec<BigInt> {
    let mut shifted = coefficients.to_vec();
    for done in 0..shifted.len() {
        for power in (done + 1..shifted.len()).rev() {
            shifted[power - 1] = &shifted[power - 1] + &shifted[power];
        }
    }
    shifted.pop();
    shifted.into_iter().zip(coefficients).map(|(next, own)| next - own).collect()
}

fn value(coefficients: &[BigInt], x: &BigInt) -> BigInt {
    coefficients.iter().rev().fold(BigInt::zero(), |sum, coefficient| sum * x + coefficient)
}
