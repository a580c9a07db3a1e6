//! A call from Rust into the machine: its arguments go in, and its result comes out.

use std::cell::Cell;
use std::marker::PhantomData;
use std::panic::Location;

use grind_core::machine::{self, Image, Observer};

use super::give::Loose;
use super::{Block, Decode, Encode, Give, Lender, Loans, Raw, Walk, decode, encode};
use crate::Error;

/// The way to the machine. A function that gets it only from [`Runner::supervisor`] does not make a binary link that.
#[derive(Clone, Copy)]
pub struct Runner {
    load: fn(&Block) -> Image,
    pub(super) call: Run,
}

type Run = fn(&Image, usize, &[Raw], Option<Observer<'_>>) -> Result<Raw, machine::Error>;

/// A function of a block.
pub struct Entry {
    runner: Runner,
    block: &'static Block,
    function: usize,
}

thread_local! {
    /// It is set under limits and while keeping going, which only the machine knows of.
    static SUPERVISOR: Cell<Option<&'static Runner>> = const { Cell::new(None) };
}

impl Runner {
    pub const MACHINE: Self = Self { load: Block::image, call: Image::call_observed };

    /// The machine, if every call on this thread has to go through it.
    #[inline]
    #[must_use]
    pub fn supervisor() -> Option<Self> {
        SUPERVISOR.get().copied()
    }

    pub(crate) fn supervise<T>(job: impl FnOnce() -> T) -> T {
        struct Restore(Option<&'static Runner>);

        impl Drop for Restore {
            fn drop(&mut self) {
                SUPERVISOR.set(self.0);
            }
        }

        let _outer = Restore(SUPERVISOR.replace(Some(&Self::MACHINE)));
        job()
    }

    #[inline]
    #[must_use]
    pub fn entry(self, block: &'static Block, function: usize) -> Entry {
        Entry { runner: self, block, function }
    }
}

impl Entry {
    #[inline]
    fn image(&self) -> Image {
        (self.runner.load)(self.block)
    }

    /// Converts the argument `name`.
    pub fn argument<S, H, T: Encode<S, H> + ?Sized>(&self, name: &str, value: &T) -> Result<Raw, Error> {
        self.named(name, encode::encode(value))
    }

    /// The same for one that may hold views, which are lent.
    pub fn lent<'a, S, H, T: Encode<S, H> + ?Sized>(
        &self,
        name: &str,
        _marker: PhantomData<S>,
        value: &'a T,
        lender: &Lender<'a>,
    ) -> Result<Raw, Error> {
        self.named(name, Walk::lending(lender).run(|walk| value.encode(walk)))
    }

    /// The same for one whose views grind is to own.
    pub fn given<S, H, T: Give<S, H>>(&self, name: &str, value: T) -> Result<Raw, Error> {
        self.named(name, value.give())
    }

    /// The same at `?`.
    pub fn given_loose<S: Loose, H, T: Give<S::Given, H>>(
        &self,
        name: &str,
        _marker: PhantomData<S>,
        value: T,
    ) -> Result<Raw, Error> {
        self.given(name, value)
    }

    fn named(&self, name: &str, argument: Result<Raw, Error>) -> Result<Raw, Error> {
        argument.map_err(|error| error.within(name).or_at(self.image().location(self.function)))
    }

    /// Calls the function on all its arguments, and converts its result.
    #[track_caller]
    pub fn call<S, H, T: Decode<S, H>>(&self, arguments: &[Raw]) -> Result<T, Error> {
        let image = self.image();
        self.result(&image, (self.runner.call)(&image, self.function, arguments, None))
    }

    /// The same, where externs may borrow what the caller has lent.
    #[track_caller]
    pub fn call_lending<S, H, T: Decode<S, H>>(
        &self,
        arguments: &[Raw],
        loans: Loans<'_>,
        _marker: PhantomData<S>,
    ) -> Result<T, Error> {
        let image = self.image();
        self.result(&image, loans.call(self.runner, &image, self.function, arguments))
    }

    #[track_caller]
    fn result<S, H, T: Decode<S, H>>(&self, image: &Image, result: Result<Raw, machine::Error>) -> Result<T, Error> {
        let caller = Location::caller();
        let result = result.map_err(Error::new);
        let converted = result.and_then(|result| decode::decode(&result).map_err(|error| error.within("result")));
        converted.map_err(|error| error.or_at(image.location(self.function)).asked_for_at(caller))
    }
}
