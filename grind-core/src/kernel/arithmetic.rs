//! Operators. Whole numbers are unbounded, and are kept as polynomials: `Nat` is a semiring, and `Int` a ring.
//!
//! A `-`, `/` or `%` that would fail stays stuck, so it stands for some number of which nothing is known.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{One, ToPrimitive, Zero};

use super::Result;
use super::eval::Evaluator;
use super::value::{Form, Val};
use crate::calculus::{BinaryOp, Literal, Primitive, UnaryOp};

/// A polynomial whose atoms are neutral values. They have no order, so neither have its terms. On `Nat`, no
/// number in it is negative.
#[derive(Clone, Default)]
pub struct Sum<'a> {
    pub constant: BigInt,
    pub terms: Vec<Monomial<'a>>,
}

/// A coefficient other than 0 times at least one atom.
#[derive(Clone)]
pub struct Monomial<'a> {
    pub coefficient: BigInt,
    pub atoms: Vec<Val<'a>>,
}

impl<'a> Sum<'a> {
    pub fn numeral(constant: impl Into<BigInt>) -> Self {
        Self { constant: constant.into(), terms: Vec::new() }
    }

    /// A forced whole number as a polynomial.
    pub fn of(value: Val<'a>) -> Self {
        match value.form {
            Form::Nat(sum) | Form::Int(sum) => sum.clone(),
            _ => Self { terms: vec![Monomial { coefficient: One::one(), atoms: vec![value] }], ..Self::default() },
        }
    }

