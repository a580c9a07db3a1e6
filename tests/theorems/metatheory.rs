//! The theorems about one accepted program: typing, safety, confluence, and the agreement of the evaluators.

use grind_core::calculus::{self, ConstructorId, Definition, GlobalId, Program, Span, Tm, print};
use grind_core::machine::ErrorKind;
use grind_core::normalize;
use proptest::prelude::Rng;
use proptest::test_runner::TestRng;

use crate::oracle::term::Term;
use crate::oracle::{Checker, Declarations, Detail, Evaluator, Fault, Mode, Outcome, Rule, Undecided, View};
use crate::product::{Machine, Run, no_arguments};
use crate::report::{Report, Verdict, Violation, require};

/// The steps that the oracle may take on one term.
pub const FUEL: usize = 50_000;

/// How many steps of a run, from the first, have their types checked.
const TYPED_STEPS: usize = 150;

/// How many steps are taken in random places before the rest is left to call-by-value.
const RANDOM_STEPS: usize = 40;

const MACHINE_AGREES: &str = "the machine agrees with the small steps";

const PROOFS_HOLD: &str = "what is proved is true";

pub const CONFIRMED: &str = "reach a proved claim that is true of precise values";

pub const PROBED: Detail = Detail::Probed(2);

/// `None` if the oracle cannot tell, which is counted.
pub fn decided<T>(outcome: Outcome<T>, property: &str, report: &mut Report) -> Option<T> {
    outcome.inspect_err(|reason| report.count(&format!("undecided: {property} ({reason:?})"))).ok()
}

fn typed(result: Result<(), Fault>, property: &str, report: &mut Report) -> Verdict {
    match result {
        Ok(()) => Ok(()),
        Err(Fault::IllTyped(reason)) => require(false, property, || reason),
        Err(Fault::Undecided(reason)) => {
            decided::<()>(Err(reason), property, report);
            Ok(())
        }
    }
}

/// Tests every theorem on a program.
pub fn examine(program: &Program, random: &mut TestRng, report: &mut Report) -> Verdict {
    let exact = Declarations::new(program, Mode::Exact);
    typed(Checker::check_program(&exact, FUEL), "elaboration preserves typing", report)?;
    static_code_has_no_casts(program, report)?;

    let Some(main) = program.main else { return Ok(()) };
    let call = call_of_main(program, main);
    let Some(term) = decided(exact.import(&call), "all", report) else { return Ok(()) };
    proofs_hold(&exact, &term, report)?;
    safety(&exact, &term, report)?;

    let run = Machine::load(program, &[main]).run(main, &no_arguments(program, main));
    if let Some(run) = &run {
        stopping_agrees_with_going_on(program, main, run)?;
        machine_agrees(&exact, &term, run, report)?;
        confluence(&exact, &term, random, report)?;
        let fails_cast = run.failure.as_ref().is_some_and(|it| it.kind() == ErrorKind::Cast);
        report.count_if(fails_cast, "fail a cast");
        require(!(fails_cast && program[main].declaration.proved), "static code fails no cast", || format!("{run:?}"))?;
    }
    approximation(program, &call, run.as_ref(), report)
}

pub fn call_of_main(program: &Program, main: GlobalId) -> Tm {
    let span = Span::default();
    let unit = calculus::Term::Construct { id: ConstructorId::UNIT, parameters: vec![], fields: vec![], span };
    calculus::Term::apply(calculus::Term::Global(main).into(), vec![Tm::new(unit); program[main].arity], span)
}

fn proofs_hold(declarations: &Declarations, term: &Term, report: &mut Report) -> Verdict {
    let claims = Evaluator::new(declarations, FUEL).test_claims(term);
    let Some(claims) = decided(claims, PROOFS_HOLD, report) else { return Ok(()) };
    report.count_if(claims.confirmed > 0, CONFIRMED);
    report.count_if(claims.excused > 0, "reach a false claim whose proof assumed precise values");
    require(claims.refuted.is_none(), PROOFS_HOLD, || format!("{:?}", claims.refuted))
}

