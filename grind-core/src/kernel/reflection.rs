//! Proofs by arithmetic: each formula must say what holds here, and the certificate must refute them all together.

use super::abstraction::{Abstraction, binary};
use super::arithmetic::Sum;
use super::eval::Evaluator;
use super::facts::Case;
use super::typing::{Checker, Scope, Type};
use super::value::{Form, Val};
use super::{Refusal, Result, replay, require};
use crate::calculus::formula::{Problem, Sort};
use crate::calculus::{BinaryOp, Decided, Literal, Match, Operands, Pattern, Premise, Primitive, Reader, Term};

/// An atom is costly if it takes more steps than this.
const FEW_STEPS: u64 = 2_000;

/// An enclosing branch.
#[derive(Clone, Copy)]
pub struct Hypothesis<'a> {
    pub term: &'a Match,
    pub scrutinee: Val<'a>,
    /// Forced.
    pub ty: Val<'a>,
    /// `None` for the default.
    pub branch: Option<Case<'a>>,
}

/// Something true.
#[derive(Clone, Copy)]
enum Claim<'a> {
    Holds(Val<'a>),
    /// A comparison at this sort. Equal values have equal abstractions at any sort, so `==` need not be at their own.
    Compares(BinaryOp, Primitive, Val<'a>, Val<'a>),
}

impl<'a> Checker<'a> {
    /// ```text
    /// T ≡ (a === b) at Nat, Int or Bool    each formula is what its premise gives, or the last is `a != b`
    /// the certificate shows that they cannot all be true
    /// ────────────────────────────────────────────────────────────────────────────────────────────────────
    ///                                          Γ ⊢ decided : T
    /// ```
    pub fn decided(&mut self, scope: Scope<'a>, proof: &'a Decided) -> Result<Val<'a>> {
        let ty = self.ty(scope, &proof.ty)?;
        if self.known_typed {
            return Ok(ty);
        }
        let (refutation, mut reader) = (&*proof.refutation, Reader::default());
        let facts = refutation.facts.iter().map(|fact| reader.formula(fact)).collect::<Option<_>>();
        let problem = Problem { atoms: refutation.sorts.clone(), facts: facts.ok_or(Refusal::Malformed)? };
        let is_shaped = problem.facts.len().checked_sub(proof.premises.len()).is_some_and(|extra| extra <= 1);
        require(is_shaped && problem.atoms.len() == proof.atoms.len(), Refusal::Malformed)?;
        let mut spent = Ok(());
        let is_refuted = replay::refutes(&problem, &refutation.certificate, &mut |steps| {
            spent =
                spent.and_then(|()| self.eval.budget.descend()).and_then(|()| self.eval.budget.spend(steps as usize));
            spent.is_ok()
        });
        spent.and(require(is_refuted, Refusal::Unfounded))?;

