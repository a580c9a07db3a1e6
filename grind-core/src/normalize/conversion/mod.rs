//! Conversion and consistency, in one pass. With a [`MetaSolver`] for metavariables, it is unification too.

mod consistency;
mod neutrals;
mod subtype;
mod sums;

use std::collections::BTreeMap;
use std::ptr;
use std::rc::Rc;

pub use subtype::{Subtyping, subtyping};

use super::domain::{Closure, Env, Flexible, Val, Value};
use super::eval::{Evaluator, ring};
use super::inspect;
use crate::calculus::{GlobalId, Term, Tm, Universe};

/// The result of a comparison, from best to worst: that of a whole is the worst of its parts'.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Outcome {
    /// Convertible with no approximation, so no cast is needed.
    Equal,
    /// A cast has to decide.
    Consistent,
    /// An unsolved metavariable has to be solved first.
    Blocked,
    /// They differ.
    Inconsistent,
}

/// What a comparison does about metavariables.
pub(crate) trait MetaSolver<'a> {
    /// `flexible` has met `value`, which is not the same metavariable.
    fn assign(&mut self, flexible: Flexible<'a>, value: Val<'a>) -> Outcome;
    /// `value` has met `?`, which says nothing about the metavariables in it.
    fn meet_unknown(&mut self, value: Val<'a>) -> Outcome;
    /// An unsolved level has met `universe`.
    fn assign_universe(&mut self, meta: u32, universe: Universe) -> Outcome;
}

/// Solves nothing.
pub(crate) struct Rigid;

impl<'a> MetaSolver<'a> for Rigid {
    fn assign(&mut self, _: Flexible<'a>, _: Val<'a>) -> Outcome {
        Outcome::Blocked
    }

    fn meet_unknown(&mut self, _: Val<'a>) -> Outcome {
        Outcome::Consistent
    }

    fn assign_universe(&mut self, _: u32, _: Universe) -> Outcome {
        Outcome::Blocked
    }
}

/// One comparison under way.
struct Conversion<'c, 'a> {
    n: &'c Evaluator<'a>,
    solver: &'c mut dyn MetaSolver<'a>,
    /// Gives up where it would have to unfold a global.
    speculative: bool,
    unfolding: Option<&'c neutrals::Unfolding<'c>>,
    /// The innermost parts that were found to differ.
    conflict: Option<(Val<'a>, Val<'a>)>,
    /// Solutions that were found to agree. They are shared, so comparing them again could take exponential time.
    agreed: BTreeMap<(usize, usize), Outcome>,
}

/// What is left after comparing heads.
enum Rest<'a> {
    /// Nothing.
    Done(Outcome),
    /// The last pair of parts. Taking it in a loop keeps long lists and numerals off the stack.
    Last(Outcome, Val<'a>, Val<'a>),
}

/// Compares two values, and gives the parts that differ if there are any. It does not look for ℧ behind a `?`.
pub fn compare<'a>(
    n: &Evaluator<'a>,
    solver: &mut dyn MetaSolver<'a>,
    left: Val<'a>,
    right: Val<'a>,
) -> (Outcome, Option<(Val<'a>, Val<'a>)>) {
    let mut conversion = Conversion::new(n, solver);
    (conversion.exactly(left, right), conversion.conflict)
}

/// Whether two values are convertible as they stand.
pub fn same<'a>(n: &Evaluator<'a>, left: Val<'a>, right: Val<'a>) -> bool {
    match (n.unfold_all(left), n.unfold_all(right)) {
        (Value::Var(a, _), Value::Var(b, _)) => a == b,
        (Value::Primitive(a), Value::Primitive(b)) => a == b,
        (a, b) => ptr::eq(a, b) || compare(n, &mut Rigid, left, right).0 == Outcome::Equal,
    }
}

pub fn compare_universes<'a>(
    n: &Evaluator<'a>,
    solver: &mut dyn MetaSolver<'a>,
    left: Universe,
    right: Universe,
) -> Outcome {
    use Universe::{AtLeast, Exact, Meta};
    match (n.levels.resolve(left), n.levels.resolve(right)) {
        (left, right) if left == right => Outcome::Equal,
        (Meta(meta), other) | (other, Meta(meta)) => solver.assign_universe(meta, other),
        (AtLeast(least), Exact(level)) | (Exact(level), AtLeast(least)) if level < least => Outcome::Inconsistent,
        (AtLeast(_), _) | (_, AtLeast(_)) => Outcome::Consistent,
        _ => Outcome::Inconsistent,
    }
}

