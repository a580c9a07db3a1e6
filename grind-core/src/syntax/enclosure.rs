//! Where a macro is called in a Rust file, which rustc does not tell it.

use super::token::TokenKind;
use super::{Delimiter, FileId, Token, lex};

/// Whether `before`, the text up to the first token of a `grind!` block, puts that block among the items of an `impl`
/// or a trait. If the layout is unusual the answer may be no, and rustc reports the items in its own words.
pub fn is_among_methods(before: &str) -> bool {
    // Only the enclosing top-level item is read, since a file may have many blocks.
    let starts = before.rmatch_indices('\n').map(|(end, _)| &before[end + 1..]);
    let mut items = starts.filter(|rest| rest.starts_with(char::is_alphabetic) && !rest.starts_with("where"));
    let tokens = lex(FileId::ROOT, items.next().unwrap_or(before));
    // For each open group, where it opens and where the item that it belongs to starts.
    let (mut open, mut item) = (Vec::new(), 0);
    for (position, token) in tokens.iter().enumerate() {
        match token.kind {
            TokenKind::Open(_) => open.push((position, std::mem::replace(&mut item, position + 1))),
            TokenKind::Close(Delimiter::Brace) => (_, item) = (open.pop(), position + 1),
            TokenKind::Close(_) => item = open.pop().map_or(position + 1, |(_, outer)| outer),
            _ if token.is_punct(b';') => item = position + 1,
            _ => {}
        }
    }
    let [.., (body, header), (block, start)] = open[..] else { return false };
    // Otherwise it is an expression, as in `const N: u64 = grind! { .. }`.
    let is_item = !matches!(keyword(&tokens[start..block]), Some("const" | "type" | "fn"));
    is_item
        && block + 1 == tokens.len()
        && matches!(&tokens[..block], [.., name, bang] if name.is_word("grind") && bang.is_punct(b'!'))
        && tokens[body].kind == TokenKind::Open(Delimiter::Brace)
        && matches!(keyword(&tokens[header..body]), Some("impl" | "trait"))
}

/// The first word of an item, after its attributes and modifiers.
fn keyword<'t>(header: &'t [Token<'_>]) -> Option<&'t str> {
    let mut depth = 0usize;
    let word = header.iter().find(|token| {
        match token.kind {
            TokenKind::Open(_) => depth += 1,
            TokenKind::Close(_) => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0
            && matches!(token.kind, TokenKind::Keyword(_) | TokenKind::Name { .. })
            && !matches!(&*token.text, "pub" | "unsafe")
    });
    word.map(|token| &*token.text)
}
