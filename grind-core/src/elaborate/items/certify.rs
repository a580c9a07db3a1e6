//! The kernel has the last word: an item stays proved only if the kernel accepts it.

use rustc_hash::FxHashMap;

use crate::calculus::{Declaration, FileId, GlobalKind, Item};
use crate::elaborate::Checked;
use crate::kernel::{self, Refusal};
use crate::normalize::DEFAULT_STEPS;
use crate::syntax::Diagnostic;
use crate::syntax::tree::Module;

/// How many of the kernel's steps a step of the budget buys. It also checks every inferred term, each time that it is
/// written out, so with fewer it could run out on an item that elaboration finishes.
const EXCHANGE_RATE: u64 = 4;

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
        Some(program.declaration(item)).filter(|it| it.proved).map(|it| steps(it).saturating_mul(EXCHANGE_RATE))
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
    let errors: Vec<_> = refusals.iter().filter(|it| !follows(it.0)).map(|it| it.1.clone()).collect();
    checked.errors.extend(errors);
    checked.errors.sort_by_key(|error| error.span);
    checked
}

fn report(Declaration { name, span, .. }: &Declaration, refusal: Refusal, steps: u64) -> Diagnostic {
    match refusal {
        Refusal::Steps => Diagnostic::new(*span, format!("checking `{name}` reached the limit of {steps} steps"))
            .help("raise the limit with `#![check_steps(N)]`"),
        Refusal::Depth => {
            Diagnostic::new(*span, format!("checking `{name}` reached the limit on the depth of recursion"))
        }
        _ => Diagnostic::new(*span, format!("internal error: the kernel refuses `{name}`"))
            .label(refusal.to_string())
            .note("type inference accepted this item, so one of the two has a bug; please report it"),
    }
}
