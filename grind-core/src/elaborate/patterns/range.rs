//! Range patterns, which become comparisons.
//!
//! A column's literals are split first. Then each comparison cuts what is left of the column in two, until every range
//! either holds all of it or none. A side without a number gets no test, so the last range of a match that covers its
//! type is an `else`, and the kernel needs no arithmetic to see that.

use std::rc::Rc;

use super::MatchCompiler;
use super::cases::Cases;
use super::pattern::Pat;
use super::resolve::typed_literal;
use super::scrutinee::{Split, prepare};
use super::table::{Row, Table};
use crate::calculus::{self, BinaryOp, Branch, Match, Operands, Pattern, Primitive, Span, Term, Tm};
use crate::elaborate::context::Scoped;
use crate::elaborate::error::{PatternFault, Result};
use crate::normalize::{Val, Value};
use crate::syntax::tree::Literal;

/// Up to this many ranges are tried in the order of their arms, and more by bisection.
const IN_ORDER: usize = 8;

/// How many runs of numbers a missing pattern lists.
const SPELT: usize = 4;

#[derive(Clone, Copy)]
pub enum Range {
    /// Both bounds belong to it.
    Whole {
        low: Option<i128>,
        high: Option<i128>,
    },
    Float {
        low: Option<f64>,
        high: Option<f64>,
        inclusive: bool,
    },
}

/// The whole numbers that a column may still be, among those of its type.
#[derive(Clone, Default, PartialEq)]
pub struct Bounds {
    low: Option<i128>,
    high: Option<i128>,
    /// The literals that it is not, in order.
    taken: Option<Rc<[i128]>>,
    /// It is what is left of a `Nat` after taking this away.
    offset: i128,
}

impl Range {
    pub fn new(low: Option<&Literal>, high: Option<&Literal>, inclusive: bool, span: Span) -> Result<Self> {
        let whole = |it: &Literal| if let Literal::Whole(number) = it { Some(*number) } else { None };
        let float = |it: &Literal| if let Literal::Float(number) = it { Some(*number) } else { None };
        let bounds = || low.into_iter().chain(high);
        let (range, is_empty) = if bounds().all(|it| whole(it).is_some()) {
            let (low, high) = (low.and_then(whole), high.and_then(whole).map(|it| it - i128::from(!inclusive)));
            (Self::Whole { low, high }, high.is_some_and(|high| high < low.unwrap_or(i64::MIN.into())))
        } else if bounds().all(|it| float(it).is_some()) {
            let range = Self::Float { low: low.and_then(float), high: high.and_then(float), inclusive };
            (range, low.and_then(float).is_some_and(|low| !range.has_float(low)))
        } else {
            return Err(PatternFault::Bounds.at(span));
        };
        if is_empty { Err(PatternFault::EmptyRange { inclusive }.at(span)) } else { Ok(range) }
    }

    pub fn is_float(&self) -> bool {
        matches!(self, Self::Float { .. })
    }

    fn has_float(&self, number: f64) -> bool {
        matches!(*self, Self::Float { low, high, inclusive } if low.is_none_or(|low| low <= number)
            && high.is_none_or(|high| number < high || (inclusive && number == high)))
    }

    /// Its least and its greatest whole number. A range of floats counts as all of them.
    pub fn ends(&self) -> (i128, i128) {
        let Self::Whole { low, high } = *self else { return (i128::MIN, i128::MAX) };
        (low.unwrap_or(i128::MIN), high.unwrap_or(i128::MAX))
    }

    /// Whether it holds a value of this case.
    pub fn meets(&self, case: &Pattern) -> bool {
        let (low, high) = self.ends();
        match case {
            Pattern::Literal(calculus::Literal::Float(number)) => self.has_float(*number),
            Pattern::Offset(offset) => i128::from(*offset) <= high,
            _ => number_of(case).is_some_and(|number| (low..=high).contains(&number)),
        }
    }

    /// The range for the `k` of `k + offset`, which it meets.
    pub fn less(&self, offset: u64) -> Self {
        let Self::Whole { low, high } = *self else { return *self };
        let less = |bound: i128| (bound - i128::from(offset)).max(0);
        Self::Whole { low: low.map(less), high: high.map(less) }
    }
}

fn number_of(case: &Pattern) -> Option<i128> {
    match *case {
        Pattern::Literal(calculus::Literal::Nat(number)) => Some(number.into()),
        Pattern::Literal(calculus::Literal::Int(number)) => Some(number.into()),
        _ => None,
    }
}

