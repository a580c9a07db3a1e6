//! Operators, by precedence climbing.

use std::mem;

use super::{Parsed, Parser, syntax_error};
use crate::syntax::token::{Keyword, TokenKind};
use crate::syntax::tree::{BinaryOp, Expr, ExprKind, Field, Ident, Path};
use crate::syntax::{Delimiter, Diagnostic, Precedence, Span};

/// Which tokens end an expression instead of continuing it. Delimiters reset it.
#[derive(Clone, Copy)]
pub(super) struct Context {
    /// `{` after a name.
    pub(super) ends_at_brace: bool,
    /// `>`, `>=` and `>>`.
    ends_at_angle: bool,
    /// Except before a name, a literal or `=`, which cannot follow a list of declared implicits.
    is_predicate: bool,
    /// `|` and `||`.
    ends_at_bar: bool,
}

impl Context {
    pub(super) const FREE: Self =
        Self { ends_at_brace: false, ends_at_angle: false, is_predicate: false, ends_at_bar: false };
    pub(super) const BEFORE_BLOCK: Self = Self { ends_at_brace: true, ..Self::FREE };
    pub(super) const IN_ANGLES: Self = Self { ends_at_angle: true, ..Self::FREE };
    pub(super) const IN_BARS: Self = Self { ends_at_bar: true, ..Self::FREE };
}

#[derive(Clone, Copy)]
enum Infix {
    Arrow,
    Equality,
    Or,
    And,
    Append,
    Binary(BinaryOp),
    As,
}

impl Infix {
    fn precedence(self) -> Precedence {
        match self {
            Self::Arrow => Precedence::Arrow,
            Self::Equality => Precedence::Equality,
            Self::Or => Precedence::Or,
            Self::And => Precedence::And,
            Self::Append => Precedence::Append,
            Self::Binary(op) => op.precedence(),
            Self::As => Precedence::Ascription,
        }
    }

