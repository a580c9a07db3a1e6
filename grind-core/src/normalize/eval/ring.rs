//! `Int` as a commutative ring. A stuck `Int` keeps its shape, and is read as a polynomial where that matters.

use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::Evaluator;
use super::polynomial::same_atoms;
use crate::calculus::{BinaryOp, Operands, Primitive, UnaryOp};
use crate::normalize::conversion::same;
use crate::normalize::domain::{Val, Value};
use crate::normalize::inspect::is_gradual;

const INT: Operands = Operands::Known(Primitive::Int);

/// A sum of products of neutral terms, each with a coefficient other than 0.
#[derive(Default)]
pub struct Polynomial<'a>(pub Vec<(BigInt, Vec<Val<'a>>)>);

/// Whether a forced value is a stuck operation of the ring.
pub fn is_operation(value: Val) -> bool {
    matches!(
        value,
        Value::Binary(BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply, INT, ..)
            | Value::Unary(UnaryOp::Negate, INT, _)
    )
}

/// A stuck operation, or the numeral or the atom that it comes to.
pub(super) fn simplify<'a>(n: &Evaluator<'a>, stuck: Val<'a>) -> Val<'a> {
    if !is_operation(stuck) {
        return stuck;
    }
    match &Polynomial::of(n, stuck).0[..] {
        _ if n.budget.exhausted().is_some() => stuck,
        [] => n.arena.int(BigInt::ZERO),
        [(coefficient, atoms)] if atoms.is_empty() => n.arena.int(coefficient.clone()),
        [(coefficient, atoms)] if atoms.len() == 1 && coefficient.is_one() => atoms[0],
        _ => stuck,
    }
}

impl<'a> Polynomial<'a> {
    /// `left - right`, for forced values.
    pub fn difference(n: &Evaluator<'a>, left: Val<'a>, right: Val<'a>) -> Self {
        Self::of(n, left).plus(n, Self::of(n, right).negated())
    }

    fn of(n: &Evaluator<'a>, value: Val<'a>) -> Self {
        match *value {
            _ if !n.budget.descend() => Self::default(),
            Value::Int(number) => Self::default().plus(n, Self(vec![(number.clone(), Vec::new())])),
            Value::Unary(UnaryOp::Negate, INT, operand) => Self::of(n, operand).negated(),
            Value::Binary(BinaryOp::Add, INT, left, right) => Self::of(n, left).plus(n, Self::of(n, right)),
            Value::Binary(BinaryOp::Subtract, INT, left, right) => Self::difference(n, left, right),
            Value::Binary(BinaryOp::Multiply, INT, left, right) => Self::of(n, left).times(n, &Self::of(n, right)),
            _ => Self(vec![(BigInt::one(), vec![value])]),
        }
    }

    pub fn negated(self) -> Self {
        Self(self.0.into_iter().map(|(coefficient, atoms)| (-coefficient, atoms)).collect())
    }

    /// Two terms that hold `?` may differ however alike they look, so they stay apart.
    fn plus(mut self, n: &Evaluator<'a>, other: Self) -> Self {
        for (coefficient, atoms) in other.0 {
            if !n.budget.spend(self.0.len() + atoms.len() + coefficient.iter_u64_digits().len()) {
                break;
            }
            match self.0.iter_mut().find(|it| same_atoms(&it.1, &atoms, &|a, b| same(n, a, b) && !is_gradual(n, a))) {
                Some(like) => like.0 += coefficient,
                None => self.0.push((coefficient, atoms)),
            }
        }
        self.0.retain(|(coefficient, _)| !coefficient.is_zero());
        self
    }

    fn times(&self, n: &Evaluator<'a>, other: &Self) -> Self {
        let words =
            |it: &Self| it.0.iter().map(|(number, atoms)| number.iter_u64_digits().len() + atoms.len()).sum::<usize>();
        if !n.budget.spend(words(self).saturating_mul(words(other))) {
            return Self::default();
        }
        let products =
            self.0.iter().flat_map(|a| other.0.iter().map(move |b| (&a.0 * &b.0, [&a.1[..], &b.1].concat())));
        Self::default().plus(n, Self(products.collect()))
    }

    /// As a value that is good for quoting.
    pub fn value(&self, n: &Evaluator<'a>) -> Val<'a> {
        let binary = |op| move |left, right| n.arena.alloc(Value::Binary(op, INT, left, right));
        let products = self.0.iter().filter_map(|(coefficient, atoms)| {
            let coefficient = (atoms.is_empty() || !coefficient.is_one()).then(|| n.arena.int(coefficient.clone()));
            coefficient.into_iter().chain(atoms.iter().copied()).reduce(binary(BinaryOp::Multiply))
        });
        products.reduce(binary(BinaryOp::Add)).unwrap_or_else(|| n.arena.int(BigInt::ZERO))
    }
}
