//! The state that elaborating one item builds up: its context, metavariables, constraints and obligations.
//!
//! It knows types and terms of the calculus, and nothing of the surface syntax or of the program's names.

mod coerce;
mod constraint;
mod goal;
mod indices;
mod settle;

pub use coerce::Coercion;
use constraint::Constraint;
use goal::Goals;
pub use goal::{Denied, Leftovers};

use super::context::{Context, Scoped};
use super::describe::{Detail, Obligation, ObligationKind, Obligations, Printer};
use super::goals::Prover;
use super::guarantee::Guarantee;
use super::unify::{Inference, Unifier};
use crate::calculus::{MetaId, Span, Tm};
use crate::normalize::{DEFAULT_STEPS, Evaluator, Val};

/// A term and its type.
pub type Typed<'a> = (Tm, Val<'a>);

pub struct Solver<'a> {
    pub n: &'a Evaluator<'a>,
    pub guarantee: Guarantee<'a>,
    pub cx: Context<'a>,
    inference: Inference<'a>,
    postponed: Vec<Constraint<'a>>,
    goals: Goals<'a>,
    obligations: Obligations<'a>,
}

/// Where the metavariables and constraints of a call start.
#[derive(Clone, Copy)]
pub struct Mark {
    pub meta: MetaId,
    constraint: usize,
}

impl<'a> Scoped<'a> for Solver<'a> {
    fn context(&mut self) -> &mut Context<'a> {
        &mut self.cx
    }
}

impl<'a> Solver<'a> {
    pub fn new(n: &'a Evaluator<'a>, guarantee: Guarantee<'a>, detail: Detail, denied: Denied) -> Self {
        let (inference, postponed) = Default::default();
        Self {
            n,
            guarantee,
            cx: Context::new(n),
            inference,
            postponed,
            goals: Goals::new(denied),
            obligations: Obligations::new(detail),
        }
    }

    pub fn unifier(&mut self) -> Unifier<'_, 'a> {
        Unifier::new(self.n, self.guarantee, self.cx.scope(), &mut self.inference)
    }

    pub fn mark(&self) -> Mark {
        Mark { meta: self.n.metas.next_id(), constraint: self.postponed.len() }
    }

    pub fn show(&self, value: Val<'a>) -> String {
        Printer { n: self.n, scope: self.cx.scope() }.show(value)
    }

    /// Records something that is left to run time.
    pub fn oblige(&mut self, kind: ObligationKind, span: Span, goal: Val<'a>) {
        self.obligations.add(self.cx.scope(), kind, span, goal, None);
    }

    /// Notes the type of a variable, if it is asked about where it is written.
    pub fn mention(&mut self, span: Span, ty: Val<'a>) {
        if self.obligations.detail().is_within(span) {
            self.oblige(ObligationKind::Variable, span, ty);
        }
    }

    /// Runs `job` for its errors and solutions alone. Its terms never run, so they leave no obligations.
    pub fn dry_run<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> T {
        let (count, was_dry) = (self.obligations.count(), std::mem::replace(&mut self.goals.is_dry, true));
        let result = job(self);
        self.goals.is_dry = was_dry;
        self.obligations.truncate(count);
        result
    }

    pub fn into_obligations(mut self, item: Span) -> Vec<Obligation> {
        let n = self.n;
        self.obligations.add_facts(|scope, goal| n.assuming(scope.facts, || Prover { n, scope }.describe(goal)));
        if self.obligations.detail() == Detail::Full {
            self.obligations.mark_provable(|scope, goal| {
                let is_provable = || n.assuming(scope.facts, || Prover { n, scope }.prove(goal).is_some());
                n.budget.on_allowance(DEFAULT_STEPS / 64, is_provable) == Some(true)
            });
        }
        self.obligations.describe(self.n, item)
    }
}
