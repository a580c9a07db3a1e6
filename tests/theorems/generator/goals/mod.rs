//! Programs with subsets, goals and measures.
//!
//! A program has one run, and the generator knows the value of every variable in it. So it knows which goals are true,
//! which the facts therefore cannot refute, and what the program gives.

mod claims;
mod functions;
mod statements;

use super::choices::Choices;
use super::feature::Sightings;
use super::model::Name;
use super::{Feature, Generated, Values};
use claims::{Claim, Number};

/// What a program's goals may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ambition {
    /// Each follows from the facts, and the program says `deny(unknown, partial)`.
    Proved,
    /// Each is true in the run.
    True,
    /// One may be false in the run.
    Reckless,
}

#[derive(Debug)]
pub struct WithGoals {
    pub generated: Generated,
    /// What `main` gives. `None` if a goal is false, so that the program is rejected or fails.
    pub value: Option<i64>,
}

/// A `Vec` of `Nat`s.
#[derive(Clone)]
struct Vector {
    name: Name,
    length: Number,
    items: Vec<i64>,
}

#[derive(Clone, Default)]
struct Scope {
    numbers: Vec<Number>,
    vectors: Vec<Vector>,
    facts: Vec<Claim>,
}

pub struct Goals<'c> {
    choices: Choices<'c>,
    sightings: Sightings,
    ambition: Ambition,
    has_lied: bool,
    /// How many more statements the program may have.
    budget: usize,
    declarations: Vec<String>,
    scope: Scope,
}

impl<'c> Goals<'c> {
    pub fn new(bytes: &'c [u8]) -> Self {
        let mut choices = Choices::new(bytes);
        Self {
            ambition: choices.one_of([Ambition::Proved, Ambition::True, Ambition::Reckless]),
            budget: 2 + choices.below(5),
            choices,
            sightings: Sightings::default(),
            has_lied: false,
            declarations: vec![],
            scope: Scope::default(),
        }
    }

    pub fn program(mut self) -> WithGoals {
        let result = self.entry();
        let attribute = if self.ambition == Ambition::Proved { "#![deny(unknown, partial)]\n" } else { "" };
        let text = format!("{attribute}{}fn main() -> Nat {{ {} }}\n", self.declarations.concat(), result.text);
        let generated = Generated { features: self.sightings.in_program(&text), text, is_well_typed: !self.has_lied };
        WithGoals { generated, value: (!self.has_lied).then_some(result.value) }
    }

    /// A type that holds a subset, and the same type with another predicate or with none.
    pub fn values(mut self) -> Values {
        let mut subset = || {
            let (member, bound) =
                (Number::nat(self.choices.below(4) as i64), Number::nat(self.choices.below(4) as i64));
            let claim = self.comparison(&member, &bound);
            let mut members = (0..5).filter(|it| Number::nat(*it).is(claim.op, &bound).holds());
            (format!("({})", claim.binder("v")), member.text, members.next_back().unwrap_or(member.value).to_string())
        };
        let ((own, first, second), (other, stranger, _)) = (subset(), subset());
        let other = if self.choices.chance(20) { "Nat".into() } else { other };
        let (ty, value) = self.choices.one_of([
            ("@", "@"),
            ("Vec(@, 2)", "[@, @]"),
            ("Option(@)", "Some(@)"),
            ("Pair(Bool, @)", "(true, @)"),
            ("Nat -> @", "|_| @"),
            ("(@) -> Nat", "|x| x + @"),
        ]);
        Values {
            support: String::new(),
            ty: ty.replace('@', &own),
            values: [first, second].map(|member| value.replace('@', &member)),
            near: ty.replace('@', &other),
            near_value: value.replace('@', &stranger),
        }
    }

    /// Whether to go ahead with something that is false in the run.
    fn lies(&mut self) -> bool {
        let lies = self.ambition == Ambition::Reckless && !self.has_lied && !self.choices.chance(15);
        self.has_lied |= lies;
        lies
    }

    /// Whether to leave something to a test at run time.
    fn leaves_to_run(&mut self, percent: u8) -> bool {
        self.ambition != Ambition::Proved && self.choices.chance(percent)
    }

    fn note(&mut self, feature: Feature, text: String) -> String {
        self.sightings.note(feature, text)
    }

    /// Runs `job`, then forgets what it bound and learnt.
    fn scoped<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        let result = job(self);
        self.scope = outer;
        result
    }

    /// Brings a new variable with the value of `number` into scope.
    fn bind(&mut self, number: &Number) -> Name {
        let name = self.choices.fresh("x");
        self.scope.numbers.push(number.spelt(&name));
        name
    }

    /// The same for the left side of a claim, which becomes a fact about it.
    fn bind_with(&mut self, claim: &Claim) -> Name {
        let name = self.bind(&claim.left);
        self.scope.facts.push(claim.about(&name));
        name
    }
}
