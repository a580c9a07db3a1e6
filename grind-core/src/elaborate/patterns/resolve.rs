//! Resolving the names of patterns, and removing their sugar.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::pattern::{Pat, Shape, Spelling};
use super::range::Range;
use crate::calculus::{self, ConstructorId, DataId, Name, Span};
use crate::elaborate::context::Context;
use crate::elaborate::error::{Fault, PatternFault, Result};
use crate::elaborate::lookup::{Lookup, arrange};
use crate::elaborate::resolve::distinct;
use crate::syntax::tree::{Ident, ItemKind, Literal, Path, Pattern, PatternKind};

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
        let node = |shape| Pat::new(shape, span);
        let mut variable = |name: &'p Ident| {
            variables.push(name);
            (&*name.name != "_").then(|| name.name.clone())
        };
        Ok(node(match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Rest => Shape::Any(None),
            PatternKind::Name(name) if self.lookup.items.names.is_variable(self.lookup.module, name) => {
                Shape::Any(variable(name))
            }
            PatternKind::Name(name) => {
                return self.constructor_pattern(
                    &Path { qualifier: None, name: name.clone() },
                    &[],
                    &[],
                    variables,
                    span,
                );
            }
            PatternKind::Literal(literal) => Shape::Literal(literal.clone()),
            PatternKind::Refl => Shape::Refl,
            PatternKind::Offset(name, 0) => Shape::Any(variable(name)),
            PatternKind::Offset(name, offset) => Shape::Offset(*offset, variable(name)),
            PatternKind::Tuple(components) => {
                if let Some(rest) = rest_among(components).filter(|rest| rest + 1 < components.len()) {
                    return Err(PatternFault::RestInTuple.at(components[rest].span));
                }
                let spelling = if rest_among(components).is_some() { Spelling::OpenTuple } else { Spelling::Exact };
                let pairs = self.subpatterns(components, variables)?.into_iter().rev().reduce(|rest, first| {
                    Rc::new(Pat { shape: Shape::Constructor(ConstructorId::PAIR, vec![first, rest]), span, spelling })
                });
                return Ok(pairs.unwrap_or_else(|| node(Shape::Constructor(ConstructorId::UNIT, Vec::new()))));
            }
            PatternKind::Vector(items) => return self.vector_pattern(items, variables, span),
            PatternKind::Constructor { path, implicits, fields } => {
                return self.constructor_pattern(path, implicits, fields, variables, span);
            }
            PatternKind::Or(alternatives) => self.alternatives(alternatives, variables)?,
            PatternKind::Range { low, high, inclusive } => {
                Shape::Range(Range::new(low.as_ref(), high.as_ref(), *inclusive, span)?)
            }
            PatternKind::Binding(name, inner) => match (variable(name), self.subpattern(inner, variables)?) {
                (name, inner) if matches!(inner.shape, Shape::Any(None)) => Shape::Any(name),
                (Some(name), inner) => Shape::Binding(name, inner),
                (None, inner) => return Ok(inner),
            },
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

    /// Each alternative binds the variables of the first.
    fn alternatives<'p>(&self, alternatives: &'p [Pattern], variables: &mut Vec<&'p Ident>) -> Result<Shape> {
        let (mut resolved, mut first) = (Vec::new(), None);
        for alternative in alternatives {
            let mut own = Vec::new();
            resolved.push(self.subpattern(alternative, &mut own)?);
            own.retain(|it| &*it.name != "_");
            distinct(own.iter().copied())?;
            let (bound, span) = first.get_or_insert_with(|| (own.clone(), alternative.span));
            for (some, others, span) in [(&*bound, &own, alternative.span), (&own, &*bound, *span)] {
                let others: FxHashSet<_> = others.iter().map(|it| &it.name).collect();
                if let Some(only) = some.iter().find(|it| !others.contains(&it.name)) {
                    return Err(PatternFault::Unbound { name: only.name.clone(), bound: only.span }.at(span));
                }
            }
        }
        variables.extend(first.into_iter().flat_map(|(bound, _)| bound));
        Ok(Shape::Or(resolved))
    }

    fn vector_pattern<'p>(&self, items: &'p [Pattern], variables: &mut Vec<&'p Ident>, span: Span) -> Result<Rc<Pat>> {
        let rest = rest_among(items);
        let spelling = if rest.is_some() { Spelling::Slice } else { Spelling::Sequence };
        let node = |id, fields| Rc::new(Pat { shape: Shape::Constructor(id, fields), span, spelling });
        let cell = |tail, head| node(ConstructorId::CONS, vec![Pat::wildcard(span), head, tail]);
        let reversed = |pattern| Pat::new(Shape::Reversed(pattern), span);
        let mut items = self.subpatterns(items, variables)?;
        let last = items.split_off(rest.map_or(items.len(), |rest| rest + 1));
        let mut end = rest.and_then(|_| items.pop()).unwrap_or_else(|| node(ConstructorId::NIL, Vec::new()));
        if !last.is_empty() {
            end = reversed(last.into_iter().fold(if end.name().is_some() { reversed(end) } else { end }, cell));
        }
        Ok(items.into_iter().rfold(end, cell))
    }

    fn constructor_pattern<'p>(
        &self,
        path: &Path,
        implicits: &'p [Pattern],
        fields: &'p [Pattern],
        variables: &mut Vec<&'p Ident>,
        span: Span,
    ) -> Result<Rc<Pat>> {
        let (names, name) = (&self.lookup.items.names, &path.name.name);
        let meaning = names.resolve(self.lookup.module, path)?;
        let variant = match meaning.variant {
            Some(variant) => variant?,
            None if names.is_incomplete(self.lookup.module) => return Err(Fault::Consequence.at(span)),
            None if meaning.item.is_some_and(|item| matches!(names.items[item].1.kind, ItemKind::Const { .. })) => {
                return Err(PatternFault::Constant { name: name.clone() }.at(span));
            }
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
        let rest = rest_among(fields);
        let found = fields.len() - usize::from(rest.is_some());
        if found > expected || (found < expected && rest.is_none()) {
            return Err(PatternFault::Arity { name: name.clone(), expected, found }.at(span));
        }
        let mut all = self.subpatterns(implicits, variables)?;
        all.resize(constructor.implicits, Pat::wildcard(span));
        all.extend(self.subpatterns(fields, variables)?);
        if let Some(position) = rest.map(|rest| constructor.implicits + rest) {
            all.splice(position..=position, vec![Pat::wildcard(span); expected - found]);
        }
        let is_sequence = id.data == DataId::VEC && path.qualifier.is_none() && implicits.is_empty();
        let spelling = if is_sequence { Spelling::Sequence } else { Spelling::Exact };
        Ok(Rc::new(Pat { shape: Shape::Constructor(id, all), span, spelling }))
    }
}

/// The position of `..` or `name @ ..`.
fn rest_among(patterns: &[Pattern]) -> Option<usize> {
    patterns.iter().position(|pattern| match &pattern.kind {
        PatternKind::Binding(_, inner) => matches!(inner.kind, PatternKind::Rest),
        kind => matches!(kind, PatternKind::Rest),
    })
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
