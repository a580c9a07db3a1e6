//! `Nil`, `Cons` and `[..]`, which match a `Vec` or a `List`, whichever the column is.
//!
//! A value of type `?` may be either, and so may its tail. It is matched through a *view*: `None` if it is empty, and
//! else `Some` of its head and its tail, both of type `?`. That takes twice the time, so a program without lists
//! casts the value to a `Vec` instead.

use std::rc::Rc;

use super::MatchCompiler;
use super::pattern::{Pat, Shape, Spelling};
use super::scrutinee::{Split, prepare};
use super::table::{Column, Row, Subject, Table, narrow};
use crate::calculus::{Binder, Branch, ConstructorId, DataId, Literal, Match, Pattern, Primitive, Term, Tm, Universe};
use crate::elaborate::context::Scoped;
use crate::elaborate::describe::ObligationKind;
use crate::elaborate::error::{Fault, PatternFault, Result};
use crate::elaborate::guarantee::Imprecision;
use crate::elaborate::lookup::Head;
use crate::normalize::{Val, Value, data_germ};
use crate::syntax::tree::Ident;

/// The name of the `let` that a view starts with, which no program can write.
pub const VIEW: &str = "sequence'";

const NONE: ConstructorId = ConstructorId { data: DataId::OPTION, index: 0 };
const SOME: ConstructorId = ConstructorId { data: DataId::OPTION, index: 1 };

