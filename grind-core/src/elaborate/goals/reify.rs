//! From values to formulas: terms made of arithmetic and `if` alone, whose variables are atoms.
//!
//! A value is read as it is written, and reduced only where that shows no arithmetic. Reduction would forget that a
//! `let` variable has one value even if it came from Rust, and which calls have a `where` on their result.

use std::ptr;

use rustc_hash::FxHashMap;

use super::STEPS;
use super::atoms::Atoms;
use crate::calculus::formula::Sort;
use crate::calculus::{
    BinaryOp, Call, Depth, Literal, Match, Operands, Pattern, Pending, Primitive, Term, Tm, UnaryOp,
};
use crate::elaborate::projection::as_projection;
use crate::normalize::{Env, Evaluator, Sum, Val, Value, polynomial, quote};

/// How many calls one formula unfolds as they are written.
const UNFOLDINGS: usize = 256;

/// A call or a field that stands in a formula. Its type may say something of it.
pub struct Subject<'a> {
    /// It has the same formula at each use.
    pub value: Val<'a>,
    pub written: (Env<'a>, &'a Tm),
    /// It stands in a branch, so it may be well typed, or return, only there.
    pub is_conditional: bool,
}

pub struct Reifier<'a> {
    n: &'a Evaluator<'a>,
    depth: Depth,
    pub atoms: Atoms<'a>,
    pub subjects: Vec<Subject<'a>>,
    /// The formula of each variable with a definition, or of a chain of its fields.
    places: FxHashMap<(*const Value<'a>, Vec<usize>, Sort), Tm>,
    is_conditional: bool,
    unfoldings: usize,
}

impl<'a> Reifier<'a> {
    /// For values of a scope of this depth.
    pub fn new(n: &'a Evaluator<'a>, depth: Depth) -> Self {
        let (atoms, subjects, places) = Default::default();
        Self { n, depth, atoms, subjects, places, is_conditional: false, unfoldings: 0 }
    }

    pub fn formula(&mut self, value: Val<'a>, sort: Sort) -> Tm {
        self.unfoldings = 0;
        self.value(value, sort)
    }

    fn value(&mut self, value: Val<'a>, sort: Sort) -> Tm {
        let n = self.n;
        match *value {
            _ if !n.budget.descend() => self.atoms.fresh(value, sort),
            Value::Thunk(ref thunk) => self.written(value, thunk.env, thunk.term, sort),
            Value::Meta(..) => match n.unfold(value) {
                Some(solution) => self.value(solution, sort),
                None => self.atoms.intern(n, value, value, sort),
            },
            Value::Local(level, definition) => self.place((value, Vec::new()), sort, |this| {
                // A variable of the scope is computed whichever branch mentions it.
                let in_scope = this.depth.index_of(level).is_some();
                let outer = this.is_conditional;
                this.is_conditional &= !in_scope;
                let formula = this.named(in_scope.then_some(value), |this| this.value(definition, sort));
                this.is_conditional = outer;
                formula
            }),
            Value::Var(level, _) => match n.fact(level) {
                Some(fact) => self.place((value, Vec::new()), sort, |this| this.value(fact, sort)),
                None => self.atoms.intern(n, value, value, sort),
            },
            _ => self.reduced(value, sort),
        }
    }

