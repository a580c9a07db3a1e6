//! Files as editors save them, and streams as shells connect them.

use std::io::Write;

use crate::{command, folder, grind, grind_in};

const PROGRAM: &str = "// é😀\nfn main() -> Str {\n    \"é😀\n\" // end\n}\n";
const MISTYPED: &str = "// é\n/* 名前😀 */ const n: Nat = true;\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// The ways to save a text that must not change its meaning.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let texts = [text.to_owned(), format!("\u{feff}{}", text.replace('\n', "\r\n")), text.replace('\n', "\r")];
    let encodings = |text: String| [utf16(&text, u16::to_le_bytes), utf16(&text, u16::to_be_bytes), text.into_bytes()];
    texts.into_iter().flat_map(encodings).collect()
}

#[test]
fn marks_line_ends_and_utf16_change_nothing() {
    for bytes in savings(PROGRAM) {
        grind(&["run", "-"], bytes).assert_prints(r#""é😀\n""#);
    }
}

#[test]
fn columns_count_characters() {
    for bytes in savings(MISTYPED) {
        grind(&["check", "-"], bytes).assert_fails(1, "<stdin>:2:26\n");
    }
}

#[test]
fn an_imported_file_is_decoded_too() {
    let library = utf16("\u{feff}pub const é: Nat = 1;\r\n", u16::to_le_bytes);
    let files: [(_, &[u8]); 4] = [
        ("wide.grind", &library),
        ("latin.grind", b"// caf\xe9"),
        ("good.grind", "use \"wide.grind\"; fn main() -> Nat { é }".as_bytes()),
        ("bad.grind", b"use \"latin.grind\";"),
    ];
    let folder = folder("encodings", &files);
    grind_in(&folder, &["run", "good.grind"], b"").assert_prints("1");
    grind_in(&folder, &["check", "bad.grind"], b"").assert_fails(1, "not UTF-8");
}

#[test]
fn another_encoding_is_named() {
    grind(&["check", "-"], b"\n// caf\xe9\n").assert_fails(2, "not UTF-8 or UTF-16 (byte 0xE9 at line 2, column 7)");
    grind(&["check", "-"], b"\xff\xfe\0\0f\0\0\0").assert_fails(2, "UTF-32");
    grind(&["check", "-"], b"\xff\xfef\0n").assert_fails(2, "starts as UTF-16");
}

#[test]
fn a_missing_import_is_a_static_error_at_its_place() {
    let answer = grind(&["check", "-"], "\nuse \"absent.grind\";");
    answer.assert_fails(1, "cannot read `absent.grind`");
    answer.assert_fails(1, "<stdin>:2:1");
}

#[test]
fn a_very_long_line_is_shown_in_part() {
    let answer = grind(&["check", "-"], format!("const v: ? = [{}§{}];", "\"é\", ".repeat(5_000), ", 1".repeat(5_000)));
    answer.assert_fails(1, "<stdin>:1:25015\n");
    assert!(answer.stderr.len() < 600 && answer.stderr.contains("\"é\", §, 1"), "{}", answer.stderr);
}

#[test]
fn a_pipe_gets_no_escape_sequences_even_from_the_source() {
    let answer = grind(&["check", "-"], "use \"\\x1b[31m\"; const n: Nat = \u{1b}[31m;");
    answer.assert_fails(1, "U+001B");
    assert!(!answer.stderr.contains('\u{1b}'), "{:?}", answer.stderr);
}

#[test]
fn a_closed_pipe_changes_no_exit_code() {
    let long = "fn main() -> ? { replicate(100000, 1) }";
    let cases = [("run", long, 0), ("elaborate", long, 0), ("obligations", long, 0), ("check", "fn", 1)];
    for (subcommand, program, code) in cases {
        let mut child = command(&[subcommand, "-"]).spawn().unwrap();
        drop((child.stdout.take(), child.stderr.take()));
        child.stdin.take().unwrap().write_all(program.as_bytes()).unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(code), "for {subcommand}");
    }
}

#[test]
fn the_repl_ends_when_nobody_reads_it() {
    let mut child = command(&["repl"]).spawn().unwrap();
    drop(child.stdout.take());
    let mut still_open = child.stdin.take().unwrap();
    still_open.write_all(b"1\n").unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[cfg(unix)]
#[test]
fn a_terminal_gets_colour_unless_it_is_refused() {
    use std::fs::File;
    use std::io::{BufRead, BufReader};

    let headline = |no_color: &str, term: &str| {
        let terminal = nix::pty::openpty(None, None).unwrap();
        let mut grind = command(&["check", "absent.grind"]);
        grind.env("NO_COLOR", no_color).env("TERM", term).stderr(terminal.slave);
        let mut child = grind.spawn().unwrap();
        let line = BufReader::new(File::from(terminal.master)).lines().next().unwrap().unwrap();
        child.wait().unwrap();
        line
    };
    assert!(headline("", "xterm").starts_with("\u{1b}["));
    assert!(headline("1", "xterm").starts_with("error: cannot read"));
    assert!(headline("", "dumb").starts_with("error: cannot read"));
}
