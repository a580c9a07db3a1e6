//! What native code calls. It handles precise values that pass every check; `None` means that it gives up, and the
//! machine then runs the call. `docs/native.md` gives the design.
//!
//! | file | job |
//! | --- | --- |
//! | `budget` | when to give up for want of stack or memory, or because the machine would do less work |
//! | `buffer`, `vector` | `Vec` and `List`, while they are built and after |
//! | `node` | the constructors of recursive data |
//! | `text` | `Str` |
//! | `scalar` | shifts, identity, and the values of a type that is known only at run time |
//! | `bridge` | the machine's values, for the calls that it makes |

mod bridge;
mod budget;
mod buffer;
mod node;
mod scalar;
mod text;
mod vector;

use std::cell::OnceCell;
use std::thread::LocalKey;

// A block may stand where there is no prelude.
pub use std::prelude::rust_2021::{
    Clone, Copy, Default, Err, From, IntoIterator, Iterator, None, Ok, Option, Result, Some, String, TryFrom, Vec, drop,
};

pub use super::{Block, Raw};
pub use bridge::{Bridge, Declined};
pub use budget::{Stack, finished, owe, runs, start_walk, visit};
pub use buffer::{Buffer, at, part};
pub use node::Node;
pub use scalar::{Any, identity, remainder, shift_left, shift_right};
pub use text::Text;
pub use vector::Vector;

pub type Constant<T> = OnceCell<T>;

/// The value of a `const`, which each thread computes once.
#[inline]
pub fn constant<T: Clone>(kept: &'static LocalKey<Constant<T>>, compute: impl FnOnce() -> Option<T>) -> Option<T> {
    if let Some(value) = kept.try_with(|kept| kept.get().cloned()).ok()? {
        return Some(value);
    }
    let value = compute()?;
    kept.try_with(|kept| kept.get_or_init(|| value).clone()).ok()
}

#[inline(always)]
#[must_use]
pub fn require(holds: bool) -> Option<()> {
    if holds { Some(()) } else { give_up() }
}

#[cold]
#[inline]
#[must_use]
pub fn give_up<T>() -> Option<T> {
    None
}
