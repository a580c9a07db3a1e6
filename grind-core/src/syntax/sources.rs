//! The text behind each [`FileId`], and the line and column of each [`Span`].

use std::borrow::Cow;
use std::fmt;
use std::sync::OnceLock;

use super::{FileId, PRELUDE, Span};

/// Every source of a program. It starts with the prelude.
#[derive(Clone, Debug)]
pub struct Sources {
    files: Vec<Source>,
}

#[derive(Clone, Debug)]
struct Source {
    name: String,
    content: Content,
}

#[derive(Clone, Debug)]
enum Content {
    /// Spans count bytes. Most texts are never asked for a location, so the index waits.
    Text(Cow<'static, str>, OnceLock<LineIndex>),
    /// Spans count tokens, and each token has this line and column.
    Tokens(Vec<(u32, u32)>),
}

/// Finds a location in logarithmic time, however long its line is.
#[derive(Clone, Debug)]
struct LineIndex {
    /// The offset of each line.
    starts: Vec<u32>,
    /// The offsets of the bytes that continue a character, and so take no column.
    continuations: Vec<u32>,
}

/// Where a span starts. Lines and columns count from 1, and columns count characters, as rustc's do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location<'s> {
    pub file: &'s str,
    pub line: u32,
    pub column: u32,
}

/// A text as spans count it: without its byte-order mark, and with every line ending in `\n`.
pub fn normalized(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}');
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() }
}

impl Default for Sources {
    fn default() -> Self {
        let content = Content::Text(Cow::Borrowed(PRELUDE), OnceLock::new());
        Self { files: vec![Source { name: "<prelude>".into(), content }] }
    }
}

impl Sources {
    pub(super) fn add_text(&mut self, name: &str, text: &str) -> FileId {
        self.add(name, Content::Text(Cow::Owned(normalized(text)), OnceLock::new()))
    }

    pub(super) fn add_tokens(&mut self, name: &str, positions: Vec<(u32, u32)>) -> FileId {
        self.add(name, Content::Tokens(positions))
    }

    fn add(&mut self, name: &str, content: Content) -> FileId {
        self.files.push(Source { name: name.to_owned(), content });
        FileId(self.files.len() as u32 - 1)
    }

    pub fn name(&self, file: FileId) -> &str {
        &self.files[file.0 as usize].name
    }

    /// `None` for a macro's input.
    pub fn text(&self, file: FileId) -> Option<&str> {
        match &self.files[file.0 as usize].content {
            Content::Text(text, _) => Some(text),
            Content::Tokens(_) => None,
        }
    }

    /// What is written at `span`; `None` in a macro's input.
    pub fn snippet(&self, span: Span) -> Option<&str> {
        self.text(span.file)?.get(span.start as usize..span.end as usize)
    }

    pub fn locate(&self, span: Span) -> Location<'_> {
        let source = &self.files[span.file.0 as usize];
        let (line, column) = match &source.content {
            Content::Text(text, index) => index.get_or_init(|| LineIndex::new(text)).position(span.start),
            Content::Tokens(positions) => *positions.get(span.start as usize).or(positions.last()).unwrap_or(&(1, 1)),
        };
        Location { file: &source.name, line, column }
    }
}

impl LineIndex {
    fn new(text: &str) -> Self {
        let mut index = Self { starts: vec![0], continuations: Vec::new() };
        for (offset, byte) in (0..).zip(text.bytes()) {
            match byte {
                b'\n' => index.starts.push(offset + 1),
                0x80..0xc0 => index.continuations.push(offset),
                _ => {}
            }
        }
        index
    }

    fn position(&self, offset: u32) -> (u32, u32) {
        let characters_before = |end: u32| end - self.continuations.partition_point(|&byte| byte < end) as u32;
        let line = self.starts.partition_point(|&start| start <= offset);
        (line as u32, characters_before(offset) - characters_before(self.starts[line - 1]) + 1)
    }
}

impl fmt::Display for Location<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}
