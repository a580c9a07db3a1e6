//! What the code that `grind!` generates calls. Nothing here is part of the interface.
//!
//! A conversion is picked by two types: the Rust one, and a marker for the grind one. The marker lets one Rust type be
//! a `Vec` here and a `List` there, lets many blocks bind the same Rust type, and lets rustc check that a field of a
//! `#[rust(..)]` type fits its declaration.
//!
//! A third type, the *route*, is always left for rustc to infer. It says how the conversion is put together, so that
//! one for anything that derefs to a slice does not overlap with those for particular types.
#![allow(missing_docs)]

/// Gives a macro the marker of each tuple, and for each part its number, its type, its marker and its route.
macro_rules! for_tuples {
    ($implement:ident) => {
        $implement! {
            (S0, S1): 0 T0 S0 H0, 1 T1 S1 H1;
            (S0, (S1, S2)): 0 T0 S0 H0, 1 T1 S1 H1, 2 T2 S2 H2;
            (S0, (S1, (S2, S3))): 0 T0 S0 H0, 1 T1 S1 H1, 2 T2 S2 H2, 3 T3 S3 H3;
            (S0, (S1, (S2, (S3, S4)))): 0 T0 S0 H0, 1 T1 S1 H1, 2 T2 S2 H2, 3 T3 S3 H3, 4 T4 S4 H4;
        }
    };
}

mod argument;
mod block;
pub mod check;
mod copies;
mod decode;
mod direct;
mod encode;
mod entry;
mod external;
mod give;
mod loans;
pub mod native;
mod test;
mod view;
mod walk;

use std::marker::PhantomData;

pub use argument::{Lend, Own, Slot, callee, slot};
pub use block::Block;
pub(crate) use copies::Provenance;
pub use copies::{Bin, Built, Call, Of, note_copy};
pub use decode::{Decode, from_value};
pub use direct::{Delivery, Running, Widening};
pub use encode::{Encode, to_value};
pub use entry::Runner;
pub use external::{Failed, Returned, call_back, closure, give, identify, receive, type_of, with_callbacks};
pub use give::{Copied, Give, Kept, hand_over, hand_over_loose};
pub use grind_core::machine::Value as Raw;
pub use grind_core::machine::loan::{At, Lender, Plain, lending};
pub use grind_core::machine::parts::take_apart;
pub use grind_macros::expand;
pub use loans::{Loans, Referent, with_loan};
pub use test::test;
pub use view::{Handle, Read, access, convert, take_view};
pub use walk::{Step, Walk};

pub enum Bool {}
pub enum Nat {}
pub enum Int {}
pub enum Float {}
pub enum Str {}
pub struct VecOf<S>(PhantomData<S>);
pub struct ListOf<S>(PhantomData<S>);
pub struct OptionOf<S>(PhantomData<S>);
pub struct ResultOf<S, R>(PhantomData<(S, R)>);

/// The marker of `?` and of type parameters, which defers to `IntoValue` and `FromValue`.
pub enum Any {}

/// The marker of a `?` in a view that the program never reads, which any Rust type fits.
pub enum Unseen {}

/// The marker of a `?` whose Rust type is not `IntoValue`. grind can only pass such a value on.
pub enum Opaque {}

/// The marker of a grind type that is not `?`.
pub trait Concrete {}

/// The same, but for sequences. `()` and `(S, T)` mark `Unit` and `Pair`, and each block adds those of its data types.
pub trait Single {}

impl<S: Single> Concrete for S {}
impl<S> Concrete for VecOf<S> {}
impl<S> Concrete for ListOf<S> {}

impl Single for Bool {}
impl Single for Nat {}
impl Single for Int {}
impl Single for Float {}
impl Single for Str {}
impl Single for () {}
impl<S, T> Single for (S, T) {}
impl<S> Single for OptionOf<S> {}
impl<S, R> Single for ResultOf<S, R> {}

/// The route through a pointer.
pub struct Behind<H>(PhantomData<H>);

/// The route of a sequence of a known Rust type.
pub struct Items<H>(PhantomData<H>);

/// The route of a sequence that is built by `FromIterator`.
pub struct Collected<H>(PhantomData<H>);

/// Traits that method resolution falls back on where an inherent method does not apply.
pub mod fallback {
    pub use super::argument::{ByValue as _, OnlyLent as _, Settled as _, Unreadable as _, Usual as _};
    pub use super::copies::NoDrop as _;
    pub use super::direct::NoWay as _;
    pub use super::external::fallback::{ByDebug as _, ByDisplay as _, Plain as _};
    pub use super::loans::{AsOpaque as _, AsSequence as _, NoTarget as _};
    pub use super::view::Owned as _;
}

/// Stands for an implicit, which is read off the other values, or for a proof, which is tested.
#[must_use]
pub fn omitted() -> Raw {
    Raw::omitted()
}

/// A projection from a type in error is itself in error, which is how a block with errors quietens rustc.
pub trait Same {
    type Type;
}

impl<T> Same for T {
    type Type = T;
}

/// Lets a type stand where Rust wants a path, as before the braces of a struct.
pub type Named<T> = T;

/// `T`, unless the constant `N` has an error. Then rustc says nothing about what is done with it.
pub type Checked<T, const N: usize> = <([(); N], T) as Second>::Type;

pub trait Second {
    type Type;
}

impl<A, B> Second for (A, B) {
    type Type = B;
}

/// A value for code that is only there to be type-checked.
#[must_use]
pub fn any<T>() -> T {
    unreachable!("the code is never run")
}

/// The value of an expression with errors.
pub fn never<T>() -> Result<T, crate::Error> {
    unreachable!("a block with errors does not compile")
}
