//! From Rust values to the machine's. They are checked against their grind types when they enter it.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::fmt::Display;
use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

use grind_core::machine::{self, Constructor, ErrorKind};

use super::{
    Any, Behind, Bool, Call, Concrete, Float, Handle, Int, Items, ListOf, Nat, Opaque, OptionOf, Plain, Raw, ResultOf,
    Single, Step, Str, Unseen, VecOf, Walk,
};
use crate::{Error, IntoValue, Value};

/// A Rust type that can stand for the grind type with the marker `S`.
#[diagnostic::on_unimplemented(message = "the Rust type `{Self}` does not fit the grind type `{S}`", label = "here")]
pub trait Encode<S, H = ()> {
    /// It has no parts, so no value of a declared type is among them.
    const IS_SCALAR: bool = false;

    /// Every value has the grind type, whose cast need not see it.
    const ALWAYS_FITS: bool = false;

    fn encode<'a>(&'a self, walk: &mut Walk<'a>) -> Option<Raw>;

    /// The same of one value.
    fn fits(&self) -> bool {
        Self::ALWAYS_FITS
    }

    /// Enough of the value for a cast: the lengths of its vectors, with `?` for what is sure to fit.
    fn outline<'a>(&'a self, walk: &mut Walk<'a>) -> Option<Raw> {
        if Self::ALWAYS_FITS { Some(Raw::omitted()) } else { self.encode(walk) }
    }
}

pub(super) fn encode<S, H, T: Encode<S, H> + ?Sized>(value: &T) -> Result<Raw, Error> {
    Walk::default().run(|walk| value.encode(walk))
}

#[inline]
pub fn to_value<S, H, T: Encode<S, H> + ?Sized>(value: &T) -> Value {
    let _call = (!T::IS_SCALAR).then(Call::open);
    Value::new(encode(value))
}

#[diagnostic::do_not_recommend]
impl<T: IntoValue + ?Sized> Encode<Any> for T {
    const ALWAYS_FITS: bool = true;

    fn encode<'a>(&'a self, walk: &mut Walk<'a>) -> Option<Raw> {
        let value = self.to_value();
        value.1.reenter();
        value.0.map_or_else(|failure| walk.fail(failure), Some)
    }
}

impl<T: ?Sized> Encode<Unseen> for T {
    const ALWAYS_FITS: bool = true;

    fn encode<'a>(&'a self, _: &mut Walk<'a>) -> Option<Raw> {
        Some(Raw::omitted())
    }
}

impl<T: ?Sized + 'static> Encode<Opaque> for T {
    fn encode<'a>(&'a self, walk: &mut Walk<'a>) -> Option<Raw> {
        walk.handle::<Plain<T>>(self).map(Handle::finish)
    }
}

#[diagnostic::do_not_recommend]
impl<S: Concrete> Encode<S> for Value {
    fn encode<'a>(&'a self, walk: &mut Walk<'a>) -> Option<Raw> {
        Encode::<Any>::encode(self, walk)
    }
}

macro_rules! scalars {
    ($($marker:ty: $($ty:ty),+ => |$value:pat_param| $raw:expr;)*) => {$($(
        #[diagnostic::do_not_recommend]
        impl Encode<$marker> for $ty {
            const IS_SCALAR: bool = true;
            const ALWAYS_FITS: bool = true;

            #[inline]
            fn encode<'a>(&'a self, _: &mut Walk<'a>) -> Option<Raw> {
                let $value = self;
                Some($raw)
            }
        }
    )+)*};
}

scalars! {
    (): () => |()| Raw::unit();
    Bool: bool => |&value| Raw::bool(value);
    Float: f32, f64 => |&value| Raw::float(Into::into(value));
    Str: str, String => |value| Raw::str(value);
    Str: char => |value| Raw::str(value.encode_utf8(&mut [0; 4]));
}

macro_rules! integers {
    ($marker:ty = $range:ty: $($ty:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Encode<$marker> for $ty {
            const IS_SCALAR: bool = true;
            const ALWAYS_FITS: bool =
                <$ty>::MIN as i128 >= <$range>::MIN as i128 && <$ty>::MAX as u128 <= <$range>::MAX as u128;

            #[inline]
            fn encode<'a>(&'a self, walk: &mut Walk<'a>) -> Option<Raw> {
                whole(*self, walk)
            }

            #[inline]
            fn fits(&self) -> bool {
                <$range>::try_from(*self).is_ok()
            }
        }
    )*};
}

integers!(Nat = u64: u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize);
integers!(Int = i64: u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize);

/// The cast on entry checks the range of `Nat` or `Int`; this is for numbers that are neither.
fn whole<T: TryInto<u64> + TryInto<i64> + Copy + Display>(value: T, walk: &mut Walk<'_>) -> Option<Raw> {
    nat_or_int(value).or_else(|| walk.fail(Error::new(machine::Error::new(ErrorKind::Cast, fits_neither(&value)))))
}

