//! Memory that grind manages by hand: the only `unsafe` code, behind safe interfaces.
//!
//! | file | job |
//! | --- | --- |
//! | `cell` | values of one word, and the reference-counted cells that they point to |
//! | `companion` | values that are borrowed for as long as another is |
//! | `pool` | pages for the cells |
//! | `destructors` | when the Rust values in dead cells are dropped; no `unsafe` |
//! | `loan` | references to Rust values, whose lifetimes are checked as the program runs |
//! | `parts` | taking a Rust value apart without running its `Drop` |
//! | `stack` | asking the system where a thread's stack lies |
//!
//! `.ci/sanitize` runs the tests under AddressSanitizer.
#![allow(unsafe_code)]

mod cell;
mod companion;
mod destructors;
pub mod loan;
pub mod parts;
mod pool;
mod stack;
#[cfg(test)]
mod tests;

pub use cell::Value;
pub use companion::drop_companions;
pub use destructors::hold_destructors;
pub use pool::{live_bytes, trim};
pub use stack::thread_stack;
