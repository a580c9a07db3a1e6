//! Patterns with their names resolved and their sugar removed.

use std::rc::Rc;

use super::{Column, Subject};
use crate::calculus::{ConstructorId, Name, Span};
use crate::elaborate::context::{Elaborator, Local};
use crate::elaborate::error::{Fault, Result};
use crate::elaborate::items::distinct;
use crate::elaborate::terms::arrange;
use crate::syntax::tree::{Ident, Literal, Path, Pattern, PatternKind};

pub struct Pat {
    pub shape: Shape,
    pub span: Span,
}

pub enum Shape {
    /// `_` or a variable.
    Any(Option<Name>),
    /// With a pattern for every field, implicit ones first.
    Constructor(ConstructorId, Vec<Rc<Pat>>),
    /// A literal.
    Literal(Literal),
    /// `k + n`, for a positive `n`.
    Offset(u64, Option<Name>),
    /// `refl`.
    Refl,
}

impl Pat {
    pub fn wildcard(span: Span) -> Rc<Self> {
        Rc::new(Self { shape: Shape::Any(None), span })
    }

    /// The patterns for the two halves of a pair, unless it is bound as a whole.
    pub fn components(self: &Rc<Self>) -> Option<[Rc<Self>; 2]> {
        match &self.shape {
            Shape::Any(None) => Some([self.clone(), self.clone()]),
            Shape::Constructor(ConstructorId::PAIR, fields) => Some([fields[0].clone(), fields[1].clone()]),
            _ => None,
        }
    }

    pub fn name(&self) -> Option<&Name> {
        if let Shape::Any(name) = &self.shape { name.as_ref() } else { None }
    }

    /// What this pattern binds by being a variable in a column.
    pub(super) fn binding<'a>(&self, column: &Column<'a>) -> Option<(Name, Local<'a>)> {
        let Subject::Variable(level) = column.subject else { return None };
        Some((self.name()?.clone(), Local { level, ty: column.ty }))
    }
}

impl Elaborator<'_> {
    /// The name that a pattern binds, or `_`, if it does nothing else.
    pub fn variable_pattern(&self, pattern: &Pattern) -> Option<Name> {
        match &pattern.kind {
            PatternKind::Wildcard => Some("_".into()),
            PatternKind::Name(name) if self.session.names.is_variable(self.module, name) => Some(name.name.clone()),
            _ => None,
        }
    }

    pub(super) fn pattern(&mut self, pattern: &Pattern) -> Result<Rc<Pat>> {
        let mut variables = Vec::new();
        let resolved = self.subpattern(pattern, &mut variables)?;
        distinct(variables)?;
        Ok(resolved)
    }

    fn subpattern<'p>(&mut self, pattern: &'p Pattern, variables: &mut Vec<&'p Ident>) -> Result<Rc<Pat>> {
        let span = pattern.span;
        let node = |shape| Rc::new(Pat { shape, span });
        let mut variable = |name: &'p Ident| {
            variables.push(name);
            (&*name.name != "_").then(|| name.name.clone())
        };
        Ok(node(match &pattern.kind {
            PatternKind::Wildcard => Shape::Any(None),
            PatternKind::Name(name) if self.session.names.is_variable(self.module, name) => Shape::Any(variable(name)),
            PatternKind::Name(name) => {
                self.constructor_pattern(&Path { qualifier: None, name: name.clone() }, &[], &[], variables, span)?
            }
            PatternKind::Literal(literal) => Shape::Literal(literal.clone()),
            PatternKind::Refl => Shape::Refl,
            PatternKind::Offset(name, 0) => Shape::Any(variable(name)),
            PatternKind::Offset(name, offset) => Shape::Offset(*offset, variable(name)),
            PatternKind::Tuple(components) => {
                let components = self.subpatterns(components, variables)?.into_iter().rev();
                let pairs =
                    components.reduce(|rest, first| node(Shape::Constructor(ConstructorId::PAIR, vec![first, rest])));
                return Ok(pairs.unwrap_or_else(|| node(Shape::Constructor(ConstructorId::UNIT, Vec::new()))));
            }
            PatternKind::Vector(items) => {
                let nil = node(Shape::Constructor(ConstructorId::NIL, Vec::new()));
                return Ok(self.subpatterns(items, variables)?.into_iter().rev().fold(nil, |tail, head| {
                    node(Shape::Constructor(ConstructorId::CONS, vec![Pat::wildcard(span), head, tail]))
                }));
            }
            PatternKind::Constructor { path, implicits, fields } => {
                self.constructor_pattern(path, implicits, fields, variables, span)?
            }
            PatternKind::Struct { name, fields, rest } => {
                let id = self.struct_named(name)?.ok_or_else(|| Fault::Consequence.at(span))?;
                let arranged = arrange(&self.n.program[id], fields, (!rest).then_some(true), name.span)?;
                let field = |given: Option<_>| {
                    given.map_or_else(|| Ok(Pat::wildcard(span)), |it| self.subpattern(it, variables))
                };
                Shape::Constructor(id, arranged.into_iter().map(field).collect::<Result<_>>()?)
            }
        }))
    }

    fn subpatterns<'p>(&mut self, patterns: &'p [Pattern], variables: &mut Vec<&'p Ident>) -> Result<Vec<Rc<Pat>>> {
        patterns.iter().map(|pattern| self.subpattern(pattern, variables)).collect()
    }

    fn constructor_pattern<'p>(
        &mut self,
        path: &Path,
        implicits: &'p [Pattern],
        fields: &'p [Pattern],
        variables: &mut Vec<&'p Ident>,
        span: Span,
    ) -> Result<Shape> {
        let (names, name) = (&self.session.names, &path.name.name);
        let variant = match names.resolve(self.module, path)?.variant {
            Some(variant) => variant?,
            None if names.is_incomplete(self.module) => return Err(Fault::Consequence.at(span)),
            None => {
                let suggestion = names.suggest(name, names.visible_constructors(self.module));
                return Err(Fault::UnknownPattern { name: name.clone(), suggestion }.at(path.name.span));
            }
        };
        let id = self.constructor(variant, &path.name)?.ok_or_else(|| Fault::Consequence.at(span))?;
        let constructor = &self.n.program[id];
        let expected = constructor.fields.len() - constructor.implicits;
        if implicits.len() > constructor.implicits {
            return Err(Fault::TooManyImplicits { expected: constructor.implicits, found: implicits.len() }.at(span));
        }
        if fields.len() != expected {
            return Err(Fault::PatternArity { name: name.clone(), expected, found: fields.len() }.at(span));
        }
        let mut all = self.subpatterns(implicits, variables)?;
        all.resize(constructor.implicits, Pat::wildcard(span));
        all.extend(self.subpatterns(fields, variables)?);
        Ok(Shape::Constructor(id, all))
    }
}
