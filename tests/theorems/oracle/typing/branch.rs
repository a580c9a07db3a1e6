//! The typing rules for branches, and for what they learn.

use grind_core::calculus::{BinaryOp, Operands, Primitive};

use super::{Checker, Fault, Typing};
use crate::oracle::Undecided;
use crate::oracle::reduce::Fit;
use crate::oracle::term::{Case, Form, Term, literal, nat, primitive};

/// The steps spent on finding out what a scrutinee is.
const SCRUTINEE_FUEL: usize = 2000;

impl Checker<'_> {
    /// A branch knows that the scrutinee is its pattern. One that is never taken needs no type.
    pub(super) fn check_branch(
        &mut self,
        scrutinee: &Term,
        ty: &Term,
        (case, body): (&Case, &Term),
        result: &Term,
    ) -> Typing<()> {
        let (variables, pattern) = self.assume_pattern(case, ty)?;
        let is_field_read =
            matches!(case, Case::Constructor(id) if self.evaluator.declarations.program[id.data].is_struct);
        let is_variable = is_field_read || matches!(scrutinee.form, Form::Free(_));
        let fuel = std::mem::replace(&mut self.evaluator.fuel, SCRUTINEE_FUEL);
        let value = (is_variable || self.running).then(|| self.evaluator.annotation(scrutinee));
        self.evaluator.fuel = fuel;

        let (mut facts, mut doubt) = (vec![], None);
        match value {
            Some(Ok(value)) => match self.evaluator.fit(case, &value)? {
                Fit::Yes(values) => facts.extend(variables.iter().cloned().zip(values)),
                Fit::No | Fit::Imprecise => return Ok(()),
                Fit::Stuck => {
                    doubt = (!matches!(value.form, Form::Free(_))).then_some(Undecided::StuckScrutinee);
                    facts
                        .extend(pattern.iter().flat_map(|it| [&value, scrutinee].map(|key| (key.clone(), it.clone()))));
                }
            },
            Some(Err(reason)) => doubt = Some(reason),
            None => {}
        }
        match (self.knowing(facts, |this| this.check(&body.open_all(&variables), result)), doubt) {
            (Err(_), Some(reason)) if self.running || reason == Undecided::OutOfFuel => Err(reason.into()),
            (verdict, _) => verdict,
        }
    }

    /// A pattern's variables, and the term that it stands for.
    fn assume_pattern(&mut self, case: &Case, ty: &Term) -> Typing<(Vec<Term>, Option<Term>)> {
        let (ty, declarations) = (self.evaluator.annotation(ty)?, self.evaluator.declarations);
        Ok(match (case, &ty.form) {
            (Case::Default, _) | (Case::Literal(_), Form::Unknown) => (vec![], None),
            (Case::Refl, Form::Equality) => (vec![], Some(Term::new(Form::Refl, [ty]))),
            (Case::Literal(value), Form::Primitive(ty)) if value.ty() == *ty => (vec![], Some(literal(value.clone()))),
            (Case::Offset(_), Form::Unknown) => (vec![self.assume(&primitive(Primitive::Nat))], None),
            (Case::Offset(offset), Form::Primitive(Primitive::Nat)) => {
                let (rest, add) = (self.assume(&ty), Form::Binary(BinaryOp::Add, Operands::Known(Primitive::Nat)));
                (vec![rest.clone()], Some(Term::new(add, [rest, nat(*offset, true)])))
            }
            (Case::Constructor(id), Form::Data(data)) if id.data == *data => {
                let (parameters, _) = declarations.arguments(*data, &ty);
                let signature = declarations.constructor(*id)?.after(parameters);
                let (fields, _) = self.assume_all(&signature, declarations.program[*id].fields.len());
                let pattern = Term::new(Form::Construct(*id, parameters.len()), [parameters, &fields].concat());
                (fields, Some(pattern))
            }
            _ => return Err(Fault::IllTyped(format!("the pattern {case:?} for type {ty:?}"))),
        })
    }

    /// The body knows that each equation's variable, its new binder and its `to` are equal, and likewise each
    /// transported value and its new binder.
    pub(super) fn infer_transport(&mut self, term: &Term, count: usize) -> Typing<Term> {
        let (signature, body) = (&term.parts[0], &term.parts[1]);
        let [from, to, proofs] = [0, 1, 2].map(|group| &term.parts[2 + group * count..][..count]);
        let values = &term.parts[2 + 3 * count..];
        let result = self.check_all(signature, &[from, values].concat())?;
        // The other side of an equation is only known to be of the base type.
        let mut rest = signature.clone();
        for side in to {
            let base = self.evaluator.base(rest.domain())?;
            self.check(side, &base)?;
            rest = rest.codomain(side);
        }
        for proof in proofs.iter().filter(|it| !matches!(it.form, Form::Primitive(_))) {
            self.infer(proof)?;
        }
        let (variables, goal) = self.assume_all(signature, count + values.len());
        // An equation's variable keeps the `where` of what it stands for.
        for (variable, from) in variables.iter().zip(from) {
            let ty = self.infer(from)?;
            if let (Form::Free(id), Form::Subset) = (&variable.form, &self.evaluator.annotation(&ty)?.form) {
                self.variables.insert(*id, ty);
            }
        }
        let mut facts: Vec<_> = variables.iter().cloned().zip([to, values].concat()).collect();
        for (from, to) in from.iter().zip(to) {
            let [from, to] = self.knowing(facts.clone(), |this| [from, to].map(|it| this.evaluator.annotation(it)));
            let (mut from, mut to) = (from?, to?);
            // `x + 1` is `e + 1` only if `x` is `e`.
            if let (Form::Binary(BinaryOp::Add, Operands::Known(Primitive::Nat)), [rest, added]) =
                (&from.form, &from.parts[..])
                && let Some((added, true)) = added.bound()
                && let Some(less) = self.evaluator.minus(&to, added)?
            {
                (from, to) = (rest.clone(), less);
            }
            if from.is_value && from.is_closed() {
                (from, to) = (to, from);
            }
            if matches!(from.form, Form::Free(_)) && !to.mentions(&from) {
                facts.push((from, to));
            }
        }
        self.knowing(facts, |this| this.check(&body.open_all(&variables), &goal)).map(|()| result)
    }
}
