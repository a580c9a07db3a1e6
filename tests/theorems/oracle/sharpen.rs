//! Sharpening as running does it: in rounds, each of which reads equations off the values and solves them.

use grind_core::calculus::{ConstructorId, Index, Literal, Primitive, Term as Source};

use super::cast::tag_whole;
use super::equations::{Expression, Solutions, System};
use super::subset::{equations_in, tested};
use super::term::{Form, Plan, Term, apply, cast, error, literal, meet, nat, primitive, recast, universe, unknown};
use super::{Evaluator, Outcome, Rule, Undecided};

/// The values of a call's arguments or a constructor's fields, with what says how to sharpen them.
pub(super) struct Telescope<'t> {
    pub plan: &'t Plan,
    pub signature: &'t Term,
    /// Whether a source that is a function is applied to `?`.
    pub applies: bool,
}

/// An unknown, or a computation that is stuck on unknowns.
struct Unknown {
    term: Term,
    /// `None` for a computation.
    ty: Option<Term>,
    /// What it is so far, if anything is known of it.
    value: Option<Term>,
}

/// What one round has read.
#[derive(Default)]
struct Reading {
    unknowns: Vec<Unknown>,
    equations: Vec<[Expression; 2]>,
    has_conflict: bool,
}

impl Evaluator<'_> {
    pub(super) fn sharpen_call(
        &mut self,
        plan: &Plan,
        signature: &Term,
        callee: &Term,
        arguments: &[Term],
    ) -> Outcome<(Rule, Term)> {
        let sharp = self.sharpen(&Telescope { plan, signature, applies: false }, arguments, &mut [])?;
        let rule = if sharp == arguments { Rule::Delta } else { Rule::Sharpen };
        Ok((rule, recast(&apply(callee, &sharp), &signature.after(&sharp), &signature.after(arguments))))
    }

    /// The fields of a constructor that are sharpened: those of its plan, and those that its indices mention.
    pub(super) fn plan_of_fields(&self, id: ConstructorId) -> Plan {
        let constructor = &self.declarations.program[id];
        let entry = |position| {
            let own = constructor.sharpened.iter().find(|it| it.position == position).map(|it| it.sources.clone());
            let is_kind = matches!(*constructor.fields[position].binder.ty, Source::Universe(_) | Source::Pi(..));
            Some((position, own.or_else(|| (constructor.is_indexed_by(position) && !is_kind).then(Vec::new))?))
        };
        (0..constructor.fields.len()).filter_map(entry).collect()
    }

    /// The implicit fields that no other field mentions.
    pub(super) fn free_fields(&self, id: ConstructorId) -> Vec<usize> {
        let constructor = &self.declarations.program[id];
        let is_mentioned = |position: usize| {
            let mut later = constructor.fields[position + 1..].iter().enumerate();
            later.any(|(between, field)| field.binder.ty.mentions(Index(between)))
        };
        (0..constructor.implicits).filter(|position| !is_mentioned(*position)).collect()
    }

    /// Gives the sharpened values. `indices` are the true indices of a constructor, and are sharpened too.
    pub(super) fn sharpen(&mut self, it: &Telescope, values: &[Term], indices: &mut [Term]) -> Outcome<Vec<Term>> {
        let mut values = values.to_vec();
        for _ in it.plan.iter() {
            let next = self.round(it, &values, indices)?;
            let has_failed = next.iter().zip(&values).any(|(new, old)| new.form == Form::Error && new != old);
            if std::mem::replace(&mut values, next) == values || has_failed {
                break;
            }
        }
        Ok(values)
    }

    fn round(&mut self, it: &Telescope, values: &[Term], indices: &mut [Term]) -> Outcome<Vec<Term>> {
        let positions: Vec<_> = it.plan.iter().map(|it| it.0).filter(|it| is_imprecise(&values[*it])).collect();
        if positions.is_empty() {
            return Ok(values.to_vec());
        }
        let (mut general, mut reading) = (values.to_vec(), Reading::default());
        for &position in &positions {
            general[position] = Term::fresh();
            let ty = self.base(it.signature.after(&values[..position]).domain())?;
            let (term, value) = (general[position].clone(), Some(values[position].clone()));
            reading.unknowns.push(Unknown { term, ty: Some(ty), value });
        }
        let type_of = |position: usize| it.signature.after(&general[..position]).domain().clone();

        for source in (0..values.len()).filter(|source| it.plan.iter().any(|it| it.1.contains(source))) {
            let (mut ty, mut value) = (type_of(source), values[source].clone());
            let mut actual = it.signature.after(&values[..source]).domain().clone();
            while it.applies && reading.is_in(&ty) && self.annotation(&ty)?.form == Form::Pi {
                actual = self.annotation(&actual)?;
                let argument = self.evaluate(&unknown(actual.domain()))?;
                (ty, actual) = (self.annotation(&ty)?.codomain(&argument), actual.codomain(&argument));
                value = self.evaluate(&apply(&value, &[argument]))?;
            }
            self.read(&ty, &value, &mut reading)?;
        }
        let result = it.signature.after(&general);
        let expressions = result.parts[result.parts.len() - indices.len()..].to_vec();
        let mut questions = vec![];
        for (expression, index) in expressions.iter().zip(&*indices) {
            self.compare(expression, index, false, &mut reading)?;
            let expression = self.annotation(expression)?;
            questions.push(if is_imprecise(index) { self.expression(&expression, &mut reading)? } else { None });
        }

        let answers = self.solve(&mut reading, &questions)?;
        if reading.has_conflict {
            self.note(Rule::NoSolution);
            let mut failed: Vec<Term> = vec![];
            for (position, value) in values.iter().enumerate() {
                let fails = positions.contains(&position) || reading.is_in(&type_of(position));
                failed.push(if fails { error(it.signature.after(&failed).domain()) } else { value.clone() });
            }
            return Ok(failed);
        }
        for (index, answer) in indices.iter_mut().zip(answers) {
            if let Some(number) = answer.filter(|number| *number >= 0) {
                let ty = if index.form == Form::Unknown { &index.parts[0] } else { &primitive(Primitive::Nat) };
                *index = self.evaluate(&meet(ty, index, &whole(number, ty)?))?;
            }
        }
        let mut fitted: Vec<Term> = vec![];
        for (position, value) in values.iter().enumerate() {
            let learnt =
                positions.iter().position(|it| *it == position).and_then(|at| reading.unknowns[at].value.as_ref());
            let [old, new] = [&values[..position], &fitted].map(|before| it.signature.after(before).domain().clone());
            let sharp = match learnt.filter(|learnt| *learnt != value) {
                Some(learnt) => retested(learnt, &self.annotation(&old)?),
                None => value.clone(),
            };
            fitted.push(self.evaluate(&recast(&sharp, &old, &new))?);
        }
        Ok(fitted)
    }

    /// Walks a value beside its type.
    fn read(&mut self, ty: &Term, value: &Term, reading: &mut Reading) -> Outcome<()> {
        if !reading.is_in(ty) || value.form == Form::Error {
            return Ok(());
        }
        let ty = self.annotation(ty)?;
        match (&ty.form, &value.form) {
            (Form::Subset, _) => {
                self.read(&ty.parts[0], value, reading)?;
                for [left, right] in equations_in(&ty.parts[1].open(value)) {
                    self.compare(left, right, true, reading)?;
                }
            }
            (Form::Equality, _) => {
                let [_, left, right] = ty.split();
                self.compare(left, right, true, reading)?;
                if value.form == Form::Proof {
                    self.compare(left, &value.parts[1], true, reading)?;
                    self.compare(right, &value.parts[1], true, reading)?;
                }
            }
            (Form::Data(data), &Form::Cell(id, count)) if id.data == *data => {
                let (parameters, expressions) = self.declarations.arguments(id.data, &ty);
                let (indices, fields) = value.parts[1..].split_at(count);
                for (expression, index) in expressions.iter().zip(indices) {
                    self.compare(expression, index, false, reading)?;
                }
                let mut signature = self.declarations.constructor(id)?.after(parameters);
                for field in fields {
                    self.read(signature.domain(), field, reading)?;
                    signature = signature.codomain(field);
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Notes what follows from two terms being equal. Of the sides of an equality, only what is precise counts.
    fn compare(&mut self, left: &Term, right: &Term, are_sides: bool, reading: &mut Reading) -> Outcome<()> {
        if !reading.is_in(left) && !reading.is_in(right) {
            return Ok(());
        }
        let (mut left, mut right) = (self.annotation(left)?, self.annotation(right)?);
        if left.is_canonical() || !reading.is_in(&left) {
            (left, right) = (right, left);
        }
        let is_open = reading.is_in(&right);
        match (&left.form, &right.form) {
            (Form::Cell(id, _), Form::Cell(other, _)) if id == other => {
                let mut parts = left.parts.iter().zip(&right.parts).skip(1);
                return parts.try_for_each(|(left, right)| self.compare(left, right, are_sides, reading));
            }
            (Form::Tag, Form::Tag) => return self.compare(&left.parts[2], &right.parts[2], are_sides, reading),
            _ if left.is_canonical() || !reading.is_in(&left) => return Ok(()),
            (Form::Cast, _) if !is_open && !is_arithmetic(&left.parts[0]) => {
                let [inner, from, to] = left.split();
                let [from, to] = [from, to].map(|ty| reading.closed(ty));
                let back = self.evaluate(&cast(&right, &to, &from))?;
                if back.form == Form::Error && is_computation(inner) {
                    return self.compare(inner, &right, are_sides, reading);
                }
                reading.has_conflict |= back.form == Form::Error;
                return self.compare(inner, &back, are_sides, reading);
            }
            _ => {}
        }
        let Some(expression) = self.expression(&left, reading)? else { return Ok(()) };
        if let Expression::Unknown(at) = expression
            && (!is_open || right.is_canonical())
        {
            if !is_open && (!are_sides || !is_imprecise(&right)) {
                self.learn(at, &right, reading)?;
            }
            let known = reading.unknowns[at].value.clone().filter(|_| is_open);
            return known.map_or(Ok(()), |known| self.compare(&known, &right, are_sides, reading));
        }
        if let Some(other) = self.expression(&right, reading)? {
            // Two numbers are left to the cast, since a computation may have become one only by the order of reading.
            let has_unknown = (0..reading.unknowns.len()).any(|at| expression.has(at) || other.has(at));
            reading.equations.extend(has_unknown.then_some([expression, other]));
        } else if let (Some((bound, false)), Some((at, offset)), false) =
            (untagged(&right).bound(), expression.as_offset(), are_sides)
        {
            let rest = nat(bound.saturating_sub(offset), false);
            let ty = reading.unknowns[at].ty.clone().unwrap_or_else(|| primitive(Primitive::Nat));
            let rest = self.evaluate(&through_unknown(&rest, &ty))?;
            self.learn(at, &rest, reading)?;
        }
        Ok(())
    }

    fn learn(&mut self, at: usize, found: &Term, reading: &mut Reading) -> Outcome<()> {
        let Unknown { ty, value, .. } = &mut reading.unknowns[at];
        let both = match (&*value, &*ty) {
            (Some(known), Some(ty)) => self.evaluate(&meet(ty, known, found))?,
            (Some(known), None) if is_imprecise(known) || is_imprecise(found) => return Err(Undecided::Equations),
            (Some(known), None) if !self.convertible(known, found)? => error(&universe()),
            _ => found.clone(),
        };
        if both.form == Form::Error {
            reading.has_conflict = true;
        } else {
            *value = Some(both);
        }
        Ok(())
    }

    /// An evaluated term as arithmetic on unknowns. `None` if it is something else, or holds a `?`.
    fn expression(&mut self, term: &Term, reading: &mut Reading) -> Outcome<Option<Expression>> {
        if let Some(at) = reading.unknowns.iter().position(|it| it.term == *term) {
            return Ok(Some(Expression::Unknown(at)));
        }
        Ok(match &term.form {
            Form::Literal(Literal::Nat(number)) => Some(Expression::Number((*number).into())),
            Form::Literal(Literal::Int(number)) => Some(Expression::Number((*number).into())),
            Form::Tag => self.expression(&term.parts[2], reading)?,
            _ if term.is_canonical() => None,
            _ if !reading.closed(term).is_closed() => return Err(Undecided::Equations),
            Form::Cast => self.expression(&term.parts[0], reading)?,
            form if is_arithmetic(term) => {
                let mut operands = vec![];
                for operand in &term.parts {
                    operands.extend(self.expression(operand, reading)?);
                }
                Expression::operator(form, operands)
            }
            _ => {
                let known = self.annotation(&reading.closed(term))?;
                if known.is_value && !is_imprecise(&known) {
                    return self.expression(&known, reading);
                }
                self.is_proved(term).then(|| {
                    reading.unknowns.push(Unknown { term: term.clone(), ty: None, value: None });
                    Expression::Unknown(reading.unknowns.len() - 1)
                })
            }
        })
    }

    fn is_proved(&self, term: &Term) -> bool {
        let program = self.declarations.program;
        match term.form {
            Form::Global(id, _) => program[id].declaration.proved,
            Form::Unknown | Form::AtLeast(_) | Form::Cast | Form::Error => false,
            _ => term.parts.iter().all(|part| self.is_proved(part)),
        }
    }

    /// Learns what the equations determine. Gives the value that each question has in all their solutions, if any.
    fn solve(&mut self, reading: &mut Reading, questions: &[Option<Expression>]) -> Outcome<Vec<Option<i128>>> {
        let mut system = System { equations: reading.equations.clone(), ..System::default() };
        for (at, Unknown { ty, value, .. }) in reading.unknowns.iter().enumerate() {
            let is_nat = ty.as_ref().is_some_and(|ty| ty.form == Form::Primitive(Primitive::Nat));
            system.least.push(match value.as_ref().map(|value| &untagged(value).form) {
                Some(Form::AtLeast(bound)) => Some((*bound).into()),
                _ => is_nat.then_some(0),
            });
            system.known.push(match value.as_ref().map(|value| &untagged(value).form) {
                Some(Form::Literal(Literal::Nat(number))) => Some((*number).into()),
                Some(Form::Literal(Literal::Int(number))) => Some((*number).into()),
                None | Some(Form::Unknown | Form::AtLeast(_)) => None,
                Some(_) => {
                    system.equations.retain(|sides| !sides.iter().any(|side| side.has(at)));
                    None
                }
            });
        }
        let Solutions::Some { values, answers } = system.solve(questions)? else {
            reading.has_conflict = true;
            return Ok(vec![]);
        };
        for (at, number) in values.into_iter().enumerate() {
            if let (Some(number), Some(ty)) = (number, reading.unknowns[at].ty.clone()) {
                let value = self.evaluate(&whole(number, &ty)?)?;
                self.learn(at, &value, reading)?;
            }
        }
        Ok(answers)
    }
}

impl Reading {
    fn variables(&self) -> impl Iterator<Item = &Unknown> {
        self.unknowns.iter().filter(|it| it.ty.is_some())
    }

    fn is_in(&self, term: &Term) -> bool {
        self.variables().any(|it| term.mentions(&it.term))
    }

    /// The term with what is known of each unknown in its place.
    fn closed(&self, term: &Term) -> Term {
        let known = self.variables().filter_map(|it| Some((&it.term, it.value.as_ref()?)));
        known.fold(term.clone(), |term, (variable, value)| term.close(variable).open(value))
    }
}

/// Whether a value other than ℧ holds a `?`, or a function, in which one could hide.
pub(super) fn is_imprecise(value: &Term) -> bool {
    match value.form {
        Form::Error | Form::Literal(_) | Form::Primitive(_) | Form::Universe(_) => false,
        Form::Data(_) | Form::Equality => value.parts.iter().any(is_imprecise),
        Form::Cell(..) | Form::Proof => value.parts[1..].iter().any(is_imprecise),
        Form::Tag => is_imprecise(&value.parts[2]),
        Form::Refl => false,
        _ => value.is_canonical(),
    }
}

/// A value of the base of `ty`, tested against each `where` of `ty`.
fn retested(value: &Term, ty: &Term) -> Term {
    if ty.form == Form::Subset { tested(retested(value, &ty.parts[0]), ty) } else { value.clone() }
}

/// Whether a stuck term is more than an unknown under casts. Only an unknown has to be of its own type.
fn is_computation(term: &Term) -> bool {
    match term.form {
        Form::Cast => is_computation(&term.parts[0]),
        Form::Free(_) => false,
        _ => !term.is_canonical(),
    }
}

fn is_arithmetic(term: &Term) -> bool {
    Expression::operator(&term.form, vec![Expression::Number(0); term.parts.len()]).is_some()
}

fn untagged(value: &Term) -> &Term {
    if value.form == Form::Tag { &value.parts[2] } else { value }
}

/// A `Nat` at a type that may be `Int` or `?`.
fn through_unknown(number: &Term, ty: &Term) -> Term {
    let any = unknown(&universe());
    cast(&cast(number, &primitive(Primitive::Nat), &any), &any, ty)
}

fn whole(number: i128, ty: &Term) -> Outcome<Term> {
    let value = u64::try_from(number).map(Literal::Nat).or(i64::try_from(number).map(Literal::Int));
    let any = unknown(&universe());
    Ok(cast(&tag_whole(&literal(value.map_err(|_| Undecided::Overflow)?), &any), &any, ty))
}
