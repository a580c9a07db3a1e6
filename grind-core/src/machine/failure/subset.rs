//! The words for a value that breaks a `where`.

use super::fault::Mismatch;
use super::{Describer, Error, ErrorKind, Role, Subject};
use crate::image::Relation;
use crate::invariant::Invariant;
use crate::machine::value::Value;

impl Describer<'_> {
    /// One sentence: which part of whose data it is, its value, the predicate, and the comparison that is false.
    pub(super) fn broken_where(
        &self,
        Mismatch { path, part, .. }: &Mismatch,
        [predicate, claim]: [&Value; 2],
        role: Role,
        subject: Option<Subject<'_>>,
    ) -> Error {
        let reason = self.false_part(claim).map(|it| format!(": {it}")).unwrap_or_default();
        if self.0.predicate(predicate).is_measure {
            return Error::new(ErrorKind::Cast, format!("the measure does not decrease at this call{reason}"));
        }
        let (whole, root) = match (subject, role) {
            (Some(Subject::Argument { name, function }), _) => {
                let of = function.map(|function| format!(" of `{function}`")).unwrap_or_default();
                match name {
                    "_" => (Some(format!("an argument{of}")), "argument"),
                    _ => (Some(format!("the argument `{name}`{of}")), name),
                }
            }
            (Some(Subject::Extern(name)), _) => (Some(format!("the result of `{name}`")), "result"),
            (Some(Subject::Fields(tag)), _) => {
                (None, &*self.0.variant(tag).because("what has fields is a constructor").name)
            }
            (None, Role::Argument) => (Some("a function's argument".into()), "argument"),
            (None, Role::Result) => (Some("a function's result".into()), "result"),
            (None, Role::Value) => (None, "value"),
        };
        let name = match (whole, self.path(path)) {
            (whole, path) if path.is_empty() => whole.unwrap_or_else(|| "the value".into()),
            (Some(whole), path) => format!("in {whole}, `{root}{path}`"),
            (None, path) => format!("`{root}{path}`"),
        };
        let (value, predicate) = (self.0.brief(part), self.0.brief_predicate(predicate));
        Error::new(ErrorKind::Cast, format!("{name} is `{value}`, which breaks `where {predicate}`{reason}"))
    }

    /// The part, with its values, that makes the left side of `claim` false.
    fn false_part(&self, claim: &Value) -> Option<String> {
        let note = claim.argument(3);
        self.reason(note).or_else(|| {
            let [relation, left, right] = note.fields() else { return None };
            let relation = Relation(relation.as_whole().because("a relation is a number") as u8);
            Some(format!("`{}{}{}` is false", self.brief(left), relation.spaced_symbol(), self.brief(right)))
        })
    }
}
