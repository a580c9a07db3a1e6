//! What ends a run that would not end by itself.
//!
//! The errors have no location: the evaluator knows where it is.

mod stack;

use std::mem;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::machine::failure::{Error, ErrorKind};
use crate::machine::value::{live_bytes, text_bytes, trim};
pub use stack::{NativeStack, RustCalls};

const MOST_FRAMES: usize = 10_000_000;
const MOST_REGISTERS: usize = 96 << 20;
/// How much one call from the host may add to the live cells and strings.
const MOST_BYTES: usize = 3 << 29;
/// If a call leaves more free cells than this, their pages are given back.
const KEPT_BYTES: usize = 16 << 20;
/// How many steps are taken between looks at the other limits.
const SLICE: u64 = 4096;

#[derive(Default)]
pub struct Budget {
    /// The steps left of the current slice.
    pub fuel: u64,
    /// The steps taken on this thread, with the whole of the current slice.
    issued: u64,
    limit: Option<StepLimit>,
    interrupt: Option<Arc<AtomicBool>>,
    outermost: Option<Outermost>,
    stack: NativeStack,
}

#[derive(Clone, Copy)]
pub struct StepLimit {
    /// The value of [`Budget::issued`] that must not be passed.
    end: u64,
    steps: u64,
}

/// How things stood when the host made its outermost call.
#[derive(Clone, Copy)]
struct Outermost {
    /// Of cells and strings.
    bytes: usize,
    /// The most bytes of cells that have been seen since.
    most_bytes: usize,
}

impl Budget {
    /// Notes a call from the host, and tells whether it is the outermost.
    pub fn enter(&mut self) -> bool {
        let is_outermost = self.outermost.is_none();
        if is_outermost {
            self.outermost = Some(Outermost { bytes: live_bytes() + text_bytes(), most_bytes: 0 });
            self.stack.start();
        }
        is_outermost
    }

    /// Notes the end of the outermost call.
    pub fn leave(&mut self) {
        if self.outermost.take().is_some_and(|call| call.most_bytes > live_bytes() + KEPT_BYTES) {
            trim();
        }
    }

    fn end_slice(&mut self) {
        self.issued -= mem::take(&mut self.fuel);
    }

    /// The steps taken so far.
    pub fn steps(&self) -> u64 {
        self.issued - self.fuel
    }

    /// Allows at most `steps` more steps, within the present limit. Gives that limit.
    pub fn tighten(&mut self, steps: u64) -> Option<StepLimit> {
        self.end_slice();
        let inner = StepLimit { end: self.issued.saturating_add(steps), steps };
        let tighter = self.limit.filter(|outer| outer.end < inner.end).unwrap_or(inner);
        self.limit.replace(tighter)
    }

    /// Goes back to a limit that [`Self::tighten`] gave.
    pub fn restore(&mut self, limit: Option<StepLimit>) {
        self.limit = limit;
    }

    pub fn replace_interrupt(&mut self, flag: Option<Arc<AtomicBool>>) -> Option<Arc<AtomicBool>> {
        mem::replace(&mut self.interrupt, flag)
    }

    /// Whether the host counts steps, or may interrupt.
    pub fn is_watched(&self) -> bool {
        self.limit.is_some() || self.interrupt.is_some()
    }

    /// Starts the next slice of steps, unless a limit has been reached.
    pub fn refuel(&mut self) -> Result<(), Error> {
        self.outermost.iter_mut().for_each(|start| start.most_bytes = start.most_bytes.max(live_bytes()));
        let Budget { issued, limit, interrupt, .. } = &*self;
        if interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(reached("interrupted".into()));
        }
        self.check_room(0)?;
        self.fuel = match limit {
            Some(limit) if limit.end <= *issued => {
                return Err(reached(format!("the limit of {} steps was reached", limit.steps)));
            }
            Some(limit) => SLICE.min(limit.end - issued),
            None => SLICE,
        };
        self.issued += self.fuel;
        Ok(())
    }

    /// Fails unless the call may take so many more bytes.
    pub fn check_room(&self, bytes: usize) -> Result<(), Error> {
        let taken = self.outermost.map_or(0, |start| (live_bytes() + text_bytes()).saturating_sub(start.bytes));
        if taken.saturating_add(bytes) > MOST_BYTES {
            return Err(reached(format!("the memory limit of {} MiB was reached", MOST_BYTES >> 20)));
        }
        Ok(())
    }

    /// Fails if the native stack has no room for deeper recursion.
    #[inline]
    pub fn check_native_depth(&mut self) -> Result<(), Error> {
        if self.stack.has_room(0) { Ok(()) } else { Err(too_deep()) }
    }

    /// The same before a call of Rust. Gives what [`Self::close_call`] needs.
    pub fn open_call(&mut self) -> Result<RustCalls, Error> {
        self.stack.open_call().ok_or_else(too_deep)
    }

    pub fn close_call(&mut self, outer: RustCalls) {
        self.stack.close_call(outer);
    }
}

#[cold]
pub fn too_deep() -> Error {
    reached("the recursion limit was reached: casts, types or calls of Rust are nested too deeply".into())
}

/// Whether the machine's own stack may have this many frames and registers.
pub fn check_depth(frames: usize, registers: usize) -> Result<(), Error> {
    let limit = if frames > MOST_FRAMES {
        format!("{MOST_FRAMES} nested calls")
    } else if registers > MOST_REGISTERS {
        format!("{} MiB of stack", MOST_REGISTERS >> 17)
    } else {
        return Ok(());
    };
    Err(reached(format!("the recursion limit of {limit} was reached")))
}

#[cold]
fn reached(message: String) -> Error {
    Error::new(ErrorKind::Limit, message)
}
