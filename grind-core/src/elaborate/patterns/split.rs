//! Splitting one column of a table into a `match`.

use std::rc::Rc;

use super::cases::{Cases, specialize};
use super::learn::Knowledge;
use super::resolve::{Pat, Shape};
use super::{Column, Matcher, Row, Subject, Table};
use crate::calculus::{Branch, DataId, Level, Match, Name, Pattern, Pending, Primitive, Span, Term, Tm};
use crate::elaborate::context::{Elaborator, Local};
use crate::elaborate::error::{Fault, Result};
use crate::elaborate::solve::Role;
use crate::elaborate::terms::is_loosened;
use crate::normalize::{Env, Val, Value};
use crate::syntax::tree::{Ident, Literal};

/// The column that is being split.
pub(super) struct Split<'a> {
    pub scrutinee: Tm,
    /// Forced, and with the former that the patterns need.
    pub ty: Val<'a>,
    pub knowledge: Knowledge<'a>,
    /// With more precise types, the match might have taught more or needed fewer branches.
    pub imprecise: bool,
    /// The same, of the scrutinee's own value.
    pub vague: bool,
    position: usize,
}

impl<'a> Elaborator<'a> {
    pub(super) fn split(&mut self, matcher: &mut Matcher<'_, 'a>, table: Table<'a>, position: usize) -> Result<Tm> {
        self.n.spend(table.rows.len() * table.columns.len() / 4);
        let patterns: Vec<&Pat> = table.rows.iter().map(|row| &*row.patterns[position]).collect();
        let split = self.prepare(&table.columns[position], &patterns, position, matcher.span)?;
        let cases = Cases::new(self.n.program, split.ty, &patterns)?;

        // Arms that ignore this column are shared by the other cases, unless what each case teaches could matter.
        let expand = cases.complete && (cases.shared.is_empty() || self.cases_differ(&split, matcher.goal, &table));
        let mut branches = Vec::new();
        let mut settled = false;
        let others = cases.others.iter().filter(|_| expand).map(|pattern| (pattern, &[][..]));
        for (pattern, own) in cases.named.iter().map(|(pattern, rows)| (pattern, &rows[..])).chain(others) {
            let mut rows = [own, &cases.shared].concat();
            rows.sort_unstable();
            let rows: Vec<_> = rows.into_iter().map(|row| &table.rows[row]).collect();
            let case = Case { pattern, rows: &rows, named: !own.is_empty() };
            branches.extend(self.scoped(|this| this.branch(matcher, &table, &split, case, &mut settled))?);
        }
        let mut default = None;
        if !expand && (!cases.others.is_empty() || !cases.complete) {
            let rows: Vec<_> = cases.shared.iter().map(|row| &table.rows[*row]).collect();
            let mut rest = narrow(&table, position, &rows, Vec::new(), |_| Vec::new());
            rest.optional |= split.imprecise || settled;
            let example = cases.others.first().map(|it| (it.clone(), self.arity(it)));
            let decided =
                example.map(|(pattern, arity)| matcher.path.decide(table.columns[position].id, pattern, arity));
            default = self.scoped(|this| {
                this.loosen(&split, split.imprecise);
                this.compile(matcher, rest)
            })?;
            decided.inspect(|_| matcher.path.undo());
        }
        let (ty, result) = (self.quote(split.ty), self.quote(matcher.goal));
        Ok(Rc::new(Term::Match(Match {
            scrutinee: split.scrutinee,
            ty,
            result,
            branches,
            default,
            span: matcher.span,
        })))
    }

