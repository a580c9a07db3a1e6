//! Whether the cases that no pattern names share one default branch, or each get a copy of the arms that cover them.
//!
//! A copy is checked with what its case teaches, so it may be accepted where the shared branch is not. But copies
//! multiply with each nested match. So there are copies only where a type in scope hangs on what the cases teach, and
//! an item that fails without more of them is tried again with all. A copy may also fail where the shared branch does
//! not, as when its case rules out an arm of a `match` inside it. So the last try is with none.
//!
//! The same three tries decide how much code is copied before it becomes a join point: a little, much, or none.

use std::cell::Cell;

use super::learn::{KnownValue, indices};
use super::scrutinee::Split;
use crate::calculus::Level;
use crate::elaborate::context::Scope;
use crate::normalize::inspect::{self, Written};
use crate::normalize::{Evaluator, Val, Value};

/// How many nodes of the surface tree the copies of some code may have together, by an estimate that errs high.
#[derive(Clone, Copy, Default)]
pub enum Allowance {
    #[default]
    First = 128,
    /// To prove a goal that would otherwise be tested.
    ForProof = 4096,
    /// To accept an item at all. Its step budget still holds.
    ForAcceptance = 1 << 20,
}

/// How one item treats the wildcards of matches on indexed families, and other code that several branches reach.
#[derive(Default)]
pub struct DefaultArms {
    always_copy: Cell<bool>,
    allowance: Cell<Allowance>,
    never_copy: Cell<bool>,
    shared: Cell<bool>,
    copied: Cell<bool>,
    joined: Cell<bool>,
}

impl DefaultArms {
    pub fn always_copy(&self, allowance: Allowance) {
        self.allowance.set(allowance);
        self.always_copy.set(true);
    }

    /// Whether copying always would have made a difference.
    pub fn were_shared(&self) -> bool {
        self.shared.get() || self.joined.get()
    }

    /// Whether copying always might have done without a join point.
    pub fn were_joined(&self) -> bool {
        self.joined.get()
    }

    /// The largest size that copies can have. Nobody needs to count past it.
    pub fn allowance(&self) -> usize {
        self.allowance.get() as usize
    }

    /// Whether to make copies of this size in all, rather than a join point.
    pub fn affords(&self, size: usize) -> bool {
        let copies = !self.never_copy.get() && size <= self.allowance();
        if copies { &self.copied } else { &self.joined }.set(true);
        copies
    }

    pub fn never_copy(&self) {
        self.never_copy.set(true);
    }

    /// Whether copying never would have made a difference.
    pub fn were_copied(&self) -> bool {
        self.copied.get()
    }

    /// Whether each of `others` unnamed cases gets a copy. `types` are the goal and those of the other columns.
    pub(super) fn are_copied<'a>(
        &self,
        n: &Evaluator<'a>,
        scope: &Scope<'a>,
        split: &Split<'a>,
        others: usize,
        types: &[Val<'a>],
    ) -> bool {
        let copies = !split.imprecision.any && !self.never_copy.get() && self.may_help(n, scope, split, others, types);
        self.copied.set(self.copied.get() || (copies && others > 0));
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
        if !indices.is_empty() && (others <= 1 || self.always_copy.get()) {
            return true;
        }
        let mut learnt = Vec::from_iter(scrutinee);
        indices.iter().for_each(|index| add_variables(n, index, &mut learnt));
        let is_observed = is_mentioned(n, scope, scrutinee, types, &learnt);
        self.shared.set(self.shared.get() || (!is_observed && !indices.is_empty()));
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
