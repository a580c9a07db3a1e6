//! The kernel accepts the corpus, and is held against the oracle on mutants of it.

use grind_core::calculus::{DataId, FileId, GlobalKind, Item, Program, print};
use grind_core::elaborate::{self, Options};
use grind_core::kernel::Refusal;
use grind_core::stack::on_large_stack;
use proptest::prelude::Rng;

use super::mutation::Mutation;
use super::refusals;
use crate::generated::{accept, load};
use crate::generator::{self, Fragment};
use crate::metatheory::FUEL;
use crate::oracle::{Checker, Declarations, Fault, Mode};
use crate::report::{Report, Verdict, guard, require};
use crate::{corpus, settings};

const STEPS: u64 = 200_000;

/// `Ok(None)` if the oracle accepts a program, and its reason if it does not.
fn oracle(program: &Program) -> Result<Option<String>, ()> {
    match Checker::check_program(&Declarations::new(program, Mode::Exact), FUEL) {
        Ok(()) => Ok(None),
        Err(Fault::IllTyped(reason)) => Ok(Some(reason)),
        Err(Fault::Undecided(_)) => Err(()),
    }
}

fn judge(mutation: Mutation, mutant: &Program, report: &mut Report) -> Verdict {
    let refused = refusals(mutant, STEPS);
    let first = refused.iter().find(|it| it.1 != Refusal::Unavailable).or(refused.first()).copied();
    report.count("mutants");
    report.count(&format!("mutants by {mutation:?}"));
    report.count_if(first.is_some(), &format!("mutants by {mutation:?}, refused"));
    if mutation == Mutation::Nonsense {
        return require(first.is_some(), "the kernel refuses nonsense", String::new);
    }
    let class = match (first, oracle(mutant)) {
        (_, Err(())) => "the oracle gives no verdict",
        (None, Ok(None)) => "both accept",
        (Some(_), Ok(Some(_))) => "both refuse",
        (None, Ok(Some(reason))) => return require(false, "the kernel refuses what the oracle does", || reason),
        (Some((item, refusal)), Ok(None)) => match explain(mutation, mutant, item, refusal) {
            Some(class) => class,
            None => return require(false, "each disagreement has a class", || format!("{item:?}: {refusal:?}")),
        },
    };
    report.count(class);
    Ok(())
}

/// Why the oracle accepts a mutant that the kernel refuses.
fn explain(_mutation: Mutation, _mutant: &Program, item: Item, refusal: Refusal) -> Option<&'static str> {
    Some(match refusal {
        Refusal::Uncovered => "only the kernel checks coverage",
        Refusal::NotTerminating => "only the kernel checks termination",
        Refusal::NotPositive => "only the kernel checks positivity",
        Refusal::Unavailable => "only the kernel checks what a declaration may use",
        Refusal::Unjustified => "the oracle takes a transport's equations on trust",
        Refusal::Malformed if item == Item::Data(DataId::VEC) => "only the kernel asks that `Vec` fit its literals",
        _ => return None,
    })
}

/// Tries each kind of mutation `rounds` times on a program that the kernel and the oracle accept as a whole.
fn mutate(name: &str, program: &Program, seed: u64, rounds: usize, report: &mut Report) {
    if !refusals(program, STEPS).is_empty() || oracle(program) != Ok(None) {
        return;
    }
    report.count("programs that are mutated");
    let mut random = settings::random(seed);
    // The prelude is in every program, so it gets only a share of the mutants.
    let is_fair = |item: &Item| program.declaration(*item).span.file != FileId::PRELUDE || seed % 8 == 0;
    let is_named = |item: &Item| !matches!(item, Item::Global(id) if program[*id].kind == GlobalKind::Abbreviation);
    let items: Vec<_> = program.items().filter(is_fair).filter(is_named).collect();
    for mutation in (0..rounds).flat_map(|_| Mutation::ALL) {
        let start = random.next_u32() as usize % items.len().max(1);
        let mut candidates = items[start..].iter().chain(&items[..start]);
        let Some((item, mutant)) = candidates.find_map(|it| Some((*it, mutation.apply(program, *it, &mut random)?)))
        else {
            continue;
        };
        if let Err(violation) = guard(|| judge(mutation, &mutant, report)) {
            let shown = if mutation == Mutation::Nonsense { program } else { &mutant };
            let subject = format!(
                "{name}, {item:?}, by {mutation:?}:\n{}\nto\n{}",
                changes(program, shown),
                changes(shown, program)
            );
            report.record(&subject, &violation);
        }
    }
}

/// The declarations that print differently in `other`.
fn changes(program: &Program, other: &Program) -> String {
    let other = print::program(other);
    print::program(program).split("\n\n").filter(|it| !other.contains(it)).collect()
}

#[test]
fn the_kernel_accepts_what_is_proved_and_refuses_the_mutants_that_the_oracle_does() {
    let mut report = Report::default();
    let rounds = if settings::is_long() { 40 } else { 1 };
    for (seed, source) in (0..).zip(corpus::sources()) {
        on_large_stack(|| {
            let Some(loaded) = source.load() else { return };
            let checked = elaborate::check(&loaded.modules, Options::default());
            let refusal = checked.errors.iter().find(|error| error.message.contains("internal error"));
            assert!(refusal.is_none(), "{}: {refusal:?}", source.name());
            let program = checked.program;
            let proved = program.items().map(|it| program.declaration(it)).filter(|it| it.proved);
            proved.filter(|it| it.span.file != FileId::PRELUDE).for_each(|_| report.count("proved items"));
            if checked.errors.is_empty() && loaded.errors.is_empty() {
                mutate(&source.name(), &program, seed, rounds, &mut report);
            }
        });
    }
    for seed in settings::seeds(100, 20_000) {
        let text = settings::sample(&generator::programs(Fragment::Operators), seed).text;
        if !text.contains('?') {
            let mutate = |program| mutate(&format!("seed {seed}"), &program, seed, rounds.min(3), &mut report);
            on_large_stack(|| accept(&load(&text)).map(mutate).is_ok());
        }
    }
    report.conclude("mutants");
    assert!(report.counted("proved items") > 500 && report.share("both refuse", "mutants") > 40.0);
    for mutation in Mutation::ALL {
        assert!(report.counted(&format!("mutants by {mutation:?}, refused")) >= 5, "{mutation:?} has no bite");
    }
}
