//! Tuples, vectors, struct literals and fields.

use std::rc::Rc;

use super::Typed;
use super::argument::Argument;
use super::name::Head;
use crate::calculus::{
    Binder, Branch, Constructor, ConstructorId, DataId, DataState, Index, Match, Pattern, Span, Term, Tm, Universe,
};
use crate::elaborate::context::Elaborator;
use crate::elaborate::error::{Fault, Result};
use crate::elaborate::items::{State, distinct};
use crate::elaborate::report::closest;
use crate::elaborate::solve::Role;
use crate::normalize::{Env, Val, Value};
use crate::syntax::tree::{Expr, Ident, Path};

impl<'a> Elaborator<'a> {
    pub fn tuple(&mut self, components: &[Expr], hint: Option<Val<'a>>, span: Span) -> Result<Typed<'a>> {
        self.descend(span)?;
        let Some((first, rest)) = components.split_first() else {
            return self.apply(Head::Constructor(ConstructorId::UNIT), &[], &[], hint, span);
        };
        let arguments = [Argument::Expr(first), Argument::Tuple(rest, span)];
        self.apply(Head::Constructor(ConstructorId::PAIR), &[], &arguments, hint, span)
    }

    pub(super) fn vector(&mut self, items: &[Expr], hint: Option<Val<'a>>, span: Span) -> Result<Typed<'a>> {
        let n = self.n;
        let small = n.universe(Universe::Exact(0));
        let element = match self.expected(hint)? {
            Some(Value::Data(DataId::VEC, [element, _])) => *element,
            Some(Value::Unknown(..)) => n.unknown(small),
            _ => n.meta_value(self.new_meta(Role::Type, small, span)),
        };
        let terms = self.siblings(&items.iter().collect::<Vec<_>>(), element)?;
        let ty = n.alloc(Value::Data(DataId::VEC, n.slice([element, n.length(items.len())])));
        Ok((Rc::new(Term::Vector { element: self.quote(element), items: terms }), ty))
    }

    pub(super) fn struct_literal(
        &mut self,
        name: &Ident,
        fields: &[(Ident, Expr)],
        hint: Option<Val<'a>>,
        span: Span,
    ) -> Result<Typed<'a>> {
        let Some(id) = self.struct_named(name)? else {
            let arguments: Vec<_> = fields.iter().map(|(_, value)| Argument::Expr(value)).collect();
            return self.apply(Head::Broken, &[], &arguments, hint, span);
        };
        let arranged = arrange(&self.n.program[id], fields, Some(false), name.span)?;
        let arguments: Vec<_> = arranged.into_iter().flatten().map(Argument::Expr).collect();
        self.apply(Head::Constructor(id), &[], &arguments, hint, span)
    }

    /// `None` if it is broken.
    pub fn struct_named(&mut self, name: &Ident) -> Result<Option<ConstructorId>> {
        let sort = self.n.universe(Universe::Exact(0));
        match self.resolve(&Path { qualifier: None, name: name.clone() }, Some(sort), false)? {
            Head::Data(data) if self.n.program[data].is_struct => {
                Ok(self.has_constructors(data, name)?.then_some(ConstructorId { data, index: 0 }))
            }
            Head::Broken => Ok(None),
            _ => Err(Fault::NotAStruct { name: name.name.clone() }.at(name.span)),
        }
    }

    pub(super) fn field(&mut self, record: &Expr, field: &Ident) -> Result<Typed<'a>> {
        let (typed, span) = (self.infer(record, None)?, record.span);
        if self.session.is_impure(self.module, record) {
            // The field's type may mention other fields, and must not call Rust again to get them.
            let ((value, of), ty) = (typed, self.new_type(field.span));
            let binder = Binder { name: "_".into(), ty: self.quote(of) };
            let body = self.scoped(|this| {
                this.push(binder.name.clone(), of, Some(this.n.alloc(Value::Foreign(of))));
                let (term, found) = this.field_of((Term::var(0), of), field, span)?;
                this.coerce(term, found, ty, field.span)
            })?;
            return Ok((Rc::new(Term::Let { binder, value, body }), ty));
        }
        if !self.n.is_blocked(self.expose_or_give_up(typed.1)?.0) {
            return self.field_of(typed, field, span);
        }
        // As in `let x_of = |p| p.x;`, where a later call gives the type.
        let (ty, field) = (self.new_type(field.span), field.clone());
        let term = self.once_known(typed.1, ty, span, move |this| {
            let (term, found) = this.field_of(typed, &field, span)?;
            this.coerce(term, found, ty, field.span)
        });
        Ok((term, ty))
    }

