//! Top-level names: a module's own hide those that it imports, which hide the prelude's.

use std::cell::Cell;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::calculus::{Name, Primitive};
use crate::elaborate::error::closest;
use crate::elaborate::error::{Error, Fault, Result};
use crate::syntax::tree::{Ident, Item, ItemKind, Module, Path};

/// How many misspelt names get a suggestion.
const SUGGESTIONS: usize = 32;

/// The functions that take their meaning from their operands. The prelude has one of each for each of [`VARIANTS`].
pub const OVERLOADED: [&str; 3] = ["min", "max", "abs"];

/// The suffixes of their names, for `Nat`, `Int`, `Float` and `?`.
const VARIANTS: [&str; 4] = ["_nat", "_int", "_float", "_any"];

/// Items are numbered through all modules, in order.
pub struct Names<'m> {
    /// Each with its module.
    pub items: Vec<(usize, &'m Item)>,
    spaces: Vec<Namespace>,
    prelude: Layer,
    /// The items that did not parse, which may be structs with any field.
    unparsed: Vec<usize>,
    suggestions_left: Cell<usize>,
    structs_by_field: FxHashMap<Name, Vec<usize>>,
}

#[derive(Default)]
struct Namespace {
    own: Layer,
    imported: Layer,
    imports: Vec<usize>,
    exported: IndexSet<usize>,
    /// An import failed, so an unknown name may be no mistake.
    incomplete: bool,
}

#[derive(Default)]
struct Layer {
    items: FxHashMap<Name, Vec<usize>>,
    variants: FxHashMap<Name, Vec<Variant>>,
}

/// A constructor, by its data type's item and its position there.
#[derive(Clone, Copy)]
pub struct Variant {
    pub item: usize,
    pub index: usize,
}

/// A name can be both an item and a constructor, as in `data Json { Str(Str) }`.
#[derive(Default)]
pub struct Meaning {
    pub item: Option<usize>,
    /// An error if it is ambiguous, which matters only if the constructor is meant.
    pub variant: Option<Result<Variant>>,
    /// The constructor is the program's, and the other meaning is not.
    pub constructor_hides: bool,
}

impl Layer {
    fn add(&mut self, number: usize, item: &Item) {
        self.items.entry(item.name.name.clone()).or_default().push(number);
        for (index, name) in constructors(item).enumerate() {
            let variants = self.variants.entry(name.name.clone()).or_default();
            if variants.last().is_none_or(|last| last.item != number) {
                variants.push(Variant { item: number, index });
            }
        }
    }
}

fn constructors(item: &Item) -> impl Iterator<Item = &Ident> {
    let (declared, guessed) = match &item.kind {
        ItemKind::Data { constructors, .. } => (&constructors[..], &[][..]),
        ItemKind::Broken { constructors } => (&[][..], &constructors[..]),
        _ => (&[][..], &[][..]),
    };
    declared.iter().map(|constructor| &constructor.name).chain(guessed)
}

impl<'m> Names<'m> {
    pub fn new(modules: &'m [Module], errors: &mut Vec<Error>) -> Self {
        let mut names = Self {
            items: Vec::new(),
            spaces: Vec::new(),
            prelude: Layer::default(),
            unparsed: Vec::new(),
            suggestions_left: Cell::new(SUGGESTIONS),
            structs_by_field: FxHashMap::default(),
        };
        for (position, module) in modules.iter().enumerate() {
            let mut space = Namespace::default();
            let mut imported = IndexSet::new();
            for import in &module.imports {
                let source = import.module.map(|module| &names.spaces[module]);
                space.imports.extend(import.module);
                space.incomplete |= source.is_none_or(|source| source.incomplete);
                imported.extend(source.iter().flat_map(|source| &source.exported).copied());
                space.exported.extend(source.iter().filter(|_| import.public).flat_map(|source| &source.exported));
            }
            imported.into_iter().for_each(|item: usize| space.imported.add(item, names.items[item].1));
            for item in &module.items {
                let number = names.items.len();
                names.items.push((position, item));
                names.unparsed.extend(matches!(item.kind, ItemKind::Broken { .. }).then_some(number));
                if let Some(first) = space.own.items.get(&item.name.name).map(|it| names.items[it[0]].1) {
                    // A broken item's name is only a guess.
                    if ![first, item].iter().any(|it| matches!(it.kind, ItemKind::Broken { .. })) {
                        let fault = Fault::Duplicate { name: item.name.name.clone(), first: first.name.span };
                        errors.push(*fault.at(item.name.span));
                    }
                    continue;
                }
                space.own.add(number, item);
                space.exported.extend(item.public.then_some(number));
                if let ItemKind::Struct { fields, .. } = &item.kind {
                    for name in fields.iter().filter_map(|field| field.name.as_ref()) {
                        names.structs_by_field.entry(name.name.clone()).or_default().push(number);
                    }
                }
            }
            // What a module defines hides what it would pass on under the same name.
            space
                .exported
                .retain(|&it| space.own.items.get(&names.items[it].1.name.name).is_none_or(|own| own[0] == it));
            if position == 0 {
                space.exported.iter().for_each(|item| names.prelude.add(*item, names.items[*item].1));
            }
            names.spaces.push(space);
        }
        names
    }

