//! Whether two values of one type are equal: by reduction, η for functions, the laws of numbers and the facts.
//!
//! Only a yes is ever relied on. A no may also mean that finding out would never end.

use std::{mem, ptr};

use rustc_hash::FxHashMap;

use super::Result;
use super::arithmetic::Sum;
use super::budget::each_part;
use super::declarations::global_call;
use super::eval::Evaluator;
use super::facts::Target;
use super::value::{Env, Epoch, Form, Identity, Val};
use crate::calculus::{BinaryOp, GlobalId, Match, Pattern, Primitive, Term, Tm, Universe};

/// An answer that took more steps than this is kept, so that shared parts are compared once.
const WORTH_KEEPING: u64 = 64;

/// How often two recursive functions are unfolded side by side. Neutral data has no last part, so that would not end.
const UNFOLDINGS: usize = 24;

#[derive(Default)]
pub struct Comparisons {
    answers: FxHashMap<(Identity, Identity, Effort, Epoch), bool>,
    /// How many of the comparisons under way are of the branches of these two matches.
    open: FxHashMap<(*const Match, *const Match), usize>,
}

/// A type may hold a computation that nobody could wait for, so the cheap ways to a yes come first.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Effort {
    /// Reduce nothing.
    Written,
    /// Give up at a call of a global, unless the other side calls the same.
    Folded,
    Full,
    /// Ask only that the left, which is not equal to the right, is a subtype of it.
    Subtype,
}

/// What is left after comparing heads.
enum Rest<'a> {
    Done(bool),
    /// The last pair of parts. Taking it in a loop keeps long lists off the stack.
    Last(Val<'a>, Val<'a>),
}

impl<'a> Evaluator<'a> {
    pub fn equal(&mut self, left: Val<'a>, right: Val<'a>) -> Result<bool> {
        self.compare(left, right, Effort::Full)
    }

    pub fn subtype(&mut self, small: Val<'a>, large: Val<'a>) -> Result<bool> {
        Ok(self.equal(small, large)? || self.compare(small, large, Effort::Subtype)?)
    }

