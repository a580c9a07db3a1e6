//! Declarations, and the program that holds them.

use std::ops;
use std::rc::Rc;

use super::{Binder, Docs, FileId, Index, Name, RustCode, Sharpened, Span, Term, Tm, Universe};

/// An elaborated program, with the parts of the prelude that it uses. All its terms are closed.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub globals: Vec<Global>,
    pub data: Vec<Data>,
    /// The root module's own function or constant `main`.
    pub main: Option<GlobalId>,
    /// The root module's final expression.
    pub expression: Option<Expression>,
}

/// A final expression, as a global that takes each captured Rust variable at type `?`. Without any, a constant.
#[derive(Clone, Debug)]
pub struct Expression {
    pub global: GlobalId,
    /// Each `#name`, where it is first written.
    pub captures: Vec<(Name, Span)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GlobalId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DataId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ConstructorId {
    pub data: DataId,
    /// The position among the type's constructors.
    pub index: usize,
}

/// The prelude's types that have syntax of their own or a Rust counterpart. Every program has them.
impl DataId {
    pub const UNIT: Self = Self(0);
    pub const PAIR: Self = Self(1);
    pub const VEC: Self = Self(2);
    pub const LIST: Self = Self(3);
    pub const OPTION: Self = Self(4);
    pub const RESULT: Self = Self(5);
    pub const BUILT_IN: [Self; 6] = [Self::UNIT, Self::PAIR, Self::VEC, Self::LIST, Self::OPTION, Self::RESULT];
}

impl ConstructorId {
    pub const UNIT: Self = Self { data: DataId::UNIT, index: 0 };
    pub const PAIR: Self = Self { data: DataId::PAIR, index: 0 };
    pub const NIL: Self = Self { data: DataId::VEC, index: 0 };
    /// Its fields are the tail's length, the head and the tail.
    pub const CONS: Self = Self { data: DataId::VEC, index: 1 };
    pub const LIST_NIL: Self = Self { data: DataId::LIST, index: 0 };
    pub const LIST_CONS: Self = Self { data: DataId::LIST, index: 1 };

    /// The `List`'s constructor of the same name as this one of `Vec`.
    #[must_use]
    pub fn of_list(self) -> Self {
        Self { data: DataId::LIST, ..self }
    }
}

/// What every declaration has.
#[derive(Clone, Debug, Default)]
pub struct Declaration {
    pub name: Name,
    /// Where the name is written.
    pub span: Span,
    /// The declaration without its attributes and body.
    pub header: Span,
    pub docs: Docs,
    /// Rust sees it: it is `pub` in the root module, or passed on to there by `pub use`.
    pub exported: bool,
    /// Neither it nor anything that it uses holds a `?` or is `extern`: `#[deny(unknown)]` would accept it.
    pub proved: bool,
    /// It is `extern`, or uses something that is.
    pub calls_rust: bool,
}

/// A function, constant, type alias or extern.
#[derive(Clone, Debug)]
pub struct Global {
    pub declaration: Declaration,
    pub kind: GlobalKind,
    /// Starts with `arity` function types.
    pub ty: Tm,
    /// How many of the parameters, from the first, are implicit.
    pub implicits: usize,
    /// How many parameters it declares. `fn f()` declares one of type `Unit`, named `()`.
    pub arity: usize,
    pub definition: Definition,
    /// The `Nat`s of `#[decreases(..)]`, under the `arity` parameters. Empty if it has no measure.
    pub measure: Vec<Tm>,
}

impl Global {
    /// Its name if it is the prelude's, and otherwise the empty one.
    pub fn prelude_name(&self) -> &str {
        if self.declaration.span.file == FileId::PRELUDE { &self.declaration.name } else { "" }
    }

