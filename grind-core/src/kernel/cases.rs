//! The typing rule of `match`, and coverage.

use rustc_hash::FxHashSet;

use super::conversion::offset;
use super::eval::Fit;
use super::typing::{Checker, Scope};
use super::value::{Env, Form, Val};
use super::{Refusal, Result, require};
use crate::calculus::{Branch, ConstructorId, Literal, Match, Pattern, Primitive, Term};

/// What the parts of a match's check share.
#[derive(Clone, Copy)]
struct Analysis<'a> {
    scope: Scope<'a>,
    case: &'a Match,
    scrutinee: Val<'a>,
    /// Forced.
    ty: Val<'a>,
    result: Val<'a>,
}

/// A pattern, among those of one type.
#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    Number(i128),
    Text(&'a str),
    /// `k + n` or `refl`, of which a match has one at most.
    Only,
}

impl<'a> Checker<'a> {
    /// ```text
    /// Γ ⊢ s : A    Γ ⊢ R : Type(i)    the ps are disjoint, and cover what s may be
    /// Γ, variables of p, s = p ⊢ e : R  for each branch p => e    Γ ⊢ d : R
    /// ────────────────────────────────────────────────────────────────────────────
    ///                  Γ ⊢ match s { ps => es, _ => d } : R
    /// ```
    ///
    /// Written code needs `s = p` only for what it says of variables. But an inferred term may be a copy of a match
    /// with computations in place of those variables. So a match that fails is checked once more, thoroughly.
    pub fn analysis(&mut self, scope: Scope<'a>, case: &'a Match) -> Result<Val<'a>> {
        let result = self.ty(scope, &case.result)?;
        if self.known_typed {
            return Ok(result);
        }
        let ty = self.ty(scope, &case.ty)?;
        let (scrutinee, ty) = (self.value(scope, &case.scrutinee, ty)?, self.eval.force(ty)?);
        let analysis = Analysis { scope, case, scrutinee, ty, result };
        let mark = self.eval.facts.mark();
        let mut verdict = self.cases(analysis);
        self.eval.facts.restore(mark);
        if matches!(verdict, Err(Refusal::Mismatch | Refusal::Unequal | Refusal::Uncovered))
            && !self.eval.facts.thorough
        {
            self.eval.facts.thorough = true;
            verdict = self.cases(analysis);
            self.eval.facts.thorough = false;
        }
        verdict.map(|()| result)
    }

    fn cases(&mut self, analysis: Analysis<'a>) -> Result<()> {
        let (Analysis { scope, case, result, .. }, offset) = (analysis, offset(analysis.case));
        let mut named = FxHashSet::default();
        for branch in &case.branches {
            let overlaps = matches!((&branch.pattern, offset), (Pattern::Literal(Literal::Nat(n)), Some(k)) if *n >= k);
            require(named.insert(key(&branch.pattern)) && !overlaps, Refusal::Malformed)?;
            let mark = self.eval.facts.mark();
            let verdict = self.branch(analysis, branch);
            self.eval.facts.restore(mark);
            verdict?;
        }
        match &case.default {
            Some(default) => self.check(scope, default, result),
            None => require(self.is_covered(analysis, &named)?, Refusal::Uncovered),
        }
    }

    /// A branch whose equations contradict each other is never taken. A thorough check asks no type of it.
    fn branch(
        &mut self,
        Analysis { mut scope, scrutinee, ty, result, case }: Analysis<'a>,
        branch: &'a Branch,
    ) -> Result<()> {
        let (arena, assumed) = (self.eval.arena, self.eval.assume_case(scrutinee, ty, &branch.pattern)?);
        require(assumed.fields.len() == branch.names.len(), Refusal::Malformed)?;
        if !assumed.is_possible && self.eval.facts.thorough {
            return self.eval.signature.require_available(&mut self.eval.budget, &branch.body);
        }
        match (&branch.pattern, &ty.form) {
            (&Pattern::Constructor(id), Form::Data(_, arguments)) => {
                let (data, constructor) = self.eval.signature.constructor(id)?;
                let mut env = arena.extend(Env::EMPTY, &arguments[..data.parameters.len()]);
                for (field, variable) in constructor.fields.iter().zip(assumed.fields) {
                    let ty = self.eval.delay(env, &field.binder.ty)?;
                    (scope, env) = (self.bind(scope, variable, ty), arena.push(env, variable));
                }
                // The type of `r.field` may hold `r.earlier`. Comparing the two must not have to compute `r`.
                let is_projection = case.branches.len() == 1 && matches!(*branch.body, Term::Var(_));
                if is_projection && !self.eval.facts.thorough && matches!(scrutinee.form, Form::Delayed(..)) {
                    self.eval.facts.assume(scrutinee, arena.value(Form::Construct(id, assumed.fields)));
                }
            }
            _ => scope = assumed.fields.iter().fold(scope, |scope, variable| self.bind(scope, variable, ty)),
        }
        self.check(scope, &branch.body, result)
    }

    /// Without a default, each case of the type that is not `named` must be impossible, or the scrutinee must be known
    /// to fit a branch. The cases of `Nat` are a pattern `k + n` and the numbers below `n`.
    fn is_covered(&mut self, analysis: Analysis<'a>, named: &FxHashSet<Key>) -> Result<bool> {
        let Analysis { case, scrutinee, ty, .. } = analysis;
        let all: Option<Box<dyn Iterator<Item = Pattern>>> = match (&ty.form, offset(case)) {
            (&Form::Data(data, _), _) => {
                let indices = 0..self.eval.signature.constructors(data)?.constructors.len();
                Some(Box::new(indices.map(move |index| Pattern::Constructor(ConstructorId { data, index }))))
            }
            (Form::Equality(_), _) => Some(Box::new([Pattern::Refl].into_iter())),
            (Form::Primitive(Primitive::Bool), _) => {
                Some(Box::new([false, true].map(Literal::Bool).map(Pattern::Literal).into_iter()))
            }
            (Form::Primitive(Primitive::Nat), Some(end)) => {
                Some(Box::new((0..end).map(Literal::Nat).map(Pattern::Literal)))
            }
            _ => None,
        };
        if self.eval.facts.thorough || matches!(scrutinee.form, Form::Variable(_)) {
            let known = self.eval.force(scrutinee)?;
            if case.branches.iter().any(|branch| matches!(self.eval.fit(&branch.pattern, known), Fit::Yes(_))) {
                return Ok(true);
            }
        }
        let Some(all) = all else { return Ok(false) };
        self.eval.all(all.filter(|pattern| !named.contains(&key(pattern))), |eval, pattern| {
            eval.budget.spend(1)?;
            let mark = eval.facts.mark();
            let assumed = eval.assume_case(scrutinee, ty, &pattern);
            eval.facts.restore(mark);
            Ok(!assumed?.is_possible)
        })
    }
}

fn key(pattern: &Pattern) -> Key<'_> {
    match pattern {
        Pattern::Constructor(id) => Key::Number(id.index as i128),
        Pattern::Literal(Literal::Bool(truth)) => Key::Number((*truth).into()),
        Pattern::Literal(Literal::Nat(number)) => Key::Number((*number).into()),
        Pattern::Literal(Literal::Int(number)) => Key::Number((*number).into()),
        Pattern::Literal(Literal::Float(number)) if number.is_nan() => Key::Only,
        Pattern::Literal(Literal::Float(number)) => Key::Number(number.to_bits().into()),
        Pattern::Literal(Literal::Str(text)) => Key::Text(text),
        Pattern::Offset(_) | Pattern::Refl => Key::Only,
    }
}
