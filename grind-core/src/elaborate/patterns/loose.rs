//! Relaxing the branches of a match on something imprecise.
//!
//! With a precise type the match might have defined some variable, and the static gradual guarantee says that the
//! branch must still check. So when a comparison fails, it is tried again with every such variable read as `?`.

use rustc_hash::FxHashSet;

use super::split::Split;
use crate::calculus::{Primitive, Term};
use crate::elaborate::context::Elaborator;
use crate::normalize::{Env, Former, Val, Value};

impl<'a> Elaborator<'a> {
    /// Runs `job` with the flexible variables read as `?`. `None` in code without `?`.
    pub fn loosely<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.n.gradual.then_some(())?;
        Some(self.scoped(|this| {
            this.assume(this.scope.facts.lenient());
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
            formers.insert(n.former(ty));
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
            _ => _ = formers.insert(n.former(split.ty)),
        }
        self.assume(n.loosen(self.scope.facts, &Vec::from_iter(formers), self.scope.depth()));
    }
}
