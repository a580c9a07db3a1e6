//! Native code gives up well before any limit of the machine, so that only the machine reports one.

use std::cell::{Cell, RefCell};

use grind_core::machine::NativeStack;

/// Of all the native values of a thread. The machine allows half as much again.
const MOST_BYTES: usize = 1 << 30;
/// Even the smallest frames then stay below the machine's limit on the depth of calls.
const MOST_STACK: usize = 64 << 20;
/// Work on so few elements counts as constant.
const FREE: usize = 256;
/// How many elements a call may copy or walk where the machine would not, beside a few times the longest vector.
const PATIENCE: usize = 1 << 22;

thread_local! {
    static STACK: RefCell<NativeStack> = RefCell::default();
    /// What the running call keeps free for the frames between two checks.
    static RESERVE: Cell<usize> = const { Cell::new(0) };
    static BYTES: Cell<usize> = const { Cell::new(0) };
    static DEBT: Cell<usize> = const { Cell::new(0) };
    static VISITS: Cell<usize> = const { Cell::new(0) };
    static RUNS: Cell<u64> = const { Cell::new(0) };
}

/// The lowest address that recursion may reach without asking again.
#[derive(Clone, Copy)]
pub struct Stack(usize);

impl Stack {
    /// Starts a call. No chain of its frames between two checks is larger than `reserve`.
    #[inline]
    #[must_use]
    pub fn open(reserve: usize) -> Option<Self> {
        DEBT.set(0);
        start_walk();
        RESERVE.set(reserve);
        STACK.with_borrow_mut(|stack| {
            stack.start();
            stack.has_room(reserve).then(|| Self(stack.floor(MOST_STACK) + reserve))
        })
    }

    #[inline(always)]
    #[must_use]
    pub fn check(self) -> Option<()> {
        let marker = std::mem::MaybeUninit::<u8>::uninit();
        if marker.as_ptr().addr() > self.0 { Some(()) } else { ask_again() }
    }
}

/// A stack that is not the thread's own is measured only once it is needed.
#[cold]
fn ask_again() -> Option<()> {
    STACK.with_borrow_mut(|stack| stack.has_room(RESERVE.get()) && stack.used() < MOST_STACK).then_some(())
}

/// Counts memory that is about to be taken.
#[inline]
pub(super) fn charge(bytes: usize) -> Option<()> {
    let total = BYTES.get().checked_add(bytes).filter(|total| *total <= MOST_BYTES)?;
    BYTES.set(total);
    Some(())
}

#[inline]
pub(super) fn refund(bytes: usize) {
    BYTES.set(BYTES.get() - bytes);
}

/// Counts a copy or a walk of so many elements that the machine can spare itself. Too many would make the call
/// asymptotically slower than there.
#[inline]
#[must_use]
pub fn owe(elements: u64) -> Option<()> {
    let elements = usize::try_from(elements).ok()?;
    if elements <= FREE {
        return Some(());
    }
    DEBT.set(DEBT.get().saturating_add(elements));
    (DEBT.get() <= PATIENCE.saturating_add(elements.saturating_mul(8))).then_some(())
}

/// Starts a walk over whole values.
#[inline]
pub fn start_walk() {
    VISITS.set(0);
}

/// Counts parts that the walk has come to. Many more than there are means that it unfolds a graph into a tree.
#[inline]
#[must_use]
pub fn visit(parts: u64) -> Option<()> {
    VISITS.set(VISITS.get().saturating_add(usize::try_from(parts).ok()?));
    (VISITS.get() <= PATIENCE + BYTES.get() / 4).then_some(())
}

/// Notes that native code has run a call to its end.
#[inline]
pub fn finished<T>(result: T) -> T {
    RUNS.set(RUNS.get() + 1);
    result
}

/// How many calls from Rust or from the machine native code has finished on this thread.
#[must_use]
pub fn runs() -> u64 {
    RUNS.get()
}
