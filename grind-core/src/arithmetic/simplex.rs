//! Whether bounds on linear forms have a rational solution: the simplex method in the form that Dutertre and de Moura
//! gave it, where bounds come and go and the tableau stays.
//!
//! Bounds are whole, so a variable that is not basic has a whole value, and a row needs only one denominator.

use std::cmp::Ordering;
use std::mem;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::budget::{Budget, Result, words};
use crate::calculus::certificate::Literal;
use crate::invariant::Invariant;

/// True literals, with weights under which they add up to a contradiction.
pub type Conflict = Vec<(Literal, BigInt)>;

/// After this many pivots in one check, and one for each row, Bland's rule takes over. It is slower but cannot cycle.
const GREEDY_PIVOTS: usize = 50;

#[derive(Clone)]
pub struct Bound {
    pub value: BigInt,
    pub reason: Literal,
}

#[derive(Default)]
struct Variable {
    /// The upper bound, then the lower one.
    bounds: [Option<Bound>; 2],
    /// For a basic variable, its value times the denominator of its row.
    value: BigInt,
    row: Option<usize>,
    /// How many rows have an entry for it.
    uses: usize,
}

/// `denominator * basic = Σ coefficient * variable`, with the entries in order and the denominator positive.
#[derive(Default)]
struct Row {
    basic: usize,
    denominator: BigInt,
    entries: Vec<(usize, BigInt)>,
}

impl Row {
    fn position(&self, variable: usize) -> Option<usize> {
        self.entries.binary_search_by_key(&variable, |entry| entry.0).ok()
    }
}

pub struct Simplex<'a> {
    variables: Vec<Variable>,
    rows: Vec<Row>,
    /// The bounds that were replaced, each with its variable and whether it is a lower one.
    replaced: Vec<(usize, bool, Option<Bound>)>,
    /// Whether a basic variable may be out of its bounds.
    is_stale: bool,
    budget: &'a Budget,
}

impl<'a> Simplex<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self { variables: Vec::new(), rows: Vec::new(), replaced: Vec::new(), is_stale: false, budget }
    }

    pub fn add_variable(&mut self) {
        self.variables.push(Variable::default());
    }

    /// Adds a variable that equals a sum of multiples of earlier ones.
    pub fn add_sum(&mut self, mut entries: Vec<(usize, BigInt)>) {
        entries.sort_by_key(|entry| entry.0);
        let basic: Vec<_> = entries.iter().filter_map(|entry| self.variables[entry.0].row).collect();
        entries.iter().for_each(|entry| self.variables[entry.0].uses += 1);
        let mut row = Row { basic: self.variables.len(), denominator: BigInt::one(), entries };
        self.variables.push(Variable { row: Some(self.rows.len()), ..Variable::default() });
        for source in basic {
            substitute(&mut row, &self.rows[source], &mut self.variables, self.budget);
        }
        revalue(&row, &mut self.variables);
        self.rows.push(row);
    }

    pub fn bound(&self, variable: usize, is_lower: bool) -> Option<&Bound> {
        self.variables[variable].bounds[usize::from(is_lower)].as_ref()
    }

    /// The numerator of a variable's value, and its denominator unless that is 1 for certain.
    pub fn value(&self, variable: usize) -> (&BigInt, Option<&BigInt>) {
        let Variable { value, row, .. } = &self.variables[variable];
        (value, row.map(|row| &self.rows[row].denominator).filter(|it| !it.is_one()))
    }

    pub fn compare(&self, variable: usize, number: &BigInt) -> Ordering {
        match self.value(variable) {
            (value, None) => value.cmp(number),
            (value, Some(denominator)) => value.cmp(&(number * denominator)),
        }
    }

    /// Whether a lower bound, or an upper one, says more than the one in force.
    pub fn is_tighter(&self, variable: usize, is_lower: bool, value: &BigInt) -> bool {
        self.bound(variable, is_lower).is_none_or(|old| old.value.cmp(value) == outside(is_lower))
    }

    pub fn tighten(&mut self, variable: usize, is_lower: bool, bound: Bound) -> Option<Conflict> {
        if let Some(other) =
            self.bound(variable, !is_lower).filter(|it| it.value.cmp(&bound.value) == outside(is_lower))
        {
            return Some(vec![(bound.reason, BigInt::one()), (other.reason, BigInt::one())]);
        }
        if self.compare(variable, &bound.value) == outside(is_lower) {
            self.is_stale = true;
            if self.variables[variable].row.is_none() {
                self.shift(variable, bound.value.clone());
            }
        }
        let old = self.variables[variable].bounds[usize::from(is_lower)].replace(bound);
        self.replaced.push((variable, is_lower, old));
        None
    }

    pub fn mark(&self) -> usize {
        self.replaced.len()
    }

    /// Restores the bounds. The values stay, since they obey looser bounds too.
    pub fn undo(&mut self, mark: usize) {
        for (variable, is_lower, old) in self.replaced.drain(mark..).rev() {
            self.variables[variable].bounds[usize::from(is_lower)] = old;
        }
    }

    /// Brings every variable within its bounds, or says why that cannot be.
    pub fn check(&mut self) -> Result<Option<Conflict>> {
        let mut pivots = 0;
        while self.is_stale {
            self.budget.spend(1 + self.rows.len() / 2)?;
            let is_greedy = pivots < GREEDY_PIVOTS + self.rows.len();
            let broken = self.rows.iter().filter_map(|row| Some((row, self.broken_bound(row.basic)?)));
            let cost = |row: &Row| (if is_greedy { row.entries.len() } else { 0 }, row.basic);
            let Some((row, (is_lower, bound))) = broken.min_by_key(|(row, _)| cost(row)) else { break };
            // The bound that stands in the way of moving this entry so as to mend the row.
            let obstacle = |(variable, coefficient): &(usize, BigInt)| {
                let bound = self.bound(*variable, is_lower != coefficient.is_positive());
                bound.filter(|bound| bound.value == self.variables[*variable].value)
            };
            let free = row.entries.iter().filter(|entry| obstacle(entry).is_none()).map(|entry| entry.0);
            let Some(entering) = free.min_by_key(|it| if is_greedy { self.variables[*it].uses } else { 0 }) else {
                let obstacles = row.entries.iter().filter_map(|entry| Some((obstacle(entry)?.reason, entry.1.abs())));
                return Ok(Some(obstacles.chain([(bound.reason, row.denominator.clone())]).collect()));
            };
            self.pivot(row.basic, entering, bound.value.clone())?;
            pivots += 1;
        }
        self.is_stale = false;
        Ok(None)
    }

    fn broken_bound(&self, variable: usize) -> Option<(bool, &Bound)> {
        [true, false].into_iter().find_map(|is_lower| {
            let bound = self.bound(variable, is_lower)?;
            (self.compare(variable, &bound.value) == outside(is_lower)).then_some((is_lower, bound))
        })
    }

    /// Gives a value to a variable that is not basic.
    fn shift(&mut self, variable: usize, value: BigInt) {
        let change = &value - &self.variables[variable].value;
        self.variables[variable].value = value;
        let uses = self.variables[variable].uses;
        if uses > 0 {
            self.budget.charge(self.rows.len() / 4 + uses * words(&change));
            for (row, position) in self.rows.iter().filter_map(|row| Some((row, row.position(variable)?))).take(uses) {
                self.variables[row.basic].value += &row.entries[position].1 * &change;
            }
        }
    }

    /// Solves the row of `leaving` for `entering`, and gives `leaving` a value.
    fn pivot(&mut self, leaving: usize, entering: usize, value: BigInt) -> Result<()> {
        let index = self.variables[leaving].row.take().because("a variable that leaves the basis has a row");
        let mut row = mem::take(&mut self.rows[index]);
        let (_, coefficient) = row.entries.remove(row.position(entering).because("a pivot is in its row"));
        let place = row.entries.partition_point(|entry| entry.0 < leaving);
        row.entries.insert(place, (leaving, -mem::replace(&mut row.denominator, coefficient.abs())));
        if coefficient.is_positive() {
            row.entries.iter_mut().for_each(|entry| entry.1 = -mem::take(&mut entry.1));
        }
        row.basic = entering;
        self.variables[leaving].value = value;
        self.variables[leaving].uses += 1;
        self.variables[entering].row = Some(index);
        self.variables[entering].uses -= 1;
        revalue(&row, &mut self.variables);
        self.budget.spend(row.entries.len() + self.rows.len() / 4)?;
        for other in self.rows.iter_mut().filter(|other| other.position(entering).is_some()) {
            substitute(other, &row, &mut self.variables, self.budget);
            revalue(other, &mut self.variables);
            self.budget.spend(1)?;
        }
        self.rows[index] = row;
        Ok(())
    }
}

