//! Metavariables: what stands for the unknown indices while sharpening computes a type.
//!
//! Addition, subtraction and multiplication make polynomials of them. To everything else they are `?`.

use super::operator::Arithmetic;
use super::{Seen, Value};
use crate::algebra::{Polynomial, Variable};
use crate::image::{Mode, Tag, Unary};

/// One numbering of metavariables. Computing a type may start another round of sharpening, to which those of the outer
/// one are just `?`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Numbering(u32);

impl Numbering {
    #[must_use]
    pub fn next(self) -> Self {
        Self(self.0.wrapping_add(1))
    }

    fn of(value: &Value) -> Option<Self> {
        (value.tag() == Tag::METAVARIABLE).then(|| Self(value.fields()[0].payload()))
    }

    fn cell(self, content: Value) -> Value {
        Value::node(Tag::METAVARIABLE, [Value::atom(Tag::TUPLE, self.0), content])
    }

    pub fn variable(self, variable: Variable) -> Value {
        self.cell(Value::nat(variable as u64))
    }

    pub fn polynomial(self, polynomial: Polynomial) -> Value {
        self.cell(Value::foreign(Tag::TUPLE, Box::new(polynomial)))
    }

    /// Whether the value is a metavariable of this numbering, or a polynomial in some.
    pub fn owns(self, value: &Value) -> bool {
        Self::of(value) == Some(self)
    }

    /// Only a bare metavariable may stand for something other than a whole number.
    pub fn as_variable(self, value: &Value) -> Option<Variable> {
        self.owns(value).then(|| value.fields()[1].scaled())?.map(|scaled| scaled as usize / 4)
    }

    /// A whole number, or a value that this numbering owns.
    pub fn as_polynomial(self, value: &Value) -> Option<Polynomial> {
        if !self.owns(value) {
            return value.as_big().map(Polynomial::number);
        }
        self.as_variable(value).map(Polynomial::variable).or_else(|| value.fields()[1].content().cloned())
    }

    /// Whether the value would be precise if these metavariables were.
    pub fn completes(self, value: &Value) -> bool {
        let (mut waiting, mut seen) = (vec![value], Seen::default());
        while let Some(part) = waiting.pop() {
            if self.owns(part) || part.is_known_precise() || !seen.is_new(part, part) {
                continue;
            } else if part.tag() < Tag::WHOLE || part.tag() == Tag::PI {
                return false;
            }
            waiting.extend(part.fields());
        }
        true
    }

    /// Whether any part of the value has a metavariable that passes the test.
    pub fn occurs_in(self, value: &Value, test: impl Fn(Variable) -> bool) -> bool {
        let (mut waiting, mut seen, mut next) = (Vec::new(), Seen::default(), Some(value));
        while let Some(part) = next.take().or_else(|| waiting.pop()) {
            let has = |polynomial: &Polynomial| polynomial.terms().flat_map(|it| it.0).any(|it| test(*it));
            if self.owns(part) {
                if self.as_variable(part).is_some_and(&test) || part.fields()[1].content().is_some_and(has) {
                    return true;
                }
            } else if part.is_cell() && !part.is_known_precise() && seen.is_new(part, part) {
                part.fields().iter().filter(|it| it.is_cell()).for_each(|it| waiting.extend(next.replace(it)));
            }
        }
        false
    }
}

/// The result as a polynomial, if one operand is a metavariable and the other is one too, or a whole number.
pub fn arithmetic(operator: Arithmetic, mode: Mode, left: &Value, right: &Value) -> Option<Value> {
    let numbering = Numbering::of(left).or(Numbering::of(right))?;
    // Behind `?`, two bare metavariables may be floats.
    let is_bare = |operand| numbering.as_variable(operand).is_some();
    if mode == Mode::Other || (mode == Mode::Unknown && is_bare(left) && is_bare(right)) {
        return None;
    }
    let (left, right) = (numbering.as_polynomial(left)?, numbering.as_polynomial(right)?);
    let result = match operator {
        Arithmetic::Add => left.plus(&right).unless_too_large()?,
        Arithmetic::Subtract => left.minus(&right).unless_too_large()?,
        Arithmetic::Multiply => left.times(&right)?,
        Arithmetic::Divide | Arithmetic::Remainder => return None,
    };
    Some(if result.is_zero() { Value::nat(0) } else { numbering.polynomial(result) })
}

/// The same for an operator on one operand.
pub fn unary(operator: Unary, mode: Mode, operand: &Value) -> Option<Value> {
    match operator {
        Unary::Negate if mode == Mode::Int => arithmetic(Arithmetic::Subtract, mode, &Value::nat(0), operand),
        Unary::ToInt => Numbering::of(operand).map(|_| operand.clone()),
        _ => None,
    }
}
