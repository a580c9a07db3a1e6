//! Arms whose alternatives overlap too much for a case tree.
//!
//! A guard is tried for each way in which its pattern matches, and a tree has a leaf for each set of such ways. So an arm
//! with many is set aside: the table holds `_ if ..` in its place, and where that is reached the arm is matched by
//! backtracking. Each alternative is tested once in the term. It passes its variables to the *sequel*, a join point that
//! matches what is left, along with a function that tries the next alternative.
//!
//! There are two ways to fail. If a pattern *misses*, other alternatives of the columns before it cannot help. Only a
//! false guard *retries* those. So it takes no more time than the guards do.

use super::copying::{Allowance, Copying};
use super::join::Join;
use super::pattern::{Pat, Shape};
use super::table::{Row, Table, Target, narrow};
use super::telescope::Telescope;
use super::{Clause, MatchCompiler};
use crate::calculus::{DataId, Level, Name, Tm};
use crate::elaborate::context::{Scope, Scoped};
use crate::elaborate::error::Result;
use crate::normalize::{Val, Value, conversion, template};

/// How many leaves an arm may have in a tree: at the first attempt, and at one that needs what they know.
const LEAVES: [usize; 2] = [1 << 8, 1 << 14];

/// What is left to match after some alternatives.
pub struct Sequel<'a> {
    /// One row, and then its miss.
    table: Table<'a>,
    /// Where its join point is declared.
    scope: Scope<'a>,
    /// The parameters that the first alternative gives it, as a function type, and the position of each name among them.
    signature: Option<(Val<'a>, Vec<(Name, usize)>)>,
}

/// Takes the rows of such arms out of a table, and gives them.
pub fn set_aside<'a>(table: &mut Table<'a>, arms: &[Clause], copying: &Copying) -> Table<'a> {
    let limit = LEAVES[usize::from(copying.allowance.get() != Allowance::First && !copying.never.get())];
    let last_total = table.rows.iter().rposition(Row::is_total);
    let (mut kept, mut aside, mut end) = (Vec::new(), Vec::new(), 0);
    for (arm, rows) in arms.iter().zip(table.rows.chunk_by(|a, b| a.target == b.target)) {
        end += rows.len();
        // An arm that is set aside covers nothing.
        let is_spare = arm.guarded || last_total.is_some_and(|total| total >= end);
        let leaves = if is_spare { leaves(&arm.pattern, arm.guarded) } else { 1 };
        // Inside another copy, even a few leaves multiply.
        let size = rows[0].copies.saturating_mul(leaves).saturating_mul(arm.weight);
        if leaves > limit || (arm.guarded && leaves > 1 && rows[0].copies > 1 && !copying.affords(size)) {
            copying.has_joined.set(true);
            let patterns = vec![Pat::wildcard(arm.pattern.span); table.columns.len()];
            kept.push(Row { patterns, guarded: true, ..rows[0].clone() });
            aside.extend_from_slice(rows);
        } else {
            kept.extend_from_slice(rows);
        }
    }
    table.rows = kept;
    table.with_rows(aside)
}

/// About how many leaves the overlaps in a pattern give a tree, that no join point can share.
fn leaves(pattern: &Pat, guarded: bool) -> usize {
    let parts = pattern.parts().iter().map(|part| leaves(part, guarded));
    let Shape::Or(alternatives) = &pattern.shape else {
        return if guarded { parts.fold(1, usize::saturating_mul) } else { parts.max().unwrap_or(1) };
    };
    // Without a guard, the next alternative is reached twice only from one that has two ways to miss.
    let all: Vec<_> =
        alternatives.iter().filter(|it| guarded || it.walk().filter(|it| it.may_miss()).count() > 1).collect();
    let count = |others: &dyn Fn(usize) -> std::ops::Range<usize>| {
        let overlapping = (0..all.len()).filter(|own| all[others(*own)].iter().any(|other| all[*own].overlaps(other)));
        overlapping.take(usize::BITS as usize - 2).count()
    };
    let subsets = match count(&|own| 0..own) {
        0 => 1,
        later => 2 << later.min(count(&|own| own + 1..all.len())),
    };
    parts.max().unwrap_or(1).saturating_mul(subsets)
}

