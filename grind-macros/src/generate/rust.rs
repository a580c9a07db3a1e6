//! The Rust that a program holds, as tokens with the user's spans.
//!
//! What does not parse becomes a `compile_error!` in its place. rustc takes that for a type or a value in error, and
//! says no more about the code around it.

use grind_core::syntax::{Diagnostic, FileId};
use proc_macro2::{Delimiter, Group, Ident, Punct, Spacing, Span, TokenStream, TokenTree};
use syn::parse::Parse;

use super::places::Places;
use crate::model::Name;

/// `syn` recurses on the macro's small stack, so anything longer is left to rustc.
const MOST_PARSED_BYTES: usize = 1_000;

impl Places<'_> {
    /// The type of a `#[rust(..)]`, with `'_` for each lifetime that it names but `'static`.
    pub fn rust_type(&self, code: &Name) -> TokenStream {
        let checked = self.checked::<syn::Type>(code, self.tokens(code, false), "a Rust type");
        checked.map_or_else(|error| error, |ty| with_lifetime(ty, "_"))
    }

    /// An expression for a `Fn(&T) -> _`.
    pub fn accessor(&self, code: &Name) -> TokenStream {
        self.checked::<syn::Expr>(code, self.tokens(code, true), "a Rust expression").unwrap_or_else(|error| error)
    }

    /// The function of an extern.
    pub fn path(&self, code: &Name) -> TokenStream {
        let tokens = self.tokens(code, false);
        self.checked::<syn::ExprPath>(code, tokens, "the path of a Rust function").unwrap_or_else(|error| error)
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
                Err(self.compile_error(&Diagnostic::new(code.span, format!("this is not {what}: {error}"))))
            }
            _ => Ok(tokens),
        }
    }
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
