//! When the values of one type are values of another.

use grind_core::calculus::{ConstructorId, DataId};

use super::term::{Form, Term};
use super::{Evaluator, Outcome};

pub(super) struct Subtyping<'e, 'd> {
    evaluator: &'e mut Evaluator<'d>,
    /// Whether every `where` is ignored. A running value has forgotten which ones it was shown to satisfy.
    erases: bool,
    /// The data types whose fields are being compared.
    assumed: Vec<DataId>,
}

impl<'e, 'd> Subtyping<'e, 'd> {
    pub fn new(evaluator: &'e mut Evaluator<'d>, erases: bool) -> Self {
        Self { evaluator, erases, assumed: vec![] }
    }

    /// ```text
    /// (x: A where p) <: B                 if A <: B
    /// (x: A where p) <: (x: B where p)    if A <: B
    /// (x: A) -> C <: (x: B) -> D          if B <: A and C <: D
    /// ```
    pub fn holds(&mut self, lower: &Term, upper: &Term) -> Outcome<bool> {
        if self.evaluator.convertible(lower, upper)? {
            return Ok(true);
        }
        let (lower, upper) = (self.evaluator.annotation(lower)?, self.evaluator.annotation(upper)?);
        Ok(match (&lower.form, &lower.parts[..], &upper.form, &upper.parts[..]) {
            (_, _, Form::Subset, [base, _]) if self.erases => self.holds(&lower, base)?,
            (Form::Subset, [a, p], Form::Subset, [b, q])
                if self.evaluator.convertible(p, q)? && self.holds(a, b)? =>
            {
                true
            }
            (Form::Subset, [base, _], ..) => self.holds(base, &upper)?,
            (Form::Pi, _, Form::Pi, _) => {
                let variable = Term::fresh();
                self.holds(upper.domain(), lower.domain())?
                    && self.holds(&lower.codomain(&variable), &upper.codomain(&variable))?
            }
            (Form::Data(id), _, Form::Data(other), _) if id == other => self.holds_for_data(*id, &lower, &upper)?,
            _ => false,
        })
    }

    /// One instance of a data type is below another if its parameters are, and so is each field.
    fn holds_for_data(&mut self, id: DataId, lower: &Term, upper: &Term) -> Outcome<bool> {
        let declarations = self.evaluator.declarations;
        let [(low, low_indices), (high, high_indices)] = [lower, upper].map(|it| declarations.arguments(id, it));
        for (low, high) in low.iter().zip(high) {
            if !self.holds(low, high)? {
                return Ok(false);
            }
        }
        for (low, high) in low_indices.iter().zip(high_indices) {
            if !self.evaluator.convertible(low, high)? {
                return Ok(false);
            }
        }
        if self.assumed.contains(&id) {
            return Ok(true);
        }
        self.assumed.push(id);
        let mut holds = true;
        for (index, constructor) in declarations.program[id].constructors.iter().enumerate() {
            let signature = declarations.constructor(ConstructorId { data: id, index })?;
            let (mut low, mut high) = (signature.after(low), signature.after(high));
            for _ in &constructor.fields {
                holds = holds && self.holds(low.domain(), high.domain())?;
                let variable = Term::fresh();
                (low, high) = (low.codomain(&variable), high.codomain(&variable));
            }
            holds = holds && self.holds(&low, &high)?;
        }
        self.assumed.pop();
        Ok(holds)
    }
}
