//! `grind export-agda`. What the translation means is tested in `tests/agda`.

use std::fs;
use std::process::Command;

use crate::{folder, grind_in};

const PROGRAM: &[u8] = b"\
fn not(b: Bool) -> Bool { if b { false } else { true } }
const approximated: Bool = (not as ?)(true);
fn main() -> Bool { not(true as ?) }";

#[test]
fn writes_main_and_the_library_into_a_new_folder() {
    let folder = folder("export", &[]);
    grind_in(&folder, &["export-agda", "-", "--out", "deep/model"], PROGRAM).assert_prints("");
    let main = fs::read_to_string(folder.join("deep/model/Main.agda")).unwrap();
    assert!(main.contains("module Main where") && main.contains("main′ ="));
    assert!(folder.join("deep/model/Grind/Cast.agda").is_file());
}

#[test]
fn failures_have_their_exit_codes() {
    let folder = folder("export-failures", &[("file", b"")]);
    let export = |arguments: &[&str], text| grind_in(&folder, &[&["export-agda", "-"], arguments].concat(), text);
    export(&["--out", "model"], b"\nextern fn now() -> Nat = crate::now;").assert_fails(1, "<stdin>:2:11");
    export(&["--out", "model"], b"const one: Nat = true;").assert_fails(1, "<stdin>:1:18");
    assert!(!folder.join("model").exists());
    export(&[], PROGRAM).assert_fails(2, "--out");
    export(&["--out", "file"], PROGRAM).assert_fails(2, "cannot write to `file`");
    export(&["--out", "model", "--normalize", "mian"], PROGRAM).assert_fails(2, "`mian`");
}

#[test]
#[ignore = "needs Agda"]
fn agda_accepts_the_export_and_normalizes_it() {
    let folder = folder("export-normalize", &[]);
    for (name, value) in [("main", "false"), ("approximated", "?"), ("not", "<fn>")] {
        let arguments = ["export-agda", "-", "--out", "a \"modèl\" 1", "--normalize", name];
        grind_in(&folder, &arguments, PROGRAM).assert_prints(value);
    }
    let agda = Command::new("agda").args(["--safe", "Main.agda"]).current_dir(folder.join("a \"modèl\" 1")).output();
    assert!(agda.unwrap().status.success());
}
