//! Agreement with Z3, which is driven over SMT-LIB text.

use std::io::Write;
use std::process::{Command, Stdio};
use std::thread;

use grind_core::arithmetic::{BUDGET, Constant, Verdict};
use grind_core::calculus::BinaryOp;
use grind_core::calculus::formula::{Formula, Problem, Sort};
use num_bigint::BigInt;

use super::judge;
use super::random::{self, Shape};
use crate::settings::seeds;

/// What fails is an uninterpreted function, and its absolute value on `Nat`. Z3's own `div` does not truncate. The
/// limit counts work, not time, so the answers are the same on every run.
const PRELUDE: &str = "
(set-option :rlimit 2000000)
(declare-fun failed (Int Int Int) Int)
(define-fun cut ((a Int) (b Int)) Int (ite (>= a 0) (div a b) (- (div (- a) b))))
(define-fun Nat- ((a Int) (b Int)) Int (ite (>= a b) (- a b) (abs (failed 0 a b))))
(define-fun Nat/ ((a Int) (b Int)) Int (ite (= b 0) (abs (failed 1 a b)) (div a b)))
(define-fun Nat% ((a Int) (b Int)) Int (ite (= b 0) (abs (failed 2 a b)) (mod a b)))
(define-fun Int- ((a Int) (b Int)) Int (- a b))
(define-fun Int/ ((a Int) (b Int)) Int (ite (= b 0) (failed 3 a b) (cut a b)))
(define-fun Int% ((a Int) (b Int)) Int (ite (= b 0) (failed 4 a b) (- a (* b (cut a b)))))
";

fn number(number: &BigInt) -> String {
    if *number < BigInt::ZERO { format!("(- {})", -number) } else { number.to_string() }
}

fn text(formula: &Formula) -> String {
    match formula {
        Formula::Atom(atom) => format!("x{atom}"),
        Formula::Number(it) => number(it),
        Formula::Truth(truth) => truth.to_string(),
        Formula::Not(a) => format!("(not {})", text(a)),
        Formula::Negate(a) => format!("(- {})", text(a)),
        Formula::ToInt(a) => text(a),
        Formula::If(condition, a, b) => format!("(ite {} {} {})", text(condition), text(a), text(b)),
        Formula::Binary(op, sort, a, b) => {
            let name = match op {
                BinaryOp::Subtract | BinaryOp::Divide | BinaryOp::Remainder => format!("{sort:?}{}", op.symbol()),
                BinaryOp::Equal => "=".into(),
                BinaryOp::NotEqual => "distinct".into(),
                _ => op.symbol().into(),
            };
            format!("({name} {} {})", text(a), text(b))
        }
    }
}

/// Asks whether the facts can hold: in the verdict's model, if it has one.
fn query(problem: &Problem, verdict: &Verdict) -> String {
    let atoms = problem.atoms.iter().enumerate().map(|(atom, sort)| {
        let ty = if *sort == Sort::Bool { "Bool" } else { "Int" };
        let value = if let Verdict::Satisfiable(model) = verdict { Some(&model[atom]) } else { None };
        let declaration = match value {
            Some(Constant::Number(it)) => format!("(define-fun x{atom} () {ty} {})", number(it)),
            Some(Constant::Truth(it)) => format!("(define-fun x{atom} () {ty} {it})"),
            None => format!("(declare-const x{atom} {ty})"),
        };
        if *sort == Sort::Nat { format!("{declaration} (assert (>= x{atom} 0))") } else { declaration }
    });
    let facts = problem.facts.iter().map(|fact| format!("(assert {})", text(fact)));
    format!("(push) {} (check-sat) (pop)\n", atoms.chain(facts).collect::<String>())
}

fn answers(queries: &[String]) -> Vec<String> {
    let z3 = Command::new("z3").arg("-in").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
    let mut z3 = z3.expect("`z3` is installed");
    let (mut input, script) = (z3.stdin.take().unwrap(), PRELUDE.to_owned() + &queries.concat());
    let output = thread::scope(|scope| {
        scope.spawn(move || input.write_all(script.as_bytes()).unwrap());
        z3.wait_with_output().unwrap()
    });
    let answers: Vec<_> = String::from_utf8(output.stdout).unwrap().lines().map(str::to_owned).collect();
    assert_eq!(answers.iter().find(|it| !["sat", "unsat", "unknown"].contains(&it.as_str())), None);
    assert_eq!(answers.len(), queries.len());
    answers
}

/// A goal on which both give up counts as valid and missed.
fn compare(shape: Shape, count: u64) {
    let seeds = seeds(count, count);
    let (verdicts, queries): (Vec<_>, Vec<_>) = seeds
        .clone()
        .map(|seed| {
            let problem = random::problem(shape, 5, seed);
            let verdict = judge(&problem, BUDGET);
            let query = query(&problem, &verdict);
            (verdict, query)
        })
        .unzip();
    let (mut proved, mut unconfirmed, mut broken, mut missed, mut unbroken) = (0, 0, 0, Vec::new(), Vec::new());
    for ((seed, verdict), answer) in seeds.zip(verdicts).zip(answers(&queries)) {
        match (&verdict, answer.as_str()) {
            (Verdict::Unsatisfiable(_), "unsat") => proved += 1,
            (Verdict::Unsatisfiable(_), "unknown") => unconfirmed += 1,
            (Verdict::Satisfiable(_), "sat") => broken += 1,
            (Verdict::Unknown(_), "sat") => unbroken.push(seed),
            (Verdict::Unknown(_), _) => missed.push(seed),
            _ => panic!("{shape:?} {seed}: Z3 says {answer} to {verdict:?}"),
        }
    }
    println!("{shape:?}: {proved} proved, and {unconfirmed} more that Z3 gives up on; {broken} counterexamples");
    println!("{shape:?}: undecided though invalid: {unbroken:?}; undecided otherwise: {missed:?}");
    assert!(4 * proved >= queries.len(), "too few goals are valid");
    assert!(100 * proved >= 99 * (proved + missed.len()));
    assert!(100 * broken >= 99 * (broken + unbroken.len()));
}

#[test]
#[ignore = "needs Z3"]
fn mixed_goals_agree_with_z3() {
    compare(Shape::Mixed, 10_000);
}

#[test]
#[ignore = "needs Z3"]
fn dense_goals_agree_with_z3() {
    compare(Shape::Dense, 2_000);
}

#[test]
#[ignore = "needs Z3"]
fn non_linear_goals_agree_with_z3() {
    compare(Shape::NonLinear, 1_000);
}

#[test]
#[ignore = "needs Z3"]
fn crowded_goals_agree_with_z3() {
    compare(Shape::Crowded, 500);
}
