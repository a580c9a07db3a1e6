//! The expressions that need no parentheses: names, literals, groups, blocks, `if` and `match`.

use super::expression::Context;
use super::{Dialect, Parsed, Parser, syntax_error};
use crate::syntax::literal::{self, Decoded, LiteralError};
use crate::syntax::token::{Keyword, TokenKind};
use crate::syntax::tree::{Arm, Expr, ExprKind, Ident, Let, Literal, Path, PatternKind, Statement};
use crate::syntax::{Delimiter, Diagnostic, Span, limits};

impl Parser<'_> {
    pub(super) fn atom(&mut self, context: Context) -> Parsed<Expr> {
        let start = self.span();
        let kind = match self.kind() {
            TokenKind::Name { .. } if self.eat_if(self.peek(0).is_word("refl"), 1) => ExprKind::Refl,
            TokenKind::Name { raw: false } if self.at_panic() => self.panic()?,
            TokenKind::Name { .. } => self.named(context)?,
            TokenKind::Literal | TokenKind::Keyword(Keyword::True | Keyword::False) => self.literal_expression()?,
            TokenKind::Open(delimiter @ (Delimiter::Parenthesis | Delimiter::Invisible)) => {
                let mut components = self.short_list(delimiter, Self::expression)?;
                if components.len() == 1 { components.remove(0).kind } else { ExprKind::Tuple(components) }
            }
            TokenKind::Open(Delimiter::Bracket) => ExprKind::Vector(self.list(Delimiter::Bracket, Self::expression)?),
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

    fn at_panic(&self) -> bool {
        matches!(&*self.peek(0).text, "panic" | "unreachable")
            && self.peek(1).is_punct(b'!')
            && self.peek(2).kind == TokenKind::Open(Delimiter::Parenthesis)
    }

    /// `panic!(..)` or `unreachable!(..)`, with a text or without.
    fn panic(&mut self) -> Parsed<ExprKind> {
        let default = if self.peek(0).text == "panic" { "explicit panic" } else { "entered unreachable code" };
        self.position += 2;
        let opened = self.open(Delimiter::Parenthesis)?;
        let text = if self.at_close(Delimiter::Parenthesis) { default.into() } else { self.string()? };
        self.eat(",");
        self.close(Delimiter::Parenthesis, opened)
            .map_err(|error| error.help("the text is shown as it is, and takes no arguments"))?;
        Ok(ExprKind::Panic(text))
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
        if path.qualifier.is_none() && self.at_open(Delimiter::Brace) {
            if !context.ends_at_brace {
                return Ok(ExprKind::Struct(path, self.short_list(Delimiter::Brace, Self::field_value)?, None));
            }
            // No block starts with `name:`. After `Type`, it is rather a mistaken list of constructors.
            if self.at_label(1)
                && matches!(self.peek(1).kind, TokenKind::Name { .. })
                && path.name.name.as_ref() != "Type"
            {
                let error = syntax_error(path.name.span, "a struct literal needs parentheses where a block follows");
                return Err(error.into());
            }
        }
        Ok(ExprKind::Path(path, self.turbofish(|parser| parser.expression_in(Context::IN_ANGLES))?))
    }

    fn field_value(&mut self) -> Parsed<(Ident, Expr)> {
        let name = self.name()?;
        let value = if self.eat(":") { self.expression()? } else { variable(name.clone()) };
        Ok((name, value))
    }

    pub(super) fn block(&mut self) -> Parsed<Expr> {
        let start = self.open(Delimiter::Brace)?;
        let mut lets = Vec::new();
        self.docs()?;
        while self.eat_keyword(Keyword::Let) {
            if lets.len() == limits::LETS {
                return Err(syntax_error(start, format!("this block has more than {} `let`s", limits::LETS)).into());
            }
            lets.push(Statement::Let(self.binding()?));
            self.docs()?;
        }
        let value = self.expression()?;
        if self.at(";") {
            let help = "a block is `let`s and then its value, which takes no `;`";
            return Err(self.unexpected("`}`").help(help).into());
        }
        self.close(Delimiter::Brace, start)?;
        // A lone expression keeps its own span: errors in a function's body point at it, not at the braces.
        if lets.is_empty() {
            return Ok(value);
        }
        Ok(Expr { kind: ExprKind::Block(lets, Box::new(value)), span: self.since(start) })
    }

    fn binding(&mut self) -> Parsed<Let> {
        let pattern = self.pattern()?;
        let ty = match &pattern.kind {
            _ if !self.eat(":") => None,
            PatternKind::Name(name) => Some(self.type_of(name, Context::FREE)?),
            _ => Some(self.expression()?),
        };
        self.expect("=")?;
        let value = self.expression()?;
        self.semicolon()?;
        Ok(Let { pattern, ty, value, otherwise: None })
    }

    fn conditional(&mut self) -> Parsed<Expr> {
        let start = self.bump().span;
        let condition = self.expression_in(Context::BEFORE_BLOCK)?;
        let then = self.block()?;
        if !self.eat_keyword(Keyword::Else) {
            return Err(self.unexpected("`else`").related(start, "this `if` needs a value either way").into());
        }
        let otherwise = match self.kind() {
            TokenKind::Keyword(Keyword::If) => self.nested(Self::conditional)?,
            _ => self.block()?,
        };
        let kind = ExprKind::If(Box::new(condition), Box::new(then), Box::new(otherwise));
        Ok(Expr { kind, span: self.since(start) })
    }

    fn case(&mut self) -> Parsed<ExprKind> {
        self.bump();
        let scrutinee = self.expression_in(Context::BEFORE_BLOCK)?;
        let opened = self.open(Delimiter::Brace)?;
        let mut arms = Vec::new();
        while !self.eat_if(self.at_close(Delimiter::Brace), 1) {
            self.docs()?;
            let pattern = self.pattern()?;
            self.arrow_of_arm()?;
            let (body, needs_comma) = self.arm_body()?;
            arms.push(Arm { pattern, guard: None, body });
            if !self.eat(",") && needs_comma && !self.at_close(Delimiter::Brace) {
                return Err(self.unclosed("`,` or ", Delimiter::Brace, opened));
            }
        }
        Ok(ExprKind::Match(Box::new(scrutinee), arms))
    }

    fn arrow_of_arm(&mut self) -> Parsed<()> {
        self.expect("=>").map_err(|error| match self.kind() {
            TokenKind::Keyword(Keyword::If) => error.help("there are no guards; put an `if` in the arm").into(),
            TokenKind::Punct { symbol: b'|', .. } => error.help("write an arm for each pattern").into(),
            _ => error,
        })
    }
}

fn variable(name: Ident) -> Expr {
    Expr { span: name.span, kind: ExprKind::Path(Path { qualifier: None, name }, None) }
}

pub(super) fn literal_error(error: LiteralError, span: Span) -> Box<Diagnostic> {
    Box::new(match error {
        LiteralError::Malformed(message) => syntax_error(span, message),
        LiteralError::OutOfRange(note) => Diagnostic::new(span, "this number is out of range").note(note),
    })
}
