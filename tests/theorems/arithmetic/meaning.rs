//! What formulas mean, written without any of the product's code.

use grind_core::arithmetic::Constant;
use grind_core::calculus::BinaryOp;
use grind_core::calculus::formula::{Formula, Problem, Sort};
use num_bigint::BigInt;

/// What the operations that fail give, if anything.
type Failure<'a> = &'a dyn Fn(BinaryOp, &BigInt, &BigInt) -> Option<BigInt>;

/// Truths are 1 and 0.
fn value(formula: &Formula, atoms: &[BigInt], failure: Failure) -> Option<BigInt> {
    let part = |formula| value(formula, atoms, failure);
    Some(match formula {
        Formula::Atom(atom) => atoms[*atom].clone(),
        Formula::Number(number) => number.clone(),
        Formula::Truth(truth) => (*truth).into(),
        Formula::Not(a) => 1 - part(a)?,
        Formula::Negate(a) => -part(a)?,
        Formula::ToInt(a) => part(a)?,
        Formula::If(condition, a, b) => part(if part(condition)? == BigInt::ZERO { b } else { a })?,
        Formula::Binary(op, sort, a, b) => match (op, part(a)?, part(b)?) {
            (BinaryOp::Subtract, a, b) if *sort == Sort::Nat && b > a => failure(*op, &a, &b)?,
            (BinaryOp::Divide | BinaryOp::Remainder, a, b) if b == BigInt::ZERO => failure(*op, &a, &b)?,
            (BinaryOp::Add, a, b) => a + b,
            (BinaryOp::Subtract, a, b) => a - b,
            (BinaryOp::Multiply, a, b) => a * b,
            (BinaryOp::Divide, a, b) => a / b,
            (BinaryOp::Remainder, a, b) => a % b,
            (BinaryOp::Equal, a, b) => (a == b).into(),
            (BinaryOp::NotEqual, a, b) => (a != b).into(),
            (BinaryOp::Less, a, b) => (a < b).into(),
            (BinaryOp::LessOrEqual, a, b) => (a <= b).into(),
            (BinaryOp::Greater, a, b) => (a > b).into(),
            (BinaryOp::GreaterOrEqual, a, b) => (a >= b).into(),
            (BinaryOp::BitAnd, a, b) => a & b,
            (BinaryOp::BitOr, a, b) => a | b,
            (BinaryOp::BitXor, a, b) => a ^ b,
            (BinaryOp::ShiftLeft, a, b) => a << u16::try_from(b).ok()?,
            (BinaryOp::ShiftRight, a, b) => a >> u16::try_from(b).ok()?,
        },
    })
}

/// Whether the facts hold in a model. Nothing, if that depends on an operation that fails.
pub fn satisfies(problem: &Problem, model: &[Constant]) -> Option<bool> {
    assert_eq!(model.len(), problem.atoms.len());
    let atoms = model.iter().zip(&problem.atoms).map(|pair| match pair {
        (Constant::Truth(truth), Sort::Bool) => (*truth).into(),
        (Constant::Number(number), Sort::Int) => number.clone(),
        (Constant::Number(number), Sort::Nat) if *number >= BigInt::ZERO => number.clone(),
        _ => panic!("{pair:?} is ill sorted"),
    });
    let atoms: Vec<_> = atoms.collect();
    let values: Vec<_> = problem.facts.iter().map(|fact| value(fact, &atoms, &|_, _, _| None)).collect();
    if values.contains(&Some(BigInt::ZERO)) { Some(false) } else { (!values.contains(&None)).then_some(true) }
}

/// Tries all small values, under two readings of the operations that fail.
pub fn small_model(problem: &Problem) -> Option<Vec<BigInt>> {
    let mut points = vec![Vec::new()];
    for sort in &problem.atoms {
        let values = match sort {
            Sort::Bool => 0..=1,
            Sort::Nat => 0..=5,
            Sort::Int => -3..=3,
        };
        let extend = |point: Vec<BigInt>| values.clone().map(move |it: i32| [&point[..], &[it.into()]].concat());
        points = points.into_iter().flat_map(extend).collect();
    }
    let readings: [Failure; 2] = [&|_, _, _| Some(BigInt::ZERO), &|op, a, b| Some((a * a + b * 3u8 + op as u8) % 7u8)];
    points.into_iter().find(|atoms| {
        readings.iter().any(|it| problem.facts.iter().all(|fact| value(fact, atoms, it) != Some(BigInt::ZERO)))
    })
}
