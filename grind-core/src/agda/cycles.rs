//! Which items are recursive with each other.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::item::Item;
use crate::calculus::{DataId, Definition, GlobalId, Program, Recursion, Term, Tm};
use crate::graph::components;

/// An item with everything that both uses it and is used by it.
pub type Cycle = Rc<HashSet<Item>>;

pub fn cycles(program: &Program) -> HashMap<Item, Cycle> {
    let globals = (0..program.globals.len()).map(|position| Item::Global(GlobalId(position)));
    let items = globals.chain((0..program.data.len()).map(|position| Item::Data(DataId(position))));
    let mut cycles = HashMap::new();
    for component in components(items, &|item| mentioned(program, item)) {
        let cycle: Cycle = Rc::new(component.members.iter().copied().collect());
        cycles.extend(component.members.into_iter().map(|member| (member, cycle.clone())));
    }
    cycles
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
