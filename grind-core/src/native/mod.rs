//! From the calculus to what plain Rust can do without the machine.
//!
//! | room | job |
//! | --- | --- |
//! | `signature` | the check of a contract or an extern, on the caller's own data |

pub mod signature;
