//! When two images declare the same data type: its declaration, and all that this refers to, are written the same.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem;

use super::plan::literal;
use crate::calculus::{DataId, Definition, GlobalId, GlobalKind, Pattern, Program, Term};
use crate::image::Identity;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Item {
    /// A data type.
    Data(DataId),
    /// A global.
    Global(GlobalId),
}

/// An item alone, in which other items are only names.
struct Digest<'p> {
    program: &'p Program,
    hasher: DefaultHasher,
    references: Vec<Item>,
}

pub fn identities(program: &Program, declared: &[DataId]) -> Vec<Identity> {
    let mut digests: HashMap<Item, (u64, Vec<Item>)> = HashMap::new();
    let mut twins: HashMap<u64, u64> = HashMap::new();
    // The number of the last walk that has seen each data type, and then each global.
    let mut seen = vec![usize::MAX; program.data.len() + program.globals.len()];
    let mut identity = |(walk, id): (usize, &DataId)| {
        let (mut waiting, mut fingerprint) = (vec![Item::Data(*id)], 0u64);
        while let Some(item) = waiting.pop() {
            let number = match item {
                Item::Data(id) => id.0,
                Item::Global(id) => program.data.len() + id.0,
            };
            if mem::replace(&mut seen[number], walk) != walk {
                let (hash, references) = digests.entry(item).or_insert_with(|| digest(program, item));
                fingerprint = fingerprint.wrapping_add(hash.rotate_left((item == Item::Data(*id)).into()));
                waiting.extend(&*references);
            }
        }
        // Two modules of one program may declare types that look the same, and are not.
        let earlier = *twins.entry(fingerprint).and_modify(|count| *count += 1).or_default();
        Identity { fingerprint: fingerprint.wrapping_add(earlier), constructors: program[*id].constructors.len() }
    };
    declared.iter().enumerate().map(&mut identity).collect()
}

fn digest(program: &Program, item: Item) -> (u64, Vec<Item>) {
    let mut digest = Digest { program, hasher: DefaultHasher::new(), references: Vec::new() };
    digest.refer(item);
    match item {
        Item::Data(id) => {
            let data = &program[id];
            digest.add((data.is_struct, data.parameters.len(), data.indices.len()));
            data.parameters.iter().chain(&data.indices).for_each(|binder| digest.term(&binder.ty));
            for constructor in &data.constructors {
                digest.add((&constructor.name, constructor.implicits, constructor.fields.len()));
                for field in &constructor.fields {
                    digest.add(data.is_struct.then_some(&field.binder.name));
                    digest.term(&field.binder.ty);
                }
                constructor.indices.iter().for_each(|index| digest.term(index));
            }
        }
        Item::Global(id) => match &program[id].definition {
            Definition::Body(body, _) => digest.term(body),
            Definition::Extern(path) => digest.add(&path.text),
            Definition::Opaque | Definition::Broken => {}
        },
    }
    (digest.hasher.finish(), digest.references)
}

impl Digest<'_> {
    fn add(&mut self, part: impl Hash) {
        part.hash(&mut self.hasher);
    }

    fn refer(&mut self, item: Item) {
        match item {
            Item::Data(id) => self.add(&self.program[id].declaration.name),
            Item::Global(id) if self.program[id].kind == GlobalKind::Abbreviation => {}
            Item::Global(id) => self.add(&self.program[id].declaration.name),
        }
        self.references.push(item);
    }

    fn term(&mut self, term: &Term) {
        self.add(mem::discriminant(term));
        match term {
            Term::Var(index) => self.add(index),
            Term::Global(id) => self.refer(Item::Global(*id)),
            Term::Primitive(primitive) => self.add(primitive),
            Term::Literal(value) => self.add(literal(value)),
            Term::Data(id, _) => self.refer(Item::Data(*id)),
            Term::Construct { id, .. } => {
                self.refer(Item::Data(id.data));
                self.add(id.index);
            }
            Term::Unary { op, operands, .. } => self.add((op, operands)),
            Term::Binary { op, operands, .. } => self.add((op.symbol(), operands)),
            Term::Match(case) => case.branches.iter().for_each(|branch| match &branch.pattern {
                Pattern::Constructor(id) => self.add(id.index),
                Pattern::Literal(value) => self.add(literal(value)),
                Pattern::Offset(offset) => self.add(offset),
                Pattern::Refl => {}
            }),
            _ => {}
        }
        term.for_each_child(&mut |child, _| self.term(child));
        self.add(u8::MAX);
    }
}
