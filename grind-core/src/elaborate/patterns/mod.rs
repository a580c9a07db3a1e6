//! Dependent pattern matching: from arms with nested patterns to a tree of one-level matches.
//!
//! The arms are the rows of a table, and the values still to be looked at are its columns. Splitting a column gives
//! one smaller table for each constructor (`split`), in a scope that knows what that constructor says about the indices
//! (`learn`). A body is checked once for each leaf that it ends up in.

mod cases;
mod learn;
mod loose;
mod resolve;
mod split;
mod witness;

use std::rc::Rc;

use resolve::{Pat, Shape};
use witness::Path;

use super::ObligationKind;
use super::context::{Elaborator, Local};
use super::error::{Fault, Result};
use super::terms::Typed;
use crate::calculus::{Binder, ConstructorId, Level, Literal, Name, Pattern, Primitive, Span, Term, Tm};
use crate::normalize::Val;
use crate::syntax::tree::{self, Arm, Expr, ExprKind, Let};

/// How many missing patterns a message lists.
const LISTED: usize = 5;

/// What an arm evaluates to.
#[derive(Clone, Copy)]
pub enum Body<'e> {
    /// An expression after any number of `let`s.
    Block(&'e [Let], &'e Expr),
    /// The short circuit of `&&` or `||`.
    Constant(bool),
}

impl<'e> Body<'e> {
    pub fn of(expr: &'e Expr) -> Self {
        Self::Block(&[], expr)
    }
}

#[derive(Clone)]
struct Column<'a> {
    /// Its name in a [`Path`].
    id: usize,
    subject: Subject,
    ty: Val<'a>,
    /// If it is imprecise, a case may go without an arm: with a precise type it might have had no value.
    examined: bool,
}

#[derive(Clone)]
enum Subject {
    /// A variable.
    Variable(Level),
    /// A term that is looked at once, before anything is bound.
    Term(Tm),
}

#[derive(Clone)]
struct Row<'a> {
    /// One for each column.
    patterns: Vec<Rc<Pat>>,
    /// The variables of the patterns that are already matched.
    bindings: Vec<(Name, Local<'a>)>,
    arm: usize,
}

#[derive(Clone)]
struct Table<'a> {
    columns: Vec<Column<'a>>,
    rows: Vec<Row<'a>>,
    /// With more precise types this case might be impossible, so it may go without an arm.
    optional: bool,
    /// It only asks whether one column has any value, and looks no deeper.
    probing: bool,
}

/// One `match` being compiled.
struct Matcher<'e, 'a> {
    bodies: &'e [Body<'e>],
    used: Vec<bool>,
    goal: Val<'a>,
    span: Span,
    path: Path,
    /// The cases without an arm that need one, and those that are left to fail at run time.
    missing: Vec<String>,
    omitted: Vec<String>,
}

