//! Planning sharpening: which arguments of a call, or fields of a constructor, later ones have in their indices.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::calculus::{
    Binder, Call, ConstructorId, DataId, GlobalId, Index, Level, Primitive, Sharpened, Sharpening, Span, Term, Tm,
};
use crate::normalize::inspect::Written;
use crate::normalize::{Env, Evaluator, Facts, Val, Value, inspect, quote};

/// The plans for calls of a global with so many arguments, where its declared type alone decides them.
#[derive(Default)]
pub struct Plans(RefCell<FxHashMap<(GlobalId, usize), Plan>>);

/// `None` if no argument can be sharpened.
type Plan = Option<Rc<Sharpening>>;

/// Plans the calls in one scope.
#[derive(Clone, Copy)]
pub struct Planner<'a> {
    pub n: &'a Evaluator<'a>,
    pub plans: &'a Plans,
    pub scope: Env<'a>,
}

impl<'a> Planner<'a> {
    pub fn call(&self, callee: Tm, ty: Val<'a>, mut arguments: Vec<Tm>, span: Span) -> Tm {
        let count = arguments.len();
        let sharpening = match *callee {
            _ if count < 2 => None,
            Term::Global(id) if count <= self.n.program[id].arity && !takes_family(&self.n.program[id].ty) => {
                self.declared_plan(id, count)
            }
            _ => self.plan(ty, count, Some(&arguments)),
        };
        let Some(plan) = &sharpening else { return Term::apply(callee, arguments, span) };
        let rest = arguments.split_off(plan.parameters.len());
        Term::apply(Rc::new(Term::Apply(Call { callee, arguments, sharpening, span })), rest, span)
    }

    /// Whether an argument after the first `given` may determine an implicit of a global.
    pub fn sharpens_later(&self, id: GlobalId, given: usize) -> bool {
        let global = &self.n.program[id];
        let is_late =
            |it: &Sharpened| it.position < global.implicits && it.sources.iter().any(|source| *source >= given);
        global.implicits > 0
            && given < global.arity
            && self.declared_plan(id, global.arity).is_some_and(|plan| plan.sharpened.iter().any(is_late))
    }

    fn declared_plan(&self, id: GlobalId, count: usize) -> Plan {
        let ty = self.n.eval(Env::EMPTY, &self.n.program[id].ty);
        // The plan has a scope of its own, of which the enclosing branches know nothing.
        let plan = || self.n.assuming(Facts::default(), || Self { scope: Env::EMPTY, ..*self }.plan(ty, count, None));
        self.plans.0.borrow_mut().entry((id, count)).or_insert_with(plan).clone()
    }

    /// Whether a constructor's fields index each other through a type family among its parameters, as those of
    /// `Exists` do. Its declaration cannot show that, so it has to be called like a function.
    pub fn sharpens_through_parameters(&self, id: ConstructorId, ty: Val<'a>, arguments: &[Tm]) -> bool {
        let program = self.n.program;
        let sources = |sharpened: &[Sharpened]| sharpened.iter().map(|it| it.sources.len()).sum::<usize>();
        program[id.data].parameters.iter().any(|parameter| is_family(&parameter.ty))
            && self
                .plan(ty, arguments.len(), Some(arguments))
                .is_some_and(|plan| sources(&plan.sharpened) > sources(&program[id].sharpened))
    }

    /// The plan for as many of the first `count` arguments as the type shows parameters for. With `arguments`, the
    /// type families among them are taken into account, and the plan is in the caller's scope.
    fn plan(&self, mut ty: Val<'a>, count: usize, arguments: Option<&[Tm]>) -> Plan {
        let n = self.n;
        let first = self.scope;
        let (mut scope, mut domains) = (first, Vec::new());
        while domains.len() < count
            && let (&Value::Pi(pi), false) = n.effects.catch_approximation(|| n.force_base(ty))
        {
            let domain = n.domain(pi);
            let argument = arguments
                .filter(|_| inspect::is_kind(self.n, domain))
                .map(|it| n.eval(first, n.arena.keep(it[domains.len()].clone())));
            domains.push((scope, domain));
            scope = argument.map_or_else(|| n.arena.bind(scope, domain), |argument| n.arena.define(scope, argument));
            ty = n.instantiate(pi, scope.values().next()?);
        }
        let types: Vec<_> = domains.iter().map(|(_, domain)| *domain).collect();
        let sharpened = self.sharpened(first.scope()?.next_level(), &types, None);
        (!sharpened.is_empty()).then(|| {
            let indices: Vec<_> =
                sharpened.iter().map(|it| scope.get(Index(domains.len() - 1 - it.position))).collect();
            let parameters =
                domains.iter().map(|(scope, domain)| self.quote_patterns(*scope, domain, &indices)).collect();
            Rc::new(Sharpening {
                parameters,
                result: quote::as_written(n, scope, ty),
                sharpened,
                closed: arguments.is_none(),
            })
        })
    }

