//! Whether constraints are decided for all arguments.
//!
//! What the machine can solve depends on the data only through which parts are there and which numbers are 0. So this
//! goes through those scenarios, each as far as it matters, and looks at what is left in each.

use std::collections::HashMap;

use num_bigint::BigInt;
use num_traits::Signed;

use super::symbolic::{Comparison, Meaning, Variables};
use crate::algebra::{Polynomial, Variable, eliminate};

/// What is still open after this many scenarios counts as undecided.
const MOST_SCENARIOS: usize = 4_000;

#[derive(Clone)]
pub struct Constraint {
    /// It is there if all of these hold.
    pub guards: Vec<Guard>,
    pub demand: Demand,
}

#[derive(Clone)]
pub enum Guard {
    /// This length is not 0.
    Positive(Polynomial),
    /// The data has taken this one of some alternatives.
    Chosen { choice: usize, alternatives: usize, alternative: usize },
}

#[derive(Clone)]
pub enum Demand {
    /// An equation, which the machine reads.
    Zero(Polynomial),
    /// A lower bound.
    AtLeast(Variables),
    /// A condition, which is tested.
    Holds(Vec<Comparison>),
    /// A check that needs the values of these.
    Computed(Variables),
}

/// Sets of unknowns.
#[derive(Default)]
pub struct Verdict {
    /// No data determines them.
    pub never_known: Variables,
    /// Some data does not.
    pub left_open: Variables,
    /// And then a condition may have to hold of them.
    pub bounded: Variables,
    /// And then a call may pass although no value of them fits.
    pub undecided: Variables,
}

#[derive(Clone, Default)]
struct Scenario {
    solved: Variables,
    /// For some known variables, whether they are 0.
    is_zero: HashMap<Variable, bool>,
    chosen: HashMap<usize, usize>,
    /// For some lengths whose variables do not tell, whether they are 0.
    is_empty: HashMap<Polynomial, bool>,
}

/// What a scenario has yet to say.
enum Question {
    IsZero(Variable),
    IsEmpty(Polynomial),
    Which { choice: usize, alternatives: usize },
}

struct Judge<'m> {
    meanings: &'m [Meaning],
    scenarios_left: usize,
    verdict: Verdict,
}

pub fn judge(meanings: &[Meaning], constraints: &[Constraint]) -> Verdict {
    let mut judge = Judge { meanings, scenarios_left: MOST_SCENARIOS, verdict: Verdict::default() };
    let unknowns: Variables = (0..meanings.len()).filter(|it| meanings[*it].needs.is_none()).collect();

    // At best everything is there, and an equation in one unknown has one root.
    let mut best = Scenario::default();
    let equations: Vec<_> = constraints.iter().filter_map(|it| it.demand.equation()).cloned().collect();
    judge.solve(&mut best, &equations, |_, _, _| true);
    judge.verdict.never_known = &unknowns - &best.solved;

    judge.explore(Scenario::default(), &unknowns, constraints.iter().collect());
    judge.verdict
}

impl Demand {
    fn equation(&self) -> Option<&Polynomial> {
        if let Self::Zero(polynomial) = self { Some(polynomial) } else { None }
    }
}

impl Scenario {
    fn simplify(&self, polynomial: &Polynomial) -> Polynomial {
        polynomial.substitute(|it| (self.is_zero.get(&it) == Some(&true)).then(|| 0.into()))
    }

    fn variables(&self, demand: &Demand) -> Variables {
        match demand {
            Demand::Zero(polynomial) => self.simplify(polynomial).variables(),
            Demand::AtLeast(variables) | Demand::Computed(variables) => variables.clone(),
            Demand::Holds(comparisons) => comparisons.iter().flat_map(|it| self.compared(it).variables()).collect(),
        }
    }

    fn compared(&self, comparison: &Comparison) -> Comparison {
        match comparison {
            Comparison::Order { small, large } => {
                Comparison::Order { small: self.simplify(small), large: self.simplify(large) }
            }
            Comparison::Apart(left, right) => Comparison::Apart(self.simplify(left), self.simplify(right)),
            Comparison::Other(_) => comparison.clone(),
        }
    }

