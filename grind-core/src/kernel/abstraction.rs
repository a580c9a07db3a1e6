//! Values as pure arithmetic: numerals and operators over new variables, which stand for everything else.
//!
//! The atoms of a proof are not typed, and may mean nothing: outside its domain, a function with a measure can be equal
//! to its own successor. So formulas are compared with premises only in the abstract, where no atom can unfold.
//!
//! Give each new variable the value of those of its members that are typed and in no branch that is not taken. They are
//! equal in pairs. If it has none, or they are not of its sort, give it 0 or `false`. Then a typed value is equal to its
//! abstraction, and each atom's abstraction has some value of its sort, which is all that a certificate needs.

use std::ptr;

use rustc_hash::FxHashMap;

use super::arithmetic::Sum;
use super::eval::Evaluator;
use super::facts::Target;
use super::value::{Form, Identity, Val};
use super::{Refusal, Result};
use crate::calculus::formula::{Formula, Sort};
use crate::calculus::{BinaryOp, Literal, Match, Operands, Pattern, Primitive, Term, Tm, UnaryOp};

/// Two values that take more steps than this to compare are kept apart.
const PATIENCE: u64 = 400_000;

pub struct Abstraction<'a> {
    /// An uninterpreted function that stands for a stuck `if`, so that comparing two does not split cases.
    choice: Val<'a>,
    /// What the atoms are, once they are all read.
    atoms: Option<Vec<Val<'a>>>,
    /// A variable, its sort, and the values that it stands for.
    classes: Vec<(Val<'a>, Primitive, Vec<Val<'a>>)>,
    values: FxHashMap<(Identity, Primitive), Val<'a>>,
    formulas: FxHashMap<(*const Formula, Primitive), Val<'a>>,
}

impl<'a> Abstraction<'a> {
    /// What a thorough check assumes of operators is assumed in the abstract too, so the caller must restore the facts.
    pub fn new(eval: &mut Evaluator<'a>, atoms: impl Iterator<Item = (Val<'a>, Primitive)>) -> Result<Self> {
        let (classes, values, formulas) = Default::default();
        let mut this = Self { choice: eval.arena.variable(), atoms: None, classes, values, formulas };
        this.atoms = Some(atoms.map(|(atom, sort)| this.value(eval, atom, sort)).collect::<Result<_>>()?);
        for (key, meaning) in eval.facts.assumed.clone() {
            for sort in [Primitive::Bool, Primitive::Nat, Primitive::Int] {
                if let Some(key) = this.operation(eval, key, sort)? {
                    let meaning = this.value(eval, meaning, sort)?;
                    eval.facts.assume(key, meaning);
                }
            }
        }
        Ok(this)
    }

    pub fn value(&mut self, eval: &mut Evaluator<'a>, value: Val<'a>, sort: Primitive) -> Result<Val<'a>> {
        eval.budget.descend()?;
        let operation = if self.atoms.is_some() { written(eval, value)? } else { None };
        let (key, value) = match operation {
            Some(operation) => (value.identity(), operation),
            None => eval.force(value).map(|forced| (forced.identity(), forced))?,
        };
        if let Some(known) = self.values.get(&(key, sort)) {
            return Ok(known);
        }
        let pure = match self.operation(eval, value, sort)? {
            Some(pure) => pure,
            None if matches!(value.form, Form::Variable(_)) => eval.arena.variable(),
            None => self.class(eval, value, sort)?.unwrap_or_else(|| {
                self.classes.push((eval.arena.variable(), sort, vec![value]));
                self.classes[self.classes.len() - 1].0
            }),
        };
        self.values.insert((key, sort), pure);
        Ok(pure)
    }

    /// Adds a value to a class if it is equal to every member. Through one that means nothing, equality is not transitive.
    fn class(&mut self, eval: &mut Evaluator<'a>, value: Val<'a>, sort: Primitive) -> Result<Option<Val<'a>>> {
        // An `if` is no atom just because a call unfolds to it.
        let is_if = matches!(value.form, Form::Match(_, case, _) if is_if(case));
        let is_like = |member: Val| !is_if || matches!(member.form, Form::Match(..));
        for (variable, _, members) in self.classes.iter_mut().filter(|class| class.1 == sort && is_like(class.2[0])) {
            if eval.all(members.iter(), |eval, member| {
                Ok(eval.within(PATIENCE, |eval| eval.equal(member, value)) == Some(true))
            })? {
                members.push(value);
                return Ok(Some(variable));
            }
        }
        Ok(None)
    }

    /// `None` unless a value has the form of a constant, an operator or an `if`, of this sort.
    fn operation(&mut self, eval: &mut Evaluator<'a>, value: Val<'a>, sort: Primitive) -> Result<Option<Val<'a>>> {
        Ok(Some(match value.form {
            _ if value.sort() != Some(sort) && !matches!(value.form, Form::Match(..)) => return Ok(None),
            Form::Literal(_) => value,
            Form::Nat(sum) | Form::Int(sum) => eval.rebuild(sum, sort, &mut |eval, it| self.value(eval, it, sort))?,
            Form::Unary(op, of, operand) => self.value(eval, operand, of).and_then(|it| eval.unary(op, of, it))?,
            Form::Binary(op, of, left, right) if Sort::of(of).is_some() => {
                let (left, right) = (self.value(eval, left, of)?, self.value(eval, right, of)?);
                binary(eval, op, of, left, right)?
            }
            Form::Match(env, case, condition) => {
                let Some((yes, no)) = arm(case, true).zip(arm(case, false)) else { return Ok(None) };
                // A recursive function may unfold to `if`s without end. They are read as far as the atoms say.
                // An atom may spell out a recursive call where its premise has a variable, so all are looked up.
                let recurs = |eval: &mut Evaluator<'a>, it: &'a Tm| {
                    eval.free_variables(it, 0, Target::Recursion, &mut Vec::new())
                };
                let may_recur = eval.any([yes, no], recurs)?;
                if may_recur || self.classes.iter().any(|class| matches!(class.2[0].form, Form::Match(..))) {
                    let class = self.class(eval, value, sort)?;
                    if class.is_some() || (may_recur && self.atoms.is_none()) {
                        return Ok(class);
                    }
                }
                let condition = self.value(eval, condition, Primitive::Bool)?;
                self.choose(eval, condition, [yes, no], |this, eval, arm| {
                    eval.delay(env, arm).and_then(|it| this.value(eval, it, sort))
                })?
            }
            _ => return Ok(None),
        }))
    }

    fn choose<T>(
        &mut self,
        eval: &mut Evaluator<'a>,
        condition: Val<'a>,
        [yes, no]: [T; 2],
        read: impl Fn(&mut Self, &mut Evaluator<'a>, T) -> Result<Val<'a>>,
    ) -> Result<Val<'a>> {
        if let Form::Literal(&Literal::Bool(truth)) = eval.force(condition)?.form {
            return read(self, eval, if truth { yes } else { no });
        }
        let parts = [condition, read(self, eval, yes)?, read(self, eval, no)?];
        parts.into_iter().try_fold(self.choice, |function, part| eval.apply(function, part))
    }

    /// The value of a formula that has this sort, and that outlives `self`.
    pub fn formula(&mut self, eval: &mut Evaluator<'a>, formula: &Formula, sort: Primitive) -> Result<Val<'a>> {
        eval.budget.descend()?;
        if let Some(known) = self.formulas.get(&(ptr::from_ref(formula), sort)) {
            return Ok(known);
        }
        let mut unary = |op, of, operand| self.formula(eval, operand, of).and_then(|it| eval.unary(op, of, it));
        let value = match formula {
            Formula::Not(operand) => unary(UnaryOp::Not, Primitive::Bool, operand)?,
            Formula::Negate(operand) => unary(UnaryOp::Negate, Primitive::Int, operand)?,
            Formula::ToInt(operand) => unary(UnaryOp::ToInt, Primitive::Nat, operand)?,
            Formula::Atom(atom) => *self.atoms.iter().flatten().nth(*atom).ok_or(Refusal::Malformed)?,
            Formula::Number(number) => eval.number(sort, Sum::numeral(number.clone())),
            Formula::Truth(truth) => eval.constant(Literal::Bool(*truth)),
            Formula::Binary(op, of, left, right) => {
                let of = of.primitive();
                let (left, right) = (self.formula(eval, left, of)?, self.formula(eval, right, of)?);
                binary(eval, *op, of, left, right)?
            }
            Formula::If(condition, yes, no) => {
                let condition = self.formula(eval, condition, Primitive::Bool)?;
                self.choose(eval, condition, [yes, no], |this, eval, arm| this.formula(eval, arm, sort))?
            }
        };
        self.formulas.insert((ptr::from_ref(formula), sort), value);
        Ok(value)
    }
}