    fn place(&mut self, (root, path): (Val<'a>, Vec<usize>), sort: Sort, reify: impl FnOnce(&mut Self) -> Tm) -> Tm {
        let key = (ptr::from_ref(root), path, sort);
        if let Some(formula) = self.places.get(&key) {
            return formula.clone();
        }
        let formula = reify(self);
        self.places.insert(key, formula.clone());
        formula
    }

    /// If `reify` gives just a new atom, that is written as `name`.
    fn named(&mut self, name: Option<Val<'a>>, reify: impl FnOnce(&mut Self) -> Tm) -> Tm {
        let known = self.atoms.all.len();
        let formula = reify(self);
        if let (Term::Var(index), Some(name)) = (&*formula, name)
            && index.0 >= known
            && !matches!(self.atoms.all[index.0].value, Value::Var(..))
        {
            self.atoms.all[index.0].value = name;
        }
        formula
    }

    /// `value` is the suspension of `term`.
    fn written(&mut self, value: Val<'a>, env: Env<'a>, term: &'a Tm, sort: Sort) -> Tm {
        let n = self.n;
        match &**term {
            Term::Literal(literal) if literal.ty() == sort.primitive() => term.clone(),
            Term::Unary { op, operands, .. } if unary_sorts(*op, *operands).is_some_and(|it| it.1 == sort) => {
                self.operands(env, term, *operands)
            }
            Term::Binary { op, operands, .. } if result_sort(op.is_comparison(), *operands) == Some(sort) => {
                self.operands(env, term, *operands)
            }
            Term::Let { value, body, .. } => {
                self.value(n.eval(n.arena.push(env, n.arena.share(n.eval(env, value))), body), sort)
            }
            Term::Refine(refine) => self.value(n.eval(env, &refine.value), sort),
            Term::Pending(Pending::Learnt { body, .. }) => self.value(n.eval(env, body), sort),
            Term::Cast { from, term, .. } if matches!(n.force_base(n.eval(env, from)), Value::Primitive(it) if *it == sort.primitive()) => {
                self.value(n.eval(env, term), sort)
            }
            Term::Match(case) if branches(case).is_some() => {
                self.conditional(n.eval(env, &case.scrutinee), env, case, sort)
            }
            Term::Apply(call) => self.subject(value, env, term, sort, |this| {
                this.named(Some(value), |this| match this.unfolded(env, call) {
                    Some(body) => this.value(body, sort),
                    None => this.reduced(value, sort),
                })
            }),
            Term::Global(_) | Term::Match(_) => {
                self.subject(value, env, term, sort, |this| match field_path(n, value) {
                    Some(place) => this.place(place, sort, |this| this.reduced(value, sort)),
                    None => this.reduced(value, sort),
                })
            }
            _ => self.reduced(value, sort),
        }
    }

    fn operands(&mut self, env: Env<'a>, operation: &'a Tm, operands: Operands) -> Tm {
        let sort = operand_sort(operands).expect("the caller has seen the sort");
        operation.map_children(&mut |operand, _| self.value(self.n.eval(env, operand), sort))
    }

    fn subject(
        &mut self,
        value: Val<'a>,
        env: Env<'a>,
        term: &'a Tm,
        sort: Sort,
        reify: impl FnOnce(&mut Self) -> Tm,
    ) -> Tm {
        let value = self.n.arena.share(value);
        self.subjects.push(Subject { value, written: (env, term), is_conditional: self.is_conditional });
        self.place((value, Vec::new()), sort, reify)
    }

    /// The body of a call of a function that is not recursive.
    fn unfolded(&mut self, env: Env<'a>, call: &'a Call) -> Option<Val<'a>> {
        let n = self.n;
        self.unfoldings += 1;
        (self.unfoldings <= UNFOLDINGS).then_some(())?;
        call.arguments.iter().try_fold(n.eval(env, &call.callee), |function, argument| {
            let Value::Lambda(closure) = *self.force(function)? else { return None };
            Some(n.instantiate(closure, n.arena.share(n.eval(env, argument))))
        })
    }

    fn conditional(&mut self, condition: Val<'a>, env: Env<'a>, case: &'a Match, sort: Sort) -> Tm {
        let condition = self.value(condition, Sort::Bool);
        let outer = std::mem::replace(&mut self.is_conditional, true);
        let [yes, no] =
            branches(case).expect("the caller has seen them").map(|body| self.value(self.n.eval(env, body), sort));
        self.is_conditional = outer;
        Term::conditional(sort.primitive(), condition, yes, no)
    }

