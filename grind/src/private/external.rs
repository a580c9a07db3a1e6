//! Calls from grind to Rust: closures and externs, and the grind functions that an extern is given.

use std::any::TypeId;
use std::cell::Cell;
use std::error;
use std::marker::PhantomData;
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;

use grind_core::machine::Error as Failure;

use super::{Decode, Encode, Raw, Walk, encode};
use crate::{Error, ErrorKind, Value};

/// A Rust closure as a grind function.
pub fn closure(arity: usize, function: impl Fn(&[Raw]) -> Result<Raw, Failure> + 'static) -> Raw {
    Raw::function(arity, Rc::new(function))
}

/// Converts an argument that a Rust function will own.
pub fn receive<S, H, T: Decode<S, H>>(name: &str, value: &Raw) -> Result<T, Failure> {
    Walk::giving_away().run(|walk| T::decode(value, walk)).map_err(|error| error.within(name).into_failure())
}

/// What tells an extern's Rust function from all others. `call` is never run: it applies the function to arguments
/// of the types `A`, so that rustc infers any generics, and gives its type. A function pointer has no identity.
pub fn identify<A: 'static, F: 'static>(_call: impl FnOnce(A) -> PhantomData<F>) -> Option<TypeId> {
    (size_of::<F>() == 0).then(TypeId::of::<(A, F)>)
}

pub fn type_of<F>(_: &F) -> PhantomData<F> {
    PhantomData
}

/// Converts the result of a Rust function.
pub fn give<S, H, T: Encode<S, H>>(value: &T) -> Result<Raw, Failure> {
    encode::encode(value).map_err(|error| error.within("result").into_failure())
}

/// What an extern returned. Method resolution prefers the `split` below, and falls back on [`fallback::Plain`].
pub struct Returned<T>(pub T);

impl<T, E> Returned<Result<T, E>> {
    pub fn split(self) -> Result<T, E> {
        self.0
    }
}

/// An extern's error. Method resolution prefers to keep it as the source, and falls back on keeping its text.
pub struct Failed<E>(pub E);

impl<E: Into<Box<dyn error::Error + Send + Sync>>> Failed<E> {
    pub fn failure(self) -> Failure {
        // A limit that stopped the extern's own call into grind stops this call too.
        match self.0.into().downcast::<Error>() {
            Ok(error) if error.kind() == ErrorKind::Limit => error.into_failure(),
            Ok(error) => Failure::external(error),
            Err(other) => Failure::external(other),
        }
    }
}

pub mod fallback {
    use std::convert::Infallible;
    use std::fmt::{Debug, Display};

    use super::{Failed, Failure, Returned};

    pub trait Plain<T> {
        fn split(self) -> Result<T, Infallible>;
    }

    impl<T> Plain<T> for Returned<T> {
        fn split(self) -> Result<T, Infallible> {
            Ok(self.0)
        }
    }

    pub trait ByDisplay {
        fn failure(self) -> Failure;
    }

    impl<E: Display> ByDisplay for Failed<E> {
        fn failure(self) -> Failure {
            Failure::external(self.0.to_string().into())
        }
    }

    pub trait ByDebug {
        fn failure(&self) -> Failure;
    }

    impl<E: Debug> ByDebug for Failed<E> {
        fn failure(&self) -> Failure {
            Failure::external(format!("{:?}", self.0).into())
        }
    }
}

/// Carries a callback's failure up through the extern that called it, whose `Fn(A) -> B` has no room for one.
struct Unwound(Failure);

thread_local! {
    /// Whether an extern on this thread is ready to catch an [`Unwound`].
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
}

/// Calls an extern that is given grind functions.
pub fn with_callbacks(call: impl FnOnce() -> Result<Raw, Failure>) -> Result<Raw, Failure> {
    let was_catching = IS_CATCHING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(call));
    IS_CATCHING.set(was_catching);
    outcome.unwrap_or_else(|payload| match payload.downcast::<Unwound>() {
        Ok(unwound) => Err(unwound.0),
        Err(payload) => panic::resume_unwind(payload),
    })
}

/// Calls a grind function for an extern.
///
/// # Panics
///
/// If it fails and there is no extern to unwind to: the closure was kept for later, or panics abort.
pub fn call_back<S, H, T: Decode<S, H>, const N: usize>(
    function: &Value,
    arguments: impl FnOnce() -> [Result<Raw, Failure>; N],
) -> T {
    let _call = function.1.open_call();
    let function = function.0.clone().map_err(Error::into_failure);
    let arguments: Result<Vec<_>, _> = arguments().into_iter().collect();
    match arguments.and_then(|arguments| receive("result", &function?.call(&arguments)?)) {
        Ok(result) => result,
        Err(failure) if cfg!(panic = "unwind") && IS_CATCHING.get() => panic::resume_unwind(Box::new(Unwound(failure))),
        Err(failure) => panic!("{failure}"),
    }
}
