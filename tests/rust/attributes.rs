//! Visibility and Rust's attributes pass to the generated items.

use std::collections::HashSet;

mod inner {
    grind::grind! {
        #[derive(Clone, Copy, std::cmp::Eq, Hash, Default)]
        #[repr(u8)]
        pub(crate) data Light { Red, #[default] Green }

        #[inline]
        #[deny(unknown, unused_variables)]
        #[doc = concat!("The ", "other.")]
        pub(super) fn other(light: Light) -> Light { match light { Red => Green, Green => Red } }

        #[cfg(any())]
        #[rust(Missing)]
        struct Missing { .. }
        #[cfg(any())]
        pub extern fn absent(it: Missing) -> Nat = nowhere;
        #[cfg(any())]
        pub struct Absent { x: Nat }

        pub(self) fn hidden() -> Nat { 1 }
    }

    grind::grind! { #[cfg(any())] pub fn platform() -> Nat { 1 } }
    grind::grind! { #[cfg(all())] pub fn platform() -> Nat { 2 } }
}

/// These would be ambiguous with any of `inner` that could be seen from here.
mod others {
    pub fn hidden() {}
    pub fn absent() {}
    pub struct Absent;
}

#[test]
#[allow(clippy::wildcard_imports)]
fn attributes_and_visibility_pass() {
    use inner::*;
    use others::*;

    let light = Light::default();
    assert_eq!(HashSet::from([light, light, other(&light).unwrap()]).len(), 2);
    assert_eq!(platform(), Ok(2));
    let (Absent, (), ()) = (Absent, hidden(), absent());
}

#[test]
fn rust_code_may_come_from_a_macro() {
    struct Pair(Vec<u8>, u8);
    macro_rules! view {
        ($visibility:vis $name:ident, $ty:ty, $result:ty, $accessor:expr, $sum:expr, #[$attribute:meta]) => {
            grind::grind! {
                #[rust($ty)]
                struct View { #[rust($accessor)] first: Nat, #[rust(|it| $sum * it.1)] second: Nat, .. }
                #[$attribute]
                $visibility fn $name(#[rust(&$ty)] view: View) -> #[rust($result)] Nat { view.first + view.second }
            }
        };
    }
    view!(pub(crate) total, Pair, u8, |pair| pair.0.len(), 1 + 2, #[inline]);
    assert_eq!(total(&Pair(vec![0], 10)), Ok(31u8));
}
