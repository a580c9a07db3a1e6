//! Lemmas about multiplication, for a point at which some monomial is not the product of its variables.
//!
//! Each says that the product of two things that are at least 0 is at least 0. The factors are inequalities of the
//! problem, or else true at the point, in which case the search also has to try their negations.

use indexmap::{IndexMap, IndexSet};
use num_bigint::BigInt;
use num_traits::Signed;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::budget::{Budget, Result, Stop};
use super::linear::Linear;
use super::search::Search;
use crate::calculus::certificate::{Literal, Monomial, Polynomial, Rule};

/// How many points are ruled out before giving up.
const ROUNDS: usize = 48;

/// The round from which small values are tried first. There are few of them, so a model among them is soon found.
const SMALL_ROUND: usize = 8;

/// How many inequalities of the problem are multiplied, and how many lemmas one round adds.
const FACTORS: usize = 64;
const LEMMAS: usize = 64;

/// Up to this degree, a monomial is seen as a product in every way.
const FULL_DEGREE: usize = 4;

type Pair = (Polynomial, Polynomial);

pub struct Products<'a> {
    /// The ways to see each monomial of the problem as one variable times the rest.
    splits: Vec<Split>,
    /// What those splits multiply.
    factors: IndexSet<Monomial, FxBuildHasher>,
    /// How many inequalities the problem itself has.
    given: usize,
    stated: FxHashSet<(Literal, Literal)>,
    rounds: usize,
    /// In how many rounds the plain products were of no use.
    stalls: usize,
    budget: &'a Budget,
}

struct Split {
    product: Monomial,
    variable: Monomial,
    rest: Monomial,
}

impl<'a> Products<'a> {
    pub fn new(linear: &mut Linear, given: usize, budget: &'a Budget) -> Result<Self> {
        let mut products: IndexSet<_, FxBuildHasher> =
            linear.columns().map(|(it, _)| it.clone()).filter(|it| it.len() > 1).collect();
        let (mut splits, mut factors, mut next) = (Vec::new(), IndexSet::default(), 0);
        while let Some(product) = products.get_index(next).cloned() {
            next += 1;
            for position in 0..if product.len() <= FULL_DEGREE { product.len() } else { 1 } {
                budget.spend(16 + product.len())?;
                if position > 0 && product[position - 1] == product[position] {
                    continue;
                }
                let variable = Monomial::from([product[position]]);
                let rest = Monomial::from([&product[..position], &product[position + 1..]].concat());
                linear.column(&rest);
                products.extend((rest.len() > 1).then(|| rest.clone()));
                factors.extend([variable.clone(), rest.clone()]);
                splits.push(Split { product: product.clone(), variable, rest });
            }
        }
        Ok(Self { splits, factors, given, stated: FxHashSet::default(), rounds: 0, stalls: 0, budget })
    }

    /// Adds lemmas that the present point breaks.
    pub fn refine(&mut self, search: &mut Search) -> Result<()> {
        self.rounds += 1;
        let linear = &search.clauses.linear;
        let (facts, signs) = (self.facts(linear), self.signs(linear));
        let is_plain = |fact: &&Polynomial| fact.terms().iter().all(|term| self.factors.contains(&term.0));
        let plain: IndexSet<_, FxBuildHasher> = facts.iter().filter(is_plain).take(FACTORS).chain(&signs).collect();
        let mut pairs = self.broken_products(linear, &Vec::from_iter(plain))?;
        if pairs.is_empty() {
            pairs = self.broken_orders(linear)?;
        }
        if pairs.is_empty() {
            self.stalls += 1;
            pairs = self.tangents(linear);
            if self.stalls == 3 {
                pairs.extend(self.wider_products(linear, &facts, &signs)?);
            }
        }
        if pairs.is_empty() || self.rounds > ROUNDS {
            return Err(Stop::NonLinear);
        }
        if self.rounds == SMALL_ROUND {
            for limit in [32, 3] {
                self.factors.iter().filter(|it| it.len() == 1).for_each(|it| search.wish_within(it[0], limit));
            }
        }
        pairs.into_iter().try_for_each(|pair| self.state(search, pair))
    }

    fn state(&mut self, search: &mut Search, (p, q): Pair) -> Result<()> {
        let (Ok(p), Ok(q)) = (search.clauses.literal(p), search.clauses.literal(q)) else { return Ok(()) };
        if !self.stated.insert((p.min(q), p.max(q))) {
            return Ok(());
        }
        let (left, right) = (search.clauses.linear.meaning(p), search.clauses.linear.meaning(q));
        let product = self.multiply(&left, &right)?;
        search.require(vec![left.complement(), right.complement(), product], Rule::Product(p, q))
    }

    fn multiply(&self, p: &Polynomial, q: &Polynomial) -> Result<Polynomial> {
        self.budget.spend((p.size() as usize).saturating_mul(3 * q.size() as usize))?;
        Ok(p.times(q))
    }

