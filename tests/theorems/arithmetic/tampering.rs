//! The replay believes nothing: a changed certificate or problem is refused, unless the claim is still true.

use std::rc::Rc;

use grind_core::arithmetic::{BUDGET, Verdict, decide};
use grind_core::calculus::BinaryOp;
use grind_core::calculus::certificate::{
    Certificate, Definition, Encoding, Lemma, Literal, Operator, Polynomial, Rule,
};
use grind_core::calculus::formula::{Formula, Sort};
use grind_core::kernel::replay::refutes;
use num_bigint::BigInt;
use proptest::prelude::Rng;

use super::notation::{F, Scope};
use super::random::{self, Shape};
use super::{core, meaning, replays};
use crate::settings::{random, seeds};

/// Gives a number below its argument, or 0.
type Dice<'a> = &'a mut dyn FnMut(usize) -> usize;

const OPS: [BinaryOp; 11] = {
    use BinaryOp::*;
    [Add, Subtract, Multiply, Divide, Remainder, Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual]
};

const ON_BITS: [BinaryOp; 5] = {
    use BinaryOp::*;
    [BitAnd, BitOr, BitXor, ShiftLeft, ShiftRight]
};

fn change_formula(formula: &Rc<Formula>, dice: Dice) -> Rc<Formula> {
    Rc::new(match (&**formula, dice(4)) {
        (Formula::Atom(_), _) => Formula::Atom(dice(4)),
        (Formula::Number(number), way) => Formula::Number(if way < 2 { number + 1 } else { number - 1 }),
        (Formula::Truth(truth), _) => Formula::Truth(!truth),
        (Formula::Not(a) | Formula::Negate(a), 0) => return a.clone(),
        (Formula::Not(a), _) => Formula::Not(change_formula(a, dice)),
        (Formula::Negate(a), _) => Formula::Negate(change_formula(a, dice)),
        (Formula::ToInt(a), _) => Formula::ToInt(change_formula(a, dice)),
        (Formula::Binary(_, sort, a, b), 0) => Formula::Binary(OPS[dice(OPS.len())], *sort, a.clone(), b.clone()),
        (Formula::Binary(op, sort, a, b), 1) => Formula::Binary(*op, *sort, b.clone(), a.clone()),
        (Formula::Binary(op, sort, a, b), 2) => Formula::Binary(*op, *sort, change_formula(a, dice), b.clone()),
        (Formula::Binary(op, sort, a, b), _) => Formula::Binary(*op, *sort, a.clone(), change_formula(b, dice)),
        (Formula::If(c, a, b), 0) => Formula::If(c.clone(), b.clone(), a.clone()),
        (Formula::If(c, a, b), 1) => Formula::If(change_formula(c, dice), a.clone(), b.clone()),
        (Formula::If(c, a, b), 2) => Formula::If(c.clone(), change_formula(a, dice), b.clone()),
        (Formula::If(c, a, b), _) => Formula::If(c.clone(), a.clone(), change_formula(b, dice)),
    })
}

fn any<'a, T>(items: &'a mut [T], dice: Dice) -> Option<&'a mut T> {
    items.get_mut(dice(items.len()))
}

fn change_polynomial(polynomial: &mut Polynomial, dice: Dice) {
    let changes = [Polynomial::number(1), Polynomial::number(-1), Polynomial::monomial(&[dice(8)])];
    *polynomial = polynomial.plus(&changes[dice(3)]);
}

fn change_certificate(certificate: &mut Certificate, dice: Dice) -> Option<()> {
    let count = certificate.lemmas.len();
    let Lemma { clause, rule } = any(&mut certificate.lemmas, dice)?;
    match (dice(9), rule) {
        (0, _) => change_polynomial(any(&mut certificate.inequalities, dice)?, dice),
        (1, _) => change_polynomial(any(&mut any(&mut certificate.definitions, dice)?.operands, dice)?, dice),
        (2, _) => any(&mut certificate.definitions, dice)?.operator = Operator::Partial(OPS[dice(5)], Sort::Nat),
        (3, _) => any(clause, dice)?.holds ^= true,
        (4, _) => any(clause, dice)?.inequality = dice(certificate.inequalities.len() + 1),
        (5, _) => _ = clause.pop(),
        (6, _) => _ = certificate.lemmas.remove(dice(count)),
        (_, Rule::Fact(index) | Rule::Axiom(index) | Rule::Congruence(index, _)) => *index = dice(8),
        (_, Rule::Product(p, _)) => p.holds ^= true,
        (_, Rule::Combination(weights)) => *any(weights, dice)? -= 1 + dice(3),
        (_, Rule::Resolution(premises)) => *any(premises, dice)? = dice(count + 1),
    }
    Some(())
}

