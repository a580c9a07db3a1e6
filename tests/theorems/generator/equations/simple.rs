//! The types of an equation's terms. None depends on a term.

use std::fmt;

use crate::generator::choices::Choices;

/// How many constructors `Wide` has.
pub const WIDTH: usize = 12;

#[derive(Clone, PartialEq)]
pub enum Simple {
    Bool,
    Nat,
    Int,
    Void,
    /// An instance of a family with many constructors.
    Wide,
    Universe(u32),
    /// A data type with one field.
    Boxed(Box<Simple>),
    Function(Box<Simple>, Box<Simple>),
}

impl Simple {
    pub fn any(choices: &mut Choices) -> Self {
        match choices.below(12) {
            0..3 => Self::Bool,
            3..5 => Self::Nat,
            5 => Self::Int,
            6 | 7 => Self::Universe(0),
            8 | 9 => Self::Universe(1),
            10 => Self::Boxed(Self::any(choices).into()),
            _ => Self::Function(Self::any(choices).into(), Self::any(choices).into()),
        }
    }

    /// Another type, which a careless checker might take for this one.
    pub fn near(&self, choices: &mut Choices) -> Self {
        match self {
            Self::Nat => choices.one_of([Self::Int, Self::Int, Self::Void]),
            Self::Int => Self::Nat,
            Self::Bool | Self::Wide => choices.one_of([Self::Void, Self::Nat]),
            Self::Void => choices.one_of([Self::Nat, Self::Bool]),
            Self::Universe(0) => Self::Universe(1),
            Self::Universe(level) => Self::Universe(level - 1),
            Self::Boxed(content) => Self::Boxed(content.near(choices).into()),
            Self::Function(domain, result) => Self::Function(domain.near(choices).into(), result.clone()),
        }
    }

    pub fn level(&self) -> u32 {
        match self {
            Self::Universe(level) => level + 1,
            Self::Boxed(content) => content.level(),
            Self::Function(domain, result) => domain.level().max(result.level()),
            _ => 0,
        }
    }

    /// A closed term of this type, unless that needs a `Void`.
    pub fn constant(&self, choices: &mut Choices) -> Option<String> {
        Some(match self {
            Self::Bool => choices.chance(50).to_string(),
            Self::Nat => choices.below(4).to_string(),
            Self::Int => format!("({} as Int)", choices.below(5) as i64 - 1),
            Self::Void => return None,
            Self::Wide => format!("W{}", choices.below(WIDTH)),
            Self::Universe(0) => choices.one_of(["Bool", "Nat", "Int", "Void"]).into(),
            Self::Universe(level) => Self::Universe(level - 1).to_string(),
            Self::Boxed(content) => format!("In{}({})", content.label(), content.constant(choices)?),
            Self::Function(domain, result) => format!("(|_: {domain}| {})", result.constant(choices)?),
        })
    }

    /// The type as part of a name.
    pub fn label(&self) -> String {
        match self {
            Self::Wide => "Wide".into(),
            Self::Universe(level) => format!("Type{level}"),
            Self::Function(domain, result) => format!("Fn{}{}", domain.label(), result.label()),
            _ => self.to_string(),
        }
    }

    /// Adds the declarations that it needs, unless they are there.
    pub fn declare(&self, declarations: &mut Vec<String>) {
        let declaration = match self {
            Self::Wide => {
                let constructors: Vec<_> = (0..WIDTH).map(|it| format!("W{it} -> Wide(0)")).collect();
                format!("data Wide: Nat -> Type {{ {}, Other -> Wide(1) }}\n", constructors.join(", "))
            }
            Self::Boxed(content) => {
                content.declare(declarations);
                format!("data {self}: Type({}) {{ In{}({content}) }}\n", self.level(), content.label())
            }
            Self::Function(domain, result) => return [domain, result].iter().for_each(|it| it.declare(declarations)),
            _ => return,
        };
        if !declarations.contains(&declaration) {
            declarations.push(declaration);
        }
    }
}

impl fmt::Display for Simple {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => write!(f, "Bool"),
            Self::Nat => write!(f, "Nat"),
            Self::Int => write!(f, "Int"),
            Self::Void => write!(f, "Void"),
            Self::Wide => write!(f, "Wide(0)"),
            Self::Universe(level) => write!(f, "Type({level})"),
            Self::Boxed(content) => write!(f, "Box{}", content.label()),
            Self::Function(domain, result) => write!(f, "({domain} -> {result})"),
        }
    }
}
