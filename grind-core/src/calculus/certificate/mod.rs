//! Evidence that the facts of a [problem](super::formula::Problem) cannot all hold. `docs/arithmetic.md` explains it.
//!
//! The kernel trusts this folder: it says what formulas mean, as clauses of inequalities between integers.

mod encoding;
mod polynomial;

use num_bigint::BigInt;

pub use encoding::{Definition, Encoding, Operator, Unencodable};
pub use polynomial::{Monomial, Polynomial};

/// A list of lemmas that ends in the empty clause.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Certificate {
    /// The variables that come after the atoms. Each mentions only those before it.
    pub definitions: Vec<Definition>,
    /// Each `p` stands for `p >= 0`.
    pub inequalities: Vec<Polynomial>,
    pub lemmas: Vec<Lemma>,
}

/// One of a certificate's inequalities, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal {
    pub inequality: usize,
    pub holds: bool,
}

impl std::ops::Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self { holds: !self.holds, ..self }
    }
}

/// The claim that some literal of the clause is true wherever the facts are.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Lemma {
    pub clause: Vec<Literal>,
    pub rule: Rule,
}

/// Why a lemma holds. The kernel states each rule in full.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    /// It is this fact of the problem.
    Fact(usize),
    /// It is one of the axioms of this variable.
    Axiom(usize),
    /// These two variables apply one operator, so they are equal if their operands are.
    Congruence(usize, usize),
    /// If `p >= 0` and `q >= 0` then `p * q >= 0`.
    Product(Literal, Literal),
    /// The negated literals, with these weights, add up to a contradiction.
    Combination(Vec<BigInt>),
    /// It follows from these earlier lemmas by splitting cases.
    Resolution(Vec<usize>),
}
