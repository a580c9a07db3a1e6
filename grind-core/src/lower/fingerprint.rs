//! When two images declare the same data type: its declaration, and all that this depends on, are written the same.
//!
//! The fingerprint is a hash of the graph of items that the type reaches, which are numbered as a walk from it meets
//! them. So it tells which item each name stands for, and not where the items are in their program. What an extern
//! does is not in the program: the machine compares the Rust functions when it links.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem;

use super::plan::literal;
use crate::calculus::parts::is_proved_goal;
use crate::calculus::{DataId, Definition, GlobalId, GlobalKind, Pattern, Program, Sharpened, Term};
use crate::image::Identity;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Item {
    /// A data type.
    Data(DataId),
    /// A global.
    Global(GlobalId),
}

/// An item alone, with a gap wherever it refers to one.
struct Digest {
    hasher: DefaultHasher,
    /// What is in the gaps.
    references: Vec<Item>,
}

struct Graph<'p> {
    program: &'p Program,
    digests: HashMap<Item, Digest>,
    /// Two modules of one program may declare types that look the same, and are not. This numbers all but the first.
    ranks: HashMap<Item, usize>,
}

pub fn identities(program: &Program, declared: &[DataId]) -> Vec<Identity> {
    let mut graph = Graph { program, digests: HashMap::new(), ranks: HashMap::new() };
    let unranked: Vec<_> = declared.iter().map(|id| graph.identity(*id)).collect();
    let mut order: Vec<_> = declared.iter().zip(&unranked).collect();
    order.sort_by_key(|(id, identity)| (identity.fingerprint, !program[**id].declaration.exported, **id));
    for alike in order.chunk_by(|left, right| left.1.fingerprint == right.1.fingerprint) {
        graph.ranks.extend(alike.iter().enumerate().skip(1).map(|(rank, (id, _))| (Item::Data(**id), rank)));
    }
    if graph.ranks.is_empty() { unranked } else { declared.iter().map(|id| graph.identity(*id)).collect() }
}

/// A hash of what a term computes from its free variables, which is the same in every image.
pub fn of_term(program: &Program, term: &Term) -> u64 {
    let mut digest = Digest { hasher: DefaultHasher::new(), references: Vec::new() };
    digest.term(term);
    let mut graph = Graph { program, digests: HashMap::new(), ranks: HashMap::new() };
    digest.references.iter().for_each(|item| graph.walk(vec![*item]).0.hash(&mut digest.hasher));
    digest.hasher.finish()
}

/// The same, for telling the terms of one program apart.
pub fn within_program(term: &Term) -> u64 {
    let mut digest = Digest { hasher: DefaultHasher::new(), references: Vec::new() };
    digest.term(term);
    digest.references.hash(&mut digest.hasher);
    digest.hasher.finish()
}

impl Graph<'_> {
    fn identity(&mut self, id: DataId) -> Identity {
        let program = self.program;
        let (fingerprint, items) = self.walk(vec![Item::Data(id)]);
        let reached: Vec<_> = globals(&items).collect();
        // What a view means is in its accessors, and how much of it is converted depends on the whole program.
        let has_view = items.iter().any(|item| matches!(item, Item::Data(id) if program[*id].view.is_some()));
        let is_extern = |id: &GlobalId| matches!(program[*id].definition, Definition::Extern(_));
        let externs: Vec<_> = reached.iter().copied().filter(is_extern).map(|id| id.0).collect();
        // Each image computes its constants once, and an extern need not give them all the same answer.
        let constants = reached.iter().filter(|id| program[**id].kind == GlobalKind::Constant);
        let constants = constants.map(|id| Item::Global(*id));
        let is_private =
            has_view || (!externs.is_empty() && globals(&self.walk(constants.collect()).1).any(|id| is_extern(&id)));
        Identity {
            fingerprint,
            constructors: program[id].constructors.len(),
            externs: (!is_private).then_some(externs),
        }
    }

    /// The hash of all that these items reach, and all of that, in the order of the walk.
    fn walk(&mut self, mut items: Vec<Item>) -> (u64, Vec<Item>) {
        let mut numbers: HashMap<Item, usize> = items.iter().copied().zip(0..).collect();
        let (mut hasher, mut next) = (DefaultHasher::new(), 0);
        while let Some(&item) = items.get(next) {
            next += 1;
            let digest = self.digests.entry(item).or_insert_with(|| Digest::of(self.program, item));
            (digest.hasher.finish(), self.ranks.get(&item)).hash(&mut hasher);
            for &reference in &digest.references {
                let number = numbers.entry(reference).or_insert_with(|| {
                    items.push(reference);
                    items.len() - 1
                });
                number.hash(&mut hasher);
            }
        }
        (hasher.finish(), items)
    }
}

