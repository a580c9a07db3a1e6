//! What can be read off the surface tree before anything is checked.

pub mod deny;
mod names;
pub mod order;
mod reach;
mod uses;

pub use names::{Meaning, Names, OVERLOADED, Variant, distinct};
pub use reach::{Precisions, RustCalls, reaches_list};
pub use uses::Uses;
