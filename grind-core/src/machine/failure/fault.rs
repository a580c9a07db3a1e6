//! Why a cast failed, and who is to blame, before that is put in words.

use super::{Demand, Error};
use crate::image::{SiteId, Tag};
use crate::machine::value::Value;

/// The cast that a check belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Blame {
    pub site: SiteId,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The value that was cast.
    Value,
    /// An argument of the function that was cast.
    Argument,
    /// A result of the function that was cast.
    Result,
}

/// What was being checked, where there is a better name for it than its role.
#[derive(Clone, Copy)]
pub enum Subject<'n> {
    /// An argument, perhaps of a function that the host called.
    Argument { name: &'n str, function: Option<&'n str> },
    /// The result of this extern.
    Extern(&'n str),
    /// The fields of this constructor.
    Fields(Tag),
}

/// Why a cast has no result.
pub enum Fault {
    /// The value does not have the type.
    Mismatch(Box<Mismatch>),
    /// Computing a type failed.
    Stop(Error),
}

pub struct Mismatch {
    /// The constructors and fields on the way to the part, from the part outward.
    pub path: Vec<(Tag, usize)>,
    pub part: Value,
    /// The type that the part should have.
    pub expected: Value,
    pub detail: Detail,
}

pub enum Detail {
    /// It is another kind of value.
    Tag,
    /// It is a `Nat` for an `Int`, or the other way round.
    OtherWhole,
    /// This true index is not consistent with the type's.
    Index { index: usize, found: Value },
    /// These should be equal.
    Unequal(Value, Value),
    /// A proof has been claimed before for this other value.
    Evidence(Value),
    /// The closure of a `where` gives this claim for it, which is false.
    Where { predicate: Value, claim: Value },
    /// No choice of the unknown indices gives what was found.
    Unsolvable { expected: Demand, found: Demand },
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Stop(error)
    }
}

impl Fault {
    pub fn new(part: Value, expected: &Value, detail: Detail) -> Self {
        Self::Mismatch(Box::new(Mismatch { path: Vec::new(), part, expected: expected.clone(), detail }))
    }

    fn edit(mut self, edit: impl FnOnce(&mut Mismatch)) -> Self {
        if let Self::Mismatch(mismatch) = &mut self {
            edit(mismatch);
        }
        self
    }

    /// The same fault, seen from the constructor that has the part as this field.
    pub fn within(self, constructor: Tag, field: usize) -> Self {
        self.edit(|mismatch| mismatch.path.push((constructor, field)))
    }

    /// A fault in the evidence of a proof, as a fault of the proof.
    pub fn about(self, proof: &Value, equality: &Value) -> Self {
        self.edit(|it| (it.path, it.part, it.expected) = (Vec::new(), proof.clone(), equality.clone()))
    }

    pub fn remembering(self, evidence: &Value) -> Self {
        self.edit(|mismatch| mismatch.detail = Detail::Evidence(evidence.clone()))
    }

    pub fn replaced(self, other: impl FnOnce() -> Self) -> Self {
        if matches!(self, Self::Stop(_)) { self } else { other() }
    }
}
