//! Casts from and to subset types.

use super::convert::Progress;
use super::{Caster, Runtime};
use crate::image::{Entry, Tag};
use crate::machine::failure::{Detail, Fault};
use crate::machine::value::Value;

/// What is left of a cast to a subset, once the value has been cast to the base.
pub struct Refinement {
    /// The value as it was.
    value: Value,
    from: Value,
    to: Value,
}

impl<R: Runtime> Caster<'_, R> {
    /// ```text
    /// ⟨B ⇐ (x: A where p)⟩ v  →  ⟨B ⇐ A⟩ v
    /// ⟨(x: B where p) ⇐ A⟩ v  →  let x = ⟨B ⇐ A⟩ v; x, unless p is false
    /// ```
    #[cold]
    pub(super) fn begin_subset(&mut self, value: Value, from: &Value, to: &Value) -> Result<Progress, Fault> {
        if !to.is_subset() {
            return self.begin(value, from.base(), to);
        }
        let refinement = Refinement { value: value.clone(), from: from.clone(), to: to.clone() };
        Ok(match self.begin(value, from.base(), to.base())? {
            Progress::Done(value) => Progress::Done(self.refine(value, &refinement)?),
            Progress::Visit(visit) => Progress::Visit(visit.then(refinement)),
        })
    }

    /// Tests the predicates, but for those that this very value has passed.
    pub(super) fn refine(&mut self, value: Value, refinement: &Refinement) -> Result<Value, Fault> {
        let Refinement { value: old, from, to } = refinement;
        // What a metavariable turns out to be is tested once it is known.
        if matches!(value.tag(), Tag::ERROR | Tag::METAVARIABLE) {
            return Ok(value);
        }
        for predicate in to.predicates().filter(|it| value.word() != old.word() || !from.has_predicate(it)) {
            let claim = self.runtime.apply_in_type(predicate.clone(), value.clone())?;
            if claim.is_error() {
                return Ok(claim);
            }
            if claim.argument(1).word() == Value::FALSE.word() {
                return Err(Fault::new(value, to, Detail::Where { predicate: predicate.clone(), claim }));
            }
        }
        Ok(value)
    }
}

/// Whether an entry's value may have passed a `where` only for want of precision, which it has now gained.
#[inline]
pub fn needs_retest(entry: &Entry, old: &Value, new: &Value) -> bool {
    entry.is_retested && old.word() != new.word()
}
