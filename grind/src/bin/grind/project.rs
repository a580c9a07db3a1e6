//! From the paths of a command to programs: a `.grind` file is one, and a Rust file has one for each block or contract.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::fs::{self, File};
use std::ops::Range;
use std::path::{Path, PathBuf};

use grind_core::calculus::{Program, Span};
use grind_core::elaborate::{Checked, ObligationKind, Options};
use grind_core::syntax::{self, Diagnostic, Dialect, FileId, Loaded, Loader, ReadError, Sources};

use crate::blocks::{self, Found, Skipped};
use crate::compile::{self, Compiled};
use crate::{Failure, output};

#[derive(clap::Args)]
pub struct Paths {
    /// .grind files, Rust files or folders; `-` is standard input
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
}

/// One program of a file.
pub struct Unit {
    pub loaded: Loaded,
    /// Its bytes in the file.
    pub range: Range<usize>,
    /// For a contract, the name of its function.
    function: Option<String>,
}

/// What has been checked, and what has not.
#[derive(Default)]
pub struct Project {
    pub programs: Vec<Compiled>,
    /// Each with its file, line, column and reason.
    pub skipped: Vec<(String, u32, u32, String)>,
    /// The files that have a program with errors.
    pub rejected: Vec<String>,
    worst: Option<Failure>,
    /// The errors so far. Many programs may import one file.
    reported: Seen,
}

/// Places in files, whichever program and path they were reached by.
#[derive(Default)]
pub struct Seen(HashSet<(PathBuf, u32, String)>);

impl Seen {
    pub fn is_new(&mut self, sources: &Sources, span: Span, what: &str) -> bool {
        self.0.insert((identity(sources.name(span.file)), span.start, what.to_owned()))
    }
}

pub fn identity(name: &str) -> PathBuf {
    fs::canonicalize(name).unwrap_or_else(|_| name.into())
}

pub fn is_rust(path: &Path) -> bool {
    path.extension().is_some_and(|it| it == "rs")
}

impl Paths {
    /// Whether they are just one program in a file of its own.
    pub fn is_one_program(&self) -> bool {
        self.is_one_file() && !is_rust(&self.paths[0])
    }

    pub fn is_one_file(&self) -> bool {
        matches!(&self.paths[..], [only] if !only.is_dir())
    }

    /// Reports every error and warning.
    pub fn check(&self, options: Options) -> Project {
        let (mut project, mut seen) = (Project::default(), HashSet::new());
        for given in &self.paths {
            let files = if given.is_dir() { project.walk(given) } else { vec![given.clone()] };
            for file in
                files.iter().filter(|file| seen.insert(fs::canonicalize(file).unwrap_or_else(|_| (*file).clone())))
            {
                project.add_file(file, options, file != given);
            }
        }
        project
    }
}

impl Project {
    pub fn status(&self) -> Result<(), Failure> {
        self.worst.map_or(Ok(()), Err)
    }

    fn fail(&mut self, failure: Failure) {
        self.worst = self.worst.max(Some(failure));
    }

    /// It leaves out hidden files, `target`, and what git ignores.
    fn walk(&mut self, folder: &Path) -> Vec<PathBuf> {
        let mut walk = ignore::WalkBuilder::new(folder);
        walk.require_git(false).sort_by_file_name(Ord::cmp).filter_entry(|entry| entry.file_name() != "target");
        let mut files = Vec::new();
        for entry in walk.build() {
            match entry {
                Ok(entry) => files.push(entry.path().strip_prefix(".").unwrap_or(entry.path()).to_owned()),
                Err(cause) => self.refuse(folder, &cause),
            }
        }
        files.retain(|path| (is_rust(path) || path.extension().is_some_and(|it| it == "grind")) && path.is_file());
        if files.is_empty() {
            self.refuse(folder, &"the folder has no .grind or .rs file");
        }
        files
    }

    fn refuse(&mut self, folder: &Path, cause: &dyn Display) {
        output::error(&format!("cannot read `{}`: {cause}", folder.display()));
        self.fail(Failure::Usage);
    }

