//! The join point for the rest of a block, at the common ancestor of its jumps. There it knows all that they share.
//!
//! The tree is built twice. The first time checks no arm, and only finds the last table from which all the leaves that
//! go on are reached. A single such leaf needs no join point here, though its arm may.

use super::join::Join;
use super::table::Table;
use super::{MatchCompiler, Part};
use crate::calculus::{Level, Tm};
use crate::elaborate::context::Scoped;
use crate::elaborate::error::Result;
use crate::normalize::Val;

/// How an arm gets to a rest of its block that has no join point outside the match.
#[derive(Clone, Copy)]
pub enum Onward {
    /// No other arm does.
    Alone,
    /// By the join point in this variable.
    Jump(Level),
    /// It does not, since it never runs.
    Never,
}

/// The first tree. Tables have numbers, in the order in which they are compiled.
#[derive(Default)]
pub struct Survey {
    /// The leaves so far that go on.
    pub leaves: usize,
    /// The first table to be finished with the most such leaves, and how many.
    ancestor: (usize, usize),
}

impl<'a> MatchCompiler<'_, 'a> {
    /// Finds the place of the join point, which has the parameter of the function type `like`.
    pub(super) fn place_rest(&mut self, table: &Table<'a>, like: Val<'a>) -> Result<()> {
        let survey = self.dry_run(|this| {
            this.survey = Some(Survey::default());
            this.compile(table.clone()).map(|_| this.survey.take())
        })?;
        self.used.fill(false);
        // Without any leaf the place is the first table, so that the rest is still checked.
        self.rest = survey.filter(|it| it.leaves != 1).map(|it| (it.ancestor.0, like));
        Ok(())
    }

    /// `None` if the table has no arm and needs no test.
    pub(super) fn compile(&mut self, table: Table<'a>) -> Result<Option<Tm>> {
        let (number, before) = (self.tables, self.survey.as_ref().map_or(0, |it| it.leaves));
        self.tables += 1;
        if let Some((_, like)) = self.rest.filter(|(place, _)| *place == number) {
            return self.scoped(|this| this.join_rest(table, like)).map(Some);
        }
        let term = self.step(table)?;
        if let Some(survey) = self.survey.as_mut().filter(|it| it.leaves - before > it.ancestor.1) {
            survey.ancestor = (number, survey.leaves - before);
        }
        Ok(term)
    }

    fn join_rest(&mut self, table: Table<'a>, like: Val<'a>) -> Result<Tm> {
        let join = Join::declare(self.n, self, Some(like), self.goal);
        self.onward = Onward::Jump(join.level);
        let branches = self.step(table)?.unwrap_or_else(|| self.no_arm());
        self.onward = Onward::Alone;
        join.define(self, branches, |this, parameters| (this.check)(this.solver, Part::Rest(parameters[0].level), 1))
    }
}
