//! Attributes and doc comments.
//!
//! Any `#[name ..]` is grammatical. One that is unknown or misplaced is an error of its own, not a syntax error, and
//! its item is still checked.

use std::rc::Rc;

use super::{Parsed, Parser, syntax_error};
use crate::syntax::token::{Keyword, TokenKind};
use crate::syntax::tree::{Attributes, Docs, Expr, ExprKind, Literal, Module, RustPath};
use crate::syntax::{Delimiter, Diagnostic, Span};

pub(super) struct Attribute {
    kind: AttributeKind,
    span: Span,
}

impl Attribute {
    pub(super) fn allow_undetermined(&self) -> Option<Span> {
        matches!(self.kind, AttributeKind::AllowUndetermined).then_some(self.span)
    }
}

/// To rustc the macro's warning is one of deprecation, so Rust's names for that do as well as grind's own.
const UNDETERMINED: [&str; 3] = ["undetermined", "deprecated", "warnings"];

enum AttributeKind {
    /// A doc comment.
    Doc(Rc<str>),
    /// `decreases(?)`
    Decreases,
    /// `decreases(e)`
    Measure(Expr),
    /// `deny(unknown)`, `deny(partial)` or both.
    Deny { unknown: bool, partial: bool },
    /// `allow(undetermined)`
    AllowUndetermined,
    /// `rust(PATH)`
    Rust(RustPath),
    /// `check_steps(N)`
    CheckSteps(u64),
    /// Anything else; it has been reported.
    Unknown,
}

/// What attributes stand before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Target {
    /// A `fn` with a body.
    Function,
    /// An `extern fn`.
    Extern,
    /// A `data` or `struct`.
    Data,
    /// Any other item but `use`.
    Definition,
    /// An import, constructor, field, `let`, arm or expression.
    Part,
}