    pub fn is_numeral(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn is_zero(&self) -> bool {
        self.is_numeral() && self.constant.is_zero()
    }

    /// Whether this is 0 and `other` cannot be.
    pub fn is_below(&self, other: &Self) -> bool {
        self.is_zero() && !other.constant.is_zero()
    }

    /// The coefficient and the atom of `c * x`.
    pub fn multiple(&self) -> Option<(&BigInt, Val<'a>)> {
        let [Monomial { coefficient, atoms }] = &self.terms[..] else { return None };
        let [atom] = atoms[..] else { return None };
        self.constant.is_zero().then_some((coefficient, atom))
    }

    /// `None` unless it is certainly that large.
    pub fn minus(&self, number: u64) -> Option<Self> {
        (self.constant >= number.into()).then(|| Self { constant: &self.constant - number, terms: self.terms.clone() })
    }

    /// `None` unless `divisor`, which is positive, divides every coefficient.
    pub fn divided(&self, divisor: &BigInt) -> Option<Self> {
        let mut quotient = self.clone();
        for number in quotient.terms.iter_mut().map(|term| &mut term.coefficient).chain([&mut quotient.constant]) {
            (&*number % divisor).is_zero().then(|| *number /= divisor)?;
        }
        Some(quotient)
    }

    fn negated(mut self) -> Self {
        self.terms.iter_mut().map(|term| &mut term.coefficient).chain([&mut self.constant]).for_each(|it| *it *= -1);
        self
    }

    /// How much work it is to touch it.
    fn size(&self) -> usize {
        self.terms.iter().map(|term| words(&term.coefficient) + term.atoms.len()).sum::<usize>() + words(&self.constant)
    }
}

fn words(number: &BigInt) -> usize {
    number.iter_u64_digits().len().max(1)
}

/// `-`, `!` and `sqrt` keep their operand's type, and the conversions go from `Nat` to `Int` to `Float`.
pub fn unary_result(op: UnaryOp, of: Primitive) -> Option<Primitive> {
    match (op, of) {
        (UnaryOp::Negate, Primitive::Int | Primitive::Float) | (UnaryOp::Not, Primitive::Bool) => Some(of),
        (UnaryOp::ToInt, Primitive::Nat) => Some(Primitive::Int),
        (UnaryOp::ToFloat, Primitive::Int) | (UnaryOp::Sqrt, Primitive::Float) => Some(Primitive::Float),
        _ => None,
    }
}

impl<'a> Evaluator<'a> {
    pub fn nat(&mut self, sum: Sum<'a>) -> Val<'a> {
        self.number(Primitive::Nat, sum)
    }

    /// A `Nat` or an `Int`.
    pub fn number(&mut self, of: Primitive, sum: Sum<'a>) -> Val<'a> {
        let form = if of == Primitive::Nat { Form::Nat } else { Form::Int };
        match sum.multiple() {
            Some((coefficient, atom)) if coefficient.is_one() => atom,
            _ if sum.is_numeral() => self.arena.value(form(self.arena.sums.alloc(sum))),
            _ => self.stuck(form(self.arena.sums.alloc(sum))),
        }
    }

    pub fn constant(&self, literal: Literal) -> Val<'a> {
        self.arena.value(Form::Literal(self.arena.literals.alloc(literal)))
    }

    pub fn unary(&mut self, op: UnaryOp, of: Primitive, operand: Val<'a>) -> Result<Val<'a>> {
        let operand = self.force(operand)?;
        Ok(match (op, &operand.form) {
            (UnaryOp::Not, Form::Literal(Literal::Bool(truth))) => self.constant(Literal::Bool(!truth)),
            (UnaryOp::Negate, Form::Literal(Literal::Float(number))) => self.constant(Literal::Float(-number)),
            (UnaryOp::Sqrt, Form::Literal(Literal::Float(number))) => self.constant(Literal::Float(number.sqrt())),
            (UnaryOp::Chars, Form::Literal(Literal::Str(text))) => self.chars(text)?,
            (UnaryOp::Negate, _) if of == Primitive::Int => {
                let sum = Sum::of(operand);
                self.budget.spend(sum.size())?;
                self.number(of, sum.negated())
            }
            (UnaryOp::ToInt, Form::Nat(sum)) if sum.is_numeral() => self.number(Primitive::Int, (*sum).clone()),
            (UnaryOp::ToFloat, Form::Int(sum)) if sum.is_numeral() => {
                self.constant(Literal::Float(sum.constant.to_f64().unwrap_or(f64::NAN)))
            }
            _ => self.stuck(Form::Unary(op, of, operand)),
        })
    }

    pub fn binary(&mut self, op: BinaryOp, of: Primitive, left: Val<'a>, right: Val<'a>) -> Result<Val<'a>> {
        let (left, right) = (self.force(left)?, self.force(right)?);
        match (of, op) {
            (Primitive::Nat, _) if op.is_on_bits() => self.on_bits(op, left, right),
            (Primitive::Nat, _) => self.on_sums(op, left, right),
            (Primitive::Int, BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply) => self.in_ring(op, left, right),
            _ => self.on_constants(op, of, left, right),
        }
    }

    #[inline(never)]
    fn in_ring(&mut self, op: BinaryOp, left: Val<'a>, right: Val<'a>) -> Result<Val<'a>> {
        let (a, b) = (Sum::of(left), Sum::of(right));
        self.budget.spend(a.size() + b.size())?;
        let sum = match op {
            BinaryOp::Multiply => self.multiply(&a, &b)?,
            _ => self.add(a, if op == BinaryOp::Add { b } else { b.negated() })?,
        };
        Ok(self.number(Primitive::Int, sum))
    }

    /// These have no laws: they compute on numerals, and are otherwise stuck.
    #[inline(never)]
    fn on_bits(&mut self, op: BinaryOp, left: Val<'a>, right: Val<'a>) -> Result<Val<'a>> {
        let (a, b) = (Sum::of(left), Sum::of(right));
        if !(a.is_numeral() && b.is_numeral()) {
            return Ok(self.stuck(Form::Binary(op, Primitive::Nat, left, right)));
        }
        self.budget.spend(a.size() + b.size())?;
        let (a, b, count) = (&a.constant, &b.constant, b.constant.to_usize().unwrap_or(usize::MAX));
        let number = match op {
            BinaryOp::BitAnd => a & b,
            BinaryOp::BitOr => a | b,
            BinaryOp::BitXor => a ^ b,
            BinaryOp::ShiftLeft if !a.is_zero() => {
                self.budget.spend((count / 64).saturating_pow(2)).map(|()| a << count)?
            }
            _ => a >> count,
        };
        Ok(self.nat(Sum::numeral(number)))
    }

