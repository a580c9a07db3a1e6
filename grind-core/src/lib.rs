//! Internal to `grind`: the language's checker and machine. Depend on `grind` instead; nothing here is stable.
//!
//! A program passes through the stages in this order, and each imports only from those above it.
//!
//! | stage | job |
//! | --- | --- |
//! | `syntax` | text or Rust tokens to the surface tree |
//! | `calculus` | the cast calculus: terms, declarations, printing |
//! | `normalize` | approximate normalization and consistency |
//! | `elaborate` | type checking, from the surface tree to the cast calculus |
//! | `machine` | exact execution; knows nothing of `normalize` and `elaborate` |
//! | `agda` | the syntactic model; knows only `calculus` |

#[cfg(feature = "agda")]
pub mod agda;
#[cfg(feature = "compiler")]
pub mod calculus;
#[cfg(feature = "compiler")]
pub mod elaborate;
#[cfg(feature = "compiler")]
mod graph;
pub mod machine;
#[cfg(feature = "compiler")]
pub mod normalize;
#[cfg(feature = "compiler")]
pub mod stack;
#[cfg(feature = "compiler")]
pub mod syntax;
