//! What the generator knows of types: their exact meaning, apart from how they are spelt.

use std::fmt;

/// A variable's name. No two binders of a program share one.
pub type Name = String;

/// An index of type `Nat`: a constant plus variables, which are sorted and may repeat.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Size {
    pub constant: u64,
    pub variables: Vec<Name>,
}

/// An index of type `Bool`.
#[derive(Clone, Debug, PartialEq)]
pub enum Flag {
    /// `true` or `false`.
    Known(bool),
    /// A parameter.
    Variable(Name),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Ty {
    /// `Bool`
    Bool,
    /// `Nat`
    Nat,
    /// `Int`
    Int,
    /// `?`
    Unknown,
    /// `Type(k)`
    Universe(u32),
    /// A type parameter. A value of it is always in scope.
    Variable(Name),
    /// `(x: A, y: B) -> C`
    Function(Vec<Binding>, Box<Ty>),
    /// `if b { A } else { B }`
    Choice(Name, Box<Ty>, Box<Ty>),
    /// `match n { 0 => A, _ => B }`, for a sum of variables.
    Case(Size, Box<Ty>, Box<Ty>),
    /// A data type or struct of the program's own, at its parameters and indices.
    Declared(Head, Vec<Index>),
    /// `Pair(A, B)`
    Pair(Box<Ty>, Box<Ty>),
    /// `Option(A)`
    Option(Box<Ty>),
    /// `Vec(A, n)` or `Tree(A, n)`.
    Family(Family, Box<Ty>, Size),
    /// `Tagged(b)`
    Tagged(Flag),
    /// `Sigma(Nat, |n| A)`
    Exists(Name, Box<Ty>),
    /// `m === n`
    Equal(Size, Size),
    /// An equation between two closed terms that is true by computation.
    Fact(&'static str),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Head {
    pub name: Name,
    /// Whether the type is in `Type(0)`, and not in `Type(1)`.
    pub is_small: bool,
    /// Whether it has one more parameter, for which `refl` is given.
    pub takes_proof: bool,
}

/// A family over an element type and a size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    /// The prelude's.
    Vec,
    /// The program's own, whose constructors vary.
    Tree,
}

/// A parameter, or a variable in scope.
#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    pub name: Name,
    pub role: Role,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Role {
    /// A value that no type mentions.
    Value(Ty),
    /// A value that is not to be matched on, since the checker may know more about it than the generator does.
    Settled(Ty),
    /// A `Nat` that types may mention.
    Size,
    /// A `Nat` that callers set to this size, so that they can prove the two equal.
    EqualTo(Size),
    /// A `Bool` that types may mention.
    Flag,
    /// A type in `Type(0)`.
    Type,
}

/// What stands for a variable that types mention.
#[derive(Clone, Debug, PartialEq)]
pub enum Index {
    /// For a `Nat`.
    Size(Size),
    /// For a `Bool`.
    Flag(Flag),
    /// For a type.
    Type(Ty),
}

impl Index {
    fn with(&self, name: &str, index: &Self) -> Self {
        match self {
            Self::Size(size) => Self::Size(size.with(name, index)),
            Self::Flag(Flag::Variable(found)) if found == name => index.clone(),
            Self::Flag(_) => self.clone(),
            Self::Type(ty) => Self::Type(ty.with(name, index)),
        }
    }
}

impl fmt::Display for Flag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Known(value) => write!(f, "{value}"),
            Self::Variable(name) => write!(f, "{name}"),
        }
    }
}

impl Size {
    pub fn of(constant: u64) -> Self {
        Self { constant, variables: vec![] }
    }

    pub fn variable(name: &str) -> Self {
        Self { constant: 0, variables: vec![name.into()] }
    }

    pub fn plus(&self, other: &Self) -> Self {
        let mut variables = [&self.variables[..], &other.variables].concat();
        variables.sort();
        Self { constant: self.constant + other.constant, variables }
    }

    pub fn successor(&self) -> Self {
        self.plus(&Self::of(1))
    }

    pub fn predecessor(&self) -> Option<Self> {
        Some(Self { constant: self.constant.checked_sub(1)?, variables: self.variables.clone() })
    }

    pub fn as_variable(&self) -> Option<&Name> {
        match &self.variables[..] {
            [name] if self.constant == 0 => Some(name),
            _ => None,
        }
    }

    fn with(&self, name: &str, index: &Index) -> Self {
        self.variables.iter().fold(Self::of(self.constant), |sum, variable| match index {
            Index::Size(size) if variable == name => sum.plus(size),
            _ => sum.plus(&Self::variable(variable)),
        })
    }
}

