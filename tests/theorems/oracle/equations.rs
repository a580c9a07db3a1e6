//! What the solutions of some equations have in common, by trying every small number.

use grind_core::calculus::{BinaryOp, Operands, Primitive, UnaryOp};

use super::term::Form;
use super::{Outcome, Undecided};

/// How many choices of numbers are tried at most.
const MOST_CHOICES: usize = 100_000;

/// Up to here, `docs/calculus.md` promises that equations in several unknowns are decided.
const SMALL: i128 = 256;

#[derive(Clone)]
pub(super) enum Expression {
    Number(i128),
    Unknown(usize),
    Binary(BinaryOp, Box<[Expression; 2]>),
}

/// Has an entry for each unknown in `least` and in `known`.
#[derive(Default)]
pub(super) struct System {
    pub equations: Vec<[Expression; 2]>,
    pub least: Vec<Option<i128>>,
    pub known: Vec<Option<i128>>,
}

pub(super) enum Solutions {
    None,
    /// What they agree on: for each unknown, and for each question.
    Some {
        values: Vec<Option<i128>>,
        answers: Vec<Option<i128>>,
    },
}

impl Expression {
    /// `None` unless it is a sum, difference or product of whole numbers.
    pub fn operator(form: &Form, operands: Vec<Self>) -> Option<Self> {
        let binary = |op, left: &Self, right: &Self| Self::Binary(op, Box::new([left.clone(), right.clone()]));
        match (form, &operands[..]) {
            (Form::Binary(_, Operands::Unknown), [Self::Unknown(_), Self::Unknown(_)]) => None,
            (Form::Binary(_, Operands::Known(Primitive::Float)), _) => None,
            (Form::Binary(op @ (BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply), _), [left, right]) => {
                Some(binary(*op, left, right))
            }
            (Form::Unary(UnaryOp::Negate, Operands::Known(Primitive::Int)), [operand]) => {
                Some(binary(BinaryOp::Subtract, &Self::Number(0), operand))
            }
            (Form::Unary(UnaryOp::ToInt, _), [operand]) => Some(operand.clone()),
            _ => None,
        }
    }

    pub fn has(&self, unknown: usize) -> bool {
        match self {
            Self::Number(_) => false,
            Self::Unknown(at) => *at == unknown,
            Self::Binary(_, operands) => operands.iter().any(|operand| operand.has(unknown)),
        }
    }

    fn value(&self, subtracts: bool, of: &impl Fn(usize) -> i128) -> i128 {
        match self {
            Self::Number(number) if subtracts => *number,
            Self::Number(number) => number.abs(),
            Self::Unknown(at) => of(*at),
            Self::Binary(op, operands) => match (op, operands.each_ref().map(|it| it.value(subtracts, of))) {
                (BinaryOp::Multiply, [left, right]) => left.saturating_mul(right),
                (BinaryOp::Subtract, [left, right]) if subtracts => left.saturating_sub(right),
                (_, [left, right]) => left.saturating_add(right),
            },
        }
    }

    fn only_adds(&self) -> bool {
        match self {
            Self::Number(number) => *number >= 0,
            Self::Unknown(_) => true,
            Self::Binary(op, operands) => *op != BinaryOp::Subtract && operands.iter().all(Self::only_adds),
        }
    }

    /// The `x` and `k` of an expression that is `x + k`, however it is written.
    pub fn as_offset(&self) -> Option<(usize, u64)> {
        let offset = self.value(true, &|_| 0);
        let is_it =
            |at: &usize| (1..8).all(|x| self.value(true, &|it| if it == *at { x } else { x * x + 7 }) == x + offset);
        (0..64).filter(|at| self.has(*at)).find(is_it).zip(offset.try_into().ok())
    }
}

