//! `grind repl`: reads entries, each a command or some items and an expression.

mod session;

use std::io::{self, IsTerminal};
use std::mem;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use grind_core::calculus::{GlobalId, Term, Tm, print};
use grind_core::normalize::{self, Exhausted};
use grind_core::syntax::{self, Dialect, FileId};
use grind_core::{machine, stack};
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use crate::compile::Compiled;
use crate::run::Entry;
use crate::{Failure, output};
use session::Session;

#[derive(clap::Args)]
pub struct Arguments {
    /// A .grind file to load first
    file: Option<PathBuf>,
}

const HELP: &str = "\
ITEM             define a fn, data, struct, const or type, or `use` a file
EXPR             run an expression; Ctrl-C stops it
:type EXPR       print its type
:normalize EXPR  print its approximate normal form, which is what checking sees
:load FILE       add a file's items, or read them again
:help            print this list
:quit            leave, as Ctrl-D does
";

pub fn command(arguments: &Arguments) -> Result<(), Failure> {
    let mut repl = Repl { session: Session::new(), interrupt: Arc::default(), pending: String::new() };
    if let Some(path) = &arguments.file {
        repl.session.load(path)?;
    }
    let interrupt = repl.interrupt.clone();
    ctrlc::set_handler(move || interrupt.store(true, Ordering::Relaxed)).map_err(no_terminal)?;
    repl.read(&mut DefaultEditor::new().map_err(no_terminal)?)
}

fn no_terminal(cause: impl std::fmt::Display) -> Failure {
    output::error(&format!("cannot read the input: {cause}"));
    Failure::Usage
}

struct Repl {
    session: Session,
    /// Set by Ctrl-C.
    interrupt: Arc<AtomicBool>,
    /// The lines of an entry that is not finished.
    pending: String,
}

impl Repl {
    fn read(&mut self, editor: &mut DefaultEditor) -> Result<(), Failure> {
        let [first, further] = if io::stdin().is_terminal() { ["grind> ", "     | "] } else { ["", ""] };
        if !first.is_empty() {
            output::print(concat!("grind ", env!("CARGO_PKG_VERSION"), "; `:help` lists the commands\n"))?;
        }
        loop {
            let line = match editor.readline(if self.pending.is_empty() { first } else { further }) {
                Ok(line) => line,
                Err(ReadlineError::Interrupted) => {
                    self.pending.clear();
                    continue;
                }
                Err(ReadlineError::Eof) => ":quit".into(),
                Err(cause) => return Err(no_terminal(cause)),
            };
            editor.add_history_entry(&line).map_err(no_terminal)?;
            if !self.line(line.trim_start_matches('\u{feff}')) || output::is_closed() {
                return Ok(());
            }
        }
    }

    /// Gives whether to go on. An entry that fails has been reported, and the session is as it was.
    fn line(&mut self, line: &str) -> bool {
        let Some(command) = line.trim().strip_prefix(':') else {
            self.pending.extend([line, "\n"]);
            if !is_unfinished(&self.pending) {
                let _ = self.submit();
            }
            return true;
        };
        let _ = self.submit();
        let (name, rest) = command.split_once(char::is_whitespace).unwrap_or((command, ""));
        let _ = match (name, rest.trim()) {
            ("quit" | "q", _) => return false,
            ("help" | "h", _) => output::print(HELP),
            ("type" | "t", text) => self.print_type(text),
            ("normalize" | "n", text) => self.print_normal_form(text),
            ("load" | "l", "") => complain("`:load` needs a file"),
            ("load" | "l", path) => self.session.load(Path::new(path.trim_matches('"'))),
            _ => complain(&format!("unknown command `:{name}`; `:help` lists them")),
        };
        true
    }

    fn submit(&mut self) -> Result<(), Failure> {
        let text = mem::take(&mut self.pending);
        if text.trim().is_empty() {
            return Ok(());
        }
        self.interrupt.store(false, Ordering::Relaxed);
        let compiled = self.session.enter(&text)?;
        let Some(expression) = &compiled.program.expression else { return Ok(()) };
        let (entry, sources) = (Entry::new(&compiled, expression.global, false), &compiled.sources);
        let interrupt = self.interrupt.clone();
        // Code stays loaded until its thread ends, so each run gets a thread.
        stack::on_large_stack(|| machine::with_interrupt(interrupt, || entry.run(None, false)).print(sources))
    }

    fn print_type(&self, text: &str) -> Result<(), Failure> {
        // By itself, such a function's name has no type: nothing would determine its implicit arguments.
        if let Some(signature) = self.session.generic_signature(text) {
            return output::print(format_args!("fn {signature}\n"));
        }
        let (Compiled { program, .. }, global) = self.expression(text)?;
        let inferred = &program[global].ty;
        let normal = normalize::normal_form(&program, inferred);
        output::print(print::surface(&program, &[], normal.as_ref().unwrap_or(inferred)) + "\n")
    }

    fn print_normal_form(&self, text: &str) -> Result<(), Failure> {
        let (Compiled { program, .. }, global) = self.expression(text)?;
        match normalize::normal_form(&program, &Tm::new(Term::Global(global))) {
            Ok(normal) => output::print(print::surface(&program, &[], &normal) + "\n"),
            Err(Exhausted::Steps) => complain("normalizing this takes too many steps"),
            Err(Exhausted::Depth) => complain("normalizing this recurses too deeply"),
        }
    }

    fn expression(&self, text: &str) -> Result<(Compiled, GlobalId), Failure> {
        let compiled = self.session.clone().enter(text)?;
        match compiled.program.expression.as_ref().map(|expression| expression.global) {
            Some(global) => Ok((compiled, global)),
            None => complain("this command needs an expression"),
        }
    }
}

fn complain<T>(message: &str) -> Result<T, Failure> {
    output::error(message);
    Err(Failure::Usage)
}

/// Whether the text stops in the middle of an item, or of an expression with a delimiter open.
fn is_unfinished(text: &str) -> bool {
    let mut errors = Vec::new();
    let module = syntax::parse(FileId::ROOT, syntax::lex(FileId::ROOT, text), Dialect::Interactive, &mut errors);
    let is_open = text.matches(['(', '[', '{']).count() > text.matches([')', ']', '}']).count();
    // Only the end of the input has an empty span.
    let wants_more = errors.last().is_some_and(|error| error.span.start == error.span.end);
    wants_more && (is_open || module.expression.is_none())
}
