//! What Rust has and grind leaves out: one error for each, which says what to write instead.

use super::{Parser, syntax_error};
use crate::syntax::token::{Keyword, TokenKind};
use crate::syntax::tree::{Attributes, Ident, Item, ItemKind, Module};
use crate::syntax::{Delimiter, Diagnostic, Token, type_for_rusts};

/// How many tokens a type in Rust's notation may have and still be recognized.
const TYPE_LENGTH: usize = 64;

impl Parser<'_> {
    /// Whether an item that only Rust has starts here.
    pub(super) fn at_rust_item(&self) -> bool {
        let before = self.position.checked_sub(1).map(|position| &self.tokens[position]);
        self.kind() == TokenKind::Keyword(Keyword::Reserved)
            && match &*self.peek(0).text {
                "enum" | "trait" | "mod" => true,
                // Not `-> impl Trait` or `&'static`.
                "impl" | "static" => {
                    before.is_none_or(|it| it.is_punct(b';') || !matches!(it.kind, TokenKind::Punct { .. }))
                }
                _ => false,
            }
    }

    /// Reports such an item and skips it. What it declares is kept as broken items, whose users get no second error.
    pub(super) fn rust_item(&mut self, public: bool, module: &mut Module) {
        let (start, keyword) = (self.position, self.peek(0));
        let mut error = syntax_error(keyword.span, format!("there is no `{}`", keyword.text));
        error.help.extend(self.advice());
        self.errors.push(error);
        self.skip_item(start);
        let constructors = if keyword.text == "enum" { self.constructor_names(start) } else { Vec::new() };
        let mut declare = |token: &Token, public, constructors| {
            if let TokenKind::Name { .. } = token.kind {
                let (name, kind) =
                    (Ident { name: token.text.as_ref().into(), span: token.span }, ItemKind::Broken { constructors });
                let (attributes, header) = (Attributes::default(), token.span);
                module.items.push(Item { name, public, attributes, allow_undetermined: None, kind, header });
            }
        };
        if keyword.text != "impl" {
            declare(&self.tokens[start + 1], public, constructors);
        }
        for window in self.tokens[start..self.position].windows(3) {
            if window[1].kind == TokenKind::Keyword(Keyword::Fn) {
                declare(&window[2], window[0].kind == TokenKind::Keyword(Keyword::Pub), Vec::new());
            }
        }
    }

    /// Records the error that has stopped an item here. `Vec<T>` reads as comparisons, which go wrong in many ways.
    pub(super) fn fail(&mut self, error: Diagnostic) {
        let mut names = self.position.saturating_sub(TYPE_LENGTH)..self.position.saturating_sub(1);
        let generic =
            names.find_map(|name| Some((name, self.end_of_generic(name).filter(|end| self.position <= end + 1)?)));
        self.errors.push(generic.map_or(error, |(name, end)| {
            let tokens = &self.tokens[name..=end];
            let error =
                syntax_error(tokens[0].span.to(self.tokens[end].span), "a type takes its arguments in parentheses");
            let error = error.help(format!("write `{}`", respell(tokens)));
            let notes = [
                ("Vec", "the last argument of `Vec` is its length, which `?` leaves to run time"),
                ("Box", "a type may hold itself without a `Box`"),
            ];
            let notes = notes.into_iter().filter(|(name, _)| tokens.iter().any(|token| token.is_word(name)));
            notes.fold(error, |error, (_, note)| error.note(note))
        }));
    }

    /// The position of the last `>`, if something like `Name<A, B>` starts at `name` and is no declaration.
    fn end_of_generic(&self, name: usize) -> Option<usize> {
        let is_capital = self.tokens[name].text.starts_with(char::is_uppercase);
        let is_name = matches!(self.tokens[name].kind, TokenKind::Name { .. });
        (is_name && is_capital && self.tokens[name + 1].is_punct(b'<')).then_some(())?;
        let mut depth = 0usize;
        for (position, token) in self.tokens.iter().enumerate().skip(name + 1).take(TYPE_LENGTH) {
            match token.kind {
                TokenKind::Punct { symbol: b'<', .. } => depth += 1,
                TokenKind::Punct { symbol: b'>', .. } if depth > 1 => depth -= 1,
                // An operand or a list of fields after it shows that it is no type.
                TokenKind::Punct { symbol: b'>', .. } => {
                    let next = self.tokens[position + 1].kind;
                    let goes_on = matches!(
                        next,
                        TokenKind::Name { .. } | TokenKind::Literal | TokenKind::Open(Delimiter::Parenthesis)
                    );
                    return (!goes_on).then_some(position);
                }
                TokenKind::Name { .. } | TokenKind::Literal | TokenKind::Keyword(Keyword::Underscore) => {}
                TokenKind::Punct { symbol: b',' | b';' | b'&' | b'?', .. } => {}
                TokenKind::Open(delimiter) | TokenKind::Close(delimiter) if delimiter != Delimiter::Brace => {}
                _ => return None,
            }
        }
        None
    }

    /// What to write in place of the current token, which does not fit.
    pub(super) fn advice(&self) -> Option<String> {
        let (token, before) = (self.peek(0), &self.tokens[self.position.saturating_sub(1)]);
        let is_after_operand = matches!(before.kind, TokenKind::Name { .. } | TokenKind::Literal | TokenKind::Close(_));
        let advice = match token.kind {
            TokenKind::Keyword(Keyword::Reserved) => match &*token.text {
                "enum" => "write `data` in its place, as in `data Shape { Dot, Circle { radius: Float } }`",
                "for" => {
                    "there are no loops; write `xs.fold(start, |state, x| ..)`, or `fold_range(0, n, start, |state, i| ..)`"
                }
                "while" | "loop" | "break" | "continue" => {
                    "there are no loops; write a recursive function, or use `fold` or `fold_range`"
                }
                "mut" => IMMUTABLE,
                "ref" | "move" => "values are immutable and shared, so leave this word out",
                "impl" | "dyn" if self.peek(1).text.starts_with("Fn") => "a function's type is written `A -> B`",
                "impl" | "self" => "there are no methods; declare `fn f(x: T, a: A)`, which `x.f(a)` calls",
                "trait" | "dyn" => "there are no traits; pass functions as arguments, or keep them in a struct",
                "Self" => "write the name of the type",
                "static" => "write `const`",
                "mod" => "import a file with `use \"other.grind\";`",
                _ => return None,
            },
            TokenKind::Keyword(Keyword::Fn) if self.peek(1).kind == TokenKind::Open(Delimiter::Parenthesis) => {
                "a function's type is written `A -> B`"
            }
            TokenKind::Keyword(Keyword::Fn | Keyword::Const) if self.at_start_of_statement() => {
                "an item stands at the top level; inside a block, write `let`, with a closure for a function"
            }
            TokenKind::Keyword(Keyword::Where) => "a `where` follows a name and its type, as in `(i: Nat where i < n)`",
            TokenKind::Keyword(Keyword::Let) if before.is_punct(b'&') => {
                "only the first test of an `if` can be a `let`; match a tuple, as in `if let (p, q) = (a, b)`"
            }
            TokenKind::Keyword(Keyword::Let) if before.kind == TokenKind::Keyword(Keyword::If) => {
                "a guard cannot bind variables; test with `matches!`, or match again in the arm"
            }
            TokenKind::Keyword(Keyword::Let) => "a `let` goes inside a block; at the top level, write `const`",
            TokenKind::Punct { symbol, .. } => match symbol {
                b'&' | b'*' if !is_after_operand => "there are no references; leave this out",
                b'\'' => "strings go in double quotes, and there are no lifetimes",
                b'?' if is_after_operand => {
                    "`?` is the unknown; to pass an error on, write `match e { Ok(x) => x, Err(error) => return Err(error) }`"
                }
                b'=' if self.at_assignment() => IMMUTABLE,
                b'.' if self.at("..") && (is_after_operand || before.kind == TokenKind::Open(Delimiter::Bracket)) => {
                    "a range is only a pattern; count with `from_fn` or `fold_range`, and slice with `take` and `drop`"
                }
                _ => return None,
            },
            TokenKind::Doc { .. } => "a plain comment starts with `//`",
            _ => return None,
        };
        Some(advice.into())
    }

    fn at_start_of_statement(&self) -> bool {
        let before = &self.tokens[self.position.saturating_sub(1)];
        before.kind == TokenKind::Open(Delimiter::Brace) || before.is_punct(b';')
    }

    /// Whether the `=` here ends an operator such as `+=`.
    fn at_assignment(&self) -> bool {
        let before = &self.tokens[self.position.saturating_sub(1)];
        matches!(before.kind, TokenKind::Punct { symbol, joint: true } if b"+-*/%&|^<>".contains(&symbol))
    }
}

