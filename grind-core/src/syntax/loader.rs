//! Follows `use` from a root, and puts the modules in the order that checking needs.

use std::collections::HashMap;
use std::fs::{self, File};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::lexer::lex_from;
use super::tree::{Import, Module};
use super::{Diagnostic, Dialect, FileId, ReadError, Sources, Span, Token, lex, limits, parse, read_source};

/// A program that is ready to be checked, also if it has errors.
#[derive(Clone, Debug, Default)]
pub struct Loaded {
    pub sources: Sources,
    /// The prelude first, each import before its importers, and the root last.
    pub modules: Vec<Module>,
    pub errors: Vec<Diagnostic>,
    /// The canonical path of each imported file.
    pub files: Vec<PathBuf>,
}

impl Loaded {
    /// For each imported file, the `use` in the root that leads to it.
    pub fn origins(&self) -> HashMap<FileId, Span> {
        let mut origins = HashMap::new();
        for importer in self.modules.iter().rev() {
            let inherited = origins.get(&importer.file).copied();
            for import in &importer.imports {
                if let Some(position) = import.module {
                    origins.entry(self.modules[position].file).or_insert(inherited.unwrap_or(import.span));
                }
            }
        }
        origins
    }
}

/// Loads the program in a file.
pub fn load_file(path: &Path) -> Result<Loaded, ReadError> {
    let mut loader = Loader::default();
    let root = loader.root_file(path)?;
    Ok(loader.finish(root))
}

/// Loads a program that is written as a file is, and whose imports are relative to `folder`.
pub fn load_text(name: &str, text: &str, folder: &Path) -> Loaded {
    let mut loader = Loader::default();
    let root = loader.text(name, text, Dialect::File, folder);
    loader.finish(root)
}

/// Loads a macro's input. The token at position `i` has the span `i..i + 1` of [`FileId::ROOT`], and starts at the
/// line and column `positions[i]` of the Rust file `name`.
pub fn load_tokens(name: &str, tokens: Vec<Token<'_>>, positions: Vec<(u32, u32)>, folder: &Path) -> Loaded {
    load_rusts(name, tokens, positions, folder, Dialect::Macro)
}

/// The same for the arguments of `#[contract(..)]`.
pub fn load_contract(name: &str, tokens: Vec<Token<'_>>, positions: Vec<(u32, u32)>, folder: &Path) -> Loaded {
    load_rusts(name, tokens, positions, folder, Dialect::Contract)
}

fn load_rusts(
    name: &str,
    tokens: Vec<Token<'_>>,
    positions: Vec<(u32, u32)>,
    folder: &Path,
    dialect: Dialect,
) -> Loaded {
    let mut loader = Loader::default();
    let file = loader.loaded.sources.add_tokens(name, positions);
    let mut root = parse(file, tokens, dialect, &mut loader.loaded.errors);
    loader.resolve_imports(&mut root, folder);
    loader.finish(root)
}

/// Loads a program step by step, for a root that is put together from several sources.
#[derive(Clone, Debug)]
pub struct Loader {
    loaded: Loaded,
    /// The position of each finished file among the modules, by canonical path.
    finished: HashMap<PathBuf, usize>,
    /// The files whose imports are being loaded, outermost first, by canonical path and by name.
    unfinished: Vec<(PathBuf, String)>,
    /// What an editor has in place of some files, by canonical path.
    pub unsaved: HashMap<PathBuf, String>,
}

impl Default for Loader {
    fn default() -> Self {
        let (loaded, finished, unfinished, unsaved) = Default::default();
        let mut loader = Self { loaded, finished, unfinished, unsaved };
        let prelude = loader.parse(FileId::PRELUDE, Dialect::File);
        loader.loaded.modules.push(prelude);
        loader
    }
}

