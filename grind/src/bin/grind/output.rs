//! Standard output and standard error, either of which may be a pipe that nobody reads any more.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use annotate_snippets::Level;
use grind_core::machine;
use grind_core::syntax::{Diagnostic, FileId, Sources, Span};

use crate::{Failure, render};

static CLOSED: AtomicBool = AtomicBool::new(false);

/// Writes a result. A reader that has seen enough, as `head` may have, is no failure.
pub fn print(text: impl Display) -> Result<(), Failure> {
    let mut stdout = BufWriter::new(io::stdout().lock());
    let Err(cause) = write!(stdout, "{text}").and_then(|()| stdout.flush()) else { return Ok(()) };
    CLOSED.store(true, Ordering::Relaxed);
    if cause.kind() == io::ErrorKind::BrokenPipe {
        return Ok(());
    }
    error(&format!("cannot write the output: {cause}"));
    Err(Failure::Usage)
}

/// Whether standard output has refused a result.
pub fn is_closed() -> bool {
    CLOSED.load(Ordering::Relaxed)
}

/// Reports an error that has no place in a source.
pub fn error(message: &str) {
    report(&render::headline(message));
}

pub fn diagnostic(sources: &Sources, diagnostic: &Diagnostic) {
    report(&(render::diagnostic(sources, diagnostic, &Level::ERROR) + "\n"));
}

pub fn warning(sources: &Sources, warning: &Diagnostic) {
    report(&(render::diagnostic(sources, warning, &Level::WARNING) + "\n"));
}

pub fn run_time_error(sources: &Sources, failure: &machine::Error) {
    match failure.location() {
        Some(location) => {
            let mut located = Diagnostic::new(span(location.span), failure.message());
            located.notes = failure.notes().to_vec();
            diagnostic(sources, &located);
        }
        None => error(&failure.to_string()),
    }
}

/// The span that the machine knows by its three numbers.
pub fn span([file, start, end]: [u32; 3]) -> Span {
    Span { file: FileId(file), start, end }
}

fn report(text: &str) {
    // There is nowhere left to report a failure to report.
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}
