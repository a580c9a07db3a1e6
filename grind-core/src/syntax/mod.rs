//! From text or Rust tokens to the surface tree.

mod diagnostic;
mod span;
pub mod tree;

pub use diagnostic::Diagnostic;
pub use span::{FileId, Span};

/// The prelude's source text, which is file [`FileId::PRELUDE`].
pub const PRELUDE: &str = include_str!("../prelude.grind");
