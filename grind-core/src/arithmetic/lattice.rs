//! Where to split when the present point is not whole.
//!
//! Splitting on a variable may never end: `x = 2 * y` and `x = 2 * z + 1` have rational solutions without bound. So
//! the variables are changed, in a way that keeps whole points whole, until the narrowest constraints are triangular
//! (the Hermite normal form). The first new variable that is not whole then runs across those constraints, and has
//! few values to try. The idea is that of Dillig, Dillig and Aiken's cuts from proofs.

use indexmap::IndexSet;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxBuildHasher;

use super::budget::{Budget, Result, words};
use super::linear::Linear;
use crate::calculus::certificate::{Monomial, Polynomial};
use crate::invariant::Invariant;

/// A linear form, and its value at the present point as a multiple of some fraction.
#[derive(Clone)]
struct Coordinate {
    form: Polynomial,
    numerator: BigInt,
}

impl Coordinate {
    /// The side of the split that is nearer to 0.
    fn split(&self, denominator: &BigInt) -> Polynomial {
        let below = self.form.negated().offset(self.numerator.div_floor(denominator));
        if self.numerator.is_positive() { below } else { below.complement() }
    }
}

/// An inequality such that the present point meets neither it nor its negation, unless the point is whole.
///
/// The forms from `given` on come from earlier splits. With `given` 0 the split is on a variable.
pub fn split(linear: &Linear, given: usize, budget: &Budget) -> Result<Option<Polynomial>> {
    budget.spend(linear.forms().len())?;
    let Some((start, numerator, denominator)) = linear.columns().find_map(|(monomial, column)| {
        let (numerator, denominator) = linear.simplex.value(column);
        Some((monomial, numerator, denominator.filter(|it| !numerator.is_multiple_of(it))?))
    }) else {
        return Ok(None);
    };
    if given == 0 {
        let coordinate = Coordinate { form: Polynomial::monomial(start), numerator: numerator.clone() };
        return Ok(Some(coordinate.split(denominator)));
    }

    let (monomials, constraints) = connected(start, narrowest(linear, given), budget)?;
    budget.spend(monomials.len() * (8 + constraints.len() / 2))?;
    let value = |monomial: &Monomial| linear.simplex.value(linear.find_column(monomial).because("forms have columns"));
    let denominator = monomials.iter().filter_map(|it| value(it).1).fold(BigInt::one(), |all, one| all.lcm(one));
    let coordinates = monomials.iter().map(|monomial| {
        let (numerator, own) = value(monomial);
        let numerator = numerator * own.map_or_else(|| denominator.clone(), |own| &denominator / own);
        Coordinate { form: Polynomial::monomial(monomial), numerator }
    });
    let rows = constraints.iter().rev().map(|form| {
        let mut row = vec![BigInt::ZERO; monomials.len()];
        for (monomial, coefficient) in form.terms() {
            row[monomials.get_index_of(monomial).because("a constraint's monomials are connected")] =
                coefficient.clone();
        }
        row
    });
    let basis = Basis { coordinates: coordinates.collect(), rows: rows.collect(), budget };
    Ok(Some(basis.first_fraction(&denominator)?.split(&denominator)))
}

/// The forms with two bounds, by their width, and then the given ones that are at their only bound.
fn narrowest<'l>(linear: &'l Linear, given: usize) -> Vec<&'l Polynomial> {
    let ranked = linear.forms().enumerate().filter_map(|(index, form)| {
        match (linear.simplex.bound(index, true), linear.simplex.bound(index, false)) {
            (Some(lower), Some(upper)) => Some(((false, &upper.value - &lower.value), form)),
            (Some(bound), None) | (None, Some(bound)) => {
                let is_tight = index < given && linear.simplex.compare(index, &bound.value).is_eq();
                is_tight.then_some(((true, BigInt::ZERO), form))
            }
            (None, None) => None,
        }
    });
    let mut ranked: Vec<_> = ranked.collect();
    ranked.sort_by(|a, b| a.0.cmp(&b.0));
    ranked.into_iter().map(|(_, form)| form).collect()
}

