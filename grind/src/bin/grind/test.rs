//! `grind test`: looks for arguments that break what is not proved.

use std::collections::HashSet;
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use grind_core::calculus::{Definition, GlobalId, GlobalKind, Literal};
use grind_core::elaborate::{Detail, Options};
use grind_core::machine::{Failing, Image, Search, Settings, Value};
use grind_core::syntax::FileId;

use crate::compile::Compiled;
use crate::obligations::{counted, is_testable, summary};
use crate::project::{Paths, Seen};
use crate::{Failure, output, run};

/// A run is long once it has taken this, and its progress is then shown as often.
const TICK: Duration = Duration::from_millis(300);

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    paths: Paths,
    /// Try this many calls of each function
    #[arg(long, value_name = "N", default_value_t = Settings::USUAL.cases, value_parser = clap::value_parser!(u64).range(1..))]
    cases: u64,
    /// Make other random choices
    #[arg(long, value_name = "N", default_value_t = Settings::USUAL.seed)]
    seed: u64,
    /// Stop each call after this many function calls
    #[arg(long, value_name = "N", default_value_t = Settings::USUAL.steps)]
    steps: u64,
}

#[derive(Default)]
struct Totals {
    passed: usize,
    failed: usize,
    untested: usize,
    proved: usize,
}

pub fn command(Arguments { paths, cases, seed, steps }: &Arguments) -> Result<(), Failure> {
    let (project, settings) =
        (paths.check(Options { obligations: Detail::Full }), Settings { cases: *cases, seed: *seed, steps: *steps });
    let (mut totals, mut seen) = (Totals::default(), Seen::default());
    for compiled in &project.programs {
        test_program(compiled, settings, paths.is_one_file(), &mut seen, &mut totals)?;
    }
    if project.status().is_ok() || !project.programs.is_empty() {
        let Totals { passed, failed, untested, proved } = totals;
        let functions = counted(passed + failed + untested + proved, "function");
        output::print(format_args!(
            "{functions}: {failed} failed, {passed} passed, {untested} not tested, {proved} proved\n"
        ))?;
    }
    project.status().and(if totals.failed > 0 { Err(Failure::Check) } else { Ok(()) })
}

fn test_program(
    compiled: &Compiled,
    settings: Settings,
    is_alone: bool,
    seen: &mut Seen,
    totals: &mut Totals,
) -> Result<(), Failure> {
    let Compiled { program, modules, sources, .. } = compiled;
    let is_contract = modules.last().is_some_and(|root| root.contract.is_some());
    let items = modules.iter().filter(|module| module.file == FileId::ROOT).flat_map(|module| &module.items);
    let tests: HashSet<_> = items.filter(|item| item.attributes.test.is_some()).map(|item| item.name.span).collect();
    let mut subjects = Vec::from_iter((0..program.globals.len()).map(GlobalId).filter(|id| {
        let (global, span) = (&program[*id], program[*id].declaration.span);
        global.kind == GlobalKind::Function && (global.declaration.exported || tests.contains(&span)) && !is_contract
    }));
    subjects.sort_by_key(|id| program[*id].declaration.span);
    subjects.retain(|id| seen.is_new(sources, program[*id].declaration.span, ""));
    let count = subjects.len();
    subjects.retain(|id| !program[*id].declaration.proved || tests.contains(&program[*id].declaration.span));
    totals.proved += count - subjects.len();
    if subjects.is_empty() {
        return Ok(());
    }
    let (image, literals) = (Image::load(&run::image(compiled, &subjects, true), Vec::new()), literals(compiled));
    let (ambiguous, failed_before) = (program.ambiguous_constructors(), totals.failed);
    for id in subjects {
        let global = &program[id];
        let name = &match is_alone {
            true => global.declaration.name.to_string(),
            false => format!("{}: {}", sources.locate(global.declaration.span), global.declaration.name),
        };
        if matches!(global.definition, Definition::Extern(_)) {
            totals.untested += 1;
            output::print(format_args!("{name}: not tested: only a `#[test] fn` in its block can call Rust\n"))?;
            continue;
        }
        let (implicits, is_test) = (global.implicits, tests.contains(&global.declaration.span));
        let mut progress =
            Progress { name: &global.declaration.name, cases: settings.cases, shown: Instant::now(), is_drawn: false };
        let findings = Search {
            image: &image,
            global: id.0,
            implicits,
            is_test,
            literals: &literals,
            ambiguous: &ambiguous,
            settings,
        }
        .run(&mut |case| progress.show(case));
        drop(progress);
        output::print(format_args!("{name}: {findings}\n"))?;
        match findings.of(Failing::Check) {
            Some(finding) => {
                totals.failed += 1;
                output::run_time_error(sources, &finding.error);
            }
            None if findings.passed == 0 => totals.untested += 1,
            None => totals.passed += 1,
        }
    }
    // A search ends at its first counterexample, and so reaches less than it could.
    if totals.failed > failed_before { Ok(()) } else { report_unreached(compiled, &image, seen) }
}

fn literals(compiled: &Compiled) -> Vec<Value> {
    let value = |literal: &Literal| match literal {
        Literal::Bool(truth) => Value::bool(*truth),
        Literal::Nat(number) => Value::nat(*number),
        Literal::Int(number) => Value::int(*number),
        Literal::Float(number) => Value::float(*number),
        Literal::Str(text) => Value::str(text),
    };
    compiled.program.literals().iter().map(value).collect()
}

fn report_unreached(compiled: &Compiled, image: &Image, seen: &mut Seen) -> Result<(), Failure> {
    let reached: HashSet<_> = image.tallies().iter().map(|tally| output::span(tally.span)).collect();
    let main = compiled.program.main.map(|id| compiled.program[id].declaration.span);
    for obligation in &compiled.obligations {
        // That a panic is not reached is what a test hopes for.
        let is_wanted = is_testable(obligation) && obligation.kind != grind_core::elaborate::ObligationKind::Panic;
        let is_users = obligation.span.file != FileId::PRELUDE && Some(obligation.item) != main;
        if is_wanted
            && is_users
            && !reached.contains(&obligation.span)
            && seen.is_new(&compiled.sources, obligation.span, "unreached")
        {
            let place = compiled.sources.locate(obligation.span);
            output::print(format_args!(
                "{place}: no input reached: {}, for `{}`\n",
                summary(obligation),
                obligation.goal
            ))?;
        }
    }
    Ok(())
}

/// A line on the terminal, which is wiped when it is dropped.
struct Progress<'a> {
    name: &'a str,
    cases: u64,
    shown: Instant,
    is_drawn: bool,
}

impl Progress<'_> {
    fn show(&mut self, case: u64) {
        if self.shown.elapsed() >= TICK && io::stderr().is_terminal() {
            (self.shown, self.is_drawn) = (Instant::now(), true);
            let _ = write!(io::stderr(), "\rtesting {}: {case} of {}", self.name, self.cases);
        }
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        if self.is_drawn {
            let _ = write!(io::stderr(), "\r{:1$}\r", "", self.name.len() + 54);
        }
    }
}
