//! Conversion at the type `?`, where the Rust type alone says what a value is.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use crate::__private::{Any, Bool, Float, Int, OptionOf, ResultOf, Str, VecOf, from_value, to_value};
use crate::{Error, Value};

/// A Rust value that can be passed for `?` or for a type parameter.
///
/// Numbers, `bool`, strings, `()`, options, tuples, sequences, pointers to these, and the types of `pub data` and
/// `pub struct` all are. A sequence becomes a `Vec`, and `(a, b, c)` becomes `(a, (b, c))`. Implement it for a type
/// of your own in terms of those:
///
/// ```
/// use grind::{FromValue, IntoValue, Value};
///
/// struct Span { start: u32, end: u32 }
///
/// impl IntoValue for Span {
///     fn to_value(&self) -> Value {
///         (self.start, self.end).into_value()
///     }
/// }
///
/// impl FromValue for Span {
///     fn from_value(value: Value) -> Result<Self, grind::Error> {
///         FromValue::from_value(value).map(|(start, end)| Self { start, end })
///     }
/// }
///
/// let value = Span { start: 1, end: 4 }.into_value();
/// assert_eq!(value.to_string(), "(1, 4)");
/// assert_eq!(Span::from_value(value)?.end, 4);
/// # Ok::<(), grind::Error>(())
/// ```
#[diagnostic::on_unimplemented(message = "`{Self}` cannot be passed to grind at type `?`")]
pub trait IntoValue {
    /// Copies this into a grind value. If it has no counterpart, as `u128::MAX` has none, using the value is an error.
    fn to_value(&self) -> Value;

    /// [`to_value`](Self::to_value), for a value that is not needed afterwards.
    fn into_value(self) -> Value
    where
        Self: Sized,
    {
        self.to_value()
    }
}

/// A Rust value that can be read from a grind one. The owned types that are [`IntoValue`] all are.
pub trait FromValue: Sized + 'static {
    /// Copies a grind value into a Rust one.
    ///
    /// # Errors
    ///
    /// [`Cast`](crate::ErrorKind::Cast) if the value has another type or a number in it does not fit, and
    /// [`Unknown`](crate::ErrorKind::Unknown) if a part of it that Rust needs is `?`.
    #[track_caller]
    fn from_value(value: Value) -> Result<Self, Error>;
}

impl IntoValue for Value {
    fn to_value(&self) -> Value {
        self.clone()
    }
}

impl FromValue for Value {
    fn from_value(value: Value) -> Result<Self, Error> {
        Ok(value)
    }
}

/// Converts each Rust type as the grind type that the marker stands for.
macro_rules! convert_as {
    ($($marker:ty: $([$($part:ident),*] $({$($more:tt)*})? $ty:ty),+;)*) => {$($(
        impl<$($part: IntoValue,)* $($($more)*)?> IntoValue for $ty {
            fn to_value(&self) -> Value {
                to_value::<$marker, _, _>(self)
            }
        }

        impl<$($part: FromValue,)* $($($more)*)?> FromValue for $ty {
            fn from_value(value: Value) -> Result<Self, Error> {
                from_value::<$marker, _, _>(&value)
            }
        }
    )+)*};
}

convert_as! {
    Bool: [] bool;
    Int: [] u8, [] u16, [] u32, [] u64, [] u128, [] usize, [] i8, [] i16, [] i32, [] i64, [] i128, [] isize;
    Float: [] f32, [] f64;
    Str: [] String, [] char;
    VecOf<Any>: [T] Vec<T>, [T] VecDeque<T>, [T] {const N: usize} [T; N];
    OptionOf<Any>: [T] Option<T>;
    ResultOf<Any, Any>: [T, E] Result<T, E>;
    (): [] ();
    (Any, Any): [A, B] (A, B);
    (Any, (Any, Any)): [A, B, C] (A, B, C);
    (Any, (Any, (Any, Any))): [A, B, C, D] (A, B, C, D);
    (Any, (Any, (Any, (Any, Any)))): [A, B, C, D, E] (A, B, C, D, E);
}

impl IntoValue for str {
    fn to_value(&self) -> Value {
        to_value::<Str, _, _>(self)
    }
}

impl<T: IntoValue> IntoValue for [T] {
    fn to_value(&self) -> Value {
        to_value::<VecOf<Any>, _, _>(self)
    }
}

macro_rules! convert_through {
    ($($pointer:ty $(where T: $bound:path)?),*; $($owner:ident),*) => {
        $(impl<T: IntoValue + ?Sized $(+ $bound)?> IntoValue for $pointer {
            fn to_value(&self) -> Value {
                T::to_value(self)
            }
        })*

        $(impl<T: FromValue> FromValue for $owner<T> {
            fn from_value(value: Value) -> Result<Self, Error> {
                T::from_value(value).map(Self::new)
            }
        })*
    };
}

convert_through!(&T, &mut T, Box<T>, Rc<T>, Arc<T>, Cow<'_, T> where T: ToOwned; Box, Rc, Arc);
