//! A function type is a value whatever its parts are, but the machine computes them with it.

use super::term::{Form, Term};
use super::{Evaluator, Outcome};

impl Evaluator<'_> {
    /// Whether the run of a closed term comes across a closed function type with a part that fails when it is computed.
    pub fn meets_failing_function_type(&mut self, term: &Term) -> Outcome<bool> {
        let mut next = Some(term.clone());
        while let Some(term) = next {
            if self.holds_failing_function_type(&term)? {
                return Ok(true);
            }
            next = self.step(&term)?;
        }
        Ok(false)
    }

    fn holds_failing_function_type(&mut self, term: &Term) -> Outcome<bool> {
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            pending.extend(&term.parts);
            if term.form != Form::Pi || !term.is_closed() {
                continue;
            }
            let mut trial = Evaluator::new(self.declarations, self.fuel);
            for part in [term.domain().clone(), term.codomain(&Term::fresh())].iter().filter(|it| it.is_closed()) {
                trial.annotation(part)?;
            }
            self.fuel = trial.fuel;
            if trial.failed_in_annotation {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