    /// `None` if that approximates or takes long.
    fn force(&self, value: Val<'a>) -> Option<Val<'a>> {
        let n = self.n;
        let forced = n.budget.on_allowance(STEPS, || n.effects.catch_approximation(|| n.force(value)));
        if forced.is_none() {
            n.budget.spend(STEPS as usize / 16);
        }
        forced.filter(|(_, inexact)| !inexact).map(|(forced, _)| forced)
    }

    /// The formula of a value's weak head normal form.
    fn reduced(&mut self, value: Val<'a>, sort: Sort) -> Tm {
        let n = self.n;
        let Some(forced) = self.force(value) else { return self.atoms.intern(n, value, value, sort) };
        let parts = match *forced {
            Value::Nat(sum) if sort == Sort::Nat && sum.open => {
                let least = self.value(polynomial::nat(n, Sum::numeral(sum.constant.clone())), sort);
                let excess = self.atoms.fresh(n.unknown(n.arena.primitive(Primitive::Nat)), sort);
                return Term::binary(BinaryOp::Add, Primitive::Nat, least, excess);
            }
            Value::Nat(_) => Some(Sort::Nat).filter(|it| *it == sort),
            Value::Int(_) => Some(Sort::Int).filter(|it| *it == sort),
            Value::Literal(Literal::Bool(_)) => Some(Sort::Bool).filter(|it| *it == sort),
            Value::Unary(op, operands, _) => unary_sorts(op, operands).filter(|it| it.1 == sort).map(|it| it.0),
            Value::Binary(op, operands, ..) if result_sort(op.is_comparison(), operands) == Some(sort) => {
                operand_sort(operands)
            }
            Value::Match { scrutinee, env, term } => match &**term {
                Term::Match(case) if branches(case).is_some_and(|arms| !arms.iter().any(|arm| may_recur(n, arm))) => {
                    return self.conditional(scrutinee, env, case, sort);
                }
                _ => None,
            },
            _ => None,
        };
        match parts {
            Some(sort) => quote::rebuild(forced, &mut |part| self.value(part, sort)),
            None if forced.is_neutral() => self.atoms.intern(n, value, forced, sort),
            None => self.atoms.fresh(value, sort),
        }
    }
}

/// Whether a term names a function with a measure, which can unfold to `if`s without end.
fn may_recur(n: &Evaluator, term: &Term) -> bool {
    term.any(&mut |part, _| {
        !n.budget.spend(1) || matches!(part, Term::Global(id) if !n.program[*id].measure.is_empty())
    })
}

fn operand_sort(operands: Operands) -> Option<Sort> {
    if let Operands::Known(primitive) = operands { Sort::of(primitive) } else { None }
}

fn result_sort(is_comparison: bool, operands: Operands) -> Option<Sort> {
    operand_sort(operands).map(|sort| if is_comparison { Sort::Bool } else { sort })
}

/// The sorts of the operand and of the result.
fn unary_sorts(op: UnaryOp, operands: Operands) -> Option<(Sort, Sort)> {
    let sort = operand_sort(operands)?;
    match op {
        UnaryOp::Negate | UnaryOp::Not => Some((sort, sort)),
        UnaryOp::ToInt => Some((sort, Sort::Int)),
        UnaryOp::ToFloat | UnaryOp::Sqrt | UnaryOp::ToString | UnaryOp::Chars => None,
    }
}

/// The bodies for `true` and `false`, if a match is an `if`.
fn branches(case: &Match) -> Option<[&Tm; 2]> {
    matches!(case.branches.first()?.pattern, Pattern::Literal(Literal::Bool(_))).then_some(())?;
    let body = |truth| {
        let branch = case.branches.iter().find(|it| it.pattern == Pattern::Literal(Literal::Bool(truth)));
        branch.map(|branch| &branch.body).or(case.default.as_ref())
    };
    Some([body(true)?, body(false)?])
}

/// A `let` variable and the fields that are read from it, last first.
fn field_path<'a>(n: &Evaluator<'a>, mut value: Val<'a>) -> Option<(Val<'a>, Vec<usize>)> {
    let mut path = Vec::new();
    while let Value::Thunk(thunk) = value {
        let (case, position) = as_projection(thunk.term)?;
        path.push(position);
        value = n.eval(thunk.env, &case.scrutinee);
    }
    matches!(value, Value::Local(..)).then_some((value, path))
}

/// A term without the proofs of its goals.
pub fn erase(term: &Tm) -> Tm {
    match &**term {
        Term::Refine(refine) => erase(&refine.value),
        Term::Decided(_) => term.clone(),
        _ => term.map_children(&mut |child, _| erase(child)),
    }
}
