//! Join points for the cases of some columns that go on alike, as those of an or-pattern do.
//!
//! The tree for those columns is built twice. The first time only collects the tables at which it leaves them, its
//! *exits*. Each exit that turns up twice becomes a join point, whose parameters are the variables that it needs from
//! inside the tree. The second tree jumps to those. Both make the tests that a tree without sharing makes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::MatchCompiler;
use super::join::Join;
use super::pattern::Pat;
use super::table::{Subject, Table, Target, narrow};
use super::telescope::Telescope;
use super::witness::Decision;
use crate::calculus::{Level, Name, Tm};
use crate::elaborate::context::{Local, Scope, Scoped};
use crate::elaborate::error::{Fault, Result};
use crate::normalize::{Evaluator, Val, conversion};

/// How many exits a tree may have, beyond one for each row.
const EXITS: usize = 256;

/// In the table of an exit, the variables from this level on are its parameters.
const PARAMETERS: usize = usize::MAX / 2;

/// Where the tree for some columns ends.
pub struct Frontier<'a> {
    /// How many other columns there are to their left and to their right.
    outside: (usize, usize),
    /// Where the tree starts.
    scope: Scope<'a>,
    /// What the rows have bound there.
    bound: FxHashSet<(Name, Level)>,
    /// How many copies each arm has there, and then how many past the exits.
    copies: FxHashMap<Target, usize>,
    exits: Vec<Exit<'a>>,
    /// While the exits are collected, how many more there may be.
    room: Option<usize>,
}

struct Exit<'a> {
    table: Table<'a>,
    /// A function type with its parameters. `None` if their types cannot be told outside the tree.
    signature: Option<Val<'a>>,
    /// The way to the first of its leaves, and how many there are.
    decisions: Vec<Decision>,
    leaves: usize,
    join: Option<Level>,
}

impl Frontier<'_> {
    pub fn is_reached(&self, table: &Table) -> bool {
        let (left, right) = self.outside;
        let test = table.rows.first().and_then(|row| row.first_test());
        !table.emptiness_test && test.is_none_or(|position| position < left || position + right >= table.columns.len())
    }
}

impl<'a> Exit<'a> {
    fn is_like(&self, n: &Evaluator<'a>, other: &Self) -> bool {
        let (a, b) = (&self.table, &other.table);
        let level = |subject: &Subject| if let Subject::Variable(level) = subject { Some(*level) } else { None };
        (a.rows.len(), a.columns.len()) == (b.rows.len(), b.columns.len())
            && n.budget.spend(a.rows.len())
            && a.rows.iter().zip(&b.rows).all(|(a, b)| a.is_like(b))
            && a.columns
                .iter()
                .zip(&b.columns)
                .all(|(a, b)| level(&a.subject) == level(&b.subject) && a.bounds == b.bounds)
            && self.signature.zip(other.signature).is_some_and(|(a, b)| conversion::same(n, a, b))
    }
}

