//! The `grind` command, run as a user runs it.

mod commands;
mod docs;
mod export_agda;
mod input;
mod limits;
mod lsp;
mod programs;
mod projects;
mod repl;
mod seeded;
mod testing;
mod warnings;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fs, thread};

/// What a command came to.
#[derive(Debug)]
struct Answer {
    /// `None` if a signal ended it.
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

fn repository() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_grind"));
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Runs `grind` in `folder`, with `input` as its standard input.
fn grind_in(folder: &Path, arguments: &[&str], input: &[u8]) -> Answer {
    let mut child = command(arguments).current_dir(folder).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = thread::scope(|scope| {
        // The command may end without reading all of it.
        scope.spawn(move || stdin.write_all(input).is_ok());
        child.wait_with_output().unwrap()
    });
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Answer { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

fn grind(arguments: &[&str], input: impl AsRef<[u8]>) -> Answer {
    grind_in(repository(), arguments, input.as_ref())
}

/// A fresh folder that holds `files`.
fn folder(name: &str, files: &[(&str, &[u8])]) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cli").join(name);
    if folder.exists() {
        fs::remove_dir_all(&folder).unwrap();
    }
    fs::create_dir_all(&folder).unwrap();
    for (path, bytes) in files.iter().map(|(file, bytes)| (folder.join(file), bytes)) {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    folder
}

impl Answer {
    #[track_caller]
    fn assert_prints(&self, expected: &str) {
        assert_eq!((self.code, self.stdout.trim_end(), &*self.stderr), (Some(0), expected, ""));
    }

    #[track_caller]
    fn assert_fails(&self, code: i32, mentions: &str) {
        assert!(self.code == Some(code) && self.stderr.contains(mentions), "{:?}: {:.2000}", self.code, self.stderr);
    }
}
