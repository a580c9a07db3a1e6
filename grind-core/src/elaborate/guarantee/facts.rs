//! Goals, where a `?` may have erased what they hang on.

use super::Guarantee;
use crate::calculus::Term;
use crate::elaborate::context::Scope;
use crate::normalize::inspect::{self, Written};
use crate::normalize::{Val, Value};

impl<'a> Guarantee<'a> {
    /// Whether anything in scope, or in the goal, might be a loosened fact. With that fact the others might have
    /// contradicted each other and proved the goal, so it is no error if they refute it.
    pub fn may_hide_facts(self, scope: &Scope<'a>, goal: Val<'a>) -> bool {
        let variables = scope.variables().map(|variable| variable.ty).chain(scope.env.values());
        let conditions = scope.conditions().flat_map(|condition| [condition.left, condition.right]);
        self.gradual && variables.chain(conditions).chain([goal]).any(|value| self.reaches_unknown(value))
    }

    /// Whether a value in a goal might have failed a check. The goal would then have been ℧, which is not refuted.
    pub fn may_hide_failure(self, goal: Val<'a>) -> bool {
        let n = self.n;
        let is_checked = &mut |part| match part {
            Written::Term(Term::Cast { .. }) | Written::Value(Value::Cast { .. }) => Some(true),
            Written::Term(Term::Global(id)) => Some(!n.program[*id].declaration.proved),
            _ => self.is_unknown_value(part),
        };
        inspect::is_gradual(n, goal) && inspect::any_written(n, goal, is_checked)
    }

    /// Whether an index might have held the `-`, `/`, `%`, `min` or `max` that makes a goal of a mismatch.
    pub fn may_hide_operator(self, index: Val<'a>) -> bool {
        let (n, is_unknown) = (self.n, |part| self.is_unknown_value(Written::Value(part)).is_some());
        inspect::is_gradual(n, index)
            && (inspect::any_written(n, index, &mut |part| self.is_unknown_value(part))
                || inspect::any_normal(n, index, &|_| true, &is_unknown))
    }

    /// Whether a part is a `?` other than a type. `None` if that is up to its own parts.
    fn is_unknown_value(self, part: Written<'a>) -> Option<bool> {
        match part {
            Written::Term(Term::Unknown { ty, .. }) => Some(!matches!(**ty, Term::Universe(_))),
            Written::Value(Value::Unknown(ty, _)) => (!inspect::is_kind(self.n, ty)).then_some(true),
            Written::Value(Value::Nat(sum)) => sum.open.then_some(true),
            _ => None,
        }
    }

    fn reaches_unknown(self, value: Val<'a>) -> bool {
        let n = self.n;
        inspect::is_gradual(n, value)
            || inspect::any_written(n, value, &mut |part| match part {
                Written::Term(Term::Data(id, _)) | Written::Value(Value::Data(id, _)) => {
                    (!n.program[*id].declaration.proved).then_some(true)
                }
                _ => None,
            })
    }
}
