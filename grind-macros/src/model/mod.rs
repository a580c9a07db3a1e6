//! What Rust sees of a checked program: names, docs, and the type table applied to every signature.
//!
//! Terms live and die on the checker's thread. The model is plain data, so it can come back to the macro's.

mod boxing;
mod data;
mod function;
mod passed;
mod reach;
mod shape;
mod status;
mod tested;

use std::collections::HashMap;

use grind_core::calculus::{self, DataId, Declaration, GlobalId, Program, RustCode};
use grind_core::elaborate::Checked;
use grind_core::native::Runner;
use grind_core::native::signature::Check;
use grind_core::syntax::tree::{Item, Module};
use grind_core::syntax::{Diagnostic, FileId, Span};

pub use passed::Passed;
pub use shape::{Shape, USE_UNKNOWN, is_borrowed};
pub use status::Status;
pub use tested::{Predicate, Tested};

#[derive(Default)]
pub struct Interface {
    pub functions: Vec<Function>,
    pub externs: Vec<Extern>,
    pub types: Vec<DataType>,
    pub expression: Option<Expression>,
    pub tests: Vec<Test>,
    /// If it has tests, its literals and the names of its ambiguous constructors.
    pub literals: Vec<Constant>,
    pub ambiguous: Vec<String>,
    /// Exported functions and types that have an error in their signature.
    pub broken: Vec<Broken>,
}

/// A name or a piece of Rust, and where it is written.
#[derive(Clone)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// An exported function.
pub struct Function {
    pub id: GlobalId,
    pub name: Name,
    pub docs: Docs,
    pub passed: Passed,
    pub status: Status,
    /// `None` for an extern, and in a block with errors.
    pub runner: Option<Runner>,
    /// It may call an extern.
    pub calls_rust: bool,
    /// For an extern, the native check of its signature, if that has one.
    pub check: Option<Check>,
    pub signature: Signature,
}

/// A `#[test] fn` of the block itself.
pub struct Test {
    pub id: GlobalId,
    pub name: Name,
    pub passed: Passed,
    pub implicits: usize,
}

pub enum Constant {
    Nat(u64),
    Int(i64),
    /// By its bits.
    Float(u64),
    Str(String),
}

/// A Rust function that the program calls.
pub struct Extern {
    pub id: GlobalId,
    pub path: Name,
    pub passed: Passed,
    pub signature: Signature,
}

/// A function's type without its implicit indices and proofs.
#[derive(Clone)]
pub struct Signature {
    pub generics: Vec<String>,
    /// How many parameters grind has, with the implicit ones and proofs.
    pub arity: usize,
    pub parameters: Vec<Parameter>,
    pub result: Shape,
    /// `-> #[rust(TYPE)]`.
    pub rust_result: Option<Name>,
}

#[derive(Clone)]
pub struct Parameter {
    pub name: String,
    /// Among all of grind's parameters.
    pub position: usize,
    pub kind: ParameterKind,
    /// `#[rust(TYPE)]`.
    pub rust: Option<Name>,
}

#[derive(Clone)]
pub enum ParameterKind {
    /// The `()` of `fn f()`, which Rust does not pass.
    Nothing,
    /// Anything but a function.
    Value(Shape),
    /// A function with these parameters and this result. A `None` is a proof, which Rust does not see.
    Closure(Vec<Option<Shape>>, Shape),
}

/// A `data` or `struct` that is exported, or bound to a Rust type.
pub struct DataType {
    pub id: DataId,
    pub name: Name,
    pub docs: Docs,
    pub passed: Passed,
    pub is_struct: bool,
    /// `#[rust(TYPE)]`.
    pub bound_to: Option<Name>,
    /// If it is a view, which of grind's fields holds the Rust value.
    pub handle: Option<usize>,
    /// Its values reach Rust somewhere. A bound type whose values do not may hold references.
    pub leaves_grind: bool,
    pub generics: Vec<String>,
    pub variants: Vec<Variant>,
}

pub struct Variant {
    pub name: Name,
    pub docs: Vec<String>,
    pub passed: Passed,
    /// How many fields grind has, with the implicit ones and proofs.
    pub arity: usize,
    /// Rust names its fields.
    pub braces: bool,
    pub fields: Vec<Field>,
}

pub struct Field {
    /// `_` if it has none. What a view reads for a parameter is a field of that name.
    pub name: Name,
    pub docs: Vec<String>,
    pub passed: Passed,
    /// `#[rust(ACCESSOR)]`.
    pub accessor: Option<Name>,
    /// Among all of grind's fields.
    pub position: usize,
    pub shape: Shape,
    /// Its type has a function type in it, as a whole or as a parameter.
    pub holds_function: bool,
}

