//! Programs that claim an equation between open terms by `refl`, to test conversion and unification.
//!
//! The two sides are written in lockstep, and each is well typed. They differ in two ways. A *twist* gives one part of
//! the right side another type, constant, operator or order. A *hole* is a part of the left side that is an implicit
//! argument, to be inferred from the right. An equation with neither holds; any other may be rejected.

mod simple;
mod terms;

use super::choices::Choices;
use super::declarations::enclosed;
use super::feature::Sightings;
use super::model::Name;
use super::{Feature, Generated};
use simple::Simple;

/// Something of the left side, and its counterpart on the right.
type Both<T> = [T; 2];

/// A function that is stuck on its first argument, whatever the type.
const EITHER: &str = "fn either<A>(b: Bool, x: A, y: A) -> A { if b { x } else { y } }\n";

#[derive(Clone)]
struct Variable {
    name: Name,
    types: Both<Simple>,
}

pub struct Equation<'c> {
    choices: Choices<'c>,
    sightings: Sightings,
    declarations: Vec<String>,
    /// The variables that the equation is about. They are added as they are needed.
    parameters: Vec<(Name, Simple)>,
    locals: Vec<Variable>,
    holes: Vec<(Name, Simple)>,
    may_have_holes: bool,
    may_twist: bool,
    is_twisted: bool,
}

impl<'c> Equation<'c> {
    pub fn new(bytes: &'c [u8]) -> Self {
        let mut choices = Choices::new(bytes);
        Self {
            may_have_holes: choices.chance(55),
            may_twist: choices.chance(90),
            is_twisted: false,
            choices,
            sightings: Sightings::default(),
            declarations: vec![],
            parameters: vec![],
            locals: vec![],
            holes: vec![],
        }
    }

    pub fn program(mut self) -> Generated {
        let ty = Simple::any(&mut self.choices);
        let types = self.both(ty.clone());
        let depth = 2 + self.choices.below(2) as u32;
        let [left, right] = if self.choices.chance(8) { self.chain(&types) } else { self.elimination(&types, depth) };
        if self.parameters.is_empty() {
            self.parameter(&Simple::Bool);
        }
        let all = [&self.holes[..], &self.parameters].concat();
        let (parameters, arguments) = (typed(&self.parameters), names(&self.parameters));
        let mut text = format!("fn left({}) -> {ty} {{\n    {left}\n}}\n", typed(&all));
        text += &format!("fn right({parameters}) -> {ty} {{\n    {right}\n}}\n");
        let claim = format!("left({}) === right({arguments})", names(&all));
        if let Some((hole, ty)) = self.holes.first() {
            let holes = enclosed("<", &typed(&self.holes), ">");
            text += &format!("fn solve{holes}(same: ({parameters}) -> {claim}) -> {ty} {{ {hole} }}\n");
            let main = format!("fn main() -> {ty} {{ solve(|{arguments}| refl) }}\n");
            text += &self.sightings.note(Feature::OmittedImplicit, main);
        } else {
            text += &format!("fn same({parameters}) -> {claim} {{ refl }}\n");
            let values: Option<Vec<_>> = self.parameters.iter().map(|it| it.1.constant(&mut self.choices)).collect();
            if let Some(values) = values.map(|it| it.join(", ")) {
                text += &format!("fn main() -> {ty} {{ match same({values}) {{ refl => left({values}) }} }}\n");
            }
        }
        let text = self.declarations.concat() + if text.contains("either(") { EITHER } else { "" } + &text;
        let is_well_typed = !self.is_twisted && self.holes.is_empty();
        Generated { features: self.sightings.in_program(&text), text, is_well_typed }
    }

    /// Whether the sides are to differ here. That happens at most once.
    fn twists(&mut self, percent: u8) -> bool {
        let twists = self.may_twist && !self.is_twisted && self.choices.chance(percent);
        self.is_twisted |= twists;
        twists
    }

    fn both(&mut self, ty: Simple) -> Both<Simple> {
        ty.declare(&mut self.declarations);
        [ty.clone(), ty]
    }

    /// The types of a part that leaves no trace in the type of the whole, so that they may differ.
    fn hidden(&mut self, ty: Simple) -> Both<Simple> {
        let mut types = self.both(ty);
        if self.twists(55) {
            let side = self.choices.below(2);
            types[side] = types[side].near(&mut self.choices);
            types[side].declare(&mut self.declarations);
        }
        types
    }

    fn new_parameter(&mut self, ty: &Simple) -> Name {
        let name = self.choices.fresh("p");
        self.parameters.push((name.clone(), ty.clone()));
        name
    }

    fn parameter(&mut self, ty: &Simple) -> Name {
        let known: Vec<_> = self.parameters.iter().filter(|it| it.1 == *ty).map(|it| it.0.clone()).collect();
        self.choices.among(&known).filter(|_| !self.choices.chance(25)).unwrap_or_else(|| self.new_parameter(ty))
    }

    /// Runs `job` with a new variable in scope, and gives its name too.
    fn under<T>(&mut self, types: Both<Simple>, job: impl FnOnce(&mut Self) -> T) -> (Name, T) {
        let name = self.choices.fresh("x");
        self.locals.push(Variable { name: name.clone(), types });
        let result = job(self);
        self.locals.pop();
        (name, result)
    }
}

fn typed(variables: &[(Name, Simple)]) -> String {
    variables.iter().map(|(name, ty)| format!("{name}: {ty}")).collect::<Vec<_>>().join(", ")
}

fn names(variables: &[(Name, Simple)]) -> String {
    variables.iter().map(|it| it.0.as_str()).collect::<Vec<_>>().join(", ")
}
