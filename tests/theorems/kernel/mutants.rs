//! The kernel accepts the corpus, and is held against the oracle on mutants of it.

use grind_core::calculus::{
    DataId, FileId, GlobalKind, Item, Operands, Program, Span, Term, Tm, Transport, UnaryOp, Universe, print,
};
use grind_core::elaborate::{self, Options};
use grind_core::kernel::Refusal;
use grind_core::stack::on_large_stack;
use proptest::prelude::Rng;

use super::mutation::Mutation;
use super::{refusals, terms};
use crate::generated::{accept, load};
use crate::generator::{self, Fragment};
use crate::metatheory::FUEL;
use crate::oracle::{Checker, Declarations, Fault, Mode};
use crate::report::{Report, Verdict, guard, require};
use crate::{corpus, settings};

const STEPS: u64 = 200_000;

// The classes of mutants that only the oracle refuses. They are well typed, by conversions that it lacks.
const STUCK_CALL: &str = "a transport's type is spelt otherwise, and the oracle leaves a call in it stuck";
const EQUAL_BY_CASES: &str = "two calls of the changed function are equal case by case, which the oracle does not try";
const UNREAD_WHERE: &str = "a transport's variable has the type of its side, so the kernel reads no `where` on it";

/// `Ok(None)` if the oracle accepts a program, and its reason if it does not.
fn oracle(program: &Program) -> Result<Option<String>, ()> {
    match Checker::check_program(&Declarations::new(program, Mode::Exact), FUEL) {
        Ok(()) => Ok(None),
        Err(Fault::IllTyped(reason)) => Ok(Some(reason)),
        Err(Fault::Undecided(_)) => Err(()),
    }
}

fn judge(mutation: Mutation, item: Item, original: &Program, mutant: &Program, report: &mut Report) -> Verdict {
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
        // The oracle reduces a transport only once it sees that the sides are equal, which in a type it may not.
        (None, Ok(Some(reason))) if reason.contains("Apply[global") && differ_only_in_transports(original, mutant) => {
            STUCK_CALL
        }
        (None, Ok(Some(_))) if oracle(&with_plain_equations(mutant)) == Ok(None) => UNREAD_WHERE,
        (None, Ok(Some(reason))) if compares_calls_of(item, original, &reason) => EQUAL_BY_CASES,
        (None, Ok(Some(reason))) => return require(false, "the kernel refuses what the oracle does", || reason),
        (Some((item, refusal)), Ok(None)) => match explain(mutation, original, mutant, item, refusal) {
            Some(class) => class,
            None => return require(false, "each disagreement has a class", || format!("{item:?}: {refusal:?}")),
        },
    };
    report.count(class);
    Ok(())
}

/// Whether the oracle objects, in another declaration, to two types that both hold a stuck call of `item`.
fn compares_calls_of(item: Item, program: &Program, reason: &str) -> bool {
    let Item::Global(id) = item else { return false };
    let mut types = reason.lines().skip(1).filter(|line| line.contains(&format!("Apply[global{},", id.0)));
    !reason.starts_with(&format!("in `{}`", program[id].declaration.name)) && types.nth(1).is_some()
}

/// Why the oracle accepts a mutant that the kernel refuses at `item`.
fn explain(by: Mutation, original: &Program, mutant: &Program, item: Item, refusal: Refusal) -> Option<&'static str> {
    let has =
        |test: &dyn Fn(&Term) -> bool| terms(&mut mutant.clone(), item).iter().any(|it| it.any(&mut |it, _| test(it)));
    let is_parameter = |term: &Term| matches!(term, Term::Universe(Universe::Parameter(_)));
    let is_polymorphic =
        |term: &Term| matches!(term, Term::Global(id) if original[*id].ty.any(&mut |it, _| is_parameter(it)));
    let lacks_operator =
        |term: &Term| matches!(term, Term::Binary { op, operands: Operands::Known(of), .. } if !op.accepts(*of));
    // A call that does not descend by its measure is ill typed. Without the measures, the item must then be well typed.
    if refusal == Refusal::Mismatch && matches!(item, Item::Global(id) if !mutant[id].measure.is_empty()) {
        let mut unmeasured = mutant.clone();
        unmeasured.globals.iter_mut().for_each(|global| global.measure.clear());
        return (!refusals(&unmeasured, STEPS).contains(&(item, refusal))).then_some("only the kernel checks measures");
    }
    Some(match refusal {
        Refusal::Uncovered => "only the kernel checks coverage",
        Refusal::NotTerminating => "only the kernel checks termination",
        Refusal::NotPositive => "only the kernel checks positivity",
        Refusal::Unavailable => "only the kernel checks what a declaration may use",
        Refusal::Unfounded => "only the kernel checks a proof by arithmetic",
        Refusal::Unjustified => "the oracle takes a transport's equations on trust",
        Refusal::Malformed if item == Item::Data(DataId::VEC) => "only the kernel asks that `Vec` fit its literals",
        Refusal::Malformed if has(&|term| matches!(term, Term::Unary { op: UnaryOp::Chars, .. })) => {
            "only the kernel asks that `List` fit `chars`"
        }
        _ if has(&lacks_operator) => "only the kernel asks that a type have its operator",
        _ if by == Mutation::Level && (has(&is_parameter) || has(&is_polymorphic)) => {
            "the oracle reads a level parameter as any level"
        }
        _ if differ_only_in_transports(original, mutant) => "the oracle does not ask that a transport's types be types",
        _ if oracle_skips_a_branch(mutant, item) => "the oracle skips a branch that is never taken",
        _ => return None,
    })
}

