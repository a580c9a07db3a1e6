//! Diagnostics as rustc draws them.
//!
//! The renderer's time grows with the text that it is given, and its output with the length of the lines. So it is
//! given an excerpt: the lines that matter, or a window of one that is very long.

use std::io::{self, IsTerminal};
use std::ops::Range;
use std::{env, iter};

use annotate_snippets::{Annotation, AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use grind_core::syntax::{Diagnostic, Sources, Span};

/// Longer lines are shown through a window, in bytes.
const LONGEST_LINE: usize = 400;

/// How far the window reaches to either side of the place, in bytes.
const WINDOW: usize = 50;

/// The most text that one excerpt covers, in bytes.
const LONGEST_EXCERPT: usize = 4_000;

pub fn headline(message: &str) -> String {
    renderer().render(&[Group::with_title(Level::ERROR.primary_title(message))])
}

pub fn diagnostic(sources: &Sources, diagnostic: &Diagnostic) -> String {
    let primary = Mark { kind: AnnotationKind::Primary, span: diagnostic.span, label: &diagnostic.label };
    let related =
        diagnostic.related.iter().map(|(span, label)| Mark { kind: AnnotationKind::Context, span: *span, label });
    let mut clusters: Vec<Vec<Mark<'_>>> = Vec::new();
    for mark in iter::once(primary).chain(related) {
        let fits = |cluster: &&mut Vec<Mark<'_>>| lines(sources, &[&cluster[..], &[mark]].concat()).is_some();
        match clusters.iter_mut().find(fits) {
            Some(cluster) => cluster.push(mark),
            None => clusters.push(vec![mark]),
        }
    }
    let group = Group::with_title(Level::ERROR.primary_title(&diagnostic.message))
        .elements(clusters.iter().flat_map(|cluster| excerpt(sources, cluster)))
        .elements(diagnostic.notes.iter().map(|note| Level::NOTE.message(printable(note))))
        .elements(diagnostic.help.iter().map(|help| Level::HELP.message(printable(help))));
    renderer().render(&[group])
}

fn renderer() -> Renderer {
    let is_refused = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
    if io::stderr().is_terminal() && !is_refused { Renderer::styled() } else { Renderer::plain() }
}

/// The renderer passes a note's control characters on to the terminal.
fn printable(note: &str) -> String {
    note.replace(|character: char| character.is_control() && character != '\n', "\u{fffd}")
}

/// A span to underline.
#[derive(Clone, Copy)]
struct Mark<'d> {
    kind: AnnotationKind,
    span: Span,
    label: &'d str,
}

impl<'d> Mark<'d> {
    /// The part of this mark that lies in `shown`, which is drawn after `margin` other bytes.
    fn within(self, shown: &Range<usize>, margin: usize) -> Annotation<'d> {
        let place = |offset: u32| (offset as usize).clamp(shown.start, shown.end) - shown.start + margin;
        self.kind
            .span(place(self.span.start)..place(self.span.end.max(self.span.start)))
            .label(Some(self.label).filter(|it| !it.is_empty()))
    }
}

fn excerpt<'d>(sources: &'d Sources, marks: &[Mark<'d>]) -> Vec<Element<'d>> {
    let (first, location) = (marks[0], sources.locate(marks[0].span));
    let text = sources.text(first.span.file).unwrap_or_default();
    if let Some(shown) = lines(sources, marks) {
        let line = sources.locate(Span { start: shown.start as u32, ..first.span }).line;
        let snippet = Snippet::source(&text[shown.clone()]).path(location.file).line_start(line as usize);
        return vec![snippet.annotations(marks.iter().map(|mark| mark.within(&shown, 0))).into()];
    }
    let start = first.span.start as usize;
    let (before, after) = (line_start(text, start, WINDOW), line_end(text, start, 2 * WINDOW));
    let shown = before.unwrap_or_else(|cut| cut)..after.unwrap_or_else(|cut| cut);
    let [open, close] = [before, after].map(|edge| if edge.is_ok() { "" } else { "…" });
    let snippet = Snippet::source(format!("{open}{}{close}", &text[shown.clone()])).line_start(location.line as usize);
    let origin = Origin::path(location.file).line(location.line as usize).char_column(location.column as usize);
    vec![origin.into(), snippet.annotation(first.within(&shown, open.len())).into()]
}

/// The whole lines that hold the marks, unless they lie in several files or are too much to show.
fn lines(sources: &Sources, marks: &[Mark<'_>]) -> Option<Range<usize>> {
    let file = marks[0].span.file;
    let text = sources.text(file).filter(|_| marks.iter().all(|mark| mark.span.file == file))?;
    let offsets = || marks.iter().flat_map(|mark| [mark.span.start as usize, mark.span.end as usize]);
    let shown =
        line_start(text, offsets().min()?, LONGEST_LINE).ok()?..line_end(text, offsets().max()?, LONGEST_LINE).ok()?;
    let is_small = shown.len() <= LONGEST_EXCERPT && text[shown.clone()].lines().all(|it| it.len() <= LONGEST_LINE);
    is_small.then_some(shown)
}

/// Where the line around `offset` starts, or else the place about `reach` bytes back where the search stopped.
fn line_start(text: &str, offset: usize, reach: usize) -> Result<usize, usize> {
    let stop = (offset.saturating_sub(reach)..offset).find(|&at| text.is_char_boundary(at)).unwrap_or(offset);
    text[stop..offset].rfind('\n').map(|at| stop + at + 1).or((stop == 0).then_some(0)).ok_or(stop)
}

/// Where the line around `offset` ends, or else the place about `reach` bytes on where the search stopped.
fn line_end(text: &str, offset: usize, reach: usize) -> Result<usize, usize> {
    let stop = (offset + reach..text.len()).find(|&at| text.is_char_boundary(at)).unwrap_or(text.len());
    text[offset..stop].find('\n').map(|at| offset + at).or((stop == text.len()).then_some(stop)).ok_or(stop)
}
