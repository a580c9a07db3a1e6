//! Values, with de Bruijn levels.

use std::cell::Cell;
use std::{iter, ptr};

use num_bigint::BigInt;

use super::Sum;
use crate::calculus::{
    BinaryOp, Binder, ConstructorId, DataId, Depth, GlobalId, Index, Level, Literal, MetaId, Operands, Primitive, Span,
    Tm, UnaryOp, Universe,
};

pub(crate) type Val<'a> = &'a Value<'a>;

/// Forcing removes the first three forms. The parts of a forced value may be unforced.
pub(crate) enum Value<'a> {
    /// A term that is evaluated when it is needed, and remembered as written.
    Thunk(Thunk<'a>),
    /// A `let` variable and its definition.
    Local(Level, Val<'a>),
    /// A value of this type that came from Rust, and cannot be computed again. It is `?`, but only approximately.
    Foreign(Val<'a>),

    /// A variable and its type.
    Var(Level, Val<'a>),
    /// A metavariable, with a value for each variable of its scope.
    Meta(MetaId, Env<'a>),
    /// A global that does not unfold yet.
    Opaque(GlobalId),
    /// A recursive function at all its arguments, with the stuck match that it unfolds to.
    Call { id: GlobalId, arguments: Env<'a>, stuck: Val<'a> },
    /// A neutral function at an argument.
    Apply(Val<'a>, Val<'a>),
    /// A `Match` or `Dispatch` term that is stuck on this scrutinee.
    Match { scrutinee: Val<'a>, env: Env<'a>, term: &'a Tm },
    /// A cast that is stuck on a type or on the value.
    Cast { from: Val<'a>, to: Val<'a>, value: Val<'a> },
    /// A meet with a neutral side.
    Meet { ty: Val<'a>, left: Val<'a>, right: Val<'a> },
    /// A stuck operator on one operand.
    Unary(UnaryOp, Operands, Val<'a>),
    /// A stuck operator on two.
    Binary(BinaryOp, Operands, Val<'a>, Val<'a>),
    /// A `Decided` or `Panic` term that rests on facts. They may be false, so it must not compute.
    Hypothetical { env: Env<'a>, term: &'a Tm },

    /// `Type(k)`.
    Universe(Universe),
    /// A built-in type.
    Primitive(Primitive),
    /// A function type.
    Pi(Closure<'a>),
    /// A subset type, whose closure gives the predicate.
    Subset(Closure<'a>),
    /// A data type at its parameters and indices.
    Data(DataId, &'a [Val<'a>]),
    /// `left === right`.
    Equality { ty: Val<'a>, left: Val<'a>, right: Val<'a> },

    /// A `Bool`, `Float` or `Str`.
    Literal(&'a Literal),
    /// A `Nat` that is neither `?` nor a lone neutral term.
    Nat(&'a Sum<'a>),
    /// An `Int`, unbounded.
    Int(&'a BigInt),
    /// A function.
    Lambda(Closure<'a>),
    /// A recursive function that lacks arguments: those that it has, and its remaining lambdas.
    Partial { id: GlobalId, arguments: Env<'a>, rest: &'a Tm },
    /// A constructor's value.
    Construct(&'a Constructed<'a>),
    /// A proof of `ty`. It has evidence only if a `?` had a part in it.
    Refl { ty: Val<'a>, evidence: Option<Val<'a>> },
    /// A value of `germ`, in the unknown type `ty`.
    Tagged { ty: Val<'a>, germ: Val<'a>, value: Val<'a> },
    /// `?` at a type.
    Unknown(Val<'a>, Span),
    /// ℧ at a type.
    Error(Val<'a>),
}

pub(crate) struct Thunk<'a> {
    pub env: Env<'a>,
    pub term: &'a Tm,
    pub(in crate::normalize) forced: Cell<Option<Val<'a>>>,
    /// When it was forced.
    pub(in crate::normalize) time: Cell<u32>,
    pub(in crate::normalize) effects: Cell<Effects>,
    /// The answer of `is_gradual`, once it is final.
    pub(in crate::normalize) gradual: Cell<Option<bool>>,
}

/// What a reduction depended on, as a set of bits that is kept with its result.
#[derive(Clone, Copy, Default)]
pub(in crate::normalize) struct Effects(u8);

impl Effects {
    /// Something was approximated, so the result may be less precise than the term.
    pub const INEXACT: Self = Self(1);
    /// It looked at what is known of a variable, so the result holds until that changes.
    pub const FACTS: Self = Self(2);
    /// It met an unsolved metavariable, so the result holds until one is solved.
    pub const UNSOLVED: Self = Self(4);

    pub fn has(self, effect: Self) -> bool {
        self.0 & effect.0 != 0
    }

    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

/// An unsolved metavariable, applied to arguments.
pub(crate) struct Flexible<'a> {
    pub id: MetaId,
    pub env: Env<'a>,
    pub arguments: Vec<Val<'a>>,
}

impl<'a> Flexible<'a> {
    /// A forced value as an unsolved metavariable with arguments.
    pub fn of(mut value: Val<'a>) -> Option<Self> {
        let whole = value;
        while let Value::Apply(function, _) = value {
            value = function;
        }
        let Value::Meta(id, env) = *value else { return None };
        let mut arguments = Vec::new();
        value = whole;
        while let Value::Apply(function, argument) = value {
            arguments.insert(0, *argument);
            value = function;
        }
        Some(Self { id, env, arguments })
    }
}

/// A binder and what is under it.
#[derive(Clone, Copy)]
pub(crate) struct Closure<'a> {
    pub env: Env<'a>,
    pub binder: &'a Binder,
    pub body: &'a Tm,
}

/// A constructor with its type's parameters and its fields.
pub(crate) struct Constructed<'a> {
    pub id: ConstructorId,
    pub parameters: &'a [Val<'a>],
    pub fields: &'a [Val<'a>],
    /// The true indices, if casts have made them more precise than the fields say.
    pub indices: Option<&'a [Val<'a>]>,
    /// The answer of `is_gradual`, once it is final.
    pub(in crate::normalize) gradual: Cell<Option<bool>>,
}

impl<'a> Constructed<'a> {
    pub(in crate::normalize) fn new(id: ConstructorId, parameters: &'a [Val<'a>], fields: &'a [Val<'a>]) -> Self {
        Self { id, parameters, fields, indices: None, gradual: Cell::new(None) }
    }
}

impl Value<'_> {
    /// Whether this forced value is stuck.
    pub fn is_neutral(&self) -> bool {
        matches!(
            self,
            Self::Var(..)
                | Self::Meta(..)
                | Self::Opaque(_)
                | Self::Call { .. }
                | Self::Apply(..)
                | Self::Match { .. }
                | Self::Cast { .. }
                | Self::Meet { .. }
                | Self::Unary(..)
                | Self::Binary(..)
                | Self::Hypothetical { .. }
        )
    }
}

/// The values of the variables in scope, innermost first.
#[derive(Clone, Copy, Default)]
pub(crate) struct Env<'a>(pub(super) Option<&'a Entry<'a>>);

pub(super) struct Entry<'a> {
    pub value: Val<'a>,
    pub rest: Env<'a>,
    /// The environment's length if it is a scope, where each variable stands for itself; otherwise 0.
    pub scope: usize,
}

impl<'a> Env<'a> {
    pub const EMPTY: Self = Self(None);

    /// The depth, if each variable here stands for itself.
    pub fn scope(self) -> Option<Depth> {
        self.0.map_or(Some(Depth(0)), |entry| (entry.scope > 0).then_some(Depth(entry.scope)))
    }

    pub fn values(self) -> impl Iterator<Item = Val<'a>> {
        iter::successors(self.0, |entry| entry.rest.0).map(|entry| entry.value)
    }

    /// The values from the outermost in.
    pub fn to_vec(self) -> Vec<Val<'a>> {
        let mut values: Vec<_> = self.values().collect();
        values.reverse();
        values
    }

    /// Without the innermost `count` variables.
    pub fn skip(mut self, mut count: usize) -> Self {
        while let (Some(entry), 1..) = (self.0, count) {
            self = entry.rest;
            count -= 1;
        }
        self
    }

    pub fn get(self, index: Index) -> Val<'a> {
        self.skip(index.0).0.expect("terms are well scoped").value
    }

    pub fn is(self, other: Self) -> bool {
        self.0.map(ptr::from_ref) == other.0.map(ptr::from_ref)
    }
}