/// The global that a value is written as a call of.
pub fn folded_global<'a>(n: &Evaluator<'a>, value: Val<'a>) -> Option<GlobalId> {
    folded(n.unfold_all(value)).map(|(id, ..)| id)
}

impl<'c, 'a> Conversion<'c, 'a> {
    fn new(n: &'c Evaluator<'a>, solver: &'c mut dyn MetaSolver<'a>) -> Self {
        Self { n, solver, speculative: false, unfolding: None, conflict: None, agreed: BTreeMap::new() }
    }

    /// Runs a part of this comparison without solving anything.
    fn rigidly<T>(&self, speculative: bool, job: impl FnOnce(&mut Conversion<'_, 'a>) -> T) -> T {
        let speculative = speculative || self.speculative;
        job(&mut Conversion { speculative, unfolding: self.unfolding, ..Conversion::new(self.n, &mut Rigid) })
    }

    /// Values that agree only in their approximations still need a cast.
    fn exactly(&mut self, left: Val<'a>, right: Val<'a>) -> Outcome {
        match self.n.effects.catch_approximation(|| self.values(left, right)) {
            (Outcome::Equal, true) => Outcome::Consistent,
            (outcome, _) => outcome,
        }
    }

    fn values(&mut self, mut left: Val<'a>, mut right: Val<'a>) -> Outcome {
        let solutions = match (left, right) {
            (&Value::Meta(a, in_a), &Value::Meta(b, in_b)) if in_a.scope().and(in_b.scope()).is_some() => {
                Some((a.0, b.0))
            }
            _ => None,
        };
        if let Some(outcome) = solutions.and_then(|pair| self.agreed.get(&pair)) {
            return *outcome;
        }
        let mut worst = Outcome::Equal;
        while self.n.budget.descend() {
            match self.heads(left, right) {
                Rest::Last(outcome, a, b) if outcome < Outcome::Inconsistent => {
                    (worst, left, right) = (worst.max(outcome), a, b);
                }
                Rest::Done(outcome) | Rest::Last(outcome, ..) => {
                    if outcome == Outcome::Inconsistent {
                        self.conflict.get_or_insert((left, right));
                    } else if worst.max(outcome) <= Outcome::Consistent {
                        self.agreed.extend(solutions.map(|pair| (pair, worst.max(outcome))));
                    }
                    return worst.max(outcome);
                }
            }
        }
        Outcome::Inconsistent
    }

    fn all(&mut self, pairs: impl IntoIterator<Item = (Val<'a>, Val<'a>)>) -> Outcome {
        let mut worst = Outcome::Equal;
        for (left, right) in pairs {
            worst = worst.max(self.values(left, right));
            if worst == Outcome::Inconsistent {
                break;
            }
        }
        worst
    }

