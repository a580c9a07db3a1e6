//! What has been defined so far. All of it is one module, in which a later item replaces an earlier namesake.

use std::path::{Path, PathBuf};

use grind_core::elaborate::Options;
use grind_core::syntax::tree::Module;
use grind_core::syntax::{Dialect, FileId, Loaded, Loader};

use crate::Failure;
use crate::compile::{self, Compiled};

#[derive(Clone)]
pub struct Session {
    loader: Loader,
    root: Module,
    /// What led to this state, so that it can be rebuilt when a file is loaded again.
    history: Vec<Entry>,
}

#[derive(Clone, PartialEq)]
enum Entry {
    Typed(String),
    File(PathBuf),
}

impl Session {
    pub fn new() -> Self {
        Self {
            loader: Loader::default(),
            root: Module { file: FileId::ROOT, ..Module::default() },
            history: Vec::new(),
        }
    }

    /// Checks a text, and keeps its items if it has no errors. The program has the text's expression, if it has one.
    pub fn enter(&mut self, text: &str) -> Result<Compiled, Failure> {
        let mut next = self.clone();
        let defines = next.add(Entry::Typed(text.to_owned()))?;
        let compiled = compile::check(next.loaded(), Options::default())?;
        if defines {
            next.root.expression = None;
            *self = next;
        }
        Ok(compiled)
    }

    /// Adds a file's items, unless that gives errors. Every file is read afresh.
    pub fn load(&mut self, path: &Path) -> Result<(), Failure> {
        let (mut next, file) = (Self::new(), Entry::File(path.to_owned()));
        for entry in self.history.iter().filter(|entry| **entry != file).chain([&file]) {
            next.add(entry.clone())?;
        }
        compile::check(next.loaded(), Options::default())?;
        *self = next;
        Ok(())
    }

    /// The signature of the function `name` as it was written, if it has implicit parameters.
    pub fn generic_signature(&self, name: &str) -> Option<String> {
        use grind_core::syntax::tree::ItemKind::{Extern, Function};
        let Loaded { sources, modules, .. } = self.loaded();
        let (root, others) = modules.split_last()?;
        let imported = others.iter().rev().flat_map(|module| &module.items).filter(|item| item.public);
        let item = root.items.iter().chain(imported).find(|item| &*item.name.name == name)?;
        let (Function { signature, .. } | Extern { signature, .. }) = &item.kind else { return None };
        sources.snippet(item.name.span.to(item.header)).filter(|_| !signature.implicits.is_empty()).map(String::from)
    }

    fn loaded(&self) -> Loaded {
        self.loader.clone().finish(self.root.clone())
    }

    /// Gives whether the entry holds more than an expression.
    fn add(&mut self, entry: Entry) -> Result<bool, Failure> {
        let mut module = match &entry {
            Entry::Typed(text) => self.loader.text("<repl>", text, Dialect::Interactive, Path::new("")),
            Entry::File(path) => self.loader.root_file(path).map_err(|cause| compile::unreadable(path, &cause))?,
        };
        let defines = !module.items.is_empty() || !module.imports.is_empty() || module.check_steps.is_some();
        for item in &mut module.items {
            // `#![deny(unknown)]` speaks for its own file, not for what is typed later.
            item.attributes.deny_unknown = item.attributes.deny_unknown.or(module.deny_unknown);
        }
        self.root.items.retain(|old| module.items.iter().all(|new| new.name.name != old.name.name));
        self.root.items.append(&mut module.items);
        self.root.imports.append(&mut module.imports);
        self.root.check_steps = module.check_steps.or(self.root.check_steps);
        self.root.expression = module.expression;
        self.history.push(entry);
        Ok(defines)
    }
}
