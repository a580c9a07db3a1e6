//! Terms, with de Bruijn indices. Types are terms.

use std::rc::Rc;

use super::{BinaryOp, ConstructorId, DataId, Decided, GlobalId, Index, Name, Span};

/// A shared term.
pub type Tm = Rc<Term>;

#[derive(Clone, Debug)]
pub enum Term {
    /// A bound variable.
    Var(Index),
    /// A function, constant, alias or extern.
    Global(GlobalId),
    /// `Type(k)`.
    Universe(Universe),
    /// A built-in type.
    Primitive(Primitive),
    /// A value of a built-in type.
    Literal(Literal),
    /// `(x: A) -> B`; `B` is under the binder.
    Pi(Binder, Tm),
    /// `|x: A| e`; `e` is under the binder.
    Lambda(Binder, Tm),
    /// A function applied to one written argument list, implicits included.
    Apply(Call),
    /// `let x: A = value; body`; `body` is under the binder.
    Let { binder: Binder, value: Tm, body: Tm },
    /// A data type with all its parameters, then all its indices.
    Data(DataId, Vec<Tm>),
    /// A constructor with its type's parameters and all its fields, implicit ones first.
    Construct { id: ConstructorId, parameters: Vec<Tm>, fields: Vec<Tm>, span: Span },
    /// `[a, b]`: nested `Cons`, kept flat so that a long literal is not a deep term.
    Vector { element: Tm, items: Vec<Tm> },
    /// Case analysis, one constructor deep.
    Match(Match),
    /// What a branch learns about indices or from `refl`: the paper's `subst`.
    Transport(Transport),
    /// Picks the arm for the data type of a value of type `?`, to read a field that several structs have, or to take
    /// apart a `Vec` or a `List`. The arms bind nothing and have type `?`.
    Dispatch { scrutinee: Tm, arms: Vec<(DataId, Tm)>, span: Span },
    /// `left === right`, both of type `ty`.
    Equality { ty: Tm, left: Tm, right: Tm },
    /// A proof of the equality `ty`. Its evidence is the meet of both sides of `ty` and of `evidence`, which only
    /// normal forms have: a written `refl` computes nothing.
    Refl { ty: Tm, evidence: Option<Tm> },
    /// `(x: A where p)`; the `Bool` term `p` is under the binder. Its values are those of `A`, and it is a subtype of `A`.
    Subset(Binder, Tm),
    /// A value as one of a subset type.
    Refine(Rc<Refine>),
    /// A proof of an equality of whole numbers or of `Bool`s, by arithmetic.
    Decided(Rc<Decided>),
    /// A failed check with this text, at type `ty`. `proof` proves `false === true` or is `?`, and is never evaluated.
    Panic { ty: Tm, text: Rc<str>, proof: Tm, span: Span },
    /// The greatest lower bound, by precision, of two values of type `ty`.
    Meet { ty: Tm, left: Tm, right: Tm, span: Span },
    /// An operator on one operand.
    Unary { op: UnaryOp, operands: Operands, operand: Tm, span: Span },
    /// Arithmetic or a comparison.
    Binary { op: BinaryOp, operands: Operands, left: Tm, right: Tm, span: Span },
    /// `?` at type `ty`. The unknown type is this with a universe for `ty`.
    Unknown { ty: Tm, span: Span },
    /// The error value ℧ at type `ty`.
    Error { ty: Tm },
    /// `term`, of type `from`, as a value of type `to`.
    Cast { from: Tm, to: Tm, term: Tm, span: Span },
    /// Unfinished work of the elaborator; never part of a checked program.
    Pending(Pending),
}

/// A variable's name, for printing, and its type. An unnamed variable is called `_`.
#[derive(Clone, Debug)]
pub struct Binder {
    pub name: Name,
    pub ty: Tm,
}

/// A universe level. Running ignores it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Universe {
    /// A level that the program states or implies.
    Exact(u32),
    /// A level defaulted because of a `?`: consistent with every level from this one up.
    AtLeast(u32),
    /// A level parameter of a prelude function, instantiated at each use.
    Parameter(u32),
    /// A level being inferred; never part of a checked program.
    Meta(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    Bool,
    Nat,
    Int,
    Float,
    Str,
}

