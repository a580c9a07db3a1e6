//! Which items are recursive with each other: the strongly connected components of "mentions", by Kosaraju's method.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::item::Item;
use crate::calculus::{DataId, Definition, GlobalId, Program, Recursion, Term, Tm};

/// An item with everything that both uses it and is used by it.
pub type Cycle = Rc<HashSet<Item>>;

type Edges = HashMap<Item, Vec<Item>>;

pub fn cycles(program: &Program) -> HashMap<Item, Cycle> {
    let globals = (0..program.globals.len()).map(|position| Item::Global(GlobalId(position)));
    let items = globals.chain((0..program.data.len()).map(|position| Item::Data(DataId(position))));
    let used: Edges = items.map(|item| (item, mentioned(program, item))).collect();
    let mut users = Edges::new();
    for (user, items) in &used {
        items.iter().for_each(|item| users.entry(*item).or_default().push(*user));
    }

    let (mut seen, mut finished) = (HashSet::new(), vec![]);
    used.keys().for_each(|item| visit(&used, *item, &mut seen, &mut finished));
    let (mut seen, mut cycles) = (HashSet::new(), HashMap::new());
    for item in finished.into_iter().rev() {
        let mut members = vec![];
        visit(&users, item, &mut seen, &mut members);
        let cycle: Cycle = Rc::new(members.iter().copied().collect());
        cycles.extend(members.into_iter().map(|member| (member, cycle.clone())));
    }
    cycles
}

/// Depth first, adding each item that is not yet `seen` to `finished` after those that it leads to.
fn visit(edges: &Edges, item: Item, seen: &mut HashSet<Item>, finished: &mut Vec<Item>) {
    if seen.insert(item) {
        edges.get(&item).into_iter().flatten().for_each(|next| visit(edges, *next, seen, finished));
        finished.push(item);
    }
}

fn mentioned(program: &Program, item: Item) -> Vec<Item> {
    let terms: Vec<&Tm> = match item {
        Item::Global(id) => match &program[id].definition {
            Definition::Body(body, Recursion::None | Recursion::Structural) => vec![&program[id].ty, body],
            _ => vec![&program[id].ty],
        },
        Item::Data(id) => {
            let data = &program[id];
            let fields = data.constructors.iter().flat_map(|it| &it.fields).map(|field| &field.binder);
            let binders = data.parameters.iter().chain(&data.indices).chain(fields);
            binders.map(|binder| &binder.ty).chain(data.constructors.iter().flat_map(|it| &it.indices)).collect()
        }
    };
    let mut items = vec![];
    for term in terms {
        term.any(&mut |term, _| {
            match term {
                Term::Global(id) => items.push(Item::Global(*id)),
                Term::Data(id, _) => items.push(Item::Data(*id)),
                Term::Construct { id, .. } => items.push(Item::Data(id.data)),
                _ => {}
            }
            false
        });
    }
    items
}
