//! The fields of a recursive constructor. Data of any depth is dropped on a bounded stack.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::mem::{self, ManuallyDrop};
use std::ops::Deref;
use std::rc::Rc;

use super::budget::{charge, refund};

/// How many nodes may be dropped one inside the other. A deeper one waits until the outermost is gone.
const DEEPEST: u32 = 24;

thread_local! {
    static DEPTH: Cell<u32> = const { Cell::new(0) };
    /// It has no destructor, so it can be reached from any, and is empty between drops.
    static WAITING: ManuallyDrop<RefCell<Vec<Rc<dyn Any>>>> = const { ManuallyDrop::new(RefCell::new(Vec::new())) };
    static IS_ANY_WAITING: Cell<bool> = const { Cell::new(false) };
}

pub struct Node<T: 'static>(Rc<Bracketed<T>>);

/// Fields are dropped in this order.
struct Bracketed<T> {
    _enter: Enter,
    fields: T,
    _leave: Leave<T>,
}

struct Enter;
struct Leave<T>(PhantomData<T>);

impl<T> Leave<T> {
    const BYTES: usize = size_of::<T>() + 2 * size_of::<usize>();
}

impl<T> Node<T> {
    #[inline]
    pub fn new(fields: T) -> Option<Self> {
        charge(Leave::<T>::BYTES)?;
        Some(Self(Rc::new(Bracketed { _enter: Enter, fields, _leave: Leave(PhantomData) })))
    }

    /// It moves them out if it has one owner.
    #[inline]
    #[must_use]
    pub fn into_fields(self) -> T
    where
        T: Clone,
    {
        let cell = Rc::clone(&self.0);
        drop(self);
        Rc::try_unwrap(cell).map_or_else(|shared| shared.fields.clone(), |owned| owned.fields)
    }
}

impl<T> Clone for Node<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self(Rc::clone(&self.0))
    }
}

impl<T> Deref for Node<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0.fields
    }
}

impl<T> Drop for Node<T> {
    #[inline(always)]
    fn drop(&mut self) {
        if Rc::strong_count(&self.0) == 1 && DEPTH.get() >= DEEPEST {
            put_off(self.0.clone());
        }
    }
}

impl Drop for Enter {
    #[inline(always)]
    fn drop(&mut self) {
        DEPTH.set(DEPTH.get() + 1);
    }
}

impl<T> Drop for Leave<T> {
    #[inline(always)]
    fn drop(&mut self) {
        refund(Self::BYTES);
        let depth = DEPTH.get() - 1;
        if depth == 0 && IS_ANY_WAITING.get() {
            drop_waiting();
        }
        DEPTH.set(depth);
    }
}

#[cold]
fn put_off(node: Rc<dyn Any>) {
    IS_ANY_WAITING.set(true);
    WAITING.with(|waiting| waiting.borrow_mut().push(node));
}

#[cold]
fn drop_waiting() {
    while let Some(node) = WAITING.with(|waiting| waiting.borrow_mut().pop()) {
        drop(node);
    }
    WAITING.with(|waiting| mem::take(&mut *waiting.borrow_mut()));
    IS_ANY_WAITING.set(false);
}
