//! Decisions, until every clause holds at a whole point.
//!
//! Truths are variables too, so the point of the simplex gives every literal a value. Only a clause that is false
//! there calls for a decision, and so facts that have nothing to do with the goal cost few.

use std::cmp::Reverse;

use num_bigint::BigInt;

use super::budget::{Budget, Result};
use super::clauses::Clauses;
use super::lattice;
use crate::calculus::certificate::{Literal, Polynomial, Rule};
use crate::invariant::Invariant;

/// How many splits are on a variable, which is cheap and usually enough.
const PLAIN_SPLITS: usize = 4;

/// The conflicts and splits before the first restart.
const FIRST_RUN: usize = 64;

/// How far from 0 the first box reaches.
const FIRST_BOX: u32 = 16;

pub struct Search<'a> {
    pub clauses: Clauses<'a>,
    /// Literals that are decided before all others, so that each holds unless those before it rule it out.
    pub wishes: Vec<Literal>,
    /// The lemmas that a point has to meet. The learned ones follow from them.
    required: Vec<usize>,
    /// Where in `required` to look next.
    cursor: usize,
    splits: usize,
    /// How many forms there were after the last requirement.
    given: usize,
    budget: &'a Budget,
}

impl<'a> Search<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        let clauses = Clauses::new(budget);
        Self { clauses, wishes: Vec::new(), required: Vec::new(), cursor: 0, splits: 0, given: 0, budget }
    }

    /// Requires one of the inequalities to hold.
    pub fn require(&mut self, inequalities: Vec<Polynomial>, rule: Rule) -> Result<()> {
        if inequalities.iter().any(|it| it.as_number().is_some() && !it.is_false()) {
            return Ok(());
        }
        let mut clause = Vec::new();
        for literal in inequalities.into_iter().filter_map(|it| self.clauses.literal(it).ok()) {
            if clause.contains(&!literal) {
                return Ok(());
            } else if !clause.contains(&literal) {
                clause.push(literal);
            }
        }
        self.required.extend(self.clauses.add(clause, rule)?);
        self.given = self.clauses.linear.forms().len();
        Ok(())
    }

    pub fn wish(&mut self, inequality: Polynomial) {
        self.clauses.restart();
        self.wishes.extend(self.clauses.literal(inequality));
    }

    /// Wishes for `-limit <= variable <= limit`.
    pub fn wish_within(&mut self, variable: usize, limit: u32) {
        within(&[variable], &limit.into()).into_iter().for_each(|side| self.wish(side));
    }

    /// Moves to a whole point that meets every requirement.
    ///
    /// Splits can drift away for ever in a direction that nothing bounds. So after a run that was mostly splits, the
    /// next one keeps to a box around 0 as far as it can, and each box is larger than the last.
    pub fn solve(&mut self) -> Result<()> {
        let (mut length, mut limit, mut is_boxed) = (FIRST_RUN, BigInt::from(FIRST_BOX), false);
        let mut wishes = self.wishes.clone();
        loop {
            let splits = self.splits;
            if self.run(&wishes, length)? {
                return Ok(());
            }
            self.clauses.restart();
            wishes.truncate(self.wishes.len());
            is_boxed = !is_boxed && 2 * (self.splits - splits) > length;
            if is_boxed {
                let columns = self.clauses.linear.columns();
                let sides: Vec<_> = columns.flat_map(|(monomial, _)| within(monomial, &limit)).collect();
                wishes.extend(sides.into_iter().flat_map(|side| self.clauses.literal(side)));
                limit *= 4;
            }
            length += length / 4;
        }
    }

    /// Searches for about `length` conflicts and splits. Tells whether it has arrived.
    fn run(&mut self, wishes: &[Literal], length: usize) -> Result<bool> {
        let (mut conflicts, mut granted) = (self.clauses.conflicts, 0);
        let end = conflicts + self.splits + length;
        while self.clauses.conflicts + self.splits < end {
            self.clauses.settle()?;
            if conflicts != self.clauses.conflicts {
                (conflicts, granted) = (self.clauses.conflicts, 0);
                self.budget.charge(wishes.len() / 4);
                self.reorder();
            }
            granted += wishes[granted..].iter().take_while(|it| self.clauses.truth(**it).is_some()).count();
            let decision = match wishes.get(granted).copied().or_else(|| self.premise()) {
                Some(literal) => literal,
                None => match self.split()? {
                    Some(literal) => literal,
                    None => return Ok(true),
                },
            };
            self.clauses.decide(decision);
        }
        Ok(false)
    }

    /// Puts first the clauses that had to do with the latest conflicts.
    fn reorder(&mut self) {
        self.budget.charge(self.required.len());
        let clauses = &self.clauses;
        let stamp = |lemma: &usize| clauses.lemmas[*lemma].clause.iter().map(|it| clauses.stamp(*it)).max();
        self.required.sort_by_cached_key(|lemma| Reverse(stamp(lemma)));
        self.cursor = 0;
    }

    /// The negation of a literal in a clause that is false at the present point. A premise comes first in its clause,
    /// so this takes the point's word for the premises, and propagation then mends the conclusion.
    fn premise(&mut self) -> Option<Literal> {
        let clauses = &self.clauses;
        for _ in 0..self.required.len() {
            self.budget.charge(1);
            let clause = &clauses.lemmas[self.required[self.cursor]].clause;
            if !clause.iter().any(|it| clauses.truth(*it).unwrap_or_else(|| clauses.linear.is_met(*it))) {
                let open = clause.iter().filter(|it| clauses.truth(**it).is_none());
                return Some(!*open.min_by_key(|it| Reverse(clauses.stamp(**it))).because("no clause is false"));
            }
            self.cursor = (self.cursor + 1) % self.required.len();
        }
        None
    }

    fn split(&mut self) -> Result<Option<Literal>> {
        let given = if self.splits < PLAIN_SPLITS { 0 } else { self.given };
        let Some(side) = lattice::split(&self.clauses.linear, given, self.budget)? else { return Ok(None) };
        self.splits += 1;
        Ok(Some(self.clauses.literal(side).ok().because("a split has variables")))
    }
}

fn within(monomial: &[usize], limit: &BigInt) -> [Polynomial; 2] {
    let monomial = Polynomial::monomial(monomial);
    [monomial.negated(), monomial].map(|side| side.offset(limit.clone()))
}
