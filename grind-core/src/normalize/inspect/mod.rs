//! Questions about a value. Asking changes nothing but the budget.

mod normal;
mod sort;
mod written;

pub(super) use normal::function_domain;
pub(crate) use normal::{any_normal, holds_error, holds_unknown, is_blocked, is_imprecise, open_parts, uncast};
pub(super) use sort::type_of;
pub(crate) use sort::{is_kind, least_sort, sort_of};
pub(crate) use written::{Written, any_written, is_gradual, mentions, unsolved_in};
