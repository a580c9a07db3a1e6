//! The disjoint cases that a column's patterns divide its type into.

use std::rc::Rc;

use indexmap::IndexMap;

use super::pattern::{Pat, Shape};
use super::resolve::typed_literal;
use crate::calculus::{ConstructorId, Literal, Pattern, Primitive, Program};
use crate::elaborate::error::Result;
use crate::normalize::{Val, Value};
use crate::syntax::tree;

/// How many numbers below an offset are taken one by one.
const SMALL: usize = 16;

pub struct Cases {
    /// The cases that some pattern names, each with the rows that do.
    pub named: Vec<(Pattern, Vec<usize>)>,
    /// The rows whose pattern matches anything, or a range.
    pub shared: Vec<usize>,
    /// Cases that no pattern names.
    pub others: Vec<Pattern>,
    /// Those are all of them.
    pub complete: bool,
}

/// A case, as something to hash.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    /// A constructor's position, or the bits of a literal.
    Number(i128),
    /// A string.
    Text(Rc<str>),
    /// The only `k + n` or `refl`.
    Only,
}

impl Cases {
    /// `ty` is forced, and the patterns fit it.
    pub fn new(program: &Program, ty: Val, patterns: &[&Pat]) -> Result<Self> {
        // Larger offsets and literals are told apart under the least offset, by a later split.
        let offset = patterns
            .iter()
            .filter_map(|it| if let Shape::Offset(offset, _) = it.shape { Some(offset) } else { None })
            .min();
        let mut named = IndexMap::new();
        let mut shared = Vec::new();
        for (row, pattern) in patterns.iter().enumerate() {
            let case = match (&pattern.shape, offset) {
                (Shape::Any(_) | Shape::Range(_), _) => {
                    shared.push(row);
                    continue;
                }
                (Shape::Constructor(id, _), _) => Pattern::Constructor(*id),
                (Shape::Literal(tree::Literal::Whole(number)), Some(offset)) if *number >= offset.into() => {
                    Pattern::Offset(offset)
                }
                (Shape::Literal(literal), _) => Pattern::Literal(typed_literal(
                    literal,
                    matches!(ty, Value::Primitive(Primitive::Int)),
                    pattern.span,
                )?),
                (Shape::Offset(own, _), _) => Pattern::Offset(offset.unwrap_or(*own)),
                (Shape::Refl, _) => Pattern::Refl,
                (Shape::Or(_) | Shape::Binding(..) | Shape::Reversed(_), _) => {
                    unreachable!("a column is expanded before it is split")
                }
            };
            named.entry(key(&case)).or_insert_with(|| (case, Vec::new())).1.push(row);
        }

        let is_new = |case: &Pattern| !named.contains_key(&key(case));
        let numbers = |end| (0..end).map(|number| Pattern::Literal(Literal::Nat(number))).filter(is_new);
        let (others, complete): (Vec<_>, _) = match *ty {
            Value::Data(data, _) => {
                let all = (0..program[data].constructors.len())
                    .map(|index| Pattern::Constructor(ConstructorId { data, index }));
                (all.filter(is_new).collect(), true)
            }
            Value::Equality { .. } => ([Pattern::Refl].into_iter().filter(is_new).collect(), true),
            Value::Primitive(Primitive::Bool) => (
                [true, false].map(|truth| Pattern::Literal(Literal::Bool(truth))).into_iter().filter(is_new).collect(),
                true,
            ),
            Value::Primitive(Primitive::Nat) if !named.is_empty() => match offset {
                Some(offset) => {
                    let others: Vec<_> = numbers(offset).take(SMALL + 1).collect();
                    let complete = others.len() <= SMALL;
                    (others, complete)
                }
                None => match numbers(named.len() as u64).next() {
                    Some(gap) => (vec![gap], false),
                    None => (vec![Pattern::Offset(named.len() as u64)], true),
                },
            },
            _ => (Vec::new(), false),
        };
        Ok(Self { named: named.into_values().collect(), shared, others, complete })
    }
}

fn key(case: &Pattern) -> Key {
    match case {
        Pattern::Constructor(id) => Key::Number(id.index as i128),
        Pattern::Literal(Literal::Bool(truth)) => Key::Number((*truth).into()),
        Pattern::Literal(Literal::Nat(number)) => Key::Number((*number).into()),
        Pattern::Literal(Literal::Int(number)) => Key::Number((*number).into()),
        Pattern::Literal(Literal::Float(number)) => Key::Number(number.to_bits().into()),
        Pattern::Literal(Literal::Str(text)) => Key::Text(text.clone()),
        Pattern::Offset(_) | Pattern::Refl => Key::Only,
    }
}

/// The patterns for the `arity` fields of a case that `pattern` matches.
pub fn specialize(pattern: &Pat, case: &Pattern, arity: usize) -> Vec<Rc<Pat>> {
    let only = |shape| vec![Pat::new(shape, pattern.span)];
    match (&pattern.shape, case) {
        (Shape::Constructor(_, fields), _) => fields.clone(),
        (Shape::Offset(own, name), Pattern::Offset(offset)) if own == offset => only(Shape::Any(name.clone())),
        (Shape::Offset(own, name), Pattern::Offset(offset)) => only(Shape::Offset(own - offset, name.clone())),
        (Shape::Literal(tree::Literal::Whole(number)), Pattern::Offset(offset)) => {
            only(Shape::Literal(tree::Literal::Whole(number - i128::from(*offset))))
        }
        (Shape::Range(range), Pattern::Offset(offset)) => only(Shape::Range(range.less(*offset))),
        _ => vec![Pat::wildcard(pattern.span); arity],
    }
}
