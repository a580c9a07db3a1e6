//! Inequalities as literals, and literals as bounds. Each monomial counts as a variable of its own.

use std::cmp::Ordering;

use indexmap::IndexSet;
use num_bigint::BigInt;
use num_traits::{One, Signed};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::budget::Budget;
use super::simplex::{Bound, Simplex};
use crate::calculus::certificate::{Literal, Monomial, Polynomial};

pub struct Linear<'a> {
    pub simplex: Simplex<'a>,
    /// What each variable of the simplex stands for. A form has no constant, no common factor and a positive first term.
    forms: IndexSet<Polynomial, FxBuildHasher>,
    /// The forms that are one monomial.
    columns: FxHashMap<Monomial, usize>,
    /// Each inequality says that a form is at least a number.
    inequalities: IndexSet<(usize, BigInt), FxBuildHasher>,
    /// The inequalities of each form.
    thresholds: Vec<Vec<usize>>,
    budget: &'a Budget,
}

impl<'a> Linear<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        let (forms, columns, inequalities) = Default::default();
        Self { simplex: Simplex::new(budget), forms, columns, inequalities, thresholds: Vec::new(), budget }
    }

    pub fn forms(&self) -> impl ExactSizeIterator<Item = &Polynomial> {
        self.forms.iter()
    }

    /// The monomials with their forms, oldest first.
    pub fn columns(&self) -> impl Iterator<Item = (&Monomial, usize)> {
        self.forms.iter().enumerate().filter_map(|(index, form)| match form.terms() {
            [(monomial, _)] => Some((monomial, index)),
            _ => None,
        })
    }

    pub fn inequality_count(&self) -> usize {
        self.inequalities.len()
    }

    pub fn find_column(&self, monomial: &[usize]) -> Option<usize> {
        self.columns.get(monomial).copied()
    }

    pub fn column(&mut self, monomial: &Monomial) -> usize {
        *self.columns.entry(monomial.clone()).or_insert_with(|| {
            self.budget.charge(8 + monomial.len());
            self.simplex.add_variable();
            self.thresholds.push(Vec::new());
            self.forms.insert_full(Polynomial::new(BigInt::ZERO, vec![(monomial.clone(), BigInt::one())])).0
        })
    }

    /// The literal for `inequality >= 0`, or its truth if it has no variables.
    pub fn literal(&mut self, inequality: Polynomial) -> Result<Literal, bool> {
        self.budget.charge(8 + 4 * inequality.size() as usize);
        let Some((_, first)) = inequality.terms().first() else { return Err(!inequality.is_false()) };
        let holds = first.is_positive();
        let inequality = if holds { inequality } else { inequality.complement() }.tightened();
        let least = -inequality.constant();
        let form = self.form(inequality.offset(least.clone()));
        let (inequality, is_new) = self.inequalities.insert_full((form, least));
        if is_new {
            self.thresholds[form].push(inequality);
        }
        Ok(Literal { inequality, holds })
    }

    fn form(&mut self, form: Polynomial) -> usize {
        if let [(monomial, _)] = form.terms() {
            return self.column(monomial);
        }
        self.forms.get_index_of(&form).unwrap_or_else(|| {
            let entries = form.terms().iter().map(|(monomial, it)| (self.column(monomial), it.clone())).collect();
            self.simplex.add_sum(entries);
            self.thresholds.push(Vec::new());
            self.forms.insert_full(form).0
        })
    }

    /// The polynomial that a literal says is at least 0.
    pub fn meaning(&self, literal: Literal) -> Polynomial {
        let (form, least) = &self.inequalities[literal.inequality];
        let inequality = self.forms[*form].clone().offset(-least);
        if literal.holds { inequality } else { inequality.complement() }
    }

    /// The form that a literal bounds: from below if it holds, and from above if not.
    pub fn bound(&self, literal: Literal) -> (usize, Bound) {
        let (form, least) = &self.inequalities[literal.inequality];
        (*form, Bound { value: if literal.holds { least.clone() } else { least - 1 }, reason: literal })
    }

    /// The literals on the same form that follow from this one, itself among them.
    pub fn consequences(&self, literal: Literal) -> impl Iterator<Item = Literal> {
        let (form, least) = &self.inequalities[literal.inequality];
        self.budget.charge(self.thresholds[*form].len() / 4);
        let stronger = if literal.holds { Ordering::Greater } else { Ordering::Less };
        let weaker = self.thresholds[*form].iter().filter(move |it| self.inequalities[**it].1.cmp(least) != stronger);
        weaker.map(move |&inequality| Literal { inequality, ..literal })
    }

    /// Whether a literal is true at the present point. Between two integers, neither it nor its negation may be.
    pub fn is_met(&self, literal: Literal) -> bool {
        let (form, least) = &self.inequalities[literal.inequality];
        match (literal.holds, self.simplex.value(*form)) {
            (true, _) => self.simplex.compare(*form, least).is_ge(),
            (false, (value, None)) => value < least,
            (false, _) => self.simplex.compare(*form, &(least - 1)).is_le(),
        }
    }

    /// The value of a monomial at the present point, which is whole. One that nothing mentions is 0.
    pub fn value(&self, monomial: &[usize]) -> BigInt {
        match self.find_column(monomial).map(|column| self.simplex.value(column)) {
            Some((value, Some(denominator))) => value / denominator,
            Some((value, None)) => value.clone(),
            None => BigInt::ZERO,
        }
    }

    pub fn evaluate(&self, polynomial: &Polynomial) -> BigInt {
        self.budget.charge(2 * polynomial.size() as usize);
        polynomial.terms().iter().map(|(it, factor)| self.value(it) * factor).sum::<BigInt>() + polynomial.constant()
    }
}
