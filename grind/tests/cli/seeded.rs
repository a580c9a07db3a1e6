//! Ten bugs, each put into one of the examples. `grind test` has to find all, and nothing in the examples as they are.
//!
//! An example whose types do not say all that it should do gets a `#[test] fn`. The functions that are there to refuse
//! bad input, such as ill-typed syntax, are called only by that.

use std::fs;

use crate::{folder, grind_in, repository};

const MATRICES: &str = "
    #[test] fn entries<r: Nat, c: Nat>(m: Matrix(r, c), i: Nat where i < r, j: Nat where j < c) -> Bool {
        m[i][j] != m[i][j] || (transpose(m)[j][i] == m[i][j] && flatten(m)[i * c + j] == m[i][j])
    }";

const PROTOCOL: &str = "
    fn commands<a: State, b: State>(session: Session(a, b)) -> List(Command(?, ?)) {
        match session { Done => [], Then(command, rest) => List::Cons(command as Command(?, ?), commands(rest)) }
    }
    #[test] fn replays(session: Session(Closed, Closed)) -> Bool { send(commands(session)) == lines(session) }";

const INTERPRETER: &str = "
    fn index<g: Context, t: Ty>(member: Member(g, t)) -> Nat { match member { Here => 0, There(it) => 1 + index(it) } }
    fn erase<g: Context, t: Ty>(term: Term(g, t)) -> Syntax {
        match term {
            Lit(n) => Literal(n),
            Add(x, y) => Plus(erase(x), erase(y)),
            Var(member) => Variable(index(member)),
            Lam(a, body) => Lambda(a, erase(body)),
            App(f, x) => Call(erase(f), erase(x)),
        }
    }
    #[test] fn agrees(term: Term(Bind(Number, Bind(Number, Empty)), Number)) -> Bool {
        let program = Call(Call(Lambda(Number, Lambda(Number, erase(term))), Literal(1)), Literal(2));
        run(program) == eval(term, (2, (1, ())))
    }";

/// Each example with its tests, and with what each bug replaces by what.
type Example = (&'static str, &'static str, &'static [[&'static str; 2]]);

const EXAMPLES: [Example; 5] = [
    (
        "sort/1_tested.grind",
        "",
        &[["!(x < h)", "x > h"], ["!(x < h)", "x >= h"], ["filter(t, |x| x < h)", "filter(v, |x| x <= h)"]],
    ),
    ("sort/2_lengths.grind", "", &[["|x| x < pivot", "|x| x < pivot - 0.5"]]),
    ("matrices.rs", MATRICES, &[["Cons(x, column)", "column.push(x)"], ["row ++ flatten", "reverse(row) ++ flatten"]]),
    (
        "protocol.rs",
        PROTOCOL,
        &[
            ["[] => Done::<Closed>", "[] | [_] => Done::<Closed>"],
            ["[command, rest @ ..] =>", "[To(_), Body(_), rest @ ..] => chain(rest), [command, rest @ ..] =>"],
        ],
    ),
    (
        "interpreter.rs",
        INTERPRETER,
        &[
            ["0 => Here::<?, ?>, outer + 1", "0 | 1 => Here::<?, ?>, outer + 2"],
            ["App(annotate(g, f), annotate(g, x))", "App(annotate(g, x), annotate(g, f))"],
        ],
    ),
];

#[test]
fn every_seeded_bug_is_found_and_there_is_no_false_alarm() {
    let mut wrong = Vec::new();
    for (name, tests, bugs) in EXAMPLES {
        let text = fs::read_to_string(repository().join("examples").join(name)).unwrap().replace("\r\n", "\n");
        let text =
            text.replace("#![deny(unknown)]", "").replace("pub fn run(", "fn run(").replace("pub fn send(", "fn send(");
        let text = text.replacen("\n}\n", &format!("{tests}\n}}\n"), 1);
        let seeded = bugs.iter().map(|[old, new]| (text.replacen(old, new, 1), *new, 3));
        for (text, bug, code) in seeded.chain([(text.clone(), "no bug", 0)]) {
            let answer = grind_in(&folder("seeded", &[(name, text.as_bytes())]), &["test", name], b"");
            wrong.extend(
                (answer.code != Some(code) || answer.stdout.contains("not tested:")).then_some((name, bug, answer)),
            );
        }
    }
    assert_eq!(EXAMPLES.iter().map(|it| it.2.len()).sum::<usize>(), 10);
    assert!(wrong.is_empty(), "{wrong:#?}");
}
