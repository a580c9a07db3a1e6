//! Terms as small steps rewrite them: the cast calculus plus the forms that its values take.
//!
//! Every term is a form with parts, and a binder is a part of its own, so that one traversal serves all. Bound
//! variables are de Bruijn indices and free ones are numbers that are never reused, so nothing is ever shifted.

use std::cell::{Cell, OnceCell};
use std::fmt;
use std::ops::{Deref, Range};
use std::rc::Rc;

use grind_core::calculus::{
    BinaryOp, ConstructorId, DataId, GlobalId, Literal, Operands, Primitive, UnaryOp, Universe,
};

/// The parts are listed in brackets. A *signature* is a chain of function types, used as a telescope.
#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    /// A variable, counted from the innermost `Bind`.
    Bound(usize),
    /// A variable that the type checker or a rule brought into scope.
    Free(u64),
    /// `[body]`, with one more bound variable.
    Bind,
    /// A declaration, with its arity.
    Global(GlobalId, usize),
    /// `Type(k)`
    Universe(Universe),
    /// A built-in type.
    Primitive(Primitive),
    /// A value of a built-in type.
    Literal(Literal),
    /// `k + ?`, for a positive `k`.
    AtLeast(u64),
    /// `[domain, codomain]`
    Pi,
    /// `[domain, body]`
    Lambda,
    /// `[callee, arguments..]`
    Apply,
    /// `[signature, callee, arguments..]`
    Sharpen(Plan),
    /// `[type, value, body]`
    Let,
    /// `[parameters.., indices..]`
    Data(DataId),
    /// `[parameters.., fields..]`, with the number of parameters.
    Construct(ConstructorId, usize),
    /// A constructor's value: `[type, true indices.., fields..]`, with the number of indices.
    Cell(ConstructorId, usize),
    /// `[scrutinee, its type, result type, bodies..]`
    Match(Rc<[Case]>),
    /// `[signature, body, from.., to.., proofs.., values..]`, with the number of equations.
    Transport(usize),
    /// `[from, variable]`: a use of a learnt variable on which no type depends.
    Keep,
    /// `[scrutinee, arms..]`
    Dispatch(Rc<[DataId]>),
    /// `[type, left, right]`
    Equality,
    /// `[equality]`: a proof whose evidence is not computed yet.
    Refl,
    /// `[equality, evidence]`
    Proof,
    /// `[base, predicate]`
    Subset,
    /// `[the value's type, value, subset, proof]`
    Refine { is_proved: bool },
    /// `[subset, value, its predicate at the value]`
    Test,
    /// `[equality, atoms..]`: a proof by arithmetic, with what its facts are about.
    Decided,
    /// `[type, proof]`
    Panic { is_proved: bool },
    /// `[type, left, right]`
    Meet,
    /// `[operand]`
    Unary(UnaryOp, Operands),
    /// `[left, right]`
    Binary(BinaryOp, Operands),
    /// `[type]`
    Unknown,
    /// `[type]`
    Error,
    /// `[term, from, to]`
    Cast,
    /// `[unknown type, germ, value]`
    Tag,
    /// `[value, type]`: the value with ?Π applied to each function inside it.
    Blur,
}

/// Each position to sharpen, with the positions of its sources.
pub type Plan = Rc<[(usize, Vec<usize>)]>;

#[derive(Clone, Debug, PartialEq)]
pub enum Case {
    /// Binds the fields.
    Constructor(ConstructorId),
    /// Matches by identity.
    Literal(Literal),
    /// `k + n`; binds `k`.
    Offset(u64),
    /// Any proof.
    Refl,
    /// Everything else.
    Default,
}

#[derive(Clone)]
pub struct Term(Rc<Node>);

pub struct Node {
    pub form: Form,
    pub parts: Vec<Term>,
    pub is_value: bool,
    /// How many binders it needs around it.
    loose: usize,
    /// Its greatest free variable, or 0.
    newest: u64,
    /// Its type, if it is closed and has been checked. This makes checking each step cheap.
    pub checked: OnceCell<Term>,
    /// Its value, if it is closed and the type checker has needed that.
    pub evaluated: OnceCell<Term>,
}

impl Deref for Term {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

impl Form {
    /// Which of `count` parts are evaluated before a rule applies.
    pub fn operands(&self, count: usize) -> Range<usize> {
        match self {
            Self::Apply | Self::Data(_) | Self::Meet | Self::Unary(..) | Self::Binary(..) => 0..count,
            Self::Unknown | Self::Cast | Self::Blur | Self::Keep => 0..count,
            Self::Sharpen(_) | Self::Cell(..) | Self::Equality | Self::Proof => 1..count,
            Self::Transport(_) | Self::Tag => 2..count,
            Self::Construct(_, parameters) => *parameters..count,
            Self::Match(_) | Self::Dispatch(_) | Self::Subset => 0..1,
            Self::Let | Self::Refine { .. } => 1..2,
            Self::Test => 2..3,
            _ => 0..0,
        }
    }

