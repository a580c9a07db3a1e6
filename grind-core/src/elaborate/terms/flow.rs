//! Where an expression stands in its function: what becomes of its value, and whether it may `return`.

use std::cell::Cell;

use super::exits::{self, Exits};
use crate::calculus::Level;
use crate::elaborate::patterns::Onward;
use crate::normalize::Val;
use crate::syntax::tree::{Expr, Let, Statement};

/// Where an expression stands.
#[derive(Clone, Copy)]
pub struct Flow<'f, 'a> {
    /// The type of the term, which holds what comes after the expression.
    pub goal: Val<'a>,
    /// That is the result of a function or a closure.
    pub may_return: bool,
    pub then: Then<'f, 'a>,
}

/// What becomes of an expression's value.
#[derive(Clone, Copy)]
pub enum Then<'f, 'a> {
    /// It is the result.
    Result,
    /// It must not have one, as the `else` of a `let`.
    Nothing,
    /// The rest of a block follows, in one of so many copies.
    Rest(&'f Rest<'f, 'a>, usize),
    /// The same, in a join point that the branches which go on to it declare where they part.
    Join(&'f Rest<'f, 'a>),
    /// The same, in the join point of this variable.
    Jump(&'f Rest<'f, 'a>, Level),
    /// It is never computed.
    Unreachable(Option<Val<'a>>),
}

/// What follows a statement that may leave.
#[derive(Clone, Copy)]
pub struct Rest<'f, 'a> {
    /// The statement, if it is a `let`.
    pub binding: Option<&'f Let>,
    /// The type of its value, unless the only branch that goes on is to tell.
    pub ty: Option<Val<'a>>,
    pub statements: &'f [Statement],
    pub result: &'f Expr,
    /// How many names it sees.
    pub names: usize,
    pub flow: Flow<'f, 'a>,
    /// In a probe, how many branches go on before the one in which it is checked. `None` after that one.
    pub skips: &'f Cell<Option<usize>>,
}

impl<'a> Flow<'_, 'a> {
    pub fn value(goal: Val<'a>) -> Self {
        Self { goal, may_return: false, then: Then::Result }
    }

    pub fn leaving(self) -> Self {
        Self { then: Then::Nothing, ..self }
    }

    /// That of an arm, in a match that has placed the join point for the rest.
    pub fn by(self, onward: Onward) -> Self {
        match (self.then, onward) {
            (Then::Join(rest), Onward::Jump(level)) => Self { then: Then::Jump(rest, level), ..self },
            (Then::Join(rest), Onward::Never) => Self { then: Then::Unreachable(rest.ty), ..self },
            _ => self,
        }
    }

    /// Whether the value is the result of a function or a closure.
    pub fn is_result(self) -> bool {
        self.may_return && matches!(self.then, Then::Result)
    }

    /// Whether the rest of a block comes after the expression.
    pub fn has_rest(self) -> bool {
        matches!(self.then, Then::Rest(..) | Then::Join(_) | Then::Jump(..))
    }

    /// The size of a block here with what is written out after it, or some number past `limit`.
    pub fn size(self, statements: &[Statement], result: &Expr, limit: usize) -> usize {
        let own = exits::size(statements, result, limit);
        match self.then {
            Then::Rest(rest, copies)
                if own <= limit && Exits::of_block(statements, result, self.is_statement()).onward > 0 =>
            {
                own + copies.saturating_mul(rest.size(limit - own)).min(limit)
            }
            _ => own,
        }
    }

    /// Whether a block here may go on to a rest that is to have a join point.
    pub fn awaits_join(self, statements: &[Statement], result: &Expr) -> bool {
        matches!(self.then, Then::Join(_)) && Exits::of_block(statements, result, self.is_statement()).onward > 0
    }

    pub fn is_statement(self) -> bool {
        match self.then {
            Then::Rest(rest, _) | Then::Join(rest) | Then::Jump(rest, _) => rest.binding.is_none(),
            then => matches!(then, Then::Nothing),
        }
    }
}

impl Rest<'_, '_> {
    pub fn size(&self, limit: usize) -> usize {
        let otherwise = self.binding.and_then(|it| it.otherwise.as_ref()).map_or(0, |it| exits::size(&[], it, limit));
        // Each copy of this would declare that join point again.
        let then = if let Then::Join(outer) = self.flow.then { Then::Rest(outer, 1) } else { self.flow.then };
        Flow { then, ..self.flow }.size(self.statements, self.result, limit) + otherwise
    }
}
