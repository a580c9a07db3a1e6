//! Inference is monotone: a less precise program never gets a more precise solution, which could fail a comparison
//! that the original passed.
//!
//! | a metavariable for | meets a precise value | meets an imprecise value | the expected type says |
//! | --- | --- | --- | --- |
//! | a type | solved | solved, since literals and closures depend on it | a hint, taken at once if it is `?` |
//! | an index | solved | kept as a fallback until its call ends | a hint, taken only if it is precise |

use super::Guarantee;
use crate::calculus::MetaId;
use crate::normalize::{Outcome, Rigid, Val, Value, conversion, inspect};

/// What becomes of a value that a metavariable has met.
pub enum Candidate<'a> {
    /// It is the solution.
    Taken,
    /// This less precise type is the solution.
    Widened(Val<'a>),
    /// It is the solution only if nothing precise turns up before the call ends.
    Fallback,
}

impl<'a> Guarantee<'a> {
    /// Whether a metavariable stands for a type rather than an index. One of type `?` may.
    pub fn stands_for_type(self, id: MetaId) -> bool {
        let ty = self.n.metas.get(id).ty;
        inspect::is_kind(self.n, ty) || matches!(self.n.force(ty), Value::Unknown(..))
    }

    /// The table's first two columns. `in_call` tells that the metavariable's call is under way.
    pub fn candidate(self, id: MetaId, value: Val<'a>, hint: Option<Val<'a>>, in_call: bool) -> Candidate<'a> {
        match () {
            () if !self.gradual => Candidate::Taken,
            () if self.stands_for_type(id) => {
                hint.and_then(|hint| self.widen(value, hint)).map_or(Candidate::Taken, Candidate::Widened)
            }
            () if in_call && inspect::holds_unknown(self.n, value) => Candidate::Fallback,
            () => Candidate::Taken,
        }
    }

    /// Whether a hint is the solution before the arguments are looked at.
    pub fn takes_hint_at_once(self, id: MetaId, hint: Val<'a>) -> bool {
        inspect::is_gradual(self.n, hint)
            && matches!(self.n.force(hint), Value::Unknown(..))
            && self.stands_for_type(id)
    }

    /// How a metavariable relates to its hint. A `?` among the arguments may yet give a type another solution, at
    /// which the later hints have to hold.
    pub fn hint_agreement(self, id: MetaId) -> Outcome {
        if self.gradual && self.stands_for_type(id) { Outcome::Consistent } else { Outcome::Equal }
    }

    /// A type that is as imprecise as both `ty` and an imprecise hint, if `ty` is not that already.
    fn widen(self, ty: Val<'a>, hint: Val<'a>) -> Option<Val<'a>> {
        let n = self.n;
        let wider = (inspect::holds_unknown(n, hint)
            && conversion::compare(n, &mut Rigid, ty, hint).0 == Outcome::Consistent)
            .then(|| n.effects.catch_approximation(|| self.upper_bound(ty, hint)).0)?;
        (!conversion::same(n, wider, ty)).then_some(wider)
    }

    fn upper_bound(self, left: Val<'a>, right: Val<'a>) -> Val<'a> {
        let n = self.n;
        match (n.force(left), n.force(right)) {
            (Value::Unknown(..), _) => left,
            (Value::Data(id, a), Value::Data(_, b)) if n.budget.descend() => {
                let arguments: Vec<_> = a.iter().zip(*b).map(|(a, b)| self.upper_bound(a, b)).collect();
                n.arena.alloc(Value::Data(*id, n.arena.slice(arguments)))
            }
            (_, Value::Unknown(..)) => right,
            _ if inspect::holds_unknown(n, left) => left,
            _ => right,
        }
    }
}