    /// Whether an operand is a type that is computed only for the rule's sake.
    pub fn is_annotation(&self, position: usize) -> bool {
        match self {
            Self::Transport(equations) => position < 2 + 2 * equations,
            Self::Test => true,
            _ => matches!((self, position), (Self::Cast | Self::Blur, 1..) | (Self::Unknown | Self::Meet, 0)),
        }
    }
}

impl Term {
    pub fn new(form: Form, parts: impl Into<Vec<Self>>) -> Self {
        let parts = parts.into();
        let loose = parts.iter().map(|part| part.loose).max().unwrap_or(0);
        let (loose, newest) = match form {
            Form::Bound(index) => (index + 1, 0),
            Form::Free(id) => (0, id),
            _ => (loose.saturating_sub(usize::from(form == Form::Bind)), parts.iter().fold(0, |a, b| a.max(b.newest))),
        };
        let is_value = is_canonical(&form, &parts) && parts[form.operands(parts.len())].iter().all(|it| it.is_value);
        Self(Rc::new(Node {
            form,
            parts,
            is_value,
            loose,
            newest,
            checked: OnceCell::new(),
            evaluated: OnceCell::new(),
        }))
    }

    pub fn fresh() -> Self {
        thread_local!(static LAST: Cell<u64> = const { Cell::new(0) });
        LAST.set(LAST.get() + 1);
        Self::new(Form::Free(LAST.get()), [])
    }

    /// Whether it is a value but perhaps for its operands, which in an open term may be stuck.
    pub fn is_canonical(&self) -> bool {
        is_canonical(&self.form, &self.parts)
    }

    pub fn is_closed(&self) -> bool {
        self.newest == 0 && self.loose == 0
    }

    pub fn split<const N: usize>(&self) -> &[Self; N] {
        self.parts[..].try_into().expect("the form has that many parts")
    }

    pub fn with_part(&self, position: usize, part: Self) -> Self {
        let mut parts = self.parts.clone();
        parts[position] = part;
        Self::new(self.form.clone(), parts)
    }

    fn map(&self, depth: usize, map: impl Fn(&Self, usize) -> Self) -> Self {
        let depth = depth + usize::from(self.form == Form::Bind);
        Self::new(self.form.clone(), self.parts.iter().map(|part| map(part, depth)).collect::<Vec<_>>())
    }

    /// The body of a `Bind`, with `value` for its variable.
    pub fn open(&self, value: &Self) -> Self {
        fn open(term: &Term, depth: usize, value: &Term) -> Term {
            match term.form {
                _ if term.loose <= depth => term.clone(),
                Form::Bound(_) => value.clone(),
                _ => term.map(depth, |part, depth| open(part, depth, value)),
            }
        }
        open(&self.parts[0], 0, value)
    }

    pub fn open_all(&self, values: &[Self]) -> Self {
        values.iter().fold(self.clone(), |body, value| body.open(value))
    }

    /// A `Bind` of the free `variable` over this term.
    pub fn close(&self, variable: &Self) -> Self {
        fn close(term: &Term, depth: usize, id: u64) -> Term {
            match term.form {
                _ if term.newest < id => term.clone(),
                Form::Free(found) if found == id => Term::new(Form::Bound(depth), []),
                _ => term.map(depth, |part, depth| close(part, depth, id)),
            }
        }
        Self::new(Form::Bind, [close(self, 0, variable.newest)])
    }

    pub fn mentions(&self, variable: &Self) -> bool {
        self.newest >= variable.newest
            && (self.newest == variable.newest || self.parts.iter().any(|part| part.mentions(variable)))
    }

    /// The type of a signature's next parameter.
    pub fn domain(&self) -> &Self {
        &self.parts[0]
    }

    /// What is left of a signature after `arguments`.
    pub fn after(&self, arguments: &[Self]) -> Self {
        arguments.iter().fold(self.clone(), |rest, argument| rest.parts[1].open(argument))
    }

    /// What is left of a signature after `argument`.
    pub fn codomain(&self, argument: &Self) -> Self {
        self.parts[1].open(argument)
    }

    /// Whether a value holds no `?`, and no function or type, in which one could hide.
    pub fn is_precise(&self) -> bool {
        match self.form {
            Form::Literal(_) => true,
            Form::Cell(..) | Form::Proof => self.parts[1..].iter().all(Self::is_precise),
            Form::Tag => self.parts[2].is_precise(),
            _ => !self.is_canonical(),
        }
    }

