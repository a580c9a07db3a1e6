//! The machine of a thread, and how calls between it and Rust take turns with it.

use std::cell::Cell;
use std::mem;
use std::panic::{self, AssertUnwindSafe};

use super::Machine;
use super::window::WINDOW;
use crate::image::SiteId;
use crate::machine::failure::{Error, ErrorKind};
use crate::machine::link::{HostFunction, Store};
use crate::machine::value::Value;

/// A stack that has grown past this many registers is given back when the host's call ends.
const KEPT_REGISTERS: usize = 4 * WINDOW;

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
        Box::new(Self { store: Store::new(), ..Self::default() })
    }

    #[cold]
    fn give_back_stacks(&mut self) {
        (self.stack, self.frames, self.continuations, self.holes) = Default::default();
    }

    /// Calls Rust, which may call the machine in turn. A panic comes back as an error that nothing handles, and goes on
    /// once the stacks are in order.
    pub(super) fn call_host(&mut self, function: &HostFunction, arguments: &[Value]) -> Result<Value, Error> {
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