#[derive(Clone, Debug)]
pub enum Literal {
    Bool(bool),
    Nat(u64),
    Int(i64),
    Float(f64),
    Str(Rc<str>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    /// `-e`, on `Int`, `Float` or `?`.
    Negate,
    /// `!e`, on `Bool`.
    Not,
    /// From `Nat` to `Int`.
    ToInt,
    /// From `Int` to `Float`.
    ToFloat,
    /// On `Float`.
    Sqrt,
    /// From any type to `Str`.
    ToString,
    /// From `Str` to `List(Str)`.
    Chars,
}

/// The type of an operator's operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operands {
    Known(Primitive),
    /// They have type `?`, and their values pick the meaning. Arithmetic gives a `?`, a comparison a `Bool`.
    Unknown,
    /// Each has a type of its own, and only its [structure](super::structure) counts: for `==`, `!=` and `to_string`.
    Any,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: Tm,
    /// Never empty.
    pub arguments: Vec<Tm>,
    pub sharpening: Option<Rc<Sharpening>>,
    pub span: Span,
}

/// How a call makes imprecise arguments precise at run time. Checking ignores it.
#[derive(Clone, Debug)]
pub struct Sharpening {
    /// The type of each argument, under one binder for each earlier argument.
    pub parameters: Vec<Tm>,
    /// The type of the call, under one binder for each argument.
    pub result: Tm,
    pub sharpened: Vec<Sharpened>,
    /// The types mention no variable of the caller, so calls of one global share this plan and traversals skip it.
    pub closed: bool,
}

/// An argument or field that later ones have as an index.
#[derive(Clone, Debug)]
pub struct Sharpened {
    pub position: usize,
    /// The positions of those later ones, from left to right.
    pub sources: Vec<usize>,
}

/// Evaluates as `{ let x = value; let _ = proof; x }`.
#[derive(Clone, Debug)]
pub struct Refine {
    /// The value's own type, which is a subtype of the base of `ty`.
    pub binder: Binder,
    pub value: Tm,
    /// A subset type, in the outer scope.
    pub ty: Tm,
    /// Under the binder, of `p === true` for the predicate `p` of `ty`. If it is `?`, it tests that.
    pub proof: Tm,
}

