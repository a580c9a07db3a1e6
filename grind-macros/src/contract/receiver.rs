//! Keeping `&mut self` for the checks on return.
//!
//! A body may move that reference, as `for x in self` does. Any other parameter is shadowed by a reborrow, but `self`
//! cannot be, so such a body gets another name for it.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};

use super::function::any_token;

pub const NAME: &str = "grind_self";

/// The body with [`NAME`] for `self`, if it may move that and the name can be changed.
pub fn renamed(body: &Group) -> Option<Group> {
    // A format string would go on naming the original.
    let is_captured = |tree: &TokenTree| matches!(tree, TokenTree::Literal(text) if text.to_string().contains("{self"));
    let mut may_move = false;
    let renamed = rename(body, &mut may_move);
    (may_move && !any_token(body.stream(), &mut |tree| is_captured(tree))).then_some(renamed)
}

fn rename(group: &Group, may_move: &mut bool) -> Group {
    let mut trees: Vec<_> = group.stream().into_iter().collect();
    let is = |tree: Option<&TokenTree>, symbol| matches!(tree, Some(TokenTree::Punct(it)) if it.as_char() == symbol);
    let mut position = 0;
    while let Some(tree) = trees.get(position).cloned() {
        let (before, next) = (position.checked_sub(1).map(|it| &trees[it]), trees.get(position + 1));
        match tree {
            // An import and an inner function each have a `self` of their own.
            TokenTree::Ident(word) if word == "use" || (word == "fn" && matches!(next, Some(TokenTree::Ident(_)))) => {
                let is_end = |tree: &TokenTree| {
                    is(Some(tree), ';') || matches!(tree, TokenTree::Group(it) if it.delimiter() == Delimiter::Brace)
                };
                position += trees[position..].iter().position(is_end).unwrap_or(0);
            }
            TokenTree::Ident(word) if word == "move" => *may_move = true,
            TokenTree::Ident(word) if word == "self" && !(is(next, ':') && is(trees.get(position + 2), ':')) => {
                *may_move |= !is(next, '.') && !is(before, '*');
                trees[position] = Ident::new(NAME, word.span()).into();
            }
            TokenTree::Group(inner) => trees[position] = rename(&inner, may_move).into(),
            _ => {}
        }
        position += 1;
    }
    let mut renamed = Group::new(group.delimiter(), TokenStream::from_iter(trees));
    renamed.set_span(group.span());
    renamed
}
