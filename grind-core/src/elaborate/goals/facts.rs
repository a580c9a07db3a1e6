//! The facts of a scope: what the types of its variables and calls say, and what its branches know.

use std::ptr;

use rustc_hash::FxHashSet;

use super::STEPS;
use super::reify::{Reifier, Subject};
use crate::calculus::formula::Sort;
use crate::calculus::{BinaryOp, DataState, Depth, Premise, Span, Term, Tm};
use crate::elaborate::context::Scope;
use crate::elaborate::projection::{as_projection, projection};
use crate::normalize::inspect::{self, Written};
use crate::normalize::{Env, Evaluator, MetaKind, Val, Value, conversion, quote};

/// How many structs deep the fields of a variable are looked at.
const FIELD_DEPTH: usize = 4;

/// How many calls and fields are asked for their types. Each answer may mention more of them.
const SUBJECTS: usize = 4096;

/// `left op right`
#[derive(Clone, Copy)]
pub struct Comparison<'a> {
    pub op: BinaryOp,
    pub sort: Sort,
    pub left: Val<'a>,
    pub right: Val<'a>,
}

#[derive(Clone, Copy)]
pub enum Statement<'a> {
    /// This `Bool` is true.
    Holds(Val<'a>),
    Compares(Comparison<'a>),
}

pub struct Fact<'a> {
    pub statement: Statement<'a>,
    /// The term whose type says so. Without one, a branch knows it.
    pub subject: Option<Val<'a>>,
    pub formula: Tm,
}

impl<'a> Comparison<'a> {
    /// What a type claims, if it is an equality that arithmetic knows.
    pub fn of_equality(n: &Evaluator<'a>, ty: Val<'a>) -> Option<Self> {
        let Value::Equality { ty, left, right } = *n.force(ty) else { return None };
        Some(Self { op: BinaryOp::Equal, sort: sort_of(n, ty)?, left, right })
    }

    pub fn term(self, mut side: impl FnMut(Val<'a>) -> Tm) -> Tm {
        Term::binary(self.op, self.sort.primitive(), side(self.left), side(self.right))
    }
}

pub fn sort_of<'a>(n: &Evaluator<'a>, ty: Val<'a>) -> Option<Sort> {
    if let Value::Primitive(primitive) = *n.force_base(ty) { Sort::of(primitive) } else { None }
}

/// The facts of a scope, and those about what `reifier` has met so far.
pub fn gather<'a>(n: &'a Evaluator<'a>, scope: &Scope<'a>, reifier: &mut Reifier<'a>) -> Vec<Fact<'a>> {
    let mut gatherer =
        Gatherer { n, scope, reifier, facts: Vec::new(), typed: FxHashSet::default(), records: Vec::new() };
    for (variable, value) in scope.variables().zip(scope.env.values()) {
        n.budget.spend(1);
        if !matches!(variable.ty, Value::Primitive(_) | Value::Universe(_) | Value::Pi(_)) {
            gatherer.type_of(value, variable.ty, FIELD_DEPTH);
        }
    }
    for condition in scope.conditions() {
        let Some(sort) = sort_of(n, condition.ty) else { continue };
        let (op, left, right) = (condition.op, condition.left, condition.right);
        let is_learnt = || n.budget.on_allowance(STEPS, || conversion::same(n, left, right)) == Some(true);
        if sort == Sort::Bool || op != BinaryOp::Equal || !is_learnt() || inspect::is_gradual(n, left) {
            gatherer.add(Statement::Compares(Comparison { op, sort, left, right }), None);
        }
    }
    for _ in 0..SUBJECTS {
        let Some(subject) = gatherer.reifier.subjects.pop() else { break };
        gatherer.subject(&subject);
    }
    gatherer.facts
}

struct Gatherer<'g, 'a> {
    n: &'a Evaluator<'a>,
    scope: &'g Scope<'a>,
    reifier: &'g mut Reifier<'a>,
    facts: Vec<Fact<'a>>,
    /// The definitions of the variables that have a `where`, which need not say it again.
    typed: FxHashSet<*const Value<'a>>,
    /// The records, other than variables, whose fields are among the facts.
    records: Vec<Val<'a>>,
}

