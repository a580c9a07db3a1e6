//! The call of an exported extern without the machine: a native check, the Rust function on the caller's own
//! arguments, and a native check of its result.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::marker::PhantomData;

use grind_core::machine::{self, NativeStack, RustCalls, View};

use super::check::Site;
use crate::Error;

thread_local! {
    /// How many direct calls are running.
    static DEPTH: Cell<usize> = const { Cell::new(0) };
    static STACK: RefCell<NativeStack> = RefCell::default();
}

/// A direct call, while its Rust function runs. If that calls it again without end, the error is the machine's.
pub struct Running(Option<RustCalls>);

impl Running {
    #[inline]
    pub fn start(site: &Site) -> Result<Self, Error> {
        let depth = DEPTH.get();
        let outer = if depth == 0 { None } else { Some(Self::nest(depth, site)?) };
        DEPTH.set(depth + 1);
        Ok(Self(outer))
    }

    fn nest(depth: usize, site: &Site) -> Result<RustCalls, Error> {
        STACK.with_borrow_mut(|stack| {
            if depth == 1 {
                stack.start();
            }
            stack.open_call().ok_or_else(|| site.blame(machine::too_deep()))
        })
    }
}

impl Drop for Running {
    #[inline]
    fn drop(&mut self) {
        DEPTH.set(DEPTH.get() - 1);
        if let Some(outer) = self.0 {
            STACK.with_borrow_mut(|stack| stack.close_call(outer));
        }
    }
}

/// How the result `R` of a Rust function becomes the `T` of the exported one. Method resolution picks, in this order:
/// as it is, by `Widen`, or only on the machine.
pub struct Delivery<R, T>(PhantomData<(R, T)>);

/// The chosen way. The native check looks at a `Checked`, which is `R` if there is a way.
pub struct Way<R, Checked, T> {
    pub steps: Option<Steps<R, Checked, T>>,
}

type Steps<R, Checked, T> = (fn(R) -> Checked, fn(Checked) -> T);

impl<R, T> Delivery<R, T> {
    pub const INFERRED: Self = Self(PhantomData);

    /// For a call that is never made, from which rustc infers `R`.
    pub fn infer<E>(&self, _: Result<R, E>) {}
}

impl<T> Delivery<T, T> {
    #[inline(always)]
    #[must_use]
    pub fn way(self) -> Way<T, T, T> {
        Way { steps: Some((|result| result, |result| result)) }
    }
}

pub trait Widening<R: Widen<T>, T>: Sized {
    #[inline(always)]
    fn way(self) -> Way<R, R, T> {
        Way { steps: Some((|result| result, R::widen)) }
    }
}

impl<R: Widen<T>, T> Widening<R, T> for Delivery<R, T> {}

pub trait NoWay<R, T> {
    #[inline(always)]
    fn way(&self) -> Way<R, T, T> {
        Way { steps: None }
    }
}

impl<R, T> NoWay<R, T> for Delivery<R, T> {}

/// A conversion to the type table's type, for a value that has passed its check.
pub trait Widen<T> {
    fn widen(self) -> T;
}

macro_rules! widen {
    ($($to:ty: $($from:ty),+ => |$value:ident| $body:expr;)*) => {$($(
        impl Widen<$to> for $from {
            #[inline(always)]
            fn widen(self) -> $to {
                let $value = self;
                $body
            }
        }
    )+)*};
}

widen! {
    u64: u8, u16, u32, u64, usize, i8, i16, i32, i64, isize => |it| exactly(it);
    i64: u8, u16, u32, u64, usize, i8, i16, i32, i64, isize => |it| exactly(it);
    f64: f32, f64 => |it| it as f64;
    bool: bool => |it| it;
    String: String, &str => |it| it.to_string();
}

#[inline(always)]
fn exactly<T>(number: impl TryInto<T>) -> T {
    number.try_into().ok().expect("the check has tested the range")
}

impl<A: Widen<B>, B> Widen<Vec<B>> for Vec<A> {
    #[inline]
    fn widen(self) -> Vec<B> {
        self.into_iter().map(A::widen).collect()
    }
}

impl<A: Widen<B>, B> Widen<Option<B>> for Option<A> {
    #[inline]
    fn widen(self) -> Option<B> {
        self.map(A::widen)
    }
}

impl<A: Widen<C>, B: Widen<D>, C, D> Widen<(C, D)> for (A, B) {
    #[inline]
    fn widen(self) -> (C, D) {
        (self.0.widen(), self.1.widen())
    }
}

/// What the machine would see of a number or a `bool`.
#[inline(always)]
pub(super) fn scalar<A: ?Sized + 'static>(value: &A) -> Option<View<'static>> {
    macro_rules! first_of {
        ($($view:ident $wide:ty: $($ty:ty),+;)*) => {
            None$($(.or_else(|| Some(View::$view(<$wide>::try_from(*same_type::<A, $ty>(value)?).ok()?))))+)*
        };
    }
    first_of! {
        Whole i128: u64, i64, usize, u8, u16, u32, i8, i16, i32, isize;
        Float f64: f64, f32;
        Bool bool: bool;
    }
}

/// The reference at another name of its type. The test costs nothing in optimized code.
#[inline(always)]
pub(super) fn same_type<A: ?Sized + 'static, T: ?Sized + 'static>(value: &A) -> Option<&T> {
    let identity: fn(&A) -> &A = |value| value;
    (&identity as &dyn Any).downcast_ref::<fn(&A) -> &T>().map(|identity| identity(value))
}
