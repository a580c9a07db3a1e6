//! A struct's field, as a match with one branch.

use std::rc::Rc;

use crate::calculus::{Branch, ConstructorId, Index, Match, Pattern, Span, Term, Tm};
use crate::normalize::{Env, Evaluator, Val, Value, quote};

/// The field at `wanted` of a term of the forced struct type `ty`, and its type, in which earlier fields are
/// projections too.
pub fn projection<'a>(
    n: &Evaluator<'a>,
    scope: Env<'a>,
    record: &Tm,
    ty: Val<'a>,
    wanted: usize,
    span: Span,
) -> Option<(Tm, Val<'a>)> {
    let Value::Data(data, parameters) = *ty else { return None };
    let id = ConstructorId { data, index: 0 };
    let fields = &n.program[id].fields;
    let project = |position: usize, of| {
        let names = fields.iter().map(|it| it.binder.name.clone()).collect();
        let branch = Branch { pattern: Pattern::Constructor(id), names, body: Term::var(fields.len() - 1 - position) };
        let [ty, result] = [ty, of].map(|ty| quote::as_written(n, scope, ty));
        Rc::new(Term::Match(Match {
            scrutinee: record.clone(),
            ty,
            result,
            branches: vec![branch],
            default: None,
            span,
        }))
    };
    let mut env = n.arena.extend(Env::EMPTY, parameters);
    for (position, earlier) in fields[..wanted].iter().enumerate() {
        let mentioned = (position + 1..=wanted).any(|it| fields[it].binder.ty.mentions(Index(it - 1 - position)));
        let of = n.eval(env, &earlier.binder.ty);
        env = n.arena.push(env, if mentioned { n.eval(scope, n.arena.keep(project(position, of))) } else { of });
    }
    let of = n.eval(env, &fields[wanted].binder.ty);
    Some((project(wanted, of), of))
}

/// The match and the position of the field, if a term is a projection.
pub fn as_projection(term: &Term) -> Option<(&Match, usize)> {
    let Term::Match(case @ Match { default: None, .. }) = term else { return None };
    let [Branch { pattern: Pattern::Constructor(_), names, body }] = &case.branches[..] else { return None };
    let Term::Var(Index(index)) = **body else { return None };
    Some((case, names.len().checked_sub(index + 1)?))
}
