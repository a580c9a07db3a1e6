//! From specialized code to code that Rust runs fast.
//!
//! | file | job |
//! | --- | --- |
//! | `dead` | removes what nothing needs, such as most indices |
//! | `rows` | lets a part of an element be updated in place |
//! | `tails` | makes tail calls, also of recursion under `Cons` |
//! | `calls` | which functions loop together, and which need the stack checked |
//! | `ownership` | which variables borrow, and where the others move, are cloned or are dropped |

mod calls;
mod dead;
mod ownership;
mod rows;
mod tails;

use super::ir::{FunctionId, Module};
pub use calls::Calls;
pub use ownership::Modes;

pub struct Optimized {
    pub module: Module,
    pub calls: Calls,
    /// For each function.
    pub modes: Vec<Modes>,
}

/// `roots` keep their parameters. Only what they reach is of any use afterwards.
pub fn optimize(mut module: Module, roots: &[FunctionId]) -> Optimized {
    let reached = Calls::new(&module, roots).reached;
    for id in &reached {
        rows::update_in_place(&mut module.functions[id.0], &module.layouts);
    }
    dead::remove(&mut module, &reached, roots);
    reached.iter().for_each(|id| tails::expose(&mut module.functions[id.0].body));
    let calls = Calls::new(&module, roots);
    for id in calls.reached.iter().filter(|id| calls.loop_of(**id).len() <= 1) {
        tails::accumulate(&mut module, *id);
    }
    let calls = Calls::new(&module, roots);
    let modes = ownership::infer(&mut module, &calls);
    Optimized { module, calls, modes }
}