impl<'a> Gatherer<'_, 'a> {
    fn add(&mut self, statement: Statement<'a>, subject: Option<Val<'a>>) {
        let formula = match statement {
            Statement::Holds(claim) => self.reifier.formula(claim, Sort::Bool),
            Statement::Compares(it) => it.term(|side| self.reifier.formula(side, it.sort)),
        };
        self.facts.push(Fact { statement, subject, formula });
    }

    /// `None` if that approximates or takes long.
    fn force(&self, ty: Val<'a>) -> Option<Val<'a>> {
        let n = self.n;
        let (forced, inexact) = n.budget.on_allowance(STEPS, || n.effects.catch_approximation(|| n.force(ty)))?;
        (!inexact).then_some(forced)
    }

    /// Adds what follows from `subject` having the type `ty`.
    fn type_of(&mut self, subject: Val<'a>, ty: Val<'a>, depth: usize) {
        let n = self.n;
        let Some(ty) = self.force(ty) else { return };
        match *ty {
            Value::Subset(subset) => {
                if let Value::Local(_, definition) = *subject {
                    self.typed.insert(ptr::from_ref(definition));
                }
                self.add(Statement::Holds(n.instantiate(subset, subject)), Some(subject));
                self.type_of(subject, n.domain(subset), depth);
            }
            Value::Equality { .. } => {
                Comparison::of_equality(n, ty)
                    .into_iter()
                    .for_each(|it| self.add(Statement::Compares(it), Some(subject)));
            }
            Value::Data(id, _)
                if depth > 0 && n.program[id].is_struct && n.program[id].state == DataState::Complete =>
            {
                let says_nothing = |ty: &Term| match ty {
                    Term::Data(id, _) => !n.program[*id].is_struct,
                    _ => matches!(ty, Term::Primitive(_) | Term::Pi(..)),
                };
                let fields = n.program[id].constructors[0].fields.iter().enumerate();
                for (position, _) in
                    fields.filter(|(position, field)| !says_nothing(&field.binder.ty) && n.budget.spend(*position))
                {
                    let Some(record) = quote::try_as_written(n, self.scope.env, subject) else { return };
                    let Some((field, of)) = projection(n, self.scope.env, &record, ty, position, Span::default())
                    else {
                        return;
                    };
                    self.type_of(n.eval(self.scope.env, n.arena.keep(field)), of, depth - 1);
                }
            }
            _ => {}
        }
    }

    fn subject(&mut self, subject: &Subject<'a>) {
        let (n, (env, term)) = (self.n, subject.written);
        let Value::Local(_, value) = *subject.value else { return };
        let is_unconditional = || !inspect::is_gradual(n, value) && !self.rests_on_guard(value);
        if subject.is_conditional && !is_unconditional() {
            return;
        }
        if let Some((case, _)) = as_projection(term) {
            // The fields of a variable are among the facts already, and those of any other record are wanted together.
            let mut record = (n.eval(env, &case.scrutinee), n.eval(env, &case.ty));
            while let Value::Thunk(thunk) = record.0
                && let Some((outer, _)) = as_projection(thunk.term)
            {
                record = (n.eval(thunk.env, &outer.scrutinee), n.eval(thunk.env, &outer.ty));
            }
            let is_known =
                |known: &Val<'a>| n.budget.on_allowance(STEPS, || conversion::same(n, known, record.0)) == Some(true);
            if !self.is_variable(record.0) && !self.records.iter().any(is_known) {
                self.records.push(record.0);
                self.type_of(record.0, record.1, FIELD_DEPTH);
            }
        } else if !self.typed.contains(&ptr::from_ref(value))
            && let Some(ty) = self.infer(env, term)
        {
            self.type_of(subject.value, ty, 0);
        }
    }

    /// Whether a value holds a proof that may use what an inner branch knows, and this scope does not.
    fn rests_on_guard(&self, value: Val<'a>) -> bool {
        let n = self.n;
        inspect::any_written(n, value, &mut |part| {
            if let Written::Value(Value::Thunk(thunk)) = part
                && let Term::Refine(refine) = &**thunk.term
                && let Term::Decided(proof) = &*refine.proof
                && n.budget.descend()
            {
                let value = n.eval(thunk.env, &refine.value);
                let env = n.arena.push(thunk.env, value);
                let is_guarded = |premise: &'a Premise| match premise {
                    Premise::Type(term) => self.rests_on_guard(n.eval(env, term)),
                    Premise::Case(comparison) => !self.is_condition(env, comparison),
                };
                return Some(self.rests_on_guard(value) || proof.premises.iter().any(is_guarded));
            }
            uses_branch(n, self.scope.depth(), part)
        })
    }

    /// Whether an enclosing branch knows a comparison.
    fn is_condition(&self, env: Env<'a>, comparison: &'a Term) -> bool {
        let (n, Term::Binary { op, left, right, .. }) = (self.n, comparison) else { return false };
        let is =
            |known, side| n.budget.on_allowance(STEPS, || conversion::same(n, known, n.eval(env, side))) == Some(true);
        self.scope.conditions().any(|it| it.op == *op && is(it.right, right) && is(it.left, left))
    }

    fn is_variable(&self, value: Val<'a>) -> bool {
        matches!(value, Value::Var(level, _) | Value::Local(level, _) if self.scope.depth().index_of(*level).is_some())
    }

    /// The type of a term that shows it.
    fn infer(&self, env: Env<'a>, term: &'a Tm) -> Option<Val<'a>> {
        let n = self.n;
        match &**term {
            Term::Global(id) => Some(n.eval(Env::EMPTY, &n.program[*id].ty)),
            Term::Match(case) => Some(n.eval(env, &case.result)),
            Term::Var(_) => match *n.eval(env, term) {
                Value::Var(_, ty) => Some(ty),
                Value::Local(level, _) => Some(self.scope.variables().nth(self.scope.depth().index_of(level)?.0)?.ty),
                _ => None,
            },
            Term::Apply(call) => call.arguments.iter().try_fold(self.infer(env, &call.callee)?, |ty, argument| {
                let Value::Pi(pi) = *self.force(ty)? else { return None };
                Some(n.instantiate(pi, n.eval(env, argument)))
            }),
            _ => None,
        }
    }
}

/// Whether a value holds a proof that uses, or may come to use, what a branch knows. The variables of `scope` do not
/// count.
pub fn rests_on_branch<'a>(n: &Evaluator<'a>, scope: Depth, value: Val<'a>) -> bool {
    inspect::any_written(n, value, &mut |part| uses_branch(n, scope, part))
}

/// The same for one part. `None` if that hangs on its own parts.
fn uses_branch<'a>(n: &Evaluator<'a>, scope: Depth, part: Written<'a>) -> Option<bool> {
    match part {
        Written::Term(Term::Decided(proof)) => {
            proof.premises.iter().any(|it| matches!(it, Premise::Case(_))).then_some(true)
        }
        Written::Value(Value::Local(level, _)) if scope.index_of(*level).is_some() => Some(false),
        Written::Value(&Value::Meta(id, _)) => {
            let meta = n.metas.get(id);
            let is_proof = || meta.kind == MetaKind::Goal || matches!(n.force(meta.ty), Value::Equality { .. });
            (meta.solution.is_none() && is_proof()).then_some(true)
        }
        _ => None,
    }
}
