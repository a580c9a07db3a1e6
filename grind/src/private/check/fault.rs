//! The words of a failed native check. They are those of the machine for a value that comes from Rust.

use std::fmt::{Arguments, Display};

use grind_core::machine::{self, ErrorKind, Location};

use super::{Index, brief};
use crate::__private::encode::fits_neither;
use crate::Error;

/// Where a check or an operator is written.
pub struct Site {
    pub file: &'static str,
    pub line: u32,
    pub column: u32,
}

/// What is being checked.
pub struct Subject {
    pub site: Site,
    pub function: &'static str,
    /// `None` for the result.
    pub parameter: Option<&'static str>,
    /// It is a `&mut` parameter, and the function has run.
    pub is_on_return: bool,
}

/// Why a value does not have its type.
pub struct Fault(Box<(String, Detail)>);

enum Detail {
    /// Computing a type failed.
    Stop(Error),
    /// A number is not of this type.
    Range(Index, &'static str),
    /// A vector, with the type of its elements.
    Length {
        element: String,
        expected: Index,
        found: Index,
    },
    /// The accessor of an index gives another value.
    Accessor {
        name: &'static str,
        expected: Index,
        found: Index,
    },
    /// An omitted proof is false, for this reason.
    Claim(String),
    /// The reason is empty, or starts with a colon.
    Where {
        value: String,
        predicate: String,
        reason: String,
    },
    Unsolvable {
        expected: String,
        found: Index,
    },
}

impl Site {
    /// Gives an error this place, unless it has one.
    #[cold]
    #[must_use]
    pub fn blame(&self, error: machine::Error) -> Error {
        Error::new(error.or_at(Some(Location {
            file: self.file.into(),
            line: self.line,
            column: self.column,
            span: [0; 3],
        })))
    }

    fn error(&self, kind: ErrorKind, message: String, note: Option<String>) -> Error {
        self.blame(note.into_iter().fold(machine::Error::new(kind, message), machine::Error::with_note))
    }

    #[cold]
    pub(super) fn below_zero(&self, left: Index, right: Index) -> Error {
        self.error(ErrorKind::Arithmetic, format!("`{left} - {right}` is below zero, which a `Nat` cannot be"), None)
    }

    #[cold]
    pub(super) fn by_zero(&self, left: Index, symbol: &str) -> Error {
        self.error(ErrorKind::Arithmetic, format!("division by zero: `{left} {symbol} 0`"), None)
    }
}

impl From<Error> for Fault {
    #[cold]
    fn from(error: Error) -> Self {
        Self(Box::new((String::new(), Detail::Stop(error))))
    }
}

/// Each takes the path to the part that is at fault, such as `[2].labels`.
impl Fault {
    fn new(path: Arguments<'_>, detail: Detail) -> Self {
        Self(Box::new((path.to_string(), detail)))
    }

    #[cold]
    #[must_use]
    pub fn range(path: Arguments<'_>, found: Index, ty: &'static str) -> Self {
        Self::new(path, Detail::Range(found, ty))
    }

    #[cold]
    #[must_use]
    pub fn length(path: Arguments<'_>, element: String, expected: Index, found: Index) -> Self {
        Self::new(path, Detail::Length { element, expected, found })
    }

    #[cold]
    #[must_use]
    pub fn accessor(path: Arguments<'_>, name: &'static str, expected: Index, found: Index) -> Self {
        Self::new(path, Detail::Accessor { name, expected, found })
    }

    #[cold]
    #[must_use]
    pub fn claim(path: Arguments<'_>, reason: String) -> Self {
        Self::new(path, Detail::Claim(reason))
    }

    #[cold]
    #[must_use]
    pub fn broken_where(path: Arguments<'_>, value: String, predicate: String, reason: String) -> Self {
        Self::new(path, Detail::Where { value, predicate, reason })
    }

    #[cold]
    pub(super) fn unsolvable(path: Arguments<'_>, expected: String, found: Index) -> Self {
        Self::new(path, Detail::Unsolvable { expected, found })
    }
}

impl Subject {
    /// The error for a fault in the cast to the type `ty`.
    #[cold]
    #[must_use]
    pub fn failure(&self, fault: Fault, ty: &str) -> Error {
        let (path, detail) = *fault.0;
        let is_whole = path.is_empty();
        let root = self.parameter.map_or("result", |name| if name == "_" { "argument" } else { name });
        let (part, subject) = (format!("`{root}{path}`"), self.name(is_whole && matches!(detail, Detail::Claim(_))));
        let (at, mistyped) =
            ((!is_whole).then(|| format!("at {part}")), format!("{subject} does not have type `{ty}`"));
        let (message, note) = match detail {
            Detail::Stop(error) => return error,
            Detail::Range(found, _) if !has_counterpart(&found) => (fits_neither(&found), Some(format!("at {part}"))),
            Detail::Range(found, expected) => {
                let lead = if is_whole { format!("{subject} has the wrong type") } else { mistyped };
                (format!("{lead}: expected `{expected}`, found the number {found}"), at)
            }
            Detail::Length { element, expected, found } => {
                let noun = if expected.is_bounded() { "a length of " } else { "length " };
                let difference = |noun| format!("expected {noun}{}, found {found}", expected.amount());
                let vector = |length: &dyn Display| brief(&[&"Vec(", &element, &", ", length, &")"]);
                let types = format!("{part} has type `{}`, not `{}`", vector(&found), vector(&expected));
                match self.parameter {
                    _ if !is_whole => (mistyped, Some(format!("{types}: {}", difference(noun)))),
                    Some(_) => (format!("{mistyped}: {}", difference(noun)), None),
                    None => (format!("{mistyped}: {}", difference("")), None),
                }
            }
            Detail::Accessor { name, expected, found } => {
                (format!("{mistyped}: expected {} for `{name}`, found {found}", expected.amount()), at)
            }
            Detail::Claim(reason) if is_whole => (format!("{subject} does not hold: {reason}"), None),
            Detail::Claim(reason) => (format!("{mistyped}: {reason}"), Some(format!("{part} claims otherwise"))),
            Detail::Where { value, predicate, reason } => {
                let name = if is_whole { subject } else { format!("in {subject}, {part}") };
                (format!("{name} is `{value}`, which breaks `where {predicate}`{reason}"), None)
            }
            Detail::Unsolvable { expected, found } => {
                (format!("{subject} fits no choice of the indices: expected {expected}, found {found}"), at)
            }
        };
        let lead = if self.is_on_return { machine::ON_RETURN } else { "" };
        self.site.error(ErrorKind::Cast, format!("{lead}{message}"), note)
    }

    fn name(&self, is_claim: bool) -> String {
        let (function, noun) = (self.function, if is_claim { "condition" } else { "argument" });
        match self.parameter {
            None => format!("the result of `{function}`"),
            Some("_") => format!("an argument of `{function}`"),
            Some(name) => format!("the {noun} `{name}` of `{function}`"),
        }
    }
}

/// Whether the machine has a value for a number from Rust.
fn has_counterpart(number: &Index) -> bool {
    number.least.small().is_some_and(|it| (i64::MIN.into()..=u64::MAX.into()).contains(&it))
}
