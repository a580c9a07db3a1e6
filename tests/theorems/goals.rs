//! Every property, on generated programs with subsets, goals and measures, as they lose more and more of their parts.

use grind_core::calculus::{Definition, FileId, Program, Term};
use grind_core::stack::on_large_stack;
use proptest::prelude::Rng;

use crate::generated::{ACCEPTED, accept, attempt, examine_doubtful, load, loosen_once, require_shares};
use crate::generator::{self, Feature, WithGoals};
use crate::oracle::{Rule, View};
use crate::product::{Machine, no_arguments};
use crate::report::{Report, Verdict, guard, require};
use crate::{metatheory, near_miss, settings};

/// How many parts of a program become `?`, one after the other.
const LOOSENINGS: usize = 3;

const PROVED: &str = "have a goal that is proved";
const PASSES: &str = "have a goal that is undecided and true";
const FAILS: &str = "have a goal that is undecided and false";
const REFUTED: &str = "have a goal that is refuted";

#[test]
fn generated_goals_are_proved_only_if_they_are_true() {
    let mut report = Report::default();
    for seed in settings::seeds(40, 20_000) {
        on_large_stack(|| test(&settings::sample(&generator::goals(), seed), seed, &mut report));
    }
    report.conclude("programs");
    if report.counted("programs") >= 40 {
        goals_bite(&report);
    }
}

fn test(program: &WithGoals, seed: u64, report: &mut Report) {
    report.count("programs");
    program.generated.features.iter().for_each(|feature| report.count(feature.words()));
    let (mut text, mut random) = (program.generated.text.clone(), settings::random(!seed));
    let mut is_accepted = false;
    let verdict = guard(|| match accept(&load(&text)) {
        Ok(checked) => {
            is_accepted = true;
            does_as_predicted(&checked, program.value, report)
        }
        Err(violation) if violation.property == ACCEPTED && program.value.is_none() => {
            report.count(REFUTED);
            Ok(())
        }
        Err(violation) => Err(violation),
    });
    if let Err(violation) = verdict {
        return report.record(&format!("seed {seed}:\n{text}"), &violation);
    } else if !is_accepted {
        return;
    }
    if let Some(near) = near_miss::of(&text, &mut random) {
        attempt(&near, seed, report, |text, _, random, report| examine_doubtful(text, "near misses", random, report));
    }
    for _ in 0..LOOSENINGS {
        let choose = |_: &_, places: &[_]| vec![places[random.next_u32() as usize % places.len()]];
        let Some(looser) = loosen_once(&text, choose, seed, report) else { return };
        text = looser;
    }
}

/// A program gives the value that the generator has computed, or fails where that has put a false goal.
fn does_as_predicted(program: &Program, value: Option<i64>, report: &mut Report) -> Verdict {
    let main = program.main.expect("it has a `main`");
    let outcome = Machine::load(program, &[main]).call(main, &no_arguments(program, main));
    let holds = |test: fn(&Term) -> bool| {
        let mut own = program.globals.iter().filter(|it| it.declaration.span.file != FileId::PRELUDE);
        own.any(|it| matches!(&it.definition, Definition::Body(body, _) if body.any(&mut |it, _| test(it))))
    };
    let is_test = |term: &Term| matches!(term, Term::Unknown { ty, .. } if matches!(**ty, Term::Equality { .. }));
    report.count_if(holds(|term| matches!(term, Term::Decided(_))), PROVED);
    report.count_if(holds(is_test), if value.is_some() { PASSES } else { FAILS });
    require(outcome.as_ref().ok() == value.map(View::leaf).as_ref(), "a goal fails exactly if it is false", || {
        format!("expected {value:?}, and found {outcome:?}")
    })
}

fn goals_bite(report: &Report) {
    use Feature::*;
    let features = [
        (Guard, 30.0),
        (PatternAsFact, 12.0),
        (Element, 15.0),
        (OmittedProof, 15.0),
        (IndicesByFacts, 10.0),
        (SubsetArgument, 20.0),
        (SubsetField, 8.0),
        (SubsetResult, 30.0),
        (SubsetInFunctionType, 10.0),
        (CastToSubset, 12.0),
        (Panic, 10.0),
        (Measure, 10.0),
    ];
    require_shares(report, features.map(|(feature, least)| (feature.words(), least)));
    require_shares(report, [(PROVED, 80.0), (PASSES, 15.0), (FAILS, 3.0), (REFUTED, 3.0), ("are static", 20.0)]);
    require_shares(report, [(metatheory::CONFIRMED, 100.0)]);
    if report.counted("programs") >= 2_000 {
        // The laws meet subsets.
        for rule in Rule::ALL.iter().filter(|rule| rule.is_for_goals() && **rule != Rule::MeetSubset) {
            assert!(report.counted(&format!("rule {rule:?}")) > 0, "no program uses {rule:?}");
        }
    }
}
