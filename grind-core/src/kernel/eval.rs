//! Call-by-need reduction to weak head normal form.
//!
//! Under false hypotheses a well-typed term can apply a number, or match on a value that has no branch. That is stuck.

use std::{iter, mem};

use rustc_hash::FxHashMap;

use super::arithmetic::Sum;
use super::budget::Budget;
use super::conversion::Comparisons;
use super::declarations::Signature;
use super::facts::Facts;
use super::level::Level;
use super::value::{Arena, Closure, Env, Epoch, Form, Identity, Val};
use super::{Refusal, Result};
use crate::calculus::{
    Call, ConstructorId, GlobalId, Literal, Match, Operands, Pattern, Primitive, Term, Tm, Transport, Universe,
};

/// Reduces and compares the values of one declaration.
pub struct Evaluator<'a> {
    pub signature: &'a Signature<'a>,
    pub arena: &'a Arena<'a>,
    pub budget: Budget,
    pub facts: Facts<'a>,
    pub comparisons: Comparisons,
    /// The one value of each constant, and of each abbreviation at some arguments.
    shared: FxHashMap<(GlobalId, Vec<Identity>), Val<'a>>,
    /// And of each primitive type and small numeral, which are most of what is compared.
    primitives: [Val<'a>; 5],
    numerals: [Option<Val<'a>>; 8],
}

/// What one reduction leaves, so that tail calls take no stack.
enum Step<'a> {
    Done(Val<'a>),
    Continue(Env<'a>, &'a Term),
    /// The rest of a recursive function, whose arguments so far are the environment.
    Enter(GlobalId, Env<'a>, &'a Term),
}

impl<'a> Evaluator<'a> {
    pub fn new(signature: &'a Signature<'a>, arena: &'a Arena<'a>, budget: Budget) -> Self {
        let (comparisons, shared, numerals) = Default::default();
        let primitives = Primitive::ALL.map(|it| arena.value(Form::Primitive(it)));
        Self { signature, arena, budget, facts: Facts::new(), comparisons, shared, primitives, numerals }
    }

    pub fn primitive(&self, primitive: Primitive) -> Val<'a> {
        let known = self.primitives.into_iter().find(|it| matches!(it.form, Form::Primitive(it) if it == primitive));
        known.unwrap_or_else(|| self.arena.value(Form::Primitive(primitive)))
    }

    /// `None` if a job fails or takes more than so many steps.
    pub fn within<T>(&mut self, steps: u64, job: impl FnOnce(&mut Self) -> Result<T>) -> Option<T> {
        let (mark, rest) = (self.facts.mark(), self.budget.0.saturating_sub(steps));
        self.budget.0 -= rest;
        let result = job(self).ok();
        self.budget.0 += rest;
        self.facts.restore(mark);
        result
    }

    /// The value of a term. No work is done until it is forced.
    #[inline]
    pub fn delay(&mut self, env: Env<'a>, term: &'a Term) -> Result<Val<'a>> {
        if let Term::Var(index) = term { env.get(index.0, &mut self.budget) } else { self.suspend(env, term) }
    }

    fn suspend(&mut self, env: Env<'a>, term: &'a Term) -> Result<Val<'a>> {
        Ok(self.arena.value(match term {
            Term::Primitive(primitive) => return Ok(self.primitive(*primitive)),
            Term::Literal(literal @ Literal::Nat(..8)) => return Ok(self.literal(literal)),
            Term::Pi(binder, body) => Form::Pi(Closure { env, domain: &binder.ty, body }),
            Term::Lambda(binder, body) => Form::Lambda(Closure { env, domain: &binder.ty, body }),
            Term::Subset(binder, body) => Form::Subset(Closure { env, domain: &binder.ty, body }),
            // A value of a subset is a value of its base.
            Term::Refine(refine) => return self.budget.descend().and_then(|()| self.delay(env, &refine.value)),
            _ => match self.signature.abbreviation(term) {
                Some((id, arguments, body)) => return self.share(id, env, arguments, body),
                None => Form::Delayed(env, term),
            },
        }))
    }

    pub fn delay_all(&mut self, env: Env<'a>, terms: &'a [Tm]) -> Result<&'a [Val<'a>]> {
        self.budget.spend(terms.len())?;
        let Some(first) = terms.first() else { return Ok(&[]) };
        let values = self.arena.slices.alloc_extend(iter::repeat_n(self.delay(env, first)?, terms.len()));
        for (value, term) in values.iter_mut().zip(terms).skip(1) {
            *value = self.delay(env, term)?;
        }
        Ok(values)
    }

    /// A global's `body` at these arguments. Equal uses get one value, or sharing would unfold exponentially.
    #[inline(never)]
    fn share(&mut self, id: GlobalId, env: Env<'a>, arguments: &'a [Tm], body: &'a Term) -> Result<Val<'a>> {
        self.budget.descend()?;
        let (arena, arguments) = (self.arena, self.delay_all(env, arguments)?);
        let entry = self.shared.entry((id, arguments.iter().map(|it| it.identity()).collect()));
        Ok(entry.or_insert_with(|| arena.value(Form::Delayed(arena.extend(Env::EMPTY, arguments), body))))
    }

    pub fn domain(&mut self, closure: Closure<'a>) -> Result<Val<'a>> {
        self.delay(closure.env, closure.domain)
    }

    pub fn instantiate(&mut self, closure: Closure<'a>, argument: Val<'a>) -> Result<Val<'a>> {
        self.delay(self.arena.push(closure.env, argument), closure.body)
    }

    /// The weak head normal form, given the facts.
    #[inline]
    pub fn force(&mut self, value: Val<'a>) -> Result<Val<'a>> {
        if self.facts.assumed.is_empty() { self.reduce(value) } else { self.rewritten(value) }
    }

    /// The same, with no regard at the head for what is assumed of computations.
    #[inline]
    pub fn reduce(&mut self, value: Val<'a>) -> Result<Val<'a>> {
        let value = self.facts.resolve(value);
        match (&value.form, value.forced.get()) {
            (_, Some(forced)) if self.facts.relies_on(value.epoch.get()) => Ok(forced),
            // A neutral value is its own normal form from the start, but only for the epoch that it got stuck in.
            (Form::Delayed(..), _) | (_, Some(_)) => self.compute(value),
            _ => Ok(value),
        }
    }

    fn compute(&mut self, value: Val<'a>) -> Result<Val<'a>> {
        self.budget.descend()?;
        let outer = mem::take(&mut self.facts.consulted);
        let forced = match value.form {
            Form::Delayed(env, term) => self.run(Step::Continue(env, term)),
            _ => self.resume(value),
        }?;
        value.forced.set(Some(forced));
        value.epoch.set(if self.facts.consulted { self.facts.epoch } else { Epoch::ALWAYS });
        self.facts.consulted |= outer;
        Ok(forced)
    }

    /// Tries a neutral value again, under other facts than those that it got stuck in.
    #[inline(never)]
    fn resume(&mut self, value: Val<'a>) -> Result<Val<'a>> {
        match value.form {
            Form::Apply(function, argument) => self.apply(function, argument),
            Form::Match(env, case, scrutinee) => self.select(env, case, scrutinee).and_then(|step| self.run(step)),
            Form::Call(id, arguments, _) => {
                let mut body = self.signature.definition(id).ok_or(Refusal::Unavailable)?.0;
                while let Term::Lambda(_, inner) = body {
                    body = inner;
                }
                self.run(Step::Enter(id, arguments, body))
            }
            Form::Unary(op, of, operand) => self.unary(op, of, operand),
            Form::Binary(op, of, left, right) => self.binary(op, of, left, right),
            Form::Compared(op, left, right) => self.compared(op, left, right),
            Form::Shown(operand) => self.shown(operand),
            Form::Nat(sum) => self.rebuild(sum, Primitive::Nat, &mut Self::force),
            Form::Int(sum) => self.rebuild(sum, Primitive::Int, &mut Self::force),
            Form::Decided(ty) => self.decided(ty),
            _ => Ok(value),
        }
    }

    /// A proof by arithmetic is `refl` only where that has its type, as it may rest on false hypotheses.
    fn decided(&mut self, ty: Val<'a>) -> Result<Val<'a>> {
        Ok(match self.force(ty)?.form {
            Form::Equality([_, left, right]) if self.equal(left, right)? => self.arena.value(Form::Refl),
            _ => self.stuck(Form::Decided(ty)),
        })
    }

    /// A neutral form whose parts are as stuck as the facts leave them.
    pub fn stuck(&mut self, form: Form<'a>) -> Val<'a> {
        let value = self.arena.value(form);
        value.forced.set(Some(value));
        value.epoch.set(self.facts.epoch);
        self.facts.consulted = true;
        value
    }

    /// A recursive function unfolds only if the matches at its top go through, or comparison would unfold it forever.
    fn run(&mut self, mut step: Step<'a>) -> Result<Val<'a>> {
        let mut call = None;
        loop {
            step = match step {
                Step::Done(value) => {
                    return Ok(match (call, &value.form) {
                        (Some((id, arguments)), Form::Match(..)) => self.stuck(Form::Call(id, arguments, value)),
                        _ => value,
                    });
                }
                Step::Enter(id, env, term @ Term::Lambda(..)) => {
                    return Ok(self.arena.value(Form::Partial(id, env, term)));
                }
                Step::Enter(id, arguments, body) => {
                    call = Some((id, arguments));
                    Step::Continue(arguments, body)
                }
                Step::Continue(env, term) => {
                    self.budget.spend(1)?;
                    call = call.filter(|_| {
                        matches!(term, Term::Match(_) | Term::Let { .. } | Term::Transport(_) | Term::Refine(_))
                    });
                    self.step(env, term)?
                }
            };
        }
    }

    fn step(&mut self, env: Env<'a>, term: &'a Term) -> Result<Step<'a>> {
        if self.facts.has_calls
            && let Some(meaning) = self.meaning(self.arena.value(Form::Delayed(env, term)))?
        {
            return self.force(meaning).map(Step::Done);
        }
        match term {
            Term::Apply(call) if self.signature.abbreviation(term).is_none() => self.call(env, call),
            Term::Global(id) => self.global(*id),
            // ζ: `let x = a; b` is `b[a/x]`.
            Term::Let { value, body, .. } => Ok(Step::Continue(self.arena.push(env, self.delay(env, value)?), body)),
            Term::Match(case) => self.delay(env, &case.scrutinee).and_then(|it| self.select(env, case, it)),
            Term::Transport(transport) => Ok(Step::Continue(self.transported(env, transport)?, &transport.body)),
            Term::Unary { op, operands: Operands::Known(of), operand, .. } => {
                self.delay(env, operand).and_then(|operand| self.unary(*op, *of, operand)).map(Step::Done)
            }
            Term::Binary { op, operands: Operands::Known(of), left, right, .. } => {
                let (left, right) = (self.delay(env, left)?, self.delay(env, right)?);
                self.binary(*op, *of, left, right).map(Step::Done)
            }
            Term::Unary { operands: Operands::Any, operand, .. } => {
                self.delay(env, operand).and_then(|operand| self.shown(operand)).map(Step::Done)
            }
            Term::Binary { op, operands: Operands::Any, left, right, .. } => {
                let (left, right) = (self.delay(env, left)?, self.delay(env, right)?);
                self.compared(*op, left, right).map(Step::Done)
            }
            Term::Refine(refine) => Ok(Step::Continue(env, &refine.value)),
            Term::Var(_) | Term::Apply(_) | Term::Primitive(_) | Term::Pi(..) | Term::Lambda(..) | Term::Subset(..) => {
                self.delay(env, term).and_then(|value| self.force(value)).map(Step::Done)
            }
            _ => self.canonical(env, term).map(Step::Done),
        }
    }

    /// The value of a term that needs no reduction at its head.
    #[inline(never)]
    fn canonical(&mut self, env: Env<'a>, term: &'a Term) -> Result<Val<'a>> {
        Ok(self.arena.value(match term {
            Term::Universe(universe) => Form::Universe(self.level(env, *universe)?),
            Term::Literal(literal) => return Ok(self.literal(literal)),
            Term::Data(id, arguments) => Form::Data(*id, self.delay_all(env, arguments)?),
            Term::Construct { id, fields, .. } => Form::Construct(*id, self.delay_all(env, fields)?),
            Term::Vector { items, .. } => {
                let mut vector = Form::Construct(ConstructorId::NIL, &[]);
                for (length, item) in self.delay_all(env, items)?.iter().rev().enumerate() {
                    let fields = [self.nat(Sum::numeral(length)), item, self.arena.value(vector)];
                    vector = Form::Construct(ConstructorId::CONS, self.arena.slices.alloc_extend(fields));
                }
                vector
            }
            Term::Equality { ty, left, right } => {
                Form::Equality([self.delay(env, ty)?, self.delay(env, left)?, self.delay(env, right)?])
            }
            Term::Refl { .. } => Form::Refl,
            Term::Decided(proof) => return self.delay(env, &proof.ty).and_then(|ty| self.decided(ty)),
            Term::Panic { .. } => Form::Panic,
            _ => return Err(Refusal::Unproved),
        }))
    }

    /// A level parameter has a meaning only in its function's own check and in an instance of its type. So a function
    /// whose result would depend on one cannot unfold.
    pub fn level(&self, env: Env<'a>, universe: Universe) -> Result<Level> {
        match universe {
            Universe::Exact(level) => Ok(Level::exact(level)),
            Universe::Parameter(parameter) => match env.iter().last().map(|it| &it.form) {
                Some(Form::Levels(levels)) => levels.get(parameter as usize).copied().ok_or(Refusal::Malformed),
                _ => Err(Refusal::Malformed),
            },
            Universe::AtLeast(_) | Universe::Meta(_) => Err(Refusal::Unproved),
        }
    }

    pub fn literal(&mut self, literal: &Literal) -> Val<'a> {
        match *literal {
            Literal::Nat(small @ ..8) => {
                let value = self.numerals[small as usize].unwrap_or_else(|| self.nat(Sum::numeral(small)));
                self.numerals[small as usize].insert(value)
            }
            Literal::Nat(number) => self.nat(Sum::numeral(number)),
            Literal::Int(number) => self.number(Primitive::Int, Sum::numeral(number)),
            _ => self.constant(literal.clone()),
        }
    }

    /// δ: a global that is known to terminate is its definition.
    fn global(&mut self, id: GlobalId) -> Result<Step<'a>> {
        Ok(match self.signature.definition(id) {
            None => Step::Done(self.stuck(Form::Opaque(id))),
            Some((body @ Term::Lambda(..), true)) => Step::Enter(id, Env::EMPTY, body),
            Some((body @ Term::Lambda(..), false)) => Step::Continue(Env::EMPTY, body),
            Some((body, _)) => Step::Done(self.share(id, Env::EMPTY, &[], body).and_then(|it| self.force(it))?),
        })
    }

    fn call(&mut self, env: Env<'a>, call: &'a Call) -> Result<Step<'a>> {
        let mut step = match *call.callee {
            Term::Global(id) => self.global(id)?,
            _ => Step::Done(self.delay(env, &call.callee).and_then(|callee| self.force(callee))?),
        };
        self.budget.spend(call.arguments.len() / 2)?;
        for argument in &call.arguments {
            let argument = self.delay(env, argument)?;
            step = self.feed(step, argument)?;
        }
        Ok(step)
    }

    /// β: `(|x| b)(a)` is `b[a/x]`.
    #[inline(always)]
    fn feed(&mut self, function: Step<'a>, argument: Val<'a>) -> Result<Step<'a>> {
        let arena = self.arena;
        let function = match function {
            Step::Continue(env, Term::Lambda(_, body)) => return Ok(Step::Continue(arena.push(env, argument), body)),
            Step::Enter(id, env, Term::Lambda(_, body)) => return Ok(Step::Enter(id, arena.push(env, argument), body)),
            Step::Done(function) => function,
            _ => self.budget.descend().and_then(|()| self.run(function))?,
        };
        Ok(match function.form {
            Form::Lambda(closure) => Step::Continue(arena.push(closure.env, argument), closure.body),
            Form::Partial(id, env, Term::Lambda(_, body)) => Step::Enter(id, arena.push(env, argument), body),
            _ => Step::Done(self.stuck(Form::Apply(function, argument))),
        })
    }

    /// Applies a function, and forces the result.
    pub fn apply(&mut self, function: Val<'a>, argument: Val<'a>) -> Result<Val<'a>> {
        let function = self.force(function)?;
        self.feed(Step::Done(function), argument).and_then(|step| self.run(step))
    }

    /// J: the sides of each equation are equal, so a transport only binds its variables.
    pub fn transported(&mut self, env: Env<'a>, transport: &'a Transport) -> Result<Env<'a>> {
        self.budget.spend(transport.binders() / 4)?;
        let mut terms = transport.equations.iter().map(|it| &it.to).chain(transport.values.iter().map(|it| &it.1));
        terms.try_fold(env, |inner, term| Ok(self.arena.push(inner, self.delay(env, term)?)))
    }

    /// ι: a match takes the branch whose pattern fits, or the default if none can.
    #[inline(never)]
    fn select(&mut self, env: Env<'a>, case: &'a Match, scrutinee: Val<'a>) -> Result<Step<'a>> {
        let scrutinee = self.force(scrutinee)?;
        self.budget.spend(case.branches.len() / 64)?;
        let mut undecided = false;
        for branch in &case.branches {
            match self.fit(&branch.pattern, scrutinee) {
                Fit::Yes(fields) => return Ok(Step::Continue(self.arena.extend(env, fields), &branch.body)),
                Fit::No => {}
                Fit::Undecided => undecided = true,
            }
        }
        let is_known = matches!(scrutinee.form, Form::Nat(_)) || !scrutinee.is_neutral();
        Ok(match &case.default {
            Some(default) if is_known && !undecided => Step::Continue(env, default),
            _ => Step::Done(self.stuck(Form::Match(env, case, scrutinee))),
        })
    }

    /// Whether a forced value matches a pattern. A sum is at least its constant, and may be any number from there up.
    pub fn fit(&mut self, pattern: &Pattern, value: Val<'a>) -> Fit<'a> {
        let decided = |fits: bool, fields| if fits { Fit::Yes(fields) } else { Fit::No };
        match (pattern, &value.form) {
            (Pattern::Constructor(id), Form::Construct(other, fields)) => decided(id == other, fields),
            (Pattern::Refl, Form::Refl) => Fit::Yes(&[]),
            (Pattern::Literal(literal), Form::Literal(other)) => decided(literal == *other, &[]),
            (Pattern::Literal(Literal::Int(number)), Form::Int(sum)) if sum.is_numeral() => {
                decided(sum.constant == (*number).into(), &[])
            }
            (Pattern::Literal(Literal::Nat(number)), Form::Nat(sum)) => match u64::try_from(&sum.constant) {
                Ok(least) if sum.is_numeral() => decided(least == *number, &[]),
                Ok(least) if least <= *number => Fit::Undecided,
                _ => Fit::No,
            },
            (Pattern::Offset(offset), Form::Nat(sum)) => match sum.minus(*offset) {
                Some(rest) => Fit::Yes(self.arena.slices.alloc_extend([self.nat(rest)])),
                None if sum.is_numeral() => Fit::No,
                None => Fit::Undecided,
            },
            _ => Fit::Undecided,
        }
    }
}

pub enum Fit<'a> {
    /// It matches, with these values for the pattern's variables.
    Yes(&'a [Val<'a>]),
    No,
    Undecided,
}
