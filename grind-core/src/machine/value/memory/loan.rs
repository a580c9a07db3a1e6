//! References to Rust values, whose lifetimes are checked as the program runs.
//!
//! A machine's value has no lifetime, and may be kept for any time. So a reference in one is a [`Loan`]: a pointer with
//! its type, and a share in the `Source` that knows whether it is still good. Safety rests on one invariant: while a
//! source is open, all that was lent from it is alive and borrowed, and it is not closed while it has a reader.

use std::any::{Any, TypeId};
use std::cell::Cell;
use std::marker::PhantomData;
use std::ops::Deref;
use std::ptr::{self, NonNull};
use std::rc::Rc;
use std::{mem, process};

/// `dyn for<'a> At<'a, Of = Token<'a>>` names a type at every lifetime, and is itself `'static`.
pub trait At<'a> {
    type Of: ?Sized;
}

/// A type apart from its lifetime, which a loan forgets. A reader has to work for any, so it cannot store anything
/// of a shorter one in the value, or keep a part for a longer one.
pub trait Family: for<'a> At<'a> + 'static {}

impl<F: ?Sized + for<'a> At<'a> + 'static> Family for F {}

/// The family of a type without a lifetime.
pub type Plain<T> = dyn for<'a> At<'a, Of = T>;

/// A call that lends its arguments, or a value that grind owns.
struct Source {
    is_open: Cell<bool>,
    readers: Cell<usize>,
    /// From a `Box`, which is dropped or taken once.
    owned: Option<NonNull<dyn Any>>,
}

/// Lends what is borrowed for `'a`, which can neither shrink nor grow.
#[derive(Clone)]
pub struct Lender<'a>(Rc<Source>, PhantomData<Cell<&'a ()>>);

#[derive(Clone)]
pub struct Loan {
    source: Rc<Source>,
    /// A [`Pointer`].
    pointer: Rc<dyn Any>,
}

struct Pointer<F: ?Sized + Family>(*const <F as At<'static>>::Of);

/// Why a loan does not give its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The call that lent it has returned.
    Ended,
    /// Rust has taken it back.
    Taken,
    /// It has another type.
    OtherType,
    /// It is a caller's, a part of another value, or being read.
    Borrowed,
}

/// Keeps a source open.
struct Reader(Rc<Source>);

/// A reference to a lent value. To keep it past the end of [`lending`] aborts the process.
pub struct Reading<T: ?Sized>(*const T, #[expect(dead_code, reason = "it is kept for its `Drop`")] Reader);

/// Runs `job`, whose loans end with it.
pub fn lending<'a, R>(job: impl FnOnce(&Lender<'a>) -> R) -> R {
    struct Closing<'a>(Lender<'a>);

    impl Drop for Closing<'_> {
        fn drop(&mut self) {
            self.0.0.is_open.set(false);
            if self.0.0.readers.get() > 0 {
                process::abort();
            }
        }
    }

    job(&Closing(Lender(Source::new(None), PhantomData)).0)
}

/// Has `job` lend a value or its parts. The value is dropped with the last of those loans, unless one takes it.
pub fn owning<T: 'static, R>(value: T, job: impl for<'a> FnOnce(&'a T, &Lender<'a>) -> R) -> R {
    let value = NonNull::from(Box::leak(Box::new(value)));
    let reader = Reader::new(&Source::new(Some(value)));
    // SAFETY: the reader keeps the value in place. `job` works for any `'a`, so what it lends lives as long as that.
    job(unsafe { value.as_ref() }, &Lender(reader.0.clone(), PhantomData))
}

impl<'a> Lender<'a> {
    pub fn lend<'b, F: ?Sized + Family>(&self, value: &'a <F as At<'b>>::Of) -> Loan {
        // SAFETY: the two pointer types differ in a lifetime alone.
        let pointer = Pointer::<F>(unsafe { mem::transmute_copy(&ptr::from_ref(value)) });
        Loan { source: self.0.clone(), pointer: Rc::new(pointer) }
    }

    pub fn has_lent(&self, loan: &Loan) -> bool {
        Rc::ptr_eq(&self.0, &loan.source)
    }
}

impl Loan {
    fn open<F: ?Sized + Family>(&self) -> Result<(*const <F as At<'static>>::Of, Reader), Refusal> {
        self.source.require_open()?;
        let pointer = self.pointer.downcast_ref::<Pointer<F>>().ok_or(Refusal::OtherType)?;
        Ok((pointer.0, Reader::new(&self.source)))
    }

    pub fn is<F: ?Sized + Family>(&self) -> bool {
        (*self.pointer).type_id() == TypeId::of::<Pointer<F>>()
    }

    pub fn read<T: ?Sized + 'static>(&self) -> Result<Reading<T>, Refusal> {
        self.open::<Plain<T>>().map(|(pointer, reader)| Reading(pointer, reader))
    }

    pub fn with<F: ?Sized + Family, R>(&self, job: impl for<'a> FnOnce(&<F as At<'a>>::Of) -> R) -> Result<R, Refusal> {
        let (pointer, _reader) = self.open::<F>()?;
        // SAFETY: the reader keeps the source open, and `job` cannot tell `'static` from the value's own lifetime.
        Ok(job(unsafe { &*pointer }))
    }

    /// The value, if grind owns it and nothing reads it.
    fn sole<F: ?Sized + Family, T: 'static>(&self) -> Result<NonNull<dyn Any>, Refusal> {
        let (pointer, _reader) = self.open::<F>()?;
        // SAFETY: the reader keeps the value in place.
        let is_whole =
            |owned: &NonNull<dyn Any>| ptr::addr_eq(owned.as_ptr(), pointer) && unsafe { owned.as_ref() }.is::<T>();
        self.source.owned.filter(is_whole).filter(|_| self.source.readers.get() == 1).ok_or(Refusal::Borrowed)
    }

    pub fn can_take<F: ?Sized + Family, T: 'static>(&self) -> Result<(), Refusal> {
        self.sole::<F, T>().map(drop)
    }

    /// Moves out a value that grind owns, which ends every loan of it and its parts.
    pub fn take<F: ?Sized + Family, T: 'static>(&self) -> Result<T, Refusal> {
        let owned = self.sole::<F, T>()?;
        self.source.is_open.set(false);
        // SAFETY: it is a boxed `T` that nothing else reads, and a source that is closed never touches it again.
        Ok(*unsafe { Box::from_raw(owned.cast::<T>().as_ptr()) })
    }
}

impl Source {
    fn new(owned: Option<NonNull<dyn Any>>) -> Rc<Self> {
        Rc::new(Self { is_open: Cell::new(true), readers: Cell::new(0), owned })
    }

    fn require_open(&self) -> Result<(), Refusal> {
        match self.owned {
            _ if self.is_open.get() => Ok(()),
            Some(_) => Err(Refusal::Taken),
            None => Err(Refusal::Ended),
        }
    }
}

impl Drop for Source {
    fn drop(&mut self) {
        if let Some(owned) = self.owned.filter(|_| self.is_open.get()) {
            // SAFETY: it has not been taken, and no loan or reader is left.
            drop(unsafe { Box::from_raw(owned.as_ptr()) });
        }
    }
}

impl Reader {
    /// The count cannot overflow before that of the `Rc`, which aborts.
    fn new(source: &Rc<Source>) -> Self {
        let source = source.clone();
        source.readers.set(source.readers.get() + 1);
        Self(source)
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        self.0.readers.set(self.0.readers.get() - 1);
    }
}

impl<T: ?Sized> Deref for Reading<T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: the reader keeps the source open.
        unsafe { &*self.0 }
    }
}
