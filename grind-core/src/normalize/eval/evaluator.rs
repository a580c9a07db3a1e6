//! The evaluator's interface: suspending terms, and forcing values by need.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use super::meet;
use super::reduce::{self, Step};
use crate::calculus::{GlobalId, Index, Level, MetaId, Pending, Program, Span, Term, Tm};
use crate::normalize::domain::{Arena, Closure, Effects, Env, Facts, Former, Thunk, Val, Value};
use crate::normalize::state::{Budget, EffectLog, Levels, Metas, Solution};

/// Whether a `?` is within an item's reach.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Precision {
    /// None is, so the searches for imprecision are skipped.
    Static,
    /// One may be.
    Gradual,
}

/// Evaluates the terms of one item.
pub(crate) struct Evaluator<'a> {
    pub program: &'a Program,
    pub arena: &'a Arena<'a>,
    pub budget: Budget,
    pub effects: EffectLog,
    pub metas: Metas<'a>,
    pub levels: Levels,
    precision: Precision,
    facts: Cell<Facts<'a>>,
    constants: RefCell<FxHashMap<GlobalId, Val<'a>>>,
}

impl<'a> Evaluator<'a> {
    pub fn new(program: &'a Program, arena: &'a Arena<'a>, steps: u64, precision: Precision) -> Self {
        let (effects, metas, levels, facts, constants) = Default::default();
        Self { program, arena, budget: Budget::new(steps), effects, metas, levels, precision, facts, constants }
    }

    pub(in crate::normalize) fn is_static(&self) -> bool {
        self.precision == Precision::Static
    }