    /// The problem's inequalities that mention a factor, each the way round that it holds at the point.
    fn facts(&self, linear: &Linear) -> Vec<Polynomial> {
        self.budget.charge(8 * self.given);
        let literals = (0..self.given).map(|inequality| Literal { inequality, holds: true });
        let facts = literals.map(|it| linear.meaning(if linear.is_met(it) { it } else { !it }));
        facts.filter(|fact| fact.terms().iter().any(|term| self.factors.contains(&term.0))).collect()
    }

    /// The sign of each factor at the point.
    fn signs(&self, linear: &Linear) -> Vec<Polynomial> {
        self.factors.iter().flat_map(|factor| sign(linear, Polynomial::monomial(factor))).collect()
    }

    /// The pairs whose product has no new monomial and is negative at the point.
    fn broken_products(&self, linear: &Linear, factors: &[&Polynomial]) -> Result<Vec<Pair>> {
        let (mut pairs, mut buffer) = (Vec::new(), Vec::new());
        for (position, p) in factors.iter().enumerate() {
            for q in &factors[..=position] {
                self.budget.spend(2)?;
                let mut is_known = |a: &[usize], b: &[usize]| {
                    buffer.clear();
                    buffer.extend(a.iter().chain(b));
                    buffer.sort_unstable();
                    linear.find_column(&buffer).is_some()
                };
                if p.terms().iter().all(|a| q.terms().iter().all(|b| is_known(&a.0, &b.0)))
                    && linear.evaluate(&self.multiply(p, q)?).is_negative()
                {
                    pairs.push(((*p).clone(), (*q).clone()));
                }
            }
            if pairs.len() >= LEMMAS {
                break;
            }
        }
        Ok(pairs)
    }

    /// Where `x * c` and `y * c` are not in the order that `x` and `y` call for. That order may take any number of
    /// facts to show.
    fn broken_orders(&self, linear: &Linear) -> Result<Vec<Pair>> {
        let mut cofactors: IndexMap<&Monomial, IndexSet<&Monomial, FxBuildHasher>, FxBuildHasher> = IndexMap::default();
        for Split { variable, rest, .. } in &self.splits {
            cofactors.entry(variable).or_default().insert(rest);
            cofactors.entry(rest).or_default().insert(variable);
        }
        let mut pairs = Vec::new();
        for (common, others) in cofactors {
            let signs = sign(linear, Polynomial::monomial(common));
            for (x, y) in others.iter().enumerate().flat_map(|(at, x)| others.iter().take(at).map(move |y| (x, y))) {
                for order in sign(linear, Polynomial::monomial(x).minus(&Polynomial::monomial(y))) {
                    for sign in &signs {
                        if pairs.len() < LEMMAS && linear.evaluate(&self.multiply(&order, sign)?).is_negative() {
                            pairs.push((order.clone(), sign.clone()));
                        }
                    }
                }
                self.budget.spend(16)?;
            }
        }
        Ok(pairs)
    }

    /// The planes that touch `x * y` at the point, for each product that is wrong there.
    fn tangents(&self, linear: &Linear) -> Vec<Pair> {
        let mut pairs = Vec::new();
        for Split { product, variable, rest } in &self.splits {
            let (a, b) = (linear.value(variable), linear.value(rest));
            let error = linear.value(product) - &a * &b;
            if error != BigInt::ZERO && pairs.len() < LEMMAS {
                let (x, y) = (Polynomial::monomial(variable).offset(-a), Polynomial::monomial(rest).offset(-b));
                let y = if error.is_negative() { y } else { y.negated() };
                pairs.extend([(x.negated(), y.negated()), (x, y)]);
            }
        }
        pairs
    }

    /// Products that bring new monomials along with one of the problem's.
    fn wider_products(&self, linear: &Linear, facts: &[Polynomial], signs: &[Polynomial]) -> Result<Vec<Pair>> {
        let facts = &facts[..facts.len().min(FACTORS)];
        let mut ranked = Vec::new();
        for (position, p) in facts.iter().enumerate() {
            for q in facts[..=position].iter().chain(signs) {
                let product = self.multiply(p, q)?;
                let products = product.terms().iter().filter(|term| term.0.len() > 1);
                let new = products.clone().filter(|term| linear.find_column(&term.0).is_none()).count();
                if new > 0 && new < products.count() {
                    ranked.push((new, p, q));
                }
            }
        }
        ranked.sort_by_key(|(new, ..)| *new);
        Ok(ranked.into_iter().take(LEMMAS).map(|(_, p, q)| (p.clone(), q.clone())).collect())
    }
}

/// Inequalities that give the sign of a polynomial at the point: `p >= 0` and one of `p > 0` and `p <= 0`, or the same
/// of `-p`.
fn sign(linear: &Linear, polynomial: Polynomial) -> [Polynomial; 2] {
    let value = linear.evaluate(&polynomial);
    let size = if value.is_negative() { polynomial.negated() } else { polynomial };
    let other = if value == BigInt::ZERO { size.negated() } else { size.clone().offset(-1) };
    [size, other]
}
