//! The machine of a thread, and how calls between it and Rust take turns with it.
//!
//! Thread-locals are dropped in no fixed order, and the destructor of any may call grind or use a value. So the machine
//! is not dropped with its own thread-local, but once the thread is ending and no [`Lease`] is left. A call after that
//! gets a new machine.

use std::cell::Cell;
use std::marker::PhantomData;
use std::mem::{self, ManuallyDrop};
use std::panic::{self, AssertUnwindSafe};

use super::Machine;
use super::window::WINDOW;
use crate::image::SiteId;
use crate::invariant::Invariant;
use crate::machine::failure::{Error, ErrorKind};
use crate::machine::link::{HostFunction, Store};
use crate::machine::value::{Value, drop_companions, hold_destructors};

/// A stack that has grown past this many registers is given back when the host's call ends.
const KEPT_REGISTERS: usize = 4 * WINDOW;

/// It has no destructor, so it can be reached from any.
struct Slot {
    /// Empty while the machine runs, but not while it waits for a Rust function.
    idle: ManuallyDrop<Cell<Option<Box<Machine>>>>,
    has_machine: Cell<bool>,
    leases: Cell<usize>,
    thread_is_ending: Cell<bool>,
}

struct ThreadEnd;

thread_local! {
    static SLOT: Slot = const {
        Slot {
            idle: ManuallyDrop::new(Cell::new(None)),
            has_machine: Cell::new(false),
            leases: Cell::new(0),
            thread_is_ending: Cell::new(false),
        }
    };
    static THREAD_END: ThreadEnd = const { ThreadEnd };
}

/// Keeps this thread's machine. Tags and closures are numbers that it gave out, so whoever keeps a value keeps one too.
#[derive(PartialEq, Eq)]
pub struct Lease(PhantomData<*const ()>);

impl Default for Lease {
    #[inline]
    fn default() -> Self {
        SLOT.with(|slot| slot.leases.set(slot.leases.get() + 1));
        Self(PhantomData)
    }
}

impl Clone for Lease {
    #[inline]
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Drop for Lease {
    #[inline]
    fn drop(&mut self) {
        if SLOT.with(|slot| slot.leases.replace(slot.leases.get() - 1) == 1 && slot.thread_is_ending.get()) {
            drop_machine();
        }
    }
}

impl Drop for ThreadEnd {
    fn drop(&mut self) {
        let _lease = Lease::default();
        SLOT.with(|slot| slot.thread_is_ending.set(true));
        forget_closures();
    }
}

#[cold]
fn drop_machine() {
    let machine = SLOT.with(|slot| slot.idle.take().inspect(|_| slot.has_machine.set(false)));
    drop(machine);
}

/// A Rust closure in a `const` may hold a lease, with which the machine would keep itself.
#[cold]
fn forget_closures() {
    drop(with_machine(|machine| machine.store.take_closures()));
}

/// Destructors of closures wait for the machine, but that of a Rust function's error does not.
pub const UNAVAILABLE: &str = "grind cannot be called from the destructor of an error that it drops";

/// `None` only in the case of [`UNAVAILABLE`].
#[inline]
pub fn with_machine<T>(job: impl FnOnce(&mut Machine) -> T) -> Option<T> {
    struct Borrowed(Option<Box<Machine>>);

    impl Drop for Borrowed {
        #[inline]
        fn drop(&mut self) {
            put_back(self.0.take());
        }
    }

    let mut borrowed = Borrowed(Some(take_out().or_else(first_machine)?));
    borrowed.0.as_deref_mut().map(job)
}

#[inline]
fn take_out() -> Option<Box<Machine>> {
    SLOT.with(|slot| slot.idle.take())
}

#[inline]
fn put_back(machine: Option<Box<Machine>>) {
    // The slot is empty, so there is nothing to drop.
    mem::forget(SLOT.with(|slot| slot.idle.replace(machine)));
}

#[cold]
fn first_machine() -> Option<Box<Machine>> {
    // Registers the destructor, and fails only if that has run.
    let _ = THREAD_END.try_with(|_| ());
    let is_first = !SLOT.with(|slot| slot.has_machine.replace(true));
    is_first.then(|| Box::new(Machine { store: Store::new(), ..Machine::default() }))
}

/// Runs a call from the host, which holds a [`Lease`].
pub fn enter(entry: SiteId, job: impl FnOnce(&mut Machine) -> Result<Value, Error>) -> Result<Value, Error> {
    struct Held(bool);

    impl Drop for Held {
        fn drop(&mut self) {
            hold_destructors(self.0);
        }
    }

    let (mut panicked, mut is_outermost) = (None, false);
    let held = Held(hold_destructors(true));
    let result = with_machine(|machine| {
        let outer_entry = mem::replace(&mut machine.entry, entry);
        is_outermost = machine.budget.enter();
        if is_outermost {
            machine.debts.forgive(machine.budget.steps());
        }
        let result = job(machine);
        (machine.entry, panicked) = (outer_entry, machine.panic.take());
        if is_outermost {
            machine.anchors.clear();
            drop_companions();
            machine.budget.leave();
            if machine.stack.len() > KEPT_REGISTERS {
                machine.give_back_stacks();
            }
        }
        result
    });
    drop(held);
    if is_outermost && SLOT.with(|slot| slot.thread_is_ending.get()) {
        forget_closures();
    }
    if let Some(panic) = panicked {
        panic::resume_unwind(panic);
    }
    result.unwrap_or_else(|| Err(Error::new(ErrorKind::Limit, UNAVAILABLE)))
}

impl Machine {
    #[cold]
    fn give_back_stacks(&mut self) {
        (self.stack, self.frames, self.continuations, self.holes) = Default::default();
    }

    /// Calls Rust, which may call the machine in turn. A panic comes back as an error that nothing handles, and goes on
    /// once the stacks are in order.
    pub(super) fn call_host(&mut self, function: &HostFunction, arguments: &[Value]) -> Result<Value, Error> {
        let outer = self.budget.open_call()?;
        // A call back from Rust computes values, whoever waits for it.
        self.type_level_frame = None;
        let mut waiting = self.stand_in.take().unwrap_or_default();
        mem::swap(self, &mut waiting);
        put_back(Some(waiting));
        hold_destructors(false);
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| function(arguments)));
        hold_destructors(true);
        let mut waiting = take_out().because("every borrow of the machine gives it back");
        mem::swap(self, &mut waiting);
        self.stand_in = Some(waiting);
        self.budget.close_call(outer);
        outcome.unwrap_or_else(|panic| {
            self.panic = Some(panic);
            Err(Error::new(ErrorKind::Limit, "a Rust function panicked"))
        })
    }
}
