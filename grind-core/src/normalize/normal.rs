//! From values back to terms in normal form, for people to read and for tests to judge.

use std::rc::Rc;

use super::quote::rebuild;
use super::{Closure, Env, Normalizer, Val, Value};
use crate::calculus::{Binder, Index, Match, Term, Tm};

impl<'a> Normalizer<'a> {
    /// The approximate normal form, in `scope`. The branches of a stuck match stay as they were written.
    pub fn normalize(&self, scope: Env<'a>, value: Val<'a>) -> Tm {
        if !self.descend() {
            return self.quote(scope, value);
        }
        let value = self.force(value);
        match *value {
            Value::Var(..) | Value::Meta(..) => self.quote(scope, value),
            Value::Pi(closure) => self.under_binder(Term::Pi, scope, closure, &Self::normalize),
            Value::Lambda(closure) => self.under_binder(Term::Lambda, scope, closure, &Self::normalize),
            Value::Match { scrutinee, .. } => match &*self.quote(scope, value) {
                Term::Match(case) => {
                    Rc::new(Term::Match(Match { scrutinee: self.normalize(scope, scrutinee), ..case.clone() }))
                }
                other => Rc::new(other.clone()),
            },
            _ => rebuild(value, &mut |part| self.normalize(scope, part)),
        }
    }

    pub(super) fn expose_formers(&self, scope: Env<'a>, ty: Val<'a>) -> Tm {
        match self.watch(|| self.force(ty)) {
            (_, inexact) if inexact || !self.descend() => self.quote(scope, ty),
            (&Value::Pi(closure), _) => self.under_binder(Term::Pi, scope, closure, &Self::expose_formers),
            (&Value::Data(id, arguments), _) => {
                let (parameters, indices) = arguments.split_at(self.program[id].parameters.len());
                let parameters = parameters.iter().map(|parameter| self.expose_formers(scope, parameter));
                Rc::new(Term::Data(id, parameters.chain(indices.iter().map(|it| self.quote(scope, it))).collect()))
            }
            (forced @ (Value::Primitive(_) | Value::Universe(_) | Value::Equality { .. } | Value::Unknown(..)), _)
            | (forced @ Value::Var(..), _) => self.quote(scope, forced),
            _ => self.quote(scope, ty),
        }
    }

    fn under_binder(
        &self,
        former: fn(Binder, Tm) -> Term,
        scope: Env<'a>,
        closure: Closure<'a>,
        read: &dyn Fn(&Self, Env<'a>, Val<'a>) -> Tm,
    ) -> Tm {
        let domain = self.domain(closure);
        let inner = self.bind(scope, domain);
        let body = read(self, inner, self.instantiate(closure, inner.get(Index(0))));
        Rc::new(former(closure.binder.with_type(read(self, scope, domain)), body))
    }
}
