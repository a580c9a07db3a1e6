//! Closures and function types.

use std::rc::Rc;

use super::{Elaborator, Typed};
use crate::calculus::{Binder, DataId, Name, Span, Term, Tm};
use crate::elaborate::context::Scoped;
use crate::elaborate::error::{Fault, Result};
use crate::elaborate::resolve::distinct;
use crate::normalize::{Closure, Val, Value, inspect, template};
use crate::syntax::tree::{Expr, Field, Parameter};

impl<'a> Elaborator<'_, 'a> {
    pub(super) fn closure(
        &mut self,
        parameters: &[Parameter],
        body: &Expr,
        hint: Option<Val<'a>>,
        span: Span,
    ) -> Result<Typed<'a>> {
        distinct(parameters.iter().map(|parameter| &parameter.name))?;
        self.lambda(parameters, body, hint, span)
    }

    /// ELam and ELamUnk, for the first parameter. Without any, the closure takes `()`.
    ///
    /// ```text
    ///  e ⇐ B, where x: A          |x| e ⇐ ? -> ?
    /// ───────────────────         ──────────────
    /// |x| e ⇐ (x: A) -> B           |x| e ⇐ ?
    /// ```
    fn lambda(
        &mut self,
        parameters: &[Parameter],
        body: &Expr,
        hint: Option<Val<'a>>,
        span: Span,
    ) -> Result<Typed<'a>> {
        self.solver.cx.descend(span)?;
        let n = self.n;
        let (name, stated, rest): (Name, _, _) = match parameters.split_first() {
            Some((first, rest)) => {
                (first.name.name.clone(), first.ty.as_ref().map(|ty| self.eval_type(ty)).transpose()?, rest)
            }
            None => ("()".into(), Some(n.arena.alloc(Value::Data(DataId::UNIT, &[]))), parameters),
        };
        let expected = match self.expected(hint)? {
            Some(unknown @ Value::Unknown(..)) => Some(template::arrow(n, stated.unwrap_or(unknown), unknown)),
            Some(pi @ Value::Pi(_)) => Some(pi),
            Some(other) if !inspect::is_blocked(n, other) => {
                return Err(Fault::UnexpectedClosure { expected: self.solver.show(hint.unwrap_or(other)) }.at(span));
            }
            _ => None,
        };
        let pi = expected.and_then(|ty| if let Value::Pi(pi) = *ty { Some(pi) } else { None });
        let at = parameters.first().map_or(span, |first| first.name.span);
        let domain = stated.or(pi.map(|pi| n.domain(pi))).unwrap_or_else(|| self.solver.unifier().new_type(at));
        let binder = Binder { name: name.clone(), ty: self.solver.cx.quote(domain) };

        let (term, codomain) = self.scoped(|this| -> Result<_> {
            let mut argument = this.solver.cx.bind(&name, domain);
            if let Some(pi) = pi.filter(|_| stated.is_some()) {
                argument = this.stated_parameter(pi, domain, at)?;
            }
            let goal = pi.map(|pi| n.instantiate(pi, argument));
            let (term, ty) = match (rest, goal) {
                ([], Some(goal)) => (this.check_body(body, goal)?, goal),
                ([], None) => this.infer_body(body)?,
                (_, Some(goal)) => {
                    let (term, found) = this.lambda(rest, body, Some(goal), span)?;
                    (this.solver.coerce(term, found, goal, span)?, goal)
                }
                (_, None) => this.lambda(rest, body, None, span)?,
            };
            Ok((term, (expected.is_none() || stated.is_some()).then(|| this.solver.cx.quote(ty))))
        })?;
        let ty =
            codomain.map(|codomain| self.solver.cx.eval(&Rc::new(Term::Pi(binder.clone(), codomain)))).or(expected);
        Ok((Rc::new(Term::Lambda(binder, term)), ty.expect("a closure's type is inferred or expected")))
    }

    /// The innermost variable, whose type was stated, as an argument for the function type that is expected.
    fn stated_parameter(&mut self, expected: Closure<'a>, stated: Val<'a>, span: Span) -> Result<Val<'a>> {
        // The cast that runs is the one around the whole closure.
        let argument = self.solver.dry_run(|it| it.coerce(Term::var(0), stated, it.n.domain(expected), span))?;
        Ok(self.solver.cx.eval(&argument))
    }

    /// EPi
    ///
    /// ```text
    /// A ⇐ Type(j)    B ⇐ Type(k), where x: A
    /// ──────────────────────────────────────
    ///      (x: A) -> B ⇒ Type(max(j, k))
    /// ```
    pub(super) fn arrow(&mut self, domains: &[Field], codomain: &Expr, span: Span) -> Result<Typed<'a>> {
        distinct(domains.iter().filter_map(|domain| domain.name.as_ref()))?;
        let mut universes = Vec::new();
        let term = self.scoped(|this| -> Result<Tm> {
            let mut binders = Vec::new();
            for domain in domains {
                let (ty, universe) = this.check_type(&domain.ty)?;
                universes.push(universe);
                binders.push(
                    this.solver
                        .cx
                        .bind_term(&domain.name.as_ref().map_or_else(|| "_".into(), |it| it.name.clone()), ty),
                );
            }
            let (codomain, universe) = this.check_type(codomain)?;
            universes.push(universe);
            Ok(Term::pis(&binders, codomain))
        })?;
        let joined = universes.iter().try_fold(universes[0], |all, universe| self.n.levels.join(all, *universe));
        let universe = joined.unwrap_or_else(|| {
            let ty = self.solver.cx.eval(&term);
            self.solver.unifier().sort_later(ty, universes, span)
        });
        Ok((term, self.n.arena.universe(universe)))
    }
}
