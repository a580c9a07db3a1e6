//! The order in which a program's declarations rest on each other.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{DataId, Declaration, Definition, GlobalId, Program, Term, Tm};
use crate::graph::components;

/// A declaration of either kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Item {
    Global(GlobalId),
    Data(DataId),
}

impl Program {
    pub fn items(&self) -> impl Iterator<Item = Item> + use<> {
        let data = (0..self.data.len()).map(DataId).map(Item::Data);
        data.chain((0..self.globals.len()).map(GlobalId).map(Item::Global))
    }

    pub fn declaration(&self, item: Item) -> &Declaration {
        match item {
            Item::Global(id) => &self[id].declaration,
            Item::Data(id) => &self[id].declaration,
        }
    }

    /// The outermost terms of a declaration.
    fn terms(&self, item: Item) -> Vec<&Tm> {
        match item {
            Item::Global(id) => match &self[id].definition {
                Definition::Body(body, _) => [&self[id].ty, body].into_iter().chain(&self[id].measure).collect(),
                _ => vec![&self[id].ty],
            },
            Item::Data(id) => {
                let (data, constructors) = (&self[id], self[id].constructors.iter());
                let fields = constructors.clone().flat_map(|it| &it.fields).map(|field| &field.binder);
                let binders = data.parameters.iter().chain(&data.indices).chain(fields);
                binders.map(|binder| &binder.ty).chain(constructors.flat_map(|it| &it.indices)).collect()
            }
        }
    }

    /// What a declaration mentions, and whether it needs the definition. Naming a data type needs only its head.
    fn uses(&self, item: Item) -> Vec<(Item, bool)> {
        let (mut pending, mut seen, mut uses) = (self.terms(item), FxHashSet::default(), Vec::with_capacity(32));
        pending.reserve(32);
        while let Some(term) = pending.pop() {
            let used = match &**term {
                Term::Var(_) | Term::Primitive(_) | Term::Literal(_) | Term::Universe(_) => continue,
                _ if Rc::strong_count(term) > 1 && !seen.insert(Rc::as_ptr(term)) => continue,
                Term::Apply(call) => {
                    pending.extend(call.arguments.iter().chain([&call.callee]));
                    continue;
                }
                Term::Global(id) => Some((Item::Global(*id), true)),
                Term::Data(id, _) => Some((Item::Data(*id), false)),
                Term::Construct { id, .. } => Some((Item::Data(id.data), true)),
                Term::Vector { .. } => Some((Item::Data(DataId::VEC), true)),
                Term::Match(case) => match *case.ty {
                    Term::Data(id, _) => Some((Item::Data(id), true)),
                    _ => None,
                },
                _ => None,
            };
            uses.extend(used);
            term.for_each_child(&mut |child, _| pending.push(child));
        }
        uses.sort_unstable();
        uses.dedup();
        uses
    }
}

/// The `wanted` declarations, in groups that mention each other, each after those that it mentions. A group is given as
/// its knots, which need each other's definitions, and these are in order too.
pub fn groups(program: &Program, wanted: &dyn Fn(Item) -> bool) -> Vec<Vec<Vec<Item>>> {
    let items: Vec<_> = program.items().filter(|item| wanted(*item)).collect();
    let uses: FxHashMap<_, _> = items.iter().map(|item| (*item, program.uses(*item))).collect();
    let mentioned = |item| uses[&item].iter().map(|it| it.0).filter(|it| uses.contains_key(it)).collect();
    let knots = |group: Vec<Item>| {
        if group.len() == 1 {
            return vec![group];
        }
        let inside = |it: &&(Item, bool)| it.1 && group.binary_search(&it.0).is_ok();
        let needed = |item| uses[&item].iter().filter(inside).map(|it| it.0).collect();
        components(group.iter().copied(), &needed).into_iter().map(|knot| knot.members).collect()
    };
    components(items.into_iter(), &mentioned).into_iter().map(|group| knots(group.members)).collect()
}