/// Whether the run of `main` gets past a false claim, whose proof assumed precise values.
pub fn passes_a_false_claim(program: &Program, main: GlobalId) -> bool {
    let exact = Declarations::new(program, Mode::Exact);
    let term = exact.import(&call_of_main(program, main));
    term.and_then(|term| Evaluator::new(&exact, FUEL).test_claims(&term)).is_ok_and(|claims| claims.excused > 0)
}

fn static_code_has_no_casts(program: &Program, report: &mut Report) -> Verdict {
    use calculus::Term::{Cast, Error, Meet, Unknown};
    let mut holds_cast = false;
    for global in &program.globals {
        let Definition::Body(body, _) = &global.definition else { continue };
        let has = |test: fn(&calculus::Term) -> bool| [body, &global.ty].iter().any(|it| it.any(&mut |it, _| test(it)));
        holds_cast |= has(|term| matches!(term, Cast { .. }));
        let is_checked = global.declaration.proved && global.kind != calculus::GlobalKind::Abbreviation;
        let is_gradual =
            is_checked && has(|term| matches!(term, Cast { .. } | Unknown { .. } | Meet { .. } | Error { .. }));
        require(!is_gradual, "static code has no casts", || print::explicit(program, &[], body))?;
    }
    report.count_if(holds_cast, "hold a cast");
    Ok(())
}

/// Progress and preservation.
fn safety(declarations: &Declarations, start: &Term, report: &mut Report) -> Verdict {
    let (mut evaluator, mut checker) = (Evaluator::new(declarations, FUEL), Checker::for_running(declarations, FUEL));
    let mut term = start.clone();
    evaluator.watch_claims();
    let Ok(ty) = checker.infer(start) else { return Ok(()) };
    for _ in 0..TYPED_STEPS {
        let Some(next) = decided(evaluator.step(&term), "progress", report) else { break };
        let Some(next) = next else { return require(term.is_value, "progress", || format!("stuck: {term:?}")) };
        checker.tests_predicates = !evaluator.doubts_facts();
        match checker.check(&next, &ty) {
            Ok(()) | Err(Fault::Undecided(Undecided::StuckScrutinee)) => term = next,
            fault => return typed(fault, "preservation", report),
        }
    }
    Ok(())
}

fn stopping_agrees_with_going_on(program: &Program, main: GlobalId, run: &Run) -> Verdict {
    // A constant is computed once, so the second run needs a machine of its own.
    let stopped = Machine::load(program, &[main]).call(main, &no_arguments(program, main));
    let agrees = match (&stopped, &run.failure) {
        (Ok(value), None) => *value == run.value,
        (Err(first), Some(failure)) => first.kind() == failure.kind() && first.location() == failure.location(),
        _ => false,
    };
    require(agrees, "a run stops at the first failure of one that goes on", || format!("{stopped:?}\n{run:?}"))
}

pub fn machine_agrees(declarations: &Declarations, term: &Term, run: &Run, report: &mut Report) -> Verdict {
    let mut evaluator = Evaluator::new(declarations, FUEL);
    let Some(value) = decided(evaluator.view(term, Detail::Printed), MACHINE_AGREES, report) else { return Ok(()) };
    count_rules(&evaluator, report);
    let agrees = value == run.value && evaluator.failure.is_some() == run.failure.is_some();
    if !agrees && evaluator.failed_in_annotation && (evaluator.failure.is_none() || run.failure.is_some()) {
        report.count("undecided: a check fails in an annotation, which an evaluator may skip");
        return Ok(());
    }
    if !agrees
        && run.failure.is_some()
        && Evaluator::new(declarations, FUEL).meets_failing_function_type(term) == Ok(true)
    {
        report.count("undecided: a part of a function type fails, which an evaluator may skip");
        return Ok(());
    }
    if !agrees && evaluator.failure.is_none() && stops_in_a_predicate(declarations.program, run) {
        report.count("undecided: a predicate's arithmetic fails, which an evaluator may skip");
        return Ok(());
    }
    require(agrees, MACHINE_AGREES, || {
        let failure = run.failure.as_ref().map(ToString::to_string);
        format!(
            "small steps: {value:?}, failing {:?}\nmachine: {:?}, failing {failure:?}",
            evaluator.failure, run.value
        )
    })
}

