//! The forms that `Vec` and `List` share. Each is the `Vec`'s unless a `List` is asked for.

use std::rc::Rc;

use super::argument::Argument;
use super::call::Special;
use super::{Elaborator, Typed};
use crate::calculus::{ConstructorId, DataId, Span, Term, Tm, Universe};
use crate::elaborate::error::{Fault, Result};
use crate::elaborate::lookup::Head;
use crate::elaborate::unify::Role;
use crate::normalize::{Val, Value, inspect, polynomial};
use crate::syntax::limits;
use crate::syntax::tree::{Expr, ExprKind};

impl<'a> Elaborator<'_, 'a> {
    pub(super) fn vector(&mut self, items: &[Expr], hint: Option<Val<'a>>, span: Span) -> Result<Typed<'a>> {
        let n = self.n;
        let small = n.arena.universe(Universe::Exact(0));
        let element = match self.expected(hint)? {
            Some(ty @ Value::Data(DataId::LIST, [element])) => return Ok((self.list(items, element, span)?, ty)),
            Some(Value::Data(DataId::VEC, [element, _])) => *element,
            Some(Value::Unknown(..)) => n.unknown(small),
            Some(Value::Universe(_)) if items.len() == 1 => return Err(Fault::SliceType.at(span)),
            _ => n.meta_value(self.solver.unifier().new_meta(Role::Type, small, span)),
        };
        let terms = self.siblings(&items.iter().collect::<Vec<_>>(), element)?;
        let ty = n.arena.alloc(Value::Data(DataId::VEC, n.arena.slice([element, polynomial::numeral(n, items.len())])));
        Ok((Rc::new(Term::Vector { element: self.solver.cx.quote(element), items: terms }), ty))
    }

    fn list(&mut self, items: &[Expr], element: Val<'a>, span: Span) -> Result<Tm> {
        if items.len() > limits::NESTING {
            return Err(Fault::LongList { limit: limits::NESTING }.at(span));
        }
        let terms = self.siblings(&items.iter().collect::<Vec<_>>(), element)?;
        let element = self.solver.cx.quote(element);
        let cell = |id, fields| Rc::new(Term::Construct { id, parameters: vec![element.clone()], fields, span });
        let end = cell(ConstructorId::LIST_NIL, Vec::new());
        Ok(terms.into_iter().rev().fold(end, |tail, head| cell(ConstructorId::LIST_CONS, vec![head, tail])))
    }

    /// `[x; n]` is `replicate(n, x)`, and as a type, `[T; n]` is `Vec(T, n)`.
    pub(super) fn repeat(
        &mut self,
        value: &Expr,
        count: &Expr,
        hint: Option<Val<'a>>,
        span: Span,
    ) -> Result<Typed<'a>> {
        if let Some(Value::Universe(_)) = hint.map(|hint| self.n.force(hint)) {
            return self.apply(Head::Data(DataId::VEC), &[], &[value, count].map(Argument::Expr), hint, span);
        }
        self.prelude_call("replicate", [count, value], hint, span)
    }

    /// A bare `Nil` or `Cons`, of which `id` is the `Vec`'s.
    ///
    /// An expected `?` may stand for `List`, so there the tail chooses, and so it does for each `Cons` in that tail. It
    /// must not where nothing is expected: with `?` for the tail's type, the result would have another type.
    pub(super) fn cell(
        &mut self,
        id: ConstructorId,
        arguments: &[Argument],
        hint: Option<Val<'a>>,
        span: Span,
    ) -> Result<Typed<'a>> {
        let tail = match self.expected(hint)? {
            Some(Value::Data(DataId::LIST, _)) => {
                return self.apply(Head::Constructor(id.of_list()), &[], arguments, hint, span);
            }
            Some(Value::Unknown(..) | Value::Data(DataId::VEC, _)) => {
                (id == ConstructorId::CONS && arguments.len() == 2).then_some((1, Special::Tail))
            }
            _ => None,
        };
        self.apply_with(Head::Constructor(id), &[], arguments, tail, hint, span)
    }

    /// The tail of a bare `Cons`, which is expected to be the vector `ty`, and its type if it is a `List` instead.
    pub(super) fn tail(&mut self, tail: &Expr, ty: Val<'a>) -> Result<(Tm, Option<Val<'a>>)> {
        let (n, span) = (self.n, tail.span);
        if !matches!(tail.kind, ExprKind::Path(..) | ExprKind::Call(..) | ExprKind::Field(..)) {
            return Ok((self.check(tail, ty)?, None));
        }
        let (term, found) = self.infer(tail, Some(ty))?;
        let is_list = matches!(n.effects.catch_approximation(|| n.force_base(found)).0, Value::Data(DataId::LIST, _));
        let (true, &Value::Data(_, &[element, length])) = (is_list, n.force(ty)) else {
            return Ok((self.solver.coerce(term, found, ty, span)?, None));
        };
        // Nothing else would determine the length, which is not used.
        for id in inspect::unsolved_in(n, length) {
            n.solve(id, self.solver.cx.quote(polynomial::numeral(n, 0usize)), false);
        }
        let list = n.arena.alloc(Value::Data(DataId::LIST, n.arena.slice([element])));
        Ok((self.solver.coerce(term, found, list, span)?, Some(list)))
    }
}
