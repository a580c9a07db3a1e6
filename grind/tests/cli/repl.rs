//! `grind repl`, fed through a pipe.

use crate::{Answer, folder, grind, grind_in};

fn session(lines: &[&str]) -> Answer {
    grind(&["repl"], lines.join("\n"))
}

#[test]
fn items_are_kept_and_expressions_are_run() {
    session(&["fn double(n: Nat) -> Nat { 2 * n }", "", "double(21)", "const x: Nat = 1; double(x)"])
        .assert_prints("42\n2");
}

#[test]
fn an_entry_goes_on_while_it_is_unfinished() {
    let lines = ["#[decreases(?)]", "fn f(n: Nat) -> Nat {", "", "    n + 1", "}", "f(", "1)", "\"(\""];
    session(&lines).assert_prints("2\n\"(\"");
}

#[test]
fn a_later_item_replaces_its_namesake() {
    session(&["const x: Nat = 1;", "fn get_x() -> Nat { x }", "const x: Nat = 2;", "get_x()"]).assert_prints("2");
}

#[test]
fn an_error_changes_nothing() {
    let answer =
        session(&["const x: Nat = 1;", "const x: Nat = true;", "1 +", "x / 0", ":what", ":type", "x", "fn f("]);
    assert_eq!((answer.code, &*answer.stdout), (Some(0), "1\n"));
    assert_eq!(
        answer.stderr.matches("error: ").count() - answer.stderr.matches("syntax error: ").count(),
        6,
        "{}",
        answer.stderr
    );
}

#[test]
fn types_print_as_they_are_written() {
    let cases = [
        ("[1] ++ [2]", "Vec(Nat, 2)"),
        ("Cons(1, filter([2], |x| true))", "Vec(Nat, 1 + ?)"),
        ("|n: Nat| replicate(n, true)", "(n: Nat) -> Vec(Bool, n)"),
        ("|f: Nat -> Nat| f", "(Nat -> Nat) -> Nat -> Nat"),
        ("Type", "Type(1)"),
        ("head", "fn head<A, n: Nat>(xs: Vec(A, n + 1)) -> A"),
    ];
    let (entries, types): (Vec<_>, Vec<_>) = cases.map(|(text, ty)| (format!(":type {text}"), ty)).into_iter().unzip();
    grind(&["repl"], entries.join("\n")).assert_prints(&types.join("\n"));
}

#[test]
fn normal_forms_print_as_they_are_written() {
    let cases = [
        ("|n: Nat| |xs: Vec(Nat, n), ys: Vec(Nat, 1)| Cons(1, xs ++ ys)", "|n, xs, ys| Cons(1, xs ++ ys)"),
        (
            "|p: Point, a: Bool, b: Bool| (p.x, a && b || a, Point { x: -1 })",
            "|p, a, b| (p.x, a && b || a, Point { x: -1 })",
        ),
        (
            "|b: Bool| if b { List::Nil } else { List::Cons((), List::Nil) }",
            "|b| if b { List::Nil } else { List::Cons((), List::Nil) }",
        ),
        ("|n: Nat| match n { 0 => None, k + 1 => Some([k]) }", "|n| match n { 0 => None, k + 1 => Some([k]) }"),
        ("|x: Int| (|y: Int| |x: Int| y - (x - y))(x)", "|x, x'| x - (x' - x)"),
    ];
    let entries: String = cases.iter().map(|(text, _)| format!(":normalize {text}\n")).collect();
    let forms = cases.map(|(_, form)| form).join("\n");
    grind(&["repl"], format!("struct Point {{ x: Int }}\n{entries}")).assert_prints(&forms);
}

#[test]
fn normalizing_is_approximate_and_running_is_exact() {
    session(&["const same: ? = |x| x;", ":normalize same(2)", "same(2)"]).assert_prints("?\n2");
}

#[test]
fn files_are_loaded_with_their_private_items() {
    let files: [(_, &[u8]); 3] = [
        ("a.grind", b"#![deny(unknown)] const a: Nat = 1;"),
        ("b.grind", b"const b: Nat = 2;"),
        ("broken.grind", b"const a: Nat = true;"),
    ];
    let input = b"const c: ? = 4;\n:load b.grind\n:load b.grind\n:load broken.grind\na + b + c\n:quit\n5";
    let answer = grind_in(&folder("repl", &files), &["repl", "a.grind"], input);
    answer.assert_fails(0, "broken.grind:1:16");
    assert_eq!(answer.stdout, "7\n");
}

#[cfg(unix)]
#[test]
fn an_interrupt_stops_a_loop_and_not_the_session() {
    use std::io::{BufRead, BufReader, Write};
    use std::process::Command;
    use std::sync::mpsc::{self, RecvTimeoutError};
    use std::thread;
    use std::time::Duration;

    let mut child = crate::command(&["repl"]).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(b"#[decreases(?)] fn spin() -> Nat { spin() }\n1\nspin()\n").unwrap();
    let (stdout, stderr) = (child.stdout.take().unwrap(), child.stderr.take().unwrap());
    let mut values = BufReader::new(stdout).lines().map(Result::unwrap);
    assert_eq!(values.next().unwrap(), "1");
    let (sender, errors) = mpsc::channel();
    thread::spawn(move || BufReader::new(stderr).lines().try_for_each(|line| sender.send(line.unwrap())));
    // An interrupt that comes before the loop has started is forgotten, so it is repeated.
    let error = loop {
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
        match errors.recv_timeout(Duration::from_millis(200)) {
            Err(RecvTimeoutError::Timeout) => {}
            received => break received.unwrap(),
        }
    };
    assert!(error.contains("interrupt"), "{error}");
    stdin.write_all(b"2\n").unwrap();
    drop(stdin);
    assert_eq!((values.next().as_deref(), child.wait().unwrap().code()), (Some("2"), Some(0)));
}
