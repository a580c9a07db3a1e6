//! Values, with de Bruijn levels, and the arena that owns them.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;
use std::{iter, ptr};

use num_bigint::BigInt;

use super::facts::{Fact, Former};
use super::template::Templates;
use super::{Effects, Normalizer, Sum};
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

    /// `Type(k)`.
    Universe(Universe),
    /// A built-in type.
    Primitive(Primitive),
    /// A function type.
    Pi(Closure<'a>),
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
    pub(super) forced: Cell<Option<Val<'a>>>,
    /// When it was forced.
    pub(super) time: Cell<u32>,
    pub(super) effects: Cell<Effects>,
    /// The answer of `is_gradual`, once it is final.
    pub(super) gradual: Cell<Option<bool>>,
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
    pub(super) gradual: Cell<Option<bool>>,
}

impl<'a> Constructed<'a> {
    pub(super) fn new(id: ConstructorId, parameters: &'a [Val<'a>], fields: &'a [Val<'a>]) -> Self {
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
        )
    }
}

/// The values of the variables in scope, innermost first.
#[derive(Clone, Copy, Default)]
pub(crate) struct Env<'a>(Option<&'a Entry<'a>>);

struct Entry<'a> {
    value: Val<'a>,
    rest: Env<'a>,
    /// The environment's length if it is a scope, where each variable stands for itself; otherwise 0.
    scope: usize,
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

#[derive(Default)]
pub(crate) struct Arena<'a> {
    values: typed_arena::Arena<Value<'a>>,
    entries: typed_arena::Arena<Entry<'a>>,
    slices: typed_arena::Arena<Val<'a>>,
    terms: typed_arena::Arena<Tm>,
    pub(super) facts: typed_arena::Arena<Fact<'a>>,
    pub(super) flexible: typed_arena::Arena<(Former, Depth)>,
    pub(super) cells: typed_arena::Arena<Constructed<'a>>,
    pub(super) sums: typed_arena::Arena<Sum<'a>>,
    pub(super) integers: typed_arena::Arena<BigInt>,
    pub(super) literals: typed_arena::Arena<Literal>,
    pub(super) templates: OnceCell<Rc<Templates>>,
}

/// Levels from here up belong to variables that comparison makes up, which are in nobody's scope.
const FRESH: usize = usize::MAX / 4;

impl<'a> Normalizer<'a> {
    pub fn alloc(&self, value: Value<'a>) -> Val<'a> {
        self.arena.values.alloc(value)
    }

    /// Keeps a term alive as long as the values that refer to it.
    pub fn keep(&self, term: Tm) -> &'a Tm {
        self.arena.terms.alloc(term)
    }

    pub fn slice(&self, values: impl IntoIterator<Item = Val<'a>>) -> &'a [Val<'a>] {
        self.arena.slices.alloc_extend(values)
    }

    pub fn push(&self, env: Env<'a>, value: Val<'a>) -> Env<'a> {
        Env(Some(self.arena.entries.alloc(Entry { value, rest: env, scope: 0 })))
    }

    pub fn extend(&self, env: Env<'a>, values: &[Val<'a>]) -> Env<'a> {
        values.iter().fold(env, |env, value| self.push(env, value))
    }

    /// The scope `env` with a new variable of type `ty`.
    pub fn bind(&self, env: Env<'a>, ty: Val<'a>) -> Env<'a> {
        self.enter_scope(env, |level| Value::Var(level, ty))
    }

    /// The scope `env` with a new variable that is defined as `value`.
    pub fn define(&self, env: Env<'a>, value: Val<'a>) -> Env<'a> {
        self.enter_scope(env, |level| Value::Local(level, value))
    }

    fn enter_scope(&self, env: Env<'a>, variable: impl FnOnce(Level) -> Value<'a>) -> Env<'a> {
        let depth = env.scope().expect("variables are bound in scopes");
        let value = self.alloc(variable(depth.next_level()));
        Env(Some(self.arena.entries.alloc(Entry { value, rest: env, scope: depth.0 + 1 })))
    }

    /// A variable that differs from all others.
    pub fn fresh(&self, ty: Val<'a>) -> Val<'a> {
        let number = self.fresh_variables.replace(self.fresh_variables.get() + 1);
        self.alloc(Value::Var(Level(FRESH + number), ty))
    }

    pub fn universe(&self, universe: Universe) -> Val<'a> {
        self.alloc(Value::Universe(universe))
    }

    pub fn primitive(&self, primitive: Primitive) -> Val<'a> {
        self.alloc(Value::Primitive(primitive))
    }

    /// The type `?`, at a defaulted level.
    pub fn unknown_type(&self) -> Val<'a> {
        self.alloc(Value::Unknown(self.universe(Universe::AtLeast(0)), Span::default()))
    }

    pub fn error(&self, ty: Val<'a>) -> Val<'a> {
        self.alloc(Value::Error(ty))
    }

    pub fn cell(&self, id: ConstructorId, parameters: &'a [Val<'a>], fields: &'a [Val<'a>]) -> Val<'a> {
        self.alloc(Value::Construct(self.arena.cells.alloc(Constructed::new(id, parameters, fields))))
    }
}
