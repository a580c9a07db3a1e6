//! `grind export-agda`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use grind_core::agda::{self, Agda, Module};
use grind_core::calculus::{Program, Term};
use grind_core::elaborate::Options;

use crate::{Failure, Input, compile, output};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// The folder for Main.agda and its support library
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Also run `agda`, and print its normal form of this function or constant as a grind value
    #[arg(long, value_name = "NAME")]
    normalize: Option<String>,
}

pub fn command(arguments: &Arguments) -> Result<(), Failure> {
    let compiled = compile::file(&arguments.input.file, Options::default())?;
    let module = agda::translate(&compiled.program, "Main").map_err(|error| {
        output::diagnostic(&compiled.sources, &error);
        Failure::Static
    })?;
    let folder = &arguments.out;
    (agda::write_library(folder).and_then(|()| module.write(folder)))
        .map_err(|cause| usage(&format!("cannot write to `{}`: {cause}", folder.display())))?;
    arguments.normalize.as_ref().map_or(Ok(()), |name| normalize(&compiled.program, &module, folder, name))
}

fn normalize(program: &Program, module: &Module, folder: &Path, name: &str) -> Result<(), Failure> {
    // The root's own item hides an imported one of the same name.
    let named = module.names.keys().filter(|id| &*program[**id].declaration.name == name);
    let id = named.min_by_key(|id| program[**id].declaration.span.file);
    let id = *id.ok_or_else(|| usage(&format!("there is no function, constant or alias `{name}`")))?;
    let value = (Agda::start(folder, Duration::MAX).and_then(|mut agda| agda.normal_forms(module, &[id])))
        .map_err(|error| usage(&error.to_string()))?
        .remove(0);
    let takes_nothing =
        program[id].arity == 1 && matches!(&*program[id].ty, Term::Pi(parameter, _) if &*parameter.name == "()");
    output::print(format_args!("{}\n", if takes_nothing { value.on_unknown() } else { &value }.show(program)))
}

fn usage(message: &str) -> Failure {
    output::error(message);
    Failure::Usage
}
