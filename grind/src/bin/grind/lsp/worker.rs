//! Answers one question about one document. It reads that as a line of JSON, and writes the protocol's result.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::{io, process, thread};

use grind_core::elaborate::{Detail, Obligation, ObligationKind, Options};
use grind_core::lint;
use grind_core::syntax::{self, FileId, Loaded, Span};
use lsp_types::request::{Completion, GotoDefinition, HoverRequest, Request};
use lsp_types::{
    CompletionItem, CompletionItemKind, Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity as Severity,
    Documentation, Hover, HoverContents, Location, MarkupContent, MarkupKind, Uri,
};
use serde_json::{Value, json};

use super::names::{Meaning, Names, word_at};
use super::place::{self, Lines};
use crate::obligations::summary;
use crate::project::{self, Unit, root_span};
use crate::{Failure, blocks, output};

/// How far after a variable's binding its uses are looked for, to learn its type, in bytes.
const REACH: usize = 20_000;

struct Document<'t> {
    uri: Uri,
    text: &'t str,
    lines: Lines<'t>,
}

pub fn command() -> Result<(), Failure> {
    let mut line = String::new();
    io::stdin().read_line(&mut line).map_err(|_| Failure::Usage)?;
    thread::spawn(|| {
        let _ = io::stdin().read_line(&mut String::new());
        process::exit(Failure::Usage as i32);
    });
    output::print(serde_json::from_str(&line).and_then(answer).map_err(|_| Failure::Usage)?)
}

fn answer(mut question: Value) -> serde_json::Result<Value> {
    let text = syntax::normalized(question["text"].as_str().unwrap_or_default());
    let unsaved: HashMap<PathBuf, String> = serde_json::from_value(question["unsaved"].take())?;
    let document =
        Document { uri: serde_json::from_value(question["uri"].take())?, text: &text, lines: Lines::new(&text) };
    let (path, is_rust) = (place::path(&document.uri), question["is_rust"] == true);
    // A Rust file that has nothing to do with grind is left to its own server.
    let found = if is_rust && (text.contains("grind") || text.contains("contract")) {
        blocks::find(&text)
    } else {
        Default::default()
    };
    let whole = (!is_rust).then(|| Unit::whole(&path, &text, &unsaved));
    let mut units = whole.into_iter().chain(project::units(&path, &text, &found, &unsaved));
    if question["position"].is_null() {
        let skipped = found.skipped.iter().chain(found.invalid.iter().filter(|_| found.blocks.is_empty()));
        let skipped = skipped
            .map(|it| document.note(root_span(&it.range), Severity::INFORMATION, format!("skipped: {}", it.reason)));
        return Ok(json!(Vec::from_iter(skipped.chain(units.flat_map(|unit| document.diagnostics(&unit))))));
    }
    let offset = document.lines.offset(serde_json::from_value(question["position"].take())?);
    let Some(unit) = units.find(|unit| (unit.range.start..=unit.range.end).contains(&offset)) else {
        return Ok(Value::Null);
    };
    let (names, word) = (Names(&unit.loaded), word_at(&text, offset));
    Ok(match question["method"].as_str().unwrap_or_default() {
        HoverRequest::METHOD => json!(document.hover(&unit, offset)),
        GotoDefinition::METHOD => json!(document.definition(&unit.loaded, word)),
        Completion::METHOD => json!(completions(names.at(word), word)),
        _ => Value::Null,
    })
}

