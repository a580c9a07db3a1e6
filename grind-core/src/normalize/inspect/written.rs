//! What a value holds as it was written, which takes no reduction to find out.

use std::ptr;

use rustc_hash::FxHashSet;

use crate::calculus::{Definition, Index, MetaId, Pending, Recursion, Term, Tm};
use crate::normalize::domain::{Env, Val, Value};
use crate::normalize::eval::Evaluator;
use crate::normalize::state::MetaKind;

/// A part of a value as it was written.
#[derive(Clone, Copy)]
pub(crate) enum Written<'a> {
    /// A node of a suspended term.
    Term(&'a Term),
    /// The value, one of its parts, or a value that a suspended term refers to.
    Value(Val<'a>),
}

/// The immediate parts of a value that is not suspended, without those under a binder.
pub fn parts<'a>(value: Val<'a>) -> Vec<Val<'a>> {
    match *value {
        Value::Local(_, part) | Value::Unary(_, _, part) | Value::Match { scrutinee: part, .. } => vec![part],
        Value::Tagged { value: part, .. } | Value::Cast { value: part, .. } => vec![part],
        Value::Apply(a, b) | Value::Binary(_, _, a, b) | Value::Meet { left: a, right: b, .. } => vec![a, b],
        Value::Call { arguments, .. } | Value::Partial { arguments, .. } => arguments.to_vec(),
        Value::Data(_, arguments) => arguments.to_vec(),
        Value::Construct(cell) => cell.fields.to_vec(),
        Value::Equality { ty, left, right } => vec![ty, left, right],
        Value::Refl { evidence, .. } => evidence.into_iter().collect(),
        Value::Nat(sum) => sum.atoms().collect(),
        _ => Vec::new(),
    }
}

/// Whether `test` holds of a node of the terms that `value` suspends, or of a value that it refers to directly.
fn any_child<'a>(n: &Evaluator<'a>, value: Val<'a>, test: &mut dyn FnMut(Written<'a>) -> bool) -> bool {
    if !n.budget.descend() {
        return false;
    }
    match *value {
        Value::Thunk(ref thunk) => any_in_term(n, thunk.env, thunk.term, 0, test),
        Value::Match { env, term, .. } | Value::Hypothetical { env, term } => any_in_term(n, env, term, 0, test),
        Value::Pi(it) | Value::Lambda(it) | Value::Subset(it) => {
            any_in_term(n, it.env, &it.binder.ty, 0, test) || any_in_term(n, it.env, it.body, 1, test)
        }
        Value::Cast { from, to, value } => [from, to, value].into_iter().any(|part| test(Written::Value(part))),
        Value::Meta(id, env) => n.solution(id, env).is_some_and(|solution| test(Written::Value(solution))),
        _ => parts(value).into_iter().any(|part| test(Written::Value(part))),
    }
}

fn any_in_term<'a>(
    n: &Evaluator<'a>,
    env: Env<'a>,
    term: &'a Tm,
    bound: usize,
    test: &mut dyn FnMut(Written<'a>) -> bool,
) -> bool {
    let mut found = match **term {
        _ if !n.budget.spend(1) => return false,
        Term::Var(Index(index)) => return index >= bound && test(Written::Value(env.get(Index(index - bound)))),
        Term::Pending(Pending::Meta { id, skip }) if skip < bound => match n.metas.get(id).solution {
            Some(solution) => n.budget.descend() && any_in_term(n, env, solution.term, bound - skip, test),
            None => test(Written::Value(n.meta_value(id))),
        },
        Term::Pending(Pending::Meta { id, skip }) if env.scope().is_none() => {
            test(Written::Value(n.arena.alloc(Value::Meta(id, env.skip(skip - bound)))))
        }
        Term::Pending(Pending::Meta { id, .. } | Pending::Instance { id, .. }) => {
            test(Written::Value(n.meta_value(id)))
        }
        _ => test(Written::Term(term)),
    };
    term.for_each_child(&mut |child, under| found = found || any_in_term(n, env, child, bound + under, test));
    found
}

