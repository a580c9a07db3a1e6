//! The `grind!` blocks and the contracts of a Rust file.
//!
//! They are looked for among its tokens, since they may stand in the arguments of other macros, which `syn` leaves
//! unparsed. Without rustc's resolution, a name is known by its last segment and by the file's own `use`s.

use std::ops::Range;

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use syn::UseTree;

/// `syn` recurses once for each level of delimiters, and for each operator of an expression.
const DEEPEST: usize = 3_000;
const LONGEST_STATEMENT: usize = 20_000;

pub struct Block {
    /// Its bytes, without its delimiters.
    pub range: Range<usize>,
    /// For a contract, the name of its function.
    pub function: Option<String>,
}

/// Something that cannot be checked, by its bytes.
pub struct Skipped {
    pub range: Range<usize>,
    pub reason: String,
}

#[derive(Default)]
pub struct Found {
    pub blocks: Vec<Block>,
    pub skipped: Vec<Skipped>,
    /// Why the file is not valid Rust. Its blocks are found all the same if its delimiters match.
    pub invalid: Option<Skipped>,
}

#[derive(Default)]
struct Finder {
    found: Found,
    /// What the file's `use`s rename the macro to, and the attributes.
    macros: Vec<String>,
    attributes: Vec<String>,
    has_own_grind: bool,
}

pub fn find(text: &str) -> Found {
    let invalid = |span: Span, cause: &dyn std::fmt::Display| {
        Some(Skipped { range: span.byte_range(), reason: format!("this file is not valid Rust: {cause}") })
    };
    // A first line for the shell is no Rust, and has to keep its length.
    let shebang = if text.starts_with("#!/") { text.find('\n').unwrap_or(text.len()) } else { 0 };
    let mut finder = Finder::default();
    match (" ".repeat(shebang) + &text[shebang..]).parse::<TokenStream>() {
        Err(error) => finder.found.invalid = invalid(error.span(), &"a delimiter or a literal is not closed"),
        Ok(tokens) => match too_deep(&tokens) {
            Some(span) => finder.found.invalid = invalid(span, &"it is nested too deeply"),
            None => {
                finder.read_names(&tokens);
                finder.search(&tokens, None);
                finder.found.invalid = syn::parse2::<syn::File>(tokens).err().and_then(|it| invalid(it.span(), &it));
            }
        },
    }
    proc_macro2::extra::invalidate_current_thread_spans();
    finder.found
}

fn too_deep(tokens: &TokenStream) -> Option<Span> {
    let mut waiting = vec![(tokens.clone(), 0, 0)];
    while let Some((tokens, depth, outer)) = waiting.pop() {
        let mut length = outer;
        for tree in tokens {
            length =
                if is_punct(&tree, ';') || is_punct(&tree, ',') || is_punct(&tree, '#') { outer } else { length + 1 };
            match tree {
                _ if depth > DEEPEST || length > LONGEST_STATEMENT => return Some(tree.span()),
                TokenTree::Group(group) => {
                    waiting.push((group.stream(), depth + 1, length));
                    length = if group.delimiter() == Delimiter::Brace { outer } else { length };
                }
                _ => {}
            }
        }
    }
    None
}

fn is_punct(tree: &TokenTree, symbol: char) -> bool {
    matches!(tree, TokenTree::Punct(punct) if punct.as_char() == symbol)
}

fn word(tree: &TokenTree) -> Option<String> {
    if let TokenTree::Ident(ident) = tree { Some(ident.to_string().trim_start_matches("r#").to_owned()) } else { None }
}

fn is_word(tree: &TokenTree, wanted: &str) -> bool {
    matches!(tree, TokenTree::Ident(ident) if ident == wanted)
}

fn inside(group: &Group) -> Range<usize> {
    group.span_open().byte_range().end..group.span_close().byte_range().start
}

