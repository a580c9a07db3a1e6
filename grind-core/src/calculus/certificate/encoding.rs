//! What formulas mean: each is a polynomial, over the atoms and over variables that stand for all that is no ring
//! operation. A `Bool` is true when its polynomial is at least 0.
//!
//! Each definition is a total function of earlier variables, and its axioms hold of any operands at all. So whoever
//! adds definitions assumes nothing.

use std::rc::Rc;

use indexmap::IndexSet;
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Polynomial;
use crate::calculus::BinaryOp;
use crate::calculus::formula::{Formula, Sort};
use crate::stack;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// `if c { t } else { e }` on truths, as 1 or 0.
    Gate,
    /// `if c { t } else { e }` on numbers.
    Choice,
    /// An operation that can fail, as `-` on `Nat`, `/` and `%` do, or that is known only in part: `&` or a shift.
    Partial(BinaryOp, Sort),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Definition {
    pub operator: Operator,
    pub operands: Vec<Polynomial>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unencodable {
    IllFormed,
    /// The steps or the stack ran out.
    TooLarge,
}

type Result<T> = std::result::Result<T, Unencodable>;

pub struct Encoding<'a> {
    atoms: &'a [Sort],
    definitions: IndexSet<Definition, FxBuildHasher>,
    /// The formulas are borrowed for `'a`, so no address is used twice.
    shared: FxHashMap<(*const Formula, Sort), Polynomial>,
    spend: &'a mut dyn FnMut(u64) -> bool,
}

impl<'a> Encoding<'a> {
    pub fn new(atoms: &'a [Sort], spend: &'a mut dyn FnMut(u64) -> bool) -> Self {
        Self { atoms, definitions: IndexSet::default(), shared: FxHashMap::default(), spend }
    }

    pub fn spend(&mut self, steps: u64) -> Result<()> {
        if (self.spend)(steps) && !stack::is_exhausted() { Ok(()) } else { Err(Unencodable::TooLarge) }
    }

    pub fn multiply(&mut self, a: &Polynomial, b: &Polynomial) -> Result<Polynomial> {
        self.spend(a.size().saturating_mul(b.size()))?;
        Ok(a.times(b))
    }

    /// The variables that are not atoms.
    pub fn defined(&self) -> std::ops::Range<usize> {
        self.atoms.len()..self.atoms.len() + self.definitions.len()
    }

    pub fn definition(&self, variable: usize) -> Option<&Definition> {
        self.definitions.get_index(variable.checked_sub(self.atoms.len())?)
    }

    /// The variable with this definition, which is new unless there is one already.
    pub fn define(&mut self, operator: Operator, operands: Vec<Polynomial>) -> Result<Polynomial> {
        self.spend(operands.iter().map(Polynomial::size).sum())?;
        if operands.iter().flat_map(Polynomial::variables).any(|variable| variable >= self.defined().end) {
            return Err(Unencodable::IllFormed);
        }
        let (index, _) = self.definitions.insert_full(Definition { operator, operands });
        Ok(Polynomial::monomial(&[self.atoms.len() + index]))
    }

    /// The polynomial of a formula, if it has this sort.
    pub fn encode(&mut self, formula: &'a Rc<Formula>, sort: Sort) -> Result<Polynomial> {
        self.spend(1)?;
        let key = (Rc::as_ptr(formula), sort);
        let known = self.shared.get(&key).cloned();
        let is_new = known.is_none();
        let polynomial = known.map_or_else(|| self.encode_parts(formula, sort), Ok)?;
        self.spend(polynomial.size())?;
        if is_new && Rc::strong_count(formula) > 1 && !matches!(**formula, Formula::Atom(_)) {
            self.shared.insert(key, polynomial.clone());
        }
        Ok(polynomial)
    }

