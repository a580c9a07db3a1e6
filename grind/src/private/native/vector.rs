//! A vector is a window on a buffer that it may share. With one owner it is updated in place, at either end.

use std::mem::{self, ManuallyDrop};
use std::ops::Deref;
use std::rc::Rc;

use super::Buffer;
use super::budget::owe;

pub struct Vector<T> {
    /// An empty vector needs none.
    buffer: ManuallyDrop<Option<Rc<Buffer<T>>>>,
    start: usize,
    length: usize,
}

impl<T> Buffer<T> {
    #[inline]
    #[must_use]
    pub fn finish(self) -> Vector<T> {
        if self.is_empty() { Vector::EMPTY } else { Vector::over(self, 0) }
    }
}

impl<T> Vector<T> {
    pub const EMPTY: Self = Self { buffer: ManuallyDrop::new(None), start: 0, length: 0 };

    #[inline]
    fn over(buffer: Buffer<T>, start: usize) -> Self {
        Self { start, length: buffer.len() - start, buffer: ManuallyDrop::new(Some(Rc::new(buffer))) }
    }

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
        self.buffer.as_ref()?.get(self.slot(index)?)
    }

    #[inline(always)]
    #[must_use]
    pub fn part(mut self, from: u64, to: u64) -> Option<Self> {
        if from > to || to > self.count() {
            return None;
        }
        (self.start, self.length) = (self.start + from as usize, (to - from) as usize);
        Some(self)
    }

    /// The buffer, if nothing else has it.
    #[inline(always)]
    fn owned(&mut self) -> Option<&mut Buffer<T>> {
        Rc::get_mut(self.buffer.as_mut()?)
    }

    #[inline(always)]
    fn take(&mut self) -> Self {
        mem::replace(self, Self::EMPTY)
    }
}

impl<T: Clone> Vector<T> {
    /// A copy with room for so many elements before and after it. A slot before it has to hold something.
    #[cold]
    #[inline(never)]
    fn with_room(self, before: Option<(usize, T)>, after: usize) -> Option<Self> {
        let start = before.as_ref().map_or(0, |(room, _)| *room);
        let mut buffer = Buffer::new(start.checked_add(self.length)?.checked_add(after)? as u64)?;
        if let Some((room, filler)) = before {
            buffer.0.resize(room, filler);
        }
        buffer.0.extend_from_slice(&self);
        Some(Self::over(buffer, start))
    }

    #[inline(always)]
    fn own(&mut self) -> Option<()> {
        if self.owned().is_none() {
            *self = self.take().with_room(None, 0)?;
        }
        Some(())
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

    #[inline(always)]
    pub fn push(&mut self, item: T) -> Option<()> {
        let end = self.start + self.length;
        match self.owned() {
            Some(buffer) if buffer.len() == end && end != buffer.0.capacity() => {
                buffer.0.push(item);
                self.length += 1;
            }
            _ => *self = self.take().pushed(item)?,
        }
        Some(())
    }

    #[cold]
    #[inline(never)]
    fn pushed(mut self, item: T) -> Option<Self> {
        self.open_end(1)?.push(item)?;
        Some(self)
    }

    /// The buffer, which this vector then owns, for so many more elements to be added.
    fn open_end(&mut self, more: usize) -> Option<&mut Buffer<T>> {
        // A queue leaves its old elements behind it.
        if self.owned().is_none() || self.start > 2 * self.length + 32 {
            *self = self.take().with_room(None, more)?;
        }
        let end = self.start + self.length;
        self.length += more;
        let buffer = self.owned()?;
        buffer.0.truncate(end);
        Some(buffer)
    }

    /// So many slots before the first element, which become part of the vector.
    #[inline(always)]
    fn open_start(&mut self, more: usize, filler: &T) -> Option<&mut [T]> {
        let is_shared = self.owned().is_none();
        if is_shared || self.start < more {
            let spare = if is_shared { owe(self.count()).map(|()| 0)? } else { self.length / 2 + 2 };
            *self = self.take().with_room(Some((more + spare, filler.clone())), 0)?;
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

    #[inline(always)]
    pub fn append(&mut self, rest: Self) -> Option<()> {
        if rest.length > 0 {
            *self = self.take().appended(rest)?;
        }
        Some(())
    }

    /// It copies the shorter of the two, if the other has one owner.
    #[inline(never)]
    fn appended(mut self, mut rest: Self) -> Option<Self> {
        let Some(first) = self.first() else { return Some(rest) };
        let is_short = self.length < rest.length / 8;
        if rest.owned().is_some() && (is_short || self.length <= rest.start.min(rest.length)) {
            rest.open_start(self.length, first)?.clone_from_slice(&self);
            return Some(rest);
        }
        if is_short {
            owe(rest.count())?;
        }
        self.open_end(rest.length)?.extend(&rest)?;
        Some(self)
    }

    /// It copies nothing if it has one owner.
    #[must_use]
    pub fn into_vec(mut self) -> Vec<T> {
        let (start, end) = (self.start, self.start + self.length);
        let Some(buffer) = self.owned().filter(|buffer| buffer.0.capacity() <= 4 * (end - start)) else {
            return self.to_vec();
        };
        let mut items = Buffer::release(mem::take(&mut buffer.0));
        items.truncate(end);
        items.drain(..start);
        items
    }
}

impl<T> Clone for Vector<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self { buffer: self.buffer.clone(), start: self.start, length: self.length }
    }
}

impl<T> Drop for Vector<T> {
    #[inline(always)]
    fn drop(&mut self) {
        #[inline(never)]
        fn let_go<T>(_: Rc<Buffer<T>>) {}

        if let Some(buffer) = self.buffer.take() {
            let_go(buffer);
        }
    }
}

impl<T> Deref for Vector<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        self.buffer.as_ref().map_or(&[], |buffer| &buffer[self.start..][..self.length])
    }
}
