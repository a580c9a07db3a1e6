//! Names for variables: the user's own, with primes where two would be confused.

use std::collections::HashMap;

use crate::calculus::{Index, Name, Term};

/// How many nodes to search for a variable before assuming that it occurs.
const SEARCH_LIMIT: usize = 2_000;

pub(super) struct Names {
    /// Each variable's name and number of primes, outermost first.
    scope: Vec<(Name, usize)>,
    /// How many variables in scope have each name.
    counts: HashMap<Name, usize>,
}

impl Names {
    /// Of several free variables with one name, the innermost keeps it: that is the one the user can refer to.
    pub(super) fn new(free: &[Name]) -> Self {
        let mut counts = HashMap::new();
        let mut scope: Vec<_> = free.iter().rev().map(|name| (name.clone(), count(&mut counts, name))).collect();
        scope.reverse();
        Self { scope, counts }
    }

    pub(super) fn depth(&self) -> usize {
        self.scope.len()
    }

    pub(super) fn get(&self, Index(index): Index) -> String {
        match self.scope.iter().rev().nth(index) {
            Some((name, primes @ 0..=3)) => format!("{name}{}", "'".repeat(*primes)),
            Some((name, primes)) => format!("{name}'{primes}"),
            None => "_".into(),
        }
    }

    /// Binds a variable and gives its printed name. `body` lies under it and `later` more binders.
    pub(super) fn bind(&mut self, name: &Name, body: &Term, later: usize) -> String {
        if is_unnamed(name) && !may_mention(body, Index(later)) {
            return self.push("_".into(), false);
        }
        let name = if is_unnamed(name) { "x".into() } else { name.clone() };
        let is_namesake = |index: usize| {
            let outer = index.checked_sub(later + 1).and_then(|index| self.scope.iter().rev().nth(index));
            outer.is_some_and(|(other, _)| *other == name)
        };
        let is_taken = self.counts.get(&name).is_some_and(|&count| count > 0);
        let would_capture = is_taken && (later > 0 || may_mention_any(body, is_namesake));
        self.push(name, would_capture)
    }

    /// Binds a variable whose uses are not at hand, and gives its printed name.
    pub(super) fn bind_apart(&mut self, name: &Name) -> String {
        if is_unnamed(name) { self.push("_".into(), false) } else { self.push(name.clone(), true) }
    }

    fn push(&mut self, name: Name, primed: bool) -> String {
        let namesakes = count(&mut self.counts, &name);
        self.scope.push((name, if primed { namesakes } else { 0 }));
        self.get(Index(0))
    }

    /// Leaves binders until `depth` are left.
    pub(super) fn unbind(&mut self, depth: usize) {
        for (name, _) in self.scope.drain(depth..) {
            self.counts.entry(name).and_modify(|count| *count -= 1);
        }
    }
}

fn is_unnamed(name: &str) -> bool {
    matches!(name, "_" | "()" | "")
}

/// Counts one more variable called `name`, and gives how many there were before.
fn count(counts: &mut HashMap<Name, usize>, name: &Name) -> usize {
    let count = counts.entry(name.clone()).or_default();
    *count += 1;
    *count - 1
}

pub(super) fn may_mention(term: &Term, Index(wanted): Index) -> bool {
    may_mention_any(term, |index| index == wanted)
}

fn may_mention_any(term: &Term, is_wanted: impl Fn(usize) -> bool) -> bool {
    let mut visited = 0;
    term.any(&mut |part, depth| {
        visited += 1;
        visited > SEARCH_LIMIT || matches!(part, Term::Var(Index(index)) if *index >= depth && is_wanted(index - depth))
    })
}
