//! Closures, and the parameters of functions. One that is a pattern becomes a name, which the body takes apart.

use super::atom::variable;
use super::attribute::Target;
use super::expression::Context;
use super::{Parsed, Parser};
use crate::syntax::Delimiter;
use crate::syntax::token::TokenKind;
use crate::syntax::tree::{Expr, ExprKind, Ident, Let, Parameter, Pattern, Statement};

/// A parameter, which has no name yet if it comes with a pattern.
type Written = (Parameter, Option<Pattern>);

impl Parser<'_> {
    pub(super) fn closure(&mut self, context: Context) -> Parsed<ExprKind> {
        let written = self.list_between("|", "|", Self::closure_parameter)?;
        let (parameters, lets) = self.name_patterns(written);
        let body = if self.eat("->") { self.nested(Self::typed_body)? } else { self.expression_in(context)? };
        if !lets.is_empty() {
            self.reach(self.deepest + 1)?;
        }
        Ok(ExprKind::Closure(parameters, Box::new(after(lets, body))))
    }

    /// The parameters of a `fn`, and the `let`s that its body has to start with.
    pub(super) fn function_parameters(&mut self) -> Parsed<(Vec<Parameter>, Vec<Statement>)> {
        let written = self.short_list(Delimiter::Parenthesis, |parser| {
            let rust = parser.attributes_of(Target::Parameter)?.rust;
            if !parser.at_parameter_pattern() {
                return Ok((Parameter { rust, ..parser.parameter()? }, None));
            }
            let pattern = parser.nested(Self::alternative)?;
            parser.expect(":")?;
            let (parameter, pattern) = unnamed(pattern, Some(parser.expression()?));
            Ok((Parameter { rust, ..parameter }, pattern))
        })?;
        Ok(self.name_patterns(written))
    }

    fn closure_parameter(&mut self) -> Parsed<Written> {
        if !self.at_parameter_pattern() {
            return Ok((self.loose_parameter(Context::IN_BARS)?, None));
        }
        let pattern = self.nested(Self::alternative)?;
        let ty = if self.eat(":") { Some(self.expression_in(Context::IN_BARS)?) } else { None };
        Ok(unnamed(pattern, ty))
    }

    fn at_parameter_pattern(&self) -> bool {
        match self.kind() {
            TokenKind::Open(delimiter) => delimiter != Delimiter::Brace,
            TokenKind::Name { .. } => matches!(self.peek(1).kind, TokenKind::Open(_)) || self.spells(1, "::"),
            _ => false,
        }
    }

    fn name_patterns(&mut self, written: Vec<Written>) -> (Vec<Parameter>, Vec<Statement>) {
        let (mut parameters, mut lets) = (Vec::new(), Vec::new());
        for (mut parameter, pattern) in written {
            if let Some(pattern) = pattern {
                parameter.name.name = format!("{}{}", self.unused_word(), parameters.len() + 1).into();
                let value = variable(parameter.name.clone());
                lets.push(Statement::Let(Let { pattern, ty: None, value, otherwise: None }));
            }
            parameters.push(parameter);
        }
        (parameters, lets)
    }

    /// What follows the `->` of `|x| -> T { e }`, as `{ e } as T`.
    fn typed_body(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let (ty, body) = (self.expression_in(Context::BEFORE_BLOCK)?, self.block()?);
        Ok(Expr { kind: ExprKind::Ascription(Box::new(body), Box::new(ty)), span: self.since(start) })
    }

    fn unused_word(&mut self) -> &str {
        const STEM: &str = "argument";
        self.unused_word.get_or_insert_with(|| {
            let ends = self.tokens.iter().filter_map(|token| token.text.strip_prefix(STEM));
            let longest = ends.map(|end| end.bytes().take_while(|&byte| byte == b'_').count() + 1).max();
            STEM.to_owned() + &"_".repeat(longest.unwrap_or(0))
        })
    }
}

fn unnamed(pattern: Pattern, ty: Option<Expr>) -> Written {
    (Parameter { name: Ident { name: "_".into(), span: pattern.span }, ty, rust: None }, Some(pattern))
}

/// `body`, after the `lets` that take its parameters apart.
pub(super) fn after(lets: Vec<Statement>, body: Expr) -> Expr {
    if lets.is_empty() { body } else { Expr { span: body.span, kind: ExprKind::Block(lets, Box::new(body)) } }
}
