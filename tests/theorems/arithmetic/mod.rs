//! The decision procedure and the replay of its certificates, judged by evaluation and by Z3.

mod cases;
mod meaning;
mod notation;
mod operators;
mod random;
mod tampering;
mod z3;

use grind_core::arithmetic::{BUDGET, Refutation, Verdict, decide};
use grind_core::calculus::certificate::Certificate;
use grind_core::calculus::formula::Problem;
use grind_core::kernel::replay::refutes;

use crate::settings::seeds;
use random::Shape;

fn replays(problem: &Problem, certificate: &Certificate) -> bool {
    let mut left = BUDGET;
    refutes(problem, certificate, &mut |steps| left.checked_sub(steps).map(|rest| left = rest).is_some())
}

/// The problem that a refutation's certificate is for.
fn core(problem: &Problem, refutation: &Refutation) -> Problem {
    assert!(refutation.used.is_sorted_by(|a, b| a < b));
    Problem {
        atoms: problem.atoms.clone(),
        facts: refutation.used.iter().map(|it| problem.facts[*it].clone()).collect(),
    }
}

/// The verdict, once the kernel has accepted any certificate in it.
#[track_caller]
fn judge(problem: &Problem, budget: u64) -> Verdict {
    let verdict = decide(problem, budget);
    if let Verdict::Unsatisfiable(refutation) = &verdict {
        assert!(replays(&core(problem, refutation), &refutation.certificate), "the kernel refuses {refutation:?}");
    }
    verdict
}

#[test]
fn verdicts_agree_with_brute_force() {
    use Shape::{Bits, Crowded, Dense, Mixed, NonLinear};
    for (shape, quick) in [(Mixed, 300), (Dense, 200), (NonLinear, 200), (Crowded, 30), (Bits, 300)] {
        let (seeds, mut counts) = (seeds(quick, 20 * quick), [0; 3]);
        for seed in seeds.clone() {
            let problem = random::problem(shape, 3, seed);
            match judge(&problem, BUDGET / 10) {
                Verdict::Unsatisfiable(refutation) => {
                    assert_eq!(meaning::small_model(&core(&problem, &refutation)), None, "{shape:?} {seed}");
                    counts[0] += 1;
                }
                Verdict::Satisfiable(model) => {
                    assert_ne!(meaning::satisfies(&problem, &model), Some(false), "{shape:?} {seed}");
                    counts[1] += 1;
                }
                Verdict::Unknown(_) => counts[2] += 1,
            }
        }
        let [refuted, satisfied, unknown] = counts.map(|count| 100 * count / seeds.clone().count());
        let allowance = if matches!(shape, NonLinear | Bits) { 10 } else { 0 };
        assert!(refuted >= 15 && satisfied >= 15 && unknown <= allowance, "{shape:?}: {counts:?}");
    }
}

#[test]
fn a_small_budget_gives_no_other_verdict() {
    for (seed, shape) in (0..30).zip([Shape::Mixed, Shape::Dense, Shape::NonLinear].into_iter().cycle()) {
        let problem = random::problem(shape, 4, seed);
        let full = judge(&problem, BUDGET / 10);
        assert_eq!(full, decide(&problem, BUDGET / 10));
        for budget in (0..16).map(|power| (1 << power) - 1) {
            match (judge(&problem, budget), &full) {
                (Verdict::Unsatisfiable(_), Verdict::Satisfiable(_))
                | (Verdict::Satisfiable(_), Verdict::Unsatisfiable(_)) => panic!("seed {seed}, budget {budget}"),
                (Verdict::Satisfiable(model), _) => assert_ne!(meaning::satisfies(&problem, &model), Some(false)),
                _ => {}
            }
        }
    }
}
