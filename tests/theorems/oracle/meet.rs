//! The rules for the meet.

use grind_core::calculus::ConstructorId;

use super::cast::{evidence, same_head};
use super::sharpen::{Telescope, is_imprecise};
use super::term::{Form, Term, apply, binder, cast, error, meet, nat, recast};
use super::{Contraction, Evaluator, Outcome, Rule};

/// Values, with the signature that gives their types.
type Typed<'t> = (&'t Term, &'t [Term]);

impl Evaluator<'_> {
    pub(super) fn meet(&mut self, ty: &Term, left: &Term, right: &Term) -> Contraction {
        let mismatch = (Rule::MeetHead, error(ty));
        Ok(Some(match (&left.form, &right.form) {
            (Form::Error, _) | (_, Form::Error) => (Rule::MeetError, error(ty)),
            _ if ty.form == Form::Subset => Self::meet_within(ty, left, right),
            (Form::Unknown, _) => (Rule::MeetUnknown, right.clone()),
            (_, Form::Unknown) => (Rule::MeetUnknown, left.clone()),
            _ if ![ty, left, right].iter().all(|it| it.is_canonical()) => {
                return Ok(self.convertible(left, right)?.then(|| (Rule::MeetParts, left.clone())));
            }
            (Form::Subset, _) | (_, Form::Subset) => self.meet_subsets(ty, left, right)?,
            _ if ty.form == Form::Pi => {
                let pointwise = binder(Form::Lambda, ty.domain(), |argument| {
                    let [left, right] = [left, right].map(|it| apply(it, std::slice::from_ref(argument)));
                    meet(&ty.codomain(argument), &left, &right)
                });
                (Rule::MeetLambda, pointwise)
            }
            _ if ty.form == Form::Equality => {
                let both = meet(&ty.parts[0], &evidence(left, ty), &evidence(right, ty));
                (Rule::MeetRefl, Term::new(Form::Proof, [ty.clone(), both]))
            }
            (Form::AtLeast(_), _) | (_, Form::AtLeast(_)) => match (left.bound(), right.bound()) {
                (Some((low, true)), Some((high, _))) | (Some((high, _)), Some((low, true))) if low < high => mismatch,
                (Some(a), Some(b)) => (Rule::MeetParts, nat(a.0.max(b.0), a.1 || b.1)),
                _ => return Ok(None),
            },
            _ if !same_head(left, right) => mismatch,
            (Form::Tag, _) if !same_head(&left.parts[1], &right.parts[1]) => mismatch,
            (Form::Tag, _) => {
                let germ = &left.parts[1];
                (Rule::MeetParts, left.with_part(2, meet(germ, &left.parts[2], &right.parts[2])))
            }
            (Form::Pi, _) => {
                let domain = self.evaluate(&meet(ty, left.domain(), right.domain()))?;
                let former = binder(Form::Pi, &domain, |argument| {
                    let [left, right] = [left, right].map(|it| it.codomain(&cast(argument, &domain, it.domain())));
                    meet(ty, &left, &right)
                });
                (Rule::MeetPi, unless_failed(former, ty))
            }
            (Form::Equality, _) => {
                let sides = binder(Form::Pi, ty, |it| binder(Form::Pi, it, |_| binder(Form::Pi, it, |_| ty.clone())));
                let parts = self.meet_all(&sides, (&sides, &left.parts), (&sides, &right.parts))?;
                (Rule::MeetEq, unless_failed(Term::new(Form::Equality, parts), ty))
            }
            (Form::Data(id), _) => {
                let sort = self.declarations.sort(*id)?;
                let arguments = self.meet_all(&sort, (&sort, &left.parts), (&sort, &right.parts))?;
                (Rule::MeetParts, unless_failed(Term::new(left.form.clone(), arguments), ty))
            }
            (Form::Cell(id, count), _) if ty.form == Form::Data(id.data) => {
                let (parameters, _) = self.declarations.arguments(id.data, ty);
                let mut parts = vec![];
                let signatures = [self.declarations.sort(id.data)?, self.declarations.constructor(*id)?];
                for (signature, range) in signatures.iter().zip([1..1 + count, 1 + count..left.parts.len()]) {
                    let (types, left, right) = (signature.after(parameters), &left.parts, &right.parts);
                    parts.extend(self.meet_all(&types, (&types, &left[range.clone()]), (&types, &right[range]))?);
                }
                (Rule::MeetParts, self.cell(*id, ty, &parts[..*count], parts[*count..].to_vec())?)
            }
            (Form::Literal(_) | Form::Primitive(_) | Form::Universe(_), _) => (Rule::MeetParts, left.clone()),
            _ => return Ok(None),
        }))
    }

    /// A constructor's value, whose true indices are the meet of `indices` and those that its fields give.
    pub(super) fn cell(&mut self, id: ConstructorId, ty: &Term, indices: &[Term], fields: Vec<Term>) -> Outcome<Term> {
        let (parameters, _) = self.declarations.arguments(id.data, ty);
        let (signature, plan) = (self.declarations.constructor(id)?.after(parameters), self.plan_of_fields(id));
        let (mut fields, indices) = (fields, &mut indices.to_vec());
        if !self.is_approximate() && plan.iter().any(|it| !fields[it.0].is_value || is_imprecise(&fields[it.0])) {
            fields = fields.iter().map(|field| self.evaluate(field)).collect::<Outcome<_>>()?;
            if !fields.iter().chain(&*indices).any(|it| it.form == Form::Error) {
                let telescope = Telescope { plan: &plan, signature: &signature, applies: false };
                let (sharp, free) = (self.sharpen(&telescope, &fields, indices)?, self.free_fields(id));
                for (position, value) in sharp.into_iter().enumerate() {
                    if free.len() < 2 || !free.contains(&position) || value.form == Form::Error {
                        fields[position] = value;
                    }
                }
            }
        }
        let own = signature.after(&fields);
        let sort = self.declarations.sort(id.data)?.after(parameters);
        let indices = self.meet_all(&sort, (&sort, indices), (&sort, &own.parts[parameters.len()..]))?;
        Ok(Term::new(Form::Cell(id, indices.len()), [vec![ty.clone()], indices, fields].concat()))
    }

    /// Meets two lists part by part, each part cast to its type in `signature` at the meets before it.
    pub(super) fn meet_all(&mut self, signature: &Term, left: Typed, right: Typed) -> Outcome<Vec<Term>> {
        let mut meets = vec![];
        for position in 0..left.1.len() {
            let rest = signature.after(&meets);
            let [left, right] = [left, right].map(|(types, values)| {
                recast(&values[position], types.after(&values[..position]).domain(), rest.domain())
            });
            meets.push(self.evaluate(&meet(rest.domain(), &left, &right))?);
        }
        Ok(meets)
    }
}

/// Two types have no meet if two of their parts have none.
fn unless_failed(former: Term, universe: &Term) -> Term {
    if former.parts.iter().any(|part| part.form == Form::Error) { error(universe) } else { former }
}
