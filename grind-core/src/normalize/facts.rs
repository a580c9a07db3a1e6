//! What the enclosing branches know, or might have known, about variables.
//!
//! Evaluation looks a variable up here, so learning something does not rebuild the types in scope.

use std::{iter, ptr};

use super::{Effects, Normalizer, Val, Value};
use crate::calculus::{DataId, Depth, Level, Primitive, Span};

#[derive(Clone, Copy, Default)]
pub(crate) struct Facts<'a> {
    latest: Option<&'a Fact<'a>>,
    /// A more precise program might have defined the variables before each depth whose types have that former.
    flexible: &'a [(Former, Depth)],
    /// Read those variables as `?`, and so whatever is stuck only because a `?` took its laws away.
    pub(super) lenient: bool,
}

pub(super) struct Fact<'a> {
    variable: Level,
    value: Val<'a>,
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

impl Facts<'_> {
    #[must_use]
    pub fn lenient(self) -> Self {
        Self { lenient: true, ..self }
    }

    /// The variables that are defined here but not in `earlier`.
    pub fn since(self, earlier: Self) -> impl Iterator<Item = Level> {
        let facts = iter::successors(self.latest, |fact| fact.earlier);
        facts.take_while(move |fact| !earlier.latest.is_some_and(|it| ptr::eq(it, *fact))).map(|fact| fact.variable)
    }

    fn is(self, other: Self) -> bool {
        self.latest.map(ptr::from_ref) == other.latest.map(ptr::from_ref)
            && self.lenient == other.lenient
            && (!self.lenient || ptr::eq(self.flexible, other.flexible))
    }
}

impl<'a> Normalizer<'a> {
    /// Sets what is known from here on.
    pub fn assume(&self, facts: Facts<'a>) {
        if !self.facts.replace(facts).is(facts) {
            self.tick(&self.facts_changed);
        }
    }

    /// `facts`, and that `variable` is `value`.
    pub fn learn(&self, facts: Facts<'a>, variable: Level, value: Val<'a>) -> Facts<'a> {
        Facts { latest: Some(self.arena.facts.alloc(Fact { variable, value, earlier: facts.latest })), ..facts }
    }

    /// `facts`, and that the variables before `depth` are flexible if their types have one of `formers`.
    pub fn loosen(&self, facts: Facts<'a>, formers: &[Former], depth: Depth) -> Facts<'a> {
        let kept = facts.flexible.iter().copied().filter(|(former, _)| !formers.contains(former));
        Facts { flexible: self.arena.flexible.alloc_extend(kept.chain(formers.iter().map(|it| (*it, depth)))), ..facts }
    }

    /// What a branch has defined a variable as.
    pub fn fact(&self, variable: Level) -> Option<Val<'a>> {
        self.record(Effects::FACTS);
        let mut searched = 0;
        let mut facts = iter::successors(self.facts.get().latest, |fact| fact.earlier).inspect(|_| searched += 1);
        let fact = facts.find(|fact| fact.variable == variable);
        self.spend(searched / 32);
        fact.map(|fact| fact.value)
    }

    /// `?`, if a variable without a definition is to be read so.
    pub(super) fn blur(&self, variable: Level, ty: Val<'a>) -> Option<Val<'a>> {
        let facts = self.facts.get();
        let mut candidates =
            facts.flexible.iter().filter(|(_, depth)| facts.lenient && variable.0 < depth.0).peekable();
        let own = candidates.peek().map(|_| self.watch(|| self.former(ty)).0)?;
        let flexible = candidates.any(|(former, _)| *former == own || [*former, own].contains(&Former::Unknown));
        flexible.then(|| self.alloc(Value::Unknown(ty, Span::default())))
    }

    pub(super) fn is_lenient(&self) -> bool {
        self.record(Effects::FACTS);
        self.facts.get().lenient
    }

    pub fn former(&self, ty: Val<'a>) -> Former {
        match *self.force(ty) {
            Value::Unknown(..) => Former::Unknown,
            Value::Primitive(primitive) => Former::Primitive(primitive),
            Value::Data(id, _) => Former::Data(id),
            _ => Former::Other,
        }
    }
}
