//! From Rust values to the machine's. They are checked against their grind types when they enter it.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::fmt::Display;
use std::rc::Rc;
use std::sync::Arc;

use grind_core::machine::{self, Constructor, ErrorKind};

use super::{Any, Bool, Call, Concrete, Float, Int, ListOf, Nat, OptionOf, Raw, ResultOf, Step, Str, VecOf, Walk};
use crate::{Error, IntoValue, Value};

/// A Rust type that can stand for the grind type with the marker `S`.
#[diagnostic::on_unimplemented(message = "the Rust type `{Self}` does not fit the grind type `{S}`", label = "here")]
pub trait Encode<S> {
    /// It has no parts, so no value of a declared type is among them.
    const IS_SCALAR: bool = false;

    fn encode<'a>(&'a self, walk: &mut Walk<'a>) -> Option<Raw>;
}

pub(super) fn encode<S, T: Encode<S> + ?Sized>(value: &T) -> Result<Raw, Error> {
    Walk::default().run(|walk| value.encode(walk))
}

#[inline]
pub fn to_value<S, T: Encode<S> + ?Sized>(value: &T) -> Value {
    let _call = (!T::IS_SCALAR).then(Call::open);
    Value::new(encode(value))
}

#[diagnostic::do_not_recommend]
impl<T: IntoValue + ?Sized> Encode<Any> for T {
    fn encode<'a>(&'a self, walk: &mut Walk<'a>) -> Option<Raw> {
        let value = self.to_value();
        value.1.reenter();
        value.0.map_or_else(|failure| walk.fail(failure), Some)
    }
}

#[diagnostic::do_not_recommend]
impl<S: Concrete> Encode<S> for Value {
    fn encode<'a>(&'a self, walk: &mut Walk<'a>) -> Option<Raw> {
        Encode::<Any>::encode(self, walk)
    }
}

macro_rules! scalars {
    ($($marker:ty: $($ty:ty),+ => |$value:pat_param, $walk:pat_param| $raw:expr;)*) => {$($(
        #[diagnostic::do_not_recommend]
        impl Encode<$marker> for $ty {
            const IS_SCALAR: bool = true;

            #[inline]
            fn encode<'a>(&'a self, $walk: &mut Walk<'a>) -> Option<Raw> {
                let $value = self;
                $raw
            }
        }
    )+)*};
}

scalars! {
    (): () => |(), _| Some(Raw::unit());
    Bool: bool => |&value, _| Some(Raw::bool(value));
    Nat: u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize => |&value, walk| whole(value, walk);
    Int: u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize => |&value, walk| whole(value, walk);
    Float: f32, f64 => |&value, _| Some(Raw::float(Into::into(value)));
    Str: str, String => |value, _| Some(Raw::str(value));
    Str: char => |value, _| Some(Raw::str(value.encode_utf8(&mut [0; 4])));
}

/// The cast on entry checks the range of `Nat` or `Int`; this is for numbers that are neither.
fn whole<T: TryInto<u64> + TryInto<i64> + Copy + Display>(value: T, walk: &mut Walk<'_>) -> Option<Raw> {
    let raw = value.try_into().map(Raw::nat).ok().or_else(|| value.try_into().map(Raw::int).ok());
    raw.or_else(|| {
        walk.fail(Error::new(machine::Error::new(ErrorKind::Cast, format!("{value} fits neither `Nat` nor `Int`"))))
    })
}

macro_rules! sequences {
    ($marker:ident, $build:path: $($({$($more:tt)*})? $ty:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<S, T: Encode<S>, $($($more)*)?> Encode<$marker<S>> for $ty {
            fn encode<'a>(&'a self, walk: &mut Walk<'a>) -> Option<Raw> {
                let mut is_whole = true;
                let sequence = $build(self.iter().enumerate().map(|(index, item)| {
                    walk.encode(Step::Index(index), item).unwrap_or_else(|| {
                        is_whole = false;
                        Raw::unit()
                    })
                }));
                is_whole.then_some(sequence)
            }
        }
    )*};
}

sequences!(VecOf, Raw::vector: [T], Vec<T>, VecDeque<T>, {const N: usize} [T; N]);
sequences!(ListOf, Raw::list: [T], Vec<T>, VecDeque<T>, {const N: usize} [T; N]);

#[diagnostic::do_not_recommend]
impl<S, T: Encode<S>> Encode<OptionOf<S>> for Option<T> {
    fn encode<'a>(&'a self, walk: &mut Walk<'a>) -> Option<Raw> {
        Some(match self {
            Some(value) => Raw::data(Constructor::SOME, [walk.encode(Step::Field("0"), value)?]),
            None => Raw::data(Constructor::NONE, []),
        })
    }
}

#[diagnostic::do_not_recommend]
impl<S, R, T: Encode<S>, E: Encode<R>> Encode<ResultOf<S, R>> for Result<T, E> {
    fn encode<'a>(&'a self, walk: &mut Walk<'a>) -> Option<Raw> {
        Some(match self {
            Ok(value) => Raw::data(Constructor::OK, [walk.encode(Step::Field("0"), value)?]),
            Err(error) => Raw::data(Constructor::ERR, [walk.encode(Step::Field("0"), error)?]),
        })
    }
}

macro_rules! tuples {
    ($($marker:ty: $($number:tt $part:ident $part_marker:ident),*;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($part_marker, $part: Encode<$part_marker>),*> Encode<$marker> for ($($part),*) {
            fn encode<'a>(&'a self, walk: &mut Walk<'a>) -> Option<Raw> {
                let parts = [$(walk.encode(Step::Field(stringify!($number)), &self.$number)),*];
                parts.into_iter().rev().reduce(|rest, first| Some(Raw::data(Constructor::PAIR, [first?, rest?])))?
            }
        }
    )*};
}

tuples! {
    (S0, S1): 0 T0 S0, 1 T1 S1;
    (S0, (S1, S2)): 0 T0 S0, 1 T1 S1, 2 T2 S2;
    (S0, (S1, (S2, S3))): 0 T0 S0, 1 T1 S1, 2 T2 S2, 3 T3 S3;
    (S0, (S1, (S2, (S3, S4)))): 0 T0 S0, 1 T1 S1, 2 T2 S2, 3 T3 S3, 4 T4 S4;
}

macro_rules! pointers {
    ($($pointer:ty $(where T: $bound:path)?),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<S: Concrete, T: Encode<S> + ?Sized $(+ $bound)?> Encode<S> for $pointer {
            fn encode<'a>(&'a self, walk: &mut Walk<'a>) -> Option<Raw> {
                T::encode(self, walk)
            }
        }
    )*};
}

pointers!(&T, &mut T, Box<T>, Rc<T>, Arc<T>, Cow<'_, T> where T: ToOwned);
