//! Whether the cases that no pattern names share one default branch, or each get a copy of the arms that cover them.
//!
//! At the first attempt there are copies only where a type in scope hangs on what the cases teach.

use super::copying::{Allowance, Copying};
use super::learn::{KnownValue, indices};
use super::scrutinee::Split;
use crate::calculus::Level;
use crate::elaborate::context::Scope;
use crate::normalize::inspect::{self, Written};
use crate::normalize::{Evaluator, Val, Value};

impl Copying {
    /// Whether each of `others` unnamed cases gets a copy. `types` are the goal and those of the other columns.
    pub(super) fn are_copied<'a>(
        &self,
        n: &Evaluator<'a>,
        scope: &Scope<'a>,
        split: &Split<'a>,
        others: usize,
        types: &[Val<'a>],
    ) -> bool {
        let copies = !split.imprecision.any && !self.never.get() && self.may_help(n, scope, split, others, types);
        self.has_copied.set(self.has_copied.get() || (copies && others > 0));
        copies
    }

    fn may_help<'a>(
        &self,
        n: &Evaluator<'a>,
        scope: &Scope<'a>,
        split: &Split<'a>,
        others: usize,
        types: &[Val<'a>],
    ) -> bool {
        let indices = indices(n.program, split.ty);
        let scrutinee = match split.known {
            KnownValue::Variable(level) => Some(level),
            KnownValue::Value(_) => return true,
            KnownValue::Nothing => None,
        };
        if !indices.is_empty() && (others <= 1 || self.allowance.get() != Allowance::First) {
            return true;
        }
        let mut learnt = Vec::from_iter(scrutinee);
        indices.iter().for_each(|index| add_variables(n, index, &mut learnt));
        let is_observed = is_mentioned(n, scope, scrutinee, types, &learnt);
        self.has_shared_default.set(self.has_shared_default.get() || (!is_observed && !indices.is_empty()));
        is_observed
    }
}

/// The variables of a value that are still free.
fn add_variables<'a>(n: &Evaluator<'a>, value: Val<'a>, found: &mut Vec<Level>) {
    inspect::any_written(n, value, &mut |part| {
        let Written::Value(&Value::Var(level, _)) = part else { return None };
        match n.fact(level) {
            Some(fact) => add_variables(n, fact, found),
            None => found.push(level),
        }
        Some(false)
    });
}

/// Whether `types`, or the type of a variable other than the scrutinee, mentions one of `learnt`.
fn is_mentioned<'a>(
    n: &Evaluator<'a>,
    scope: &Scope<'a>,
    scrutinee: Option<Level>,
    types: &[Val<'a>],
    learnt: &[Level],
) -> bool {
    let Some(outermost) = learnt.iter().min() else { return false };
    let inner = scope.variables().zip(scope.env.values()).take(scope.depth().0.saturating_sub(outermost.0));
    let others = inner.filter(|(_, value)| matches!(value, Value::Var(level, _) if Some(*level) != scrutinee));
    others.map(|(variable, _)| variable.ty).chain(types.iter().copied()).any(|ty| {
        let mut mentioned = Vec::new();
        add_variables(n, ty, &mut mentioned);
        mentioned.iter().any(|level| learnt.contains(level))
    })
}
