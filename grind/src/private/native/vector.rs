//! A vector is a window on a buffer that it may share. With one owner it is updated in place, at either end.

use std::mem;
use std::ops::Deref;
use std::rc::Rc;

use super::budget::{charge, owe, refund};

/// Elements that one variable owns. Its capacity counts towards the memory limit.
pub struct Buffer<T>(Vec<T>);

pub struct Vector<T> {
    /// An empty vector needs none.
    buffer: Option<Rc<Buffer<T>>>,
    start: usize,
    length: usize,
}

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

    #[inline]
    #[must_use]
    pub fn new(capacity: u64) -> Option<Self> {
        const { assert!(size_of::<T>() > 0) };
        let capacity = usize::try_from(capacity).ok()?;
        charge(capacity.checked_mul(Self::ELEMENT)?)?;
        Some(Self(Vec::with_capacity(capacity)))
    }

    /// What Rust has given, element by element.
    #[inline]
    pub fn convert<R>(items: &[R], convert: impl Fn(&R) -> Option<T>) -> Option<Self> {
        let mut buffer = Self::new(items.len() as u64)?;
        for item in items {
            buffer.0.push(convert(item)?);
        }
        Some(buffer)
    }

    #[inline]
    fn reserve(&mut self, more: usize) -> Option<()> {
        if self.0.capacity() - self.0.len() < more { self.grow(more) } else { Some(()) }
    }

    #[inline(never)]
    fn grow(&mut self, more: usize) -> Option<()> {
        let capacity = self.0.len().checked_add(more)?.max(2 * self.0.capacity()).max(4);
        charge((capacity - self.0.capacity()).checked_mul(Self::ELEMENT)?)?;
        self.0.reserve_exact(capacity - self.0.len());
        Some(())
    }

    #[inline(always)]
    pub fn push(&mut self, item: T) -> Option<()> {
        if self.0.len() == self.0.capacity() {
            self.grow(1)?;
        }
        self.0.push(item);
        Some(())
    }

    #[inline]
    #[must_use]
    pub fn finish(self) -> Vector<T> {
        Vector { start: 0, length: self.0.len(), buffer: (!self.0.is_empty()).then(|| Rc::new(self)) }
    }
}

impl<T: Clone> Buffer<T> {
    #[inline]
    pub fn copy(items: &[T]) -> Option<Self> {
        let mut buffer = Self::new(items.len() as u64)?;
        buffer.0.extend_from_slice(items);
        Some(buffer)
    }

    #[inline]
    pub fn replicate(count: u64, item: T) -> Option<Self> {
        let count = usize::try_from(count).ok()?;
        charge(count.checked_mul(Self::ELEMENT)?)?;
        Some(Self(vec![item; count]))
    }

    #[inline]
    pub fn reversed(items: &[T]) -> Option<Self> {
        let mut buffer = Self::copy(items)?;
        buffer.0.reverse();
        Some(buffer)
    }

    #[inline]
    pub fn extend(&mut self, items: &[T]) -> Option<()> {
        self.reserve(items.len())?;
        self.0.extend_from_slice(items);
        Some(())
    }
}

