//! `match`, `if` and `let` with a pattern: their scrutinees and bodies. `patterns` does the rest.

use std::rc::Rc;
use std::slice;

use super::{Elaborator, Typed};
use crate::calculus::{Literal, Primitive, Span, Term, Tm};
use crate::elaborate::context::Scoped;
use crate::elaborate::error::Result;
use crate::elaborate::patterns::{MatchProblem, Pat, PatternResolver};
use crate::normalize::Val;
use crate::syntax::tree::{Arm, Expr, ExprKind, Let, Statement};

/// What an arm evaluates to.
#[derive(Clone, Copy)]
pub enum Body<'e> {
    /// An expression after any number of `let`s.
    Block(&'e [Statement], &'e Expr),
    /// The short circuit of `&&` or `||`.
    Constant(bool),
}

impl<'e> Body<'e> {
    pub fn of(expr: &'e Expr) -> Self {
        Self::Block(&[], expr)
    }
}

/// One expression, or the components of a written tuple.
#[derive(Clone, Copy)]
struct Scrutinee<'e, 'a> {
    exprs: &'e [Expr],
    /// What it has been elaborated to, if that is done.
    typed: Option<&'e Typed<'a>>,
}

impl<'e, 'a> Scrutinee<'e, 'a> {
    fn new(expr: &'e Expr, typed: Option<&'e Typed<'a>>) -> Self {
        Self { exprs: slice::from_ref(expr), typed }
    }
}

impl<'a> Elaborator<'_, 'a> {
    pub(super) fn patterns(&self) -> PatternResolver<'_, 'a> {
        PatternResolver { lookup: self.lookup, cx: &self.solver.cx }
    }

    pub(super) fn match_arms(&mut self, scrutinee: &Expr, arms: &[Arm], goal: Val<'a>, span: Span) -> Result<Tm> {
        let patterns = arms.iter().map(|arm| self.patterns().pattern(&arm.pattern)).collect::<Result<Vec<_>>>()?;
        let bodies: Vec<_> = arms.iter().map(|arm| Body::of(&arm.body)).collect();
        self.cases(Scrutinee::new(scrutinee, None), &patterns, &bodies, goal, span.to(scrutinee.span), false)
    }

    /// A `let` with a pattern, before `rest`.
    pub(super) fn destructure(&mut self, binding: &Let, rest: Body, goal: Val<'a>) -> Result<Tm> {
        let pattern = self.patterns().pattern(&binding.pattern)?;
        let typed = binding.ty.as_ref().map(|_| self.initializer(binding)).transpose()?;
        self.cases(
            Scrutinee::new(&binding.value, typed.as_ref()),
            &[pattern],
            &[rest],
            goal,
            binding.pattern.span,
            true,
        )
    }

    /// EIf, as a match on `Bool` with the bodies for `true` and `false`.
    ///
    /// ```text
    /// c ⇐ Bool    a ⇐ T, where c is true    b ⇐ T, where c is false
    /// ──────────────────────────────────────────────────────────────
    ///                 if c { a } else { b } ⇐ T
    /// ```
    pub(super) fn conditional(&mut self, condition: &Expr, bodies: [Body; 2], goal: Val<'a>) -> Result<Tm> {
        let (ty, span) = (self.n.arena.primitive(Primitive::Bool), condition.span);
        let typed = (self.check(condition, ty)?, ty);
        let patterns = [true, false].map(|truth| Pat::truth(truth, span));
        self.cases(Scrutinee::new(condition, Some(&typed)), &patterns, &bodies, goal, span, false)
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
        self.solver.unifier().settle_all(goal);
        let mut problem = MatchProblem::new(patterns, goal, span, in_let);
        let Self { n, lookup, default_arms, measure, ascribed, .. } = *self;
        self.scoped(|this| {
            this.add_columns(&mut problem, MatchProblem::ROOT, scrutinee, patterns)?;
            problem.compile(this.solver, lookup, default_arms, &mut |solver, arm| match bodies[arm] {
                Body::Block(lets, result) => {
                    Elaborator { n, solver, lookup, default_arms, measure, ascribed }.block(lets, result, goal)
                }
                Body::Constant(truth) => Ok(Rc::new(Term::Literal(Literal::Bool(truth)))),
            })
        })
    }

    /// Adds the scrutinee to the table: a written tuple component by component, if no arm names it as a whole.
    fn add_columns(
        &mut self,
        problem: &mut MatchProblem<'a>,
        id: usize,
        scrutinee: Scrutinee<'_, 'a>,
        patterns: &[Rc<Pat>],
    ) -> Result<()> {
        let typed = match (scrutinee.typed, scrutinee.exprs) {
            (Some(typed), _) => typed.clone(),
            (_, [Expr { kind: ExprKind::Tuple(exprs), .. }]) if !exprs.is_empty() => {
                return self.add_columns(problem, id, Scrutinee { exprs, typed: None }, patterns);
            }
            (_, [only]) => self.infer(only, None)?,
            (_, components) => match patterns.iter().map(Pat::components).collect::<Option<Vec<_>>>() {
                Some(pairs) => {
                    let ids = problem.split_pair(id);
                    for (side, exprs) in [&components[..1], &components[1..]].into_iter().enumerate() {
                        let patterns: Vec<_> = pairs.iter().map(|pair| pair[side].clone()).collect();
                        self.add_columns(problem, ids[side], Scrutinee { exprs, typed: None }, &patterns)?;
                    }
                    return Ok(());
                }
                None => self.tuple(components, None, components[0].span.to(components[components.len() - 1].span))?,
            },
        };
        problem.add_column(&mut self.solver.cx, id, typed, self.lookup.calls_rust(scrutinee.exprs), patterns);
        Ok(())
    }
}
