//! Places as the protocol has them. A column counts UTF-16 code units.

use std::path::{Path, PathBuf};

use grind_core::syntax::{self, Span};
use lsp_types::{Position, Range, TextDocumentContentChangeEvent, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// A document that is no file has a path that leads to none.
pub fn path(uri: &Uri) -> PathBuf {
    let path = percent_decode_str(uri.path().as_str()).decode_utf8_lossy();
    // On Windows a drive follows the first slash.
    path.strip_prefix('/').filter(|_| cfg!(windows)).unwrap_or(&path).into()
}

pub fn uri(path: &Path) -> Option<Uri> {
    let path = std::path::absolute(path).ok()?.to_str()?.replace(std::path::MAIN_SEPARATOR, "/");
    format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), ESCAPED)).parse().ok()
}

/// A normalized text, with where its lines start.
pub struct Lines<'t> {
    text: &'t str,
    starts: Vec<usize>,
}

impl<'t> Lines<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, starts: [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect() }
    }

    /// A position past the end of its line is that end.
    pub fn offset(&self, Position { line, character }: Position) -> usize {
        let Some(&start) = self.starts.get(line as usize) else { return self.text.len() };
        let mut units = 0;
        let mut rest = self.text[start..].char_indices();
        let found = rest.find(|(_, letter)| {
            units += letter.len_utf16();
            *letter == '\n' || units > character as usize
        });
        found.map_or(self.text.len(), |(at, _)| start + at)
    }

    fn position(&self, offset: u32) -> Position {
        let offset = self.text.len().min(offset as usize);
        let line = self.starts.partition_point(|start| *start <= offset) - 1;
        let before = self.text.get(self.starts[line]..offset).unwrap_or_default();
        Position::new(line as u32, before.encode_utf16().count() as u32)
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end.max(span.start)))
    }
}

/// The server asks for whole texts, but takes parts too.
pub fn edit(text: &mut String, change: TextDocumentContentChangeEvent) {
    let Some(Range { start, end }) = change.range else { return *text = change.text };
    *text = syntax::normalized(text);
    let (start, end) = (Lines::new(text).offset(start), Lines::new(text).offset(end));
    text.replace_range(start..end.max(start), &change.text);
}
