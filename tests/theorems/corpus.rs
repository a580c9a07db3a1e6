//! Every property, on the programs that the repository holds: `.grind` files and `grind!` blocks.

use std::fs;
use std::path::{Path, PathBuf};

use grind_core::stack::on_large_stack;
use grind_core::syntax::{Dialect, Loaded, Loader, load_file};

use crate::generated::accept;
use crate::gradual::Original;
use crate::report::{Report, guard};
use crate::{edit, metatheory, settings};

/// The quick mode tries one loosening in this many.
const STRIDE: usize = 40;

/// A file, or a block in one.
pub struct Source {
    path: PathBuf,
    /// The line where the block starts, and what is between its braces.
    block: Option<(usize, String)>,
}

impl Source {
    pub fn name(&self) -> String {
        let path = self.path.strip_prefix(env!("CARGO_MANIFEST_DIR")).unwrap_or(&self.path).display();
        self.block.as_ref().map_or_else(|| path.to_string(), |(line, _)| format!("the block at {path}:{line}"))
    }

    pub fn load(&self) -> Option<Loaded> {
        let Some((_, text)) = &self.block else { return load_file(&self.path).ok() };
        let mut loader = Loader::default();
        let root = loader.text(&self.name(), text, Dialect::Macro, Path::new(env!("CARGO_MANIFEST_DIR")));
        Some(loader.finish(root))
    }
}

pub fn sources() -> Vec<Source> {
    let mut sources = vec![];
    for folder in ["tests", "examples"] {
        gather(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), &mut sources);
    }
    sources
}

fn gather(path: &Path, sources: &mut Vec<Source>) {
    if let Ok(entries) = fs::read_dir(path) {
        let mut paths: Vec<_> = entries.map(|entry| entry.expect("the folder can be read").path()).collect();
        paths.sort();
        paths.iter().for_each(|path| gather(path, sources));
    } else if path.extension().is_some_and(|it| it == "grind") {
        sources.push(Source { path: path.into(), block: None });
    } else if path.extension().is_some_and(|it| it == "rs") {
        let text = fs::read_to_string(path).expect("Rust source is text");
        sources.extend(blocks(&text).map(|block| Source { path: path.into(), block: Some(block) }));
    }
}

/// Each `grind!` block with its line. Braces in strings and comments count too, which at worst loses a block.
fn blocks(text: &str) -> impl Iterator<Item = (usize, String)> {
    text.match_indices("grind! {").filter_map(|(start, opening)| {
        let (rest, mut depth) = (&text[start + opening.len()..], 1);
        let end = rest.find(|character| {
            depth += i32::from(character == '{') - i32::from(character == '}');
            depth == 0
        })?;
        Some((text[..=start].lines().count(), rest[..end].to_owned()))
    })
}

#[test]
fn the_corpus_has_every_property_however_it_is_loosened() {
    let mut report = Report::default();
    let only = std::env::var("GRIND_FILES").unwrap_or_default();
    for (number, source) in sources().iter().enumerate().filter(|(_, source)| source.name().contains(&only)) {
        on_large_stack(|| examine(source, number, &mut report));
    }
    report.conclude("accepted programs");
    let least = if only.is_empty() { 50 } else { 0 };
    assert!(report.counted("accepted programs") > least && report.counted("loosenings") > least);
    assert!(report.counted("runs of loosened programs") >= least);
}

fn examine(source: &Source, number: usize, report: &mut Report) {
    let Some(mut loaded) = source.load() else { return };
    let Ok(program) = accept(&loaded) else { return report.count("programs that test static errors") };
    report.count("accepted programs");
    let mut random = settings::random(number as u64);
    if let Err(violation) = guard(|| metatheory::examine(&program, &mut random, report)) {
        return report.record(&source.name(), &violation);
    }
    let places = edit::loosenable(loaded.modules.last_mut().expect("there is a root"));
    let original = Original::new(&loaded, &program);
    let stride = if settings::is_long() { 1 } else { STRIDE };
    for place in places.into_iter().skip(number % stride).step_by(stride) {
        let verdict = original
            .loosen(place, report, |looser, _| metatheory::examine(looser, &mut random, &mut Report::default()));
        if let Err(violation) = verdict {
            report.record(&source.name(), &violation);
        }
    }
}
