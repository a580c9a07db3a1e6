//! Imports between the stages of `grind-core` run one way.

use std::fs;
use std::path::{Path, PathBuf};

/// Each stage, and the others that it may name.
const STAGES: [(&str, &[&str]); 6] = [
    ("syntax", &[]),
    ("calculus", &["syntax"]),
    ("normalize", &["calculus"]),
    ("elaborate", &["syntax", "calculus", "normalize"]),
    ("machine", &["syntax", "calculus"]),
    ("agda", &["syntax", "calculus"]),
];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

#[test]
fn a_stage_names_only_earlier_ones() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("grind-core/src");
    for (stage, allowed) in STAGES {
        for path in sources(&root.join(stage)) {
            let text = fs::read_to_string(&path).unwrap();
            assert!(!text.contains("use crate::{"), "{} hides its imports in a group", path.display());
            for (other, _) in STAGES.iter().filter(|(other, _)| *other != stage && !allowed.contains(other)) {
                assert!(!text.contains(&format!("crate::{other}")), "{} names `{other}`", path.display());
            }
        }
    }
}
