//! A macro's input as a flat list, in which a grind span is a range of token numbers.

use std::ops::Range;

use grind_core::syntax::{self, FileId, Token};
use proc_macro::{Delimiter, Group, Spacing, Span, TokenStream, TokenTree};

pub struct Input(Vec<Entry>);

enum Entry {
    /// A token; a group stands for its opening delimiter.
    Tree(TokenTree),
    /// The closing delimiter of a group.
    Close(Group),
}

/// Keeps its own stack, since the macro's may be small and the input deep.
pub fn flatten(stream: TokenStream) -> (Input, Vec<Token<'static>>) {
    let (mut entries, mut tokens) = (vec![], vec![]);
    let mut open = vec![(stream.into_iter(), None::<Group>)];
    while let Some((trees, _)) = open.last_mut() {
        let span = syntax::Span { file: FileId::ROOT, start: tokens.len() as u32, end: tokens.len() as u32 + 1 };
        let Some(tree) = trees.next() else {
            if let Some((_, Some(group))) = open.pop() {
                tokens.push(Token::close(delimiter(&group), span));
                entries.push(Entry::Close(group));
            }
            continue;
        };
        tokens.push(match &tree {
            TokenTree::Ident(ident) => Token::word(ident.to_string(), span),
            TokenTree::Literal(literal) => Token::literal(literal.to_string(), span),
            TokenTree::Punct(punct) => Token::punct(punct.as_char(), punct.spacing() == Spacing::Joint, span),
            TokenTree::Group(group) => {
                open.push((group.stream().into_iter(), Some(group.clone())));
                Token::open(delimiter(group), span)
            }
        });
        entries.push(Entry::Tree(tree));
    }
    (Input(entries), tokens)
}

fn delimiter(group: &Group) -> syntax::Delimiter {
    match group.delimiter() {
        Delimiter::Parenthesis => syntax::Delimiter::Parenthesis,
        Delimiter::Bracket => syntax::Delimiter::Bracket,
        Delimiter::Brace => syntax::Delimiter::Brace,
        Delimiter::None => syntax::Delimiter::Invisible,
    }
}

impl Input {
    /// Whether the macro is called directly in an `impl` or a trait, as far as its file shows.
    pub fn is_among_methods(&self) -> bool {
        let before = self.0.first().map(Entry::span).and_then(|first| {
            let mut text = std::fs::read_to_string(first.local_file()?).ok()?;
            let line: usize = text.split_inclusive('\n').take(first.line().checked_sub(1)?).map(str::len).sum();
            let (column, _) = text[line..].char_indices().nth(first.column().checked_sub(1)?)?;
            text.truncate(line + column);
            Some(text)
        });
        before.is_some_and(|before| syntax::is_among_methods(&before))
    }

    /// The first and the last token of a span. One that lies past the end is the last token of all.
    pub fn ends(&self, span: syntax::Span) -> (Span, Span) {
        let at = |number: u32| self.0.get(number as usize).or(self.0.last()).map_or_else(Span::call_site, Entry::span);
        (at(span.start), at(span.end.saturating_sub(1).max(span.start)))
    }

    /// The tokens of a span as they were given, with their hygiene. Invisible groups are opened, unless they are
    /// among the operands of an expression, where they work as parentheses.
    pub fn tokens(&self, span: syntax::Span, is_expression: bool) -> TokenStream {
        let (mut trees, mut open) = (vec![], vec![]);
        for entry in &self.0[self.range(span)] {
            match entry {
                Entry::Tree(TokenTree::Group(_)) => open.push(trees.len()),
                Entry::Tree(tree) => trees.push(tree.clone()),
                Entry::Close(group) => {
                    if let Some(start) = open.pop().filter(|_| is_expression || group.delimiter() != Delimiter::None) {
                        trees.splice(start.., [group.clone().into()]);
                    }
                }
            }
        }
        trees.into_iter().collect()
    }

    /// The text of a span, with a space wherever the source has any.
    pub fn text(&self, span: syntax::Span) -> String {
        let (mut text, mut end) = (String::new(), None);
        for entry in &self.0[self.range(span)] {
            let (start, word) = (entry.span().start(), entry.text());
            if word.is_empty() {
                continue;
            }
            let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
            let is_apart = end.is_some_and(|end| end != (start.line(), start.column()));
            if (is_apart || text.ends_with(is_word) && word.starts_with(is_word)) && !text.is_empty() {
                text.push(' ');
            }
            text.push_str(&word);
            let last = entry.span().end();
            end = Some((last.line(), last.column()));
        }
        text
    }

    fn range(&self, span: syntax::Span) -> Range<usize> {
        let end = self.0.len().min(span.end as usize);
        end.min(span.start as usize)..end
    }
}

impl Entry {
    fn span(&self) -> Span {
        match self {
            Self::Tree(TokenTree::Group(group)) => group.span_open(),
            Self::Tree(tree) => tree.span(),
            Self::Close(group) => group.span_close(),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Tree(TokenTree::Group(group)) => ["(", "[", "{", ""][delimiter(group) as usize].to_owned(),
            Self::Tree(tree) => tree.to_string(),
            Self::Close(group) => [")", "]", "}", ""][delimiter(group) as usize].to_owned(),
        }
    }
}
