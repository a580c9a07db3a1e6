//! `grind run`, and running for the other subcommands.

use grind_core::calculus::{DataId, GlobalId, Term};
use grind_core::elaborate::Options;
use grind_core::lower::{Lowering, lower};
use grind_core::machine::{self, Error, ErrorKind, Image, Value};
use grind_core::syntax::{Diagnostic, FileId, Sources, Span};

use crate::compile::{self, Compiled};
use crate::{Failure, Input, output};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// Stop after this many function calls
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    /// Go on after a failed check, and report every one
    #[arg(long)]
    keep_going: bool,
}

pub fn command(arguments: &Arguments) -> Result<(), Failure> {
    let compiled = compile::file(&arguments.input.file, Options::default())?;
    let main = Entry::new(&compiled, main_of(&compiled)?, false);
    main.run(arguments.steps, arguments.keep_going).print(&compiled.sources)
}

/// The program's `main`, if it can be run without arguments.
pub fn main_of(compiled: &Compiled) -> Result<GlobalId, Failure> {
    let error = match compiled.program.main {
        None => Diagnostic::new(Span { file: FileId::ROOT, start: 0, end: 0 }, "there is no `main` to run"),
        Some(id) => match (compiled.program[id].arity, compiled.program[id].implicits, &*compiled.program[id].ty) {
            (0, ..) => return Ok(id),
            (1, 0, Term::Pi(parameter, _)) if matches!(*parameter.ty, Term::Data(DataId::UNIT, _)) => return Ok(id),
            _ => Diagnostic::new(compiled.program[id].declaration.header, "`main` cannot have parameters"),
        },
    };
    output::diagnostic(&compiled.sources, &error.help("running starts at a function such as `fn main() -> Nat { 1 }`"));
    Err(Failure::Static)
}

pub fn image(compiled: &Compiled, roots: &[GlobalId], tally: bool) -> Vec<u8> {
    lower(&compiled.program, &Lowering { roots, tally }).into_bytes(|span| {
        let location = compiled.sources.locate(span);
        (location.file.to_owned(), location.line, location.column)
    })
}

/// A constant or a function of `()`, lowered for the machine.
pub struct Entry {
    image: Vec<u8>,
    global: GlobalId,
    arity: usize,
}

/// What a run came to.
pub struct Outcome {
    pub image: Image,
    /// `None` if a failure ended the run.
    pub value: Option<Value>,
    pub failures: Vec<Error>,
}

impl Entry {
    /// With `tally`, the image counts how each check fares.
    pub fn new(compiled: &Compiled, global: GlobalId, tally: bool) -> Self {
        Self { image: image(compiled, &[global], tally), global, arity: compiled.program[global].arity }
    }

    pub fn run(&self, steps: Option<u64>, keep_going: bool) -> Outcome {
        let image = Image::load(&self.image, Vec::new());
        let call = || image.call(self.global.0, &vec![Value::unit(); self.arity]);
        let limited = || steps.map_or_else(call, |steps| machine::with_steps(steps, call));
        let (result, mut failures) = if keep_going { machine::keep_going(limited) } else { (limited(), Vec::new()) };
        let value = result.map_err(|error| failures.push(error.or_at(image.location(self.global.0)))).ok();
        Outcome { image, value, failures }
    }
}

impl Outcome {
    /// Reports the failures and prints the value.
    pub fn print(&self, sources: &Sources) -> Result<(), Failure> {
        self.failures.iter().for_each(|failure| output::run_time_error(sources, failure));
        if let Some(value) = &self.value {
            output::print(format_args!("{value}\n"))?;
        }
        self.status()
    }

    pub fn status(&self) -> Result<(), Failure> {
        let failure = |error: &Error| if error.kind() == ErrorKind::Limit { Failure::Limit } else { Failure::Check };
        self.failures.iter().map(failure).max().map_or(Ok(()), Err)
    }
}
