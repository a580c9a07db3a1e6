//! Universes, the types of globals, and captured Rust variables.

use std::rc::Rc;

use super::{Elaborator, Typed};
use crate::calculus::{GlobalId, Term, Tm, Universe};
use crate::elaborate::error::{Fault, Result};
use crate::normalize::{Env, Val};
use crate::syntax::tree::{Expr, ExprKind, Ident, Literal};

/// Levels stay far from overflow.
const LEVEL_LIMIT: u32 = 1 << 16;

impl<'a> Elaborator<'_, 'a> {
    /// EType: `Type(k) ⇒ Type(k + 1)`. `level` is the argument of `Type`, if it has one.
    pub(super) fn universe(&mut self, level: Option<&Expr>) -> Result<Typed<'a>> {
        let universe = match level.map(|level| (&level.kind, level.span)) {
            None => Universe::Exact(0),
            Some((ExprKind::Unknown, _)) => Universe::AtLeast(0),
            Some((ExprKind::Path(path, _), _)) if self.lookup.is_prelude() => {
                Universe::Parameter((&*path.name.name != "u").into())
            }
            Some((kind, span)) => {
                let level =
                    if let ExprKind::Literal(Literal::Whole(level)) = kind { u32::try_from(*level).ok() } else { None };
                Universe::Exact(level.filter(|level| *level < LEVEL_LIMIT).ok_or_else(|| Fault::BadLevel.at(span))?)
            }
        };
        let above = self.n.levels.above(universe).expect("a written level is no metavariable");
        Ok((Rc::new(Term::Universe(universe)), self.n.arena.universe(above)))
    }

    /// A global's type, with a new level for each of its level parameters.
    pub(super) fn global_type(&self, id: GlobalId) -> Val<'a> {
        fn instantiate(term: &Tm, levels: [Universe; 2]) -> Tm {
            match **term {
                Term::Universe(Universe::Parameter(it)) => Rc::new(Term::Universe(levels[it as usize])),
                _ => term.map_children(&mut |child, _| instantiate(child, levels)),
            }
        }
        let (n, ty) = (self.n, &self.n.program[id].ty);
        let polymorphic =
            matches!(&**ty, Term::Pi(first, _) if matches!(*first.ty, Term::Universe(Universe::Parameter(_))));
        let ty = if polymorphic { n.arena.keep(instantiate(ty, [n.levels.fresh(), n.levels.fresh()])) } else { ty };
        n.eval(Env::EMPTY, ty)
    }

    /// `#name`, which the final expression's own parameters bind.
    pub(super) fn capture(&self, name: &Ident) -> Result<Typed<'a>> {
        let spelling = format!("#{}", name.name);
        let local = self.solver.cx.local(&spelling).ok_or_else(|| {
            Fault::UnknownName { what: "Rust variable", name: spelling.into(), suggestion: None }.at(name.span)
        })?;
        Ok((self.solver.cx.variable(local.level), local.ty))
    }
}
