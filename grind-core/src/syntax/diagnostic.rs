//! Static errors as text and spans, ready for a terminal or for rustc.

use super::Span;

/// One static error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// The headline.
    pub message: String,
    /// The offending tokens.
    pub span: Span,
    /// What to say under them; may be empty.
    pub label: String,
    /// Other places that matter, each with what to say under it.
    pub related: Vec<(Span, String)>,
    /// The declaration that asks for what failed, and what it is. It is shown apart, under its own location.
    pub origin: Option<(Span, String)>,
    /// Facts that explain the error.
    pub notes: Vec<String>,
    /// Ways to go on.
    pub help: Vec<String>,
}

impl Diagnostic {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        let (label, related, origin, notes, help) = Default::default();
        Self { message: message.into(), span, label, related, origin, notes, help }
    }

    #[must_use]
    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.label = label.into();
        self
    }

    #[must_use]
    pub fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push((span, label.into()));
        self
    }

    #[must_use]
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help.push(help.into());
        self
    }
}