impl System {
    pub fn solve(mut self, questions: &[Option<Expression>]) -> Outcome<Solutions> {
        // Small numbers are all that can solve these, so what is true of the small solutions is true.
        loop {
            let bounded: Vec<_> = self.equations.iter().filter(|sides| self.is_bounded(sides)).collect();
            let choices = self.small_solutions(&bounded, &[])?;
            let Some(first) = choices.first() else { return Ok(Solutions::None) };
            let agreed = |at: usize| first[at].filter(|_| choices.iter().all(|choice| choice[at] == first[at]));
            let known: Vec<_> = (0..first.len()).map(agreed).collect();
            if std::mem::replace(&mut self.known, known) == self.known {
                break;
            }
        }
        // Of the others, small solutions can only show that nothing more follows.
        let asked: Vec<_> = questions.iter().flatten().collect();
        let choices = self.small_solutions(&Vec::from_iter(&self.equations), &asked)?;
        let Some(first) = choices.first() else { return Err(Undecided::Equations) };
        let varies = |at: usize| choices.iter().any(|choice| choice[at] != first[at]);
        if (0..first.len()).any(|at| first[at] != self.known[at] && !varies(at)) {
            return Err(Undecided::Equations);
        }
        let answer = |question: &Expression| {
            let mut answers = choices.iter().map(|choice| question.value(true, &|at| choice[at].unwrap_or_default()));
            answers.next().filter(|first| answers.all(|it| it == *first))
        };
        let answers = questions.iter().map(|question| question.as_ref().and_then(answer)).collect();
        Ok(Solutions::Some { values: self.known, answers })
    }

    fn open(&self, expression: &Expression) -> Vec<usize> {
        (0..self.known.len()).filter(|at| self.known[*at].is_none() && expression.has(*at)).collect()
    }

    /// Whether it has one unknown at most, or says that sums and products of `Nat`s make a number.
    fn is_bounded(&self, [left, right]: &[Expression; 2]) -> bool {
        let mut all = [self.open(left), self.open(right)].concat();
        all.dedup();
        let is_natural = |at: usize| self.known[at].or(self.least[at]).is_some_and(|least| least >= 0);
        let rises =
            |side: &Expression| side.only_adds() && (0..self.known.len()).all(|at| !side.has(at) || is_natural(at));
        all.len() <= 1 || (rises(left) && self.open(right).is_empty()) || (rises(right) && self.open(left).is_empty())
    }

    /// The solutions that are not far above the numbers in the equations. Each has a value for the unknowns that are
    /// known, in an equation, or in `also`.
    fn small_solutions(&self, equations: &[&[Expression; 2]], also: &[&Expression]) -> Outcome<Vec<Vec<Option<i128>>>> {
        let mut choices = vec![self.known.clone()];
        let sides = || equations.iter().flat_map(|sides| sides.iter());
        for at in (0..self.known.len()).filter(|at| self.known[*at].is_none()) {
            let own = equations.iter().filter(|sides| sides.iter().any(|side| side.has(at)));
            let size = |side: &Expression| {
                side.value(false, &|it| self.known[it].or(self.least[it]).unwrap_or(1).abs().max(1))
            };
            let reach = own.map(|[left, right]| size(left).saturating_add(size(right))).max();
            if !sides().chain(also.iter().copied()).any(|side| side.has(at)) {
                continue;
            }
            let reach = reach.unwrap_or(0).max(4);
            if reach > SMALL || choices.len() * (2 * reach as usize + 1) > MOST_CHOICES {
                return Err(Undecided::Equations);
            }
            let numbers = self.least[at].map_or(-reach..=reach, |least| least..=least + reach);
            let with = |choice: &Vec<_>, number| [&choice[..at], &[Some(number)], &choice[at + 1..]].concat();
            choices = choices.iter().flat_map(|choice| numbers.clone().map(|number| with(choice, number))).collect();
        }
        choices.retain(|choice| {
            let value = |side: &Expression| side.value(true, &|at| choice[at].unwrap_or_default());
            equations.iter().all(|[left, right]| value(left) == value(right))
        });
        Ok(choices)
    }
}
