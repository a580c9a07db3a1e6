//! From the elaborator's terms to the cast calculus proper, which has no metavariables and no learnt facts.

mod transport;
mod zonk;

pub use transport::JOIN;
pub use zonk::{Zonker, zonk_partially};