    /// The value of a term. No work is done until it is forced.
    pub fn eval(&self, env: Env<'a>, term: &'a Tm) -> Val<'a> {
        self.arena.alloc(match &**term {
            Term::Var(index) => return self.lookup(env, *index),
            Term::Universe(universe) => Value::Universe(*universe),
            Term::Primitive(primitive) => Value::Primitive(*primitive),
            Term::Pi(binder, body) => Value::Pi(Closure { env, binder, body }),
            Term::Subset(binder, body) => Value::Subset(Closure { env, binder, body }),
            Term::Lambda(binder, body) => Value::Lambda(Closure { env, binder, body }),
            Term::Pending(Pending::Meta { id, .. }) if env.scope().is_some() => return self.meta_value(*id),
            Term::Pending(Pending::Meta { id, skip }) => Value::Meta(*id, env.skip(*skip)),
            Term::Pending(Pending::Instance { id, scope }) => Value::Meta(
                *id,
                scope.iter().fold(Env::EMPTY, |scope, term| self.arena.push(scope, self.eval(env, term))),
            ),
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

    pub(super) fn lookup(&self, env: Env<'a>, index: Index) -> Val<'a> {
        if index.0 >= 256 {
            self.budget.spend(index.0 / 256);
        }
        env.get(index)
    }

    pub fn eval_all(&self, env: Env<'a>, terms: &'a [Tm]) -> &'a [Val<'a>] {
        self.budget.spend(terms.len());
        self.arena.slice(terms.iter().map(|term| self.eval(env, term)))
    }

    pub fn domain(&self, closure: Closure<'a>) -> Val<'a> {
        self.eval(closure.env, &closure.binder.ty)
    }

    pub fn instantiate(&self, closure: Closure<'a>, argument: Val<'a>) -> Val<'a> {
        self.eval(self.arena.push(closure.env, argument), closure.body)
    }

    /// What a definition, a solution or a fact says that `value` is, without computing.
    pub fn unfold(&self, value: Val<'a>) -> Option<Val<'a>> {
        match *value {
            Value::Local(_, definition) => Some(definition),
            Value::Meta(id, env) => {
                let solution = self.solution(id, env);
                if solution.is_none() {
                    self.effects.record(Effects::UNSOLVED);
                }
                solution
            }
            Value::Var(level, ty) => self.fact(level).or_else(|| self.as_unknown(level, ty)),
            _ => None,
        }
    }

    /// Unfolds as far as it goes.
    pub fn unfold_all(&self, mut value: Val<'a>) -> Val<'a> {
        while let Some(unfolded) = self.unfold(value) {
            value = unfolded;
        }
        value
    }

    /// The approximate weak head normal form.
    pub fn force(&self, value: Val<'a>) -> Val<'a> {
        match self.unfold_all(value) {
            Value::Thunk(thunk) => self.effects.memoize(thunk, || {
                (reduce::run(self, Step::Continue(thunk.env, thunk.term)), self.budget.exhausted().is_none())
            }),
            Value::Foreign(ty) => reduce::approximated(self, ty),
            value => value,
        }
    }

    /// A type, forced and without its `where`s.
    pub fn force_base(&self, ty: Val<'a>) -> Val<'a> {
        let mut forced = self.force(ty);
        while let Value::Subset(subset) = *forced {
            forced = self.force(self.domain(subset));
        }
        forced
    }

    /// Applies a function, and forces the result.
    pub fn apply(&self, function: Val<'a>, argument: Val<'a>) -> Val<'a> {
        reduce::apply(self, self.force(function), argument)
    }

    /// `?` at a type, with the η law for `?` as a proof.
    ///
    /// ```text
    /// ? : a === b  ⟶  refl, with the evidence a ⊓ b
    /// ```
    pub fn unknown_at(&self, ty: Val<'a>, span: Span) -> Val<'a> {
        match *self.force(ty) {
            Value::Subset(_) => self.unknown_at(self.force_base(ty), span),
            Value::Equality { ty: of, left, right } => reduce::proof(self, ty, meet::meet(self, of, left, right)),
            Value::Error(_) => self.arena.error(ty),
            _ => self.arena.alloc(Value::Unknown(ty, span)),
        }
    }

    pub fn unknown(&self, ty: Val<'a>) -> Val<'a> {
        self.unknown_at(ty, Span::default())
    }

    /// A constant's value, which all its uses share.
    pub(super) fn constant(&self, id: GlobalId, body: &'a Tm) -> Val<'a> {
        self.constants.borrow_mut().entry(id).or_insert_with(|| self.eval(Env::EMPTY, body))
    }

    /// A metavariable as a value in its own scope.
    pub fn meta_value(&self, id: MetaId) -> Val<'a> {
        self.arena.alloc(Value::Meta(id, self.metas.get(id).scope))
    }

    pub fn solve(&self, id: MetaId, term: Tm, ground: bool) {
        let term = self.arena.keep(term);
        self.metas.solve(id, Solution { term, value: self.eval(self.metas.get(id).scope, term), ground });
        self.effects.solve_meta();
    }

    /// A metavariable's solution, with `env` for the variables of its scope.
    pub(in crate::normalize) fn solution(&self, id: MetaId, env: Env<'a>) -> Option<Val<'a>> {
        let meta = self.metas.get(id);
        meta.solution.map(|solution| if env.is(meta.scope) { solution.value } else { self.eval(env, solution.term) })
    }

    /// What is known of variables now.
    pub fn facts(&self) -> Facts<'a> {
        self.facts.get()
    }

    /// Sets what is known from here on.
    pub fn assume(&self, facts: Facts<'a>) {
        if !self.facts.replace(facts).is(facts) {
            self.effects.change_facts();
        }
    }

    /// Runs `job` with only `facts` known.
    pub fn assuming<T>(&self, facts: Facts<'a>, job: impl FnOnce() -> T) -> T {
        let before = self.facts.get();
        self.assume(facts);
        let result = job();
        self.assume(before);
        result
    }

    /// What a branch has defined a variable as.
    pub fn fact(&self, variable: Level) -> Option<Val<'a>> {
        self.effects.record(Effects::FACTS);
        let mut searched = 0;
        let fact = self.facts.get().definitions().inspect(|_| searched += 1).find(|(level, _)| *level == variable);
        self.budget.spend(searched / 32);
        fact.map(|(_, value)| value)
    }

    /// `?`, if a variable without a definition is to be read so.
    fn as_unknown(&self, variable: Level, ty: Val<'a>) -> Option<Val<'a>> {
        let former = || self.effects.catch_approximation(|| Former::of(self.force_base(ty))).0;
        let is_unknown = self.facts.get().reads_as_unknown(variable, former);
        is_unknown.then(|| self.arena.alloc(Value::Unknown(ty, Span::default())))
    }

    /// Whether refinable variables are read as `?`. The reduction under way depends on the answer.
    pub(in crate::normalize) fn is_relaxed(&self) -> bool {
        self.effects.record(Effects::FACTS);
        self.facts.get().is_relaxed()
    }
}
