//! Taking terms apart: the parts that run, and the variables that those read.

use super::{BinaryOp, GlobalId, Index, Literal, Refine, Term, Tm};

/// How many calls the explanation of one false claim looks into.
pub const MOST_UNFOLDINGS: usize = 8;

pub fn global_call(term: &Term) -> Option<(GlobalId, &[Tm])> {
    match term {
        Term::Global(id) => Some((*id, &[])),
        Term::Apply(call) => match *call.callee {
            Term::Global(id) => Some((id, &call.arguments)),
            _ => None,
        },
        _ => None,
    }
}

pub fn under_lambdas(mut term: &Tm, count: usize) -> &Tm {
    for _ in 0..count {
        let Term::Lambda(_, body) = &**term else { break };
        term = body;
    }
    term
}

/// The term inside any casts and goals.
pub fn without_casts(mut term: &Tm) -> &Tm {
    loop {
        term = match &**term {
            Term::Cast { term: inner, .. } => inner,
            Term::Refine(refine) => &refine.value,
            _ => return term,
        };
    }
}

/// The term inside any proved goals, which is all that runs.
pub fn without_proofs(mut term: &Tm) -> &Tm {
    while let Term::Refine(refine) = &**term
        && is_proved_goal(refine)
    {
        term = &refine.value;
    }
    term
}

pub fn is_proved_goal(refine: &Refine) -> bool {
    matches!(*refine.proof, Term::Decided(_) | Term::Refl { evidence: None, .. })
}

/// Of two operands of which one is a numeral, the other one and that number.
pub fn beside_numeral([left, right]: [&Tm; 2], peel: fn(&Tm) -> &Tm) -> Option<(&Tm, u64)> {
    match (&**peel(left), &**peel(right)) {
        (_, &Term::Literal(Literal::Nat(number))) => Some((left, number)),
        (&Term::Literal(Literal::Nat(number)), _) => Some((right, number)),
        _ => None,
    }
}

/// A variable plus a numeral. `peel` looks through whatever does not matter.
pub fn variable_plus(term: &Tm, peel: fn(&Tm) -> &Tm) -> Option<(Index, u64)> {
    match &**peel(term) {
        Term::Var(index) => Some((*index, 0)),
        Term::Binary { op: BinaryOp::Add, left, right, .. } => {
            let (rest, more) = beside_numeral([left, right], peel)?;
            variable_plus(rest, peel).and_then(|(index, offset)| Some((index, offset.checked_add(more)?)))
        }
        _ => None,
    }
}

/// The indices, outside `binders` binders, of the variables that code for the term may read, in order.
pub fn free_variables(term: &Term, binders: usize) -> Vec<usize> {
    fn collect(term: &Term, depth: usize, found: &mut Vec<usize>) {
        match term {
            Term::Var(index) => found.extend(index.0.checked_sub(depth)),
            Term::Lambda(_, body) => collect(body, depth + 1, found),
            Term::Let { value, body, .. } => {
                collect(value, depth, found);
                collect(body, depth + 1, found);
            }
            Term::Refine(refine) => {
                collect(&refine.value, depth, found);
                collect(&refine.proof, depth + 1, found);
            }
            Term::Refl { evidence: None, .. } | Term::Decided(_) | Term::Panic { .. } => {}
            Term::Vector { items, .. } => items.iter().for_each(|item| collect(item, depth, found)),
            _ => term.for_each_child(&mut |child, under| collect(child, depth + under, found)),
        }
    }
    let mut found = Vec::new();
    collect(term, binders, &mut found);
    found.sort_unstable();
    found.dedup();
    found
}
