//! Going on after an error: where the next item starts, and what can be saved of the broken one.

use super::Parser;
use crate::syntax::token::{Keyword, TokenKind};
use crate::syntax::tree::Ident;
use crate::syntax::{Delimiter, Token};

impl Parser<'_> {
    /// Whether an item or one of its attributes starts here.
    pub(super) fn at_item(&self) -> bool {
        use Keyword::{Const, Extern, Fn, Pub, Struct, Type, Use};
        let next = self.peek(1);
        match self.kind() {
            TokenKind::Keyword(Const | Extern | Fn | Pub | Struct | Type | Use) | TokenKind::Doc { .. } => true,
            TokenKind::Punct { symbol: b'#', .. } => {
                next.kind == TokenKind::Open(Delimiter::Bracket) || next.is_punct(b'!')
            }
            _ => self.peek(0).is_word("data") && matches!(next.kind, TokenKind::Name { .. }),
        }
    }

    /// The position of the token that closes the group that opens at `position`.
    pub(super) fn closer(&mut self, position: usize) -> Option<usize> {
        if self.closers.is_empty() {
            self.closers = match_delimiters(self.tokens);
        }
        self.closers[position]
    }

    /// Moves from an error to the next item. The broken one's keyword is at `start`.
    pub(super) fn skip_item(&mut self, start: usize) {
        (self.depth, self.deepest) = (0, 0);
        let error = self.position;
        self.position = start;
        while self.kind() != TokenKind::End {
            let at_next = (self.at_item() || self.at_rust_item()) && !self.at_misused_keyword();
            if self.position > start && self.position >= error && at_next {
                return;
            }
            // Only a group that is closed is known to belong to the broken item.
            self.position = self.closer(self.position).unwrap_or(self.position) + 1;
        }
    }

    /// Whether the keyword here is not followed by what its item needs, as in `fn type()` or `<const N: usize>`.
    fn at_misused_keyword(&self) -> bool {
        let before = &self.tokens[self.position.saturating_sub(1)];
        let is_const_generic =
            self.kind() == TokenKind::Keyword(Keyword::Const) && (before.is_punct(b'<') || before.is_punct(b','));
        is_const_generic
            || (matches!(self.kind(), TokenKind::Keyword(_))
                && matches!(self.peek(1).kind, TokenKind::Open(_) | TokenKind::Close(_) | TokenKind::Punct { .. }))
    }

    /// What looks like constructors in the data type that starts at `start` and has just been skipped.
    pub(super) fn constructor_names(&mut self, start: usize) -> Vec<Ident> {
        let mut names = Vec::new();
        let mut position = start;
        while position < self.position && self.tokens[position].kind != TokenKind::Open(Delimiter::Brace) {
            position += 1;
        }
        position += 1;
        while position < self.position {
            let (before, token) = (&self.tokens[position - 1], &self.tokens[position]);
            let in_a_type = before.is_punct(b':') || before.is_punct(b'>') || before.is_punct(b'<');
            if matches!(token.kind, TokenKind::Name { .. }) && !in_a_type && !self.tokens[position + 1].is_punct(b':') {
                names.push(Ident { name: token.text.as_ref().into(), span: token.span });
            }
            position = self.closer(position).unwrap_or(position) + 1;
        }
        names
    }
}

/// For each token that opens a group, the position of the one that closes it.
fn match_delimiters(tokens: &[Token<'_>]) -> Vec<Option<usize>> {
    let mut closers = vec![None; tokens.len()];
    let mut open: [Vec<usize>; 4] = Default::default();
    for (position, token) in tokens.iter().enumerate() {
        match token.kind {
            TokenKind::Open(delimiter) => open[delimiter as usize].push(position),
            TokenKind::Close(delimiter) => {
                let Some(start) = open[delimiter as usize].pop() else { continue };
                closers[start] = Some(position);
                // Whatever was opened inside this group stays unclosed.
                open.iter_mut().for_each(|starts| starts.truncate(starts.partition_point(|&other| other < start)));
            }
            _ => {}
        }
    }
    closers
}
