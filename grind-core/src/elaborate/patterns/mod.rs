//! Dependent pattern matching: from arms with nested patterns to a tree of one-level matches.
//!
//! Splitting a column of the `table` gives one smaller table for each constructor (`split`), in a scope that knows
//! what that constructor says about the indices (`learn`). A body is checked once for each leaf that it ends up in, by
//! a function that the caller supplies: nothing here knows expressions.
//!
//! A `range` is tested by comparisons, and a `sequence` pattern takes its constructors from the type. Where copies of
//! the arms would grow too large, the tree is made to `share` them through `join` points.

mod cases;
mod default;
mod frontier;
mod join;
mod learn;
mod pattern;
mod range;
mod resolve;
mod scrutinee;
mod sequence;
mod share;
mod split;
mod table;
mod witness;

use std::rc::Rc;

pub use default::DefaultArms;
use frontier::Frontier;
pub use join::Join;
use learn::indices;
pub use pattern::Pat;
use pattern::Shape;
pub use resolve::{PatternResolver, typed_literal};
pub use sequence::VIEW;
use table::{Column, Row, Subject, Table, Target};
use witness::Path;

use super::context::{Context, Scoped};
use super::describe::ObligationKind;
use super::error::{PatternFault, Result};
use super::lookup::Lookup;
use super::solve::{Solver, Typed};
use crate::calculus::{Binder, ConstructorId, Pattern, Primitive, Span, Term, Tm};
use crate::normalize::{Evaluator, Val};

/// How many missing patterns a message lists.
const LISTED: usize = 5;

/// A part of the arm with this number.
#[derive(Clone, Copy)]
pub enum Part {
    Guard(usize),
    Body(usize),
}

/// Checks a part of an arm, of which there are about so many copies.
pub type CheckPart<'m, 'a> = &'m mut dyn FnMut(&mut Solver<'a>, Part, usize) -> Result<Tm>;

/// An arm, without its expressions.
pub struct Clause {
    pub pattern: Rc<Pat>,
    pub guarded: bool,
    /// The size of what a copy of it holds. It is needed only where arms may be shared.
    pub weight: usize,
}

/// How a match is written.
#[derive(Clone, Copy)]
pub struct Form {
    pub span: Span,
    /// It is a `let` with a pattern.
    pub in_let: bool,
    /// If its arms may be shared, how many copies there are of the match itself.
    pub sharing: Option<usize>,
}

/// A `match` whose scrutinees are being added.
pub struct MatchProblem<'a> {
    table: Table<'a>,
    path: Path,
    /// The scrutinees that needed a name.
    lets: Vec<(Binder, Tm)>,
    arms: Vec<Clause>,
    goal: Val<'a>,
    form: Form,
}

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

/// The cases without an arm.
#[derive(Default)]
struct Gaps {
    /// Those that need one, and those that are left to fail at run time.
    missing: Vec<String>,
    omitted: Vec<String>,
    /// The facts leave one of the missing cases possible.
    is_reachable: bool,
    /// One of them has an arm with a guard.
    is_guarded: bool,
}

impl<'a> MatchProblem<'a> {
    /// The column of the whole scrutinee.
    pub const ROOT: usize = 0;

    /// Also gives each row's pattern: an arm has a row for each of its outermost alternatives.
    pub fn new(arms: Vec<Clause>, goal: Val<'a>, form: Form) -> (Self, Vec<Rc<Pat>>) {
        let (mut rows, mut patterns, copies) = (Vec::new(), Vec::new(), form.sharing.unwrap_or(1));
        for (arm, Clause { pattern, guarded, .. }) in arms.iter().enumerate() {
            pattern.add_alternatives(&mut patterns);
            let (target, guarded) = (Target::Arm(arm), *guarded);
            rows.resize(patterns.len(), Row { patterns: Vec::new(), bindings: Vec::new(), target, guarded, copies });
        }
        let table = Table { columns: Vec::new(), rows, optional: false, emptiness_test: false, after_guard: false };
        let mut path = Path::default();
        path.new_column();
        (Self { table, path, lets: Vec::new(), arms, goal, form }, patterns)
    }

