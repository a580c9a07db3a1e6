//! The names that can be written at a place. They come from the surface tree, so a type error hides none.

use grind_core::calculus::Primitive;
use grind_core::syntax::tree::{Constructor, Field, Ident, Item, ItemKind, Module};
use grind_core::syntax::{FileId, Loaded, Span};
use lsp_types::CompletionItemKind as Kind;

use super::scope;

pub struct Meaning<'t> {
    pub name: &'t str,
    pub kind: Kind,
    /// Where it is defined, unless it is built in.
    pub span: Option<Span>,
    /// For a constructor or a field, its type.
    pub owner: Option<&'t str>,
    /// Its declaration as it is written.
    pub header: String,
    pub docs: String,
}

fn is_letter(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// The word that an offset is in or next to.
pub fn word_at(text: &str, offset: usize) -> Span {
    let (start, end) = (
        text[..offset].trim_end_matches(is_letter).len(),
        text.len() - text[offset..].trim_start_matches(is_letter).len(),
    );
    Span { file: FileId::ROOT, start: start as u32, end: end as u32 }
}

pub struct Names<'t>(pub &'t Loaded);

impl<'t> Names<'t> {
    fn text(&self, span: Span) -> &'t str {
        self.0.sources.snippet(span).unwrap_or_default()
    }

    /// What the word at a place stands for.
    pub fn resolve(&self, word: Span) -> Option<Meaning<'t>> {
        let text = self.0.sources.text(FileId::ROOT)?;
        let (before, after) = (text[..word.start as usize].trim_end(), text[word.end as usize..].trim_start());
        let qualifier = before.strip_suffix("::").map(|it| self.text(word_at(text, it.len())));
        let is_field = before.ends_with('.') && !before.ends_with("..") && !after.starts_with(['(', ':']);
        let mut all = self.at(word);
        all.retain(|it| it.name == self.text(word));
        let own = all.iter().position(|it| it.span == Some(word));
        let fitting = all
            .iter()
            .position(|it| (it.kind == Kind::FIELD) == is_field && qualifier.is_none_or(|name| it.owner == Some(name)));
        (!all.is_empty()).then(|| all.swap_remove(own.or(fitting).unwrap_or(0)))
    }

    /// The nearest first, so an earlier one hides a later one of its name.
    pub fn at(&self, place: Span) -> Vec<Meaning<'t>> {
        let ([prelude, .., root], mut all) = (&self.0.modules[..], Vec::new()) else { return Vec::new() };
        let has_measure = |item: &&Item| item.attributes.measure.as_ref().is_some_and(|it| it.span.contains(place));
        let around =
            root.items.iter().find(has_measure).or(root.items.iter().rfind(|item| item.header.start <= place.start));
        for scope::Variable { name, ty } in
            around.map(|item| scope::at(item, place)).unwrap_or_default().into_iter().rev()
        {
            let header =
                ty.map_or_else(|| name.name.to_string(), |ty| format!("{}: {}", name.name, self.text(ty.span)));
            // Sugar binds variables too.
            all.extend(
                (self.text(name.span).trim_start_matches("r#") == &*name.name && &*name.name != "_")
                    .then(|| meaning(name, Kind::VARIABLE, header, &[])),
            );
        }
        root.items.iter().for_each(|item| self.add_item(item, &mut all));
        self.add_imports(root, false, &mut vec![false; self.0.modules.len()], &mut all);
        prelude.items.iter().filter(|item| item.public).for_each(|item| self.add_item(item, &mut all));
        let built_in = Primitive::ALL.map(Primitive::name).into_iter().chain(["Type", "min", "max", "abs"]);
        all.extend(built_in.map(|name| {
            let kind = if name.starts_with(char::is_uppercase) { Kind::STRUCT } else { Kind::FUNCTION };
            Meaning { name, kind, span: None, owner: None, header: name.into(), docs: "Built in.".into() }
        }));
        if let Some(item @ Item { kind: ItemKind::Function { body: None, .. } | ItemKind::Broken { .. }, .. }) = around
        {
            self.add_guesses(
                Span { start: item.name.span.end, end: place.start.max(item.name.span.end), ..place },
                &mut all,
            );
        }
        all
    }

    /// Code that does not parse may bind any word that follows a `let` or a `|`, or stands before a `:`.
    fn add_guesses(&self, code: Span, all: &mut Vec<Meaning<'t>>) {
        let (text, mut offset) = (self.text(code), 0);
        for word in text.split_inclusive(|letter| !is_letter(letter)) {
            let (name, before, after) =
                (word.trim_end_matches(|letter| !is_letter(letter)), text[..offset].trim_end(), &text[offset..]);
            let is_bound = before.ends_with("let") || before.ends_with('|') || after[name.len()..].starts_with(": ");
            if is_bound && name.starts_with(char::is_lowercase) {
                let start = code.start + offset as u32;
                let span = Some(Span { start, end: start + name.len() as u32, ..code });
                all.insert(
                    0,
                    Meaning { name, kind: Kind::VARIABLE, span, owner: None, header: name.into(), docs: String::new() },
                );
            }
            offset += word.len();
        }
    }

    fn add_imports(&self, module: &Module, only_public: bool, is_seen: &mut [bool], all: &mut Vec<Meaning<'t>>) {
        for position in module.imports.iter().filter(|it| it.public || !only_public).filter_map(|it| it.module) {
            if !std::mem::replace(&mut is_seen[position], true) {
                let imported = &self.0.modules[position];
                imported.items.iter().filter(|item| item.public).for_each(|item| self.add_item(item, all));
                self.add_imports(imported, true, is_seen, all);
            }
        }
    }

    fn add_item(&self, item: &'t Item, all: &mut Vec<Meaning<'t>>) {
        let kind = match item.kind {
            _ if !item.name.name.chars().all(is_letter) => return,
            ItemKind::Data { .. } => Kind::ENUM,
            ItemKind::Struct { .. } | ItemKind::Alias { .. } => Kind::STRUCT,
            ItemKind::Const { .. } => Kind::CONSTANT,
            _ => Kind::FUNCTION,
        };
        all.push(meaning(&item.name, kind, self.text(item.header).into(), &item.attributes.docs));
        let owned = |meaning| Meaning { owner: Some(&item.name.name), ..meaning };
        let field = |it: &'t Field| {
            it.name
                .as_ref()
                .map(|name| meaning(name, Kind::FIELD, self.text(name.span.to(it.ty.span)).into(), &it.docs))
        };
        match &item.kind {
            ItemKind::Struct { fields, .. } => all.extend(fields.iter().filter_map(field).map(owned)),
            ItemKind::Data { constructors, .. } => {
                all.extend(
                    constructors
                        .iter()
                        .map(|it| owned(meaning(&it.name, Kind::ENUM_MEMBER, self.spelling(it), &it.docs))),
                );
            }
            _ => {}
        }
    }

    fn spelling(&self, Constructor { name, fields, braces, result, .. }: &Constructor) -> String {
        match (result, fields.last()) {
            (Some(result), _) => self.text(name.span.to(result.span)).into(),
            (None, Some(last)) => self.text(name.span.to(last.ty.span)).to_owned() + if *braces { " }" } else { ")" },
            (None, None) => name.name.to_string(),
        }
    }
}

fn meaning<'t>(name: &'t Ident, kind: Kind, header: String, docs: &[std::rc::Rc<str>]) -> Meaning<'t> {
    let docs = Vec::from_iter(docs.iter().map(|line| line.strip_prefix(' ').unwrap_or(line))).join("\n");
    Meaning { name: &name.name, kind, span: Some(name.span), owner: None, header, docs }
}
