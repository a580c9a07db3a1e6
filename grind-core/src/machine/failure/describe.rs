//! The words of every run-time error.

use std::fmt::Write;

use super::fault::Mismatch;
use super::{Detail, Error, ErrorKind, Location, Role, Subject};
use crate::image::{Failure, Mode, Tag};
use crate::invariant::Invariant;
use crate::machine::value::exact::MOST_BITS;
use crate::machine::value::operator::OperatorError;
use crate::machine::value::{Shapes, Value};

/// A longer path loses its middle.
const LONGEST_PATH: usize = 16;

/// Puts failures in words.
#[derive(Clone, Copy)]
pub struct Describer<'s>(pub &'s Shapes);

impl Describer<'_> {
    fn brief(&self, value: &Value) -> String {
        self.0.brief(value)
    }

    /// A headline with the types of the cast and what disagrees, and a line about the part that is at fault.
    pub fn cast(
        &self,
        mismatch: &Mismatch,
        from: &Value,
        to: &Value,
        role: Role,
        subject: Option<Subject<'_>>,
    ) -> Error {
        let is_whole = mismatch.path.is_empty();
        let is_claim = is_whole && matches!(mismatch.detail, Detail::Unequal(..)) && to.tag() == Tag::EQUALITY;
        // The rest of the headline names the type if the fault is with the value's own tag.
        let target =
            Some(self.brief(to)).filter(|_| !(is_claim || (is_whole && matches!(mismatch.detail, Detail::Tag))));
        let verdict = match &target {
            _ if matches!(mismatch.detail, Detail::Unsolvable { .. }) => "fits no choice of the indices".to_owned(),
            Some(target) => format!("does not have type `{target}`"),
            None if is_claim => "does not hold".to_owned(),
            None => "has the wrong type".to_owned(),
        };
        let (lead, root) = match (subject, role) {
            (Some(Subject::Argument { name: "_", function: None }) | None, Role::Value) if is_claim => {
                ("an omitted proof does not hold".to_owned(), "value")
            }
            (Some(Subject::Argument { name, function }), _) => {
                let of = function.map(|function| format!(" of `{function}`")).unwrap_or_default();
                match name {
                    "_" => (format!("an argument{of} {verdict}"), "argument"),
                    _ if is_claim => (format!("the condition `{name}`{of} {verdict}"), name),
                    _ => (format!("the argument `{name}`{of} {verdict}"), name),
                }
            }
            (Some(Subject::Extern(name)), _) => (format!("the result of `{name}` {verdict}"), "result"),
            (Some(Subject::Fields(tag)), _) => {
                let name = &*self.0.variant(tag).because("what has fields is a constructor").name;
                (format!("the fields of `{name}` do not agree"), name)
            }
            (None, Role::Argument) => (format!("a function's argument {verdict}"), "argument"),
            (None, Role::Result) => (format!("a function's result {verdict}"), "result"),
            (None, Role::Value) => {
                let source = if from.is_unknown() { String::new() } else { format!(" from `{}`", self.brief(from)) };
                let target = target.map(|target| format!("{source} to `{target}`"));
                (format!("a cast{} failed", target.unwrap_or_default()), "value")
            }
        };
        let part = match self.path(&mismatch.path) {
            path if path.is_empty() && ["value", "argument", "result"].contains(&root) => format!("the {root}"),
            path => format!("`{root}{path}`"),
        };
        let (disagreement, note) = self.part(mismatch, &part);
        let error = Error::new(ErrorKind::Cast, format!("{lead}: {disagreement}"));
        note.into_iter().fold(error, Error::with_note)
    }

    fn part(&self, Mismatch { path, part, expected, detail }: &Mismatch, name: &str) -> (String, Option<String>) {
        let ty = self.brief(expected);
        let within = |note: String| Some(note).filter(|_| !path.is_empty());
        match detail {
            Detail::Tag => {
                let mut note = format!("{name} is `{}`", self.brief(part));
                let named = |tag| self.0.get(tag).data.as_ref().map(|data| &data.name);
                if named(expected.tag()).is_some()
                    && named(part.tag()) == named(expected.tag())
                    && !self.0.is_type(part)
                {
                    note.push_str(", from a different declaration of that name");
                }
                let is_shown =
                    matches!(part.tag(), Tag::WHOLE | Tag::AT_LEAST | Tag::PROOF) || part.tag().is_function();
                (
                    format!("expected `{ty}`, found {}", self.kind(part)),
                    if is_shown { within(note) } else { Some(note) },
                )
            }
            Detail::OtherWhole => {
                let own = if expected.tag() == Tag::NAT_TYPE { "Int" } else { "Nat" };
                (format!("expected `{ty}`, found `{own}`"), Some(format!("{name} is `{}`", self.brief(part))))
            }
            Detail::Index { index, found } => {
                let parameters = expected.fields().len() - self.0.get(part.tag()).indices.len();
                let (wanted, found) = (self.brief(expected.argument(parameters + index)), self.brief(found));
                let own = self.brief(&Value::build(expected.tag(), expected.fields().len(), |position| {
                    let index = position.checked_sub(parameters);
                    index.map_or_else(|| expected.argument(position).clone(), |index| self.0.index(part, index))
                }));
                let mut note = format!("{name} has type `{own}`, not `{ty}`");
                if expected.tag() == Tag::VEC_TYPE {
                    let _ = write!(note, ": expected length {wanted}, found {found}");
                }
                (format!("expected {wanted}, found {found}"), Some(note))
            }
            Detail::Unequal(left, right) if expected.tag() == Tag::EQUALITY => {
                let sides = format!("`{}` is not `{}`", self.brief(left), self.brief(right));
                let is_whole = left.word() == expected.argument(1).word();
                (
                    if is_whole { format!("`{ty}` is false") } else { format!("`{ty}` is false, since {sides}") },
                    within(format!("{name} claims it")),
                )
            }
            Detail::Unequal(left, right) => {
                (format!("expected {}, found {}", self.brief(left), self.brief(right)), within(format!("at {name}")))
            }
            Detail::Unsolvable { expected, found } => (
                format!("expected {}, found {}", expected.words(self.0), found.words(self.0)),
                within(format!("at {name}")),
            ),
            Detail::Evidence(evidence) => {
                let evidence = self.brief(evidence);
                (
                    format!("expected a proof of `{ty}`, found one of `{evidence} === {evidence}`"),
                    within(format!("at {name}")),
                )
            }
        }
    }

    /// As Rust would write it: `[2].labels`. The steps are given from the part outward.
    fn path(&self, steps: &[(Tag, usize)]) -> String {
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

    /// What sort of value it is, as far as its tag tells.
    fn kind(&self, value: &Value) -> String {
        match (value.tag(), self.0.data_of(value.tag())) {
            (Tag::WHOLE | Tag::AT_LEAST, _) => format!("the number {}", self.brief(value)),
            (Tag::PROOF, _) => "a proof".into(),
            (Tag::ERROR | Tag::UNKNOWN, _) => format!("`{}`", self.brief(value)),
            (tag, _) if tag.is_function() => "a function".into(),
            (_, Some(data)) => format!("`{}`", data.name),
            (tag, None) => format!("`{}`", self.brief(&Value::atom(self.0.get(tag).ty, 0))),
        }
    }

    pub fn unequal(&self, left: &Value, right: &Value, role: Role) -> Error {
        let lead = match role {
            Role::Result => "functions that were claimed to be equal gave different results",
            Role::Value | Role::Argument => "values that were claimed to be equal differ",
        };
        Error::new(ErrorKind::Cast, format!("{lead}: expected {}, found {}", self.brief(left), self.brief(right)))
    }

    pub fn failure(&self, value: &Value, failure: Failure, field: &Value) -> Error {
        let (kind, message) = match failure {
            Failure::NoBranch => (ErrorKind::Cast, format!("the `match` has no branch for `{}`", self.brief(value))),
            Failure::NoField => (
                ErrorKind::Cast,
                format!(
                    "`{}` has no field `{}`",
                    self.brief(value),
                    field.as_str().because("the name of a field is text")
                ),
            ),
            Failure::Error => (ErrorKind::Cast, "a value that checking found to fail was reached".into()),
            Failure::TooLarge => (ErrorKind::Limit, "this function has more than 65,000 variables at once".into()),
        };
        Error::new(kind, message)
    }

    pub fn operator(&self, error: OperatorError, symbol: &str, operands: &[Value], mode: Mode) -> Error {
        let written = match operands.iter().map(|operand| self.brief(operand)).collect::<Vec<_>>().as_slice() {
            [left, right] => format!("{left} {symbol} {right}"),
            operand => format!("{symbol}({})", operand.concat()),
        };
        let ty = match mode {
            Mode::Nat if operands.len() == 2 => "`Nat`",
            Mode::Unknown => "`Nat` or `Int`",
            _ => "`Int`",
        };
        let message = match error {
            OperatorError::Overflow => format!("overflow: `{written}` does not fit in {ty}"),
            OperatorError::Oversized => {
                let mut numbers = operands.iter().filter_map(Value::least);
                return self.oversized(numbers.find(|it| it.is_oversized()).because("an operand is oversized"));
            }
            OperatorError::TooLarge => {
                let message = format!("the memory limit of {MOST_BITS} bits for a number in a type was reached");
                return Error::new(ErrorKind::Limit, message);
            }
            OperatorError::BelowZero => format!("`{written}` is below zero, which a `Nat` cannot be"),
            OperatorError::ByZero => format!("division by zero: `{written}`"),
            OperatorError::Operands => {
                let kinds: Vec<_> = operands.iter().map(|operand| self.kind(operand)).collect();
                let message = format!("`{symbol}` does not apply to {}: `{written}`", kinds.join(" and "));
                return Error::new(ErrorKind::Cast, message);
            }
        };
        Error::new(ErrorKind::Arithmetic, message)
    }

    /// A number that a type computed is used as a value.
    pub fn oversized(&self, number: &Value) -> Error {
        let ty = if number.is_negative() || Value::nat(u64::MAX).reaches(number) { "`Int`" } else { "64 bits" };
        Error::new(ErrorKind::Arithmetic, format!("overflow: `{}` does not fit in {ty}", self.brief(number)))
            .with_note("a type may hold such a number, but here it is used as a value")
    }

    /// For a host that wanted `expected`. `origin` is where the value was written, if it is a `?`.
    pub fn unwanted(&self, value: &Value, expected: &str, origin: Option<&Location>) -> Error {
        if value.is_oversized() {
            return self.oversized(value);
        }
        if value.bound().is_none() {
            let error = Error::new(ErrorKind::Cast, format!("expected {expected}, found {}", self.kind(value)));
            return match value.tag() {
                Tag::ERROR => error.with_note("℧ is what a failed check leaves behind"),
                Tag::WHOLE => error,
                _ => error.with_note(format!("the value is `{}`", self.brief(value))),
            };
        }
        let message = format!("the unknown value `{}` reached Rust, which needs {expected}", self.brief(value));
        let error = Error::new(ErrorKind::Unknown, message);
        match origin {
            Some(location) => {
                error.with_note(format!("it comes from the `?` at {location}")).or_at(Some(location.clone()))
            }
            None => error.with_note("it comes from an index that the values do not determine"),
        }
    }
}
