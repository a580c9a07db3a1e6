//! The kernel has the last word: an item stays proved only if the kernel accepts it.

use rustc_hash::FxHashMap;

use crate::calculus::{Declaration, FileId, GlobalKind, Item};
use crate::elaborate::Checked;
use crate::elaborate::error::{Error, Fault};
use crate::kernel::{self, Refusal};
use crate::normalize::{DEFAULT_STEPS, Exhausted};
use crate::syntax::Diagnostic;
use crate::syntax::tree::Module;

/// How many of the kernel's steps a step of the budget buys. It also checks every inferred term, each time that it is
/// written out, so with fewer it could run out on an item that elaboration finishes.
const EXCHANGE_RATE: u64 = 4;

/// The steps that it gets besides, for work that costs elaboration none of the budget, such as proving termination.
const ALLOWANCE: u64 = 10_000_000;

/// Has the kernel judge what elaboration takes to be proved, and reports what it refuses.
pub fn certify(modules: &[Module], mut checked: Checked) -> Checked {
    let own: FxHashMap<_, _> = modules.iter().filter_map(|it| Some((it.file, it.check_steps?))).collect();
    let steps = |declaration: &Declaration| {
        let stated = own.get(&declaration.span.file).copied().or(modules.last()?.check_steps);
        stated.filter(|_| declaration.span.file != FileId::PRELUDE)
    };
    let steps = |declaration: &Declaration| steps(declaration).unwrap_or(DEFAULT_STEPS);
    let program = &mut checked.program;
    let verdicts = kernel::check(program, &|item| {
        Some(program.declaration(item))
            .filter(|it| it.proved)
            .map(|it| steps(it).saturating_mul(EXCHANGE_RATE).saturating_add(ALLOWANCE))
    });

    let mut refusals = Vec::new();
    let verdicts: FxHashMap<_, _> = verdicts.into_iter().collect();
    for item in program.items() {
        let (declaration, is_written) = match item {
            Item::Data(id) => (&mut program.data[id.0].declaration, true),
            Item::Global(id) => {
                let global = &mut program.globals[id.0];
                (&mut global.declaration, global.kind != GlobalKind::Abbreviation)
            }
        };
        let verdict = verdicts.get(&item).copied().unwrap_or(Err(Refusal::Unavailable));
        if let (true, Err(refusal)) = (declaration.proved, verdict) {
            declaration.proved = false;
            refusals.extend(is_written.then(|| (refusal, report(declaration, refusal, steps(declaration)))));
        }
    }

    // What is broken has an error already, and so may what it takes with it.
    let follows = |refusal| match refusal {
        Refusal::Unavailable => !checked.errors.is_empty() || refusals.iter().any(|it| it.0 != Refusal::Unavailable),
        Refusal::Unproved => !checked.errors.is_empty(),
        _ => false,
    };
    let errors: Vec<_> = refusals.iter().filter(|it| !follows(it.0)).filter_map(|it| it.1.clone()).collect();
    checked.errors.extend(errors);
    checked.errors.sort_by_key(|error| error.span);
    checked
}

fn report(declaration: &Declaration, refusal: Refusal, steps: u64) -> Option<Diagnostic> {
    let name = || declaration.name.clone();
    let limit = |exhausted| Fault::Limit { name: name(), exhausted, steps };
    let internal = |why| Fault::Internal { name: name(), invariant: format!("the kernel refuses it: {why}") };
    let fault = match refusal {
        Refusal::Steps => limit(Exhausted::Steps),
        Refusal::Depth => limit(Exhausted::Depth),
        Refusal::Unavailable => internal("it uses an item that is not proved before it"),
        Refusal::Unproved => internal("it leaves something to run time"),
        Refusal::Malformed => internal("a term is malformed"),
        Refusal::Mismatch => internal("a term has the wrong type"),
        Refusal::Unequal => internal("it equates terms that differ"),
        Refusal::Unjustified => internal("a branch assumes an equation that does not follow"),
        Refusal::Unfounded => internal("a proof by arithmetic does not hold"),
        Refusal::Uncovered => internal("a match leaves out a possible case"),
        Refusal::TooLarge => internal("a field is in a larger universe than its type"),
        Refusal::NotPositive => internal("it is not strictly positive"),
        Refusal::NotTerminating => internal("its recursion may not end"),
    };
    // The item is meant to be proved, so the help must not offer `?`.
    Error { denied: true, ..*fault.at(declaration.span) }.report()
}
