//! Places in source code.

/// A source of tokens: a file, the prelude or a macro's input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

impl FileId {
    /// The prelude, which is part of every program.
    pub const PRELUDE: Self = Self(0);
    /// The file or macro input that loading starts from.
    pub const ROOT: Self = Self(1);
}

/// A half-open range of a source: bytes of a text, or token numbers of a macro's input.
///
/// The default is an empty span of the prelude, for terms that nobody wrote.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn contains(self, inner: Self) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }

    /// From the start of this span to the end of `last`.
    #[must_use]
    pub fn to(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }
}
