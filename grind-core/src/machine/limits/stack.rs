//! How much of the native stack a call from the host may use.
//!
//! Casts compute types, which may cast in turn, and Rust functions may call back. Both recurse natively.

use std::cell::OnceCell;
use std::ops::Range;
use std::{fs, mem, ptr};

use crate::machine::value::thread_stack;

/// What is kept free for the innermost run and a Rust function that it calls: half of what there is, within these
/// bounds. The lower one is what grind needs to get from one check to the next, and to report a limit; unoptimized,
/// the evaluator's loop alone has a frame of about 30 KiB.
const MARGIN: [usize; 2] = [if cfg!(unoptimized) { 42 << 10 } else { 8 << 10 }, 96 << 10];
/// The most that is used, should the system set no limit.
const LARGEST: usize = 1 << 30;
/// How much of a stack that is not the thread's own is used before the slow search for its end.
const BEFORE_SEARCH: usize = 16 << 10;
/// How large a stack is taken to be if there is no way to tell.
const ASSUMED: usize = 608 << 10;

#[derive(Default)]
pub struct NativeStack {
    thread: OnceCell<Option<Range<usize>>>,
    /// Where the outermost call started.
    start: usize,
    /// How much may be used from there.
    allowed: usize,
    /// Whether that is final.
    is_known: bool,
    calls: RustCalls,
}

/// The Rust functions that are running.
#[derive(Clone, Copy, Default)]
pub struct RustCalls {
    /// How much was used when the innermost was called.
    used: Option<usize>,
    /// The most that lies between one and the next.
    stride: usize,
}

impl NativeStack {
    /// Notes the start of the outermost call.
    #[inline]
    pub fn start(&mut self) {
        self.start = address();
        let own = self.thread.get_or_init(thread_stack).as_ref().filter(|stack| stack.contains(&self.start));
        self.allowed = own.map_or(BEFORE_SEARCH, |stack| allowed(self.start - stack.start));
        self.is_known = own.is_some();
    }

    /// Whether there is room for this much more than the margin.
    #[inline]
    pub fn has_room(&mut self, extra: usize) -> bool {
        let wanted = self.used().saturating_add(extra);
        wanted <= self.allowed || (!self.is_known && wanted <= self.search())
    }

    /// Notes a call of Rust, and gives the calls as they were; `None` if there is no room for it. A function that is
    /// called back may need as much as those before it did, however large its frames are.
    pub fn open_call(&mut self) -> Option<RustCalls> {
        let used = self.used();
        let stride = self.calls.stride.max(self.calls.used.map_or(0, |outer| used.saturating_sub(outer)));
        self.has_room(stride).then(|| mem::replace(&mut self.calls, RustCalls { used: Some(used), stride }))
    }

    pub fn close_call(&mut self, outer: RustCalls) {
        self.calls = outer;
    }

    /// The lowest address that is known to leave the margin, and is at most so far from the start.
    #[inline]
    pub fn floor(&self, most: usize) -> usize {
        self.start.saturating_sub(self.allowed.min(most))
    }

    #[inline]
    pub fn used(&self) -> usize {
        self.start.abs_diff(address())
    }

    /// For a coroutine's stack, and for a system that cannot be asked about a thread's.
    #[cold]
    fn search(&mut self) -> usize {
        self.allowed = allowed(mapped_floor(self.start).map_or(ASSUMED, |floor| self.start.saturating_sub(floor)));
        self.is_known = true;
        self.allowed
    }
}

#[inline]
fn allowed(room: usize) -> usize {
    room.min(LARGEST).saturating_sub((room / 2).clamp(MARGIN[0], MARGIN[1]))
}

#[inline]
fn address() -> usize {
    let marker = 0u8;
    ptr::from_ref(std::hint::black_box(&marker)).addr()
}

/// The lowest address of the stack that holds `address`, from the mappings of a Linux process.
fn mapped_floor(address: usize) -> Option<usize> {
    let maps = fs::read_to_string("/proc/self/maps").ok()?;
    let (low, high, is_main) = maps.lines().find_map(|line| {
        let (low, high) = line.split_once(' ')?.0.split_once('-')?;
        let (low, high) = (usize::from_str_radix(low, 16).ok()?, usize::from_str_radix(high, 16).ok()?);
        (low..high).contains(&address).then(|| (low, high, line.ends_with("[stack]")))
    })?;
    if !is_main {
        return Some(low);
    }
    // The main thread's stack is mapped only as it grows.
    let limits = fs::read_to_string("/proc/self/limits").ok()?;
    let size = limits.lines().find_map(|line| line.strip_prefix("Max stack size"))?.split_whitespace().next()?;
    high.checked_sub(size.parse().unwrap_or(LARGEST))
}
