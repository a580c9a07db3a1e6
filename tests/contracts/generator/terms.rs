//! Random types, indices and conditions.

use fastrand::Rng;

pub struct Type {
    pub grind: String,
    pub rust: String,
    kind: Kind,
    /// An error about it may print an earlier parameter that is no scalar.
    pub shows_values: bool,
}

/// What later types can do with a value.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Nat,
    Int,
    Float,
    Bool,
    Vector,
    Range,
    Other,
}

#[derive(Clone)]
pub struct Scope {
    /// Decides the shape of a type.
    pub dice: Rng,
    /// Decides its indices and conditions.
    details: Rng,
    variables: Vec<(String, Kind)>,
    shows_values: bool,
}

impl Scope {
    pub fn new(seed: u64) -> Self {
        Self { dice: Rng::with_seed(seed), details: Rng::with_seed(!seed), variables: Vec::new(), shows_values: false }
    }

    pub fn add(&mut self, name: &str, ty: &Type) {
        self.variables.push((name.into(), ty.kind));
    }

    /// Once the function has run, a native check names the other values where the machine prints them.
    pub fn keep_only(&mut self, lasting: &[String]) {
        self.variables.retain(|(name, kind)| lasting.contains(name) || !matches!(kind, Kind::Vector | Kind::Range));
    }

    pub fn on_return(&mut self, name: &str, lasting: &[String]) -> Type {
        self.keep_only(lasting);
        self.details.u64(..);
        self.named_type(name, 2)
    }

    pub fn implicit(&mut self, name: &str) -> String {
        self.variables.push((name.into(), Kind::Nat));
        if self.dice.u8(..8) == 0 { format!("{name}: Nat where {name} != 1") } else { format!("{name}: Nat") }
    }

    pub fn proof(&mut self) -> Type {
        let grind = match self.variable(Kind::Nat) {
            Some(variable) if self.dice.bool() => format!("{variable} === {}", self.index(2)),
            _ => format!("({}) === true", self.condition(None, 1)),
        };
        Type { grind, rust: String::new(), kind: Kind::Other, shows_values: false }
    }

    pub fn any_type(&mut self, depth: usize) -> Type {
        let ty = self.named_type("x", depth);
        match ty.grind.contains(" where ") && self.has_own_where(&ty.grind) {
            true => Type { grind: format!("(x: {})", ty.grind), ..ty },
            false => ty,
        }
    }

    fn has_own_where(&self, text: &str) -> bool {
        let depth = |end: usize| text[..end].matches('(').count() - text[..end].matches(')').count();
        text.match_indices(" where ").any(|(position, _)| depth(position) == 0)
    }

    /// It may end in a `where` about `name`.
    pub fn named_type(&mut self, name: &str, depth: usize) -> Type {
        let outer = std::mem::take(&mut self.shows_values);
        let (mut grind, rust, kind) =
            if depth == 0 || self.dice.u8(..4) == 0 { self.scalar() } else { self.compound(depth - 1) };
        if self.dice.u8(..if kind == Kind::Nat { 2 } else { 6 }) == 0 && grind != "?" {
            grind += &format!(" where {}", self.condition(Some((name, kind)), 1));
        }
        let shows_values = self.shows_values;
        self.shows_values |= outer;
        Type { grind, rust, kind, shows_values }
    }

    fn scalar(&mut self) -> (String, String, Kind) {
        let (grind, rust, kind): (_, &[_], _) = match self.dice.u8(..14) {
            0 => ("Int".into(), &["i64", "i8", "u64"], Kind::Int),
            1 | 2 => ("Float".into(), &["f32", "f64"], Kind::Float),
            3 => ("Bool".into(), &["bool"], Kind::Bool),
            4 => ("Str".into(), &["String", "char"], Kind::Other),
            5 => ("?".into(), &["Opaque"], Kind::Other),
            6 => ("Small".into(), &["u8", "i32"], Kind::Nat),
            7 => (format!("Below({})", self.atom()), &["usize"], Kind::Nat),
            _ => ("Nat".into(), &["usize", "u64", "u8", "i32", "Box<u16>"], Kind::Nat),
        };
        (grind, rust[self.dice.usize(..rust.len())].into(), kind)
    }

