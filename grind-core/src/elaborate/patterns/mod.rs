//! Dependent pattern matching: from arms with nested patterns to a tree of one-level matches.
//!
//! Splitting a column of the `table` gives one smaller table for each constructor (`split`), in a scope that knows
//! what that constructor says about the indices (`learn`). A body is checked once for each leaf that it ends up in, by
//! a function that the caller supplies: nothing here knows expressions.
//!
//! A `range` is tested by comparisons, and a `sequence` pattern takes its constructors from the type. Where copies of
//! the arms would grow too large, the tree is made to `share` them through `join` points, or to `backtrack`.

mod backtrack;
mod cases;
mod copying;
mod coverage;
mod default;
mod frontier;
mod join;
mod learn;
mod pattern;
mod problem;
mod range;
mod resolve;
mod rest;
mod scrutinee;
mod sequence;
mod share;
mod split;
mod table;
mod telescope;
mod witness;

use backtrack::Sequel;
pub use copying::{Allowance, Copying, Probe};
use coverage::Gaps;
use frontier::Frontier;
pub use join::Join;
pub use pattern::Pat;
use pattern::Shape;
pub use problem::{Clause, Form, MatchProblem};
pub use resolve::{PatternResolver, typed_literal};
pub use rest::Onward;
use rest::Survey;
pub use sequence::VIEW;
use table::{Column, Row, Subject, Table, Target};
use witness::Path;

use super::context::{Context, Scoped};
use super::error::Result;
use super::lookup::Lookup;
use super::solve::Solver;
use crate::calculus::{Level, Primitive, Span, Term, Tm};
use crate::normalize::{Evaluator, Val};

/// How many tables of one match a probe compiles before it skips those whose arms it has seen.
const PROBED: usize = 512;

/// A part of the arm with this number, or what follows the match.
#[derive(Clone, Copy)]
pub enum Part {
    Guard(usize),
    Body(usize, Onward),
    /// The rest of a block, after the value in this variable.
    Rest(Level),
}

/// Checks a part of an arm, of which there are about so many copies.
pub type CheckPart<'m, 'a> = &'m mut dyn FnMut(&mut Solver<'a>, Part, usize) -> Result<Tm>;

/// One `match` being compiled.
struct MatchCompiler<'m, 'a> {
    n: &'a Evaluator<'a>,
    solver: &'m mut Solver<'a>,
    lookup: Lookup<'a>,
    copying: &'a Copying,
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
    /// The rows that are matched by backtracking.
    aside: &'m Table<'a>,
    sequels: Vec<Sequel<'a>>,
    /// How many tables have been started.
    tables: usize,
    survey: Option<Survey>,
    /// The table that has the join point for the rest of a block, and a function type with its parameter.
    rest: Option<(usize, Val<'a>)>,
    onward: Onward,
}

impl<'a> Scoped<'a> for MatchCompiler<'_, 'a> {
    fn context(&mut self) -> &mut Context<'a> {
        &mut self.solver.cx
    }
}

impl<'a> MatchCompiler<'_, 'a> {
    fn step(&mut self, mut table: Table<'a>) -> Result<Option<Tm>> {
        self.solver.cx.descend(self.span)?;
        if self.may_share {
            table.drop_repeats();
        }
        if self.frontier.as_ref().is_some_and(|frontier| frontier.is_reached(&table)) {
            return self.cross(table);
        }
        let Some(first) = table.rows.first() else { return self.uncovered(&table) };
        if self.is_skipped(&table) {
            return Ok(Some(self.no_arm()));
        }
        let Some(position) = first.first_test() else { return self.matched(table) };
        if self.may_share {
            if table.retry.is_some()
                && let Some(term) = self.alternate(&table, position)?
            {
                return Ok(Some(term));
            }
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

    /// Whether a probe has seen all the arms of a table. It still looks for missing cases while the tree is small.
    fn is_skipped(&self, table: &Table<'a>) -> bool {
        if !self.may_share || self.copying.probe.get().is_none() {
            return false;
        }
        let end = table.rows.iter().position(Row::is_total).map_or(table.rows.len(), |total| total + 1);
        let is_seen = |row: &Row| match row.target {
            Target::Arm(arm) => self.used[arm],
            Target::Join(_) => true,
            Target::Sequel(_) => false,
        };
        (self.tables > PROBED || table.rows[0].is_total()) && table.rows[..end].iter().all(is_seen)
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
            Target::Sequel(sequel) => return self.go_on(&table, sequel).map(Some),
        };
        if table.retry.is_none() && self.aside.rows.iter().any(|row| row.target == first.target) {
            return self.backtrack(&table).map(Some);
        }
        self.used[arm] |= !first.guarded;
        let term = self.scoped(|this| {
            if let Some(survey) = &mut this.survey {
                survey.leaves += usize::from(!first.guarded && this.arms[arm].goes_on);
                return Ok(Term::truth(true));
            }
            table.first_bindings().into_iter().for_each(|(name, local)| this.solver.cx.name(&name, local));
            let part = if first.guarded { Part::Guard(arm) } else { Part::Body(arm, this.onward) };
            (this.check)(this.solver, part, first.copies)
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
        if let (Some(retry), [_, miss]) = (table.retry, &mut table.rows[..]) {
            miss.target = Target::Join(retry);
        }
        table.after_guard = true;
        self.split(table, position).map(Some)
    }

    /// Runs `job` for its errors and solutions alone.
    fn dry_run<T>(&mut self, job: impl FnOnce(&mut MatchCompiler<'_, 'a>) -> T) -> T {
        let Self { n, lookup, copying, arms, goal, span, may_share, aside, .. } = *self;
        let Self { solver, check, used, path, .. } = self;
        solver.dry_run(|solver| {
            let mut dry = MatchCompiler {
                n,
                solver,
                lookup,
                copying,
                check: *check,
                arms,
                used: std::mem::take(used),
                goal,
                span,
                path: std::mem::take(path),
                may_share,
                frontier: None,
                gaps: Gaps::default(),
                aside,
                sequels: Vec::new(),
                tables: 0,
                survey: None,
                rest: None,
                onward: Onward::Never,
            };
            let result = job(&mut dry);
            (*used, *path) = (dry.used, dry.path);
            result
        })
    }
}
