//! Elaborating one part of an item, with an arena and a step budget of its own.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};

use crate::calculus::{Global, Program};
use crate::elaborate::context::{Context, Scoped};
use crate::elaborate::describe::{Detail, Obligation};
use crate::elaborate::error::{Error, Fault, Result};
use crate::elaborate::finish::Zonker;
use crate::elaborate::guarantee::Guarantee;
use crate::elaborate::lookup::{Items, Lookup};
use crate::elaborate::patterns::{Allowance, DefaultArms};
use crate::elaborate::solve::{Denied, Leftovers, Solver};
use crate::elaborate::terms::Elaborator;
use crate::normalize::{Arena, Evaluator, Precision};
use crate::syntax::tree::Ident;

/// All that the work on an item depends on.
pub struct Task<'t> {
    pub program: &'t Program,
    pub items: &'t Items<'t>,
    pub module: usize,
    pub name: &'t Ident,
    pub precision: Precision,
    pub steps: u64,
    pub detail: Detail,
    pub denied: Denied,
}

/// The work under way.
pub struct Attempt<'e, 'a> {
    pub elaborator: Elaborator<'e, 'a>,
    pub zonker: Zonker<'a, 'a>,
}

/// What it gives if it succeeds.
pub struct Elaborated<T> {
    pub result: T,
    /// They go at the end of the program.
    pub abbreviations: Vec<Global>,
    pub obligations: Vec<Obligation>,
    pub leftovers: Leftovers,
}

impl<'a> Attempt<'_, 'a> {
    pub fn cx(&mut self) -> &mut Context<'a> {
        &mut self.elaborator.solver.cx
    }
}

impl<'a> Scoped<'a> for Attempt<'_, 'a> {
    fn context(&mut self) -> &mut Context<'a> {
        self.cx()
    }
}

impl Task<'_> {
    /// The checker asserts its invariants. One that breaks is an internal error at this item.
    pub fn run<T>(&self, job: impl Fn(&mut Attempt) -> Result<T>) -> Result<Elaborated<T>> {
        panic::catch_unwind(AssertUnwindSafe(|| self.attempts(&job))).unwrap_or_else(|panic| {
            Err(Fault::Internal { name: self.name.name.clone(), invariant: message(&*panic) }.at(self.name.span))
        })
    }

    fn attempts<T>(&self, job: &impl Fn(&mut Attempt) -> Result<T>) -> Result<Elaborated<T>> {
        let default_arms = DefaultArms::default();
        let is_limit = |error: &Error| matches!(error.fault, Fault::Limit { .. });
        let result = match self.attempt(&default_arms, job) {
            Err(first) if default_arms.were_shared() && !is_limit(&first) => {
                default_arms.always_copy(Allowance::ForAcceptance);
                self.attempt(&default_arms, job).map_err(|second| if is_limit(&second) { first } else { second })
            }
            // A copy knows more facts than a join point does.
            Ok(first)
                if default_arms.were_joined()
                    && first.leftovers.first.is_some()
                    && self.precision == Precision::Static =>
            {
                default_arms.always_copy(Allowance::ForProof);
                Ok(self
                    .attempt(&default_arms, job)
                    .ok()
                    .filter(|second| second.leftovers.first.is_none())
                    .unwrap_or(first))
            }
            result => result,
        };
        match result {
            Err(error) if default_arms.were_copied() && !is_limit(&error) => {
                default_arms.never_copy();
                self.attempt(&default_arms, job).or(Err(error))
            }
            result => result,
        }
    }

    fn attempt<T>(
        &self,
        default_arms: &DefaultArms,
        job: &impl Fn(&mut Attempt) -> Result<T>,
    ) -> Result<Elaborated<T>> {
        let Self { program, items, module, name, precision, steps, detail, denied } = *self;
        let arena = Arena::default();
        let n = Evaluator::new(program, &arena, steps, precision);
        let mut solver = Solver::new(&n, Guarantee::new(&n, precision), detail, denied);
        let elaborator = Elaborator::new(&mut solver, Lookup { n: &n, items, module }, default_arms);
        let mut attempt = Attempt { elaborator, zonker: Zonker::new(&n, precision) };
        let result = job(&mut attempt);
        if let Some(exhausted) = n.budget.exhausted() {
            return Err(Fault::Limit { name: name.name.clone(), exhausted, steps }.at(name.span));
        }
        let (result, abbreviations) = (result?, attempt.zonker.abbreviations);
        Ok(Elaborated {
            result,
            abbreviations,
            leftovers: solver.leftovers(),
            obligations: solver.into_obligations(name.span),
        })
    }
}

fn message(panic: &(dyn Any + Send)) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    text.unwrap_or("an invariant does not hold").into()
}