    fn layers(&self, module: usize) -> [&Layer; 3] {
        [&self.spaces[module].own, &self.spaces[module].imported, &self.prelude]
    }

    /// An empty meaning if nothing has the name.
    pub fn resolve(&self, module: usize, path: &Path) -> Result<Meaning> {
        let Ident { name, span } = &path.name;
        if let Some(qualifier) = &path.qualifier {
            return self.qualified(module, qualifier, &path.name);
        }
        let item = self.item(module, &path.name)?;
        let in_program = |item: usize| self.items[item].0 != 0;
        let [own, imported, prelude] =
            self.layers(module).map(|layer| layer.variants.get(name).map_or(&[][..], Vec::as_slice));
        let variant = match (own.len() + imported.len(), own.iter().chain(imported).chain(prelude).next()) {
            (0, _) if item.is_some_and(in_program) => None,
            (2.., _) if module != 0 => {
                let types = own.iter().chain(imported).map(|it| self.items[it.item].1.name.name.clone()).collect();
                Some(Err(Fault::AmbiguousConstructor { name: name.clone(), types }.at(*span)))
            }
            // In the prelude the first type has the bare name.
            (_, first) => first.copied().map(Ok),
        };
        Ok(Meaning { item, variant, constructor_hides: !item.is_some_and(in_program) })
    }

    fn item(&self, module: usize, name: &Ident) -> Result<Option<usize>> {
        match self.layers(module).iter().find_map(|layer| layer.items.get(&name.name)).map(Vec::as_slice) {
            Some(&[first, second, ..]) => {
                let definitions = [first, second].map(|item| self.items[item].1.name.span);
                Err(Fault::AmbiguousImport { name: name.name.clone(), definitions }.at(name.span))
            }
            found => Ok(found.map(|items| items[0])),
        }
    }

    fn qualified(&self, module: usize, qualifier: &Ident, name: &Ident) -> Result<Meaning> {
        // A function of an `impl` block, which has had its error.
        let function = self.item(module, name).ok().flatten().filter(|_| name.name.starts_with(char::is_lowercase));
        if function.is_some_and(|item| matches!(self.items[item].1.kind, ItemKind::Broken { .. })) {
            return Ok(Meaning { item: function, ..Meaning::default() });
        }
        let Some(item) = self.item(module, qualifier)? else {
            let advice = Primitive::named(&qualifier.name)
                .map(|_| "a built-in type has no constants or functions of its own: write the number, or call `f(x)`");
            let error = || self.unknown(module, "data type", qualifier, std::iter::empty()).advise(advice);
            return if self.is_incomplete(module) { Ok(Meaning::default()) } else { Err(error()) };
        };
        let declared = || constructors(self.items[item].1).map(|constructor| &constructor.name);
        let is_broken = matches!(self.items[item].1.kind, ItemKind::Broken { .. });
        let index = declared().position(|it| *it == name.name).or(is_broken.then_some(0));
        let index = index.ok_or_else(|| {
            let (ty, constructors) = (qualifier.name.clone(), declared().cloned().collect());
            Fault::UnknownConstructor { name: name.name.clone(), ty, constructors }.at(name.span)
        })?;
        Ok(Meaning { variant: Some(Ok(Variant { item, index })), ..Meaning::default() })
    }