impl Loader {
    /// Parses a text and loads its imports, which are relative to `folder`.
    pub fn text(&mut self, name: &str, text: &str, dialect: Dialect, folder: &Path) -> Module {
        let file = self.loaded.sources.add_text(name, text);
        let mut module = self.parse(file, dialect);
        self.resolve_imports(&mut module, folder);
        module
    }

    /// The same for a part of a [normalized](super::normalized) text, such as a block in a Rust file.
    pub fn part(&mut self, name: &str, text: &str, part: Range<usize>, dialect: Dialect, folder: &Path) -> Module {
        let file = self.loaded.sources.add_text(name, text);
        let mut module = parse(file, lex_from(file, &text[..part.end], part.start), dialect, &mut self.loaded.errors);
        self.resolve_imports(&mut module, folder);
        module
    }

    /// Parses a file and loads its imports.
    pub fn root_file(&mut self, path: &Path) -> Result<Module, ReadError> {
        Ok(self.root_text(path, &read_source(File::open(path)?)?))
    }

    /// The same, if the file has this text.
    pub fn root_text(&mut self, path: &Path, text: &str) -> Module {
        // A pipe has no canonical path, and cannot be imported either.
        self.file(path, fs::canonicalize(path).unwrap_or_default(), text)
    }

    pub fn finish(mut self, root: Module) -> Loaded {
        self.loaded.modules.push(root);
        self.loaded
    }

    fn parse(&mut self, file: FileId, dialect: Dialect) -> Module {
        let text = self.loaded.sources.text(file).unwrap_or_default();
        parse(file, lex(file, text), dialect, &mut self.loaded.errors)
    }

    fn file(&mut self, path: &Path, canonical: PathBuf, text: &str) -> Module {
        let name = path.display().to_string();
        self.unfinished.push((canonical, name.clone()));
        let module = self.text(&name, text, Dialect::File, path.parent().unwrap_or(Path::new("")));
        self.unfinished.pop();
        module
    }

    fn resolve_imports(&mut self, module: &mut Module, folder: &Path) {
        for import in &mut module.imports {
            match self.import(import, folder) {
                Ok(position) => import.module = Some(position),
                Err(error) => self.loaded.errors.push(*error),
            }
        }
    }

    fn import(&mut self, import: &Import, folder: &Path) -> Result<usize, Box<Diagnostic>> {
        let (written, path) = (import.path.escape_debug(), folder.join(&*import.path));
        let error = |message: String| Diagnostic::new(import.span, message);
        let unreadable = |cause: ReadError| error(format!("cannot read `{written}`: {cause}"));
        let canonical = fs::canonicalize(&path)
            .map_err(|cause| unreadable(cause.into()).note(format!("looked for `{}`", path.display())))?;
        if let Some(&position) = self.finished.get(&canonical) {
            return Ok(position);
        }
        if let Some(first) = self.unfinished.iter().position(|(open, _)| *open == canonical) {
            let cycle = self.unfinished[first..].iter().chain([&self.unfinished[first]]);
            let names: Vec<_> = cycle.map(|(_, name)| format!("`{name}`")).collect();
            let error = error(format!("importing `{written}` makes a cycle")).note(names.join(" uses "));
            return Err(error.help("move what the files share into one that uses none of them").into());
        }
        if self.unfinished.len() >= limits::IMPORT_DEPTH {
            return Err(error(format!("imports are nested more than {} files deep", limits::IMPORT_DEPTH)).into());
        }
        // Opening a pipe or a terminal could wait for ever.
        if !canonical.is_file() {
            return Err(error(format!("cannot read `{written}`: it is not a file")).into());
        }
        let read = || File::open(&canonical).map_err(ReadError::from).and_then(read_source);
        let text = self.unsaved.get(&canonical).cloned().map_or_else(read, Ok).map_err(unreadable)?;
        self.loaded.files.push(canonical.clone());
        let module = self.file(&path, canonical.clone(), &text);
        self.finished.insert(canonical, self.loaded.modules.len());
        self.loaded.modules.push(module);
        Ok(self.loaded.modules.len() - 1)
    }
}