/// An operator or an `if`, as if it were stuck. Reducing it could cancel operands whose abstractions differ.
fn written<'a>(eval: &mut Evaluator<'a>, value: Val<'a>) -> Result<Option<Val<'a>>> {
    let Form::Delayed(env, term) = value.form else { return Ok(None) };
    Ok(Some(eval.arena.value(match *term {
        _ if eval.meaning(value)?.is_some() => return Ok(None),
        Term::Binary { op, operands: Operands::Known(of), ref left, ref right, .. } if Sort::of(of).is_some() => {
            Form::Binary(op, of, eval.delay(env, left)?, eval.delay(env, right)?)
        }
        Term::Unary { op, operands: Operands::Known(of), ref operand, .. } => {
            Form::Unary(op, of, eval.delay(env, operand)?)
        }
        Term::Match(ref case) if is_if(case) => Form::Match(env, case, eval.delay(env, &case.scrutinee)?),
        _ => return Ok(None),
    })))
}

fn is_if(case: &Match) -> bool {
    arm(case, true).and(arm(case, false)).is_some()
}

/// An operator on abstractions. At every sort, `a != b` is `!(a == b)`.
pub fn binary<'a>(eval: &mut Evaluator<'a>, op: BinaryOp, of: Primitive, a: Val<'a>, b: Val<'a>) -> Result<Val<'a>> {
    match op {
        BinaryOp::NotEqual => {
            eval.binary(BinaryOp::Equal, of, a, b).and_then(|it| eval.unary(UnaryOp::Not, Primitive::Bool, it))
        }
        _ => eval.binary(op, of, a, b),
    }
}

/// What a match on a `Bool` does for one truth.
fn arm(case: &Match, truth: bool) -> Option<&Tm> {
    case.branches.iter().all(|it| matches!(it.pattern, Pattern::Literal(Literal::Bool(_)))).then_some(())?;
    let named = case.branches.iter().find(|it| it.pattern == Pattern::Literal(Literal::Bool(truth)));
    named.map(|branch| &branch.body).or(case.default.as_ref())
}
