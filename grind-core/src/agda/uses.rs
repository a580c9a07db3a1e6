//! Which items mention which, to find those that are recursive with each other.

use std::collections::{HashMap, HashSet};

use super::item::Item;
use crate::calculus::{DataId, Definition, GlobalId, Program, Recursion, Term, Tm};

type Edges = HashMap<Item, HashSet<Item>>;

#[derive(Default)]
pub struct Uses {
    used: Edges,
    users: Edges,
}

impl Uses {
    pub fn new(program: &Program) -> Self {
        let mut uses = Self::default();
        for (position, global) in program.globals.iter().enumerate() {
            let body = match &global.definition {
                Definition::Body(body, Recursion::None | Recursion::Structural) => Some(body),
                _ => None,
            };
            uses.record(Item::Global(GlobalId(position)), [&global.ty].into_iter().chain(body));
        }
        for (position, data) in program.data.iter().enumerate() {
            let item = Item::Data(DataId(position));
            uses.record(item, data.parameters.iter().chain(&data.indices).map(|binder| &binder.ty));
            for constructor in &data.constructors {
                uses.record(item, constructor.fields.iter().map(|field| &field.binder.ty).chain(&constructor.indices));
            }
        }
        uses
    }

    fn record<'t>(&mut self, user: Item, terms: impl Iterator<Item = &'t Tm>) {
        for term in terms {
            term.any(&mut |term, _| {
                let used = match term {
                    Term::Global(id) => Item::Global(*id),
                    Term::Data(id, _) => Item::Data(*id),
                    Term::Construct { id, .. } => Item::Data(id.data),
                    _ => return false,
                };
                self.used.entry(user).or_default().insert(used);
                self.users.entry(used).or_default().insert(user);
                false
            });
        }
    }

    /// `item`, and everything that both uses it and is used by it.
    pub fn cycle(&self, item: Item) -> HashSet<Item> {
        let used = reachable(&self.used, item, |_| true);
        reachable(&self.users, item, |user| used.contains(user))
    }
}

fn reachable(edges: &Edges, start: Item, allowed: impl Fn(&Item) -> bool) -> HashSet<Item> {
    let (mut found, mut pending) = (HashSet::from([start]), vec![start]);
    while let Some(item) = pending.pop() {
        pending.extend(edges.get(&item).into_iter().flatten().filter(|next| allowed(next) && found.insert(**next)));
    }
    found
}
