//! The `where`s that are tested on what Rust supplies. A signature hides those of aliases and of fields.

use std::collections::HashSet;

use grind_core::calculus::{Binder, DataId, Definition, Global, GlobalId, GlobalKind, Name, Program, Term, Tm, print};

/// How many parts of one type are looked at. Types are shared graphs, and may be huge as trees.
const MOST_PARTS: usize = 2_000;

/// A parameter or field, with the `where`s anywhere in it.
pub struct Tested {
    /// `_` if it has none.
    pub name: String,
    pub predicates: Vec<Predicate>,
}

#[derive(PartialEq, Eq)]
pub struct Predicate {
    pub text: String,
    /// The alias or data type that has it, if it is not written in place.
    pub owner: Option<String>,
    /// It is about what a closure returns.
    pub is_of_result: bool,
}

impl Tested {
    pub(super) fn parameters(program: &Program, global: &Global) -> Vec<Self> {
        let rests = std::iter::successors(Some(&global.ty), |ty| match &***ty {
            Term::Pi(_, rest) => Some(rest),
            _ => None,
        });
        let binders = rests.filter_map(|ty| if let Term::Pi(binder, _) = &**ty { Some(binder) } else { None });
        Self::telescope(program, None, &[], binders.take(global.arity))
    }

    pub(super) fn fields(program: &Program, id: DataId) -> Vec<Self> {
        let data = &program[id];
        let of_constructors = data.constructors.iter().flat_map(|constructor| {
            let binders = constructor.fields.iter().map(|field| &field.binder);
            Self::telescope(program, Some(id), &data.parameters, binders).into_iter().map(|field| {
                let name = match (data.is_struct, &*field.name) {
                    (true, _) => field.name,
                    (false, "_") => constructor.name.to_string(),
                    (false, name) => format!("{}.{name}", constructor.name),
                };
                Self { name, ..field }
            })
        });
        of_constructors.collect()
    }

    fn telescope<'t>(
        program: &Program,
        own: Option<DataId>,
        outer: &[Binder],
        binders: impl Iterator<Item = &'t Binder>,
    ) -> Vec<Self> {
        let (mut scope, mut tested) = (names(outer), vec![]);
        for binder in binders {
            let (data, aliases) = (own.into_iter().collect(), HashSet::new());
            let mut search = Search { program, data, aliases, parts: 0, found: vec![] };
            search.ty(&binder.ty, &mut scope, Place { owner: None, is_of_result: false });
            if !search.found.is_empty() {
                tested.push(Self { name: binder.name.to_string(), predicates: search.found });
            }
            scope.push(binder.name.clone());
        }
        tested
    }
}

struct Search<'p> {
    program: &'p Program,
    /// What has been looked into.
    data: HashSet<DataId>,
    aliases: HashSet<GlobalId>,
    parts: usize,
    found: Vec<Predicate>,
}

#[derive(Clone, Copy)]
struct Place<'p> {
    owner: Option<&'p str>,
    is_of_result: bool,
}

impl<'p> Search<'p> {
    fn ty(&mut self, ty: &Tm, scope: &mut Vec<Name>, place: Place<'p>) {
        let (program, depth) = (self.program, scope.len());
        self.parts += 1;
        match &**ty {
            _ if self.parts > MOST_PARTS => {}
            Term::Subset(binder, predicate) => {
                self.ty(&binder.ty, scope, place);
                scope.push(binder.name.clone());
                let (text, owner) = (print::surface(program, scope, predicate), place.owner.map(str::to_owned));
                let predicate = Predicate { text, owner, is_of_result: place.is_of_result };
                if !self.found.contains(&predicate) {
                    self.found.push(predicate);
                }
            }
            // A closure's arguments are grind's, and only its result is Rust's.
            Term::Pi(binder, body) | Term::Lambda(binder, body) => {
                scope.push(binder.name.clone());
                self.ty(
                    body,
                    scope,
                    Place { is_of_result: place.is_of_result || matches!(**ty, Term::Pi(..)), ..place },
                );
            }
            Term::Cast { term, .. } => self.ty(term, scope, place),
            Term::Apply(call) => {
                [&call.callee].into_iter().chain(&call.arguments).for_each(|it| self.ty(it, scope, place))
            }
            Term::Global(id) if gives_type(&program[*id].ty) && self.aliases.insert(*id) => {
                if let Definition::Body(body, _) = &program[*id].definition {
                    let name = &*program[*id].declaration.name;
                    let is_named = program[*id].kind != GlobalKind::Abbreviation;
                    self.ty(body, &mut vec![], Place { owner: is_named.then_some(name).or(place.owner), ..place });
                }
            }
            Term::Data(id, arguments) => {
                let data = &program[*id];
                arguments[..data.parameters.len()].iter().for_each(|it| self.ty(it, scope, place));
                for constructor in if self.data.insert(*id) { &data.constructors[..] } else { &[] } {
                    let mut scope = names(&data.parameters);
                    for field in &constructor.fields {
                        self.ty(&field.binder.ty, &mut scope, Place { owner: Some(&data.declaration.name), ..place });
                        scope.push(field.binder.name.clone());
                    }
                }
            }
            _ => {}
        }
        scope.truncate(depth);
    }
}

fn gives_type(ty: &Term) -> bool {
    match ty {
        Term::Pi(_, result) => gives_type(result),
        _ => matches!(ty, Term::Universe(_)),
    }
}

fn names(binders: &[Binder]) -> Vec<Name> {
    binders.iter().map(|binder| binder.name.clone()).collect()
}
