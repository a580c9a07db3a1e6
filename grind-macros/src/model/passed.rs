//! What passes from a grind item to the Rust one as it is written: attributes and visibility.

use std::collections::HashMap;

use grind_core::calculus::{Declaration, RustCode};
use grind_core::syntax::tree::{ItemKind, Module};
use grind_core::syntax::{FileId, Span};

use super::{Builder, Name};

#[derive(Clone, Default)]
pub struct Passed {
    /// Each without its `#[..]`.
    pub attributes: Vec<Name>,
    /// The `(crate)` of `pub(crate)`.
    pub restriction: Option<Name>,
}

impl Passed {
    fn new(attributes: &[RustCode], restriction: Option<&RustCode>) -> Self {
        Self { attributes: attributes.iter().map(Name::code).collect(), restriction: restriction.map(Name::code) }
    }

    /// The attributes of this name, each with the text after that.
    pub fn named<'s>(&'s self, name: &'s str) -> impl Iterator<Item = (&'s Name, &'s str)> {
        let rests = self.attributes.iter().filter_map(move |it| Some((it, it.text.strip_prefix(name)?)));
        rests.filter(|(_, rest)| rest.is_empty() || rest.starts_with(['(', '=']))
    }
}

pub(super) fn restrictions(modules: &[Module]) -> HashMap<FileId, &RustCode> {
    let mut restrictions = HashMap::<_, Option<&RustCode>>::new();
    for importer in modules.iter().rev() {
        let inherited = restrictions.get(&importer.file).copied().flatten();
        for import in importer.imports.iter().filter(|import| import.public) {
            if let Some(position) = import.module {
                restrictions.entry(modules[position].file).or_insert(import.restriction.as_ref().or(inherited));
            }
        }
    }
    restrictions.into_iter().filter_map(|(file, restriction)| Some((file, restriction?))).collect()
}

impl Builder<'_> {
    pub(super) fn passed(&self, declaration: &Declaration) -> Passed {
        self.items.get(&declaration.span).map_or_else(Passed::default, |item| {
            let imported = self.restrictions.get(&declaration.span.file).copied();
            Passed::new(&item.attributes.passed, item.attributes.restriction.as_ref().or(imported))
        })
    }

    /// Those of a type's constructor, or of the field of it that is written at `field`.
    pub(super) fn passed_within(&self, declaration: &Declaration, constructor: usize, field: Option<Span>) -> Passed {
        let (own, fields) = match self.items.get(&declaration.span).map(|item| &item.kind) {
            Some(ItemKind::Data { constructors, .. }) => {
                (&constructors[constructor].passed[..], &constructors[constructor].fields)
            }
            Some(ItemKind::Struct { fields, .. }) => (&[][..], fields),
            _ => return Passed::default(),
        };
        let Some(span) = field else { return Passed::new(own, None) };
        let written = fields.iter().find(|it| it.name.as_ref().map_or(it.ty.span, |name| name.span) == span);
        written.map_or_else(Passed::default, |it| Passed::new(&it.passed, None))
    }
}