    /// The other operators outside `Nat` have no laws: they compute on constants, and are otherwise stuck.
    #[inline(never)]
    fn on_constants(&mut self, op: BinaryOp, of: Primitive, left: Val<'a>, right: Val<'a>) -> Result<Val<'a>> {
        use BinaryOp::{Add, Divide, Multiply, Remainder, Subtract};
        let order = match (&left.form, &right.form) {
            (Form::Int(a), Form::Int(b))
                if a.is_numeral() && b.is_numeral() && (op.is_comparison() || !b.is_zero()) =>
            {
                self.budget.spend(a.size().saturating_mul(b.size()))?;
                match op {
                    Divide => return Ok(self.number(of, Sum::numeral(&a.constant / &b.constant))),
                    Remainder => return Ok(self.number(of, Sum::numeral(&a.constant % &b.constant))),
                    _ => a.constant.partial_cmp(&b.constant),
                }
            }
            (Form::Literal(Literal::Float(a)), Form::Literal(Literal::Float(b))) => match op {
                Add => return Ok(self.constant(Literal::Float(a + b))),
                Subtract => return Ok(self.constant(Literal::Float(a - b))),
                Multiply => return Ok(self.constant(Literal::Float(a * b))),
                Divide => return Ok(self.constant(Literal::Float(a / b))),
                Remainder => return Ok(self.constant(Literal::Float(a % b))),
                _ => a.partial_cmp(b),
            },
            (Form::Literal(Literal::Bool(a)), Form::Literal(Literal::Bool(b))) => match op {
                BinaryOp::BitAnd => return Ok(self.constant(Literal::Bool(a & b))),
                BinaryOp::BitOr => return Ok(self.constant(Literal::Bool(a | b))),
                // `^` is `!=`.
                _ => a.partial_cmp(b),
            },
            (Form::Literal(Literal::Str(a)), Form::Literal(Literal::Str(b))) if op == Add => {
                self.budget.spend((a.len() + b.len()) / 8)?;
                return Ok(self.constant(Literal::Str([&**a, b].concat().into())));
            }
            (Form::Literal(Literal::Str(a)), Form::Literal(Literal::Str(b))) => a.partial_cmp(b),
            _ => return Ok(self.stuck(Form::Binary(op, of, left, right))),
        };
        Ok(self.constant(Literal::Bool(match op {
            BinaryOp::Equal => order.is_some_and(Ordering::is_eq),
            BinaryOp::Less => order.is_some_and(Ordering::is_lt),
            BinaryOp::LessOrEqual => order.is_some_and(Ordering::is_le),
            BinaryOp::Greater => order.is_some_and(Ordering::is_gt),
            BinaryOp::GreaterOrEqual => order.is_some_and(Ordering::is_ge),
            _ => !order.is_some_and(Ordering::is_eq),
        })))
    }

    /// `a > b` is `b < a`, `a <= b` is `a < b + 1`, and `a != b` is `!(a == b)`. Then `-`, `<` and `==` cancel what
    /// their sides share, and are decided if that leaves 0 on one side and enough is known of the other.
    #[inline(never)]
    fn on_sums(&mut self, op: BinaryOp, left: Val<'a>, right: Val<'a>) -> Result<Val<'a>> {
        use BinaryOp::{Divide, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, Remainder, Subtract};
        let (mut a, mut b) = (Sum::of(left), Sum::of(right));
        self.budget.spend(a.size() + b.size())?;
        if matches!(op, Greater | GreaterOrEqual) {
            (a, b) = (b, a);
        }
        if matches!(op, LessOrEqual | GreaterOrEqual) {
            b.constant += 1u8;
        }
        let op = match op {
            BinaryOp::Add => return self.add(a, b).map(|sum| self.nat(sum)),
            BinaryOp::Multiply => return self.multiply(&a, &b).map(|sum| self.nat(sum)),
            BinaryOp::NotEqual => {
                return self.on_sums(Equal, left, right).and_then(|it| self.unary(UnaryOp::Not, Primitive::Bool, it));
            }
            Divide | Remainder if a.is_numeral() && b.is_numeral() && !b.is_zero() => {
                self.budget.spend(a.size().saturating_mul(b.size()))?;
                let number = if op == Divide { a.constant / b.constant } else { a.constant % b.constant };
                return Ok(self.nat(Sum::numeral(number)));
            }
            Divide | Remainder => return Ok(self.stuck(Form::Binary(op, Primitive::Nat, left, right))),
            Subtract | Equal => op,
            _ => Less,
        };
        self.cancel(&mut a, &mut b)?;
        Ok(match op {
            Subtract if b.is_zero() => self.nat(a),
            Less if b.is_zero() || a.is_below(&b) => self.constant(Literal::Bool(!b.is_zero())),
            Equal if a.is_zero() && b.is_zero() => self.constant(Literal::Bool(true)),
            Equal if a.is_below(&b) || b.is_below(&a) => self.constant(Literal::Bool(false)),
            _ => {
                let (left, right) = (self.nat(a), self.nat(b));
                self.stuck(Form::Binary(op, Primitive::Nat, left, right))
            }
        })
    }

    /// A sum with a forced value in place of each atom.
    pub fn rebuild(
        &mut self,
        sum: &Sum<'a>,
        of: Primitive,
        replace: &mut dyn FnMut(&mut Self, Val<'a>) -> Result<Val<'a>>,
    ) -> Result<Val<'a>> {
        let mut total = Sum::numeral(sum.constant.clone());
        for term in &sum.terms {
            let mut product = Sum::numeral(term.coefficient.clone());
            for atom in &term.atoms {
                let factor = Sum::of(replace(self, atom)?);
                product = self.multiply(&product, &factor)?;
            }
            total = self.add(total, product)?;
        }
        Ok(self.number(of, total))
    }

    fn add(&mut self, mut left: Sum<'a>, right: Sum<'a>) -> Result<Sum<'a>> {
        left.constant += right.constant;
        right.terms.into_iter().try_for_each(|term| self.add_term(&mut left, term))?;
        Ok(left)
    }

    fn multiply(&mut self, left: &Sum<'a>, right: &Sum<'a>) -> Result<Sum<'a>> {
        self.budget.spend(left.size().saturating_mul(right.size()))?;
        let mut product = Sum::numeral(&left.constant * &right.constant);
        for (terms, factor) in [(&left.terms, &right.constant), (&right.terms, &left.constant)] {
            for Monomial { coefficient, atoms } in terms.iter().filter(|_| !factor.is_zero()) {
                self.add_term(&mut product, Monomial { coefficient: coefficient * factor, atoms: atoms.clone() })?;
            }
        }
        for (a, b) in left.terms.iter().flat_map(|a| right.terms.iter().map(move |b| (a, b))) {
            let atoms = [&a.atoms[..], &b.atoms].concat();
            self.add_term(&mut product, Monomial { coefficient: &a.coefficient * &b.coefficient, atoms })?;
        }
        Ok(product)
    }

    fn add_term(&mut self, sum: &mut Sum<'a>, term: Monomial<'a>) -> Result<()> {
        match self.find(&mut sum.terms, &term.atoms)? {
            Some(coefficient) => *coefficient += term.coefficient,
            None => sum.terms.push(term),
        }
        sum.terms.retain(|term| !term.coefficient.is_zero());
        Ok(())
    }

    /// `a + c` and `b + c` become `a` and `b`.
    pub fn cancel(&mut self, left: &mut Sum<'a>, right: &mut Sum<'a>) -> Result<()> {
        let take_shared = |a: &mut BigInt, b: &mut BigInt| {
            let shared = (&*a).min(b).clone();
            *a -= &shared;
            *b -= shared;
        };
        take_shared(&mut left.constant, &mut right.constant);
        for term in &mut left.terms {
            if let Some(coefficient) = self.find(&mut right.terms, &term.atoms)? {
                take_shared(&mut term.coefficient, coefficient);
            }
        }
        [left, right].into_iter().for_each(|sum| sum.terms.retain(|term| !term.coefficient.is_zero()));
        Ok(())
    }

    /// The coefficient of the term that has these atoms, in any order.
    fn find<'t>(&mut self, terms: &'t mut [Monomial<'a>], atoms: &[Val<'a>]) -> Result<Option<&'t mut BigInt>> {
        self.budget.spend(terms.len() / 8)?;
        'terms: for term in terms.iter_mut().filter(|term| term.atoms.len() == atoms.len()) {
            // The atoms before `next` are paired off.
            for (next, atom) in atoms.iter().enumerate() {
                let mut partner = next;
                while !self.equal(atom, term.atoms[partner])? {
                    partner += 1;
                    if partner == atoms.len() {
                        continue 'terms;
                    }
                }
                term.atoms.swap(next, partner);
            }
            return Ok(Some(&mut term.coefficient));
        }
        Ok(None)
    }
}
