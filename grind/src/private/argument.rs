//! The arguments of an extern, as the types that its Rust function takes.
//!
//! Generated code does not know those types, so it has rustc find them, by the order in which methods are resolved:
//!
//! 1. [`callee`] gives each [`Slot`] the type of a parameter, in which a generic is still open.
//! 2. [`Slot::suggest`] settles what is open as the type table has it.
//! 3. [`Choice`] picks the adapter for the settled type. If there is none it keeps the table's, and the call is left to
//!    coerce that or to report it.

use std::borrow::Borrow;
use std::marker::PhantomData;

use grind_core::machine::Error as Failure;
use grind_core::machine::loan::Reading;

use super::direct::{same_type, scalar};
use super::view::refused;
use super::{Any, Built, Decode, Plain, Raw, decode, loans, receive};

/// A parameter of the type `P`.
pub struct Slot<P>(PhantomData<P>);

#[must_use]
pub fn slot<P>() -> Slot<P> {
    Slot(PhantomData)
}

pub struct Callee<F, Slots>(PhantomData<(F, Slots)>);

pub fn callee<F, Slots>(_: &F, _: Slots) -> Callee<F, Slots> {
    Callee(PhantomData)
}

pub trait Takes<Slots> {}

macro_rules! arities {
    () => {};
    ($first:ident $($rest:ident)*) => {
        impl<F: Fn($first, $($rest),*) -> R, R, $first, $($rest),*> Takes<(&Slot<$first>, $(&Slot<$rest>),*)> for F {}
        arities!($($rest)*);
    };
}

arities!(P0 P1 P2 P3 P4 P5 P6 P7 P8 P9 P10 P11 P12 P13 P14 P15);

impl<F: Takes<Slots>, Slots> Callee<F, Slots> {
    pub fn read(self) {}
}

pub trait Unreadable: Sized {
    fn read(self) {}
}

impl<F, Slots> Unreadable for Callee<F, Slots> {}

pub struct Suggestion<P, T>(PhantomData<(P, T)>);

impl<P> Slot<P> {
    #[must_use]
    pub fn suggest<T>(&self) -> Suggestion<P, T> {
        Suggestion(PhantomData)
    }

    /// For a parameter of the grind type with the marker `S`.
    #[must_use]
    pub fn at<S, H>(&self) -> Choice<S, H, P> {
        Choice(PhantomData)
    }
}

impl<T> Suggestion<T, T> {
    pub fn settle(self) {}
}

pub trait Settled: Sized {
    fn settle(self) {}
}

impl<P, T> Settled for Suggestion<P, T> {}

pub struct Choice<S, H, P>(PhantomData<(S, H, P)>);

impl<S, H, T: Lent<S, H> + ?Sized> Choice<S, H, &T> {
    pub fn adapter<A>(self, _: A) -> Lend<S, H, T> {
        Lend::new()
    }
}

pub trait ByValue<S, H, P: Decode<S, H>>: Sized {
    fn adapter<A>(self, _: A) -> Own<S, H, P> {
        Own::new()
    }
}

impl<S, H, P: Decode<S, H>> ByValue<S, H, P> for Choice<S, H, P> {}

/// At `?`, a reference to any other type is for an opaque value.
pub trait OnlyLent<T: ?Sized>: Sized {
    fn adapter<A>(self, _: A) -> LendOpaque<T> {
        LendOpaque(PhantomData)
    }
}

impl<T: ?Sized> OnlyLent<T> for Choice<Any, (), &T> {}

pub trait Usual {
    fn adapter<A>(&self, usual: A) -> A {
        usual
    }
}

impl<S, P> Usual for Choice<S, (), P> {}

/// What an extern can borrow from a copy.
pub trait Lent<S, H>: 'static {
    type Copy: Decode<S, H> + Borrow<Self>;
}

impl<S, H, T: Decode<S, H>> Lent<S, H> for T {
    type Copy = T;
}

impl<S, H, T: 'static> Lent<S, H> for [T]
where
    Vec<T>: Decode<S, H>,
{
    type Copy = Vec<T>;
}

impl<S, H> Lent<S, H> for str
where
    String: Decode<S, H>,
{
    type Copy = String;
}

/// The adapter for a parameter of the type `&T`.
pub struct Lend<S, H, T: ?Sized>(PhantomData<(S, H, T)>);

/// The same, where there can be no copy.
pub struct LendOpaque<T: ?Sized>(PhantomData<T>);

