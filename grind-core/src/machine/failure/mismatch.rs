//! The words of a failed cast.
//!
//! Inside a program the location shows what was cast, so the message starts with how the data differs. A value that
//! crosses a boundary, from Rust or through a function that was cast, is far from that location and is named first.

use super::fault::Mismatch;
use super::{Describer, Detail, Error, ErrorKind, Role, Subject};
use crate::image::Tag;
use crate::invariant::{Invariant, broken};
use crate::machine::value::Value;

/// A longer path loses its middle.
const LONGEST_PATH: usize = 16;

/// The part of a value that is at fault.
struct Part {
    /// Such as "`rows[1]`" or "the value".
    name: String,
    /// The program has a name for it, or it lies inside the value.
    is_named: bool,
}

impl Describer<'_> {
    pub fn cast(&self, mismatch: &Mismatch, to: &Value, role: Role, subject: Option<Subject<'_>>) -> Error {
        if let Detail::Where { predicate, claim } = &mismatch.detail {
            return self.broken_where(mismatch, [predicate, claim], role, subject);
        }
        let root = match (subject, role) {
            (Some(Subject::Argument { name: "_", .. }), _) | (None, Role::Argument) => Err("argument"),
            (Some(Subject::Argument { name, .. }), _) => Ok(name),
            (Some(Subject::Fields(tag)), _) => Ok(&*self.0.variant(tag).because("it is a constructor").name),
            (Some(Subject::Extern(_)), _) | (None, Role::Result) => Err("result"),
            (None, Role::Value) => Err("value"),
        };
        let measured = self.measured(mismatch);
        let path = &mismatch.path[usize::from(measured.is_some())..];
        let part = match (root, self.path(path)) {
            (Err(noun), path) if path.is_empty() => Part { name: format!("the {noun}"), is_named: false },
            (Ok(root) | Err(root), path) => Part { name: format!("`{root}{path}`"), is_named: true },
        };
        let is_claim = mismatch.path.is_empty() && is_false_claim(mismatch);
        let boundary = match (subject, role) {
            (Some(Subject::Argument { name: "_", function: Some(function) }), _) => {
                format!("an argument of `{function}`")
            }
            (Some(Subject::Argument { name, function: Some(function) }), _) => {
                format!("the {} `{name}` of `{function}`", if is_claim { "condition" } else { "argument" })
            }
            (Some(Subject::Extern(name)), _) => format!("the result of `{name}`"),
            (None, Role::Argument) => "a function's argument".to_owned(),
            (None, Role::Result) => "a function's result".to_owned(),
            _ => String::new(),
        };
        let (message, note) = match (measured, boundary.is_empty()) {
            (Some(difference), true) if part.is_named => (format!("{difference} in {}", part.name), None),
            (Some(difference), true) => {
                (difference, Some(format!("the value does not have type `{}`", self.brief(to))))
            }
            (Some(difference), false) => (
                format!("{boundary} does not have type `{}`: {difference}", self.brief(to)),
                (!path.is_empty()).then(|| format!("at {}", part.name)),
            ),
            (None, true) => self.inside(mismatch, &part),
            (None, false) => {
                self.at_boundary(mismatch, &part, &boundary, to, matches!(subject, Some(Subject::Extern(_))))
            }
        };
        note.into_iter().fold(Error::new(ErrorKind::Cast, message), Error::with_note)
    }

    /// The difference, if it is between a parameter of a view and what was read for it.
    fn measured(&self, mismatch: &Mismatch) -> Option<String> {
        let &(tag, field) = mismatch.path.first().filter(|_| is_false_claim(mismatch))?;
        let name = &self.0.view(tag).filter(|view| field < view.implicits)?.fields.entries[field].name;
        let [found, wanted] = [1, 2].map(|side| self.amount(mismatch.expected.argument(side)));
        Some(format!("expected {wanted} for `{name}`, found {found}"))
    }

    fn inside(&self, mismatch: &Mismatch, part: &Part) -> (String, Option<String>) {
        let Mismatch { expected, detail, .. } = mismatch;
        let (difference, name) = (self.difference(mismatch), &part.name);
        match detail {
            Detail::Tag | Detail::OtherWhole => (difference, self.shown(mismatch, part)),
            _ if is_false_claim(mismatch) => {
                let proof =
                    if mismatch.part.tag() == Tag::PROOF { "a proof that rests on `?`" } else { "an omitted proof" };
                (difference, Some(format!("{} claims otherwise", if part.is_named { name } else { proof })))
            }
            Detail::Index { index, .. } if expected.tag() != Tag::VEC_TYPE => {
                let place = format!("{} of {}", self.index_name(mismatch, *index), self.holder(expected, part));
                let types = (expected.fields().len() > 1).then(|| format!("it {}", self.types(mismatch)));
                (format!("{difference} as {place}"), types)
            }
            Detail::Index { .. } if part.is_named => {
                (format!("{difference} in {name}"), Some(format!("it {}", self.types(mismatch))))
            }
            // Released programs search the text for either wording.
            Detail::Index { index, found } if expected.argument(1).is_precise() => (
                format!("the vector has the wrong length: {}", self.indices(mismatch, *index, found, false)),
                Some(format!("the cast to `{}` {difference}", self.brief(expected))),
            ),
            Detail::Index { .. } => (difference, Some(format!("{name} {}", self.types(mismatch)))),
            Detail::Unsolvable { .. } if expected.tag() == Tag::VEC_TYPE => {
                (format!("{difference} as the length of {name}"), None)
            }
            _ if part.is_named => (format!("{difference} in {name}"), None),
            _ => (difference, None),
        }
    }

    /// `is_declared` if the location is that of the very type that was not met.
    fn at_boundary(
        &self,
        mismatch: &Mismatch,
        part: &Part,
        subject: &str,
        to: &Value,
        is_declared: bool,
    ) -> (String, Option<String>) {
        let (difference, name, is_whole) = (self.difference(mismatch), &part.name, mismatch.path.is_empty());
        let verdict = match &mismatch.detail {
            Detail::Tag | Detail::OtherWhole if is_whole => "has the wrong type".to_owned(),
            Detail::Unsolvable { .. } => "fits no choice of the indices".to_owned(),
            _ if is_whole && is_false_claim(mismatch) => "does not hold".to_owned(),
            _ => format!("does not have type `{}`", self.brief(to)),
        };
        let lead = format!("{subject} {verdict}");
        match &mismatch.detail {
            Detail::Tag | Detail::OtherWhole => (format!("{lead}: {difference}"), self.shown(mismatch, part)),
            Detail::Index { index, found } if is_whole && is_declared => {
                (format!("{lead}: {}", self.indices(mismatch, *index, found, false)), None)
            }
            _ if is_whole => (format!("{lead}: {difference}"), None),
            Detail::Index { .. } => (lead, Some(format!("{name} {}: {difference}", self.types(mismatch)))),
            _ if is_false_claim(mismatch) => {
                (format!("{lead}: {difference}"), Some(format!("{name} claims otherwise")))
            }
            _ => (format!("{lead}: {difference}"), Some(format!("at {name}"))),
        }
    }

    /// How the part differs from what its type asks for.
    fn difference(&self, mismatch: &Mismatch) -> String {
        let Mismatch { part, expected, detail, .. } = mismatch;
        let ty = self.brief(expected);
        match detail {
            Detail::Tag if expected.tag() == Tag::PI => format!("expected a function, found {}", self.kind(part)),
            Detail::Tag => format!("expected `{ty}`, found {}", self.kind(part)),
            Detail::OtherWhole if expected.tag() == Tag::NAT_TYPE => "expected `Nat`, found `Int`".to_owned(),
            Detail::OtherWhole => "expected `Int`, found `Nat`".to_owned(),
            Detail::Index { index, found } => self.indices(mismatch, *index, found, expected.tag() == Tag::VEC_TYPE),
            Detail::Unequal(left, right) if is_false_claim(mismatch) => self.false_claim(expected, left, right),
            Detail::Unequal(left, right) => format!("expected {}, found {}", self.amount(left), self.amount(right)),
            Detail::Unsolvable { expected, found } => {
                format!("expected {}, found {}", expected.words(self.0), found.words(self.0))
            }
            Detail::Where { .. } => broken("a `where` has words of its own"),
            Detail::Evidence(evidence) => {
                let evidence = self.brief(evidence);
                format!("expected a proof of `{ty}`, found one of `{evidence} === {evidence}`")
            }
        }
    }

    fn indices(
        &self,
        Mismatch { part, expected, .. }: &Mismatch,
        index: usize,
        found: &Value,
        is_length: bool,
    ) -> String {
        let wanted = expected.argument(self.parameters(part, expected) + index);
        let noun = match wanted.tag() {
            _ if !is_length => "",
            Tag::AT_LEAST => "a length of ",
            _ => "length ",
        };
        format!("expected {noun}{}, found {}", self.amount(wanted), self.amount(found))
    }

    /// A value, with `k + ?` in words.
    fn amount(&self, value: &Value) -> String {
        match value.least().filter(|_| value.tag() == Tag::AT_LEAST) {
            Some(bound) => format!("at least {}", self.brief(bound)),
            None => self.brief(value),
        }
    }

    /// `left` and `right` are the parts of the sides that differ.
    fn false_claim(&self, equality: &Value, left: &Value, right: &Value) -> String {
        if let Some(reason) = self.reason(equality.argument(3)) {
            return reason;
        }
        let claim = format!("`{}` is false", self.brief(equality));
        match left.word() == equality.argument(1).word() {
            true => claim,
            false => format!("{claim}, since `{}` is not `{}`", self.brief(left), self.brief(right)),
        }
    }

    /// The text of a reason, with its fields in place of each `{}`. Reasons are nested as deep as a claim is long.
    pub(super) fn reason(&self, reason: &Value) -> Option<String> {
        fn open(reason: &Value) -> Option<(std::str::Split<'_, &str>, std::slice::Iter<'_, Value>)> {
            let (text, fields) = reason.fields().split_first().filter(|_| reason.tag() == Tag::COMPARISON)?;
            Some((text.as_str()?.split("{}"), fields.iter()))
        }
        let (mut words, mut waiting) = (String::new(), vec![open(reason)?]);
        while let Some((pieces, fields)) = waiting.last_mut() {
            words.extend(pieces.next());
            match fields.next().map(|field| open(field).ok_or(field)) {
                Some(Ok(inner)) => waiting.push(inner),
                Some(Err(value)) => words.push_str(&self.brief(value)),
                None => _ = waiting.pop(),
            }
        }
        Some(words)
    }

    /// The part itself, unless the difference has shown it.
    fn shown(&self, Mismatch { path, part: value, expected, detail }: &Mismatch, part: &Part) -> Option<String> {
        let is_said = matches!(detail, Detail::Tag)
            && (matches!(value.tag(), Tag::WHOLE | Tag::AT_LEAST | Tag::PROOF) || value.tag().is_function());
        if is_said {
            return (!path.is_empty()).then(|| format!("at {}", part.name));
        }
        let named = |tag| self.0.get(tag).data.as_ref().map(|data| &data.name);
        let is_namesake = named(expected.tag()).is_some() && named(value.tag()) == named(expected.tag());
        let remark =
            if is_namesake && !self.0.is_type(value) { ", from a different declaration of that name" } else { "" };
        Some(format!("{} is `{}`{remark}", part.name, self.brief(value)))
    }

    fn parameters(&self, value: &Value, ty: &Value) -> usize {
        ty.fields().len() - self.0.get(value.tag()).indices.len()
    }

    /// The type at the part's true indices, beside the one that it should have.
    fn types(&self, Mismatch { part, expected, .. }: &Mismatch) -> String {
        let parameters = self.parameters(part, expected);
        let own = Value::build(expected.tag(), expected.fields().len(), |position| {
            let index = position.checked_sub(parameters);
            index.map_or_else(|| expected.argument(position).clone(), |index| self.0.index(part, index))
        });
        format!("has type `{}`, not `{}`", self.brief(&own), self.brief(expected))
    }

    fn index_name(&self, mismatch: &Mismatch, index: usize) -> String {
        match self.0.get(mismatch.part.tag()).indices.len() {
            1 => "the index".to_owned(),
            _ => format!("index {}", index + 1),
        }
    }

    fn holder(&self, ty: &Value, part: &Part) -> String {
        let data = &self.0.data(ty.tag()).because("what has indices is a data type").name;
        if part.is_named { format!("the `{data}` in {}", part.name) } else { format!("`{data}`") }
    }

    /// As Rust would write it: `[2].labels`. The steps are given from the part outward.
    pub(super) fn path(&self, steps: &[(Tag, usize)]) -> String {
        let mut parts: Vec<String> = Vec::new();
        let mut tails = 0;
        for &(tag, field) in steps.iter().rev() {
            match (tag, field, self.0.variant(tag)) {
                (Tag::CONS, 2, _) | (Tag::LIST_CONS, 1, _) => tails += 1,
                (Tag::CONS | Tag::LIST_CONS, ..) => parts.push(format!("[{}]", std::mem::take(&mut tails))),
                (_, _, Some(variant)) => parts.push(match &*variant.fields.entries[field].name {
                    "_" => format!(".{}", field.saturating_sub(variant.implicits)),
                    name => format!(".{name}"),
                }),
                _ => {}
            }
        }
        parts.extend((tails > 0).then(|| format!("[{tails}..]")));
        if parts.len() > LONGEST_PATH {
            let omitted = LONGEST_PATH / 2..parts.len() - LONGEST_PATH / 2;
            parts.splice(omitted.clone(), [format!(".({} more)", omitted.len())]);
        }
        parts.concat()
    }
}

fn is_false_claim(mismatch: &Mismatch) -> bool {
    matches!(mismatch.detail, Detail::Unequal(..)) && mismatch.expected.tag() == Tag::EQUALITY
}
