//! The value of a formula. A model is reported only once the facts themselves have been evaluated in it.

use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};
use rustc_hash::FxHashMap;

use super::budget::{Budget, Result, words};
use crate::calculus::BinaryOp;
use crate::calculus::formula::{Formula, Sort};

/// An operation and the values of its operands.
pub type Application = (BinaryOp, Sort, BigInt, BigInt);

pub fn fails((op, sort, a, b): &Application) -> bool {
    match op {
        BinaryOp::Subtract => *sort == Sort::Nat && a < b,
        BinaryOp::Divide | BinaryOp::Remainder => b.is_zero(),
        _ => false,
    }
}

/// Truths are 1 and 0 here.
pub struct Model {
    pub atoms: Vec<BigInt>,
    /// What the operations that fail give. It is 0 for those that are left out.
    failures: FxHashMap<Application, BigInt>,
    /// Whether an evaluation has met an operation that fails.
    pub has_failed: bool,
    shared: FxHashMap<*const Formula, BigInt>,
}

impl Model {
    pub fn new(atoms: Vec<BigInt>, failures: FxHashMap<Application, BigInt>) -> Self {
        Self { atoms, failures, has_failed: false, shared: FxHashMap::default() }
    }

    pub fn holds(&mut self, formula: &Rc<Formula>, budget: &Budget) -> Result<bool> {
        Ok(!self.value(formula, budget)?.is_zero())
    }

    fn value(&mut self, formula: &Rc<Formula>, budget: &Budget) -> Result<BigInt> {
        budget.descend()?;
        if let Some(value) = self.shared.get(&Rc::as_ptr(formula)) {
            return Ok(value.clone());
        }
        let value = match &**formula {
            Formula::Atom(atom) => return Ok(self.atoms[*atom].clone()),
            Formula::Number(number) => return Ok(number.clone()),
            Formula::Truth(truth) => return Ok((*truth).into()),
            Formula::Not(operand) => (!self.holds(operand, budget)?).into(),
            Formula::Negate(operand) => -self.value(operand, budget)?,
            Formula::ToInt(operand) => self.value(operand, budget)?,
            Formula::Binary(op, sort, a, b) => {
                let (a, b) = (self.value(a, budget)?, self.value(b, budget)?);
                budget.spend(words(&a).saturating_mul(words(&b)))?;
                if *op == BinaryOp::ShiftLeft && !a.is_zero() {
                    budget.spend(count(&b))?;
                }
                self.apply((*op, *sort, a, b))
            }
            Formula::If(condition, a, b) => {
                let branch = if self.holds(condition, budget)? { a } else { b };
                self.value(branch, budget)?
            }
        };
        if Rc::strong_count(formula) > 1 {
            self.shared.insert(Rc::as_ptr(formula), value.clone());
        }
        Ok(value)
    }

    fn apply(&mut self, application: Application) -> BigInt {
        if fails(&application) {
            self.has_failed = true;
            return self.failures.get(&application).cloned().unwrap_or_default();
        }
        let (op, _, a, b) = application;
        match op {
            BinaryOp::Add => a + b,
            BinaryOp::Subtract => a - b,
            BinaryOp::Multiply => a * b,
            BinaryOp::Divide => a / b,
            BinaryOp::Remainder => a % b,
            BinaryOp::Equal => (a == b).into(),
            BinaryOp::NotEqual => (a != b).into(),
            BinaryOp::Less => (a < b).into(),
            BinaryOp::LessOrEqual => (a <= b).into(),
            BinaryOp::Greater => (a > b).into(),
            BinaryOp::GreaterOrEqual => (a >= b).into(),
            BinaryOp::BitAnd => a & b,
            BinaryOp::BitOr => a | b,
            BinaryOp::BitXor => a ^ b,
            BinaryOp::ShiftLeft if !a.is_zero() => a << count(&b),
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight => a >> count(&b),
        }
    }
}

/// By how many bits to shift.
fn count(number: &BigInt) -> usize {
    number.to_usize().unwrap_or(usize::MAX)
}
