//! Tokens to the surface tree, by recursive descent.
//!
//! An error ends the item that holds it, and parsing goes on with the next. This file is the cursor that the grammar
//! rules share.

mod atom;
mod attribute;
mod block;
mod contract;
mod expression;
mod fragment;
mod function;
mod habits;
mod item;
mod macros;
mod pattern;
mod recovery;
mod rust;
mod unexpected;

use super::token::{Keyword, TokenKind};
use super::tree::{Ident, Module};
use super::{Delimiter, Diagnostic, FileId, Span, Token, limits};
use crate::stack;

/// What may follow the items.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// Nothing.
    File,
    /// An expression, which may hold `#name`.
    Macro,
    /// An expression.
    Interactive,
    /// The `fn` of a contract. The tokens are a macro's, and `self` is a name.
    Contract,
}

/// Parses one source and adds its errors to `errors`. Its imports are left unresolved.
pub fn parse(file: FileId, tokens: Vec<Token<'_>>, dialect: Dialect, errors: &mut Vec<Diagnostic>) -> Module {
    let is_rusts = matches!(dialect, Dialect::Macro | Dialect::Contract);
    let mut tokens = if is_rusts { fragment::restore(tokens) } else { tokens };
    for token in tokens.iter_mut().filter(|token| dialect == Dialect::Contract && token.text == "self") {
        if token.kind == TokenKind::Keyword(Keyword::Reserved) {
            token.kind = TokenKind::Name { raw: false };
        }
    }
    let end = match tokens.last() {
        None => Span { file, start: 0, end: 0 },
        // rustc can only point at tokens.
        Some(last) if is_rusts => last.span,
        Some(last) => Span { start: last.span.end, ..last.span },
    };
    tokens.resize(tokens.len() + LOOKAHEAD + 1, Token::bare(TokenKind::End, end));
    let mut parser = Parser {
        tokens: &tokens,
        position: 0,
        dialect,
        in_final_expression: false,
        depth: 0,
        deepest: 0,
        closers: Vec::new(),
        unused_word: None,
        generated: rust::Generated::Nothing,
        errors: Vec::new(),
    };
    let module = parser.module(file);
    errors.append(&mut parser.errors);
    module
}

/// How far past the current token a rule may look. The input is padded, so looking needs no test for its end.
const LOOKAHEAD: usize = 4;

type Parsed<T> = Result<T, Box<Diagnostic>>;

struct Parser<'t> {
    tokens: &'t [Token<'t>],
    position: usize,
    dialect: Dialect,
    in_final_expression: bool,
    /// How many nodes are known to be above the one being parsed.
    depth: usize,
    /// The depth of the lowest node in the chain being parsed.
    deepest: usize,
    /// For each opening delimiter, the position of its match. Computed when it is first needed.
    closers: Vec<Option<usize>>,
    /// A word that starts no name in the source. Computed when it is first needed.
    unused_word: Option<String>,
    generated: rust::Generated,
    errors: Vec<Diagnostic>,
}

fn syntax_error(span: Span, message: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(span, format!("syntax error: {message}"))
}

impl<'t> Parser<'t> {
    fn peek(&self, ahead: usize) -> &'t Token<'t> {
        &self.tokens[self.position + ahead]
    }

    fn kind(&self) -> TokenKind {
        self.tokens[self.position].kind
    }

    fn span(&self) -> Span {
        self.tokens[self.position].span
    }

    /// From `start` to the last token consumed.
    fn since(&self, start: Span) -> Span {
        start.to(self.last_span())
    }

    fn last_span(&self) -> Span {
        self.tokens[self.position - 1].span
    }

    /// Consumes the current token, which is not the end.
    fn bump(&mut self) -> &'t Token<'t> {
        self.position += 1;
        &self.tokens[self.position - 1]
    }

    fn eat_if(&mut self, present: bool, tokens: usize) -> bool {
        if present {
            self.position += tokens;
        }
        present
    }

    /// Whether the tokens from `ahead` on spell `operator` without gaps.
    fn spells(&self, ahead: usize, operator: &str) -> bool {
        let (mut rest, mut position) = (operator.as_bytes(), self.position + ahead);
        while let [wanted, more @ ..] = rest {
            match self.tokens[position].kind {
                TokenKind::Punct { symbol, joint } if symbol == *wanted && (joint || more.is_empty()) => {}
                _ => return false,
            }
            (rest, position) = (more, position + 1);
        }
        true
    }

    fn at(&self, operator: &str) -> bool {
        self.spells(0, operator)
    }

    fn eat(&mut self, operator: &str) -> bool {
        self.eat_if(self.at(operator), operator.len())
    }

