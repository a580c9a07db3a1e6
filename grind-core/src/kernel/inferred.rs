//! Where a term may have been inferred, and the second try that it gets there.
//!
//! The thorough check is sound anywhere. It is kept from written code only so that the kernel is strict about that.

use super::eval::Evaluator;
use super::facts::Target;
use super::typing::{Checker, Type};
use super::{Refusal, Result, require};
use crate::calculus::{Constructor, Tm};

impl<'a> Checker<'a> {
    /// Checks a term in a place where it may have been inferred. It may then hold a copy of a match with computations
    /// in place of the variables that it taught something about. So if it fails, it is checked once more, thoroughly.
    pub fn inferable<T>(&mut self, check: impl Fn(&mut Self) -> Result<T>) -> Result<T> {
        self.inferable_if(|_| Ok(true), check)
    }

    pub fn inferable_if<T>(
        &mut self,
        is_inferable: impl FnOnce(&mut Self) -> Result<bool>,
        check: impl Fn(&mut Self) -> Result<T>,
    ) -> Result<T> {
        use Refusal::{Mismatch, Uncovered, Unequal, Unfounded, Unjustified};
        let is_typing = |why| matches!(why, Mismatch | Unequal | Unjustified | Unfounded | Uncovered);
        let mark = self.eval.facts.mark();
        match check(self) {
            Err(first) if is_typing(first) && !self.eval.facts.thorough => {
                self.eval.facts.restore(mark);
                require(is_inferable(self)?, first)?;
                self.eval.facts.thorough = true;
                let verdict = check(self);
                self.eval.facts.thorough = false;
                verdict.map_err(|second| if is_typing(second) { first } else { second })
            }
            verdict => verdict,
        }
    }

    /// Whether the rest of a function's type may mention its argument. No other argument can be inferred.
    pub fn is_dependent(&mut self, function: Type<'a>) -> Result<bool> {
        let x = self.eval.arena.variable();
        let Type::Value(rest) = self.result(function, x)? else { return Ok(true) };
        self.eval.mentions(rest, Target::Variable(x))
    }

    pub fn is_dependent_field(&mut self, constructor: &'a Constructor, position: usize) -> Result<bool> {
        let later = constructor.fields.iter().skip(position + 1).map(|field| &field.binder.ty);
        let indices = constructor.indices.iter().map(|index| (later.len(), index));
        let lacks = |eval: &mut Evaluator<'a>, (index, term): (usize, &'a Tm)| {
            let mut free = Vec::new();
            eval.free_variables(term, 0, Target::Group, &mut free).map(|_| !free.contains(&index))
        };
        Ok(!self.eval.all(later.clone().enumerate().chain(indices), lacks)?)
    }
}
