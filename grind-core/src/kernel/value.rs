//! Values, and the arena that owns those of one declaration.

use std::cell::Cell;
use std::{iter, ptr};

use super::arithmetic::{Sum, unary_result};
use super::budget::Budget;
use super::level::{Level, PARAMETERS};
use super::{Refusal, Result};
use crate::calculus::{BinaryOp, ConstructorId, DataId, GlobalId, Literal, Match, Primitive, Term, Tm, UnaryOp};

pub type Val<'a> = &'a Value<'a>;

pub struct Value<'a> {
    pub form: Form<'a>,
    /// Its weak head normal form, which is right if `epoch` is the current one or [`Epoch::ALWAYS`].
    pub forced: Cell<Option<Val<'a>>>,
    pub epoch: Cell<Epoch>,
}

/// Names one set of facts. No name is given twice.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Epoch(pub u64);

impl Epoch {
    /// Marks a result that no fact can change.
    pub const ALWAYS: Self = Self(0);
}

pub enum Form<'a> {
    /// A term that is evaluated when it is needed.
    Delayed(Env<'a>, &'a Term),

    // Neutral forms. They are stuck until a branch learns more.
    /// A variable, known by its address, with what the enclosing branches say that it is.
    Variable(Cell<Option<Val<'a>>>),
    /// A function whose termination is not established yet.
    Opaque(GlobalId),
    /// A neutral function at an argument.
    Apply(Val<'a>, Val<'a>),
    /// A match that is stuck on this scrutinee.
    Match(Env<'a>, &'a Match, Val<'a>),
    /// A recursive function at these arguments, and the stuck match that it unfolds to.
    Call(GlobalId, Env<'a>, Val<'a>),
    Unary(UnaryOp, Primitive, Val<'a>),
    Binary(BinaryOp, Primitive, Val<'a>, Val<'a>),
    /// `==` or `!=` on data.
    Compared(BinaryOp, Val<'a>, Val<'a>),
    /// `to_string`.
    Shown(Val<'a>),
    /// A `Nat` that is not just one atom. It is neutral unless it is a numeral.
    Nat(&'a Sum<'a>),
    /// The same for an `Int`.
    Int(&'a Sum<'a>),
    /// A proof by arithmetic of this type, whose sides are not equal.
    Decided(Val<'a>),
    /// What stands where no run gets to.
    Panic,

    // Canonical forms.
    Universe(Level),
    Primitive(Primitive),
    Pi(Closure<'a>),
    /// A base type and a predicate.
    Subset(Closure<'a>),
    Data(DataId, &'a [Val<'a>]),
    /// A type and two of its values.
    Equality([Val<'a>; 3]),
    /// A `Bool`, `Float` or `Str`.
    Literal(&'a Literal),
    Lambda(Closure<'a>),
    /// A recursive function that lacks arguments: those that it has, and its remaining lambdas.
    Partial(GlobalId, Env<'a>, &'a Term),
    /// A constructor and its fields. Its parameters are in its type.
    Construct(ConstructorId, &'a [Val<'a>]),
    Refl,

    /// The outermost entry of an environment in which level parameters have a meaning.
    Levels(&'a [Level; PARAMETERS]),
}

/// A binder's type, and what is under the binder.
#[derive(Clone, Copy)]
pub struct Closure<'a> {
    pub env: Env<'a>,
    pub domain: &'a Term,
    pub body: &'a Term,
}

impl<'a> Value<'a> {
    /// The values directly inside one that holds no term.
    pub fn parts(&self) -> Vec<Val<'a>> {
        match self.form {
            Form::Variable(ref definition) => definition.get().into_iter().collect(),
            Form::Apply(a, b) | Form::Binary(_, _, a, b) | Form::Compared(_, a, b) => vec![a, b],
            Form::Unary(_, _, part) | Form::Shown(part) | Form::Decided(part) => vec![part],
            Form::Call(_, arguments, _) => arguments.iter().collect(),
            Form::Nat(sum) | Form::Int(sum) => sum.terms.iter().flat_map(|term| term.atoms.iter().copied()).collect(),
            Form::Data(_, parts) | Form::Construct(_, parts) => parts.to_vec(),
            Form::Equality(parts) => parts.to_vec(),
            _ => Vec::new(),
        }
    }

    pub fn is_neutral(&self) -> bool {
        match self.form {
            Form::Variable(_) | Form::Opaque(_) | Form::Apply(..) | Form::Match(..) | Form::Call(..) => true,
            Form::Unary(..) | Form::Binary(..) | Form::Compared(..) | Form::Shown(_) => true,
            Form::Decided(_) | Form::Panic => true,
            Form::Nat(sum) | Form::Int(sum) => !sum.is_numeral(),
            _ => false,
        }
    }

    /// Whether it is a type in canonical form.
    pub fn is_type(&self) -> bool {
        matches!(self.form, Form::Universe(_) | Form::Primitive(_) | Form::Pi(_) | Form::Data(..) | Form::Equality(_))
            || matches!(self.form, Form::Subset(_))
    }

    /// The type of a constant or of a stuck operator.
    pub fn sort(&self) -> Option<Primitive> {
        match self.form {
            Form::Literal(literal) => Some(literal.ty()),
            Form::Nat(_) => Some(Primitive::Nat),
            Form::Int(_) => Some(Primitive::Int),
            Form::Unary(op, of, _) => unary_result(op, of),
            Form::Binary(op, of, ..) if op.accepts(of) => Some(if op.is_comparison() { Primitive::Bool } else { of }),
            _ => None,
        }
    }

    /// Values with one identity are equal.
    pub fn identity(&self) -> Identity {
        match self.form {
            Form::Delayed(env, term) => (env.address(), ptr::from_ref(term).addr()),
            _ => (ptr::from_ref(self).addr(), 0),
        }
    }
}

pub type Identity = (usize, usize);

/// Something for each variable in scope, innermost first.
#[derive(Clone, Copy)]
pub struct List<'a, T>(Option<&'a Entry<'a, T>>);

pub struct Entry<'a, T> {
    item: T,
    rest: List<'a, T>,
    /// The entry that is `STRIDE` further out, if the list is a scope, which may be long.
    far: Option<&'a Entry<'a, T>>,
}

const STRIDE: usize = 128;

pub type Env<'a> = List<'a, Val<'a>>;

impl<'a, T: Copy> List<'a, T> {
    pub const EMPTY: Self = Self(None);

    /// Adds to a scope.
    pub fn bind(self, arena: &'a typed_arena::Arena<Entry<'a, T>>, item: T) -> Self {
        let far = self.entries().nth(STRIDE - 1);
        Self(Some(arena.alloc(Entry { item, rest: self, far })))
    }

    fn entries(self) -> impl Iterator<Item = &'a Entry<'a, T>> {
        iter::successors(self.0, |entry| entry.rest.0)
    }

    pub fn iter(self) -> impl Iterator<Item = T> {
        self.entries().map(|entry| entry.item)
    }

    #[inline]
    pub fn get(self, mut index: usize, budget: &mut Budget) -> Result<T> {
        let mut entry = self.0.ok_or(Refusal::Malformed)?;
        while index >= STRIDE {
            budget.spend(usize::from(index.is_multiple_of(1024)))?;
            (entry, index) = match entry.far {
                Some(far) => (far, index - STRIDE),
                None => (entry.rest.0.ok_or(Refusal::Malformed)?, index - 1),
            };
        }
        (0..index).try_fold(entry, |entry, _| entry.rest.0).map(|entry| entry.item).ok_or(Refusal::Malformed)
    }

    pub fn address(self) -> usize {
        self.0.map_or(0, |entry| ptr::from_ref(entry).addr())
    }
}

#[derive(Default)]
pub struct Arena<'a> {
    values: typed_arena::Arena<Value<'a>>,
    pub entries: typed_arena::Arena<Entry<'a, Val<'a>>>,
    pub slices: typed_arena::Arena<Val<'a>>,
    pub sums: typed_arena::Arena<Sum<'a>>,
    pub terms: typed_arena::Arena<Tm>,
    pub literals: typed_arena::Arena<Literal>,
    levels: typed_arena::Arena<[Level; PARAMETERS]>,
}

impl<'a> Arena<'a> {
    #[inline]
    pub fn value(&'a self, form: Form<'a>) -> Val<'a> {
        self.values.alloc(Value { form, forced: Cell::new(None), epoch: Cell::new(Epoch::ALWAYS) })
    }

    pub fn variable(&'a self) -> Val<'a> {
        self.value(Form::Variable(Cell::new(None)))
    }

    #[inline]
    pub fn push(&'a self, env: Env<'a>, value: Val<'a>) -> Env<'a> {
        List(Some(self.entries.alloc(Entry { item: value, rest: env, far: None })))
    }

    pub fn extend(&'a self, env: Env<'a>, values: &[Val<'a>]) -> Env<'a> {
        values.iter().fold(env, |env, value| self.push(env, value))
    }

    /// An environment without variables, in which the level parameters are `levels`.
    pub fn at_levels(&'a self, levels: [Level; PARAMETERS]) -> Env<'a> {
        self.push(Env::EMPTY, self.value(Form::Levels(self.levels.alloc(levels))))
    }
}
