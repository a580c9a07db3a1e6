//! Values of one word, and the reference-counted cells that they point to.
//!
//! `Rc<[Value]>` would make a value 24 bytes and a `Cons` 88, and drop a list by recursion. Here a `Cons` is 32 bytes,
//! from a pool of the thread.
//!
//! | low bits | word |
//! | --- | --- |
//! | `xx1` | the address of a cell, plus one |
//! | `x00` | a 62-bit integer |
//! | `010` | a float whose exponent is usual |
//! | `110` | an atom: a tag and 32 bits |
//!
//! Safety rests on one invariant: an odd word is made only here, points to a live cell, and owns one of its counts.
//! A `Value` is neither `Send` nor `Sync`, so a cell stays with its thread's pool.

use std::any::Any;
use std::cell::Cell;
use std::marker::PhantomData;
use std::{mem, process, ptr, slice};

use super::destructors;
use super::pool::{self, give, take};
use crate::image::Tag;

/// Any value. It belongs to its thread, but to no image or call.
#[derive(Default)]
#[repr(transparent)]
pub struct Value(u64, PhantomData<*const ()>);

/// The word before a cell's fields.
#[repr(C, align(8))]
struct Header {
    count: Cell<u32>,
    tag: Tag,
    /// The number of fields, or `FOREIGN` or `LARGE`, in the low four bits; marks above them.
    meta: Cell<u16>,
}

const SIZE_MASK: u16 = 15;
/// In place of fields, the cell holds a `Box<dyn Any>` in two words.
const FOREIGN: usize = 0;
/// The cell is not from the pool, and its number of fields is in the word before its header.
const LARGE: usize = pool::SIZES;

/// Adding this and rotating leaves `010` in the low bits of zeros, infinities, NaNs and 2^-63 to 2^65. The technique
/// is the self-tagging of Melançon, Feeley and Serrano.
const FLOAT_BIAS: u64 = 5 << 58;

impl Value {
    #[inline(always)]
    const fn even(word: u64) -> Self {
        Self(word & !1, PhantomData)
    }

    /// Equal words are the same value, but equal values may have different words.
    #[inline(always)]
    pub(crate) const fn word(&self) -> u64 {
        self.0
    }

    /// The integer that is a quarter of `scaled`.
    #[inline(always)]
    pub(crate) const fn from_scaled(scaled: i64) -> Self {
        Self::even(scaled as u64 & !3)
    }

    /// Four times this integer.
    #[inline(always)]
    pub(crate) const fn scaled(&self) -> Option<i64> {
        if self.0 & 3 == 0 { Some(self.0 as i64) } else { None }
    }

    #[inline(always)]
    pub(crate) fn from_usual_float(float: f64) -> Option<Self> {
        let word = float.to_bits().wrapping_add(FLOAT_BIAS).rotate_left(5);
        (word & 7 == 2).then(|| Self::even(word))
    }

    #[inline(always)]
    pub(crate) fn usual_float(&self) -> Option<f64> {
        (self.0 & 7 == 2).then(|| f64::from_bits(self.0.rotate_right(5).wrapping_sub(FLOAT_BIAS)))
    }

    #[inline(always)]
    pub(crate) const fn atom(tag: Tag, payload: u32) -> Self {
        Self::even((payload as u64) << 32 | (tag.0 as u64) << 16 | 6)
    }

    /// Whether it is an atom whose tag comes before `end`, which is a power of two.
    #[inline(always)]
    pub(crate) const fn is_atom_below(&self, end: Tag) -> bool {
        self.0 as u32 & !((end.0 as u32 - 1) << 16) == 6
    }

    /// Meaningful for an atom only.
    #[inline(always)]
    pub(crate) const fn payload(&self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline(always)]
    pub(crate) const fn is_cell(&self) -> bool {
        self.0 & 1 == 1
    }

    #[inline(always)]
    fn header(&self) -> Option<&Header> {
        // SAFETY: an odd word keeps its cell alive, and a header changes only through its `Cell`s.
        if self.is_cell() { Some(unsafe { &*address(self.0).cast() }) } else { None }
    }

    #[inline(always)]
    pub(crate) fn tag(&self) -> Tag {
        match self.header() {
            Some(header) => header.tag,
            None if self.0 & 7 == 6 => Tag((self.0 >> 16) as u16),
            None if self.0 & 3 == 0 => Tag::WHOLE,
            None => Tag::FLOAT,
        }
    }

