//! Dependent pattern matching: from arms with nested patterns to a tree of one-level matches.
//!
//! Splitting a column of the `table` gives one smaller table for each constructor (`split`), in a scope that knows
//! what that constructor says about the indices (`learn`). A body is checked once for each leaf that it ends up in, by
//! a function that the caller supplies: nothing here knows expressions.
//!
//! A `range` is tested by comparisons, and a `sequence` pattern takes its constructors from the type. Where copies of
//! the arms would grow too large, the tree is made to `share` them through `join` points.

mod cases;
mod coverage;
mod default;
mod frontier;
mod join;
mod learn;
mod pattern;
mod problem;
mod range;
mod resolve;
mod scrutinee;
mod sequence;
mod share;
mod split;
mod table;
mod witness;

use coverage::Gaps;
pub use default::{Allowance, DefaultArms};
use frontier::Frontier;
pub use join::Join;
pub use pattern::Pat;
use pattern::Shape;
pub use problem::{Clause, Form, MatchProblem};
pub use resolve::{PatternResolver, typed_literal};
pub use sequence::VIEW;
use table::{Column, Subject, Table, Target};
use witness::Path;

use super::context::{Context, Scoped};
use super::error::Result;
use super::lookup::Lookup;
use super::solve::Solver;
use crate::calculus::{Primitive, Span, Tm};
use crate::normalize::{Evaluator, Val};

/// A part of the arm with this number.
#[derive(Clone, Copy)]
pub enum Part {
    Guard(usize),
    Body(usize),
}

/// Checks a part of an arm, of which there are about so many copies.
pub type CheckPart<'m, 'a> = &'m mut dyn FnMut(&mut Solver<'a>, Part, usize) -> Result<Tm>;

/// One `match` being compiled.
struct MatchCompiler<'m, 'a> {
    n: &'a Evaluator<'a>,
    solver: &'m mut Solver<'a>,
    lookup: Lookup<'a>,
    default_arms: &'a DefaultArms,
    check: CheckPart<'m, 'a>,
    arms: &'m [Clause],
    used: Vec<bool>,
    goal: Val<'a>,
    span: Span,
    path: Path,
    may_share: bool,
    /// Where the part of the tree that is under way ends.
    frontier: Option<Frontier<'a>>,
    gaps: Gaps,
}

impl<'a> Scoped<'a> for MatchCompiler<'_, 'a> {
    fn context(&mut self) -> &mut Context<'a> {
        &mut self.solver.cx
    }
}

impl<'a> MatchCompiler<'_, 'a> {
    /// `None` if the table has no arm and needs no test.
    fn compile(&mut self, mut table: Table<'a>) -> Result<Option<Tm>> {
        self.solver.cx.descend(self.span)?;
        if self.may_share {
            table.drop_repeats();
        }
        if self.frontier.as_ref().is_some_and(|frontier| frontier.is_reached(&table)) {
            return self.cross(table);
        }
        let Some(first) = table.rows.first() else { return self.uncovered(&table) };
        let Some(position) = first.first_test() else { return self.matched(table) };
        if self.may_share {
            if table.expand(position) {
                self.n.budget.spend(table.rows.len() * table.columns.len());
                return self.compile(table);
            }
            if table.rows.iter().any(|row| matches!(row.patterns[position].shape, Shape::Reversed(_))) {
                return self.reverse(table, position);
            }
            if let Some(term) = self.share(&mut table, position)? {
                return Ok(term);
            }
        }
        self.test(table, position)
    }

    /// Looks at a column in which the first row has a test.
    fn test(&mut self, table: Table<'a>, position: usize) -> Result<Option<Tm>> {
        let mut patterns = table.rows.iter().map(|row| &row.patterns[position]);
        match &table.rows[0].patterns[position].shape {
            Shape::Range(range) if range.is_float() || patterns.all(|it| it.is_any() || it.range().is_some()) => {
                self.compare(table, position)
            }
            _ if table.rows.iter().any(|row| row.patterns[position].is_sequence()) => {
                self.split_sequence(table, position).map(Some)
            }
            _ => self.split(table, position).map(Some),
        }
    }

    /// The first row has no tests left but its guard, which is one more column to split.
    fn matched(&mut self, mut table: Table<'a>) -> Result<Option<Tm>> {
        let first = &table.rows[0];
        let arm = match first.target {
            Target::Arm(arm) => arm,
            Target::Join(level) => return Ok(Some(Join::jump(&self.solver.cx, level, Vec::new()))),
        };
        self.used[arm] = true;
        let term = self.scoped(|this| {
            let remaining = first.patterns.iter().zip(&table.columns).filter_map(|(it, column)| column.binding(it));
            first.bindings.iter().cloned().chain(remaining).for_each(|(name, local)| this.solver.cx.name(&name, local));
            (this.check)(this.solver, if first.guarded { Part::Guard(arm) } else { Part::Body(arm) }, first.copies)
        })?;
        if !std::mem::take(&mut table.rows[0].guarded) {
            return Ok(Some(term));
        }
        let (position, ty) = (table.columns.len(), self.n.arena.primitive(Primitive::Bool));
        table.columns.push(Column::new(self.path.new_column(), Subject::Term(term), ty));
        table
            .rows
            .iter_mut()
            .enumerate()
            .for_each(|(number, row)| row.patterns.push(Pat::truth(number == 0, self.span)));
        table.after_guard = true;
        self.split(table, position).map(Some)
    }

    /// Runs `job` for its errors and solutions alone.
    fn dry_run<T>(&mut self, job: impl FnOnce(&mut MatchCompiler<'_, 'a>) -> T) -> T {
        let Self { n, lookup, default_arms, arms, goal, span, may_share, .. } = *self;
        let Self { solver, check, used, path, .. } = self;
        solver.dry_run(|solver| {
            let mut dry = MatchCompiler {
                n,
                solver,
                lookup,
                default_arms,
                check: *check,
                arms,
                used: std::mem::take(used),
                goal,
                span,
                path: std::mem::take(path),
                may_share,
                frontier: None,
                gaps: Gaps::default(),
            };
            let result = job(&mut dry);
            (*used, *path) = (dry.used, dry.path);
            result
        })
    }
}
