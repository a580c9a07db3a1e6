//! The `grind` command. `docs/command-line.md` describes it; each subcommand has a file.

mod blocks;
mod compile;
mod export_agda;
mod lsp;
mod obligations;
mod output;
mod project;
mod render;
mod repl;
mod run;
mod test;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use grind_core::calculus::print;
use grind_core::elaborate::Options;
use grind_core::stack;

/// Gradual dependent types for Rust programmers.
#[derive(Parser)]
#[command(name = "grind", version, after_help = EXIT_CODES)]
enum Command {
    /// Check programs, also those in Rust files
    Check(project::Paths),
    /// Check a program and print the value of its `main()`
    Run(run::Arguments),
    /// List what is left to run time, and which items are proved
    Obligations(obligations::Arguments),
    /// Look for arguments that break what is not proved
    Test(test::Arguments),
    /// Serve an editor, by the Language Server Protocol
    Lsp(lsp::Arguments),
    #[command(hide = true)]
    LspWorker,
    /// Print a program with its casts and implicit arguments
    Elaborate(Input),
    /// Try items and expressions interactively
    Repl(repl::Arguments),
    /// Translate a program to Agda
    ExportAgda(export_agda::Arguments),
}

#[derive(clap::Args)]
struct Input {
    /// A .grind file, or `-` for standard input
    file: PathBuf,
}

const EXIT_CODES: &str = "\
Exit codes:
  0  accepted, or ran to a value
  1  static error
  2  wrong usage, or an unreadable file
  3  a check failed at run time, or in a test
  4  a run-time limit was reached";

/// Why a command failed, as its exit code. The details have been reported by the time that one is returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Failure {
    /// The program was rejected.
    Static = 1,
    /// The arguments were wrong, or a file could not be read or written.
    Usage = 2,
    /// A check failed at run time.
    Check = 3,
    /// A run-time limit was reached.
    Limit = 4,
}

impl Command {
    fn execute(&self) -> Result<(), Failure> {
        match self {
            Self::Check(paths) => {
                let (project, mut seen) = (paths.check(Options::default()), project::Seen::default());
                project.programs.iter().for_each(|compiled| compiled.warn(&mut seen));
                project.status()
            }
            Self::Test(arguments) => test::command(arguments),
            Self::Lsp(_) => lsp::command(),
            Self::LspWorker => lsp::worker::command(),
            Self::Run(arguments) => run::command(arguments),
            Self::Obligations(arguments) => obligations::command(arguments),
            Self::Elaborate(input) => {
                let compiled = compile::file(&input.file, Options::default())?;
                output::print(print::program(&compiled.program))
            }
            Self::Repl(arguments) => repl::command(arguments),
            Self::ExportAgda(arguments) => export_agda::command(arguments),
        }
    }
}

fn main() -> ExitCode {
    let command = Command::parse();
    stack::on_large_stack(|| command.execute())
        .map_or_else(|failure| ExitCode::from(failure as u8), |()| ExitCode::SUCCESS)
}
