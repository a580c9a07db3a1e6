//! Memory for cells, in pages of one size of cell.
//!
//! Each page has its own free list, and cells are taken from one page at a time. With one list for all, the cells of a
//! list soon lie all over the heap, and sorting waits for memory most of the time.

use std::alloc::{self, Layout};
use std::cell::Cell;
use std::ptr;

/// Cells have fewer fields than this.
pub const SIZES: usize = 15;

/// A sanitizer cannot see a cell die inside a page, so for it each cell can be a block of its own.
const IS_POOLED: bool = !cfg!(grind_unpooled);

/// A page is aligned to its size, so a cell's address tells its page.
const PAGE_BYTES: usize = 16 << 10;
/// Pages come from the allocator this many at a time: aligning them one by one wastes half as much again.
const SEGMENT_PAGES: usize = 31;

/// The start of a page. Its cells follow, and free ones are linked through their first words.
#[repr(C, align(32))]
struct Page {
    free: *mut u64,
    free_count: u32,
    /// When `free_count` reaches this, the page is worth allocating from again.
    threshold: u32,
    next: *mut Page,
    /// The start of its segment, which holds the number of the segment's pages that are spare.
    segment: *mut usize,
}

/// It has no destructor, so that values in other thread-locals can be dropped in any order.
struct Pool {
    /// For each number of fields, the free list that was taken over from a page.
    current: [Cell<*mut u64>; SIZES],
    /// For each number of fields, the pages that have reached their threshold.
    roomy: [Cell<*mut Page>; SIZES],
    /// The pages that are not divided into cells.
    spare: Cell<*mut Page>,
    /// The words in live cells.
    live: Cell<usize>,
    thread_is_ending: Cell<bool>,
}

struct ThreadEnd;

thread_local! {
    static POOL: Pool = const {
        Pool {
            current: [const { Cell::new(ptr::null_mut()) }; SIZES],
            roomy: [const { Cell::new(ptr::null_mut()) }; SIZES],
            spare: Cell::new(ptr::null_mut()),
            live: Cell::new(0),
            thread_is_ending: Cell::new(false),
        }
    };
    static THREAD_END: ThreadEnd = const { ThreadEnd };
}

impl Drop for ThreadEnd {
    fn drop(&mut self) {
        super::drop_companions();
        POOL.with(|pool| pool.thread_is_ending.set(true));
        trim();
    }
}

/// Room for a header and `fields` fields, which is less than [`SIZES`].
#[inline(always)]
pub fn take(fields: usize) -> *mut u64 {
    if !IS_POOLED {
        return take_large(fields);
    }
    POOL.with(|pool| {
        let cell = pool.current[fields].get();
        let cell = if cell.is_null() { pool.refill(fields) } else { cell };
        pool.live.set(pool.live.get() + fields + 1);
        // SAFETY: the cell is free, so it starts with its link.
        pool.current[fields].set(unsafe { cell.cast::<*mut u64>().read() });
        cell
    })
}

/// # Safety
/// `cell` came from `take(fields)` on this thread, and is not used again.
#[inline(always)]
pub unsafe fn give(cell: *mut u64, fields: usize) {
    if !IS_POOLED {
        return unsafe { give_large(cell, fields) };
    }
    POOL.with(|pool| {
        pool.live.set(pool.live.get() - fields - 1);
        unsafe { pool.return_to_page(cell, fields) };
    });
}

/// Room for a header and any number of fields, after a word that holds that number.
#[cold]
pub fn take_large(fields: usize) -> *mut u64 {
    let block = allocate(large(fields)).cast::<u64>();
    POOL.with(|pool| pool.live.set(pool.live.get() + fields + 1));
    // SAFETY: the block has more than one word.
    unsafe {
        block.write(fields as u64);
        block.add(1)
    }
}

/// # Safety
/// `cell` came from `take_large(fields)` on this thread, and is not used again.
#[cold]
pub unsafe fn give_large(cell: *mut u64, fields: usize) {
    POOL.with(|pool| pool.live.set(pool.live.get() - fields - 1));
    unsafe { alloc::dealloc(cell.sub(1).cast(), large(fields)) };
}

/// Cells that outlive the pool's destructor take their pages with them.
#[inline(always)]
pub fn after_giving() {
    if POOL.with(|pool| pool.thread_is_ending.get() && pool.live.get() == 0) {
        trim();
    }
}

/// Gives the segments without a live cell back to the allocator.
#[cold]
pub fn trim() {
    POOL.with(|pool| {
        (1..SIZES).for_each(|fields| pool.gather_empty_pages(fields));
        pool.free_spare_segments();
    });
}

/// The size of this thread's live cells.
pub fn live_bytes() -> usize {
    POOL.with(|pool| pool.live.get() * 8)
}

