//! Expressions of the model. Variables are known by identity, so a term can move under binders without being shifted.

use std::rc::Rc;

use crate::calculus::{ConstructorId, DataId, Literal, Primitive};

#[derive(Clone, Debug)]
pub struct Var(Rc<str>);

#[derive(Clone, Debug)]
pub struct Expr(Rc<Node>);

#[derive(Debug)]
struct Node {
    kind: Kind,
    /// As a tree, which is how it is printed.
    size: usize,
}

#[derive(Debug)]
pub enum Kind {
    /// A bound variable.
    Var(Var),
    /// An Agda function, with the code of its parameter's type where Agda could not infer that.
    Lambda(Var, Option<Expr>, Expr),
    /// A head with its arguments.
    Form(Head, Vec<Expr>),
}

/// The heads that the translation looks at have a variant each; the rest are [`Head::Library`].
#[derive(Clone, Debug, PartialEq)]
pub enum Head {
    /// A name of the support library.
    Library(&'static str),
    /// An Agda numeral.
    Number(u64),
    /// An Agda list of the arguments.
    List,
    /// A grind literal.
    Literal(Literal),
    /// The code of a built-in type.
    Primitive(Primitive),
    /// The code of `Type(k)`.
    Universe(u32),
    /// The code of the unknown type of a level.
    Unknown(u32),
    /// The same type, one level up.
    Lift,
    /// The code of a function type: the domain, and a lambda for the codomain.
    Pi,
    /// The code of an equality: the type and both sides.
    Equality,
    /// A definition of the translated module.
    Defined(Defined),
    /// A grind function, from a lambda.
    Function,
    /// A grind function, applied to one argument.
    Apply,
    /// The sum of two `Nat`s.
    Sum,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Defined {
    /// The code of a data type, on its parameters and indices.
    Data(DataId),
    /// A constructor, on its type's parameters and its fields.
    Constructor(ConstructorId),
    /// A function, constant or alias, by its position among the translated ones.
    Global(usize),
}

/// A code, and the level of the universe that it is in.
#[derive(Clone, Debug)]
pub struct Type {
    pub code: Expr,
    pub level: u32,
}

/// An expression that Agda accepts at `El` of the type.
#[derive(Clone, Debug)]
pub struct Typed {
    pub expr: Expr,
    pub ty: Type,
}

impl Var {
    pub fn fresh(name: &str) -> Self {
        Self(name.into())
    }

    pub fn name(&self) -> &str {
        &self.0
    }

    pub fn identity(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    pub fn expr(&self) -> Expr {
        Expr::new(Kind::Var(self.clone()))
    }

    pub fn typed(&self, ty: &Type) -> Typed {
        Typed { expr: self.expr(), ty: ty.clone() }
    }
}

impl PartialEq for Var {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Head {
    pub fn on(self, arguments: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::new(Kind::Form(self, arguments.into_iter().collect()))
    }
}

/// A definition of the support library, applied.
pub fn call(name: &'static str, arguments: impl IntoIterator<Item = Expr>) -> Expr {
    Head::Library(name).on(arguments)
}

pub fn number(value: usize) -> Expr {
    Head::Number(value as u64).on([])
}

pub fn lambda(var: &Var, body: Expr) -> Expr {
    Expr::new(Kind::Lambda(var.clone(), None, body))
}

impl Expr {
    pub fn new(kind: Kind) -> Self {
        let size = kind.children().fold(1_usize, |size, child| size.saturating_add(child.size()));
        Self(Rc::new(Node { kind, size }))
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub fn size(&self) -> usize {
        self.0.size
    }

    pub fn form(&self) -> Option<(&Head, &[Self])> {
        match self.kind() {
            Kind::Form(head, arguments) => Some((head, arguments)),
            _ => None,
        }
    }

    /// Whether `test` holds of this expression or any part of it.
    pub fn any(&self, test: &impl Fn(&Kind) -> bool) -> bool {
        test(self.kind()) || self.kind().children().any(|child| child.any(test))
    }

    /// Whether every free variable is one of `allowed`.
    pub fn is_within(&self, allowed: &mut Vec<Var>) -> bool {
        match self.kind() {
            Kind::Var(var) => allowed.contains(var),
            Kind::Form(_, arguments) => arguments.iter().all(|argument| argument.is_within(allowed)),
            Kind::Lambda(var, ty, body) => {
                allowed.push(var.clone());
                let within = ty.iter().chain([body]).all(|part| part.is_within(allowed));
                allowed.pop();
                within
            }
        }
    }

    /// The body of this lambda at `argument`.
    pub fn at(&self, argument: &Self) -> Self {
        let Kind::Lambda(var, _, body) = self.kind() else { unreachable!("binding forms are built from lambdas") };
        body.substitute(&mut vec![(var.clone(), argument.clone())])
    }

    /// Replaces variables. Each binder on the way is renamed, so nothing is captured.
    pub fn substitute(&self, values: &mut Vec<(Var, Self)>) -> Self {
        match self.kind() {
            Kind::Var(var) => values.iter().rfind(|(old, _)| old == var).map_or(self, |(_, new)| new).clone(),
            Kind::Form(_, arguments) if arguments.is_empty() => self.clone(),
            Kind::Form(head, arguments) => head.clone().on(arguments.iter().map(|it| it.substitute(values))),
            Kind::Lambda(var, ty, body) => {
                let ty = ty.as_ref().map(|ty| ty.substitute(values));
                let renamed = Var::fresh(var.name());
                values.push((var.clone(), renamed.expr()));
                let body = body.substitute(values);
                values.pop();
                Self::new(Kind::Lambda(renamed, ty, body))
            }
        }
    }

    fn equal_under<'e>(&'e self, other: &'e Self, binders: &mut Vec<(&'e Var, &'e Var)>) -> bool {
        match (self.kind(), other.kind()) {
            (Kind::Var(a), Kind::Var(b)) => match binders.iter().rfind(|(x, y)| *x == a || *y == b) {
                Some((x, y)) => *x == a && *y == b,
                None => a == b,
            },
            (Kind::Form(f, xs), Kind::Form(g, ys)) => {
                f == g && xs.len() == ys.len() && xs.iter().zip(ys).all(|(x, y)| x.equal_under(y, binders))
            }
            (Kind::Lambda(x, _, a), Kind::Lambda(y, _, b)) => {
                binders.push((x, y));
                let equal = a.equal_under(b, binders);
                binders.pop();
                equal
            }
            _ => false,
        }
    }
}

/// Equality up to the names of bound variables.
impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0) || self.equal_under(other, &mut vec![])
    }
}

impl Kind {
    fn children(&self) -> impl Iterator<Item = &Expr> {
        let (most, last) = match self {
            Self::Var(_) => (&[][..], None),
            Self::Lambda(_, ty, body) => (ty.as_slice(), Some(body)),
            Self::Form(_, arguments) => (&arguments[..], None),
        };
        most.iter().chain(last)
    }
}

impl Type {
    pub fn primitive(primitive: Primitive) -> Self {
        Self { code: Head::Primitive(primitive).on([]), level: 0 }
    }

