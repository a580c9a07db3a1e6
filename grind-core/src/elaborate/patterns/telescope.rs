//! The parameters of a join point, from the variables of a leaf that jumps to it.

use std::rc::Rc;

use crate::calculus::{Binder, DataId, Index, Level, Name, Term, Tm};
use crate::elaborate::context::{Context, Scope};
use crate::elaborate::finish::zonk_partially;
use crate::normalize::{Evaluator, Val};

/// Some variables of a leaf, as parameters in an `outer` scope.
pub struct Telescope<'t, 'a> {
    n: &'t Evaluator<'a>,
    cx: &'t Context<'a>,
    outer: &'t Scope<'a>,
    levels: Vec<Level>,
    /// `None` if a type is still being inferred.
    binders: Option<Vec<Binder>>,
}

impl<'t, 'a> Telescope<'t, 'a> {
    pub fn new(n: &'t Evaluator<'a>, cx: &'t Context<'a>, outer: &'t Scope<'a>) -> Self {
        Self { n, cx, outer, levels: Vec::new(), binders: Some(Vec::new()) }
    }

    /// A function type with the parameters, unless their types cannot be told outside the leaf, and the arguments.
    pub fn finish(self) -> (Option<Val<'a>>, Vec<Tm>) {
        let ty = self.binders.map(|binders| Term::pis(&binders, Rc::new(Term::Data(DataId::UNIT, Vec::new()))));
        let arguments = self.levels.iter().map(|level| self.cx.variable(*level)).collect();
        (ty.map(|ty| self.n.eval(self.outer.env, self.n.arena.keep(ty))), arguments)
    }

    /// Adds a variable, after those of the tree that its type mentions. Gives its position.
    pub fn add(&mut self, level: Level, name: Option<&Name>) -> usize {
        if let Some(position) = self.levels.iter().position(|it| *it == level) {
            return position;
        }
        let (scope, start) = (self.cx.scope(), self.outer.depth().0);
        let level_of = |index: Index| scope.depth().0 - 1 - index.0;
        let variable = scope.variables().nth(scope.depth().0 - 1 - level.0).expect("it is in scope");
        let (ty, mut inner) = (zonk_partially(self.n, &self.cx.quote(variable.ty)), Vec::new());
        ty.for_each_free(&mut |index| inner.extend(Some(level_of(index)).filter(|it| (start..level.0).contains(it))));
        inner.into_iter().for_each(|level| _ = self.add(Level(level), None));

        let count = self.levels.len();
        let mut is_closed = !ty.any(&mut |part, _| matches!(part, Term::Pending(_)));
        let ty = ty.rename(&mut |index| match start.checked_sub(level_of(index) + 1) {
            Some(outer) => Index(outer + count),
            None => {
                let position = self.levels.iter().position(|it| it.0 == level_of(index));
                is_closed &= position.is_some();
                Index(position.map_or(0, |position| count - 1 - position))
            }
        });
        self.binders = self.binders.take().filter(|_| is_closed);
        self.binders
            .iter_mut()
            .for_each(|it| it.push(Binder { name: name.unwrap_or(&variable.name).clone(), ty: ty.clone() }));
        self.levels.push(level);
        count
    }
}
