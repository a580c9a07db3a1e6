//! What ends a run that would not end by itself, and the settings that the host puts around calls.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{fs, mem, ptr};

use super::cell::{live_bytes, trim};
use super::error::{Error, ErrorKind};
use super::state::{Machine, with_machine};

const MOST_FRAMES: usize = 10_000_000;
const MOST_REGISTERS: usize = 96 << 20;
/// How much one call from the host may add to the live cells.
const MOST_BYTES: usize = 3 << 29;
/// If a call leaves more free cells than this, their pages are given back.
const KEPT_BYTES: usize = 16 << 20;
/// How many steps are taken between looks at the other limits.
const SLICE: u64 = 4096;

/// How much of the native stack is used without asking how large it is.
const TRUSTED_STACK: usize = 48 << 10;
/// How much of it is used if the system does not say.
const ASSUMED_STACK: usize = 512 << 10;
/// How much of it is used if the system sets no limit.
const UNLIMITED_STACK: usize = 8 << 20;
/// What is left for the innermost run, and for a Rust function that it calls.
const STACK_MARGIN: usize = 96 << 10;

#[derive(Default)]
pub struct Budget {
    /// The steps left of the current slice.
    pub fuel: u64,
    /// The steps taken on this thread, with the whole of the current slice.
    issued: u64,
    limit: Option<StepLimit>,
    interrupt: Option<Arc<AtomicBool>>,
    outermost: Option<Outermost>,
}

#[derive(Clone, Copy)]
struct StepLimit {
    /// The value of [`Budget::issued`] that must not be passed.
    end: u64,
    steps: u64,
}

/// How things stood when the host made its outermost call.
#[derive(Clone, Copy)]
struct Outermost {
    bytes: usize,
    /// The most that have been seen since.
    most_bytes: usize,
    address: usize,
    /// How much native stack may be used from there, once that has been asked.
    room: Option<usize>,
}

impl Budget {
    /// Notes a call from the host, and tells whether it is the outermost.
    pub fn enter(&mut self) -> bool {
        let is_outermost = self.outermost.is_none();
        self.outermost.get_or_insert_with(|| Outermost {
            bytes: live_bytes(),
            most_bytes: 0,
            address: stack_address(),
            room: None,
        });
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
}

impl Machine {
    /// Takes a step.
    #[inline]
    pub fn step(&mut self) -> Result<(), Error> {
        if self.budget.fuel == 0 {
            self.refuel()?;
        }
        self.budget.fuel -= 1;
        Ok(())
    }

    /// Makes sure that a step can be taken.
    #[cold]
    pub fn refuel(&mut self) -> Result<(), Error> {
        if self.budget.fuel > 0 {
            return Ok(());
        }
        self.check_depth(self.base)?;
        self.budget.outermost.iter_mut().for_each(|start| start.most_bytes = start.most_bytes.max(live_bytes()));
        let Budget { issued, limit, interrupt, outermost, .. } = &self.budget;
        if interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(self.limit("interrupted".into()));
        }
        if outermost.is_some_and(|start| live_bytes().saturating_sub(start.bytes) > MOST_BYTES) {
            return Err(self.limit(format!("the memory limit of {} MiB was reached", MOST_BYTES >> 20)));
        }
        self.budget.fuel = match limit {
            Some(limit) if limit.end <= *issued => {
                return Err(self.limit(format!("the limit of {} steps was reached", limit.steps)));
            }
            Some(limit) => SLICE.min(limit.end - issued),
            None => SLICE,
        };
        self.budget.issued += self.budget.fuel;
        Ok(())
    }

    pub fn check_depth(&self, registers: usize) -> Result<(), Error> {
        let reached = if self.frames.len() > MOST_FRAMES {
            format!("{MOST_FRAMES} nested calls")
        } else if registers > MOST_REGISTERS {
            format!("{} MiB of stack", MOST_REGISTERS >> 17)
        } else {
            return Ok(());
        };
        Err(self.limit(format!("the recursion limit of {reached} was reached")))
    }

    /// Casts compute types, which may cast in turn, and Rust functions may call back. Both use the native stack.
    #[inline]
    pub fn check_native_depth(&mut self) -> Result<(), Error> {
        let is_shallow =
            self.budget.outermost.is_none_or(|start| start.address.abs_diff(stack_address()) <= TRUSTED_STACK);
        if is_shallow { Ok(()) } else { self.check_stack_room() }
    }