    fn slices(&mut self, left: &[Val<'a>], right: &[Val<'a>]) -> Rest<'a> {
        match (left.split_last(), right.split_last()) {
            (Some((a, left)), Some((b, right))) => {
                Rest::Last(self.all(left.iter().copied().zip(right.iter().copied())), a, b)
            }
            _ => Rest::Done(Outcome::Equal),
        }
    }

    /// Compares the heads of two values, unfolding as little as it can.
    ///
    /// ```text
    ///           f(a) ≅ f(b)    if a and b are equal, without unfolding f
    /// CstUnk    ? ≅ v          if v holds no ℧, which the caller tests
    ///           ℧ ≅ v          never
    /// ```
    fn heads(&mut self, left: Val<'a>, right: Val<'a>) -> Rest<'a> {
        let n = self.n;
        let (a, b) = (n.unfold_all(left), n.unfold_all(right));
        if identical(a, b) {
            return Rest::Done(Outcome::Equal);
        }
        // Solving before forcing keeps a solution as it was written, and saves computing it.
        if let Some(outcome) = self.assign((a, left), (b, right)) {
            return Rest::Done(outcome);
        }
        let (folded_a, folded_b) = (folded(a), folded(b));
        if let (Some((f, in_a, xs)), Some((g, in_b, ys))) = (folded_a, folded_b)
            && f == g
            && xs.len() == ys.len()
            && xs
                .iter()
                .zip(ys)
                .all(|(x, y)| self.rigidly(true, |it| it.exactly(n.eval(in_a, x), n.eval(in_b, y))) == Outcome::Equal)
        {
            return Rest::Done(Outcome::Equal);
        }
        if self.speculative && (folded_a.is_some() || folded_b.is_some()) {
            return Rest::Done(Outcome::Inconsistent);
        }

        let (a, b) = (n.force(a), n.force(b));
        if identical(a, b) && !matches!(a, Value::Error(_)) {
            return Rest::Done(Outcome::Equal);
        }
        if let Some(outcome) = self.assign((a, left), (b, right)) {
            return Rest::Done(outcome);
        }
        match (a, b) {
            (Value::Error(_), _) | (_, Value::Error(_)) => Rest::Done(Outcome::Inconsistent),
            (Value::Unknown(..), Value::Unknown(..)) => {
                Rest::Done(match inspect::sort_of(n, a) == inspect::sort_of(n, b) {
                    true => Outcome::Equal,
                    false => Outcome::Consistent,
                })
            }
            // CstUnk
            (Value::Unknown(..), _) => Rest::Done(self.solver.meet_unknown(right)),
            (_, Value::Unknown(..)) => Rest::Done(self.solver.meet_unknown(left)),
            (&Value::Subset(a), &Value::Subset(b)) => Rest::Done(self.subsets(a, b)),
            (&Value::Subset(a), _) => Rest::Last(Outcome::Consistent, n.domain(a), right),
            (_, &Value::Subset(b)) => Rest::Last(Outcome::Consistent, left, n.domain(b)),
            _ => self.casts(a, b).unwrap_or_else(|| self.forced(a, b)),
        }
    }

    /// A cast can test any predicate, so subsets are consistent whenever their bases are.
    fn subsets(&mut self, left: Closure<'a>, right: Closure<'a>) -> Outcome {
        let n = self.n;
        let bases = self.values(n.domain(left), n.domain(right));
        if bases > Outcome::Consistent {
            return bases;
        }
        let (x, conflict) = (n.arena.fresh(n.domain(left)), self.conflict);
        let predicates = self.values(n.instantiate(left, x), n.instantiate(right, x));
        self.conflict = conflict;
        bases.max(if predicates == Outcome::Inconsistent { Outcome::Consistent } else { predicates })
    }

    /// Offers each side that is a metavariable to the solver. A side is its head and the value as it was given.
    fn assign(&mut self, left: (Val<'a>, Val<'a>), right: (Val<'a>, Val<'a>)) -> Option<Outcome> {
        let may_be_flexible = |head| matches!(head, &Value::Meta(..) | &Value::Apply(..));
        (may_be_flexible(left.0) || may_be_flexible(right.0)).then_some(())?;
        let (first, second) = match (Flexible::of(left.0), Flexible::of(right.0)) {
            (None, None) => return None,
            (Some(a), Some(b)) if a.id == b.id => {
                let pairs = a.env.values().chain(a.arguments).zip(b.env.values().chain(b.arguments));
                let same = self.rigidly(false, |it| it.all(pairs)) == Outcome::Equal;
                return Some(if same { Outcome::Equal } else { Outcome::Blocked });
            }
            // The younger one has the larger scope.
            (Some(a), Some(b)) if a.id.0 < b.id.0 => (Some((b, left.1)), Some((a, right.1))),
            (a, b) => (a.map(|a| (a, right.1)), b.map(|b| (b, left.1))),
        };
        let mut outcomes = first.into_iter().chain(second).map(|(it, value)| self.solver.assign(it, value));
        let outcome = outcomes.find(|outcome| *outcome != Outcome::Blocked);
        // The other side may yet reduce to something that settles it.
        let unforced = [left.0, right.0].iter().any(|side| matches!(side, Value::Thunk(_) | Value::Foreign(_)));
        outcome.or((!unforced).then_some(Outcome::Blocked))
    }

    /// Two forced values of one type, neither of them `?`, ℧ or a cast.
    ///
    /// ```text
    /// CstBase    c ≅ c
    /// CstLam     f ≅ g                            if f(x) ≅ g(x) for a fresh x, which gives η
    /// CstPi      (x: A) -> B ≅ (x: C) -> D        if A ≅ C and B ≅ D
    /// CstEq      (a === b : A) ≅ (c === d : B)    if A ≅ B, a ≅ c and b ≅ d
    /// CstRefl    refl(v) ≅ refl(w)                if v ≅ w
    /// ```
    fn forced(&mut self, left: Val<'a>, right: Val<'a>) -> Rest<'a> {
        let n = self.n;
        let verdict = |equal: bool| Rest::Done(if equal { Outcome::Equal } else { Outcome::Inconsistent });
        // CstLam, with η
        if let Some(domain) = inspect::function_domain(n, left).or_else(|| inspect::function_domain(n, right)) {
            let x = n.arena.fresh(domain);
            return Rest::Last(Outcome::Equal, n.apply(left, x), n.apply(right, x));
        }
        if (ring::is_operation(left) || ring::is_operation(right))
            && let Some(outcome) = self.integers(left, right)
        {
            return Rest::Done(outcome);
        }
        match (left, right) {
            (Value::Nat(sum), Value::Int(number)) | (Value::Int(number), Value::Nat(sum)) => {
                // They are of two types, so they meet only behind `?`, where a number is just a number.
                let same =
                    number.to_biguint().is_some_and(|it| sum.terms.is_empty() && (it == sum.constant || sum.open));
                Rest::Done(if same { Outcome::Consistent } else { Outcome::Inconsistent })
            }
            (Value::Nat(_), other) | (other, Value::Nat(_)) if other.is_neutral() || matches!(other, Value::Nat(_)) => {
                Rest::Done(self.sums(left, right))
            }
            _ if inspect::is_blocked(n, left) || inspect::is_blocked(n, right) => {
                let same = self.rigidly(false, |it| match it.neutrals(left, right) {
                    Rest::Done(outcome) => outcome,
                    Rest::Last(outcome, a, b) => outcome.max(it.values(a, b)),
                });
                Rest::Done(if same == Outcome::Equal { same } else { Outcome::Blocked })
            }
            (Value::Universe(a), Value::Universe(b)) => Rest::Done(compare_universes(n, self.solver, *a, *b)),
            (Value::Primitive(a), Value::Primitive(b)) => verdict(a == b),
            (Value::Literal(a), Value::Literal(b)) => verdict(a == b),
            (Value::Int(a), Value::Int(b)) => verdict(a == b),
            // CstPi
            (&Value::Pi(a), &Value::Pi(b)) => {
                let domains = self.exactly(n.domain(a), n.domain(b));
                let (left, right) = self.codomains(domains, a, b);
                Rest::Last(domains, left, right)
            }
            (Value::Data(f, a), Value::Data(g, b)) if f == g => self.data(*f, a, b),
            (Value::Construct(a), Value::Construct(b)) if a.id == b.id => self.slices(a.fields, b.fields),
            // CstEq
            (&Value::Equality { ty: t, left: a, right: b }, &Value::Equality { ty: u, left: c, right: d }) => {
                let types = self.exactly(t, u);
                if types > Outcome::Consistent {
                    return Rest::Done(types);
                }
                let [(a, c), (b, d)] = [(a, c), (b, d)].map(|sides| self.at_one_type(types, (t, u), sides));
                Rest::Last(types.max(self.values(a, c)), b, d)
            }
            // CstRefl
            (Value::Refl { evidence: None, .. }, Value::Refl { evidence: None, .. }) => verdict(true),
            (Value::Refl { evidence: Some(a), .. }, Value::Refl { evidence: Some(b), .. }) => {
                Rest::Last(Outcome::Equal, a, b)
            }
            (Value::Refl { evidence: Some(_), .. }, _) | (_, Value::Refl { evidence: Some(_), .. }) => {
                Rest::Done(Outcome::Consistent)
            }
            (Value::Refl { ty, .. }, _) | (_, Value::Refl { ty, .. }) if inspect::holds_unknown(n, ty) => {
                Rest::Done(Outcome::Consistent)
            }
            _ => self.neutrals(left, right),
        }
    }
}

/// Whether two values are the same without looking into them.
fn identical<'a>(left: Val<'a>, right: Val<'a>) -> bool {
    match (left, right) {
        (Value::Var(a, _), Value::Var(b, _)) => a == b,
        (Value::Meta(a, in_a), Value::Meta(b, in_b)) => a == b && in_a.is(*in_b),
        (Value::Thunk(a), Value::Thunk(b)) => Rc::ptr_eq(a.term, b.term) && a.env.is(b.env),
        _ => ptr::eq(left, right),
    }
}

/// An unforced global with its arguments.
fn folded(value: Val<'_>) -> Option<(GlobalId, Env<'_>, &[Tm])> {
    let Value::Thunk(thunk) = value else { return None };
    let (callee, arguments) = match &**thunk.term {
        Term::Apply(call) => (&call.callee, &call.arguments[..]),
        _ => (thunk.term, &[][..]),
    };
    let Term::Global(id) = **callee else { return None };
    Some((id, thunk.env, arguments))
}
