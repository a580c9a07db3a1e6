//! From the calculus to what plain Rust can do without the machine. `docs/native.md` gives the design.
//!
//! | room | job |
//! | --- | --- |
//! | `signature` | the check of a contract or an extern, on the caller's own data |
//! | `ir` | first-order code without types |
//! | `specialize` | from the calculus to that |
//! | `optimize` | dead code, tail calls and ownership |
//! | `rust` | from that to the text of a Rust module |
//! | `plan` | which functions are native, and how each is reached |

mod ir;
mod optimize;
mod plan;
mod rust;
pub mod signature;
mod specialize;

pub use plan::{Code, Plan, Runner, is_function};