    #[cold]
    fn check_stack_room(&mut self) -> Result<(), Error> {
        let Some(start) = &mut self.budget.outermost else { return Ok(()) };
        let used = start.address.abs_diff(stack_address());
        let address = start.address;
        if used > *start.room.get_or_insert_with(|| stack_room(address)) {
            let message = "the recursion limit was reached: casts, types or calls of Rust are nested too deeply";
            return Err(self.limit(message.into()));
        }
        Ok(())
    }

    #[cold]
    pub fn limit(&self, message: String) -> Error {
        Error::new(ErrorKind::Limit, message).or_at(self.place(self.origin().site))
    }
}

fn stack_address() -> usize {
    let marker = 0u8;
    ptr::from_ref(std::hint::black_box(&marker)).addr()
}

/// How far the native stack may grow down from `address`.
#[cold]
fn stack_room(address: usize) -> usize {
    stack_floor(address).map_or(ASSUMED_STACK, |floor| address.saturating_sub(floor + STACK_MARGIN))
}

/// The lowest address of the stack that holds `address`, on Linux.
fn stack_floor(address: usize) -> Option<usize> {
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
    high.checked_sub(size.parse().unwrap_or(UNLIMITED_STACK))
}

/// Runs `job` between `set` and `reset`, even if it panics.
fn scoped<S, R, T>(
    set: impl FnOnce(&mut Machine) -> S,
    reset: fn(&mut Machine, S) -> R,
    job: impl FnOnce() -> T,
) -> (T, Option<R>) {
    struct Scope<S, R>(Option<S>, fn(&mut Machine, S) -> R);

    impl<S, R> Scope<S, R> {
        fn close(&mut self) -> Option<R> {
            self.0.take().and_then(|saved| with_machine(|machine| self.1(machine, saved)))
        }
    }

    impl<S, R> Drop for Scope<S, R> {
        fn drop(&mut self) {
            self.close();
        }
    }

    let mut scope = Scope(with_machine(set), reset);
    (job(), scope.close())
}

/// Runs `job`, whose calls into the machine may take `steps` steps in all. A step is a call of a grind function.
/// Limits nest: the steps also count against any outer one.
pub fn with_steps<T>(steps: u64, job: impl FnOnce() -> T) -> T {
    let set = |Machine { budget, .. }: &mut Machine| {
        budget.end_slice();
        let inner = StepLimit { end: budget.issued.saturating_add(steps), steps };
        let tighter = budget.limit.filter(|outer| outer.end < inner.end).unwrap_or(inner);
        budget.limit.replace(tighter)
    };
    scoped(set, |machine, outer| machine.budget.limit = outer, job).0
}

/// Runs `job`, whose calls into the machine end with a `Limit` error soon after `flag` is set.
pub fn with_interrupt<T>(flag: Arc<AtomicBool>, job: impl FnOnce() -> T) -> T {
    scoped(|machine| machine.budget.interrupt.replace(flag), |machine, outer| machine.budget.interrupt = outer, job).0
}

/// Runs `job` with every failure but a `Limit` turned into ℧, and gives those failures in order.
pub fn keep_going<T>(job: impl FnOnce() -> T) -> (T, Vec<Error>) {
    let reset = |machine: &mut Machine, outer| mem::replace(&mut machine.failures, outer);
    let (result, failures) = scoped(|machine| machine.failures.replace(Vec::new()), reset, job);
    (result, failures.flatten().unwrap_or_default())
}

/// What the machine has used on this thread, for tests of cost that need no clock.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    /// The steps taken so far.
    pub steps: u64,
    /// The fields that casts have looked at so far.
    pub fields_cast: u64,
    /// The size of the cells that are live now.
    pub bytes: usize,
    /// The calls and continuations that are waiting now.
    pub frames: usize,
}

pub fn usage() -> Usage {
    let usage = with_machine(|Machine { budget, frames, fields_cast, .. }| Usage {
        steps: budget.issued - budget.fuel,
        fields_cast: *fields_cast,
        bytes: live_bytes(),
        frames: frames.len(),
    });
    usage.unwrap_or_default()
}
