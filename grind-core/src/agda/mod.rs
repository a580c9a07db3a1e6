//! The paper's syntactic model: the cast calculus, translated to Agda. `docs/agda.md` says what it covers.
//!
//! It is an oracle for the normalizer, so it shares no code with it: Agda does all the computing.
//!
//! | module | job |
//! | --- | --- |
//! | `library` | the Agda half: codes, `El`, casts and meets |
//! | `item`, `cycles` | the translation of definitions, and their order |
//! | `term`, `branch`, `data` | that of terms, matches and data types |
//! | `describe`, `label` | a data type's description, from which the library derives its casts |
//! | `bridge` | casts where Agda would not see that two types are equal |
//! | `expr`, `print` | what the translation builds, and its text |
//! | `session`, `value` | the back-translation: running Agda, and reading its normal forms |

mod branch;
mod bridge;
mod cycles;
mod data;
mod describe;
mod expr;
mod item;
mod label;
mod print;
mod session;
mod term;
mod value;

use std::collections::BTreeMap;
use std::path::Path;
use std::{fs, io};

use self::expr::Defined;
use self::item::{Levels, Scope, Translator};
pub use self::session::{Agda, AgdaError};
pub use self::value::Value;
use crate::calculus::{DataId, FileId, GlobalId, GlobalKind, Program, Span};
use crate::syntax::Diagnostic;

type Result<T> = std::result::Result<T, Box<Diagnostic>>;

macro_rules! library {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("library/Grind/", $name, ".agda")))),*] };
}

/// The modules under `Grind`, with their text.
const LIBRARY: [(&str, &str); 11] =
    library!["Base", "Value", "Scalar", "Code", "Cast", "Meet", "Syntax", "Model", "NoData", "Data", "Reify"];

/// A translated program.
#[derive(Clone, Debug)]
pub struct Module {
    pub name: String,
    pub text: String,
    /// Neither it nor what it imports has a pragma, so it passes `agda --safe`.
    pub is_safe: bool,
    /// The Agda name of each of the program's own globals.
    pub names: BTreeMap<GlobalId, String>,
}

/// Translates a program without errors, with the parts of the prelude that it uses, to the Agda module `name`.
///
/// Call it inside [`crate::stack::on_large_stack`].
pub fn translate(program: &Program, name: &str) -> Result<Module> {
    let mut translator = Translator::new(program);
    for (position, data) in program.data.iter().enumerate() {
        if data.declaration.span.file != FileId::PRELUDE {
            translator.require(&Scope::default(), DataId(position))?;
        }
    }
    let mut names = BTreeMap::new();
    for (position, global) in program.globals.iter().enumerate() {
        if global.declaration.span.file != FileId::PRELUDE && global.kind != GlobalKind::Abbreviation {
            let instance = translator.instance(GlobalId(position), Levels::default())?;
            names.insert(GlobalId(position), translator.printer.name_of(Defined::Global(instance)).to_owned());
        }
    }
    let has_data = !translator.layouts.is_empty();
    let is_safe = !has_data && !translator.is_recursive;
    let options = if is_safe { "{-# OPTIONS --safe #-}\n\n" } else { "" };
    let rules = if has_data { "Grind.Data" } else { "Grind.NoData" };
    let text = format!(
        "{options}-- Written by `grind export-agda`.\nmodule {name} where\n\n\
         open import Grind.Syntax\nopen import {rules}\n\n{}\n",
        translator.printer.text.trim_end()
    );
    Ok(Module { name: name.into(), text, is_safe, names })
}

/// Writes the support library into `folder`, which is made if need be.
pub fn write_library(folder: &Path) -> io::Result<()> {
    let folder = folder.join("Grind");
    fs::create_dir_all(&folder)?;
    LIBRARY.iter().try_for_each(|(name, text)| fs::write(folder.join(format!("{name}.agda")), text))
}

impl Module {
    /// Writes it beside the support library.
    pub fn write(&self, folder: &Path) -> io::Result<()> {
        fs::write(folder.join(format!("{}.agda", self.name)), &self.text)
    }
}

/// Moves an error in the prelude to the place that uses that part of it.
fn used_at(span: Span, mut error: Box<Diagnostic>) -> Box<Diagnostic> {
    if error.span.file == FileId::PRELUDE {
        error.span = span;
    }
    error
}

fn untranslatable(span: Span, reason: impl Into<String>) -> Box<Diagnostic> {
    Box::new(Diagnostic::new(span, "this cannot be translated to Agda").label(reason))
}
