//! Patterns.

use super::atom::literal_error;
use super::{Parsed, Parser};
use crate::syntax::token::{Keyword, TokenKind};
use crate::syntax::tree::{Ident, Literal, Path, Pattern, PatternKind};
use crate::syntax::{Delimiter, literal};

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Parsed<Pattern> {
        let start = self.span();
        let kind = self.nested(Self::pattern_kind)?;
        Ok(Pattern { kind, span: self.since(start) })
    }

    fn pattern_kind(&mut self) -> Parsed<PatternKind> {
        Ok(match self.kind() {
            TokenKind::Name { .. } | TokenKind::Keyword(Keyword::Underscore) if self.peek(1).is_punct(b'+') => {
                let name = self.binder()?;
                self.bump();
                PatternKind::Offset(name, self.natural()?)
            }
            TokenKind::Name { .. } if self.eat_if(self.peek(0).is_word("refl"), 1) => PatternKind::Refl,
            TokenKind::Name { .. } => self.named_pattern()?,
            TokenKind::Literal | TokenKind::Keyword(Keyword::True | Keyword::False) => {
                PatternKind::Literal(self.literal()?.0)
            }
            TokenKind::Open(delimiter @ (Delimiter::Parenthesis | Delimiter::Invisible)) => {
                let mut components = self.short_list(delimiter, Self::pattern)?;
                if components.len() == 1 { components.remove(0).kind } else { PatternKind::Tuple(components) }
            }
            TokenKind::Open(Delimiter::Bracket) => {
                PatternKind::Vector(self.short_list(Delimiter::Bracket, Self::pattern)?)
            }
            TokenKind::Punct { symbol: b'-', .. } => PatternKind::Literal(self.negative_literal()?),
            _ if self.eat_keyword(Keyword::Underscore) => PatternKind::Wildcard,
            _ => return Err(self.not_a_name("a pattern")),
        })
    }

    fn negative_literal(&mut self) -> Parsed<Literal> {
        let (start, number) = (self.bump().span, self.position);
        match if self.kind() == TokenKind::Literal { Some(self.literal()?.0) } else { None } {
            Some(Literal::Whole(value)) => {
                literal::whole(-value).map_err(|error| literal_error(error, self.since(start)))
            }
            Some(Literal::Float(value)) => Ok(Literal::Float(-value)),
            _ => {
                self.position = number;
                Err(self.unexpected("a number"))
            }
        }
    }

    fn named_pattern(&mut self) -> Parsed<PatternKind> {
        let start = self.position;
        let path = self.path()?;
        if path.qualifier.is_none() && self.at_open(Delimiter::Brace) {
            return self.struct_pattern(path);
        }
        let implicits = self.turbofish(Self::pattern)?.unwrap_or_default();
        let fields = self.optional_list(Self::pattern)?;
        let is_one_word = self.position == start + 1;
        Ok(if is_one_word {
            PatternKind::Name(path.name)
        } else {
            PatternKind::Constructor { path, implicits, fields }
        })
    }

    fn struct_pattern(&mut self, path: Path) -> Parsed<PatternKind> {
        let entries = self.short_list(Delimiter::Brace, Self::field_pattern)?;
        let rest = matches!(entries.last(), Some(None));
        Ok(PatternKind::Struct { path, fields: entries.into_iter().flatten().collect(), rest })
    }

    /// `None` for the `..` that may end the fields.
    fn field_pattern(&mut self) -> Parsed<Option<(Ident, Pattern)>> {
        if self.eat("..") {
            return if self.at_close(Delimiter::Brace) { Ok(None) } else { Err(self.unexpected("`}`")) };
        }
        let name = self.name()?;
        let shorthand = || Pattern { kind: PatternKind::Name(name.clone()), span: name.span };
        let pattern = if self.eat(":") { self.pattern()? } else { shorthand() };
        Ok(Some((name, pattern)))
    }
}
