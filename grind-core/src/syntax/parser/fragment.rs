//! Undoes what `macro_rules!` does to the tokens that pass through it.
//!
//! It puts an invisible group around what it substitutes. Around an expression or a pattern, that works as parentheses:
//! `$e * 2` doubles all of `$e`. Around anything else it would be in the grammar's way, so it is taken out. It also
//! forgets that operators unknown to Rust were written without a gap.

use crate::syntax::token::{Keyword, TokenKind};
use crate::syntax::{Delimiter, Token};

pub(super) fn restore(mut tokens: Vec<Token<'_>>) -> Vec<Token<'_>> {
    for position in 1..tokens.len() {
        let TokenKind::Punct { symbol, joint: false } = tokens[position].kind else { continue };
        let before = |wanted| tokens[position - 1].is_punct(wanted);
        let after = |wanted| tokens.get(position + 1).is_some_and(|next| next.is_punct(wanted));
        // Rust takes the `>` that closes a list for the start of `>=` or `>>`, and so cuts `f::<A>=>` after the `=`.
        let is_cut = before(b'>') && matches!(symbol, b'=' | b'>') && (after(b'=') || after(b'>'));
        // Neither `+ +` nor `== =` can mean anything else.
        if is_cut || (symbol == b'+' && after(b'+')) || (symbol == b'=' && before(b'=') && after(b'=')) {
            tokens[position].kind = TokenKind::Punct { symbol, joint: true };
        }
    }
    splice(tokens)
}

fn splice(tokens: Vec<Token<'_>>) -> Vec<Token<'_>> {
    let mut keep = vec![true; tokens.len()];
    let mut open = Vec::new();
    let mut previous = None;
    for (position, token) in tokens.iter().enumerate() {
        match token.kind {
            TokenKind::Open(_) => open.push(position),
            TokenKind::Close(delimiter) => {
                let Some(start) = open.pop() else { continue };
                let inside = &tokens[start + 1..position];
                let is_one_group = previous == Some((start + 1, position - 1));
                let in_attribute = matches!(&tokens[..start], [.., mark, bracket]
                    if bracket.kind == TokenKind::Open(Delimiter::Bracket) && mark.is_punct(b'#'));
                if delimiter == Delimiter::Invisible && (is_one_group || in_attribute || needs_no_group(inside)) {
                    (keep[start], keep[position]) = (false, false);
                }
                previous = Some((start, position));
            }
            _ => {}
        }
    }
    tokens.into_iter().zip(keep).filter_map(|(token, keep)| keep.then_some(token)).collect()
}

/// Whether a fragment is an item, a visibility, a `let`, a literal, a path or the `..` of a pattern.
fn needs_no_group(inside: &[Token<'_>]) -> bool {
    use Keyword::{Const, Extern, Fn, Let, Pub, Struct, Type, Use};
    match inside {
        [] | [_] => true,
        [Token { kind: TokenKind::Keyword(Const | Extern | Fn | Let | Pub | Struct | Type | Use), .. }, ..] => true,
        [first, ..] if first.is_punct(b'#') => true,
        [first, second] if first.is_punct(b'.') && second.is_punct(b'.') => true,
        [_, at, first, second] if at.is_punct(b'@') && first.is_punct(b'.') && second.is_punct(b'.') => true,
        _ => inside.iter().all(|it| {
            matches!(it.kind, TokenKind::Name { .. } | TokenKind::Keyword(Keyword::Reserved)) || it.is_punct(b':')
        }),
    }
}
