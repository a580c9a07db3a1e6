//! Well-typed programs, as source text, from a string of random bytes.
//!
//! Generation follows the typing rules of the language without `?`, over a model of what each type means exactly.
//! Imprecision comes in two ways that the checker must accept: a type or term is spelt less precisely, or a value
//! makes a detour through `?`, perhaps from the wrong type, so that a cast fails. Smaller and fewer bytes give a
//! simpler program, so shrinking the bytes shrinks the program.
//!
//! `equations` is a generator of its own, for claims that may be false, and so is `goals`, for subsets and measures.

mod choices;
mod declarations;
mod declared;
mod elimination;
mod equations;
mod feature;
mod goals;
mod introduction;
mod items;
mod model;
mod spelling;
mod types;

use std::collections::BTreeSet;

use proptest::prelude::{Strategy, any};

use choices::Choices;
use declarations::Declaration;
use elimination::Callee;
use equations::Equation;
pub use feature::Feature;
use feature::Sightings;
use goals::Goals;
pub use goals::WithGoals;
use model::{Binding, Name, Role};

/// How much of the language a program may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fragment {
    /// Dependent functions, `Bool`, universes and `?`.
    Functions,
    /// Also `Nat` with `+` and `*`, equality, inductive families, implicits and structural recursion.
    Families,
    /// Also `Int`, the other operators and general recursion.
    Operators,
    /// Also data types and structs of its own, `_`, matches in types, inferred sorts and aliases.
    Everything,
}

#[derive(Debug)]
pub struct Generated {
    pub text: String,
    pub features: BTreeSet<Feature>,
    /// Whether the checker must accept it. Otherwise it may do either.
    pub is_well_typed: bool,
}

/// Programs with a function `main`.
pub fn programs(fragment: Fragment) -> impl Strategy<Value = Generated> {
    choices(if fragment == Fragment::Everything { 500 } else { 200 }).prop_map(move |choices| {
        let mut this = Generator::new(&choices, fragment);
        let text = this.program();
        Generated { features: this.sightings.in_program(&text), text, is_well_typed: true }
    })
}

/// Programs without `?` that claim an equation between open terms.
pub fn equations() -> impl Strategy<Value = Generated> {
    choices(200).prop_map(|choices| Equation::new(&choices).program())
}

/// Programs with subsets, goals and measures, and what each gives.
pub fn goals() -> impl Strategy<Value = WithGoals> {
    choices(400).prop_map(|choices| Goals::new(&choices).program())
}

/// A type in `Type(0)` with two of its values, and a type that nearly equals it with one of its own.
#[derive(Debug)]
pub struct Values {
    /// The declarations that they use.
    pub support: String,
    pub ty: String,
    pub values: [String; 2],
    pub near: String,
    pub near_value: String,
}

pub fn values() -> impl Strategy<Value = Values> {
    choices(200).prop_map(|choices| {
        let mut this = Generator::new(&choices, Fragment::Operators);
        let ty = this.small_type(3);
        let near = this.near(&ty);
        let (values, near_value) = ([this.term(&ty, 1), this.term(&ty, 1)], this.term(&near, 1));
        let (ty, near) = (this.spell(&ty), this.spell(&near));
        let support = this.support(&[&ty, &near, &values[0], &values[1], &near_value].map(String::as_str).join(" "));
        Values { support, ty, values, near, near_value }
    })
}

/// The same, for a type that holds a subset.
pub fn values_of_subsets() -> impl Strategy<Value = Values> {
    choices(20).prop_map(|choices| Goals::new(&choices).values())
}

fn choices(least: usize) -> impl Strategy<Value = Vec<u8>> {
    proptest::collection::vec(any::<u8>(), least..least + 1000)
}

/// The optional constructors of the program's family `Tree`.
struct TreeShape {
    /// One whose index is a sum, which is not a pattern.
    joins: bool,
    /// One whose recursive field is a function.
    branches: bool,
}

struct Generator<'c> {
    choices: Choices<'c>,
    sightings: Sightings,
    fragment: Fragment,
    /// How often something is spelt imprecisely, in percent.
    looseness: u8,
    /// Whether casts may be meant to fail.
    may_lie: bool,
    tree: TreeShape,
    declared: Vec<Declaration>,
    functions: Vec<Callee>,
    scope: Vec<Binding>,
}

impl<'c> Generator<'c> {
    fn new(choices: &'c [u8], fragment: Fragment) -> Self {
        let mut this = Self {
            choices: Choices::new(choices),
            sightings: Sightings::default(),
            fragment,
            looseness: 0,
            may_lie: false,
            tree: TreeShape { joins: false, branches: false },
            declared: vec![],
            functions: vec![],
            scope: vec![],
        };
        this.looseness = [0, 4, 8, 12, 18, 25][this.below(6)];
        if this.sometimes(25) {
            this.looseness = 0;
        }
        this.may_lie = this.is_gradual() && this.chance(60);
        this.tree = TreeShape { joins: this.chance(50), branches: this.chance(50) };
        this
    }

    fn below(&mut self, bound: usize) -> usize {
        self.choices.below(bound)
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.choices.chance(percent)
    }

    /// A chance that only `Fragment::Everything` takes.
    fn sometimes(&mut self, percent: u8) -> bool {
        self.fragment == Fragment::Everything && self.chance(percent)
    }

    fn note(&mut self, feature: Feature, text: String) -> String {
        self.sightings.note(feature, text)
    }

    fn is_gradual(&self) -> bool {
        self.looseness > 0
    }

    fn loosens(&mut self) -> bool {
        self.chance(self.looseness)
    }

    fn lies(&mut self) -> bool {
        self.may_lie && self.chance(50)
    }

    fn fresh(&mut self, stem: &str) -> Name {
        self.choices.fresh(stem)
    }

    /// Brings a new variable into scope.
    fn bind(&mut self, role: Role) -> Name {
        let name = self.fresh(match role {
            Role::Value(_) | Role::Settled(_) => "x",
            Role::Size | Role::EqualTo(_) => "n",
            Role::Flag => "b",
            // A pattern may bind it, and there a capital would name a constructor.
            Role::Type => "t",
        });
        self.scope.push(Binding { name: name.clone(), role });
        name
    }

    /// Runs `job`, then forgets what it bound and learnt.
    fn scoped<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        let result = job(self);
        self.scope = outer;
        result
    }

    /// One of the variables in scope that pass `test`.
    fn pick(&mut self, test: impl Fn(&Binding) -> bool) -> Option<Binding> {
        let count = self.scope.iter().filter(|it| test(it)).count();
        let position = if count > 1 { self.below(count) } else { 0 };
        self.scope.iter().rev().filter(|it| test(it)).nth(position).cloned()
    }

    fn pick_name(&mut self, test: impl Fn(&Role) -> bool) -> Option<Name> {
        self.pick(|it| test(&it.role)).map(|it| it.name)
    }
}
