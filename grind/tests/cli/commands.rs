//! Each subcommand but `repl`, with its flags and exit codes.

use serde_json::{Value, json};

use crate::grind;

const FIRST: &str = "\
fn first(xs: Vec(Nat, ?)) -> Nat { head(xs) }
fn unused(x: ?) -> Bool { x }
fn double(n: Nat) -> Nat { 2 * n }
fn last(a: Nat, b: Nat, c: Nat) -> Nat { c }
fn main() -> Nat { last(first([]), first([1]), first([2])) }
";

#[test]
fn wrong_usage_exits_with_2() {
    grind(&[], "").assert_fails(2, "Usage");
    grind(&["chek", "-"], "").assert_fails(2, "check");
    grind(&["run"], "").assert_fails(2, "<FILE>");
    grind(&["run", "-", "--steps", "many"], "").assert_fails(2, "many");
    grind(&["obligations", "-", "--steps", "1"], "").assert_fails(2, "--run");
}

#[test]
fn an_unreadable_file_exits_with_2() {
    for subcommand in ["check", "run", "obligations", "elaborate", "repl"] {
        grind(&[subcommand, "absent.grind"], "").assert_fails(2, "cannot read `absent.grind`");
        grind(&[subcommand, "docs"], "").assert_fails(2, "cannot read `docs`");
    }
}

#[test]
fn a_rejected_program_exits_with_1_and_prints_nothing() {
    for subcommand in ["check", "run", "obligations", "elaborate"] {
        let answer = grind(&[subcommand, "-"], "fn main() -> Nat { true }");
        answer.assert_fails(1, "<stdin>:1:20");
        assert_eq!(answer.stdout, "");
    }
}

#[test]
fn check_is_silent_and_runs_nothing() {
    grind(&["check", "-"], FIRST).assert_prints("");
    grind(&["check", "-"], "").assert_prints("");
}

#[test]
fn run_needs_a_main_without_parameters() {
    grind(&["run", "-"], "const main: Nat = 1;").assert_prints("1");
    grind(&["run", "-"], "").assert_fails(1, "there is no `main`");
    grind(&["run", "-"], "fn main(n: Nat) -> Nat { n }").assert_fails(1, "cannot have parameters");
    grind(&["run", "-"], "fn main<A>() -> Nat { 1 }").assert_fails(1, "cannot have parameters");
}

#[test]
fn steps_bound_a_run() {
    let program = "fn down(n: Nat) -> Nat { match n { 0 => 0, k + 1 => down(k) } } fn main() -> Nat { down(100) }";
    grind(&["run", "-", "--steps", "1000"], program).assert_prints("0");
    grind(&["run", "-", "--steps", "50"], program).assert_fails(4, "<stdin>:1:");
}

#[test]
fn keep_going_prints_the_result_and_exits_with_3() {
    let (stopped, went_on) = (grind(&["run", "-"], FIRST), grind(&["run", "-", "--keep-going"], FIRST));
    stopped.assert_fails(3, "<stdin>:1:41");
    went_on.assert_fails(3, "<stdin>:1:41");
    assert_eq!((&*stopped.stdout, &*went_on.stdout), ("", "2\n"));
}

fn report(arguments: &[&str], program: &str, code: i32) -> Value {
    let answer = grind(&[&["obligations", "-", "--json"], arguments].concat(), program);
    assert_eq!(answer.code, Some(code), "{}", answer.stderr);
    serde_json::from_str(&answer.stdout).unwrap()
}

fn obligation<'r>(report: &'r Value, item: &str, kind: &str) -> &'r Value {
    let found = report["obligations"].as_array().unwrap().iter().find(|it| it["item"] == item && it["kind"] == kind);
    found.unwrap_or_else(|| panic!("no {kind} in {item}: {report:#}"))
}

