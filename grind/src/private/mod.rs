//! What the code that `grind!` generates calls. Nothing here is part of the interface.
//!
//! A conversion is picked by two types: the Rust one, and a marker for the grind one. The marker lets one Rust type be
//! a `Vec` here and a `List` there, lets many blocks bind the same Rust type, and lets rustc check that a field of a
//! `#[rust(..)]` type fits its declaration.
#![allow(missing_docs)]

mod block;
mod copies;
mod decode;
mod encode;
mod external;
mod walk;

use std::marker::PhantomData;

pub use block::Block;
pub(crate) use copies::Provenance;
pub use copies::{Bin, Built, Call, NoDrop, Of, note_copy};
pub use decode::{Decode, from_value};
pub use encode::{Encode, to_value};
pub use external::{
    Failed, Returned, call_back, closure, fallback, give, identify, lend, receive, type_of, with_callbacks,
};
pub use grind_core::machine::Value as Raw;
pub use grind_macros::expand;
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

/// Every marker but [`Any`]. `()` and `(S, T)` mark `Unit` and `Pair`, and each block adds those of its data types.
pub trait Concrete {}

impl Concrete for Bool {}
impl Concrete for Nat {}
impl Concrete for Int {}
impl Concrete for Float {}
impl Concrete for Str {}
impl Concrete for () {}
impl<S, T> Concrete for (S, T) {}
impl<S> Concrete for VecOf<S> {}
impl<S> Concrete for ListOf<S> {}
impl<S> Concrete for OptionOf<S> {}
impl<S, R> Concrete for ResultOf<S, R> {}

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

/// The value of an expression with errors.
pub fn never<T>() -> Result<T, crate::Error> {
    unreachable!("a block with errors does not compile")
}