/// How a value that breaks a lower bound, or an upper one, compares with it.
fn outside(is_lower: bool) -> Ordering {
    if is_lower { Ordering::Less } else { Ordering::Greater }
}

fn revalue(row: &Row, variables: &mut [Variable]) {
    let parts = row.entries.iter().map(|(variable, coefficient)| (&variables[*variable].value, coefficient));
    variables[row.basic].value = parts.filter(|part| !part.0.is_zero()).map(|(a, b)| a * b).sum();
}

/// Replaces the basic variable of `source` in `row`.
fn substitute(row: &mut Row, source: &Row, variables: &mut [Variable], budget: &Budget) {
    let (_, factor) = row.entries.remove(row.position(source.basic).because("a row holds what is replaced in it"));
    variables[source.basic].uses -= 1;
    let length = row.entries.len() + source.entries.len();
    let width = source.entries.iter().map(|entry| words(&entry.1)).fold(words(&source.denominator), usize::max);
    let is_whole = row.denominator.is_one() && source.denominator.is_one();
    budget.charge((4 + length) * if is_whole { 1 } else { 2 } * (width + words(&factor) - 1).pow(2));
    if !source.denominator.is_one() {
        row.denominator *= &source.denominator;
        row.entries.iter_mut().for_each(|entry| entry.1 *= &source.denominator);
    }
    let mut own = mem::replace(&mut row.entries, Vec::with_capacity(length)).into_iter().peekable();
    for (variable, coefficient) in &source.entries {
        while let Some(entry) = own.next_if(|entry| entry.0 < *variable) {
            row.entries.push(entry);
        }
        let mut sum = coefficient * &factor;
        match own.next_if(|entry| entry.0 == *variable) {
            Some(entry) => sum += entry.1,
            None => variables[*variable].uses += 1,
        }
        if sum.is_zero() {
            variables[*variable].uses -= 1;
        } else {
            row.entries.push((*variable, sum));
        }
    }
    row.entries.extend(own);
    let shrink = |divisor: BigInt, entry: &(usize, BigInt)| Some(gcd(&divisor, &entry.1)).filter(|it| !it.is_one());
    if let Some(divisor) = row.entries.iter().try_fold(row.denominator.clone(), shrink) {
        row.denominator /= &divisor;
        row.entries.iter_mut().for_each(|entry| entry.1 /= &divisor);
    }
}

/// `BigInt` has no short way for numbers of one word, and nearly all are.
fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    match (a.magnitude().to_u64(), b.magnitude().to_u64()) {
        (Some(a), Some(b)) => a.gcd(&b).into(),
        _ => a.gcd(&(b % a)),
    }
}