impl Ty {
    pub fn choice(flag: &Flag, yes: Self, no: Self) -> Self {
        match flag {
            Flag::Known(true) => yes,
            Flag::Known(false) => no,
            Flag::Variable(name) => Self::Choice(name.clone(), yes.into(), no.into()),
        }
    }

    pub fn case(size: Size, zero: Self, more: Self) -> Self {
        match size {
            Size { constant: 1.., .. } => more,
            _ if size.variables.is_empty() => zero,
            _ => Self::Case(size, zero.into(), more.into()),
        }
    }

    /// Whether it or a part of it passes `test`.
    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Function(parameters, result) => result.any(test) || parameters.iter().any(|it| it.ty().any(test)),
                Self::Choice(_, a, b) | Self::Case(_, a, b) | Self::Pair(a, b) => a.any(test) || b.any(test),
                Self::Option(part) | Self::Family(_, part, _) | Self::Exists(_, part) => part.any(test),
                Self::Declared(_, arguments) => {
                    arguments.iter().any(|it| matches!(it, Index::Type(ty) if ty.any(test)))
                }
                _ => false,
            }
    }

    /// Whether it is in `Type(0)`. Only functions may have parts that are not.
    pub fn is_small(&self) -> bool {
        match self {
            Self::Universe(_) => false,
            Self::Declared(head, _) => head.is_small,
            Self::Function(parameters, result) => result.is_small() && parameters.iter().all(|it| it.ty().is_small()),
            _ => true,
        }
    }

    /// This type with `index` for the variable `name`.
    pub fn with(&self, name: &str, index: &Index) -> Self {
        let part = |ty: &Self| Box::new(ty.with(name, index));
        match (self, index) {
            (Self::Variable(found), Index::Type(ty)) if found == name => ty.clone(),
            (Self::Tagged(Flag::Variable(found)), Index::Flag(flag)) if found == name => Self::Tagged(flag.clone()),
            (Self::Choice(found, yes, no), Index::Flag(flag)) if found == name => {
                Self::choice(flag, *part(yes), *part(no))
            }
            (Self::Choice(flag, yes, no), _) => Self::Choice(flag.clone(), part(yes), part(no)),
            (Self::Function(parameters, result), _) if parameters.iter().all(|it| it.name != name) => {
                Self::Function(parameters.iter().map(|it| it.with(name, index)).collect(), part(result))
            }
            (Self::Exists(bound, body), _) if bound != name => Self::Exists(bound.clone(), part(body)),
            (Self::Case(size, zero, more), _) => Self::case(size.with(name, index), *part(zero), *part(more)),
            (Self::Declared(head, arguments), _) => {
                Self::Declared(head.clone(), arguments.iter().map(|it| it.with(name, index)).collect())
            }
            (Self::Pair(first, second), _) => Self::Pair(part(first), part(second)),
            (Self::Option(element), _) => Self::Option(part(element)),
            (Self::Family(family, element, size), _) => Self::Family(*family, part(element), size.with(name, index)),
            (Self::Equal(left, right), _) => Self::Equal(left.with(name, index), right.with(name, index)),
            _ => self.clone(),
        }
    }
}

impl Binding {
    pub fn ty(&self) -> Ty {
        match &self.role {
            Role::Value(ty) | Role::Settled(ty) => ty.clone(),
            Role::Size | Role::EqualTo(_) => Ty::Nat,
            Role::Flag => Ty::Bool,
            Role::Type => Ty::Universe(0),
        }
    }

    /// The variable itself, if types may mention it.
    pub fn as_index(&self) -> Option<Index> {
        match self.role {
            Role::Value(_) | Role::Settled(_) => None,
            Role::Size | Role::EqualTo(_) => Some(Index::Size(Size::variable(&self.name))),
            Role::Flag => Some(Index::Flag(Flag::Variable(self.name.clone()))),
            Role::Type => Some(Index::Type(Ty::Variable(self.name.clone()))),
        }
    }

    /// This binding once the variable `name` is known to be `index`.
    pub fn with(&self, name: &str, index: &Index) -> Self {
        let role = match &self.role {
            _ if self.name == name => Role::Settled(self.ty()),
            Role::Value(ty) => Role::Value(ty.with(name, index)),
            Role::Settled(ty) => Role::Settled(ty.with(name, index)),
            Role::EqualTo(size) => Role::EqualTo(size.with(name, index)),
            other => other.clone(),
        };
        Self { name: self.name.clone(), role }
    }
}