    fn encode_parts(&mut self, formula: &'a Formula, sort: Sort) -> Result<Polynomial> {
        Ok(match (formula, sort) {
            (Formula::Atom(atom), _) if self.atoms.get(*atom) == Some(&sort) => {
                Polynomial::monomial(&[*atom]).offset(if sort == Sort::Bool { -1 } else { 0 })
            }
            (Formula::Number(number), Sort::Int) => Polynomial::number(number.clone()),
            (Formula::Number(number), Sort::Nat) if !number.is_negative() => Polynomial::number(number.clone()),
            (Formula::Truth(truth), Sort::Bool) => Polynomial::number(if *truth { 0 } else { -1 }),
            (Formula::Not(operand), Sort::Bool) => self.encode(operand, sort)?.complement(),
            (Formula::Negate(operand), Sort::Int) => self.encode(operand, sort)?.negated(),
            (Formula::ToInt(operand), Sort::Int) => self.encode(operand, Sort::Nat)?,
            (Formula::Binary(op, of, a, b), _) if sort == if op.is_comparison() { Sort::Bool } else { *of } => {
                let (a, b) = (self.encode(a, *of)?, self.encode(b, *of)?);
                self.binary(*op, *of, a, b)?
            }
            (Formula::If(condition, a, b), _) => {
                let (condition, a, b) =
                    (self.encode(condition, Sort::Bool)?, self.encode(a, sort)?, self.encode(b, sort)?);
                self.choose(sort, condition, a, b)?
            }
            _ => return Err(Unencodable::IllFormed),
        })
    }

    fn choose(&mut self, sort: Sort, condition: Polynomial, a: Polynomial, b: Polynomial) -> Result<Polynomial> {
        match (condition.as_number(), sort) {
            (Some(number), _) => Ok(if number.is_negative() { b } else { a }),
            (None, Sort::Bool) => Ok(self.define(Operator::Gate, vec![condition, a, b])?.offset(-1)),
            (None, _) => self.define(Operator::Choice, vec![condition, a, b]),
        }
    }

    fn binary(&mut self, op: BinaryOp, sort: Sort, a: Polynomial, b: Polynomial) -> Result<Polynomial> {
        Ok(match (op, sort) {
            (BinaryOp::NotEqual, _) => self.binary(BinaryOp::Equal, sort, a, b)?.complement(),
            (BinaryOp::Equal, Sort::Bool) => self.choose(sort, a, b.clone(), b.complement())?,
            (BinaryOp::BitAnd, Sort::Bool) => self.choose(sort, a, b, Polynomial::number(-1))?,
            (BinaryOp::BitOr, Sort::Bool) => self.choose(sort, a, Polynomial::number(0), b)?,
            (BinaryOp::BitXor, Sort::Bool) => self.binary(BinaryOp::NotEqual, sort, a, b)?,
            (_, Sort::Bool) => return Err(Unencodable::IllFormed),
            (BinaryOp::Equal, _) => self.choose(Sort::Bool, a.minus(&b), b.minus(&a), Polynomial::number(-1))?,
            (BinaryOp::Less, _) => b.minus(&a).offset(-1),
            (BinaryOp::LessOrEqual, _) => b.minus(&a),
            (BinaryOp::Greater, _) => a.minus(&b).offset(-1),
            (BinaryOp::GreaterOrEqual, _) => a.minus(&b),
            (BinaryOp::Add, _) => a.plus(&b),
            (BinaryOp::Multiply, _) => self.multiply(&a, &b)?,
            (BinaryOp::Subtract, Sort::Int) => a.minus(&b),
            (BinaryOp::Subtract, _) if a.minus(&b).as_number().is_some_and(|it| !it.is_negative()) => a.minus(&b),
            (BinaryOp::Subtract, _) => self.define(Operator::Partial(op, sort), vec![a, b])?,
            (BinaryOp::Divide | BinaryOp::Remainder, _) => {
                self.spend(a.size().saturating_mul(b.size()))?;
                match (a.as_number(), b.as_number().filter(|divisor| !divisor.is_zero())) {
                    (Some(a), Some(b)) => Polynomial::number(if op == BinaryOp::Divide { a / b } else { a % b }),
                    (None, Some(_)) if op == BinaryOp::Remainder => self.remainder(sort, &a, &b)?,
                    _ => self.define(Operator::Partial(op, sort), vec![a, b])?,
                }
            }
            (_, Sort::Int) => return Err(Unencodable::IllFormed),
            (BinaryOp::BitAnd, _) => match (a.as_number(), b.as_number()) {
                (Some(a), Some(b)) => Polynomial::number(a & b),
                (Some(_), None) => self.define(Operator::Partial(op, sort), vec![b, a])?,
                _ => self.define(Operator::Partial(op, sort), vec![a, b])?,
            },
            // `a + b` counts the bits that both have twice.
            (BinaryOp::BitOr | BinaryOp::BitXor, _) => {
                let (sum, both) = (a.plus(&b), self.binary(BinaryOp::BitAnd, sort, a, b)?);
                if op == BinaryOp::BitOr { sum.minus(&both) } else { sum.minus(&both).minus(&both) }
            }
            (BinaryOp::ShiftLeft | BinaryOp::ShiftRight, _) => match b.as_number().and_then(ToPrimitive::to_u8) {
                Some(count) if op == BinaryOp::ShiftLeft => self.multiply(&a, &power_of_two(count.into()))?,
                Some(count) => self.binary(BinaryOp::Divide, sort, a, power_of_two(count.into()))?,
                None => self.define(Operator::Partial(op, sort), vec![a, b])?,
            },
        })
    }

