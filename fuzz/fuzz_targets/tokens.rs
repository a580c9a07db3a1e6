//! Any tokens that a macro could be given, invisible groups included, give a tree or errors that point at tokens.
#![no_main]

use grind_core::syntax::{Delimiter, Dialect, FileId, Span, Token, parse};

const WORDS: &str = "a B _ refl data fn struct const type extern use pub let if else match as true crate r#fn doc rust deny unknown \
                     partial decreases where panic unreachable return assert assert_eq matches vec enum impl for mut Vec Box";
const LITERALS: [&str; 6] = ["1", "-1", "0.5", "1i64", "\"a\"", "'a'"];
const PUNCTUATION: &str = "#!?,;:.<>=+-*|&'@^";
const DELIMITERS: [Delimiter; 4] = [Delimiter::Parenthesis, Delimiter::Bracket, Delimiter::Brace, Delimiter::Invisible];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let words: Vec<_> = WORDS.split(' ').collect();
    let token = |(start, byte): (u32, &u8)| {
        let (span, choice) = (Span { file: FileId::ROOT, start, end: start + 1 }, usize::from(byte / 8));
        match byte % 8 {
            0 | 1 => Token::word(words[(2 * choice + usize::from(byte % 8)) % words.len()], span),
            2 => Token::literal(LITERALS[choice % LITERALS.len()], span),
            3..=5 => Token::punct(PUNCTUATION.as_bytes()[choice % PUNCTUATION.len()].into(), byte % 8 == 5, span),
            6 => Token::open(DELIMITERS[choice % 4], span),
            _ => Token::close(DELIMITERS[choice % 4], span),
        }
    };
    let mut errors = Vec::new();
    parse(FileId::ROOT, (0..).zip(bytes).map(token).collect(), Dialect::Macro, &mut errors);
    for error in errors {
        assert!(error.span.start < error.span.end && error.span.end as usize <= bytes.len(), "{error:?}");
    }
});
