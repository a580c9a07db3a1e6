//! Conversion of stuck terms.
//!
//! Comparison is untyped, and sound only between values of one type. The parts of two stuck terms need not have one
//! type just because the wholes do, so wherever a head does not show the types of its parts, those are compared first.

use std::ptr;

use super::{Conversion, Outcome, Rest, identical};
use crate::calculus::{BinaryOp, Branch, Definition, Field, Match, Operands, Pattern, Primitive, Recursion, Term, Tm};
use crate::invariant::broken;
use crate::normalize::domain::{Env, Val, Value};
use crate::normalize::eval::whole;
use crate::normalize::inspect;

/// How often two recursive functions are unfolded side by side, each time on a part of the last scrutinee. Neutral
/// data has no last part, so that never ends by itself.
const UNFOLDINGS: usize = 24;

/// A `Match` or `Dispatch` term that is stuck.
#[derive(Clone, Copy)]
struct Stuck<'a> {
    scrutinee: Val<'a>,
    env: Env<'a>,
    term: &'a Tm,
}

/// The recursive matches whose branches are being compared, innermost first.
pub(super) struct Unfolding<'u> {
    terms: (*const Term, *const Term),
    outer: Option<&'u Unfolding<'u>>,
}

impl<'a> Conversion<'_, 'a> {
    /// Two stuck terms of one type.
    ///
    /// ```text
    /// CstApp    f(a) ≅ g(b)        if f and g have one type, f ≅ g and a ≅ b
    ///           a op b ≅ c op d    if op is at one type on both sides, a ≅ c and b ≅ d
    /// ```
    pub(super) fn neutrals(&mut self, left: Val<'a>, right: Val<'a>) -> Rest<'a> {
        match (left, right) {
            (Value::Opaque(f), Value::Opaque(g)) if f == g => Rest::Done(Outcome::Equal),
            // Proofs of one equation are equal, and so is everything under facts that contradict each other.
            (Value::Hypothetical { .. }, Value::Hypothetical { .. }) => Rest::Done(Outcome::Equal),
            (Value::Apply(f, a), Value::Apply(g, b)) if identical(f, g) => Rest::Last(Outcome::Equal, a, b),
            (&Value::Apply(f, a), &Value::Apply(g, b)) => {
                let types = self.head_types(f, g);
                Rest::Last(self.all(types.into_iter().chain([(f, g)])), a, b)
            }
            (&Value::Unary(f, of, a), &Value::Unary(g, other, b)) if f == g => Rest::Last(operands(of, other), a, b),
            (&Value::Binary(f, of, a, b), &Value::Binary(g, other, c, d))
                if f == g && operands(of, other) != Outcome::Inconsistent =>
            {
                let swapped = (f, of) == (BinaryOp::Equal, Operands::Known(Primitive::Nat))
                    && self.rigidly(false, |it| it.all([(a, d), (b, c)])) <= Outcome::Consistent;
                let outcome = self.all(if swapped { [(a, d), (b, c)] } else { [(a, c), (b, d)] });
                // Operands that differ do not make the results differ, so they are not worth showing.
                self.conflict = None;
                Rest::Done(outcome.max(operands(of, other)))
            }
            (Value::Call { id: f, arguments: a, stuck: x }, Value::Call { id: g, arguments: b, stuck: y }) => {
                // From the first on, since the type of each argument depends on those before it.
                let by_name =
                    if f == g { self.all(a.to_vec().into_iter().zip(b.to_vec())) } else { Outcome::Inconsistent };
                if by_name < Outcome::Inconsistent {
                    return Rest::Done(by_name);
                }
                // Two calls that differ can still unfold to the same match.
                self.conflict = None;
                Rest::Done(self.rigidly(true, |it| it.values(x, y)))
            }
            (Value::Call { stuck, .. }, Value::Match { .. }) => Rest::Last(Outcome::Equal, stuck, right),
            (Value::Match { .. }, Value::Call { stuck, .. }) => Rest::Last(Outcome::Equal, left, stuck),
            (&Value::Match { scrutinee: a, env: e, term: s }, &Value::Match { scrutinee: b, env: f, term: t }) => {
                let outcome =
                    self.matches(Stuck { scrutinee: a, env: e, term: s }, Stuck { scrutinee: b, env: f, term: t });
                self.conflict = None;
                Rest::Done(outcome)
            }
            _ => Rest::Done(Outcome::Inconsistent),
        }
    }

    /// The types of two neutral functions, unless comparing the functions will show that they have one.
    fn head_types(&self, left: Val<'a>, right: Val<'a>) -> Option<(Val<'a>, Val<'a>)> {
        (!shows_type(left, right)).then_some(())?;
        inspect::type_of(self.n, left).zip(inspect::type_of(self.n, right))
    }

    /// CstIf, for every match.
    ///
    /// ```text
    /// match a { p => u } ≅ match b { p => v }    if a and b have one type, a ≅ b and u ≅ v
    /// ```
    fn matches(&mut self, left: Stuck<'a>, right: Stuck<'a>) -> Outcome {
        let n = self.n;
        let (types, bodies) = match (&**left.term, &**right.term) {
            (Term::Match(a), Term::Match(b)) if offset(a) == offset(b) => {
                let types = || (n.eval(left.env, &a.ty), n.eval(right.env, &b.ty));
                let types = (!shows_type(left.scrutinee, right.scrutinee)).then(types);
                (types, self.branch_pairs((left.env, a), (right.env, b)))
            }
            (Term::Dispatch { arms: a, .. }, Term::Dispatch { arms: b, .. })
                if a.iter().map(|arm| arm.0).eq(b.iter().map(|arm| arm.0)) =>
            {
                (None, a.iter().zip(b).map(|(a, b)| (n.eval(left.env, &a.1), n.eval(right.env, &b.1))).collect())
            }
            _ => return Outcome::Inconsistent,
        };
        let sorts = bodies.is_empty().then(|| self.sorts(left, right)).flatten();
        let pairs = types.into_iter().chain([(left.scrutinee, right.scrutinee)]).chain(bodies).chain(sorts);
        if !self.descends(left) && !self.descends(right) {
            return self.all(pairs);
        }
        let unfolding =
            Unfolding { terms: (ptr::from_ref(&**left.term), ptr::from_ref(&**right.term)), outer: self.unfolding };
        let enclosing = std::iter::successors(self.unfolding, |it| it.outer).inspect(|_| _ = n.budget.spend(1));
        if enclosing.filter(|it| it.terms == unfolding.terms).count() >= UNFOLDINGS {
            return Outcome::Inconsistent;
        }
        Conversion { speculative: self.speculative, unfolding: Some(&unfolding), ..Conversion::new(n, self.solver) }
            .all(pairs)
    }

    /// The universes of two matches that are types. The parts of two function types need not be in one universe, and
    /// a match without branches has nothing else to show which it is in.
    fn sorts(&self, left: Stuck<'a>, right: Stuck<'a>) -> Option<(Val<'a>, Val<'a>)> {
        let sort = |stuck: Stuck<'a>| {
            let Term::Match(case) = &**stuck.term else { return None };
            Some(self.n.force_base(self.n.eval(stuck.env, &case.result))).filter(|it| matches!(it, Value::Universe(_)))
        };
        sort(left).zip(sort(right))
    }

    /// Whether a match has a recursive function in its branches, which descends by a measure or on the value matched.
    fn descends(&self, stuck: Stuck<'a>) -> bool {
        let Term::Match(case) = &**stuck.term else { return false };
        let binds = case.branches.iter().any(|branch| !branch.names.is_empty());
        let takes_apart = binds || !matches!(stuck.scrutinee, Value::Var(..) | Value::Binary(..));
        let recurses = |part: &Term| {
            let Term::Global(id) = *part else { return false };
            let global = &self.n.program[id];
            matches!(global.definition, Definition::Body(_, Recursion::Structural))
                && (takes_apart || !global.measure.is_empty())
        };
        stuck.term.any(&mut |part, _| !self.n.budget.spend(1) || recurses(part))
    }

    /// The bodies that two stuck matches run on the same values.
    fn branch_pairs(&self, left: (Env<'a>, &'a Match), right: (Env<'a>, &'a Match)) -> Vec<(Val<'a>, Val<'a>)> {
        let n = self.n;
        let default = |(env, case): (Env<'a>, &'a Match)| case.default.as_ref().map(|default| n.eval(env, default));
        let only_right =
            right.1.branches.iter().filter(|it| left.1.branches.iter().all(|other| !matches_alike(other, it)));
        let branches = left.1.branches.iter().map(|it| (left, it)).chain(only_right.map(|it| (right, it)));
        // A branch that one side leaves out cannot be reached, or fails.
        let pairs = branches.filter_map(|((env, case), branch)| {
            let fields = self.fields(n.eval(env, &case.ty), branch);
            let body =
                |(env, case): (Env<'a>, &'a Match)| match case.branches.iter().find(|it| matches_alike(it, branch)) {
                    Some(branch) => Some(n.eval(n.arena.extend(env, &fields), &branch.body)),
                    None => default((env, case)),
                };
            body(left).zip(body(right))
        });
        pairs.chain(default(left).zip(default(right))).collect()
    }

    /// A fresh variable for each that a branch binds, at its own type, which tells the level of one that is a type.
    fn fields(&self, matched: Val<'a>, branch: &Branch) -> Vec<Val<'a>> {
        let n = self.n;
        let (Pattern::Constructor(id), false) = (&branch.pattern, branch.names.is_empty()) else {
            return branch.names.iter().map(|_| n.arena.fresh(matched)).collect();
        };
        let arguments = match n.force(matched) {
            Value::Data(_, arguments) => arguments,
            _ if n.budget.exhausted().is_some() => return vec![matched; branch.names.len()],
            _ => broken("a match on constructors has a data type"),
        };
        let mut env = n.arena.extend(Env::EMPTY, &arguments[..n.program[id.data].parameters.len()]);
        let fresh = |field: &'a Field| {
            let variable = n.arena.fresh(n.eval(env, &field.binder.ty));
            env = n.arena.push(env, variable);
            variable
        };
        n.program[*id].fields.iter().map(fresh).collect()
    }
}

/// Whether two neutral terms have one type as soon as they are equal.
fn shows_type(left: Val, right: Val) -> bool {
    matches!((left, right), (Value::Var(..), Value::Var(..)) | (Value::Apply(..), Value::Apply(..)))
}

/// How the types of two operators' operands relate.
fn operands(left: Operands, right: Operands) -> Outcome {
    match (left, right) {
        _ if left == right => Outcome::Equal,
        (Operands::Unknown, _) | (_, Operands::Unknown) => Outcome::Consistent,
        _ => Outcome::Inconsistent,
    }
}

/// Whether two branches are for the same values. Behind `?`, the pattern `2` is that of an `Int` too.
fn matches_alike(left: &Branch, right: &Branch) -> bool {
    left.pattern == right.pattern || whole(&left.pattern).is_some_and(|it| Some(it) == whole(&right.pattern))
}

fn offset(case: &Match) -> Option<&Pattern> {
    case.branches.iter().map(|branch| &branch.pattern).find(|pattern| matches!(pattern, Pattern::Offset(_)))
}
