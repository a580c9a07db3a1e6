//! The evaluator: the stacks of a thread's machine, and how runs nest on them.
//!
//! | file | job |
//! | --- | --- |
//! | `run`, `window` | the inner loop, with the fast path of each instruction |
//! | `slow` | the instructions that it stops at, in full |
//! | `operate` | those of them that are operators |
//! | `vector` | the prelude's functions on vectors that are built in |
//! | `native` | the functions that the host also has as native code |
//! | `proved` | the test that lets a lemma be skipped |
//! | `call` | application, and the work that waits for a result |
//! | `runtime` | what it does for casts, failures and limits, which do not see the stacks |
//! | `boundary`, `thread` | calls from Rust and to it |

mod boundary;
mod call;
mod native;
mod operate;
mod proved;
mod run;
mod runtime;
mod slow;
mod structure;
mod thread;
mod vector;
mod window;

use std::any::Any;
use std::mem;

use crate::image::{Origin, SiteId};
use crate::invariant::Invariant;
use crate::machine::cast::{Cache, Memo, Runtime};
use crate::machine::failure::{Error, Log};
use crate::machine::limits::Budget;
use crate::machine::link::{GlobalState, Store, stub};
use crate::machine::value::{Anchors, Value};
use call::Continuation;
use window::WINDOW;

pub use boundary::Observer;
pub use thread::{Lease, UNAVAILABLE, enter, with_machine};

#[derive(Default)]
pub struct Machine {
    pub store: Store,
    pub budget: Budget,
    pub log: Log,
    stack: Vec<Value>,
    frames: Vec<Frame>,
    /// One for each frame that returns to [`stub::RESUME`].
    continuations: Vec<Continuation>,
    /// One for each frame that returns to [`stub::FILL`]: its cells, newest first, linked through their holes.
    holes: Vec<Value>,
    /// The instruction after the one that is running.
    pc: usize,
    base: usize,
    /// The function that the host called, to blame if no call inside it is the user's.
    entry: SiteId,
    /// A frame that was last seen to wait for a type, which spares a deep recursion the search for it.
    type_level_frame: Option<usize>,
    /// How often a type has gone past the range of a number.
    lifts: u64,
    memo: Memo,
    cache: Cache,
    anchors: Anchors,
    debts: native::Debts,
    /// Kept from one call of the host's to the next, so that a call allocates nothing.
    spare_environment: Vec<Value>,
    /// An empty machine, to change places with while a Rust function runs.
    stand_in: Option<Box<Machine>>,
    /// A Rust function's panic, on its way back to the host.
    panic: Option<Box<dyn Any + Send>>,
}

/// Where a running function returns to.
#[derive(Clone, Copy)]
struct Frame {
    pc: u32,
    base: u32,
    /// The instruction after the call, or after the user's latest tail call, which would otherwise leave no trace.
    call: u32,
}

impl Machine {
    /// How many calls and continuations are waiting.
    pub fn frames(&self) -> usize {
        self.frames.len()
    }

    /// How many fields casts have looked at.
    pub fn fields_cast(&self) -> u64 {
        self.cache.fields_cast
    }

    /// The origin of the instruction that is running.
    fn origin(&self) -> Origin {
        self.origin_before(self.pc)
    }

    fn origin_before(&self, pc: usize) -> Origin {
        self.store.origins[pc.saturating_sub(1)].0
    }

    /// The frames since the host's latest call, innermost first.
    fn own_frames(&self) -> impl Iterator<Item = &Frame> {
        let mut is_own = true;
        self.frames.iter().rev().take_while(move |frame| mem::replace(&mut is_own, frame.pc != stub::HOST))
    }

    fn push_frame(&mut self, pc: u32) {
        self.frames.push(Frame { pc, base: self.base as u32, call: self.pc as u32 });
    }

    /// Returns from the running function.
    #[inline]
    fn give(&mut self, value: Value) {
        self.stack[self.base] = value;
        let frame = self.frames.pop().because("a running function has a frame");
        (self.pc, self.base) = (frame.pc as usize, frame.base as usize);
    }

    /// Makes the stack reach a window past `base`.
    #[inline]
    fn reserve(&mut self, base: usize) -> Result<(), Error> {
        if self.stack.len() < base + WINDOW { self.grow(base) } else { Ok(()) }
    }

    #[cold]
    fn grow(&mut self, base: usize) -> Result<(), Error> {
        if self.stack.is_empty() {
            self.stack = Value::zeros(2 * WINDOW);
        }
        if self.stack.len() < base + WINDOW {
            self.check_depth(base)?;
            self.stack.resize_with(base + 2 * WINDOW, Value::default);
        }
        Ok(())
    }

    /// Runs what `start` sets up to its end, above the running function. `halt` is the stub to return to.
    fn nested(&mut self, halt: u32, start: impl FnOnce(&mut Self) -> Result<(), Error>) -> Result<Value, Error> {
        self.check_native_depth()?;
        let (pc, base) = (self.pc, self.base);
        let depths = (self.frames.len(), self.continuations.len(), self.holes.len());
        let top = self.top();
        self.reserve(top)?;
        self.base = top;
        self.push_frame(halt);
        let result = start(self).and_then(|()| self.run()).map(|()| mem::take(&mut self.stack[top]));
        if result.is_err() {
            self.unwind(top, depths);
        }
        (self.pc, self.base) = (pc, base);
        result
    }

    /// The first register that the running function does not use.
    fn top(&self) -> usize {
        self.base + usize::from(self.store.origins[self.pc.saturating_sub(1)].1)
    }

    #[cold]
    fn unwind(&mut self, base: usize, (frames, continuations, holes): (usize, usize, usize)) {
        let top = self.top().clamp(base, self.stack.len());
        self.stack[base..top].fill_with(Value::default);
        self.frames.truncate(frames);
        self.holes.truncate(holes);
        for continuation in self.continuations.drain(continuations..) {
            if let Continuation::Keep { slot, .. } = continuation {
                self.store.globals[slot.0 as usize].1 = GlobalState::Waiting;
            }
        }
    }
}
