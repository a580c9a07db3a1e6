//! How tightly each form binds: the one table behind the parser and the printers.

use super::tree::BinaryOp;

/// From loosest to tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    /// `|x| e`
    Closure,
    /// `A -> B`
    Arrow,
    /// `a === b`
    Equality,
    /// `a || b`
    Or,
    /// `a && b`
    And,
    /// `a < b` and the like.
    Comparison,
    /// `a | b`
    BitOr,
    /// `a ^ b`
    BitXor,
    /// `a & b`
    BitAnd,
    /// `a << b`, `a >> b`
    Shift,
    /// `xs ++ ys`
    Append,
    /// `a + b`, `a - b`
    Sum,
    /// `a * b`, `a / b`, `a % b`
    Product,
    /// `e as T`
    Ascription,
    /// `-e`, `!e`
    Prefix,
    /// Calls, fields and atoms.
    Atom,
}

impl Precedence {
    /// The loosest forms that may stand to the left and to the right of an operator of this precedence.
    pub fn operands(self) -> (Self, Self) {
        match self {
            Self::Closure => (Self::Atom, Self::Closure),
            Self::Arrow => (Self::Equality, Self::Arrow),
            Self::Equality => (Self::Or, Self::Or),
            Self::Or => (Self::Or, Self::And),
            Self::And => (Self::And, Self::Comparison),
            Self::Comparison => (Self::BitOr, Self::BitOr),
            Self::BitOr => (Self::BitOr, Self::BitXor),
            Self::BitXor => (Self::BitXor, Self::BitAnd),
            Self::BitAnd => (Self::BitAnd, Self::Shift),
            Self::Shift => (Self::Shift, Self::Append),
            Self::Append => (Self::Sum, Self::Append),
            Self::Sum => (Self::Sum, Self::Product),
            Self::Product => (Self::Product, Self::Ascription),
            Self::Ascription => (Self::Ascription, Self::Atom),
            Self::Prefix => (Self::Atom, Self::Prefix),
            Self::Atom => (Self::Atom, Self::Atom),
        }
    }
}

impl BinaryOp {
    pub fn precedence(self) -> Precedence {
        match self {
            Self::Add | Self::Subtract => Precedence::Sum,
            Self::Multiply | Self::Divide | Self::Remainder => Precedence::Product,
            Self::BitAnd => Precedence::BitAnd,
            Self::BitOr => Precedence::BitOr,
            Self::BitXor => Precedence::BitXor,
            Self::ShiftLeft | Self::ShiftRight => Precedence::Shift,
            _ => Precedence::Comparison,
        }
    }
}
