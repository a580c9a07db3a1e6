//! Conversion of values of any depth on a stack of fixed size.
//!
//! Conversions recurse, but only [`MAX_DEPTH`] data types deep. Whatever lies below is put off, as a job of its own,
//! and the conversion above it comes to nothing for now. Once every job has been tried, so that every failure has
//! shown, those that came to nothing are run again from the bottom up and pick up what they had put off. For this a
//! conversion must visit all its parts, in the same order each time, even after one of them gave `None`.

use std::any::Any;
use std::collections::VecDeque;
use std::mem;

use super::{Built, Decode, Encode, Lender, Raw};
use crate::Error;
use grind_core::machine::{self, ErrorKind};

pub(super) const MAX_DEPTH: usize = 16;

type Job<'a> = Box<dyn Fn(&mut Walk<'a>) -> Option<Box<dyn Any>> + 'a>;

/// The state of one conversion. A step of it gives `None` if it failed, or if a part was put off.
#[derive(Default)]
pub struct Walk<'a> {
    depth: usize,
    /// The result goes to a Rust function that will own it, and may hold a copy of a value that implements `Drop`.
    refuses_drop: bool,
    /// What lends the views in a value that is converted for a call.
    pub(super) lender: Option<Lender<'a>>,
    failure: Option<Error>,
    put_off: Vec<Job<'a>>,
    /// The results that the running job put off when it was tried, last first.
    ready: Vec<Box<dyn Any>>,
}

/// The way from a value to a part of it.
#[derive(Clone, Copy)]
pub enum Step {
    /// A field, by its name or number.
    Field(&'static str),
    /// An element of a sequence.
    Index(usize),
}

/// What came of trying a job.
enum Tried<'a> {
    /// Its result.
    Done(Box<dyn Any>),
    /// The job, and how many others it put off.
    Waiting(Job<'a>, usize),
}

impl<'a> Walk<'a> {
    /// The walk for a value that a Rust function will own.
    pub(super) fn giving_away() -> Self {
        Self { refuses_drop: super::copies::has_copy(), ..Self::default() }
    }

    pub(super) fn lending(lender: &Lender<'a>) -> Self {
        Self { lender: Some(lender.clone()), ..Self::default() }
    }

    pub(super) fn run<T>(mut self, job: impl Fn(&mut Self) -> Option<T>) -> Result<T, Error> {
        if let Some(result) = job(&mut self) {
            // Nothing failed or was put off, so the walk owns nothing else; finding that out again would double the
            // cost of converting a number.
            self.lender = None;
            mem::forget(self);
            return Ok(result);
        }
        self.catch_up()?;
        job(&mut self).ok_or_else(|| self.lost())
    }

    /// Runs all that was put off, and leaves the results that the outermost job needs in `ready`.
    #[cold]
    fn catch_up(&mut self) -> Result<(), Error> {
        self.failure.take().map_or(Ok(()), Err)?;
        let (mut untried, mut tried) = (VecDeque::from(mem::take(&mut self.put_off)), vec![]);
        while let Some(job) = untried.pop_front() {
            let result = job(self);
            self.failure.take().map_or(Ok(()), |failure| Err(failure.within("…")))?;
            tried.push(result.map_or_else(|| Tried::Waiting(job, self.put_off.len()), Tried::Done));
            untried.extend(self.put_off.drain(..));
        }
        // Jobs were tried level by level, so backwards each finds what it waits for at the front of the queue.
        let mut results = VecDeque::new();
        while let Some(job) = tried.pop() {
            let result = match job {
                Tried::Done(result) => result,
                Tried::Waiting(job, count) => {
                    self.ready.extend(results.drain(..count));
                    job(self).ok_or_else(|| self.lost())?
                }
            };
            results.push_back(result);
        }
        self.ready.extend(results);
        Ok(())
    }

    /// The failure of a job that had none when it was tried, which only an impure `FromValue` can bring about.
    fn lost(&mut self) -> Error {
        self.failure.take().expect("a job that has all it put off gives a result or fails")
    }

    /// Converts a value of a declared data type, now or later.
    pub fn descend<T: 'static>(&mut self, job: impl Fn(&mut Self) -> Option<T> + 'a) -> Option<T> {
        if self.depth < MAX_DEPTH {
            self.depth += 1;
            let result = job(self);
            self.depth -= 1;
            return result;
        }
        self.put_off(job)
    }

    /// Runs a job of its own, which unlike the one that waits for it is not run again if it has a result.
    pub(super) fn put_off<T: 'static>(&mut self, job: impl Fn(&mut Self) -> Option<T> + 'a) -> Option<T> {
        if let Some(result) = self.ready.pop() {
            return result.downcast().ok().map(|result| *result);
        }
        self.put_off.push(Box::new(move |walk| job(walk).map(|result| Box::new(result) as Box<dyn Any>)));
        None
    }

    /// [`Self::descend`] for a job that builds a Rust value of the declared type `name`.
    pub fn build<S, H, T: Decode<S, H>>(
        &mut self,
        name: &str,
        has_drop: bool,
        job: impl Fn(&mut Self) -> Option<T> + 'a,
    ) -> Option<T> {
        if has_drop && self.refuses_drop {
            let message =
                format!("a Rust function cannot be given a copy of a `{name}` to own, since that implements `Drop`");
            let note = "an extern can borrow one, as an argument of its own or in a `Vec`, `List`, `struct` or `data`";
            return self.fail(Error::new(machine::Error::new(ErrorKind::Cast, message).with_note(note)));
        }
        self.descend(move |walk| job(walk).map(Built::new::<S, H>)).map(Built::keep)
    }

    pub fn encode<S, H, T: Encode<S, H> + ?Sized>(&mut self, step: Step, part: &'a T) -> Option<Raw> {
        self.part(step, |walk| part.encode(walk))
    }

    pub fn decode<S, H, T: Decode<S, H>>(&mut self, step: Step, part: &'a Raw) -> Option<Built<T>> {
        self.part(step, |walk| T::decode(part, walk)).map(Built::new::<S, H>)
    }

    /// Converts a field that holds a function, which first learns to test its arguments against the field's type.
    pub fn decode_guarded<S, H, T: Decode<S, H>>(
        &mut self,
        step: Step,
        (cell, position): (&Raw, usize),
    ) -> Option<Built<T>> {
        let convert = |outer: &mut Self| {
            let result = cell.guarded_field(position).map_err(Error::new).and_then(|field| {
                Walk { refuses_drop: outer.refuses_drop, ..Walk::default() }.run(|walk| T::decode(&field, walk))
            });
            result.map_or_else(|failure| outer.fail(failure), Some)
        };
        self.part(step, convert).map(Built::new::<S, H>)
    }

    pub(super) fn part<T>(&mut self, step: Step, convert: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if self.has_failed() {
            return None;
        }
        let result = convert(self);
        if result.is_none() {
            self.extend_path(step);
        }
        result
    }

    #[cold]
    fn extend_path(&mut self, step: Step) {
        self.failure = self.failure.take().map(|failure| match step {
            Step::Field(name) => failure.within(&format!(".{name}")),
            Step::Index(index) => failure.within(&format!("[{index}]")),
        });
    }

    #[inline]
    pub(super) fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    #[cold]
    pub(super) fn fail<T>(&mut self, failure: Error) -> Option<T> {
        self.failure = Some(failure);
        None
    }

    /// Fails because Rust needs a value of the type `expected`.
    #[cold]
    pub fn refuse<T>(&mut self, value: &Raw, expected: &str) -> Option<T> {
        self.fail(Error::new(value.mismatch(&format!("`{expected}`"))))
    }
}
