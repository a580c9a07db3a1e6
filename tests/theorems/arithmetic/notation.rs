//! Formulas, written with Rust's operators.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Rem, Sub};
use std::rc::Rc;

use grind_core::calculus::BinaryOp;
use grind_core::calculus::formula::{Formula, Problem, Sort};
use num_bigint::BigInt;

/// A formula and its sort. It is leaked so as to be `Copy`.
#[derive(Clone, Copy)]
pub struct F(pub &'static Rc<Formula>, pub Sort);

impl F {
    pub fn new(formula: Formula, sort: Sort) -> Self {
        Self(Box::leak(Box::new(Rc::new(formula))), sort)
    }

    pub fn number(number: impl Into<BigInt>, sort: Sort) -> Self {
        Self::new(Formula::Number(number.into()), sort)
    }

    pub fn truth(truth: bool) -> Self {
        Self::new(Formula::Truth(truth), Sort::Bool)
    }

    pub fn binary(self, op: BinaryOp, other: impl Operand) -> Self {
        let formula = Formula::Binary(op, self.1, self.0.clone(), other.at(self.1).0.clone());
        Self::new(formula, if op.is_comparison() { Sort::Bool } else { self.1 })
    }

    pub fn choose(self, a: Self, b: impl Operand) -> Self {
        Self::new(Formula::If(self.0.clone(), a.0.clone(), b.at(a.1).0.clone()), a.1)
    }

    pub fn to_int(self) -> Self {
        Self::new(Formula::ToInt(self.0.clone()), Sort::Int)
    }

    pub fn min(self, other: impl Operand) -> Self {
        self.le(other).choose(self, other)
    }

    pub fn max(self, other: impl Operand) -> Self {
        self.ge(other).choose(self, other)
    }

    pub fn abs(self) -> Self {
        self.lt(0).choose(-self, self)
    }
}

pub trait Operand: Copy {
    fn at(self, sort: Sort) -> F;
}

impl Operand for F {
    fn at(self, _: Sort) -> F {
        self
    }
}

impl Operand for i64 {
    fn at(self, sort: Sort) -> F {
        F::number(self, sort)
    }
}

macro_rules! methods {
    ($($name:ident $op:ident),*) => {
        impl F {
            $(pub fn $name(self, other: impl Operand) -> F {
                self.binary(BinaryOp::$op, other)
            })*
        }
    };
}
methods!(eq Equal, ne NotEqual, lt Less, le LessOrEqual, gt Greater, ge GreaterOrEqual);
methods!(and BitAnd, or BitOr, xor BitXor, left ShiftLeft, right ShiftRight);

macro_rules! operators {
    ($($bound:ident $name:ident $op:ident),*) => {
        $(impl<T: Operand> $bound<T> for F {
            type Output = F;
            fn $name(self, other: T) -> F {
                self.binary(BinaryOp::$op, other)
            }
        })*
    };
}
operators!(Add add Add, Sub sub Subtract, Mul mul Multiply, Div div Divide, Rem rem Remainder);

impl Neg for F {
    type Output = F;
    fn neg(self) -> F {
        F::new(Formula::Negate(self.0.clone()), Sort::Int)
    }
}

impl Not for F {
    type Output = F;
    fn not(self) -> F {
        F::new(Formula::Not(self.0.clone()), Sort::Bool)
    }
}

impl BitAnd for F {
    type Output = F;
    fn bitand(self, other: F) -> F {
        self.choose(other, F::truth(false))
    }
}

impl BitOr for F {
    type Output = F;
    fn bitor(self, other: F) -> F {
        self.choose(F::truth(true), other)
    }
}

#[derive(Default)]
pub struct Scope(pub Vec<Sort>);

impl Scope {
    pub fn atom(&mut self, sort: Sort) -> F {
        self.0.push(sort);
        F::new(Formula::Atom(self.0.len() - 1), sort)
    }

    pub fn atoms<const N: usize>(&mut self, sort: Sort) -> [F; N] {
        [(); N].map(|()| self.atom(sort))
    }

    /// The problem that has no model just when the goal follows from the facts.
    pub fn problem(&self, facts: &[F], goal: F) -> Problem {
        Problem { atoms: self.0.clone(), facts: facts.iter().chain([&!goal]).map(|it| it.0.clone()).collect() }
    }
}
