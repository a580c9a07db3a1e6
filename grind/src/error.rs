//! Run-time failures, as Rust sees them.

use std::{error, fmt, panic};

use grind_core::machine;

/// Why a call into grind failed. It displays as `file:line:column: ` and a message, which may have several lines.
///
/// Two errors are equal if they have the same kind and display the same.
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    failure: machine::Error,
    /// Where in a value its conversion failed, such as `rows[3]`.
    path: String,
    /// The location of a failure that has no place in a grind program.
    caller: &'static panic::Location<'static>,
}

/// What sort of failure an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A value does not have the type that was claimed for it, an omitted proof is false, or a number does not fit.
    Cast,
    /// The value `?` reached Rust, which needs a real one. The location is that of the `?`.
    Unknown,
    /// Overflow, a `Nat` below zero, or whole-number division by zero.
    Arithmetic,
    /// The steps that [`Limits`](crate::Limits) allows ran out, or recursion ran away.
    Limit,
    /// An `extern` function returned an error, which is the [`source`](error::Error::source).
    Extern,
}

/// A place in source code. It displays as `file:line:column`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Location<'a> {
    file: &'a str,
    line: u32,
    column: u32,
}

impl Error {
    /// What sort of failure this is.
    #[must_use]
    pub fn kind(&self) -> ErrorKind {
        match self.0.failure.kind() {
            machine::ErrorKind::Cast => ErrorKind::Cast,
            machine::ErrorKind::Unknown => ErrorKind::Unknown,
            machine::ErrorKind::Arithmetic => ErrorKind::Arithmetic,
            machine::ErrorKind::Limit => ErrorKind::Limit,
            machine::ErrorKind::Extern => ErrorKind::Extern,
        }
    }

    /// Where the check that failed is written. For a conversion that Rust asked for, that is the Rust call.
    #[must_use]
    pub fn location(&self) -> Location<'_> {
        let caller = self.0.caller;
        match self.0.failure.location() {
            Some(place) => Location { file: &place.file, line: place.line, column: place.column },
            None => Location { file: caller.file(), line: caller.line(), column: caller.column() },
        }
    }

    #[track_caller]
    pub(crate) fn new(failure: machine::Error) -> Self {
        Self(Box::new(Details { failure, path: String::new(), caller: panic::Location::caller() }))
    }

    /// Puts `step` before the path.
    pub(crate) fn within(mut self, step: &str) -> Self {
        self.0.path.insert_str(0, step);
        self
    }

    /// Gives it a place in a grind program, unless it has one.
    pub(crate) fn or_at(mut self, location: Option<machine::Location>) -> Self {
        self.0.failure = self.0.failure.or_at(location);
        self
    }

    pub(crate) fn asked_for_at(mut self, caller: &'static panic::Location<'static>) -> Self {
        self.0.caller = caller;
        self
    }

    /// The error for the machine, which gives it the place of the call that it came from.
    pub(crate) fn into_failure(self) -> machine::Error {
        match self.path_note() {
            Some(note) => self.0.failure.with_note(note),
            None => self.0.failure,
        }
    }

    fn path_note(&self) -> Option<String> {
        (!self.0.path.is_empty()).then(|| format!("at `{}`", self.0.path))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.location(), self.0.failure.message())?;
        self.0.failure.notes().iter().chain(&self.path_note()).try_for_each(|note| write!(f, "\n  {note}"))
    }
}

/// The kind and the display, which is what someone wants to read from `unwrap` or a failed `main`.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} error at {self}", self.kind())
    }
}

impl PartialEq for Error {
    fn eq(&self, other: &Self) -> bool {
        self.kind() == other.kind() && self.to_string() == other.to_string()
    }
}

impl Eq for Error {}

impl error::Error for Error {
    fn source(&self) -> Option<&(dyn error::Error + 'static)> {
        self.0.failure.source()
    }
}

impl<'a> Location<'a> {
    /// The Rust file or the imported `.grind` file, named as `file!()` would; or `<prelude>`.
    #[must_use]
    pub fn file(&self) -> &'a str {
        self.file
    }

    /// The line, from 1.
    #[must_use]
    pub fn line(&self) -> u32 {
        self.line
    }

    /// The column in characters, from 1.
    #[must_use]
    pub fn column(&self) -> u32 {
        self.column
    }
}

impl fmt::Display for Location<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}
