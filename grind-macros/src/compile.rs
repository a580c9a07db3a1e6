//! The part of the macro that needs a large stack, and so may not touch Rust's tokens.

use std::collections::HashMap;
use std::env;
use std::path::{Path, PathBuf};

use grind_core::calculus::Program;
use grind_core::elaborate::{self, Detail, Options};
use grind_core::lint::{self, Undetermined};
use grind_core::lower::{Lowered, Lowering, lower_beside};
use grind_core::native::{Code, Plan};
use grind_core::syntax::tree::Module;
use grind_core::syntax::{self, Diagnostic, FileId, Loaded, Sources, Span, Token};

use crate::model::{self, Interface};

pub struct Compiled {
    pub interface: Interface,
    /// `None` if there are errors.
    pub image: Option<Lowered>,
    pub native: Code,
    pub errors: Vec<Diagnostic>,
    /// Empty if there are errors.
    pub undetermined: Vec<Undetermined>,
    pub imports: Imports,
}

/// The files that a block uses, directly or not.
pub struct Imports {
    pub sources: Sources,
    pub paths: Vec<PathBuf>,
    /// For each file, the `use` in the block that leads to it.
    pub origins: HashMap<FileId, Span>,
}

pub fn compile(tokens: Vec<Token<'static>>) -> Compiled {
    // rustc takes time in the length of the line to find a column, so tokens are located only on demand.
    let loaded = syntax::load_tokens("", tokens, vec![], &manifest_folder());
    let checked = elaborate::check(&loaded.modules, Options { obligations: Detail::Brief });
    let (mut interface, unmapped) = model::interface(&loaded.modules, &checked);
    let mut errors = [loaded.errors.clone(), checked.errors, unmapped].concat();
    errors.sort_by_key(|error| error.span);
    let native =
        if errors.is_empty() { native(&loaded.modules, &checked.program, &mut interface) } else { Code::default() };
    let image = errors.is_empty().then(|| {
        let functions = interface.functions.iter().map(|function| function.id);
        let functions = functions.chain(interface.tests.iter().map(|test| test.id));
        let roots: Vec<_> =
            functions.chain(interface.expression.iter().filter_map(|expression| expression.id)).collect();
        lower_beside(&checked.program, &Lowering { roots: &roots, tally: false }, &native.bridges)
    });
    let undetermined = if errors.is_empty() { lint::undetermined(&loaded.modules, &checked.program) } else { vec![] };
    Compiled { interface, image, native, errors, undetermined, imports: Imports::of(loaded) }
}

/// Also notes in the interface what runs each function.
fn native(modules: &[Module], program: &Program, interface: &mut Interface) -> Code {
    let plan = Plan::new(modules, program);
    interface.functions.iter_mut().for_each(|function| function.runner = plan.runner(function.id));
    plan.into_code()
}

impl Imports {
    pub fn of(loaded: Loaded) -> Self {
        Self { origins: loaded.origins(), sources: loaded.sources, paths: loaded.files }
    }
}

/// Relative to where rustc runs if it can be, so that errors name imported files as they name Rust's.
pub fn manifest_folder() -> PathBuf {
    let folder = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let relative = env::current_dir().ok().and_then(|here| folder.strip_prefix(here).ok().map(Path::to_owned));
    relative.unwrap_or(folder)
}
