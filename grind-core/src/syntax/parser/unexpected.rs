//! What to say about a token that does not fit.

use super::{Parsed, Parser, syntax_error};
use crate::syntax::token::{Keyword, TokenKind};
use crate::syntax::{Delimiter, Diagnostic, Span};

/// The operators of several characters, each before its prefixes.
const COMPOUND: [&str; 15] =
    ["===", "==", "=>", "->", "::", "++", "&&", "||", "!=", "<=", ">=", "<<", ">>", "..=", ".."];

impl Parser<'_> {
    pub(super) fn unexpected(&self, expected: &str) -> Box<Diagnostic> {
        let token = self.peek(0);
        if token.kind == TokenKind::Invalid {
            return syntax_error(token.span, &token.text).into();
        }
        let operator = COMPOUND.into_iter().find(|operator| self.at(operator));
        let span = token.span.to(self.peek(operator.map_or(0, |operator| operator.len() - 1)).span);
        let found = operator.map_or_else(|| self.describe(), |operator| format!("`{operator}`"));
        let mut error = syntax_error(span, format!("expected {expected}, found {found}"));
        error.help.extend(self.advice());
        error.label(format!("expected {expected}")).into()
    }

    /// Consumes the `;` that ends a statement. If the next one starts instead, the fault lies where this one ends.
    pub(super) fn semicolon(&mut self) -> Parsed<()> {
        if self.at_item() || self.kind() == TokenKind::Keyword(Keyword::Let) {
            return Err(syntax_error(self.last_span(), "expected `;` after this").into());
        }
        self.expect(";")
    }

    pub(super) fn not_a_name(&self, expected: &str) -> Box<Diagnostic> {
        let (token, mut error) = (self.peek(0), self.unexpected(expected));
        let reserved = matches!(token.kind, TokenKind::Keyword(_)) || token.is_word("refl");
        if reserved && !matches!(&*token.text, "_" | "crate" | "self" | "Self" | "super" | "mut" | "ref") {
            error.help = vec![format!("`{0}` is reserved; choose another name, or write `r#{0}`", token.text)];
        }
        error
    }

    /// The group that starts at `opened` neither ends here nor goes on with one of the `alternatives`.
    pub(super) fn unclosed(&self, alternatives: &str, delimiter: Delimiter, opened: Span) -> Box<Diagnostic> {
        if delimiter == Delimiter::Invisible {
            return self.unexpected("the end of the macro's fragment");
        }
        let error = self.unexpected(&format!("{alternatives}`{}`", delimiter.closer()));
        if matches!(self.kind(), TokenKind::End | TokenKind::Close(_)) || self.at_item() {
            return error.related(opened, format!("this `{}` is still open", delimiter.opener())).into();
        }
        error
    }

    fn describe(&self) -> String {
        let token = self.peek(0);
        match token.kind {
            TokenKind::Keyword(keyword) if keyword != Keyword::Underscore => format!("the keyword `{}`", token.text),
            TokenKind::Literal if token.text.contains('"') => "a string".into(),
            TokenKind::Name { .. } | TokenKind::Keyword(_) | TokenKind::Literal | TokenKind::Invalid => {
                format!("`{:.60}`", token.text)
            }
            TokenKind::Punct { symbol, .. } => format!("`{}`", symbol as char),
            TokenKind::Open(Delimiter::Invisible) => "a macro's fragment".into(),
            TokenKind::Close(Delimiter::Invisible) => "the end of a macro's fragment".into(),
            TokenKind::Open(delimiter) => format!("`{}`", delimiter.opener()),
            TokenKind::Close(delimiter) => format!("`{}`", delimiter.closer()),
            TokenKind::Doc { .. } => "a doc comment".into(),
            TokenKind::End => "the end of the input".into(),
        }
    }
}
