//! Subset types as values: a base, and predicates that its values have to pass.

use super::{Seen, Value};
use crate::image::Tag;

/// How many predicates of one type are compared with those of another. A repeat among the others costs only a test.
const COMPARED: usize = 16;

impl Value {
    /// The type without any `where` at its head.
    #[inline(always)]
    pub(crate) fn base(&self) -> &Self {
        if self.is_subset() { self.innermost_base() } else { self }
    }

    #[inline(always)]
    pub(crate) fn is_subset(&self) -> bool {
        self.tag() == Tag::SUBSET
    }

    #[cold]
    fn innermost_base(&self) -> &Self {
        let mut ty = self;
        while ty.is_subset() {
            ty = ty.argument(0);
        }
        ty
    }

    /// The closures of the `where`s at the head of a type. Each may rely on those before it.
    pub(crate) fn predicates(&self) -> impl Iterator<Item = &Self> {
        let (mut next, mut waiting, mut seen) = (Some(self).filter(|ty| ty.is_subset()), Vec::new(), Seen::default());
        std::iter::from_fn(move || {
            loop {
                let part = next.take().or_else(|| waiting.pop())?;
                match (part.tag(), part.fields()) {
                    (Tag::CLOSURE, _) => return Some(part),
                    (Tag::SUBSET, [base, predicates]) if !base.is_subset() => next = Some(predicates),
                    (_, [first, second]) if seen.is_new(part, part) => {
                        waiting.push(second);
                        next = Some(first);
                    }
                    _ => {}
                }
            }
        })
    }

    /// Whether this type is seen to have the predicate.
    pub(crate) fn has_predicate(&self, predicate: &Self) -> bool {
        self.predicates().take(COMPARED).any(|own| own.same(predicate))
    }

    /// Whether this type is seen to have every predicate of the other.
    pub(crate) fn has_predicates_of(&self, other: &Self) -> bool {
        other.predicates().enumerate().all(|(rank, predicate)| rank < COMPARED && self.has_predicate(predicate))
    }

    /// `base` with the predicates of two types, of which at least one is a subset. It is one of the two if that says
    /// as much, and takes constant space otherwise, so that a loop of casts stays linear.
    pub(crate) fn refined(base: Self, first: &Self, second: &Self) -> Self {
        let whole = [(first, second), (second, first)].into_iter().find(|(one, other)| one.has_predicates_of(other));
        let predicates = match whole.map(|(whole, _)| whole) {
            Some(whole) if whole.base().same(&base) => return whole.clone(),
            Some(whole) => whole.conjunction(),
            None if first.same(second) || !second.is_subset() => first.conjunction(),
            None if !first.is_subset() => second.conjunction(),
            None if second.predicates().nth(COMPARED).is_some() => both(first.conjunction(), second.conjunction()),
            None => second.predicates().filter(|it| !first.has_predicate(it)).cloned().fold(first.conjunction(), both),
        };
        if base.is_error() { base } else { Self::node(Tag::SUBSET, [base, predicates]) }
    }

    /// All the predicates of a subset, as one value.
    fn conjunction(&self) -> Self {
        let (mut all, mut base) = (self.argument(1).clone(), self.argument(0));
        while base.is_subset() {
            (all, base) = (both(base.argument(1).clone(), all), base.argument(0));
        }
        all
    }
}

fn both(first: Value, second: Value) -> Value {
    Value::node(Tag::TUPLE, [first, second])
}