impl<'a> MatchCompiler<'_, 'a> {
    /// The first row stands for an arm that is set aside.
    pub(super) fn backtrack(&mut self, table: &Table<'a>) -> Result<Tm> {
        let Row { target, copies, .. } = table.rows[0];
        let rows = self.aside.rows.iter().filter(|row| row.target == target).map(|row| Row { copies, ..row.clone() });
        let own = self.aside.with_rows(rows.collect());
        self.scoped(|this| {
            let later = Join::declare(this.n, this, None, this.goal);
            let own = Table { retry: Some(later.level), ..own };
            let branches = match &own.rows[..] {
                [_] => this.compile_body(own.or_else(later.level, this.span))?,
                _ => {
                    let row = Row { patterns: Vec::new(), ..own.rows[0].clone() };
                    let sequel = Table { columns: Vec::new(), rows: vec![row], ..own };
                    this.choose(own, sequel, later.level)?
                }
            };
            let rest = Table { after_guard: true, ..table.with_rows(table.rows[1..].to_vec()) };
            later.define(this, branches, |this, _| this.compile_body(rest))
        })
    }

    /// Tries the alternatives that the only arm has in a column. `None` if it has none.
    pub(super) fn alternate(&mut self, table: &Table<'a>, position: usize) -> Result<Option<Tm>> {
        let [row, Row { target: Target::Join(miss), .. }] = &table.rows[..] else { return Ok(None) };
        let only = Row { patterns: vec![row.patterns[position].clone()], bindings: Vec::new(), ..*row };
        let mut alternatives = Table { columns: vec![table.columns[position].clone()], rows: vec![only], ..*table };
        if !alternatives.expand(0) || alternatives.rows.len() == 1 {
            return Ok(None);
        }
        let sequel = narrow(table, position, &[row], Vec::new(), |_| Vec::new());
        self.choose(alternatives, sequel, *miss).map(Some)
    }

    /// Goes on to `sequel` from each row that matches.
    fn choose(&mut self, mut alternatives: Table<'a>, sequel: Table<'a>, miss: Level) -> Result<Tm> {
        let (scope, target) = (self.solver.cx.scope().clone(), Target::Sequel(self.sequels.len()));
        alternatives.rows.iter_mut().for_each(|row| (row.target, row.guarded) = (target, false));
        self.sequels.push(Sequel { table: sequel.or_else(miss, self.span), scope, signature: None });
        let branches = self.scoped(|this| {
            // The alternatives will tell its type.
            this.solver.cx.push("_".into(), this.unit(), None);
            this.try_each(&alternatives, 0, miss)
        })?;
        let Sequel { mut table, signature, .. } = self.sequels.pop().expect("it has been pushed");
        let like = signature.as_ref().map(|(parameters, _)| template::arrow(self.n, self.failure(), parameters));
        self.scoped(|this| {
            Join::declare(this.n, this, like, this.goal).define(this, branches, |this, parameters| {
                let Some((_, names)) = signature else { return Ok(Join::jump(&this.solver.cx, miss, Vec::new())) };
                table.rows[0].bindings.extend(names.into_iter().map(|(name, at)| (name, parameters[1 + at])));
                this.compile_body(Table { retry: Some(parameters[0].level), ..table })
            })
        })
    }

    /// Tries the rows from `first` on. The later ones are a join point, which is told where to go if they all miss.
    fn try_each(&mut self, alternatives: &Table<'a>, first: usize, miss: Level) -> Result<Tm> {
        self.solver.cx.descend(self.span)?;
        let own = alternatives.with_rows(vec![alternatives.rows[first].clone()]);
        let Some(retry) = own.retry.filter(|_| first + 1 < alternatives.rows.len()) else {
            return self.compile_body(own.or_else(miss, self.span));
        };
        self.scoped(|this| {
            let like = template::arrow(this.n, this.failure(), this.unit());
            let later = Join::declare(this.n, this, Some(like), this.goal);
            let ways = [miss, retry].map(|last| (Join::declare(this.n, this, None, this.goal), last));
            let own = Table { retry: Some(ways[1].0.level), ..own };
            let mut term = this.compile_body(own.or_else(ways[0].0.level, this.span))?;
            for (way, last) in ways.into_iter().rev() {
                term = way.define(this, term, |Self { solver, .. }, _| {
                    Ok(Join::jump(&solver.cx, later.level, vec![solver.cx.variable(last)]))
                })?;
            }
            later.define(this, term, |this, parameters| this.try_each(alternatives, first + 1, parameters[0].level))
        })
    }

    /// An alternative has matched. If its variables have other types than the first's, it gets a copy of the sequel.
    pub(super) fn go_on(&mut self, table: &Table<'a>, sequel: usize) -> Result<Tm> {
        let (n, cx, sequel) = (self.n, &self.solver.cx, &mut self.sequels[sequel]);
        let mut bindings = table.first_bindings();
        bindings.sort_by(|a, b| a.0.cmp(&b.0));
        // Without variables, the guard would be the same for the next alternative.
        let retry = if bindings.is_empty() { sequel.table.retry } else { table.retry };
        let mut telescope = Telescope::new(n, cx, &sequel.scope);
        let names: Vec<_> =
            bindings.iter().map(|(name, it)| (name.clone(), telescope.add(it.level, Some(name)))).collect();
        if let (Some(own), variables) = telescope.finish() {
            let (first, positions) = sequel.signature.get_or_insert_with(|| (own, names.clone()));
            if *positions == names && conversion::same(n, first, own) {
                let arguments = retry.map(|it| cx.variable(it)).into_iter().chain(variables).collect();
                return Ok(Join::jump(cx, sequel.scope.depth().next_level(), arguments));
            }
        }
        let mut copy = Table { retry, ..sequel.table.clone() };
        copy.rows[0].bindings.extend(bindings);
        self.compile_body(copy)
    }

    fn unit(&self) -> Val<'a> {
        self.n.arena.alloc(Value::Data(DataId::UNIT, &[]))
    }

    /// The type of a way to fail.
    fn failure(&self) -> Val<'a> {
        template::arrow(self.n, self.unit(), self.goal)
    }
}
