//! Boxes the fields through which a generated type would hold itself.
//!
//! Every step of a cycle is boxed, so the Rust types do not depend on the order of the declarations. A `Vec` already
//! keeps its elements on the heap, so nothing inside one is.

use std::collections::{BTreeMap, BTreeSet};

use grind_core::calculus::DataId;

use super::{DataType, Shape};

/// What a type's values hold in place, at any depth.
#[derive(Clone, Default, PartialEq)]
struct Contents {
    types: BTreeSet<DataId>,
    generics: BTreeSet<usize>,
}

struct Layout(BTreeMap<DataId, Contents>);

pub fn box_recursion(types: &mut [DataType]) {
    let layout = Layout::of(types);
    for ty in types.iter_mut().filter(|ty| ty.bound_to.is_none()) {
        let owner = ty.id;
        ty.fields_mut().for_each(|field| layout.box_cycles(owner, &mut field.shape));
    }
}

impl Layout {
    fn of(types: &[DataType]) -> Self {
        let in_place =
            |generics: &[usize]| Contents { generics: generics.iter().copied().collect(), ..Contents::default() };
        let mut layout = Self(BTreeMap::from([
            (DataId::PAIR, in_place(&[0, 1])),
            (DataId::OPTION, in_place(&[0])),
            (DataId::RESULT, in_place(&[0, 1])),
        ]));
        let mut is_settled = false;
        while !is_settled {
            is_settled = true;
            for ty in types {
                let mut contents = Contents::default();
                ty.shapes().for_each(|shape| layout.collect(shape, &mut contents));
                is_settled &= layout.0.get(&ty.id) == Some(&contents);
                layout.0.insert(ty.id, contents);
            }
        }
        layout
    }

    fn collect(&self, shape: &Shape, contents: &mut Contents) {
        if let Shape::Generic(position) = shape {
            contents.generics.insert(*position);
        } else if let Shape::Data(id, parts) = shape {
            contents.types.insert(*id);
            if let Some(inner) = self.0.get(id) {
                contents.types.extend(&inner.types);
                inner.generics.iter().for_each(|&position| self.collect(&parts[position], contents));
            }
        }
    }

    fn box_cycles(&self, owner: DataId, shape: &mut Shape) {
        let Shape::Data(id, parts) = shape else { return };
        let Some(contents) = self.0.get(id) else { return };
        if contents.types.contains(&owner) {
            *shape = Shape::Boxed(Box::new(shape.clone()));
        } else {
            contents.generics.iter().for_each(|&position| self.box_cycles(owner, &mut parts[position]));
        }
    }
}