#[derive(Clone, Debug)]
pub struct Match {
    pub scrutinee: Tm,
    /// The scrutinee's type, head exposed: a primitive, a data type, an equality, or `?` for whole-number patterns.
    pub ty: Tm,
    /// The type of the whole match. In a branch, a scrutinee that is a variable equals the pattern.
    pub result: Tm,
    /// Their patterns are disjoint.
    pub branches: Vec<Branch>,
    /// For every other value. Without it, such a value fails at `span`.
    pub default: Option<Tm>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Branch {
    pub pattern: Pattern,
    /// One for each variable that the pattern binds.
    pub names: Vec<Name>,
    /// Under those variables.
    pub body: Tm,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Pattern {
    /// Binds every field, implicit ones first.
    Constructor(ConstructorId),
    /// Matches by identity.
    Literal(Literal),
    /// `k + n` for a positive `n`; binds `k`. The literals beside it are below `n`.
    Offset(u64),
    /// Matches any proof.
    Refl,
}

/// Binds one variable for each equation, to its `to`, then one for each of `values`, and evaluates `body`.
///
/// Unless both sides of every equation are precise and first-order, the values are cast from their types at the
/// `from`s, through the evidence, to their types at the `to`s, and the result is cast back.
#[derive(Clone, Debug)]
pub struct Transport {
    /// In the outer scope.
    pub equations: Vec<Equation>,
    /// Each value is in the outer scope; its type is under the equations and the earlier values.
    pub values: Vec<(Binder, Tm)>,
    /// The type of `body`, under all the binders.
    pub result: Tm,
    /// Under all the binders.
    pub body: Tm,
    pub span: Span,
}

/// The variable `from` is learnt to be `to`. The evidence is their meet.
#[derive(Clone, Debug)]
pub struct Equation {
    pub binder: Binder,
    pub from: Tm,
    pub to: Tm,
    /// A proof of this very equation, either way round, whose evidence joins the meet. With one, `from` may be any
    /// term, and need not be convertible with `to`.
    pub proof: Option<Tm>,
    /// It is in the body of a transport, and `to` is the definition of `from` with that one's equations applied.
    pub is_definition: bool,
}

#[derive(Clone, Debug)]
pub enum Pending {
    /// A metavariable, in the scope that lies `skip` binders out.
    Meta { id: MetaId, skip: usize },
    /// A metavariable with a term for each variable of its scope, outermost first.
    Instance { id: MetaId, scope: Vec<Tm> },
    /// A branch's body with what it learnt, before that is turned into a [`Transport`]. Binds nothing.
    Learnt { equations: Vec<Equation>, result: Tm, body: Tm, span: Span },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MetaId(pub usize);

impl Term {
    pub fn var(index: usize) -> Tm {
        thread_local! {
            /// Nearly half of all nodes are variables, and nearly all of those are near their binder.
            static NEAR: [Tm; 64] = std::array::from_fn(|index| Rc::new(Term::Var(Index(index))));
        }
        NEAR.with(|near| near.get(index).cloned()).unwrap_or_else(|| Rc::new(Self::Var(Index(index))))
    }

    pub fn nat(value: u64) -> Tm {
        Rc::new(Self::Literal(Literal::Nat(value)))
    }

    pub fn truth(value: bool) -> Tm {
        Rc::new(Self::Literal(Literal::Bool(value)))
    }

    /// An operator on operands of type `of`, which is written nowhere.
    pub fn binary(op: BinaryOp, of: Primitive, left: Tm, right: Tm) -> Tm {
        Rc::new(Self::Binary { op, operands: Operands::Known(of), left, right, span: Span::default() })
    }

    /// `if condition { yes } else { no }`, of type `result`.
    pub fn conditional(result: Primitive, condition: Tm, yes: Tm, no: Tm) -> Tm {
        let branch = |truth, body| Branch { pattern: Pattern::Literal(Literal::Bool(truth)), names: Vec::new(), body };
        let [ty, result] = [Primitive::Bool, result].map(|primitive| Rc::new(Self::Primitive(primitive)));
        let branches = vec![branch(true, yes), branch(false, no)];
        Rc::new(Self::Match(Match { scrutinee: condition, ty, result, branches, default: None, span: Span::default() }))
    }

    /// `claim === true`
    pub fn holds(claim: Tm) -> Tm {
        Rc::new(Self::Equality { ty: Rc::new(Self::Primitive(Primitive::Bool)), left: claim, right: Self::truth(true) })
    }

    /// The parts of a condition that are joined by `&&`, from left to right.
    pub fn conjuncts(condition: &Tm) -> Vec<&Tm> {
        let (mut parts, mut waiting) = (Vec::new(), vec![condition]);
        while let Some(part) = waiting.pop() {
            let Self::Match(case) = &**part else {
                parts.push(part);
                continue;
            };
            let at = |truth| {
                let branch = case.branches.iter().find(|it| it.pattern == Pattern::Literal(Literal::Bool(truth)));
                branch.map(|it| &it.body)
            };
            match (at(true), at(false).map(|it| &**it)) {
                (Some(right), Some(Self::Literal(Literal::Bool(false)))) => waiting.extend([right, &case.scrutinee]),
                _ => parts.push(part),
            }
        }
        parts
    }

    /// The sides of `a == b` on whole numbers. In a `where`, sharpening reads it as it does `a === b`.
    pub fn as_equation(&self) -> Option<[&Tm; 2]> {
        match self {
            Self::Binary {
                op: BinaryOp::Equal,
                operands: Operands::Known(Primitive::Nat | Primitive::Int),
                left,
                right,
                ..
            } => Some([left, right]),
            _ => None,
        }
    }

    /// A metavariable in its own scope.
    pub fn meta(id: MetaId) -> Tm {
        Rc::new(Self::Pending(Pending::Meta { id, skip: 0 }))
    }

    /// The type `?`, at a defaulted level.
    pub fn unknown_type() -> Tm {
        Rc::new(Self::Unknown { ty: Rc::new(Self::Universe(Universe::AtLeast(0))), span: Span::default() })
    }

    /// A call that is not sharpened, or `callee` itself if there are no arguments.
    pub fn apply(callee: Tm, arguments: Vec<Tm>, span: Span) -> Tm {
        if arguments.is_empty() {
            return callee;
        }
        Rc::new(Self::Apply(Call { callee, arguments, sharpening: None, span }))
    }

    /// `body` under a lambda for each binder.
    pub fn lambdas(binders: &[Binder], body: Tm) -> Tm {
        binders.iter().rev().fold(body, |body, binder| Rc::new(Self::Lambda(binder.clone(), body)))
    }

    /// The type of functions from the binders to `result`.
    pub fn pis(binders: &[Binder], result: Tm) -> Tm {
        binders.iter().rev().fold(result, |result, binder| Rc::new(Self::Pi(binder.clone(), result)))
    }
}

impl Primitive {
    pub const ALL: [Self; 5] = [Self::Bool, Self::Nat, Self::Int, Self::Float, Self::Str];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|primitive| primitive.name() == name)
    }

    pub fn is_number(self) -> bool {
        matches!(self, Self::Nat | Self::Int | Self::Float)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Bool => "Bool",
            Self::Nat => "Nat",
            Self::Int => "Int",
            Self::Float => "Float",
            Self::Str => "Str",
        }
    }
}

