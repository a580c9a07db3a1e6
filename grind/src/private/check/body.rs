//! Running the body of a function that has a contract, so that every exit from it leads to the checks on return.

use std::marker::PhantomData;

use crate::Error;

/// Carries the function's result type to its body. That type cannot always be written: it may hold an `impl`.
pub struct Output<T>(PhantomData<fn() -> T>);

impl<T> Output<T> {
    pub const INFERRED: Self = Self(PhantomData);

    /// For a `return` that is never reached, from which rustc infers `T`.
    #[must_use]
    pub fn conjure(self) -> T {
        unreachable!("it stands under `if false`")
    }

    #[inline(always)]
    pub fn run(self, body: impl FnOnce() -> T) -> T {
        body()
    }
}

impl<T> Clone for Output<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Output<T> {}

#[cold]
#[track_caller]
pub fn violated(error: Error) -> ! {
    panic!("{error}")
}