    fn field_of(&mut self, record: Typed<'a>, field: &Ident, span: Span) -> Result<Typed<'a>> {
        let (written, program) = (record.1, self.n.program);
        let (term, ty) = self.exposed(record, span)?;
        let mut names = Vec::new();
        match *ty {
            Value::Unknown(..) => match self.structs_with(field) {
                Some(structs) if structs.is_empty() => {}
                structs => return Ok(self.dynamic_field((term, ty), &structs.unwrap_or_default(), field)),
            },
            Value::Data(id, _) if program[id].is_struct => {
                if !self.has_constructors(id, field)? {
                    return Ok(self.dynamic_field((term, ty), &[], field));
                }
                if let Some(projection) = self.project(&term, ty, field) {
                    return Ok(projection);
                }
                names.extend(program[id].constructors[0].fields.iter().map(|it| &it.binder.name));
            }
            _ => {}
        }
        let suggestion = closest(&field.name, names.into_iter());
        Err(Fault::NoField { name: field.name.clone(), ty: self.show(written), suggestion }.at(field.span))
    }

    /// The structs that have a field of this name. `None` if a broken item might.
    fn structs_with(&self, field: &Ident) -> Option<Vec<DataId>> {
        let (mut structs, mut broken) = (Vec::new(), self.session.names.is_incomplete(self.module));
        for item in self.session.names.structs_with(self.module, &field.name) {
            match self.session.states[item] {
                State::Data(id) if self.n.program[id].state == DataState::Complete => structs.push(id),
                _ => broken = true,
            }
        }
        (!(broken && structs.is_empty())).then_some(structs)
    }

    /// A field of a value of type `?`, which is one of these structs or fails. The result has type `?`.
    fn dynamic_field(&mut self, (record, ty): Typed<'a>, structs: &[DataId], field: &Ident) -> Typed<'a> {
        let (n, span, unknown) = (self.n, field.span, self.n.unknown_type());
        let binder = Binder { name: "_".into(), ty: self.quote(ty) };
        let arms = self.scoped(|this| {
            this.push(binder.name.clone(), ty, Some(this.eval(&record)));
            let arm = |id: &DataId| {
                let germ = n.data_germ(*id);
                let record = this.cast(Term::var(0), ty, germ, span);
                let (term, found) = this.project(&record, germ, field)?;
                Some((*id, Rc::new(Term::Cast { from: this.quote(found), to: this.quote(unknown), term, span })))
            };
            structs.iter().filter_map(arm).collect()
        });
        let body = Rc::new(Term::Dispatch { scrutinee: Term::var(0), arms, span });
        (Rc::new(Term::Let { binder, value: record, body }), unknown)
    }

    /// A field of a term of the forced struct type `ty`. Earlier fields in its type become projections too.
    fn project(&self, record: &Tm, ty: Val<'a>, field: &Ident) -> Option<Typed<'a>> {
        let n = self.n;
        let Value::Data(data, parameters) = *ty else { return None };
        let id = ConstructorId { data, index: 0 };
        let fields = &n.program[id].fields;
        let wanted = fields.iter().position(|it| it.binder.name == field.name)?;
        let projection = |position: usize, of| {
            let names = fields.iter().map(|it| it.binder.name.clone()).collect();
            let branch =
                Branch { pattern: Pattern::Constructor(id), names, body: Term::var(fields.len() - 1 - position) };
            let (scrutinee, ty, result) = (record.clone(), self.quote(ty), self.quote(of));
            Rc::new(Term::Match(Match {
                scrutinee,
                ty,
                result,
                branches: vec![branch],
                default: None,
                span: field.span,
            }))
        };
        let mut env = n.extend(Env::EMPTY, parameters);
        for (position, earlier) in fields[..wanted].iter().enumerate() {
            let mentioned = (position + 1..=wanted).any(|it| fields[it].binder.ty.mentions(Index(it - 1 - position)));
            let of = n.eval(env, &earlier.binder.ty);
            env = n.push(env, if mentioned { self.eval(&projection(position, of)) } else { of });
        }
        let of = n.eval(env, &fields[wanted].binder.ty);
        Some((projection(wanted, of), of))
    }
}

/// Puts what is given for a struct's fields in the order of its declaration. If `complete` is set, none may be
/// missing, and it tells whether this is a pattern.
pub fn arrange<'t, T>(
    constructor: &Constructor,
    given: &'t [(Ident, T)],
    complete: Option<bool>,
    span: Span,
) -> Result<Vec<Option<&'t T>>> {
    distinct(given.iter().map(|(name, _)| name))?;
    let names = || constructor.fields.iter().map(|field| &field.binder.name);
    let mut arranged = vec![None; constructor.fields.len()];
    for (field, value) in given {
        let position = names().position(|name| *name == field.name).ok_or_else(|| {
            let (name, ty) = (field.name.clone(), constructor.name.to_string());
            Fault::NoField { suggestion: closest(&name, names()), name, ty }.at(field.span)
        })?;
        arranged[position] = Some(value);
    }
    let missing: Vec<_> = names().zip(&arranged).filter(|(_, it)| it.is_none()).map(|(name, _)| name.clone()).collect();
    match complete.filter(|_| !missing.is_empty()) {
        Some(in_pattern) => Err(Fault::MissingFields { names: missing, in_pattern }.at(span)),
        None => Ok(arranged),
    }
}
