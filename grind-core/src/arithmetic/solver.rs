//! One attempt on some of the facts: state them as clauses, find a point, and add lemmas until it is a model.

use std::collections::BTreeSet;
use std::collections::hash_map::Entry;

use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use rustc_hash::FxHashMap;

use super::budget::{Budget, Result, Stop};
use super::model::{self, Application, Model};
use super::products::Products;
use super::search::Search;
use super::{Constant, Reason, Verdict, hull, refutation};
use crate::calculus::BinaryOp;
use crate::calculus::certificate::{Definition, Encoding, Operator, Polynomial, Rule};
use crate::calculus::formula::{Problem, Sort};

/// How many steps here one step of the encoding takes.
const ENCODING_COST: usize = 3;

/// With fewer choices than this, trying every case is quicker than bounding them.
const MANY_CHOICES: usize = 4;

/// The sizes within which a model's numbers are wished to be, the least last.
const SIZES: [u32; 3] = [1000, 30, 4];

/// Decides the facts at these positions. A model that is `for_show` is worth the search for a plainer one.
pub fn attempt(problem: &Problem, facts: &[usize], budget: &Budget, for_show: bool) -> Verdict {
    let mut spend = |steps| budget.spend(ENCODING_COST.saturating_mul(steps as usize)).is_ok();
    let encoding = Encoding::new(&problem.atoms, &mut spend);
    let mut solver = Solver { problem, facts, encoding, search: Search::new(budget), given: 0, products: None, budget };
    match solver.state().and_then(|()| solver.find_model()) {
        Ok(model) => {
            let model = if for_show { budget.with_share(8, || solver.improve(model)) } else { model };
            let constant = |(value, sort): (BigInt, &Sort)| match sort {
                Sort::Bool => Constant::Truth(!value.is_zero()),
                Sort::Nat | Sort::Int => Constant::Number(value),
            };
            Verdict::Satisfiable(model.atoms.into_iter().zip(&problem.atoms).map(constant).collect())
        }
        Err(Stop::Refuted) => Verdict::Unsatisfiable(refutation::extract(solver.search.clauses, &solver.encoding)),
        Err(Stop::Exhausted) if solver.products.is_none() => Verdict::Unknown(Reason::Budget),
        Err(Stop::Exhausted | Stop::NonLinear) => Verdict::Unknown(Reason::NonLinear),
    }
}

struct Solver<'a> {
    problem: &'a Problem,
    facts: &'a [usize],
    encoding: Encoding<'a>,
    search: Search<'a>,
    /// How many inequalities the facts and axioms have.
    given: usize,
    /// Absent for as long as products have made no difference.
    products: Option<Products<'a>>,
    budget: &'a Budget,
}

