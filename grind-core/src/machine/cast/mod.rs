//! Casts, and what is built on them: sharpening, the evidence of constructors, the rule J and the checks on entry.
//!
//! A cast may have to compute a type, which runs code, which casts. [`Runtime`] is all that a cast can ask of the
//! evaluator; it sees no stack, register or instruction.
//!
//! The rules write `⟨B ⇐ A⟩ v` for the cast of `v` from `A` to `B`.

mod annotation;
mod array;
mod cache;
mod construct;
mod convert;
mod data;
mod entry;
pub mod fast;
mod indices;
mod memo;
mod sharpen;
mod subset;
mod threesome;
mod transport;

use crate::image::{FunctionId, SiteId};
use crate::machine::failure::{Blame, Describer, Error, Fault, Subject};
use crate::machine::value::{Shapes, Value};

pub use annotation::Environment;
pub use cache::Cache;
pub use memo::Memo;
pub use threesome::{merge, merge_direct};

/// What a cast needs of the evaluator.
pub trait Runtime {
    fn shapes(&self) -> &Shapes;

    fn cache(&mut self) -> &mut Cache;

    /// Runs a function to its end. Nothing overflows in it.
    fn call_in_type(&mut self, function: FunctionId, arguments: impl Iterator<Item = Value>) -> Result<Value, Error>;

    /// The same for a function that is a value.
    fn apply_in_type(&mut self, function: Value, argument: Value) -> Result<Value, Error>;

    /// Fails if the native stack has no room for deeper recursion.
    fn check_native_depth(&mut self) -> Result<(), Error>;

    /// Ends the run with the error, or notes it and gives ℧.
    fn fail(&mut self, site: SiteId, error: Error) -> Result<Value, Error>;

    /// Whether a number that does not fit is allowed here, because a type is being computed.
    fn lifts_ranges(&mut self) -> bool;

    /// Whether [`Self::fail`] gives ℧.
    fn is_keeping_going(&self) -> bool;
}

/// Carries out the checks that one place in the program is to blame for.
pub struct Caster<'r, R> {
    runtime: &'r mut R,
    blame: Blame,
}

impl<'r, R: Runtime> Caster<'r, R> {
    #[inline(always)]
    pub fn new(runtime: &'r mut R, blame: Blame) -> Self {
        Self { runtime, blame }
    }

    #[inline(always)]
    fn shapes(&self) -> &Shapes {
        self.runtime.shapes()
    }

    fn fail(&mut self, error: Error) -> Result<Value, Error> {
        self.runtime.fail(self.blame.site, error)
    }

    /// Fails because of a fault in the cast to this type.
    #[cold]
    fn report(&mut self, fault: Fault, to: &Value, subject: Option<Subject<'_>>) -> Result<Value, Error> {
        match fault {
            Fault::Stop(error) => Err(error),
            Fault::Mismatch(it) => self.fail(Describer(self.shapes()).cast(&it, to, self.blame.role, subject)),
        }
    }
}
