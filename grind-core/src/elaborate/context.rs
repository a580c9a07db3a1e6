//! The local context: the variables in scope, their names, and what branches have learnt of them.

use std::iter;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::error::{Fault, Result};
use crate::calculus::{BinaryOp, Binder, Depth, Index, Level, Name, Span, Term, Tm};
use crate::normalize::{Env, Evaluator, Facts, Former, Val, Value, quote};

pub struct Context<'a> {
    n: &'a Evaluator<'a>,
    scope: Scope<'a>,
    /// What each local name stands for, innermost last.
    names: FxHashMap<Name, Vec<Local<'a>>>,
    /// The names in the order that they were bound, to unbind them by.
    trail: Vec<Name>,
}

/// Whatever works in a [`Context`].
pub trait Scoped<'a>: Sized {
    fn context(&mut self) -> &mut Context<'a>;

    /// Runs `job`, then forgets what it bound and learnt.
    fn scoped<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> T {
        let (scope, bound) = (self.context().scope.clone(), self.context().trail.len());
        let result = job(self);
        let cx = self.context();
        for name in cx.trail.drain(bound..) {
            cx.names.get_mut(&name).and_then(Vec::pop);
        }
        cx.enter(scope);
        result
    }

    /// Runs `job` without the names that were bound since there were `count`. Their variables stay in scope.
    fn with_names<T>(&mut self, count: usize, job: impl FnOnce(&mut Self) -> T) -> T {
        let Context { names, trail, .. } = self.context();
        let hidden: Vec<_> =
            trail.drain(count..).rev().filter_map(|name| Some((names.get_mut(&name)?.pop()?, name))).collect();
        let result = self.scoped(job);
        hidden.into_iter().rev().for_each(|(local, name)| self.context().name(&name, local));
        result
    }

    /// Runs `job` in a scope that was saved earlier.
    fn within<T>(&mut self, scope: &Scope<'a>, job: impl FnOnce(&mut Self) -> T) -> T {
        self.scoped(|this| {
            this.context().enter(scope.clone());
            job(this)
        })
    }
}

/// Everything that a term's meaning depends on. It is cheap to copy, for a constraint to be taken up later.
#[derive(Clone, Default)]
pub struct Scope<'a> {
    pub env: Env<'a>,
    pub facts: Facts<'a>,
    /// A type is being elaborated, which runs only if a check needs it.
    pub in_type: bool,
    innermost: Option<Rc<Variable<'a>>>,
    conditions: Option<Rc<Condition<'a>>>,
}

pub struct Variable<'a> {
    pub name: Name,
    pub ty: Val<'a>,
    outer: Option<Rc<Variable<'a>>>,
}

/// That `left op right`, at the type `ty`, as an enclosing branch knows. It serves goals alone.
pub struct Condition<'a> {
    pub op: BinaryOp,
    pub ty: Val<'a>,
    pub left: Val<'a>,
    pub right: Val<'a>,
    /// How many there are, with this one.
    count: usize,
    outer: Option<Rc<Condition<'a>>>,
}

impl Drop for Condition<'_> {
    /// The default of a match has a condition for each arm, too many to drop by recursion.
    fn drop(&mut self) {
        while let Some(mut outer) = self.outer.take().and_then(Rc::into_inner) {
            self.outer = outer.outer.take();
        }
    }
}

/// A variable of the scope.
#[derive(Clone, Copy)]
pub struct Local<'a> {
    pub level: Level,
    pub ty: Val<'a>,
}

impl<'a> Scope<'a> {
    pub fn depth(&self) -> Depth {
        self.env.scope().expect("a scope's environment is one")
    }

    /// Innermost first.
    pub fn conditions(&self) -> impl Iterator<Item = &Condition<'a>> {
        iter::successors(self.conditions.as_deref(), |condition| condition.outer.as_deref())
    }

    pub fn condition_count(&self) -> usize {
        self.conditions.as_ref().map_or(0, |condition| condition.count)
    }

    /// Innermost first.
    pub fn variables(&self) -> impl Iterator<Item = &Variable<'a>> {
        iter::successors(self.innermost.as_deref(), |variable| variable.outer.as_deref())
    }
}

impl<'a> Context<'a> {
    pub fn new(n: &'a Evaluator<'a>) -> Self {
        Self { n, scope: Scope::default(), names: FxHashMap::default(), trail: Vec::new() }
    }

