//! Call-by-need reduction to weak head normal form.

use std::cell::Cell;

use num_bigint::BigInt;

use super::value::Thunk;
use super::{Closure, Effects, Env, Normalizer, Sum, Val, Value};
use crate::calculus::{Call, Definition, GlobalId, Index, Literal, Pending, Recursion, Span, Term, Tm};

/// What one reduction leaves, so that tail calls take no stack.
pub(super) enum Step<'a> {
    /// A forced value.
    Done(Val<'a>),
    /// A term that is still to be reduced.
    Continue(Env<'a>, &'a Tm),
}

impl<'a> Normalizer<'a> {
    /// The value of a term. No work is done until it is forced.
    pub fn eval(&self, env: Env<'a>, term: &'a Tm) -> Val<'a> {
        self.alloc(match &**term {
            Term::Var(index) => return self.lookup(env, *index),
            Term::Universe(universe) => Value::Universe(*universe),
            Term::Primitive(primitive) => Value::Primitive(*primitive),
            Term::Pi(binder, body) => Value::Pi(Closure { env, binder, body }),
            Term::Lambda(binder, body) => Value::Lambda(Closure { env, binder, body }),
            Term::Pending(Pending::Meta { id, .. }) if env.scope().is_some() => return self.meta_value(*id),
            Term::Pending(Pending::Meta { id, skip }) => Value::Meta(*id, env.skip(*skip)),
            Term::Pending(Pending::Instance { id, scope }) => {
                Value::Meta(*id, scope.iter().fold(Env::EMPTY, |scope, term| self.push(scope, self.eval(env, term))))
            }
            _ => Value::Thunk(Thunk {
                env,
                term,
                forced: Cell::new(None),
                time: Cell::new(0),
                effects: Cell::default(),
                gradual: Cell::new(None),
            }),
        })
    }

    fn lookup(&self, env: Env<'a>, index: Index) -> Val<'a> {
        if index.0 >= 256 {
            self.spend(index.0 / 256);
        }
        env.get(index)
    }

    pub fn eval_all(&self, env: Env<'a>, terms: &'a [Tm]) -> &'a [Val<'a>] {
        self.spend(terms.len());
        self.slice(terms.iter().map(|term| self.eval(env, term)))
    }

    pub fn domain(&self, closure: Closure<'a>) -> Val<'a> {
        self.eval(closure.env, &closure.binder.ty)
    }

    pub fn instantiate(&self, closure: Closure<'a>, argument: Val<'a>) -> Val<'a> {
        self.eval(self.push(closure.env, argument), closure.body)
    }

    /// What a definition, a solution or a fact says that `value` is, without computing.
    pub fn unfold(&self, value: Val<'a>) -> Option<Val<'a>> {
        match *value {
            Value::Local(_, definition) => Some(definition),
            Value::Meta(id, env) => {
                let solution = self.solution(id, env);
                if solution.is_none() {
                    self.record(Effects::UNSOLVED);
                }
                solution
            }
            Value::Var(level, ty) => self.fact(level).or_else(|| self.blur(level, ty)),
            _ => None,
        }
    }

    /// Unfolds as far as it goes.
    pub fn peel(&self, mut value: Val<'a>) -> Val<'a> {
        while let Some(unfolded) = self.unfold(value) {
            value = unfolded;
        }
        value
    }

    /// The approximate weak head normal form.
    pub fn force(&self, value: Val<'a>) -> Val<'a> {
        let value = self.peel(value);
        let thunk = match value {
            Value::Thunk(thunk) => thunk,
            Value::Foreign(ty) => return self.approximated(ty),
            _ => return value,
        };
        if let Some(forced) = thunk.forced.get()
            && self.is_current(thunk.effects.get(), thunk.time.get())
        {
            self.record(thunk.effects.get());
            return forced;
        }
        let outer = self.effects.replace(Effects::default());
        let forced = self.finish(Step::Continue(thunk.env, thunk.term));
        thunk.forced.set(self.exhausted().is_none().then_some(forced));
        thunk.time.set(self.clock.get());
        thunk.effects.set(self.effects.get());
        self.record(outer);
        forced
    }

    pub(super) fn reduce(&self, env: Env<'a>, term: &'a Tm) -> Val<'a> {
        match **term {
            Term::Var(index) => self.force(self.lookup(env, index)),
            _ => self.finish(Step::Continue(env, term)),
        }
    }

    fn finish(&self, mut step: Step<'a>) -> Val<'a> {
        let mut running = matches!(step, Step::Done(_)) || self.descend();
        while running {
            match step {
                Step::Done(value) => return value,
                Step::Continue(env, term) => step = self.step(env, term),
            }
            running = matches!(step, Step::Done(_)) || self.spend(1);
        }
        self.abandoned()
    }

    /// The result of work that the budget cut short.
    pub(super) fn abandoned(&self) -> Val<'a> {
        self.error(self.unknown_type())
    }

    fn step(&self, env: Env<'a>, term: &'a Tm) -> Step<'a> {
        let eval = |term| self.eval(env, term);
        Step::Done(match &**term {
            Term::Apply(call) => return self.call(env, call),
            Term::Let { value, body, .. } => return Step::Continue(self.push(env, eval(value)), body),
            Term::Match(case) => return self.select(env, term, case),
            Term::Dispatch { scrutinee, arms, .. } => return self.dispatch(env, term, scrutinee, arms),
            Term::Transport(transport) => return self.transport(env, transport),
            Term::Pending(Pending::Learnt { body, .. }) => return Step::Continue(env, body),
            Term::Var(_) | Term::Universe(_) | Term::Primitive(_) | Term::Pi(..) | Term::Lambda(..) => {
                self.force(eval(term))
            }
            Term::Pending(_) => self.force(eval(term)),
            Term::Global(id) => self.global(*id),
            Term::Literal(literal) => self.literal(literal),
            Term::Data(id, arguments) => self.alloc(Value::Data(*id, self.eval_all(env, arguments))),
            Term::Construct { id, parameters, fields, .. } => {
                self.construct(*id, self.eval_all(env, parameters), self.eval_all(env, fields))
            }
            Term::Vector { element, items } => self.vector(eval(element), self.eval_all(env, items)),
            Term::Equality { ty, left, right } => {
                self.alloc(Value::Equality { ty: eval(ty), left: eval(left), right: eval(right) })
            }
            Term::Refl { ty, evidence: None } => self.alloc(Value::Refl { ty: eval(ty), evidence: None }),
            Term::Refl { ty, evidence: Some(evidence) } => self.proof(eval(ty), self.reduce(env, evidence)),
            Term::Meet { ty, left, right, .. } => self.meet(eval(ty), eval(left), eval(right)),
            Term::Unary { op, operands, operand, .. } => self.unary(*op, *operands, self.reduce(env, operand)),
            Term::Binary { op, operands, left, right, .. } => {
                self.binary(*op, *operands, self.reduce(env, left), self.reduce(env, right))
            }
            Term::Unknown { ty, span } => self.unknown_at(eval(ty), *span),
            Term::Error { ty } => self.error(eval(ty)),
            Term::Cast { from, to, term, .. } => self.cast(eval(from), eval(to), eval(term)),
        })
    }

    pub fn literal(&self, literal: &'a Literal) -> Val<'a> {
        match *literal {
            Literal::Nat(number) => self.nat(Sum::numeral(number)),
            Literal::Int(number) => self.int(BigInt::from(number)),
            _ => self.alloc(Value::Literal(literal)),
        }
    }

    pub(super) fn int(&self, number: BigInt) -> Val<'a> {
        self.alloc(Value::Int(self.arena.integers.alloc(number)))
    }

    fn global(&self, id: GlobalId) -> Val<'a> {
        let global = &self.program[id];
        match &global.definition {
            Definition::Opaque => self.alloc(Value::Opaque(id)),
            Definition::Body(_, Recursion::General) | Definition::Extern(_) | Definition::Broken => {
                self.approximated(self.eval(Env::EMPTY, &global.ty))
            }
            Definition::Body(rest, Recursion::Structural) if matches!(**rest, Term::Lambda(..)) => {
                self.alloc(Value::Partial { id, arguments: Env::EMPTY, rest })
            }
            Definition::Body(body, _) if global.arity > 0 => self.eval(Env::EMPTY, body),
            Definition::Body(body, _) => {
                let constant = *self.constants.borrow_mut().entry(id).or_insert_with(|| self.eval(Env::EMPTY, body));
                self.force(constant)
            }
        }
    }

    fn call(&self, env: Env<'a>, call: &'a Call) -> Step<'a> {
        if self.gradual
            && let Some(plan) = &call.sharpening
            && plan.sharpened.iter().any(|it| self.is_gradual(self.eval(env, &call.arguments[it.position])))
        {
            // Running would sharpen this call.
            self.mark_inexact();
        }
        let mut step = Step::Done(self.reduce(env, &call.callee));
        for argument in &call.arguments {
            let argument = self.eval(env, argument);
            step = match step {
                // A saturated call makes no closures on the way.
                Step::Continue(env, term) => match &**term {
                    Term::Lambda(_, body) if self.spend(1) => Step::Continue(self.push(env, argument), body),
                    _ => self.apply_step(self.reduce(env, term), argument),
                },
                Step::Done(function) => self.apply_step(function, argument),
            };
        }
        step
    }

    /// Applies a function, and forces the result.
    pub fn apply(&self, function: Val<'a>, argument: Val<'a>) -> Val<'a> {
        self.finish(self.apply_step(self.force(function), argument))
    }

    fn apply_step(&self, function: Val<'a>, argument: Val<'a>) -> Step<'a> {
        let codomain = |ty| match *self.force(ty) {
            Value::Pi(closure) => self.instantiate(closure, argument),
            _ => self.unknown_type(),
        };
        Step::Done(match *function {
            // β
            Value::Lambda(closure) => return Step::Continue(self.push(closure.env, argument), closure.body),
            Value::Partial { id, arguments, rest } => {
                let Term::Lambda(_, rest) = &**rest else { unreachable!("a partial call lacks an argument") };
                self.spend(1);
                let arguments = self.push(arguments, argument);
                if !matches!(**rest, Term::Lambda(..)) {
                    return self.enter(id, arguments, rest);
                }
                self.alloc(Value::Partial { id, arguments, rest })
            }
            // β?
            Value::Unknown(ty, span) => self.unknown_at(codomain(ty), span),
            // β℧
            Value::Error(ty) => self.error(codomain(ty)),
            _ => self.alloc(Value::Apply(function, argument)),
        })
    }

    /// Unfolds a recursive function only if its matches go through, or comparison would unfold it forever.
    fn enter(&self, id: GlobalId, arguments: Env<'a>, body: &'a Tm) -> Step<'a> {
        let mut step = Step::Continue(arguments, body);
        while let Step::Continue(env, term) = step
            && matches!(**term, Term::Match(_) | Term::Let { .. } | Term::Transport(_))
            && self.descend()
        {
            step = self.step(env, term);
        }
        match step {
            Step::Done(stuck @ Value::Match { .. }) => Step::Done(self.alloc(Value::Call { id, arguments, stuck })),
            _ => step,
        }
    }

    /// `?` at a type. As a proof it is the meet of both sides (the η law for `?`).
    pub fn unknown_at(&self, ty: Val<'a>, span: Span) -> Val<'a> {
        match *self.force(ty) {
            Value::Equality { ty: of, left, right } => self.proof(ty, self.meet(of, left, right)),
            Value::Error(_) => self.error(ty),
            _ => self.alloc(Value::Unknown(ty, span)),
        }
    }

    pub fn unknown(&self, ty: Val<'a>) -> Val<'a> {
        self.unknown_at(ty, Span::default())
    }

    /// `?` in place of a value that running would know.
    pub(super) fn approximated(&self, ty: Val<'a>) -> Val<'a> {
        self.mark_inexact();
        self.unknown(ty)
    }

    /// A proof with this forced evidence, or ℧ if that is ℧.
    pub(super) fn proof(&self, ty: Val<'a>, evidence: Val<'a>) -> Val<'a> {
        match evidence {
            Value::Error(_) => self.error(ty),
            _ => self.alloc(Value::Refl { ty, evidence: Some(evidence) }),
        }
    }
}
