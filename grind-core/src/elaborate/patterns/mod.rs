//! Dependent pattern matching: from arms with nested patterns to a tree of one-level matches.
//!
//! Splitting a column of the `table` gives one smaller table for each constructor (`split`), in a scope that knows
//! what that constructor says about the indices (`learn`). A body is checked once for each leaf that it ends up in, by
//! a function that the caller supplies: nothing here knows expressions.

mod cases;
mod default;
mod learn;
mod resolve;
mod scrutinee;
mod split;
mod table;
mod witness;

use std::rc::Rc;

pub use default::DefaultArms;
use learn::indices;
use resolve::Shape;
pub use resolve::{Pat, PatternResolver, typed_literal};
use table::{Column, Row, Subject, Table};
use witness::Path;

use super::context::{Context, Scoped};
use super::describe::ObligationKind;
use super::error::{PatternFault, Result};
use super::lookup::Lookup;
use super::solve::{Solver, Typed};
use crate::calculus::{Binder, ConstructorId, Pattern, Span, Term, Tm};
use crate::normalize::{Evaluator, Val};

/// How many missing patterns a message lists.
const LISTED: usize = 5;

/// Checks the body of the arm with this number.
pub type CheckBody<'m, 'a> = &'m mut dyn FnMut(&mut Solver<'a>, usize) -> Result<Tm>;

/// A `match` whose scrutinees are being added.
pub struct MatchProblem<'a> {
    table: Table<'a>,
    path: Path,
    /// The scrutinees that needed a name.
    lets: Vec<(Binder, Tm)>,
    /// Where each arm's pattern is written.
    arms: Vec<Span>,
    goal: Val<'a>,
    span: Span,
    /// It is a `let` with a pattern.
    in_let: bool,
}

/// One `match` being compiled.
struct MatchCompiler<'m, 'a> {
    n: &'a Evaluator<'a>,
    solver: &'m mut Solver<'a>,
    lookup: Lookup<'a>,
    default_arms: &'a DefaultArms,
    body: CheckBody<'m, 'a>,
    used: Vec<bool>,
    goal: Val<'a>,
    span: Span,
    path: Path,
    /// The cases without an arm that need one, and those that are left to fail at run time.
    missing: Vec<String>,
    omitted: Vec<String>,
    /// The facts leave one of the missing cases possible.
    is_reachable: bool,
}

impl<'a> MatchProblem<'a> {
    /// The column of the whole scrutinee.
    pub const ROOT: usize = 0;

    pub fn new(patterns: &[Rc<Pat>], goal: Val<'a>, span: Span, in_let: bool) -> Self {
        let rows = (0..patterns.len()).map(|arm| Row { patterns: Vec::new(), bindings: Vec::new(), arm });
        let table = Table { columns: Vec::new(), rows: rows.collect(), optional: false, emptiness_test: false };
        let (mut path, arms) = (Path::default(), patterns.iter().map(|pattern| pattern.span).collect());
        path.new_column();
        Self { table, path, lets: Vec::new(), arms, goal, span, in_let }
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
        let splits_first =
            id == Self::ROOT && patterns.first().is_none_or(|first| !matches!(first.shape, Shape::Any(_)));
        let subject = match *term {
            Term::Var(index) => Subject::Variable(cx.scope().depth().level_of(index).expect("terms are well scoped")),
            _ if splits_first && !needs_name => Subject::Term(term),
            _ => {
                self.lets.push((Binder { name: "_".into(), ty: cx.quote(ty) }, term.clone()));
                Subject::Variable(cx.push("_".into(), ty, Some(cx.definition(&term, ty, calls_rust))).level)
            }
        };
        self.table.columns.push(Column { id, subject, ty, examined, is_witness: !examined });
        self.table.rows.iter_mut().zip(patterns).for_each(|(row, pattern)| row.patterns.push(pattern.clone()));
    }