    pub fn scope(&self) -> &Scope<'a> {
        &self.scope
    }

    fn enter(&mut self, scope: Scope<'a>) {
        self.n.assume(scope.facts);
        self.scope = scope;
    }

    /// Says whether a type is being elaborated, and gives what was said before.
    pub fn set_in_type(&mut self, in_type: bool) -> bool {
        std::mem::replace(&mut self.scope.in_type, in_type)
    }

    /// Adds the condition `left op right`.
    pub fn suppose(&mut self, op: BinaryOp, ty: Val<'a>, left: Val<'a>, right: Val<'a>) {
        let (count, outer) = (self.scope.condition_count() + 1, self.scope.conditions.take());
        self.scope.conditions = Some(Rc::new(Condition { op, ty, left, right, count, outer }));
    }

    /// Learns that `variable` is `value`.
    pub fn learn(&mut self, variable: Level, value: Val<'a>) {
        let (n, Scope { facts, env, .. }) = (self.n, &self.scope);
        let former = || match self.scope.depth().index_of(variable).map(|index| env.get(index)) {
            Some(Value::Var(_, ty)) => n.effects.catch_approximation(|| Former::of(n.force_base(ty))).0,
            _ => Former::Other,
        };
        let is_refinable = facts.relaxed().reads_as_unknown(variable, former);
        self.assume(facts.with(n.arena, variable, value, is_refinable));
    }

    pub fn assume(&mut self, facts: Facts<'a>) {
        self.n.assume(facts);
        self.scope.facts = facts;
    }

    /// Adds a variable, defined as `value` if there is one. Its name is for printing only, until it is [`Self::name`]d.
    pub fn push(&mut self, name: Name, ty: Val<'a>, value: Option<Val<'a>>) -> Local<'a> {
        let level = self.scope.depth().next_level();
        self.scope.env = match value {
            Some(value) => self.n.arena.define(self.scope.env, value),
            None => self.n.arena.bind(self.scope.env, ty),
        };
        self.scope.innermost = Some(Rc::new(Variable { name, ty, outer: self.scope.innermost.take() }));
        Local { level, ty }
    }

    /// Lets the source refer to a variable as `name`.
    pub fn name(&mut self, name: &Name, local: Local<'a>) {
        if &**name != "_" {
            self.names.entry(name.clone()).or_default().push(local);
            self.trail.push(name.clone());
        }
    }

    /// Adds a variable that the source can refer to, and gives its value.
    pub fn bind(&mut self, name: &Name, ty: Val<'a>) -> Val<'a> {
        let local = self.push(name.clone(), ty, None);
        self.name(name, local);
        self.innermost()
    }

    /// Adds a variable whose type is a term, and gives its binder.
    pub fn bind_term(&mut self, name: &Name, ty: Tm) -> Binder {
        self.bind(name, self.eval(&ty));
        Binder { name: name.clone(), ty }
    }

    /// A name for a variable that the user left unnamed, which does not take one of theirs from them in messages.
    pub fn unwritten(&self, name: &Name) -> Name {
        if self.local(name).is_some() { format!("{name}'").into() } else { name.clone() }
    }

    /// The variable that was added last.
    pub fn innermost(&self) -> Val<'a> {
        self.scope.env.get(Index(0))
    }

    pub fn local(&self, name: &str) -> Option<Local<'a>> {
        self.names.get(name)?.last().copied()
    }

    pub fn name_count(&self) -> usize {
        self.trail.len()
    }

    pub fn local_names(&self) -> impl Iterator<Item = &Name> {
        self.trail.iter()
    }

    pub fn variable(&self, level: Level) -> Tm {
        Term::var(self.scope.depth().index_of(level).expect("named variables are in scope").0)
    }

    pub fn eval(&self, term: &Tm) -> Val<'a> {
        self.n.eval(self.scope.env, self.n.arena.keep(term.clone()))
    }

    /// What types may take a `let` variable to be. They may be computed again, so a result from Rust stays out.
    pub fn definition(&self, term: &Tm, ty: Val<'a>, calls_rust: bool) -> Val<'a> {
        if calls_rust { self.n.arena.alloc(Value::Foreign(ty)) } else { self.eval(term) }
    }

    pub fn quote(&self, value: Val<'a>) -> Tm {
        quote::as_written(self.n, self.scope.env, value)
    }

    /// Takes a step from the budget before recursing. Whoever sees that it ran out reports that.
    pub fn descend(&self, span: Span) -> Result<()> {
        if self.n.budget.descend() { Ok(()) } else { Err(Fault::Consequence.at(span)) }
    }
}
