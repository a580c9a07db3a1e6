//! Internal to `grind`: the language's checker and machine. Depend on `grind` instead; nothing here is stable.
//!
//! A program passes through the stages in this order, and each imports only from those above it.
//!
//! | stage | job |
//! | --- | --- |
//! | `syntax` | text or Rust tokens to the surface tree |
//! | `calculus` | the cast calculus: terms, declarations, printing |
//! | `arithmetic` | the decision procedure for goals; knows only formulas and certificates |
//! | `normalize` | approximate normalization and consistency |
//! | `kernel` | the trusted check of proved code; knows only `calculus` |
//! | `elaborate` | type checking, from the surface tree to the cast calculus |
//! | `lint` | warnings about an accepted program |
//! | `native` | functions and checks as plain Rust, which needs no machine |
//! | `image` | the format that `lower` writes and `machine` reads; knows no other stage |
//! | `lower` | from the cast calculus to an image |
//! | `machine` | exact execution; knows only `image` |
//! | `agda` | the syntactic model; knows only `calculus` |

#[cfg(feature = "agda")]
pub mod agda;
#[cfg(any(feature = "compiler", feature = "machine"))]
mod algebra;
#[cfg(feature = "compiler")]
pub mod arithmetic;
#[cfg(feature = "compiler")]
pub mod calculus;
#[cfg(feature = "compiler")]
pub mod elaborate;
#[cfg(feature = "compiler")]
mod graph;
#[cfg(any(feature = "compiler", feature = "machine"))]
mod image;
#[cfg(any(feature = "compiler", feature = "machine"))]
mod invariant;
#[cfg(feature = "compiler")]
pub mod kernel;
#[cfg(feature = "compiler")]
pub mod lint;
#[cfg(feature = "compiler")]
pub mod lower;
#[cfg(feature = "compiler")]
pub mod native;
#[cfg(feature = "compiler")]
pub mod normalize;
#[cfg(feature = "compiler")]
pub mod stack;
#[cfg(feature = "compiler")]
pub mod syntax;

/// Exact execution, at run time. `docs/machine.md` gives the design.
///
/// Each room imports only from those above it.
///
/// | room | job |
/// | --- | --- |
/// | `value` | values, and what needs no code to be run: operators, the meet, printing |
/// | `failure` | what went wrong, its words, and whether the run goes on |
/// | `limits` | steps, memory and the native stack |
/// | `link` | the images of a thread, in one set of tables |
/// | `cast` | casts, sharpening, the rule J and the checks on entry; reaches the evaluator through a trait |
/// | `eval` | the evaluator |
/// | `host` | the interface to Rust |
/// | `search` | looks for arguments on which a function fails |
#[cfg(feature = "machine")]
pub mod machine {
    mod cast;
    mod eval;
    mod failure;
    mod host;
    mod limits;
    mod link;
    mod search;
    mod value;

    pub use eval::Observer;
    pub use failure::{Error, ErrorKind, Location, ON_RETURN};
    pub use host::{Constructor, Image, Lease, Tally, Usage, View, keep_going, usage, with_interrupt, with_steps};
    pub use limits::{NativeStack, RustCalls, too_deep};
    pub use link::HostFunction;
    pub use search::{Failing, Finding, Findings, Search, Settings};
    pub use value::{BRIEF, Deferred, Items, Value, loan, parts};

    // For a host that also compiles. It is here, outside the folder, since nothing in the machine may name `lower`.
    #[cfg(feature = "compiler")]
    pub use crate::lower::{Lowered, Lowering, lower};
}
