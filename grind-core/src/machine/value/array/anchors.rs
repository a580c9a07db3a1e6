//! Indexing into a long chain of links, which is what consing onto shared tails builds.
//!
//! A shared cell cannot be changed, so its elements are copied to an array on the side. Every sixteenth link is an
//! *anchor*, which may have such a copy. A copy is made only once walks have cost as much as it will, so no program does
//! more than a constant factor worse than by walking alone.

use std::collections::HashMap;

use super::Value;

const SPACING: usize = 16;
/// The copies are all dropped when they have this many elements, beside four times those of the newest.
const MOST_ELEMENTS: usize = 1 << 22;

#[derive(Default)]
pub struct Anchors {
    /// By the anchor's word: the anchor, which keeps that word its own, and the array.
    copies: HashMap<u64, Vec<Value>>,
    elements: usize,
    /// The links that have been walked since the last copy.
    debt: usize,
}

impl Anchors {
    #[inline]
    pub fn clear(&mut self) {
        if self.elements > 0 {
            *self = Self::default();
        }
    }

    /// Follows links towards a position. Gives a vector, which is an array unless the links end or the position is 0,
    /// the position in that, and how many links and elements were touched.
    pub fn seek(&mut self, vector: &Value, position: usize) -> (Value, usize, usize) {
        let (mut rest, mut left, mut missed, mut copy) = (vector, position, None, None);
        while let Some((_, tail)) = rest.as_link().filter(|_| left > 0) {
            if left >= SPACING && rest.length().is_some_and(|length| length % SPACING == 0) {
                copy = self.copies.get(&rest.word()).map(|entry| entry[1].clone());
                if copy.is_some() {
                    break;
                }
                missed.get_or_insert((rest, left));
            }
            (rest, left) = (tail, left - 1);
        }
        let Some((anchor, at_anchor)) = missed else { return (copy.unwrap_or(rest.clone()), left, position - left) };
        let (walked, has_copy) = (at_anchor - left, copy.is_some());
        self.debt += walked;
        // A chain that has grown takes over the copy of its older anchor, unless a part of that is in use.
        let is_free = copy.as_ref().and_then(Value::slots).is_some_and(|(buffer, _)| !buffer.is_shared());
        let cost = if is_free { walked } else { anchor.length().unwrap_or(usize::MAX) };
        if self.debt < cost {
            return (copy.unwrap_or(rest.clone()), left, position - left);
        }
        self.debt = 0;
        let array = match copy {
            Some(copy) => {
                self.copies.remove(&rest.word());
                self.elements -= copy.parts().len();
                copy.with_heads(anchor.items().take(walked).flatten().cloned().collect())
            }
            None if anchor.past_links().0.is_some() => anchor.clone().into_owned(),
            None => return (rest.clone(), left, position + cost),
        };
        let length = array.parts().len();
        if !has_copy && self.elements > MOST_ELEMENTS + 4 * length {
            self.clear();
        }
        self.elements += length;
        self.copies.insert(anchor.word(), vec![anchor.clone(), array.clone()]);
        (array, at_anchor, position - left + cost)
    }
}
