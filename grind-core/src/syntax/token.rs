//! Tokens, cut as a proc macro sees them: one for each punctuation character, and literals as written.
//!
//! The parser glues operators together where it expects one, so `>>` closes two lists and `x<-1` is a comparison.

use std::borrow::Cow;

use super::Span;

#[derive(Clone, Debug)]
pub struct Token<'s> {
    pub(super) kind: TokenKind,
    /// The text of a word, literal or doc comment, or the message of an invalid token.
    pub(super) text: Cow<'s, str>,
    pub(super) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TokenKind {
    /// An identifier. A raw one has lost its `r#`, and is never `data` or `refl` in their special sense.
    Name { raw: bool },
    /// A word that Rust reserves.
    Keyword(Keyword),
    /// A number, string or character, not yet decoded.
    Literal,
    /// An ASCII punctuation character; `joint` if another follows at once.
    Punct { symbol: u8, joint: bool },
    /// The start of a group.
    Open(Delimiter),
    /// The end of a group.
    Close(Delimiter),
    /// `/// text`, or `//! text` if `inner`. A macro gets `#[doc = "text"]` instead.
    Doc { inner: bool },
    /// Text that is no token. The parser reports it, so that it breaks one item only.
    Invalid,
    /// The end of the input.
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delimiter {
    /// `( .. )`
    Parenthesis,
    /// `[ .. ]`
    Bracket,
    /// `{ .. }`
    Brace,
    /// What `macro_rules!` puts around a fragment such as `$e:expr`.
    Invisible,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keyword {
    As,
    Const,
    Else,
    Extern,
    False,
    Fn,
    If,
    Let,
    Match,
    Pub,
    Return,
    Struct,
    True,
    Type,
    Underscore,
    Use,
    Where,
    /// One that grind has no use for.
    Reserved,
}

impl<'s> Token<'s> {
    /// An identifier, a raw identifier with its `r#`, a keyword or `_`.
    pub fn word(text: impl Into<Cow<'s, str>>, span: Span) -> Self {
        let text = text.into();
        if let [b'r', b'#', ..] = text.as_bytes() {
            return Self { kind: TokenKind::Name { raw: true }, text: Cow::Owned(text[2..].to_owned()), span };
        }
        let kind = match Keyword::of(&text) {
            Some(keyword) => TokenKind::Keyword(keyword),
            None => TokenKind::Name { raw: false },
        };
        Self { kind, text, span }
    }

    /// A literal as it is written, with its quotes, prefix and suffix.
    pub fn literal(text: impl Into<Cow<'s, str>>, span: Span) -> Self {
        Self { kind: TokenKind::Literal, text: text.into(), span }
    }

    /// One of Rust's punctuation characters; `joint` if another follows at once.
    pub fn punct(symbol: char, joint: bool, span: Span) -> Self {
        Self::bare(TokenKind::Punct { symbol: symbol as u8, joint }, span)
    }

    pub fn open(delimiter: Delimiter, span: Span) -> Self {
        Self::bare(TokenKind::Open(delimiter), span)
    }

    pub fn close(delimiter: Delimiter, span: Span) -> Self {
        Self::bare(TokenKind::Close(delimiter), span)
    }

    pub(super) fn bare(kind: TokenKind, span: Span) -> Self {
        Self { kind, text: Cow::Borrowed(""), span }
    }

    /// Whether this is the contextual keyword `word`.
    pub(super) fn is_word(&self, word: &str) -> bool {
        matches!(self.kind, TokenKind::Name { raw: false }) && self.text == word
    }

    pub(super) fn is_punct(&self, wanted: u8) -> bool {
        matches!(self.kind, TokenKind::Punct { symbol, .. } if symbol == wanted)
    }
}

impl Delimiter {
    pub(super) fn opener(self) -> &'static str {
        ["(", "[", "{", ""][self as usize]
    }

    pub(super) fn closer(self) -> &'static str {
        [")", "]", "}", ""][self as usize]
    }
}

impl Keyword {
    pub(super) fn of(word: &str) -> Option<Self> {
        // Byte patterns compile to a decision tree even without optimization; string patterns do not.
        Some(match word.as_bytes() {
            b"as" => Self::As,
            b"const" => Self::Const,
            b"else" => Self::Else,
            b"extern" => Self::Extern,
            b"false" => Self::False,
            b"fn" => Self::Fn,
            b"if" => Self::If,
            b"let" => Self::Let,
            b"match" => Self::Match,
            b"pub" => Self::Pub,
            b"return" => Self::Return,
            b"struct" => Self::Struct,
            b"true" => Self::True,
            b"type" => Self::Type,
            b"_" => Self::Underscore,
            b"use" => Self::Use,
            b"where" => Self::Where,
            b"abstract" | b"async" | b"await" | b"become" | b"box" | b"break" | b"continue" | b"crate" | b"do"
            | b"dyn" | b"enum" | b"final" | b"for" | b"impl" | b"in" | b"loop" | b"macro" | b"mod" | b"move"
            | b"mut" | b"override" | b"priv" | b"ref" | b"self" | b"Self" | b"static" | b"super" | b"trait"
            | b"try" | b"typeof" | b"unsafe" | b"unsized" | b"virtual" | b"while" | b"yield" => Self::Reserved,
            _ => return None,
        })
    }
}
