//! Views: Rust values that grind refers to, and of which it converts some parts.

use std::any::type_name;

use grind_core::machine::loan::{Family, Loan, Refusal};
use grind_core::machine::{self, Deferred, ErrorKind};

use super::{At, Decode, Encode, Give, Opaque, Plain, Raw, Step, Walk, closure};
use crate::Error;

/// A view's Rust value on its way into the machine.
pub struct Handle {
    loan: Loan,
    deferred: Vec<Deferred>,
}

/// Converts a field of a view: all of it, or just its outline.
type Convert<F> = for<'a> fn(&<F as At<'a>>::Of, bool) -> Result<Raw, Error>;

impl Handle {
    #[must_use]
    pub fn finish(self) -> Raw {
        Raw::handle(self.loan, self.deferred)
    }
}

impl<'a> Walk<'a> {
    pub fn handle<'b, F: ?Sized + Family>(&mut self, value: &'a <F as At<'b>>::Of) -> Option<Handle> {
        let Some(lender) = &self.lender else {
            let error = refusal(format!("a `{}` cannot be copied into grind", type_name::<<F as At<'b>>::Of>()));
            return self.fail(Error::new(
                error.with_note("a view enters as an argument, or as the result of a Rust function"),
            ));
        };
        Some(Handle { loan: lender.lend::<F>(value), deferred: Vec::new() })
    }

    /// The outline of the field at `position`. If the program `is_reading` it, the machine can ask for the rest.
    pub fn deferred<F: ?Sized + Family>(
        &mut self,
        handle: &mut Handle,
        (name, position, is_reading): (&'static str, usize, bool),
        convert: Convert<F>,
    ) -> Option<Raw> {
        let read = move |loan: &Loan, is_whole| {
            let converted = loan.with::<F, _>(|value| convert(value, is_whole));
            converted.unwrap_or_else(|why| Err(Error::new(refused::<<F as At<'static>>::Of>(why))))
        };
        if is_reading {
            let loan = handle.loan.clone();
            let whole = move |_: &[Raw]| read(&loan, true).map_err(|error| error.within(name).into_failure());
            handle.deferred.push(Deferred::new(position, closure(1, whole)));
        }
        self.converted(Step::Field(name), || read(&handle.loan, false))
    }

    /// A part that is converted by a walk of its own.
    pub fn converted(&mut self, step: Step, convert: impl FnOnce() -> Result<Raw, Error>) -> Option<Raw> {
        self.part(step, |walk| convert().map_or_else(|failure| walk.fail(failure), Some))
    }
}

/// Applies an accessor. The bound gives a closure the type of its parameter.
#[inline(always)]
pub fn access<'a, T: ?Sized, R>(value: &'a T, accessor: impl FnOnce(&'a T) -> R) -> R {
    accessor(value)
}

/// Converts a part of a view that holds no other.
pub fn convert<S, H, T: Encode<S, H> + ?Sized>(value: &T, is_whole: bool) -> Result<Raw, Error> {
    Walk::default().run(|walk| if is_whole { value.encode(walk) } else { value.outline(walk) })
}

/// What an accessor gave for a field that holds views. Method resolution prefers to lend from a reference, by the
/// marker `S`, and falls back on [`Owned`], by the marker `G`.
pub struct Read<R>(pub R);

impl<'a, T: ?Sized> Read<&'a T> {
    pub fn encode<S, H, G>(self, walk: &mut Walk<'a>, step: Step) -> Option<Raw>
    where
        T: Encode<S, H>,
    {
        walk.encode(step, self.0)
    }
}

pub trait Owned<R> {
    fn encode<S, H, G>(self, walk: &mut Walk<'_>, step: Step) -> Option<Raw>
    where
        R: Give<G, H>;
}

impl<R> Owned<R> for Read<R> {
    fn encode<S, H, G>(self, walk: &mut Walk<'_>, step: Step) -> Option<Raw>
    where
        R: Give<G, H>,
    {
        walk.converted(step, || self.0.give())
    }
}

/// Moves the Rust value out of a view that grind owns.
pub fn take_view<'a, F: ?Sized + Family, T: 'static>(value: &'a Raw, name: &str, walk: &mut Walk<'a>) -> Option<T> {
    let Some(loan) = value.loan() else { return walk.refuse(value, name) };
    let refuse = |walk: &mut Walk<'a>, why| walk.fail(Error::new(refused::<T>(why)));
    match loan.can_take::<F, T>() {
        // It can be taken only once, and what holds it may be converted twice. It is gone by the second time.
        Ok(()) | Err(Refusal::Taken) => {
            walk.put_off(move |walk| loan.take::<F, T>().map_or_else(|why| refuse(walk, why), Some))
        }
        Err(why) => refuse(walk, why),
    }
}

/// Why Rust cannot have a `T`.
pub(super) fn refused<T: ?Sized>(why: Refusal) -> machine::Error {
    let ty = type_name::<T>();
    match why {
        Refusal::Ended => refusal(format!("a lent `{ty}` has outlived its call")),
        Refusal::Taken => refusal(format!("this `{ty}` has been moved to Rust already"))
            .with_note("a view is never cloned, so it can be returned only once"),
        Refusal::OtherType => refusal(format!("expected a `{ty}`, found a Rust value of another type")),
        Refusal::Borrowed => refusal(format!("this `{ty}` is only lent to grind, and would outlive its call"))
            .with_note("only what grind owns can be moved to Rust, such as the result of an extern"),
    }
}

pub(super) fn refusal(message: impl Into<String>) -> machine::Error {
    machine::Error::new(ErrorKind::Cast, message.into())
}

#[diagnostic::do_not_recommend]
impl<T: 'static> Decode<Opaque> for T {
    fn decode<'a>(value: &'a Raw, walk: &mut Walk<'a>) -> Option<Self> {
        take_view::<Plain<T>, T>(value, type_name::<T>(), walk)
    }
}