    fn answers(&self, question: &Question) -> Vec<Self> {
        let count = if let Question::Which { alternatives, .. } = question { *alternatives } else { 2 };
        let answer = |answer: usize| {
            let mut next = self.clone();
            match question {
                Question::IsZero(variable) => _ = next.is_zero.insert(*variable, answer == 0),
                Question::IsEmpty(length) => _ = next.is_empty.insert(length.clone(), answer == 0),
                Question::Which { choice, .. } => _ = next.chosen.insert(*choice, answer),
            }
            next
        };
        (0..count).map(answer).collect()
    }
}

impl Judge<'_> {
    /// The unknowns that are still needed to compute these variables.
    fn open(&self, scenario: &Scenario, variables: impl IntoIterator<Item = Variable>) -> Variables {
        let own = |variable: Variable| self.meanings[variable].needs.clone().unwrap_or_else(|| [variable].into());
        variables.into_iter().flat_map(own).filter(|it| !scenario.solved.contains(it)).collect()
    }

    fn is_known(&self, scenario: &Scenario, variable: Variable) -> bool {
        self.open(scenario, [variable]).is_empty()
    }

    /// Solves for each unknown that some combination of the equations has alone, and that `determines` accepts.
    fn solve(
        &self,
        scenario: &mut Scenario,
        equations: &[Polynomial],
        determines: impl Fn(&Scenario, &Polynomial, Variable) -> bool,
    ) {
        let is_alone = |scenario: &Scenario, monomial: &[Variable], unknown| {
            monomial.iter().all(|it| *it == unknown || self.is_known(scenario, *it))
        };
        let gives = |scenario: &Scenario, equation: &Polynomial, unknown| {
            equation.variables().contains(&unknown)
                && equation.terms().all(|(monomial, _)| is_alone(scenario, monomial, unknown))
                && determines(scenario, equation, unknown)
        };
        loop {
            let before = scenario.solved.len();
            for equation in equations {
                if let [unknown] = Vec::from_iter(self.open(scenario, equation.variables()))[..]
                    && gives(scenario, equation, unknown)
                {
                    scenario.solved.insert(unknown);
                }
            }
            if scenario.solved.len() > before {
                continue;
            }
            let is_open = |equation: &&Polynomial| !self.open(scenario, equation.variables()).is_empty();
            let rest: Vec<_> = equations.iter().filter(is_open).cloned().collect();
            let found = self.open(scenario, rest.iter().flat_map(Polynomial::variables)).into_iter().find(|&unknown| {
                let combinations = eliminate(&rest, |monomial| is_alone(scenario, monomial, unknown));
                combinations.iter().any(|equation| gives(scenario, equation, unknown))
            });
            let Some(unknown) = found else { return };
            scenario.solved.insert(unknown);
        }
    }

    /// Whether the terms are sure to move one way as their open variables rise from 0, and not all to vanish.
    fn is_strictly_monotone(&self, scenario: &Scenario, terms: &[(&[Variable], &BigInt)]) -> bool {
        let is_there = |it: &Variable| !self.is_known(scenario, *it) || scenario.is_zero.get(it) == Some(&false);
        let is_natural = |it: &Variable| self.meanings[*it].is_nat;
        terms.iter().all(|(monomial, factor)| factor.sign() == terms[0].1.sign() && monomial.iter().all(is_natural))
            && terms.iter().any(|(monomial, _)| monomial.iter().all(is_there))
    }

    /// Whether an equation in one unknown has one root at most.
    fn determines(&self, scenario: &Scenario, equation: &Polynomial, unknown: Variable) -> bool {
        let terms: Vec<_> = equation.terms().filter(|(monomial, _)| monomial.contains(&unknown)).collect();
        let is_odd_power = |monomial: &[Variable]| {
            let (powers, factors): (Vec<Variable>, Vec<_>) = monomial.iter().partition(|it| **it == unknown);
            powers.len() % 2 == 1 && factors.iter().all(|it| scenario.is_zero.get(it) == Some(&false))
        };
        matches!(terms[..], [(monomial, _)] if is_odd_power(monomial)) || self.is_strictly_monotone(scenario, &terms)
    }

    fn holds(&self, scenario: &Scenario, guard: &Guard) -> Result<bool, Question> {
        match *guard {
            Guard::Chosen { alternatives: 1, .. } => Ok(true),
            Guard::Chosen { choice, alternatives, alternative } => scenario
                .chosen
                .get(&choice)
                .map(|it| *it == alternative)
                .ok_or(Question::Which { choice, alternatives }),
            Guard::Positive(ref written) => {
                let length = scenario.simplify(written);
                let is_known = self.open(scenario, length.variables()).is_empty();
                if length.is_zero() {
                    Ok(false)
                } else if length
                    .terms()
                    .all(|(it, factor)| factor.is_positive() && it.iter().all(|it| self.meanings[*it].is_nat))
                    && length.terms().any(|(it, _)| it.iter().all(|it| scenario.is_zero.get(it) == Some(&false)))
                {
                    Ok(true)
                } else if let Some(is_empty) = scenario.is_empty.get(written) {
                    Ok(!is_empty)
                } else {
                    let unasked =
                        length.variables().into_iter().find(|it| is_known && !scenario.is_zero.contains_key(it));
                    Err(unasked.map_or_else(|| Question::IsEmpty(written.clone()), Question::IsZero))
                }
            }
        }
    }

    /// Whether a constraint is there.
    fn is_there(&self, scenario: &Scenario, constraint: &Constraint) -> Result<bool, Question> {
        let answers: Vec<_> = constraint.guards.iter().map(|guard| self.holds(scenario, guard)).collect();
        let is_absent = answers.iter().any(|answer| matches!(answer, Ok(false)));
        if is_absent { Ok(false) } else { answers.into_iter().find(Result::is_err).unwrap_or(Ok(true)) }
    }

    /// Goes through every way in which the scenario may go on, as far as `unknowns` are concerned.
    fn explore(&mut self, mut scenario: Scenario, unknowns: &Variables, constraints: Vec<&Constraint>) {
        let there = constraints.iter().filter(|it| matches!(self.is_there(&scenario, it), Ok(true)));
        let equations: Vec<_> = there.filter_map(|it| it.demand.equation()).map(|it| scenario.simplify(it)).collect();
        self.solve(&mut scenario, &equations, |scenario, equation, unknown| {
            self.determines(scenario, equation, unknown)
        });

        let mut left = unknowns - &scenario.solved;
        let mut constraints: Vec<_> =
            constraints.into_iter().map(|it| (it, self.open(&scenario, scenario.variables(&it.demand)))).collect();
        while let Some(first) = left.pop_first() {
            // Unknowns that share no constraint go through their scenarios apart.
            let (mut group, mut own) = (Variables::from([first]), Vec::new());
            while let Some(next) = constraints.iter().position(|(_, open)| !open.is_disjoint(&group)) {
                let (constraint, open) = constraints.remove(next);
                group.extend(open);
                own.push(constraint);
            }
            left = &left - &group;
            self.scenarios_left = self.scenarios_left.saturating_sub(1);
            match own.iter().find_map(|constraint| self.question(&scenario, constraint)) {
                Some(_) if self.scenarios_left == 0 => {
                    self.verdict.left_open.extend(&group);
                    self.verdict.undecided.extend(group);
                }
                Some(question) => {
                    scenario.answers(&question).into_iter().for_each(|next| self.explore(next, &group, own.clone()));
                }
                None => self.conclude(&scenario, &group, &own),
            }
        }
    }

    /// What has to be known to tell whether the constraint is there, and whether its unknowns are.
    fn question(&self, scenario: &Scenario, constraint: &Constraint) -> Option<Question> {
        let polynomials = match (self.is_there(scenario, constraint), &constraint.demand) {
            (Err(question), _) => return Some(question),
            (Ok(true), Demand::Zero(polynomial)) => vec![polynomial],
            (Ok(true), Demand::Holds(comparisons)) => {
                let sides = comparisons.iter().flat_map(|comparison| match comparison {
                    Comparison::Order { small: left, large: right } | Comparison::Apart(left, right) => {
                        vec![left, right]
                    }
                    Comparison::Other(_) => Vec::new(),
                });
                sides.collect()
            }
            _ => Vec::new(),
        };
        polynomials.into_iter().map(|polynomial| scenario.simplify(polynomial)).find_map(|polynomial| {
            let open = polynomial.terms().map(|it| it.0).filter(|it| it.iter().any(|it| !self.is_known(scenario, *it)));
            let unasked = open.flatten().find(|it| self.is_known(scenario, **it) && !scenario.is_zero.contains_key(it));
            unasked.copied().map(Question::IsZero)
        })
    }

    /// Judges a group of unknowns that stay open.
    fn conclude(&mut self, scenario: &Scenario, group: &Variables, constraints: &[&Constraint]) {
        // A list may hold values of several alternatives, so the conditions of all of them count together.
        let is_chosen_away = |it: &Constraint| it.guards.iter().any(|it| matches!(it, Guard::Chosen { .. }));
        let is_there = |it: &Constraint| {
            matches!(self.is_there(scenario, it), Ok(true))
                || (matches!(it.demand, Demand::Holds(_)) && is_chosen_away(it))
        };
        let (mut needs, mut bounded) = (HashMap::<Variable, Need>::new(), Variables::new());
        let mut undecided = Variables::new();
        for constraint in constraints.iter().filter(|it| is_there(it)) {
            let variables = scenario.variables(&constraint.demand);
            let open = self.open(scenario, variables.iter().copied());
            let is_plain = variables.iter().all(|it| open.contains(it) || self.is_known(scenario, *it));
            let own = match &constraint.demand {
                Demand::Zero(_) if is_plain && open.len() == 1 => {
                    open.iter().map(|it| Some((*it, Need::Root))).collect()
                }
                Demand::AtLeast(_) => open.iter().map(|it| Some((*it, Need::Large))).collect(),
                Demand::Holds(comparisons) if is_plain => self.needs(scenario, comparisons),
                _ => None,
            };
            if !matches!(constraint.demand, Demand::AtLeast(_)) {
                bounded.extend(&open);
            }
            let agree =
                |own: Vec<(Variable, Need)>| own.iter().all(|(it, need)| needs.entry(*it).or_insert(*need) == need);
            if !own.is_some_and(agree) {
                undecided.extend(open);
            }
        }
        self.verdict.left_open.extend(group);
        self.verdict.bounded.extend(bounded);
        self.verdict.undecided.extend(undecided);
    }

    /// The choices that make a condition true if any does, and that the test of it agrees with.
    fn needs(&self, scenario: &Scenario, comparisons: &[Comparison]) -> Option<Vec<(Variable, Need)>> {
        let open = |polynomial: &Polynomial| self.open(scenario, polynomial.variables());
        let grows = |polynomial: &Polynomial| {
            let is_open = |(monomial, _): &(&[Variable], _)| monomial.iter().any(|it| !self.is_known(scenario, *it));
            let terms: Vec<_> = polynomial.terms().filter(is_open).collect();
            self.is_strictly_monotone(scenario, &terms) && terms[0].1.is_positive()
        };
        let mut needs = Vec::new();
        for comparison in comparisons.iter().map(|it| scenario.compared(it)) {
            // Once a comparison gives `?`, those after it are not tested.
            let is_tested = needs.is_empty();
            let (side, need) = match &comparison {
                _ if is_tested && self.open(scenario, comparison.variables()).is_empty() => continue,
                Comparison::Order { small, large }
                | Comparison::Apart(small, large)
                | Comparison::Apart(large, small)
                    if open(small).is_empty() && grows(large) =>
                {
                    (large, Need::Large)
                }
                Comparison::Order { small, large }
                    if is_tested
                        && open(large).is_empty()
                        && grows(small)
                        && small.terms().all(|it| it.1.is_positive()) =>
                {
                    (small, Need::Least)
                }
                _ => return None,
            };
            needs.extend(open(side).into_iter().map(|variable| (variable, need)));
        }
        Some(needs)
    }
}

/// What an open unknown has to be. The machine decides any number of constraints that need the same.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Need {
    /// A root of equations that have no other unknown.
    Root,
    /// Large enough, which it always can be.
    Large,
    /// Small enough, which is tested at its lower bound.
    Least,
}
