//! From grind's spans to what rustc understands. rustc cannot point into an imported file, so a place in one stands
//! at the `use` that leads to it, and is spelt out in the message.

use std::fmt::Write;

use grind_core::syntax::{self, Diagnostic, FileId};
use proc_macro2::{Delimiter, Group, Ident, Literal, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

use crate::compile::Imports;
use crate::input::Input;
use crate::model::Name;

pub struct Places<'a> {
    pub input: &'a Input,
    pub imports: &'a Imports,
}

impl Places<'_> {
    fn ends(&self, span: syntax::Span) -> (Span, Span) {
        let written = if span.file == FileId::ROOT { Some(&span) } else { self.imports.origins.get(&span.file) };
        let ends = written.map(|&span| self.input.ends(span));
        ends.map_or((Span::call_site(), Span::call_site()), |(first, last)| (first.into(), last.into()))
    }

    /// Moves generated code to what is written at `span`, so that rustc's errors about it stand there.
    pub fn blame(&self, span: syntax::Span, tokens: TokenStream) -> TokenStream {
        relocate(tokens, self.start(span))
    }

    /// A call of `function` that is blamed on `span`, whose last argument keeps the user's own spans.
    pub fn around(
        &self,
        span: syntax::Span,
        function: TokenStream,
        first: TokenStream,
        last: &TokenStream,
    ) -> TokenStream {
        let (function, first) = (self.blame(span, function), self.blame(span, first));
        let mut arguments = Group::new(Delimiter::Parenthesis, quote!(#first #last));
        arguments.set_span(Span::call_site().located_at(self.start(span)));
        quote!(#function #arguments)
    }

    /// The span of the first token.
    pub fn start(&self, span: syntax::Span) -> Span {
        self.ends(span).0
    }

    /// The file, line and column where a span starts.
    pub fn locate(&self, span: syntax::Span) -> (String, u32, u32) {
        if span.file == FileId::ROOT {
            let first = self.input.ends(span).0;
            return (first.file(), first.line() as u32, first.column() as u32);
        }
        let location = self.imports.sources.locate(span);
        (location.file.to_owned(), location.line, location.column)
    }

    /// `file:line:column`.
    pub fn describe(&self, span: syntax::Span) -> String {
        let (file, line, column) = self.locate(span);
        format!("{file}:{line}:{column}")
    }

    pub fn text(&self, span: syntax::Span) -> String {
        self.imports.sources.snippet(span).map_or_else(|| self.input.text(span), str::to_owned)
    }

    /// The name with the span of its token, which gives it its hygiene and makes it the definition for editors.
    pub fn ident(&self, name: &Name) -> Ident {
        // The span of a capture starts at its `#`.
        ident(&name.text, self.ends(name.span).1)
    }

    /// The name of something that the macro defines. It stands at the user's token, but rustc counts it as the macro's
    /// and spares it the lints about style and dead code. An `#[allow]` would be an error under `#![forbid]`.
    pub fn defined(&self, name: &Name) -> Ident {
        ident(&name.text, Span::call_site().located_at(self.ends(name.span).1))
    }

    /// Stable Rust lets a macro give an error one range and one message, so the rest goes into the message.
    pub fn compile_error(&self, error: &Diagnostic) -> TokenStream {
        let mut message = error.message.clone();
        if !message.contains(&error.label) {
            message = format!("{message}: {}", error.label);
        }
        let mut line = |kind: &str, text: &str| write!(message, "\n{kind}{text}").unwrap_or_default();
        if error.span.file != FileId::ROOT {
            line("at ", &self.describe(error.span));
        }
        for (span, label) in error.related.iter().chain(&error.origin) {
            line("note: ", &format!("{}: {label}", self.describe(*span)));
        }
        error.notes.iter().for_each(|note| line("note: ", note));
        error.help.iter().for_each(|help| line("help: ", help));

        // rustc underlines from the first token of the call to the last.
        let (first, last) = self.ends(error.span);
        let mut message = Literal::string(&message);
        message.set_span(last);
        let mut arguments = Group::new(Delimiter::Brace, quote!(#message));
        arguments.set_span(last);
        quote_spanned!(first=> ::core::compile_error! #arguments)
    }
}

/// Always raw, since a grind name may be a keyword of the user's edition. Those that cannot be raw get a suffix.
pub fn ident(name: &str, span: Span) -> Ident {
    match name {
        "_" | "crate" | "self" | "Self" | "super" => Ident::new(&format!("{name}_"), span),
        _ => Ident::new_raw(name, span),
    }
}

/// Each token keeps its hygiene.
fn relocate(tokens: TokenStream, place: Span) -> TokenStream {
    let relocate_tree = |mut tree: TokenTree| {
        let span = tree.span().located_at(place);
        if let TokenTree::Group(group) = &tree {
            tree = Group::new(group.delimiter(), relocate(group.stream(), place)).into();
        }
        tree.set_span(span);
        tree
    };
    tokens.into_iter().map(relocate_tree).collect()
}
