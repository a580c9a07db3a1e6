//! The type table: from a grind type to what Rust sees of it.

use grind_core::calculus::{self, Binder, DataId, DataState, GlobalKind, Primitive, Term, Tm};
use grind_core::syntax::{Diagnostic, Span};

use super::Builder;

/// Aliases can double a type at each step, and rustc gives up on deep ones; no signature needs more parts than this.
pub const MAX_PARTS: usize = 500;

pub const USE_UNKNOWN: &str = "write `?` in its place, and Rust will see a `grind::Value`";

/// A grind type without its indices and its `where`s.
#[derive(Clone, PartialEq, Eq)]
pub enum Shape {
    /// `Bool`, `Nat`, `Int`, `Float` or `Str`.
    Primitive(Primitive),
    /// A data type, built in or declared, with the parameters that are Rust generics.
    Data(DataId, Vec<Shape>),
    /// A type parameter, by its position among the Rust generics.
    Generic(usize),
    /// `?`, or a function that is not itself an argument: a `grind::Value`.
    Unknown,
    /// A field through which a generated type holds itself.
    Boxed(Box<Shape>),
    /// A type with an error, which has been reported.
    Broken,
}

impl Shape {
    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Data(_, parts) => parts,
            Self::Boxed(part) => std::slice::from_ref(part),
            Self::Primitive(_) | Self::Generic(_) | Self::Unknown | Self::Broken => &[],
        }
    }

    /// Whether `test` holds of this shape or any part of it.
    pub fn any(&self, test: &mut impl FnMut(&Self) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.any(test))
    }
}

/// The variables that a type may mention.
#[derive(Default)]
pub struct Scope {
    pub binders: Vec<Binder>,
    /// The levels of those that are Rust generics.
    pub generics: Vec<usize>,
}

impl Scope {
    pub fn generic_names(&self) -> Vec<String> {
        self.generics.iter().map(|&level| self.binders[level].name.to_string()).collect()
    }
}

/// Why a type has no shape.
pub enum Unmapped<'t> {
    /// This part is not in the table.
    Part(&'t Tm),
    /// It has more than [`MAX_PARTS`] parts.
    TooLarge,
}

impl Builder<'_> {
    /// The shape of an exposed type. If it has none, that is an error at `span`.
    pub(super) fn shape(&mut self, scope: &Scope, ty: &Tm, span: Span) -> Shape {
        self.try_shape(scope, ty).unwrap_or_else(|unmapped| {
            self.errors.push(self.explain(scope, &unmapped, span));
            Shape::Broken
        })
    }

    pub(super) fn try_shape<'t>(&self, scope: &Scope, ty: &'t Tm) -> Result<Shape, Unmapped<'t>> {
        self.look_up(scope, ty, &mut { MAX_PARTS })
    }

    fn look_up<'t>(&self, scope: &Scope, ty: &'t Tm, parts: &mut usize) -> Result<Shape, Unmapped<'t>> {
        *parts = parts.checked_sub(1).ok_or(Unmapped::TooLarge)?;
        let shape = match &**ty {
            Term::Primitive(primitive) => Some(Shape::Primitive(*primitive)),
            Term::Subset(binder, _) => return self.look_up(scope, &binder.ty, parts),
            Term::Unknown { .. } | Term::Pi(..) => Some(Shape::Unknown),
            Term::Var(index) => {
                let is_it = |&level: &usize| level + index.0 + 1 == scope.binders.len();
                scope.generics.iter().position(is_it).map(Shape::Generic)
            }
            Term::Data(id, _) if self.program[*id].state != DataState::Complete => Some(Shape::Broken),
            Term::Data(id, arguments) => match self.generics.get(id) {
                Some(generics) => {
                    let shapes = generics.iter().map(|&position| self.look_up(scope, &arguments[position], parts));
                    Some(Shape::Data(*id, shapes.collect::<Result<_, _>>()?))
                }
                None => None,
            },
            Term::Global(id) if self.program[*id].kind == GlobalKind::Broken => Some(Shape::Broken),
            _ => None,
        };
        shape.ok_or(Unmapped::Part(ty))
    }

    fn explain(&self, scope: &Scope, unmapped: &Unmapped, span: Span) -> Diagnostic {
        let Unmapped::Part(ty) = unmapped else {
            return Diagnostic::new(span, format!("this type has more than {MAX_PARTS} parts, too many for Rust"))
                .help(USE_UNKNOWN);
        };
        let names: Vec<_> = scope.binders.iter().map(|binder| binder.name.clone()).collect();
        let printed = calculus::print::surface(self.program, &names, ty);
        let error = Diagnostic::new(span, format!("the type `{printed}` has no Rust counterpart"));
        match &***ty {
            Term::Data(id, _) if self.program[*id].declaration.span.file != calculus::FileId::PRELUDE => {
                let name = &self.program[*id].declaration.name;
                error.help(format!("make `{name}` `pub`, or bind it to a Rust type with `#[rust(..)]`"))
            }
            Term::Equality { .. } => error.note("a proof is left out only where it is a whole parameter or field"),
            Term::Universe(_) => error.help("an implicit `<A>` becomes a Rust generic"),
            _ => error,
        }
        .help(USE_UNKNOWN)
    }
}

/// Whether values of this exposed type are proofs, which Rust never sees.
pub fn is_proof(ty: &Term) -> bool {
    matches!(ty, Term::Equality { .. })
}

/// Whether values of this exposed type are types.
pub fn is_universe(ty: &Term) -> bool {
    matches!(ty, Term::Universe(_))
}

/// Whether an argument of this shape is passed by reference.
pub fn is_borrowed(shape: &Shape) -> bool {
    match shape {
        Shape::Primitive(primitive) => *primitive == Primitive::Str,
        Shape::Data(id, _) => ![DataId::UNIT, DataId::PAIR, DataId::OPTION, DataId::RESULT].contains(id),
        Shape::Generic(_) | Shape::Unknown | Shape::Boxed(_) | Shape::Broken => false,
    }
}