impl Finder {
    fn read_names(&mut self, tokens: &TokenStream) {
        let trees = Vec::from_iter(tokens.clone());
        for (position, tree) in trees.iter().enumerate() {
            match (tree, &trees[position + 1..]) {
                (TokenTree::Group(group), _) => self.read_names(&group.stream()),
                (_, [_, name, ..]) if is_word(tree, "macro_rules") => self.has_own_grind |= is_word(name, "grind"),
                (_, rest) if is_word(tree, "use") => {
                    let path = rest.iter().skip_while(|it| is_punct(it, ':')).take_while(|it| !is_punct(it, ';'));
                    syn::parse2(path.cloned().collect()).into_iter().for_each(|tree| self.read_use(&tree));
                }
                _ => {}
            }
        }
    }

    fn read_use(&mut self, tree: &UseTree) {
        match tree {
            UseTree::Path(path) => self.read_use(&path.tree),
            UseTree::Group(group) => group.items.iter().for_each(|item| self.read_use(item)),
            UseTree::Rename(it) if it.ident == "grind" => self.macros.push(it.rename.to_string()),
            UseTree::Rename(it) if it.ident == "contract" || it.ident == "try_contract" => {
                self.attributes.push(it.rename.to_string());
            }
            _ => {}
        }
    }

    /// `template` is the macro around these tokens that fills them in, if there is one.
    fn search(&mut self, tokens: &TokenStream, template: Option<&str>) {
        let trees = Vec::from_iter(tokens.clone());
        for (position, tree) in trees.iter().enumerate() {
            let (TokenTree::Group(group), before) = (tree, &trees[..position]) else { continue };
            let name = match before {
                [.., name, bang] if is_punct(bang, '!') => word(name),
                [.., keyword, bang, _] if is_word(keyword, "macro_rules") && is_punct(bang, '!') => word(keyword),
                _ => None,
            };
            let has_path = matches!(before, [.., colon, _, _] if is_punct(colon, ':'));
            match name.as_deref() {
                Some("grind") if has_path || !self.has_own_grind => self.add(group, None, template),
                Some(name) if self.macros.iter().any(|it| it == name) => self.add(group, None, template),
                Some(name @ ("macro_rules" | "quote" | "quote_spanned" | "parse_quote")) => {
                    self.search(&group.stream(), Some(name))
                }
                _ if before.last().is_some_and(|it| is_punct(it, '#')) && group.delimiter() == Delimiter::Bracket => {
                    let mut after = trees[position..].iter().skip_while(|it| !is_word(it, "fn"));
                    self.attribute(&group.stream(), &after.nth(1).and_then(word).unwrap_or_default(), template);
                }
                _ => self.search(&group.stream(), template),
            }
        }
    }

    /// Other crates have a `contract` too, but theirs has no `fn` in it.
    fn attribute(&mut self, tokens: &TokenStream, function: &str, template: Option<&str>) {
        let trees = Vec::from_iter(tokens.clone());
        for (position, pair) in trees.windows(2).enumerate() {
            let (Some(name), TokenTree::Group(arguments)) = (word(&pair[0]), &pair[1]) else { continue };
            let is_named = name == "contract" || name == "try_contract" || self.attributes.contains(&name);
            let is_ours = position >= 3 && is_word(&trees[position - 3], "grind");
            if is_named && (is_ours || arguments.stream().into_iter().any(|it| is_word(&it, "fn"))) {
                self.add(arguments, Some(function.to_owned()), template);
            } else if name == "cfg_attr" {
                self.attribute(&arguments.stream(), function, template);
            }
        }
    }

    fn add(&mut self, group: &Group, function: Option<String>, template: Option<&str>) {
        let what = if function.is_some() { "contract" } else { "block" };
        match template {
            None => self.found.blocks.push(Block { range: inside(group), function }),
            Some(name) => {
                let reason = format!("this {what} stands in `{name}!`, and cannot be checked alone");
                self.found.skipped.push(Skipped { range: group.span_open().byte_range(), reason });
            }
        }
    }
}
