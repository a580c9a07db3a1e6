//! From the machine's values to Rust's.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::mem;
use std::ops::Deref;
use std::panic::Location;
use std::rc::Rc;
use std::sync::Arc;

use grind_core::machine::parts::{unwrap_arc_slice, unwrap_rc_slice};
use grind_core::machine::{self, Constructor, ErrorKind, View};

use super::copies::has_copy;
use super::{
    Any, Behind, Bin, Bool, Built, Collected, Concrete, Float, Int, Items, ListOf, Nat, OptionOf, Raw, ResultOf, Step,
    Str, VecOf, Walk,
};
use crate::{Error, FromValue, Value};

/// A Rust type that can hold values of the grind type with the marker `S`.
#[diagnostic::on_unimplemented(message = "the Rust type `{Self}` cannot hold the grind type `{S}`", label = "here")]
pub trait Decode<S, H = ()>: Sized + 'static {
    fn decode<'a>(value: &'a Raw, walk: &mut Walk<'a>) -> Option<Self>;

    /// What `decode` would give for a number or a `bool`, without the machine.
    #[inline]
    fn of_scalar(_: View<'_>) -> Option<Self> {
        None
    }

    /// Frees a value that `decode` gave. A type that can hold a declared one hands its parts to the bin.
    #[inline]
    fn discard(self, _: &mut Bin) {}
}

pub(super) fn decode<S, H, T: Decode<S, H>>(value: &Raw) -> Result<T, Error> {
    Walk::default().run(|walk| T::decode(value, walk))
}

#[inline]
#[track_caller]
pub fn from_value<S, H, T: Decode<S, H>>(value: &Value) -> Result<T, Error> {
    let caller = Location::caller();
    // Only a type that needs dropping can hold a `Value`, which has to know where it came from.
    let _call = mem::needs_drop::<T>().then(|| value.1.open_call());
    value.0.as_ref().map_err(Error::clone).and_then(decode).map_err(|error| error.asked_for_at(caller))
}

#[diagnostic::do_not_recommend]
impl<T: FromValue> Decode<Any> for T {
    fn decode<'a>(value: &'a Raw, walk: &mut Walk<'a>) -> Option<Self> {
        T::from_value(Value::new(Ok(value.clone()))).map_or_else(|failure| walk.fail(failure), Some)
    }
}

#[diagnostic::do_not_recommend]
impl<S: Concrete> Decode<S> for Value {
    fn decode<'a>(value: &'a Raw, _: &mut Walk<'a>) -> Option<Self> {
        Some(Self::new(Ok(value.clone())))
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

            #[inline]
            fn of_scalar(scalar: View<'_>) -> Option<Self> {
                let $view = scalar else { return None };
                $fitted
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

fn items<'a, S, H, T: Decode<S, H>>(value: &'a Raw, walk: &mut Walk<'a>) -> Option<Vec<T>> {
    let items = value.items();
    let (mut converted, mut is_whole) = (Vec::with_capacity(items.size_hint().0), true);
    for (index, item) in items.enumerate() {
        let item = item.map_or_else(|rest| walk.refuse(rest, "Vec"), Some);
        match item.and_then(|item| walk.decode(Step::Index(index), item)) {
            Some(item) => converted.push(Built::keep(item)),
            None => {
                is_whole = false;
                if walk.has_failed() {
                    break;
                }
            }
        }
    }
    let converted = Built::new::<VecOf<S>, Collected<H>>(converted);
    is_whole.then(|| converted.keep())
}

fn discard_items<S, H, T: Decode<S, H>>(items: impl IntoIterator<Item = T>, bin: &mut Bin) {
    items.into_iter().for_each(|item| bin.discard::<S, H, T>(item));
}

/// The items of one of the standard library's sequences, unless something else refers to them. Any other sequence
/// comes back as it is.
fn unwrap<T: 'static, D: 'static>(sequence: D) -> Result<Option<Vec<T>>, D> {
    fn take<X: 'static>(place: &mut dyn std::any::Any) -> Option<X> {
        place.downcast_mut::<Option<X>>()?.take()
    }
    let place = &mut Some(sequence);
    let items = (take::<Vec<T>>(place).or_else(|| take::<Box<[T]>>(place).map(Vec::from)))
        .or_else(|| take::<Rc<[T]>>(place).and_then(unwrap_rc_slice))
        .or_else(|| take::<Arc<[T]>>(place).and_then(unwrap_arc_slice));
    place.take().map_or(Ok(items), Err)
}

