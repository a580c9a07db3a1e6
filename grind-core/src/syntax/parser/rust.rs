//! The Rust in a program: paths, types, accessors, visibility and attributes. The parser only finds where each ends.
//! The macro parses them, and rustc gives them their meaning.

use std::ops::Range;

use super::{Parsed, Parser, syntax_error};
use crate::syntax::token::{Keyword, TokenKind};
use crate::syntax::tree::RustCode;
use crate::syntax::{Delimiter, Diagnostic, Span};

/// The attributes that Rust has for a function or a type, but for the lints.
const ATTRIBUTES: [&str; 11] = [
    "cfg",
    "cfg_attr",
    "cold",
    "deprecated",
    "derive",
    "doc",
    "inline",
    "must_use",
    "non_exhaustive",
    "repr",
    "track_caller",
];

/// What the item that is being parsed becomes in Rust, which decides the attributes that mean something on it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Generated {
    Nothing,
    Item,
    Test,
    /// A type with a `derive`, whose helper attributes may have any name.
    Derived,
}

impl Generated {
    pub(super) fn with_derive(self) -> Self {
        if self == Self::Nothing { self } else { Self::Derived }
    }

    pub(super) fn refusal(self, name: &str, span: Span) -> Diagnostic {
        let message = if name.is_empty() { "unknown attribute".into() } else { format!("unknown attribute `{name}`") };
        let known = "`#[decreases(..)]`, `#[deny(..)]`, `#[allow(undetermined)]`, `#[rust(..)]`, `#[test]` and `#![check_steps(..)]`";
        let error = Diagnostic::new(span, message).note(format!("the attributes are {known}"));
        match (name, self) {
            ("cfg", _) => Diagnostic::new(span, "the attribute `#[cfg(..)]` belongs on a whole definition"),
            ("derive", _) => error.help("leave it out: data is copied, compared and printed as it is"),
            (_, Self::Item) => error.help("write an attribute macro with its path, and a helper beside its `derive`"),
            _ => error,
        }
    }
}

/// Rust has only these lints of one word, so any other is one of grind's that is misspelt.
pub(super) fn is_rusts_lint(name: &str) -> bool {
    name.contains('_') || matches!(name, "deprecated" | "unused" | "warnings")
}

impl Parser<'_> {
    /// An attribute that is not grind's, if it can pass to Rust.
    pub(super) fn passed_attribute(&self, content: Range<usize>, span: Span, on_item: bool) -> Parsed<RustCode> {
        let tokens = &self.tokens[content.clone()];
        let name = tokens.first().map_or("", |token| &token.text);
        let has_path = tokens.iter().take(2).any(|token| token.is_punct(b':'));
        let passes = match (name, self.generated) {
            _ if tokens.is_empty() => false,
            ("cfg", _) => on_item,
            ("cfg_attr" | "doc", _) | (_, Generated::Derived) => true,
            (_, Generated::Item) => has_path || ATTRIBUTES.contains(&name),
            (_, Generated::Test) => matches!(name, "ignore" | "should_panic"),
            (_, Generated::Nothing) => false,
        };
        if passes { Ok(self.rust_code(content)) } else { Err(self.generated.refusal(name, span).into()) }
    }

    pub(super) fn skip_attribute_content(&mut self) {
        let mut depth = 0usize;
        loop {
            match self.kind() {
                TokenKind::Open(_) => depth += 1,
                TokenKind::Close(_) if depth > 0 => depth -= 1,
                TokenKind::Close(_) | TokenKind::End | TokenKind::Keyword(Keyword::Fn) => return,
                _ => {}
            }
            self.bump();
        }
    }

    /// All that stands in the parentheses that were just opened, but for a last comma.
    pub(super) fn rust_argument(&mut self) -> Parsed<RustCode> {
        let start = self.position;
        let mut end = self.closer(start - 1).unwrap_or(start);
        end -= usize::from(self.tokens[end - 1].is_punct(b','));
        if start == end || self.tokens[start..end].iter().any(|token| token.kind == TokenKind::Invalid) {
            return Err(self.unexpected("Rust code"));
        }
        self.position = end;
        Ok(self.rust_code(start..end))
    }

    /// What follows `pub` in `pub(crate)` or `pub(in path)`.
    pub(super) fn restriction(&mut self) -> Parsed<Option<RustCode>> {
        if !self.at_open(Delimiter::Parenthesis) {
            return Ok(None);
        }
        let (first, opened) = (self.position, self.bump().span);
        if self.eat_if(self.peek(0).text == "in", 1) {
            self.rust_path()?;
        } else if !self.eat_if(matches!(&*self.peek(0).text, "crate" | "self" | "super"), 1) {
            return Err(self.unexpected("`crate`, `super`, `self` or `in`"));
        }
        self.close(Delimiter::Parenthesis, opened)?;
        Ok(Some(self.rust_code(first..self.position)))
    }

    /// A path such as `crate::Order` or `parse::<u64>`. Its generic arguments are left for rustc to judge.
    pub(super) fn rust_path(&mut self) -> Parsed<RustCode> {
        let (start, first) = (self.span(), self.position);
        let in_fragment = self.eat_if(self.at_open(Delimiter::Invisible), 1);
        self.eat("::");
        loop {
            if self.at("<") {
                self.skip_generic_arguments()?;
            } else if !self.eat_if(matches!(&*self.peek(0).text, "crate" | "self" | "Self" | "super"), 1) {
                self.name().map_err(|_| self.unexpected("a Rust path"))?;
            }
            if !self.eat("::") && !self.at("<") {
                break;
            }
        }
        if in_fragment {
            self.close(Delimiter::Invisible, start)?;
        }
        Ok(self.rust_code(first..self.position))
    }

    fn skip_generic_arguments(&mut self) -> Parsed<()> {
        let (start, mut depth) = (self.span(), 0usize);
        loop {
            match self.kind() {
                TokenKind::Punct { symbol: b'<', .. } => depth += 1,
                TokenKind::Punct { symbol: b'>', .. } => depth -= 1,
                _ if self.eat("->") => continue,
                kind if matches!(kind, TokenKind::End | TokenKind::Invalid) || self.at_item() => {
                    return Err(syntax_error(start, "this `<` is never closed").into());
                }
                _ => {}
            }
            self.bump();
            if depth == 0 {
                return Ok(());
            }
        }
    }

    /// These tokens, of which there is at least one.
    pub(super) fn rust_code(&self, range: Range<usize>) -> RustCode {
        let span = self.tokens[range.start].span.to(self.tokens[range.end - 1].span);
        let mut text = String::new();
        for (token, next) in self.tokens[range.clone()].iter().zip(&self.tokens[range.start + 1..]) {
            match token.kind {
                // Without the gap, these would start `->` or a comment.
                TokenKind::Punct { symbol: b'-', joint: false } if next.is_punct(b'>') => text.push_str("- "),
                TokenKind::Punct { symbol: b'/', .. } => text.push_str("/ "),
                TokenKind::Punct { symbol, .. } => text.push(symbol as char),
                TokenKind::Open(delimiter) => text.push_str(delimiter.opener()),
                TokenKind::Close(delimiter) => text.push_str(delimiter.closer()),
                kind => {
                    let gap = if text.ends_with(unicode_ident::is_xid_continue) { " " } else { "" };
                    let prefix = if kind == (TokenKind::Name { raw: true }) { "r#" } else { "" };
                    text.extend([gap, prefix, &token.text]);
                }
            }
        }
        RustCode { text: text.into(), span }
    }
}
