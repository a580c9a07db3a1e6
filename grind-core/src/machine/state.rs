//! The machine of a thread: its stacks, and how runs nest on them.

use std::any::Any;
use std::cell::Cell;
use std::collections::HashMap;
use std::mem;
use std::panic::{self, AssertUnwindSafe};

use super::call::Continuation;
use super::cell::Value;
use super::code::{Origin, SiteId};
use super::error::{Error, ErrorKind};
use super::host::HostFunction;
use super::limits::Budget;
use super::memo::Memo;
use super::report::Record;
use super::value::Stamp;
use super::window::WINDOW;
use super::world::{GlobalState, World, stub};

/// A stack that has grown past this many registers is given back when the host's call ends.
const KEPT_REGISTERS: usize = 4 * WINDOW;

#[derive(Default)]
pub struct Machine {
    pub world: World,
    pub stack: Vec<Value>,
    pub frames: Vec<Frame>,
    /// One for each frame that returns to [`stub::RESUME`].
    pub continuations: Vec<Continuation>,
    /// One for each frame that returns to [`stub::FILL`]: its cells, newest first, linked through their holes.
    pub holes: Vec<Value>,
    /// The instruction after the one that is running.
    pub pc: usize,
    pub base: usize,
    pub budget: Budget,
    /// The function that the host called, to blame if no call inside it is the user's.
    pub entry: SiteId,
    /// The failures so far, while keeping going.
    pub failures: Option<Vec<Error>>,
    /// Counts the failures and overflows that were turned into values. A `const` that met one is not kept.
    pub lapses: u64,
    pub fields_cast: u64,
    pub records: HashMap<SiteId, Record>,
    pub memo: Memo,
    pub stamps: HashMap<Vec<u64>, Stamp>,
    /// Kept from one call of the host's to the next, so that a call allocates nothing.
    pub spare_environment: Vec<Value>,
    /// An empty machine, to change places with while a Rust function runs.
    stand_in: Option<Box<Machine>>,
    /// A Rust function's panic, on its way back to the host.
    panic: Option<Box<dyn Any + Send>>,
}

/// Where a running function returns to.
#[derive(Clone, Copy)]
pub struct Frame {
    pub pc: u32,
    pub base: u32,
    /// The instruction after the call, or after the user's latest tail call, which would otherwise leave no trace.
    pub call: u32,
}

thread_local! {
    /// Empty while the machine runs, but not while it waits for a Rust function.
    static IDLE: Cell<Option<Box<Machine>>> = Cell::new(Some(Machine::new()));
}

pub const UNAVAILABLE: &str =
    "grind cannot be called from a destructor as its thread ends, or from one that grind runs";

/// `None` only in a destructor: one that the machine runs, or one that runs as the thread ends.
pub fn with_machine<T>(job: impl FnOnce(&mut Machine) -> T) -> Option<T> {
    struct Borrowed(Option<Box<Machine>>);

    impl Drop for Borrowed {
        fn drop(&mut self) {
            let _ = IDLE.try_with(|idle| idle.set(self.0.take()));
        }
    }

    let mut borrowed = Borrowed(Some(IDLE.try_with(Cell::take).ok()??));
    borrowed.0.as_deref_mut().map(job)
}

/// Runs a call from the host.
pub fn enter(entry: SiteId, job: impl FnOnce(&mut Machine) -> Result<Value, Error>) -> Result<Value, Error> {
    let mut panicked = None;
    let result = with_machine(|machine| {
        let (outer_entry, is_outermost) = (mem::replace(&mut machine.entry, entry), machine.budget.enter());
        let result = job(machine);
        (machine.entry, panicked) = (outer_entry, machine.panic.take());
        if is_outermost {
            machine.budget.leave();
            if machine.stack.len() > KEPT_REGISTERS {
                machine.give_back_stacks();
            }
        }
        result
    });
    if let Some(panic) = panicked {
        panic::resume_unwind(panic);
    }
    result.unwrap_or_else(|| Err(Error::new(ErrorKind::Limit, UNAVAILABLE)))
}

impl Machine {
    #[cold]
    fn new() -> Box<Self> {
        Box::new(Self { world: World::new(), ..Self::default() })
    }

    #[cold]
    fn give_back_stacks(&mut self) {
        (self.stack, self.frames, self.continuations, self.holes) = Default::default();
    }

    /// The origin of the instruction that is running.
    pub fn origin(&self) -> Origin {
        self.origin_before(self.pc)
    }

    pub fn origin_before(&self, pc: usize) -> Origin {
        self.world.origins[pc.saturating_sub(1)].0
    }

    /// The frames since the host's latest call, innermost first.
    pub fn own_frames(&self) -> impl Iterator<Item = &Frame> {
        let mut is_own = true;
        self.frames.iter().rev().take_while(move |frame| mem::replace(&mut is_own, frame.pc != stub::HOST))
    }

    pub fn push_frame(&mut self, pc: u32) {
        self.frames.push(Frame { pc, base: self.base as u32, call: self.pc as u32 });
    }

    /// Returns from the running function.
    pub fn give(&mut self, value: Value) {
        self.stack[self.base] = value;
        if let Some(frame) = self.frames.pop() {
            (self.pc, self.base) = (frame.pc as usize, frame.base as usize);
        }
    }

    /// Makes the stack reach a window past `base`.
    #[inline]
    pub fn reserve(&mut self, base: usize) -> Result<(), Error> {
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
    pub fn nested(&mut self, halt: u32, start: impl FnOnce(&mut Self) -> Result<(), Error>) -> Result<Value, Error> {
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
        self.base + usize::from(self.world.origins[self.pc.saturating_sub(1)].1)
    }

    #[cold]
    fn unwind(&mut self, base: usize, (frames, continuations, holes): (usize, usize, usize)) {
        let top = self.top().clamp(base, self.stack.len());
        self.stack[base..top].fill_with(Value::default);
        self.frames.truncate(frames);
        self.holes.truncate(holes);
        for continuation in self.continuations.drain(continuations..) {
            if let Continuation::Keep { slot, .. } = continuation {
                self.world.globals[slot.0 as usize].1 = GlobalState::Waiting;
            }
        }
    }

    /// Calls Rust, which may call the machine in turn. A panic comes back as an error that nothing handles, and goes on
    /// once the stacks are in order.
    pub fn call_host(&mut self, function: &HostFunction, arguments: &[Value]) -> Result<Value, Error> {
        let mut waiting = self.stand_in.take().unwrap_or_default();
        mem::swap(self, &mut waiting);
        IDLE.set(Some(waiting));
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| function(arguments)));
        let mut waiting = IDLE.take().expect("every borrow of the machine gives it back");
        mem::swap(self, &mut waiting);
        self.stand_in = Some(waiting);
        outcome.unwrap_or_else(|panic| {
            self.panic = Some(panic);
            Err(Error::new(ErrorKind::Limit, "a Rust function panicked"))
        })
    }
}
