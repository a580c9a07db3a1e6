//! Keeping what a branch has learnt from escaping through a metavariable that was made outside it.
//!
//! Where `n` is known to be 0, `refl` proves `n === 0`. It must not become the solution of a `_` outside that branch.

use crate::calculus::{Index, Level, MetaId, Pending, Term, Tm, Universe};
use crate::elaborate::context::Elaborator;
use crate::normalize::{Env, Outcome, Rigid, Val, Value, Written};

/// Checks a solution again, without the facts that its metavariable does not have.
struct Recheck<'e, 'a> {
    elaborator: &'e Elaborator<'a>,
    scope: Env<'a>,
    /// The variables that those facts define.
    defined: &'e [Level],
}

impl<'a> Elaborator<'a> {
    /// Whether `solution` is well typed with only what was known where `id` was made. If it is, the metavariables in
    /// it are held to the same from now on.
    pub(super) fn stays_typed(&mut self, id: MetaId, solution: &Tm) -> bool {
        let n = self.n;
        let (meta, facts) = (n.meta(id), self.origin(id).facts);
        let defined: Vec<_> = self.scope.facts.since(facts).filter(|level| level.0 < meta.depth().0).collect();
        if defined.is_empty() {
            return true;
        }
        let value = n.eval(meta.scope, n.keep(solution.clone()));
        let inner = n.unsolved_in(value);
        let typed = self.scoped(|this| {
            this.assume(facts);
            let recheck = Recheck { elaborator: this, scope: meta.scope, defined: &defined };
            (recheck.is_independent(value) && recheck.is_independent(meta.ty))
                || recheck.check(&this.zonk_partially(solution), meta.ty)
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
        let n = self.elaborator.n;
        !n.any_written(value, &mut |part| match part {
            Written::Value(Value::Var(level, ty)) => Some(self.defined.contains(level) || !self.is_independent(ty)),
            Written::Value(Value::Meta(id, _)) if n.meta(*id).solution.is_none() => {
                Some(!self.is_independent(n.meta(*id).ty))
            }
            _ => None,
        })
    }

    fn eval(&self, term: &Tm) -> Val<'a> {
        self.elaborator.n.eval(self.scope, self.elaborator.n.keep(term.clone()))
    }

    /// Knows the forms that inferred types and indices are made of. Others pass if the facts cannot matter to them.
    fn check(&self, term: &Tm, ty: Val<'a>) -> bool {
        let n = self.elaborator.n;
        match self.infer(term) {
            // Levels are checked elsewhere.
            Some(found) if matches!((n.force(found), n.force(ty)), (Value::Universe(_), Value::Universe(_))) => true,
            Some(found) => n.compare(&mut Rigid, found, ty).0 <= Outcome::Consistent,
            None => self.is_independent(self.eval(term)) && self.is_independent(ty),
        }
    }

    fn infer(&self, term: &Tm) -> Option<Val<'a>> {
        let Elaborator { n, session, .. } = *self.elaborator;
        let closed = |ty| n.eval(Env::EMPTY, ty);
        let sort = || n.universe(Universe::AtLeast(0));
        n.descend().then_some(())?;
        match &**term {
            Term::Var(index) => self.variable_type(*index),
            Term::Global(id) => Some(closed(&n.program[*id].ty)),
            Term::Universe(_) | Term::Primitive(_) => Some(sort()),
            Term::Literal(literal) => Some(n.primitive(literal.ty())),
            Term::Apply(call) => self.apply(self.infer(&call.callee)?, call.arguments.iter()),
            Term::Data(id, arguments) => self.apply(closed(&session.formers[id.0].ty), arguments.iter()),
            Term::Construct { id, parameters, fields, .. } => {
                self.apply(closed(&session.formers[id.data.0].constructors[id.index]), parameters.iter().chain(fields))
            }
            Term::Pi(binder, codomain) if self.check(&binder.ty, sort()) => {
                let inner = Recheck { scope: n.bind(self.scope, self.eval(&binder.ty)), ..*self };
                inner.check(codomain, sort()).then(sort)
            }
            Term::Equality { ty, left, right } => {
                (self.check(ty, sort()) && [left, right].iter().all(|side| self.check(side, self.eval(ty)))).then(sort)
            }
            Term::Binary { op, operands, left, right, .. } => [left, right]
                .iter()
                .all(|side| self.check(side, n.operand_type(*operands)))
                .then(|| n.binary_type(*op, *operands)),
            Term::Unknown { ty, .. } => Some(self.eval(ty)),
            Term::Cast { from, to, term, .. } => self.check(term, self.eval(from)).then(|| self.eval(to)),
            Term::Pending(Pending::Meta { id, .. }) if n.meta(*id).solution.is_none() => Some(n.meta(*id).ty),
            _ => None,
        }
    }

    fn variable_type(&self, index: Index) -> Option<Val<'a>> {
        match *self.scope.get(index) {
            Value::Var(_, ty) => Some(ty),
            Value::Local(level, _) => {
                let scope = &self.elaborator.scope;
                Some(scope.variables().nth(scope.depth().index_of(level)?.0)?.ty)
            }
            _ => None,
        }
    }

    fn apply<'t>(&self, ty: Val<'a>, mut arguments: impl Iterator<Item = &'t Tm>) -> Option<Val<'a>> {
        let n = self.elaborator.n;
        arguments.try_fold(ty, |ty, argument| match *n.force(ty) {
            Value::Pi(pi) => self.check(argument, n.domain(pi)).then(|| n.instantiate(pi, self.eval(argument))),
            _ => None,
        })
    }
}
