//! The rules for casts.

use grind_core::calculus::{ConstructorId, Literal, Primitive, Universe};

use super::term::{Form, Term, apply, bind, binder, cast, error, literal, meet, primitive, recast, unknown};
use super::{Contraction, Evaluator, Outcome, Rule, Undecided};

impl Evaluator<'_> {
    pub(super) fn cast(&mut self, value: &Term, from: &Term, to: &Term) -> Contraction {
        Ok(Some(match (&from.form, &to.form) {
            _ if value.form == Form::Error => (Rule::CastError, error(to)),
            (Form::Error, _) | (_, Form::Error) => (Rule::CastErrorType, error(to)),
            (Form::Subset, _) | (_, Form::Subset) => Self::cast_subset(value, from, to),
            (_, Form::Data(_)) if !self.is_approximate() && to.parts.iter().any(|it| it.form == Form::Error) => {
                (Rule::CastErrorType, error(to))
            }
            // By η, `?` at a function type is cast like any function. Checking forgets that it is one.
            _ if value.form == Form::Unknown && (from.form != Form::Pi || self.is_approximate()) => {
                (Rule::CastUnknown, unknown(to))
            }
            _ if ![value, from, to].iter().all(|it| it.is_canonical()) => return self.cast_stuck(value, from, to),
            (Form::Unknown, _) if value.form != Form::Tag => return Ok(None),
            (Form::Unknown, Form::Unknown) if self.is_approximate() && level(&to.parts[0]) != level(&from.parts[0]) => {
                (Rule::UnknownUnknown, cast(&value.parts[2], &value.parts[1], to))
            }
            (Form::Unknown, Form::Unknown) => (Rule::UnknownUnknown, value.with_part(0, to.clone())),
            (Form::Unknown, _) => {
                untag(&value.parts[2], &value.parts[1], to, self.in_annotation || self.is_approximate())?
            }
            (_, Form::Unknown) if self.is_approximate() && self.level_of(from)? > level(&to.parts[0]) => {
                (Rule::Level, unknown(to))
            }
            (Form::Pi, Form::Unknown) if self.is_approximate() => {
                // On its way from the germ, `?` is tested against a `where`.
                let is_tested = self.annotation(from.domain())?.form == Form::Subset;
                let argument = if is_tested { cast(&unknown(to), to, from.domain()) } else { unknown(from.domain()) };
                let result = cast(&apply(value, std::slice::from_ref(&argument)), &from.codomain(&argument), to);
                (Rule::UnknownPi, tag(to, &self.germ(from, to)?, binder(Form::Lambda, to, |_| result)))
            }
            (Form::Primitive(Primitive::Int), Form::Unknown) => (Rule::ToUnknown, tag_whole(value, to)),
            (_, Form::Unknown) => {
                let germ = self.germ(from, to)?;
                let inner = cast(value, from, &germ);
                let inner = if self.is_approximate() { Term::new(Form::Blur, [inner, germ.clone()]) } else { inner };
                (Rule::ToUnknown, tag(to, &germ, inner))
            }
            (Form::Universe(_), Form::Universe(_)) if self.is_approximate() && self.level_of(value)? > level(to) => {
                (Rule::Level, unknown(to))
            }
            (Form::Universe(_), Form::Universe(_)) => (Rule::Type, value.clone()),
            (source, target) if source != target => (Rule::WrongHead, error(to)),
            (Form::Pi, _) => (Rule::PiPi, wrap(value, from, to)),
            (Form::Equality, _) => {
                self.admit(to);
                let [ty, left, right] = to.split();
                let evidence = cast(&evidence(value, from), &from.parts[0], ty);
                (Rule::Eq, Term::new(Form::Proof, [to.clone(), meet(ty, &meet(ty, &evidence, left), right)]))
            }
            (Form::Data(_), _) => match value.form {
                Form::Cell(id, _) => (Rule::Ctor, self.cast_cell(id, value, from, to)?),
                _ => return Ok(None),
            },
            _ => (Rule::Base, value.clone()),
        }))
    }

    /// What a cast does whatever a stuck part turns out to be. Only conversion needs these rules.
    fn cast_stuck(&mut self, value: &Term, from: &Term, to: &Term) -> Contraction {
        if self.convertible(from, to)? {
            return Ok(Some((Rule::Base, value.clone())));
        }
        let germ = self.germ(from, to)?;
        let is_germ = matches!(from.form, Form::Data(_)) && self.convertible(from, &germ)?;
        Ok(Some(match (&value.form, &value.parts[..], &from.form, &to.form) {
            (_, _, Form::Pi, Form::Pi) => (Rule::PiPi, wrap(value, from, to)),
            // No value changes on its way up and back down to its own type.
            (Form::Cast, [inner, source, _], top, _)
                if (*top == Form::Unknown || is_germ) && self.convertible(source, to)? =>
            {
                (Rule::FromUnknown, inner.clone())
            }
            (Form::Cast, [inner, source, _], Form::Unknown, Form::Data(_)) if same_head(source, to) => {
                (Rule::FromUnknown, cast(inner, source, to))
            }
            (_, _, Form::Data(_), Form::Unknown) if !is_germ => {
                (Rule::ToUnknown, cast(&cast(value, from, &germ), &germ, to))
            }
            _ => return Ok(None),
        }))
    }

    /// The least precise type with the head of `ty`, in the level of the unknown type `within`.
    fn germ(&mut self, ty: &Term, within: &Term) -> Outcome<Term> {
        Ok(match ty.form {
            Form::Pi => binder(Form::Pi, within, |_| within.clone()),
            Form::Equality => Term::new(Form::Equality, [within.clone(), unknown(within), unknown(within)]),
            Form::Data(id) => {
                let (sort, mut arguments) = (self.declarations.sort(id)?, vec![]);
                for _ in &ty.parts {
                    arguments.push(unknown(sort.after(&arguments).domain()));
                }
                Term::new(Form::Data(id), arguments)
            }
            _ => ty.clone(),
        })
    }

    /// The level of the universe that holds a type.
    fn level_of(&mut self, ty: &Term) -> Outcome<u32> {
        let ty = self.base(ty)?;
        Ok(match ty.form {
            Form::Universe(_) => level(&ty) + 1,
            Form::Unknown => level(&ty.parts[0]),
            Form::Pi => self.level_of(ty.domain())?.max(self.level_of(&ty.codomain(&unknown(ty.domain())))?),
            Form::Equality => self.level_of(&ty.parts[0])?,
            Form::Data(id) => level(&self.declarations.sort(id)?.after(&ty.parts)),
            _ => 0,
        })
    }

    fn cast_cell(&mut self, id: ConstructorId, cell: &Term, from: &Term, to: &Term) -> Outcome<Term> {
        let (old_parameters, _) = self.declarations.arguments(id.data, from);
        let (parameters, claimed) = self.declarations.arguments(id.data, to);
        let (old_indices, old_fields) = cell.parts[1..].split_at(claimed.len());

        let sort = self.declarations.sort(id.data)?;
        let (old_sort, sort) = (sort.after(old_parameters), sort.after(parameters));
        let indices = self.meet_all(&sort, (&old_sort, old_indices), (&sort, claimed))?;
        if indices.iter().any(|index| index.form == Form::Error) {
            return Ok(error(to));
        }

        let signature = self.declarations.constructor(id)?;
        let (mut old, mut new) = (signature.after(old_parameters), signature.after(parameters));
        let variables: Vec<_> = old_fields.iter().map(|_| Term::fresh()).collect();
        let result = new.after(&variables);
        let mut fields = vec![];
        for (field, variable) in old_fields.iter().zip(&variables) {
            let mut found = vec![];
            for (pattern, index) in result.parts[parameters.len()..].iter().zip(&indices) {
                self.read_index(pattern, index, variable, &mut found)?;
            }
            let mut next = recast(field, old.domain(), new.domain());
            for part in found {
                next = self.evaluate(&meet(new.domain(), &next, &part))?;
            }
            (old, new) = (old.codomain(field), new.codomain(&next));
            fields.push(next);
        }
        self.cell(id, to, &indices, fields)
    }

    /// ?Π for each function that the cast to a germ does not reach, as its type is not a parameter.
    pub(super) fn blur(&mut self, value: &Term, ty: &Term) -> Contraction {
        let blur = |value: &Term, ty: &Term| Term::new(Form::Blur, [value.clone(), ty.clone()]);
        Ok(Some(match (&value.form, &ty.form) {
            _ if !value.is_canonical() => return Ok(None),
            (Form::Error | Form::Unknown, _) => (Rule::Blur, value.clone()),
            (_, Form::Subset) => (Rule::Blur, blur(value, &ty.parts[0])),
            (_, Form::Pi) => {
                let argument = unknown(ty.domain());
                let image = ty.codomain(&argument);
                let result = blur(&apply(value, &[argument]), &image);
                (Rule::UnknownPi, binder(Form::Lambda, ty.domain(), |it| recast(&result, &image, &ty.codomain(it))))
            }
            (Form::Cell(id, count), Form::Data(_)) => {
                let (parameters, _) = self.declarations.arguments(id.data, ty);
                let (indices, fields) = value.parts[1..].split_at(*count);
                let mut parts = vec![value.parts[0].clone()];
                let signatures = [self.declarations.sort(id.data)?, self.declarations.constructor(*id)?];
                for (signature, values) in signatures.iter().zip([indices, fields]) {
                    let (mut old, mut new) = (signature.after(parameters), signature.after(parameters));
                    for value in values {
                        let next = self.evaluate(&recast(&blur(value, old.domain()), old.domain(), new.domain()))?;
                        (old, new) = (old.codomain(value), new.codomain(&next));
                        parts.push(next);
                    }
                }
                (Rule::Blur, Term::new(value.form.clone(), parts))
            }
            (Form::Refl | Form::Proof, Form::Equality) => {
                // Evidence stays at least as precise as the sides.
                let [sides, left, right] = ty.split();
                let evidence = meet(sides, &meet(sides, &blur(&evidence(value, ty), sides), left), right);
                (Rule::Blur, Term::new(Form::Proof, [ty.clone(), evidence]))
            }
            _ => (Rule::Blur, value.clone()),
        }))
    }
}