/// Whether `test` holds of any part of a value as it was written. It answers `None` to have a part searched.
pub fn any_written<'a>(n: &Evaluator<'a>, value: Val<'a>, test: &mut dyn FnMut(Written<'a>) -> Option<bool>) -> bool {
    let mut seen = FxHashSet::default();
    let mut pending = vec![value];
    while let Some(value) = pending.pop() {
        let found = test(Written::Value(value)).unwrap_or_else(|| {
            any_child(n, value, &mut |child| match child {
                Written::Term(_) => test(child) == Some(true),
                Written::Value(child) => {
                    pending.extend(seen.insert(ptr::from_ref(child)).then_some(child));
                    false
                }
            })
        });
        if found {
            return true;
        }
    }
    false
}

/// Whether `variable`, or a variable of the same level, is written in `value`.
pub fn mentions<'a>(n: &Evaluator<'a>, value: Val<'a>, variable: Val<'a>) -> bool {
    let (Value::Var(level, _) | Value::Local(level, _)) = variable else { return false };
    any_written(n, value, &mut |part| match part {
        Written::Value(Value::Var(found, _) | Value::Local(found, _)) if found == level => Some(true),
        Written::Value(other @ Value::Var(..)) => n.unfold(other).map(|fact| mentions(n, fact, variable)),
        _ => None,
    })
}

/// The unsolved metavariables that are written in a value.
pub fn unsolved_in<'a>(n: &Evaluator<'a>, value: Val<'a>) -> Vec<MetaId> {
    let mut unsolved = Vec::new();
    any_written(n, value, &mut |part| {
        let Written::Value(&Value::Meta(id, env)) = part else { return None };
        match n.metas.get(id).solution {
            Some(solution) => (solution.ground && env.scope().is_some()).then_some(false),
            None if n.metas.get(id).kind == MetaKind::Goal => Some(false),
            None => {
                unsolved.push(id);
                None
            }
        }
    });
    unsolved
}

/// Whether a `?` or a cast is written in a value or in a global that it uses. Only then can its normal form be
/// imprecise or ℧.
pub fn is_gradual<'a>(n: &Evaluator<'a>, value: Val<'a>) -> bool {
    !n.is_static() && search_gradual(n, value, &mut false)
}

/// Sets `open` if the answer could change with a metavariable's solution.
fn search_gradual<'a>(n: &Evaluator<'a>, value: Val<'a>, open: &mut bool) -> bool {
    let cache = match *value {
        Value::Unknown(..) | Value::Error(_) | Value::Cast { .. } | Value::Meet { .. } => return true,
        Value::Tagged { .. } | Value::Foreign(_) | Value::Refl { evidence: Some(_), .. } => return true,
        Value::Nat(sum) if sum.open => return true,
        Value::Partial { id, .. } | Value::Call { id, .. } if !n.program[id].declaration.proved => return true,
        // What a branch learns is precise, until its variables are read as `?`.
        Value::Var(..) => {
            return n.is_relaxed() && n.unfold(value).is_some_and(|fact| search_gradual(n, fact, open));
        }
        Value::Meta(id, _) if n.metas.get(id).solution.is_none() => {
            *open = true;
            return false;
        }
        Value::Thunk(ref thunk) => Some(&thunk.gradual),
        Value::Construct(cell) => Some(&cell.gradual),
        _ => None,
    };
    // Relaxed facts make variables imprecise for a while, which the cache must neither hide nor keep.
    let cache = cache.filter(|_| !n.facts().is_relaxed());
    if let Some(known) = cache.and_then(|cache| cache.get()) {
        return known;
    }
    let mut still_open = false;
    let gradual = any_child(n, value, &mut |child| match child {
        Written::Value(child) => search_gradual(n, child, &mut still_open),
        Written::Term(Term::Global(id)) => {
            let global = &n.program[*id];
            !global.declaration.proved || matches!(global.definition, Definition::Body(_, Recursion::General))
        }
        Written::Term(Term::Meet { .. } | Term::Refl { evidence: Some(_), .. }) => true,
        Written::Term(term) => matches!(term, Term::Unknown { .. } | Term::Cast { .. } | Term::Error { .. }),
    });
    if let Some(cache) = cache.filter(|_| gradual || !still_open) {
        cache.set(Some(gradual));
    }
    *open |= still_open;
    gradual
}
