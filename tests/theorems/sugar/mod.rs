//! Every property, on generated programs in Rust's forms, which must also give what a model of Rust gives.

mod control;
mod expressions;
mod growth;
mod model;
mod patterns;
mod writer;

use grind_core::calculus::{Definition, Program, Span, Term};
use grind_core::stack::on_large_stack;
use grind_core::syntax::tree::Module;
use proptest::prelude::Rng;

use crate::generated::{accept, attempt, examine_doubtful, load, loosen_once, require_shares};
use crate::product::{Machine, no_arguments};
use crate::report::{Report, Verdict, guard, require};
use crate::{near_miss, settings};
use model::Value;

/// How many parts of a program become `?`, one after the other.
const LOOSENINGS: usize = 3;

/// How many more become `?` each time, each on its own and without the oracle, which takes most of the time.
const OTHERS: usize = 3;

const JOINS: &str = "have a join point";

#[test]
fn generated_sugar_means_what_it_does_in_rust() {
    let mut report = Report::default();
    for seed in settings::seeds(10, 5_000) {
        on_large_stack(|| test(seed, &mut report));
    }
    report.conclude("programs");
    if report.counted("programs") >= 10 {
        let common = ["have an or-pattern", "have a guard", "have a range", "have `return`", "have `if let`", JOINS];
        require_shares(&report, common.map(|feature| (feature, 40.0)));
    }
    if report.counted("programs") >= 200 {
        let rarer = ["have `let .. else`", "use a bound as a fact", "match a list", "match a vector", "recurse"];
        require_shares(&report, rarer.map(|feature| (feature, 4.0)));
    }
}

fn test(seed: u64, report: &mut Report) {
    let (written, mut random) = (writer::program(settings::random(seed)), settings::random(!seed));
    report.count("programs");
    written.features.iter().for_each(|feature| report.count(feature));
    let mut text = written.text;
    if let Err(violation) = guard(|| does_as_rust(&accept(&load(&text))?, &written.value, report)) {
        return report.record(&format!("seed {seed}:\n{text}"), &violation);
    }
    if let Some(near) = near_miss::of(&text, &mut random) {
        attempt(&near, seed, report, |text, _, random, report| examine_doubtful(text, "near misses", random, report));
    }
    for _ in 0..LOOSENINGS {
        let choose = |module: &Module, places: &[(usize, Span)]| {
            // Types are few among the expressions, and matter most to patterns.
            let header = module.items.iter().find(|item| &*item.name.name == "f").expect("it has an `f`").header;
            let types: Vec<_> = places.iter().copied().filter(|(_, span)| span.end <= header.end).collect();
            let place = |_| {
                let among = if types.is_empty() || random.next_u32() % 3 > 0 { places } else { &types };
                among[random.next_u32() as usize % among.len()]
            };
            (0..=OTHERS).map(place).collect()
        };
        let Some(looser) = loosen_once(&text, choose, seed, report) else { return };
        text = looser;
    }
}

fn does_as_rust(program: &Program, value: &Value, report: &mut Report) -> Verdict {
    let main = program.main.expect("it has a `main`");
    let is_join = &mut |term: &Term, _| matches!(term, Term::Let { binder, .. } if &*binder.name == "join'");
    let mut globals = program.globals.iter();
    report.count_if(globals.any(|it| matches!(&it.definition, Definition::Body(body, _) if body.any(is_join))), JOINS);
    require(program[main].declaration.proved, "static code is proved", String::new)?;
    let (expected, found) = (value.view(), Machine::load(program, &[main]).call(main, &no_arguments(program, main)));
    require(found.as_ref().ok() == Some(&expected), "a program means what it does in Rust", || {
        format!("expected {expected:?}, and found {found:?}")
    })
}
