//! Rust values that hold views, and that grind is to own. They are taken apart, so that each view can be dropped or
//! returned by itself.

use std::marker::PhantomData;

use grind_core::machine::loan::owning;
use grind_core::machine::{Constructor, Error as Failure};

use super::{Any, Encode, ListOf, Opaque, OptionOf, Raw, ResultOf, Single, VecOf, Walk, encode};
use crate::Error;

/// The marker of a part that is kept whole: a view, or what cannot be taken apart.
pub struct Kept<S>(PhantomData<S>);

/// The marker of a part without views.
pub struct Copied<S>(PhantomData<S>);

#[diagnostic::on_unimplemented(
    message = "grind cannot own the Rust type `{Self}` as the grind type `{S}`",
    label = "here"
)]
pub trait Give<S, H> {
    fn give(self) -> Result<Raw, Error>;
}

/// Converts the result of a Rust function.
pub fn hand_over<S, H, T: Give<S, H>>(value: T) -> Result<Raw, Failure> {
    value.give().map_err(|error| error.within("result").into_failure())
}

/// The marker that [`Referent::entering`](super::Referent::entering) picks, and how such a value is given.
pub trait Loose {
    type Given;
}

impl Loose for Any {
    type Given = Copied<Self>;
}

impl Loose for VecOf<Any> {
    type Given = Copied<Self>;
}

impl Loose for Opaque {
    type Given = Kept<Self>;
}

/// [`hand_over`] for a result at `?`.
pub fn hand_over_loose<S: Loose, H, T: Give<S::Given, H>>(_marker: PhantomData<S>, value: T) -> Result<Raw, Failure> {
    hand_over(value)
}

#[diagnostic::do_not_recommend]
impl<S, H, T: Encode<S, H> + 'static> Give<Kept<S>, H> for T {
    fn give(self) -> Result<Raw, Error> {
        owning(self, |value, lender| Walk::lending(lender).run(|walk| value.encode(walk)))
    }
}

#[diagnostic::do_not_recommend]
impl<S, H, T: Encode<S, H>> Give<Copied<S>, H> for T {
    fn give(self) -> Result<Raw, Error> {
        encode::encode(&self)
    }
}

fn part<S, H>(step: impl FnOnce() -> String, value: impl Give<S, H>) -> Result<Raw, Error> {
    value.give().map_err(|error| error.within(&step()))
}

fn only<S, H>(constructor: Constructor, value: impl Give<S, H>) -> Result<Raw, Error> {
    Ok(Raw::data(constructor, [part(|| ".0".into(), value)?]))
}

#[diagnostic::do_not_recommend]
impl<S, H, T: Give<S, H>> Give<OptionOf<S>, H> for Option<T> {
    fn give(self) -> Result<Raw, Error> {
        self.map_or_else(|| Ok(Raw::data(Constructor::NONE, [])), |value| only(Constructor::SOME, value))
    }
}

#[diagnostic::do_not_recommend]
impl<S, R, H, G, T: Give<S, H>, E: Give<R, G>> Give<ResultOf<S, R>, (H, G)> for Result<T, E> {
    fn give(self) -> Result<Raw, Error> {
        self.map_or_else(|error| only(Constructor::ERR, error), |value| only(Constructor::OK, value))
    }
}

macro_rules! sequences {
    ($($marker:ident $build:path),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<S, H, D: IntoIterator<Item: Give<S, H>>> Give<$marker<S>, H> for D {
            fn give(self) -> Result<Raw, Error> {
                let items = self.into_iter().enumerate().map(|(index, item)| part(|| format!("[{index}]"), item));
                Ok($build(items.collect::<Result<Vec<_>, _>>()?.into_iter()))
            }
        }
    )*};
}

sequences!(VecOf Raw::packed, ListOf Raw::list);

macro_rules! tuples {
    ($($marker:ty: $($number:tt $part:ident $part_marker:ident $route:ident),*;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($part_marker, $route, $part: Give<$part_marker, $route>),*> Give<$marker, ($($route),*)>
            for ($($part),*)
        {
            fn give(self) -> Result<Raw, Error> {
                let parts = [$(part(|| concat!(".", $number).into(), self.$number)?),*];
                let pairs = parts.into_iter().rev().reduce(|rest, first| Raw::data(Constructor::PAIR, [first, rest]));
                Ok(pairs.unwrap_or_else(Raw::unit))
            }
        }
    )*};
}

for_tuples!(tuples);

#[diagnostic::do_not_recommend]
impl<S: Single, H, T: Give<S, H>> Give<S, H> for Box<T> {
    fn give(self) -> Result<Raw, Error> {
        (*self).give()
    }
}
