//! Values of type `?`, as Rust holds them.

use std::fmt;

use grind_core::machine;

use crate::__private::Provenance;
use crate::{Error, IntoValue};

/// Any grind value: what Rust sees of the type `?` and of functions.
///
/// [`IntoValue`] makes one and [`FromValue`](crate::FromValue) reads one. It is cheap to clone, stays on its thread,
/// and displays as grind writes it. Any block that declares its data types the same way can use it.
///
/// Equality is grind's `===`: NaN equals itself, and a function equals only its clones.
///
/// ```
/// use grind::FromValue;
///
/// grind::grind! {
///     pub fn adder(n: Nat) -> Nat -> Nat { |m| m + n }
/// }
///
/// let sum = adder(2)?.call(3)?;
/// assert_eq!(sum.to_string(), "5");
/// assert_eq!(u8::from_value(sum)?, 5);
/// # Ok::<(), grind::Error>(())
/// ```
#[derive(Clone)]
pub struct Value(
    /// A Rust value with no counterpart, such as `u128::MAX`, is an error where it is used, like the paper's ℧.
    pub(crate) Result<machine::Value, Error>,
    pub(crate) Provenance,
);

impl Value {
    #[inline]
    pub(crate) fn new(value: Result<machine::Value, Error>) -> Self {
        Self(value, Provenance::current())
    }

    /// Applies a function to one argument. Functions are curried: `f(a, b)` is `f.call(a)?.call(b)?`.
    ///
    /// # Errors
    ///
    /// If this is no function, if the argument does not have the type that it takes, or if the call fails.
    #[track_caller]
    pub fn call(&self, argument: impl IntoValue) -> Result<Self, Error> {
        let function = self.0.as_ref().map_err(Error::clone)?;
        let _call = self.1.open_call();
        let argument = argument.into_value();
        argument.1.reenter();
        match function.call(&[argument.0?]) {
            Ok(result) => Ok(Self::new(Ok(result))),
            Err(failure) => Err(Error::new(failure)),
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Ok(value) => value.fmt(f),
            Err(_) => f.write_str("℧"),
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
