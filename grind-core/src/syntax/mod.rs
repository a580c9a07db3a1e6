//! From text or Rust tokens to the surface tree.
//!
//! Files and the prelude go through the lexer; the macro builds the same [`Token`]s from Rust's. One parser reads
//! both, and the [`Loader`] follows `use`. Trees are deep, so all of it runs inside [`crate::stack::on_large_stack`].

mod diagnostic;
mod enclosure;
mod encoding;
mod habits;
mod lexer;
pub mod limits;
mod literal;
mod loader;
mod parser;
mod precedence;
mod sources;
mod span;
mod token;
pub mod tree;

pub use diagnostic::Diagnostic;
pub use enclosure::is_among_methods;
pub use encoding::{ReadError, read_source};
pub use habits::type_for_rusts;
pub use lexer::lex;
pub use loader::{Loaded, Loader, load_contract, load_file, load_text, load_tokens};
pub use parser::{Dialect, parse};
pub use precedence::Precedence;
pub use sources::{Location, Sources, normalized};
pub use span::{FileId, Span};
pub use token::{Delimiter, Token};

/// The prelude's source text, which is file [`FileId::PRELUDE`].
pub const PRELUDE: &str = include_str!("../prelude.grind");
