//! A running Agda. It is slow to start, so one process checks and normalizes any number of modules.

use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;
use std::{error, fmt, fs, thread};

use super::{Module, Value};
use crate::calculus::GlobalId;

/// How the editor protocol starts a line that holds an answer.
const ANSWER: &str = "(agda2-info-action \"";

pub struct Agda {
    process: Child,
    commands: ChildStdin,
    /// The title and the text of each answer.
    answers: Receiver<(String, String)>,
    folder: PathBuf,
    patience: Duration,
}

#[derive(Debug)]
pub enum AgdaError {
    /// Agda could not be started, or it stopped.
    Io(io::Error),
    /// Agda found an error, with this text.
    Rejected(String),
    /// Agda took too long. The session is of no further use.
    Timeout,
    /// The normal form is not that of a value.
    Unreadable(String),
}

impl Agda {
    /// Starts `agda` on a folder that holds the support library. It gets `patience` for each answer.
    pub fn start(folder: &Path, patience: Duration) -> Result<Self, AgdaError> {
        let folder = folder.canonicalize()?;
        let mut command = Command::new("agda");
        // The user's own libraries stay out, and without a UTF-8 locale Agda cannot print its symbols.
        command.args(["--interaction", "--no-libraries"]).env("LC_ALL", "C.UTF-8").current_dir(&folder);
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (commands, output) = process.stdin.take().zip(process.stdout.take()).expect("both are piped");
        let (sender, answers) = mpsc::channel();
        thread::spawn(move || {
            let lines = BufReader::new(output).lines().map_while(Result::ok);
            lines.filter_map(|line| answer(&line)).try_for_each(|answer| sender.send(answer))
        });
        Ok(Self { process, commands, answers, folder, patience })
    }

    /// Has Agda check a module that was written to the folder, and normalize some of its globals.
    pub fn normal_forms(&mut self, module: &Module, globals: &[GlobalId]) -> Result<Vec<Value>, AgdaError> {
        // The module itself does not import `Reify`, since that would bring a pragma with it.
        let (name, reader) = (&module.name, format!("Read{}", module.name));
        let file = self.folder.join(format!("{reader}.agda"));
        fs::write(&file, format!("module {reader} where\n\nopen import Grind.Reify\nopen import {name}\n"))?;
        let file = haskell_string(&file.to_string_lossy());
        self.ask(&file, &format!("Cmd_load {file} []"), "*All Done*")?;
        let read = |id| {
            let term = haskell_string(&format!("reify {0}type {0}", module.names[id]));
            let text = self.ask(&file, &format!("Cmd_compute_toplevel DefaultCompute {term}"), "*Normal Form*")?;
            Value::read(&text).ok_or(AgdaError::Unreadable(text))
        };
        globals.iter().map(read).collect()
    }

    fn ask(&mut self, file: &str, command: &str, expected: &str) -> Result<String, AgdaError> {
        writeln!(self.commands, "IOTCM {file} None Direct ({command})")?;
        match self.answers.recv_timeout(self.patience) {
            Ok((title, text)) if title == expected => Ok(text),
            Ok((_, text)) => Err(AgdaError::Rejected(text)),
            Err(RecvTimeoutError::Timeout) => Err(AgdaError::Timeout),
            Err(RecvTimeoutError::Disconnected) => Err(io::Error::from(io::ErrorKind::UnexpectedEof).into()),
        }
    }
}

impl Drop for Agda {
    fn drop(&mut self) {
        // Both fail only if it has already ended.
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

/// The title and text of a line of output, unless it is about highlighting or progress.
fn answer(line: &str) -> Option<(String, String)> {
    let (title, rest) = line.split_once(ANSWER)?.1.split_once("\" \"")?;
    let text = rest.rsplit_once('"')?.0.replace("\\n", "\n");
    (title != "*Type-checking*").then(|| (title.into(), text))
}

fn haskell_string(text: &str) -> String {
    let escape = |c: char| if c.is_ascii_alphanumeric() { c.into() } else { format!("\\{}\\&", u32::from(c)) };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

impl From<io::Error> for AgdaError {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl fmt::Display for AgdaError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Io(error) => write!(f, "cannot run `agda`: {error}"),
            Self::Rejected(text) => write!(f, "Agda rejects the translation:\n{text}"),
            Self::Timeout => write!(f, "Agda took too long"),
            Self::Unreadable(text) => write!(f, "Agda's normal form is not a value:\n{text}"),
        }
    }
}

impl error::Error for AgdaError {}
