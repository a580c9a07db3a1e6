//! What changes while an item is checked. Each part guards its own fields, and none of them evaluates.

mod budget;
mod effects;
mod levels;
mod metas;

pub(crate) use budget::Budget;
pub use budget::Exhausted;
pub(crate) use effects::EffectLog;
pub(crate) use levels::Levels;
pub(crate) use metas::{Meta, MetaKind, Metas, Solution};
