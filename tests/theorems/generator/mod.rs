//! Well-typed programs, as source text, from a string of random bytes.
//!
//! Generation follows the typing rules of the language without `?`, over a model of what each type means exactly.
//! Imprecision comes in two ways that the checker must accept: a type or term is spelt less precisely, or a value
//! makes a detour through `?`, perhaps from the wrong type, so that a cast fails. Smaller and fewer bytes give a
//! simpler program, so shrinking the bytes shrinks the program.

mod elimination;
mod introduction;
mod items;
mod model;
mod spelling;
mod types;

use proptest::prelude::{Strategy, any};

use elimination::Callee;
use model::{Binding, Name, Role};

/// How much of the language a program may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fragment {
    /// Dependent functions, `Bool`, universes and `?`.
    Functions,
    /// Also `Nat` with `+` and `*`, equality, inductive families, implicits and structural recursion.
    Families,
    /// Also `Int`, the other operators and general recursion.
    Everything,
}

/// Programs with a function `main`.
pub fn programs(fragment: Fragment) -> impl Strategy<Value = String> {
    choices().prop_map(move |choices| Generator::new(&choices, fragment).program())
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
    choices().prop_map(|choices| {
        let mut this = Generator::new(&choices, Fragment::Everything);
        let ty = this.small_type(3);
        let near = this.near(&ty);
        let (values, near_value) = ([this.term(&ty, 1), this.term(&ty, 1)], this.term(&near, 1));
        let (ty, near) = (this.spell(&ty), this.spell(&near));
        let support = this.support(&[&ty, &near, &values[0], &values[1], &near_value].map(String::as_str).join(" "));
        Values { support, ty, values, near, near_value }
    })
}

fn choices() -> impl Strategy<Value = Vec<u8>> {
    proptest::collection::vec(any::<u8>(), 200..1200)
}

/// The optional constructors of the program's family `Tree`.
struct TreeShape {
    /// One whose index is a sum, which is not a pattern.
    joins: bool,
    /// One whose recursive field is a function.
    branches: bool,
}

struct Generator<'c> {
    choices: std::slice::Iter<'c, u8>,
    fragment: Fragment,
    /// How often something is spelt imprecisely, in percent.
    looseness: u8,
    /// Whether casts may be meant to fail.
    may_lie: bool,
    tree: TreeShape,
    functions: Vec<Callee>,
    scope: Vec<Binding>,
    names: usize,
}

impl<'c> Generator<'c> {
    fn new(choices: &'c [u8], fragment: Fragment) -> Self {
        let mut this = Self {
            choices: choices.iter(),
            fragment,
            looseness: 0,
            may_lie: false,
            tree: TreeShape { joins: false, branches: false },
            functions: vec![],
            scope: vec![],
            names: 0,
        };
        this.looseness = [0, 4, 8, 12, 18, 25][this.below(6)];
        this.may_lie = this.is_gradual() && this.chance(60);
        this.tree = TreeShape { joins: this.chance(50), branches: this.chance(50) };
        this
    }

    /// A number below `bound`; 0 once the choices run out.
    fn below(&mut self, bound: usize) -> usize {
        (usize::from(self.choices.next().copied().unwrap_or(0)) * bound) >> 8
    }

    /// False once the choices run out.
    fn chance(&mut self, percent: u8) -> bool {
        self.below(100) >= usize::from(100 - percent)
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
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    /// Brings a new variable into scope.
    fn bind(&mut self, role: Role) -> Name {
        let name = self.fresh(match role {
            Role::Value(_) | Role::Settled(_) => "x",
            Role::Size | Role::EqualTo(_) => "n",
            Role::Flag => "b",
            Role::Type => "A",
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
