//! The macros of Rust's standard library that mean something here, each read as the expression that it stands for.

use std::rc::Rc;

use super::block::{test, unit};
use super::{Parsed, Parser, syntax_error};
use crate::syntax::token::TokenKind;
use crate::syntax::tree::{Arm, BinaryOp, Expr, ExprKind, Literal};
use crate::syntax::{Delimiter, Span};

impl Parser<'_> {
    pub(super) fn at_macro(&self) -> bool {
        self.peek(1).is_punct(b'!') && matches!(self.peek(2).kind, TokenKind::Open(_))
    }

    pub(super) fn macro_call(&mut self) -> Parsed<ExprKind> {
        let name = self.bump();
        let span = name.span.to(self.bump().span);
        let help = match &*name.text {
            "panic" => return self.panic("explicit panic"),
            "unreachable" => return self.panic("entered unreachable code"),
            "todo" => return self.panic("not yet implemented"),
            "unimplemented" => return self.panic("not implemented"),
            "assert" => return self.assertion(None, span),
            "assert_eq" => return self.assertion(Some(BinaryOp::Equal), span),
            "assert_ne" => return self.assertion(Some(BinaryOp::NotEqual), span),
            "matches" => return self.matches(span),
            "vec" => return self.vector(),
            "format" | "write" | "writeln" | "concat" => "join strings with `+`, as in `\"n = \" + n.to_string()`",
            "print" | "println" | "eprint" | "eprintln" | "dbg" => {
                "a program has no output but its result; `grind run` prints the value of `main`"
            }
            _ => "the macros are `panic!`, `unreachable!`, `todo!`, `assert!`, `assert_eq!`, `matches!` and `vec!`",
        };
        Err(syntax_error(span, format!("there is no macro `{:.60}!`", name.text)).help(help).into())
    }

    fn panic(&mut self, default: &str) -> Parsed<ExprKind> {
        let opened = self.open(Delimiter::Parenthesis)?;
        self.failure(default, opened).map(ExprKind::Panic)
    }

    /// The text that may end the arguments, and the closing parenthesis.
    fn failure(&mut self, default: &str, opened: Span) -> Parsed<Rc<str>> {
        let text = if self.at_close(Delimiter::Parenthesis) { default.into() } else { self.string()? };
        self.eat(",");
        self.close(Delimiter::Parenthesis, opened)
            .map_err(|error| error.help("the text is shown as it is, and takes no arguments"))?;
        Ok(text)
    }

    /// `assert!(c)` is `if c { () } else { panic!() }`.
    fn assertion(&mut self, comparison: Option<BinaryOp>, span: Span) -> Parsed<ExprKind> {
        let opened = self.open(Delimiter::Parenthesis)?;
        let mut condition = self.nested(Self::expression)?;
        if let Some(op) = comparison {
            self.expect(",")?;
            let right = self.nested(Self::expression)?;
            let whole = condition.span.to(right.span);
            condition = Expr { kind: ExprKind::Binary(op, span, Box::new(condition), Box::new(right)), span: whole };
        }
        if !self.eat(",") && !self.at_close(Delimiter::Parenthesis) {
            return Err(self.unclosed("`,` or ", Delimiter::Parenthesis, opened));
        }
        let failure = Expr { kind: ExprKind::Panic(self.failure("assertion failed", opened)?), span: self.since(span) };
        Ok(ExprKind::If(Box::new(condition), Box::new(unit(span)), Box::new(failure)))
    }

    fn matches(&mut self, span: Span) -> Parsed<ExprKind> {
        let opened = self.open(Delimiter::Parenthesis)?;
        let scrutinee = self.expression()?;
        self.expect(",")?;
        let (pattern, guard) = (self.pattern()?, self.guard()?);
        self.eat(",");
        self.close(Delimiter::Parenthesis, opened)?;
        let answer = |value| Expr { kind: ExprKind::Literal(Literal::Bool(value)), span };
        Ok(test(scrutinee, Arm { pattern, guard, body: answer(true) }, answer(false)))
    }
}