fn globals(items: &[Item]) -> impl Iterator<Item = GlobalId> {
    items.iter().filter_map(|item| if let Item::Global(id) = item { Some(*id) } else { None })
}

impl Digest {
    fn of(program: &Program, item: Item) -> Self {
        let mut digest = Self { hasher: DefaultHasher::new(), references: Vec::new() };
        digest.add(mem::discriminant(&item));
        match item {
            Item::Data(id) => {
                let data = &program[id];
                digest.add((&data.declaration.name, data.is_struct, data.parameters.len(), data.indices.len()));
                data.parameters.iter().chain(&data.indices).for_each(|binder| digest.term(&binder.ty));
                for constructor in &data.constructors {
                    digest.add((
                        &constructor.name,
                        constructor.implicits,
                        constructor.braces,
                        constructor.fields.len(),
                    ));
                    for field in &constructor.fields {
                        digest.add(constructor.braces.then_some(&field.binder.name));
                        digest.term(&field.binder.ty);
                    }
                    constructor.indices.iter().for_each(|index| digest.term(index));
                    digest.sharpened(&constructor.sharpened);
                }
            }
            Item::Global(id) => {
                let global = &program[id];
                digest.add((global.kind != GlobalKind::Abbreviation).then_some(&global.declaration.name));
                digest.add((mem::discriminant(&global.kind), mem::discriminant(&global.definition)));
                digest.add((global.implicits, global.arity));
                digest.term(&global.ty);
                if let Definition::Body(body, _) = &global.definition {
                    digest.term(body);
                }
            }
        }
        digest
    }

    fn add(&mut self, part: impl Hash) {
        part.hash(&mut self.hasher);
    }

    fn sharpened(&mut self, sharpened: &[Sharpened]) {
        self.add(sharpened.len());
        sharpened.iter().for_each(|it| self.add((it.position, &it.sources)));
    }

    /// Adds all that decides what the term computes. Names of variables, spans and universe levels do not.
    fn term(&mut self, term: &Term) {
        if let Term::Refine(refine) = term
            && is_proved_goal(refine)
        {
            return self.term(&refine.value);
        }
        self.add(mem::discriminant(term));
        match term {
            Term::Var(index) => self.add(index),
            Term::Global(id) => self.references.push(Item::Global(*id)),
            Term::Primitive(primitive) => self.add(primitive),
            Term::Literal(value) => self.add(literal(value)),
            Term::Data(id, _) => self.references.push(Item::Data(*id)),
            Term::Construct { id, .. } => {
                self.references.push(Item::Data(id.data));
                self.add(id.index);
            }
            Term::Unary { op, operands, .. } => self.add((op, operands)),
            Term::Binary { op, operands, .. } => self.add((op.symbol(), operands)),
            Term::Apply(call) => {
                self.add(call.arguments.len());
                self.sharpened(call.sharpening.as_ref().map_or(&[], |plan| &plan.sharpened));
            }
            Term::Match(case) => {
                self.add(case.branches.len());
                case.branches.iter().for_each(|branch| self.pattern(&branch.pattern));
            }
            Term::Transport(transport) => {
                self.add(transport.equations.iter().map(|equation| equation.proof.is_some()).collect::<Vec<_>>());
            }
            Term::Dispatch { arms, .. } => self.references.extend(arms.iter().map(|(id, _)| Item::Data(*id))),
            Term::Panic { text, .. } => return self.add(text),
            Term::Decided(_) => return,
            // These are their children and no more. They are listed so that a new kind of term cannot be overlooked.
            Term::Universe(_)
            | Term::Pi(..)
            | Term::Subset(..)
            | Term::Refine(_)
            | Term::Lambda(..)
            | Term::Let { .. }
            | Term::Vector { .. }
            | Term::Equality { .. }
            | Term::Refl { .. }
            | Term::Meet { .. }
            | Term::Unknown { .. }
            | Term::Error { .. }
            | Term::Cast { .. }
            | Term::Pending(_) => {}
        }
        term.for_each_child(&mut |child, _| self.term(child));
        self.add(u8::MAX);
    }

    fn pattern(&mut self, pattern: &Pattern) {
        self.add(mem::discriminant(pattern));
        match pattern {
            Pattern::Constructor(id) => self.add(id.index),
            Pattern::Literal(value) => self.add(literal(value)),
            Pattern::Offset(offset) => self.add(offset),
            Pattern::Refl => {}
        }
    }
}
