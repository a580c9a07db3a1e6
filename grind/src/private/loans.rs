//! The caller's own borrows, for the externs that are given its arguments unchanged.
//!
//! An argument is converted like any other, and remembered beside a loan of the original. An extern whose argument is
//! that very value of the machine gets the original.

use std::any::type_name;
use std::cell::{Cell, OnceCell};
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::rc::Rc;

use grind_core::machine::loan::{Family, Loan};
use grind_core::machine::{Error as Failure, Image, View};

use super::view::{refusal, refused};
use super::{Any, At, Lender, Opaque, Plain, Raw, Runner, VecOf};
use crate::{FromValue, IntoValue};

/// What one call lends.
pub struct Loans<'a> {
    lender: Lender<'a>,
    /// Each with the position of its argument.
    loans: Vec<(usize, Loan)>,
    /// The result has a `?` or a function in it, where a loan might hide.
    may_escape: bool,
}

struct Frame {
    loans: Vec<(usize, Loan)>,
    arguments: OnceCell<Vec<Raw>>,
}

thread_local! {
    /// That of the innermost call that lends. It has no destructor, so that other thread-locals can use it in theirs.
    static FRAME: ManuallyDrop<Cell<Option<Rc<Frame>>>> = const { ManuallyDrop::new(Cell::new(None)) };
}

struct Restore(Option<Rc<Frame>>);

impl Drop for Restore {
    fn drop(&mut self) {
        drop(FRAME.with(|frame| frame.replace(self.0.take())));
    }
}

impl<'a> Loans<'a> {
    #[must_use]
    pub fn new(lender: &Lender<'a>, may_escape: bool) -> Self {
        Self { lender: lender.clone(), loans: Vec::new(), may_escape }
    }

    pub fn add<'b, F: ?Sized + Family>(&mut self, position: usize, argument: &'a <F as At<'b>>::Of) {
        self.loans.push((position, self.lender.lend::<F>(argument)));
    }

    pub(super) fn call(
        self,
        runner: Runner,
        image: &Image,
        function: usize,
        arguments: &[Raw],
    ) -> Result<Raw, Failure> {
        let frame = Rc::new(Frame { loans: self.loans, arguments: OnceCell::new() });
        let _outer = Restore(FRAME.with(|current| current.replace(Some(frame.clone()))));
        let result = (runner.call)(image, function, arguments, Some(&|cast| drop(frame.arguments.set(cast.to_vec()))))?;
        if self.may_escape && result.holds_loan(|loan| self.lender.has_lent(loan)) {
            let error = refusal("the result holds a Rust value that is only lent to grind, and would outlive its call");
            return Err(error.with_note("a view is never cloned; an extern can make a new one"));
        }
        Ok(result)
    }
}

/// The Rust value of this family that a machine's value stands for.
pub(super) fn find<F: ?Sized + Family>(value: &Raw) -> Option<Loan> {
    let frame = FRAME.with(|current| current.take().inspect(|frame| current.set(Some(frame.clone()))));
    let lent = frame.and_then(|frame| {
        let arguments = frame.arguments.get()?;
        frame.loans.iter().find(|(at, loan)| arguments[*at].is(value) && loan.is::<F>()).map(|(_, loan)| loan.clone())
    });
    lent.or_else(|| value.loan().cloned())
}

/// Why the argument `name` cannot be borrowed as a `T`, which grind cannot build.
pub(super) fn not_lent<T: ?Sized>(name: &str, value: &Raw) -> Failure {
    let ty = format!("`{}`", type_name::<T>());
    match value.view() {
        View::Unknown(_) | View::Error => value.mismatch(&ty).with_note(format!("at `{name}`")),
        _ => refusal(format!("grind cannot build a {ty} for the argument `{name}`"))
            .with_note("a Rust function can borrow one only if it is given the caller's argument unchanged"),
    }
}

/// Runs `job` on the Rust value that the argument `name` stands for.
pub fn with_loan<F: ?Sized + Family>(
    name: &str,
    value: &Raw,
    job: impl for<'a> FnOnce(&<F as At<'a>>::Of) -> Result<Raw, Failure>,
) -> Result<Raw, Failure> {
    let loan = find::<F>(value).ok_or_else(|| not_lent::<<F as At<'static>>::Of>(name, value))?;
    loan.with::<F, _>(job).map_err(|why| refused::<<F as At<'static>>::Of>(why).with_note(format!("at `{name}`")))?
}

/// A type that is written in a `#[rust(..)]`, or what that refers to. Method resolution picks what is done with it.
pub struct Referent<T: ?Sized>(PhantomData<T>);

impl<T: ?Sized> Referent<T> {
    pub const NEW: Self = Self(PhantomData);

    pub fn of(_: &T) -> Self {
        Self::NEW
    }
}

impl<T: Deref<Target: 'static>> Referent<T> {
    /// Also lends the slice of a `Vec`, and the like.
    pub fn add_target<'a>(self, loans: &mut Loans<'a>, position: usize, argument: &'a T) {
        loans.add::<Plain<T::Target>>(position, argument);
    }
}

pub trait NoTarget<T: ?Sized>: Sized {
    fn add_target(self, _: &mut Loans<'_>, _: usize, _: &T) {}
}

impl<T: ?Sized> NoTarget<T> for Referent<T> {}

/// The marker of an argument at `?`: [`Any`] if it can be, else that of a `Vec`, else [`Opaque`].
impl<T: IntoValue + ?Sized> Referent<T> {
    pub fn entering(self) -> PhantomData<Any> {
        PhantomData
    }
}

/// The marker of a result at `?`.
impl<T: FromValue> Referent<T> {
    pub fn leaving(self) -> PhantomData<Any> {
        PhantomData
    }
}

pub trait AsSequence: Sized {
    fn entering(self) -> PhantomData<VecOf<Any>> {
        PhantomData
    }

    fn leaving(self) -> PhantomData<VecOf<Any>> {
        PhantomData
    }
}

impl<T: IntoValue, D: Deref<Target = [T]>> AsSequence for Referent<D> {}

pub trait AsOpaque {
    fn entering(&self) -> PhantomData<Opaque> {
        PhantomData
    }

    fn leaving(&self) -> PhantomData<Opaque> {
        PhantomData
    }
}

impl<T: ?Sized> AsOpaque for Referent<T> {}
