//! From values back to terms, without reducing: a thunk comes back as it was written, so its meaning stays exact.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use num_bigint::{BigInt, BigUint};
use num_traits::{One, ToPrimitive, Zero};

use super::{Closure, Env, Flexible, Normalizer, Sum, Val, Value};
use crate::calculus::{
    BinaryOp, Binder, Depth, Index, Level, Literal, MetaId, Operands, Pending, Primitive, Span, Term, Tm,
};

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
    n: &'q Normalizer<'a>,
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

impl<'a> Normalizer<'a> {
    /// A value as a term in `scope`.
    pub fn quote(&self, scope: Env<'a>, value: Val<'a>) -> Tm {
        Quoter::new(self, scope).value(value, 0)
    }

    /// `None` if the value mentions a variable from outside `scope`.
    pub fn try_quote(&self, scope: Env<'a>, value: Val<'a>) -> Option<Tm> {
        let mut quoter = Quoter::new(self, scope);
        Some(quoter.value(value, 0)).filter(|_| quoter.escape.is_none())
    }

    /// The solution that makes `flexible` equal to `value` (Miller's pattern unification), and whether it is ground.
    pub fn invert(&self, flexible: &Flexible<'a>, value: Val<'a>) -> Result<(Tm, bool), Escape> {
        let meta = self.meta(flexible.id);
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
            let (&Value::Var(variable, _), &Value::Pi(pi)) = (self.force(argument), self.force(ty)) else {
                return Err(Escape::Undecided);
            };
            if variable.0 < level || renamed.iter().any(|(seen, _)| *seen == variable) {
                return Err(Escape::Undecided);
            }
            renamed.push((variable, Level(meta.depth().0 + binders.len())));
            binders.push(pi.binder.with_type(self.quote(scope, self.domain(pi))));
            scope = self.bind(scope, self.domain(pi));
            ty = self.instantiate(pi, scope.get(Index(0)));
        }

        let depth = meta.depth().0 + binders.len();
        let mut quoter = Quoter { depth, renamed, solving: Some(flexible.id), ..Quoter::new(self, shared) };
        let body = quoter.value(self.shortcut(value), 0);
        quoter.escape.map_or_else(|| Ok((Term::lambdas(&binders, body), quoter.ground && binders.is_empty())), Err)
    }
}

impl<'q, 'a> Quoter<'q, 'a> {
    fn new(n: &'q Normalizer<'a>, scope: Env<'a>) -> Self {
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
        if !self.n.descend() {
            return self.fail(Escape::Undecided);
        }
        match *value {
            Value::Thunk(ref thunk) => self.term(thunk.env, thunk.term, under),
            Value::Match { env, term, .. } => self.term(env, term, under),
            Value::Local(level, definition) => {
                self.variable(level, under).unwrap_or_else(|| self.value(definition, under))
            }
            Value::Var(level, _) => match (self.variable(level, under), self.n.unfold(value)) {
                (Some(variable), _) => variable,
                (None, Some(fact)) => self.value(fact, under),
                (None, None) => self.fail(Escape::Variable),
            },
            Value::Foreign(_) => {
                self.n.mark_inexact();
                rebuild(value, &mut |part| self.value(part, under))
            }
            Value::Meta(id, env) => self.meta(id, env, under),
            Value::Pi(closure) => self.closure(Term::Pi, closure, under),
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
        (under..under + binders)
            .fold(env, |env, it| n.push(env, n.alloc(Value::Var(Level(BOUND + it), n.unknown_type()))))
    }

    fn term(&mut self, env: Env<'a>, term: &'a Tm, under: usize) -> Tm {
        match **term {
            _ if self.solving.is_none() && under == 0 && env.is(self.shared) => term.clone(),
            Term::Var(_) | Term::Pending(Pending::Meta { .. } | Pending::Instance { .. }) => {
                self.value(self.n.eval(env, term), under)
            }
            _ if !self.n.descend() => self.fail(Escape::Undecided),
            _ => term
                .map_children(&mut |child, binders| self.term(self.open(env, under, binders), child, under + binders)),
        }
    }

    fn meta(&mut self, id: MetaId, env: Env<'a>, under: usize) -> Tm {
        let n = self.n;
        let meta = n.meta(id);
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
                let copy = n.copy_meta(meta, self.shared, term, self.ground);
                self.lowered.insert(id, copy);
                copy
            });
            return Rc::new(Term::Pending(Pending::Meta { id: copy, skip: under }));
        }

        self.ground = false;
        let outer = self.escape.take();
        let instance =
            (!unchanged || meta.reserved).then(|| env.to_vec().iter().map(|it| self.value(it, under)).collect());
        match (instance, std::mem::replace(&mut self.escape, outer)) {
            (Some(scope), None) => Rc::new(Term::Pending(Pending::Instance { id, scope })),
            _ if meta.reserved || self.solving.is_none() => self.fail(Escape::Undecided),
            // It cannot depend on variables that the solution may not mention.
            _ => {
                let mut scope = meta.scope.skip(meta.depth().0.saturating_sub(self.shared_depth()));
                let mut actual = env.skip(meta.depth().0.saturating_sub(self.shared_depth()));
                while !actual.is(scope) {
                    (actual, scope) = (actual.skip(1), scope.skip(1));
                }
                match n.try_quote(scope, meta.ty) {
                    Some(_) => self.meta(n.prune(id, scope), scope, under),
                    None => self.fail(Escape::Undecided),
                }
            }
        }
    }

    /// The occurs check, for a metavariable that stays folded.
    fn search(&mut self, id: MetaId) {
        let Some(solving) = self.solving else { return };
        match self.n.meta(id).solution {
            None => self.ground = false,
            Some(solution) if solution.ground || !self.searched.insert(id) => {}
            Some(solution) => {
                let unsolved = self.n.unsolved_in(solution.value);
                self.ground &= unsolved.is_empty();
                if unsolved.contains(&solving) {
                    self.fail(Escape::Cycle);
                }
            }
        }
    }
}

