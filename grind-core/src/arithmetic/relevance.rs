//! An order of the facts in which those that bear on the last one come early.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::budget::{Budget, Result};
use crate::calculus::formula::{Formula, Problem};

/// Starts from the last fact and follows what facts have in common, the rarest first: a length that every fact
/// mentions says little about which of them matter.
pub fn order(problem: &Problem, budget: &Budget) -> Result<Vec<usize>> {
    let count = problem.facts.len();
    if count < 2 * super::FIRST_FACTS {
        return Ok((0..count).rev().collect());
    }
    let mut links = Links { atoms: problem.atoms.len(), shared: FxHashMap::default(), budget };
    let mut mentions = vec![Vec::new(); count];
    for (fact, found) in problem.facts.iter().zip(&mut mentions).rev() {
        links.collect(fact, found)?;
        found.sort_unstable();
        found.dedup();
    }
    let mut users = vec![Vec::new(); links.atoms + links.shared.len()];
    for (fact, found) in mentions.iter().enumerate().rev() {
        found.iter().for_each(|link| users[*link].push(fact));
    }

    let (mut order, mut is_taken) = (Vec::new(), vec![false; count]);
    let (mut frontier, mut next) = (BinaryHeap::new(), vec![count - 1]);
    let mut is_reached = vec![false; users.len()];
    loop {
        // A fact that brings in nothing new is the likeliest to settle the matter.
        next.sort_by_key(|fact| mentions[*fact].iter().filter(|link| !is_reached[**link]).count());
        for fact in next.into_iter().filter(|fact| !mem::replace(&mut is_taken[*fact], true)) {
            order.push(fact);
            for &link in mentions[fact].iter().filter(|link| !mem::replace(&mut is_reached[**link], true)) {
                frontier.push(Reverse((users[link].len(), order.len(), link)));
            }
        }
        let Some(Reverse((_, _, link))) = frontier.pop() else { break };
        next = mem::take(&mut users[link]);
        next.retain(|fact| !is_taken[*fact]);
    }
    order.extend((0..count).rev().filter(|fact| !is_taken[*fact]));
    Ok(order)
}

/// Numbers what facts can have in common: the atoms, and then the shared subformulas, each of which is entered once.
struct Links<'a> {
    atoms: usize,
    shared: FxHashMap<*const Formula, usize>,
    budget: &'a Budget,
}

impl Links<'_> {
    fn collect(&mut self, formula: &Rc<Formula>, found: &mut Vec<usize>) -> Result<()> {
        self.budget.descend()?;
        let parts = match &**formula {
            Formula::Atom(atom) => {
                found.extend((*atom < self.atoms).then_some(*atom));
                return Ok(());
            }
            Formula::Number(_) | Formula::Truth(_) => return Ok(()),
            Formula::Not(a) | Formula::Negate(a) | Formula::ToInt(a) => [Some(a), None, None],
            Formula::Binary(_, _, a, b) => [Some(a), Some(b), None],
            Formula::If(a, b, c) => [Some(a), Some(b), Some(c)],
        };
        if Rc::strong_count(formula) > 1 {
            let fresh = self.atoms + self.shared.len();
            let link = *self.shared.entry(Rc::as_ptr(formula)).or_insert(fresh);
            found.push(link);
            if link != fresh {
                return Ok(());
            }
        }
        parts.into_iter().flatten().try_for_each(|part| self.collect(part, found))
    }
}
