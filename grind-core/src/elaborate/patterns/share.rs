//! Keeping a case tree from growing exponentially.
//!
//! A row that fits several cases of a column is copied into each, and a copy knows all that its case teaches. So rows
//! are copied while that is cheap. Past that, the later rows become a join point if they cover everything by
//! themselves, and otherwise the cases that go on alike share one (`frontier`).

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::MatchCompiler;
use super::join::Join;
use super::pattern::{Pat, Shape};
use super::table::{Row, Table, Target};
use crate::calculus::{Match, Name, Primitive, Term, Tm};
use crate::elaborate::context::Scoped;
use crate::elaborate::error::Result;
use crate::syntax::tree::Literal;

/// How many other cases a range is held against, to estimate its copies.
const NEIGHBOURS: usize = 64;

/// The size of code that costs no more than a jump.
const JUMP: usize = 4;

/// The case that a pattern names.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Head {
    /// One of so many: a constructor, a `Bool` or `refl`.
    Choice(usize, usize),
    /// The whole numbers between these two.
    Numbers(i128, i128),
    /// A string, or a float or range of floats by where it is written.
    Other(Option<Name>, u64),
}

impl<'a> MatchCompiler<'_, 'a> {
    /// Compiles the table with join points, if testing this column would copy too much. Otherwise counts the copies.
    pub(super) fn share(&mut self, table: &mut Table<'a>, position: usize) -> Result<Option<Option<Tm>>> {
        if table.columns[position].is_counted || table.retry.is_some() {
            return Ok(None);
        }
        let (reach, mut size, mut copied) = (self.reach(table, position), 0usize, None);
        for (number, row) in table.rows.iter().enumerate() {
            let (Target::Arm(arm), Some(&cases @ 2..)) = (row.target, reach.get(&row.target)) else { continue };
            let before = table.rows[..number].last().map(|row| row.target);
            if before != Some(row.target) && !self.is_slight(row) {
                size = size.saturating_add(row.copies.saturating_mul(cases).saturating_mul(self.arms[arm].weight));
                copied = copied.or(before.map(|_| number));
            }
        }
        if size > 0 && self.frontier.is_none() && !self.copying.affords(size) {
            if let Some(cut) = copied.and_then(|copied| cut(&table.rows, copied)) {
                return self.fall_through(table, cut).map(Some);
            }
            let narrow = (position, table.columns.len() - 1 - position.max(last_difference(&table.rows)));
            for outside in [narrow].into_iter().chain(Some((0, 0)).filter(|all| *all != narrow)) {
                if let Some(term) = self.merge(table, position, outside)? {
                    return Ok(Some(term));
                }
            }
        }
        table.columns[position].is_counted =
            table.rows.iter().all(|row| row.patterns[position].range().is_none_or(|it| !it.is_float()));
        for row in &mut table.rows {
            row.copies = row.copies.saturating_mul(reach.get(&row.target).copied().unwrap_or(1));
        }
        Ok(None)
    }

    /// Whether a copy of a row is no larger than a jump to it.
    pub(super) fn is_slight(&self, row: &Row) -> bool {
        row.is_total() && !matches!(row.target, Target::Arm(arm) if self.arms[arm].weight > JUMP)
    }

    /// About how many cases of a column each arm gets into. It needs no types, so that it can come before the split.
    fn reach(&self, table: &Table<'a>, position: usize) -> FxHashMap<Target, usize> {
        let heads: Vec<_> = table.rows.iter().map(|row| self.head(&row.patterns[position])).collect();
        let mut open: FxHashSet<_> = heads.iter().flatten().collect();
        // A range has a gap on each side.
        let gaps = match open.iter().next() {
            Some(Head::Choice(_, count)) => usize::from(open.len() < *count),
            _ => 1 + usize::from(table.rows.iter().any(|row| row.patterns[position].range().is_some())),
        };
        let (mut reach, mut seen) = (FxHashMap::default(), FxHashSet::default());
        for (row, head) in table.rows.iter().zip(&heads) {
            let pattern = &row.patterns[position];
            let cases = match head {
                _ if !seen.insert((row.target, head)) => usize::from(row.first_test() != Some(position)),
                None => open.len() + gaps,
                Some(Head::Other(..)) if pattern.range().is_some() => open.len(),
                Some(Head::Numbers(low, high)) if low < high => {
                    let overlaps = |other: &&&Head| matches!(other, Head::Numbers(a, b) if a <= high && low <= b);
                    open.iter().take(NEIGHBOURS).filter(overlaps).count()
                }
                Some(_) => 1,
            };
            *reach.entry(row.target).or_default() += cases;
            let others = row.patterns.iter().enumerate().filter(|(other, _)| *other != position).map(|(_, it)| it);
            if !row.guarded && others.chain(pattern.parts()).all(|it| it.is_any()) {
                let Some(head) = head else { break };
                open.remove(head);
            }
        }
        reach.retain(|_, cases| *cases > 0);
        reach
    }

    fn head(&self, pattern: &Pat) -> Option<Head> {
        Some(match &pattern.shape {
            Shape::Any(_) | Shape::Or(_) | Shape::Binding(..) | Shape::Reversed(_) => return None,
            Shape::Constructor(id, _) => Head::Choice(id.index, self.n.program[id.data].constructors.len()),
            Shape::Literal(Literal::Bool(truth)) => Head::Choice((*truth).into(), 2),
            Shape::Refl => Head::Choice(0, 1),
            Shape::Literal(Literal::Float(number)) => Head::Other(None, number.to_bits()),
            Shape::Literal(Literal::Str(text)) => Head::Other(Some(text.clone()), 0),
            Shape::Range(range) if range.is_float() => Head::Other(None, pattern.span.start.into()),
            shape => shape.numbers().map(|(low, high)| Head::Numbers(low, high))?,
        })
    }

    /// Tries the rows before `cut`, and jumps to the others if none of those matches.
    fn fall_through(&mut self, table: &Table<'a>, cut: usize) -> Result<Option<Tm>> {
        self.scoped(|this| {
            let join = Join::declare(this.n, this, None, this.goal);
            let first = table.with_rows(table.rows[..cut].to_vec()).or_else(join.level, this.span);
            let mut later = table.with_rows(table.rows[cut..].to_vec());
            later.after_guard |= table.rows[0].guarded;
            let branches = this.compile_body(first)?;
            join.define(this, branches, |this, _| this.compile_body(later)).map(Some)
        })
    }

    /// A term for a table, which fails if that has no arm.
    pub(super) fn compile_body(&mut self, table: Table<'a>) -> Result<Tm> {
        let term = self.compile(table)?;
        Ok(term.unwrap_or_else(|| self.no_arm()))
    }

    pub(super) fn no_arm(&self) -> Tm {
        let scrutinee = Term::truth(false);
        let [ty, result] = [self.n.arena.primitive(Primitive::Bool), self.goal].map(|it| self.solver.cx.quote(it));
        Rc::new(Term::Match(Match { scrutinee, ty, result, branches: Vec::new(), default: None, span: self.span }))
    }
}

/// Where to part the rows, at `copied` or before, so that the later ones cover all that the table does.
fn cut(rows: &[Row], copied: usize) -> Option<usize> {
    match rows[copied..].iter().any(Row::is_total) {
        true => Some(copied),
        false => Some(rows.iter().take(copied).take_while(|row| row.guarded).count()).filter(|guarded| *guarded > 0),
    }
}

/// The last column in which the alternatives of the first arm differ. They cannot go on alike before they are past it.
fn last_difference(rows: &[Row]) -> usize {
    let others = rows.iter().take_while(|row| row.target == rows[0].target);
    let differences =
        others.filter_map(|row| row.patterns.iter().zip(&rows[0].patterns).rposition(|(a, b)| !a.is_like(b)));
    differences.max().unwrap_or(0)
}