/// A scrutinee that may be a written tuple.
#[derive(Clone, Copy)]
enum Scrutinee<'e, 'a> {
    /// The tuple of these, or the only one.
    Written(&'e [Expr]),
    /// One expression, and what it has been elaborated to.
    Typed(&'e [Expr], &'e Typed<'a>),
}

impl<'a> Elaborator<'a> {
    pub fn match_arms(&mut self, scrutinee: &Expr, arms: &[Arm], goal: Val<'a>, span: Span) -> Result<Tm> {
        let patterns = arms.iter().map(|arm| self.pattern(&arm.pattern)).collect::<Result<Vec<_>>>()?;
        let bodies: Vec<_> = arms.iter().map(|arm| Body::of(&arm.body)).collect();
        let span = span.to(scrutinee.span);
        self.cases(Scrutinee::Written(std::slice::from_ref(scrutinee)), &patterns, &bodies, goal, span, false)
    }

    /// A `let` with a pattern, before `rest`.
    pub fn destructure(&mut self, binding: &Let, rest: Body, goal: Val<'a>) -> Result<Tm> {
        let pattern = self.pattern(&binding.pattern)?;
        let typed = binding.ty.as_ref().map(|_| self.initializer(binding)).transpose()?;
        let written = std::slice::from_ref(&binding.value);
        let scrutinee = typed.as_ref().map_or(Scrutinee::Written(written), |typed| Scrutinee::Typed(written, typed));
        self.cases(scrutinee, &[pattern], &[rest], goal, binding.pattern.span, true)
    }

    /// EIf: a match on `Bool`, with the bodies for `true` and `false`.
    pub fn conditional(&mut self, condition: &Expr, bodies: [Body; 2], goal: Val<'a>) -> Result<Tm> {
        let (ty, span) = (self.n.primitive(Primitive::Bool), condition.span);
        let typed = (self.check(condition, ty)?, ty);
        let patterns =
            [true, false].map(|truth| Rc::new(Pat { shape: Shape::Literal(tree::Literal::Bool(truth)), span }));
        self.cases(Scrutinee::Typed(std::slice::from_ref(condition), &typed), &patterns, &bodies, goal, span, false)
    }

    fn cases(
        &mut self,
        scrutinee: Scrutinee<'_, 'a>,
        patterns: &[Rc<Pat>],
        bodies: &[Body],
        goal: Val<'a>,
        span: Span,
        in_let: bool,
    ) -> Result<Tm> {
        self.settle_all(goal);
        let (used, path) = (vec![false; bodies.len()], Path::default());
        let mut matcher = Matcher { bodies, used, goal, span, path, missing: Vec::new(), omitted: Vec::new() };
        self.scoped(|this| {
            let rows = (0..patterns.len()).map(|arm| Row { patterns: Vec::new(), bindings: Vec::new(), arm });
            let mut table = Table { columns: Vec::new(), rows: rows.collect(), optional: false, probing: false };
            let mut lets = Vec::new();
            let root = matcher.path.new_column();
            this.add_columns(&mut matcher.path, &mut table, &mut lets, root, scrutinee, patterns)?;
            let term = this.compile(&mut matcher, table.clone())?;

            let (mut missing, mut omitted) =
                (std::mem::take(&mut matcher.missing), std::mem::take(&mut matcher.omitted));
            this.check_unused(&mut matcher, &table, patterns)?;
            let count = missing.len();
            let Some(term) = term.filter(|_| count == 0) else {
                missing.truncate(LISTED);
                return Err(Fault::NonExhaustive { patterns: missing, count, in_let }.at(span));
            };
            if !omitted.is_empty() {
                omitted.truncate(LISTED);
                this.note(ObligationKind::MissingBranches(omitted), span, goal, None);
            }
            Ok(lets.into_iter().rev().fold(term, |body, (binder, value)| Rc::new(Term::Let { binder, value, body })))
        })
    }

    /// Adds the scrutinee to the table: a written tuple component by component, if no arm names it as a whole.
    fn add_columns(
        &mut self,
        path: &mut Path,
        table: &mut Table<'a>,
        lets: &mut Vec<(Binder, Tm)>,
        id: usize,
        scrutinee: Scrutinee<'_, 'a>,
        patterns: &[Rc<Pat>],
    ) -> Result<()> {
        let (term, ty) = match scrutinee {
            Scrutinee::Typed(_, typed) => typed.clone(),
            Scrutinee::Written([Expr { kind: ExprKind::Tuple(components), .. }]) if !components.is_empty() => {
                return self.add_columns(path, table, lets, id, Scrutinee::Written(components), patterns);
            }
            Scrutinee::Written([only]) => self.infer(only, None)?,
            Scrutinee::Written(components) => match patterns.iter().map(Pat::components).collect::<Option<Vec<_>>>() {
                Some(pairs) => {
                    let ids = path.decide(id, Pattern::Constructor(ConstructorId::PAIR), 2);
                    for (side, part) in [&components[..1], &components[1..]].into_iter().enumerate() {
                        let patterns: Vec<_> = pairs.iter().map(|pair| pair[side].clone()).collect();
                        self.add_columns(path, table, lets, ids[side], Scrutinee::Written(part), &patterns)?;
                    }
                    return Ok(());
                }
                None => self.tuple(components, None, components[0].span.to(components[components.len() - 1].span))?,
            },
        };
        let examined = patterns.is_empty() || patterns.iter().any(|it| !matches!(it.shape, Shape::Any(_)));
        let needs_name = patterns.iter().any(|it| matches!(it.shape, Shape::Any(Some(_)) | Shape::Refl));
        let splits_first = id == 0 && patterns.first().is_none_or(|first| !matches!(first.shape, Shape::Any(_)));
        let subject = match *term {
            Term::Var(index) => Subject::Variable(self.scope.depth().level_of(index).expect("terms are well scoped")),
            _ if splits_first && !needs_name => Subject::Term(term),
            _ => {
                lets.push((Binder { name: "_".into(), ty: self.quote(ty) }, term.clone()));
                let (Scrutinee::Written(exprs) | Scrutinee::Typed(exprs, _)) = scrutinee;
                Subject::Variable(self.push("_".into(), ty, Some(self.definition(exprs, &term, ty))).level)
            }
        };
        table.columns.push(Column { id, subject, ty, examined });
        table.rows.iter_mut().zip(patterns).for_each(|(row, pattern)| row.patterns.push(pattern.clone()));
        Ok(())
    }

    /// `None` if the table has no arm and needs no test.
    fn compile(&mut self, matcher: &mut Matcher<'_, 'a>, table: Table<'a>) -> Result<Option<Tm>> {
        self.descend(matcher.span)?;
        let Some(first) = table.rows.first() else { return self.uncovered(matcher, &table) };
        if let Some(position) = first.patterns.iter().position(|pattern| !matches!(pattern.shape, Shape::Any(_))) {
            return self.split(matcher, table, position).map(Some);
        }
        matcher.used[first.arm] = true;
        self.scoped(|this| {
            let remaining = first.patterns.iter().zip(&table.columns).filter_map(|(it, column)| it.binding(column));
            first.bindings.iter().cloned().chain(remaining).for_each(|(name, local)| this.name(&name, local));
            Ok(Some(match matcher.bodies[first.arm] {
                Body::Block(lets, result) => this.block(lets, result, matcher.goal)?,
                Body::Constant(truth) => Rc::new(Term::Literal(Literal::Bool(truth))),
            }))
        })
    }

    /// A case without an arm is fine if one of its columns has no possible value.
    fn uncovered(&mut self, matcher: &mut Matcher<'_, 'a>, table: &Table<'a>) -> Result<Option<Tm>> {
        for column in table.columns.iter().filter(|_| !table.probing) {
            let (missing, omitted) = (matcher.missing.len(), matcher.omitted.len());
            if !column.examined && self.indices(self.n.force(column.ty)).is_empty() {
                continue;
            }
            let alone =
                Table { columns: vec![column.clone()], rows: Vec::new(), optional: table.optional, probing: true };
            let term = self.split(matcher, alone, 0)?;
            let is_empty = matcher.missing.len() == missing && (column.examined || matcher.omitted.len() == omitted);
            if is_empty || (matcher.bodies.is_empty() && table.columns.len() == 1 && column.examined) {
                return Ok(Some(term));
            }
            matcher.missing.truncate(missing);
            matcher.omitted.truncate(omitted);
        }
        let witness = matcher.path.render(self.n.program);
        if table.optional { &mut matcher.omitted } else { &mut matcher.missing }.push(witness);
        Ok(None)
    }

    /// An arm that earlier ones shadow is checked and dropped. One that no value could reach anyway is an error.
    fn check_unused(&mut self, matcher: &mut Matcher<'_, 'a>, table: &Table<'a>, patterns: &[Rc<Pat>]) -> Result<()> {
        let noted = self.noted.len();
        for row in &table.rows {
            if !matcher.used[row.arm] {
                self.compile(
                    matcher,
                    Table { columns: table.columns.clone(), rows: vec![row.clone()], optional: true, probing: false },
                )?;
            }
            if !matcher.used[row.arm] {
                let types: Vec<_> = table.columns.iter().map(|column| self.show(column.ty)).collect();
                let ty = types.into_iter().rev().reduce(|rest, first| format!("Pair({first}, {rest})"));
                return Err(Fault::ImpossibleBranch { ty: ty.unwrap_or_default() }.at(patterns[row.arm].span));
            }
        }
        self.noted.truncate(noted);
        Ok(())
    }
}
