//! What a run that fails gives back.

use std::sync::Arc;
use std::{error, fmt};

/// How the message of an overflow starts.
pub const OVERFLOW: &str = "overflow:";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ErrorKind {
    /// A cast, an omitted proof or a match failed.
    Cast,
    /// A `?` reached Rust, which needs a value.
    Unknown,
    /// Overflow, a `Nat` below zero or a division by zero.
    Arithmetic,
    /// Too many steps, too deep a recursion, too much memory, or an interrupt.
    Limit,
    /// A Rust function gave an error.
    Extern,
}

/// Starts the message for a `&mut` parameter that breaks its contract once the function has run.
pub const ON_RETURN: &str = "on return, ";

/// A place in the source. Lines and columns count from 1.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Location {
    pub file: Arc<str>,
    pub line: u32,
    pub column: u32,
    /// The file number, start and end of the span that it was made from.
    pub span: [u32; 3],
}

/// A failure. It holds text, never values, so that it can be sent to another thread.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    location: Option<Location>,
    message: String,
    notes: Vec<String>,
    source: Option<Arc<dyn error::Error + Send + Sync>>,
}

impl Error {
    /// An error without a location. One that a Rust function returns to the machine is given the place of the call.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, location: None, message: message.into(), notes: Vec::new(), source: None }))
    }

    /// The error of a Rust function, kept as the source.
    pub fn external(source: Box<dyn error::Error + Send + Sync>) -> Self {
        let mut error = Self::new(ErrorKind::Extern, source.to_string());
        error.0.source = Some(source.into());
        error
    }

    /// Gives it a location, unless it has one.
    #[must_use]
    pub fn or_at(mut self, location: Option<Location>) -> Self {
        self.0.location = self.0.location.take().or(location);
        self
    }

    /// Adds a line below the message.
    #[must_use]
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    pub(crate) fn on_return(mut self) -> Self {
        self.0.message.insert_str(0, ON_RETURN);
        self
    }

    pub(crate) fn is_overflow(&self) -> bool {
        self.kind() == ErrorKind::Arithmetic && self.message().starts_with(OVERFLOW)
    }

    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// The headline, without the location.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = self.location() {
            write!(f, "{location}: ")?;
        }
        f.write_str(self.message())?;
        self.notes().iter().try_for_each(|note| write!(f, "\n  {note}"))
    }
}

impl error::Error for Error {
    fn source(&self) -> Option<&(dyn error::Error + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}
