//! The elements of a `Vec` or a `List`.

use super::Value;
use crate::image::Tag;

impl Value {
    /// The elements of a `Vec` or `List`.
    #[inline]
    pub fn items(&self) -> Items<'_> {
        Items(Some(self))
    }
}

/// Gives `Ok` for each element, then one `Err` with the rest if that is not the end: a `?`, or no sequence at all.
/// Its `size_hint` has a `Vec`'s length as the lower bound, if that is known.
pub struct Items<'a>(Option<&'a Value>);

impl<'a> Iterator for Items<'a> {
    type Item = Result<&'a Value, &'a Value>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let rest = self.0.take()?;
        match (rest.tag(), rest.fields()) {
            (Tag::NIL | Tag::LIST_NIL, _) => None,
            (Tag::CONS | Tag::LIST_CONS, [.., head, tail]) => {
                self.0 = Some(tail);
                Some(Ok(head))
            }
            _ => Some(Err(rest)),
        }
    }

    /// A `Vec` that ends in `?` may claim any length, so only so much is promised.
    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let tail = self.0.filter(|rest| rest.tag() == Tag::CONS).and_then(|rest| rest.fields()[0].as_whole());
        (tail.map_or(0, |tail| (tail + 1).min(1 << 20) as usize), None)
    }
}
