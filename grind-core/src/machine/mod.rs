//! Exact execution. `docs/machine.md` gives the design.
//!
//! | files | job |
//! | --- | --- |
//! | `lower` | at compile time, from the cast calculus to the bytes of an image |
//! | `instruction`, `code`, `wire`, `world`, `built_in` | images, and linking them on a thread |
//! | `cell`, `tag`, `value`, `operator`, `meet`, `contract`, `print` | values, and what needs no code to be run |
//! | `state`, `window`, `run`, `slow`, `call`, `limits` | the evaluator |
//! | `cast`, `data`, `sharpen`, `plain`, `memo` | casts, sharpening and the rule J |
//! | `report`, `describe`, `error` | failures |
//! | `image`, `host`, `boundary` | the interface to Rust |

mod boundary;
mod built_in;
mod call;
mod cast;
mod cell;
mod code;
mod contract;
mod data;
mod describe;
mod error;
mod host;
mod image;
mod instruction;
mod limits;
#[cfg(feature = "compiler")]
mod lower;
mod meet;
mod memo;
mod operator;
mod plain;
mod print;
mod report;
mod run;
mod sharpen;
mod slow;
mod state;
mod tag;
mod value;
mod window;
mod wire;
mod world;

pub use cell::Value;
pub use error::{Error, ErrorKind, Location};
pub use host::{Constructor, HostFunction, Items, View};
pub use image::{Image, Tally};
pub use limits::{Usage, keep_going, usage, with_interrupt, with_steps};
#[cfg(feature = "compiler")]
pub use lower::{Lowered, Lowering, lower};
