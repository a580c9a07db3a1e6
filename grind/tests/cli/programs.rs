//! Every program in `tests/programs`, whose README says how a program states what is expected of it.

use std::path::{Path, PathBuf};
use std::{env, fs, thread};

use crate::{Answer, grind_in, repository};

const EXIT_CODES: [(&str, i32); 5] =
    [("value", 0), ("syntax-error", 1), ("static-error", 1), ("run-error", 3), ("limit", 4)];

#[test]
fn programs_do_what_they_say() {
    let entries = |folder: PathBuf| fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    let files = entries(repository().join("tests/programs")).flat_map(entries);
    let mut programs: Vec<_> = files.filter(|path| path.extension().is_some_and(|it| it == "grind")).collect();
    assert!(programs.len() > 300, "only {} programs were found", programs.len());
    programs.sort();
    let faults: Vec<_> = thread::scope(|scope| {
        let batches = programs.chunks(100).map(|batch| scope.spawn(|| Vec::from_iter(batch.iter().filter_map(fault))));
        Vec::from_iter(batches).into_iter().flat_map(|batch| batch.join().unwrap()).collect()
    });
    assert!(faults.is_empty(), "{} programs failed:\n\n{}", faults.len(), faults.join("\n"));
}

fn fault(path: &PathBuf) -> Option<String> {
    let (text, name) = (fs::read_to_string(path).unwrap(), path.file_name().unwrap().to_str().unwrap());
    let (answer, verdict) = judge(path.parent().unwrap(), name, &text);
    let fault = verdict.and_then(|()| compare_snapshot(&path.with_extension("stderr"), &answer.stderr)).err()?;
    Some(format!("{}: {fault}\n{}{}", path.display(), answer.stdout, answer.stderr))
}

/// The text after each `//@ key:`.
fn directives<'t>(text: &'t str, key: &'t str) -> impl Iterator<Item = &'t str> {
    let rests = text.lines().filter_map(move |line| line.strip_prefix("//@ ")?.strip_prefix(key));
    rests.map(|rest| rest.trim_start_matches(':').trim())
}

fn judge(folder: &Path, name: &str, text: &str) -> (Answer, Result<(), String>) {
    let expected = EXIT_CODES.into_iter().find(|(kind, _)| directives(text, kind).next().is_some());
    let (kind, code) = expected.unwrap_or_else(|| panic!("{name} does not say what is expected of it"));
    let mut arguments = vec![if code == 1 { "check" } else { "run" }, name];
    arguments.extend(directives(text, "args").flat_map(str::split_whitespace));
    let answer = grind_in(folder, &arguments, b"");
    let output = directives(text, "value").chain(directives(text, "output")).next().unwrap_or_default();
    let verdict = if answer.code != Some(code) {
        Err(format!("expected {kind}, but the exit code is {:?}", answer.code))
    } else if answer.stdout.trim_end() != output {
        Err(format!("expected the output `{output}`"))
    } else if answer.stderr.contains("syntax error") != (kind == "syntax-error") {
        Err("the words `syntax error` belong to the lexer's and parser's errors, and to no others".into())
    } else {
        judge_diagnostics(name, text, &answer.stderr)
    };
    (answer, verdict)
}

fn judge_diagnostics(name: &str, text: &str, stderr: &str) -> Result<(), String> {
    // A quoted source line would mention anything.
    let is_quoted = |line: &&str| line.split_once('|').is_some_and(|(margin, _)| margin.trim().parse::<u32>().is_ok());
    let message = stderr.lines().filter(|line| !is_quoted(line)).collect::<String>().replace(name, "");
    if let Some(words) = directives(text, "mentions").find(|words| !message.contains(words)) {
        return Err(format!("no diagnostic mentions `{words}`"));
    }
    let mut marked = (1..).zip(text.lines()).filter(|(_, line)| line.contains("//~ here"));
    match marked.find(|(number, _)| !stderr.contains(&format!("{name}:{number}:"))) {
        Some((number, _)) => Err(format!("no diagnostic points at line {number}")),
        None => Ok(()),
    }
}

fn compare_snapshot(path: &Path, stderr: &str) -> Result<(), String> {
    let snapshot = fs::read_to_string(path).unwrap_or_default().replace("\r\n", "\n");
    if snapshot.trim_end() == stderr.trim_end() {
        return Ok(());
    }
    if env::var_os("UPDATE_SNAPSHOTS").is_none() {
        return Err(format!("the diagnostics changed (UPDATE_SNAPSHOTS=1 accepts that) from\n{snapshot}to"));
    }
    let written =
        if stderr.is_empty() { fs::remove_file(path) } else { fs::write(path, format!("{}\n", stderr.trim_end())) };
    written.map_err(|cause| cause.to_string())
}