    /// The eliminator `ind`, for nested patterns: every case that the indices allow has an arm, and each arm's body
    /// has the goal type under what its case teaches.
    pub fn compile<'m>(
        self,
        solver: &'m mut Solver<'a>,
        lookup: Lookup<'a>,
        default_arms: &'a DefaultArms,
        body: CheckBody<'m, 'a>,
    ) -> Result<Tm> {
        let Self { table, path, lets, arms, goal, span, in_let } = self;
        let (n, used, missing, omitted) = (solver.n, vec![false; arms.len()], Vec::new(), Vec::new());
        let mut compiler = MatchCompiler {
            n,
            solver,
            lookup,
            default_arms,
            body,
            used,
            goal,
            span,
            path,
            missing,
            omitted,
            is_reachable: false,
        };
        let term = compiler.compile(table.clone())?;

        let MatchCompiler { solver, body, used, path, mut missing, mut omitted, is_reachable, .. } = compiler;
        solver.dry_run(|solver| {
            let (missing, omitted) = (Vec::new(), Vec::new());
            MatchCompiler {
                n,
                solver,
                lookup,
                default_arms,
                body,
                used,
                goal,
                span,
                path,
                missing,
                omitted,
                is_reachable: false,
            }
            .check_unused(&table, &arms)
        })?;
        let count = missing.len();
        let Some(term) = term.filter(|_| count == 0) else {
            missing.truncate(LISTED);
            let advice = (!is_reachable && count <= LISTED && !in_let && !arms.is_empty())
                .then_some("the facts here rule that out: add `_ => unreachable!()`");
            return Err(PatternFault::NonExhaustive { patterns: missing, count, in_let }.at(span).advise(advice));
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
    fn compile(&mut self, table: Table<'a>) -> Result<Option<Tm>> {
        self.solver.cx.descend(self.span)?;
        let Some(first) = table.rows.first() else { return self.uncovered(&table) };
        if let Some(position) = first.patterns.iter().position(|pattern| !matches!(pattern.shape, Shape::Any(_))) {
            return self.split(table, position).map(Some);
        }
        self.used[first.arm] = true;
        self.scoped(|this| {
            let remaining = first.patterns.iter().zip(&table.columns).filter_map(|(it, column)| column.binding(it));
            first.bindings.iter().cloned().chain(remaining).for_each(|(name, local)| this.solver.cx.name(&name, local));
            (this.body)(this.solver, first.arm).map(Some)
        })
    }

    /// A case without an arm is fine if one of its columns has no possible value.
    fn uncovered(&mut self, table: &Table<'a>) -> Result<Option<Tm>> {
        for column in table.columns.iter().filter(|_| !table.emptiness_test) {
            let (missing, omitted) = (self.missing.len(), self.omitted.len());
            if !column.examined && indices(self.n.program, self.n.force(column.ty)).is_empty() {
                continue;
            }
            let alone = Table {
                columns: vec![column.clone()],
                rows: Vec::new(),
                optional: table.optional,
                emptiness_test: true,
            };
            let term = self.split(alone, 0)?;
            let is_empty = self.missing.len() == missing && (column.examined || self.omitted.len() == omitted);
            if is_empty || (self.used.is_empty() && table.columns.len() == 1 && column.examined) {
                return Ok(Some(term));
            }
            self.missing.truncate(missing);
            self.omitted.truncate(omitted);
        }
        let might_be_empty = |it: &Column<'a>| it.is_witness && self.solver.guarantee.witness_might_be_empty(it.ty);
        let optional = table.optional || (!table.emptiness_test && table.columns.iter().any(might_be_empty));
        if !optional && !table.emptiness_test && self.missing.len() < LISTED {
            self.is_reachable |= !self.solver.is_provable(self.solver.contradiction());
        }
        let witness = self.path.render(self.n.program);
        if optional { &mut self.omitted } else { &mut self.missing }.push(witness);
        Ok(None)
    }

    /// An arm that earlier ones shadow is checked and dropped. One that no value could reach anyway is an error.
    fn check_unused(&mut self, table: &Table<'a>, arms: &[Span]) -> Result<()> {
        for row in &table.rows {
            if !self.used[row.arm] {
                let (columns, rows) = (table.columns.clone(), vec![row.clone()]);
                self.compile(Table { columns, rows, optional: true, emptiness_test: false })?;
            }
            if !self.used[row.arm] {
                let types: Vec<_> = table.columns.iter().map(|column| self.solver.show(column.ty)).collect();
                let ty = types.into_iter().rev().reduce(|rest, first| format!("Pair({first}, {rest})"));
                return Err(
                    PatternFault::ImpossibleBranch { ty: ty.expect("a match has a scrutinee") }.at(arms[row.arm])
                );
            }
        }
        Ok(())
    }
}
