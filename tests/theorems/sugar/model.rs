//! What the forms mean in Rust: the first arm that matches wins, and `return` leaves. It shares no code with grind.

use std::rc::Rc;

use crate::oracle::View;

/// The data types of every program, and the functions that use `List`s and vectors.
pub const DECLARATIONS: &str = "\
data Shape { Dot, Line(Nat), Box { width: Nat, height: Nat }, Arc(Int, Bool, Nat) }
data Tree { Leaf(Nat), One(Tree), Two(Tree, Tree) }
struct Point { x: Nat, y: Int }
fn first_of(xs: List(Nat)) -> Nat { match xs { [x, ..] => x, Nil => 0 } }
";

#[derive(Clone, PartialEq)]
pub enum Ty {
    Nat,
    Int,
    Bool,
    Str,
    Float,
    Shape,
    Point,
    Option(Rc<Ty>),
    Pair(Rc<Ty>, Rc<Ty>),
    /// Of `Nat`s.
    List,
    /// Of any number of `Nat`s. Only a parameter or a part of one has this type or the next.
    Vec,
    Tree,
}

#[derive(Clone, PartialEq, PartialOrd)]
pub enum Value {
    Whole(i64),
    Bool(bool),
    Str(String),
    Float(f64),
    Data(&'static str, Vec<Value>),
    /// A list or a vector.
    Items(Vec<Value>),
}

#[derive(Clone)]
pub enum Pattern {
    Any,
    /// `name @ p`, or a name alone.
    Bind(&'static str, Box<Pattern>),
    /// From the first to the second, which is left out unless it is `true`. A literal is a range of one.
    Range(Option<Value>, Option<Value>, bool),
    /// `k + n`
    Offset(i64, Box<Pattern>),
    Data(&'static str, Vec<Pattern>),
    /// The first items, the middle if there is a `..`, and the last items.
    Items(Vec<Pattern>, Option<Box<Pattern>>, Vec<Pattern>),
    Or(Vec<Pattern>),
}

pub type Bindings = Vec<(&'static str, Value)>;

/// A value, or the one that a `return` leaves with.
pub type Outcome = Result<Value, Value>;

/// What an expression computes.
pub type Meaning = Rc<dyn Fn(&Env) -> Outcome>;

#[derive(Clone)]
pub struct Env {
    /// Innermost last. The function's parameters come first.
    pub variables: Bindings,
    pub parameters: usize,
    /// The body of the function.
    pub function: Meaning,
}

impl Env {
    pub fn get(&self, name: &str) -> Value {
        self.variables.iter().rev().find(|it| it.0 == name).expect("it is in scope").1.clone()
    }

    pub fn with(&self, bindings: Bindings) -> Self {
        Self { variables: [self.variables.clone(), bindings].concat(), ..self.clone() }
    }
}

pub fn call(function: &Meaning, variables: Bindings) -> Value {
    function(&Env { parameters: variables.len(), variables, function: function.clone() }).unwrap_or_else(|early| early)
}

impl Ty {
    /// Its constructors, with the types of their fields. None for a built-in type, a list or a vector.
    pub fn constructors(&self) -> Vec<(&'static str, Vec<Self>)> {
        use Ty::*;
        match self {
            Shape => vec![("Dot", vec![]), ("Line", vec![Nat]), ("Box", vec![Nat, Nat]), ("Arc", vec![Int, Bool, Nat])],
            Tree => vec![("Leaf", vec![Nat]), ("One", vec![Tree]), ("Two", vec![Tree, Tree])],
            Point => vec![("Point", vec![Nat, Int])],
            Option(held) => vec![("None", vec![]), ("Some", vec![(**held).clone()])],
            Pair(first, second) => vec![("MkPair", vec![(**first).clone(), (**second).clone()])],
            _ => vec![],
        }
    }

    /// Whether a value of it can be or hold one of `other`.
    pub fn holds(&self, other: &Self) -> bool {
        self == other
            || match self {
                Self::List | Self::Vec | Self::Tree => *other == Self::Nat,
                _ => self.constructors().iter().flat_map(|it| &it.1).any(|field| field.holds(other)),
            }
    }

    pub fn text(&self) -> String {
        match self {
            Self::Option(held) => format!("Option({})", held.text()),
            Self::Pair(first, second) => format!("({}, {})", first.text(), second.text()),
            Self::Nat => "Nat".into(),
            Self::Int => "Int".into(),
            Self::Bool => "Bool".into(),
            Self::Str => "Str".into(),
            Self::Float => "Float".into(),
            Self::Shape => "Shape".into(),
            Self::Point => "Point".into(),
            Self::List => "List(Nat)".into(),
            Self::Vec => "Vec(Nat, n)".into(),
            Self::Tree => "Tree".into(),
        }
    }
}

/// The names of a constructor's fields, if they stand in braces.
pub fn field_names(constructor: &str) -> Option<[&'static str; 2]> {
    match constructor {
        "Box" => Some(["width", "height"]),
        "Point" => Some(["x", "y"]),
        _ => None,
    }
}

impl Value {
    pub fn whole(&self) -> i64 {
        let Self::Whole(number) = self else { panic!("it is a whole number") };
        *number
    }

    pub fn is_true(&self) -> bool {
        *self == Self::Bool(true)
    }

    /// The fields of a constructor, or the items of a list.
    pub fn parts(&self) -> &[Self] {
        if let Self::Data(_, parts) | Self::Items(parts) = self { parts } else { &[] }
    }

    /// The literal for a value of a built-in type.
    pub fn literal(&self) -> String {
        match self {
            Self::Whole(number) => number.to_string(),
            Self::Bool(truth) => truth.to_string(),
            Self::Str(text) => format!("{text:?}"),
            Self::Float(number) => format!("{number:?}"),
            _ => panic!("data has no literal"),
        }
    }

    pub fn view(&self) -> View {
        let cell = |tail, head: &Self| View::Node("Cons".into(), vec![head.view(), tail]);
        match self {
            Self::Data(name, fields) => View::Node(name.to_string(), fields.iter().map(Self::view).collect()),
            Self::Items(items) => items.iter().rfold(View::leaf("Nil"), cell),
            _ => View::leaf(self.literal()),
        }
    }
}

impl Pattern {
    /// The ways in which it matches a value, in the order that a guard is tried on them.
    pub fn matches(&self, value: &Value) -> Vec<Bindings> {
        let once_if = |holds: bool| Vec::from_iter(holds.then(Vec::new));
        match self {
            Self::Any => once_if(true),
            Self::Bind(name, inner) => both(vec![vec![(name, value.clone())]], inner.matches(value)),
            Self::Range(low, high, inclusive) => once_if(
                low.iter().all(|low| low <= value) && high.iter().all(|it| value < it || (*inclusive && value == it)),
            ),
            Self::Offset(offset, inner) => {
                both(once_if(value.whole() >= *offset), inner.matches(&Value::Whole(value.whole() - offset)))
            }
            Self::Data(name, fields) if matches!(value, Value::Data(found, _) if found == name) => {
                all(fields, value.parts())
            }
            Self::Data(..) => once_if(false),
            Self::Items(first, middle, last) => {
                let Some(between) = value.parts().len().checked_sub(first.len() + last.len()) else { return vec![] };
                let (front, rest) = value.parts().split_at(first.len());
                let (rest, back) = rest.split_at(between);
                let middle = middle.as_ref().map_or(once_if(between == 0), |it| it.matches(&Value::Items(rest.into())));
                both(both(all(first, front), middle), all(last, back))
            }
            Self::Or(alternatives) => alternatives.iter().flat_map(|it| it.matches(value)).collect(),
        }
    }
}

fn all(patterns: &[Pattern], values: &[Value]) -> Vec<Bindings> {
    patterns.iter().zip(values).fold(vec![vec![]], |ways, (pattern, value)| both(ways, pattern.matches(value)))
}

fn both(left: Vec<Bindings>, right: Vec<Bindings>) -> Vec<Bindings> {
    left.iter().flat_map(|left| right.iter().map(move |right| [left.clone(), right.clone()].concat())).collect()
}