#[test]
fn what_still_replays_after_a_change_is_still_true() {
    let (mut changed, mut refused) = (0, 0);
    for (seed, shape) in seeds(300, 6_000).zip([Shape::Mixed, Shape::Dense, Shape::NonLinear].into_iter().cycle()) {
        let problem = random::problem(shape, 3, seed);
        let Verdict::Unsatisfiable(refutation) = decide(&problem, BUDGET / 10) else { continue };
        let (core, mut random) = (core(&problem, &refutation), random(seed));
        let dice: Dice = &mut |end| random.next_u32() as usize % end.max(1);
        for round in 0..24 {
            let (mut problem, mut certificate) = (core.clone(), refutation.certificate.clone());
            let fact = dice(problem.facts.len());
            match round % 8 {
                0..4 => {}
                4 => *any(&mut problem.atoms, dice).unwrap() = [Sort::Nat, Sort::Int, Sort::Bool][dice(3)],
                5 => _ = problem.facts.remove(fact),
                _ => problem.facts[fact] = change_formula(&problem.facts[fact], dice),
            }
            // A forger would change the certificate to suit the problem.
            if problem == core || round >= 12 {
                change_certificate(&mut certificate, dice);
            }
            if problem != core || certificate != refutation.certificate {
                changed += 1;
                if !replays(&problem, &certificate) {
                    refused += 1;
                } else if problem != core {
                    assert_eq!(meaning::small_model(&problem), None, "seed {seed}, round {round}");
                }
            }
        }
    }
    assert!(changed > 0 && 10 * refused >= 8 * changed, "{refused} of {changed} were refused");
}

fn literal(inequality: usize, holds: bool) -> Literal {
    Literal { inequality, holds }
}

fn lemma(clause: &[Literal], rule: Rule) -> Lemma {
    Lemma { clause: clause.to_vec(), rule }
}

#[test]
fn forged_lemmas_are_refused() {
    let mut scope = Scope::default();
    let x = scope.atom(Sort::Int);
    let problem = scope.problem(&[x.ge(0)], x.lt(1));
    let (x, v, w) = (Polynomial::monomial(&[0]), Polynomial::monomial(&[1]), Polynomial::monomial(&[2]));
    let [a, b, c] = [0, 1, 2].map(|inequality| literal(inequality, true));
    let facts = [lemma(&[a], Rule::Fact(0)), lemma(&[b], Rule::Fact(1))];
    let end = |premises: &[usize]| lemma(&[], Rule::Resolution(premises.to_vec()));
    let weights = |weights: &[i32]| Rule::Combination(weights.iter().copied().map(BigInt::from).collect());
    let choice = |it: &Polynomial| Definition {
        operator: Operator::Choice,
        operands: vec![Polynomial::number(0), it.clone(), it.clone()],
    };
    let quotient = |sort| Definition {
        operator: Operator::Partial(BinaryOp::Divide, sort),
        operands: vec![Polynomial::number(0), Polynomial::number(0)],
    };
    let forgeries = [
        ("no empty clause", vec![], vec![]),
        ("a negative weight", vec![], vec![lemma(&[!a, !b], weights(&[-1, 1])), end(&[0, 1, 2])]),
        ("a sum of 0", vec![], vec![lemma(&[!a, !b], weights(&[0, 0])), end(&[0, 1, 2])]),
        ("an empty sum", vec![], vec![lemma(&[], weights(&[]))]),
        ("its own premise", vec![], vec![end(&[2])]),
        ("no conflict", vec![], vec![end(&[0, 1])]),
        ("a guess", vec![], vec![lemma(&[!a, b], Rule::Fact(1)), end(&[2, 0])]),
        ("no such axiom", vec![], vec![lemma(&[], Rule::Axiom(0))]),
        ("no such variable", vec![], vec![lemma(&[], Rule::Axiom(usize::MAX))]),
        ("a product of nothing", vec![], vec![lemma(&[], Rule::Product(a, b))]),
        ("a circular definition", vec![choice(&v.clone().offset(1))], vec![lemma(&[], Rule::Axiom(1))]),
    ];
    for (name, definitions, lemmas) in forgeries {
        let inequalities = vec![x.clone(), x.clone().offset(-1)];
        let certificate = Certificate { definitions, inequalities, lemmas: [&facts[..], &lemmas].concat() };
        assert!(!replays(&problem, &certificate), "{name}");
    }

    // `0 / 0` need not be the same on both sorts. The fact is false, so only the first lemma is in question.
    let problem = scope.problem(&[], F::truth(true));
    let with = |definitions, lemma: Lemma| {
        let inequalities = vec![x.clone(), x.clone(), v.minus(&w)];
        Certificate { definitions, inequalities, lemmas: vec![lemma, self::lemma(&[], Rule::Fact(0))] }
    };
    let congruence = || lemma(&[c], Rule::Congruence(1, 2));
    assert!(replays(&problem, &with(vec![quotient(Sort::Nat), quotient(Sort::Int)], lemma(&[], Rule::Fact(0)))));
    assert!(!replays(&problem, &with(vec![quotient(Sort::Nat), quotient(Sort::Int)], congruence())));
    assert!(!replays(&problem, &with(vec![choice(&x), choice(&v)], congruence())));
}