impl UnaryOp {
    /// The operation that the prelude calls so, and what it takes.
    pub fn named(name: &str) -> Option<(Self, Operands)> {
        Some(match name {
            "nat_to_int" => (Self::ToInt, Operands::Known(Primitive::Nat)),
            "int_to_float" => (Self::ToFloat, Operands::Known(Primitive::Int)),
            "float_sqrt" => (Self::Sqrt, Operands::Known(Primitive::Float)),
            "any_to_str" => (Self::ToString, Operands::Any),
            "str_to_chars" => (Self::Chars, Operands::Known(Primitive::Str)),
            _ => return None,
        })
    }
}

impl BinaryOp {
    /// Whether the operator is defined on a type.
    pub fn accepts(self, operands: Primitive) -> bool {
        match operands {
            Primitive::Nat => true,
            Primitive::Int | Primitive::Float => !self.is_on_bits(),
            Primitive::Str => self.is_comparison() || self == Self::Add,
            Primitive::Bool => self.is_equality() || matches!(self, Self::BitAnd | Self::BitOr | Self::BitXor),
        }
    }

    /// Whether it is `==` or `!=`.
    pub fn is_equality(self) -> bool {
        matches!(self, Self::Equal | Self::NotEqual)
    }

    /// Whether it is `&`, `|`, `^` or a shift.
    pub fn is_on_bits(self) -> bool {
        matches!(self, Self::BitAnd | Self::BitOr | Self::BitXor | Self::ShiftLeft | Self::ShiftRight)
    }
}

impl Literal {
    pub fn ty(&self) -> Primitive {
        match self {
            Self::Bool(_) => Primitive::Bool,
            Self::Nat(_) => Primitive::Nat,
            Self::Int(_) => Primitive::Int,
            Self::Float(_) => Primitive::Float,
            Self::Str(_) => Primitive::Str,
        }
    }
}

/// Identity, as `===` sees it: every NaN is the same value, and `0.0` is not `-0.0`.
impl PartialEq for Literal {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Nat(a), Self::Nat(b)) => a == b,
            (Self::Int(a), Self::Int(b)) => a == b,
            (Self::Float(a), Self::Float(b)) => a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan()),
            (Self::Str(a), Self::Str(b)) => a == b,
            _ => false,
        }
    }
}