    /// Brings the column's type to the former that its patterns ask for.
    fn prepare(&mut self, column: &Column<'a>, patterns: &[&Pat], position: usize, span: Span) -> Result<Split<'a>> {
        let n = self.n;
        let term = match &column.subject {
            Subject::Variable(level) => self.variable(*level),
            Subject::Term(term) => term.clone(),
        };
        let value = self.eval(&term);
        // Other patterns name their type, but `refl` does not say what it equates.
        let is_proof = patterns.iter().any(|pattern| matches!(pattern.shape, Shape::Refl));
        let (found, inexact) = if is_proof { self.expose_or_give_up(column.ty) } else { self.expose(column.ty) }?;
        let dynamic = matches!(found, Value::Unknown(..));
        let ty = if dynamic || n.is_blocked(found) { self.pattern_type(found, patterns, span) } else { found };
        if let Some(wrong) = patterns.iter().find(|pattern| !fits(pattern, ty)) {
            let ty = self.show(if dynamic { ty } else { column.ty });
            return Err(Fault::PatternType { pattern: self.describe_pattern(wrong), ty }.at(wrong.span));
        }
        if let Value::Data(id, _) = *ty
            && !self.has_constructors(id, &Ident { name: "_".into(), span })?
        {
            return Err(Fault::Consequence.at(span));
        }
        let unchanged = std::ptr::eq(ty, found) && !inexact;
        let scrutinee = if unchanged { term } else { self.coerce(term, column.ty, ty, span)? };
        self.indices(ty).into_iter().try_for_each(|index| self.settle_index(index))?;
        let vague = dynamic || self.is_vague(value);
        let imprecise = vague || self.indices(ty).iter().any(|index| self.is_imprecise(index));
        let knowledge = if unchanged { self.knowledge(value) } else { Knowledge::Nothing };
        Ok(Split { scrutinee, ty, knowledge, imprecise, vague, position })
    }

    /// The type that patterns suggest for a scrutinee whose own type is `?` or not inferred yet.
    fn pattern_type(&mut self, found: Val<'a>, patterns: &[&Pat], span: Span) -> Val<'a> {
        let n = self.n;
        let dynamic = matches!(found, Value::Unknown(..));
        let has = |test: fn(&Shape) -> bool| patterns.iter().any(|pattern| test(&pattern.shape));
        match patterns.iter().map(|pattern| &pattern.shape).find(|shape| !matches!(shape, Shape::Any(_))) {
            Some(Shape::Constructor(id, _)) if dynamic => n.data_germ(id.data),
            Some(Shape::Constructor(id, _)) => self.inferred_data(id.data, span),
            Some(Shape::Refl) if dynamic => n.equality_germ(found),
            Some(Shape::Literal(Literal::Bool(_))) => n.primitive(Primitive::Bool),
            Some(Shape::Literal(Literal::Float(_))) => n.primitive(Primitive::Float),
            Some(Shape::Literal(Literal::Str(_))) => n.primitive(Primitive::Str),
            Some(_) if has(|shape| matches!(shape, Shape::Offset(..))) => n.primitive(Primitive::Nat),
            // Behind `?` a whole number may be either kind, so it is matched as it is.
            None | Some(Shape::Refl) => found,
            Some(_) if dynamic => found,
            Some(_) if has(|shape| matches!(shape, Shape::Literal(Literal::Whole(..0)))) => n.primitive(Primitive::Int),
            Some(_) => n.primitive(Primitive::Nat),
        }
    }

    fn inferred_data(&mut self, id: DataId, span: Span) -> Val<'a> {
        let (n, data) = (self.n, &self.n.program[id]);
        let env = data.parameters.iter().chain(&data.indices).fold(Env::EMPTY, |env, binder| {
            n.push(env, n.meta_value(self.new_meta(Role::Type, n.eval(env, &binder.ty), span)))
        });
        n.alloc(Value::Data(id, n.slice(env.to_vec())))
    }

    fn describe_pattern(&self, pattern: &Pat) -> String {
        let ty = match &pattern.shape {
            Shape::Constructor(id, _) => &self.n.program[id.data].declaration.name,
            Shape::Literal(Literal::Bool(_)) => "Bool",
            Shape::Literal(Literal::Float(_)) => "Float",
            Shape::Literal(Literal::Str(_)) => "Str",
            Shape::Literal(Literal::Whole(..0)) => "Int",
            Shape::Literal(Literal::Whole(_)) | Shape::Offset(..) => "Nat",
            Shape::Refl | Shape::Any(_) => return "`refl`".into(),
        };
        format!("one of type `{ty}`")
    }

    /// Whether an arm that ignores the column could check in each case but not in all at once.
    fn cases_differ(&self, split: &Split<'a>, goal: Val<'a>, table: &Table<'a>) -> bool {
        let mentioned = |variable, level: Level| {
            let inner = self.scope.variables().zip(self.scope.env.values()).take(self.scope.depth().0 - level.0);
            let types = inner.filter(|(_, value)| matches!(value, Value::Var(..))).map(|(variable, _)| variable.ty);
            let mut types = types.chain(table.columns.iter().map(|column| column.ty)).chain([goal]);
            types.any(|ty| self.n.mentions(ty, variable))
        };
        !split.imprecise
            && match split.knowledge {
                _ if !self.indices(split.ty).is_empty() => true,
                Knowledge::Variable(variable, level) => mentioned(variable, level),
                Knowledge::Value(_) => true,
                Knowledge::Nothing => false,
            }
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
        matcher: &mut Matcher<'_, 'a>,
        table: &Table<'a>,
        split: &Split<'a>,
        case: Case<'_, 'a>,
        settled: &mut bool,
    ) -> Result<Option<Branch>> {
        let (n, arity) = (self.n, self.arity(case.pattern));
        let fields: Vec<_> =
            case.rows.iter().map(|row| specialize(&row.patterns[split.position], case.pattern, arity)).collect();
        let written = |position: usize| fields.iter().find_map(|patterns| patterns[position].name()).cloned();
        let (names, locals, value) = self.bind_fields(case.pattern, split.ty, &written);

        let Some(lesson) = self.learn(split, value) else { return Ok(None) };
        if lesson.contradicts_value && !case.named {
            return Ok(None);
        }
        *settled |= matches!(split.knowledge, Knowledge::Value(known) if n.same(known, value));
        self.loosen(split, lesson.imprecise);

        let ids = matcher.path.decide(table.columns[split.position].id, case.pattern.clone(), arity);
        let loosened = |position: usize| match *case.pattern {
            Pattern::Constructor(id) => {
                !n.program[id].indices.is_empty() && is_loosened(&n.program[id].fields[position].binder.ty)
            }
            _ => false,
        };
        let columns = ids.into_iter().zip(locals).enumerate().map(|(position, (id, local))| {
            let examined =
                loosened(position) || fields.iter().any(|patterns| !matches!(patterns[position].shape, Shape::Any(_)));
            Column { id, subject: Subject::Variable(local.level), ty: local.ty, examined }
        });
        let mut rest = narrow(table, split.position, case.rows, columns.collect(), |row| fields[row].clone());
        rest.optional |= lesson.contradicts_value || (lesson.imprecise && !case.named);
        let body = self.compile(matcher, rest)?;
        matcher.path.undo();

        Ok(body.map(|mut body| {
            if !lesson.equations.is_empty() {
                let (equations, result) = (lesson.equations, self.quote(matcher.goal));
                body = Rc::new(Term::Pending(Pending::Learnt { equations, result, body, span: matcher.span }));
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
                let mut env = n.extend(Env::EMPTY, parameters);
                let (mut names, mut locals, mut values) = (Vec::new(), Vec::new(), Vec::new());
                for (position, field) in n.program[id].fields.iter().enumerate() {
                    names.push(written(position).unwrap_or_else(|| self.unwritten(&field.binder.name)));
                    locals.push(self.push(names[position].clone(), n.eval(env, &field.binder.ty), None));
                    values.push(self.innermost());
                    env = n.push(env, self.innermost());
                }
                (names, locals, n.cell(id, parameters, n.slice(values)))
            }
            (Pattern::Offset(offset), _) => {
                let name = written(0).unwrap_or_else(|| "_".into());
                let local = self.push(name.clone(), ty, None);
                (vec![name], vec![local], n.delay_add(self.innermost(), self.eval(&Term::nat(*offset))))
            }
            (Pattern::Literal(literal), _) => {
                (Vec::new(), Vec::new(), self.eval(&Rc::new(Term::Literal(literal.clone()))))
            }
            _ => (Vec::new(), Vec::new(), n.alloc(Value::Refl { ty, evidence: None })),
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

/// The table for some rows, with the column at `position` replaced by `columns` and each row's `fields`.
fn narrow<'a>(
    table: &Table<'a>,
    position: usize,
    rows: &[&Row<'a>],
    columns: Vec<Column<'a>>,
    fields: impl Fn(usize) -> Vec<Rc<Pat>>,
) -> Table<'a> {
    let rows = rows.iter().enumerate().map(|(number, &row)| {
        let mut row = row.clone();
        row.bindings.extend(row.patterns[position].binding(&table.columns[position]));
        row.patterns.splice(position..=position, fields(number));
        row
    });
    let columns = [&table.columns[..position], &columns, &table.columns[position + 1..]].concat();
    Table { columns, rows: rows.collect(), ..*table }
}

/// Whether a pattern can match a value of a forced type.
fn fits(pattern: &Pat, ty: Val) -> bool {
    match (&pattern.shape, ty) {
        (Shape::Any(_), _) | (Shape::Refl, Value::Equality { .. }) => true,
        (Shape::Constructor(id, _), Value::Data(data, _)) => id.data == *data,
        (Shape::Literal(Literal::Whole(_)), Value::Unknown(..)) => true,
        (shape, Value::Primitive(primitive)) => matches!(
            (shape, primitive),
            (Shape::Offset(..) | Shape::Literal(Literal::Whole(0..)), Primitive::Nat)
                | (Shape::Literal(Literal::Whole(_)), Primitive::Int)
                | (Shape::Literal(Literal::Bool(_)), Primitive::Bool)
                | (Shape::Literal(Literal::Float(_)), Primitive::Float)
                | (Shape::Literal(Literal::Str(_)), Primitive::Str)
        ),
        _ => false,
    }
}
