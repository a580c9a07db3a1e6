//! `match`, `if`, `if let` and `let` with a pattern: their scrutinees, guards and bodies. `patterns` does the rest.

use std::rc::Rc;
use std::slice;

use super::flow::Then;
use super::{Elaborator, Flow, Parts, Typed, exits};
use crate::calculus::{Primitive, Span, Term, Tm};
use crate::elaborate::context::Scoped;
use crate::elaborate::error::{Result, Source};
use crate::elaborate::patterns::{Clause, Form, MatchProblem, Part, Pat, PatternResolver};
use crate::normalize::Val;
use crate::syntax::tree::{Arm, Expr, ExprKind, Let, Pattern, Statement};

/// What an arm evaluates to.
#[derive(Clone, Copy)]
pub enum Body<'e> {
    /// An expression after any number of statements.
    Block(&'e [Statement], &'e Expr),
    /// The `else` of a `let`.
    Otherwise(&'e Expr),
    /// The short circuit of `&&` or `||`.
    Constant(bool),
}

impl<'e> Body<'e> {
    pub fn of(expr: &'e Expr) -> Self {
        Self::Block(&[], expr)
    }
}

struct Case<'e> {
    pattern: Rc<Pat>,
    guard: Option<&'e Expr>,
    body: Body<'e>,
}

impl<'e> Case<'e> {
    fn new(pattern: Rc<Pat>, body: Body<'e>) -> Self {
        Self { pattern, guard: None, body }
    }