    fn apply(self, span: Span, left: Expr, right: Expr) -> ExprKind {
        let (left, right) = (Box::new(left), Box::new(right));
        match self {
            Self::Arrow => ExprKind::Arrow(vec![Field::plain(None, *left)], right),
            Self::Equality => ExprKind::Equality(left, right),
            Self::Or => ExprKind::Or(left, right),
            Self::And => ExprKind::And(left, right),
            Self::Append => ExprKind::Append(span, left, right),
            Self::Binary(op) => ExprKind::Binary(op, span, left, right),
            Self::As => ExprKind::Ascription(left, right),
        }
    }
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.operand(Precedence::Closure, Context::FREE)
    }

    pub(super) fn expression_in(&mut self, context: Context) -> Parsed<Expr> {
        self.operand(Precedence::Closure, context)
    }

    /// An expression whose operators bind at least as tightly as `loosest`.
    pub(super) fn operand(&mut self, loosest: Precedence, context: Context) -> Parsed<Expr> {
        self.measured(|parser| {
            let start = parser.span();
            let first = parser.prefix(loosest, context)?;
            parser.operators(first, start, loosest, context)
        })
    }

    /// Parses a child that may be a chain of operators or calls.
    pub(super) fn measured<T>(&mut self, chain: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        // A chain grows upwards, so each link pushes all that came before it in the chain one level down.
        let outside = mem::replace(&mut self.deepest, 0);
        let chain = self.nested(chain);
        self.deepest = self.deepest.max(outside);
        chain
    }

    /// Extends `left`, which began at `start`, by the operators that follow.
    pub(super) fn operators(
        &mut self,
        mut left: Expr,
        start: Span,
        loosest: Precedence,
        context: Context,
    ) -> Parsed<Expr> {
        let mut previous: Option<(Precedence, usize)> = None;
        while let Some((infix, length)) = self.infix(context) {
            let precedence = infix.precedence();
            if precedence < loosest {
                break;
            }
            let (left_operand, right_operand) = precedence.operands();
            let span = self.span().to(self.peek(length - 1).span);
            if let Some((before, position)) = previous.filter(|(before, _)| *before < left_operand) {
                return Err(self.chained(before, position, span));
            }
            previous = Some((precedence, self.position));
            self.reach(self.deepest + 1)?;
            self.position += length;
            let right = self.operand(right_operand, context)?;
            left = Expr { span: self.since(start), kind: infix.apply(span, left, right) };
        }
        Ok(left)
    }

    /// An operator that does not associate, at `position`, is followed by a `second` one.
    fn chained(&self, precedence: Precedence, position: usize, second: Span) -> Box<Diagnostic> {
        let first = &self.tokens[position];
        let error = if precedence == Precedence::Equality {
            syntax_error(second, "`===` cannot be chained").help("put one of the equalities in parentheses")
        } else if first.is_punct(b'<') && self.at(">") {
            syntax_error(second, "comparisons cannot be chained").help("implicits are given as in `f::<Nat>(x)`")
        } else {
            syntax_error(second, "comparisons cannot be chained").help("join them with `&&`")
        };
        error.related(first.span, "the first is here").into()
    }

    /// The operator here, with its length in tokens.
    fn infix(&self, context: Context) -> Option<(Infix, usize)> {
        let symbol = match self.kind() {
            TokenKind::Punct { symbol, .. } => symbol,
            TokenKind::Keyword(Keyword::As) => return Some((Infix::As, 1)),
            _ => return None,
        };
        let binary = |op: BinaryOp| (Infix::Binary(op), op.symbol().len());
        Some(match symbol {
            b'-' if self.at("->") => (Infix::Arrow, 2),
            b'=' if self.at("===") => (Infix::Equality, 3),
            b'|' if context.ends_at_bar => return None,
            b'|' if self.at("||") => (Infix::Or, 2),
            b'|' => binary(BinaryOp::BitOr),
            b'&' if self.at("&&") => (Infix::And, 2),
            b'&' => binary(BinaryOp::BitAnd),
            b'^' => binary(BinaryOp::BitXor),
            b'+' if self.at("++") => (Infix::Append, 2),
            b'=' if self.at("==") => binary(BinaryOp::Equal),
            b'!' if self.at("!=") => binary(BinaryOp::NotEqual),
            b'<' if self.at("<=") => binary(BinaryOp::LessOrEqual),
            b'<' if self.at("<<") => binary(BinaryOp::ShiftLeft),
            b'<' => binary(BinaryOp::Less),
            b'>' if context.ends_at_angle && !(context.is_predicate && self.is_before_operand()) => return None,
            b'>' if self.at(">=") => binary(BinaryOp::GreaterOrEqual),
            b'>' if self.at(">>") => binary(BinaryOp::ShiftRight),
            b'>' => binary(BinaryOp::Greater),
            b'+' => binary(BinaryOp::Add),
            b'-' => binary(BinaryOp::Subtract),
            b'*' => binary(BinaryOp::Multiply),
            b'/' => binary(BinaryOp::Divide),
            b'%' => binary(BinaryOp::Remainder),
            _ => return None,
        })
    }

    fn is_before_operand(&self) -> bool {
        let next = self.peek(if self.at(">>") { 2 } else { 1 });
        matches!(next.kind, TokenKind::Name { .. } | TokenKind::Literal) || self.at(">=")
    }

    fn prefix(&mut self, loosest: Precedence, context: Context) -> Parsed<Expr> {
        let start = self.span();
        let kind = match self.kind() {
            TokenKind::Punct { symbol: symbol @ (b'-' | b'!'), .. }
                if loosest <= Precedence::Prefix && !self.at("->") =>
            {
                self.bump();
                let operand = self.operand(Precedence::Prefix, context)?;
                if symbol == b'-' { self.negate(operand, start)? } else { ExprKind::Not(Box::new(operand)) }
            }
            // As in Rust, a closure may be the last operand of any operator.
            TokenKind::Punct { symbol: b'|', .. } if loosest <= Precedence::Prefix => self.closure(context)?,
            TokenKind::Keyword(Keyword::Return) if loosest <= Precedence::Prefix => {
                self.bump();
                ExprKind::Return(Box::new(self.returned(context)?))
            }
            TokenKind::Open(Delimiter::Parenthesis) if self.at_label(1) => self.dependent_arrow(loosest, context)?,
            _ => {
                let atom = self.atom(context)?;
                return self.suffixes(atom, start);
            }
        };
        Ok(Expr { kind, span: self.since(start) })
    }

    /// The type of `name`, with its `where` if it has one.
    pub(super) fn type_of(&mut self, name: &Ident, context: Context) -> Parsed<Expr> {
        let base = self.expression_in(context)?;
        if !self.eat_keyword(Keyword::Where) {
            return Ok(base);
        }
        let (start, predicate) =
            (base.span, self.nested(|parser| parser.expression_in(Context { is_predicate: true, ..context }))?);
        Ok(Expr { kind: ExprKind::Subset(name.clone(), Box::new(base), Box::new(predicate)), span: self.since(start) })
    }

    /// `(x: A) -> B`, or the subset type `(x: A where p)`.
    fn dependent_arrow(&mut self, loosest: Precedence, context: Context) -> Parsed<ExprKind> {
        let start = self.span();
        let mut domains = self.short_list(Delimiter::Parenthesis, |parser| {
            let name = parser.binder()?;
            parser.expect(":").map_err(|error| error.help("name every parameter, if only with `_`"))?;
            let ty = parser.type_of(&name, Context::FREE)?;
            Ok(Field::plain(Some(name), ty))
        })?;
        if let ([Field { ty: Expr { kind: ExprKind::Subset(bound, ..), .. }, name: Some(name), .. }], false) =
            (&domains[..], self.at("->"))
            && bound.span == name.span
        {
            return Ok(domains.remove(0).ty.kind);
        }
        self.expect("->").map_err(|error| error.help("to give an expression a type, write `e as T`"))?;
        if loosest > Precedence::Arrow {
            return Err(syntax_error(self.since(start), "a function type needs parentheses here").into());
        }
        Ok(ExprKind::Arrow(domains, Box::new(self.operand(Precedence::Arrow, context)?)))
    }

    /// Extends `target`, which began at `start`, by the calls, indices and fields that follow.
    pub(super) fn suffixes(&mut self, mut target: Expr, start: Span) -> Parsed<Expr> {
        while matches!(self.kind(), TokenKind::Open(Delimiter::Parenthesis | Delimiter::Bracket))
            || (self.at(".") && !self.at(".."))
        {
            self.reach(self.deepest + 1)?;
            let kind = match self.kind() {
                TokenKind::Open(Delimiter::Parenthesis) => ExprKind::Call(Box::new(target), self.arguments()?),
                TokenKind::Open(_) => {
                    let (opened, position) = (self.bump().span, self.expression()?);
                    self.close(Delimiter::Bracket, opened)?;
                    ExprKind::Index(Box::new(target), Box::new(position))
                }
                _ => {
                    self.bump();
                    self.member(target)?
                }
            };
            target = Expr { kind, span: self.since(start) };
        }
        Ok(target)
    }

    fn arguments(&mut self) -> Parsed<Vec<Expr>> {
        self.short_list(Delimiter::Parenthesis, Self::expression)
    }

    /// What follows `target.`: a field, or a call with `target` as its first argument.
    fn member(&mut self, target: Expr) -> Parsed<ExprKind> {
        if self.kind() == TokenKind::Literal {
            let error = syntax_error(self.span(), "a tuple has no numbered fields");
            return Err(error.help("take it apart with a pattern, as in `let (a, b) = pair;` or `|(a, b)| a`").into());
        }
        let name = self.name()?;
        let implicits = self.turbofish(|parser| parser.expression_in(Context::IN_ANGLES))?;
        if implicits.is_none() && !self.at_open(Delimiter::Parenthesis) {
            return Ok(ExprKind::Field(Box::new(target), name));
        }
        let callee =
            Expr { span: self.since(name.span), kind: ExprKind::Path(Path { qualifier: None, name }, implicits) };
        let mut arguments = self.arguments()?;
        arguments.insert(0, target);
        Ok(ExprKind::Call(Box::new(callee), arguments))
    }
}
