//! Subset types, panics and measures.

use std::rc::Rc;

use super::{Elaborator, Typed};
use crate::calculus::{Definition, GlobalId, Primitive, Span, Term, Tm};
use crate::elaborate::context::Scoped;
use crate::elaborate::error::{GoalKind, Result};
use crate::normalize::{Env, Val};
use crate::syntax::tree::{Expr, ExprKind, Ident};

impl<'a> Elaborator<'_, 'a> {
    /// ```text
    /// A ⇐ Type(k)    p ⇐ Bool, where x: A
    /// ───────────────────────────────────
    ///       (x: A where p) ⇒ Type(k)
    /// ```
    pub(super) fn subset(&mut self, name: &Ident, base: &Expr, predicate: &Expr) -> Result<Typed<'a>> {
        let (base, universe) = self.check_type(base)?;
        let term = self.scoped(|this| -> Result<Tm> {
            this.solver.cx.set_in_type(true);
            let binder = this.solver.cx.bind_term(&name.name, base);
            Ok(Rc::new(Term::Subset(binder, this.check(predicate, this.n.arena.primitive(Primitive::Bool))?)))
        })?;
        Ok((term, self.n.arena.universe(universe)))
    }

    /// A panic has any type, and raises the goal that the facts contradict each other.
    pub(super) fn panic(&mut self, text: &Rc<str>, ty: Val<'a>, span: Span) -> Result<Tm> {
        let proof = self.solver.goal(self.solver.contradiction(), GoalKind::Unreachable, span)?;
        Ok(Rc::new(Term::Panic { ty: self.solver.cx.quote(ty), text: text.clone(), proof, span }))
    }

    /// The `Nat`s of a measure.
    pub fn check_measure(&mut self, measure: &Expr) -> Result<Vec<Tm>> {
        let components = match &measure.kind {
            ExprKind::Tuple(components) if !components.is_empty() => components,
            _ => std::slice::from_ref(measure),
        };
        self.scoped(|this| {
            this.solver.cx.set_in_type(true);
            components.iter().map(|component| this.check(component, this.n.arena.primitive(Primitive::Nat))).collect()
        })
    }

    /// The type of a function in this one's own cycle, if both have a measure.
    pub(super) fn descending_type(&self, id: GlobalId) -> Option<Val<'a>> {
        let (n, global) = (self.n, &self.n.program[id]);
        (!self.measure.is_empty() && matches!(global.definition, Definition::Opaque)).then_some(())?;
        let ty = n.arena.keep(global.descending_type(self.measure.len())?);
        Some(n.eval(n.arena.extend(Env::EMPTY, self.measure), ty))
    }
}
