//! Tuples, and structs and constructors with their fields in braces.

use std::rc::Rc;

use super::argument::Argument;
use super::{Elaborator, Typed};
use crate::calculus::{Binder, ConstructorId, DataId, Field, Index, Primitive, Span, Term};
use crate::elaborate::context::Scoped;
use crate::elaborate::error::{Error, Fault, Result};
use crate::elaborate::guarantee::GenericCall;
use crate::elaborate::lookup::{Head, arrange};
use crate::elaborate::unify::Role;
use crate::normalize::{Env, Val, Value};
use crate::syntax::tree::{Expr, ExprKind, Ident, Path};

/// What the fields that an update keeps call its base. No program can write this name.
const BASE: &str = "..";

impl<'a> Elaborator<'_, 'a> {
    /// A value of `Unit` or `Pair`, or where a type is expected, that type itself.
    pub(super) fn tuple(&mut self, components: &[Expr], hint: Option<Val<'a>>, span: Span) -> Result<Typed<'a>> {
        self.solver.cx.descend(span)?;
        let is_type = matches!(self.expected(hint)?, Some(Value::Universe(_)));
        let head = |id: ConstructorId| if is_type { Head::Data(id.data) } else { Head::Constructor(id) };
        let Some((first, rest)) = components.split_first() else {
            return self.apply(head(ConstructorId::UNIT), &[], &[], hint, span);
        };
        self.apply(head(ConstructorId::PAIR), &[], &[Argument::Expr(first), Argument::Tuple(rest, span)], hint, span)
    }

    pub(super) fn struct_literal(
        &mut self,
        path: &Path,
        fields: &[(Ident, Expr)],
        base: Option<&Expr>,
        hint: Option<Val<'a>>,
        span: Span,
    ) -> Result<Typed<'a>> {
        let Some(id) = self.lookup.struct_named(&self.solver.cx, path)? else {
            let arguments: Vec<_> = fields.iter().map(|(_, value)| value).chain(base).map(Argument::Expr).collect();
            return self.apply(Head::Broken, &[], &arguments, hint, span);
        };
        if self.n.program[id.data].view.is_some() {
            return Err(Fault::BuiltView { name: path.name.name.clone() }.at(path.name.span));
        }
        let arranged = arrange(&self.n.program[id], fields, base.is_none().then_some(false), path.name.span)?;
        if let Some(base) = base {
            return self.update(id, &arranged, base, hint, span);
        }
        let arguments: Vec<_> = arranged.into_iter().flatten().map(Argument::Expr).collect();
        self.apply(Head::Constructor(id), &[], &arguments, hint, span)
    }

    /// The result has the type of the base. A field that is kept is checked like one that is written, so its type may
    /// mention those that changed. A proof about them is a goal.
    ///
    /// ```text
    /// S { x: a, ..b }  ↝  { let base = b; S { x: a, y: base.y } }
    /// ```
    fn update(
        &mut self,
        id: ConstructorId,
        given: &[Option<&Expr>],
        base: &Expr,
        hint: Option<Val<'a>>,
        span: Span,
    ) -> Result<Typed<'a>> {
        let constructor = &self.n.program[id];
        if !self.n.program[id.data].is_struct {
            return Err(Fault::UpdateOfVariant { name: constructor.name.clone() }.at(base.span));
        }
        let (mark, ty) = (self.solver.mark(), self.instance(id.data, hint, base.span));
        let value = self.check(base, ty)?;
        self.solver.end_call(mark, &GenericCall::default())?;
        let at_base = |kind| Expr { kind, span: base.span };
        let named = |name| Ident { name, span: base.span };
        let variable = at_base(ExprKind::Path(Path { qualifier: None, name: named(BASE.into()) }, None));
        let keep = |(position, field): (usize, &Field)| match is_proved_again(&field.binder.ty, &given[..position]) {
            true => at_base(ExprKind::Infer),
            false => at_base(ExprKind::Field(Box::new(variable.clone()), named(field.binder.name.clone()))),
        };
        let kept: Vec<_> = constructor.fields.iter().enumerate().map(keep).collect();
        let arguments: Vec<_> =
            given.iter().zip(&kept).map(|(given, kept)| Argument::Expr(given.unwrap_or(kept))).collect();

        let rebuild = |this: &mut Self, local| {
            this.solver.cx.name(&BASE.into(), local);
            let (term, found) = this.apply(Head::Constructor(id), &[], &arguments, Some(ty), span)?;
            this.solver.coerce(term, found, ty, span)
        };
        // A variable stays itself, so that messages name it.
        if let (ExprKind::Path(path, _), Term::Var(_)) = (&base.kind, &*value)
            && let Some(local) = self.solver.cx.local(&path.name.name)
        {
            return Ok((self.scoped(|this| rebuild(this, local))?, ty));
        }
        let binder = Binder { name: self.solver.cx.unwritten(&"base".into()), ty: self.solver.cx.quote(ty) };
        let definition = self.solver.cx.definition(&value, ty, self.lookup.calls_rust(std::slice::from_ref(base)));
        let body = self.scoped(|this| {
            let local = this.solver.cx.push(binder.name.clone(), ty, Some(definition));
            rebuild(this, local)
        })?;
        Ok((Rc::new(Term::Let { binder, value, body }), ty))
    }

    /// A struct's type, at parameters that are to be inferred.
    fn instance(&mut self, id: DataId, hint: Option<Val<'a>>, span: Span) -> Val<'a> {
        let (n, mark) = (self.n, self.solver.mark());
        let (mut env, mut parameters) = (Env::EMPTY, Vec::new());
        for binder in &n.program[id].parameters {
            let role = Role::Implicit(binder.name.clone());
            let parameter = n.meta_value(self.solver.unifier().new_meta(role, n.eval(env, &binder.ty), span));
            parameters.push(parameter);
            env = n.arena.push(env, parameter);
        }
        let ty = n.arena.alloc(Value::Data(id, n.arena.slice(parameters)));
        hint.into_iter().for_each(|hint| self.solver.unifier().suggest(mark.meta, ty, hint));
        ty
    }
}

/// Whether a field of type `ty` is a proof that a goal can give, about one of the `earlier` fields that changes.
fn is_proved_again(ty: &Term, earlier: &[Option<&Expr>]) -> bool {
    let Term::Equality { ty: sides, .. } = ty else { return false };
    matches!(**sides, Term::Primitive(Primitive::Bool | Primitive::Nat | Primitive::Int) | Term::Unknown { .. })
        && earlier.iter().rev().enumerate().any(|(index, given)| given.is_some() && ty.mentions(Index(index)))
}

/// Adds to the error of an argument, if that is a field which an update takes from its base.
pub(super) fn explain_kept(error: Box<Error>, argument: &Expr) -> Box<Error> {
    match &argument.kind {
        ExprKind::Field(record, field) if matches!(&record.kind, ExprKind::Path(it, _) if &*it.name.name == BASE) => {
            error.advise(Some(format!("the type of `{}` mentions a field that changes, so give it too", field.name)))
        }
        _ => error,
    }
}
