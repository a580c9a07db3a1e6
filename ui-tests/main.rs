//! What rustc makes of `grind!` blocks: the errors in `cases/`, and the programs of `tests/programs`.
//!
//! After a change to a message, `TRYBUILD=overwrite cargo test -p grind-ui-tests` writes the `.stderr` files again.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

/// One program in this many goes through the macro.
const SAMPLE: usize = 3;

#[test]
fn rustc_agrees_with_the_expectations() {
    let programs = Path::new(env!("CARGO_TARGET_TMPDIR")).join("programs.rs");
    fs::write(&programs, sample_as_rust()).unwrap();
    copy_imports();
    let cases = trybuild::TestCases::new();
    cases.compile_fail("cases/*.rs");
    cases.pass(programs);
}

/// `use` starts at the manifest's folder, and trybuild compiles the cases under a manifest of its own.
fn copy_imports() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("../tests/trybuild/grind-ui-tests/imports");
    fs::create_dir_all(&folder).unwrap();
    for file in fs::read_dir("imports").unwrap().map(Result::unwrap) {
        fs::copy(file.path(), folder.join(file.file_name())).unwrap();
    }
}

/// A Rust program that runs each sampled program as a block, and asserts what its `//@` comments expect.
fn sample_as_rust() -> String {
    let mut paths = vec![];
    find_programs(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/programs"), &mut paths);
    paths.sort();
    let checks: Vec<_> = paths.iter().filter_map(|path| check(path)).step_by(SAMPLE).collect();
    assert!(checks.len() >= 25, "only {} programs were found", checks.len());
    let mut rust = String::from("fn main() {\n");
    checks.iter().for_each(|check| writeln!(rust, "{{ {check} }}").unwrap());
    rust + "}\n"
}

fn find_programs(folder: &Path, paths: &mut Vec<PathBuf>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            find_programs(&path, paths);
        } else if path.extension().is_some_and(|extension| extension == "grind") {
            paths.push(path);
        }
    }
}

/// `None` for a program that does not run, or that needs the command line's flags or its own folder. What is `pub`
/// would need a Rust counterpart.
fn check(path: &Path) -> Option<String> {
    // The result comes out at type `?`, so that it need not have a Rust counterpart.
    let text = fs::read_to_string(path).ok()?.replace("#![deny(unknown)]", "").replace("#![deny(unknown, ", "#![deny(");
    if ["//@ args:", "use \"", "pub ", "extern "].iter().any(|word| text.contains(word)) {
        return None;
    }
    let name = path.file_name()?;
    let run = format!("let _start = line!(); let result = grind::grind! {{{text}\nmain() as ? }};");
    if let Some(value) = text.lines().find_map(|line| line.strip_prefix("//@ value: ")) {
        return Some(format!("{run} assert_eq!(result.unwrap().to_string(), {value:?}, \"{{}}\", {name:?});"));
    }
    text.contains("//@ run-error").then(|| {
        let mut check = format!("{run} let error = result.expect_err({name:?});");
        check.push_str("assert_ne!(error.kind(), grind::ErrorKind::Limit);");
        if let Some(offset) = text.lines().position(|line| line.contains("//~ here")) {
            write!(check, "assert_eq!(error.location().line() - _start, {offset}, \"{{error}}\");").unwrap();
        }
        check
    })
}
