//! The uses of a variable on which no type depends.
//!
//! A branch that learns `m === e` was checked as if `m` were `e`. Where no type can tell the difference, it may use a
//! more precise `m` instead.

use std::ptr;

use crate::calculus::{Index, Program, Term, Tm};

/// The term under one more binder, which takes over those uses of the variable. `None` if there are none.
pub fn split_off_plain_uses(program: &Program, term: &Tm, variable: Index) -> Option<Tm> {
    let term = redirect(program, &term.shift(1), variable.0 + 1, 0);
    term.mentions(Index(0)).then_some(term)
}

fn redirect(program: &Program, term: &Tm, from: usize, to: usize) -> Tm {
    let mut plain = plain_parts(program, term);
    match &**term {
        Term::Var(index) if index.0 == from => return Term::var(to),
        Term::Let { value, body, .. } if !(value.mentions(Index(from)) && is_plain(program, body, &mut vec![true])) => {
            plain = vec![body];
        }
        _ if plain.is_empty() => return term.clone(),
        _ => {}
    }
    plain.sort_unstable_by_key(|part| ptr::from_ref(*part));
    term.map_children(&mut |part, under| match is_among(&plain, part) {
        true => redirect(program, part, from + under, to + under),
        false => part.clone(),
    })
}

/// Whether all uses of the `followed` variables, innermost last, are plain, and all of the `let`s that they go into.
fn is_plain(program: &Program, term: &Term, followed: &mut Vec<bool>) -> bool {
    let (mut plain, depth) = (plain_parts(program, term), followed.len());
    plain.sort_unstable_by_key(|part| ptr::from_ref(*part));
    let binds_one = matches!(term, Term::Let { value, .. } if uses(value, followed));
    let mut all = true;
    term.for_each_child(&mut |part, under| {
        if matches!(**part, Term::Decided(_)) {
            return;
        }
        followed.resize(depth + under, binds_one);
        all = all && if is_among(&plain, part) { is_plain(program, part, followed) } else { !uses(part, followed) };
        followed.truncate(depth);
    });
    all
}

fn uses(term: &Term, followed: &[bool]) -> bool {
    let mut uses = false;
    term.for_each_free(&mut |index| uses |= followed.iter().rev().nth(index.0) == Some(&true));
    uses
}

/// By their places in the parent, since equal terms are shared.
fn is_among(sorted: &[&Tm], part: &Tm) -> bool {
    sorted.binary_search_by_key(&ptr::from_ref(part), |it| ptr::from_ref(*it)).is_ok()
}

/// The parts of a term whose values show in no type.
fn plain_parts<'t>(program: &Program, term: &'t Term) -> Vec<&'t Tm> {
    match term {
        Term::Unary { operand: part, .. } | Term::Cast { term: part, .. } | Term::Lambda(_, part) => vec![part],
        Term::Refine(refine) => vec![&refine.value],
        Term::Binary { left, right, .. } => vec![left, right],
        Term::Let { value, body, .. } => vec![value, body],
        Term::Vector { items, .. } => items.iter().collect(),
        Term::Transport(transport) => vec![&transport.body],
        Term::Match(case) => {
            // The branches learn the value of a variable.
            let scrutinee = Some(&case.scrutinee).filter(|scrutinee| !matches!(***scrutinee, Term::Var(_)));
            case.branches.iter().map(|branch| &branch.body).chain(&case.default).chain(scrutinee).collect()
        }
        Term::Construct { id, fields, .. } => {
            let constructor = &program[*id];
            let types: Vec<_> = constructor.fields.iter().map(|field| &field.binder.ty).collect();
            unmentioned(fields, &types, &constructor.indices)
        }
        Term::Apply(call) => {
            let Term::Global(id) = *call.callee else { return Vec::new() };
            let (parameters, result) = program[id].signature();
            let types: Vec<_> = parameters.iter().map(|binder| &binder.ty).collect();
            if types.len() == call.arguments.len() {
                unmentioned(&call.arguments, &types, std::slice::from_ref(result))
            } else {
                Vec::new()
            }
        }
        _ => Vec::new(),
    }
}

/// The arguments that neither the `types` of a telescope mention nor the `results` under it.
fn unmentioned<'t>(arguments: &'t [Tm], types: &[&Tm], results: &[Tm]) -> Vec<&'t Tm> {
    let mut is_mentioned = vec![false; types.len()];
    for (ty, under) in types.iter().copied().zip(0..).chain(results.iter().map(|result| (result, types.len()))) {
        ty.for_each_free(&mut |index| {
            under.checked_sub(index.0 + 1).into_iter().for_each(|it| is_mentioned[it] = true)
        });
    }
    arguments.iter().zip(is_mentioned).filter(|(_, is_mentioned)| !is_mentioned).map(|(argument, _)| argument).collect()
}