impl Parser<'_> {
    pub(super) fn inner_attributes(&mut self, module: &mut Module) -> Parsed<()> {
        while self.at_inner_attribute() {
            let Attribute { kind, span } = self.attribute()?;
            match kind {
                AttributeKind::Deny { unknown, partial } => {
                    module.deny_unknown = module.deny_unknown.or(unknown.then_some(span));
                    module.deny_partial = module.deny_partial.or(partial.then_some(span));
                }
                AttributeKind::AllowUndetermined => module.allow_undetermined = Some(span),
                AttributeKind::CheckSteps(steps) => module.check_steps = Some(steps),
                AttributeKind::Doc(_) => {}
                kind => self.misplaced(&kind, span),
            }
        }
        Ok(())
    }

    fn at_inner_attribute(&self) -> bool {
        matches!(self.kind(), TokenKind::Doc { inner: true }) || (self.at("#") && self.peek(1).is_punct(b'!'))
    }

    pub(super) fn outer_attributes(&mut self) -> Parsed<Vec<Attribute>> {
        let mut attributes = Vec::new();
        while matches!(self.kind(), TokenKind::Doc { .. } | TokenKind::Punct { symbol: b'#', .. }) && self.at_item() {
            let inner = self.at_inner_attribute();
            let attribute = self.attribute()?;
            if inner {
                let message = "what starts with `#!` or `//!` must come before every item";
                self.errors.push(Diagnostic::new(attribute.span, message));
            } else {
                attributes.push(attribute);
            }
        }
        Ok(attributes)
    }

    /// The doc comments of something that takes no other attribute.
    pub(super) fn docs(&mut self) -> Parsed<Docs> {
        if !matches!(self.kind(), TokenKind::Doc { .. } | TokenKind::Punct { symbol: b'#', .. }) {
            return Ok(Docs::new());
        }
        let attributes = self.outer_attributes()?;
        Ok(self.attach(attributes, Target::Part).docs)
    }

    pub(super) fn attach(&mut self, written: Vec<Attribute>, target: Target) -> Attributes {
        let mut attributes = Attributes::default();
        for Attribute { kind, span } in written {
            match kind {
                AttributeKind::Doc(text) => attributes.docs.push(text),
                AttributeKind::Decreases if target == Target::Function => attributes.decreases = Some(span),
                AttributeKind::Measure(measure) if target == Target::Function => {
                    if let Some(first) = attributes.measure.replace(measure) {
                        let error = Diagnostic::new(span, "a function has one measure")
                            .related(first.span, "this is the first");
                        self.errors.push(error.help("write a tuple, which is compared from left to right"));
                    }
                }
                AttributeKind::Deny { unknown, partial } if target != Target::Part => {
                    attributes.deny_unknown = attributes.deny_unknown.or(unknown.then_some(span));
                    attributes.deny_partial = attributes.deny_partial.or(partial.then_some(span));
                }
                AttributeKind::AllowUndetermined if matches!(target, Target::Function | Target::Extern) => {}
                AttributeKind::Rust(path) if target == Target::Data => {
                    if let Some(first) = attributes.rust.replace(path) {
                        let error = Diagnostic::new(span, "a type can be bound to one Rust type only");
                        self.errors.push(error.related(first.span, "it is already bound to this one"));
                    }
                }
                kind => self.misplaced(&kind, span),
            }
        }
        attributes
    }

    fn misplaced(&mut self, kind: &AttributeKind, span: Span) {
        let message = match kind {
            AttributeKind::Decreases => "the attribute `#[decreases(?)]` belongs on a `fn` with a body",
            AttributeKind::Measure(_) => "the attribute `#[decreases(..)]` belongs on a `fn` with a body",
            AttributeKind::Deny { unknown: true, .. } => "the attribute `#[deny(unknown)]` belongs on a definition",
            AttributeKind::Deny { .. } => "the attribute `#[deny(partial)]` belongs on a definition",
            AttributeKind::AllowUndetermined => "the attribute `#[allow(undetermined)]` belongs on a `fn`",
            AttributeKind::Rust(_) => "the attribute `#[rust(..)]` belongs on a `data` or a `struct`",
            AttributeKind::CheckSteps(_) => "the attribute `#![check_steps(..)]` belongs at the top, with its `!`",
            AttributeKind::Doc(_) | AttributeKind::Unknown => return,
        };
        self.errors.push(Diagnostic::new(span, message).label("it means nothing here"));
    }

    fn attribute(&mut self) -> Parsed<Attribute> {
        let first = self.bump();
        if let TokenKind::Doc { .. } = first.kind {
            return Ok(Attribute { kind: AttributeKind::Doc(first.text.as_ref().into()), span: first.span });
        }
        self.eat("!");
        let opened = self.open(Delimiter::Bracket)?;
        let content = self.position;
        let known = self.known_attribute().ok().flatten().filter(|_| self.at_close(Delimiter::Bracket));
        if known.is_none() {
            self.position = content;
            self.skip_attribute_content();
        }
        self.close(Delimiter::Bracket, opened)?;
        let span = self.since(first.span);
        let kind = known.unwrap_or_else(|| {
            let name = &*self.tokens[content].text;
            self.errors.push(unknown_attribute(name, span));
            // Ignoring it would bring a second error, about termination.
            if name == "decreases" { AttributeKind::Decreases } else { AttributeKind::Unknown }
        });
        Ok(Attribute { kind, span })
    }

    fn known_attribute(&mut self) -> Parsed<Option<AttributeKind>> {
        let name = self.name()?.name;
        if &*name == "doc" && self.eat("=") {
            return Ok(Some(AttributeKind::Doc(self.string()?)));
        }
        let opened = self.open(Delimiter::Parenthesis)?;
        let kind = match &*name {
            "decreases" => self.measure()?,
            "deny" => return self.denied(opened),
            "allow" if self.eat_if(UNDETERMINED.iter().any(|name| self.peek(0).is_word(name)), 1) => {
                AttributeKind::AllowUndetermined
            }
            "rust" => AttributeKind::Rust(self.rust_path()?),
            "check_steps" => AttributeKind::CheckSteps(self.natural()?),
            _ => return Ok(None),
        };
        self.eat(",");
        self.close(Delimiter::Parenthesis, opened)?;
        Ok(Some(kind))
    }

    /// `decreases(a, b)` is `decreases((a, b))`.
    fn measure(&mut self) -> Parsed<AttributeKind> {
        let (start, mut components) = (self.span(), vec![self.expression()?]);
        while self.eat(",") && !self.at_close(Delimiter::Parenthesis) {
            components.push(self.expression()?);
        }
        Ok(match <[Expr; 1]>::try_from(components) {
            Ok([Expr { kind: ExprKind::Unknown, .. }]) => AttributeKind::Decreases,
            Ok([only]) => AttributeKind::Measure(only),
            Err(components) => {
                AttributeKind::Measure(Expr { kind: ExprKind::Tuple(components), span: self.since(start) })
            }
        })
    }

    fn denied(&mut self, opened: Span) -> Parsed<Option<AttributeKind>> {
        let (mut unknown, mut partial) = (false, false);
        loop {
            match &*self.name()?.name {
                "unknown" => unknown = true,
                "partial" => partial = true,
                _ => return Ok(None),
            }
            if !self.eat(",") || self.at_close(Delimiter::Parenthesis) {
                self.close(Delimiter::Parenthesis, opened)?;
                return Ok(Some(AttributeKind::Deny { unknown, partial }));
            }
        }
    }

    fn skip_attribute_content(&mut self) {
        let mut depth = 0usize;
        loop {
            match self.kind() {
                TokenKind::Open(_) => depth += 1,
                TokenKind::Close(_) if depth > 0 => depth -= 1,
                TokenKind::Close(_) | TokenKind::End | TokenKind::Keyword(Keyword::Fn) => return,
                _ => {}
            }
            self.bump();
        }
    }

    /// A path such as `crate::Order` or `parse::<u64>`. Its generic arguments are left for rustc to judge.
    pub(super) fn rust_path(&mut self) -> Parsed<RustPath> {
        let (start, first) = (self.span(), self.position);
        let in_fragment = self.eat_if(self.at_open(Delimiter::Invisible), 1);
        self.eat("::");
        loop {
            if self.at("<") {
                self.skip_generic_arguments()?;
            } else if !self.eat_if(matches!(&*self.peek(0).text, "crate" | "self" | "Self" | "super"), 1) {
                self.name().map_err(|_| self.unexpected("a Rust path"))?;
            }
            if !self.eat("::") && !self.at("<") {
                break;
            }
        }
        if in_fragment {
            self.close(Delimiter::Invisible, start)?;
        }
        Ok(RustPath { text: self.spelling(first).into(), span: self.since(start) })
    }

    fn skip_generic_arguments(&mut self) -> Parsed<()> {
        let (start, mut depth) = (self.span(), 0usize);
        loop {
            match self.kind() {
                TokenKind::Punct { symbol: b'<', .. } => depth += 1,
                TokenKind::Punct { symbol: b'>', .. } => depth -= 1,
                _ if self.eat("->") => continue,
                kind if matches!(kind, TokenKind::End | TokenKind::Invalid) || self.at_item() => {
                    return Err(syntax_error(start, "this `<` is never closed").into());
                }
                _ => {}
            }
            self.bump();
            if depth == 0 {
                return Ok(());
            }
        }
    }

    /// The tokens from `first` to the last one consumed, as Rust text.
    fn spelling(&self, first: usize) -> String {
        let mut text = String::new();
        for (token, next) in self.tokens[first..self.position].iter().zip(&self.tokens[first + 1..]) {
            match token.kind {
                // Without the gap, these would start `->` or a comment.
                TokenKind::Punct { symbol: b'-', joint: false } if next.is_punct(b'>') => text.push_str("- "),
                TokenKind::Punct { symbol: b'/', .. } => text.push_str("/ "),
                TokenKind::Punct { symbol, .. } => text.push(symbol as char),
                TokenKind::Open(delimiter) => text.push_str(delimiter.opener()),
                TokenKind::Close(delimiter) => text.push_str(delimiter.closer()),
                kind => {
                    let gap = if text.ends_with(unicode_ident::is_xid_continue) { " " } else { "" };
                    let prefix = if kind == (TokenKind::Name { raw: true }) { "r#" } else { "" };
                    text.extend([gap, prefix, &token.text]);
                }
            }
        }
        text
    }

    pub(super) fn string(&mut self) -> Parsed<Rc<str>> {
        self.literal_as("a string", |literal| if let Literal::Str(text) = literal { Some(text) } else { None })
    }

    pub(super) fn natural(&mut self) -> Parsed<u64> {
        self.literal_as(
            "a whole number",
            |it| if let Literal::Whole(value) = it { value.try_into().ok() } else { None },
        )
    }

    fn literal_as<T>(&mut self, expected: &str, convert: fn(Literal) -> Option<T>) -> Parsed<T> {
        let start = self.position;
        if self.kind() == TokenKind::Literal
            && let Some(value) = convert(self.literal()?.0)
        {
            return Ok(value);
        }
        self.position = start;
        Err(self.unexpected(expected))
    }
}

fn unknown_attribute(name: &str, span: Span) -> Diagnostic {
    let form = match name {
        "decreases" => "#[decreases(MEASURE)]` or `#[decreases(?)]",
        "deny" => "#[deny(unknown)]`, `#[deny(partial)]` or `#[deny(unknown, partial)]",
        "allow" => "#[allow(undetermined)]",
        "rust" => "#[rust(path::to::Type)]",
        "check_steps" => "#![check_steps(NUMBER)]",
        _ => {
            let message =
                if name.is_empty() { "unknown attribute".into() } else { format!("unknown attribute `{name}`") };
            let known =
                "`#[decreases(..)]`, `#[deny(..)]`, `#[allow(undetermined)]`, `#[rust(..)]` and `#![check_steps(..)]`";
            let mut error = Diagnostic::new(span, message).note(format!("the attributes are {known}"));
            error.help.extend(
                (name == "derive").then(|| "leave it out: data is copied, compared and printed as it is".into()),
            );
            return error;
        }
    };
    Diagnostic::new(span, format!("unknown form of the attribute `{name}`")).help(format!("write `{form}`"))
}
