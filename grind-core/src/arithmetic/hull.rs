//! Bounds that both branches of an `if` obey, such as `max(a, b) >= a`.
//!
//! Without them, a sum of `n` choices takes `2^n` cases, since what is learned in one case is about its branches.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::budget::Result;
use super::clauses::Clauses;
use super::simplex::Conflict;
use crate::calculus::certificate::{Literal, Polynomial, Rule};

/// Proves what plain bounds it can on `v`, `v - a` and `v - b`, where `v = if condition { a } else { b }`.
pub fn bound_choice(clauses: &mut Clauses, variable: usize, [condition, a, b]: [&Polynomial; 3]) -> Result<()> {
    let Ok(condition) = clauses.literal(condition.clone()) else { return Ok(()) };
    let v = Polynomial::monomial(&[variable]);
    for (v, a, b) in [(v.negated(), a.negated(), b.negated()), (v, a.clone(), b.clone())] {
        for base in [&Polynomial::default(), &a, &b] {
            clauses.propagate()?;
            if clauses.truth(condition).is_some() {
                return Ok(());
            }
            let Some(first) = least(clauses, &a.minus(base), condition) else { continue };
            let Some(second) = least(clauses, &b.minus(base), !condition) else { continue };
            let Ok(claim) = clauses.literal(v.minus(base).offset(-(&first.0).min(&second.0))) else { continue };
            for (branch, (_, reasons)) in [(&a, first), (&b, second)] {
                let Ok(taken) = clauses.literal(v.minus(branch)) else { continue };
                add_combination(clauses, [(!claim, BigInt::one()), (taken, BigInt::one())].into_iter().chain(reasons))?;
            }
            prove_by_cases(clauses, claim, condition)?;
        }
    }
    Ok(())
}

/// A lower bound on a polynomial, from the guard or else from the bounds of its monomials, with the literals and
/// weights that show it.
fn least(clauses: &Clauses, polynomial: &Polynomial, guard: Literal) -> Option<(BigInt, Conflict)> {
    let known = clauses.linear.meaning(guard);
    if let Some((_, coefficient)) = polynomial.terms().first() {
        let (weight, rest) = coefficient.div_rem(&known.terms()[0].1);
        if rest.is_zero()
            && weight.is_positive()
            && let Some(bound) = polynomial.minus(&known.scaled(&weight)).as_number()
        {
            return Some((bound.clone(), vec![(guard, weight)]));
        }
    }
    let (mut sum, mut reasons) = (polynomial.constant().clone(), Vec::new());
    for (monomial, coefficient) in polynomial.terms() {
        let bound = clauses.linear.simplex.bound(clauses.linear.find_column(monomial)?, coefficient.is_positive())?;
        sum += coefficient * &bound.value;
        reasons.push((bound.reason, coefficient.abs()));
    }
    Some((sum, reasons))
}

/// Adds the lemma that these literals do not all hold, unless it is a tautology.
fn add_combination(clauses: &mut Clauses, parts: impl Iterator<Item = (Literal, BigInt)>) -> Result<()> {
    let (clause, weights): (Vec<_>, _) = parts.map(|(literal, weight)| (!literal, weight)).unzip();
    if !clause.contains(&!clause[0]) {
        clauses.add(clause, Rule::Combination(weights))?;
    }
    Ok(())
}

/// Supposes that the claim is false, and then that the condition is true, for as long as that leads to conflicts.
fn prove_by_cases(clauses: &mut Clauses, claim: Literal, condition: Literal) -> Result<()> {
    loop {
        clauses.propagate()?;
        match (clauses.truth(claim), clauses.truth(condition)) {
            (None, _) => clauses.decide(!claim),
            (Some(false), None) => clauses.decide(condition),
            _ => break,
        }
    }
    clauses.restart();
    Ok(())
}
