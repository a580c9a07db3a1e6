//! Text to tokens, by Rust's rules.
//!
//! It only finds where tokens end: literals are decoded later, in one place for both token sources. It runs
//! unoptimized over the prelude on every macro expansion, so it works on bytes and borrows the text.

use std::borrow::Cow;

use super::token::TokenKind;
use super::{Delimiter, FileId, Span, Token};

/// The tokens of `text`, whose lines end in `\n`. What is no token becomes an error when it is parsed.
pub fn lex(file: FileId, text: &str) -> Vec<Token<'_>> {
    lex_from(file, text, 0)
}

/// Those from an offset on.
pub(super) fn lex_from(file: FileId, text: &str, start: usize) -> Vec<Token<'_>> {
    let mut lexer = Lexer { file, text, bytes: text.as_bytes(), start, position: start };
    let mut tokens = Vec::with_capacity((text.len() - start) / 4);
    if start == 0 && text.starts_with("#!/") {
        lexer.skip_line();
    }
    while lexer.position < text.len() {
        lexer.start = lexer.position;
        if let Some(token) = lexer.token() {
            tokens.push(token);
        }
    }
    tokens
}

struct Lexer<'s> {
    file: FileId,
    text: &'s str,
    bytes: &'s [u8],
    /// Where the current token starts.
    start: usize,
    position: usize,
}

