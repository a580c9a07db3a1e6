//! How much of each value the machine needs for a check. A buffer whose length is all that matters is not copied.

use super::{Exits, exit_types};
use crate::calculus::{Binder, DataId, Global, Index, Program, Term, Tm};
use crate::normalize::expose_subsets;

/// Below this many types, all is taken.
const DEEPEST: usize = 4;

#[derive(Clone, PartialEq, Eq)]
pub enum Demand {
    Whole,
    /// The length of a `Vec`, and that its elements are scalars of the right range.
    Length,
    /// So much of each element of a `Vec` or a `List`.
    Elements(Box<Demand>),
    /// For each constructor, so much of each field.
    Fields(Vec<Vec<Demand>>),
}

/// For each parameter of a contract, and then for each of its exits.
///
/// Call it inside [`crate::stack::on_large_stack`].
pub fn demands(program: &Program, contract: &Global) -> Vec<Demand> {
    let (binders, result) = contract.signature();
    let binders: Vec<_> = binders.into_iter().cloned().collect();
    let mut demands = telescope(program, &[], &binders, &[result], DEEPEST);
    let exposed = exit_types(result, Exits::Listed).into_iter().map(|ty| expose_subsets(program, &binders, ty));
    demands.extend(exposed.map(|ty| demand(program, &ty, DEEPEST)));
    demands
}

/// A value that a later type mentions is needed whole. `after` is under all the binders.
fn telescope(program: &Program, outer: &[Binder], binders: &[Binder], after: &[&Tm], depth: usize) -> Vec<Demand> {
    let of_binder = |(position, binder): (usize, &Binder)| {
        let mut later = binders[position + 1..].iter().enumerate();
        let index = Index(binders.len() - 1 - position);
        if later.any(|(gap, later)| later.ty.mentions(Index(gap))) || after.iter().any(|ty| ty.mentions(index)) {
            return Demand::Whole;
        }
        demand(program, &expose_subsets(program, &[outer, &binders[..position]].concat(), &binder.ty), depth)
    };
    binders.iter().enumerate().map(of_binder).collect()
}

/// `ty` is exposed. A type variable may stand for a subset, so its values are needed whole.
fn demand(program: &Program, ty: &Term, depth: usize) -> Demand {
    let (Term::Data(id, arguments), Some(depth)) = (ty, depth.checked_sub(1)) else { return Demand::Whole };
    match (*id, arguments.first().map(|element| &**element)) {
        (DataId::VEC, Some(Term::Primitive(_) | Term::Unknown { .. })) => Demand::Length,
        (DataId::VEC | DataId::LIST, Some(element)) => Demand::Elements(Box::new(demand(program, element, depth))),
        (DataId::PAIR | DataId::OPTION | DataId::RESULT, _) => {
            let mut parts = arguments.iter().map(|part| demand(program, part, depth));
            Demand::Fields(Vec::from_iter(
                program[*id].constructors.iter().map(|it| parts.by_ref().take(it.fields.len()).collect()),
            ))
        }
        _ => Demand::Fields(Vec::from_iter(program[*id].constructors.iter().map(|constructor| {
            let fields: Vec<_> = constructor.fields.iter().map(|field| field.binder.clone()).collect();
            telescope(program, &program[*id].parameters, &fields, &Vec::from_iter(&constructor.indices), depth)
        }))),
    }
}
