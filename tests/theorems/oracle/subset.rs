//! The rules for subsets, for proofs by arithmetic, and for panics.
//!
//! The oracle reads no certificate. It tests what each proof claims, on the values with which a run reaches it.

use grind_core::calculus::{BinaryOp, Literal, Operands, Primitive};

use super::sharpen::is_imprecise;
use super::term::{Case, Form, Term, cast, error, literal, meet, primitive, unknown};
use super::{Contraction, Evaluator, Outcome, Rule, Undecided};

/// The steps spent on one claim.
const CLAIM_FUEL: usize = 2000;

/// What a run has found out about the claims that nothing tests.
#[derive(Debug, Default)]
pub struct Claims {
    /// How many were true of precise values.
    pub confirmed: usize,
    /// How many were false, in a run whose facts may be false too, since a proof assumes precise values.
    pub excused: usize,
    /// The first that was false without that excuse.
    pub refuted: Option<Term>,
}

impl Evaluator<'_> {
    /// The value of a type, without its `where`s.
    pub(super) fn base(&mut self, ty: &Term) -> Outcome<Term> {
        let mut ty = self.annotation(ty)?;
        while ty.form == Form::Subset {
            ty = ty.parts[0].clone();
        }
        Ok(ty)
    }

    /// ```text
    /// ⟨B ⇐ (x: A where p)⟩ v  ⟶  ⟨B ⇐ A⟩ v
    /// ⟨(x: B where p) ⇐ A⟩ v  ⟶  ⟨B ⇐ A⟩ v, tested against p
    /// ```
    pub(super) fn cast_subset(value: &Term, from: &Term, to: &Term) -> (Rule, Term) {
        if from.form == Form::Subset {
            (Rule::Forget, cast(value, &from.parts[0], to))
        } else {
            (Rule::ToSubset, tested(cast(value, from, &to.parts[0]), to))
        }
    }

    /// ```text
    /// (x: A where p) ⊓ B  ⟶  (x: A ⊓ B where p)
    /// ```
    pub(super) fn meet_subsets(&mut self, sort: &Term, left: &Term, right: &Term) -> Outcome<(Rule, Term)> {
        let (subset, other) = if left.form == Form::Subset { (left, right) } else { (right, left) };
        let [base, predicate] = subset.split();
        let (both, variable) = (self.evaluate(&meet(sort, base, other))?, Term::fresh());
        let predicate = predicate.open(&cast(&variable, &both, base)).close(&variable);
        Ok((Rule::MeetSubset, Term::new(Form::Subset, [both, predicate])))
    }

    /// A meet of two values of a subset may be neither of them, so it is tested.
    pub(super) fn meet_within(subset: &Term, left: &Term, right: &Term) -> (Rule, Term) {
        (Rule::MeetSubset, tested(meet(&subset.parts[0], left, right), subset))
    }

    pub(super) fn refine(&mut self, term: &Term, is_proved: bool) -> Contraction {
        let [_, value, ty, proof] = term.split();
        if value.form == Form::Error {
            return Ok(Some((Rule::CastError, error(ty))));
        } else if is_proved {
            self.reach(&proof.open(value));
            return Ok(Some((Rule::RefineProved, value.clone())));
        }
        let subset = self.annotation(ty)?;
        let verdict = match subset.form {
            Form::Subset => subset.parts[1].open(value),
            _ => unknown(&primitive(Primitive::Bool)),
        };
        Ok(Some((Rule::Refine, Term::new(Form::Test, [ty.clone(), value.clone(), verdict]))))
    }

    /// `false` refutes a value, and so does a predicate that fails. One that is stuck leaves the value as it is.
    pub(super) fn test(&mut self, ty: &Term, value: &Term, verdict: &Term) -> (Rule, Term) {
        match verdict.form {
            Form::Literal(Literal::Bool(true)) => (Rule::WhereTrue, value.clone()),
            Form::Literal(_) | Form::Error => (Rule::WhereFalse, error(ty)),
            _ => {
                self.has_assumed = true;
                (Rule::WhereUnknown, value.clone())
            }
        }
    }

    /// `?` at a subset is `?` at the base. It claims the predicate, which an evaluator is free to test.
    pub(super) fn unknown_within(&mut self, subset: &Term) -> Outcome<(Rule, Term)> {
        let value = unknown(&subset.parts[0]);
        self.has_assumed = true;
        if subset.is_closed() && !self.is_approximate() {
            let verdict = self.annotation(&subset.parts[1].open(&value))?;
            let is_false = matches!(verdict.form, Form::Literal(Literal::Bool(false)) | Form::Error);
            self.failed_in_annotation |= is_false;
            self.claims.iter_mut().for_each(|claims| claims.excused += usize::from(is_false));
        }
        Ok((Rule::UnknownSubset, value))
    }

    pub(super) fn decided(&mut self, proof: &Term) -> Contraction {
        let ty = &proof.parts[0];
        if self.is_approximate() {
            let equality = self.annotation(ty)?;
            let [_, left, right] = equality.split();
            self.convertible(left, right)?.then_some(()).ok_or(Undecided::NeutralProof)?;
        }
        self.reach(proof);
        Ok(Some((Rule::Decided, Term::new(Form::Refl, [ty.clone()]))))
    }

    pub(super) fn panic(&mut self, ty: &Term, proof: &Term, is_proved: bool) -> Contraction {
        if is_proved && self.is_approximate() {
            return Err(Undecided::NeutralProof);
        }
        self.reach(proof);
        Ok(Some((Rule::Panic, error(ty))))
    }

    /// Whether a fact may be false: a check has failed, or has passed for want of an answer.
    pub fn doubts_facts(&self) -> bool {
        self.has_assumed || self.failure.is_some() || self.failed_in_annotation
    }

    /// A proof of an equality between imprecise values is one that no test has settled.
    pub(super) fn admit(&mut self, equality: &Term) {
        self.has_assumed |= equality.parts[1..].iter().any(is_imprecise);
    }

    fn reach(&mut self, proof: &Term) {
        if proof.form == Form::Decided {
            self.test_claim(&proof.parts[0], &proof.parts[1..]);
        }
    }

    /// `atoms` are what the facts behind the claim are about.
    fn test_claim(&mut self, claim: &Term, atoms: &[Term]) {
        if self.claims.is_none() || !claim.is_closed() {
            return;
        }
        // This is no part of the run, so nothing that happens in it counts.
        let aside = |term: &Term| Evaluator::new(self.declarations, CLAIM_FUEL).annotation(term).ok();
        let precise = |term: &Term| aside(term).filter(|it| it.is_value && !is_imprecise(it));
        let sides = aside(claim).filter(|it| it.form == Form::Equality).map(|it| it.parts[1..].to_vec());
        let is_true = match sides.as_deref() {
            Some([left, right]) if matches!((&left.form, &right.form), (Form::Literal(_), Form::Literal(_))) => {
                left == right
            }
            _ => {
                self.has_assumed = true;
                return;
            }
        };
        let is_excused = !is_true && (self.doubts_facts() || atoms.iter().any(|atom| precise(atom).is_none()));
        self.has_assumed |= is_excused;
        let claims = self.claims.as_mut().expect("claims are being tested");
        claims.confirmed += usize::from(is_true);
        claims.excused += usize::from(is_excused);
        if !is_true && !is_excused {
            claims.refuted.get_or_insert_with(|| claim.clone());
        }
    }

    /// From now on, tests each claim that is reached.
    pub fn watch_claims(&mut self) {
        self.claims = Some(Claims::default());
    }

    /// Runs a closed term, and gives what it shows about its claims.
    pub fn test_claims(&mut self, term: &Term) -> Outcome<Claims> {
        self.watch_claims();
        self.evaluate(term)?;
        Ok(self.claims.take().expect("they were just set"))
    }
}

