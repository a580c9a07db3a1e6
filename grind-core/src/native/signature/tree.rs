//! A native check, as data that can leave the checker's thread.

use std::sync::Arc;

use crate::calculus::{BinaryOp, DataId, Primitive, Span};

/// The check of one signature.
pub struct Check {
    /// The parameters that are no types: implicit indices, arguments and proofs.
    pub entries: Vec<Entry>,
    /// The implicit indices among them.
    pub unknowns: Vec<Local>,
    /// How often the arguments are read to find those.
    pub rounds: usize,
    /// The types of what is checked on return, which may mention the entries.
    pub exits: Vec<Typed>,
}

pub struct Entry {
    pub name: String,
    /// Among all of the function's parameters.
    pub position: usize,
    pub local: Local,
    pub typed: Typed,
    /// A later type mentions it.
    pub is_relied_on: bool,
}

/// A variable of the generated code.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Local(pub usize);

/// Where a Rust value is.
#[derive(Clone, PartialEq, Eq)]
pub enum Place {
    Local(Local),
    /// The field at this position of a type with one constructor.
    Field(Box<Place>, DataId, usize),
}

/// A type, with the indices that are computed before a value is cast to it.
pub struct Typed {
    pub indices: Vec<(Local, Expr)>,
    pub ty: Arc<Type>,
}

pub enum Type {
    /// `?`, or a type parameter.
    Unseen,
    Primitive(Primitive),
    /// A `Vec` with its length, or a `List`.
    Sequence(Arc<Type>, Option<Expr>),
    Data(Data),
    Subset(Arc<Type>, Predicate),
    /// An equality of whole numbers. With a name, it says that the accessor of that parameter of a view gives its value.
    Equal(Expr, Expr, Option<String>),
    /// `condition === true`, with the reason why it is false.
    Holds(Expr, Vec<Piece>),
}

/// A data type without indices or implicit fields, or a view, at its parameters.
pub struct Data {
    pub id: DataId,
    /// As it prints.
    pub text: Vec<Piece>,
    pub variants: Vec<Vec<Field>>,
}

pub struct Field {
    /// What an error calls it.
    pub name: String,
    pub local: Local,
    pub typed: Typed,
}

pub struct Predicate {
    /// The variable that it is about, and its name.
    pub local: Local,
    pub name: String,
    /// The parts that `&&` joins.
    pub conjuncts: Vec<Expr>,
    pub condition: Expr,
    pub text: Vec<Piece>,
    /// Why it is false, if there is more to say than that.
    pub reason: Option<Vec<Piece>>,
}

/// A `Bool`, `Nat`, `Int` or `Float`.
#[derive(Clone)]
pub struct Expr {
    pub kind: Arc<ExprKind>,
    pub ty: Primitive,
    /// A bound on the bits of a whole number.
    pub(super) bits: usize,
    /// How many nodes it has, with the definitions of its variables put in.
    pub(super) size: usize,
}

pub enum ExprKind {
    Whole(i128),
    Float(f64),
    Bool(bool),
    Unknown,
    Read(Place),
    /// The index that a vector has been claimed to have, or if that is imprecise, its length.
    Length(Expr, Place),
    /// A variable, with its definition.
    Defined(Local, Expr),
    Let(Local, Expr, Expr),
    Not(Expr),
    Negate(Expr),
    ToInt(Expr),
    Binary(BinaryOp, Expr, Expr, Span),
    If(Expr, Expr, Expr),
}

/// A part of an error's text.
#[derive(Clone)]
pub enum Piece {
    Text(String),
    Scalar(Expr),
    /// Any other value, and its name for when it is no longer there.
    Value(Place, Arc<Type>, String),
    If(Expr, Vec<Piece>, Vec<Piece>),
    Let(Local, Expr, Vec<Piece>),
}

impl Place {
    pub fn root(&self) -> Local {
        match self {
            Self::Local(local) => *local,
            Self::Field(whole, ..) => whole.root(),
        }
    }
}

impl Type {
    /// Without any `where` at its head.
    pub fn base(&self) -> &Self {
        if let Self::Subset(base, _) = self { base.base() } else { self }
    }

    pub fn is_proof(&self) -> bool {
        matches!(self, Self::Equal(..) | Self::Holds(..))
    }

    /// Whether `test` holds of it, or of the type of any part of its values.
    pub fn any(&self, test: &mut dyn FnMut(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Sequence(part, _) | Self::Subset(part, _) => part.any(test),
                Self::Data(data) => data.variants.iter().flatten().any(|field| field.typed.ty.any(test)),
                Self::Unseen | Self::Primitive(_) | Self::Equal(..) | Self::Holds(..) => false,
            }
    }

    /// Whether a cast to it looks at this variable.
    pub fn mentions(&self, local: Local) -> bool {
        self.any(&mut |ty| match ty {
            Self::Sequence(_, length) => length.as_ref().is_some_and(|length| length.mentions(local)),
            Self::Subset(_, Predicate { condition, .. }) | Self::Holds(condition, _) => condition.mentions(local),
            Self::Equal(left, right, _) => left.mentions(local) || right.mentions(local),
            Self::Data(data) => data.variants.iter().flatten().any(|field| field.typed.computes_with(local)),
            Self::Unseen | Self::Primitive(_) => false,
        })
    }
}

impl Typed {
    fn computes_with(&self, local: Local) -> bool {
        self.indices.iter().any(|(_, index)| index.mentions(local))
    }

    pub fn mentions(&self, local: Local) -> bool {
        self.computes_with(local) || self.ty.mentions(local)
    }
}

impl Expr {
    pub(super) fn parts(&self) -> Vec<&Self> {
        match &*self.kind {
            ExprKind::Whole(_) | ExprKind::Float(_) | ExprKind::Bool(_) | ExprKind::Unknown | ExprKind::Read(_) => {
                vec![]
            }
            ExprKind::Length(part, _)
            | ExprKind::Defined(_, part)
            | ExprKind::Not(part)
            | ExprKind::Negate(part)
            | ExprKind::ToInt(part) => vec![part],
            ExprKind::Let(_, left, right) | ExprKind::Binary(_, left, right, _) => vec![left, right],
            ExprKind::If(test, yes, no) => vec![test, yes, no],
        }
    }

    pub fn mentions(&self, local: Local) -> bool {
        self.as_local() == Some(local) || self.parts().iter().any(|part| part.mentions(local))
    }

    /// What it comes to, past the variables that name it.
    pub fn definition(&self) -> &Self {
        match &*self.kind {
            ExprKind::Defined(_, inner) | ExprKind::Let(_, _, inner) => inner.definition(),
            _ => self,
        }
    }

    pub fn as_local(&self) -> Option<Local> {
        if let ExprKind::Read(Place::Local(local)) = *self.kind { Some(local) } else { None }
    }

    /// The sides of `a == b` on whole numbers, which sharpening reads.
    pub fn as_equation(&self) -> Option<[&Self; 2]> {
        match &*self.kind {
            ExprKind::Binary(BinaryOp::Equal, left, right, _) if left.is_whole() => Some([left, right]),
            _ => None,
        }
    }

    pub fn is_whole(&self) -> bool {
        matches!(self.ty, Primitive::Nat | Primitive::Int)
    }
}
