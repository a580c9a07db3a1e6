//! Relaxing the branches of a match on something imprecise.
//!
//! With a precise type the match might have defined some variable, and the static gradual guarantee says that the
//! branch must still check. So when a comparison fails, it is tried again with every such variable read as `?`.

use std::iter;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::split::Split;
use crate::calculus::{DataId, Depth, Primitive, Span, Term};
use crate::elaborate::context::Elaborator;
use crate::normalize::{Env, Val, Value};

/// The variables before `depth` whose types have one of `formers` are flexible.
pub struct Loose {
    depth: Depth,
    formers: FxHashSet<Former>,
    outer: Option<Rc<Loose>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Former {
    /// `?`, which may be any.
    Unknown,
    /// A built-in type.
    Primitive(Primitive),
    /// A data type.
    Data(DataId),
    /// A universe, a function type, an equality or a variable.
    Other,
}

impl<'a> Elaborator<'a> {
    /// Runs `job` with the flexible variables read as `?`. `None` in code without `?`.
    pub fn loosely<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let n = self.n;
        n.gradual.then_some(())?;
        let mut facts = self.scope.facts.lenient();
        for variable in self.scope.loose.iter().flat_map(|_| self.scope.env.values()) {
            let Value::Var(level, ty) = *variable else { continue };
            let former = self.former(ty);
            let mut enclosing = iter::successors(self.scope.loose.as_deref(), |loose| loose.outer.as_deref());
            let admits = |it: &Loose| {
                former == Former::Unknown || it.formers.contains(&former) || it.formers.contains(&Former::Unknown)
            };
            if n.spend(1) && facts.get(level).is_none() && enclosing.any(|it| level.0 < it.depth.0 && admits(it)) {
                facts = n.learn(facts, level, n.alloc(Value::Unknown(ty, Span::default())));
            }
        }
        Some(self.scoped(|this| {
            this.assume(facts);
            job(this)
        }))
    }

    /// Whether an index holds `?`, or a flexible variable.
    pub(super) fn is_imprecise(&mut self, index: Val<'a>) -> bool {
        self.loosely(|this| this.n.is_imprecise(index)).unwrap_or(false)
    }

    /// Whether a scrutinee is `?`, a flexible variable, or a variable behind a cast. It is not computed to find out.
    pub(super) fn is_vague(&mut self, scrutinee: Val<'a>) -> bool {
        let n = self.n;
        let (mut value, mut cast) = (scrutinee, false);
        loop {
            value = match value {
                Value::Local(_, definition) => definition,
                Value::Var(..) => return cast || self.is_imprecise(value),
                Value::Thunk(thunk) => match &**thunk.term {
                    Term::Cast { term, .. } => {
                        cast = true;
                        n.eval(thunk.env, term)
                    }
                    term => return matches!(term, Term::Unknown { .. }),
                },
                _ => return false,
            }
        }
    }

    /// Makes flexible, from here on, what a precise match might have defined.
    pub(super) fn loosen(&mut self, split: &Split<'a>, imprecise: bool) {
        if !imprecise {
            return;
        }
        let n = self.n;
        let mut pending = match *split.ty {
            Value::Equality { ty, .. } => vec![ty],
            Value::Data(id, arguments) => {
                let count = n.program[id].parameters.len();
                let types = n.program[id].indices.iter().zip(count..);
                types.map(|(index, under)| n.eval(n.extend(Env::EMPTY, &arguments[..under]), &index.ty)).collect()
            }
            _ => Vec::new(),
        };
        // An index that is data also defines the variables in its fields.
        let (mut formers, mut seen) = (FxHashSet::default(), FxHashSet::default());
        while let Some(ty) = pending.pop().filter(|_| n.spend(1)) {
            formers.insert(self.former(ty));
            let Value::Data(id, arguments) = *n.force(ty) else { continue };
            let parameters = &arguments[..n.program[id].parameters.len()];
            if !seen.insert(id) {
                pending.extend(parameters.iter().filter(|parameter| n.sort_of(parameter).is_some()));
                continue;
            }
            for constructor in &n.program[id].constructors {
                constructor.fields.iter().fold(n.extend(Env::EMPTY, parameters), |env, field| {
                    pending.push(n.eval(env, &field.binder.ty));
                    n.push(env, n.fresh(n.eval(env, &field.binder.ty)))
                });
            }
        }
        match *split.ty {
            _ if !split.vague => {}
            Value::Unknown(..) => formers.extend([Primitive::Nat, Primitive::Int].map(Former::Primitive)),
            _ => _ = formers.insert(self.former(split.ty)),
        }
        self.scope.loose = Some(Rc::new(Loose { depth: self.scope.depth(), formers, outer: self.scope.loose.take() }));
    }

    fn former(&self, ty: Val<'a>) -> Former {
        match *self.n.force(ty) {
            Value::Unknown(..) => Former::Unknown,
            Value::Primitive(primitive) => Former::Primitive(primitive),
            Value::Data(id, _) => Former::Data(id),
            _ => Former::Other,
        }
    }
}
