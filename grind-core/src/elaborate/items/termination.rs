//! Size-change termination (Lee, Jones and Ben-Amram): in every loop of calls, some argument keeps getting smaller.
//! That covers structural, mutual and lexicographic recursion at once.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::size::{Change, Edge, calls};
use crate::calculus::{GlobalId, Program, Span, Tm};

/// How many entries of matrices to compute before giving up. The closure can be exponential in the arity.
const BUDGET: usize = 50_000_000;

pub enum Verdict {
    /// Every loop descends.
    Structural,
    /// Every loop would descend if each `?` in it stood for the right thing.
    UpToUnknown,
    /// A loop that starts with this call may not.
    Loop { caller: GlobalId, call: Option<Span> },
}

/// Judges functions that call each other. `gradual` allows for `?`.
pub fn check(program: &Program, group: &[(GlobalId, &Tm)], gradual: bool) -> Verdict {
    let members: FxHashSet<_> = group.iter().map(|(id, _)| *id).collect();
    let find_loop = |up_to_unknown| {
        let edges: Vec<_> =
            group.iter().flat_map(|(id, body)| calls(program, &members, *id, body, up_to_unknown)).collect();
        stalling_loop(&edges).map(|edge| Verdict::Loop { caller: edge.caller, call: edge.span })
    };
    match find_loop(false) {
        None => Verdict::Structural,
        Some(_) if gradual => find_loop(true).unwrap_or(Verdict::UpToUnknown),
        Some(verdict) => verdict,
    }
}

/// A sequence of calls that can repeat forever with no argument shrinking.
fn stalling_loop(edges: &[Edge]) -> Option<Edge> {
    let mut from: FxHashMap<GlobalId, Vec<&Edge>> = FxHashMap::default();
    edges.iter().for_each(|edge| from.entry(edge.caller).or_default().push(edge));
    let (mut seen, mut work) = (FxHashSet::default(), 0);
    // Shortest first, so that a call that stalls by itself is the one blamed.
    let starts = loop_heads(edges, &from);
    let mut pending: VecDeque<_> = edges.iter().filter(|edge| starts.contains(&edge.caller)).cloned().collect();
    while let Some(path) = pending.pop_front() {
        if !seen.insert((path.caller, path.callee, path.changes.clone())) {
            continue;
        }
        let descends = path
            .changes
            .iter()
            .any(|&(parameter, argument, change)| parameter == argument && change == Change::Smaller);
        if work > BUDGET || (path.caller == path.callee && !descends && compose(&path, &path).changes == path.changes) {
            return Some(path);
        }
        for next in from.get(&path.callee).into_iter().flatten() {
            work += 8 + path.changes.len() * next.changes.len();
            pending.push_back(compose(&path, next));
        }
    }
    None
}

/// Functions that every loop passes through at least one of, so that only paths from these need a look.
fn loop_heads(edges: &[Edge], from: &FxHashMap<GlobalId, Vec<&Edge>>) -> FxHashSet<GlobalId> {
    let mut order = IndexSet::new();
    for edge in edges {
        let mut pending = vec![edge.caller];
        while let Some(function) = pending.pop() {
            if order.insert(function) {
                pending.extend(from.get(&function).into_iter().flatten().map(|edge| edge.callee));
            }
        }
    }
    let goes_back = |edge: &&Edge| order.get_index_of(&edge.callee) <= order.get_index_of(&edge.caller);
    edges.iter().filter(goes_back).map(|edge| edge.callee).collect()
}

fn compose(first: &Edge, second: &Edge) -> Edge {
    let chains = first.changes.iter().flat_map(|&(parameter, middle, a)| {
        second
            .changes
            .iter()
            .filter(move |it| it.0 == middle)
            .map(move |&(_, argument, b)| (parameter, argument, a.min(b)))
    });
    Edge::new(first.caller, second.callee, chains.collect(), first.span)
}
