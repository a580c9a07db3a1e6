//! A stack of known size for the compiler's recursion.
//!
//! A proc macro runs on whatever stack its host gives it, so the stages run on a thread of their own. The parser
//! bounds the depth of source text; evaluation, whose depth the text does not bound, asks [`is_exhausted`].

use std::cell::Cell;
use std::sync::Mutex;
use std::{panic, thread};

/// Sizes to try. Only the pages that are touched cost memory, but a host may limit address space.
const SIZES: [usize; 3] = [1 << 30, 1 << 27, 1 << 24];

/// What a caller that brought its own thread is trusted to have to spare.
const BORROWED_SIZE: usize = 1 << 20;

thread_local! {
    /// The address where this thread's recursion started, and how many bytes it may use.
    static BOUNDS: Cell<Option<(usize, usize)>> = const { Cell::new(None) };
}

/// Runs `job` on a thread with a large stack, or on this one if the host cannot start any.
pub fn on_large_stack<T: Send>(job: impl FnOnce() -> T + Send) -> T {
    // A failed spawn drops its closure, so the job waits here for the attempt that succeeds.
    let job = Mutex::new(Some(job));
    let run = || job.lock().ok().and_then(|mut job| job.take()).map(|job| job());
    let result = thread::scope(|scope| {
        let started = SIZES.into_iter().find_map(|size| {
            let body = move || {
                // The other half is for the passes that walk what evaluation built.
                BOUNDS.set(Some((address(), size / 2)));
                run()
            };
            thread::Builder::new().name("grind".into()).stack_size(size).spawn_scoped(scope, body).ok()
        });
        started.map_or_else(run, |thread| thread.join().unwrap_or_else(|panic| panic::resume_unwind(panic)))
    });
    result.expect("the job runs exactly once")
}

/// Whether recursion has to stop.
pub fn is_exhausted() -> bool {
    let here = address();
    let (base, size) = BOUNDS.get().unwrap_or_else(|| {
        BOUNDS.set(Some((here, BORROWED_SIZE)));
        (here, BORROWED_SIZE)
    });
    base.abs_diff(here) > size
}

fn address() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(&marker).addr()
}
