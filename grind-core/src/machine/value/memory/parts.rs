//! Taking a Rust value apart without running its `Drop`, which safe Rust does not allow.
//!
//! grind builds copies of the caller's values for externs to borrow. Such a copy has to give its memory back, but is
//! not a second owner of whatever the original's destructor releases.

use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::ops::Range;
use std::ptr;
use std::rc::Rc;
use std::sync::Arc;

/// Moves fields out of the value that is borrowed for `'v`, which can neither shrink nor grow.
pub struct Parts<'v> {
    bytes: Range<usize>,
    borrow: PhantomData<fn(&'v ()) -> &'v ()>,
}

/// Has `visit` take the fields of a value, and forgets the rest of it.
pub fn take_apart<T, R>(value: T, visit: impl for<'v> FnOnce(&'v mut T, Parts<'v>) -> R) -> R {
    let mut value = ManuallyDrop::new(value);
    let start = ptr::from_ref::<T>(&value).addr();
    visit(&mut value, Parts { bytes: start..start + size_of::<T>(), borrow: PhantomData })
}

impl<'v> Parts<'v> {
    /// # Panics
    ///
    /// If `field` does not lie within the value.
    pub fn take<F>(&self, field: &'v mut F) -> F {
        let start = ptr::from_ref(field).addr();
        assert!(self.bytes.start <= start && start + size_of::<F>() <= self.bytes.end, "a field lies within its value");
        // SAFETY: the field is borrowed exclusively until `visit` returns, after which the value is never used.
        unsafe { ptr::read(field) }
    }
}

macro_rules! slices {
    ($($name:ident: $pointer:ident),*) => {$(
        /// The items of a slice, if nothing else refers to it.
        pub fn $name<T>(mut slice: $pointer<[T]>) -> Option<Vec<T>> {
            $pointer::get_mut(&mut slice)?;
            // SAFETY: `ManuallyDrop<T>` has the layout of `T`. This is the only pointer to the slice, and each item
            // is taken once before that is freed.
            unsafe {
                let mut slice = $pointer::from_raw($pointer::into_raw(slice) as *const [ManuallyDrop<T>]);
                Some($pointer::get_mut(&mut slice)?.iter_mut().map(|item| ManuallyDrop::take(item)).collect())
            }
        }
    )*};
}

slices!(unwrap_rc_slice: Rc, unwrap_arc_slice: Arc);
