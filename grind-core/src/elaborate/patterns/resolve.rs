//! Patterns with their names resolved and their sugar removed.

use std::rc::Rc;

use crate::calculus::{self, ConstructorId, Name, Span};
use crate::elaborate::context::Context;
use crate::elaborate::error::{Fault, PatternFault, Result};
use crate::elaborate::lookup::{Lookup, arrange};
use crate::elaborate::resolve::distinct;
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

    pub fn truth(truth: bool, span: Span) -> Rc<Self> {
        Rc::new(Self { shape: Shape::Literal(Literal::Bool(truth)), span })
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
}

/// Resolves the patterns of one scope.
pub struct PatternResolver<'r, 'a> {
    pub lookup: Lookup<'a>,
    pub cx: &'r Context<'a>,
}

impl PatternResolver<'_, '_> {
    /// The name that a pattern binds, or `_`, if it does nothing else.
    pub fn variable_pattern(&self, pattern: &Pattern) -> Option<Name> {
        match &pattern.kind {
            PatternKind::Wildcard => Some("_".into()),
            PatternKind::Name(name) if self.lookup.items.names.is_variable(self.lookup.module, name) => {
                Some(name.name.clone())
            }
            _ => None,
        }
    }

    pub fn pattern(&self, pattern: &Pattern) -> Result<Rc<Pat>> {
        let mut variables = Vec::new();
        let resolved = self.subpattern(pattern, &mut variables)?;
        distinct(variables)?;
        Ok(resolved)
    }

    fn subpattern<'p>(&self, pattern: &'p Pattern, variables: &mut Vec<&'p Ident>) -> Result<Rc<Pat>> {
        let span = pattern.span;
        let node = |shape| Rc::new(Pat { shape, span });
        let mut variable = |name: &'p Ident| {
            variables.push(name);
            (&*name.name != "_").then(|| name.name.clone())
        };
        Ok(node(match &pattern.kind {
            PatternKind::Wildcard => Shape::Any(None),
            PatternKind::Name(name) if self.lookup.items.names.is_variable(self.lookup.module, name) => {
                Shape::Any(variable(name))
            }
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
            PatternKind::Or(_) | PatternKind::Range { .. } | PatternKind::Binding(..) | PatternKind::Rest => todo!(),
            PatternKind::Struct { path, fields, rest } => {
                let id = self.lookup.struct_named(self.cx, path)?.ok_or_else(|| Fault::Consequence.at(span))?;
                let arranged = arrange(&self.lookup.n.program[id], fields, (!rest).then_some(true), path.name.span)?;
                let field = |given: Option<_>| {
                    given.map_or_else(|| Ok(Pat::wildcard(span)), |it| self.subpattern(it, variables))
                };
                Shape::Constructor(id, arranged.into_iter().map(field).collect::<Result<_>>()?)
            }
        }))
    }

    fn subpatterns<'p>(&self, patterns: &'p [Pattern], variables: &mut Vec<&'p Ident>) -> Result<Vec<Rc<Pat>>> {
        patterns.iter().map(|pattern| self.subpattern(pattern, variables)).collect()
    }

    fn constructor_pattern<'p>(
        &self,
        path: &Path,
        implicits: &'p [Pattern],
        fields: &'p [Pattern],
        variables: &mut Vec<&'p Ident>,
        span: Span,
    ) -> Result<Shape> {
        let (names, name) = (&self.lookup.items.names, &path.name.name);
        let variant = match names.resolve(self.lookup.module, path)?.variant {
            Some(variant) => variant?,
            None if names.is_incomplete(self.lookup.module) => return Err(Fault::Consequence.at(span)),
            None => {
                let suggestion = names.suggest(name, names.visible_constructors(self.lookup.module));
                return Err(PatternFault::Unknown { name: name.clone(), suggestion }.at(path.name.span));
            }
        };
        let id = self.lookup.constructor(variant, &path.name)?.ok_or_else(|| Fault::Consequence.at(span))?;
        let constructor = &self.lookup.n.program[id];
        let expected = constructor.fields.len() - constructor.implicits;
        if implicits.len() > constructor.implicits {
            return Err(Fault::TooManyImplicits { expected: constructor.implicits, found: implicits.len() }.at(span));
        }
        if fields.len() != expected {
            return Err(PatternFault::Arity { name: name.clone(), expected, found: fields.len() }.at(span));
        }
        let mut all = self.subpatterns(implicits, variables)?;
        all.resize(constructor.implicits, Pat::wildcard(span));
        all.extend(self.subpatterns(fields, variables)?);
        Ok(Shape::Constructor(id, all))
    }
}

/// A literal of the calculus. A whole number is a `Nat` unless it is negative or `as_int` is set.
pub fn typed_literal(literal: &Literal, as_int: bool, span: Span) -> Result<calculus::Literal> {
    let out_of_range = |ty| Fault::OutOfRange { ty }.at(span);
    Ok(match literal {
        Literal::Whole(number) if as_int || *number < 0 => {
            calculus::Literal::Int(i64::try_from(*number).map_err(|_| out_of_range("Int"))?)
        }
        Literal::Whole(number) => calculus::Literal::Nat(u64::try_from(*number).map_err(|_| out_of_range("Nat"))?),
        Literal::Float(number) => calculus::Literal::Float(*number),
        Literal::Bool(truth) => calculus::Literal::Bool(*truth),
        Literal::Str(text) => calculus::Literal::Str(text.clone()),
    })
}
