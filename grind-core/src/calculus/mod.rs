//! The cast calculus: what elaboration produces and every evaluator consumes.
//!
//! Every cast is explicit, and so is every implicit argument. `docs/calculus.md` gives the semantics.

pub mod certificate;
mod decided;
pub mod formula;
mod measure;
mod order;
pub mod parts;
pub mod print;
mod program;
pub mod structure;
mod term;
mod traverse;
mod variable;
mod variance;
mod vocabulary;

pub use decided::{Decided, Premise, Reader, Refutation};
pub use order::{Item, groups};
pub use program::*;
pub use term::*;
pub use variable::{Depth, Index, Level};

pub use crate::syntax::tree::{BinaryOp, Docs, Name, RustCode};
pub use crate::syntax::{FileId, Span};
