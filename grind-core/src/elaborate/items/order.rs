//! The order to check items in: each after what it mentions.
//!
//! An item has two parts, its head and its body. Naming a data type needs only its head, which is what lets data types
//! hold each other; everything else needs the body too, so that it can unfold.

use rustc_hash::{FxHashMap, FxHashSet};

use super::uses::{Need, Uses};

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

/// Parts that truly need each other.
pub struct Knot {
    pub parts: Vec<Part>,
    /// Otherwise it is one part that does not need itself.
    pub cyclic: bool,
}

/// What `roots` reach, in groups that mention each other. Within a group, the knots are in order too.
pub fn order(roots: impl Iterator<Item = usize>, uses: &[Uses], is_data: &dyn Fn(usize) -> bool) -> Vec<Vec<Knot>> {
    let edges = |part: Part, wishes: bool| {
        let own = &uses[part.item()];
        let (first, mentioned) = match part {
            Part::Head(_) => (None, [&own.head[..], if own.inferred { &own.body } else { &[] }]),
            Part::Body(item) => (Some(Part::Head(item)), [&own.body[..], &[]]),
        };
        let targets = mentioned.into_iter().flatten().filter_map(|it| match it.need {
            _ if wishes => Some(Part::Body(it.item)),
            Need::Name if is_data(it.item) => Some(Part::Head(it.item)),
            Need::Name | Need::Constructors => Some(Part::Body(it.item)),
            Need::Field => None,
        });
        first.into_iter().chain(targets).collect::<Vec<_>>()
    };
    let groups = components(roots.map(Part::Body), &|part| edges(part, true));
    let untangle = |group: Knot| {
        if !group.cyclic {
            return vec![group];
        }
        let members: FxHashSet<_> = group.parts.iter().copied().collect();
        components(group.parts.into_iter(), &|part| {
            edges(part, false).into_iter().filter(|it| members.contains(it)).collect()
        })
    };
    groups.into_iter().map(untangle).collect()
}

/// Tarjan's strongly connected components, each after those that it reaches.
fn components(roots: impl Iterator<Item = Part>, edges: &dyn Fn(Part) -> Vec<Part>) -> Vec<Knot> {
    struct Frame {
        part: Part,
        rest: std::vec::IntoIter<Part>,
        lowest: usize,
        cyclic: bool,
    }
    // Each visited part's position in `open`, or `None` once its component is complete.
    let mut positions: FxHashMap<Part, Option<usize>> = FxHashMap::default();
    let (mut open, mut frames, mut knots) = (Vec::new(), Vec::<Frame>::new(), Vec::new());
    let mut roots = roots.fuse();
    loop {
        let next = frames.last_mut().map_or_else(|| roots.next(), |frame| frame.rest.next());
        match (next.map(|part| (part, positions.get(&part).copied())), frames.last_mut()) {
            (Some((part, None)), _) => {
                positions.insert(part, Some(open.len()));
                frames.push(Frame { part, rest: edges(part).into_iter(), lowest: open.len(), cyclic: false });
                open.push(part);
            }
            (Some((_, Some(Some(position)))), Some(frame)) => {
                (frame.lowest, frame.cyclic) = (frame.lowest.min(position), true)
            }
            (Some(_), _) => {}
            (None, _) => {
                let Some(Frame { part, lowest, cyclic, .. }) = frames.pop() else { return knots };
                if positions[&part] == Some(lowest) {
                    let mut parts = open.split_off(lowest);
                    positions.extend(parts.iter().map(|part| (*part, None)));
                    parts.sort_unstable();
                    knots.push(Knot { parts, cyclic });
                } else if let Some(caller) = frames.last_mut() {
                    (caller.lowest, caller.cyclic) = (caller.lowest.min(lowest), true);
                }
            }
        }
    }
}
