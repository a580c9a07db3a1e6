//! Walking a value beside its type, to find what the metavariables in that must be.

use std::collections::HashMap;

use num_traits::ToPrimitive;

use super::{Conflict, Round, Telescope};
use crate::algebra::Variable;
use crate::image::{FieldRole, Tag};
use crate::machine::cast::{Environment, Runtime};
use crate::machine::failure::{Demand, Detail, Error, Fault};
use crate::machine::value::{Value, operator};

/// The fields that have been entered, each with the one that it is in.
pub type Trail = Vec<(Option<usize>, Tag, usize)>;

/// Where something was read.
#[derive(Clone)]
pub struct Place {
    /// `None` for a true index of the constructor that is being sharpened.
    entry: Option<usize>,
    /// Its last step in the trail.
    step: Option<usize>,
    part: Value,
    ty: Value,
}

/// What an index is compared with.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Witness {
    /// A true index, from which whatever it shows is learnt.
    Index,
    /// The other side of an equality, or its evidence. Only its precise parts count, so that learning comes to an end.
    Side,
}

impl<R: Runtime> Round<'_, '_, R> {
    pub(super) fn read_source(&mut self, entry: usize, mut ty: Value) -> Result<(), Error> {
        let mut part = self.environment[self.plan.outer + entry].clone();
        let applies = matches!(self.telescope, Telescope::Fields { is_built: true, .. });
        while applies && ty.base().tag() == Tag::PI && part.tag().is_function() {
            let (domain, codomain) = (ty.base().argument(0), ty.base().argument(1));
            // A function that no argument can reach tells nothing.
            let argument = match self.caster.convert(Value::UNKNOWN, &Value::UNKNOWN, domain) {
                Err(Fault::Stop(error)) => return Err(error),
                Err(Fault::Mismatch(_)) if domain.is_subset() => return Ok(()),
                Err(fault) => self.caster.report(fault, domain, None)?,
                Ok(argument) => argument,
            };
            ty = self.caster.instantiate(codomain, &argument)?;
            part = self.caster.runtime.apply_in_type(part, argument)?;
        }
        let (mut waiting, mut next) = (Vec::new(), Some(Place { entry: Some(entry), step: None, part, ty }));
        let mut seen = Visited::default();
        while let Some(mut place) = next.take().or_else(|| waiting.pop()) {
            if place.ty.is_subset() {
                self.read_equations(&place)?;
                place.ty = place.ty.base().clone();
            }
            if place.ty.tag() == Tag::EQUALITY {
                self.read_proof(&place)?;
            } else if (place.step.is_none() || self.has_open(&place.ty)) && seen.is_new(&place) {
                self.read_data(&place, &mut waiting)?;
            }
        }
        Ok(())
    }

    fn has_open(&self, value: &Value) -> bool {
        self.numbering.occurs_in(value, |variable| self.is_open(variable))
    }

    /// Reads the true indices, and adds the fields to `waiting` if the parameters have more to tell.
    fn read_data(&mut self, place: &Place, waiting: &mut Vec<Place>) -> Result<(), Error> {
        let Place { part, ty, .. } = place;
        let Some(data) = self.caster.shapes().data_of(part.tag()).filter(|data| data.tag == ty.tag()).cloned() else {
            return Ok(());
        };
        let (parameters, indices) = ty.fields().split_at(data.parameters);
        for (index, expected) in indices.iter().enumerate().filter(|(_, expected)| expected.is_cell()) {
            self.compare(expected, &self.caster.shapes().index(part, index), Witness::Index, place)?;
        }
        if !parameters.iter().any(|parameter| self.has_open(parameter)) {
            return Ok(());
        }
        let (variant, part) = (data.variant(part.tag()), part.unfolded());
        let fields = part.fields().iter().zip(&variant.fields.entries).zip(&variant.roles).enumerate();
        for (position, ((field, entry), role)) in fields.rev() {
            let may_tell = field.tag().is_data() || field.tag() == Tag::PROOF || self.caster.shapes().has_predicates();
            if *role != FieldRole::Fixed && may_tell {
                let scope = Environment(parameters, &part.fields()[..position]);
                let ty = self.evaluate(&entry.ty, entry.symbolic.as_ref(), scope)?;
                waiting.push(Place { entry: place.entry, step: Some(self.trail.len()), part: field.clone(), ty });
                self.trail.push((place.step, part.tag(), position));
            }
        }
        Ok(())
    }

    /// Both sides equal each other, and the evidence.
    fn read_proof(&mut self, place: &Place) -> Result<(), Error> {
        if place.part.is_error() || !self.has_open(&place.ty) {
            return Ok(());
        }
        let (left, right) = (place.ty.argument(1), place.ty.argument(2));
        self.compare(left, right, Witness::Side, place)?;
        if let (Tag::PROOF, [evidence]) = (place.part.tag(), place.part.fields()) {
            self.compare(left, evidence, Witness::Side, place)?;
            self.compare(right, evidence, Witness::Side, place)?;
        }
        Ok(())
    }

    /// The sides of each `a == b` in a `where` equal each other.
    fn read_equations(&mut self, place: &Place) -> Result<(), Error> {
        for predicate in place.ty.predicates() {
            let equations = self.caster.shapes().predicate(predicate).equations;
            let Some(function) = equations.filter(|_| self.has_open(predicate)) else { continue };
            let arguments = [&place.part].into_iter().chain(&predicate.fields()[1..]).cloned();
            let last = self.caster.runtime.call_in_type(function, arguments)?;
            let all = Vec::from_iter(std::iter::successors(Some(&last), |it| it.fields().get(2)));
            for equation in all.into_iter().rev().skip(1) {
                self.compare(equation.argument(0), equation.argument(1), Witness::Side, place)?;
            }
        }
        Ok(())
    }

