//! The rule for each form, and those for functions and `match`.

use grind_core::calculus::{DataId, Literal};

use super::proved::is_first_order;
use super::term::{Case, Form, Term, apply, error, meet, nat, universe, unknown};
use super::{Contraction, Evaluator, Outcome, Rule};

/// What a pattern makes of a value.
pub(super) enum Fit {
    /// It matches, with these values for its variables.
    Yes(Vec<Term>),
    /// It does not.
    No,
    /// The value is too imprecise to tell.
    Imprecise,
    /// The value is stuck.
    Stuck,
}

impl Evaluator<'_> {
    pub(super) fn contract(&mut self, term: &Term) -> Contraction {
        let step = match (&term.form, &term.parts[..]) {
            _ if term.is_canonical() => return Ok(None),
            (Form::Global(id, _), _) => (Rule::Delta, self.declarations.body(*id)?),
            (Form::Let, [_, value, body]) => (Rule::Beta, body.open(value)),
            (Form::Apply, [callee, arguments @ ..]) => return self.call(callee, arguments),
            (Form::Match(cases), [scrutinee, _, result, bodies @ ..]) => {
                return self.analyse(scrutinee, result, cases, bodies);
            }
            (Form::Dispatch(ids), [scrutinee, arms @ ..]) => return Ok(dispatch(scrutinee, ids, arms)),
            (Form::Cast, [value, from, to]) => return self.cast(value, from, to),
            (Form::Blur, [value, ty]) => return self.blur(value, ty),
            (Form::Meet, [ty, left, right]) => return self.meet(ty, left, right),
            (Form::Transport(equations), _) => return self.transport(term, *equations),
            (Form::Keep, [from, variable]) => (Rule::Keep, if is_first_order(from) { from } else { variable }.clone()),
            (Form::Construct(id, parameters), parts) => self.compose(*id, parts.split_at(*parameters))?,
            (Form::Sharpen(plan), [signature, callee, arguments @ ..]) => {
                self.sharpen_call(plan, signature, callee, arguments)?
            }
            (Form::Unary(op, operands), [operand]) => return self.unary(*op, *operands, operand),
            (Form::Binary(op, operands), [left, right]) => return self.binary(*op, *operands, left, right),
            (Form::Refine { is_proved }, _) => return self.refine(term, *is_proved),
            (Form::Test, [ty, value, verdict]) => self.test(ty, value, verdict),
            (Form::Decided, _) => return self.decided(term),
            (Form::Panic { is_proved }, [ty, proof]) => return self.panic(ty, proof, *is_proved),
            (Form::Subset, [failed, _]) => (Rule::EtaError, failed.clone()),
            (Form::Unknown, [ty]) if ty.form == Form::Subset => self.unknown_within(ty)?,
            (Form::Unknown, [ty]) if ty.form == Form::Equality => {
                self.admit(ty);
                let [sides, left, right] = ty.split();
                (Rule::EtaUnknown, Term::new(Form::Proof, [ty.clone(), meet(sides, left, right)]))
            }
            (Form::Tag, [ty, _, value]) if value.form == Form::Unknown => (Rule::CastUnknown, unknown(ty)),
            (Form::Unknown | Form::Cell(..) | Form::Proof | Form::Tag, [ty, ..]) => (Rule::EtaError, error(ty)),
            _ => return Ok(None),
        };
        Ok(Some(step))
    }

    fn call(&mut self, callee: &Term, arguments: &[Term]) -> Contraction {
        let (first, rest) = (&arguments[0], &arguments[1..]);
        if let Form::Global(id, _) = callee.form
            && let Some(proof) = self.lemma(id, arguments)?
        {
            return Ok(Some((Rule::Lemma, proof)));
        }
        Ok(Some(match (&callee.form, &callee.parts[..]) {
            (Form::Lambda, [_, body]) => (Rule::Beta, apply(&body.open(first), rest)),
            (Form::Unknown, [ty]) if ty.form == Form::Pi => {
                (Rule::BetaUnknown, apply(&unknown(&ty.codomain(first)), rest))
            }
            (Form::Error, [ty]) => {
                let ty = self.base(ty)?;
                let result = if ty.form == Form::Pi { ty.codomain(first) } else { error(&universe()) };
                (Rule::BetaError, apply(&error(&result), rest))
            }
            (Form::Global(id, _), _) => match self.declarations.body(*id) {
                Err(_) if !arguments.iter().all(|it| it.is_closed()) => return Ok(None),
                body => (Rule::Delta, apply(&body?, arguments)),
            },
            (Form::Apply, [head, earlier @ ..]) => (Rule::Delta, apply(head, &[earlier, arguments].concat())),
            _ => return Ok(None),
        }))
    }

    fn analyse(&mut self, scrutinee: &Term, result: &Term, cases: &[Case], bodies: &[Term]) -> Contraction {
        match scrutinee.form {
            Form::Unknown => return Ok(Some((Rule::CaseUnknown, unknown(result)))),
            Form::Error => return Ok(Some((Rule::CaseError, error(result)))),
            _ => {}
        }
        let mut imprecise = false;
        for (case, body) in cases.iter().zip(bodies) {
            match self.fit(case, scrutinee)? {
                Fit::Yes(_) if imprecise && *case == Case::Default => {}
                Fit::Yes(values) => return Ok(Some((Rule::Case, body.open_all(&values)))),
                Fit::No => {}
                Fit::Imprecise => imprecise = true,
                Fit::Stuck => return Ok(None),
            }
        }
        Ok(match imprecise {
            true => Some((Rule::CaseUnknown, unknown(result))),
            false => scrutinee.is_canonical().then(|| (Rule::CaseMissing, error(result))),
        })
    }

    pub(super) fn fit(&mut self, case: &Case, value: &Term) -> Outcome<Fit> {
        let when = |holds: bool| if holds { Fit::Yes(vec![]) } else { Fit::No };
        Ok(match (case, &value.form) {
            (Case::Default, _) | (Case::Refl, Form::Refl | Form::Proof) => when(true),
            (_, Form::Unknown | Form::Error) => Fit::Imprecise,
            (_, Form::Tag) => self.fit(case, &value.parts[2])?,
            (Case::Constructor(id), Form::Cell(found, indices)) if id == found => {
                Fit::Yes(value.parts[1 + indices..].to_vec())
            }
            (Case::Literal(Literal::Int(number)), Form::Literal(Literal::Nat(_)) | Form::AtLeast(_)) => {
                let Ok(number) = u64::try_from(*number) else { return Ok(Fit::No) };
                self.fit(&Case::Literal(Literal::Nat(number)), value)?
            }
            (Case::Literal(literal), Form::Literal(found)) => when(literal == found),
            (Case::Literal(Literal::Nat(number)), Form::AtLeast(bound)) if number >= bound => Fit::Imprecise,
            (Case::Offset(offset), Form::AtLeast(bound)) if offset > bound => Fit::Imprecise,
            (Case::Offset(offset), _) => match self.minus(value, *offset)? {
                Some(rest) => Fit::Yes(vec![rest]),
                None if value.is_canonical() => Fit::No,
                None => Fit::Stuck,
            },
            _ if value.is_canonical() => Fit::No,
            (Case::Literal(Literal::Nat(number)), _) if self.minus(value, number.saturating_add(1))?.is_some() => {
                Fit::No
            }
            _ => Fit::Stuck,
        })
    }

    /// `value - offset`, if that is certainly a `Nat`.
    pub(super) fn minus(&mut self, value: &Term, offset: u64) -> Outcome<Option<Term>> {
        match value.bound() {
            Some((bound, exact)) => Ok(bound.checked_sub(offset).map(|rest| nat(rest, exact))),
            None => Ok(self.difference(value, &nat(offset, true))?.as_term()),
        }
    }
}

fn dispatch(scrutinee: &Term, ids: &[DataId], arms: &[Term]) -> Option<(Rule, Term)> {
    let ty = unknown(&universe());
    Some(match (&scrutinee.form, &scrutinee.parts[..]) {
        (Form::Unknown, _) => (Rule::CaseUnknown, unknown(&ty)),
        (Form::Error, _) => (Rule::CaseError, error(&ty)),
        (Form::Tag, [_, germ, _]) => match ids.iter().position(|id| germ.form == Form::Data(*id)) {
            Some(position) => (Rule::Case, arms[position].clone()),
            None => (Rule::WrongTag, error(&ty)),
        },
        _ => return None,
    })
}
