//! Diagnostics as rustc draws them.
//!
//! The renderer's time grows with the text that it is given, and its output with the length of the lines. So it is
//! given an excerpt: the lines that matter, or a window of one that is very long.

use std::io::{self, IsTerminal};
use std::ops::Range;
use std::{env, iter};

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use grind_core::syntax::{Diagnostic, Location, Sources, Span};

/// Longer lines are shown through a window, in bytes.
const LONGEST_LINE: usize = 400;

/// How far the window reaches to either side of the place, in bytes.
const WINDOW: usize = 50;

/// The most text that one excerpt covers, in bytes.
const LONGEST_EXCERPT: usize = 4_000;

pub fn headline(message: &str) -> String {
    renderer().render(&[Group::with_title(Level::ERROR.primary_title(message))])
}

pub fn diagnostic(sources: &Sources, diagnostic: &Diagnostic, level: &Level<'_>) -> String {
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
    let mut groups = Vec::new();
    let mut group = Group::with_title(level.clone().primary_title(&diagnostic.message));
    for cluster in &clusters {
        if let Some(shown) = lines(sources, cluster) {
            group = group.element(excerpt(sources, cluster, &shown));
        } else {
            // The renderer would count the column from the window's edge, so the location stands in a group apart.
            let Location { file, line, column } = sources.locate(cluster[0].span);
            groups.push(group.element(Origin::path(file).line(line as usize).char_column(column as usize)));
            group = Group::with_level(level.clone()).element(window(sources, cluster[0]).line_start(line as usize));
        }
    }
    let notes = diagnostic.notes.iter().map(|note| Level::NOTE.message(printable(note)));
    let help = diagnostic.help.iter().map(|help| Level::HELP.message(printable(help)));
    groups.push(group.elements(notes.chain(help)));
    if let Some((span, what)) = &diagnostic.origin {
        let marks = [Mark { kind: AnnotationKind::Primary, span: *span, label: "" }];
        let shown = lines(sources, &marks).map(|shown| excerpt(sources, &marks, &shown));
        groups.extend(shown.map(|shown| Group::with_title(Level::NOTE.secondary_title(what)).element(shown)));
    }
    renderer().render(&groups)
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

fn excerpt<'d>(sources: &'d Sources, marks: &[Mark<'d>], shown: &Range<usize>) -> Snippet<'d, Annotation<'d>> {
    let span = Span { file: marks[0].span.file, start: shown.start as u32, end: shown.end as u32 };
    let location = sources.locate(span);
    let snippet = Snippet::source(sources.snippet(span).unwrap_or_default()).line_start(location.line as usize);
    snippet.path(location.file).annotations(marks.iter().map(|mark| mark.within(shown, 0)))
}

/// The text around the start of a mark.
fn window<'d>(sources: &Sources, mark: Mark<'d>) -> Snippet<'d, Annotation<'d>> {
    let (text, start) = (sources.text(mark.span.file).unwrap_or_default(), mark.span.start as usize);
    let (before, after) = (line_start(text, start, WINDOW), line_end(text, start, WINDOW));
    let shown = before.unwrap_or_else(|cut| cut)..after.unwrap_or_else(|cut| cut);
    let [open, close] = [before, after].map(|edge| if edge.is_ok() { "" } else { "…" });
    Snippet::source(format!("{open}{}{close}", &text[shown.clone()])).annotation(mark.within(&shown, open.len()))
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
