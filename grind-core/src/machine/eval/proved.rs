//! The test that lets a lemma be skipped.

use crate::image::Tag;
use crate::machine::link::Store;
use crate::machine::value::Value;

/// How many functions and types one test looks at. Past that the lemma just runs.
const EFFORT: usize = 256;

/// Whether the value holds no `?` or ℧, and no functions but closures of proved code. A wrapper or a Rust function may
/// fail or lie. Functions inside data are not looked for, lest a recursion walk a list at each of its steps.
#[cold]
pub fn is_proved(store: &Store, value: &Value) -> bool {
    let mut waiting = vec![value];
    for _ in 0..EFFORT {
        let Some(value) = waiting.pop() else { return true };
        let parts = match value.as_closure() {
            Some((function, captures)) if store.functions[function.0 as usize].is_proved => captures,
            None if store.shapes.is_type(value) || matches!(value.tag(), Tag::PARTIAL | Tag::COMPARISON) => {
                value.fields()
            }
            _ => return false,
        };
        waiting.extend(parts.iter().rev().filter(|part| !part.is_precise()));
    }
    false
}
