//! Blocks and their statements, and the expressions that end in a block: `if` and `match`.

use super::expression::Context;
use super::habits::IMMUTABLE;
use super::{Parsed, Parser, syntax_error};
use crate::syntax::token::{Keyword, TokenKind};
use crate::syntax::tree::{Arm, Expr, ExprKind, Let, Pattern, PatternKind, Statement};
use crate::syntax::{Delimiter, Diagnostic, Precedence, Span, limits};

impl Parser<'_> {
    pub(super) fn block(&mut self) -> Parsed<Expr> {
        let start = self.open(Delimiter::Brace)?;
        let mut statements = Vec::new();
        let value = loop {
            self.docs()?;
            if statements.len() > limits::STATEMENTS {
                let message = format!("this block has more than {} statements", limits::STATEMENTS);
                return Err(syntax_error(start, message).into());
            }
            if self.at_close(Delimiter::Brace) {
                // Nothing runs after a `return` or a panic, so either can stand for the value.
                match statements.pop() {
                    Some(Statement::Expr(last @ Expr { kind: ExprKind::Return(_) | ExprKind::Panic(_), .. })) => {
                        break last;
                    }
                    last => statements.extend(last),
                }
                break unit(self.span());
            }
            if self.eat_keyword(Keyword::Let) {
                statements.push(Statement::Let(self.binding()?));
            } else if !self.eat(";") {
                let (expression, is_complete) = self.statement()?;
                if self.at("=") && !self.at("=>") {
                    return Err(syntax_error(self.span(), "there is no assignment").help(IMMUTABLE).into());
                }
                if !is_complete && self.kind() == TokenKind::Keyword(Keyword::Let) {
                    self.semicolon()?;
                }
                if self.at(";") && !is_complete && !may_be_statement(&expression) {
                    return Err(self.unused_value(&expression));
                }
                if !self.eat(";") && (!is_complete || self.at_end_of_block()) {
                    break expression;
                }
                statements.push(Statement::Expr(expression));
            }
        };
        self.close(Delimiter::Brace, start)?;
        // A lone expression keeps its own span: errors in a function's body point at it, not at the braces.
        if statements.is_empty() {
            return Ok(value);
        }
        Ok(Expr { kind: ExprKind::Block(statements, Box::new(value)), span: self.since(start) })
    }

    /// Whether the block ends here, or should have.
    fn at_end_of_block(&self) -> bool {
        matches!(self.kind(), TokenKind::Close(_) | TokenKind::End)
            || (self.at_item() && !matches!(self.kind(), TokenKind::Doc { .. } | TokenKind::Punct { .. }))
    }

    fn unused_value(&self, value: &Expr) -> Box<Diagnostic> {
        if self.peek(1).kind == TokenKind::Close(Delimiter::Brace) {
            return self.unexpected("`}`").help("the value of a block takes no `;`").into();
        }
        let error = syntax_error(value.span, "this value is not used").note("nothing is changed in place");
        error.help("name the result with `let`, or write `let _ = ..;` to compute it for its checks").into()
    }

    /// An expression at the start of a statement, and whether it ends in a block, so that it needs no `;`.
    fn statement(&mut self) -> Parsed<(Expr, bool)> {
        self.block_or_operand(|parser, block| match parser.kind() {
            TokenKind::Open(Delimiter::Bracket) => is_valueless(block) || !parser.at_index(),
            TokenKind::Punct { symbol: b'|', .. } => is_valueless(block) || parser.at_closure(),
            TokenKind::Open(Delimiter::Parenthesis) | TokenKind::Punct { symbol: b'-', .. } => is_valueless(block),
            _ => false,
        })
    }

    /// An arm's body, and whether it needs no comma. As in Rust, `{ .. } (a, b) => ..` is two arms and no call.
    fn arm_body(&mut self) -> Parsed<(Expr, bool)> {
        self.block_or_operand(|parser, _| match parser.kind() {
            TokenKind::Open(Delimiter::Bracket) => true,
            TokenKind::Open(Delimiter::Parenthesis) | TokenKind::Punct { symbol: b'-' | b'|', .. } => parser.at_arm(),
            _ => false,
        })
    }

    /// An expression, and whether it is a block, an `if` or a `match` alone. What follows one of those continues it if
    /// it can, unless `ends` says that it starts something else.
    fn block_or_operand(&mut self, ends: fn(&mut Self, &Expr) -> bool) -> Parsed<(Expr, bool)> {
        if !matches!(self.kind(), TokenKind::Open(Delimiter::Brace) | TokenKind::Keyword(Keyword::If | Keyword::Match))
        {
            return Ok((self.expression()?, false));
        }
        self.measured(|parser| {
            let start = parser.span();
            let block = parser.atom(Context::FREE)?;
            if ends(parser, &block) {
                return Ok((block, true));
            }
            let end = parser.position;
            let first = parser.suffixes(block, start)?;
            let whole = parser.operators(first, start, Precedence::Closure, Context::FREE)?;
            Ok((whole, parser.position == end))
        })
    }

    /// Whether a pattern comes next, and then `=>` or a guard.
    fn at_arm(&mut self) -> bool {
        let (position, depth) = (self.position, self.depth);
        let found = self.pattern().is_ok() && (self.at("=>") || self.kind() == TokenKind::Keyword(Keyword::If));
        (self.position, self.depth) = (position, depth);
        found
    }

    /// Whether the brackets that open here hold one expression.
    fn at_index(&mut self) -> bool {
        let Some(end) = self.closer(self.position) else { return true };
        let (mut position, mut angles) = (self.position + 1, 0usize);
        while position < end {
            match self.tokens[position].kind {
                TokenKind::Punct { symbol: b'<', .. } if self.tokens[position - 1].is_punct(b':') => angles += 1,
                TokenKind::Punct { symbol: b'>', .. } if !self.tokens[position - 1].is_punct(b'-') => {
                    angles = angles.saturating_sub(1);
                }
                TokenKind::Punct { symbol: b',' | b';', .. } if angles == 0 => return false,
                _ => {}
            }
            position = self.closer(position).unwrap_or(position) + 1;
        }
        end > self.position + 1
    }

    /// Whether the `|` here is followed by a parameter rather than by an operand.
    fn at_closure(&self) -> bool {
        matches!(self.peek(1).kind, TokenKind::Name { .. } | TokenKind::Keyword(Keyword::Underscore))
            && (self.at_label(1) || self.peek(2).is_punct(b',') || self.peek(2).is_punct(b'|'))
    }

    fn binding(&mut self) -> Parsed<Let> {
        let pattern = self.pattern()?;
        let ty = match &pattern.kind {
            _ if !self.eat(":") => None,
            PatternKind::Name(name) => Some(self.type_of(name, Context::FREE)?),
            _ => Some(self.expression()?),
        };
        if self.at(";") {
            return Err(self
                .unexpected("`=`")
                .help("a variable gets its value here, as in `let x = if c { a } else { b };`")
                .into());
        }
        self.expect("=")?;
        let value = self.expression()?;
        let otherwise = if self.eat_keyword(Keyword::Else) { Some(self.nested(Self::block)?) } else { None };
        self.semicolon()?;
        Ok(Let { pattern, ty, value, otherwise })
    }

    pub(super) fn conditional(&mut self) -> Parsed<Expr> {
        let start = self.bump().span;
        if !self.eat_keyword(Keyword::Let) {
            let condition = self.expression_in(Context::BEFORE_BLOCK)?;
            let (then, otherwise) = self.branches(start)?;
            let kind = ExprKind::If(Box::new(condition), Box::new(then), Box::new(otherwise));
            return Ok(Expr { kind, span: self.since(start) });
        }
        let pattern = self.pattern()?;
        self.expect("=")?;
        let scrutinee = self.operand(Precedence::Comparison, Context::BEFORE_BLOCK)?;
        let guard = if self.eat("&&") { Some(self.operand(Precedence::And, Context::BEFORE_BLOCK)?) } else { None };
        let (body, otherwise) = self.branches(start)?;
        Ok(Expr { kind: test(scrutinee, Arm { pattern, guard, body }, otherwise), span: self.since(start) })
    }

    /// The blocks of the `if` at `start`. An `else` that is missing has the span of the whole `if`.
    fn branches(&mut self, start: Span) -> Parsed<(Expr, Expr)> {
        let then = self.block()?;
        let has_else = self.eat_keyword(Keyword::Else);
        let otherwise = match self.kind() {
            _ if !has_else => unit(self.since(start)),
            TokenKind::Keyword(Keyword::If) => self.nested(Self::conditional)?,
            _ => self.block()?,
        };
        Ok((then, otherwise))
    }

    pub(super) fn case(&mut self) -> Parsed<ExprKind> {
        self.bump();
        let scrutinee = self.expression_in(Context::BEFORE_BLOCK)?;
        let opened = self.open(Delimiter::Brace)?;
        let mut arms = Vec::new();
        while !self.eat_if(self.at_close(Delimiter::Brace), 1) {
            self.docs()?;
            let (pattern, guard) = (self.pattern()?, self.guard()?);
            self.expect("=>")?;
            let (body, is_complete) = self.arm_body()?;
            arms.push(Arm { pattern, guard, body });
            if !self.eat(",") && !is_complete && !self.at_close(Delimiter::Brace) {
                return Err(self.unclosed("`,` or ", Delimiter::Brace, opened));
            }
        }
        Ok(ExprKind::Match(Box::new(scrutinee), arms))
    }

    pub(super) fn guard(&mut self) -> Parsed<Option<Expr>> {
        if self.eat_keyword(Keyword::If) { self.expression().map(Some) } else { Ok(None) }
    }

    /// What follows `return`.
    pub(super) fn returned(&mut self, context: Context) -> Parsed<Expr> {
        if self.at(";") || self.at(",") || matches!(self.kind(), TokenKind::Close(_) | TokenKind::End) {
            return Ok(unit(self.last_span()));
        }
        self.expression_in(context)
    }
}