impl Solver<'_> {
    /// Requires the facts, and the axioms of all that they mention.
    fn state(&mut self) -> Result<()> {
        for &fact in self.facts {
            let inequality = self.encoding.encode(&self.problem.facts[fact], Sort::Bool)?;
            self.search.require(vec![inequality], Rule::Fact(fact))?;
        }
        // The axioms of a remainder define its quotient, so the end may move.
        let mut variable = self.encoding.defined().start;
        while let Some(definition) = self.encoding.definition(variable) {
            for (monomial, _) in definition.operands.iter().flat_map(Polynomial::terms) {
                self.search.clauses.linear.column(monomial);
            }
            self.state_axioms(variable)?;
            variable += 1;
        }
        for atom in self.atoms() {
            self.state_axioms(atom)?;
        }
        self.given = self.search.clauses.linear.inequality_count();

        let choices = self.encoding.defined().filter_map(|variable| match self.encoding.definition(variable)? {
            Definition { operator: Operator::Choice, operands } => Some((variable, operands)),
            _ => None,
        });
        if choices.clone().count() >= MANY_CHOICES {
            for (variable, operands) in choices {
                self.budget.spend(operands.iter().map(|it| 32 * it.size() as usize).sum())?;
                hull::bound_choice(&mut self.search.clauses, variable, [&operands[0], &operands[1], &operands[2]])?;
            }
        }
        Ok(())
    }

    fn state_axioms(&mut self, variable: usize) -> Result<()> {
        self.encoding.axioms(variable)?.into_iter().try_for_each(|it| self.search.require(it, Rule::Axiom(variable)))
    }

    /// The atoms that the clauses mention.
    fn atoms(&self) -> BTreeSet<usize> {
        let variables = self.search.clauses.linear.columns().flat_map(|(monomial, _)| monomial.iter().copied());
        variables.filter(|variable| *variable < self.problem.atoms.len()).collect()
    }

    fn find_model(&mut self) -> Result<Model> {
        loop {
            self.search.solve()?;
            let applications = self.applications();
            if let Some(model) = self.verify(&applications)? {
                return Ok(model);
            }
            if !self.state_congruences(applications)? {
                let products = match &mut self.products {
                    Some(products) => products,
                    absent => absent.insert(Products::new(&mut self.search.clauses.linear, self.given, self.budget)?),
                };
                products.refine(&mut self.search)?;
            }
        }
    }

    /// The variables that stand for `-`, `/`, `%`, `&` or a shift, with their operands.
    fn partial(&self) -> impl Iterator<Item = (usize, BinaryOp, Sort, &Polynomial, &Polynomial)> {
        self.encoding.defined().filter_map(|variable| {
            let Definition { operator, operands } = self.encoding.definition(variable)?;
            let (Operator::Partial(op, sort), [a, b]) = (*operator, &operands[..]) else { return None };
            Some((variable, op, sort, a, b))
        })
    }

    /// What each of those variables applies at the present point, and what it gives.
    fn applications(&self) -> Vec<(usize, Application, BigInt)> {
        let linear = &self.search.clauses.linear;
        let apply = |(v, op, sort, a, b)| (v, (op, sort, linear.evaluate(a), linear.evaluate(b)), linear.value(&[v]));
        self.partial().map(apply).collect()
    }

    /// The present point as a model, if the facts are true in it.
    fn verify(&self, applications: &[(usize, Application, BigInt)]) -> Result<Option<Model>> {
        self.budget.spend(self.problem.atoms.len())?;
        let atoms = self.problem.atoms.iter().enumerate().map(|(atom, sort)| {
            let value = self.search.clauses.linear.value(&[atom]);
            if *sort == Sort::Bool { value.is_positive().into() } else { value }
        });
        let failures = applications.iter().filter(|it| model::fails(&it.1)).map(|it| (it.1.clone(), it.2.clone()));
        let mut model = Model::new(atoms.collect(), failures.collect());
        for fact in self.facts {
            if !model.holds(&self.problem.facts[*fact], self.budget)? {
                return Ok(None);
            }
        }
        Ok(Some(model))
    }

    /// Rules out that one operation gives two values for the same operands. Tells whether any does.
    fn state_congruences(&mut self, applications: Vec<(usize, Application, BigInt)>) -> Result<bool> {
        let (mut seen, mut has_clash) = (FxHashMap::default(), false);
        for (v, application, value) in applications {
            match seen.entry(application) {
                Entry::Vacant(entry) => _ = entry.insert((v, value)),
                Entry::Occupied(entry) if entry.get().1 == value => {}
                Entry::Occupied(entry) => {
                    has_clash = true;
                    for (v, w) in [(v, entry.get().0), (entry.get().0, v)] {
                        self.search.require(self.encoding.congruence(v, w)?, Rule::Congruence(v, w))?;
                    }
                }
            }
        }
        Ok(has_clash)
    }

    /// Looks for a model in which no operation fails, and then for one with small numbers.
    fn improve(&mut self, mut model: Model) -> Model {
        let is_small = |model: &Model| model.atoms.iter().all(|it| it.abs() <= SIZES[SIZES.len() - 1].into());
        if !model.has_failed && is_small(&model) {
            return model;
        }
        let (mut safe, mut negative) = (Vec::new(), Vec::new());
        for (_, op, sort, a, b) in self.partial().filter(|it| !it.1.is_on_bits()) {
            safe.push(if op == BinaryOp::Subtract { a.minus(b) } else { b.clone().offset(-1) });
            negative.extend((sort == Sort::Int).then(|| b.complement()));
        }
        let earlier = std::mem::take(&mut self.search.wishes);
        safe.into_iter().chain(negative).for_each(|it| self.search.wish(it));
        if model.has_failed {
            let count = self.search.wishes.len();
            self.search.wishes.extend(earlier);
            model = self.find_model().unwrap_or(model);
            self.search.wishes.truncate(count);
        }
        let numbers: Vec<_> = self.atoms().into_iter().filter(|it| self.problem.atoms[*it] != Sort::Bool).collect();
        if is_small(&model) || self.budget.spend(1).is_err() {
            return model;
        }
        for limit in SIZES {
            numbers.iter().for_each(|atom| self.search.wish_within(*atom, limit));
        }
        let size = |model: &Model| (model.has_failed, model.atoms.iter().map(Signed::abs).sum::<BigInt>());
        self.find_model().ok().filter(|other| size(other) < size(&model)).unwrap_or(model)
    }
}
