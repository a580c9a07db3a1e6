//! The expressions that need no parentheses: names, literals, groups, vectors and structs.

use super::expression::Context;
use super::{Dialect, Parsed, Parser, syntax_error};
use crate::syntax::literal::{self, Decoded, LiteralError};
use crate::syntax::token::{Keyword, TokenKind};
use crate::syntax::tree::{Expr, ExprKind, Ident, Literal, Path};
use crate::syntax::{Delimiter, Diagnostic, Span};

impl Parser<'_> {
    pub(super) fn atom(&mut self, context: Context) -> Parsed<Expr> {
        let start = self.span();
        let kind = match self.kind() {
            TokenKind::Name { .. } if self.eat_if(self.peek(0).is_word("refl"), 1) => ExprKind::Refl,
            TokenKind::Name { raw: false } if self.at_macro() => self.macro_call()?,
            TokenKind::Name { .. } => self.named(context)?,
            TokenKind::Literal | TokenKind::Keyword(Keyword::True | Keyword::False) => self.literal_expression()?,
            TokenKind::Open(delimiter @ (Delimiter::Parenthesis | Delimiter::Invisible)) => {
                let mut components = self.short_list(delimiter, Self::expression)?;
                if components.len() == 1 { components.remove(0).kind } else { ExprKind::Tuple(components) }
            }
            TokenKind::Open(Delimiter::Bracket) => self.vector()?,
            TokenKind::Open(Delimiter::Brace) => return self.block(),
            TokenKind::Keyword(Keyword::If) => return self.conditional(),
            TokenKind::Keyword(Keyword::Match) => self.case()?,
            TokenKind::Punct { symbol: b'#', .. } if matches!(self.peek(1).kind, TokenKind::Name { .. }) => {
                self.capture()?
            }
            _ if self.eat("?") => ExprKind::Unknown,
            _ if self.eat_keyword(Keyword::Underscore) => ExprKind::Infer,
            _ => return Err(self.unexpected("an expression")),
        };
        Ok(Expr { kind, span: self.since(start) })
    }

    pub(super) fn literal(&mut self) -> Parsed<Decoded> {
        let token = self.bump();
        match token.kind {
            TokenKind::Keyword(keyword) => Ok((Literal::Bool(keyword == Keyword::True), None)),
            _ => literal::decode(&token.text).map_err(|error| literal_error(error, token.span)),
        }
    }

    /// `1i64` is `1 as Int`.
    fn literal_expression(&mut self) -> Parsed<ExprKind> {
        let span = self.span();
        let (value, ty) = self.literal()?;
        let Some(ty) = ty else { return Ok(ExprKind::Literal(value)) };
        let (value, ty) = (Expr { kind: ExprKind::Literal(value), span }, variable(Ident { name: ty.into(), span }));
        Ok(ExprKind::Ascription(Box::new(value), Box::new(ty)))
    }

    /// `-operand`, with the sign folded into a positive literal, so that the smallest `Int` can be written.
    pub(super) fn negate(&self, operand: Expr, start: Span) -> Parsed<ExprKind> {
        Ok(match operand.kind {
            ExprKind::Literal(Literal::Whole(value @ 1..)) => {
                ExprKind::Literal(literal::whole(-value).map_err(|error| literal_error(error, self.since(start)))?)
            }
            ExprKind::Literal(Literal::Float(value)) if value.is_sign_positive() => {
                ExprKind::Literal(Literal::Float(-value))
            }
            // A literal with a suffix, whose type shares its span.
            ExprKind::Ascription(value, ty) if value.span == ty.span => {
                ExprKind::Ascription(Box::new(Expr { kind: self.negate(*value, start)?, span: self.since(start) }), ty)
            }
            _ => ExprKind::Negate(Box::new(operand)),
        })
    }

    /// `[a, b]` or `[x; n]`.
    pub(super) fn vector(&mut self) -> Parsed<ExprKind> {
        let opened = self.open(Delimiter::Bracket)?;
        let mut elements = Vec::new();
        while !self.eat_if(self.at_close(Delimiter::Bracket), 1) {
            let element = self.expression()?;
            if elements.is_empty() && self.eat(";") {
                let count = self.expression()?;
                self.close(Delimiter::Bracket, opened)?;
                return Ok(ExprKind::Repeat(Box::new(element), Box::new(count)));
            }
            elements.push(element);
            if !self.eat(",") && !self.at_close(Delimiter::Bracket) {
                return Err(self.unclosed("`,` or ", Delimiter::Bracket, opened));
            }
        }
        Ok(ExprKind::Vector(elements))
    }

    fn capture(&mut self) -> Parsed<ExprKind> {
        let start = self.bump().span;
        let name = Ident { name: self.word().name, span: self.since(start) };
        if !(self.in_final_expression && self.dialect == Dialect::Macro) {
            let error = syntax_error(name.span, "only the expression that ends a `grind!` can use a Rust variable");
            return Err(error.help("pass the value as an argument").into());
        }
        Ok(ExprKind::Capture(name))
    }

    pub(super) fn path(&mut self) -> Parsed<Path> {
        let first = self.word();
        if self.at("::") && !self.peek(2).is_punct(b'<') {
            self.position += 2;
            return Ok(Path { qualifier: Some(first), name: self.name()? });
        }
        Ok(Path { qualifier: None, name: first })
    }

    /// `::<..>`, if it is here.
    pub(super) fn turbofish<T>(&mut self, element: fn(&mut Self) -> Parsed<T>) -> Parsed<Option<Vec<T>>> {
        if self.eat("::") { self.list_between("<", ">", element).map(Some) } else { Ok(None) }
    }

    fn named(&mut self, context: Context) -> Parsed<ExprKind> {
        let path = self.path()?;
        if self.at_open(Delimiter::Brace) {
            if !context.ends_at_brace {
                return self.record(path);
            }
            // No block starts with `name:`. After `Type`, it is rather a mistaken list of constructors.
            let at_field = self.at_label(1) && matches!(self.peek(1).kind, TokenKind::Name { .. });
            if at_field && path.name.name.as_ref() != "Type" {
                let error = syntax_error(path.name.span, "a struct literal needs parentheses where a block follows");
                return Err(error.into());
            }
        }
        Ok(ExprKind::Path(path, self.turbofish(|parser| parser.expression_in(Context::IN_ANGLES))?))
    }

    fn record(&mut self, path: Path) -> Parsed<ExprKind> {
        let (mut fields, mut base) = (Vec::new(), None);
        for (name, value) in self.short_list(Delimiter::Brace, Self::field_value)? {
            match name {
                Some(name) => fields.push((name, value)),
                None => base = Some(Box::new(value)),
            }
        }
        Ok(ExprKind::Struct(path, fields, base))
    }

    /// The `..base` that may end the fields has no name.
    fn field_value(&mut self) -> Parsed<(Option<Ident>, Expr)> {
        if self.eat("..") {
            let base = self.expression()?;
            if !self.at_close(Delimiter::Brace) {
                return Err(self.unexpected("`}`").help("`..base` comes last, with no comma after it").into());
            }
            return Ok((None, base));
        }
        let name = self.name()?;
        let value = if self.eat(":") { self.expression()? } else { variable(name.clone()) };
        Ok((Some(name), value))
    }
}

pub(super) fn variable(name: Ident) -> Expr {
    Expr { span: name.span, kind: ExprKind::Path(Path { qualifier: None, name }, None) }
}

pub(super) fn literal_error(error: LiteralError, span: Span) -> Box<Diagnostic> {
    Box::new(match error {
        LiteralError::Malformed(message) => syntax_error(span, message),
        LiteralError::OutOfRange(note) => Diagnostic::new(span, "this number is out of range").note(note),
    })
}
