//! Tuples, vectors and struct literals.

use std::rc::Rc;

use super::argument::Argument;
use super::{Elaborator, Typed};
use crate::calculus::{ConstructorId, DataId, Span, Term, Universe};
use crate::elaborate::error::Result;
use crate::elaborate::lookup::{Head, arrange};
use crate::elaborate::unify::Role;
use crate::normalize::{Val, Value, polynomial};
use crate::syntax::tree::{Expr, Ident, Path};

impl<'a> Elaborator<'_, 'a> {
    pub(super) fn tuple(&mut self, components: &[Expr], hint: Option<Val<'a>>, span: Span) -> Result<Typed<'a>> {
        self.solver.cx.descend(span)?;
        let Some((first, rest)) = components.split_first() else {
            return self.apply(Head::Constructor(ConstructorId::UNIT), &[], &[], hint, span);
        };
        let arguments = [Argument::Expr(first), Argument::Tuple(rest, span)];
        self.apply(Head::Constructor(ConstructorId::PAIR), &[], &arguments, hint, span)
    }

    pub(super) fn vector(&mut self, items: &[Expr], hint: Option<Val<'a>>, span: Span) -> Result<Typed<'a>> {
        let n = self.n;
        let small = n.arena.universe(Universe::Exact(0));
        let element = match self.expected(hint)? {
            Some(Value::Data(DataId::VEC, [element, _])) => *element,
            Some(Value::Unknown(..)) => n.unknown(small),
            _ => n.meta_value(self.solver.unifier().new_meta(Role::Type, small, span)),
        };
        let terms = self.siblings(&items.iter().collect::<Vec<_>>(), element)?;
        let ty = n.arena.alloc(Value::Data(DataId::VEC, n.arena.slice([element, polynomial::numeral(n, items.len())])));
        Ok((Rc::new(Term::Vector { element: self.solver.cx.quote(element), items: terms }), ty))
    }

    /// `[x; n]`
    pub(super) fn repeat(
        &mut self,
        value: &Expr,
        count: &Expr,
        hint: Option<Val<'a>>,
        span: Span,
    ) -> Result<Typed<'a>> {
        self.prelude_call("replicate", [count, value], hint, span)
    }

    pub(super) fn struct_literal(
        &mut self,
        path: &Path,
        fields: &[(Ident, Expr)],
        _base: Option<&Expr>,
        hint: Option<Val<'a>>,
        span: Span,
    ) -> Result<Typed<'a>> {
        let Some(id) = self.lookup.struct_named(&self.solver.cx, path)? else {
            let arguments: Vec<_> = fields.iter().map(|(_, value)| Argument::Expr(value)).collect();
            return self.apply(Head::Broken, &[], &arguments, hint, span);
        };
        let arranged = arrange(&self.n.program[id], fields, Some(false), path.name.span)?;
        let arguments: Vec<_> = arranged.into_iter().flatten().map(Argument::Expr).collect();
        self.apply(Head::Constructor(id), &[], &arguments, hint, span)
    }
}