/// A program with `change` made to each part of its terms, from the inside out.
fn changed(program: &Program, change: &mut dyn FnMut(Item, &mut Term)) -> Program {
    fn inside_out(term: &Tm, change: &mut dyn FnMut(&mut Term)) -> Tm {
        let mut term = (*term.map_children(&mut |part, _| inside_out(part, change))).clone();
        change(&mut term);
        term.into()
    }
    let mut program = program.clone();
    for item in program.items() {
        terms(&mut program, item).into_iter().for_each(|it| *it = inside_out(it, &mut |term| change(item, term)));
    }
    program
}

/// Whether two programs are the same but for the types that their transports state.
/// A program without the `where`s that are written on the variables of transports.
fn with_plain_equations(program: &Program) -> Program {
    changed(program, &mut |_, term| {
        let Term::Transport(transport) = term else { return };
        for ty in transport.equations.iter_mut().map(|equation| &mut equation.binder.ty) {
            while let Term::Subset(base, _) = &**ty {
                *ty = base.ty.clone();
            }
        }
    })
}

fn differ_only_in_transports(left: &Program, right: &Program) -> bool {
    let mut blank = |_, term: &mut Term| {
        let Term::Transport(Transport { equations, values, result, .. }) = term else { return };
        let binders = equations.iter_mut().map(|it| &mut it.binder).chain(values.iter_mut().map(|it| &mut it.0));
        binders.map(|it| &mut it.ty).chain([result]).for_each(|ty| *ty = Term::nat(0));
    };
    format!("{:?}", changed(left, &mut blank)) == format!("{:?}", changed(right, &mut blank))
}

/// Whether the oracle would still accept the program with a call of a number for some branch of `item`.
fn oracle_skips_a_branch(program: &Program, item: Item) -> bool {
    let spoil = |chosen: usize| {
        let mut number = 0;
        let spoilt = changed(program, &mut |owner, term| {
            let (true, Term::Match(case)) = (owner == item, term) else { return };
            for body in case.branches.iter_mut().map(|it| &mut it.body).chain(&mut case.default) {
                if number == chosen {
                    *body = Term::apply(Term::nat(0), vec![Term::nat(0)], Span::default());
                }
                number += 1;
            }
        });
        (chosen < number).then_some(spoilt)
    };
    (0..).map_while(spoil).any(|spoilt| oracle(&spoilt) == Ok(None))
}

/// Tries each kind of mutation `rounds` times on a program that the kernel and the oracle accept as a whole.
fn mutate(name: &str, program: &Program, seed: u64, rounds: usize, report: &mut Report) {
    if !refusals(program, STEPS).is_empty() || oracle(program) != Ok(None) {
        return;
    }
    report.count("programs that are mutated");
    // The kernel reads no sharpening, and a mutant's would be out of date.
    let program = &changed(program, &mut |_, term| {
        if let Term::Apply(call) = term {
            call.sharpening = None;
        }
    });
    let mut random = settings::random(seed);
    // The prelude is in every program, so it gets only a share of the mutants.
    let is_fair = |item: &Item| program.declaration(*item).span.file != FileId::PRELUDE || seed.is_multiple_of(8);
    let is_named = |item: &Item| !matches!(item, Item::Global(id) if program[*id].kind == GlobalKind::Abbreviation);
    let items: Vec<_> = program.items().filter(is_fair).filter(is_named).collect();
    for mutation in (0..rounds).flat_map(|_| Mutation::ALL) {
        let start = random.next_u32() as usize % items.len().max(1);
        let mut candidates = items[start..].iter().chain(&items[..start]);
        let Some((item, mutant)) = candidates.find_map(|it| Some((*it, mutation.apply(program, *it, &mut random)?)))
        else {
            continue;
        };
        if let Err(violation) = guard(|| judge(mutation, item, program, &mutant, report)) {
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
    for seed in settings::seeds(100, 5_000) {
        let text = settings::sample(&generator::programs(Fragment::Operators), seed).text;
        if !text.contains('?') {
            let mutate = |program| mutate(&format!("seed {seed}"), &program, seed, rounds.min(3), &mut report);
            on_large_stack(|| accept(&load(&text)).map(mutate).is_ok());
        }
    }
    report.conclude("mutants");
    assert!(report.counted("proved items") > 500 && report.share("both refuse", "mutants") > 40.0);
    assert!([STUCK_CALL, EQUAL_BY_CASES, UNREAD_WHERE].map(|it| report.share(it, "mutants")).iter().sum::<f64>() < 0.1);
    for mutation in Mutation::ALL {
        assert!(report.counted(&format!("mutants by {mutation:?}, refused")) >= 5, "{mutation:?} has no bite");
    }
}