    /// Twelve bits, above the low four, in which to remember facts about a cell. They start as zero.
    #[inline(always)]
    pub(crate) fn marks(&self) -> u16 {
        self.header().map_or(0, |header| header.meta.get() & !SIZE_MASK)
    }

    #[inline(always)]
    pub(crate) fn set_marks(&self, marks: u16) {
        if let Some(header) = self.header() {
            header.meta.set(header.meta.get() & SIZE_MASK | marks & !SIZE_MASK);
        }
    }

    /// A cell of `length` fields, or an atom if there are none.
    #[inline(always)]
    pub(crate) fn build(tag: Tag, length: usize, mut field: impl FnMut(usize) -> Self) -> Self {
        if length == 0 {
            return Self::atom(tag, 0);
        }
        let cell = if length < LARGE { take(length) } else { pool::take_large(length) };
        // SAFETY: the cell has room for a header and `length` fields. If `field` panics it is leaked, never read.
        unsafe {
            for position in 0..length {
                cell.add(1 + position).cast::<Self>().write(field(position));
            }
            Self::adopt(cell, tag, length.min(LARGE))
        }
    }

    /// A cell that holds a Rust value and no fields. Only under [`Tag::HOST`] and [`Tag::HANDLE`] may it hold
    /// anything of the user's.
    pub(crate) fn foreign(tag: Tag, content: Box<dyn Any>) -> Self {
        let cell = take(2);
        // SAFETY: a wide pointer fits in two words.
        unsafe {
            cell.add(1).cast::<Box<dyn Any>>().write(content);
            Self::adopt(cell, tag, FOREIGN)
        }
    }

    /// # Safety
    /// `cell` is fresh, and filled in as `size` says.
    #[inline(always)]
    unsafe fn adopt(cell: *mut u64, tag: Tag, size: usize) -> Self {
        unsafe { cell.cast::<Header>().write(Header { count: Cell::new(1), tag, meta: Cell::new(size as u16) }) };
        Self(cell.expose_provenance() as u64 + 1, PhantomData)
    }

    pub(crate) fn content<T: Any>(&self) -> Option<&T> {
        self.header().filter(|header| usize::from(header.meta.get() & SIZE_MASK) == FOREIGN)?;
        // SAFETY: a foreign cell holds this box for as long as it lives.
        unsafe { &*address(self.0).add(1).cast::<Box<dyn Any>>() }.downcast_ref()
    }

    #[inline(always)]
    pub(crate) fn fields(&self) -> &[Self] {
        if !self.is_cell() {
            return &[];
        }
        let cell = address(self.0);
        // SAFETY: the fields are initialized, and change only through the cell's sole owner, which is borrowed here.
        unsafe { slice::from_raw_parts(cell.add(1).cast(), length(cell)) }
    }

    /// The fields, or only the first fifteen, which is quicker.
    #[inline(always)]
    pub(crate) fn few_fields(&self) -> &[Self] {
        let Some(header) = self.header() else { return &[] };
        // SAFETY: as in `fields`; a large cell has at least `LARGE` fields.
        unsafe { slice::from_raw_parts(address(self.0).add(1).cast(), usize::from(header.meta.get() & SIZE_MASK)) }
    }

    /// An assignment that is sure to be inlined, as the compiler's call of `drop` is not.
    #[inline(always)]
    pub(crate) fn assign(&mut self, value: Self) {
        // SAFETY: the old value is not used again.
        unsafe { release(mem::ManuallyDrop::new(mem::replace(self, value)).0) }
    }

    pub(crate) fn is_shared(&self) -> bool {
        self.header().is_some_and(|header| header.count.get() > 1)
    }

    /// The fields, if nothing else refers to the cell.
    #[inline(always)]
    pub(crate) fn fields_mut(&mut self) -> Option<&mut [Self]> {
        self.header().filter(|header| header.count.get() == 1)?;
        let cell = address(self.0);
        // SAFETY: this is the only reference to the cell, and it is borrowed exclusively.
        Some(unsafe { slice::from_raw_parts_mut(cell.add(1).cast(), length(cell)) })
    }

    /// The same for [`Self::few_fields`].
    #[inline(always)]
    pub(crate) fn few_fields_mut(&mut self) -> Option<&mut [Self]> {
        let size = self.header().filter(|header| header.count.get() == 1)?.meta.get() & SIZE_MASK;
        // SAFETY: as in `few_fields` and `fields_mut`.
        Some(unsafe { slice::from_raw_parts_mut(address(self.0).add(1).cast(), size.into()) })
    }

