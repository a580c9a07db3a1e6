//! The examples in the reference pages.
//!
//! | block | test |
//! | --- | --- |
//! | `grind`, starting with `// NAME.grind` | is saved under that name |
//! | `grind`, ending in `// prints: TEXT` | runs to that value |
//! | `grind`, ending in `// rejected: TEXT` or `// fails: TEXT` | has that static or run-time error |
//! | any other `grind` | is accepted |
//! | `console` | its one command prints the lines below it |

use std::fs;

use crate::{folder, grind_in, repository};

fn test_page(name: &str) {
    let page = fs::read_to_string(repository().join("docs").join(name)).unwrap().replace("\r\n", "\n");
    let (folder, mut tested) = (folder(name, &[]), 0);
    for block in page.split("```").skip(1).step_by(2) {
        let (language, text) = block.split_once('\n').unwrap();
        let (first, rest) = text.split_once('\n').unwrap();
        let run = |subcommand| grind_in(&folder, &[subcommand, "-"], text.as_bytes());
        match (language, first.strip_prefix("// "), text.lines().last().unwrap().split_once(": ")) {
            ("grind", Some(file), _) if file.ends_with(".grind") => fs::write(folder.join(file), text).unwrap(),
            ("grind", _, Some(("// prints", value))) => run("run").assert_prints(value),
            ("grind", _, Some(("// rejected", words))) => assert_headline(&run("check"), 1, words),
            ("grind", _, Some(("// fails", words))) => assert_headline(&run("run"), 3, words),
            ("grind", ..) => run("check").assert_prints(""),
            ("console", ..) => {
                let arguments: Vec<_> = first.strip_prefix("$ grind ").unwrap().split(' ').collect();
                let (typed, printed): (Vec<_>, Vec<_>) = rest.lines().partition(|line| line.starts_with("grind> "));
                let answer = grind_in(&folder, &arguments, typed.join("\n").replace("grind> ", "").as_bytes());
                assert_eq!((answer.stderr + &answer.stdout).trim_end(), printed.join("\n"), "for {first}");
            }
            _ => continue,
        }
        tested += 1;
    }
    assert!(tested > 0, "{name} has no examples");
}

/// The words must be the diagnostic's own, not those of the source lines that it quotes.
#[track_caller]
fn assert_headline(answer: &crate::Answer, code: i32, words: &str) {
    answer.assert_fails(code, words);
    assert!(answer.stderr.lines().any(|line| line.contains(words) && !line.contains("//")), "{}", answer.stderr);
}

#[test]
fn language() {
    test_page("language.md");
}

#[test]
fn goals() {
    test_page("goals.md");
}

#[test]
fn command_line() {
    test_page("command-line.md");
}

#[test]
fn native() {
    test_page("native.md");
}

/// Its `console` block is about the Rust block before it, and shows the first lines.
#[test]
fn readme() {
    let page = fs::read_to_string(repository().join("README.md")).unwrap().replace("\r\n", "\n");
    let (before, after) = page.split_once("```console\n$ grind test src/main.rs\n").unwrap();
    let [program, expected] =
        [before.rsplit_once("```rust\n").unwrap().1, after].map(|it| it.split_once("```").unwrap().0);
    let answer = grind_in(&folder("readme", &[("src/main.rs", program.as_bytes())]), &["test", "src/main.rs"], b"");
    let shown = format!("{}\n{}", answer.stdout.lines().next().unwrap(), answer.stderr);
    assert!(answer.code == Some(3) && shown.starts_with(expected), "{shown}");
}

#[test]
fn limits() {
    test_page("limits.md");
}
