//! Elements that one variable owns.
//!
//! Here and in `vector`, a slow path takes its value and gives it back. Nothing then has the address of a variable, so
//! the optimizer can keep its fields in registers.

use std::mem::{self, ManuallyDrop};
use std::ops::Deref;

use super::budget::{charge, refund};

/// Its capacity counts towards the memory limit.
pub struct Buffer<T>(pub(super) ManuallyDrop<Vec<T>>);

/// An element of a borrowed vector.
#[inline(always)]
pub fn at<T>(items: &[T], index: u64) -> Option<&T> {
    items.get(usize::try_from(index).ok()?)
}

#[inline(always)]
pub fn part<T>(items: &[T], from: u64, to: u64) -> Option<&[T]> {
    items.get(usize::try_from(from).ok()?..usize::try_from(to).ok()?)
}

impl<T> Buffer<T> {
    /// As on the machine, an element takes a word at least.
    const ELEMENT: usize = if size_of::<T>() > 8 { size_of::<T>() } else { 8 };

    /// `make` gives a `Vec` of just that capacity.
    #[inline]
    fn made(capacity: u64, make: impl FnOnce(usize) -> Vec<T>) -> Option<Self> {
        let capacity = usize::try_from(capacity).ok().filter(|_| size_of::<T>() > 0)?;
        charge(capacity.checked_mul(Self::ELEMENT)?)?;
        let items = make(capacity);
        debug_assert_eq!(items.capacity(), capacity);
        Some(Self(ManuallyDrop::new(items)))
    }

    #[inline]
    #[must_use]
    pub fn new(capacity: u64) -> Option<Self> {
        Self::made(capacity, Vec::with_capacity)
    }

    /// What Rust has given, element by element.
    #[inline]
    pub fn convert<R>(items: &[R], convert: impl Fn(&R) -> Option<T>) -> Option<Self> {
        let mut buffer = Self::new(items.len() as u64)?;
        for item in items {
            buffer.push(convert(item)?)?;
        }
        Some(buffer)
    }

    #[inline(always)]
    fn take(&mut self) -> Self {
        Self(mem::take(&mut self.0))
    }

    fn reserve(&mut self, more: usize) -> Option<()> {
        if self.0.capacity() - self.0.len() < more {
            let (length, old) = (self.0.len(), self.0.capacity());
            let capacity = length.checked_add(more)?.max(2 * old).max(4);
            charge((capacity - old).checked_mul(Self::ELEMENT)?)?;
            self.0.reserve_exact(capacity - length);
        }
        Some(())
    }

    #[inline(always)]
    pub fn push(&mut self, item: T) -> Option<()> {
        if self.0.len() == self.0.capacity() {
            *self = self.take().pushed(item)?;
        } else {
            self.0.push(item);
        }
        Some(())
    }

    #[inline(never)]
    fn pushed(mut self, item: T) -> Option<Self> {
        self.reserve(1)?;
        self.0.push(item);
        Some(self)
    }

    /// The elements, which no longer count.
    #[inline]
    pub(super) fn release(items: Vec<T>) -> Vec<T> {
        refund(items.capacity() * Self::ELEMENT);
        items
    }
}

impl<T: Clone> Buffer<T> {
    #[inline]
    pub fn copy(items: &[T]) -> Option<Self> {
        Self::made(items.len() as u64, |_| items.to_vec())
    }

    #[inline]
    pub fn replicate(count: u64, item: T) -> Option<Self> {
        Self::made(count, |count| vec![item; count])
    }

    #[inline]
    pub fn reversed(items: &[T]) -> Option<Self> {
        let mut buffer = Self::copy(items)?;
        buffer.0.reverse();
        Some(buffer)
    }

    #[inline(always)]
    pub fn extend(&mut self, items: &[T]) -> Option<()> {
        *self = self.take().extended(items)?;
        Some(())
    }

    #[inline(never)]
    fn extended(mut self, items: &[T]) -> Option<Self> {
        self.reserve(items.len())?;
        self.0.extend_from_slice(items);
        Some(self)
    }
}

impl<T> Drop for Buffer<T> {
    #[inline(always)]
    fn drop(&mut self) {
        #[inline(never)]
        fn free<T>(items: Vec<T>) {
            Buffer::release(items);
        }

        if self.0.capacity() > 0 {
            free(mem::take(&mut *self.0));
        }
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.0
    }
}
