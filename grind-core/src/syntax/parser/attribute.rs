//! Attributes and doc comments.
//!
//! Any `#[name ..]` is grammatical. One that is unknown or misplaced is an error of its own, not a syntax error, and
//! its item is still checked.

use std::ops::Range;
use std::rc::Rc;

use super::rust::{Generated, is_rusts_lint};
use super::{Parsed, Parser};
use crate::syntax::token::TokenKind;
use crate::syntax::tree::{Attributes, Docs, Expr, ExprKind, Literal, Module, RustCode};
use crate::syntax::{Delimiter, Diagnostic, Span};

pub(super) struct Attribute {
    kind: AttributeKind,
    span: Span,
    /// Where its tokens are, without the `#[..]`.
    content: Range<usize>,
}

impl Attribute {
    pub(super) fn allow_undetermined(&self) -> Option<Span> {
        matches!(self.kind, AttributeKind::Lints(Lints { undetermined: true, .. })).then_some(self.span)
    }

    pub(super) fn is_test(&self) -> bool {
        matches!(self.kind, AttributeKind::Test)
    }

    pub(super) fn binds(&self) -> bool {
        matches!(self.kind, AttributeKind::Rust(_))
    }
}

#[derive(Clone, Copy, Default)]
struct Lints {
    /// `deny(unknown)`
    unknown: bool,
    /// `deny(partial)`
    partial: bool,
    /// `allow(undetermined)`
    undetermined: bool,
    has_rusts: bool,
}

enum AttributeKind {
    /// A doc comment.
    Doc(Rc<str>),
    /// `decreases(?)`
    Decreases,
    /// `decreases(e)`
    Measure(Expr),
    /// `deny(..)`, `allow(..)` and their kin.
    Lints(Lints),
    /// `rust(..)`
    Rust(RustCode),
    /// `check_steps(N)`
    CheckSteps(u64),
    /// `test`
    Test,
    /// One that is not grind's.
    Other,
    /// A wrong form of one of grind's; it has been reported.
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
    /// A constructor, or a field of one.
    Member,
    /// A field of a `struct`.
    Field,
    /// A parameter of a function or a `struct`, or a function's result.
    Parameter,
    /// An import, any other parameter, a `let`, an arm or an expression.
    Part,
}

impl Target {
    fn is_item(self) -> bool {
        matches!(self, Self::Function | Self::Extern | Self::Data | Self::Definition)
    }
}

