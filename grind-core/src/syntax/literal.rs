//! The value of a literal token.

use std::str::Chars;

use super::tree::Literal;

#[derive(Debug)]
pub(super) enum LiteralError {
    /// It is no literal of grind.
    Malformed(String),
    /// It is a number that no type holds.
    OutOfRange(&'static str),
}

/// A literal's value, and the name of the type that its suffix asks for if the value alone does not say.
pub(super) type Decoded = (Literal, Option<&'static str>);

pub(super) fn decode(text: &str) -> Result<Decoded, LiteralError> {
    match text.as_bytes() {
        [b'0'..=b'9' | b'-', ..] => number(text),
        [b'"', ..] | [b'r', ..] => Ok((Literal::Str(string(text).map_err(LiteralError::Malformed)?.into()), None)),
        [b'\'', ..] => malformed("there are no characters; write a string, in double quotes"),
        _ => malformed("there are no byte or C literals; write a string or a number"),
    }
}

/// Whether a whole number is a `Nat` or an `Int`.
pub(super) fn whole(value: i128) -> Result<Literal, LiteralError> {
    if value < i128::from(i64::MIN) {
        Err(LiteralError::OutOfRange("the smallest `Int` is -9223372036854775808"))
    } else if value > i128::from(u64::MAX) {
        Err(LiteralError::OutOfRange("the largest `Nat` is 18446744073709551615"))
    } else {
        Ok(Literal::Whole(value))
    }
}

fn malformed<T>(message: impl Into<String>) -> Result<T, LiteralError> {
    Err(LiteralError::Malformed(message.into()))
}

/// Only a literal that another macro built has a sign.
fn number(text: &str) -> Result<Decoded, LiteralError> {
    let (sign, unsigned) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    let (radix, body) = match unsigned.as_bytes() {
        [b'0', b'x', ..] => (16, &unsigned[2..]),
        [b'0', b'o', ..] => (8, &unsigned[2..]),
        [b'0', b'b', ..] => (2, &unsigned[2..]),
        _ => (10, unsigned),
    };
    let in_digits = |c: char| c.is_digit(radix.max(10)) || c == '_' || (radix == 10 && ".eE+-".contains(c));
    let (digits, suffix) = body.split_at(body.find(|c| !in_digits(c)).unwrap_or(body.len()));
    let digits = digits.replace('_', "");
    let is_float = radix == 10 && (suffix == "f64" || !digits.bytes().all(|byte| byte.is_ascii_digit()));
    let ty = match (suffix, is_float) {
        ("", _) | ("f64", true) => None,
        ("u64", false) => Some("Nat"),
        ("i64", false) => Some("Int"),
        (_, true) => return malformed(format!("a float cannot end in `{suffix}`; its only suffix is `f64`")),
        (_, false) => {
            return malformed(format!("a number cannot end in `{suffix}`; the suffixes are `u64`, `i64` and `f64`"));
        }
    };
    if is_float {
        return match digits.parse::<f64>() {
            Ok(value) if value.is_finite() => Ok((Literal::Float(value * f64::from(sign)), None)),
            Ok(_) => Err(LiteralError::OutOfRange("the largest `Float` is about 1.8e308")),
            Err(_) => malformed("this float's exponent has no digits"),
        };
    }
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return malformed(format!("this is no number in base {radix}"));
    }
    let magnitude = i128::from_str_radix(&digits, radix).unwrap_or(i128::MAX);
    Ok((whole(magnitude * i128::from(sign))?, ty))
}

fn string(text: &str) -> Result<String, String> {
    let (Some(open), Some(close)) = (text.find('"'), text.rfind('"')) else { return Err("this is no string".into()) };
    if !text[close + 1..].trim_start_matches('#').is_empty() {
        return Err("a string cannot have a suffix".into());
    }
    let body = text.get(open + 1..close).unwrap_or_default();
    if text.starts_with('r') {
        return Ok(body.to_owned());
    }
    let (mut value, mut rest) = (String::with_capacity(body.len()), body.chars());
    while let Some(character) = rest.next() {
        value.extend(if character == '\\' { escape(&mut rest)? } else { Some(character) });
    }
    Ok(value)
}

/// Reads what follows a backslash. An escaped line break stands for nothing.
fn escape(rest: &mut Chars<'_>) -> Result<Option<char>, String> {
    let letter = rest.next().unwrap_or('\\');
    let after = rest.as_str();
    Ok(Some(match letter {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        '0' => '\0',
        '\\' | '\'' | '"' => letter,
        '\n' => {
            *rest = after.trim_start_matches([' ', '\t', '\n', '\r']).chars();
            return Ok(None);
        }
        'x' => {
            let character = after.get(..2).and_then(scalar).filter(char::is_ascii);
            let character = character.ok_or("`\\x` takes two hexadecimal digits, up to `\\x7f`")?;
            *rest = after[2..].chars();
            character
        }
        'u' => {
            let (digits, after) = after.strip_prefix('{').and_then(|it| it.split_once('}')).unwrap_or_default();
            *rest = after.chars();
            scalar(&digits.replace('_', "")).ok_or("`\\u` takes a Unicode scalar value in braces, as in `\\u{e9}`")?
        }
        _ => return Err(format!("unknown escape `\\{}` in this string", letter.escape_debug())),
    }))
}

fn scalar(digits: &str) -> Option<char> {
    let is_hexadecimal = digits.len() <= 6 && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    u32::from_str_radix(digits, 16).ok().filter(|_| is_hexadecimal).and_then(char::from_u32)
}
