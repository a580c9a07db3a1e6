//! Reading a field of a struct, or of a value of type `?`.

use std::rc::Rc;

use super::{Elaborator, Typed};
use crate::calculus::{Binder, DataId, Span, Term, Tm};
use crate::elaborate::context::Scoped;
use crate::elaborate::error::{Fault, Result, closest};
use crate::elaborate::lookup::Lookup;
use crate::elaborate::projection::projection;
use crate::elaborate::solve::Solver;
use crate::normalize::{Val, Value, data_germ, inspect};
use crate::syntax::tree::{Expr, Ident};

impl<'a> Elaborator<'_, 'a> {
    pub(super) fn field(&mut self, record: &Expr, field: &Ident) -> Result<Typed<'a>> {
        let (typed, span) = (self.infer(record, None)?, record.span);
        if self.lookup.calls_rust(std::slice::from_ref(record)) {
            // The field's type may mention other fields, and must not call Rust again to get them.
            let ((value, of), ty) = (typed, self.solver.unifier().new_type(field.span));
            let binder = Binder { name: "_".into(), ty: self.solver.cx.quote(of) };
            let body = self.scoped(|this| {
                this.solver.cx.push(binder.name.clone(), of, Some(this.n.arena.alloc(Value::Foreign(of))));
                let (term, found) = field_of(this.solver, this.lookup, (Term::var(0), of), field, span)?;
                this.solver.coerce(term, found, ty, field.span)
            })?;
            return Ok((Rc::new(Term::Let { binder, value, body }), ty));
        }
        if !inspect::is_blocked(self.n, self.solver.expose_now(typed.1)?.0) {
            return field_of(self.solver, self.lookup, typed, field, span);
        }
        // As in `let x_of = |p| p.x;`, where a later call gives the type.
        let (ty, field, lookup) = (self.solver.unifier().new_type(field.span), field.clone(), self.lookup);
        let term = self.solver.once_known(typed.1, ty, span, move |solver| {
            let (term, found) = field_of(solver, lookup, typed, &field, span)?;
            solver.coerce(term, found, ty, field.span)
        });
        Ok((term, ty))
    }
}

fn field_of<'a>(
    solver: &mut Solver<'a>,
    lookup: Lookup<'a>,
    record: Typed<'a>,
    field: &Ident,
    span: Span,
) -> Result<Typed<'a>> {
    let (written, program) = (record.1, solver.n.program);
    let (term, ty) = solver.exposed(record, span)?;
    let mut names = Vec::new();
    match *ty {
        Value::Unknown(..) => match lookup.structs_with(field) {
            Some(structs) if structs.is_empty() => {}
            structs => return Ok(dynamic_field(solver, (term, ty), &structs.unwrap_or_default(), field)),
        },
        Value::Data(id, _) if program[id].is_struct => {
            if !lookup.has_constructors(id, field)? {
                return Ok(dynamic_field(solver, (term, ty), &[], field));
            }
            if let Some(projection) = project(solver, &term, ty, field) {
                return Ok(projection);
            }
            names.extend(program[id].constructors[0].fields.iter().map(|it| &it.binder.name));
            names.drain(..program[id].view.as_ref().map_or(0, |view| view.handle() + 1));
        }
        _ => {}
    }
    let suggestion = closest(&field.name, names.into_iter());
    Err(Fault::NoField { name: field.name.clone(), ty: solver.show(written), suggestion }.at(field.span))
}

/// A field of a value of type `?`, which is one of these structs or fails. The result has type `?`.
fn dynamic_field<'a>(solver: &mut Solver<'a>, (record, ty): Typed<'a>, structs: &[DataId], field: &Ident) -> Typed<'a> {
    let (n, span, unknown) = (solver.n, field.span, solver.n.arena.unknown_type());
    let binder = Binder { name: "_".into(), ty: solver.cx.quote(ty) };
    let arms = solver.scoped(|solver| {
        solver.cx.push(binder.name.clone(), ty, Some(solver.cx.eval(&record)));
        let arm = |id: &DataId| {
            let germ = data_germ(n, *id);
            let record = solver.cast(Term::var(0), ty, germ, span);
            let (term, found) = project(solver, &record, germ, field)?;
            Some((*id, Rc::new(Term::Cast { from: solver.cx.quote(found), to: solver.cx.quote(unknown), term, span })))
        };
        structs.iter().filter_map(arm).collect()
    });
    let body = Rc::new(Term::Dispatch { scrutinee: Term::var(0), arms, span });
    (Rc::new(Term::Let { binder, value: record, body }), unknown)
}

/// The field of this name, of a term of the forced struct type `ty`.
fn project<'a>(solver: &Solver<'a>, record: &Tm, ty: Val<'a>, field: &Ident) -> Option<Typed<'a>> {
    let Value::Data(id, _) = *ty else { return None };
    let position = solver.n.program[id].constructors[0].fields.iter().position(|it| it.binder.name == field.name)?;
    projection(solver.n, solver.cx.scope().env, record, ty, position, field.span)
}
