//! The Rust that a program holds, as tokens with the user's spans.
//!
//! What does not parse becomes a `compile_error!` in its place. rustc takes that for a type or a value in error, and
//! says no more about the code around it.

use grind_core::syntax::{Diagnostic, FileId};
use proc_macro2::{Delimiter, Group, Ident, Punct, Spacing, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::parse::Parse;

use super::places::Places;
use crate::model::{DataType, Name, Passed};

/// `syn` recurses on the macro's small stack, so anything longer is left to rustc.
const MOST_PARSED_BYTES: usize = 1_000;

impl Places<'_> {
    /// The type of a `#[rust(..)]`, with `'_` for each lifetime that it names but `'static`.
    pub fn rust_type(&self, code: &Name) -> TokenStream {
        let checked = self.checked::<syn::Type>(code, self.tokens(code, false), "a Rust type");
        // A macro that fails stands for `()`, but a projection from an array of such a length is in error.
        let broken = |error| quote!(<[(); #error] as ::core::iter::IntoIterator>::Item);
        checked.map_or_else(broken, |ty| with_lifetime(ty, "_"))
    }

    /// A declared type, with these generic arguments after any that are written, and `'_` for its lifetimes.
    pub fn named(&self, ty: &DataType, arguments: &[TokenStream]) -> TokenStream {
        let written = match &ty.bound_to {
            Some(code) => self.rust_type(code),
            None => TokenTree::from(self.defined(&ty.name)).into(),
        };
        if arguments.is_empty() {
            return written;
        }
        match &Vec::from_iter(written)[..] {
            [start @ .., TokenTree::Punct(close)] if close.as_char() == '>' => {
                quote!(#(#start)*, #(#arguments),* #close)
            }
            path => quote!(#(#path)* <#(#arguments),*>),
        }
    }

    /// An expression for a `Fn(&T) -> _`.
    pub fn accessor(&self, code: &Name) -> TokenStream {
        self.checked::<syn::Expr>(code, self.tokens(code, true), "a Rust expression")
            .map_or_else(|error| error, parenthesized)
    }

    /// The function of an extern.
    pub fn path(&self, code: &Name) -> TokenStream {
        let tokens = self.tokens(code, false);
        self.checked::<syn::ExprPath>(code, tokens, "the path of a Rust function").unwrap_or_else(|error| error)
    }

    /// Rust's own attributes, without the names that grind has taken from their lists of lints.
    pub fn attributes<'n>(&self, attributes: impl IntoIterator<Item = &'n Name>) -> TokenStream {
        let attribute = |code| match self.checked::<syn::Meta>(code, self.tokens(code, true), "a Rust attribute") {
            Ok(meta) => {
                let mut brackets = Group::new(Delimiter::Bracket, without_own_lints(meta));
                brackets.set_span(self.start(code.span));
                quote_spanned!(brackets.span()=> # #brackets)
            }
            Err(error) => quote!(#[doc = #error]),
        };
        attributes.into_iter().map(attribute).collect()
    }

    /// The `#[cfg(..)]`s of an item, for the hidden items that go with it.
    pub fn conditions(&self, passed: &Passed) -> TokenStream {
        self.attributes(passed.named("cfg").map(|(attribute, _)| attribute))
    }

    pub fn visibility(&self, passed: &Passed) -> TokenStream {
        let restriction = passed.restriction.as_ref().map(|code| self.tokens(code, false));
        quote!(pub #restriction)
    }

    /// Unchecked.
    pub fn tokens(&self, code: &Name, is_expression: bool) -> TokenStream {
        if code.span.file == FileId::ROOT {
            return self.input.tokens(code.span, is_expression).into();
        }
        self.blame(code.span, self.text(code.span).parse().unwrap_or_default())
    }

    fn checked<T: Parse>(&self, code: &Name, tokens: TokenStream, what: &str) -> Result<TokenStream, TokenStream> {
        match (code.text.len() <= MOST_PARSED_BYTES).then(|| syn::parse2::<T>(tokens.clone())) {
            Some(Err(error)) => {
                Err(self
                    .compile_error(&Diagnostic::new(code.span, format!("this is not {what}")).note(error.to_string())))
            }
            _ => Ok(tokens),
        }
    }
}

/// rustc ignores the invisible group around a `$e:expr` that has passed through a procedural macro.
fn parenthesized(tokens: TokenStream) -> TokenStream {
    use syn::Expr::{Binary, Cast, Closure, Range, Reference, Unary};
    let rewrite = |tree| {
        let TokenTree::Group(group) = tree else { return tree };
        let is_loose = group.delimiter() == Delimiter::None
            && matches!(
                syn::parse2(group.stream()),
                Ok(Binary(_) | Cast(_) | Closure(_) | Range(_) | Reference(_) | Unary(_))
            );
        let mut inner = Group::new(
            if is_loose { Delimiter::Parenthesis } else { group.delimiter() },
            parenthesized(group.stream()),
        );
        inner.set_span(if is_loose { Span::call_site().located_at(group.span()) } else { group.span() });
        inner.into()
    };
    tokens.into_iter().map(rewrite).collect()
}

fn without_own_lints(attribute: TokenStream) -> TokenStream {
    let trees = Vec::from_iter(attribute);
    let [TokenTree::Ident(level), TokenTree::Group(lints)] = &trees[..] else { return trees.into_iter().collect() };
    let own: &[&str] = if level == "deny" {
        &["unknown", "partial"]
    } else if level == "allow" {
        &["undetermined"]
    } else {
        &[]
    };
    let all = Vec::from_iter(lints.stream());
    let each = all.split_inclusive(|tree| matches!(tree, TokenTree::Punct(comma) if comma.as_char() == ','));
    let kept = each.filter(|lint| !matches!(&lint[0], TokenTree::Ident(name) if own.iter().any(|own| name == own)));
    let mut kept = Group::new(lints.delimiter(), kept.flatten().cloned().collect());
    kept.set_span(lints.span());
    quote!(#level #kept)
}

/// What a reference type refers to; any other type as it is.
pub fn referent(ty: TokenStream) -> TokenStream {
    let is = |tree: &TokenTree, symbol| matches!(tree, TokenTree::Punct(it) if it.as_char() == symbol);
    let trees = Vec::from_iter(ty);
    let rest = match &trees[..] {
        [ampersand, tick, _, rest @ ..] if is(ampersand, '&') && is(tick, '\'') => rest,
        [ampersand, rest @ ..] if is(ampersand, '&') => rest,
        rest => rest,
    };
    let is_mutable = matches!(rest.first(), Some(TokenTree::Ident(word)) if word == "mut");
    rest[usize::from(is_mutable)..].iter().cloned().collect()
}

/// Whether a type, or what it refers to, shows a lifetime.
pub fn shows_lifetime(ty: &Name) -> bool {
    let referent = ty.text.strip_prefix('&').map_or(&*ty.text, |rest| rest.strip_prefix('\'').unwrap_or(rest));
    referent.replace("&'static", "").replace("'static", "").contains(['&', '\''])
}

/// A type with this name for each lifetime but `'static`, also those of references that have none.
pub fn with_lifetime(ty: TokenStream, name: &str) -> TokenStream {
    let (mut trees, mut output) = (ty.into_iter().peekable(), Vec::<TokenTree>::new());
    let is = |tree: Option<&TokenTree>, symbol| matches!(tree, Some(TokenTree::Punct(it)) if it.as_char() == symbol);
    while let Some(tree) = trees.next() {
        match tree {
            // Higher-ranked lifetimes are the type's own business, and so are those that a signature leaves out.
            TokenTree::Ident(word) if word == "for" => {
                return output.into_iter().chain([word.into()]).chain(trees).collect();
            }
            TokenTree::Group(group) if is_signature(output.last(), &group) => output.push(group.into()),
            TokenTree::Group(group) => {
                let mut inner = Group::new(group.delimiter(), with_lifetime(group.stream(), name));
                inner.set_span(group.span());
                output.push(inner.into());
            }
            TokenTree::Ident(word) if is(output.last(), '\'') && word != "static" => {
                output.push(Ident::new(name, word.span()).into());
            }
            TokenTree::Punct(ampersand) if ampersand.as_char() == '&' && name != "_" && !is(trees.peek(), '\'') => {
                let lifetime = [Punct::new('\'', Spacing::Joint).into(), Ident::new(name, Span::call_site()).into()];
                output.extend([TokenTree::from(Punct::new('&', Spacing::Alone))].into_iter().chain(lifetime));
            }
            other => output.push(other),
        }
    }
    output.into_iter().collect()
}

fn is_signature(before: Option<&TokenTree>, group: &Group) -> bool {
    group.delimiter() == Delimiter::Parenthesis
        && matches!(before, Some(TokenTree::Ident(word)) if ["fn", "Fn", "FnMut", "FnOnce"].iter().any(|it| word == it))
}