    /// `a - b * (a / b)`
    fn remainder(&mut self, sort: Sort, a: &Polynomial, b: &Polynomial) -> Result<Polynomial> {
        let quotient = self.define(Operator::Partial(BinaryOp::Divide, sort), vec![a.clone(), b.clone()])?;
        Ok(a.minus(&self.multiply(b, &quotient)?))
    }

    /// The clauses that hold of a variable `v`. In each, the premises come first, negated.
    ///
    /// ```text
    /// v an atom of Nat         v >= 0
    /// v = if c {t} else {e}    c ⟹ v = t      !c ⟹ v = e
    /// v = a - b on Nat         v >= 0         a >= b ⟹ v = a - b
    /// v = a / b on Nat         a >= 0 ⟹ v >= 0              b > 0 ⟹ 0 <= a - b * v < b
    /// v = a % b on Nat         v >= 0         b > 0 ⟹ v = a - b * (a / b)
    /// v = a / b on Int         b != 0 ⟹ |r| < |b|, and r is 0 or has the sign of a, where r = a - b * v
    /// v = a % b on Int         b != 0 ⟹ v = a - b * (a / b)
    /// v = a << b               v >= 0         b >= 0 ⟹ v >= a
    /// v = a >> b               v >= 0         a >= 0 ⟹ v <= a
    /// v = a & b                v >= 0         a >= 0 ⟹ v <= a          b >= 0 ⟹ v <= b
    ///                          a < 2^k and b < 2^k ⟹ a + b - v < 2^k, for k = 8, 16, 32 and 64
    /// v = a & (2^j - 2^i)      also a >= 0 ⟹ v = a % 2^j - a % 2^i
    /// ```
    ///
    /// No formula gives an operation on `Nat` a negative operand, but a certificate may. Then `/` rounds down if
    /// `b > 0`, and the value is 0 wherever the axioms leave it open.
    pub fn axioms(&mut self, variable: usize) -> Result<Vec<Vec<Polynomial>>> {
        let v = Polynomial::monomial(&[variable]);
        let Some(Definition { operator, operands }) = self.definition(variable).cloned() else {
            return Ok(if self.atoms.get(variable) == Some(&Sort::Nat) { vec![vec![v]] } else { Vec::new() });
        };
        self.spend(operands.iter().map(|operand| 4 * operand.size()).sum())?;
        let equal_unless = |escape: Polynomial, value: &Polynomial| {
            vec![vec![escape.clone(), v.minus(value)], vec![escape, value.minus(&v)]]
        };
        let with_sign = |mut clauses: Vec<_>| {
            clauses.push(vec![v.clone()]);
            clauses
        };
        Ok(match (operator, &operands[..]) {
            (Operator::Gate, [c, t, e]) => {
                let holds = v.clone().offset(-1);
                let same_unless = |escape: Polynomial, it: &Polynomial| {
                    [vec![escape.clone(), it.complement(), holds.clone()], vec![escape, it.clone(), holds.complement()]]
                };
                same_unless(c.complement(), t).into_iter().chain(same_unless(c.clone(), e)).collect()
            }
            (Operator::Choice, [c, t, e]) => [equal_unless(c.complement(), t), equal_unless(c.clone(), e)].concat(),
            (Operator::Partial(BinaryOp::Subtract, Sort::Nat), [a, b]) => {
                with_sign(equal_unless(a.minus(b).complement(), &a.minus(b)))
            }
            (Operator::Partial(BinaryOp::Divide, Sort::Nat), [a, b]) => {
                let r = a.minus(&self.multiply(b, &v)?);
                vec![vec![a.complement(), v], vec![b.negated(), b.minus(&r).offset(-1)], vec![b.negated(), r]]
            }
            (Operator::Partial(BinaryOp::Remainder, Sort::Nat), [a, b]) => {
                with_sign(equal_unless(b.negated(), &self.remainder(Sort::Nat, a, b)?))
            }
            (Operator::Partial(BinaryOp::Divide, Sort::Int), [a, b]) => {
                let r = a.minus(&self.multiply(b, &v)?);
                let mut clauses = Vec::new();
                for size in [b.clone(), b.negated()] {
                    for (a, r) in [(a.clone(), r.clone()), (a.negated(), r.negated())] {
                        clauses.push(vec![size.negated(), size.minus(&r).offset(-1)]);
                        clauses.push(vec![size.negated(), a.complement(), r]);
                    }
                }
                clauses
            }
            (Operator::Partial(BinaryOp::Remainder, Sort::Int), [a, b]) => {
                let r = self.remainder(Sort::Int, a, b)?;
                [equal_unless(b.negated(), &r), equal_unless(b.clone(), &r)].concat()
            }
            (Operator::Partial(BinaryOp::ShiftLeft, Sort::Nat), [a, b]) => {
                with_sign(vec![vec![b.complement(), v.minus(a)]])
            }
            (Operator::Partial(BinaryOp::ShiftRight, Sort::Nat), [a, _]) => {
                with_sign(vec![vec![a.complement(), a.minus(&v)]])
            }
            (Operator::Partial(BinaryOp::BitAnd, Sort::Nat), [a, b]) => {
                let mut clauses = vec![vec![a.complement(), a.minus(&v)], vec![b.complement(), b.minus(&v)]];
                for end in [8, 16, 32, 64].map(power_of_two) {
                    clauses.push(vec![a.minus(&end), b.minus(&end), a.plus(b).minus(&v).minus(&end).complement()]);
                }
                if let Some(mask) = b.as_number().filter(|it| it.is_positive())
                    && let (Some(i), j) = (mask.trailing_zeros(), mask.bits())
                    && mask.magnitude().count_ones() == j - i
                {
                    let [upper, lower] = [j, i].map(|it| self.remainder(Sort::Nat, a, &power_of_two(it)));
                    clauses.extend(equal_unless(a.complement(), &upper?.minus(&lower?)));
                }
                with_sign(clauses)
            }
            _ => Vec::new(),
        })
    }

    /// The clause `a1 != b1 || ... || an != bn || v >= w`, where `v = f(a1, ..., an)` and `w = f(b1, ..., bn)`.
    pub fn congruence(&mut self, v: usize, w: usize) -> Result<Vec<Polynomial>> {
        let (Some(first), Some(second)) = (self.definition(v), self.definition(w)) else {
            return Err(Unencodable::IllFormed);
        };
        if first.operator != second.operator || first.operands.len() != second.operands.len() {
            return Err(Unencodable::IllFormed);
        }
        let pairs = first.operands.iter().zip(&second.operands);
        let mut clause: Vec<_> = pairs.flat_map(|(a, b)| [a.minus(b).complement(), b.minus(a).complement()]).collect();
        clause.push(Polynomial::monomial(&[v]).minus(&Polynomial::monomial(&[w])));
        self.spend(clause.iter().map(Polynomial::size).sum())?;
        Ok(clause)
    }
}

fn power_of_two(exponent: u64) -> Polynomial {
    Polynomial::number(BigInt::from(1) << exponent)
}
