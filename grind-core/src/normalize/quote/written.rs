//! From values back to terms, without reducing: a thunk comes back as it was written, so its meaning stays exact.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::rebuild;
use crate::calculus::{Binder, Depth, Index, Level, MetaId, Pending, Primitive, Term, Tm};
use crate::normalize::domain::{Closure, Env, Flexible, Val, Value};
use crate::normalize::eval::Evaluator;
use crate::normalize::inspect;
use crate::normalize::state::{Meta, MetaKind, Solution};

/// Why a value cannot solve a metavariable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Escape {
    /// It mentions a variable that is not in the metavariable's scope.
    Variable,
    /// It mentions the metavariable itself.
    Cycle,
    /// It is too early to tell, or there would be more than one solution.
    Undecided,
}

/// Levels from here up belong to the binders inside the term being built.
const BOUND: usize = usize::MAX / 2;

struct Quoter<'q, 'a> {
    n: &'q Evaluator<'a>,
    /// The number of variables in the result's scope.
    depth: usize,
    /// The outer part of that scope, whose variables keep their levels.
    shared: Env<'a>,
    /// The levels of other variables, and their levels in the result.
    renamed: Vec<(Level, Level)>,
    solving: Option<MetaId>,
    escape: Option<Escape>,
    /// No unsolved metavariable was met.
    ground: bool,
    /// Solved metavariables from inner scopes, and their copies in the result's, which keep them shared.
    lowered: FxHashMap<MetaId, MetaId>,
    searched: FxHashSet<MetaId>,
}

/// A value as a term in `scope`.
pub fn as_written<'a>(n: &Evaluator<'a>, scope: Env<'a>, value: Val<'a>) -> Tm {
    let mut quoter = Quoter::new(n, scope);
    let term = quoter.value(value, 0);
    assert!(quoter.escape.is_none() || n.budget.exhausted().is_some(), "a value left the scope that it was made in");
    term
}

/// For a message, which shows ℧ in place of a variable from outside `scope`.
pub fn for_printing<'a>(n: &Evaluator<'a>, scope: Env<'a>, value: Val<'a>) -> Tm {
    Quoter::new(n, scope).value(value, 0)
}

/// `None` if the value mentions a variable from outside `scope`.
pub fn try_as_written<'a>(n: &Evaluator<'a>, scope: Env<'a>, value: Val<'a>) -> Option<Tm> {
    let mut quoter = Quoter::new(n, scope);
    Some(quoter.value(value, 0)).filter(|_| quoter.escape.is_none())
}

/// The solution that makes `flexible` equal to `value` (Miller's pattern unification), and whether it is ground.
pub fn invert<'a>(n: &Evaluator<'a>, flexible: &Flexible<'a>, value: Val<'a>) -> Result<(Tm, bool), Escape> {
    let meta = n.metas.get(flexible.id);
    let (mut actual, mut shared) = (flexible.env, meta.scope);
    let (mut renamed, mut level) = (Vec::new(), meta.depth().0);
    while !actual.is(shared) {
        level -= 1;
        if let Some(&(Value::Var(variable, _) | Value::Local(variable, _))) = actual.values().next() {
            renamed.push((variable, Level(level)));
        }
        (actual, shared) = (actual.skip(1), shared.skip(1));
    }

    let (mut scope, mut ty, mut binders) = (meta.scope, meta.ty, Vec::new());
    for argument in &flexible.arguments {
        let (&Value::Var(variable, _), &Value::Pi(pi)) = (n.force(argument), n.force(ty)) else {
            return Err(Escape::Undecided);
        };
        if variable.0 < level || renamed.iter().any(|(seen, _)| *seen == variable) {
            return Err(Escape::Undecided);
        }
        renamed.push((variable, Level(meta.depth().0 + binders.len())));
        binders.push(pi.binder.with_type(as_written(n, scope, n.domain(pi))));
        scope = n.arena.bind(scope, n.domain(pi));
        ty = n.instantiate(pi, scope.get(Index(0)));
    }

    let depth = meta.depth().0 + binders.len();
    let mut quoter = Quoter { depth, renamed, solving: Some(flexible.id), ..Quoter::new(n, shared) };
    let body = quoter.value(shortcut(n, value), 0);
    quoter.escape.map_or_else(|| Ok((Term::lambdas(&binders, body), quoter.ground && binders.is_empty())), Err)
}