    /// Takes a column to be a written pair, and gives the columns of its halves.
    pub fn split_pair(&mut self, column: usize) -> Vec<usize> {
        self.path.decide(column, Pattern::Constructor(ConstructorId::PAIR), 2)
    }

    /// Adds a scrutinee with each arm's pattern for it. It may bind a variable in `cx`.
    pub fn add_column(
        &mut self,
        cx: &mut Context<'a>,
        id: usize,
        (term, ty): Typed<'a>,
        calls_rust: bool,
        patterns: &[Rc<Pat>],
    ) {
        let examined = patterns.is_empty() || patterns.iter().any(|it| !matches!(it.shape, Shape::Any(_)));
        let needs_name = patterns.iter().any(|it| matches!(it.shape, Shape::Any(Some(_)) | Shape::Refl));
        let splits_first = id == Self::ROOT
            && self.form.sharing.is_none()
            && patterns.first().is_none_or(|first| !matches!(first.shape, Shape::Any(_)));
        let subject = match *term {
            Term::Var(index) => Subject::Variable(cx.scope().depth().level_of(index).expect("terms are well scoped")),
            _ if splits_first && !needs_name => Subject::Term(term),
            _ => {
                self.lets.push((Binder { name: "_".into(), ty: cx.quote(ty) }, term.clone()));
                Subject::Variable(cx.push("_".into(), ty, Some(cx.definition(&term, ty, calls_rust))).level)
            }
        };
        self.table.columns.push(Column { examined, is_witness: !examined, ..Column::new(id, subject, ty) });
        self.table.rows.iter_mut().zip(patterns).for_each(|(row, pattern)| row.patterns.push(pattern.clone()));
    }

    /// The eliminator `ind`, for nested patterns: every case that the indices allow has an arm, and each arm's body
    /// has the goal type under what its case teaches.
    pub fn compile<'m>(
        self,
        solver: &'m mut Solver<'a>,
        lookup: Lookup<'a>,
        default_arms: &'a DefaultArms,
        check: CheckPart<'m, 'a>,
    ) -> Result<Tm> {
        let Self { table, path, lets, arms, goal, form: Form { span, in_let, sharing } } = self;
        let mut compiler = MatchCompiler {
            n: solver.n,
            solver,
            lookup,
            default_arms,
            check,
            arms: &arms,
            used: vec![false; arms.len()],
            goal,
            span,
            path,
            may_share: sharing.is_some(),
            frontier: None,
            gaps: Gaps::default(),
        };
        let term = compiler.compile(table.clone())?;
        let Gaps { mut missing, mut omitted, is_reachable, is_guarded } = std::mem::take(&mut compiler.gaps);
        compiler.dry_run(|compiler| compiler.check_unused(&table))?;
        missing.dedup();
        let count = missing.len();
        let Some(term) = term.filter(|_| count == 0) else {
            missing.truncate(LISTED);
            let advice = (!is_reachable && count <= LISTED && !in_let && !arms.is_empty())
                .then_some("the facts here rule that out: add `_ => unreachable!()`");
            let fault = PatternFault::NonExhaustive { patterns: missing, count, in_let, guarded: is_guarded };
            return Err(fault.at(span).advise(advice));
        };
        if !omitted.is_empty() {
            omitted.truncate(LISTED);
            solver.oblige(ObligationKind::MissingBranches(omitted), span, goal);
        }
        Ok(lets.into_iter().rev().fold(term, |body, (binder, value)| Rc::new(Term::Let { binder, value, body })))
    }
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

    /// A case without an arm is fine if one of its columns has no possible value.
    fn uncovered(&mut self, table: &Table<'a>) -> Result<Option<Tm>> {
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
            self.gaps.is_reachable |= !self.solver.is_provable(self.solver.contradiction());
        }
        let witness = self.path.render(self.n.program, &table.columns);
        if optional { &mut self.gaps.omitted } else { &mut self.gaps.missing }.push(witness);
        Ok(None)
    }

    /// An arm that earlier ones shadow is checked and dropped. One that no value could reach anyway is an error.
    fn check_unused(&mut self, table: &Table<'a>) -> Result<()> {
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
}
