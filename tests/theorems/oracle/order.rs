//! Where the next step is taken: leftmost call-by-value, or anywhere.

use grind_core::calculus::{Definition, Recursion};

use super::term::{Form, Term, apply};
use super::{Evaluator, Outcome, Rule};

impl Evaluator<'_> {
    /// Applies the rule for the root of a term whose operands are evaluated.
    fn fire(&mut self, term: &Term) -> Outcome<Option<Term>> {
        self.spend()?;
        let Some((rule, next)) = self.contract(term)? else { return Ok(None) };
        self.note(rule);
        Ok(Some(next))
    }

    /// Records that a rule was used.
    pub(super) fn note(&mut self, rule: Rule) {
        self.used |= 1 << rule as u8;
        if rule.fails() && self.in_annotation {
            self.failed_in_annotation = true;
        } else if rule.fails() {
            self.failure.get_or_insert(rule);
        }
    }

    fn within<T>(&mut self, annotation: bool, job: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.in_annotation;
        self.in_annotation |= annotation;
        let result = job(self);
        self.in_annotation = outer;
        result
    }

    /// One call-by-value step of a closed term, or `None` if it is a value or stuck.
    pub fn step(&mut self, term: &Term) -> Outcome<Option<Term>> {
        match term.form.operands(term.parts.len()).find(|&position| !term.parts[position].is_value) {
            Some(position) => {
                let annotation = term.form.is_annotation(position) || self.is_spared(term, position)?;
                let next = self.within(annotation, |this| this.step(&term.parts[position]))?;
                Ok(next.map(|next| term.with_part(position, next)))
            }
            None => self.fire(term),
        }
    }

    /// All the steps of [`Self::step`], without going back to the root after each. The term may be open.
    pub fn evaluate(&mut self, term: &Term) -> Outcome<Term> {
        if term.is_value || !(self.remembers && term.is_closed()) {
            return self.run(term);
        }
        match term.evaluated.get() {
            Some(value) => Ok(value.clone()),
            None => self.run(term).map(|value| term.evaluated.get_or_init(|| value).clone()),
        }
    }

    fn run(&mut self, term: &Term) -> Outcome<Term> {
        let mut term = term.clone();
        while !term.is_value {
            let operands = term.form.operands(term.parts.len());
            if term.parts[operands.clone()].iter().any(|part| !part.is_value) {
                let mut parts = term.parts.clone();
                for position in operands {
                    let annotation = term.form.is_annotation(position) || self.is_spared(&term, position)?;
                    parts[position] = self.within(annotation, |this| this.evaluate(&parts[position]))?;
                }
                term = Term::new(term.form.clone(), parts);
            }
            let next = match self.fire(&term)? {
                // A recursive call that gets stuck stays folded, so that conversion does not unfold it for ever.
                Some(body) if self.is_open_recursion(&term) => Some(self.evaluate(&body)?).filter(|it| !is_blocked(it)),
                next => next,
            };
            match next.or_else(|| self.facts.iter().rfind(|fact| fact.0 == term).map(|fact| fact.1.clone())) {
                Some(next) => term = next,
                None => break,
            }
        }
        Ok(term)
    }

    /// Evaluates a type for a rule's premise.
    pub(super) fn annotation(&mut self, ty: &Term) -> Outcome<Term> {
        self.within(true, |this| this.evaluate(ty))
    }

    pub(super) fn is_open_recursion(&self, term: &Term) -> bool {
        let (Form::Apply, Some(Form::Global(id, _))) = (&term.form, term.parts.first().map(|it| &it.form)) else {
            return false;
        };
        let definition = &self.declarations.program[*id].definition;
        !term.is_closed() && matches!(definition, Definition::Body(_, Recursion::Structural | Recursion::General))
    }

    /// One step at a place that `choose` leads to: also in a type, a branch or a function, and β before its argument.
    pub fn step_anywhere(&mut self, term: &Term, choose: &mut dyn FnMut(usize) -> usize) -> Outcome<Option<Term>> {
        if term.form == Form::Bind {
            let variable = Term::fresh();
            return Ok(self.step_anywhere(&term.open(&variable), choose)?.map(|body| body.close(&variable)));
        }
        let position = choose(term.parts.len() + 1);
        let Some(part) = term.parts.get(position) else { return self.step_early(term) };
        match self.step_anywhere(part, choose)? {
            Some(next) => Ok(Some(term.with_part(position, next))),
            None => self.step_early(term),
        }
    }

    fn step_early(&mut self, term: &Term) -> Outcome<Option<Term>> {
        let early = match (&term.form, &term.parts[..]) {
            (Form::Let, [_, value, body]) => body.open(value),
            (Form::Apply, [callee, first, rest @ ..]) if callee.form == Form::Lambda => {
                apply(&callee.parts[1].open(first), rest)
            }
            _ if term.is_closed() => return self.step(term),
            _ => return Ok(None),
        };
        Ok(Some(early))
    }
}

/// Whether an evaluated term waits for a `match`.
fn is_blocked(term: &Term) -> bool {
    matches!(term.form, Form::Match(_) | Form::Transport(_))
        || (!term.is_canonical() && term.parts[term.form.operands(term.parts.len())].iter().any(is_blocked))
}