/// A value without the metavariables that only stand for another, so that solutions do not form chains.
fn shortcut<'a>(n: &Evaluator<'a>, mut value: Val<'a>) -> Val<'a> {
    while let Value::Meta(id, env) = *value
        && let Some(next @ (Value::Meta(..) | Value::Var(..) | Value::Local(..) | Value::Primitive(_))) =
            n.solution(id, env)
    {
        value = next;
    }
    value
}

/// Replaces an unsolved metavariable by one in the outer scope `scope`.
fn prune<'a>(n: &Evaluator<'a>, id: MetaId, scope: Env<'a>) -> MetaId {
    let meta = n.metas.get(id);
    let pruned = n.metas.add(Meta { scope, ..meta });
    let skip = meta.depth().0 - n.metas.get(pruned).depth().0;
    n.solve(id, Rc::new(Term::Pending(Pending::Meta { id: pruned, skip })), false);
    pruned
}

impl<'q, 'a> Quoter<'q, 'a> {
    fn new(n: &'q Evaluator<'a>, scope: Env<'a>) -> Self {
        Self {
            n,
            depth: scope.scope().expect("terms are quoted into scopes").0,
            shared: scope,
            renamed: Vec::new(),
            solving: None,
            escape: None,
            ground: true,
            lowered: FxHashMap::default(),
            searched: FxHashSet::default(),
        }
    }

    fn shared_depth(&self) -> usize {
        self.shared.scope().map_or(0, |depth| depth.0)
    }

    /// The term that it gives is a filler: whoever started the quoter sees `escape`, and drops the whole.
    fn fail(&mut self, escape: Escape) -> Tm {
        self.escape.get_or_insert(escape);
        Rc::new(Term::Error { ty: Rc::new(Term::Primitive(Primitive::Bool)) })
    }

    /// `under` counts the binders that the result has opened so far.
    fn variable(&self, level: Level, under: usize) -> Option<Tm> {
        let level = match level.0 {
            BOUND.. => self.depth + (level.0 - BOUND),
            level if level < self.shared_depth() => level,
            _ => self.renamed.iter().find(|(old, _)| *old == level)?.1.0,
        };
        Depth(self.depth + under).index_of(Level(level)).map(|index| Term::var(index.0))
    }

    fn value(&mut self, value: Val<'a>, under: usize) -> Tm {
        if !self.n.budget.descend() {
            return self.fail(Escape::Undecided);
        }
        match *value {
            Value::Thunk(ref thunk) => self.term(thunk.env, thunk.term, under),
            Value::Match { env, term, .. } | Value::Hypothetical { env, term } => self.term(env, term, under),
            Value::Local(level, definition) => {
                self.variable(level, under).unwrap_or_else(|| self.value(definition, under))
            }
            Value::Var(level, _) => match (self.variable(level, under), self.n.unfold(value)) {
                (Some(variable), _) => variable,
                (None, Some(fact)) => self.value(fact, under),
                (None, None) => self.fail(Escape::Variable),
            },
            Value::Foreign(_) => {
                self.n.effects.approximate();
                rebuild(value, &mut |part| self.value(part, under))
            }
            Value::Meta(id, env) => self.meta(id, env, under),
            Value::Pi(closure) => self.closure(Term::Pi, closure, under),
            Value::Subset(closure) => self.closure(Term::Subset, closure, under),
            Value::Lambda(closure) => self.closure(Term::Lambda, closure, under),
            _ => rebuild(value, &mut |part| self.value(part, under)),
        }
    }