    fn add_file(&mut self, path: &Path, options: Options, is_found: bool) {
        if !is_rust(path) {
            return match compile::load(path) {
                Ok(loaded) => self.add(Unit { loaded, range: 0..0, function: None }, options),
                Err(failure) => self.fail(failure),
            };
        }
        let text = match File::open(path).map_err(ReadError::from).and_then(syntax::read_source) {
            Ok(text) => syntax::normalized(&text),
            Err(cause) if is_found => {
                return self.skip(
                    path,
                    "",
                    &Skipped { range: 0..0, reason: format!("cannot read this file: {cause}") },
                );
            }
            Err(cause) => return self.fail(compile::unreadable(path, &cause)),
        };
        let found = blocks::find(&text);
        if let Some(invalid) = &found.invalid {
            return self.skip(path, &text, invalid);
        }
        found.skipped.iter().for_each(|skipped| self.skip(path, &text, skipped));
        for unit in units(path, &text, &found, &HashMap::new()) {
            self.add(unit, options);
        }
    }

    fn skip(&mut self, path: &Path, text: &str, Skipped { range, reason }: &Skipped) {
        let mut loader = Loader::default();
        let root = loader.part(&path.display().to_string(), text, 0..0, Dialect::File, Path::new(""));
        let (sources, span) = (loader.finish(root).sources, root_span(range));
        output::warning(&sources, &Diagnostic::new(span, format!("skipped: {reason}")));
        let place = sources.locate(span);
        self.skipped.push((place.file.to_owned(), place.line, place.column, reason.clone()));
    }

    fn add(&mut self, unit: Unit, options: Options) {
        let (name, checked) = (unit.loaded.sources.name(FileId::ROOT).to_owned(), unit.check(options));
        match compile::accept(unit.loaded, checked, &mut self.reported) {
            Ok(compiled) => self.programs.push(compiled),
            Err(failure) => {
                self.rejected.push(name);
                self.fail(failure);
            }
        }
    }
}

pub fn root_span(range: &Range<usize>) -> Span {
    Span { file: FileId::ROOT, start: range.start as u32, end: range.end as u32 }
}

/// The programs of a Rust file, whose text is normalized. Their imports are relative to its crate's manifest.
pub fn units<'a>(
    path: &'a Path,
    text: &'a str,
    found: &'a Found,
    unsaved: &'a HashMap<PathBuf, String>,
) -> impl Iterator<Item = Unit> + 'a {
    let has_manifest = |folder: &&Path| folder.join("Cargo.toml").is_file();
    let whole = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let manifest = path.ancestors().skip(1).find(has_manifest).or_else(|| whole.ancestors().skip(1).find(has_manifest));
    let folder = manifest.or(path.parent()).unwrap_or(path).to_owned();
    found.blocks.iter().map(move |block| {
        let (mut loader, dialect) =
            (Loader::default(), if block.function.is_some() { Dialect::Contract } else { Dialect::Macro });
        loader.unsaved.clone_from(unsaved);
        let root = loader.part(&path.display().to_string(), text, block.range.clone(), dialect, &folder);
        Unit { loaded: loader.finish(root), range: block.range.clone(), function: block.function.clone() }
    })
}

impl Unit {
    /// All of a `.grind` file.
    pub fn whole(path: &Path, text: &str, unsaved: &HashMap<PathBuf, String>) -> Self {
        let mut loader = Loader::default();
        loader.unsaved.clone_from(unsaved);
        let root = loader.root_text(path, text);
        Self { loaded: loader.finish(root), range: 0..text.len(), function: None }
    }

    /// A contract goes by the name of its function, and claims what it says as it is written.
    pub fn check(&self, options: Options) -> Checked {
        let mut checked = grind_core::elaborate::check(&self.loaded.modules, options);
        let (Some(function), Some(root)) = (&self.function, self.loaded.modules.last()) else { return checked };
        let Some(item) = root.contract.as_ref().map(|contract| &root.items[contract.item]) else {
            let error = Diagnostic::new(root_span(&self.range), "a contract ends in a signature");
            checked.errors.extend(self.loaded.errors.is_empty().then_some(error));
            return checked;
        };
        rename(&mut checked.program, item.name.span, function);
        // The result that is left out is a `?` that nobody wrote.
        checked.obligations.retain(|it| it.span != item.name.span || it.kind == ObligationKind::Extern);
        for claim in
            checked.obligations.iter_mut().filter(|it| it.item == item.name.span && it.kind == ObligationKind::Extern)
        {
            claim.goal =
                Vec::from_iter(self.loaded.sources.snippet(item.header).unwrap_or_default().split_whitespace())
                    .join(" ");
        }
        checked
    }
}

fn rename(program: &mut Program, span: Span, name: &str) {
    for global in program.globals.iter_mut().filter(|global| global.declaration.span == span) {
        global.declaration.name = name.into();
    }
}