impl Pool {
    /// # Safety
    /// `cell` is a cell of that size in a page of this pool, and is neither live nor on a list.
    #[inline(always)]
    unsafe fn return_to_page(&self, cell: *mut u64, fields: usize) {
        let page = cell.map_addr(|address| address & !(PAGE_BYTES - 1)).cast::<Page>();
        unsafe {
            cell.cast::<*mut u64>().write((*page).free);
            (*page).free = cell;
            (*page).free_count += 1;
            if (*page).free_count == (*page).threshold {
                (*page).next = self.roomy[fields].replace(page);
            }
        }
    }

    /// Takes over the free list of a page, which is not empty.
    #[cold]
    fn refill(&self, fields: usize) -> *mut u64 {
        let (mut page, capacity) = (self.roomy[fields].get(), capacity(fields));
        // SAFETY: a listed page is allocated, and the header and each cell lie within it.
        unsafe {
            if page.is_null() {
                page = self.take_spare();
                ((*page).free_count, (*page).threshold, (*page).next) = (capacity, capacity / 4, ptr::null_mut());
            }
            self.roomy[fields].set((*page).next);
            let mut list = (*page).free;
            if (*page).free_count == capacity {
                list = ptr::null_mut();
                for position in (0..capacity as usize).rev() {
                    let cell = page.add(1).cast::<u64>().add(position * (fields + 1));
                    cell.cast::<*mut u64>().write(list);
                    list = cell;
                }
            }
            ((*page).free, (*page).free_count) = (ptr::null_mut(), 0);
            list
        }
    }

    fn take_spare(&self) -> *mut Page {
        // SAFETY: the count and the pages lie apart within the segment, which has a page's worth of room to align them.
        unsafe {
            if self.spare.get().is_null() {
                // Registers the destructor, and fails only if that has run.
                let _ = THREAD_END.try_with(|_| ());
                let segment = allocate(segment_layout()).cast::<usize>();
                segment.write(0);
                let first = segment.map_addr(|address| (address + 1).next_multiple_of(PAGE_BYTES));
                for position in (0..SEGMENT_PAGES).rev() {
                    let page = first.byte_add(position * PAGE_BYTES).cast::<Page>();
                    page.write(Page {
                        free: ptr::null_mut(),
                        free_count: 0,
                        threshold: 0,
                        next: ptr::null_mut(),
                        segment,
                    });
                    self.add_spare(page);
                }
            }
            let page = self.spare.replace((*self.spare.get()).next);
            *(*page).segment -= 1;
            page
        }
    }

    /// # Safety
    /// The page is on no list, and nothing points into it.
    unsafe fn add_spare(&self, page: *mut Page) {
        unsafe {
            (*page).next = self.spare.replace(page);
            *(*page).segment += 1;
        }
    }

    fn free_spare_segments(&self) {
        let mut page = self.spare.replace(ptr::null_mut());
        while !page.is_null() {
            // SAFETY: a segment whose pages are all spare counts on as they leave the list, and is freed after the last.
            unsafe {
                let Page { next, segment, .. } = *page;
                if *segment < SEGMENT_PAGES {
                    (*page).next = self.spare.replace(page);
                } else if *segment + 1 < 2 * SEGMENT_PAGES {
                    *segment += 1;
                } else {
                    alloc::dealloc(segment.cast(), segment_layout());
                }
                page = next;
            }
        }
    }

    fn gather_empty_pages(&self, fields: usize) {
        // SAFETY: the cells of the current list are free, and nothing points into a page whose own list has them all.
        unsafe {
            let mut cell = self.current[fields].replace(ptr::null_mut());
            while !cell.is_null() {
                let next = cell.cast::<*mut u64>().read();
                self.return_to_page(cell, fields);
                cell = next;
            }
            let mut page = self.roomy[fields].replace(ptr::null_mut());
            while !page.is_null() {
                let next = (*page).next;
                if (*page).free_count == capacity(fields) {
                    self.add_spare(page);
                } else {
                    (*page).next = self.roomy[fields].replace(page);
                }
                page = next;
            }
        }
    }
}

fn capacity(fields: usize) -> u32 {
    ((PAGE_BYTES - size_of::<Page>()) / (8 * (fields + 1))) as u32
}

fn segment_layout() -> Layout {
    Layout::new::<[[usize; PAGE_BYTES / size_of::<usize>()]; SEGMENT_PAGES + 1]>()
}

fn large(fields: usize) -> Layout {
    let layout = Layout::array::<u64>(fields.saturating_add(2)).and_then(|layout| layout.align_to(8));
    layout.expect("a cell is smaller than the address space")
}

fn allocate(layout: Layout) -> *mut u8 {
    // SAFETY: neither layout has a size of zero.
    let block = unsafe { alloc::alloc(layout) };
    if block.is_null() { alloc::handle_alloc_error(layout) } else { block }
}