    pub fn unit() -> Self {
        Self { code: call("CUnit", []), level: 0 }
    }

    pub fn universe(level: u32) -> Self {
        Self { code: Head::Universe(level).on([]), level: level + 1 }
    }

    pub fn unknown(level: u32) -> Self {
        Self { code: Head::Unknown(level).on([]), level }
    }

    pub fn pi(var: &Var, domain: &Self, codomain: &Self) -> Self {
        let level = domain.level.max(codomain.level);
        Self { code: Head::Pi.on([domain.lifted(level), lambda(var, codomain.lifted(level))]), level }
    }

    pub fn equality(&self, left: Expr, right: Expr) -> Self {
        self.beside(Head::Equality.on([self.code.clone(), left, right]))
    }

    /// Another code of this level.
    pub fn beside(&self, code: Expr) -> Self {
        Self { code, level: self.level }
    }

    /// The code at `level`, which is not below its own.
    pub fn lifted(&self, level: u32) -> Expr {
        (self.level..level).fold(self.code.clone(), |code, _| Head::Lift.on([code]))
    }

    /// This type as a value of its universe.
    pub fn as_value(&self) -> Typed {
        Self::universe(self.level).of(self.code.clone())
    }

    pub fn of(&self, expr: Expr) -> Typed {
        Typed { expr, ty: self.clone() }
    }

    /// `?` at this type.
    pub fn top(&self) -> Typed {
        match self.code.form() {
            Some((Head::Universe(level), _)) => Self::unknown(*level).as_value(),
            _ => self.of(call("top", [self.code.clone()])),
        }
    }

    /// ℧ at this type.
    pub fn bottom(&self) -> Typed {
        self.of(call("bottom", [self.code.clone()]))
    }
}

impl Typed {
    pub fn literal(literal: Literal) -> Self {
        Type::primitive(literal.ty()).of(Head::Literal(literal).on([]))
    }

    pub fn cast(self, to: &Type) -> Self {
        to.of(call("cast", [self.ty.code, to.code.clone(), self.expr]))
    }

    /// `let var = self; body`.
    pub fn bind(self, var: &Var, body: Self) -> Self {
        let family = lambda(var, body.ty.code.clone());
        let ty = body.ty.beside(family.at(&self.expr));
        ty.of(call("bind", [self.ty.code, family, self.expr, lambda(var, body.expr)]))
    }
}
