//! Random goals, each with up to six facts unless it is crowded.

use grind_core::calculus::BinaryOp::{self, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
use grind_core::calculus::formula::{Problem, Sort};
use proptest::prelude::Rng;
use proptest::test_runner::TestRng;

use super::notation::{F, Scope};
use crate::settings::random;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// Boolean structure, `-`, `if`, `min`, `max`, `abs`, and `*`, `/` and `%` by numerals.
    Mixed,
    /// Equations and narrow strips with large coefficients, which have rational solutions far more often than whole ones.
    Dense,
    /// As `Mixed`, and `*`, `/` and `%` by anything.
    NonLinear,
    /// As `Mixed`, with 12 to 35 facts that are each a disjunction.
    Crowded,
    /// As `Mixed`, and the operators on bits.
    Bits,
}

const ON_BITS: [BinaryOp; 5] =
    [BinaryOp::BitAnd, BinaryOp::BitOr, BinaryOp::BitXor, BinaryOp::ShiftLeft, BinaryOp::ShiftRight];
const COMPARISONS: [BinaryOp; 6] = [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual];

pub fn problem(shape: Shape, most_atoms: u64, seed: u64) -> Problem {
    let mut source = Source { random: random(seed), shape, atoms: Vec::new(), terms: Vec::new() };
    let mut scope = Scope::default();
    for position in 0..=source.below(most_atoms) {
        let has_truths = position > 1 && shape != Shape::Dense;
        let sort = if has_truths && source.below(5) == 0 { Sort::Bool } else { source.pick(&[Sort::Nat, Sort::Int]) };
        source.atoms.push(scope.atom(sort));
    }
    let count = if shape == Shape::Crowded { 12 + source.below(24) } else { source.below(7) };
    let mut claim = |position| match shape {
        Shape::Dense => source.strip(),
        Shape::Crowded if position < count => source.claim(0) | source.claim(0) | source.claim(0),
        _ => source.claim(2),
    };
    let facts: Vec<_> = (0..count).map(&mut claim).collect();
    scope.problem(&facts, claim(count))
}

struct Source {
    random: TestRng,
    shape: Shape,
    atoms: Vec<F>,
    /// The terms so far. Using them again makes facts bear on each other.
    terms: Vec<F>,
}

impl Source {
    fn below(&mut self, end: u64) -> i64 {
        (self.random.next_u64() % end) as i64
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len() as u64) as usize]
    }

    fn numeral(&mut self, sort: Sort) -> F {
        let size = match self.below(40) {
            0 => self.pick(&[255, 1000, 65_536, i64::MAX]),
            1..8 => self.below(20),
            _ => 1 + self.below(5),
        };
        F::number(if sort == Sort::Int && self.below(3) == 0 { -size } else { size }, sort)
    }

    fn one_of(&mut self, terms: Vec<F>, sort: Sort) -> F {
        let fits = terms.into_iter().filter(|it| it.1 == sort || (it.1, sort) == (Sort::Nat, Sort::Int));
        let fits: Vec<_> = fits.collect();
        let term = if fits.is_empty() { self.numeral(sort) } else { self.pick(&fits) };
        if term.1 == sort { term } else { term.to_int() }
    }

    fn term(&mut self, sort: Sort, depth: u32) -> F {
        if depth == 0 || self.below(4) == 0 {
            return match self.below(8) {
                0 | 1 => self.numeral(sort),
                2 => self.one_of(self.terms.clone(), sort),
                _ => self.one_of(self.atoms.clone(), sort),
            };
        }
        let a = self.term(sort, depth - 1);
        let term = match self.below(12) {
            _ if self.shape == Shape::Bits && sort == Sort::Nat && self.below(2) == 0 => {
                a.binary(self.pick(&ON_BITS), self.term(sort, 0))
            }
            0 | 1 => a + self.term(sort, depth - 1),
            2 | 3 => a - self.term(sort, depth - 1),
            4 => a.min(self.term(sort, depth - 1)),
            5 => a.max(self.term(sort, depth - 1)),
            6 => self.claim(0).choose(a, self.term(sort, 0)),
            7 if sort == Sort::Int => self.pick(&[F::abs, F::abs, |it: F| -it])(a),
            _ => {
                let b = if self.shape == Shape::NonLinear { self.term(sort, 0) } else { self.numeral(sort) };
                a.binary(self.pick(&[BinaryOp::Multiply, BinaryOp::Divide, BinaryOp::Remainder]), b)
            }
        };
        self.terms.push(term);
        term
    }

    fn claim(&mut self, depth: u32) -> F {
        let truths: Vec<_> = self.atoms.iter().copied().filter(|it| it.1 == Sort::Bool).collect();
        match self.below(if depth == 0 { 7 } else { 14 }) {
            0 if !truths.is_empty() => self.pick(&truths),
            0..9 => {
                let has_nat = self.atoms.iter().any(|it| it.1 == Sort::Nat);
                let sort = if has_nat && self.below(2) == 0 { Sort::Nat } else { Sort::Int };
                let (a, b) = (self.term(sort, 1 + depth.min(1)), self.term(sort, depth.min(1)));
                a.binary(self.pick(&COMPARISONS), b)
            }
            9..13 if self.shape == Shape::Bits => {
                self.claim(depth - 1).binary(self.pick(&ON_BITS[..3]), self.claim(depth - 1))
            }
            9 => !self.claim(depth - 1),
            10 => self.claim(depth - 1) & self.claim(depth - 1),
            11 | 12 => self.claim(depth - 1) | self.claim(depth - 1),
            _ => self.claim(depth - 1).binary(self.pick(&[Equal, NotEqual]), self.claim(depth - 1)),
        }
    }

    fn strip(&mut self) -> F {
        let mut sum = F::number(self.below(61) - 30, Sort::Int);
        for atom in self.atoms.clone() {
            sum = sum + self.one_of(vec![atom], Sort::Int) * (self.below(41) - 20);
        }
        match self.below(6) {
            0 => sum.eq(0),
            1 | 2 => sum.ge(0) & sum.le(self.below(12)),
            _ => sum.ge(0),
        }
    }
}
