//! The order to check items in: each after what it mentions.
//!
//! An item has two parts, its head and its body. Naming a data type needs only its head, which is what lets data types
//! hold each other; everything else needs the body too, so that it can unfold.

use rustc_hash::FxHashSet;

use super::uses::{Need, Uses};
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

/// What `roots` reach, in groups that mention each other. A group lists, in order too, the components
/// whose parts need each other.
pub fn order(
    roots: impl Iterator<Item = usize>,
    uses: &[Uses],
    is_data: &dyn Fn(usize) -> bool,
) -> Vec<Vec<Component<Part>>> {
    let edges = |part: Part, mentions: bool| {
        let own = &uses[part.item()];
        let (first, mentioned) = match part {
            Part::Head(_) => (None, [&own.head[..], if own.inferred { &own.body } else { &[] }]),
            Part::Body(item) => (Some(Part::Head(item)), [&own.body[..], &[]]),
        };
        let targets = mentioned.into_iter().flatten().filter_map(|it| match it.need {
            _ if mentions => Some(Part::Body(it.item)),
            Need::Name if is_data(it.item) => Some(Part::Head(it.item)),
            Need::Name | Need::Constructors => Some(Part::Body(it.item)),
            Need::Field => None,
        });
        first.into_iter().chain(targets).collect::<Vec<_>>()
    };
    let groups = components(roots.map(Part::Body), &|part| edges(part, true));
    let order_within = |group: Component<Part>| {
        if !group.cyclic {
            return vec![group];
        }
        let inside: FxHashSet<_> = group.members.iter().copied().collect();
        components(group.members.into_iter(), &|part| {
            edges(part, false).into_iter().filter(|it| inside.contains(it)).collect()
        })
    };
    groups.into_iter().map(order_within).collect()
}
