//! What a native check calls: the test of Rust values against grind types, in place and without the machine.
//!
//! It follows the machine's rules for a cast from Rust, down to the words of an error, and `tests/contracts` holds
//! the two together. Nothing here allocates until a check has failed, or to compute past 127 bits.
//!
//! | file | job |
//! | --- | --- |
//! | `number` | whole numbers that do not overflow |
//! | `index` | the scalars that types compute with, any of which may be `?` |
//! | `unknown` | reading an implicit index off a length |
//! | `look` | which Rust types stand for which grind types |
//! | `fault` | the words of a failure |
//! | `print` | values and types in those |
//! | `tape` | a copy of a value: to print it, or for a check that needs the machine |
//! | `body` | running the function that has a contract |

mod body;
mod fault;
mod index;
mod look;
mod number;
mod print;
mod tape;
mod unknown;

pub use super::access;
pub use crate::Error;
pub use body::{Output, violated};
pub use fault::{Fault, Site, Subject};
pub use index::{Index, Real, Truth};
pub use look::{elements, first_outside, of, ok_or_err, optional, real, split, string, truth, whole};
pub use print::{brief, show, words};
pub use tape::{Constructor, Tape, Token};
pub use unknown::{Linear, Reading};

/// Runs the steps of a check, which leave it with `?`.
#[inline(always)]
pub fn attempt<T, E>(steps: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    steps()
}
