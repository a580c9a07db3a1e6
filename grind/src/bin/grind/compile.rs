//! From a file to a checked program: the part that every subcommand shares.

use std::io;
use std::path::Path;

use grind_core::calculus::Program;
use grind_core::elaborate::{self, Checked, Obligation, Options};
use grind_core::lint::{self, Undetermined};
use grind_core::syntax::tree::Module;
use grind_core::syntax::{self, Loaded, ReadError, Sources};

use crate::project::Seen;
use crate::{Failure, output};

/// A program without errors.
pub struct Compiled {
    pub sources: Sources,
    pub modules: Vec<Module>,
    pub program: Program,
    pub obligations: Vec<Obligation>,
}

impl Compiled {
    pub fn undetermined(&self) -> Vec<Undetermined> {
        lint::undetermined(&self.modules, &self.program)
    }

    /// Reports the warnings that no `allow` silences.
    pub fn warn(&self, seen: &mut Seen) {
        let indices = self.undetermined().into_iter().filter(|index| !index.is_allowed);
        let indices = indices.filter(|index| seen.is_new(&self.sources, index.span, &index.function));
        indices.for_each(|index| output::warning(&self.sources, &index.warning()));
    }
}

/// Checks the file at `path`, or standard input if that is `-`, and reports its errors.
pub fn file(path: &Path, options: Options) -> Result<Compiled, Failure> {
    check(load(path)?, options)
}

pub fn load(path: &Path) -> Result<Loaded, Failure> {
    let loaded = if path == Path::new("-") {
        syntax::read_source(io::stdin()).map(|text| syntax::load_text("<stdin>", &text, Path::new("")))
    } else {
        syntax::load_file(path)
    };
    loaded.map_err(|cause| unreadable(path, &cause))
}

/// Reports a file that gave no text.
pub fn unreadable(path: &Path, cause: &ReadError) -> Failure {
    output::error(&format!("cannot read `{}`: {cause}", path.display()));
    if matches!(cause, ReadError::TooLarge) { Failure::Static } else { Failure::Usage }
}

/// Checks a program and reports its errors, those of loading included.
pub fn check(loaded: Loaded, options: Options) -> Result<Compiled, Failure> {
    let checked = elaborate::check(&loaded.modules, options);
    accept(loaded, checked, &mut Seen::default())
}

/// Reports the errors of a checked program, but for those that have been.
pub fn accept(loaded: Loaded, checked: Checked, reported: &mut Seen) -> Result<Compiled, Failure> {
    let mut errors = [loaded.errors, checked.errors].concat();
    let is_accepted = errors.is_empty();
    errors.retain(|error| reported.is_new(&loaded.sources, error.span, &format!("{}{}", error.message, error.label)));
    errors.sort_by_key(|error| (error.span.file, error.span.start));
    errors.iter().for_each(|error| output::diagnostic(&loaded.sources, error));
    if errors.len() > 1 {
        output::error(&format!("{} errors in all", errors.len()));
    }
    let compiled = Compiled {
        sources: loaded.sources,
        modules: loaded.modules,
        program: checked.program,
        obligations: checked.obligations,
    };
    if is_accepted { Ok(compiled) } else { Err(Failure::Static) }
}