    /// The parameters and the result type.
    pub fn signature(&self) -> (Vec<&Binder>, &Tm) {
        let (mut binders, mut ty) = (Vec::new(), &self.ty);
        while let Term::Pi(binder, codomain) = &**ty
            && binders.len() < self.arity
        {
            binders.push(binder);
            ty = codomain;
        }
        (binders, ty)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GlobalKind {
    /// `fn` or `extern fn`.
    Function,
    /// `const`: evaluated once, at first use.
    Constant,
    /// `type`.
    Alias,
    /// A large inferred term that is named so that its uses share it. It is untyped, like a macro: `ty` and the
    /// types of its parameters are `?`, and it is always applied to all of them.
    Abbreviation,
    /// An item whose signature has an error; its type is `?`. Never part of a program without errors.
    Broken,
}

#[derive(Clone, Debug)]
pub enum Definition {
    /// A term that starts with `arity` lambdas.
    Body(Tm, Recursion),
    /// A Rust function. The declared result type is a claim, checked by a cast.
    Extern(RustCode),
    /// Not yet known to terminate, so it does not unfold. Never part of a checked program.
    Opaque,
    /// The body has an error, and checking treats it as `?`. Never part of a program without errors.
    Broken,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recursion {
    /// It does not call itself.
    None,
    /// It calls itself on smaller arguments: by its measure if it has one, and otherwise by their structure.
    Structural,
    /// Termination is not proved, so checking treats it as `?`.
    General,
}

/// An inductive family or a struct.
#[derive(Clone, Debug)]
pub struct Data {
    pub declaration: Declaration,
    /// A `struct`: one constructor, named like the type, whose fields all have names.
    pub is_struct: bool,
    /// A telescope: each type is under the binders before it.
    pub parameters: Vec<Binder>,
    /// A telescope under the parameters.
    pub indices: Vec<Binder>,
    pub universe: Universe,
    pub constructors: Vec<Constructor>,
    pub state: DataState,
    /// `#[rust(TYPE)]`.
    pub rust: Option<RustCode>,
    pub view: Option<View>,
}

/// A struct that stands for a Rust value, of which it names only some parts. To the calculus it is a struct like any
/// other, with fields before the written ones that no program can name:
///
/// ```text
/// struct Matrix(#[rust(rows)] r: Nat) { x: X, .. }  ↝  Matrix<found: Nat, _: found === r> { ..: Str, x: X }
/// ```
///
/// The field `..` is the *handle*, which at run time holds the Rust value. It keeps two views from being equal just
/// because their written fields are.
#[derive(Clone, Debug)]
pub struct View {
    /// The parameters that have an accessor. Field `2 * i` is what is read for the `i`th, and the next is its proof.
    pub measured: Vec<usize>,
}

impl View {
    /// The name of the handle.
    pub const HANDLE: &str = "..";

    /// The parameter that the field at this position is read for, or proves.
    pub fn parameter_of(&self, field: usize) -> Option<usize> {
        self.measured.get(field / 2).copied()
    }

    /// The position of the handle, which the written fields follow.
    pub fn handle(&self) -> usize {
        2 * self.measured.len()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DataState {
    /// Its constructors are still to be elaborated. Never part of a checked program.
    Declared,
    Complete,
    /// It has an error. Never part of a program without errors.
    Broken,
}

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Name,
    pub span: Span,
    pub docs: Docs,
    /// A telescope under the type's parameters.
    pub fields: Vec<Field>,
    /// How many of the fields, from the first, are implicit.
    pub implicits: usize,
    /// The other fields are declared in braces, as a struct's are, and print with their names.
    pub braces: bool,
    /// The result's indices, under the parameters and the fields. Each stands for the paper's equality constraint.
    pub indices: Vec<Tm>,
    /// The fields that are composed with the evidence of later ones when a value is built.
    pub sharpened: Vec<Sharpened>,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub binder: Binder,
    /// Where its name is written, or its type if it has none.
    pub span: Span,
    pub docs: Docs,
    /// What reads it off the Rust value of a view, if not the field of its name.
    pub accessor: Option<RustCode>,
}

impl Data {
    /// Its type, as a function of its parameters and indices.
    pub fn ty(&self) -> Tm {
        Term::pis(&self.parameters, Term::pis(&self.indices, Rc::new(Term::Universe(self.universe))))
    }
}

impl Program {
    /// A constructor's type, as a function of its type's parameters and its fields.
    pub fn constructor_type(&self, id: ConstructorId) -> Tm {
        let Constructor { fields, indices, .. } = &self[id];
        let binders: Vec<_> =
            self[id.data].parameters.iter().chain(fields.iter().map(|it| &it.binder)).cloned().collect();
        let parameters = (fields.len()..binders.len()).rev().map(Term::var);
        Term::pis(&binders, Rc::new(Term::Data(id.data, parameters.chain(indices.iter().cloned()).collect())))
    }
}

impl Constructor {
    /// Whether the result's indices mention a field.
    pub fn is_indexed_by(&self, position: usize) -> bool {
        self.indices.iter().any(|index| index.mentions(Index(self.fields.len() - position - 1)))
    }
}

impl ops::Index<GlobalId> for Program {
    type Output = Global;

    fn index(&self, id: GlobalId) -> &Global {
        &self.globals[id.0]
    }
}

impl ops::Index<DataId> for Program {
    type Output = Data;

    fn index(&self, id: DataId) -> &Data {
        &self.data[id.0]
    }
}

impl ops::Index<ConstructorId> for Program {
    type Output = Constructor;

    fn index(&self, id: ConstructorId) -> &Constructor {
        &self[id.data].constructors[id.index]
    }
}