impl Bounds {
    /// Those for the `k` of `k + offset`.
    pub fn less(&self, offset: u64) -> Self {
        Self { offset: self.offset + i128::from(offset), ..Self::default() }
    }

    fn is_taken(&self, number: i128) -> bool {
        self.taken.as_ref().is_some_and(|taken| taken.binary_search(&number).is_ok())
    }

    /// The least and the greatest number that is left of a forced type. They cross if none is.
    fn ends(&self, ty: Val) -> (i128, i128) {
        let (least, greatest) = match ty {
            Value::Primitive(Primitive::Nat) => (0, i128::from(u64::MAX) - self.offset),
            Value::Primitive(_) => (i64::MIN.into(), i64::MAX.into()),
            _ => (i64::MIN.into(), u64::MAX.into()),
        };
        self.trim(self.low.unwrap_or(least), self.high.unwrap_or(greatest))
    }

    fn trim(&self, mut low: i128, mut high: i128) -> (i128, i128) {
        while self.is_taken(low) {
            low += 1;
        }
        while self.is_taken(high) {
            high -= 1;
        }
        (low, high)
    }

    /// The first runs of numbers that are left, plus `offset`, as a pattern. `None` if no range has looked at them.
    pub fn spell(&self, offset: i128) -> Option<String> {
        let (low, high) = (self.low?, self.high?);
        let taken = || self.taken.iter().flat_map(|taken| taken.iter()).filter(|it| (low..=high).contains(it));
        let runs = [low].into_iter().chain(taken().map(|it| it + 1)).zip(taken().map(|it| it - 1).chain([high]));
        let spelt = runs.filter(|(low, high)| low <= high).take(SPELT).map(|(low, high)| {
            let (low, high) = (low + offset, high + offset);
            match (low == i64::MIN.into(), [i64::MAX.into(), u64::MAX.into()].contains(&high)) {
                _ if low == high => low.to_string(),
                (true, true) => "_".into(),
                (true, false) => format!("..={high}"),
                (false, true) => format!("{low}.."),
                (false, false) => format!("{low}..={high}"),
            }
        });
        Some(spelt.collect::<Vec<_>>().join(" | "))
    }
}

