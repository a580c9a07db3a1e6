//! Keeping what a branch has learnt from escaping through a metavariable that was made outside it.
//!
//! Where `n` is known to be 0, `refl` proves `n === 0`. It must not become the solution of a `_` outside that branch.

use super::Unifier;
use crate::calculus::{Index, Level, MetaId, Pending, Term, Tm, Universe};
use crate::elaborate::context::Scope;
use crate::elaborate::finish::zonk_partially;
use crate::elaborate::goals::rests_on_branch;
use crate::normalize::inspect::{self, Written};
use crate::normalize::{Env, Evaluator, Outcome, Rigid, Val, Value, conversion};

/// Checks a solution again, without the facts that its metavariable does not have.
struct Recheck<'e, 'a> {
    n: &'e Evaluator<'a>,
    /// Where the solution was found.
    inner: &'e Scope<'a>,
    /// Where the metavariable was made.
    scope: Env<'a>,
    /// The variables that those facts define.
    defined: &'e [Level],
}

impl<'a> Unifier<'_, 'a> {
    /// Whether `solution` is well typed with only what was known where `id` was made. If it is, the metavariables in
    /// it are held to the same from now on.
    pub(super) fn stays_typed(&mut self, id: MetaId, solution: &Tm) -> bool {
        let n = self.n;
        let (meta, facts) = (n.metas.get(id), self.origin(id).facts);
        let conditions = self.origin(id).conditions;
        if conditions < self.scope.condition_count() {
            let value = n.eval(meta.scope, n.arena.keep(solution.clone()));
            if rests_on_branch(n, meta.depth(), value) {
                return false;
            }
            for inner in inspect::unsolved_in(n, value) {
                self.origin(inner).conditions = conditions.min(self.origin(inner).conditions);
            }
        }
        let defined: Vec<_> = self.scope.facts.since(facts).filter(|level| level.0 < meta.depth().0).collect();
        if defined.is_empty() {
            return true;
        }
        let value = n.eval(meta.scope, n.arena.keep(solution.clone()));
        let inner = inspect::unsolved_in(n, value);
        let typed = n.assuming(facts, || {
            let recheck = Recheck { n, inner: self.scope, scope: meta.scope, defined: &defined };
            (recheck.is_independent(value) && recheck.is_independent(meta.ty))
                || recheck.check(&zonk_partially(n, solution), meta.ty)
        });
        let typed = typed && inner.iter().all(|inner| self.is_open(*inner));
        for inner in inner.into_iter().filter(|_| typed) {
            if self.origin(inner).facts.since(facts).next().is_some() {
                self.origin(inner).facts = facts;
            }
        }
        typed
    }
}

impl<'a> Recheck<'_, 'a> {
    /// Whether none of the variables is within reach of a value, not even through the types of others.
    fn is_independent(&self, value: Val<'a>) -> bool {
        let n = self.n;
        !inspect::any_written(n, value, &mut |part| match part {
            Written::Value(Value::Var(level, ty)) => Some(self.defined.contains(level) || !self.is_independent(ty)),
            Written::Value(Value::Meta(id, _)) if n.metas.get(*id).solution.is_none() => {
                Some(!self.is_independent(n.metas.get(*id).ty))
            }
            _ => None,
        })
    }

    fn eval(&self, term: &Tm) -> Val<'a> {
        self.n.eval(self.scope, self.n.arena.keep(term.clone()))
    }

    /// Knows the forms that inferred types and indices are made of. Others pass if the facts cannot matter to them.
    fn check(&self, term: &Tm, ty: Val<'a>) -> bool {
        let n = self.n;
        match self.infer(term) {
            // Levels are checked elsewhere.
            Some(found) if matches!((n.force(found), n.force(ty)), (Value::Universe(_), Value::Universe(_))) => true,
            Some(found) => conversion::compare(n, &mut Rigid, found, ty).0 <= Outcome::Consistent,
            None => self.is_independent(self.eval(term)) && self.is_independent(ty),
        }
    }

    fn infer(&self, term: &Tm) -> Option<Val<'a>> {
        let n = self.n;
        let closed = |ty| n.eval(Env::EMPTY, n.arena.keep(ty));
        let sort = || n.arena.universe(Universe::AtLeast(0));
        n.budget.descend().then_some(())?;
        match &**term {
            Term::Var(index) => self.variable_type(*index),
            Term::Global(id) => Some(closed(n.program[*id].ty.clone())),
            Term::Universe(_) | Term::Primitive(_) => Some(sort()),
            Term::Literal(literal) => Some(n.arena.primitive(literal.ty())),
            Term::Apply(call) => self.apply(self.infer(&call.callee)?, call.arguments.iter()),
            Term::Data(id, arguments) => self.apply(closed(n.program[*id].ty()), arguments.iter()),
            Term::Construct { id, parameters, fields, .. } => {
                self.apply(closed(n.program.constructor_type(*id)), parameters.iter().chain(fields))
            }
            Term::Pi(binder, codomain) if self.check(&binder.ty, sort()) => {
                let inner = Recheck { scope: n.arena.bind(self.scope, self.eval(&binder.ty)), ..*self };
                inner.check(codomain, sort()).then(sort)
            }
            Term::Equality { ty, left, right } => {
                (self.check(ty, sort()) && [left, right].iter().all(|side| self.check(side, self.eval(ty)))).then(sort)
            }
            Term::Binary { op, operands, left, right, .. } => [left, right]
                .iter()
                .all(|side| self.check(side, n.arena.operand_type(*operands)))
                .then(|| n.arena.binary_type(*op, *operands)),
            Term::Unknown { ty, .. } => Some(self.eval(ty)),
            Term::Cast { from, to, term, .. } => self.check(term, self.eval(from)).then(|| self.eval(to)),
            Term::Pending(Pending::Meta { id, .. }) if n.metas.get(*id).solution.is_none() => Some(n.metas.get(*id).ty),
            _ => None,
        }
    }

    fn variable_type(&self, index: Index) -> Option<Val<'a>> {
        match *self.scope.get(index) {
            Value::Var(_, ty) => Some(ty),
            Value::Local(level, _) => Some(self.inner.variables().nth(self.inner.depth().index_of(level)?.0)?.ty),
            _ => None,
        }
    }

    fn apply<'t>(&self, ty: Val<'a>, mut arguments: impl Iterator<Item = &'t Tm>) -> Option<Val<'a>> {
        let n = self.n;
        arguments.try_fold(ty, |ty, argument| match *n.force_base(ty) {
            Value::Pi(pi) => self.check(argument, n.domain(pi)).then(|| n.instantiate(pi, self.eval(argument))),
            _ => None,
        })
    }
}