impl<'a> MatchCompiler<'_, 'a> {
    /// Compiles the table with a join point for each repeated exit of all but the `outside` columns. `None` without one.
    pub(super) fn merge(
        &mut self,
        table: &Table<'a>,
        position: usize,
        outside: (usize, usize),
    ) -> Result<Option<Option<Tm>>> {
        let bound =
            table.rows.iter().flat_map(|row| &row.bindings).map(|(name, it)| (name.clone(), it.level)).collect();
        let (scope, room) = (self.solver.cx.scope().clone(), Some(EXITS + table.rows.len()));
        let copies = table.rows.iter().map(|row| (row.target, row.copies)).collect();
        let decisions = self.path.decisions.clone();
        let collected = self.dry_run(|this| {
            this.frontier = Some(Frontier { outside, scope, bound, copies, exits: Vec::new(), room });
            // An error shows again in the tree that is kept.
            this.test(table.clone(), position).ok().and(this.frontier.take())
        });
        self.path.decisions.clone_from(&decisions);
        let Some(mut frontier) = collected.filter(|it| it.exits.iter().any(|exit| self.is_shared(exit))) else {
            return Ok(None);
        };
        for (target, copies) in &mut frontier.copies {
            let reaching = frontier.exits.iter().filter(|exit| exit.table.rows.iter().any(|row| row.target == *target));
            *copies = copies.saturating_mul(reaching.count().max(1));
        }
        self.scoped(|this| {
            let mut joins = Vec::new();
            for exit in &mut frontier.exits {
                if !this.is_shared(exit) {
                    continue;
                }
                let join = Join::declare(this.n, this, exit.signature, this.goal);
                exit.join = Some(join.level);
                joins.push((join, exit.table.clone(), std::mem::take(&mut exit.decisions)));
            }
            let copies = frontier.copies.clone();
            this.frontier = Some(Frontier { scope: this.solver.cx.scope().clone(), room: None, ..frontier });
            let mut term = this.test(table.clone(), position)?.unwrap_or_else(|| this.no_arm());
            this.frontier = None;
            for (join, mut table, way) in joins.into_iter().rev() {
                table.rows.iter_mut().for_each(|row| row.copies = copies[&row.target]);
                this.path.decisions = way;
                term = join.define(this, term, |this, parameters| {
                    rebind(&mut table, &mut |_, it| it.level.0.checked_sub(PARAMETERS).map_or(it, |at| parameters[at]));
                    this.compile_body(table)
                })?;
            }
            this.path.decisions = decisions;
            Ok(Some(Some(term)))
        })
    }

    fn is_shared(&self, exit: &Exit) -> bool {
        exit.leaves > 1 && exit.table.rows.first().is_some_and(|row| !self.is_slight(row))
    }

    /// Goes on from a table at the frontier: by a jump, if it has a join point.
    pub(super) fn cross(&mut self, mut table: Table<'a>) -> Result<Option<Tm>> {
        let mut frontier = self.frontier.take().expect("it has been reached");
        let (exit, arguments) = self.exit(&frontier, &table);
        let known = frontier.exits.iter_mut().find(|it| it.is_like(self.n, &exit));
        let term = match (frontier.room.as_mut(), known) {
            (Some(0), _) => Err(Fault::Consequence.at(self.span)),
            (Some(room), known) => {
                *room -= 1;
                match known {
                    Some(known) => {
                        (known.leaves, known.table.optional) =
                            (known.leaves + 1, known.table.optional || table.optional)
                    }
                    None => frontier.exits.push(exit),
                }
                Ok(None)
            }
            (None, Some(&mut Exit { join: Some(level), .. })) => {
                Ok(Some(Join::jump(&self.solver.cx, level, arguments)))
            }
            (None, _) => {
                table.rows.iter_mut().for_each(|row| row.copies = frontier.copies[&row.target]);
                self.compile(table)
            }
        };
        self.frontier = Some(frontier);
        term
    }

    /// A table without what is particular to one leaf, and the arguments that stand for that.
    fn exit(&self, frontier: &Frontier<'a>, table: &Table<'a>) -> (Exit<'a>, Vec<Tm>) {
        let (mut table, (left, right)) = (table.clone(), frontier.outside);
        table.drop_shadowed();
        self.n.budget.spend(table.rows.len() * table.columns.len());
        for position in (left..table.columns.len() - right).rev() {
            if table.rows.iter().all(|row| row.patterns[position].is_any()) {
                table = narrow(&table, position, &Vec::from_iter(&table.rows), Vec::new(), |_| Vec::new());
            }
        }
        table.rows.iter_mut().for_each(|row| row.bindings.sort_by(|a, b| a.0.cmp(&b.0)));
        table.drop_repeats();

        let arms = table.rows.iter().filter_map(|row| if let Target::Arm(arm) = row.target { Some(arm) } else { None });
        let alternating: FxHashSet<_> = arms.flat_map(|arm| Pat::alternating_names(&self.arms[arm].pattern)).collect();
        let (mut telescope, start) =
            (Telescope::new(self.n, &self.solver.cx, &frontier.scope), frontier.scope.depth().0);
        rebind(&mut table, &mut |name, local| {
            // Alternatives may give one name to different variables from outside.
            let varies =
                |name: &Name| alternating.contains(name) && !frontier.bound.contains(&(name.clone(), local.level));
            match local.level.0 >= start || name.is_some_and(varies) {
                true => Local { level: Level(PARAMETERS + telescope.add(local.level, name)), ..local },
                false => local,
            }
        });
        let (signature, arguments) = telescope.finish();
        (Exit { table, signature, decisions: self.path.decisions.clone(), leaves: 1, join: None }, arguments)
    }
}

/// Replaces each variable of a table. Those that a row has bound come with their names.
fn rebind<'a>(table: &mut Table<'a>, replace: &mut dyn FnMut(Option<&Name>, Local<'a>) -> Local<'a>) {
    for (name, local) in table.rows.iter_mut().flat_map(|row| &mut row.bindings) {
        *local = replace(Some(name), *local);
    }
    for column in &mut table.columns {
        if let Subject::Variable(level) = &mut column.subject {
            Local { level: *level, ty: column.ty } = replace(None, Local { level: *level, ty: column.ty });
        }
    }
}
