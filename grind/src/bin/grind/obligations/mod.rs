//! `grind obligations`: what is proved, what is only tested, and how the tests fared.

mod files;
mod json;
mod text;

use std::collections::{BTreeSet, HashMap};

use grind_core::calculus::{Declaration, Definition, Global, GlobalId, GlobalKind, Program, Term, Tm};
use grind_core::elaborate::{Detail, Obligation, ObligationKind, Options};
use grind_core::lint::Undetermined;
use grind_core::machine::{ErrorKind, Tally};
use grind_core::native::{Plan, Runner};
use grind_core::syntax::{FileId, Sources, Span};

use crate::compile::Compiled;
use crate::project::{Paths, Project, Seen};
use crate::run::{self, Entry, Outcome};
use crate::{Failure, output};
pub use text::{counted, summary};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    paths: Paths,
    /// Also run `main()`, and count how often each check held or failed
    #[arg(long)]
    run: bool,
    /// Stop the run after this many function calls
    #[arg(long, value_name = "N", requires = "run")]
    steps: Option<u64>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn command(arguments: &Arguments) -> Result<(), Failure> {
    if arguments.run && !arguments.paths.is_one_program() {
        output::error("`--run` takes one `.grind` file");
        return Err(Failure::Usage);
    }
    let project = arguments.paths.check(Options { obligations: Detail::Full });
    match &project.programs[..] {
        _ if !arguments.paths.is_one_program() => list_project(arguments, &project),
        [compiled] => list_program(arguments, compiled),
        _ => Ok(()),
    }
    .and(project.status())
}

fn list_program(arguments: &Arguments, compiled: &Compiled) -> Result<(), Failure> {
    let main = arguments.run.then(|| run::main_of(compiled)).transpose()?;
    let outcome = main.map(|main| Entry::new(compiled, main, true).run(arguments.steps, true));
    let report = Report::new(compiled, outcome.as_ref());
    report.report_other_failures();
    if arguments.json {
        output::print(format_args!("{:#}\n", json::report(&report)))?;
    } else {
        output::print(&report)?;
    }
    outcome.as_ref().map_or(Ok(()), Outcome::status)
}

/// An item is listed once, however many programs import it. Of a folder, people get only the table of files.
fn list_project(arguments: &Arguments, project: &Project) -> Result<(), Failure> {
    let (mut reports, mut seen) =
        (Vec::from_iter(project.programs.iter().map(|it| Report::new(it, None))), Seen::default());
    for Report { sources, items, undetermined, .. } in &mut reports {
        items.retain(|item| seen.is_new(sources, item.declaration.span, ""));
        undetermined.retain(|index| items.iter().any(|item| item.declaration.header == index.header));
    }
    let files = files::Files::new(project, &reports);
    if arguments.json {
        return output::print(format_args!("{:#}\n", json::project(project, &reports, files.json())));
    }
    if !arguments.paths.paths.iter().any(|path| path.is_dir()) {
        reports
            .iter()
            .filter(|it| !it.items.is_empty())
            .try_for_each(|report| output::print(format_args!("{report}\n")))?;
    }
    output::print(files)
}

/// Whether a run can tell that it has come to it. A `?` in a type is evaluated only if a cast needs it.
pub fn is_testable(obligation: &Obligation) -> bool {
    !obligation.in_type && obligation.kind != ObligationKind::Termination
}

struct Report<'c> {
    sources: &'c Sources,
    /// The program's own items, in source order.
    items: Vec<Item<'c>>,
    undetermined: Vec<Undetermined>,
    outcome: Option<&'c Outcome>,
    tallies: HashMap<Span, Tally>,
}

struct Item<'c> {
    declaration: &'c Declaration,
    obligations: Vec<&'c Obligation>,
    /// The other items that it names and that are not proved.
    relies_on: BTreeSet<&'c str>,
    /// What runs it in a `grind!` block, if it is a function that Rust's calls reach.
    runner: Option<Runner>,
}

/// How an obligation fared in the run.
enum Record<'r> {
    /// There was no run, or the obligation is not one that a run tests.
    Untested,
    Unreached,
    Reached(&'r Tally),
}

