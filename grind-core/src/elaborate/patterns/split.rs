//! Splitting one column of a table into a `match`.

use std::rc::Rc;

use super::MatchCompiler;
use super::cases::{Cases, specialize};
use super::learn::{self, KnownValue};
use super::pattern::{Pat, Shape};
use super::range::{self, Bounds};
use super::scrutinee::{Split, prepare};
use super::table::{Column, Row, Subject, Table, narrow};
use crate::calculus::formula::Sort;
use crate::calculus::{BinaryOp, Branch, Match, Name, Pattern, Pending, Term, Tm};
use crate::elaborate::context::{Local, Scoped};
use crate::elaborate::error::Result;
use crate::elaborate::guarantee::Imprecision;
use crate::normalize::{Env, Val, Value, conversion, template};

impl<'a> MatchCompiler<'_, 'a> {
    pub(super) fn split(&mut self, table: Table<'a>, position: usize) -> Result<Tm> {
        self.n.budget.spend(table.rows.len() * table.columns.len() / 4);
        let patterns: Vec<&Pat> = table.rows.iter().map(|row| &*row.patterns[position]).collect();
        let split = prepare(self.solver, self.lookup, &table.columns[position], &patterns, position, self.span)?;
        let cases = Cases::new(self.n.program, split.ty, &patterns)?;

        let columns = table.columns.iter().enumerate().filter(|(other, _)| *other != position);
        let types: Vec<_> = columns.map(|(_, column)| column.ty).chain([self.goal]).collect();
        let is_copied = || self.copying.are_copied(self.n, self.solver.cx.scope(), &split, cases.others.len(), &types);
        let has_ranges = cases.shared.iter().any(|row| !patterns[*row].is_any());
        let expand =
            cases.complete && (cases.shared.is_empty() || (has_ranges && cases.others.len() <= 1) || is_copied());
        let mut branches = Vec::new();
        let mut settled = false;
        let others = cases.others.iter().filter(|_| expand).map(|pattern| (pattern, &[][..]));
        for (pattern, own) in cases.named.iter().map(|(pattern, rows)| (pattern, &rows[..])).chain(others) {
            let mut rows = [own, &cases.shared].concat();
            rows.retain(|row| !matches!(&patterns[*row].shape, Shape::Range(range) if !range.meets(pattern)));
            rows.sort_unstable();
            let rows: Vec<_> = rows.into_iter().map(|row| &table.rows[row]).collect();
            let case = Case { pattern, rows: &rows, named: !own.is_empty() };
            branches.extend(self.scoped(|this| this.branch(&table, &split, case, &mut settled))?);
        }
        let mut default = None;
        if !expand && (!cases.others.is_empty() || !cases.complete) {
            let rows: Vec<_> = cases.shared.iter().map(|row| &table.rows[*row]).collect();
            let mut rest = match has_ranges {
                true => range::left_over(&table, position, &rows, &cases),
                false => narrow(&table, position, &rows, Vec::new(), |_| Vec::new()),
            };
            rest.optional |= split.imprecision.any || settled;
            let example = cases.others.first().filter(|_| !has_ranges).map(|it| (it.clone(), self.arity(it)));
            let decided = example.map(|(pattern, arity)| self.path.decide(table.columns[position].id, pattern, arity));
            default = self.scoped(|this| {
                this.make_refinable(split.ty, split.imprecision);
                this.exclude(&split, &branches);
                this.compile(rest)
            })?;
            decided.inspect(|_| self.path.undo());
        }
        let (ty, result) = (self.solver.cx.quote(split.ty), self.solver.cx.quote(self.goal));
        Ok(Rc::new(Term::Match(Match { scrutinee: split.scrutinee, ty, result, branches, default, span: self.span })))
    }

    /// Gives the default branch the conditions that its number or `Bool` fits no other.
    fn exclude(&mut self, split: &Split<'a>, branches: &[Branch]) {
        let cx = &mut self.solver.cx;
        for branch in branches.iter().filter(|_| matches!(split.ty, Value::Primitive(it) if Sort::of(*it).is_some())) {
            let (op, bound) = match &branch.pattern {
                Pattern::Literal(literal) => (BinaryOp::NotEqual, Rc::new(Term::Literal(literal.clone()))),
                Pattern::Offset(offset) => (BinaryOp::Less, Term::nat(*offset)),
                Pattern::Constructor(_) | Pattern::Refl => continue,
            };
            cx.suppose(op, split.ty, split.value, cx.eval(&bound));
        }
    }

    pub(super) fn make_refinable(&mut self, matched: Val<'a>, imprecision: Imprecision) {
        let facts = self.solver.guarantee.with_refinable(self.solver.cx.scope(), matched, imprecision);
        self.solver.cx.assume(facts);
    }

    fn arity(&self, pattern: &Pattern) -> usize {
        match pattern {
            Pattern::Constructor(id) => self.n.program[*id].fields.len(),
            Pattern::Offset(_) => 1,
            Pattern::Literal(_) | Pattern::Refl => 0,
        }
    }

    /// `None` if the case is impossible or has no arm. Sets `settled` if the scrutinee is known to be this case.
    fn branch(
        &mut self,
        table: &Table<'a>,
        split: &Split<'a>,
        case: Case<'_, 'a>,
        settled: &mut bool,
    ) -> Result<Option<Branch>> {
        let (n, arity) = (self.n, self.arity(case.pattern));
        let fields: Vec<_> =
            case.rows.iter().map(|row| specialize(&row.patterns[split.position], case.pattern, arity)).collect();
        let written = |position: usize| fields.iter().find_map(|patterns| patterns[position].label()).cloned();
        let (names, locals, value) = self.bind_fields(case.pattern, split.ty, &written);

        let Some(refinement) = learn::refine(n, &mut self.solver.cx, split, value) else { return Ok(None) };
        if refinement.contradicts_value && !case.named {
            return Ok(None);
        }
        *settled |= matches!(split.known, KnownValue::Value(known) if conversion::same(n, known, value));
        self.make_refinable(split.ty, Imprecision { any: refinement.imprecise, ..split.imprecision });

        let ids = self.path.decide(table.columns[split.position].id, case.pattern.clone(), arity);
        let might_be_empty = |position: usize| match *case.pattern {
            Pattern::Constructor(id) => self.solver.guarantee.might_be_empty(&n.program[id], position),
            _ => false,
        };
        let columns = ids.into_iter().zip(locals).enumerate().map(|(position, (id, local))| {
            let examined = might_be_empty(position)
                || fields.iter().any(|patterns| !matches!(patterns[position].shape, Shape::Any(_)));
            let bounds = match *case.pattern {
                Pattern::Offset(offset) => table.columns[split.position].bounds.less(offset),
                _ => Bounds::default(),
            };
            Column { examined, bounds, ..Column::new(id, Subject::Variable(local.level), local.ty) }
        });
        let mut rest = narrow(table, split.position, case.rows, columns.collect(), |row| fields[row].clone());
        rest.optional |= refinement.contradicts_value || (refinement.imprecise && !case.named);
        let body = self.compile(rest)?;
        self.path.undo();

        Ok(body.map(|mut body| {
            if !refinement.equations.is_empty() {
                let (equations, result) = (refinement.equations, self.solver.cx.quote(self.goal));
                body = Rc::new(Term::Pending(Pending::Learnt { equations, result, body, span: self.span }));
            }
            Branch { pattern: case.pattern.clone(), names, body }
        }))
    }

    /// Adds a variable for each field of a pattern. Gives their names, the variables and the pattern as a value.
    fn bind_fields(
        &mut self,
        pattern: &Pattern,
        ty: Val<'a>,
        written: &dyn Fn(usize) -> Option<Name>,
    ) -> (Vec<Name>, Vec<Local<'a>>, Val<'a>) {
        let n = self.n;
        match (pattern, ty) {
            (&Pattern::Constructor(id), Value::Data(_, arguments)) => {
                let parameters = &arguments[..n.program[id.data].parameters.len()];
                let mut env = n.arena.extend(Env::EMPTY, parameters);
                let (mut names, mut locals, mut values) = (Vec::new(), Vec::new(), Vec::new());
                for (position, field) in n.program[id].fields.iter().enumerate() {
                    names.push(written(position).unwrap_or_else(|| self.solver.cx.unwritten(&field.binder.name)));
                    locals.push(self.solver.cx.push(names[position].clone(), n.eval(env, &field.binder.ty), None));
                    values.push(self.solver.cx.innermost());
                    env = n.arena.push(env, self.solver.cx.innermost());
                }
                (names, locals, n.arena.cell(id, parameters, n.arena.slice(values)))
            }
            (Pattern::Offset(offset), _) => {
                let name = written(0).unwrap_or_else(|| "_".into());
                let local = self.solver.cx.push(name.clone(), ty, None);
                (
                    vec![name],
                    vec![local],
                    template::delay_add(n, self.solver.cx.innermost(), self.solver.cx.eval(&Term::nat(*offset))),
                )
            }
            (Pattern::Literal(literal), _) => {
                (Vec::new(), Vec::new(), self.solver.cx.eval(&Rc::new(Term::Literal(literal.clone()))))
            }
            _ => (Vec::new(), Vec::new(), n.arena.alloc(Value::Refl { ty, evidence: None })),
        }
    }
}

/// One case of a column.
#[derive(Clone, Copy)]
struct Case<'c, 'a> {
    pattern: &'c Pattern,
    /// The rows that match it.
    rows: &'c [&'c Row<'a>],
    /// One of them has this very pattern.
    named: bool,
}
