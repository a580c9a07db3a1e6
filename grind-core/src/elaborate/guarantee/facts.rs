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

    /// Whether an index might have held the `-`, `/`, `%`, `min` or `max` that makes a goal of a mismatch. A `?`
    /// that is a type hides none.
    pub fn may_hide_operator(self, index: Val<'a>) -> bool {
        let n = self.n;
        let is_unknown = |part: Val<'a>| match *part {
            Value::Unknown(ty, _) => !inspect::is_kind(n, ty),
            Value::Nat(sum) => sum.open,
            _ => false,
        };
        let is_written = &mut |part| match part {
            Written::Term(Term::Unknown { ty, .. }) => Some(!matches!(**ty, Term::Universe(_))),
            Written::Value(value) => is_unknown(value).then_some(true),
            Written::Term(_) => None,
        };
        inspect::is_gradual(n, index)
            && (inspect::any_written(n, index, is_written) || inspect::any_normal(n, index, &|_| true, &is_unknown))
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
