//! Patterns with their names resolved and their sugar removed.

use std::rc::Rc;

use super::range::Range;
use crate::calculus::{ConstructorId, Name, Span};
use crate::syntax::tree::Literal;

pub struct Pat {
    pub shape: Shape,
    pub span: Span,
    pub spelling: Spelling,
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
    /// `1..=12`
    Range(Range),
    /// `p | q`
    Or(Vec<Rc<Pat>>),
    /// `name @ p`
    Binding(Name, Rc<Pat>),
    /// A vector that matches this from its last element to its first: `[.., z]` is the reverse of `[z, ..]`.
    Reversed(Rc<Pat>),
}

/// How a constructor of `Vec` or `Pair` is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    /// So that it can mean nothing else. Any other pattern is this too.
    Exact,
    /// As `Nil`, `Cons(h, t)` or `[a, b]`, which a `List` has too.
    Sequence,
    /// As `[a, ..]`, which it also has.
    Slice,
    /// As `(a, ..)`.
    OpenTuple,
}

impl Shape {
    /// The least and the greatest whole number that it matches, if it tests for some.
    pub(super) fn numbers(&self) -> Option<(i128, i128)> {
        match self {
            Self::Literal(Literal::Whole(number)) => Some((*number, *number)),
            Self::Offset(offset, _) => Some(((*offset).into(), i128::MAX)),
            Self::Range(range) => Some(range.ends()),
            _ => None,
        }
    }

    /// Whether only an `Int` has this form.
    pub fn is_negative(&self) -> bool {
        matches!(
            self,
            Self::Literal(Literal::Whole(..0))
                | Self::Range(Range::Whole { low: Some(..0), .. } | Range::Whole { high: Some(..0), .. })
        )
    }
}

impl Pat {
    pub(super) fn new(shape: Shape, span: Span) -> Rc<Self> {
        Rc::new(Self { shape, span, spelling: Spelling::Exact })
    }

    pub fn wildcard(span: Span) -> Rc<Self> {
        Self::new(Shape::Any(None), span)
    }

    pub fn truth(truth: bool, span: Span) -> Rc<Self> {
        Self::new(Shape::Literal(Literal::Bool(truth)), span)
    }

    /// The patterns for the two halves of a pair, unless it is bound as a whole.
    pub fn components(self: &Rc<Self>) -> Option<[Rc<Self>; 2]> {
        match &self.shape {
            Shape::Any(None) => Some([self.clone(), self.clone()]),
            Shape::Constructor(ConstructorId::PAIR, fields) => Some([fields[0].clone(), fields[1].clone()]),
            _ => None,
        }
    }

    pub fn is_any(&self) -> bool {
        matches!(self.shape, Shape::Any(_))
    }

    /// Whether the two are one part of a pattern, or both `_`, or one variable.
    pub fn is_like(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || (self.is_any() && other.is_any() && self.name() == other.name())
    }

    /// Whether it matches a `List` as well as a `Vec`.
    pub(super) fn is_sequence(&self) -> bool {
        matches!(self.spelling, Spelling::Sequence | Spelling::Slice)
    }

    /// The variable that it is.
    pub fn name(&self) -> Option<&Name> {
        if let Shape::Any(name) = &self.shape { name.as_ref() } else { None }
    }

    /// What it calls the whole value.
    pub fn label(&self) -> Option<&Name> {
        if let Shape::Binding(name, _) = &self.shape { Some(name) } else { self.name() }
    }

    pub(super) fn range(&self) -> Option<&Range> {
        if let Shape::Range(range) = &self.shape { Some(range) } else { None }
    }

    pub fn parts(&self) -> &[Rc<Self>] {
        match &self.shape {
            Shape::Constructor(_, parts) | Shape::Or(parts) => parts,
            Shape::Binding(_, inner) | Shape::Reversed(inner) => std::slice::from_ref(inner),
            _ => &[],
        }
    }

    /// It and its parts, at any depth.
    pub(super) fn walk(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|it| pending.extend(it.parts().iter().map(|part| &**part))))
    }

    /// Whether it holds an alternative, a range, a `name @` or a `..` in brackets.
    pub fn is_compound(&self) -> bool {
        matches!(self.shape, Shape::Or(_) | Shape::Range(_) | Shape::Binding(..) | Shape::Reversed(_))
            || self.spelling == Spelling::Slice
            || self.parts().iter().any(|part| part.is_compound())
    }

    /// Whether its outermost test may fail.
    pub(super) fn may_miss(&self) -> bool {
        match self.shape {
            Shape::Constructor(id, _) => id != ConstructorId::PAIR,
            Shape::Literal(_) | Shape::Offset(..) | Shape::Range(_) => true,
            Shape::Any(_) | Shape::Refl | Shape::Or(_) | Shape::Binding(..) | Shape::Reversed(_) => false,
        }
    }

    /// Whether one value may match both. In doubt, it may.
    pub(super) fn overlaps(&self, other: &Self) -> bool {
        match (&self.shape, &other.shape) {
            (Shape::Or(_) | Shape::Binding(..), _) => self.parts().iter().any(|part| part.overlaps(other)),
            (_, Shape::Or(_) | Shape::Binding(..)) => other.overlaps(self),
            (Shape::Reversed(a), Shape::Reversed(b)) => a.overlaps(b),
            (Shape::Constructor(a, left), Shape::Constructor(b, right)) if a.data == b.data => {
                a == b && left.iter().zip(right).all(|(a, b)| a.overlaps(b))
            }
            (Shape::Literal(a), Shape::Literal(b)) => a == b,
            (a, b) => a.numbers().zip(b.numbers()).is_none_or(|(a, b)| a.0 <= b.1 && b.0 <= a.1),
        }
    }

    /// How many tests it makes.
    pub fn size(&self) -> usize {
        self.walk().filter(|part| !part.is_any()).count()
    }

    /// The variables that its alternatives bind.
    pub(super) fn alternating_names(&self) -> Vec<Name> {
        match &self.shape {
            Shape::Or(alternatives) => alternatives[0].walk().filter_map(Self::label).cloned().collect(),
            _ => self.parts().iter().flat_map(|part| part.alternating_names()).collect(),
        }
    }

    /// Adds its outermost alternatives, or else itself.
    pub(super) fn add_alternatives(self: &Rc<Self>, found: &mut Vec<Rc<Self>>) {
        match &self.shape {
            Shape::Or(alternatives) => alternatives.iter().for_each(|it| it.add_alternatives(found)),
            _ => found.push(self.clone()),
        }
    }
}