    /// A value as it was written, except that a pattern of one of `variables` is spelt as a pattern.
    pub fn quote_patterns(&self, scope: Env<'a>, value: Val<'a>, variables: &[Val<'a>]) -> Tm {
        let n = self.n;
        // Forcing would drop the proof that makes it well typed.
        let has_proof = matches!(value, Value::Thunk(thunk) if matches!(**thunk.term, Term::Refine(_)));
        if has_proof || !n.budget.descend() || !variables.iter().any(|variable| inspect::mentions(n, value, variable)) {
            return quote::as_written(n, scope, value);
        }
        match n.effects.catch_approximation(|| n.force(value)) {
            (Value::Nat(sum), false) if !matches!(sum.offset_atom(), Some(Value::Var(..))) => {
                quote::as_written(n, scope, value)
            }
            (forced @ (Value::Data(..) | Value::Construct(_) | Value::Nat(_)), false) => {
                quote::rebuild(forced, &mut |part| self.quote_patterns(scope, part, variables))
            }
            (variable @ Value::Var(..), false) => quote::as_written(n, scope, variable),
            _ => quote::as_written(n, scope, value),
        }
    }

    /// `types` are those of the variables from `first` on. For the fields of `data`, recursive functions count too.
    pub fn sharpened(&self, first: Level, types: &[Val<'a>], data: Option<DataId>) -> Vec<Sharpened> {
        let n = self.n;
        let mut sources = vec![Vec::new(); types.len()];
        for (source, ty) in types.iter().enumerate().skip(1) {
            let mut result = n.force_base(ty);
            while let (Value::Pi(pi), Some(_)) = (result, data) {
                result = n.force(n.instantiate(*pi, n.arena.fresh(n.domain(*pi))));
            }
            let recursive = matches!(result, Value::Data(id, _) if Some(*id) == data);
            self.indices_in(if recursive { result } else { ty }, &mut |level, occurrence| {
                let Some(position) = level.0.checked_sub(first.0).filter(|position| *position < source) else { return };
                // A function is never precise, so calls would pay for it every time.
                let is_index = !inspect::is_kind(n, types[position])
                    && (occurrence == Occurrence::Pattern || !matches!(n.force(types[position]), Value::Pi(_)));
                if is_index && sources[position].last() != Some(&source) {
                    sources[position].push(source);
                }
            });
        }
        let all = sources.into_iter().enumerate().map(|(position, sources)| Sharpened { position, sources });
        all.filter(|sharpened| !sharpened.sources.is_empty()).collect()
    }

    /// The variables in a type's indices and in the sides of its equalities and equations, at any depth of data.
    fn indices_in(&self, ty: Val<'a>, found: &mut dyn FnMut(Level, Occurrence)) {
        let n = self.n;
        let (mut pending, mut seen, mut indices) = (vec![ty], FxHashSet::default(), Vec::new());
        while let Some(value) = pending.pop().filter(|_| n.budget.spend(1)) {
            let mut forced = n.force(value);
            while let Value::Subset(subset) = *forced {
                let scope = n.arena.push(subset.env, n.arena.fresh(n.domain(subset)));
                let sides = Term::conjuncts(subset.body).into_iter().filter_map(|part| part.as_equation()).flatten();
                indices.extend(sides.map(|side| n.eval(scope, side)));
                forced = n.force(n.domain(subset));
            }
            match *forced {
                _ if !seen.insert(std::ptr::from_ref(forced)) => {}
                Value::Var(level, _) if !std::ptr::eq(value, ty) => found(level, Occurrence::Pattern),
                Value::Data(id, arguments) => {
                    let binders = n.program[id].parameters.iter().chain(&n.program[id].indices);
                    let is_value = |binder: &Binder| !matches!(*binder.ty, Term::Universe(_) | Term::Pi(..));
                    indices.extend(arguments.iter().zip(binders).filter(|it| is_value(it.1)).map(|it| *it.0));
                    pending.extend(arguments);
                }
                Value::Equality { ty, left, right } => match n.force_base(ty) {
                    Value::Universe(_) | Value::Pi(_) => {}
                    // A condition is tested, and tells nothing of its operands.
                    Value::Primitive(Primitive::Bool) => {
                        let is_bare = |side: &Val<'a>| matches!(inspect::uncast(n, n.force(side)), Value::Var(..));
                        pending.extend([left, right].into_iter().filter(is_bare));
                    }
                    _ => indices.extend([left, right]),
                },
                // Once some of its variables are known, a computed type may show the others.
                Value::Call { .. } | Value::Match { .. } => {
                    let levels = variables_in(n, forced);
                    levels.iter().filter(|_| levels.len() > 1).for_each(|it| found(*it, Occurrence::Expression));
                }
                Value::Construct(cell) => pending.extend(cell.fields),
                Value::Nat(sum) => pending.extend(sum.offset_atom()),
                Value::Cast { value, to, .. } | Value::Tagged { value, germ: to, .. } if !inspect::is_kind(n, to) => {
                    pending.push(value);
                }
                _ => {}
            }
        }
        let levels = indices.into_iter().flat_map(|index| variables_in(n, index));
        levels.for_each(|level| found(level, Occurrence::Expression));
    }
}

fn variables_in<'a>(n: &Evaluator<'a>, value: Val<'a>) -> BTreeSet<Level> {
    let mut levels = BTreeSet::new();
    inspect::any_written(n, value, &mut |part| {
        let Written::Value(&Value::Var(level, _)) = part else { return None };
        levels.insert(level);
        Some(false)
    });
    levels
}

/// How an index has a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Occurrence {
    /// As itself, plus a numeral, or in a constructor.
    Pattern,
    /// In any way.
    Expression,
}

/// Whether a type is written as that of a family of types.
fn is_family(ty: &Term) -> bool {
    matches!(ty, Term::Pi(_, rest) if matches!(**rest, Term::Universe(_)) || is_family(rest))
}

fn takes_family(ty: &Term) -> bool {
    matches!(ty, Term::Pi(parameter, rest) if is_family(&parameter.ty) || takes_family(rest))
}
