//! Failures: what went wrong, its words, and whether the run goes on. Nothing here runs code or sees the stack.

mod demand;
mod describe;
mod error;
mod fault;
mod log;
mod mismatch;
mod subset;

pub use demand::Demand;
pub use describe::Describer;
pub use error::{Error, ErrorKind, Location, ON_RETURN};
pub use fault::{Blame, Detail, Fault, Role, Subject};
pub use log::Log;
