//! What all the solutions of a system have in common, by splitting it into cases.
//!
//! No method decides every system, so a case that no rule applies to is taken to have solutions. Each rule still
//! applies when equations are added or a range shrinks, whatever the order. So more knowledge never gives a weaker
//! answer, which is what the gradual guarantee needs.

use std::collections::BTreeMap;
use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use super::roots::{first, roots};
use super::{Polynomial, Variable, linear};

/// A variable that an equation leaves at most this many values is tried at each.
const MOST_CANDIDATES: u32 = 257;
/// Any further case is taken to have solutions.
const MOST_CASES: usize = 20_000;

/// The numbers from `low` to `high`; `None` for no bound.
#[derive(Clone, Debug, Default)]
pub struct Range {
    pub low: Option<BigInt>,
    pub high: Option<BigInt>,
}

impl Range {
    fn only(value: BigInt) -> Self {
        Self { low: Some(value.clone()), high: Some(value) }
    }

    fn value(&self) -> Option<&BigInt> {
        self.low.as_ref().filter(|_| self.low == self.high)
    }

    pub fn contains(&self, value: &BigInt) -> bool {
        self.low.as_ref().is_none_or(|low| low <= value) && self.high.as_ref().is_none_or(|high| value <= high)
    }
}

/// The variables that have one value in all the solutions, or `None` if there is no solution. Each equation says that
/// its polynomial is 0.
pub fn solve(equations: &[Polynomial], range: impl Fn(Variable) -> Range) -> Option<BTreeMap<Variable, BigInt>> {
    let ranges = equations.iter().flat_map(Polynomial::variables).map(|variable| (variable, range(variable))).collect();
    let mut waiting = vec![(Rc::new(Case { equations: equations.to_vec(), ranges }), None)];
    let (mut common, mut cases_left) = (None::<BTreeMap<Variable, BigInt>>, MOST_CASES);
    while let Some((parent, choice)) = waiting.pop() {
        // Once there is a solution, a case matters only if it might differ from it.
        if common.as_ref().is_some_and(|common| common.iter().all(|(it, value)| parent.value(*it) == Some(value))) {
            continue;
        }
        let case = Rc::new(parent.narrowed(choice));
        cases_left = cases_left.saturating_sub(1);
        match if cases_left == 0 { Step::Stop } else { case.step() } {
            Step::Refute => {}
            Step::Split(variable, parts) => {
                waiting.extend(parts.into_iter().rev().map(|part| (case.clone(), Some((variable, part)))));
            }
            Step::Stop => {
                let fixed = case.ranges.iter().filter_map(|(it, range)| Some((*it, range.value()?.clone())));
                common.get_or_insert_with(|| fixed.collect()).retain(|it, value| case.value(*it) == Some(value));
            }
        }
    }
    common
}

/// A system, in whose equations each variable that has one value left is replaced by it.
struct Case {
    equations: Vec<Polynomial>,
    ranges: BTreeMap<Variable, Range>,
}

enum Step {
    /// It has no solution.
    Refute,
    /// In each solution, the variable is in one of these ranges.
    Split(Variable, Vec<Range>),
    /// No rule applies.
    Stop,
}

impl Case {
    fn value(&self, variable: Variable) -> Option<&BigInt> {
        self.ranges[&variable].value()
    }

    fn narrowed(&self, choice: Option<(Variable, Range)>) -> Self {
        let mut case = Self { equations: Vec::new(), ranges: self.ranges.clone() };
        case.ranges.extend(choice);
        let equations = self.equations.iter().map(|equation| equation.substitute(|it| case.value(it).cloned()));
        case.equations = equations.filter(|equation| !equation.is_zero()).collect();
        case
    }

    fn step(&self) -> Step {
        let Some(basis) = linear::basis(&self.equations) else { return Step::Refute };
        let mut open: Vec<_> = basis.iter().flat_map(Polynomial::variables).collect();
        open.sort_unstable();
        open.dedup();
        for &variable in &open {
            let is_its_power = |monomial: &[Variable]| monomial.iter().all(|it| *it == variable);
            if let Some(equation) = linear::eliminate(&basis, is_its_power).first() {
                let roots = roots(equation, &self.ranges[&variable]);
                return Step::Split(variable, roots.into_iter().map(Range::only).collect());
            }
        }
        let rising: Vec<_> = self.equations.iter().filter_map(|equation| self.as_rising(equation)).collect();
        if rising.iter().any(|equation| self.starts_above_zero(equation)) {
            return Step::Refute;
        }
        let bounded = rising.iter().flat_map(|equation| {
            equation.variables().into_iter().filter_map(|it| Some((it, self.count_candidates(equation, it)?)))
        });
        if let Some((variable, count)) = bounded.min_by_key(|(_, count)| *count) {
            // From both ends inward, since solutions that differ in everything end the search.
            let steps = (0..count).map(|rank| if rank % 2 == 0 { rank / 2 } else { count - 1 - rank / 2 });
            let low = self.ranges[&variable].low.clone().unwrap_or_default();
            return Step::Split(variable, steps.map(|step| Range::only(&low + step)).collect());
        }
        // A product bounds a factor only once the others are known not to be 0.
        match open.into_iter().find(|it| self.ranges[it].low.as_ref().is_some_and(Zero::is_zero)) {
            Some(variable) => {
                let positive = Range { low: Some(1.into()), ..self.ranges[&variable].clone() };
                Step::Split(variable, vec![Range::only(BigInt::zero()), positive])
            }
            None => Step::Stop,
        }
    }

    /// The equation with its sign chosen so that it never falls as a variable rises, if its coefficients show one.
    fn as_rising(&self, equation: &Polynomial) -> Option<Polynomial> {
        let is_natural = |variable| self.ranges[&variable].low.as_ref().is_some_and(|low| !low.is_negative());
        let rises = |it: &Polynomial| it.variable_terms().all(|(_, coefficient)| coefficient.is_positive());
        let signed = [equation.clone(), equation.negated()].into_iter().find(rises);
        signed.filter(|it| it.variables().into_iter().all(is_natural))
    }

    fn starts_above_zero(&self, rising: &Polynomial) -> bool {
        rising.substitute(|it| self.ranges[&it].low.clone()).constant().is_positive()
    }

    /// How many values of the variable, from its least, keep the equation from rising past 0, if they are few.
    fn count_candidates(&self, rising: &Polynomial, variable: Variable) -> Option<u32> {
        let own = rising.substitute(|it| self.ranges[&it].low.clone().filter(|_| it != variable));
        let range = &self.ranges[&variable];
        let low = range.low.as_ref()?;
        let is_past = |x: &BigInt| !range.contains(x) || own.substitute(|_| Some(x.clone())).constant().is_positive();
        let last = low + MOST_CANDIDATES;
        is_past(&last).then(|| first(low, &last, is_past) - low)?.to_u32()
    }
}