    fn closure(&mut self, former: fn(Binder, Tm) -> Term, closure: Closure<'a>, under: usize) -> Tm {
        let binder = closure.binder.with_type(self.term(closure.env, &closure.binder.ty, under));
        Rc::new(former(binder, self.term(self.open(closure.env, under, 1), closure.body, under + 1)))
    }

    fn open(&self, env: Env<'a>, under: usize, binders: usize) -> Env<'a> {
        let n = self.n;
        (under..under + binders).fold(env, |env, it| {
            n.arena.push(env, n.arena.alloc(Value::Var(Level(BOUND + it), n.arena.unknown_type())))
        })
    }

    fn term(&mut self, env: Env<'a>, term: &'a Tm, under: usize) -> Tm {
        match **term {
            _ if self.solving.is_none() && under == 0 && env.is(self.shared) => term.clone(),
            Term::Var(_) | Term::Pending(Pending::Meta { .. } | Pending::Instance { .. }) => {
                self.value(self.n.eval(env, term), under)
            }
            _ if !self.n.budget.descend() => self.fail(Escape::Undecided),
            _ => term
                .map_children(&mut |child, binders| self.term(self.open(env, under, binders), child, under + binders)),
        }
    }

    fn meta(&mut self, id: MetaId, env: Env<'a>, under: usize) -> Tm {
        let n = self.n;
        let meta = n.metas.get(id);
        let unchanged = env.is(meta.scope);
        if self.solving == Some(id) {
            return self.fail(Escape::Cycle);
        }
        if unchanged && meta.depth().0 <= self.shared_depth() {
            self.search(id);
            return Rc::new(Term::Pending(Pending::Meta { id, skip: self.depth + under - meta.depth().0 }));
        }
        if let Some(solution) = meta.solution {
            if !unchanged || self.depth != self.shared_depth() {
                return self.term(env, solution.term, under);
            }
            let copy = self.lowered.get(&id).copied().unwrap_or_else(|| {
                let term = self.term(env, solution.term, 0);
                // The copy is solved from the start, so nothing was waiting for it.
                let term = n.arena.keep(term);
                let solution = Some(Solution { term, value: n.eval(self.shared, term), ground: self.ground });
                let copy = n.metas.add(Meta { scope: self.shared, solution, ..meta });
                self.lowered.insert(id, copy);
                copy
            });
            return Rc::new(Term::Pending(Pending::Meta { id: copy, skip: under }));
        }

        self.ground = false;
        let reserved = meta.kind != MetaKind::Inferred;
        let outer = self.escape.take();
        let instance = (!unchanged || reserved).then(|| env.to_vec().iter().map(|it| self.value(it, under)).collect());
        match (instance, std::mem::replace(&mut self.escape, outer)) {
            (Some(scope), None) => Rc::new(Term::Pending(Pending::Instance { id, scope })),
            _ if reserved || self.solving.is_none() => self.fail(Escape::Undecided),
            // It cannot depend on variables that the solution may not mention.
            _ => {
                let mut scope = meta.scope.skip(meta.depth().0.saturating_sub(self.shared_depth()));
                let mut actual = env.skip(meta.depth().0.saturating_sub(self.shared_depth()));
                while !actual.is(scope) {
                    (actual, scope) = (actual.skip(1), scope.skip(1));
                }
                match try_as_written(n, scope, meta.ty) {
                    Some(_) => self.meta(prune(n, id, scope), scope, under),
                    None => self.fail(Escape::Undecided),
                }
            }
        }
    }

    /// The occurs check, for a metavariable that stays folded.
    fn search(&mut self, id: MetaId) {
        let Some(solving) = self.solving else { return };
        match self.n.metas.get(id).solution {
            None => self.ground = false,
            Some(solution) if solution.ground || !self.searched.insert(id) => {}
            Some(solution) => {
                let unsolved = inspect::unsolved_in(self.n, solution.value);
                self.ground &= unsolved.is_empty();
                if unsolved.contains(&solving) {
                    self.fail(Escape::Cycle);
                }
            }
        }
    }
}
