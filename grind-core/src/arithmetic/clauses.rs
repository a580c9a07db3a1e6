//! Conflict-driven clause learning over inequalities. Whatever it concludes is written down as a lemma.

use std::mem;

use num_bigint::BigInt;
use num_traits::One;

use super::budget::{Budget, Result, Stop};
use super::linear::Linear;
use super::simplex::Conflict;
use crate::calculus::certificate::{Lemma, Literal, Polynomial, Rule};
use crate::invariant::{Invariant, broken};

#[derive(Clone, Copy)]
enum Cause {
    Decision,
    /// The other literals of this lemma are false. Before any decision, it has no others.
    Lemma(usize),
    /// This literal is a tighter bound on the same form.
    Bound(Literal),
}

#[derive(Clone, Copy)]
struct Assignment {
    holds: bool,
    level: usize,
    cause: Cause,
}

#[derive(Clone, Default)]
struct Inequality {
    assignment: Option<Assignment>,
    /// The last conflict that it had a part in.
    stamp: usize,
    /// The clauses that watch its negation, and those that watch it.
    watchers: [Vec<usize>; 2],
}

/// A lemma that takes part in propagation. It watches its first two literals.
struct Watched {
    literals: Vec<Literal>,
    lemma: usize,
}

pub struct Clauses<'a> {
    pub linear: Linear<'a>,
    pub lemmas: Vec<Lemma>,
    pub conflicts: usize,
    inequalities: Vec<Inequality>,
    watched: Vec<Watched>,
    /// The true literals, oldest first, and how many of them have been propagated.
    trail: Vec<Literal>,
    propagated: usize,
    /// For each decision, the length of the trail and the mark of the simplex before it.
    levels: Vec<(usize, usize)>,
    budget: &'a Budget,
}