impl<'a> MatchCompiler<'_, 'a> {
    pub(super) fn split_sequence(&mut self, mut table: Table<'a>, position: usize) -> Result<Tm> {
        let patterns = || table.rows.iter().map(|row| &row.patterns[position]);
        self.path.brackets |= patterns().any(|it| it.spelling == Spelling::Slice);
        let other = patterns().find(|it| !it.is_sequence() && !it.is_any());
        let names_list =
            other.is_some_and(|it| matches!(it.shape, Shape::Constructor(id, _) if id.data == DataId::LIST));
        let is_list = match self.solver.expose(table.columns[position].ty)?.0 {
            Value::Data(id, _) => *id == DataId::LIST,
            Value::Unknown(..) if other.is_none() && self.lookup.items.has_lists => {
                return self.split_view(table, position);
            }
            _ => names_list,
        };
        for pattern in table.rows.iter_mut().map(|row| &mut row.patterns[position]).filter(|_| is_list) {
            if let (Shape::Constructor(id, fields), true) = (&pattern.shape, pattern.is_sequence()) {
                let (id, fields) = (id.of_list(), fields.iter().skip(1).cloned());
                *pattern = Pat::new(Shape::Constructor(id, fields.collect()), pattern.span);
            }
        }
        self.split(table, position)
    }

    /// Adds a column for the reverse of a vector, for the rows that look at its end. The two have one length, so what
    /// a split of either teaches holds of both.
    pub(super) fn reverse(&mut self, mut table: Table<'a>, position: usize) -> Result<Option<Tm>> {
        let is_reversed = |pattern: &&Rc<Pat>| matches!(pattern.shape, Shape::Reversed(_));
        let span =
            table.rows.iter().map(|row| &row.patterns[position]).find(is_reversed).map_or(self.span, |it| it.span);
        let column = &table.columns[position];
        if let Value::Data(DataId::LIST, _) = self.solver.expose(column.ty)?.0 {
            return Err(PatternFault::RestInList.at(span));
        }
        let empty = Pat::new(Shape::Constructor(ConstructorId::NIL, Vec::new()), span);
        let Split { scrutinee, ty, .. } = prepare(self.solver, self.lookup, column, &[&empty], position, span)?;
        let function = self
            .lookup
            .item_head(self.lookup.items.names.in_prelude("reverse"), &Ident { name: "reverse".into(), span })?;
        let (Head::Global(function), Value::Data(_, implicits)) = (function, ty) else {
            return Err(Fault::Consequence.at(span));
        };
        let arguments = implicits.iter().map(|it| self.solver.cx.quote(it)).chain([scrutinee]).collect();
        let value = Term::apply(Rc::new(Term::Global(function)), arguments, span);
        let binder = Binder { name: "_".into(), ty: self.solver.cx.quote(ty) };
        let body = self.scoped(|this| {
            let level = this.solver.cx.push("_".into(), ty, Some(this.solver.cx.eval(&value))).level;
            let id = this.path.new_column();
            this.path.reversals.push((table.columns[position].id, id));
            this.path.brackets = true;
            table.columns.insert(position + 1, Column::new(id, Subject::Variable(level), ty));
            for Row { patterns, .. } in &mut table.rows {
                let (own, any) = (patterns[position].clone(), Pat::wildcard(span));
                let both = if let Shape::Reversed(inner) = &own.shape { [any, inner.clone()] } else { [own, any] };
                patterns.splice(position..=position, both);
            }
            this.compile(table)
        })?;
        Ok(body.map(|body| Rc::new(Term::Let { binder, value, body })))
    }

    fn split_view(&mut self, table: Table<'a>, position: usize) -> Result<Tm> {
        let (n, column) = (self.n, &table.columns[position]);
        let unknown = n.unknown(n.arena.universe(Universe::Exact(0)));
        let pair = n.arena.alloc(Value::Data(DataId::PAIR, n.arena.slice(vec![unknown; 2])));
        let ty = n.arena.alloc(Value::Data(DataId::OPTION, n.arena.slice(vec![pair])));
        let (from, to) = (self.solver.cx.quote(column.ty), self.solver.cx.quote(unknown));
        let value = Rc::new(Term::Cast { from, to, term: column.term(&self.solver.cx), span: self.span });
        let view = self.view(value, [unknown, pair, ty]);
        let as_option = |row: usize| {
            let pattern = &table.rows[row].patterns[position];
            let node = |id, fields| Pat::new(Shape::Constructor(id, fields), pattern.span);
            vec![match pattern.parts() {
                _ if pattern.is_any() => Pat::wildcard(pattern.span),
                [] => node(NONE, Vec::new()),
                fields => node(SOME, vec![node(ConstructorId::PAIR, fields[1..].to_vec())]),
            }]
        };
        let columns = vec![Column::new(column.id, Subject::View(view), ty)];
        let viewed = narrow(&table, position, &Vec::from_iter(&table.rows), columns, as_option);
        self.path.views.push(column.id);
        self.scoped(|this| {
            for id in [DataId::VEC, DataId::LIST] {
                this.make_refinable(data_germ(n, id), Imprecision { scrutinee: true, any: true });
            }
            this.split(viewed, position)
        })
    }

    /// The view of `value`. The types are `?`, the pair of two such, and the `Option` of that.
    fn view(&mut self, value: Tm, [unknown, pair, option]: [Val<'a>; 3]) -> Tm {
        let (n, span) = (self.n, self.span);
        let from = self.solver.show(unknown);
        self.solver.oblige(ObligationKind::Cast { from }, span, data_germ(n, DataId::VEC));
        // These types are closed, so they need no shift under a binder.
        let [unknown, pair, option] = [unknown, pair, option].map(|ty| self.solver.cx.quote(ty));
        let cast = |term, from: &Tm, to: &Tm| Rc::new(Term::Cast { from: from.clone(), to: to.clone(), term, span });
        let construct = |id, parameters: &[&Tm], fields| {
            Rc::new(Term::Construct { id, parameters: parameters.iter().copied().cloned().collect(), fields, span })
        };
        let [of_vector, of_list] = [DataId::VEC, DataId::LIST].map(|data| {
            let germ = self.solver.cx.quote(data_germ(n, data));
            let of_tail = match &*germ {
                Term::Data(DataId::VEC, arguments) => {
                    Rc::new(Term::Data(data, vec![arguments[0].clone(), Term::var(2)]))
                }
                _ => germ.clone(),
            };
            let parts = vec![Term::var(1), cast(Term::var(0), &of_tail, &unknown)];
            let cell = construct(SOME, &[&pair], vec![construct(ConstructorId::PAIR, &[&unknown, &unknown], parts)]);
            let branches =
                [construct(NONE, &[&pair], Vec::new()), cell].into_iter().enumerate().map(|(index, body)| {
                    let id = ConstructorId { data, index };
                    let names = n.program[id].fields.iter().map(|field| field.binder.name.clone()).collect();
                    Branch { pattern: Pattern::Constructor(id), names, body }
                });
            let (scrutinee, result) = (cast(Term::var(0), &unknown, &germ), option.clone());
            Rc::new(Term::Match(Match {
                scrutinee,
                ty: germ,
                result,
                branches: branches.collect(),
                default: None,
                span,
            }))
        });
        // The arms of a dispatch have type `?`, so it only tells which it is, and the view needs no cast.
        let ty = Rc::new(Term::Primitive(Primitive::Bool));
        let arms = [DataId::VEC, DataId::LIST].map(|id| (id, cast(Term::truth(id == DataId::VEC), &ty, &unknown)));
        let is_vector = Rc::new(Term::Dispatch { scrutinee: Term::var(0), arms: arms.into(), span });
        let branch =
            |(truth, body)| Branch { pattern: Pattern::Literal(Literal::Bool(truth)), names: Vec::new(), body };
        let (scrutinee, branches) = (cast(is_vector, &unknown, &ty), [(true, of_vector), (false, of_list)].map(branch));
        let case = Match { scrutinee, ty, result: option, branches: branches.into(), default: None, span };
        Rc::new(Term::Let {
            binder: Binder { name: VIEW.into(), ty: unknown },
            value,
            body: Rc::new(Term::Match(case)),
        })
    }
}