impl<'s> Lexer<'s> {
    /// Consumes one token, or else whitespace or a comment.
    fn token(&mut self) -> Option<Token<'s>> {
        let byte = self.bytes[self.position];
        self.position += 1;
        Some(match byte {
            b' ' | b'\t'..=b'\r' => return None,
            b'a'..=b'z' | b'A'..=b'Z' | b'_' => self.word(),
            b'0'..=b'9' => self.number(),
            b'(' => Token::open(Delimiter::Parenthesis, self.span()),
            b')' => Token::close(Delimiter::Parenthesis, self.span()),
            b'[' => Token::open(Delimiter::Bracket, self.span()),
            b']' => Token::close(Delimiter::Bracket, self.span()),
            b'{' => Token::open(Delimiter::Brace, self.span()),
            b'}' => Token::close(Delimiter::Brace, self.span()),
            b'"' => self.string(),
            b'\'' => self.quote(),
            b'/' if self.byte(0) == b'/' => return self.line_comment(),
            b'/' if self.byte(0) == b'*' => return self.block_comment(),
            _ if is_punct(byte) => Token::punct(byte as char, self.at_punct(), self.span()),
            _ => return self.other_character(),
        })
    }

    /// The byte `ahead` of the position, or 0 past the end.
    fn byte(&self, ahead: usize) -> u8 {
        if self.position + ahead < self.bytes.len() { self.bytes[self.position + ahead] } else { 0 }
    }

    /// Whether a punctuation token starts here, and no comment.
    fn at_punct(&self) -> bool {
        is_punct(self.byte(0)) && !matches!((self.byte(0), self.byte(1)), (b'/', b'/' | b'*'))
    }

    fn character(&self, ahead: usize) -> char {
        self.text[self.position + ahead..].chars().next().unwrap_or('\0')
    }

    fn span(&self) -> Span {
        Span { file: self.file, start: self.start as u32, end: self.position as u32 }
    }

    fn lexeme(&self) -> &'s str {
        &self.text[self.start..self.position]
    }

    fn invalid(&self, message: impl Into<Cow<'s, str>>) -> Token<'s> {
        Token { kind: TokenKind::Invalid, text: message.into(), span: self.span() }
    }

    /// Gives up on the rest of the text, pointing at the `opening` bytes of the current token.
    fn unterminated(&mut self, what: &str, opening: usize) -> Token<'s> {
        self.position = self.start + opening;
        let token = self.invalid(format!("this {what} never ends"));
        self.position = self.bytes.len();
        token
    }

    fn skip_line(&mut self) {
        self.position = self.text[self.position..].find('\n').map_or(self.bytes.len(), |end| self.position + end);
    }

    fn skip_word(&mut self) {
        loop {
            match self.byte(0) {
                b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' => self.position += 1,
                0x80.. if unicode_ident::is_xid_continue(self.character(0)) => {
                    self.position += self.character(0).len_utf8();
                }
                _ => return,
            }
        }
    }

    fn skip_digits(&mut self) {
        while let b'0'..=b'9' | b'_' = self.byte(0) {
            self.position += 1;
        }
    }

    fn word(&mut self) -> Token<'s> {
        self.skip_word();
        match (self.byte(0), &self.bytes[self.start..self.position]) {
            (b'#', b"r") if starts_word(self.character(1)) => {
                self.position += 1;
                self.skip_word();
                if let name @ ("_" | "crate" | "self" | "Self" | "super") = &self.lexeme()[2..] {
                    return self.invalid(format!("`{name}` cannot be a raw identifier"));
                }
            }
            (b'"' | b'#', b"r" | b"br" | b"cr") => return self.raw_string(),
            (b'"', b"b" | b"c") => {
                self.position += 1;
                return self.string();
            }
            (b'\'', b"b") => {
                self.position += 1;
                return self.quote();
            }
            _ => {}
        }
        Token::word(self.lexeme(), self.span())
    }

    fn number(&mut self) -> Token<'s> {
        if !matches!((self.bytes[self.start], self.byte(0)), (b'0', b'x' | b'o' | b'b')) {
            self.skip_digits();
            // `1.f()` is a call and `1..` is no float, but `1.` is one.
            if self.byte(0) == b'.' && self.byte(1) != b'.' && !starts_word(self.character(1)) {
                self.position += 1;
                self.skip_digits();
            }
            if matches!((self.byte(0), self.byte(1)), (b'e' | b'E', b'+' | b'-')) {
                self.position += 2;
            }
        }
        self.literal()
    }

    /// Ends a literal, with its suffix.
    fn literal(&mut self) -> Token<'s> {
        self.skip_word();
        Token::literal(self.lexeme(), self.span())
    }

    /// Continues after the opening quote.
    fn string(&mut self) -> Token<'s> {
        let opening = self.position - self.start;
        while self.position < self.bytes.len() {
            let byte = self.byte(0);
            self.position += if byte == b'\\' { 2 } else { 1 };
            if byte == b'"' {
                return self.literal();
            }
        }
        self.unterminated("string", opening)
    }

    /// Continues after the `r`.
    fn raw_string(&mut self) -> Token<'s> {
        let mut closing = String::from('"');
        while self.byte(0) == b'#' {
            closing.push('#');
            self.position += 1;
        }
        if self.byte(0) != b'"' {
            return self.invalid("a raw string needs a `\"` here");
        }
        self.position += 1;
        match self.text[self.position..].find(&closing) {
            Some(length) => {
                self.position += length + closing.len();
                self.literal()
            }
            None => self.unterminated("raw string", self.position - self.start),
        }
    }

    /// Continues after a `'`, which starts a character or else stands alone, as in a lifetime.
    fn quote(&mut self) -> Token<'s> {
        let escape = usize::from(self.byte(0) == b'\\');
        let length = escape + self.character(escape).len_utf8();
        if self.byte(length) != b'\'' {
            return Token::punct('\'', false, self.span());
        }
        self.position += length + 1;
        self.literal()
    }

    fn line_comment(&mut self) -> Option<Token<'s>> {
        self.skip_line();
        let inner = match &self.bytes[self.start + 2..self.position] {
            [b'/', b'/', ..] => return None,
            [marker @ (b'/' | b'!'), ..] => *marker == b'!',
            _ => return None,
        };
        Some(self.doc(inner, self.position))
    }

    fn block_comment(&mut self) -> Option<Token<'s>> {
        self.position += 1;
        let mut depth = 1usize;
        while depth > 0 {
            match (self.byte(0), self.byte(1)) {
                _ if self.position >= self.bytes.len() => return Some(self.unterminated("comment", 2)),
                (b'/', b'*') => (depth, self.position) = (depth + 1, self.position + 2),
                (b'*', b'/') => (depth, self.position) = (depth - 1, self.position + 2),
                _ => self.position += 1,
            }
        }
        let inner = match &self.bytes[self.start + 2..self.position] {
            [b'*', b'*' | b'/', ..] => return None,
            [marker @ (b'*' | b'!'), ..] => *marker == b'!',
            _ => return None,
        };
        Some(self.doc(inner, self.position - 2))
    }

    fn doc(&self, inner: bool, end: usize) -> Token<'s> {
        let text = Cow::Borrowed(&self.text[self.start + 3..end]);
        Token { kind: TokenKind::Doc { inner }, text, span: self.span() }
    }

    fn other_character(&mut self) -> Option<Token<'s>> {
        self.position = self.start;
        let character = self.character(0);
        self.position += character.len_utf8();
        let instead = match character {
            '\u{85}' | '\u{200e}' | '\u{200f}' | '\u{2028}' | '\u{2029}' => return None,
            _ if starts_word(character) => return Some(self.word()),
            '“' | '”' | '„' => "; write `\"`",
            '−' | '–' | '—' => "; write `-`",
            '→' => "; write `->`",
            '≡' => "; write `===`",
            _ if character.is_whitespace() => "; write an ordinary space",
            _ => "",
        };
        let (shown, code) = (character.escape_debug(), character as u32);
        Some(self.invalid(format!("unexpected character `{shown}` (U+{code:04X}){instead}")))
    }
}

fn starts_word(character: char) -> bool {
    character == '_' || unicode_ident::is_xid_start(character)
}

fn is_punct(byte: u8) -> bool {
    matches!(byte, b'!' | b'#'..=b'&' | b'*'..=b'/' | b':'..=b'@' | b'^' | b'|' | b'~')
}
