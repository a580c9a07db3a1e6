//! The programs in `examples/`, and the tutorial that walks through them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;

const TUTORIAL: &str = include_str!("../../docs/tutorial.md");

/// Where cargo puts the examples and the command. Under the test command of the README it has nothing to build.
pub static BINARIES: LazyLock<PathBuf> = LazyLock::new(|| {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap();
    let build = ["build", "--quiet", "--workspace", "--all-features", "--examples", "--bins", "--lib", "--target-dir"];
    assert!(Command::new(env!("CARGO")).args(build).arg(target).status().unwrap().success());
    target.join("debug")
});

fn run(binary: &str, arguments: &[&str]) -> Output {
    Command::new(BINARIES.join(binary)).args(arguments).output().unwrap()
}

fn example(name: &str, arguments: &[&str]) -> String {
    let output = run(&format!("examples/{name}"), arguments);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().replace('\\', "/")
}

/// Asserts that `output` is `pattern`, in which `...` stands for any text.
#[track_caller]
pub fn assert_matches(output: &str, pattern: &str) {
    let mut parts = pattern.split("...").collect::<Vec<_>>().into_iter();
    let rest = output.strip_prefix(parts.next().unwrap());
    let rest = parts.next_back().map_or(rest.filter(|rest| rest.is_empty()), |last| rest?.strip_suffix(last));
    let rest = parts.fold(rest, |rest, part| rest?.split_once(part).map(|(_, after)| after));
    assert!(rest.is_some(), "expected\n{pattern}\nfound\n{output}");
}

/// The tutorial's code blocks in this language.
fn blocks(language: &str) -> Vec<&'static str> {
    let blocks = TUTORIAL.split("```").skip(1).step_by(2);
    blocks.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

#[test]
fn quicksort() {
    assert_matches(
        &example("quicksort", &[]),
        "flawed_sort([3.3, 1.0, 4.5, 2.2]) = [1.0, 2.2, 3.3, 4.5]\n\
         flawed_sort([3.3, 3.3]) is stopped at examples/quicksort.rs:9:59: ...expected 2, found 1...\n\
         sort([3.3, 3.3]) = [3.3, 3.3]\n",
    );
}

#[test]
fn matrices() {
    assert_matches(
        &example("matrices", &[]),
        "b = transpose(a) = [[1.0, 4.0], [2.0, 5.0], [3.0, 6.0]]\n\
         multiply(a, b) = [[14.0, 32.0], [32.0, 77.0]]\n\
         flatten(a) = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]\n\
         multiply(a, a) is stopped at ...`b`...3, found 2\n\
         a ragged matrix is stopped at ...`m[1]`...2, found 1\n",
    );
}

#[test]
fn interpreter() {
    assert_matches(
        &example("interpreter", &[]),
        "twice double 5 = 20\n\
         twice 5 is refused at ...expected Arrow(Number, Number), found Number...\n\
         1 + double is refused at ...expected Number, found Arrow(Number, Number)...\n\
         an unbound variable is refused at ...expected Empty, found Bind...",
    );
}

#[test]
fn protocol() {
    assert_matches(
        &example("protocol", &[]),
        "one message: HELO example.org / RCPT list@example.org / DATA hi / QUIT\n\
         no message: HELO example.org / QUIT\n\
         a body without an address is refused at ...expected Greeted, found Addressed...\n\
         a session left open is refused at ...expected Greeted, found Closed...",
    );
}

fn csv_file(name: &str, text: impl AsRef<[u8]>) -> String {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    fs::write(&path, text).unwrap();
    path.to_str().unwrap().to_owned()
}

#[test]
fn every_stage_of_the_migration_agrees_on_a_good_file() {
    let stages = ["1...", "2...", "3...", "4..."].map(|stage| format!("{stage}\n  a: 1.50\n  b, quoted: 15.00\n"));
    for text in ["\u{feff}a,\"b, quoted\"\r\n1, 10\r\n \r\n2,20\r\n", "a;b, quoted\n1;10\n2;20\n;\n"] {
        assert_matches(&example("migration", &[&csv_file("good.csv", text)]), &stages.concat());
    }
}

#[test]
fn only_the_indexed_stages_catch_a_long_row_or_no_rows() {
    let long = example("migration", &[&csv_file("long.csv", "a\n1\n2,3\n")]);
    assert_matches(&long, "1...a: 1.50\n2...a: 1.50\n3...`table.rows[1]`...\n4...`table.rows[1]`...");
    let empty = example("migration", &[&csv_file("empty.csv", "a\n")]);
    assert_matches(&empty, "1...a: NaN\n2...a: NaN\n3...has_rows...\n4...has_rows...");
}

#[test]
fn the_migration_names_what_it_cannot_read() {
    for (file, message) in [
        (csv_file("words.csv", "a\n1\nwarm\n"), "...words.csv:3: \"warm\" is not a number\n"),
        (csv_file("utf16.csv", b"\xff\xfea\0"), "...utf16.csv is not UTF-8..."),
        (csv_file("nothing.csv", ""), "...nothing.csv is empty\n"),
        ("none.csv".into(), "...cannot read none.csv..."),
    ] {
        let output = run("examples/migration", &[&file]);
        assert_eq!(output.status.code(), Some(1));
        assert_matches(&String::from_utf8_lossy(&output.stderr), message);
    }
}

#[test]
fn the_tutorial_shows_what_its_commands_print() {
    assert_eq!(blocks("console").len(), 7);
    for block in blocks("console") {
        let (command, expected) = block.split_once('\n').unwrap();
        let output = match command.split(' ').collect::<Vec<_>>()[..] {
            ["$", "cargo", "run", "--example", name] => example(name, &[]),
            ["$", "grind", ref arguments @ ..] => String::from_utf8(run("grind", arguments).stdout).unwrap(),
            _ => panic!("cannot run {command}"),
        };
        assert_matches(&output, &expected.replace("...\n", "..."));
    }
}

#[test]
fn the_tutorial_quotes_the_examples() {
    let files = ["examples/migration", "examples/sort"].iter().flat_map(|folder| fs::read_dir(folder).unwrap());
    let sources: String = files.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    let mut rust = blocks("rust");
    rust.retain(|block| !block.contains("pub use"));
    for block in [rust, blocks("grind"), blocks("csv")].concat() {
        let shown: Vec<_> = block.lines().filter(|line| !line.starts_with("# ")).collect();
        for paragraph in shown.join("\n").split("\n\n") {
            assert!(sources.contains(paragraph), "no example has\n{paragraph}");
        }
    }
}

#[test]
fn shapes() {
    let refusal = "the argument `first` of `forward` does not have type `Matrix(3, 3)`: expected 3 for `rows`, found 2";
    assert_matches(
        &example("shapes", &[]),
        &format!("[[8],\n [0]]\nexamples/shapes.rs:...: {refusal}\n...`weights` of `layer`...\n"),
    );
}

#[test]
fn the_wrong_order_of_factors_does_not_compile() {
    let source = include_str!("../../examples/shapes.rs");
    let block = source.split_once("grind::grind! {").unwrap().1.split_once("\n}").unwrap().0;
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("shapes.grind");
    fs::write(&path, block.replace("times(samples, first)", "times(first, samples)")).unwrap();
    let errors = String::from_utf8(run("grind", &["check", path.to_str().unwrap()]).stderr).unwrap();
    assert_matches(&errors, "error: mismatched types...expected `Matrix(...)`, found `Matrix(...");
}
