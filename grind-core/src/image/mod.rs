//! The format that `lower` writes and `machine` reads: register code, and the tables that it refers to.
//!
//! It is all that the two have in common, and knows neither terms nor values.

// A build that only writes images, or only reads them, uses a part of the format.
#![cfg_attr(not(all(feature = "compiler", feature = "machine")), allow(dead_code))]

mod instruction;
mod tables;
mod tag;
mod wire;

pub use instruction::*;
pub use tables::*;
pub use tag::Tag;
pub use wire::Wire;
#[cfg(feature = "machine")]
pub use wire::{Offsets, Reader};