    /// Zeros that cost no memory until they are touched.
    pub(crate) fn zeros(length: usize) -> Vec<Self> {
        let mut words = mem::ManuallyDrop::new(vec![0u64; length]);
        // SAFETY: `Value` has the layout of `u64`, and an even word is a valid one.
        unsafe { Vec::from_raw_parts(words.as_mut_ptr().cast(), words.len(), words.capacity()) }
    }
}

impl Clone for Value {
    #[inline(always)]
    fn clone(&self) -> Self {
        if let Some(header) = self.header() {
            less_often();
            header.count.set(header.count.get().wrapping_add(1));
            if header.count.get() == 0 {
                process::abort();
            }
        }
        Self(self.0, PhantomData)
    }
}

impl Drop for Value {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: the value is not used again.
        unsafe { release(self.0) }
    }
}

/// # Safety
/// `word` is a value that is not used again.
#[inline(always)]
unsafe fn release(word: u64) {
    if word & 1 == 1 {
        less_often();
        unsafe {
            if gives_up_last(word) {
                free(word);
            }
        }
    }
}

/// Moves a branch out of line. Most words are no cells, and the evaluator is limited by the jumps that it takes.
#[cold]
#[inline]
fn less_often() {}

#[inline(always)]
fn address(word: u64) -> *mut u64 {
    ptr::with_exposed_provenance_mut((word - 1) as usize)
}

/// # Safety
/// `cell` has a header.
#[inline(always)]
unsafe fn length(cell: *mut u64) -> usize {
    match usize::from(unsafe { &*cell.cast::<Header>() }.meta.get() & SIZE_MASK) {
        LARGE => unsafe { cell.sub(1).read() as usize },
        size => size,
    }
}

/// # Safety
/// `word` is a value that is not used again.
#[inline(always)]
unsafe fn gives_up_last(word: u64) -> bool {
    word & 1 == 1 && {
        let count = unsafe { &(*address(word).cast::<Header>()).count };
        count.set(count.get() - 1);
        count.get() == 0
    }
}

/// Frees a cell and all that dies with it. A list takes no more than this loop.
///
/// It never unwinds, which spares the evaluator's loop a cleanup path at every write.
///
/// # Safety
/// `word` points to a cell whose count has reached zero.
#[cold]
#[inline(never)]
unsafe extern "C" fn free(mut word: u64) {
    while word != 0 {
        let cell = address(word);
        unsafe {
            let size = usize::from((*cell.cast::<Header>()).meta.get() & SIZE_MASK);
            if size == FOREIGN || size == LARGE {
                free_tree(word);
                break;
            }
            word = 0;
            for field in slice::from_raw_parts(cell.add(1), size) {
                if gives_up_last(*field)
                    && let earlier @ 1.. = mem::replace(&mut word, *field)
                {
                    free_tree(earlier);
                }
            }
            give(cell, size);
        }
    }
    pool::after_giving();
}

/// Frees any cell. Those that wait their turn are linked through their first fields.
///
/// # Safety
/// As for [`free`].
#[inline(never)]
unsafe fn free_tree(word: u64) {
    let mut waiting: *mut u64 = ptr::null_mut();
    let enlist = |mut word: u64, waiting: &mut *mut u64| unsafe {
        loop {
            let cell = address(word);
            if length(cell) == FOREIGN {
                let content = cell.add(1).cast::<Box<dyn Any>>().read();
                let is_users = matches!((*cell.cast::<Header>()).tag, Tag::HOST | Tag::HANDLE);
                give(cell, 2);
                return if is_users { destructors::retire(content) } else { drop(content) };
            }
            word = cell.add(1).read();
            cell.add(1).cast::<*mut u64>().write(mem::replace(waiting, cell));
            if !gives_up_last(word) {
                return;
            }
        }
    };
    enlist(word, &mut waiting);
    while !waiting.is_null() {
        unsafe {
            let (cell, length) = (waiting, length(waiting));
            waiting = cell.add(1).cast::<*mut u64>().read();
            for position in 2..=length {
                let field = cell.add(position).read();
                if gives_up_last(field) {
                    enlist(field, &mut waiting);
                }
            }
            if length < LARGE {
                give(cell, length);
            } else {
                pool::give_large(cell, length);
            }
        }
    }
}
