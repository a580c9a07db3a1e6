//! What the enclosing branches know, or might have known, about variables.
//!
//! Evaluation looks a variable up here, so learning something does not rebuild the types in scope.

use std::{iter, ptr};

use super::{Arena, Val, Value};
use crate::calculus::{DataId, Depth, Level, Primitive};

#[derive(Clone, Copy, Default)]
pub(crate) struct Facts<'a> {
    latest: Option<&'a Fact<'a>>,
    /// A more precise program might have defined the variables before each depth whose types have that former.
    refinable: &'a [(Former, Depth)],
    /// Read those variables as `?`, and so whatever is stuck only because a `?` took its laws away.
    relaxed: bool,
}

pub(super) struct Fact<'a> {
    variable: Level,
    value: Val<'a>,
    /// The variable was refinable, so a more precise program might have defined it otherwise before.
    is_refinable: bool,
    earlier: Option<&'a Fact<'a>>,
}

/// The head of a type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Former {
    /// `?`, which may be any.
    Unknown,
    /// A built-in type.
    Primitive(Primitive),
    /// A data type.
    Data(DataId),
    /// A universe, a function type, an equality or a variable.
    Other,
}

impl Former {
    /// `ty` is forced.
    pub fn of(ty: Val) -> Self {
        match *ty {
            Value::Unknown(..) => Self::Unknown,
            Value::Primitive(primitive) => Self::Primitive(primitive),
            Value::Data(id, _) => Self::Data(id),
            _ => Self::Other,
        }
    }
}

impl<'a> Facts<'a> {
    /// These, and that `variable` is `value`.
    #[must_use]
    pub fn with(self, arena: &'a Arena<'a>, variable: Level, value: Val<'a>, is_refinable: bool) -> Self {
        Self { latest: Some(arena.facts.alloc(Fact { variable, value, is_refinable, earlier: self.latest })), ..self }
    }

    /// These, and that the variables before `depth` are refinable if their types have one of `formers`.
    #[must_use]
    pub fn with_refinable(self, arena: &'a Arena<'a>, formers: &[Former], depth: Depth) -> Self {
        let kept = self.refinable.iter().copied().filter(|(former, _)| !formers.contains(former));
        Self { refinable: arena.refinable.alloc_extend(kept.chain(formers.iter().map(|it| (*it, depth)))), ..self }
    }

    /// These, with the refinable variables read as `?`.
    #[must_use]
    pub fn relaxed(self) -> Self {
        Self { relaxed: true, ..self }
    }

    pub fn is_relaxed(self) -> bool {
        self.relaxed
    }

    /// The variables that are defined here but not in `earlier`.
    pub fn since(self, earlier: Self) -> impl Iterator<Item = Level> {
        let facts = iter::successors(self.latest, |fact| fact.earlier);
        facts.take_while(move |fact| !earlier.latest.is_some_and(|it| ptr::eq(it, *fact))).map(|fact| fact.variable)
    }

    /// Each variable with its definition, latest first.
    pub fn definitions(self) -> impl Iterator<Item = (Level, Val<'a>)> {
        let facts = iter::successors(self.latest, |fact| fact.earlier);
        facts.filter(move |fact| !(self.relaxed && fact.is_refinable)).map(|fact| (fact.variable, fact.value))
    }

    /// Whether a variable without a definition is read as `?`. `former` gives the former of its type.
    pub fn reads_as_unknown(self, variable: Level, former: impl FnOnce() -> Former) -> bool {
        let mut candidates = self.refinable.iter().filter(|(_, depth)| self.relaxed && variable.0 < depth.0).peekable();
        let Some(own) = candidates.peek().map(|_| former()) else { return false };
        candidates.any(|(former, _)| *former == own || [*former, own].contains(&Former::Unknown))
    }

    /// Whether evaluation cannot tell the two apart.
    pub fn is(self, other: Self) -> bool {
        self.latest.map(ptr::from_ref) == other.latest.map(ptr::from_ref)
            && self.relaxed == other.relaxed
            && (!self.relaxed || ptr::eq(self.refinable, other.refinable))
    }
}
