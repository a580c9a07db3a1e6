//! Writes a `grind!` block for each of some programs, with a call of each function that takes only built-in types.
//!
//! `GRIND_PROGRAMS` is how many are generated, and `GRIND_SEED` the seed of the first. Of the corpus it takes every
//! `GRIND_STRIDE`th program.

mod export;
mod program;

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

const CORPUS: [&str; 3] = ["../programs", "../../bench/run", "../../bench/native"];

fn setting(name: &str, default: u64) -> u64 {
    println!("cargo::rerun-if-env-changed={name}");
    env::var(name).map_or(default, |value| value.parse().expect("a setting is a number"))
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let within = |path: PathBuf| if path.is_dir() { files(&path) } else { vec![path] };
    paths.into_iter().flat_map(within).filter(|path| path.extension().is_some_and(|it| it == "grind")).collect()
}

/// A module for each program that is accepted, and the table of their calls.
fn write(folder: &Path, group: &str, programs: impl Iterator<Item = (String, String)>) {
    let (mut modules, mut table) = (String::new(), String::new());
    for (number, (name, text)) in programs.enumerate() {
        let Some((text, calls)) = export::everything(&text) else { continue };
        let path = folder.join(format!("{group}_{number}.grind"));
        fs::write(&path, text).unwrap();
        writeln!(modules, "mod m{number} {{ grind::grind! {{ pub use {path:?}; }} }}").unwrap();
        for (function, arguments) in calls {
            let call = format!("m{number}::r#{function}({arguments})");
            writeln!(table, "({name:?}, {function:?}, |dice| shown({call})),").unwrap();
        }
    }
    fs::write(folder.join(format!("{group}.rs")), format!("{modules}pub const CASES: &[Case] = &[{table}];")).unwrap();
}

fn main() {
    CORPUS.iter().chain(&["generator"]).for_each(|folder| println!("cargo::rerun-if-changed={folder}"));
    let (first, count, stride) = (setting("GRIND_SEED", 0), setting("GRIND_PROGRAMS", 40), setting("GRIND_STRIDE", 4));
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("cargo runs this"));
    grind_core::stack::on_large_stack(|| {
        write(
            &folder,
            "generated",
            (first..first + count).map(|seed| (format!("seed {seed}"), program::generate(seed))),
        );
        let paths = CORPUS.iter().flat_map(|folder| files(Path::new(folder))).step_by(stride as usize);
        write(
            &folder,
            "corpus",
            paths.filter_map(|path| Some((path.display().to_string(), fs::read_to_string(path).ok()?))),
        );
    });
}