macro_rules! sequences {
    ($($marker:ident),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<S, H, T: Decode<S, H>, D> Decode<$marker<S>, Collected<H>> for D
        where
            D: Deref<Target = [T]> + FromIterator<T> + 'static,
        {
            fn decode<'a>(value: &'a Raw, walk: &mut Walk<'a>) -> Option<Self> {
                items::<S, H, T>(value, walk).map(Self::from_iter)
            }

            fn discard(self, bin: &mut Bin) {
                match unwrap::<T, D>(self) {
                    Ok(items) => discard_items::<S, H, T>(items.into_iter().flatten(), bin),
                    // Its items cannot be moved out, and a leak is better than to release the caller's resource.
                    Err(sequence) if mem::needs_drop::<T>() && has_copy() => mem::forget(sequence),
                    Err(_) => {}
                }
            }
        }

        #[diagnostic::do_not_recommend]
        impl<S, H, T: Decode<S, H>> Decode<$marker<S>, Items<H>> for VecDeque<T> {
            fn decode<'a>(value: &'a Raw, walk: &mut Walk<'a>) -> Option<Self> {
                items::<S, H, T>(value, walk).map(Into::into)
            }

            fn discard(self, bin: &mut Bin) {
                discard_items::<S, H, T>(self, bin);
            }
        }

        #[diagnostic::do_not_recommend]
        impl<S, H, T: Decode<S, H>, const N: usize> Decode<$marker<S>, Items<H>> for [T; N] {
            fn decode<'a>(value: &'a Raw, walk: &mut Walk<'a>) -> Option<Self> {
                match Self::try_from(items::<S, H, T>(value, walk)?) {
                    Ok(array) => Some(array),
                    Err(items) => {
                        let items = Built::new::<VecOf<S>, Collected<H>>(items);
                        misfit(format!("an array needs {N} elements, found {}", items.len()), walk)
                    }
                }
            }

            fn discard(self, bin: &mut Bin) {
                discard_items::<S, H, T>(self, bin);
            }
        }
    )*};
}

sequences!(VecOf, ListOf);

#[diagnostic::do_not_recommend]
impl<S, H, T: Decode<S, H>> Decode<OptionOf<S>, H> for Option<T> {
    fn decode<'a>(value: &'a Raw, walk: &mut Walk<'a>) -> Option<Self> {
        match value.view() {
            View::Data(Constructor::NONE, _) => Some(None),
            View::Data(Constructor::SOME, [inner]) => {
                walk.decode(Step::Field("0"), inner).map(|inner| Some(Built::keep(inner)))
            }
            _ => walk.refuse(value, "Option"),
        }
    }

    fn discard(self, bin: &mut Bin) {
        discard_items::<S, H, T>(self, bin);
    }
}

#[diagnostic::do_not_recommend]
impl<S, R, H, G, T: Decode<S, H>, E: Decode<R, G>> Decode<ResultOf<S, R>, (H, G)> for Result<T, E> {
    fn decode<'a>(value: &'a Raw, walk: &mut Walk<'a>) -> Option<Self> {
        match value.view() {
            View::Data(Constructor::OK, [inner]) => walk.decode(Step::Field("0"), inner).map(Built::keep).map(Ok),
            View::Data(Constructor::ERR, [inner]) => walk.decode(Step::Field("0"), inner).map(Built::keep).map(Err),
            _ => walk.refuse(value, "Result"),
        }
    }

    fn discard(self, bin: &mut Bin) {
        match self {
            Ok(value) => discard_items::<S, H, T>([value], bin),
            Err(error) => discard_items::<R, G, E>([error], bin),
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
    ($($marker:ty: $($number:tt $part:ident $part_marker:ident $route:ident),*;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($part_marker, $route, $part: Decode<$part_marker, $route>),*> Decode<$marker, ($($route),*)>
            for ($($part),*) {
            fn decode<'a>(value: &'a Raw, walk: &mut Walk<'a>) -> Option<Self> {
                let parts = components::<{ [$($number),*].len() }>(value, walk)?;
                let parts = ($(walk.decode(Step::Field(stringify!($number)), parts[$number])),*);
                let parts = ($(parts.$number?),*);
                Some(($(Built::keep(parts.$number)),*))
            }

            fn discard(self, bin: &mut Bin) {
                $(bin.discard::<$part_marker, $route, _>(self.$number);)*
            }
        }
    )*};
}

for_tuples!(tuples);

macro_rules! pointers {
    ($($pointer:ident = $unwrap:expr),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<S: Concrete, H, T: Decode<S, H>> Decode<S, Behind<H>> for $pointer<T> {
            fn decode<'a>(value: &'a Raw, walk: &mut Walk<'a>) -> Option<Self> {
                T::decode(value, walk).map(Self::new)
            }

            fn discard(self, bin: &mut Bin) {
                discard_items::<S, H, T>($unwrap(self), bin);
            }
        }
    )*};
}

pointers!(Box = |boxed: Self| Some(*boxed), Rc = Rc::into_inner, Arc = Arc::into_inner);