    /// Whether a type is `a === b` or `b === a`, for two values of type `ty`.
    pub fn equates(&mut self, claim: Val<'a>, [ty, a, b]: [Val<'a>; 3]) -> Result<bool> {
        let Form::Equality([own, left, right]) = self.base(claim)?.form else { return Ok(false) };
        Ok(self.related(own, ty)?
            && self.any([(a, b), (b, a)], |this, (a, b)| Ok(this.equal(left, a)? && this.equal(right, b)?))?)
    }

    /// Whether two values are copies of one term.
    pub fn alike(&mut self, left: Val<'a>, right: Val<'a>) -> Result<bool> {
        self.compare(left, right, Effort::Written)
    }

    fn compare(&mut self, left: Val<'a>, right: Val<'a>, effort: Effort) -> Result<bool> {
        let (left, right) = (self.facts.resolve(left), self.facts.resolve(right));
        let key = (left.identity(), right.identity(), effort, self.facts.epoch);
        match (&left.form, &right.form) {
            _ if key.0 == key.1 => return Ok(true),
            (Form::Variable(_), Form::Variable(_)) => return self.budget.spend(1).map(|()| false),
            _ => {}
        }
        if let Some(answer) = self.comparisons.answers.get(&key) {
            self.facts.consulted = true;
            return Ok(*answer);
        }
        self.budget.descend()?;
        let steps = self.budget.0;
        let answer = match effort {
            Effort::Written => self.copies(left, right)?,
            Effort::Subtype => self.included(left, right)?,
            _ => self.finish(Rest::Last(left, right), effort)?,
        };
        if steps - self.budget.0 > WORTH_KEEPING {
            self.comparisons.answers.insert(key, answer);
        }
        Ok(answer)
    }

    fn finish(&mut self, mut rest: Rest<'a>, effort: Effort) -> Result<bool> {
        loop {
            match rest {
                Rest::Done(answer) => return Ok(answer),
                Rest::Last(left, right) => rest = self.unforced(left, right, effort)?,
            }
        }
    }

    /// `f(a) ≡ f(b)` if `a ≡ b`, and a computation is equal to its copy, with no need to run either.
    fn unforced(&mut self, left: Val<'a>, right: Val<'a>, effort: Effort) -> Result<Rest<'a>> {
        self.budget.spend(1)?;
        let (left, right) = (self.facts.resolve(left), self.facts.resolve(right));
        let calls = (self.folded(left), self.folded(right));
        let is_evident = match calls {
            _ if left.identity() == right.identity() => true,
            (Some((f, in_left, xs)), Some((g, in_right, ys))) if f == g && xs.len() == ys.len() => {
                self.all(xs.iter().zip(ys), |this, (x, y)| {
                    let (x, y) = (this.delay(in_left, x)?, this.delay(in_right, y)?);
                    this.compare(x, y, Effort::Folded)
                })?
            }
            _ => self.is_computation(left) && self.is_computation(right) && self.alike(left, right)?,
        };
        if is_evident || (effort == Effort::Folded && (calls.0.is_some() || calls.1.is_some())) {
            return Ok(Rest::Done(is_evident));
        }
        let (left, right) = (self.force(left)?, self.force(right)?);
        if ptr::eq(left, right) { Ok(Rest::Done(true)) } else { self.heads(left, right, effort) }
    }

    /// A value that is a call of a global, not yet unfolded.
    fn folded(&self, value: Val<'a>) -> Option<(GlobalId, Env<'a>, &'a [Tm])> {
        let Form::Delayed(env, term) = value.form else { return None };
        let (id, arguments) = global_call(term)?;
        self.signature.abbreviation(term).is_none().then_some((id, env, arguments))
    }

    /// Whether forcing a value may take long.
    fn is_computation(&mut self, value: Val<'a>) -> bool {
        let Form::Delayed(env, term) = value.form else { return false };
        match term {
            Term::Apply(call) => match *call.callee {
                Term::Var(f) => env.get(f.0, &mut self.budget).is_ok_and(|f| !matches!(f.form, Form::Variable(_))),
                _ => true,
            },
            Term::Let { .. } | Term::Match(_) | Term::Transport(_) | Term::Unary { .. } | Term::Binary { .. } => true,
            _ => false,
        }
    }

    /// Congruence, on values as they are written. A transport stands for its body.
    fn copies(&mut self, left: Val<'a>, right: Val<'a>) -> Result<bool> {
        match (&left.form, &right.form) {
            (&Form::Delayed(env, Term::Transport(transport)), _) => {
                let body = self.transported(env, transport).and_then(|env| self.delay(env, &transport.body))?;
                self.alike(body, right)
            }
            (_, Form::Delayed(_, Term::Transport(_))) => self.copies(right, left),
            (&Form::Delayed(e, Term::Apply(a)), &Form::Delayed(f, Term::Apply(b))) => {
                Ok(self.alike_under(0, (e, &a.callee), (f, &b.callee))?
                    && a.arguments.len() == b.arguments.len()
                    && self.all(a.arguments.iter().zip(&b.arguments), |this, (x, y)| {
                        this.alike_under(0, (e, x), (f, y))
                    })?)
            }
            (&Form::Delayed(e, Term::Decided(a)), &Form::Delayed(f, Term::Decided(b))) => {
                self.alike_under(0, (e, &a.ty), (f, &b.ty))
            }
            (&Form::Delayed(e, a), &Form::Delayed(f, b)) if same_former(a, b) => {
                let (xs, ys) = (parts(a)?, parts(b)?);
                Ok(xs.len() == ys.len()
                    && self.all(xs.into_iter().zip(ys), |this, ((x, binders), (y, others))| {
                        Ok(binders == others && this.alike_under(binders, (e, x), (f, y))?)
                    })?)
            }
            (Form::Pi(a), Form::Pi(b)) | (Form::Lambda(a), Form::Lambda(b)) | (Form::Subset(a), Form::Subset(b)) => {
                Ok(self.alike_under(0, (a.env, a.domain), (b.env, b.domain))?
                    && self.alike_under(1, (a.env, a.body), (b.env, b.body))?)
            }
            _ => Ok(false),
        }
    }

    fn alike_under(&mut self, binders: usize, left: (Env<'a>, &'a Term), right: (Env<'a>, &'a Term)) -> Result<bool> {
        let (arena, mut envs) = (self.arena, [left.0, right.0]);
        for variable in (0..binders).map(|_| arena.variable()) {
            envs = envs.map(|env| arena.push(env, variable));
        }
        let (left, right) = (self.delay(envs[0], left.1)?, self.delay(envs[1], right.1)?);
        self.alike(left, right)
    }

    pub fn all<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut test: impl FnMut(&mut Self, T) -> Result<bool>,
    ) -> Result<bool> {
        for item in items {
            if !test(self, item)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn any<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut test: impl FnMut(&mut Self, T) -> Result<bool>,
    ) -> Result<bool> {
        Ok(!self.all(items, |this, item| Ok(!test(this, item)?))?)
    }

    /// Compares along a telescope from the left, so that each pair is of one type.
    fn pairwise(&mut self, left: &[Val<'a>], right: &[Val<'a>], effort: Effort) -> Result<Rest<'a>> {
        Ok(match (left, right) {
            ([xs @ .., x], [ys @ .., y]) if xs.len() == ys.len() => {
                let agree = self.all(xs.iter().zip(ys), |this, (x, y)| this.compare(x, y, effort))?;
                if agree { Rest::Last(x, y) } else { Rest::Done(false) }
            }
            _ => Rest::Done(left.is_empty() && right.is_empty()),
        })
    }

    /// Whether two forced values are equal.
    pub fn equal_heads(&mut self, left: Val<'a>, right: Val<'a>) -> Result<bool> {
        self.heads(left, right, Effort::Full).and_then(|rest| self.finish(rest, Effort::Full))
    }

    /// Congruence on forced values, and η: `f ≡ g` if `f(x) ≡ g(x)` for a new `x`.
    fn heads(&mut self, left: Val<'a>, right: Val<'a>, effort: Effort) -> Result<Rest<'a>> {
        Ok(Rest::Done(match (&left.form, &right.form) {
            (&Form::Apply(f, x), &Form::Apply(g, y)) => return self.pairwise(&[f, x], &[g, y], effort),
            (Form::Lambda(_) | Form::Partial(..), _) | (_, Form::Lambda(_) | Form::Partial(..)) => {
                let x = self.arena.variable();
                return Ok(Rest::Last(self.apply(left, x)?, self.apply(right, x)?));
            }
            (Form::Nat(a), Form::Nat(b)) if a.is_numeral() && b.is_numeral() => a.constant == b.constant,
            (Form::Nat(_), Form::Int(_)) | (Form::Int(_), Form::Nat(_)) => false,
            (Form::Nat(_) | Form::Int(_), _) | (_, Form::Nat(_) | Form::Int(_)) => {
                let (mut a, mut b) = (Sum::of(left), Sum::of(right));
                self.cancel(&mut a, &mut b)?;
                a.is_zero() && b.is_zero()
            }
            (Form::Universe(a), Form::Universe(b)) => a == b,
            (Form::Primitive(a), Form::Primitive(b)) => a == b,
            (Form::Literal(a), Form::Literal(b)) => a == b,
            (Form::Opaque(f), Form::Opaque(g)) => f == g,
            (Form::Refl, Form::Refl) | (Form::Panic, Form::Panic) => true,
            (&Form::Decided(a), &Form::Decided(b)) => return Ok(Rest::Last(a, b)),
            (&Form::Pi(a), &Form::Pi(b)) | (&Form::Subset(a), &Form::Subset(b)) => {
                let x = self.arena.variable();
                let (a, b) = ([self.domain(a)?, self.instantiate(a, x)?], [self.domain(b)?, self.instantiate(b, x)?]);
                return self.pairwise(&a, &b, effort);
            }
            (Form::Data(f, a), Form::Data(g, b)) if f == g => return self.pairwise(a, b, effort),
            (Form::Construct(f, a), Form::Construct(g, b)) if f == g => return self.pairwise(a, b, effort),
            (Form::Equality(a), Form::Equality(b)) => return self.pairwise(a, b, effort),
            (&Form::Unary(f, s, a), &Form::Unary(g, t, b)) if (f, s) == (g, t) => return Ok(Rest::Last(a, b)),
            (&Form::Binary(f, s, a, b), &Form::Binary(g, t, c, d)) if (f, s) == (g, t) => {
                let commutes = (f, s) == (BinaryOp::Equal, Primitive::Nat);
                (self.compare(a, c, effort)? && self.compare(b, d, effort)?)
                    || (commutes && self.compare(a, d, effort)? && self.compare(b, c, effort)?)
            }
            (&Form::Compared(f, a, b), &Form::Compared(g, c, d)) if f == g => {
                return self.pairwise(&[a, b], &[c, d], effort);
            }
            (&Form::Shown(a), &Form::Shown(b)) => return Ok(Rest::Last(a, b)),
            (&Form::Call(f, xs, a), &Form::Call(g, ys, b)) => {
                let pairs: Vec<_> = xs.iter().zip(ys.iter()).collect();
                (f == g && self.all(pairs.into_iter().rev(), |this, (x, y)| this.compare(x, y, effort))?)
                    || self.matches(a, b, Effort::Folded)?
            }
            (&Form::Call(.., unfolded), _) => self.matches(unfolded, right, effort)?,
            (_, &Form::Call(.., unfolded)) => self.matches(left, unfolded, effort)?,
            _ => self.matches(left, right, effort)?,
        }))
    }

    /// Two stuck matches are equal if their scrutinees are, at one type, if their results have one type, and if
    /// they agree in each case, given what that case teaches.
    fn matches(&mut self, left: Val<'a>, right: Val<'a>, effort: Effort) -> Result<bool> {
        let (&Form::Match(e, a, x), &Form::Match(f, b, y)) = (&left.form, &right.form) else { return Ok(false) };
        let ty = self.delay(e, &a.ty)?;
        let (other, results) = (self.delay(f, &b.ty)?, (self.delay(e, &a.result)?, self.delay(f, &b.result)?));
        if !(offset(a) == offset(b)
            && self.related(ty, other)?
            && self.equal(x, y)?
            && self.related(results.0, results.1)?)
        {
            return Ok(false);
        }
        let pair = (ptr::from_ref(a), ptr::from_ref(b));
        let repeats = *self.comparisons.open.entry(pair).or_default();
        if repeats >= UNFOLDINGS && (self.descends(a, x)? || self.descends(b, y)?) {
            return Ok(false);
        }
        self.comparisons.open.insert(pair, repeats + 1);
        let answer = self.branches(x, ty, [(e, a), (f, b)], effort);
        self.comparisons.open.insert(pair, repeats);
        answer
    }

    /// Whether a match looks at the parts of a value and has a recursive function in its branches.
    fn descends(&mut self, case: &'a Match, scrutinee: Val<'a>) -> Result<bool> {
        let is_flat = case.branches.iter().all(|it| it.names.is_empty())
            && matches!(scrutinee.form, Form::Variable(_) | Form::Binary(..));
        let bodies = case.branches.iter().map(|it| &it.body).chain(&case.default).filter(|_| !is_flat);
        self.any(bodies, |this, body| this.free_variables(body, 0, Target::Recursion, &mut Vec::new()))
    }

    /// Both matches are well typed, so a case that one of them leaves out is impossible.
    fn branches(
        &mut self,
        scrutinee: Val<'a>,
        ty: Val<'a>,
        [(e, a), (f, b)]: [(Env<'a>, &'a Match); 2],
        effort: Effort,
    ) -> Result<bool> {
        let named = |case: &'a Match, pattern: &Pattern| case.branches.iter().find(|it| it.pattern == *pattern);
        self.budget.spend(a.branches.len() * b.branches.len() / 64)?;
        let ty = self.force(ty)?;
        let only_right = b.branches.iter().filter(|it| named(a, &it.pattern).is_none());
        let agree = self.all(a.branches.iter().chain(only_right), |this, branch| {
            let mark = this.facts.mark();
            let case = this.case(scrutinee, ty, &branch.pattern)?;
            let is_possible = this.learn(case)?;
            let body = |env, side: &'a Match| match named(side, &branch.pattern) {
                Some(branch) => Some((this.arena.extend(env, case.fields), &branch.body)),
                None => Some((env, side.default.as_ref()?)),
            };
            let agree = match (body(e, a), body(f, b)) {
                (Some(left), Some(right)) if is_possible => this.bodies(left, right, effort)?,
                _ => true,
            };
            this.facts.restore(mark);
            Ok(agree)
        })?;
        match (&a.default, &b.default) {
            (Some(left), Some(right)) if agree => self.bodies((e, left), (f, right), effort),
            _ => Ok(agree),
        }
    }

    fn bodies(&mut self, left: (Env<'a>, &'a Tm), right: (Env<'a>, &'a Tm), effort: Effort) -> Result<bool> {
        let (left, right) = (self.delay(left.0, left.1)?, self.delay(right.0, right.1)?);
        self.compare(left, right, effort)
    }
}

