//! The Rust that checks a call's values in place: before the function runs, and after it.
//!
//! | file | job |
//! | --- | --- |
//! | `access` | reaching the parts of a Rust value |
//! | `expression` | indices, conditions and the text of errors |
//! | `cast` | the test of a value against a type, and reading implicit indices off it |
//! | `native` | a whole signature, in the machine's order |
//! | `record` | copying a value to a tape |
//! | `machine` | a signature that has no native check |

mod access;
mod cast;
mod expression;
mod machine;
mod native;
mod record;

use std::collections::HashMap;

use grind_core::syntax;
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

pub use access::{Access, Value};
pub use machine::OnMachine;

/// The values that a check is about.
pub struct Call<'a> {
    pub function: &'a str,
    /// Where its failures are reported.
    pub site: syntax::Span,
    /// By position among grind's parameters. Rust has none for implicits and proofs.
    pub arguments: HashMap<usize, Argument>,
    pub exits: Vec<Exit>,
}

pub struct Argument {
    pub value: Value,
    /// A shared reference to it that outlasts the function's run, if there is one.
    pub lasting: Option<TokenStream>,
}

/// What is checked on return.
pub struct Exit {
    /// `None` for the result.
    pub parameter: Option<String>,
    pub value: Value,
}

/// Two expressions of type `Result<_, grind::Error>`. The second needs what the first gives, under the name [`saved`].
pub struct Steps {
    pub entry: TokenStream,
    pub exit: TokenStream,
}

fn optional(name: Option<&str>) -> TokenStream {
    name.map_or_else(|| quote!(::core::option::Option::None), |name| quote!(::core::option::Option::Some(#name)))
}

pub fn saved() -> Ident {
    variable("saved", Span::call_site())
}

/// A variable of generated code's own, which rustc reports at `place`.
pub fn variable(name: &str, place: Span) -> Ident {
    Ident::new(&format!("__{name}"), Span::mixed_site().located_at(place))
}