        let goal = self.eval.force(ty)?;
        let goal = self.equation(BinaryOp::NotEqual, goal)?.ok_or(Refusal::Mismatch)?;
        let claims = proof.premises.iter().map(|premise| self.stated(scope, premise)).chain([Ok(vec![goal])]);
        let claims: Vec<_> = claims.collect::<Result<_>>()?;
        self.citations += 1;
        let atoms = self.eval.delay_all(scope.env, &proof.atoms)?;
        let is_costly = |atom: &Val<'a>| {
            matches!(atom.form, Form::Delayed(..)) && self.eval.within(FEW_STEPS, |eval| eval.force(atom)).is_none()
        };
        let costly: Vec<_> = atoms.iter().copied().filter(is_costly).collect();

        // At first a new variable stands for all copies of each costly atom, which therefore need not be computed.
        for sealed in [&costly[..], &[]].into_iter().take(1 + costly.len()) {
            let (mark, Evaluator { facts, arena, .. }) = (self.eval.facts.mark(), &mut self.eval);
            sealed.iter().for_each(|atom| facts.assume(atom, arena.variable()));
            facts.has_calls = !sealed.is_empty();
            let agrees = self.agrees(scope, proof, &problem, atoms, &claims);
            self.eval.facts.has_calls = false;
            self.eval.facts.restore(mark);
            if agrees? {
                return Ok(ty);
            }
        }
        Err(Refusal::Unfounded)
    }

    /// Whether each formula of a well-sorted problem is `true`, one of its `claims`, or a hypothesis.
    fn agrees(
        &mut self,
        scope: Scope<'a>,
        proof: &'a Decided,
        problem: &Problem,
        atoms: &[Val<'a>],
        claims: &[Vec<Claim<'a>>],
    ) -> Result<bool> {
        let Self { eval, hypotheses, .. } = self;
        let truth = eval.constant(Literal::Bool(true));
        let mut pure =
            Abstraction::new(eval, atoms.iter().copied().zip(problem.atoms.iter().map(|it| it.primitive())))?;
        eval.all(problem.facts.iter().zip(claims).enumerate(), |eval, (position, (formula, claims))| {
            let fact = pure.formula(eval, formula, Primitive::Bool)?;
            let mut says = |eval: &mut Evaluator<'a>, claim| {
                let claim = match claim {
                    Claim::Holds(claim) => pure.value(eval, claim, Primitive::Bool)?,
                    Claim::Compares(op, of, left, right) => {
                        let (left, right) = (pure.value(eval, left, of)?, pure.value(eval, right, of)?);
                        binary(eval, op, of, left, right)?
                    }
                };
                eval.equal(fact, claim)
            };
            if says(eval, Claim::Holds(truth))? || eval.any(claims.iter().copied(), &mut says)? {
                return Ok(true);
            }
            // The premise only tells where to look. A scrutinee may take long to compute, so its copies come first.
            let Some(Premise::Case(cited)) = proof.premises.get(position) else { return Ok(false) };
            let Term::Binary { operands: Operands::Known(of), left, .. } = &**cited else { return Ok(false) };
            let (cited, sort) = (eval.delay(scope.env, left)?, Sort::of(*of).ok_or(Refusal::Malformed)?);
            eval.any([Evaluator::alike, Evaluator::equal], |eval, is_cited| {
                eval.any(hypotheses.iter().rev(), |eval, hypothesis| {
                    let taught = hypothesis.comparisons(eval)?;
                    eval.any(taught, |eval, (op, own, left, right)| {
                        let claim = Claim::Compares(op, own.unwrap_or(sort.primitive()), left, right);
                        Ok(is_cited(eval, cited, left)? && says(eval, claim)?)
                    })
                })
            })
        })
    }

    /// What the type of a premise says: the predicate of each subset at its value, and `a == b` for `a === b`.
    fn stated(&mut self, scope: Scope<'a>, premise: &'a Premise) -> Result<Vec<Claim<'a>>> {
        let Premise::Type(term) = premise else { return Ok(Vec::new()) };
        let Type::Value(ty) = self.infer(scope, term, None)? else { return Err(Refusal::Mismatch) };
        let ((subsets, base), value) = (self.eval.layers(ty)?, self.eval.delay(scope.env, term)?);
        let equation = self.equation(BinaryOp::Equal, base)?.map(Ok);
        subsets
            .into_iter()
            .map(|subset| self.eval.instantiate(subset, value).map(Claim::Holds))
            .chain(equation)
            .collect()
    }

    /// `a op b`, if a forced type is `a === b` where that is what `==` tests.
    fn equation(&mut self, op: BinaryOp, ty: Val<'a>) -> Result<Option<Claim<'a>>> {
        let Form::Equality([ty, left, right]) = ty.form else { return Ok(None) };
        let Form::Primitive(of) = self.eval.base(ty)?.form else { return Ok(None) };
        Ok(Sort::of(of).map(|_| Claim::Compares(op, of, left, right)))
    }
}

/// An operator, its sort if that matters, and its operands.
type Comparison<'a> = (BinaryOp, Option<Primitive>, Val<'a>, Val<'a>);

impl<'a> Hypothesis<'a> {
    /// What holds in the branch: see [`Premise::Case`].
    fn comparisons(&self, eval: &mut Evaluator<'a>) -> Result<Vec<Comparison<'a>>> {
        eval.budget.spend(self.term.branches.len())?;
        if let Some(case) = self.branch {
            let (found, own) = eval.indices(case)?;
            let pairs = found.iter().zip(own).chain([(&self.scrutinee, &case.value)]);
            return Ok(pairs.map(|(left, right)| (BinaryOp::Equal, None, *left, *right)).collect());
        }
        let comparisons = self.term.branches.iter().filter_map(|branch| match &branch.pattern {
            Pattern::Literal(literal) => Some((BinaryOp::NotEqual, Sort::of(literal.ty())?, eval.literal(literal))),
            Pattern::Offset(offset) => Some((BinaryOp::Less, Sort::Nat, eval.nat(Sum::numeral(*offset)))),
            _ => None,
        });
        Ok(comparisons.map(|(op, sort, right)| (op, Some(sort.primitive()), self.scrutinee, right)).collect())
    }
}