pub(super) fn unit(span: Span) -> Expr {
    Expr { kind: ExprKind::Tuple(Vec::new()), span }
}

/// The arm's body if the scrutinee matches it, and else `otherwise`.
pub(super) fn test(scrutinee: Expr, arm: Arm, otherwise: Expr) -> ExprKind {
    if arm.guard.is_none() {
        return ExprKind::IfLet(Box::new(arm.pattern), Box::new(scrutinee), Box::new(arm.body), Box::new(otherwise));
    }
    let pattern = Pattern { kind: PatternKind::Wildcard, span: otherwise.span };
    ExprKind::Match(Box::new(scrutinee), vec![arm, Arm { pattern, guard: None, body: otherwise }])
}

/// Whether the expression may be there for something other than its value.
fn may_be_statement(expression: &Expr) -> bool {
    use ExprKind::{Block, If, IfLet, Match, Panic, Return, Unknown};
    matches!(expression.kind, Block(..) | If(..) | IfLet(..) | Match(..) | Panic(_) | Return(_) | Unknown)
}

/// Whether some branch ends in `()` or `return`. Then the expression is a statement, and no operand.
fn is_valueless(expression: &Expr) -> bool {
    let mut ends = vec![expression];
    while let Some(end) = ends.pop() {
        match &end.kind {
            ExprKind::Return(_) => return true,
            ExprKind::Tuple(components) if components.is_empty() => return true,
            ExprKind::Block(_, value) => ends.push(value),
            ExprKind::If(_, then, otherwise) | ExprKind::IfLet(_, _, then, otherwise) => {
                ends.extend([&**then, otherwise]);
            }
            ExprKind::Match(_, arms) => ends.extend(arms.iter().map(|arm| &arm.body)),
            _ => {}
        }
    }
    false
}
