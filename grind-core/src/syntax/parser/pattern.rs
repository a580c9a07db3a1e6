//! Patterns.

use super::atom::literal_error;
use super::{Parsed, Parser, syntax_error, within_length_limit};
use crate::syntax::token::{Keyword, TokenKind};
use crate::syntax::tree::{Ident, Literal, Path, Pattern, PatternKind};
use crate::syntax::{Delimiter, Diagnostic, Span, literal};

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Parsed<Pattern> {
        self.measured(|parser| {
            parser.eat("|");
            let first = parser.alternative()?;
            if !parser.at("|") {
                return Ok(first);
            }
            parser.reach(parser.deepest + 1)?;
            let (start, mut alternatives) = (first.span, vec![first]);
            while parser.at("|") {
                if parser.at("||") {
                    return Err(parser.unexpected("`|`").help("one `|` stands between alternatives").into());
                }
                parser.bump();
                alternatives.push(parser.nested(Self::alternative)?);
            }
            Ok(Pattern { kind: PatternKind::Or(within_length_limit(alternatives, start)?), span: parser.since(start) })
        })
    }

    /// A pattern with no `|` outside delimiters.
    pub(super) fn alternative(&mut self) -> Parsed<Pattern> {
        let start = self.span();
        let kind = match if self.at("..") { None } else { Some(self.pattern_kind()?) } {
            None => self.range(None)?,
            Some(PatternKind::Literal(low)) if self.at("..") => self.range(Some(low))?,
            Some(_) if self.at("..") => return Err(not_a_bound(self.since(start))),
            Some(kind) => kind,
        };
        Ok(Pattern { kind, span: self.since(start) })
    }

    /// Continues at the `..`.
    fn range(&mut self, low: Option<Literal>) -> Parsed<PatternKind> {
        let start = self.span();
        if self.at("...") {
            let error = syntax_error(start.to(self.peek(2).span), "there is no `...`");
            return Err(error.help("a range that holds its upper bound is written `..=`").into());
        }
        self.position += 1;
        let inclusive = self.eat(".=");
        self.eat_if(!inclusive, 1);
        let at_bound = self.at("-")
            || matches!(
                self.kind(),
                TokenKind::Literal | TokenKind::Name { .. } | TokenKind::Open(Delimiter::Invisible)
            );
        if !at_bound && !inclusive {
            if low.is_none() {
                let error = syntax_error(self.since(start), "`..` stands for the rest of a list of patterns");
                return Err(error.help("to match anything, write `_`").into());
            }
            return Ok(PatternKind::Range { low, high: None, inclusive });
        }
        if !at_bound {
            return Err(self.unexpected("a number"));
        }
        let start = self.span();
        match self.nested(Self::pattern_kind)? {
            PatternKind::Literal(high) => Ok(PatternKind::Range { low, high: Some(high), inclusive }),
            _ => Err(not_a_bound(self.since(start))),
        }
    }

    /// The patterns between delimiters, of which one may be `..`.
    fn elements(&mut self, delimiter: Delimiter) -> Parsed<Vec<Pattern>> {
        let elements = self.short_list(delimiter, Self::element)?;
        let mut rests = elements.iter().filter(|it| match &it.kind {
            PatternKind::Binding(_, bound) => matches!(bound.kind, PatternKind::Rest),
            kind => matches!(kind, PatternKind::Rest),
        });
        match (rests.next(), rests.next()) {
            (Some(first), Some(second)) => {
                let error = syntax_error(second.span, "a list of patterns has at most one `..`");
                Err(error.related(first.span, "the first is here").into())
            }
            (Some(Pattern { kind: PatternKind::Binding(..), span }), _) if delimiter != Delimiter::Bracket => {
                Err(syntax_error(*span, "only the rest of a `[..]` can have a name").help("write `..` alone").into())
            }
            _ => Ok(elements),
        }
    }

    fn element(&mut self) -> Parsed<Pattern> {
        let start = self.span();
        let is_named = matches!(self.kind(), TokenKind::Name { .. }) && self.peek(1).is_punct(b'@');
        let dots = if is_named { 2 } else { 0 };
        let after = self.peek(dots + 2);
        if !(self.spells(dots, "..") && (after.is_punct(b',') || matches!(after.kind, TokenKind::Close(_)))) {
            return self.pattern();
        }
        let rest = Pattern { kind: PatternKind::Rest, span: self.peek(dots).span.to(self.peek(dots + 1).span) };
        if !is_named {
            self.position += 2;
            return Ok(rest);
        }
        let name = self.defined_name()?;
        self.position += 3;
        Ok(Pattern { kind: PatternKind::Binding(name, Box::new(rest)), span: self.since(start) })
    }

    fn pattern_kind(&mut self) -> Parsed<PatternKind> {
        Ok(match self.kind() {
            TokenKind::Name { .. } | TokenKind::Keyword(Keyword::Underscore) if self.peek(1).is_punct(b'+') => {
                let name = self.binder()?;
                self.bump();
                PatternKind::Offset(name, self.natural()?)
            }
            TokenKind::Name { .. } if self.peek(1).is_punct(b'@') => {
                let name = self.defined_name()?;
                self.bump();
                PatternKind::Binding(name, Box::new(self.nested(Self::alternative)?))
            }
            TokenKind::Name { .. } if self.eat_if(self.peek(0).is_word("refl"), 1) => PatternKind::Refl,
            TokenKind::Name { .. } => self.named_pattern()?,
            TokenKind::Literal | TokenKind::Keyword(Keyword::True | Keyword::False) => {
                PatternKind::Literal(self.literal()?.0)
            }
            TokenKind::Open(delimiter @ (Delimiter::Parenthesis | Delimiter::Invisible)) => {
                let mut components = self.elements(delimiter)?;
                match &components[..] {
                    [Pattern { kind: PatternKind::Rest, .. }] => PatternKind::Wildcard,
                    [_] => components.remove(0).kind,
                    _ => PatternKind::Tuple(components),
                }
            }
            TokenKind::Open(Delimiter::Bracket) => PatternKind::Vector(self.elements(Delimiter::Bracket)?),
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
        if self.at_open(Delimiter::Brace) {
            return self.struct_pattern(path);
        }
        let implicits = self.turbofish(Self::pattern)?.unwrap_or_default();
        let fields = if self.at_open(Delimiter::Parenthesis) { self.elements(Delimiter::Parenthesis)? } else { vec![] };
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

fn not_a_bound(span: Span) -> Box<Diagnostic> {
    let error = syntax_error(span, "the bounds of a range are literals");
    error.help("compare in a guard, as in `x if low <= x && x <= high`").into()
}
