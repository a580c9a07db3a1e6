//! From values back to terms: as they were written, which keeps their exact meaning, or in normal form.

mod normal;
mod rebuild;
mod written;

pub(super) use normal::formers;
pub(crate) use normal::normal;
pub(crate) use rebuild::rebuild;
pub(crate) use written::{Escape, as_written, for_printing, invert, try_as_written};
