//! A match on something imprecise.
//!
//! With precise types it might have ruled a branch out, so that branch may be missing. It might also have defined some
//! variable, which is then *refinable*: a comparison that fails is tried again with those read as `?`.

use rustc_hash::FxHashSet;

use super::Guarantee;
use super::signature::Hidden;
use crate::calculus::{Constructor, Primitive, Term};
use crate::elaborate::context::Scope;
use crate::normalize::{Env, Facts, Former, Val, Value, inspect};

/// What a `?` may have erased from a scrutinee.
#[derive(Clone, Copy)]
pub struct Imprecision {
    /// Its own value.
    pub scrutinee: bool,
    /// That, or an index of its type.
    pub any: bool,
}

impl<'a> Guarantee<'a> {
    /// Runs `job` with the refinable variables read as `?`. `None` in code without `?`.
    pub fn relaxed<T>(self, job: impl FnOnce() -> T) -> Option<T> {
        self.gradual.then(|| self.n.assuming(self.n.facts().relaxed(), job))
    }

    /// `scrutinee` is `None` if its type is `?`.
    pub fn imprecision(self, scrutinee: Option<Val<'a>>, indices: &[Val<'a>]) -> Imprecision {
        let scrutinee = scrutinee.is_none_or(|value| self.is_imprecise_scrutinee(value));
        Imprecision { scrutinee, any: scrutinee || indices.iter().any(|index| self.is_imprecise(index)) }
    }

    /// Whether a field's precise type might have had no value at these indices, so that its case needs no arm.
    pub fn might_be_empty(self, constructor: &Constructor, position: usize) -> bool {
        !constructor.indices.is_empty() && Hidden::written_in(&constructor.fields[position].binder.ty) > Hidden::Nothing
    }

    /// The same for a scrutinee of this type.
    pub fn witness_might_be_empty(self, ty: Val<'a>) -> bool {
        let n = self.n;
        self.gradual
            && match *n.force(ty) {
                Value::Unknown(..) => true,
                Value::Equality { .. } => inspect::is_gradual(n, ty),
                Value::Data(id, _) => !n.program[id].indices.is_empty() && inspect::is_gradual(n, ty),
                _ => false,
            }
    }

    /// Whether an index holds `?`, or a refinable variable.
    fn is_imprecise(self, index: Val<'a>) -> bool {
        self.relaxed(|| inspect::is_imprecise(self.n, index)).unwrap_or(false)
    }

    /// Whether a scrutinee is `?`, a refinable variable, or a variable behind a cast. It is not computed to find out.
    fn is_imprecise_scrutinee(self, scrutinee: Val<'a>) -> bool {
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

    /// The facts of `scope`, with what a precise match on the forced type `matched` might have defined as refinable.
    pub fn with_refinable(self, scope: &Scope<'a>, matched: Val<'a>, imprecision: Imprecision) -> Facts<'a> {
        if !imprecision.any {
            return scope.facts;
        }
        let n = self.n;
        let mut pending = match *matched {
            Value::Equality { ty, .. } => vec![ty],
            Value::Data(id, arguments) => {
                let count = n.program[id].parameters.len();
                let types = n.program[id].indices.iter().zip(count..);
                types.map(|(index, under)| n.eval(n.arena.extend(Env::EMPTY, &arguments[..under]), &index.ty)).collect()
            }
            _ => Vec::new(),
        };
        // An index that is data also defines the variables in its fields.
        let (mut formers, mut seen) = (FxHashSet::default(), FxHashSet::default());
        while let Some(ty) = pending.pop().filter(|_| n.budget.spend(1)) {
            formers.insert(Former::of(n.force(ty)));
            let Value::Data(id, arguments) = *n.force(ty) else { continue };
            let parameters = &arguments[..n.program[id].parameters.len()];
            if !seen.insert(id) {
                pending.extend(parameters.iter().filter(|parameter| inspect::sort_of(n, parameter).is_some()));
                continue;
            }
            for constructor in &n.program[id].constructors {
                constructor.fields.iter().fold(n.arena.extend(Env::EMPTY, parameters), |env, field| {
                    pending.push(n.eval(env, &field.binder.ty));
                    n.arena.push(env, n.arena.fresh(n.eval(env, &field.binder.ty)))
                });
            }
        }
        match *matched {
            _ if !imprecision.scrutinee => {}
            Value::Unknown(..) => formers.extend([Primitive::Nat, Primitive::Int].map(Former::Primitive)),
            _ => _ = formers.insert(Former::of(matched)),
        }
        scope.facts.with_refinable(n.arena, &Vec::from_iter(formers), scope.depth())
    }
}
