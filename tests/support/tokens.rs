//! A text as the tokens that a macro is given, cut by a lexer of Rust and not by grind's.

use grind_core::syntax::tree::Module;
use grind_core::syntax::{Delimiter, Dialect, FileId, Span, Token, parse};
use proc_macro2::{Spacing, TokenStream, TokenTree};

use crate::surface::{Parentheses, read};

/// Rust's tokens of several punctuation characters, each before its prefixes.
const OPERATORS: [&str; 25] = [
    "<<=", ">>=", "...", "..=", "::", "->", "<-", "=>", "==", "!=", "<=", ">=", "&&", "||", "<<", ">>", "..", "+=",
    "-=", "*=", "/=", "%=", "^=", "&=", "|=",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Route {
    /// Every character that another follows at once is joint.
    Direct,
    /// `macro_rules!` keeps only those joint that are one token of Rust.
    ThroughRules,
}

/// Asserts that a text that parses gives the same tree in a macro. False if Rust would not take it as tokens.
pub fn assert_same_in_a_macro(text: &str) -> bool {
    // Only a file can start with the line of an interpreter, and `proc_macro2` takes this one comment for a literal.
    let is_comparable = !text.starts_with("#!/") && !text.contains("(/*ERROR*/)");
    let (Ok(stream), true) = (text.parse::<TokenStream>(), is_comparable) else { return false };
    let shape = |module: Module| Parentheses::All.module(&module);
    for route in [Route::Direct, Route::ThroughRules] {
        let (mut tokens, mut errors) = (Vec::new(), Vec::new());
        flatten(stream.clone(), route, &mut tokens);
        let module = parse(FileId::ROOT, tokens, Dialect::Macro, &mut errors);
        let found = errors.first().map_or(Ok(module), |error| Err(error.message.clone()));
        assert_eq!(found.map(shape), read(text).map(shape), "{route:?}, for\n{text}");
    }
    true
}

fn flatten(stream: TokenStream, route: Route, tokens: &mut Vec<Token<'static>>) {
    let span = |tokens: &[Token]| Span { file: FileId::ROOT, start: tokens.len() as u32, end: tokens.len() as u32 + 1 };
    let mut run = String::new();
    for tree in stream {
        match tree {
            TokenTree::Ident(word) => tokens.push(Token::word(word.to_string(), span(tokens))),
            TokenTree::Literal(literal) => tokens.push(Token::literal(literal.to_string(), span(tokens))),
            TokenTree::Punct(punct) => {
                run.push(punct.as_char());
                while !run.is_empty() && (punct.spacing() == Spacing::Alone || punct.as_char() == '\'') {
                    let operator = OPERATORS.into_iter().find(|operator| run.starts_with(operator));
                    let length = if route == Route::Direct { run.len() } else { operator.map_or(1, str::len) };
                    for (position, symbol) in run.drain(..length).enumerate() {
                        tokens.push(Token::punct(symbol, position + 1 < length, span(tokens)));
                    }
                }
            }
            TokenTree::Group(group) => {
                let delimiter = match group.delimiter() {
                    proc_macro2::Delimiter::Parenthesis => Delimiter::Parenthesis,
                    proc_macro2::Delimiter::Bracket => Delimiter::Bracket,
                    proc_macro2::Delimiter::Brace => Delimiter::Brace,
                    proc_macro2::Delimiter::None => Delimiter::Invisible,
                };
                tokens.push(Token::open(delimiter, span(tokens)));
                flatten(group.stream(), route, tokens);
                tokens.push(Token::close(delimiter, span(tokens)));
            }
        }
    }
}