/// The term for a forced value that binds nothing and is no variable, with `quote` for its parts.
pub(crate) fn rebuild<'a>(value: Val<'a>, quote: &mut dyn FnMut(Val<'a>) -> Tm) -> Tm {
    let span = Span::default();
    let mut all = |values: &[Val<'a>]| values.iter().map(|value| quote(value)).collect::<Vec<_>>();
    Rc::new(match *value {
        Value::Opaque(id) => Term::Global(id),
        Value::Call { id, arguments, .. } | Value::Partial { id, arguments, .. } => {
            return Term::apply(Rc::new(Term::Global(id)), all(&arguments.to_vec()), span);
        }
        Value::Apply(function, argument) => return Term::apply(quote(function), vec![quote(argument)], span),
        Value::Cast { from, to, value } | Value::Tagged { germ: from, ty: to, value } => {
            Term::Cast { from: quote(from), to: quote(to), term: quote(value), span }
        }
        Value::Meet { ty, left, right } => Term::Meet { ty: quote(ty), left: quote(left), right: quote(right), span },
        Value::Unary(op, operands, operand) => Term::Unary { op, operands, operand: quote(operand), span },
        Value::Binary(op, operands, a, b) => Term::Binary { op, operands, left: quote(a), right: quote(b), span },
        Value::Universe(universe) => Term::Universe(universe),
        Value::Primitive(primitive) => Term::Primitive(primitive),
        Value::Data(id, arguments) => Term::Data(id, all(arguments)),
        Value::Equality { ty, left, right } => Term::Equality { ty: quote(ty), left: quote(left), right: quote(right) },
        Value::Literal(literal) => Term::Literal(literal.clone()),
        Value::Nat(sum) => return sum_term(sum, quote),
        Value::Int(number) => return whole_term(Primitive::Int, number),
        Value::Construct(it) => {
            Term::Construct { id: it.id, parameters: all(it.parameters), fields: all(it.fields), span }
        }
        Value::Refl { ty, evidence } => Term::Refl { ty: quote(ty), evidence: evidence.map(quote) },
        Value::Unknown(ty, span) => Term::Unknown { ty: quote(ty), span },
        Value::Foreign(ty) => Term::Unknown { ty: quote(ty), span },
        Value::Error(ty) => Term::Error { ty: quote(ty) },
        Value::Thunk(_) | Value::Local(..) | Value::Var(..) | Value::Meta(..) => unreachable!("quoted by the caller"),
        Value::Match { .. } | Value::Pi(_) | Value::Lambda(_) => unreachable!("quoted by the caller"),
    })
}

fn arithmetic(op: BinaryOp, of: Primitive, left: Tm, right: Tm) -> Tm {
    Rc::new(Term::Binary { op, operands: Operands::Known(of), left, right, span: Span::default() })
}

fn sum_term<'a>(sum: &Sum<'a>, quote: &mut dyn FnMut(Val<'a>) -> Tm) -> Tm {
    let numeral = |number: &BigUint| whole_term(Primitive::Nat, &number.clone().into());
    let monomials = sum.terms.iter().filter_map(|term| {
        let coefficient = (!term.coefficient.is_one()).then(|| numeral(&term.coefficient));
        let factors = coefficient.into_iter().chain(term.atoms.iter().map(|atom| quote(atom)));
        factors.reduce(|a, b| arithmetic(BinaryOp::Multiply, Primitive::Nat, a, b))
    });
    let constant = (!sum.constant.is_zero()).then(|| numeral(&sum.constant));
    let ty = Rc::new(Term::Primitive(Primitive::Nat));
    let unknown = sum.open.then(|| Rc::new(Term::Unknown { ty, span: Span::default() }));
    let summands = monomials.chain(constant).chain(unknown);
    summands.reduce(|a, b| arithmetic(BinaryOp::Add, Primitive::Nat, a, b)).unwrap_or_else(|| Term::nat(0))
}

/// A literal, or arithmetic on literals for a number that no literal holds.
fn whole_term(of: Primitive, number: &BigInt) -> Tm {
    let literal = match of {
        Primitive::Nat => number.to_u64().map(Literal::Nat),
        _ => number.to_i64().map(Literal::Int),
    };
    literal.map_or_else(
        || {
            let base = BigInt::one() << (number.bits() / 2);
            let high = arithmetic(BinaryOp::Multiply, of, whole_term(of, &(number / &base)), whole_term(of, &base));
            arithmetic(BinaryOp::Add, of, high, whole_term(of, &(number % &base)))
        },
        |literal| Rc::new(Term::Literal(literal)),
    )
}