impl Document<'_> {
    fn note(&self, span: Span, severity: Severity, message: String) -> Diagnostic {
        let diagnostic = Diagnostic::new_simple(self.lines.range(span), message);
        Diagnostic { severity: Some(severity), source: Some("grind".into()), ..diagnostic }
    }

    /// `None` in the prelude, which is no file.
    fn location(&self, loaded: &Loaded, span: Span) -> Option<Location> {
        match span.file {
            FileId::PRELUDE => None,
            FileId::ROOT => Some(Location::new(self.uri.clone(), self.lines.range(span))),
            file => {
                let path = project::identity(loaded.sources.name(file));
                Some(Location::new(place::uri(Path::new(&path))?, Lines::new(loaded.sources.text(file)?).range(span)))
            }
        }
    }

    fn diagnostics(&self, unit: &Unit) -> Vec<Diagnostic> {
        let (loaded, checked) = (&unit.loaded, unit.check(Options { obligations: Detail::Brief }));
        let errors = loaded.errors.iter().chain(&checked.errors);
        let mut all = Vec::from_iter(errors.map(|error| self.diagnostic(loaded, error, Severity::ERROR)));
        if all.is_empty() {
            let indices = lint::undetermined(&loaded.modules, &checked.program).into_iter();
            let own = indices.filter(|index| !index.is_allowed && index.span.file == FileId::ROOT);
            all.extend(own.map(|index| self.diagnostic(loaded, &index.warning(), Severity::WARNING)));
        }
        let hint = |it: &Obligation| match it.goal.as_str() {
            "" => "left to run time".to_owned(),
            goal => format!("left to run time: {}, for `{goal}`", summary(it)),
        };
        let own = checked.obligations.iter().filter(|it| it.span.file == FileId::ROOT);
        all.extend(own.map(|it| self.note(it.span, Severity::HINT, hint(it))));
        all
    }

    /// One in an imported file stands at the `use` that leads there.
    fn diagnostic(&self, loaded: &Loaded, error: &syntax::Diagnostic, severity: Severity) -> Diagnostic {
        let (mut lines, mut related) =
            (vec![error.message.clone()], Vec::from_iter(error.related.iter().chain(&error.origin).cloned()));
        lines.extend((!error.label.is_empty()).then(|| error.label.clone()));
        lines.extend(
            error
                .notes
                .iter()
                .map(|note| format!("note: {note}"))
                .chain(error.help.iter().map(|help| format!("help: {help}"))),
        );
        let mut span = error.span;
        if span.file != FileId::ROOT {
            lines[0] = format!("{}: {}", loaded.sources.locate(span), error.message);
            related.insert(0, (span, error.message.clone()));
            span = loaded.origins().get(&span.file).copied().unwrap_or(root_span(&(0..0)));
        }
        let information =
            |(span, message)| Some(DiagnosticRelatedInformation { location: self.location(loaded, span)?, message });
        let related_information =
            Some(Vec::from_iter(related.into_iter().filter_map(information))).filter(|it| !it.is_empty());
        Diagnostic { related_information, ..self.note(span, severity, lines.join("\n")) }
    }

    /// Of a name, or of the file that a `use` names.
    fn definition(&self, loaded: &Loaded, word: Span) -> Option<Location> {
        let span = match loaded.modules.last()?.imports.iter().find(|import| import.span.contains(word)) {
            Some(import) => Span { file: loaded.modules[import.module?].file, start: 0, end: 0 },
            None => Names(loaded).resolve(word)?.span?,
        };
        self.location(loaded, span)
    }

    fn hover(&self, unit: &Unit, offset: usize) -> Option<Hover> {
        let (word, letter) = (word_at(self.text, offset), self.text[offset..].chars().next().map_or(0, char::len_utf8));
        let (meaning, place) = (Names(&unit.loaded).resolve(word), root_span(&(offset..offset + letter)));
        let is_on_name = meaning.is_some() && word.contains(place);
        let asked = unit.check(Options { obligations: Detail::At(if is_on_name { word } else { place }) }).obligations;
        let mut parts = Vec::new();
        if let Some(meaning) = meaning.filter(|_| is_on_name || !self.text[offset..].starts_with('?')) {
            let ty = if meaning.kind == CompletionItemKind::VARIABLE {
                self.type_of(unit, &meaning, word, &asked)
            } else {
                None
            };
            parts.push(fenced(&ty.map_or(meaning.header, |ty| format!("{}: {ty}", meaning.name))));
            parts.extend((!meaning.docs.is_empty()).then_some(meaning.docs));
        }
        let is_goal = |it: &&Obligation| {
            it.span.contains(place)
                && !is_variable(it, word)
                && !matches!(it.kind, ObligationKind::Termination | ObligationKind::Extern)
        };
        let innermost = asked.iter().filter(is_goal).map(|it| it.span).min_by_key(|span| span.end - span.start);
        parts.extend(asked.iter().filter(is_goal).filter(|it| Some(it.span) == innermost).map(goal));
        let range = if is_on_name { Some(word) } else { innermost }.map(|span| self.lines.range(span));
        (!parts.is_empty()).then(|| Hover { contents: HoverContents::Markup(markdown(parts.join("\n\n"))), range })
    }

    /// The checker meets a variable where it is used, so at its binding this asks about its first use.
    fn type_of(&self, unit: &Unit, variable: &Meaning<'_>, word: Span, asked: &[Obligation]) -> Option<String> {
        let find = |asked: &[Obligation], word| asked.iter().find(|it| is_variable(it, word)).map(|it| it.goal.clone());
        find(asked, word).or_else(|| {
            let start = word.end as usize;
            let later = self.text[start..unit.range.end].match_indices(variable.name).take_while(|(at, _)| *at < REACH);
            let is_use = |it: &Span| Names(&unit.loaded).resolve(*it).is_some_and(|it| it.span == variable.span);
            let used = later
                .map(|(at, _)| word_at(self.text, start + at))
                .find(is_use)
                .filter(|_| variable.header == variable.name)?;
            find(&unit.check(Options { obligations: Detail::At(used) }).obligations, used)
        })
    }
}

fn is_variable(obligation: &Obligation, word: Span) -> bool {
    obligation.kind == ObligationKind::Variable && obligation.span == word
}

fn goal(obligation: &Obligation) -> String {
    let scope = obligation.scope.iter().map(|(name, ty)| format!("{name}: {ty}\n"));
    let known: String = scope.chain(obligation.facts.iter().map(|fact| format!("{fact}\n"))).collect();
    let status = if obligation.kind == ObligationKind::Proved {
        "Proved.".into()
    } else {
        format!("Left to run time: {}.", summary(obligation))
    };
    format!("{status}\n\n{}", fenced(&format!("{known}⊢ {}", obligation.goal)))
}

/// A block of code that the text cannot break out of.
fn fenced(text: &str) -> String {
    let fence = "`".repeat(text.split(|letter| letter != '`').map(str::len).max().unwrap_or(0).max(2) + 1);
    format!("{fence}grind\n{text}\n{fence}")
}

fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

fn completions(meanings: Vec<Meaning<'_>>, word: Span) -> Vec<CompletionItem> {
    let mut seen = HashSet::new();
    let visible = meanings
        .into_iter()
        .filter(|it| it.span != Some(word) && seen.insert((it.name, it.kind == CompletionItemKind::FIELD)));
    let item = |(rank, Meaning { name, kind, header, docs, .. }): (usize, Meaning<'_>)| CompletionItem {
        label: name.into(),
        kind: Some(kind),
        detail: Some(header),
        documentation: (!docs.is_empty()).then(|| Documentation::MarkupContent(markdown(docs))),
        sort_text: Some(format!("{rank:06}")),
        ..Default::default()
    };
    visible.enumerate().map(item).collect()
}