    fn compound(&mut self, depth: usize) -> (String, String, Kind) {
        let declared = |grind: String, rust: &str| (grind, rust.into(), Kind::Other);
        match self.dice.u8(..22) {
            0 => ("Range".into(), "Range".into(), Kind::Range),
            1 => declared(format!("Batch({})", self.index(1)), "Batch"),
            2 => declared(format!("Counted({})", self.index(1)), "Counted"),
            3 | 4 => declared(format!("Grid({}, {})", self.index(1), self.index(1)), "Grid"),
            5 => declared("Frame".into(), "Frame"),
            6 => declared(format!("Shape({})", self.index(1)), "Shape"),
            7 | 8 => (format!("Matrix({}, {})", self.index(1), self.index(1)), "Vec<Vec<f32>>".into(), Kind::Vector),
            choice => {
                let Type { grind, rust, .. } = self.any_type(depth);
                match choice {
                    9 => declared(format!("Tagged({grind})"), &format!("Tagged<{rust}>")),
                    10 => declared(format!("Option({grind})"), &format!("Option<{rust}>")),
                    11 => declared(format!("List({grind})"), &format!("Vec<{rust}>")),
                    12 | 13 => {
                        let other = self.any_type(depth);
                        let (grind, rust) = (format!("{grind}, {}", other.grind), format!("{rust}, {}", other.rust));
                        match self.dice.u8(..3) {
                            0 => declared(format!("Result({grind})"), &format!("Result<{rust}>")),
                            1 => declared(format!("({grind})"), &format!("({rust})")),
                            _ => declared(format!("(Bool, {grind})"), &format!("(bool, {rust})")),
                        }
                    }
                    14 => (format!("Vec({grind}, {})", self.index(2)), format!("VecDeque<{rust}>"), Kind::Vector),
                    _ => (format!("Vec({grind}, {})", self.index(2)), format!("Vec<{rust}>"), Kind::Vector),
                }
            }
        }
    }

    fn variable(&mut self, kind: Kind) -> Option<String> {
        let names: Vec<_> = self.variables.iter().filter(|it| it.1 == kind).map(|it| it.0.clone()).collect();
        let name = self.details.choice(names)?;
        self.shows_values |= matches!(kind, Kind::Vector | Kind::Range);
        Some(name)
    }

    fn atom(&mut self) -> String {
        self.variable(Kind::Nat)
            .filter(|_| self.details.u8(..6) > 0)
            .unwrap_or_else(|| self.details.u8(..4).to_string())
    }

    fn index(&mut self, depth: usize) -> String {
        if self.details.u8(..20) == 0 { ["?", "? + 1"][self.details.usize(..2)].into() } else { self.number(depth) }
    }

    fn number(&mut self, depth: usize) -> String {
        let Some(variable) = self.variable(Kind::Nat).filter(|_| depth > 0) else { return self.atom() };
        match self.details.u8(..28) {
            0..=2 => format!("({} + {})", self.number(depth - 1), self.details.u8(1..3)),
            3 | 4 => format!("({} + {variable})", self.number(depth - 1)),
            5 | 6 => format!("(2 * {})", self.number(depth - 1)),
            7 | 8 => format!("({variable} * {})", self.number(depth - 1)),
            9 => format!("({variable} - {})", self.atom()),
            10 => format!("({variable} / TWO)"),
            11 => format!("({} % {variable})", self.number(depth - 1)),
            12 => format!("min({variable}, {})", self.number(depth - 1)),
            13 => format!("area({variable}, {})", self.number(depth - 1)),
            14 => format!("({variable} & 1)"),
            15 | 16 => self.variable(Kind::Vector).map_or(variable, |vector| format!("len({vector})")),
            17 | 18 => self.variable(Kind::Range).map_or(variable, |range| format!("{range}.high")),
            _ => variable,
        }
    }

    fn condition(&mut self, about: Option<(&str, Kind)>, depth: usize) -> String {
        let relation = ["<", "<=", "==", "==", "!=", "!=", ">", ">="][self.details.usize(..8)];
        if depth > 0 && self.details.u8(..3) == 0 {
            let [left, right] = [depth - 1, depth].map(|depth| self.condition(about, depth));
            return match self.details.u8(..6) {
                0 => format!("!({left})"),
                1 | 2 => format!("({left} || {right})"),
                3 => format!("(if {left} {{ {right} }} else {{ {} }})", self.condition(about, 0)),
                _ => format!("{left} && {right}"),
            };
        }
        let number = match about {
            Some((name, Kind::Nat)) => name.to_owned(),
            Some((name, Kind::Vector)) if self.details.u8(..4) == 0 => return format!("!is_empty({name})"),
            Some((name, Kind::Vector)) => format!("len({name})"),
            Some((name, Kind::Range)) => format!("{name}.high - {name}.low"),
            Some((name, Kind::Int)) => return format!("abs({name}) - 2 {relation} to_int({})", self.number(1)),
            Some((name, Kind::Float)) => return format!("{name} * 2.0 {relation} 1.0"),
            Some((name, Kind::Bool)) => return name.to_owned(),
            _ => match self.variable(Kind::Bool).filter(|_| self.details.bool()) {
                Some(truth) => return truth,
                None => self.variable(Kind::Nat).unwrap_or_else(|| "TWO".into()),
            },
        };
        match self.details.u8(..8) {
            0 => format!("between({}, {number}, {})", self.atom(), self.number(1)),
            _ => format!("{number} {relation} {}", self.number(1)),
        }
    }
}