pub(super) fn nat_or_int<T: TryInto<u64> + TryInto<i64> + Copy>(value: T) -> Option<Raw> {
    value.try_into().map(Raw::nat).ok().or_else(|| value.try_into().map(Raw::int).ok())
}

pub(super) fn fits_neither(number: &dyn Display) -> String {
    format!("{number} fits neither `Nat` nor `Int`")
}

/// Converts each item of a sequence, for `build`.
macro_rules! each {
    ($items:expr, $walk:ident, $convert:ident, $build:path) => {{
        let mut is_whole = true;
        let sequence = $build($items.iter().enumerate().map(|(index, item)| {
            $walk.part(Step::Index(index), |walk| item.$convert(walk)).unwrap_or_else(|| {
                is_whole = false;
                Raw::unit()
            })
        }));
        is_whole.then_some(sequence)
    }};
}

macro_rules! sequences {
    ($marker:ident, $build:path, $outline:expr; $($({$($more:tt)*})? $ty:ty),*) => {
        $(#[diagnostic::do_not_recommend]
        impl<S, H, T: Encode<S, H>, $($($more)*)?> Encode<$marker<S>, Items<H>> for $ty {
            fn encode<'a>(&'a self, walk: &mut Walk<'a>) -> Option<Raw> {
                each!(self, walk, encode, $build)
            }

            fn outline<'a>(&'a self, walk: &mut Walk<'a>) -> Option<Raw> {
                if T::ALWAYS_FITS || self.iter().all(T::fits) {
                    return Some($outline(self.len()));
                }
                each!(self, walk, outline, $build)
            }
        })*

        #[diagnostic::do_not_recommend]
        impl<S, H, D: Deref<Target: Encode<$marker<S>, H>>> Encode<$marker<S>, Behind<H>> for D {
            fn encode<'a>(&'a self, walk: &mut Walk<'a>) -> Option<Raw> {
                D::Target::encode(self, walk)
            }

            fn outline<'a>(&'a self, walk: &mut Walk<'a>) -> Option<Raw> {
                D::Target::outline(self, walk)
            }
        }
    };
}

sequences!(VecOf, Raw::packed, Raw::of_length; [T], VecDeque<T>, {const N: usize} [T; N]);
sequences!(ListOf, Raw::list, |_| Raw::omitted(); [T], VecDeque<T>, {const N: usize} [T; N]);

#[diagnostic::do_not_recommend]
impl<S, H, T: Encode<S, H>> Encode<OptionOf<S>, H> for Option<T> {
    fn encode<'a>(&'a self, walk: &mut Walk<'a>) -> Option<Raw> {
        Some(match self {
            Some(value) => Raw::data(Constructor::SOME, [walk.encode(Step::Field("0"), value)?]),
            None => Raw::data(Constructor::NONE, []),
        })
    }
}

#[diagnostic::do_not_recommend]
impl<S, R, H, G, T: Encode<S, H>, E: Encode<R, G>> Encode<ResultOf<S, R>, (H, G)> for Result<T, E> {
    fn encode<'a>(&'a self, walk: &mut Walk<'a>) -> Option<Raw> {
        Some(match self {
            Ok(value) => Raw::data(Constructor::OK, [walk.encode(Step::Field("0"), value)?]),
            Err(error) => Raw::data(Constructor::ERR, [walk.encode(Step::Field("0"), error)?]),
        })
    }
}

macro_rules! tuples {
    ($($marker:ty: $($number:tt $part:ident $part_marker:ident $route:ident),*;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($part_marker, $route, $part: Encode<$part_marker, $route>),*> Encode<$marker, ($($route),*)>
            for ($($part),*)
        {
            fn encode<'a>(&'a self, walk: &mut Walk<'a>) -> Option<Raw> {
                let parts = [$(walk.encode(Step::Field(stringify!($number)), &self.$number)),*];
                parts.into_iter().rev().reduce(|rest, first| Some(Raw::data(Constructor::PAIR, [first?, rest?])))?
            }
        }
    )*};
}

for_tuples!(tuples);

macro_rules! pointers {
    ($($pointer:ty $(where T: $bound:path)?),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<S: Single, H, T: Encode<S, H> + ?Sized $(+ $bound)?> Encode<S, H> for $pointer {
            const ALWAYS_FITS: bool = T::ALWAYS_FITS;

            fn encode<'a>(&'a self, walk: &mut Walk<'a>) -> Option<Raw> {
                T::encode(self, walk)
            }
        }
    )*};
}

pointers!(&T, &mut T, Box<T>, Rc<T>, Arc<T>, Cow<'_, T> where T: ToOwned);
