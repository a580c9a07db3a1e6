//! When the Rust closures in dead cells are dropped.
//!
//! A closure's destructor is the user's code. It may call grind, so it waits while the machine runs. And it may let go
//! of further closures, which wait for it to return, so that a chain of any length takes one destructor's stack.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::mem::{self, ManuallyDrop};
use std::panic::{self, AssertUnwindSafe};

/// It has no destructor, so that other thread-locals can use it in theirs. It holds no memory while it is empty.
struct Queue {
    waiting: ManuallyDrop<RefCell<VecDeque<Box<dyn Any>>>>,
    is_held: Cell<bool>,
    is_running: Cell<bool>,
}

thread_local! {
    static QUEUE: Queue = const {
        Queue {
            waiting: ManuallyDrop::new(RefCell::new(VecDeque::new())),
            is_held: Cell::new(false),
            is_running: Cell::new(false),
        }
    };
}

/// Drops a closure, now or as soon as that is allowed.
#[cold]
pub(super) fn retire(closure: Box<dyn Any>) {
    QUEUE.with(|queue| {
        queue.waiting.borrow_mut().push_back(closure);
        if !queue.is_held.get() {
            queue.run();
        }
    });
}

/// Makes destructors wait, or lets them run, those that have waited first. Gives the setting as it was.
#[inline]
pub fn hold_destructors(is_held: bool) -> bool {
    QUEUE.with(|queue| {
        let was_held = queue.is_held.replace(is_held);
        if !is_held && !queue.waiting.borrow().is_empty() {
            queue.run();
        }
        was_held
    })
}

impl Queue {
    #[cold]
    fn run(&self) {
        if self.is_running.replace(true) {
            return;
        }
        let next = || self.waiting.borrow_mut().pop_front();
        while let Some(closure) = next() {
            // The panic of a destructor has been reported, and cannot go further.
            mem::forget(panic::catch_unwind(AssertUnwindSafe(|| drop(closure))));
        }
        drop(self.waiting.take());
        self.is_running.set(false);
    }
}