/// The expression that ends a block.
pub struct Expression {
    /// `None` if it has an error.
    pub id: Option<GlobalId>,
    pub captures: Vec<(Name, Shape)>,
    pub result: Shape,
}

pub struct Broken {
    pub name: Name,
    /// For a type, how many generics it would have had.
    pub type_generics: Option<usize>,
}

/// What rustdoc shows.
pub struct Docs {
    /// The user's own lines.
    pub written: Vec<String>,
    /// The grind declaration.
    pub header: Span,
    pub tested: Vec<Tested>,
}

/// The interface of a program, and an error for each type in it that has no Rust counterpart.
pub fn interface(modules: &[Module], checked: &Checked) -> (Interface, Vec<Diagnostic>) {
    let items = modules.iter().flat_map(|module| &module.items).map(|item| (item.name.span, item)).collect();
    let program = &checked.program;
    let mut builder = Builder {
        program,
        items,
        restrictions: passed::restrictions(modules),
        generics: HashMap::new(),
        errors: vec![],
    };
    let mut interface = Interface::default();
    builder.data_types(&mut interface);
    builder.functions(&mut interface, &checked.obligations);
    builder.tests(&mut interface);
    let written = modules.last().and_then(|root| root.expression.as_ref());
    interface.expression = written.map(|expression| builder.expression(expression.span));
    boxing::box_recursion(&mut interface.types);
    interface.mark_types_that_leave();
    (interface, builder.errors)
}

struct Builder<'p> {
    program: &'p Program,
    /// The written items by the spans of their names, to put errors on the written types.
    items: HashMap<Span, &'p Item>,
    /// The `(crate)` of the `pub(crate) use` that leads to a file.
    restrictions: HashMap<FileId, &'p RustCode>,
    /// For each type that Rust sees, which of its parameters are Rust generics.
    generics: HashMap<DataId, Vec<usize>>,
    errors: Vec<Diagnostic>,
}

impl Docs {
    fn of(declaration: &Declaration, tested: Vec<Tested>) -> Self {
        Self { written: lines(&declaration.docs), header: declaration.header, tested }
    }
}

fn lines(docs: &calculus::Docs) -> Vec<String> {
    docs.iter().map(ToString::to_string).collect()
}

impl Name {
    fn new(text: &str, span: Span) -> Self {
        Self { text: text.to_owned(), span }
    }

    pub fn code(code: &RustCode) -> Self {
        Self::new(&code.text, code.span)
    }

    fn of(declaration: &Declaration) -> Self {
        Self::new(&declaration.name, declaration.span)
    }
}

impl Interface {
    /// `None` if the type is broken.
    pub fn data_type(&self, id: DataId) -> Option<&DataType> {
        self.types.binary_search_by_key(&id, |ty| ty.id).ok().map(|position| &self.types[position])
    }
}

impl Parameter {
    /// Whether Rust passes it by reference.
    pub fn is_reference(&self) -> bool {
        let is_usually = matches!(&self.kind, ParameterKind::Value(shape) if is_borrowed(shape));
        self.rust.as_ref().map_or(is_usually, |ty| ty.text.starts_with('&'))
    }
}

impl DataType {
    /// Whether the type of a field has an error.
    pub fn is_broken(&self) -> bool {
        self.shapes().any(|shape| shape.any(&mut |part| *part == Shape::Broken))
    }

    /// Whether it or a part of it is `#[deprecated]`.
    pub fn is_deprecated(&self) -> bool {
        let parts = self.variants.iter().flat_map(|it| it.fields.iter().map(|field| &field.passed).chain([&it.passed]));
        parts.chain([&self.passed]).any(|passed| passed.named("deprecated").next().is_some())
    }

    /// Whether its Rust type names a lifetime other than `'static`.
    pub fn has_lifetime(&self) -> bool {
        self.bound_to.as_ref().is_some_and(|ty| ty.text.replace("'static", "").contains('\''))
    }

    /// Those of all its fields.
    pub fn shapes(&self) -> impl Iterator<Item = &Shape> {
        self.variants.iter().flat_map(|variant| &variant.fields).map(|field| &field.shape)
    }

    fn fields_mut(&mut self) -> impl Iterator<Item = &mut Field> {
        self.variants.iter_mut().flat_map(|variant| &mut variant.fields)
    }
}
