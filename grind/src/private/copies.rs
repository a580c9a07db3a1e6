//! Copies of Rust values whose types implement `Drop`.
//!
//! A value that comes back from the machine is built anew from its fields. If the original was the caller's, to drop
//! that copy would release the caller's resource. So a copy that grind is left with is taken apart field by field,
//! and no Rust function is made the owner of one.

use std::cell::Cell;
use std::marker::PhantomData;
use std::mem;
use std::ops::Deref;

use grind_core::machine::Lease;
use grind_core::machine::parts::{Parts, take_apart};

use super::Decode;
use super::walk::MAX_DEPTH;

/// A value that grind built, and takes apart unless it is kept.
pub struct Built<T> {
    value: Option<T>,
    discard: fn(&mut Bin, T),
}

const PRESENT: &str = "a value is there until it is kept or discarded";

impl<T> Built<T> {
    #[inline]
    pub(super) fn new<S, H>(value: T) -> Self
    where
        T: Decode<S, H>,
    {
        Self { value: Some(value), discard: Bin::discard::<S, H, T> }
    }

    #[inline]
    pub fn keep(mut self) -> T {
        self.value.take().expect(PRESENT)
    }
}

impl<T> Deref for Built<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.value.as_ref().expect(PRESENT)
    }
}

impl<T> Drop for Built<T> {
    #[inline]
    fn drop(&mut self) {
        if let Some(value) = self.value.take() {
            Bin::run(self.discard, value);
        }
    }
}

type Job = Box<dyn FnOnce(&mut Bin)>;

/// Takes apart values of any depth on a stack of fixed size.
#[derive(Default)]
pub struct Bin {
    depth: usize,
    put_off: Vec<Job>,
}

impl Bin {
    fn run<T>(discard: fn(&mut Self, T), value: T) {
        let mut bin = Self::default();
        discard(&mut bin, value);
        while let Some(job) = bin.put_off.pop() {
            job(&mut bin);
        }
    }

    /// Frees a value without running the `Drop` of any declared type in it.
    #[inline]
    pub fn discard<S, H, T: Decode<S, H>>(&mut self, value: T) {
        if mem::needs_drop::<T>() {
            T::discard(value, self);
        }
    }

    /// The same for a value of a declared type, now or later. `visit` discards each of its fields.
    pub fn descend<T: 'static>(&mut self, value: T, visit: for<'v> fn(&'v mut T, Parts<'v>, &mut Self)) {
        if self.depth == MAX_DEPTH {
            return self.put_off.push(Box::new(move |bin| bin.descend(value, visit)));
        }
        self.depth += 1;
        take_apart(value, |value, parts| visit(value, parts, self));
        self.depth -= 1;
    }
}

/// `Of::<T>::HAS_DROP` says whether `T` itself implements `Drop`. Name resolution prefers the constant below, and falls
/// back on that of [`NoDrop`].
pub struct Of<T>(PhantomData<T>);

#[allow(drop_bounds)]
impl<T: Drop> Of<T> {
    pub const HAS_DROP: bool = true;
}

pub trait NoDrop {
    const HAS_DROP: bool = false;
}

impl<T> NoDrop for Of<T> {}

thread_local! {
    /// Whether the running call has been given a value that implements `Drop`. Outside of calls it means nothing.
    static HAS_COPY: Cell<Option<bool>> = const { Cell::new(None) };
}

/// Notes that a value that implements `Drop` has been copied into the machine.
pub fn note_copy() {
    HAS_COPY.set(HAS_COPY.get().map(|_| true));
}

/// Whether a value that comes out of the machine may be such a copy.
#[inline]
pub(super) fn has_copy() -> bool {
    HAS_COPY.get() == Some(true)
}

/// A call from Rust, from before its arguments are converted until its result is.
#[must_use]
pub struct Call {
    outer: Option<bool>,
    _lease: Lease,
}

impl Call {
    #[inline]
    pub fn open() -> Self {
        Self { outer: HAS_COPY.replace(Some(has_copy())), _lease: Lease::default() }
    }
}

impl Drop for Call {
    #[inline]
    fn drop(&mut self) {
        HAS_COPY.set(self.outer);
    }
}

/// What a machine's value needs with it to outlive the call that it came from.
#[derive(Clone)]
pub(crate) struct Provenance {
    has_copy: bool,
    _lease: Lease,
}

impl Provenance {
    #[inline]
    pub(crate) fn current() -> Self {
        Self { has_copy: has_copy(), _lease: Lease::default() }
    }

    /// Opens a call that is given the value.
    #[inline]
    pub(crate) fn open_call(&self) -> Call {
        let call = Call::open();
        self.reenter();
        call
    }

    /// Notes that the value goes back into the machine.
    #[inline]
    pub(crate) fn reenter(&self) {
        if self.has_copy {
            note_copy();
        }
    }
}
