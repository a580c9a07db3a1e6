//! The order to check items in: each after what it mentions.
//!
//! An item has two parts, its head and its body. Naming a data type needs only its head, which is what lets data types
//! hold each other; everything else needs the body too, so that it can unfold.

use rustc_hash::FxHashSet;

use super::uses::{Need, Use, Uses};
use crate::graph::{Component, components};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Part {
    /// A signature, or a data type's parameters and sort.
    Head(usize),
    /// A definition, or a data type's constructors.
    Body(usize),
}

impl Part {
    pub fn item(self) -> usize {
        let (Self::Head(item) | Self::Body(item)) = self;
        item
    }
}

/// Parts that mention each other.
pub enum Group {
    /// The components whose parts need each other, in order. Only the bodies of functions make a cyclic one.
    Ordered(Vec<Component<Part>>),
    /// A cycle that has no meaning.
    Circular(Vec<Part>),
}

/// The graph of what parts mention.
pub struct Mentions<'m> {
    pub uses: &'m [Uses],
    pub is_data: &'m dyn Fn(usize) -> bool,
}

impl Mentions<'_> {
    /// What `roots` reach, each group after those that it mentions.
    ///
    /// A name alone does not show which struct a field belongs to, nor whether a constructor is meant. Those guesses
    /// order the items where they can, and are dropped where they would make a cycle.
    pub fn order(&self, roots: impl Iterator<Item = usize>) -> Vec<Group> {
        let groups = components(roots.map(Part::Body), &|part| self.edges(part, true, Self::mentioned));
        let arrange = |group: Component<Part>| match self.arrange(group, true) {
            Group::Circular(parts) => {
                self.within(parts, false, Self::mentioned).into_iter().map(|group| self.arrange(group, false)).collect()
            }
            ordered => vec![ordered],
        };
        groups.into_iter().flat_map(arrange).collect()
    }

    fn arrange(&self, group: Component<Part>, guesses: bool) -> Group {
        if !group.cyclic {
            return Group::Ordered(vec![group]);
        }
        let components = self.within(group.members.clone(), guesses, Self::needed);
        let is_function_body = |part: &Part| matches!(part, Part::Body(item) if !(self.is_data)(*item));
        // A data type indexed by one that holds it is induction-induction, which CIC does not have.
        let is_indexed = group.members.iter().any(|part| matches!(part, Part::Head(item) if (self.is_data)(*item)));
        if is_indexed || components.iter().any(|it| it.cyclic && !it.members.iter().all(is_function_body)) {
            return Group::Circular(group.members);
        }
        Group::Ordered(components)
    }

    fn within(&self, parts: Vec<Part>, guesses: bool, target: Target<Self>) -> Vec<Component<Part>> {
        let inside: FxHashSet<_> = parts.iter().copied().collect();
        components(parts.into_iter(), &|part| {
            self.edges(part, guesses, target).into_iter().filter(|it| inside.contains(it)).collect()
        })
    }

    fn edges(&self, part: Part, guesses: bool, target: Target<Self>) -> Vec<Part> {
        let own = &self.uses[part.item()];
        let (first, mentioned) = match part {
            Part::Head(_) => (None, [&own.head[..], if own.inferred { &own.body } else { &[] }]),
            Part::Body(item) => (Some(Part::Head(item)), [&own.body[..], &[]]),
        };
        let kept =
            mentioned.into_iter().flatten().filter(|it| guesses || !matches!(it.need, Need::Field | Need::Namesake));
        first.into_iter().chain(kept.filter_map(|it| target(self, it))).collect()
    }

    /// The part that had best be checked before a use.
    fn mentioned(&self, it: &Use) -> Option<Part> {
        Some(Part::Body(it.item))
    }

    /// The part that has to be.
    fn needed(&self, it: &Use) -> Option<Part> {
        match it.need {
            Need::Name | Need::Namesake if (self.is_data)(it.item) => Some(Part::Head(it.item)),
            Need::Name | Need::Namesake | Need::Constructors => Some(Part::Body(it.item)),
            Need::Field => None,
        }
    }
}

type Target<G> = fn(&G, &Use) -> Option<Part>;
