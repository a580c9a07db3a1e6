//! Approximate reduction. `evaluator` is the interface; each other file holds the rules for some terms, as functions
//! that see the evaluator only through that interface.

pub(crate) mod cast;
pub(crate) mod construct;
mod evaluator;
mod matching;
mod meet;
mod operator;
pub(crate) mod polynomial;
mod reduce;
pub(super) mod ring;
mod structure;
mod subset;
pub(crate) mod template;

pub(crate) use evaluator::{Evaluator, Precision};
pub(super) use matching::whole;