impl<'a> Clauses<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        let (lemmas, inequalities, watched, trail, levels) = Default::default();
        let linear = Linear::new(budget);
        Self { linear, lemmas, conflicts: 0, inequalities, watched, trail, propagated: 0, levels, budget }
    }

    /// The literal for `inequality >= 0`, or its truth if it has no variables.
    pub fn literal(&mut self, inequality: Polynomial) -> std::result::Result<Literal, bool> {
        let literal = self.linear.literal(inequality);
        self.inequalities.resize_with(self.linear.inequality_count(), Inequality::default);
        literal
    }

    pub fn truth(&self, literal: Literal) -> Option<bool> {
        self.inequalities[literal.inequality].assignment.map(|it| it.holds == literal.holds)
    }

    pub fn stamp(&self, literal: Literal) -> usize {
        self.inequalities[literal.inequality].stamp
    }

    /// Takes back every decision and adds a lemma. Gives its position, unless it is settled already.
    pub fn add(&mut self, clause: Vec<Literal>, rule: Rule) -> Result<Option<usize>> {
        self.restart();
        self.budget.spend(4 + clause.len())?;
        if clause.iter().any(|literal| self.truth(*literal) == Some(true)) {
            return Ok(None);
        }
        let open: Vec<_> = clause.iter().copied().filter(|literal| self.truth(*literal).is_none()).collect();
        let lemma = self.record(clause, rule);
        match open[..] {
            [] => return Err(self.refute(lemma)),
            [only] => self.assign(only, Cause::Lemma(lemma)),
            _ => {
                self.watch(open, lemma);
                return Ok(Some(lemma));
            }
        }
        Ok(None)
    }

    pub fn decide(&mut self, literal: Literal) {
        self.levels.push((self.trail.len(), self.linear.simplex.mark()));
        self.assign(literal, Cause::Decision);
    }

    pub fn restart(&mut self) {
        self.backtrack(0);
    }

    /// Propagates and learns until the clauses have nothing more to say.
    pub fn propagate(&mut self) -> Result<()> {
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.budget.spend(4)?;
            self.propagated += 1;
            if let Some(conflict) = self.impose(literal).or_else(|| self.visit_watchers(!literal)) {
                self.learn(conflict)?;
            }
        }
        Ok(())
    }

    /// Propagates and learns until the present point meets every true literal.
    pub fn settle(&mut self) -> Result<()> {
        loop {
            self.propagate()?;
            let Some(conflict) = self.linear.simplex.check()? else { return Ok(()) };
            let lemma = self.record_conflict(conflict);
            self.learn(lemma)?;
        }
    }

    fn record(&mut self, clause: Vec<Literal>, rule: Rule) -> usize {
        self.budget.charge(4 + clause.len());
        self.lemmas.push(Lemma { clause, rule });
        self.lemmas.len() - 1
    }

    fn record_conflict(&mut self, conflict: Conflict) -> usize {
        let (clause, weights) = conflict.into_iter().map(|(literal, weight)| (!literal, weight)).unzip();
        self.record(clause, Rule::Combination(weights))
    }

    fn watch(&mut self, literals: Vec<Literal>, lemma: usize) {
        for literal in &literals[..2] {
            self.inequalities[literal.inequality].watchers[usize::from(literal.holds)].push(self.watched.len());
        }
        self.watched.push(Watched { literals, lemma });
    }

    fn assignment(&self, literal: Literal) -> Assignment {
        self.inequalities[literal.inequality].assignment.because("the literals of a cause are assigned")
    }

    fn assign(&mut self, literal: Literal, mut cause: Cause) {
        if self.levels.is_empty() {
            let lemma = self.explain(literal, cause);
            let is_unit = self.lemmas[lemma].clause.len() == 1;
            cause = Cause::Lemma(if is_unit { lemma } else { self.strengthen(lemma, Some(literal)) });
        }
        let assignment = Assignment { holds: literal.holds, level: self.levels.len(), cause };
        self.inequalities[literal.inequality].assignment = Some(assignment);
        self.trail.push(literal);
    }

    /// The lemma that made a literal true.
    fn explain(&mut self, literal: Literal, cause: Cause) -> usize {
        match cause {
            Cause::Lemma(lemma) => lemma,
            Cause::Bound(tighter) => self.record_conflict(vec![(tighter, BigInt::one()), (!literal, BigInt::one())]),
            Cause::Decision => broken("a decision needs no explanation"),
        }
    }

    /// The lemma of one literal that settles this one, before any decision.
    fn unit(&self, literal: Literal) -> usize {
        match self.assignment(literal).cause {
            Cause::Lemma(lemma) => lemma,
            _ => broken("what holds before any decision has a lemma"),
        }
    }

    /// Drops the literals of a lemma other than `kept`, all of which are false before any decision.
    fn strengthen(&mut self, lemma: usize, kept: Option<Literal>) -> usize {
        let dropped = self.lemmas[lemma].clause.iter().filter(|literal| Some(**literal) != kept);
        let premises = dropped.map(|literal| self.unit(*literal)).chain([lemma]).collect();
        self.record(kept.into_iter().collect(), Rule::Resolution(premises))
    }

    fn refute(&mut self, conflict: usize) -> Stop {
        self.strengthen(conflict, None);
        Stop::Refuted
    }

    fn backtrack(&mut self, level: usize) {
        let Some(&(length, mark)) = self.levels.get(level) else { return };
        self.trail.drain(length..).for_each(|literal| self.inequalities[literal.inequality].assignment = None);
        self.linear.simplex.undo(mark);
        self.levels.truncate(level);
        self.propagated = length;
    }

    /// Hands a true literal to the simplex. Gives a lemma that has become false, if there is one.
    fn impose(&mut self, literal: Literal) -> Option<usize> {
        let (form, bound) = self.linear.bound(literal);
        if !self.linear.simplex.is_tighter(form, literal.holds, &bound.value) {
            return None;
        }
        if let Some(conflict) = self.linear.simplex.tighten(form, literal.holds, bound) {
            return Some(self.record_conflict(conflict));
        }
        let implied: Vec<_> = self.linear.consequences(literal).filter(|it| self.truth(*it).is_none()).collect();
        implied.into_iter().for_each(|it| self.assign(it, Cause::Bound(literal)));
        None
    }

    /// Finds other literals for the clauses that watch a false one. Gives a lemma that has become false, if any has.
    fn visit_watchers(&mut self, refuted: Literal) -> Option<usize> {
        let side = usize::from(refuted.holds);
        let mut watchers = mem::take(&mut self.inequalities[refuted.inequality].watchers[side]);
        self.budget.charge(watchers.len());
        let mut conflict = None;
        watchers.retain(|&clause| {
            if self.watched[clause].literals[0] == refuted {
                self.watched[clause].literals.swap(0, 1);
            }
            let Watched { ref literals, lemma } = self.watched[clause];
            let other = literals[0];
            if conflict.is_some() || self.truth(other) == Some(true) {
                return true;
            }
            self.budget.charge(literals.len() / 8);
            if let Some(position) = (2..literals.len()).find(|it| self.truth(literals[*it]) != Some(false)) {
                let next = literals[position];
                self.inequalities[next.inequality].watchers[usize::from(next.holds)].push(clause);
                self.watched[clause].literals.swap(1, position);
                return false;
            }
            match self.truth(other) {
                None => self.assign(other, Cause::Lemma(lemma)),
                Some(_) => conflict = Some(lemma),
            }
            true
        });
        self.inequalities[refuted.inequality].watchers[side] = watchers;
        conflict
    }

    /// Resolves a false lemma with the causes of its literals, until one literal of its last level is left. Then goes
    /// back to where the result makes that literal true.
    fn learn(&mut self, conflict: usize) -> Result<()> {
        self.conflicts += 1;
        let level = self.lemmas[conflict].clause.iter().map(|it| self.assignment(*it).level).max().unwrap_or(0);
        if level == 0 {
            return Err(self.refute(conflict));
        }
        let (mut learned, mut units, mut chain) = (Vec::new(), Vec::new(), vec![conflict]);
        let (mut open, mut position) = (0, self.trail.len());
        let last = loop {
            let clause = &self.lemmas[chain[chain.len() - 1]].clause;
            self.budget.spend(clause.len())?;
            for &literal in clause {
                if mem::replace(&mut self.inequalities[literal.inequality].stamp, self.conflicts) != self.conflicts {
                    match self.assignment(literal).level {
                        0 => units.push(self.unit(literal)),
                        own if own == level => open += 1,
                        _ => learned.push(literal),
                    }
                }
            }
            let marked = self.trail[..position].iter().rposition(|it| self.stamp(*it) == self.conflicts);
            position = marked.because("an open literal is on the trail");
            let literal = self.trail[position];
            open -= 1;
            if open == 0 {
                break !literal;
            }
            chain.push(self.explain(literal, self.assignment(literal).cause));
        };
        learned.push(last);
        learned.sort_by_key(|literal| std::cmp::Reverse(self.assignment(*literal).level));
        units.extend(chain.into_iter().rev());
        let lemma = self.record(learned.clone(), Rule::Resolution(units));
        self.backtrack(learned.get(1).map_or(0, |literal| self.assignment(*literal).level));
        if learned.len() > 1 {
            self.watch(learned, lemma);
        }
        self.assign(last, Cause::Lemma(lemma));
        Ok(())
    }
}
