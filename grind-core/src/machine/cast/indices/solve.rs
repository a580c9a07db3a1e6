//! The equations between whole numbers that a round has read.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, HashSet};

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::Round;
use super::read::Place;
use crate::algebra::{self, Polynomial, Range, Variable};
use crate::image::{Expression, Mode, Tag};
use crate::machine::cast::{Environment, Runtime};
use crate::machine::failure::{Demand, Error};
use crate::machine::value::Value;

#[derive(Default)]
pub struct Equations {
    /// In the order in which they were read.
    all: Vec<Equation>,
    differences: HashSet<Polynomial>,
}

#[derive(Clone)]
struct Equation {
    expected: Polynomial,
    found: Polynomial,
    place: Place,
}

/// Equations with what is known substituted, and the range of each variable that is left.
struct System {
    equations: Vec<Equation>,
    ranges: BTreeMap<Variable, Range>,
}

impl<R: Runtime> Round<'_, '_, R> {
    pub(super) fn add_equation(&mut self, expected: Polynomial, found: Polynomial, place: &Place) -> Result<(), Error> {
        let difference = self.substitute(&expected.minus(&found));
        let has_one_unknown = difference.variables().len() == 1;
        let equations = &mut self.rest.get_or_insert_default().equations;
        if equations.differences.insert(difference) {
            let equation = Equation { expected, found, place: place.clone() };
            equations.all.push(equation.clone());
            // Settling it now saves reading on.
            if has_one_unknown {
                self.solve(vec![equation])?;
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn solve_all(&mut self) -> Result<(), Error> {
        let Some(rest) = self.rest.as_mut().filter(|_| self.outcome.conflict.is_none()) else { return Ok(()) };
        let equations = std::mem::take(&mut rest.equations.all);
        self.solve(equations)
    }

    fn solve(&mut self, equations: Vec<Equation>) -> Result<(), Error> {
        let system = self.system(equations)?;
        let Some(solution) = system.solve(system.equations.len(), None) else {
            let (equation, expected, found) = system.explain(|variable| self.name(variable));
            self.blame(&equation.place, expected, found);
            return Ok(());
        };
        // A stored index may be a `Nat`, and then its expression fails when it is computed.
        let stored = self.plan.outer + self.plan.entries.len()..self.environment.len();
        for (variable, value) in solution.into_iter().filter(|it| !(stored.contains(&it.0) && it.1.is_negative())) {
            let is_int = matches!(self.declared_type(variable), Some(Expression::Node { tag: Tag::INT_TYPE, .. }));
            let value = Value::from_big(&value, if is_int { Mode::Int } else { Mode::Unknown });
            self.learn(variable, &value, &system.equations[0].place)?;
        }
        Ok(())
    }

    fn substitute(&self, polynomial: &Polynomial) -> Polynomial {
        polynomial.substitute(|variable| self.value(variable).as_big())
    }

    fn system(&mut self, mut equations: Vec<Equation>) -> Result<System, Error> {
        let variables = |it: &Equation| it.expected.variables().into_iter().chain(it.found.variables());
        equations.retain(|it| !variables(it).all(|variable| self.is_left_to_casts(variable)));
        for equation in &mut equations {
            (equation.expected, equation.found) =
                (self.substitute(&equation.expected), self.substitute(&equation.found));
        }
        // An equality between two metavariables may be one of something else than numbers.
        equations.retain(|it| it.expected != it.found && variables(it).all(|it| self.value(it).bound().is_some()));
        equations.retain(|it| it.expected.minus(&it.found).unless_too_large().is_some());
        let mut ranges = BTreeMap::new();
        for variable in equations.iter().flat_map(variables) {
            if let Entry::Vacant(entry) = ranges.entry(variable) {
                entry.insert(self.range(variable)?);
            }
        }
        Ok(System { equations, ranges })
    }

    /// Types compute exactly, so an index has no upper bound.
    fn range(&mut self, variable: Variable) -> Result<Range, Error> {
        let mut low = self.value(variable).least().and_then(Value::as_big).filter(Signed::is_positive);
        if let Some(ty) = self.declared_type(variable)
            && self.caster.evaluate(ty, Environment::of(self.environment))?.base().tag() == Tag::NAT_TYPE
        {
            low.get_or_insert_default();
        }
        Ok(Range { low, high: None })
    }

    /// `?` for what has no name.
    pub(super) fn name(&self, variable: Variable) -> &str {
        let entry = self.plan.entries.get(variable - self.plan.outer);
        entry.map(|entry| &*entry.name).filter(|name| *name != "_").unwrap_or("?")
    }
}

impl System {
    /// A variable that no equation has.
    const RESULT: Variable = Variable::MAX;

    /// Solves the first `count` equations, and `also`.
    fn solve(&self, count: usize, also: Option<Polynomial>) -> Option<BTreeMap<Variable, BigInt>> {
        let equations = self.equations[..count].iter().map(|it| it.expected.minus(&it.found)).chain(also);
        algebra::solve(&Vec::from_iter(equations), |it| self.ranges.get(&it).cloned().unwrap_or_default())
    }

    /// The first equation that does not fit those before it, with what it expects and what was found.
    #[cold]
    fn explain<'n>(&self, name: impl Fn(Variable) -> &'n str) -> (&Equation, Demand, Demand) {
        let counts = Vec::from_iter(1..self.equations.len());
        let fitting = counts.partition_point(|count| self.solve(*count, None).is_some());
        let equation @ Equation { expected, found, .. } = &self.equations[fitting];
        let value = |side: &Polynomial| {
            let solution = self.solve(fitting, Some(side.minus(&Polynomial::variable(Self::RESULT))));
            solution?.remove(&Self::RESULT)
        };
        let (constant, step, number) = (expected.constant(), expected.step(), value(found));
        let is_natural = |it: &Variable| self.ranges[it].low.as_ref().is_some_and(|low| !low.is_negative());
        let rises = expected.variable_terms().all(|it| it.1.is_positive() && it.0.iter().all(is_natural));
        let least = expected.substitute(|it| self.ranges[&it].low.clone()).constant();
        let demand = match (expected.as_number().or_else(|| value(expected)), &number) {
            (Some(value), _) => Demand::Value(Value::from_big(&value, Mode::Unknown)),
            (_, Some(number)) if !((number - &constant) % &step).is_zero() => {
                Demand::Multiple { remainder: (constant % &step + &step) % &step, step }
            }
            (_, Some(number)) if rises && *number < least => Demand::AtLeast(least),
            _ => {
                let names = Vec::from_iter(expected.variables().into_iter().map(|it| format!("`{}`", name(it))));
                let others = self.solve(0, Some(expected.minus(found))).map_or("", |_| " that the other indices allow");
                Demand::Form(format!("`{}` for some {}{others}", expected.spell(&name), names.join(" and ")))
            }
        };
        let spelt = || Demand::Form(format!("`{}`", found.spell(&name)));
        (equation, demand, number.map_or_else(spelt, |number| Demand::Value(Value::from_big(&number, Mode::Unknown))))
    }
}
