//! What errors and obligations say about values. It reads the state of elaboration, and changes none of it.

mod obligations;
mod printer;

pub use obligations::{Detail, Obligation, ObligationKind, Obligations};
pub use printer::Printer;