    /// The lower bound of a `Nat` value, and whether the value is just that number.
    pub fn bound(&self) -> Option<(u64, bool)> {
        match self.form {
            Form::Literal(Literal::Nat(number)) => Some((number, true)),
            Form::AtLeast(bound) => Some((bound, false)),
            Form::Unknown if self.is_canonical() => Some((0, false)),
            _ => None,
        }
    }
}

fn is_canonical(form: &Form, parts: &[Term]) -> bool {
    match form {
        Form::Universe(_) | Form::Primitive(_) | Form::Literal(_) | Form::AtLeast(_) | Form::Pi | Form::Lambda => true,
        Form::Data(_) | Form::Equality | Form::Refl | Form::Error => true,
        Form::Global(_, arity) => *arity > 0,
        Form::Apply => matches!(parts[0].form, Form::Global(_, arity) if parts.len() <= arity),
        Form::Cell(..) | Form::Proof => parts[1..].iter().all(|part| part.form != Form::Error),
        Form::Tag => !matches!(parts[2].form, Form::Error | Form::Unknown),
        Form::Unknown => !matches!(parts[0].form, Form::Equality | Form::Subset | Form::Error),
        Form::Subset => parts[0].form != Form::Error,
        _ => false,
    }
}

/// Equality up to the names of bound variables.
impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
            || (self.newest == other.newest && self.form == other.form && self.parts == other.parts)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.form {
            Form::Bound(index) => write!(f, "#{index}"),
            Form::Free(id) => write!(f, "x{id}"),
            Form::Bind => return write!(f, ".{:?}", self.parts[0]),
            Form::Global(id, _) => write!(f, "global{}", id.0),
            Form::Data(id) => write!(f, "Data{}", id.0),
            Form::Construct(id, _) => write!(f, "Construct{}_{}", id.data.0, id.index),
            Form::Cell(id, _) => write!(f, "Cell{}_{}", id.data.0, id.index),
            Form::Primitive(primitive) => write!(f, "{primitive:?}"),
            Form::Literal(literal) => write!(f, "{literal:?}"),
            Form::Binary(op, _) => write!(f, "{op:?}"),
            Form::Match(_) => write!(f, "Match"),
            other => write!(f, "{other:?}"),
        }?;
        if self.parts.is_empty() { Ok(()) } else { write!(f, "{:?}", self.parts) }
    }
}

pub fn universe() -> Term {
    Term::new(Form::Universe(Universe::AtLeast(0)), [])
}

pub fn primitive(primitive: Primitive) -> Term {
    Term::new(Form::Primitive(primitive), [])
}

pub fn literal(literal: Literal) -> Term {
    Term::new(Form::Literal(literal), [])
}

/// The `Nat` value with this [`Term::bound`].
pub fn nat(bound: u64, exact: bool) -> Term {
    match (bound, exact) {
        (_, true) => literal(Literal::Nat(bound)),
        (0, false) => unknown(&primitive(Primitive::Nat)),
        (_, false) => Term::new(Form::AtLeast(bound), []),
    }
}

pub fn unknown(ty: &Term) -> Term {
    Term::new(Form::Unknown, [ty.clone()])
}

pub fn error(ty: &Term) -> Term {
    Term::new(Form::Error, [ty.clone()])
}

pub fn apply(callee: &Term, arguments: &[Term]) -> Term {
    if arguments.is_empty() {
        callee.clone()
    } else {
        Term::new(Form::Apply, [[callee.clone()].as_slice(), arguments].concat())
    }
}

/// A function or a function type, whose body is given its variable.
pub fn binder(form: Form, domain: &Term, body: impl FnOnce(&Term) -> Term) -> Term {
    let variable = Term::fresh();
    Term::new(form, [domain.clone(), body(&variable).close(&variable)])
}

/// `body`, given a variable for the value of `term`, which is thus computed once.
pub fn bind(ty: &Term, term: Term, body: impl FnOnce(&Term) -> Term) -> Term {
    let variable = Term::fresh();
    Term::new(Form::Let, [ty.clone(), term, body(&variable).close(&variable)])
}

pub fn cast(term: &Term, from: &Term, to: &Term) -> Term {
    Term::new(Form::Cast, [term.clone(), from.clone(), to.clone()])
}

/// A cast, if the type changed.
pub fn recast(term: &Term, from: &Term, to: &Term) -> Term {
    if from == to { term.clone() } else { cast(term, from, to) }
}

pub fn meet(ty: &Term, left: &Term, right: &Term) -> Term {
    Term::new(Form::Meet, [ty.clone(), left.clone(), right.clone()])
}