    fn expect(&mut self, operator: &str) -> Parsed<()> {
        if self.eat(operator) { Ok(()) } else { Err(self.unexpected(&format!("`{operator}`"))) }
    }

    fn eat_keyword(&mut self, keyword: Keyword) -> bool {
        self.eat_if(matches!(self.kind(), TokenKind::Keyword(found) if found == keyword), 1)
    }

    fn at_open(&self, delimiter: Delimiter) -> bool {
        matches!(self.kind(), TokenKind::Open(found) if found == delimiter)
    }

    fn at_close(&self, delimiter: Delimiter) -> bool {
        matches!(self.kind(), TokenKind::Close(found) if found == delimiter)
    }

    /// Returns the span of the delimiter, for [`Self::close`].
    fn open(&mut self, delimiter: Delimiter) -> Parsed<Span> {
        if self.at_open(delimiter) {
            return Ok(self.bump().span);
        }
        Err(self.unexpected(&format!("`{}`", delimiter.opener())))
    }

    fn close(&mut self, delimiter: Delimiter, opened: Span) -> Parsed<()> {
        if self.eat_if(self.at_close(delimiter), 1) { Ok(()) } else { Err(self.unclosed("", delimiter, opened)) }
    }

    /// Whether `name:` starts `ahead` tokens on.
    fn at_label(&self, ahead: usize) -> bool {
        matches!(self.peek(ahead).kind, TokenKind::Name { .. } | TokenKind::Keyword(_))
            && self.peek(ahead + 1).is_punct(b':')
            && !self.spells(ahead + 1, "::")
    }

    /// Consumes the current word.
    fn word(&mut self) -> Ident {
        let token = self.bump();
        Ident { name: token.text.as_ref().into(), span: token.span }
    }

    fn name(&mut self) -> Parsed<Ident> {
        if let TokenKind::Name { .. } = self.kind() { Ok(self.word()) } else { Err(self.not_a_name("a name")) }
    }

    /// A name that expressions are to refer to.
    fn defined_name(&mut self) -> Parsed<Ident> {
        if self.peek(0).is_word("refl") { Err(self.not_a_name("a name")) } else { self.name() }
    }

    /// The name of a variable, or `_`.
    fn binder(&mut self) -> Parsed<Ident> {
        if let TokenKind::Keyword(Keyword::Underscore) = self.kind() { Ok(self.word()) } else { self.defined_name() }
    }

    /// Elements between delimiters, with commas between them and perhaps after the last.
    fn list<T>(&mut self, delimiter: Delimiter, element: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let opened = self.open(delimiter)?;
        let mut elements = Vec::new();
        while !self.at_close(delimiter) {
            elements.push(element(self)?);
            if !self.eat(",") && !self.at_close(delimiter) {
                return Err(self.unclosed("`,` or ", delimiter, opened));
            }
        }
        self.bump();
        Ok(elements)
    }

    /// A list whose elements later stages nest one inside the other.
    fn short_list<T>(&mut self, delimiter: Delimiter, element: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let start = self.span();
        within_length_limit(self.list(delimiter, element)?, start)
    }

    /// A short list between two punctuation characters, such as `<` and `>`.
    fn list_between<T>(&mut self, open: &str, close: &str, element: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let start = self.span();
        self.expect(open)?;
        let mut elements = Vec::new();
        while !self.eat(close) {
            elements.push(element(self)?);
            if !self.eat(",") && !self.at(close) {
                return Err(self.unexpected(&format!("`,` or `{close}`")));
            }
        }
        within_length_limit(elements, start)
    }

    /// Parses a child of the current node.
    fn nested<T>(&mut self, child: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.depth += 1;
        self.reach(self.depth)?;
        let child = child(self);
        self.depth -= 1;
        child
    }

    /// Notes that the tree has a node at `depth`.
    fn reach(&mut self, depth: usize) -> Parsed<()> {
        if depth > limits::NESTING || stack::is_exhausted() {
            let error = syntax_error(self.span(), "this is nested too deeply")
                .note(format!("the limit is {} levels, and each operator or call in a chain is one", limits::NESTING));
            return Err(error.help("name some of its parts with `let`").into());
        }
        if depth > self.deepest {
            self.deepest = depth;
        }
        Ok(())
    }
}

fn within_length_limit<T>(elements: Vec<T>, start: Span) -> Parsed<Vec<T>> {
    if elements.len() > limits::NESTING {
        return Err(syntax_error(start, format!("this list is longer than the limit of {}", limits::NESTING)).into());
    }
    Ok(elements)
}
