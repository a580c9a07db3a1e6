//! Random signatures, and precise arguments for them with what those say of the indices.

use grind_core::machine::{Constructor, Value};
use num_bigint::BigUint;
use proptest::prelude::Rng;
use proptest::test_runner::TestRng;

use super::search::{Fact, Index};

pub const DECLARATIONS: &str = "\
pub struct Grid(r: Nat) { rows: Nat, ok: rows === r }
pub struct Scaled(r: Nat) { factor: Nat, grid: Grid(factor * r) }
pub data Tagged: Nat -> Type { Tag(n: Nat) -> Tagged(n) }
pub data Even: Nat -> Type { Twice<k: Nat> -> Even(2 * k) }
pub data Below: Nat -> Type { First<n: Nat> -> Below(n + 1), Next<n: Nat>(Below(n)) -> Below(n + 1) }
";

/// No list is longer than this.
const LONGEST: u64 = 40;

pub enum Type {
    Nat,
    Vec(Box<Type>, Index),
    Option(Box<Type>),
    Pair(Box<[Type; 2]>),
    Grid(Index),
    Scaled(Index),
    Tagged(Index),
    Even(Index),
    Below(Index),
}

pub enum Parameter {
    Value(Type),
    /// A number, then a proof that it is the index.
    Shown(Index),
    Proof(Fact),
}

/// `<n0: Nat, ..>(k0: Nat, .., parameters..)`
pub struct Signature {
    pub unknowns: usize,
    pub given: usize,
    pub parameters: Vec<Parameter>,
}

/// One call: the numbers `k0..`, the other arguments, and what they say.
pub struct Call {
    pub given: Vec<u64>,
    pub arguments: Vec<Value>,
    pub facts: Vec<Fact>,
    /// The indices that the arguments are made for, before a few are made wrong.
    intended: Vec<BigUint>,
    /// One number in this many is made wrong.
    error_rate: u32,
}

fn below(random: &mut TestRng, bound: u32) -> u32 {
    random.next_u32() % bound
}

/// Small, or else near a place where words, squares or `u64` run out.
fn number(random: &mut TestRng, may_be_large: bool) -> u64 {
    let edges = [u64::MAX, u64::MAX / 2, u64::MAX / 3, 1 << 61, 1 << 32, u32::MAX.into(), 1 << 20];
    match below(random, 3) {
        0 if may_be_large => edges[below(random, edges.len() as u32) as usize] - u64::from(below(random, 4)),
        _ => below(random, 5).into(),
    }
}

impl Signature {
    pub fn random(random: &mut TestRng) -> Self {
        let unknowns = [1, 1, 2, 2, 3][below(random, 5) as usize];
        let mut signature = Self { unknowns, given: below(random, 3) as usize, parameters: Vec::new() };
        for _ in 0..unknowns + below(random, 3) as usize {
            let [left, right] = [1, 1].map(|depth| signature.index(random, depth));
            let closed = if signature.given > 0 { Index::Given(0) } else { Index::Number(below(random, 4).into()) };
            let open = Index::Sum(Box::new([Index::Unknown(below(random, unknowns as u32) as usize), left.clone()]));
            signature.parameters.push(match below(random, 20) {
                0..4 => Parameter::Shown(signature.index(random, 2)),
                4 => Parameter::Proof(Fact::Equal(open, right)),
                5 => Parameter::Proof(Fact::Below(closed, open)),
                6 => Parameter::Proof(Fact::Below(open, closed)),
                7 if below(random, 4) == 0 => Parameter::Proof(Fact::Even(open)),
                _ => Parameter::Value(signature.ty(random, 2)),
            });
        }
        signature
    }

    fn index(&self, random: &mut TestRng, depth: u32) -> Index {
        let two = |random: &mut TestRng| Box::new([(); 2].map(|()| self.index(random, depth - 1)));
        match below(random, if depth == 0 { 20 } else { 51 }) {
            0..4 => Index::Number(1 + u64::from(below(random, 3))),
            4 => Index::Number(number(random, true)),
            5..8 if self.given > 0 => Index::Given(below(random, self.given as u32) as usize),
            5..20 => Index::Unknown(below(random, self.unknowns as u32) as usize),
            20..35 => Index::Sum(two(random)),
            35..50 => Index::Product(two(random)),
            _ => Index::Half(Box::new(self.index(random, 0))),
        }
    }

    fn ty(&self, random: &mut TestRng, depth: u32) -> Type {
        let index = self.index(random, depth.max(1));
        match below(random, if depth == 0 { 16 } else { 24 }) {
            0..4 => Type::Vec(Box::new(Type::Nat), index),
            4..8 => Type::Grid(index),
            8..12 => Type::Tagged(index),
            12..14 => Type::Scaled(index),
            14 if below(random, 2) == 0 => Type::Even(index),
            14 | 15 => Type::Below(index),
            16..21 => Type::Vec(Box::new(self.ty(random, depth - 1)), self.index(random, 0)),
            21 => Type::Option(Box::new(self.ty(random, depth - 1))),
            _ => Type::Pair(Box::new([(); 2].map(|()| self.ty(random, depth - 1)))),
        }
    }