/// The adapter for a parameter of the type `T`.
pub struct Own<S, H, T>(PhantomData<(S, H, T)>);

pub enum Borrowed<T: ?Sized, C> {
    Original(Reading<T>),
    Copy(Built<C>),
}

pub struct Moved<T>(T);

const NEVER_RUN: &str = "a sample is only for rustc to see";

#[allow(clippy::new_without_default)]
impl<S, H, T: Lent<S, H> + ?Sized> Lend<S, H, T> {
    #[must_use]
    pub fn new() -> Self {
        Self(PhantomData)
    }

    pub fn fetch(&self, name: &str, value: &Raw) -> Result<Borrowed<T, T::Copy>, Failure> {
        if let Some(original) = loans::find::<Plain<T>>(value).and_then(|loan| loan.read().ok()) {
            return Ok(Borrowed::Original(original));
        }
        let copy = decode::decode(value).map_err(|error| error.within(name).into_failure())?;
        Ok(Borrowed::Copy(Built::new::<S, H>(copy)))
    }

    /// The caller's argument, if it is what the function takes. The test is of types, and costs nothing at run time.
    pub fn direct<'a, A: ?Sized + 'static>(&self, argument: &'a A) -> Option<&'a T> {
        same_type(argument)
    }

    pub fn can_take<A: 'static>(&self, argument: &A) -> bool {
        self.direct(argument).is_some()
    }

    pub fn take<'a, A: 'static>(&self, argument: &'a mut Option<A>) -> Option<&'a T> {
        self.direct(argument.as_ref()?)
    }

    #[must_use]
    pub fn sample(&self) -> &'static T {
        unreachable!("{NEVER_RUN}")
    }
}

impl<T: ?Sized + 'static> LendOpaque<T> {
    pub fn fetch(&self, name: &str, value: &Raw) -> Result<Original<T>, Failure> {
        let loan = loans::find::<Plain<T>>(value).ok_or_else(|| loans::not_lent::<T>(name, value))?;
        loan.read().map(Original).map_err(|why| refused::<T>(why).with_note(format!("at `{name}`")))
    }

    pub fn direct<'a, A: ?Sized + 'static>(&self, argument: &'a A) -> Option<&'a T> {
        same_type(argument)
    }

    pub fn can_take<A: 'static>(&self, argument: &A) -> bool {
        self.direct(argument).is_some()
    }

    pub fn take<'a, A: 'static>(&self, argument: &'a mut Option<A>) -> Option<&'a T> {
        self.direct(argument.as_ref()?)
    }

    #[must_use]
    pub fn sample(&self) -> &'static T {
        unreachable!("{NEVER_RUN}")
    }
}

#[allow(clippy::new_without_default)]
impl<S, H, T: Decode<S, H>> Own<S, H, T> {
    #[must_use]
    pub fn new() -> Self {
        Self(PhantomData)
    }

    pub fn fetch(&self, name: &str, value: &Raw) -> Result<Moved<T>, Failure> {
        receive(name, value).map(Moved)
    }

    /// The caller's argument, if it is a scalar that fits what the function takes.
    pub fn direct<A: ?Sized + 'static>(&self, argument: &A) -> Option<T> {
        T::of_scalar(scalar(argument)?)
    }

    /// Whether [`Self::take`] would give anything for an argument that the caller has handed over.
    pub fn can_take<A: 'static>(&self, argument: &A) -> bool {
        same_type::<A, T>(argument).is_some() || self.direct(argument).is_some()
    }

    pub fn take<A: 'static>(&self, argument: &mut Option<A>) -> Option<T> {
        match (argument as &mut dyn std::any::Any).downcast_mut::<Option<T>>() {
            Some(same) => same.take(),
            None => self.direct(argument.as_ref()?),
        }
    }

    #[must_use]
    pub fn sample(&self) -> T {
        unreachable!("{NEVER_RUN}")
    }
}

pub struct Original<T: ?Sized>(Reading<T>);

impl<T: ?Sized> Original<T> {
    #[must_use]
    pub fn pass(&self) -> &T {
        &self.0
    }
}

impl<T: ?Sized, C: Borrow<T>> Borrowed<T, C> {
    pub fn pass(&self) -> &T {
        match self {
            Self::Original(original) => original,
            Self::Copy(copy) => C::borrow(copy),
        }
    }
}

impl<T> Moved<T> {
    pub fn pass(self) -> T {
        self.0
    }
}