/// `claim === true`
pub(super) fn holds(claim: &Term) -> Term {
    Term::new(Form::Equality, [primitive(Primitive::Bool), claim.clone(), literal(Literal::Bool(true))])
}

/// A term of the base of `subset`, as one of the subset by the proof `?`.
pub(super) fn tested(value: Term, subset: &Term) -> Term {
    let ([base, predicate], variable) = (subset.split(), Term::fresh());
    let proof = unknown(&holds(&predicate.open(&variable))).close(&variable);
    Term::new(Form::Refine { is_proved: false }, [base.clone(), value, subset.clone(), proof])
}

/// The sides of each `a == b` on whole numbers among the `&&`s of a predicate.
pub(super) fn equations_in(predicate: &Term) -> Vec<&[Term; 2]> {
    let truths = [true, false].map(|truth| Case::Literal(Literal::Bool(truth)));
    match (&predicate.form, &predicate.parts[..]) {
        (Form::Binary(BinaryOp::Equal, Operands::Known(Primitive::Nat | Primitive::Int)), _) => vec![predicate.split()],
        (Form::Match(cases), [left, _, _, right, otherwise])
            if **cases == truths && *otherwise == literal(Literal::Bool(false)) =>
        {
            [equations_in(left), equations_in(right)].concat()
        }
        _ => vec![],
    }
}
