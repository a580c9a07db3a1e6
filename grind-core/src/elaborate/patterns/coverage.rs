//! The cases that have no arm, and the arms that have no case.

use indexmap::IndexSet;

use super::MatchCompiler;
use super::learn::indices;
use super::table::{Column, Table};
use crate::calculus::Tm;
use crate::elaborate::describe::ObligationKind;
use crate::elaborate::error::{PatternFault, Result, Source};

/// How many missing patterns a message lists.
const LISTED: usize = 5;

const BOTH_ENDS: &str =
    "patterns for the start of a vector and for its end do not cover it together: add a `_` arm, or look at one end";

/// The cases without an arm.
#[derive(Default)]
pub struct Gaps {
    /// Those that need one, and those that are left to fail at run time.
    missing: Vec<String>,
    omitted: Vec<String>,
    /// The facts leave one of the missing cases possible.
    is_reachable: bool,
    /// One of them has an arm with a guard.
    is_guarded: bool,
    /// One of them may take an element of a vector to be two, by looking at it from both ends.
    has_both_ends: bool,
}

impl<'a> MatchCompiler<'_, 'a> {
    /// A case without an arm is fine if one of its columns has no possible value.
    pub(super) fn uncovered(&mut self, table: &Table<'a>) -> Result<Option<Tm>> {
        for column in table.columns.iter().filter(|_| !table.emptiness_test) {
            let (missing, omitted) = (self.gaps.missing.len(), self.gaps.omitted.len());
            if !column.examined && indices(self.n.program, self.n.force(column.ty)).is_empty() {
                continue;
            }
            let alone = Table { columns: vec![column.clone()], rows: Vec::new(), emptiness_test: true, ..*table };
            let term = self.split(alone, 0)?;
            let is_empty =
                self.gaps.missing.len() == missing && (column.examined || self.gaps.omitted.len() == omitted);
            if is_empty || (self.used.is_empty() && table.columns.len() == 1 && column.examined) {
                return Ok(Some(term));
            }
            self.gaps.missing.truncate(missing);
            self.gaps.omitted.truncate(omitted);
        }
        let might_be_empty = |it: &Column<'a>| it.is_witness && self.solver.guarantee.witness_might_be_empty(it.ty);
        let optional = table.optional || (!table.emptiness_test && table.columns.iter().any(might_be_empty));
        if !optional && !table.emptiness_test && self.gaps.missing.len() < LISTED {
            self.gaps.is_guarded |= table.after_guard;
            self.gaps.has_both_ends |= self.path.has_both_ends();
            self.gaps.is_reachable |= !self.solver.is_provable(self.solver.contradiction());
        }
        let witness = self.path.render(self.n.program, &table.columns);
        if optional { &mut self.gaps.omitted } else { &mut self.gaps.missing }.push(witness);
        Ok(None)
    }

    /// An arm that earlier ones shadow is checked and dropped. One that no value could reach anyway is an error.
    pub(super) fn check_unused(&mut self, table: &Table<'a>) -> Result<()> {
        for (arm, rows) in table.rows.chunk_by(|a, b| a.target == b.target).enumerate() {
            if !self.used[arm] {
                self.compile(Table { optional: true, ..table.with_rows(rows.to_vec()) })?;
            }
            if !self.used[arm] {
                let types: Vec<_> = table.columns.iter().map(|column| self.solver.show(column.ty)).collect();
                let ty = types.into_iter().rev().reduce(|rest, first| format!("Pair({first}, {rest})"));
                return Err(PatternFault::ImpossibleBranch { ty: ty.expect("a match has a scrutinee") }
                    .at(self.arms[arm].pattern.span));
            }
        }
        Ok(())
    }

    /// The whole tree, unless a case needs an arm.
    pub(super) fn conclude(&mut self, term: Option<Tm>, gaps: Gaps, source: Source) -> Result<Tm> {
        let Gaps { mut missing, mut omitted, is_reachable, is_guarded, has_both_ends } = gaps;
        // The two sides of a guard or a comparison of floats are spelt alike.
        if self.may_share {
            missing = missing.into_iter().collect::<IndexSet<_>>().into_iter().collect();
        }
        let count = missing.len();
        let Some(term) = term.filter(|_| count == 0) else {
            missing.truncate(LISTED);
            let advice = (!is_reachable && count <= LISTED && source == Source::Match && !self.arms.is_empty())
                .then_some("the facts here rule that out: add `_ => unreachable!()`")
                .or(has_both_ends.then_some(BOTH_ENDS));
            let fault = PatternFault::NonExhaustive { patterns: missing, count, source, guarded: is_guarded };
            return Err(fault.at(self.span).advise(advice));
        };
        if !omitted.is_empty() {
            omitted.truncate(LISTED);
            self.solver.oblige(ObligationKind::MissingBranches(omitted), self.span, self.goal);
        }
        Ok(term)
    }
}
