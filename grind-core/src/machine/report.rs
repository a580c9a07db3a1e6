//! Failures: what went wrong, who is to blame, and whether the run goes on. `describe.rs` puts them in words.

use super::cell::Value;
use super::code::SiteId;
use super::error::{Error, ErrorKind, Location};

use super::state::Machine;
use super::tag::Tag;

/// Each failure is kept while keeping going, so a loop that fails has to be stopped.
const MOST_FAILURES: usize = 100_000;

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
    /// This true index is not consistent with the type's.
    Index { index: usize, found: Value },
    /// These should be equal.
    Unequal(Value, Value),
    /// A proof has been claimed before for this other value.
    Evidence(Value),
}

/// How the checks at one site have fared.
#[derive(Default)]
pub struct Record {
    pub reached: u64,
    pub failed: u64,
    pub first_failure: Option<Error>,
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

impl Machine {
    /// Where to report a failure at `site`: there, or if that is in the prelude, at the user's call that led to it.
    pub fn place(&self, site: SiteId) -> Option<Location> {
        let calls = self.own_frames().map(|frame| self.origin_before(frame.call as usize).site);
        let mut sites = [site, self.origin().site].into_iter().chain(calls).chain([self.entry]);
        sites.find_map(|site| self.world.location(site)).cloned()
    }

    /// Ends the run with the error, or notes it and gives ℧.
    pub fn fail(&mut self, site: SiteId, error: Error) -> Result<Value, Error> {
        let error = error.or_at(self.place(site));
        if matches!(error.kind(), ErrorKind::Cast | ErrorKind::Extern) {
            let record = self.records.entry(site).or_default();
            record.failed += 1;
            record.first_failure.get_or_insert_with(|| error.clone());
        }
        match &mut self.failures {
            Some(failures) if failures.len() >= MOST_FAILURES => {
                return Err(self.limit(format!("the limit of {MOST_FAILURES} failures was reached")));
            }
            Some(failures) if error.kind() != ErrorKind::Limit => failures.push(error),
            _ => return Err(error),
        }
        self.lapses += 1;
        Ok(Value::ERROR)
    }

    pub fn tally(&mut self, site: SiteId) {
        self.records.entry(site).or_default().reached += 1;
    }

    #[cold]
    pub fn report(
        &mut self,
        fault: Fault,
        from: &Value,
        to: &Value,
        blame: Blame,
        subject: Option<Subject<'_>>,
    ) -> Result<Value, Error> {
        match fault {
            Fault::Stop(error) => Err(error),
            Fault::Mismatch(it) => self.fail(blame.site, self.world.describe_cast(&it, from, to, blame.role, subject)),
        }
    }

    #[cold]
    pub fn report_unequal(&mut self, fault: Fault, left: &Value, right: &Value, blame: Blame) -> Result<Value, Error> {
        match fault {
            Fault::Stop(error) => Err(error),
            Fault::Mismatch(_) => self.fail(blame.site, self.world.describe_unequal(left, right, blame.role)),
        }
    }
}
