//! A `match` as it is handed over: its arms, and its scrutinees one by one.

use std::rc::Rc;

use super::backtrack::set_aside;
use super::coverage::Gaps;
use super::pattern::{Pat, Shape};
use super::table::{Column, Row, Subject, Table, Target};
use super::witness::Path;
use super::{CheckPart, Copying, MatchCompiler, Onward};
use crate::calculus::{Binder, ConstructorId, Pattern, Span, Term, Tm};
use crate::elaborate::context::Context;
use crate::elaborate::error::{Result, Source};
use crate::elaborate::lookup::Lookup;
use crate::elaborate::solve::{Solver, Typed};
use crate::normalize::Val;

/// An arm, without its expressions.
pub struct Clause {
    pub pattern: Rc<Pat>,
    pub guarded: bool,
    /// The size of what a copy of it holds. It is needed only where arms may be shared.
    pub weight: usize,
    /// It may go on to a rest of its block that has no join point yet.
    pub goes_on: bool,
}

/// How a match is written.
#[derive(Clone, Copy)]
pub struct Form {
    pub span: Span,
    pub source: Source,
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
        let table = Table {
            columns: Vec::new(),
            rows,
            optional: false,
            emptiness_test: false,
            after_guard: false,
            retry: None,
        };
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
    /// has the goal type under what its case teaches. `rest` is a function type from the value of an arm that goes on.
    pub fn compile<'m>(
        self,
        solver: &'m mut Solver<'a>,
        lookup: Lookup<'a>,
        copying: &'a Copying,
        rest: Option<Val<'a>>,
        check: CheckPart<'m, 'a>,
    ) -> Result<Tm> {
        let Self { mut table, path, lets, arms, goal, form: Form { span, source, sharing } } = self;
        let aside = set_aside(&mut table, &arms, copying);
        let mut compiler = MatchCompiler {
            n: solver.n,
            solver,
            lookup,
            copying,
            check,
            arms: &arms,
            used: vec![false; arms.len()],
            goal,
            span,
            path,
            may_share: sharing.is_some(),
            frontier: None,
            gaps: Gaps::default(),
            aside: &aside,
            sequels: Vec::new(),
            tables: 0,
            survey: None,
            rest: None,
            onward: Onward::Alone,
        };
        rest.map(|like| compiler.place_rest(&table, like)).transpose()?;
        let term = compiler.compile(table.clone())?;
        let gaps = std::mem::take(&mut compiler.gaps);
        compiler.dry_run(|compiler| compiler.check_unused(&table))?;
        let term = compiler.conclude(term, gaps, source)?;
        Ok(lets.into_iter().rev().fold(term, |body, (binder, value)| Rc::new(Term::Let { binder, value, body })))
    }
}
