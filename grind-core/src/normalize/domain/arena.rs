//! The arena that owns one item's values.

use std::cell::Cell;

use num_bigint::BigInt;

use super::facts::{Fact, Former};
use super::value::Entry;
use super::{Constructed, Env, Sum, Val, Value};
use crate::calculus::{
    BinaryOp, ConstructorId, DataId, Depth, Level, Literal, Operands, Primitive, Span, Tm, UnaryOp, Universe,
};

#[derive(Default)]
pub(crate) struct Arena<'a> {
    values: typed_arena::Arena<Value<'a>>,
    entries: typed_arena::Arena<Entry<'a>>,
    slices: typed_arena::Arena<Val<'a>>,
    terms: typed_arena::Arena<Tm>,
    pub(super) facts: typed_arena::Arena<Fact<'a>>,
    pub(super) refinable: typed_arena::Arena<(Former, Depth)>,
    cells: typed_arena::Arena<Constructed<'a>>,
    sums: typed_arena::Arena<Sum<'a>>,
    integers: typed_arena::Arena<BigInt>,
    literals: typed_arena::Arena<Literal>,
    fresh_variables: Cell<usize>,
}

/// Levels from here up belong to variables that comparison makes up, which are in nobody's scope.
const FRESH: usize = usize::MAX / 4;

impl<'a> Arena<'a> {
    pub fn alloc(&'a self, value: Value<'a>) -> Val<'a> {
        self.values.alloc(value)
    }

    /// Keeps a term alive as long as the values that refer to it.
    pub fn keep(&'a self, term: Tm) -> &'a Tm {
        self.terms.alloc(term)
    }

    pub fn slice(&'a self, values: impl IntoIterator<Item = Val<'a>>) -> &'a [Val<'a>] {
        self.slices.alloc_extend(values)
    }

    pub fn push(&'a self, env: Env<'a>, value: Val<'a>) -> Env<'a> {
        Env(Some(self.entries.alloc(Entry { value, rest: env, scope: 0 })))
    }

    pub fn extend(&'a self, env: Env<'a>, values: &[Val<'a>]) -> Env<'a> {
        values.iter().fold(env, |env, value| self.push(env, value))
    }

    /// The scope `env` with a new variable of type `ty`.
    pub fn bind(&'a self, env: Env<'a>, ty: Val<'a>) -> Env<'a> {
        self.enter_scope(env, |level| Value::Var(level, ty))
    }

    /// The scope `env` with a new variable that is defined as `value`.
    pub fn define(&'a self, env: Env<'a>, value: Val<'a>) -> Env<'a> {
        self.enter_scope(env, |level| Value::Local(level, value))
    }

    fn enter_scope(&'a self, env: Env<'a>, variable: impl FnOnce(Level) -> Value<'a>) -> Env<'a> {
        let depth = env.scope().expect("variables are bound in scopes");
        let value = self.alloc(variable(depth.next_level()));
        Env(Some(self.entries.alloc(Entry { value, rest: env, scope: depth.0 + 1 })))
    }

    /// `value` as a `let` variable that is in no scope, so that its uses are known to be one evaluation.
    pub fn share(&'a self, value: Val<'a>) -> Val<'a> {
        self.alloc(Value::Local(Level(FRESH - 1), value))
    }

    /// A variable that differs from all others.
    pub fn fresh(&'a self, ty: Val<'a>) -> Val<'a> {
        let number = self.fresh_variables.replace(self.fresh_variables.get() + 1);
        self.alloc(Value::Var(Level(FRESH + number), ty))
    }

    pub fn universe(&'a self, universe: Universe) -> Val<'a> {
        self.alloc(Value::Universe(universe))
    }

    pub fn primitive(&'a self, primitive: Primitive) -> Val<'a> {
        self.alloc(Value::Primitive(primitive))
    }

    /// The type `?`, at a defaulted level.
    pub fn unknown_type(&'a self) -> Val<'a> {
        self.alloc(Value::Unknown(self.universe(Universe::AtLeast(0)), Span::default()))
    }

    pub fn error(&'a self, ty: Val<'a>) -> Val<'a> {
        self.alloc(Value::Error(ty))
    }

    pub fn cell(&'a self, id: ConstructorId, parameters: &'a [Val<'a>], fields: &'a [Val<'a>]) -> Val<'a> {
        self.constructed(Constructed::new(id, parameters, fields))
    }

    pub(in crate::normalize) fn constructed(&'a self, cell: Constructed<'a>) -> Val<'a> {
        self.alloc(Value::Construct(self.cells.alloc(cell)))
    }

    /// `sum` is neither `?` nor a lone atom.
    pub(in crate::normalize) fn sum(&'a self, sum: Sum<'a>) -> Val<'a> {
        self.alloc(Value::Nat(self.sums.alloc(sum)))
    }

    pub fn unary_type(&'a self, op: UnaryOp, operands: Operands) -> Val<'a> {
        match op {
            UnaryOp::Negate | UnaryOp::Not => self.operand_type(operands),
            UnaryOp::ToInt => self.primitive(Primitive::Int),
            UnaryOp::ToFloat | UnaryOp::Sqrt => self.primitive(Primitive::Float),
            UnaryOp::ToString => self.primitive(Primitive::Str),
            UnaryOp::Chars => self.alloc(Value::Data(DataId::LIST, self.slice([self.primitive(Primitive::Str)]))),
        }
    }

    pub fn binary_type(&'a self, op: BinaryOp, operands: Operands) -> Val<'a> {
        self.operand_type(if op.is_comparison() { Operands::Known(Primitive::Bool) } else { operands })
    }

    /// Every type is consistent with that of [`Operands::Any`].
    pub fn operand_type(&'a self, operands: Operands) -> Val<'a> {
        match operands {
            Operands::Known(primitive) => self.primitive(primitive),
            Operands::Unknown | Operands::Any => self.unknown_type(),
        }
    }

    pub fn boolean(&'a self, truth: bool) -> Val<'a> {
        self.alloc(Value::Literal(self.literals.alloc(Literal::Bool(truth))))
    }

    pub fn float(&'a self, number: f64) -> Val<'a> {
        self.alloc(Value::Literal(self.literals.alloc(Literal::Float(number))))
    }

    pub fn text(&'a self, text: &str) -> Val<'a> {
        self.alloc(Value::Literal(self.literals.alloc(Literal::Str(text.into()))))
    }

    pub fn int(&'a self, number: BigInt) -> Val<'a> {
        self.alloc(Value::Int(self.integers.alloc(number)))
    }
}