    /// Whether a bare name in a pattern binds a variable.
    pub fn is_variable(&self, module: usize, name: &Ident) -> bool {
        !name.name.starts_with(char::is_uppercase)
            && !self.layers(module).iter().any(|it| it.variants.contains_key(&name.name))
    }

    /// The error for a name that nothing has. `others` are the names in scope beside the top-level ones.
    pub fn unknown<'n>(
        &'n self,
        module: usize,
        what: &'static str,
        ident: &Ident,
        others: impl Iterator<Item = &'n Name>,
    ) -> Box<Error> {
        let name = ident.name.clone();
        let imports = self.spaces[module].imports.iter();
        match imports.filter_map(|import| self.spaces[*import].own.items.get(&name)).next() {
            Some(private) => Fault::Private { name, declared: self.items[private[0]].1.name.span },
            None => {
                Fault::UnknownName { what, suggestion: self.suggest(&name, others.chain(self.visible(module))), name }
            }
        }
        .at(ident.span)
    }

    /// The closest candidate, for the first few errors only: each search reads every name.
    pub fn suggest<'n>(&self, name: &str, candidates: impl Iterator<Item = &'n Name>) -> Option<Name> {
        self.suggestions_left.set(self.suggestions_left.get().checked_sub(1)?);
        closest(name, candidates)
    }

    fn visible(&self, module: usize) -> impl Iterator<Item = &Name> {
        self.layers(module).into_iter().flat_map(|layer| layer.items.keys()).chain(self.visible_constructors(module))
    }

    pub fn visible_constructors(&self, module: usize) -> impl Iterator<Item = &Name> {
        self.layers(module).into_iter().flat_map(|layer| layer.variants.keys())
    }

    /// The module of an item, or of the final expression, whose number comes after the items'.
    pub fn module_of(&self, number: usize) -> usize {
        self.items.get(number).map_or(self.spaces.len() - 1, |(module, _)| *module)
    }

    /// Whether an item or the final expression is the program's, and not the prelude's.
    pub fn is_own(&self, number: usize) -> bool {
        self.module_of(number) != 0
    }

    pub fn is_incomplete(&self, module: usize) -> bool {
        self.spaces[module].incomplete
    }

    /// Whether the root module lets Rust see an item.
    pub fn is_exported(&self, item: usize) -> bool {
        self.spaces.last().is_some_and(|root| root.exported.contains(&item))
    }

    /// The root module's own item of this name.
    pub fn in_root(&self, name: &str) -> Option<usize> {
        Some(self.spaces.last()?.own.items.get(name)?[0])
    }

    /// An item of the prelude that some syntax always means, as `++` does `append`. It may be private.
    pub fn in_prelude(&self, name: &str) -> usize {
        self.spaces[0].own.items[name][0]
    }

    /// The prelude's variants of an overloaded function.
    pub fn variants(&self, name: &str) -> [usize; 4] {
        VARIANTS.map(|suffix| self.in_prelude(&format!("{name}{suffix}")))
    }

    /// An item's name as programs write it.
    pub fn written_name(&self, item: usize) -> Name {
        let (module, Item { name: Ident { name, .. }, .. }) = self.items[item];
        let overloaded = VARIANTS
            .iter()
            .find_map(|suffix| name.strip_suffix(suffix))
            .filter(|it| module == 0 && OVERLOADED.contains(it));
        overloaded.map_or_else(|| name.clone(), Into::into)
    }

    /// The structs with such a field that a value in this module could belong to.
    pub fn structs_with(&self, module: usize, field: &Name) -> impl Iterator<Item = usize> {
        self.structs_by_field
            .get(field)
            .into_iter()
            .flatten()
            .chain(self.unparsed.first())
            .copied()
            .filter(move |item| self.items[*item].0 <= module)
    }
}

/// Fails on a name that stands twice.
pub fn distinct<'i>(names: impl IntoIterator<Item = &'i Ident>) -> Result<()> {
    let mut seen = FxHashMap::default();
    for Ident { name, span } in names.into_iter().filter(|ident| &*ident.name != "_") {
        if let Some(first) = seen.insert(name, *span) {
            return Err(Fault::Duplicate { name: name.clone(), first }.at(*span));
        }
    }
    Ok(())
}
