//! The Rust in a program, and the Rust around a block.

use grind_core::syntax::is_among_methods;

use crate::surface::{Parentheses, assert_round_trip, read};

#[test]
fn rust_code_is_kept_as_it_is_written() {
    let text = "#[rust(a::B<'t,[u8;4]>)] struct V(#[rust(|v|v.0.len())] n: Nat) { #[rust(B::x)] x: Nat, .. }\n\
        #[cfg(unix)] #[inline] pub(in crate::a) fn f(#[rust(&[u8])] xs: ?) -> #[rust(usize)] ? { 0 }\n\
        #[derive(Default)] pub(crate) data D { #[default] A }";
    assert_eq!(Parentheses::Needed.module(&read(text).unwrap()), text);
    assert_round_trip(text);
}

#[test]
fn malformed_rust_code_is_an_error() {
    for (text, words) in [
        ("#[rust()] struct V { .. }", "unknown form"),
        ("#[rust(,)] struct V { .. }", "unknown form"),
        ("#[rust(V] struct V { .. }", "expected `]`"),
        ("#[] pub fn f() -> Nat { 0 }", "unknown attribute"),
        ("#[rust(V)] struct V { .., x: Nat }", "expected `}`"),
        ("#[rust(V)] data V { A { .. } }", "expected a name"),
        ("pub(everyone) fn f() -> Nat { 0 }", "`crate`"),
        ("fn f(#[rust(u8)] #[rust(u16)] n: Nat) -> Nat { n }", "one `#[rust(..)]` only"),
        ("fn f<const N: usize>() -> Nat { N }", "expected a name"),
    ] {
        let error = read(text).expect_err(text);
        assert!(error.contains(words), "{text}: {error}");
    }
}

#[test]
fn a_block_among_methods_is_recognized() {
    for (before, expected) in [
        ("impl S {\n    grind::grind! { ", true),
        (
            "fn f() {}\nimpl<'a, T> Tr for S<'a, T>\nwhere\n    T: Fn() -> [u8; 2],\n{\n    fn g() { '{'; }\n    grind!(",
            true,
        ),
        ("mod m {\n    #[cfg(unix)]\n    pub(crate) unsafe trait T {\n        /// }\n        grind! {\n", true),
        ("impl S {\n    fn f() -> impl Sized {\n        grind! { ", false),
        ("impl S {}\ngrind::grind! {\n    ", false),
        ("mod m {\n    // impl S {\n    const S: &str = \"impl S {\";\n    grind! { ", false),
        ("impl S {\n    const N: u64 = grind! { ", false),
        ("impl S {\n    methods! { ", false),
        ("", false),
    ] {
        assert_eq!(is_among_methods(before), expected, "{before}");
    }
}