    pub(super) fn read_stored_index(&mut self, slot: usize, index: Value) -> Result<(), Error> {
        let place = Place { entry: None, step: None, part: Value::UNKNOWN, ty: Value::UNKNOWN };
        self.compare(&index, &self.environment[slot].clone(), Witness::Index, &place)?;
        if self.is_open(slot) && self.numbering.owns(&index) {
            self.compare(&index, &self.numbering.variable(slot), Witness::Side, &place)?;
        }
        Ok(())
    }

    /// Takes two values that must be equal apart, down to where one of them is a metavariable or a polynomial.
    fn compare(&mut self, expected: &Value, found: &Value, witness: Witness, place: &Place) -> Result<(), Error> {
        let (mut waiting, mut next) = (Vec::new(), Some((expected.clone(), found.clone())));
        while let Some((expected, found)) = next.take().or_else(|| waiting.pop()) {
            let numbering = self.numbering;
            let (expected, found) = if numbering.owns(&expected) { (expected, found) } else { (found, expected) };
            if numbering.owns(&expected) {
                waiting.extend(self.equate(&expected, &found, witness, place)?);
            } else if expected.is_subset() || found.is_subset() {
                next = Some((expected.base().clone(), found.base().clone()));
            } else if expected.tag() == found.tag()
                && expected.tag().is_data()
                && [&expected, &found].iter().any(|side| numbering.occurs_in(side, |_| true))
            {
                let (found, expected) = (found.unfolded(), expected.unfolded());
                waiting.extend(found.fields().iter().cloned().zip(expected.fields().iter().cloned()).rev());
            }
        }
        Ok(())
    }

    /// `symbol` is a metavariable or a polynomial. Gives a further pair to compare, if there is one.
    fn equate(
        &mut self,
        symbol: &Value,
        found: &Value,
        witness: Witness,
        place: &Place,
    ) -> Result<Option<(Value, Value)>, Error> {
        let numbering = self.numbering;
        if let Some(variable) = numbering.as_variable(symbol)
            && !numbering.owns(found)
        {
            if witness == Witness::Index || found.is_precise() {
                self.learn(variable, found, place)?;
            }
            // What is known of it may have other metavariables in it, or tell of those in `found`.
            let opaque = variable.checked_sub(self.environment.len()).zip(self.rest.as_ref());
            let known = opaque.map_or(self.value(variable), |(place, rest)| &rest.opaque[place].approximation);
            let has_more = known.tag().is_data() && (opaque.is_some() || witness == Witness::Side);
            return Ok(has_more.then(|| (known.clone(), found.clone())));
        }
        if let Some(linear) = numbering.as_linear(symbol)
            && let Some(solution) = linear.solve(found)
            && self.try_to_learn(linear.variable, &solution)?
        {
            return Ok(None);
        }
        match (numbering.as_polynomial(symbol), numbering.as_polynomial(found)) {
            (Some(expected), Some(found)) => self.add_equation(expected, found, place)?,
            // `x + j` is at least `k`, so `x` is at least `k - j`.
            (Some(expected), None) if witness == Witness::Index && found.tag() == Tag::AT_LEAST => {
                if let Some((variable, offset)) = expected.as_offset()
                    && let Some(rest) = offset.to_u64().and_then(|offset| operator::minus(found, offset))
                {
                    self.learn(variable, &rest, place)?;
                }
            }
            _ => {}
        }
        Ok(None)
    }

    pub(super) fn learn(&mut self, variable: Variable, found: &Value, place: &Place) -> Result<(), Error> {
        if !self.is_left_to_casts(variable) && !self.try_to_learn(variable, found)? {
            let demand = match self.value(variable) {
                known if known.is_unknown() => {
                    Demand::Form(format!("`{}`, which has another type", self.name(variable)))
                }
                known => Demand::Value(known.clone()),
            };
            self.blame(place, demand, Demand::Value(found.clone()));
        }
        Ok(())
    }

    /// Notes a conflict, unless there is one already.
    pub(super) fn blame(&mut self, place: &Place, expected: Demand, found: Demand) {
        self.outcome.conflict.get_or_insert_with(|| {
            let fault = Fault::new(place.part.clone(), &place.ty, Detail::Unsolvable { expected, found });
            let steps = std::iter::successors(place.step, |step| self.trail[*step].0).map(|step| self.trail[step]);
            Conflict { entry: place.entry, fault: steps.fold(fault, |fault, (_, tag, field)| fault.within(tag, field)) }
        });
    }
}

/// The shared cells that have been read, each with its types, lest a walk unfold a graph into a tree.
#[derive(Default)]
struct Visited {
    count: usize,
    cells: Option<HashMap<u64, Vec<Value>>>,
}

impl Visited {
    /// How many cells are read before any is remembered.
    const UNREMEMBERED: usize = 1 << 12;

    fn is_new(&mut self, place: &Place) -> bool {
        self.count += 1;
        if self.count < Self::UNREMEMBERED || !forks(&place.part) {
            return true;
        }
        // The cell comes first, since the tail of an array would otherwise die and leave its word to another.
        let types = self.cells.get_or_insert_default().entry(place.part.word()).or_default();
        types.extend(types.is_empty().then(|| place.part.clone()));
        let is_new = !types[1..].iter().any(|ty| ty.same(&place.ty));
        types.extend(is_new.then(|| place.ty.clone()));
        is_new
    }
}

/// Whether more than one of a constructor's fields is a cell.
fn forks(value: &Value) -> bool {
    match value.elements() {
        Some(elements) => elements.len() > 1 && elements[0].is_cell(),
        None => value.fields().iter().filter(|it| it.is_cell()).count() > 1,
    }
}
