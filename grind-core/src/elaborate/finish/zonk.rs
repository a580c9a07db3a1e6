//! Replacing metavariables by their solutions.
//!
//! Solutions share each other, so writing them out can take exponential room. A large one becomes a global of its own.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::transport;
use crate::calculus::{
    Binder, Declaration, Definition, Global, GlobalId, GlobalKind, Index, MetaId, Pending, Recursion, Span, Term, Tm,
    Universe,
};
use crate::normalize::{Evaluator, MetaKind, Precision};

/// The most nodes that a solution may have and be written out at each use.
const INLINE_SIZE: usize = 64;

/// The same before the item is finished, as for an error message. A larger one stays a metavariable.
const PARTIAL_SIZE: usize = 2000;

/// What each node of a large solution with a proof in it costs at each use. It cannot become a global, so only the
/// budget bounds its copies.
const STEPS_PER_COPIED_NODE: usize = 16;

pub struct Zonker<'z, 'a> {
    n: &'z Evaluator<'a>,
    precision: Precision,
    /// Each finished solution, in its metavariable's scope, and the steps that a copy of it takes.
    solutions: FxHashMap<MetaId, (Tm, usize)>,
    /// The globals that stand for large solutions. They go at the end of the program.
    pub abbreviations: Vec<Global>,
    partial: bool,
}

/// A term with the solutions found so far, up to a size.
pub fn zonk_partially(n: &Evaluator, term: &Tm) -> Tm {
    Zonker { partial: true, ..Zonker::new(n, Precision::Gradual) }.zonk(term)
}

impl<'z, 'a> Zonker<'z, 'a> {
    pub fn new(n: &'z Evaluator<'a>, precision: Precision) -> Self {
        Self { n, precision, solutions: FxHashMap::default(), abbreviations: Vec::new(), partial: false }
    }

    /// A term of the finished item, in the cast calculus proper. `scope` gives the types of its free variables.
    pub fn term(&mut self, scope: &[Binder], term: &Tm) -> Tm {
        transport::make_explicit(self.n.program, &self.n.budget, scope, &self.zonk(term))
    }

    /// Appends binders to `scope`, each under those before it.
    pub fn extend(&mut self, scope: &mut Vec<Binder>, binders: &[Binder]) {
        for binder in binders {
            let ty = self.term(scope, &binder.ty);
            scope.push(binder.with_type(ty));
        }
    }

    fn zonk(&mut self, term: &Tm) -> Tm {
        let n = self.n;
        match &**term {
            _ if !self.partial && !n.budget.descend() => term.clone(),
            Term::Universe(universe @ Universe::Meta(_)) => Rc::new(Term::Universe(n.levels.resolve(*universe))),
            Term::Pending(Pending::Meta { id, skip }) => self.solution(*id).shift(*skip),
            Term::Pending(Pending::Instance { id, scope }) => {
                self.solution(*id).substitute(&mut |Index(index)| self.zonk(&scope[scope.len() - 1 - index]))
            }
            Term::Apply(call) if is_coercion(n, &call.callee) => {
                let argument = self.zonk(&call.arguments[0]);
                match &*self.zonk(&call.callee) {
                    Term::Lambda(_, coercion) => coercion.instantiate(&[argument]),
                    _ => argument,
                }
            }
            _ => term.map_children(&mut |child, _| self.zonk(child)),
        }
    }

    fn solution(&mut self, id: MetaId) -> Tm {
        if let Some((solution, steps)) = self.solutions.get(&id) {
            return if *steps == 0 || self.n.budget.spend(*steps) { solution.clone() } else { Term::meta(id) };
        }
        let meta = self.n.metas.get(id);
        let Some(solution) = meta.solution else { return Term::meta(id) };
        let mut term = self.zonk(solution.term);
        if self.partial {
            term = if is_larger(&term, PARTIAL_SIZE) { Term::meta(id) } else { term };
        } else if is_larger(&term, INLINE_SIZE)
            && !matches!(meta.kind, MetaKind::Coercion | MetaKind::Guard | MetaKind::Goal)
            && stands_alone(self.n, &term)
        {
            term = self.abbreviate(&term);
        }
        let steps = if self.partial { 0 } else { copying_steps(&term) };
        self.solutions.insert(id, (term.clone(), steps));
        term
    }

    /// Lifts a term over its free variables into a new global, and gives the call of that.
    fn abbreviate(&mut self, term: &Tm) -> Tm {
        let mut free = BTreeSet::new();
        term.for_each_free(&mut |index| _ = free.insert(index));
        let free: Vec<Index> = free.into_iter().collect();
        let body = term.rename(&mut |index| Index(free.partition_point(|other| *other < index)));

        let (span, ty) = (Span::default(), Term::unknown_type());
        let binders = vec![Binder { name: "_".into(), ty: ty.clone() }; free.len()];
        let id = GlobalId(self.n.program.globals.len() + self.abbreviations.len());
        self.abbreviations.push(Global {
            declaration: Declaration {
                name: "_".into(),
                proved: self.precision == Precision::Static,
                ..Declaration::default()
            },
            kind: GlobalKind::Abbreviation,
            ty,
            implicits: 0,
            arity: free.len(),
            measure: Vec::new(),
            definition: Definition::Body(Term::lambdas(&binders, body), Recursion::None),
        });
        Term::apply(Rc::new(Term::Global(id)), free.iter().rev().map(|index| Term::var(index.0)).collect(), span)
    }
}

fn is_coercion(n: &Evaluator, callee: &Term) -> bool {
    let Term::Pending(Pending::Meta { id, .. } | Pending::Instance { id, .. }) = callee else { return false };
    n.metas.get(*id).kind == MetaKind::Coercion
}

fn copying_steps(term: &Term) -> usize {
    let (mut size, mut holds_proof) = (0, false);
    term.any(&mut |part, _| {
        size += 1;
        holds_proof |= matches!(part, Term::Decided(_));
        false
    });
    if holds_proof && size > INLINE_SIZE { size * STEPS_PER_COPIED_NODE } else { 0 }
}

fn is_larger(term: &Term, limit: usize) -> bool {
    let mut size = 0;
    term.any(&mut |_, _| {
        size += 1;
        size > limit
    })
}

/// A recursive call has to stay where the termination check sees it, a transport where its variables have types,
/// and a proof where its facts hold.
fn stands_alone(n: &Evaluator, term: &Term) -> bool {
    !term.any(&mut |part, _| match part {
        Term::Global(id) => {
            n.program.globals.get(id.0).is_some_and(|global| matches!(global.definition, Definition::Opaque))
        }
        part => matches!(part, Term::Pending(_) | Term::Decided(_)),
    })
}
