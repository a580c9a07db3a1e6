//! The surface tree: a program as it was written, with names unresolved.

use std::rc::Rc;

use super::{FileId, Span};

/// An identifier's text, without `r#`.
pub type Name = Rc<str>;

/// A name where it was written. A parameter written `_` has the name `_`.
#[derive(Clone, Debug)]
pub struct Ident {
    pub name: Name,
    pub span: Span,
}

/// One file, or one macro input.
#[derive(Clone, Debug, Default)]
pub struct Module {
    pub file: FileId,
    /// `#![deny(unknown)]`.
    pub deny_unknown: Option<Span>,
    /// `#![deny(partial)]`.
    pub deny_partial: Option<Span>,
    /// `#![allow(undetermined)]`.
    pub allow_undetermined: Option<Span>,
    /// `#![check_steps(N)]`.
    pub check_steps: Option<u64>,
    pub imports: Vec<Import>,
    pub items: Vec<Item>,
    /// The expression that ends a macro input or a line of the REPL.
    pub expression: Option<Expr>,
    pub contract: Option<Contract>,
}

/// The signature that ends `#[contract(..)]`.
#[derive(Clone, Debug)]
pub struct Contract {
    /// Its position among the items. It is an extern that gives a tuple: its result, the types after `=>`, and `()`.
    pub item: usize,
    /// For each parameter, its `=>` if it has one.
    pub arrows: Vec<Option<Span>>,
}

/// `use "other.grind";`
#[derive(Clone, Debug)]
pub struct Import {
    pub path: Rc<str>,
    pub public: bool,
    /// The `(crate)` of `pub(crate)`.
    pub restriction: Option<RustCode>,
    pub span: Span,
    /// The imported module's position among the loaded ones, always before the importer's. `None` until it is
    /// loaded, and if loading failed.
    pub module: Option<usize>,
}

/// A top-level declaration.
#[derive(Clone, Debug)]
pub struct Item {
    pub name: Ident,
    pub public: bool,
    pub attributes: Attributes,
    /// `#[allow(undetermined)]`, which unlike the other attributes changes nothing that is checked or run.
    pub allow_undetermined: Option<Span>,
    pub kind: ItemKind,
    /// From `pub` or the keyword to the end of the signature: all of the item but its attributes and body.
    pub header: Span,
}

/// The lines of a doc comment.
pub type Docs = Vec<Rc<str>>;

/// What stands before an item.
#[derive(Clone, Debug, Default)]
pub struct Attributes {
    pub docs: Docs,
    /// `#[decreases(?)]`.
    pub decreases: Option<Span>,
    /// `#[deny(unknown)]`.
    pub deny_unknown: Option<Span>,
    /// `#[deny(partial)]`.
    pub deny_partial: Option<Span>,
    /// `#[decreases(e)]`, for any `e` but `?`. It may be a tuple.
    pub measure: Option<Expr>,
    /// `#[test]`.
    pub test: Option<Span>,
    /// `#[rust(TYPE)]`.
    pub rust: Option<RustCode>,
    /// Rust's own attributes, each without its `#[..]`.
    pub passed: Vec<RustCode>,
    /// The `(crate)` of `pub(crate)`.
    pub restriction: Option<RustCode>,
}

/// Tokens that mean something to rustc and nothing to grind, such as a path, a type or an accessor.
#[derive(Clone, Debug)]
pub struct RustCode {
    pub text: Rc<str>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    /// `data Name(parameters): sort { constructors }`
    Data { parameters: Vec<Parameter>, sort: Option<Expr>, constructors: Vec<Constructor> },
    /// `struct Name(parameters) { fields }`; every field has a name. Those of a view end in `..`.
    Struct { parameters: Vec<Parameter>, fields: Vec<Field>, is_view: bool },
    /// `fn name<implicits>(parameters) -> result { body }`; the body is `None` if it did not parse.
    Function { signature: Signature, body: Option<Expr> },
    /// `const name: ty = value;`
    Const { ty: Expr, value: Expr },
    /// `type Name(parameters) = value;`
    Alias { parameters: Vec<Parameter>, value: Expr },
    /// `extern fn name<implicits>(parameters) -> result = path;`
    Extern { signature: Signature, path: RustCode },
    /// An item that did not parse. It keeps the names of the constructors that could be made out, so that its
    /// users get no second error.
    Broken { constructors: Vec<Ident> },
}

