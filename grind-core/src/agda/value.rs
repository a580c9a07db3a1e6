//! The back-translation: the normal form of a `Grind.Reify.Tree`, as a grind value.

use std::iter::Peekable;
use std::str::SplitWhitespace;

use num_bigint::BigInt;

use crate::calculus::{ConstructorId, DataId, Field, Primitive, Program};

/// A closed normal form. Tags are left out, as they are when grind prints a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// `?`.
    Unknown,
    /// ℧.
    Error,
    /// Something that waits on a `-`, `/` or `%` that failed.
    Stuck,
    /// A `Bool`.
    Bool(bool),
    /// A `Nat` or an `Int`.
    Whole(BigInt),
    /// `k + ?`.
    AtLeast(BigInt),
    /// A `Float`, by its bits, with one pattern for every NaN.
    Float(u64),
    /// A `Str`.
    Str(String),
    /// A function, by its results on `?`, on both `Bool`s and on the first three `Nat`s, as its domain allows.
    Function(Vec<(Value, Value)>),
    /// A proof, with its evidence.
    Proof(Box<Value>),
    /// A constructor with all its fields.
    Constructor(ConstructorId, Vec<Value>),
    /// A built-in type.
    Primitive(Primitive),
    /// `Type(k)`.
    Universe(u32),
    /// A function type: the domain, and the codomain as a function.
    Pi(Box<[Value; 2]>),
    /// An equality: the type and both sides.
    Equality(Box<[Value; 3]>),
    /// A data type with its parameters and indices.
    Data(DataId, Vec<Value>),
}

impl Value {
    pub fn float(value: f64) -> Self {
        Self::Float(if value.is_nan() { f64::NAN } else { value }.to_bits())
    }

    /// Reads what Agda prints.
    pub(super) fn read(text: &str) -> Option<Self> {
        // Every constructor has a fixed arity, and every list ends in `[]`, so parentheses say nothing.
        let text = text.replace(['(', ')', '∷'], " ");
        let mut reader = Reader(text.split_whitespace().peekable());
        reader.value().filter(|_| reader.0.next().is_none())
    }

    /// The value as grind would print it.
    pub fn show(&self, program: &Program) -> String {
        let all = |values: &[Self]| values.iter().map(|value| value.show(program)).collect::<Vec<_>>().join(", ");
        let applied = |name: &str, values: &[Self]| match values {
            [] => name.to_owned(),
            _ => format!("{name}({})", all(values)),
        };
        if let Some(items) = self.items() {
            return format!("[{}]", all(&items));
        }
        match self {
            Self::Unknown => "?".into(),
            Self::Error => "℧".into(),
            Self::Stuck => "<stuck>".into(),
            Self::Bool(value) => value.to_string(),
            Self::Whole(value) => value.to_string(),
            Self::AtLeast(bound) => format!("{bound} + ?"),
            Self::Float(bits) => format!("{:?}", f64::from_bits(*bits)),
            Self::Str(text) => format!("{text:?}"),
            Self::Function(_) => "<fn>".into(),
            Self::Proof(_) => "refl".into(),
            Self::Constructor(ConstructorId::UNIT | ConstructorId::PAIR, fields) => format!("({})", all(fields)),
            Self::Constructor(id, fields) if program[*id].braces => {
                let show = |(field, value): (&Field, &Self)| format!("{}: {}", field.binder.name, value.show(program));
                let fields = program[*id].fields.iter().zip(fields).skip(program[*id].implicits);
                let fields = fields.map(show).collect::<Vec<_>>().join(", ");
                let space = if fields.is_empty() { "" } else { " " };
                format!("{} {{{space}{fields}{space}}}", program[*id].name)
            }
            Self::Constructor(id, fields) => applied(&program[*id].name, &fields[program[*id].implicits..]),
            Self::Primitive(primitive) => primitive.name().into(),
            Self::Universe(0) => "Type".into(),
            Self::Universe(level) => format!("Type({level})"),
            Self::Pi(parts) => {
                let domain = parts[0].show(program);
                let domain = if matches!(parts[0], Self::Pi(_)) { format!("({domain})") } else { domain };
                format!("{domain} -> {}", parts[1].on_unknown().show(program))
            }
            Self::Equality(parts) => format!("({} === {})", parts[1].show(program), parts[2].show(program)),
            Self::Data(id, arguments) => applied(&program[*id].declaration.name, arguments),
        }
    }

    /// A function's result on `?`. Anything else is its own result.
    pub fn on_unknown(&self) -> &Self {
        match self {
            Self::Function(table) => table.first().map_or(self, |(_, result)| result),
            _ => self,
        }
    }

    /// The elements of a vector that ends in `Nil`.
    fn items(&self) -> Option<Vec<Self>> {
        let (mut items, mut rest) = (vec![], self);
        while let Self::Constructor(ConstructorId::CONS, fields) = rest {
            items.push(fields.get(1)?.clone());
            rest = fields.get(2)?;
        }
        matches!(rest, Self::Constructor(ConstructorId::NIL, _)).then_some(items)
    }
}

struct Reader<'t>(Peekable<SplitWhitespace<'t>>);

impl Reader<'_> {
    fn value(&mut self) -> Option<Value> {
        Some(match self.name()? {
            "unknown" => Value::Unknown,
            "error" => Value::Error,
            "stuck" => Value::Stuck,
            "unit" => Value::Constructor(ConstructorId::UNIT, vec![]),
            "true" => Value::Bool(true),
            "false" => Value::Bool(false),
            "whole" => Value::Whole(self.number()?),
            "negative" => Value::Whole(-self.number::<BigInt>()?),
            "atLeast" => Value::AtLeast(self.number()?),
            "float" => Value::float(f64::from_bits(self.number()?)),
            "text" => Value::Str(self.list(|reader| char::from_u32(reader.number()?))?),
            "table" => Value::Function(self.list(|reader| Some((reader.value()?, reader.value()?)))?),
            "proof" => Value::Proof(Box::new(self.value()?)),
            "node" => {
                let id = ConstructorId { data: DataId(self.number()?), index: self.number()? };
                Value::Constructor(id, self.list(Self::value)?)
            }
            "builtIn" => match self.name()? {
                "unit" => Value::Data(DataId::UNIT, vec![]),
                name => Value::Primitive(Primitive::ALL.into_iter().find(|it| it.name().eq_ignore_ascii_case(name))?),
            },
            "universe" => Value::Universe(self.number()?),
            "arrow" => Value::Pi(Box::new([self.value()?, self.value()?])),
            "equality" => Value::Equality(Box::new([self.value()?, self.value()?, self.value()?])),
            "dataType" => Value::Data(DataId(self.number()?), self.list(Self::value)?),
            _ => return None,
        })
    }

    /// The next word, without its module.
    fn name(&mut self) -> Option<&str> {
        self.0.next()?.rsplit('.').next()
    }

    fn number<N: std::str::FromStr>(&mut self) -> Option<N> {
        self.0.next()?.parse().ok()
    }

    fn list<T, All: FromIterator<T>>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<All> {
        std::iter::from_fn(|| self.0.next_if_eq(&"[]").is_none().then(|| item(self))).collect()
    }
}