/// The `n` of a match's pattern `k + n`.
pub fn offset(case: &Match) -> Option<u64> {
    case.branches.iter().find_map(|branch| if let Pattern::Offset(it) = branch.pattern { Some(it) } else { None })
}

fn parts(term: &Term) -> Result<Vec<(&Term, usize)>> {
    let mut parts = Vec::new();
    each_part(term, &mut |part, binders| {
        parts.push((&**part, binders));
        Ok(())
    })?;
    Ok(parts)
}

/// Whether two terms differ at most in their parts.
fn same_former(left: &Term, right: &Term) -> bool {
    match (left, right) {
        (Term::Global(a), Term::Global(b)) => a == b,
        (Term::Universe(Universe::Exact(a)), Term::Universe(Universe::Exact(b))) => a == b,
        (Term::Literal(a), Term::Literal(b)) => a == b,
        (Term::Data(a, _), Term::Data(b, _)) => a == b,
        (Term::Construct { id: a, .. }, Term::Construct { id: b, .. }) => a == b,
        (Term::Match(a), Term::Match(b)) => {
            a.branches.iter().map(|it| &it.pattern).eq(b.branches.iter().map(|it| &it.pattern))
        }
        (Term::Unary { op: f, operands: s, .. }, Term::Unary { op: g, operands: t, .. }) => (f, s) == (g, t),
        (Term::Binary { op: f, operands: s, .. }, Term::Binary { op: g, operands: t, .. }) => (f, s) == (g, t),
        (
            Term::Let { .. } | Term::Vector { .. } | Term::Equality { .. } | Term::Refl { .. } | Term::Panic { .. },
            _,
        ) => mem::discriminant(left) == mem::discriminant(right),
        _ => false,
    }
}