#[derive(Clone, Debug)]
pub struct Signature {
    pub implicits: Vec<Parameter>,
    /// Empty for `fn f()`, which takes `()`.
    pub parameters: Vec<Parameter>,
    pub result: Expr,
    /// `-> #[rust(TYPE)] result`.
    pub rust_result: Option<RustCode>,
}

/// `name: ty`. Only implicits and closure parameters may leave the type out.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: Ident,
    pub ty: Option<Expr>,
    /// `#[rust(..)]`: the Rust type of a function's parameter, or the accessor of a view's.
    pub rust: Option<RustCode>,
}

/// `Name<implicits>(fields) -> result`, or with `{ fields }`.
#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Ident,
    pub docs: Docs,
    /// Rust's own attributes.
    pub passed: Vec<RustCode>,
    pub implicits: Vec<Parameter>,
    pub fields: Vec<Field>,
    /// The fields stand in braces, so each has a name.
    pub braces: bool,
    pub result: Option<Expr>,
}

/// `name: ty`, or a type alone.
#[derive(Clone, Debug)]
pub struct Field {
    pub name: Option<Ident>,
    pub docs: Docs,
    /// Rust's own attributes.
    pub passed: Vec<RustCode>,
    /// `#[rust(ACCESSOR)]`, in a view.
    pub accessor: Option<RustCode>,
    pub ty: Expr,
}

impl Field {
    /// One without attributes.
    pub fn plain(name: Option<Ident>, ty: Expr) -> Self {
        Self { name, docs: Docs::new(), passed: Vec::new(), accessor: None, ty }
    }
}

/// `name` or `Type::name`.
#[derive(Clone, Debug)]
pub struct Path {
    pub qualifier: Option<Ident>,
    pub name: Ident,
}

/// An expression, which may be a type. Parentheses leave no node, but the span includes them.
#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// `?`
    Unknown,
    /// `_`
    Infer,
    /// `name`, `List::Nil`, `f::<A, n>`. Also `Type`, `Nat` and the like; `Type(1)` is a call.
    Path(Path, Option<Vec<Expr>>),
    /// `#name`: a Rust variable, in a macro's final expression.
    Capture(Ident),
    /// `1`, `-1`, `1.0`, `"a"`, `true`
    Literal(Literal),
    /// `refl`
    Refl,
    /// `()`, or `(a, b, ..)` with at least two components.
    Tuple(Vec<Expr>),
    /// `[a, b]`
    Vector(Vec<Expr>),
    /// `[x; n]`
    Repeat(Box<Expr>, Box<Expr>),
    /// `Point { x: 1, y, ..base }` or `Shape::Circle { radius }`, with the shorthand written out.
    Struct(Path, Vec<(Ident, Expr)>, Option<Box<Expr>>),
    /// `|x, y: T| e`; `|| e` has no parameters and takes `()`.
    Closure(Vec<Parameter>, Box<Expr>),
    /// `A -> B` or `(x: A, y: B) -> C`, with at least one domain.
    Arrow(Vec<Field>, Box<Expr>),
    /// `(x: T where p)`. A parameter or field `x: T where p` has this for its type.
    Subset(Ident, Box<Expr>, Box<Expr>),
    /// `xs[i]`
    Index(Box<Expr>, Box<Expr>),
    /// `panic!("text")` or `unreachable!()`, with the text of the failure.
    Panic(Rc<str>),
    /// `a === b`
    Equality(Box<Expr>, Box<Expr>),
    /// `a && b`
    And(Box<Expr>, Box<Expr>),
    /// `a || b`
    Or(Box<Expr>, Box<Expr>),
    /// `xs ++ ys`, with the operator's span.
    Append(Span, Box<Expr>, Box<Expr>),
    /// Arithmetic or a comparison, with the operator's span.
    Binary(BinaryOp, Span, Box<Expr>, Box<Expr>),
    /// `-e`, unless `e` is a number literal.
    Negate(Box<Expr>),
    /// `!e`
    Not(Box<Expr>),
    /// `e as T`
    Ascription(Box<Expr>, Box<Expr>),
    /// `f(a, b)`; also `a.f(b)`. `f()` has no arguments and passes `()`.
    Call(Box<Expr>, Vec<Expr>),
    /// `p.field`
    Field(Box<Expr>, Ident),
    /// `{ statements; e }`, with at least one statement; braces around a lone expression leave no node. A missing
    /// `e` is `()`, but a last `return ..;` is the `e`.
    Block(Vec<Statement>, Box<Expr>),
    /// `if c { a } else { b }`. A missing `else` is `()`.
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// `if let p = e { a } else { b }`. A missing `else` is `()`.
    IfLet(Box<Pattern>, Box<Expr>, Box<Expr>, Box<Expr>),
    /// `return e`. A missing `e` is `()`.
    Return(Box<Expr>),
    /// `match e { arms }`
    Match(Box<Expr>, Vec<Arm>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    /// A whole number, between `i64::MIN` and `u64::MAX`.
    Whole(i128),
    Float(f64),
    Bool(bool),
    Str(Rc<str>),
}