#[test]
fn obligations_give_place_goal_and_scope() {
    let report = report(&[], FIRST, 0);
    let cast = json!({
        "kind": "cast", "from": "?", "item": "unused", "goal": "Bool", "scope": [{ "name": "x", "type": "?" }],
        "file": "<stdin>", "line": 2, "column": 27,
    });
    assert_eq!(*obligation(&report, "unused", "cast"), cast);
    assert_eq!(obligation(&report, "first", "unknown")["goal"], "Nat");
    let items = report["items"].as_array().unwrap().iter().map(|it| json!([it["name"], it["proved"], it["relies_on"]]));
    let expected = json!([
        ["first", false, []],
        ["unused", false, []],
        ["double", true, []],
        ["last", true, []],
        ["main", false, ["first"]],
    ]);
    assert_eq!(Value::from_iter(items), expected);
}

#[test]
fn obligations_of_every_kind_are_listed() {
    let program = "
        fn guess(n: Nat) -> n === ? { refl }
        fn partial(xs: Vec(Nat, ?)) -> Nat { match xs { Cons(h, _) => h } }
        #[decreases(?)] fn spin(n: Nat) -> Nat { spin(n) }
        extern fn now() -> Nat = crate::now;";
    let report = report(&[], program, 0);
    assert_eq!(obligation(&report, "guess", "refl")["goal"], "n === ?");
    assert_eq!(obligation(&report, "partial", "missing_branches")["patterns"], json!(["Nil"]));
    assert_eq!(obligation(&report, "spin", "termination")["line"], 4);
    assert_eq!(obligation(&report, "now", "extern")["goal"], "Unit -> Nat");
}

#[test]
fn a_run_counts_each_check() {
    let report = report(&["--run"], FIRST, 3);
    let run = &obligation(&report, "first", "cast")["run"];
    assert_eq!((&run["held"], &run["failed"]), (&json!(2), &json!(1)));
    assert!(run["first_failure"].as_str().unwrap().contains("Vec(Nat, 0)"), "{run}");
    assert_eq!(obligation(&report, "unused", "cast")["run"], json!({ "held": 0, "failed": 0, "first_failure": null }));
    assert_eq!(obligation(&report, "first", "unknown").get("run"), None, "a `?` in a type is no check");
    assert_eq!(report["run"], json!({ "value": "2", "failures": 1 }));
}

#[test]
fn a_run_counts_each_goal_once() {
    let program = "
        type Port = (p: Nat where p < 65536);
        fn user_port(x: Nat) -> (p: Port where p >= 1024) { x }
        fn size<n: Nat where 0 < n>(xs: Vec(Nat, n)) -> Nat { n }
        fn any_size<n: Nat>(xs: Vec(Nat, n)) -> Nat { size(xs) }
        fn small(x: Nat) -> Nat { if x > 3 { panic!(\"large\") } else { x } }
        fn main() -> Nat {
            let _ = (user_port(8080), user_port(80), user_port(70000), any_size([1]), any_size([]), small(4));
            small(1)
        }";
    let report = report(&["--run"], program, 3);
    for (item, held, failed) in [("user_port", 1, 2), ("any_size", 1, 1), ("small", 0, 1)] {
        let found = report["obligations"].as_array().unwrap().iter().find(|it| it["item"] == item).unwrap();
        assert_eq!((&found["run"]["held"], &found["run"]["failed"]), (&json!(held), &json!(failed)), "{item}");
    }
}

#[test]
fn a_failure_that_is_no_obligation_is_still_reported() {
    grind(&["obligations", "-", "--run"], "fn main() -> Nat { 1 / 0 }").assert_fails(3, "<stdin>:1:");
    let spin = "#[decreases(?)] fn main() -> Nat { main() }";
    grind(&["obligations", "-", "--run", "--steps", "9"], spin).assert_fails(4, "steps");
}

#[test]
fn a_proved_program_has_no_obligations() {
    let answer = grind(&["obligations", "-", "--run"], "fn main() -> Nat { head([1]) }");
    answer
        .assert_prints("main  proved\n\n1 of 1 item proved, 0 obligations left: 0 failed, 0 never reached\nmain() = 1");
}

#[test]
fn elaborate_shows_casts_and_implicits() {
    let answer = grind(&["elaborate", "-"], "fn size(x: ?) -> Nat { length([x as Bool]) }");
    answer.assert_prints("fn size(x: ?) -> Nat {\n    length::<Bool, 1>([cast::<?, Bool>(x)])\n}");
}
