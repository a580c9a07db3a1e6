//! Strongly connected components, to find the items that are recursive with each other.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// Nodes that reach each other.
pub struct Component<N> {
    /// In their own order.
    pub members: Vec<N>,
    /// Otherwise it is one node that does not reach itself.
    pub cyclic: bool,
}

/// The components that `roots` reach, each after those that it reaches (Tarjan's algorithm, without recursion).
pub fn components<N: Copy + Ord + Hash>(
    roots: impl Iterator<Item = N>,
    edges: &dyn Fn(N) -> Vec<N>,
) -> Vec<Component<N>> {
    struct Frame<N> {
        node: N,
        rest: std::vec::IntoIter<N>,
        lowest: usize,
        cyclic: bool,
    }
    // Each visited node's position in `open`, or `None` once its component is complete.
    let mut positions: FxHashMap<N, Option<usize>> = FxHashMap::default();
    let (mut open, mut frames, mut found) = (Vec::new(), Vec::<Frame<N>>::new(), Vec::new());
    let mut roots = roots.fuse();
    loop {
        let next = frames.last_mut().map_or_else(|| roots.next(), |frame| frame.rest.next());
        match (next.map(|node| (node, positions.get(&node).copied())), frames.last_mut()) {
            (Some((node, None)), _) => {
                positions.insert(node, Some(open.len()));
                frames.push(Frame { node, rest: edges(node).into_iter(), lowest: open.len(), cyclic: false });
                open.push(node);
            }
            (Some((_, Some(Some(position)))), Some(frame)) => {
                (frame.lowest, frame.cyclic) = (frame.lowest.min(position), true)
            }
            (Some(_), _) => {}
            (None, _) => {
                let Some(Frame { node, lowest, cyclic, .. }) = frames.pop() else { return found };
                if positions[&node] == Some(lowest) {
                    let mut members = open.split_off(lowest);
                    positions.extend(members.iter().map(|node| (*node, None)));
                    members.sort_unstable();
                    found.push(Component { members, cyclic });
                } else if let Some(caller) = frames.last_mut() {
                    (caller.lowest, caller.cyclic) = (caller.lowest.min(lowest), true);
                }
            }
        }
    }
}