/// An operator on two values of one primitive type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
}

impl BinaryOp {
    /// Whether the result is a `Bool` rather than a number.
    pub fn is_comparison(self) -> bool {
        matches!(
            self,
            Self::Equal | Self::NotEqual | Self::Less | Self::LessOrEqual | Self::Greater | Self::GreaterOrEqual
        )
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
            Self::BitAnd => "&",
            Self::BitOr => "|",
            Self::BitXor => "^",
            Self::ShiftLeft => "<<",
            Self::ShiftRight => ">>",
        }
    }
}

/// What a block does before its value.
#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "most statements are `let`s")]
pub enum Statement {
    Let(Let),
    /// An `if`, a `match`, a block or a `return`, whose own value is not used.
    Expr(Expr),
}

/// `let pattern: ty = value;`, or with `else { otherwise }` before the `;`.
#[derive(Clone, Debug)]
pub struct Let {
    pub pattern: Pattern,
    pub ty: Option<Expr>,
    pub value: Expr,
    pub otherwise: Option<Expr>,
}

/// `pattern if guard => body`
#[derive(Clone, Debug)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    /// `_`
    Wildcard,
    /// A bare name: a constructor if one is in scope, else a variable.
    Name(Ident),
    /// `1`, `-1`, `1.0`, `"a"`, `true`
    Literal(Literal),
    /// `refl`
    Refl,
    /// `k + 2`, or `_ + 2`.
    Offset(Ident, u64),
    /// `()`, or `(a, b, ..)` with at least two components.
    Tuple(Vec<Pattern>),
    /// `[a, b]`
    Vector(Vec<Pattern>),
    /// `p | q`, with at least two alternatives.
    Or(Vec<Pattern>),
    /// `1..=12`, `1..13`, `1..` or `..=12`, with at least one bound.
    Range { low: Option<Literal>, high: Option<Literal>, inclusive: bool },
    /// `name @ p`
    Binding(Ident, Box<Pattern>),
    /// `..`, at most once among the fields of a constructor, a tuple or a vector. In a vector it may follow `name @`.
    Rest,
    /// `List::Nil`, `Cons::<k>(h, t)`: anything with a qualifier, implicits or fields.
    Constructor { path: Path, implicits: Vec<Pattern>, fields: Vec<Pattern> },
    /// `Point { x: 0, y, .. }`, with the shorthand written out; `rest` is the `..`.
    Struct { path: Path, fields: Vec<(Ident, Pattern)>, rest: bool },
}
