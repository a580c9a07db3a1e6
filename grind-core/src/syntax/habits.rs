//! Rust's names for types that grind has too.

/// The type that stands for one of Rust's.
pub fn type_for_rusts(name: &str) -> Option<&'static str> {
    Some(match name {
        "usize" | "u8" | "u16" | "u32" | "u64" | "u128" => "Nat",
        "isize" | "i8" | "i16" | "i32" | "i64" | "i128" => "Int",
        "f32" | "f64" => "Float",
        "String" | "str" | "char" => "Str",
        "bool" => "Bool",
        _ => return None,
    })
}
