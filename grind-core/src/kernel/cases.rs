//! The typing rules of `match` and of transport, and coverage.

use std::mem;

use rustc_hash::FxHashSet;

use super::conversion::offset;
use super::eval::{Evaluator, Fit};
use super::facts::Case;
use super::reflection::Hypothesis;
use super::typing::{Checker, Scope, Type};
use super::value::{Env, Form, Val};
use super::{Refusal, Result, require};
use crate::calculus::{ConstructorId, Equation, Literal, Match, Pattern, Primitive, Term, Transport};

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
    pub fn analysis(&mut self, scope: Scope<'a>, term: &'a Match) -> Result<Val<'a>> {
        let result = self.ty(scope, &term.result)?;
        if self.known_typed {
            return Ok(result);
        }
        let ty = self.ty(scope, &term.ty)?;
        let (scrutinee, ty) = (self.value(scope, &term.scrutinee, ty)?, self.eval.force(ty)?);
        let (mut named, offset) = (FxHashSet::default(), offset(term));
        for branch in &term.branches {
            let overlaps = matches!((&branch.pattern, offset), (Pattern::Literal(Literal::Nat(n)), Some(k)) if *n >= k);
            let (case, mark) = (self.eval.case(scrutinee, ty, &branch.pattern)?, self.eval.facts.mark());
            let is_new = named.insert(key(&branch.pattern)) && !overlaps;
            require(is_new && case.fields.len() == branch.names.len(), Refusal::Malformed)?;
            let scope = self.bind_fields(scope, case)?;
            let hypothesis = Hypothesis { term, scrutinee, ty, branch: Some(case) };
            self.suppose(hypothesis, |this| match (&branch.pattern, &*branch.body) {
                (&Pattern::Constructor(id), Term::Var(_)) if this.eval.signature.head(id.data)?.is_struct => {
                    this.inferable(|this| this.field(scope, case, &branch.body, result))
                }
                _ => this.branch(scope, case, &branch.body, result),
            })?;
            self.eval.facts.restore(mark);
        }
        let otherwise = Hypothesis { term, scrutinee, ty, branch: None };
        match &term.default {
            Some(default) => self.suppose(otherwise, |this| this.check(scope, default, result))?,
            None => require(self.is_covered(term, scrutinee, ty, &named)?, Refusal::Uncovered)?,
        }
        Ok(result)
    }

    /// Checks a branch or the default, in which proofs may cite that it was taken.
    fn suppose(&mut self, hypothesis: Hypothesis<'a>, check: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let outer = mem::take(&mut self.abbreviations[1]);
        self.hypotheses.push(hypothesis);
        let verdict = check(self);
        self.hypotheses.pop();
        self.abbreviations[1] = outer;
        verdict
    }

    fn bind_fields(&mut self, mut scope: Scope<'a>, case: Case<'a>) -> Result<Scope<'a>> {
        let (&Form::Construct(id, _), Form::Data(_, arguments)) = (&case.value.form, &case.ty.form) else {
            return Ok(case.fields.iter().fold(scope, |scope, variable| self.bind(scope, variable, case.ty)));
        };
        let (arena, (data, constructor)) = (self.eval.arena, self.eval.signature.constructor(id)?);
        let mut env = arena.extend(Env::EMPTY, arguments.get(..data.parameters.len()).ok_or(Refusal::Malformed)?);
        for (field, variable) in constructor.fields.iter().zip(case.fields) {
            let ty = self.eval.delay(env, &field.binder.ty)?;
            (scope, env) = (self.bind(scope, variable, ty), arena.push(env, variable));
        }
        Ok(scope)
    }

    /// A branch may use `s = p` if `s` is a variable. What else follows from it, it must state in a transport.
    ///
    /// A thorough check uses all that follows, and asks no type of a branch in which that is a contradiction.
    fn branch(&mut self, scope: Scope<'a>, case: Case<'a>, body: &'a Term, result: Val<'a>) -> Result<()> {
        if self.eval.facts.thorough {
            return match self.eval.learn(case)? {
                true => self.check(scope, body, result),
                false => self.eval.signature.require_available(&mut self.eval.budget, body),
            };
        }
        let transport = if let Term::Transport(transport) = body { Some(transport) } else { None };
        if let Some(transport) = transport {
            let mark = self.eval.facts.mark();
            self.eval.learn(case).and_then(|_| self.justify(scope, transport))?;
            self.eval.facts.restore(mark);
        }
        // A variable that an outer branch has defined is still equal to this pattern.
        if !self.eval.learn_variable(case) && matches!(case.scrutinee.form, Form::Variable(_)) {
            self.eval.unify(case.scrutinee, case.value)?;
        }
        let Some(transport) = transport else { return self.check(scope, body, result) };
        let found = self.transport(scope, transport)?;
        require(self.eval.subtype(found, result)?, Refusal::Mismatch)
    }

    /// The branch of `r.field`. Its type may hold `r.earlier`, so it uses `s = p` for any `s`, but does not compute it.
    fn field(&mut self, scope: Scope<'a>, case: Case<'a>, body: &'a Term, result: Val<'a>) -> Result<()> {
        if !self.eval.facts.thorough {
            self.eval.learn(case)?;
            if let Form::Delayed(..) = case.scrutinee.form {
                self.eval.facts.assume(case.scrutinee, case.value);
            }
        }
        self.branch(scope, case, body, result)
    }

    /// Each equation of a transport is between values of its type. It must hold by the facts, or an enclosing match must
    /// be on a proof of it. A proof alone would not do: reduction must never get to a transport whose sides differ.
    pub fn justify(&mut self, scope: Scope<'a>, transport: &'a Transport) -> Result<()> {
        if self.known_typed {
            return Ok(());
        }
        for Equation { binder, from, to, proof, .. } in &transport.equations {
            let ty = self.ty(scope, &binder.ty).and_then(|ty| self.eval.base(ty))?;
            let (from, to) = (self.value(scope, from, ty)?, self.inferable(|this| this.value(scope, to, ty))?);
            let proves = |eval: &mut Evaluator<'a>, claim| eval.equates(claim, [ty, from, to]);
            if !self.eval.equal(from, to)? {
                self.citations += 1;
                require(self.eval.any(self.hypotheses.iter().rev().map(|it| it.ty), proves)?, Refusal::Unjustified)?;
            }
            if let Some(proof) = proof {
                let Type::Value(claim) = self.infer(scope, proof, None)? else { return Err(Refusal::Unjustified) };
                require(proves(&mut self.eval, claim)?, Refusal::Unjustified)?;
            }
        }
        Ok(())
    }

    /// The rule J, for equations that are justified. The variable `x` has the type of `a`, which may be a subset.
    ///
    /// ```text
    /// Γ ⊢ v : B[a/x]    Γ, x = a, y = v ⊢ C : Type(i)    Γ, a = b, x = b, y: B = v ⊢ e : C
    /// ────────────────────────────────────────────────────────────────────────────────────
    ///            Γ ⊢ transport (x: A from a to b) (y: B = v) e : C[a/x, v/y]
    /// ```
    pub fn transport(&mut self, scope: Scope<'a>, transport: &'a Transport) -> Result<Val<'a>> {
        let (mut inner, mut equations, mut values) = (scope, Vec::new(), Vec::new());
        for Equation { from, to, .. } in &transport.equations {
            let (ty, from) = (self.type_of(scope, from)?, self.eval.delay(scope.env, from)?);
            equations.push((from, self.eval.delay(scope.env, to)?, ty));
            inner = self.define(inner, from, ty);
        }
        for (binder, value) in &transport.values {
            let ty = self.ty(inner, &binder.ty)?;
            let value = self.value(scope, value, ty)?;
            values.push((binder, value));
            inner = self.bind(inner, value, ty);
        }
        let (result, mark) = (self.ty(inner, &transport.result)?, self.eval.facts.mark());
        if self.known_typed {
            return Ok(result);
        }
        equations.iter().try_for_each(|(from, to, _)| self.eval.unify(to, from).map(drop))?;
        let mut expected = result;
        // If unification has made the sides equal, the scope at the `a`s will do for that at the `b`s.
        if !self.eval.all(&equations, |eval, (from, to, _)| eval.equal(from, to))? {
            inner = equations.into_iter().fold(scope, |inner, (_, to, ty)| self.define(inner, to, ty));
            for (binder, value) in values {
                inner = self.ty(inner, &binder.ty).map(|ty| self.bind(inner, value, ty))?;
            }
            expected = self.ty(inner, &transport.result)?;
        }
        self.check(inner, &transport.body, expected)?;
        self.eval.facts.restore(mark);
        Ok(result)
    }

    /// Without a default, each case of the type that is not `named` must be impossible, or the scrutinee must be known
    /// to fit a branch. The cases of `Nat` are a pattern `k + n` and the numbers below `n`.
    fn is_covered(&mut self, case: &Match, scrutinee: Val<'a>, ty: Val<'a>, named: &FxHashSet<Key>) -> Result<bool> {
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
            let (case, mark) = (eval.case(scrutinee, ty, &pattern)?, eval.facts.mark());
            let is_possible = eval.learn(case)?;
            eval.facts.restore(mark);
            Ok(!is_possible)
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
