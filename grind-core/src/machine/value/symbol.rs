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

/// `factor * variable + offset`, with small numbers. Most indices are of this form, which needs no big ones.
#[derive(Clone, Copy)]
pub struct Linear {
    pub variable: Variable,
    pub factor: u32,
    pub offset: u32,
}

impl Linear {
    fn combine(self, operator: Arithmetic, number: &Value) -> Option<Self> {
        let number = small(number)?;
        match operator {
            Arithmetic::Add => Some(Self { offset: self.offset.checked_add(number)?, ..self }),
            Arithmetic::Multiply if number > 0 => Some(Self {
                factor: self.factor.checked_mul(number)?,
                offset: self.offset.checked_mul(number)?,
                ..self
            }),
            _ => None,
        }
    }

    /// The natural number for which it is `value`, if that is a word and there is one.
    pub fn solve(self, value: &Value) -> Option<Value> {
        let rest = u64::try_from(value.scaled()? / 4).ok()?.checked_sub(self.offset.into())?;
        (rest % u64::from(self.factor) == 0).then(|| Value::nat(rest / u64::from(self.factor)))
    }
}

fn small(value: &Value) -> Option<u32> {
    u32::try_from(value.scaled()? / 4).ok()
}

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

    fn linear(self, Linear { variable, factor, offset }: Linear) -> Value {
        self.cell(Value::node(Tag::TUPLE, [variable as u64, factor.into(), offset.into()].map(Value::nat)))
    }

    fn polynomial(self, polynomial: Polynomial) -> Value {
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

    pub fn as_linear(self, value: &Value) -> Option<Linear> {
        match self.owns(value).then(|| value.fields()[1].fields())? {
            [variable, factor, offset] => {
                Some(Linear { variable: small(variable)? as usize, factor: small(factor)?, offset: small(offset)? })
            }
            _ => self.as_variable(value).map(|variable| Linear { variable, factor: 1, offset: 0 }),
        }
    }

    /// A whole number, or a value that this numbering owns.
    pub fn as_polynomial(self, value: &Value) -> Option<Polynomial> {
        match self.as_linear(value) {
            Some(Linear { variable, factor, offset }) => {
                Some(Polynomial::from_iter([(vec![variable], factor.into()), (Vec::new(), offset.into())]))
            }
            None if self.owns(value) => value.fields()[1].content().cloned(),
            None => value.as_big().map(Polynomial::number),
        }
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
            waiting.extend(part.parts());
        }
        true
    }

    /// Whether any part of the value has a metavariable that passes the test.
    #[inline]
    pub fn occurs_in(self, value: &Value, test: impl Fn(Variable) -> bool) -> bool {
        value.is_cell() && self.occurs_in_cell(value, &test)
    }

    fn occurs_in_cell(self, value: &Value, test: &dyn Fn(Variable) -> bool) -> bool {
        let has = |symbol: &Value| match self.as_linear(symbol) {
            Some(linear) => test(linear.variable),
            None => symbol.fields()[1].content().is_some_and(|it: &Polynomial| it.variables().into_iter().any(test)),
        };
        if self.owns(value) {
            return has(value);
        }
        let (mut waiting, mut seen, mut next) = (Vec::new(), Seen::default(), Some(value));
        while let Some(part) = next.take().or_else(|| waiting.pop()) {
            if part.is_known_precise() || !seen.is_new(part, part) {
                continue;
            }
            for field in part.parts().iter().filter(|field| field.is_cell()) {
                if !self.owns(field) {
                    waiting.extend(next.replace(field));
                } else if has(field) {
                    return true;
                }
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
    let combine = |symbol, number| numbering.as_linear(symbol)?.combine(operator, number);
    if let Some(linear) = combine(left, right).or_else(|| combine(right, left)) {
        return Some(numbering.linear(linear));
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
