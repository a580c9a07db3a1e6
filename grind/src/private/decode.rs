//! From the machine's values to Rust's.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::panic::Location;
use std::rc::Rc;
use std::sync::Arc;

use grind_core::machine::{self, Constructor, ErrorKind, View};

use super::{Any, Bool, Concrete, Float, Int, ListOf, Nat, OptionOf, Raw, Step, Str, VecOf, Walk};
use crate::{Error, FromValue, Value};

/// A Rust type that can hold values of the grind type with the marker `S`.
#[diagnostic::on_unimplemented(message = "the Rust type `{Self}` cannot hold the grind type `{S}`", label = "here")]
pub trait Decode<S>: Sized + 'static {
    fn decode<'a>(value: &'a Raw, walk: &mut Walk<'a>) -> Option<Self>;
}

pub(super) fn decode<S, T: Decode<S>>(value: &Raw) -> Result<T, Error> {
    Walk::run(|walk| T::decode(value, walk))
}

#[track_caller]
pub fn from_value<S, T: Decode<S>>(value: &Value) -> Result<T, Error> {
    let caller = Location::caller();
    value.0.as_ref().map_err(Error::clone).and_then(decode).map_err(|error| error.asked_for_at(caller))
}

#[diagnostic::do_not_recommend]
impl<T: FromValue> Decode<Any> for T {
    fn decode<'a>(value: &'a Raw, walk: &mut Walk<'a>) -> Option<Self> {
        T::from_value(Value(Ok(value.clone()))).map_or_else(|failure| walk.fail(failure), Some)
    }
}

#[diagnostic::do_not_recommend]
impl<S: Concrete> Decode<S> for Value {
    fn decode<'a>(value: &'a Raw, _: &mut Walk<'a>) -> Option<Self> {
        Some(Self(Ok(value.clone())))
    }
}

/// Each rule gives `None` for a value that does not fit.
macro_rules! scalars {
    ($($marker:ty: $($ty:ty),+ => |$view:pat_param| $fitted:expr;)*) => {$($(
        #[diagnostic::do_not_recommend]
        impl Decode<$marker> for $ty {
            #[inline]
            fn decode<'a>(value: &'a Raw, walk: &mut Walk<'a>) -> Option<Self> {
                let $view = value.view() else { return walk.refuse(value, stringify!($ty)) };
                $fitted.or_else(|| misfit(format!("`{value}` does not fit in `{}`", stringify!($ty)), walk))
            }
        }
    )+)*};
}

scalars! {
    (): () => |View::Data(Constructor::UNIT, _)| Some(());
    Bool: bool => |View::Bool(value)| Some(value);
    Nat: u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize => |View::Whole(n)| whole(n);
    Int: u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize => |View::Whole(n)| whole(n);
    Float: f64 => |View::Float(x)| Some(x);
    Float: f32 => |View::Float(x)| Some(x as f32).filter(|rounded| rounded.is_finite() == x.is_finite());
    Str: String => |View::Str(text)| Some(text.to_owned());
    Str: Box<str>, Rc<str>, Arc<str>, Cow<'static, str> => |View::Str(text)| Some(text.to_owned().into());
    Str: char => |View::Str(text)| text.parse().ok();
}

fn whole<T: TryFrom<i128>>(number: i128) -> Option<T> {
    number.try_into().ok()
}

#[cold]
fn misfit<T>(message: String, walk: &mut Walk<'_>) -> Option<T> {
    walk.fail(Error::new(machine::Error::new(ErrorKind::Cast, message)))
}

fn items<'a, S, T: Decode<S>>(value: &'a Raw, walk: &mut Walk<'a>) -> Option<Vec<T>> {
    let items = value.items();
    let (mut converted, mut is_whole) = (Vec::with_capacity(items.size_hint().0), true);
    for (index, item) in items.enumerate() {
        let item = item.map_or_else(|rest| walk.refuse(rest, "Vec"), Some)?;
        match walk.decode(Step::Index(index), item) {
            Some(item) => converted.push(item),
            None if walk.has_failed() => return None,
            None => is_whole = false,
        }
    }
    is_whole.then_some(converted)
}

macro_rules! sequences {
    ($marker:ident: $($ty:ty),*) => {
        $(#[diagnostic::do_not_recommend]
        impl<S, T: Decode<S>> Decode<$marker<S>> for $ty {
            fn decode<'a>(value: &'a Raw, walk: &mut Walk<'a>) -> Option<Self> {
                items::<S, T>(value, walk).map(Into::into)
            }
        })*

        #[diagnostic::do_not_recommend]
        impl<S, T: Decode<S>, const N: usize> Decode<$marker<S>> for [T; N] {
            fn decode<'a>(value: &'a Raw, walk: &mut Walk<'a>) -> Option<Self> {
                match Self::try_from(items::<S, T>(value, walk)?) {
                    Ok(array) => Some(array),
                    Err(items) => misfit(format!("an array needs {N} elements, found {}", items.len()), walk),
                }
            }
        }
    };
}

sequences!(VecOf: Vec<T>, VecDeque<T>, Box<[T]>, Rc<[T]>, Arc<[T]>);
sequences!(ListOf: Vec<T>, VecDeque<T>, Box<[T]>, Rc<[T]>, Arc<[T]>);

#[diagnostic::do_not_recommend]
impl<S, T: Decode<S>> Decode<OptionOf<S>> for Option<T> {
    fn decode<'a>(value: &'a Raw, walk: &mut Walk<'a>) -> Option<Self> {
        match value.view() {
            View::Data(Constructor::NONE, _) => Some(None),
            View::Data(Constructor::SOME, [inner]) => walk.decode(Step::Field("0"), inner).map(Some),
            _ => walk.refuse(value, "Option"),
        }
    }
}

/// The components of `N - 1` nested pairs.
fn components<'a, const N: usize>(mut value: &'a Raw, walk: &mut Walk<'a>) -> Option<[&'a Raw; N]> {
    let mut components = [value; N];
    for position in 1..N {
        let View::Data(Constructor::PAIR, [first, rest]) = value.view() else { return walk.refuse(value, "(_, _)") };
        (components[position - 1], components[position], value) = (first, rest, rest);
    }
    Some(components)
}

macro_rules! tuples {
    ($($count:tt $marker:ty: $($number:tt $part:ident $part_marker:ident),*;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($part_marker, $part: Decode<$part_marker>),*> Decode<$marker> for ($($part),*) {
            fn decode<'a>(value: &'a Raw, walk: &mut Walk<'a>) -> Option<Self> {
                let parts = components::<$count>(value, walk)?;
                let parts = ($(walk.decode(Step::Field(stringify!($number)), parts[$number])),*);
                Some(($(parts.$number?),*))
            }
        }
    )*};
}

tuples! {
    2 (S0, S1): 0 T0 S0, 1 T1 S1;
    3 (S0, (S1, S2)): 0 T0 S0, 1 T1 S1, 2 T2 S2;
    4 (S0, (S1, (S2, S3))): 0 T0 S0, 1 T1 S1, 2 T2 S2, 3 T3 S3;
    5 (S0, (S1, (S2, (S3, S4)))): 0 T0 S0, 1 T1 S1, 2 T2 S2, 3 T3 S3, 4 T4 S4;
}

macro_rules! pointers {
    ($($pointer:ident),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<S: Concrete, T: Decode<S>> Decode<S> for $pointer<T> {
            fn decode<'a>(value: &'a Raw, walk: &mut Walk<'a>) -> Option<Self> {
                T::decode(value, walk).map(Self::new)
            }
        }
    )*};
}

pointers!(Box, Rc, Arc);
