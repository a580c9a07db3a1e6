//! The interface to Rust: images, values as Rust builds and reads them, and the settings around calls.
//!
//! Each entry point finds the thread's machine by itself. That is why the methods of `Value` that need one are here.

mod image;
mod settings;
mod value;

pub use super::eval::Lease;
pub use image::{Image, Tally};
pub use settings::{Usage, keep_going, usage, with_interrupt, with_steps};
pub use value::{Constructor, View};
