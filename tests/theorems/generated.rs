//! Every property, on generated programs.

use std::path::Path;

use grind_core::calculus::{Program, Term, print};
use grind_core::stack::on_large_stack;
use grind_core::syntax::{Loaded, load_text};
use proptest::prelude::Rng;
use proptest::test_runner::TestRng;

use crate::generator::{self, Fragment};
use crate::gradual::Original;
use crate::oracle::Rule;
use crate::report::{Report, Verdict, Violation, guard, require};
use crate::{edit, metatheory, product, settings, shrink, surface};

/// How many violations of one property are shrunk.
const SHRUNK: usize = 3;

pub const ACCEPTED: &str = "a well-typed program is accepted";

pub fn accept(loaded: &Loaded) -> Result<Program, Violation> {
    let checked = loaded.errors.first().map_or_else(|| product::check(&loaded.modules), |it| Err(it.clone().into()));
    checked.map_err(|error| {
        let place = loaded.sources.locate(error.span);
        let details = format!("{}:{}: {}: {} {:?}", place.line, place.column, error.message, error.label, error.notes);
        Violation { property: ACCEPTED.into(), details }
    })
}

pub fn load(text: &str) -> Loaded {
    load_text("generated.grind", text, Path::new(""))
}

/// Tests a program, and `loosenings` of its loosenings, or all of them.
fn examine(text: &str, loosenings: Option<usize>, random: &mut TestRng, report: &mut Report) -> Verdict {
    guard(|| {
        surface::assert_round_trip(text);
        let mut loaded = load(text);
        let program = accept(&loaded)?;
        metatheory::examine(&program, random, report)?;
        if !text.contains('?') && !text.contains("filter") {
            report.count("are static");
            is_proved_and_prints(text, &program)?;
        }
        let mut places = edit::loosenable(loaded.modules.last_mut().expect("there is a root"));
        if let Some(count) = loosenings {
            places = (0..count).map(|_| places[random.next_u32() as usize % places.len()]).collect();
        }
        let original = Original::new(&loaded, &program);
        places.into_iter().try_for_each(|place| original.loosen(place, report, |_, _| Ok(())))
    })
}

/// The type of `main`, as an error message would print it, parses and means the same.
fn is_proved_and_prints(text: &str, program: &Program) -> Verdict {
    let Some(main) = program.main.map(|main| &program[main]) else { return Ok(()) };
    require(main.declaration.proved, "static code is proved", String::new)?;
    let Term::Pi(_, result) = &*main.ty else { return Ok(()) };
    let printed = print::surface(program, &["_".into()], result);
    // Long types are cut short, and a function on one side of an equation loses the type of its parameter.
    if printed.contains('…') || printed.contains("(|") {
        return Ok(());
    }
    let again = accept(&load(&format!("{text}\nfn again() -> {printed} {{ main() }}")));
    require(again.is_ok(), "a printed type parses to the same type", || format!("{printed}\n{:?}", again.err()))
}

#[test]
fn generated_programs_have_every_property() {
    let mut report = Report::default();
    for seed in settings::seeds(250, 100_000) {
        let fragment =
            [Fragment::Functions, Fragment::Families, Fragment::Everything][seed.min(seed % 8).min(2) as usize];
        let text = settings::sample(&generator::programs(fragment), seed);
        report.count("programs");
        on_large_stack(|| {
            let Err(found) = examine(&text, Some(1), &mut settings::random(seed), &mut report) else { return };
            let is_new = report.counted(&format!("violations: {}", found.property)) < SHRUNK;
            let (text, found) =
                if is_new && found.property != ACCEPTED { smallest(text, found, seed) } else { (text, found) };
            report.record(&format!("seed {seed}:\n{text}"), &found);
        });
    }
    report.conclude("programs");
    if report.counted("programs") >= 250 {
        properties_bite(&report);
    }
}

fn smallest(text: String, found: Violation, seed: u64) -> (String, Violation) {
    let loosenings = if found.details.starts_with("with `?`") { None } else { Some(0) };
    let test = |text: &str| {
        let text = text.to_owned();
        on_large_stack(move || examine(&text, loosenings, &mut settings::random(seed), &mut Report::default()).err())
    };
    let small = shrink::shrink(&text, |text| test(text).is_some_and(|it| it.property == found.property));
    test(&small).map_or((text, found), |violation| (small, violation))
}

/// The programs are worth testing on: they use nearly every rule, and enough of them are of each kind.
fn properties_bite(report: &Report) {
    for (kind, least) in [("hold a cast", 50.0), ("fail a cast", 5.0), ("are approximated", 3.0), ("are static", 10.0)]
    {
        assert!(report.share(kind, "programs") >= least, "too few programs {kind}");
    }
    if report.counted("programs") >= 50_000 {
        // The laws use the first four. J℧ needs a run that goes on into a branch with refuted evidence.
        let rare = [Rule::CastErrorType, Rule::MeetPi, Rule::MeetEq, Rule::MeetRefl, Rule::JError];
        for rule in Rule::ALL.iter().filter(|rule| !rare.contains(rule)) {
            assert!(report.counted(&format!("rule {rule:?}")) > 0, "no program uses {rule:?}");
        }
    }
}
