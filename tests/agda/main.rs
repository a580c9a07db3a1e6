//! The translation to Agda. The tests that run Agda are ignored by default:
//!
//! ```sh
//! cargo test --test agda -- --ignored --nocapture
//! ```

mod agreement;
mod differential;
mod export;
#[allow(dead_code)]
#[path = "../theorems/generator/mod.rs"]
mod generator;

use std::path::Path;

use grind_core::calculus::Program;
use grind_core::elaborate::{self, Options};
use grind_core::syntax::{self, Sources};

/// The checked program, or `None` if it has errors. Imports are looked for in `folder`.
fn check(text: &str, folder: &Path) -> Option<(Program, Sources)> {
    let loaded = syntax::load_text("test.grind", text, folder);
    let checked = elaborate::check(&loaded.modules, Options::default());
    (loaded.errors.is_empty() && checked.errors.is_empty()).then_some((checked.program, loaded.sources))
}