    /// The name and the type of each explicit parameter.
    pub fn explicit(&self) -> Vec<(String, String)> {
        let mut all: Vec<_> = (0..self.given).map(|given| (format!("k{given}"), "Nat".to_owned())).collect();
        for (position, parameter) in self.parameters.iter().enumerate() {
            let name = format!("x{position}");
            match parameter {
                Parameter::Value(ty) => all.push((name, ty.spell())),
                Parameter::Shown(index) => {
                    let ty =
                        if position % 2 == 0 { format!("{name} === {index}") } else { format!("{index} === {name}") };
                    all.extend([(name, "Nat".into()), (format!("p{position}"), ty)]);
                }
                Parameter::Proof(Fact::Equal(left, right)) => all.push((name, format!("{left} === {right}"))),
                Parameter::Proof(Fact::Even(index)) => all.push((name, format!("{index} % 2 === 0"))),
                Parameter::Proof(Fact::Below(left, right)) => all.push((name, format!("{left} < {right} === true"))),
            }
        }
        all
    }

    /// `constructor` gives that of a type's name and a position.
    pub fn call(&self, random: &mut TestRng, constructor: &dyn Fn(&str, usize) -> Constructor) -> Call {
        let is_large = below(random, 3) == 0;
        let given: Vec<_> = (0..self.given).map(|_| number(random, is_large)).collect();
        let intended = (0..self.unknowns).map(|_| number(random, is_large).into()).collect();
        let (arguments, error_rate) =
            (given.iter().copied().map(Value::nat).collect(), [1000, 4][below(random, 2) as usize]);
        let mut call = Call { given, arguments, facts: Vec::new(), intended, error_rate };
        for parameter in &self.parameters {
            let arguments = match parameter {
                Parameter::Value(ty) => vec![call.value(ty, random, constructor)],
                Parameter::Shown(index) => vec![Value::nat(call.shown(index, u64::MAX, random)), Value::omitted()],
                Parameter::Proof(fact) => {
                    call.facts.push(fact.clone());
                    vec![Value::omitted()]
                }
            };
            call.arguments.extend(arguments);
        }
        call
    }
}

impl Type {
    fn spell(&self) -> String {
        match self {
            Self::Nat => "Nat".into(),
            Self::Vec(element, length) => format!("Vec({}, {length})", element.spell()),
            Self::Option(element) => format!("Option({})", element.spell()),
            Self::Pair(parts) => format!("Pair({}, {})", parts[0].spell(), parts[1].spell()),
            Self::Grid(index) => format!("Grid({index})"),
            Self::Scaled(index) => format!("Scaled({index})"),
            Self::Tagged(index) => format!("Tagged({index})"),
            Self::Even(index) => format!("Even({index})"),
            Self::Below(index) => format!("Below({index})"),
        }
    }
}

impl Call {
    /// A number up to `most` for the data to show where the index stands.
    fn shown(&mut self, index: &Index, most: u64, random: &mut TestRng) -> u64 {
        let right = u64::try_from(index.value(&self.given, &self.intended)).unwrap_or(u64::MAX).min(most);
        let error = if below(random, self.error_rate) == 0 { [-2, -1, 1, 2][below(random, 4) as usize] } else { 0 };
        let shown = right.saturating_add_signed(error);
        self.facts.push(Fact::Equal(index.clone(), Index::Number(shown)));
        shown
    }

    fn value(&mut self, ty: &Type, random: &mut TestRng, constructor: &dyn Fn(&str, usize) -> Constructor) -> Value {
        let grid = |rows| Value::data(constructor("Grid", 0), [Value::nat(rows), Value::omitted()]);
        match ty {
            Type::Nat => Value::nat(7),
            Type::Vec(element, length) => {
                let length = self.shown(length, if matches!(**element, Type::Nat) { LONGEST } else { 4 }, random);
                Value::packed(Vec::from_iter((0..length).map(|_| self.value(element, random, constructor))).into_iter())
            }
            Type::Option(_) if below(random, 2) == 0 => Value::data(Constructor::NONE, []),
            Type::Option(element) => Value::data(Constructor::SOME, [self.value(element, random, constructor)]),
            Type::Pair(parts) => {
                Value::data(Constructor::PAIR, parts.each_ref().map(|it| self.value(it, random, constructor)))
            }
            Type::Grid(index) => grid(self.shown(index, u64::MAX, random)),
            Type::Tagged(index) => {
                Value::data(constructor("Tagged", 0), [Value::nat(self.shown(index, u64::MAX, random))])
            }
            Type::Scaled(index) => {
                let factor = below(random, 4).into();
                let rows =
                    self.shown(&Index::Product(Box::new([Index::Number(factor), index.clone()])), u64::MAX, random);
                Value::data(constructor("Scaled", 0), [Value::nat(factor), grid(rows)])
            }
            Type::Even(index) => {
                self.facts.push(Fact::Even(index.clone()));
                Value::data(constructor("Even", 0), [Value::omitted()])
            }
            Type::Below(index) => {
                let position = below(random, 3);
                self.facts.push(Fact::Below(Index::Number(position.into()), index.clone()));
                let first = Value::data(constructor("Below", 0), [Value::omitted()]);
                (0..position).fold(first, |inner, _| Value::data(constructor("Below", 1), [Value::omitted(), inner]))
            }
        }
    }
}