pub(super) const IMMUTABLE: &str =
    "values are immutable; give the new value a name, as in `let x = x + 1;`, or carry it through a `fold`";

/// A type in Rust's notation, in grind's.
fn respell(tokens: &[Token<'_>]) -> String {
    let (mut text, mut closers) = (String::new(), Vec::new());
    for (token, next) in tokens.iter().zip(tokens.iter().skip(1).map(Some).chain([None])) {
        match token.kind {
            TokenKind::Name { .. } if next.is_some_and(|next| next.is_punct(b'<')) => match &*token.text {
                "Box" | "Rc" | "Arc" => closers.push(""),
                name => {
                    text += &format!("{name}(");
                    closers.push(if name == "Vec" { ", ?)" } else { ")" });
                }
            },
            TokenKind::Punct { symbol: b'>', .. } => text += closers.pop().unwrap_or(")"),
            TokenKind::Punct { symbol: b'<' | b'&', .. } => {}
            TokenKind::Punct { symbol: b'?', .. } => text += "?",
            TokenKind::Punct { symbol, .. } => {
                // This `Vec` has its length.
                if let Some(closer) = closers.last_mut().filter(|closer| **closer == ", ?)") {
                    *closer = ")";
                }
                text += &format!("{} ", symbol as char);
            }
            TokenKind::Open(delimiter) => {
                text += delimiter.opener();
                closers.push(delimiter.closer());
            }
            TokenKind::Close(_) => text += closers.pop().unwrap_or(")"),
            _ => text += type_for_rusts(&token.text).unwrap_or(&token.text),
        }
    }
    text
}