/// The table for the values of a column that none of its named `cases` has. `rows` have a range there, or anything.
pub fn left_over<'a>(table: &Table<'a>, position: usize, rows: &[&Row<'a>], cases: &Cases) -> Table<'a> {
    let mut rest = table.with_rows(rows.iter().copied().cloned().collect());
    let bounds = &mut rest.columns[position].bounds;
    let named = || cases.named.iter().map(|(case, _)| case);
    let earlier = bounds.taken.iter().flat_map(|taken| taken.iter().copied());
    let mut taken: Vec<_> = named().filter_map(number_of).chain(earlier).collect();
    taken.sort_unstable();
    bounds.taken = Some(taken.into());
    if let Some(Pattern::Offset(offset)) = named().find(|case| matches!(case, Pattern::Offset(_))) {
        (bounds.low, bounds.high) = (Some(0), Some(i128::from(*offset) - 1));
    }
    rest
}

impl<'a> MatchCompiler<'_, 'a> {
    /// Tests a column in which the first row has a range. If it is of whole numbers, no row has a literal there.
    pub(super) fn compare(&mut self, mut table: Table<'a>, position: usize) -> Result<Option<Tm>> {
        self.n.budget.spend(table.rows.len() * table.columns.len() / 4);
        let patterns: Vec<&Pat> = table.rows.iter().map(|row| &*row.patterns[position]).collect();
        let split = prepare(self.solver, self.lookup, &table.columns[position], &patterns, position, self.span)?;
        if matches!(split.ty, Value::Primitive(Primitive::Int)) {
            for (range, span) in patterns.iter().filter_map(|it| Some((it.range()?, it.span))) {
                let Range::Whole { low, high } = *range else { continue };
                low.into_iter()
                    .chain(high)
                    .try_for_each(|it| typed_literal(&Literal::Whole(it), true, span).map(drop))?;
            }
        }
        let first = patterns[0].range().copied();
        table.optional |= split.imprecision.any;
        self.scoped(|this| {
            this.make_refinable(split.ty, split.imprecision);
            match first {
                Some(Range::Float { low, high, inclusive }) => {
                    this.compare_floats(table, &split, [low, high], inclusive)
                }
                _ => this.bisect(table, &split),
            }
        })
    }

    fn bisect(&mut self, mut table: Table<'a>, split: &Split<'a>) -> Result<Option<Tm>> {
        let position = split.position;
        let bounds = &mut table.columns[position].bounds;
        let (low, high) = bounds.ends(split.ty);
        (bounds.low, bounds.high) = (Some(low), Some(high));
        let bounds = bounds.clone();
        let mut cuts = Vec::new();
        table.rows.retain_mut(|row| {
            let Some((least, greatest)) = row.patterns[position].range().map(Range::ends) else { return true };
            let (least, greatest) = bounds.trim(least.max(low), greatest.min(high));
            if (least, greatest) == (low, high) {
                row.patterns[position] = Pat::wildcard(self.span);
            } else if least <= greatest {
                cuts.extend([least, greatest + 1].into_iter().filter(|cut| low < *cut && *cut <= high));
            }
            least <= greatest || low > high
        });
        if table.rows.first().is_none_or(|first| first.first_test() != Some(position)) {
            return self.compile(table);
        }
        if cuts.len() > 2 * IN_ORDER {
            let middle = cuts.len() / 2;
            cuts = vec![*cuts.select_nth_unstable(middle).1];
        }
        // Only a `k + n` past the largest `Nat` leaves no number.
        let Some(&cut) = cuts.first() else {
            table.rows[0].patterns[position] = Pat::wildcard(self.span);
            return self.compile(table);
        };

        let is_int = matches!(split.ty, Value::Primitive(Primitive::Int));
        let bound = typed_literal(&Literal::Whole(cut), is_int, self.span)?;
        let (from, span) = (Rc::new(Term::Primitive(bound.ty())), self.span);
        let (operands, right) = match (split.ty, Rc::new(Term::Literal(bound))) {
            (Value::Primitive(of), right) => (Operands::Known(*of), right),
            (unknown, term) => {
                (Operands::Unknown, Rc::new(Term::Cast { from, to: self.solver.cx.quote(unknown), term, span }))
            }
        };
        let is_below =
            Rc::new(Term::Binary { op: BinaryOp::Less, operands, left: split.scrutinee.clone(), right, span });
        let sides = [(low, cut - 1), (cut, high)].map(|(low, high)| {
            let (mut side, (low, high)) = (table.clone(), bounds.trim(low, high));
            side.columns[position].bounds = Bounds { low: Some(low), high: Some(high), ..bounds.clone() };
            side
        });
        self.either(is_below, sides)
    }

    /// Floats have NaN, so no ranges cover them.
    fn compare_floats(
        &mut self,
        table: Table<'a>,
        split: &Split<'a>,
        [low, high]: [Option<f64>; 2],
        inclusive: bool,
    ) -> Result<Option<Tm>> {
        let compare = |op, bound| {
            let bound = Rc::new(Term::Literal(calculus::Literal::Float(bound)));
            Term::binary(op, Primitive::Float, split.scrutinee.clone(), bound)
        };
        let below = if inclusive { BinaryOp::LessOrEqual } else { BinaryOp::Less };
        let tests = [low.map(|it| compare(BinaryOp::GreaterOrEqual, it)), high.map(|it| compare(below, it))];
        let both = |left, right| Term::conditional(Primitive::Bool, left, right, Term::truth(false));
        let is_inside = tests.into_iter().flatten().reduce(both).expect("a range has a bound");
        let (mut inside, outside) = (table.clone(), table.with_rows(table.rows[1..].to_vec()));
        inside.rows[0].patterns[split.position] = Pat::wildcard(self.span);
        self.either(is_inside, [inside, outside])
    }

    /// `if condition { .. } else { .. }`, with a table for each side.
    fn either(&mut self, condition: Tm, sides: [Table<'a>; 2]) -> Result<Option<Tm>> {
        let (arena, mut branches) = (self.n.arena, Vec::new());
        let ty = arena.primitive(Primitive::Bool);
        for (truth, side) in [true, false].into_iter().zip(sides) {
            let body = self.scoped(|this| {
                let cx = &mut this.solver.cx;
                cx.suppose(BinaryOp::Equal, ty, cx.eval(&condition), arena.boolean(truth));
                this.compile(side)
            })?;
            let pattern = Pattern::Literal(calculus::Literal::Bool(truth));
            branches.extend(body.map(|body| Branch { pattern, names: Vec::new(), body }));
        }
        let [ty, result] = [ty, self.goal].map(|it| self.solver.cx.quote(it));
        let case = Match { scrutinee: condition, ty, result, branches, default: None, span: self.span };
        Ok(Some(Rc::new(Term::Match(case))))
    }
}
