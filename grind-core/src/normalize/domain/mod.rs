//! The semantic domain: values, environments and facts about variables. Nothing here evaluates.

mod arena;
mod facts;
mod sum;
mod value;

pub(crate) use arena::Arena;
pub(crate) use facts::{Facts, Former};
pub(crate) use sum::{Monomial, Sum};
pub(crate) use value::{Closure, Constructed, Env, Flexible, Val, Value};
pub(super) use value::{Effects, Thunk};