impl Parser<'_> {
    pub(super) fn inner_attributes(&mut self, module: &mut Module) -> Parsed<()> {
        while self.at_inner_attribute() {
            let attribute = self.attribute()?;
            let span = attribute.span;
            match attribute.kind {
                AttributeKind::Lints(Lints { unknown, partial, undetermined, has_rusts })
                    if undetermined || !has_rusts =>
                {
                    module.allow_undetermined = module.allow_undetermined.or(undetermined.then_some(span));
                    module.deny_unknown = module.deny_unknown.or(unknown.then_some(span));
                    module.deny_partial = module.deny_partial.or(partial.then_some(span));
                }
                AttributeKind::CheckSteps(steps) => module.check_steps = Some(steps),
                AttributeKind::Doc(_) => {}
                _ => self.misplaced(&attribute),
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
        Ok(self.attributes_of(Target::Part)?.docs)
    }

    /// The attributes of a part of an item.
    pub(super) fn attributes_of(&mut self, target: Target) -> Parsed<Attributes> {
        if !matches!(self.kind(), TokenKind::Doc { .. } | TokenKind::Punct { symbol: b'#', .. }) {
            return Ok(Attributes::default());
        }
        let attributes = self.outer_attributes()?;
        Ok(self.attach(attributes, target))
    }

    pub(super) fn attach(&mut self, written: Vec<Attribute>, target: Target) -> Attributes {
        let mut attributes = Attributes::default();
        let mut names = written.iter().flat_map(|attribute| self.tokens[attribute.content.clone()].first());
        if target == Target::Data && names.any(|name| matches!(&*name.text, "derive" | "cfg_attr")) {
            self.generated = self.generated.with_derive();
        }
        for attribute in written {
            let span = attribute.span;
            match attribute.kind {
                AttributeKind::Doc(text) => attributes.docs.push(text),
                AttributeKind::Test if target == Target::Function && self.generated == Generated::Test => {
                    attributes.test = Some(span);
                }
                AttributeKind::Decreases if target == Target::Function => attributes.decreases = Some(span),
                AttributeKind::Measure(measure) if target == Target::Function => {
                    if let Some(first) = attributes.measure.replace(measure) {
                        let error = Diagnostic::new(span, "a function has one measure")
                            .related(first.span, "this is the first");
                        self.errors.push(error.help("write a tuple, which is compared from left to right"));
                    }
                }
                AttributeKind::Lints(lints @ Lints { unknown, partial, has_rusts, .. }) if lints.suit(target) => {
                    attributes.passed.extend(has_rusts.then(|| self.rust_code(attribute.content)));
                    attributes.deny_unknown = attributes.deny_unknown.or(unknown.then_some(span));
                    attributes.deny_partial = attributes.deny_partial.or(partial.then_some(span));
                }
                AttributeKind::Rust(path) if target == Target::Data => {
                    if let Some(first) = attributes.rust.replace(path) {
                        let error = Diagnostic::new(span, "a type can be bound to one Rust type only");
                        self.errors.push(error.related(first.span, "it is already bound to this one"));
                    }
                }
                AttributeKind::Rust(code) if matches!(target, Target::Field | Target::Parameter) => {
                    if let Some(first) = attributes.rust.replace(code) {
                        let error = Diagnostic::new(span, "this takes one `#[rust(..)]` only");
                        self.errors.push(error.related(first.span, "this is the first"));
                    }
                }
                AttributeKind::Other if target.is_item() || matches!(target, Target::Member | Target::Field) => {
                    match self.passed_attribute(attribute.content, span, target.is_item()) {
                        Ok(code) => attributes.passed.push(code),
                        Err(error) => self.errors.push(*error),
                    }
                }
                _ => self.misplaced(&attribute),
            }
        }
        attributes
    }

    fn misplaced(&mut self, Attribute { kind, span, content }: &Attribute) {
        let span = *span;
        let message = match kind {
            AttributeKind::Decreases => "the attribute `#[decreases(?)]` belongs on a `fn` with a body",
            AttributeKind::Test => "the attribute `#[test]` belongs on a `fn` that has a body and is not `pub`",
            AttributeKind::Measure(_) => "the attribute `#[decreases(..)]` belongs on a `fn` with a body",
            AttributeKind::Lints(Lints { unknown: true, .. }) => {
                "the attribute `#[deny(unknown)]` belongs on a definition"
            }
            AttributeKind::Lints(Lints { partial: true, .. }) => {
                "the attribute `#[deny(partial)]` belongs on a definition"
            }
            AttributeKind::Lints(Lints { undetermined: true, .. }) => {
                "the attribute `#[allow(undetermined)]` belongs on a `fn`"
            }
            AttributeKind::Lints(_) => "Rust's lints belong on an item, a constructor or a field",
            AttributeKind::Other => {
                let error = Generated::Nothing.refusal(&self.tokens[content.start].text, span);
                return self.errors.push(error);
            }
            AttributeKind::Rust(_) => {
                "the attribute `#[rust(..)]` belongs on a `data` or a `struct`, a field of a view, a parameter or a result"
            }
            AttributeKind::CheckSteps(_) => "the attribute `#![check_steps(..)]` belongs at the top, with its `!`",
            AttributeKind::Doc(_) | AttributeKind::Unknown => return,
        };
        self.errors.push(Diagnostic::new(span, message).label("it means nothing here"));
    }

    fn attribute(&mut self) -> Parsed<Attribute> {
        let first = self.bump();
        if let TokenKind::Doc { .. } = first.kind {
            return Ok(Attribute {
                kind: AttributeKind::Doc(first.text.as_ref().into()),
                span: first.span,
                content: 0..0,
            });
        }
        self.eat("!");
        let opened = self.open(Delimiter::Bracket)?;
        let content = self.position;
        let known = self.known_attribute().ok().flatten().filter(|_| self.at_close(Delimiter::Bracket));
        if known.is_none() {
            self.position = content;
            self.skip_attribute_content();
        }
        let content = content..self.position;
        self.close(Delimiter::Bracket, opened)?;
        let span = self.since(first.span);
        let kind = known.unwrap_or_else(|| {
            let name = &*self.tokens[content.start].text;
            let Some(error) = unknown_form(name, span) else { return AttributeKind::Other };
            self.errors.push(error);
            // Ignoring it would bring a second error, about termination.
            if name == "decreases" { AttributeKind::Decreases } else { AttributeKind::Unknown }
        });
        Ok(Attribute { kind, span, content })
    }

    fn known_attribute(&mut self) -> Parsed<Option<AttributeKind>> {
        let name = self.name()?.name;
        if &*name == "test" {
            return Ok(Some(AttributeKind::Test));
        }
        if &*name == "doc" && self.eat("=") {
            return Ok(Some(AttributeKind::Doc(self.string()?)));
        }
        let opened = self.open(Delimiter::Parenthesis)?;
        let kind = match &*name {
            "decreases" => self.measure()?,
            "deny" | "allow" | "warn" | "forbid" | "expect" => return self.lints(&name, opened),
            "rust" => AttributeKind::Rust(self.rust_argument()?),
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

    /// A list of lints, which may mix grind's with Rust's.
    fn lints(&mut self, level: &str, opened: Span) -> Parsed<Option<AttributeKind>> {
        let mut lints = Lints::default();
        loop {
            let name = self.name()?.name;
            match (level, &*name) {
                (_, "reason") if self.eat("=") => _ = self.string()?,
                _ if self.eat("::") => (_, lints.has_rusts) = (self.name()?, true),
                ("deny", "unknown") => lints.unknown = true,
                ("deny", "partial") => lints.partial = true,
                ("allow", "undetermined") => lints.undetermined = true,
                // To rustc the macro's warning is one of deprecation, so Rust's names for that do as well.
                ("allow", "deprecated" | "warnings") => (lints.undetermined, lints.has_rusts) = (true, true),
                _ if is_rusts_lint(&name) => lints.has_rusts = true,
                _ => return Ok(None),
            }
            if !self.eat(",") || self.at_close(Delimiter::Parenthesis) {
                self.close(Delimiter::Parenthesis, opened)?;
                return Ok(Some(AttributeKind::Lints(lints)));
            }
        }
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

impl Lints {
    fn suit(self, target: Target) -> bool {
        let is_function = matches!(target, Target::Function | Target::Extern);
        (target.is_item() || !(self.unknown || self.partial))
            && (is_function || self.has_rusts || !self.undetermined)
            && !matches!(target, Target::Parameter | Target::Part)
    }
}

/// `None` unless the attribute is one that grind reads.
fn unknown_form(name: &str, span: Span) -> Option<Diagnostic> {
    let form = match name {
        "decreases" => "#[decreases(MEASURE)]` or `#[decreases(?)]",
        "deny" => "#[deny(unknown)]`, `#[deny(partial)]` or `#[deny(unknown, partial)]",
        "allow" => "#[allow(undetermined)]",
        "warn" | "forbid" | "expect" => "#[deny(unknown)]`, or one of Rust's lints, as in `#[forbid(dead_code)]",
        "rust" => "#[rust(path::to::Type)]",
        "check_steps" => "#![check_steps(NUMBER)]",
        _ => return None,
    };
    Some(Diagnostic::new(span, format!("unknown form of the attribute `{name}`")).help(format!("write `{form}`")))
}