impl<'c> Report<'c> {
    fn new(compiled: &'c Compiled, outcome: Option<&'c Outcome>) -> Self {
        let mut items = items(&compiled.program, &Plan::new(&compiled.modules, &compiled.program));
        for obligation in &compiled.obligations {
            if let Ok(position) = items.binary_search_by_key(&obligation.item, |item| item.declaration.span) {
                items[position].obligations.push(obligation);
            }
        }
        let tallies = outcome.iter().flat_map(|outcome| outcome.image.tallies());
        let tallies = tallies.map(|tally| (output::span(tally.span), tally)).collect();
        Self { sources: &compiled.sources, items, undetermined: compiled.undetermined(), outcome, tallies }
    }

    fn obligations(&self) -> impl Iterator<Item = (&Item<'c>, &'c Obligation)> {
        self.items.iter().flat_map(|item| item.obligations.iter().map(move |obligation| (item, *obligation)))
    }

    fn record(&self, obligation: &Obligation) -> Record<'_> {
        let tally = self.tallies.get(&obligation.span);
        let has_failed = obligation.in_type && tally.is_some_and(|tally| tally.failed > 0);
        if self.outcome.is_none() || !(is_testable(obligation) || has_failed) {
            return Record::Untested;
        }
        tally.map_or(Record::Unreached, Record::Reached)
    }

    /// Reports the first failure at each place that the listing does not account for, such as an overflow.
    fn report_other_failures(&self) {
        let has_failed = |span: &Span| self.tallies.get(span).is_some_and(|tally| tally.failed > 0);
        let mut shown: BTreeSet<_> = self.obligations().map(|(_, it)| it.span).filter(has_failed).collect();
        for failure in self.outcome.iter().flat_map(|outcome| &outcome.failures) {
            let is_new = failure.location().is_none_or(|location| shown.insert(output::span(location.span)));
            if is_new || failure.kind() == ErrorKind::Limit {
                output::run_time_error(self.sources, failure);
            }
        }
    }
}

fn items<'p>(program: &'p Program, plan: &Plan<'_>) -> Vec<Item<'p>> {
    let globals =
        program.globals.iter().enumerate().filter(|(_, global)| !is_abbreviation(global)).map(|(id, global)| {
            let body = if let Definition::Body(body, _) = &global.definition { Some(body) } else { None };
            (&global.declaration, [&global.ty].into_iter().chain(body).collect::<Vec<_>>(), plan.runner(GlobalId(id)))
        });
    let data = program.data.iter().map(|data| {
        let constructors = data.constructors.iter();
        let fields = constructors.flat_map(|it| it.fields.iter().map(|field| &field.binder.ty).chain(&it.indices));
        (&data.declaration, data.parameters.iter().chain(&data.indices).map(|it| &it.ty).chain(fields).collect(), None)
    });
    let mut items: Vec<_> = (globals.chain(data))
        .filter(|(declaration, ..)| declaration.span.file != FileId::PRELUDE)
        .map(|(declaration, terms, runner)| Item {
            runner,
            declaration,
            obligations: Vec::new(),
            relies_on: unproved(program, declaration, &terms),
        })
        .collect();
    items.sort_by_key(|item| item.declaration.span);
    items
}

fn is_abbreviation(global: &Global) -> bool {
    global.kind == GlobalKind::Abbreviation
}

/// The items other than `user` that its `terms` name and that are not proved.
fn unproved<'p>(program: &'p Program, user: &Declaration, terms: &[&Tm]) -> BTreeSet<&'p str> {
    let mut names = BTreeSet::new();
    for term in terms {
        term.any(&mut |part, _| {
            let named = match part {
                Term::Global(id) if !is_abbreviation(&program[*id]) => &program[*id].declaration,
                Term::Data(id, _) => &program[*id].declaration,
                Term::Construct { id, .. } => &program[id.data].declaration,
                _ => return false,
            };
            names.extend((!named.proved && named.span != user.span).then_some(&*named.name));
            false
        });
    }
    names
}