    /// Its size with what follows it, or some number past `limit`.
    fn size(&self, flow: Flow, limit: usize) -> usize {
        let body = match self.body {
            Body::Block(statements, result) => flow.size(statements, result, limit),
            Body::Otherwise(expr) => exits::size(&[], expr, limit),
            Body::Constant(_) => 1,
        };
        self.pattern.size() + self.guard.map_or(0, |guard| exits::size(&[], guard, limit)) + body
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

    pub(super) fn match_arms(&mut self, scrutinee: &Expr, arms: &[Arm], flow: Flow<'_, 'a>, span: Span) -> Result<Tm> {
        let mut cases = Vec::new();
        for Arm { pattern, guard, body } in arms {
            cases.push(Case {
                pattern: self.patterns().pattern(pattern)?,
                guard: guard.as_ref(),
                body: Body::of(body),
            });
        }
        // A match of plain patterns and values copies its arms however large they are, so that each knows its case.
        let may_share = flow.has_rest()
            || cases.iter().any(|it| it.guard.is_some() || it.pattern.is_compound())
            || arms.iter().any(|arm| ends_in_return(&arm.body));
        let form =
            Form { span: span.to(scrutinee.span), source: Source::Match, sharing: may_share.then_some(self.copies) };
        self.cases(Scrutinee::new(scrutinee, None), &cases, flow, form)
    }

    pub(super) fn if_let(
        &mut self,
        pattern: &Pattern,
        scrutinee: &Expr,
        [yes, no]: [&Expr; 2],
        flow: Flow<'_, 'a>,
    ) -> Result<Tm> {
        let (span, patterns) = (pattern.span.to(scrutinee.span), self.patterns());
        let cases =
            [Case::new(patterns.pattern(pattern)?, Body::of(yes)), Case::new(Pat::wildcard(span), Body::of(no))];
        self.cases(
            Scrutinee::new(scrutinee, None),
            &cases,
            flow,
            Form { span, source: Source::Match, sharing: Some(self.copies) },
        )
    }

    /// A `let` with a pattern, before `rest`. Its value may be elaborated already.
    pub(super) fn destructure(
        &mut self,
        binding: &Let,
        typed: Option<Typed<'a>>,
        rest: Body,
        flow: Flow<'_, 'a>,
    ) -> Result<Tm> {
        let span = binding.pattern.span;
        let mut cases = vec![Case::new(self.patterns().pattern(&binding.pattern)?, rest)];
        cases.extend(binding.otherwise.iter().map(|it| Case::new(Pat::wildcard(span), Body::Otherwise(it))));
        let sharing = (cases.len() > 1 || cases[0].pattern.is_compound()).then_some(self.copies);
        // The variable that a parameter's pattern takes apart is written nowhere else.
        let source = if binding.value.span == span { Source::Parameter } else { Source::Let };
        self.cases(Scrutinee::new(&binding.value, typed.as_ref()), &cases, flow, Form { span, source, sharing })
    }

    pub(super) fn conditional(&mut self, condition: &Expr, bodies: [Body; 2], goal: Val<'a>) -> Result<Tm> {
        self.branch_on(condition, bodies, Flow::value(goal))
    }

    /// EIf, as a match on `Bool` with the bodies for `true` and `false`.
    ///
    /// ```text
    /// c ⇐ Bool    a ⇐ T, where c is true    b ⇐ T, where c is false
    /// ──────────────────────────────────────────────────────────────
    ///                 if c { a } else { b } ⇐ T
    /// ```
    pub(super) fn branch_on(&mut self, condition: &Expr, [yes, no]: [Body; 2], flow: Flow<'_, 'a>) -> Result<Tm> {
        let (ty, span) = (self.n.arena.primitive(Primitive::Bool), condition.span);
        let typed = (self.check(condition, ty)?, ty);
        let cases = [Case::new(Pat::truth(true, span), yes), Case::new(Pat::truth(false, span), no)];
        self.cases(
            Scrutinee::new(condition, Some(&typed)),
            &cases,
            flow,
            Form { span, source: Source::Match, sharing: None },
        )
    }

    fn cases(
        &mut self,
        scrutinee: Scrutinee<'_, 'a>,
        cases: &[Case],
        flow: Flow<'_, 'a>,
        mut form: Form,
    ) -> Result<Tm> {
        self.solver.unifier().settle_all(flow.goal);
        let rest = if let Then::Join(rest) = flow.then { Some(rest) } else { None };
        // A join point may come between the scrutinee and its test.
        form.sharing = form.sharing.or(rest.map(|_| self.copies));
        let clauses = cases.iter().map(|case| Clause {
            pattern: case.pattern.clone(),
            guarded: case.guard.is_some(),
            weight: form.sharing.map_or(0, |_| case.size(flow, self.copying.limit())),
            goes_on: matches!(case.body, Body::Block(statements, result) if flow.awaits_join(statements, result)),
        });
        let ((mut problem, patterns), parts) = (MatchProblem::new(clauses.collect(), flow.goal, form), self.parts());
        self.scoped(|this| {
            this.add_columns(&mut problem, MatchProblem::ROOT, scrutinee, &patterns)?;
            let like = rest.and_then(|rest| this.signature(rest));
            problem.compile(this.solver, parts.lookup, parts.copying, like, &mut |solver, part, copies| {
                let mut this = Parts { copies: copies.max(parts.copies), ..parts }.with(solver);
                match part {
                    Part::Guard(arm) => {
                        this.check(cases[arm].guard.expect("it has one"), this.n.arena.primitive(Primitive::Bool))
                    }
                    Part::Body(arm, onward) => this.arm(cases[arm].body, flow.by(onward)),
                    Part::Rest(parameter) => this.joined(rest.expect("it has been given a type"), parameter),
                }
            })
        })
    }

    fn arm(&mut self, body: Body, flow: Flow<'_, 'a>) -> Result<Tm> {
        match body {
            Body::Block(statements, result) => self.block(statements, result, flow),
            Body::Otherwise(expr) => self.follow(expr, flow.leaving()),
            Body::Constant(truth) => Ok(Term::truth(truth)),
        }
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

fn ends_in_return(body: &Expr) -> bool {
    let last = if let ExprKind::Block(_, result) = &body.kind { result } else { body };
    matches!(last.kind, ExprKind::Return(_))
}
