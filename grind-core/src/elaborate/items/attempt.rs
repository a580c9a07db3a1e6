//! Elaborating one part of an item, with an arena and a step budget of its own.

use std::any::Any;
use std::mem;
use std::panic::{self, AssertUnwindSafe};

use crate::calculus::{Global, Program};
use crate::elaborate::context::{Context, Scoped};
use crate::elaborate::describe::{Detail, Obligation};
use crate::elaborate::error::{Error, Fault, Result};
use crate::elaborate::finish::Zonker;
use crate::elaborate::guarantee::Guarantee;
use crate::elaborate::lookup::{Items, Lookup};
use crate::elaborate::patterns::{Allowance, Copying, Probe};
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

    /// Shares much at first, and copies more only where that leaves an error or a goal.
    fn attempts<T>(&self, job: &impl Fn(&mut Attempt) -> Result<T>) -> Result<Elaborated<T>> {
        let copying = Copying::default();
        let again = |allowance, joins_late| {
            copying.allowance.set(allowance);
            copying.joins_late.set(joins_late);
            self.attempt(&copying, job)
        };
        let retry =
            |first, allowance| again(allowance, true).map_err(|second| if is_limit(&second) { first } else { second });
        let result = match self.attempt(&copying, job) {
            Err(error) if copying.has_joined_rest.get() && !is_limit(&error) => retry(error, Allowance::First),
            result => result,
        };
        let result = match result {
            Err(error) if copying.has_shared() && !is_limit(&error) => match self.confirm(&copying, job, &error) {
                Some(found) => Err(if is_limit(&found) { error } else { found }),
                None => match copying.has_joined.get().then(|| again(Allowance::ForProof, true)) {
                    Some(Ok(second)) if second.leftovers.first.is_none() => Ok(second),
                    _ => retry(error, Allowance::ForAcceptance),
                },
            },
            Ok(first)
                if copying.has_joined.get()
                    && first.leftovers.first.is_some()
                    && self.precision == Precision::Static =>
            {
                let others = [(Allowance::ForProof, false), (Allowance::First, true), (Allowance::ForProof, true)];
                let others = others.into_iter().filter(|(_, joins_late)| !joins_late || copying.has_joined_rest.get());
                let mut accepted = others.filter_map(|(allowance, joins_late)| again(allowance, joins_late).ok());
                Ok(accepted.find(|it| it.leftovers.first.is_none()).unwrap_or(first))
            }
            result => result,
        };
        match result {
            Err(error) if copying.has_copied.get() && !is_limit(&error) => {
                copying.never.set(true);
                again(Allowance::First, false).or(Err(error))
            }
            result => result,
        }
    }

    /// An error that copies would not mend, if a probe finds one: it arises in a copy too, or that reaches a limit.
    fn confirm<T>(
        &self,
        copying: &Copying,
        job: &impl Fn(&mut Attempt) -> Result<T>,
        error: &Error,
    ) -> Option<Box<Error>> {
        let identity = |error: &Error| (error.span, mem::discriminant(&error.fault));
        copying.allowance.set(Allowance::ForAcceptance);
        copying.joins_late.set(true);
        let confirmed = [false, true].into_iter().filter(|_| copying.has_joined.get()).find_map(|takes_last| {
            let probe = |error: &Error| {
                copying.probe.set(Some(Probe { error: error.span, takes_last }));
                self.attempt(copying, job).err()
            };
            // Another error may come from what the probe has skipped, so it gets a probe of its own.
            match probe(error)? {
                found if is_limit(&found) || identity(&found) == identity(error) => Some(found),
                other => probe(&other).filter(|it| identity(it) == identity(&other)),
            }
        });
        copying.probe.set(None);
        confirmed
    }

    fn attempt<T>(&self, copying: &Copying, job: &impl Fn(&mut Attempt) -> Result<T>) -> Result<Elaborated<T>> {
        let Self { program, items, module, name, precision, steps, detail, denied } = *self;
        let arena = Arena::default();
        let n = Evaluator::new(program, &arena, steps, precision);
        let mut solver = Solver::new(&n, Guarantee::new(&n, precision), detail, denied);
        let elaborator = Elaborator::new(&mut solver, Lookup { n: &n, items, module }, copying);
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

fn is_limit(error: &Error) -> bool {
    matches!(error.fault, Fault::Limit { .. })
}

fn message(panic: &(dyn Any + Send)) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    text.unwrap_or("an invariant does not hold").into()
}
