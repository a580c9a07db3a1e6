//! What to write in place of the names that Rust has and grind does not.

use crate::syntax::type_for_rusts;

/// Advice for a name that nothing has.
pub(super) fn for_name(name: &str) -> Option<String> {
    if let Some(ty) = type_for_rusts(name) {
        return Some(match name {
            "u8" | "u16" | "u32" => format!("write `Nat`, or with its bound, `(x: Nat where x <= {})`", largest(name)),
            "char" => "write `Str`; `chars` gives one for each character".into(),
            _ => format!("write `{ty}`"),
        });
    }
    let advice = match name {
        "Box" | "Rc" | "Arc" => "values are shared and a type may hold itself, so leave this out",
        "HashMap" | "BTreeMap" => "there are no maps; keep a `List((K, V))`, or declare a search tree with `data`",
        "HashSet" | "BTreeSet" | "VecDeque" => "the collections are `Vec(T, n)` and `List(T)`",
        "Fn" | "FnMut" | "FnOnce" => "a function's type is written `A -> B`",
        "Ordering" | "cmp" | "partial_cmp" => "compare with `<`, `==` and `>`",
        "Clone" | "Copy" | "Debug" | "PartialEq" | "Eq" | "Ord" | "PartialOrd" | "Default" | "Display" => {
            "there are no traits; write `<T>` alone, and pass what it has to do as a function"
        }
        "iter" | "into_iter" | "collect" => "there are no iterators; leave this out, as in `xs.map(f)`",
        "clone" | "cloned" | "copied" | "to_owned" | "to_vec" | "as_str" | "as_ref" | "as_slice" => {
            "values are immutable and shared, so leave this out"
        }
        "unwrap" | "expect" => "take the value out with `let Some(x) = e else { unreachable!() };`, or `unwrap_or`",
        "and_then" | "ok_or" | "map_err" | "map_or" | "ok" | "or_else" | "unwrap_or_else" => {
            "take an `Option` or a `Result` apart with `match`, `if let` or `let .. else`"
        }
        "sum" => "write `xs.fold(0, |sum, x| sum + x)`",
        "product" => "write `xs.fold(1, |product, x| product * x)`",
        "count" => "write `len`",
        "rev" => "write `reverse`",
        "skip" => "write `drop`",
        "chain" | "extend" => "join vectors with `++`",
        "flatten" => "write `concat`",
        "contains" => "write `xs.any(|x| x == wanted)`",
        "find" => "`position` gives the index of the first element that passes a test",
        "first" | "last" => "match on `[first, ..]`, or index with `xs[i]`",
        "push_str" => "join strings with `+`",
        "powi" | "powf" => "`pow` is for a `Nat`; multiply a `Float` by itself",
        "saturating_sub" | "checked_sub" | "abs_diff" => "compare first, as in `if b <= a { a - b } else { 0 }`",
        "wrapping_add" | "wrapping_mul" => "an overflow is an error; keep a number small with `%` or `&`",
        _ => return None,
    };
    Some(advice.into())
}

fn largest(unsigned: &str) -> u32 {
    match unsigned {
        "u8" => u8::MAX.into(),
        "u16" => u16::MAX.into(),
        _ => u32::MAX,
    }
}

/// What to do with an `Option`, a `Result` or a `List` in place of calling one of the prelude's functions on vectors.
pub fn instead_of(function: &str, ty: &str) -> &'static str {
    match (function, ty) {
        ("map", "Option") => "write `match x { Some(v) => Some(f(v)), None => None }`",
        ("map", "Result") => "write `match x { Ok(v) => Ok(f(v)), Err(e) => Err(e) }`",
        (_, "List") => "recurse on a `List`, with the patterns `[]` and `[x, rest @ ..]`",
        (_, "Str") => "`chars` gives the characters of a `Str`, as a `List`",
        _ => "take this apart with `match` or `if let`",
    }
}
