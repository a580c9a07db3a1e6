//! The call graph.

use crate::graph::components;
use crate::native::ir::{Expr, FunctionId, Module};

/// What an unoptimized frame may take for each word of its variables, and besides.
const BYTES_PER_WORD: usize = 40;
const FRAME: usize = 256;

/// How many expressions a function may have that is inlined, or unrolled.
const SMALL: usize = 100;

pub struct Calls {
    /// Each after those that it calls, unless they call it too.
    pub reached: Vec<FunctionId>,
    nodes: Vec<Node>,
}

#[derive(Clone, Default)]
struct Node {
    /// The number of its strongly connected component.
    component: usize,
    /// The functions that it is in a cycle of tail calls with, itself included.
    in_loop: Vec<FunctionId>,
    needs_stack: bool,
    reserve: usize,
    /// The number of its expressions, with those of the callees that are inlined.
    size: usize,
    is_inlined: bool,
    is_unrolled: bool,
}

impl Calls {
    pub fn new(module: &Module, roots: &[FunctionId]) -> Self {
        let all = components(roots.iter().copied(), &|id| module.functions[id.0].callees());
        let reached: Vec<_> = all.iter().flat_map(|it| &it.members).copied().collect();
        let mut nodes = vec![Node::default(); module.functions.len()];
        for group in components(reached.iter().copied(), &|id| tail_callees(module, id)).iter().filter(|it| it.cyclic) {
            group.members.iter().for_each(|id| nodes[id.0].in_loop.clone_from(&group.members));
        }
        for (number, component) in all.iter().enumerate() {
            let (mut needs_stack, mut own, mut deepest) = (false, 0, 0);
            for id in &component.members {
                let (function, mut inner) = (&module.functions[id.0], 0);
                own += FRAME
                    + function.variables.iter().map(|it| module.layouts.words(*it) * BYTES_PER_WORD).sum::<usize>();
                for callee in function.callees() {
                    inner += usize::from(component.members.contains(&callee));
                    needs_stack |= nodes[callee.0].needs_stack;
                    deepest = deepest.max(nodes[callee.0].reserve);
                }
                let jumps = tail_callees(module, *id).into_iter().filter(|callee| nodes[id.0].in_loop.contains(callee));
                needs_stack |= inner > jumps.count();
            }
            if let [id] = component.members[..] {
                let (function, mut size, mut calls_of_itself) = (&module.functions[id.0], 0, 0);
                function.body.walk(&mut |expr, _| match expr {
                    Expr::Call(callee, _) if *callee == id => calls_of_itself += 1,
                    Expr::Call(callee, _) if nodes[callee.0].is_inlined => size += nodes[callee.0].size,
                    _ => size += 1,
                });
                let jumps = tail_callees(module, id).iter().filter(|callee| **callee == id).count();
                let (node, is_small) = (&mut nodes[id.0], size <= SMALL && !function.is_constant);
                node.is_inlined = is_small && calls_of_itself == jumps;
                node.is_unrolled = is_small && calls_of_itself >= jumps + 2 && size * calls_of_itself <= 2 * SMALL;
                node.size = size;
                own *= if node.is_unrolled { 1 + calls_of_itself } else { 1 };
            }
            for id in &component.members {
                let node = &mut nodes[id.0];
                (node.component, node.needs_stack, node.reserve) = (number, needs_stack, own + deepest);
            }
        }
        Self { reached, nodes }
    }

    /// Empty unless it leads back to itself by tail calls alone.
    pub fn loop_of(&self, id: FunctionId) -> &[FunctionId] {
        &self.nodes[id.0].in_loop
    }

    pub fn are_recursive(&self, caller: FunctionId, callee: FunctionId) -> bool {
        self.nodes[caller.0].component == self.nodes[callee.0].component
    }

    /// Whether it may recurse, other than in a loop.
    pub fn needs_stack(&self, id: FunctionId) -> bool {
        self.nodes[id.0].needs_stack
    }

    /// Whether it is small and does not recurse. A call would pass its vectors through memory.
    pub fn is_inlined(&self, id: FunctionId) -> bool {
        self.nodes[id.0].is_inlined
    }

    /// Whether it is small and recurses like a tree. Most of its calls then end at once, and every other is inlined.
    pub fn is_unrolled(&self, id: FunctionId) -> bool {
        self.nodes[id.0].is_unrolled
    }

    /// A bound on the bytes of stack that it takes, if no recursion is counted twice.
    pub fn reserve(&self, id: FunctionId) -> usize {
        self.nodes[id.0].reserve
    }
}

/// A constant has to keep its result.
fn tail_callees(module: &Module, id: FunctionId) -> Vec<FunctionId> {
    let (function, mut callees) = (&module.functions[id.0], Vec::new());
    function.body.for_each_tail(&mut |tail| match tail {
        Expr::Call(callee, _) if !function.is_constant => callees.push(*callee),
        _ => {}
    });
    callees
}