impl<T> Drop for Buffer<T> {
    #[inline]
    fn drop(&mut self) {
        refund(self.0.capacity() * Self::ELEMENT);
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> Vector<T> {
    pub const EMPTY: Self = Self { buffer: None, start: 0, length: 0 };

    #[inline]
    pub fn of<const N: usize>(items: [T; N]) -> Option<Self> {
        let mut buffer = Buffer::new(N as u64)?;
        buffer.0.extend(items);
        Some(buffer.finish())
    }

    #[inline(always)]
    #[must_use]
    pub fn count(&self) -> u64 {
        self.length as u64
    }

    /// Where an element is in the buffer.
    #[inline(always)]
    fn slot(&self, index: u64) -> Option<usize> {
        (index < self.count()).then(|| self.start + index as usize)
    }

    #[inline(always)]
    #[must_use]
    pub fn at(&self, index: u64) -> Option<&T> {
        self.buffer.as_ref()?.0.get(self.slot(index)?)
    }

    #[inline(always)]
    #[must_use]
    pub fn part(mut self, from: u64, to: u64) -> Option<Self> {
        (from <= to && to <= self.count()).then(|| {
            (self.start, self.length) = (self.start + from as usize, (to - from) as usize);
            self
        })
    }

    #[inline(always)]
    fn is_owned(&self) -> bool {
        self.buffer.as_ref().is_some_and(|buffer| Rc::strong_count(buffer) == 1)
    }

    #[inline(always)]
    fn owned(&mut self) -> Option<&mut Buffer<T>> {
        Rc::get_mut(self.buffer.as_mut()?)
    }
}

impl<T: Clone> Vector<T> {
    /// A copy with room for so many elements before and after it. A slot before it has to hold something.
    #[inline(never)]
    fn with_room(self, before: Option<(usize, &T)>, after: usize) -> Option<Self> {
        let start = before.map_or(0, |(room, _)| room);
        let mut buffer = Buffer::new(start.checked_add(self.length)?.checked_add(after)? as u64)?;
        if let Some((room, filler)) = before {
            buffer.0.resize(room, filler.clone());
        }
        buffer.0.extend_from_slice(&self);
        Some(Self { buffer: Some(Rc::new(buffer)), start, length: self.length })
    }

    /// The slow paths go by value, so that a vector's fields can stay in registers.
    #[inline(always)]
    fn replace(&mut self, change: impl FnOnce(Self) -> Option<Self>) -> Option<()> {
        *self = change(mem::replace(self, Self::EMPTY))?;
        Some(())
    }

    #[inline(always)]
    fn own(&mut self) -> Option<()> {
        if self.is_owned() { Some(()) } else { self.replace(|shared| shared.with_room(None, 0)) }
    }

    #[inline(always)]
    pub fn at_mut(&mut self, index: u64) -> Option<&mut T> {
        self.own()?;
        let slot = self.slot(index)?;
        self.owned()?.0.get_mut(slot)
    }

    #[inline(always)]
    pub fn swap(&mut self, first: u64, second: u64) -> Option<()> {
        self.own()?;
        let (first, second) = (self.slot(first)?, self.slot(second)?);
        let items = &mut self.owned()?.0;
        (first < items.len() && second < items.len()).then(|| items.swap(first, second))
    }

    /// The buffer, which this vector owns and which ends where it does.
    #[inline(always)]
    fn open_end(&mut self, more: usize) -> Option<&mut Buffer<T>> {
        // A queue leaves its old elements behind it.
        if !self.is_owned() || self.start > 2 * self.length + 32 {
            self.replace(|old| old.with_room(None, more))?;
        }
        let end = self.start + self.length;
        self.length += more;
        let buffer = self.owned()?;
        buffer.0.truncate(end);
        Some(buffer)
    }

    #[inline(always)]
    pub fn push(&mut self, item: T) -> Option<()> {
        self.open_end(1)?.push(item)
    }

    /// So many slots before the first element, which become part of the vector.
    #[inline(always)]
    fn open_start(&mut self, more: usize, filler: &T) -> Option<&mut [T]> {
        if !self.is_owned() {
            owe(self.count())?;
            self.replace(|shared| shared.with_room(Some((more, filler)), 0))?;
        } else if self.start < more {
            self.replace(|full| {
                let room = more + full.length / 2 + 2;
                full.with_room(Some((room, filler)), 0)
            })?;
        }
        (self.start, self.length) = (self.start - more, self.length + more);
        let start = self.start;
        self.owned()?.0.get_mut(start..start + more)
    }

    #[inline(always)]
    pub fn cons(&mut self, item: T) -> Option<()> {
        let slot = self.open_start(1, &item)?.first_mut()?;
        *slot = item;
        Some(())
    }

    /// It copies the shorter of the two, if the other has one owner.
    pub fn append(&mut self, mut rest: Self) -> Option<()> {
        if rest.length == 0 {
            return Some(());
        }
        let is_short = self.length < rest.length / 8;
        if self.length == 0 || (rest.is_owned() && (is_short || (self.length <= rest.start.min(rest.length)))) {
            if let Some(filler) = self.first() {
                rest.open_start(self.length, filler)?.clone_from_slice(self);
            }
            *self = rest;
            return Some(());
        }
        if is_short {
            owe(rest.count())?;
        }
        self.open_end(rest.length)?.extend(&rest)
    }

    /// It copies nothing if it has one owner.
    #[must_use]
    pub fn into_vec(mut self) -> Vec<T> {
        let (start, end) = (self.start, self.start + self.length);
        let Some(buffer) = self.owned().filter(|buffer| buffer.0.capacity() <= 4 * (end - start)) else {
            return self.to_vec();
        };
        let mut items = mem::take(&mut buffer.0);
        refund(items.capacity() * Buffer::<T>::ELEMENT);
        items.truncate(end);
        items.drain(..start);
        items
    }
}

impl<T> Clone for Vector<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self { buffer: self.buffer.clone(), ..*self }
    }
}

impl<T> Deref for Vector<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        self.buffer.as_ref().map_or(&[], |buffer| &buffer.0[self.start..][..self.length])
    }
}