type Monomials = IndexSet<Monomial, FxBuildHasher>;

/// The monomials and constraints that `start` reaches.
fn connected<'l>(
    start: &Monomial,
    mut constraints: Vec<&'l Polynomial>,
    budget: &Budget,
) -> Result<(Monomials, Vec<&'l Polynomial>)> {
    let mut reached = Monomials::from_iter([start.clone()]);
    let touches = |form: &Polynomial, reached: &Monomials| form.terms().iter().any(|term| reached.contains(&term.0));
    loop {
        let before = reached.len();
        for form in &constraints {
            budget.spend(form.terms().len())?;
            if touches(form, &reached) {
                reached.extend(form.terms().iter().map(|term| term.0.clone()));
            }
        }
        if reached.len() == before {
            constraints.retain(|form| touches(form, &reached));
            return Ok((reached, constraints));
        }
    }
}

/// Coordinates that are all whole just when the monomials are.
struct Basis<'a> {
    coordinates: Vec<Coordinate>,
    /// The constraints still to do, in those coordinates. The next is last.
    rows: Vec<Vec<BigInt>>,
    budget: &'a Budget,
}

impl Basis<'_> {
    fn first_fraction(mut self, denominator: &BigInt) -> Result<Coordinate> {
        let is_fraction = |it: &Coordinate| !it.numerator.is_multiple_of(denominator);
        let mut done = 0;
        while !self.rows.is_empty() {
            if let Some(pivot) = self.isolate(done)? {
                self.coordinates.swap(done, pivot);
                self.rows.iter_mut().for_each(|row| row.swap(done, pivot));
                (0..done).try_for_each(|column| self.reduce(column, done))?;
                if is_fraction(&self.coordinates[done]) {
                    break;
                }
                done += 1;
            }
            self.rows.pop();
        }
        Ok(self.coordinates.into_iter().find(is_fraction).because("a change of basis keeps a point fractional"))
    }

    /// Euclid's algorithm on the next row, from column `done` on. Gives the one column that is left, if any is.
    fn isolate(&mut self, done: usize) -> Result<Option<usize>> {
        loop {
            let row = &self.rows[self.rows.len() - 1];
            self.budget.spend(1 + row.len() / 4)?;
            let live: Vec<_> = (done..row.len()).filter(|column| !row[*column].is_zero()).collect();
            let pivot = live.iter().copied().min_by_key(|column| row[*column].magnitude());
            let Some(pivot) = pivot.filter(|_| live.len() > 1) else { return Ok(pivot) };
            live.into_iter().filter(|column| *column != pivot).try_for_each(|column| self.reduce(column, pivot))?;
        }
    }

    /// Makes an entry of the next row as small as it can be, by `a * x + b * y = a * (x + k * y) + (b - k * a) * y`.
    fn reduce(&mut self, column: usize, pivot: usize) -> Result<()> {
        let row = &self.rows[self.rows.len() - 1];
        if row[column].is_zero() {
            return Ok(());
        }
        let multiple = (&row[column] * 2u8 + &row[pivot]).div_floor(&(&row[pivot] * 2u8));
        let width = words(&row[column]).max(words(&row[pivot]));
        let (added, own) = (&self.coordinates[column], &self.coordinates[pivot]);
        let size = 8 + self.rows.len() + 2 * (added.form.size() + own.form.size()) as usize;
        self.budget.spend(size * width * width)?;
        let form = own.form.plus(&added.form.scaled(&multiple));
        self.coordinates[pivot] = Coordinate { form, numerator: &own.numerator + &added.numerator * &multiple };
        for row in self.rows.iter_mut().filter(|row| !row[pivot].is_zero()) {
            let change = &row[pivot] * &multiple;
            row[column] -= change;
        }
        Ok(())
    }
}
