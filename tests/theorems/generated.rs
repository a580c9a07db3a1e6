//! Every property, on generated programs.

use std::path::Path;

use grind_core::calculus::{Program, Span, Term, print};
use grind_core::stack::on_large_stack;
use grind_core::syntax::tree::Module;
use grind_core::syntax::{Loaded, load_text};
use proptest::prelude::Rng;
use proptest::test_runner::TestRng;

use crate::generator::{self, Feature, Fragment, Generated};
use crate::gradual::Original;
use crate::oracle::Rule;
use crate::report::{Report, Verdict, Violation, guard, require};
use crate::surface::Parentheses;
use crate::{edit, metatheory, near_miss, product, settings, shrink, surface};

/// How many violations of one property are shrunk.
const SHRUNK: usize = 3;

pub const ACCEPTED: &str = "a well-typed program is accepted";

const NO_INTERNAL_ERROR: &str = "no program gets an internal error";

const STATIC_NEAR_MISSES: &str = "near misses under `deny(unknown)`";

const GRADUAL_NEAR_MISSES: &str = "near misses with `?`";

pub fn accept(loaded: &Loaded) -> Result<Program, Violation> {
    let checked = loaded.errors.first().map_or_else(|| product::check(&loaded.modules), |it| Err(it.clone().into()));
    checked.map_err(|error| {
        let place = loaded.sources.locate(error.span);
        let details = format!("{}:{}: {}: {} {:?}", place.line, place.column, error.message, error.label, error.notes);
        Violation { property: if product::is_internal(&error) { NO_INTERNAL_ERROR } else { ACCEPTED }.into(), details }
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
        if is_static(text) {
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
    let again = accept(&load(&format!("{text}\nfn again() -> ({printed}) {{ main() }}")));
    require(again.is_ok(), "a printed type parses to the same type", || format!("{printed}\n{:?}", again.err()))
}

/// Tests a program that may be ill typed: it is rejected with an ordinary error, or it has every property.
pub fn examine_doubtful(text: &str, kind: &str, random: &mut TestRng, report: &mut Report) -> Verdict {
    guard(|| match accept(&load(text)) {
        Ok(program) => {
            report.count(&format!("{kind} that are accepted"));
            metatheory::examine(&program, random, &mut Report::default())
        }
        Err(violation) if violation.property == ACCEPTED => {
            report.count(&format!("{kind} that are rejected"));
            Ok(())
        }
        Err(violation) => Err(violation),
    })
}

fn is_static(text: &str) -> bool {
    !text.contains('?') && !text.contains("filter")
}

fn generate(seed: u64) -> Generated {
    let fragment = match seed % 8 {
        0 => Fragment::Functions,
        1 => Fragment::Families,
        2 | 3 => Fragment::Operators,
        _ => Fragment::Everything,
    };
    settings::sample(&generator::programs(fragment), seed)
}

#[test]
fn generated_programs_have_every_property() {
    let mut report = Report::default();
    for seed in settings::seeds(250, 100_000) {
        on_large_stack(|| test_with_near_misses(generate(seed), seed, &mut report));
    }
    report.conclude("programs");
    if report.counted("programs") >= 250 {
        properties_bite(&report);
    }
}

#[test]
fn generated_equations_are_rejected_or_hold() {
    let mut report = Report::default();
    for seed in settings::seeds(250, 100_000) {
        on_large_stack(|| drop(test(&settings::sample(&generator::equations(), seed), seed, &mut report)));
    }
    report.conclude("programs");
    if report.counted("programs") >= 250 {
        use Feature::*;
        let features = [
            (OmittedImplicit, 15.0),
            (MatchInType, 40.0),
            (IntBesideNat, 5.0),
            (WildcardOnFamily, 1.0),
            (LongChain, 4.0),
        ];
        require_shares(&report, features.map(|(feature, least)| (feature.words(), least)));
        require_shares(
            &report,
            [("doubtful claims that are accepted", 10.0), ("doubtful claims that are rejected", 30.0)],
        );
    }
}

fn test_with_near_misses(generated: Generated, seed: u64, report: &mut Report) {
    let Some(text) = test(&generated, seed, report) else { return };
    let mut random = settings::random(!seed);
    for _ in 0..if is_static(&text) { 3 } else { 1 } {
        let Some(text) = near_miss::of(&text, &mut random) else { continue };
        let kind = if is_static(&text) { STATIC_NEAR_MISSES } else { GRADUAL_NEAR_MISSES };
        attempt(&text, seed, report, |text, _, random, report| examine_doubtful(text, kind, random, report));
    }
}

/// Tests a program, under `deny(unknown)` if it is static. Gives that text if it passes.
fn test(generated: &Generated, seed: u64, report: &mut Report) -> Option<String> {
    report.count("programs");
    generated.features.iter().for_each(|feature| report.count(feature.words()));
    let text = format!("{}{}", if is_static(&generated.text) { "#![deny(unknown)]\n" } else { "" }, generated.text);
    let passes = if generated.is_well_typed {
        attempt(&text, seed, report, examine)
    } else {
        attempt(&text, seed, report, |text, _, random, report| {
            examine_doubtful(text, "doubtful claims", random, report)
        })
    };
    passes.then_some(text)
}

/// Whether `text` passes `examine`. If not, the violation is recorded, with a program that is as small as can be found.
pub fn attempt(
    text: &str,
    seed: u64,
    report: &mut Report,
    examine: impl Fn(&str, Option<usize>, &mut TestRng, &mut Report) -> Verdict,
) -> bool {
    let Err(found) = examine(text, Some(1), &mut settings::random(seed), report) else { return true };
    let loosenings = if found.details.starts_with("with `?`") { None } else { Some(0) };
    let test = |text: &str| examine(text, loosenings, &mut settings::random(seed), &mut Report::default()).err();
    let is_new = report.counted(&format!("violations: {}", found.property)) < SHRUNK;
    // A smaller program need not be well typed, so it could not show that a well-typed one is rejected.
    let small = (is_new && found.property != ACCEPTED)
        .then(|| shrink::shrink(text, |text| test(text).is_some_and(|it| it.property == found.property)));
    let (text, found) = small.and_then(|it| test(&it).map(|found| (it, found))).unwrap_or((text.into(), found));
    report.record(&format!("seed {seed}:\n{text}"), &found);
    false
}

/// Tests a program with its loosenings at the places that `choose` picks. If it passes, gives the first of them.
pub fn loosen_once(
    text: &str,
    choose: impl FnOnce(&Module, &[(usize, Span)]) -> Vec<(usize, Span)>,
    seed: u64,
    report: &mut Report,
) -> Option<String> {
    let mut module = surface::read(text).expect("it has been accepted");
    let places = edit::loosenable(&mut module);
    let chosen = choose(&module, &places);
    let examine = |text: &str, count: Option<usize>, random: &mut TestRng, report: &mut Report| {
        examine_at(text, count.map(|count| chosen.repeat(count)), random, report)
    };
    attempt(text, seed, report, examine).then(|| Parentheses::Needed.module(&edit::loosen(&module, chosen[0].0)))
}

/// Tests a program, and its loosenings at `places`, or all of them.
fn examine_at(text: &str, places: Option<Vec<(usize, Span)>>, random: &mut TestRng, report: &mut Report) -> Verdict {
    guard(|| {
        surface::assert_round_trip(text);
        let mut loaded = load(text);
        let program = accept(&loaded)?;
        metatheory::examine(&program, random, report)?;
        let root = loaded.modules.last_mut().expect("there is a root");
        if root.deny_unknown.is_some() {
            report.count("are static");
            require(
                program.main.is_none_or(|it| program[it].declaration.proved),
                "static code is proved",
                String::new,
            )?;
        }
        let places = places.unwrap_or_else(|| edit::loosenable(root));
        let original = Original::new(&loaded, &program);
        places.into_iter().try_for_each(|place| original.loosen(place, report, |_, _| Ok(())))
    })
}

pub fn require_shares<const N: usize>(report: &Report, floors: [(&str, f64); N]) {
    for (kind, least) in floors {
        assert!(report.share(kind, "programs") >= least, "too small a share: {kind}");
    }
}

/// The programs are worth testing on: they use nearly every rule, and enough of them are of each kind.
fn properties_bite(report: &Report) {
    require_shares(
        report,
        [("hold a cast", 50.0), ("fail a cast", 5.0), ("are approximated", 3.0), ("are static", 10.0)],
    );
    use Feature::*;
    let features = [
        (OmittedImplicit, 15.0),
        (Hole, 15.0),
        (MatchInType, 5.0),
        (InferredSort, 12.0),
        (IntBesideNat, 12.0),
        (Parameters, 20.0),
        (Indices, 15.0),
        (Struct, 10.0),
        (Mutual, 2.0),
        (Nested, 10.0),
        (Large, 3.0),
        (WildcardOnFamily, 1.0),
        (UnknownBehindAlias, 3.0),
    ];
    require_shares(report, features.map(|(feature, least)| (feature.words(), least)));
    for kind in [STATIC_NEAR_MISSES, GRADUAL_NEAR_MISSES] {
        require_shares(
            report,
            [(&*format!("{kind} that are accepted"), 8.0), (&format!("{kind} that are rejected"), 20.0)],
        );
    }
    if report.counted("programs") >= 50_000 {
        // The laws use the first four. J℧ needs a run that goes on into a branch with refuted evidence.
        // Keep needs a learnt variable that is used as a value, which the corpus has.
        let rare = [Rule::CastErrorType, Rule::MeetPi, Rule::MeetEq, Rule::MeetRefl, Rule::JError, Rule::Keep];
        for rule in Rule::ALL.iter().filter(|rule| !rare.contains(rule) && !rule.is_for_goals()) {
            assert!(report.counted(&format!("rule {rule:?}")) > 0, "no program uses {rule:?}");
        }
    }
}