/// The machine's cast of a function tests the predicates of both its types, also one that the calculus only forgets.
fn stops_in_a_predicate(program: &Program, run: &Run) -> bool {
    let failure = run.failure.as_ref().filter(|failure| failure.kind() == ErrorKind::Arithmetic);
    let Some(place) = failure.and_then(|failure| Some(failure.location()?.span)) else { return false };
    let is_there = &mut |term: &calculus::Term, _| matches!(term, calculus::Term::Binary { span, .. } if [span.file.0, span.start, span.end] == place);
    let holds_it = &mut |term: &calculus::Term, _| matches!(term, calculus::Term::Subset(_, it) if it.any(is_there));
    program.globals.iter().any(|global| {
        global.ty.any(holds_it) || matches!(&global.definition, Definition::Body(body, _) if body.any(holds_it))
    })
}

fn count_rules(evaluator: &Evaluator, report: &mut Report) {
    Rule::ALL.iter().filter(|rule| evaluator.has_used(**rule)).for_each(|rule| report.count(&format!("rule {rule:?}")));
}

fn confluence(declarations: &Declarations, start: &Term, random: &mut TestRng, report: &mut Report) -> Verdict {
    let mut both = || {
        let mut evaluator = Evaluator::new(declarations, FUEL);
        let expected = evaluator.view(start, PROBED)?;
        let mut term = start.clone();
        for _ in 0..RANDOM_STEPS {
            let next = evaluator.step_anywhere(&term, &mut |count| random.next_u32() as usize % count)?;
            term = next.unwrap_or(term);
        }
        Ok((expected, evaluator.view(&term, PROBED)?))
    };
    let Some((expected, found)) = decided(both(), "confluence", report) else { return Ok(()) };
    require(expected == found, "confluence", || format!("call-by-value: {expected:?}\nrandom order: {found:?}"))
}

/// The views of a closed term's normal form, as printed and probed, once it is found to agree with the small steps.
pub fn normal_view(program: &Program, term: &Tm, report: &mut Report) -> Result<Option<[View; 2]>, Violation> {
    let property = "the normalizer agrees with the approximate small steps";
    let declarations = Declarations::new(program, Mode::Approximate);
    let mut evaluator = Evaluator::new(&declarations, FUEL);
    let mut views = |term: &Tm| {
        let term = declarations.import(term)?;
        Ok([evaluator.view(&term, Detail::Printed)?, evaluator.view(&term, PROBED)?])
    };
    let (expected, normal) = (views(term), normalize::normal_form(program, term));
    // Only what is too long for the oracle may use up checking's budget.
    let Some(expected) = decided(expected, property, report) else { return Ok(None) };
    let ends = |_| Violation { property: "approximate normalization ends".into(), details: format!("{expected:?}") };
    let Some([printed, probed]) = decided(views(&normal.map_err(ends)?), property, report) else { return Ok(None) };
    count_rules(&evaluator, report);
    // Under a binder `x + ?` is `?`, so a function's normal form may give less than the function.
    let agrees = printed == expected[0] && expected[1].is_below(&probed);
    require(agrees, property, || format!("small steps: {:?}\nnormalizer: {probed:?}", expected[1]))?;
    Ok(Some([printed, probed]))
}

fn approximation(program: &Program, call: &Tm, run: Option<&Run>, report: &mut Report) -> Verdict {
    let (Some([printed, _]), Some(run)) = (normal_view(program, call, report)?, run) else { return Ok(()) };
    report.count_if(printed != run.value, "are approximated");
    let details = || format!("exact: {:?}\napproximate: {printed:?}", run.value);
    require(run.value.is_below(&printed), "the approximate result is no more precise than the exact one", details)?;
    let is_static = program.main.is_some_and(|main| program[main].declaration.proved) && run.failure.is_none();
    require(!is_static || printed == run.value, "static code is not approximated", details)
}