/// A certificate may apply an operator to anything, so some value has to meet its axioms whatever the operands are.
#[test]
fn no_definition_is_contradictory() {
    let partial = OPS
        .into_iter()
        .chain(ON_BITS)
        .flat_map(|op| [Sort::Nat, Sort::Int, Sort::Bool].map(|it| Operator::Partial(op, it)));
    for operator in partial.chain([Operator::Gate, Operator::Choice]) {
        let arity = if matches!(operator, Operator::Partial(..)) { 2 } else { 3 };
        for code in 0..7i64.pow(arity) {
            let operands = (0..arity).map(|place| Polynomial::number(code / 7i64.pow(place) % 7 - 3)).collect();
            let spend = &mut |_| true;
            let mut encoding = Encoding::new(&[], spend);
            encoding.define(operator, operands).unwrap();
            let axioms = [0, 1, 2].map(|variable| encoding.axioms(variable).unwrap()).concat();
            let holds = |values: [i64; 3], it: &Polynomial| {
                let terms = it.terms().iter().map(|(it, by)| by * it.iter().map(|v| values[*v]).product::<i64>());
                terms.sum::<BigInt>() + it.constant() >= BigInt::ZERO
            };
            let mut points = (-6..=6).flat_map(|v| (-3..=3).flat_map(move |w| (-3..=3).map(move |u| [v, w, u])));
            let is_met = points.any(|point| axioms.iter().all(|clause| clause.iter().any(|it| holds(point, it))));
            assert!(is_met, "{:?}", encoding.definition(0));
        }
    }
}

/// Wherever a certificate may apply it, an operator on bits meets its axioms with its true value.
#[test]
fn the_axioms_of_bits_are_true() {
    let samples = [0u128, 1, 2, 3, 5, 6, 12, 15, 0xf0, 0xff, 0x100, 0x1ff, 0xffff, 0x1_0000, 0xffff_ff00, 1 << 32];
    for (a, b) in samples.into_iter().flat_map(|a| samples.map(|b| (a, b))) {
        let shifts = [(BinaryOp::ShiftLeft, a << (b % 64)), (BinaryOp::ShiftRight, a >> (b % 64))];
        for (op, value) in shifts.into_iter().filter(|_| b < 64).chain([(BinaryOp::BitAnd, a & b)]) {
            let spend = &mut |_| true;
            let mut encoding = Encoding::new(&[], spend);
            encoding.define(Operator::Partial(op, Sort::Nat), [a, b].map(Polynomial::number).into()).unwrap();
            let axioms = encoding.axioms(0).unwrap();
            // Any other variable is a quotient that the axioms have defined.
            let variable = |v: &usize| match &encoding.definition(*v).unwrap().operands[..] {
                [a, b] if *v > 0 => a.constant() / b.constant(),
                _ => value.into(),
            };
            let holds = |it: &Polynomial| {
                let terms = it.terms().iter().map(|(it, by)| by * it.iter().map(variable).product::<BigInt>());
                terms.sum::<BigInt>() + it.constant() >= BigInt::ZERO
            };
            assert!(axioms.iter().all(|clause| clause.iter().any(holds)), "{a} {op:?} {b}");
        }
    }
}

#[test]
fn ill_sorted_problems_are_refused() {
    let mut scope = Scope::default();
    let [n, x, p] = [Sort::Nat, Sort::Int, Sort::Bool].map(|sort| scope.atom(sort));
    let lemmas = vec![lemma(&[], Rule::Fact(1))];
    let certificate = Certificate { definitions: Vec::new(), inequalities: Vec::new(), lemmas };
    let accepts = |fact| replays(&scope.problem(&[fact], F::truth(true)), &certificate);
    assert!(accepts(p) && accepts(x.lt(n.to_int())));
    let stray = F::new(Formula::Atom(3), Sort::Bool);
    let hidden = F::truth(true).choose(n, x).lt(1);
    let negated = F((-n).0, Sort::Nat).lt(1);
    let faults = [n, n + 1, !n, n.lt(x), x.lt(n), n.lt(-1), p.lt(p), p + p, x.to_int().lt(1), n.choose(p, p)];
    for (position, fact) in
        faults.into_iter().chain([stray, hidden, negated, n.eq(p), x.and(1).lt(2), p.left(p)]).enumerate()
    {
        assert!(!accepts(fact), "{position}");
    }
    assert!(!refutes(&scope.problem(&[p], F::truth(true)), &certificate, &mut |_| false));
}