fn wrap(function: &Term, from: &Term, to: &Term) -> Term {
    binder(Form::Lambda, to.domain(), |outer| {
        bind(from.domain(), cast(outer, to.domain(), from.domain()), |inner| {
            cast(&apply(function, std::slice::from_ref(inner)), &from.codomain(inner), &to.codomain(outer))
        })
    })
}

/// The evidence of a proof of the evaluated type `equality`.
pub(super) fn evidence(proof: &Term, equality: &Term) -> Term {
    let [ty, left, right] = equality.split();
    if proof.form == Form::Proof { proof.parts[1].clone() } else { meet(ty, left, right) }
}

fn level(universe: &Term) -> u32 {
    match universe.form {
        Form::Universe(Universe::Exact(level) | Universe::AtLeast(level)) => level,
        _ => 0,
    }
}

fn tag(ty: &Term, germ: &Term, value: Term) -> Term {
    Term::new(Form::Tag, [ty.clone(), germ.clone(), value])
}

/// Behind `?` a whole number is just a number: only a negative one is tagged `Int`.
pub(super) fn tag_whole(value: &Term, ty: &Term) -> Term {
    match value.form {
        Form::Literal(Literal::Int(number @ 0..)) => tag_whole(&literal(Literal::Nat(number as u64)), ty),
        Form::Literal(ref inner) => tag(ty, &primitive(inner.ty()), value.clone()),
        _ => value.clone(),
    }
}

fn untag(value: &Term, germ: &Term, to: &Term, is_unbounded: bool) -> Outcome<(Rule, Term)> {
    Ok(match (&value.form, &to.form) {
        (Form::Literal(Literal::Nat(number)), Form::Primitive(Primitive::Int)) => match i64::try_from(*number) {
            Ok(number) => (Rule::FromUnknown, literal(Literal::Int(number))),
            Err(_) if is_unbounded => return Err(Undecided::Overflow),
            Err(_) => (Rule::WrongTag, error(to)),
        },
        (Form::AtLeast(_), Form::Primitive(Primitive::Int)) => (Rule::FromUnknown, unknown(to)),
        _ if same_head(germ, to) => (Rule::FromUnknown, cast(value, germ, to)),
        _ => (Rule::WrongTag, error(to)),
    })
}

pub(super) fn same_head(left: &Term, right: &Term) -> bool {
    left.form == right.form || matches!((&left.form, &right.form), (Form::Universe(_), Form::Universe(_)))
}
