//! Literals are Rust's.

use crate::{assert_errors, assert_shapes};

#[test]
fn numbers() {
    assert_shapes(&[
        ("[1_000, 0xfF, 0o17, 0b1_01, 0x1e3, 007]", "[1000, 255, 15, 5, 483, 7]"),
        ("[1., 2.5e-1, 1E3, 1_0.0_1, 3f64, 1e+2_f64]", "[1.0, 0.25, 1000.0, 10.01, 3.0, 100.0]"),
        ("[1u64, 1_i64, -1i64]", "[(1 as Nat), (1 as Int), ((-1) as Int)]"),
        ("0x1e-1", "(30 - 1)"),
        ("[18446744073709551615, -9223372036854775808]", "[18446744073709551615, (-9223372036854775808)]"),
        ("[-0, --1, -0.0]", "[(-0), (-(-1)), (-0.0)]"),
    ]);
}

#[test]
fn a_number_is_never_wrapped_or_rounded_to_infinity() {
    assert_errors(&[
        ("18446744073709551616", "out of range"),
        ("-9223372036854775809", "out of range"),
        (&"9".repeat(500), "out of range"),
        ("1e999", "out of range"),
        ("match n { -9223372036854775809 => 1 }", "out of range"),
    ]);
}

#[test]
fn malformed_numbers() {
    assert_errors(&[
        ("0b12", "no number in base 2"),
        ("0x", "no number in base 16"),
        ("1e+", "exponent has no digits"),
        ("1u8", "cannot end in `u8`"),
        ("1.5u64", "cannot end in `u64`"),
        ("p.0", "no numbered fields"),
    ]);
}

#[test]
fn strings() {
    assert_shapes(&[
        (r#""\n\r\t\\\0\'\"\x41\u{1F_600}é""#, r#""\n\r\t\\\0'\"A😀é""#),
        ("\"a\\\n     b\nc\"", r#""ab\nc""#),
        (r###"[r"\n", r##"a"#b"##, "// /*"]"###, r##"["\\n", "a\"#b", "// /*"]"##),
    ]);
    assert_errors(&[
        (r#""\q""#, "unknown escape `\\q`"),
        (r#""\x80""#, "up to `\\x7f`"),
        (r#""\xé""#, "two hexadecimal digits"),
        (r#""\u{d800}""#, "scalar value"),
        (r#""a"b"#, "cannot have a suffix"),
        ("\"a\\", "never ends"),
        ("r#\"a\"", "never ends"),
        ("'a'", "no characters"),
        ("'\\''", "no characters"),
        ("b\"a\"", "no byte"),
        ("a\u{a0}b", "U+00A0"),
    ]);
}
