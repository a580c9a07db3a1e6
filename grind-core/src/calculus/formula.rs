//! Arithmetic without terms: what a goal and its facts become once everything else in them is a numbered atom.

use std::rc::Rc;

use num_bigint::BigInt;

use super::BinaryOp;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Nat,
    Int,
    Bool,
}

/// An expression over unbounded numbers and truths.
///
/// On `Int`, `/` and `%` truncate. An operation that would fail (`a - b` on `Nat` with `b > a`, or `/` or `%` by 0)
/// gives an unspecified value of its sort, which depends only on the operation and the values of its operands.
///
/// Subformulas may be shared. The derived traits do not notice that, and take time in the size of the tree.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    /// An index into [`Problem::atoms`].
    Atom(usize),
    /// An `Int`, and also a `Nat` unless it is negative.
    Number(BigInt),
    Truth(bool),
    Not(Rc<Formula>),
    /// On `Int`.
    Negate(Rc<Formula>),
    /// From `Nat` to `Int`.
    ToInt(Rc<Formula>),
    /// The sort is that of the operands. It is `Bool` only with `==`, `!=`, `&`, `|` and `^`, and never `Int` with an
    /// operator on bits.
    Binary(BinaryOp, Sort, Rc<Formula>, Rc<Formula>),
    /// Of any sort. It also stands for `&&`, `||`, `min`, `max` and `abs`.
    If(Rc<Formula>, Rc<Formula>, Rc<Formula>),
}

/// The claim that no values of the atoms make all the facts true. A goal comes last among them, negated.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Problem {
    pub atoms: Vec<Sort>,
    /// Each is a `Bool`.
    pub facts: Vec<Rc<Formula>>,
}
