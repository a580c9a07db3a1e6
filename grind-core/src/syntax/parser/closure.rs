//! Closures. A parameter that is a pattern becomes a name, which the body takes apart with `let`.

use super::atom::variable;
use super::expression::Context;
use super::{Parsed, Parser};
use crate::syntax::Delimiter;
use crate::syntax::token::TokenKind;
use crate::syntax::tree::{Expr, ExprKind, Ident, Let, Parameter, Pattern, Statement};

impl Parser<'_> {
    pub(super) fn closure(&mut self, context: Context) -> Parsed<ExprKind> {
        let written = self.list_between("|", "|", Self::closure_parameter)?;
        let (mut parameters, mut lets) = (Vec::new(), Vec::new());
        for (mut parameter, pattern) in written {
            if let Some(pattern) = pattern {
                parameter.name.name = format!("{}{}", self.unused_word(), parameters.len() + 1).into();
                let value = variable(parameter.name.clone());
                lets.push(Statement::Let(Let { pattern, ty: None, value, otherwise: None }));
            }
            parameters.push(parameter);
        }
        let mut body = if self.eat("->") { self.nested(Self::typed_body)? } else { self.expression_in(context)? };
        if !lets.is_empty() {
            self.reach(self.deepest + 1)?;
            body = Expr { span: body.span, kind: ExprKind::Block(lets, Box::new(body)) };
        }
        Ok(ExprKind::Closure(parameters, Box::new(body)))
    }

    /// A parameter, which has no name yet if it comes with a pattern.
    fn closure_parameter(&mut self) -> Parsed<(Parameter, Option<Pattern>)> {
        let at_pattern = match self.kind() {
            TokenKind::Open(delimiter) => delimiter != Delimiter::Brace,
            TokenKind::Name { .. } => matches!(self.peek(1).kind, TokenKind::Open(_)) || self.spells(1, "::"),
            _ => false,
        };
        if !at_pattern {
            return Ok((self.loose_parameter(Context::IN_BARS)?, None));
        }
        let pattern = self.nested(Self::alternative)?;
        let ty = if self.eat(":") { Some(self.expression_in(Context::IN_BARS)?) } else { None };
        Ok((Parameter { name: Ident { name: "_".into(), span: pattern.span }, ty }, Some(pattern)))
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
