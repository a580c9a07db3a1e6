//! What a value holds: searched as it was written, which is cheap, or in its normal form.

use std::ptr;

use rustc_hash::FxHashSet;

use super::{Env, Normalizer, Val, Value};
use crate::calculus::{Definition, Index, MetaId, Pending, Recursion, Term, Tm};

/// A part of a value as it was written.
#[derive(Clone, Copy)]
pub(crate) enum Written<'a> {
    /// A node of a suspended term.
    Term(&'a Term),
    /// The value, one of its parts, or a value that a suspended term refers to.
    Value(Val<'a>),
}

impl<'a> Normalizer<'a> {
    /// The immediate parts of a value that is not suspended, without those under a binder.
    fn parts(&self, value: Val<'a>) -> Vec<Val<'a>> {
        match *value {
            Value::Local(_, part) | Value::Unary(_, _, part) | Value::Match { scrutinee: part, .. } => vec![part],
            Value::Tagged { value: part, .. } | Value::Cast { value: part, .. } => vec![part],
            Value::Apply(a, b) | Value::Binary(_, _, a, b) | Value::Meet { left: a, right: b, .. } => vec![a, b],
            Value::Call { arguments, .. } | Value::Partial { arguments, .. } => arguments.to_vec(),
            Value::Data(_, arguments) => arguments.to_vec(),
            Value::Construct(cell) => cell.fields.to_vec(),
            Value::Equality { ty, left, right } => vec![ty, left, right],
            Value::Refl { evidence, .. } => evidence.into_iter().collect(),
            Value::Nat(sum) => sum.atoms().collect(),
            _ => Vec::new(),
        }
    }

    /// Whether `test` holds of a node of the terms that `value` suspends, or of a value that it refers to directly.
    fn any_child(&self, value: Val<'a>, test: &mut dyn FnMut(Written<'a>) -> bool) -> bool {
        if !self.descend() {
            return false;
        }
        match *value {
            Value::Thunk(ref thunk) => self.any_in_term(thunk.env, thunk.term, 0, test),
            Value::Match { env, term, .. } => self.any_in_term(env, term, 0, test),
            Value::Pi(it) | Value::Lambda(it) => {
                self.any_in_term(it.env, &it.binder.ty, 0, test) || self.any_in_term(it.env, it.body, 1, test)
            }
            Value::Cast { from, to, value } => [from, to, value].into_iter().any(|part| test(Written::Value(part))),
            Value::Meta(id, env) => self.solution(id, env).is_some_and(|solution| test(Written::Value(solution))),
            _ => self.parts(value).into_iter().any(|part| test(Written::Value(part))),
        }
    }

    fn any_in_term(&self, env: Env<'a>, term: &'a Tm, bound: usize, test: &mut dyn FnMut(Written<'a>) -> bool) -> bool {
        let mut found = match **term {
            _ if !self.spend(1) => return false,
            Term::Var(Index(index)) => return index >= bound && test(Written::Value(env.get(Index(index - bound)))),
            Term::Pending(Pending::Meta { id, skip }) if skip < bound => match self.meta(id).solution {
                Some(solution) => self.descend() && self.any_in_term(env, solution.term, bound - skip, test),
                None => test(Written::Value(self.meta_value(id))),
            },
            Term::Pending(Pending::Meta { id, skip }) if env.scope().is_none() => {
                test(Written::Value(self.alloc(Value::Meta(id, env.skip(skip - bound)))))
            }
            Term::Pending(Pending::Meta { id, .. } | Pending::Instance { id, .. }) => {
                test(Written::Value(self.meta_value(id)))
            }
            _ => test(Written::Term(term)),
        };
        term.for_each_child(&mut |child, under| found = found || self.any_in_term(env, child, bound + under, test));
        found
    }

    /// Whether `test` holds of any part of a value as it was written. It answers `None` to have a part searched.
    pub fn any_written(&self, value: Val<'a>, test: &mut dyn FnMut(Written<'a>) -> Option<bool>) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = vec![value];
        while let Some(value) = pending.pop() {
            let found = test(Written::Value(value)).unwrap_or_else(|| {
                self.any_child(value, &mut |child| match child {
                    Written::Term(_) => test(child) == Some(true),
                    Written::Value(child) => {
                        pending.extend(seen.insert(ptr::from_ref(child)).then_some(child));
                        false
                    }
                })
            });
            if found {
                return true;
            }
        }
        false
    }

    /// Whether `variable`, or a variable of the same level, is written in `value`.
    pub fn mentions(&self, value: Val<'a>, variable: Val<'a>) -> bool {
        let (Value::Var(level, _) | Value::Local(level, _)) = variable else { return false };
        self.any_written(value, &mut |part| match part {
            Written::Value(Value::Var(found, _) | Value::Local(found, _)) if found == level => Some(true),
            Written::Value(other @ Value::Var(..)) => self.unfold(other).map(|fact| self.mentions(fact, variable)),
            _ => None,
        })
    }

    /// The unsolved metavariables that are written in a value.
    pub fn unsolved_in(&self, value: Val<'a>) -> Vec<MetaId> {
        let mut unsolved = Vec::new();
        self.any_written(value, &mut |part| {
            let Written::Value(&Value::Meta(id, env)) = part else { return None };
            match self.meta(id).solution {
                Some(solution) => (solution.ground && env.scope().is_some()).then_some(false),
                None => {
                    unsolved.push(id);
                    None
                }
            }
        });
        unsolved
    }

    /// Whether a `?` or a cast is written in a value or in a global that it uses. Only then can its normal form be
    /// imprecise or ℧.
    pub fn is_gradual(&self, value: Val<'a>) -> bool {
        self.gradual && self.search_gradual(value, &mut false)
    }

    /// Sets `open` if the answer could change with a metavariable's solution.
    fn search_gradual(&self, value: Val<'a>, open: &mut bool) -> bool {
        let cache = match *value {
            Value::Unknown(..) | Value::Error(_) | Value::Cast { .. } | Value::Meet { .. } => return true,
            Value::Tagged { .. } | Value::Foreign(_) | Value::Refl { evidence: Some(_), .. } => return true,
            Value::Nat(sum) if sum.open => return true,
            Value::Partial { id, .. } | Value::Call { id, .. } if !self.program[id].declaration.proved => return true,
            // What a branch learns is precise, until its variables are read as `?`.
            Value::Var(..) => {
                return self.is_lenient() && self.unfold(value).is_some_and(|fact| self.search_gradual(fact, open));
            }
            Value::Meta(id, _) if self.meta(id).solution.is_none() => {
                *open = true;
                return false;
            }
            Value::Thunk(ref thunk) => Some(&thunk.gradual),
            Value::Construct(cell) => Some(&cell.gradual),
            _ => None,
        };
        // Lenient facts make variables imprecise for a while, which the cache must neither hide nor keep.
        let cache = cache.filter(|_| !self.facts.get().lenient);
        if let Some(known) = cache.and_then(|cache| cache.get()) {
            return known;
        }
        let mut still_open = false;
        let gradual = self.any_child(value, &mut |child| match child {
            Written::Value(child) => self.search_gradual(child, &mut still_open),
            Written::Term(Term::Global(id)) => {
                let global = &self.program[*id];
                !global.declaration.proved || matches!(global.definition, Definition::Body(_, Recursion::General))
            }
            Written::Term(Term::Meet { .. } | Term::Refl { evidence: Some(_), .. }) => true,
            Written::Term(term) => matches!(term, Term::Unknown { .. } | Term::Cast { .. } | Term::Error { .. }),
        });
        if let Some(cache) = cache.filter(|_| gradual || !still_open) {
            cache.set(Some(gradual));
        }
        *open |= still_open;
        gradual
    }

    /// Whether `test` holds of a part of the normal form, outside the branches of stuck matches. `enter` says
    /// whether a part, before it is forced, is worth the search.
    pub fn any_normal(&self, value: Val<'a>, enter: &dyn Fn(Val<'a>) -> bool, test: &dyn Fn(Val<'a>) -> bool) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = vec![value];
        let search = || {
            while let Some(value) = pending.pop().filter(|_| self.spend(1)) {
                let value = self.peel(value);
                if !enter(value) || !seen.insert(ptr::from_ref(value)) {
                    continue;
                }
                let value = self.force(value);
                if test(value) {
                    return true;
                }
                match *value {
                    Value::Pi(pi) => {
                        pending.extend([self.instantiate(pi, self.fresh(self.domain(pi))), self.domain(pi)])
                    }
                    Value::Lambda(it) => pending.push(self.instantiate(it, self.fresh(self.domain(it)))),
                    _ => pending.extend(self.parts(value)),
                }
            }
            false
        };
        self.watch(search).0
    }

    fn any_gradual(&self, value: Val<'a>, test: &dyn Fn(Val<'a>) -> bool) -> bool {
        self.is_gradual(value) && self.any_normal(value, &|part| self.is_gradual(part), test)
    }

    /// Whether the approximate normal form is imprecise.
    pub fn holds_unknown(&self, value: Val<'a>) -> bool {
        self.any_gradual(value, &|part| matches!(part, Value::Unknown(..)) || matches!(part, Value::Nat(it) if it.open))
    }

    /// Whether the approximate normal form holds `?`, or is stuck on a cast that a precise program would not have.
    pub fn is_imprecise(&self, value: Val<'a>) -> bool {
        self.holds_unknown(value)
            || self.any_gradual(value, &|part| matches!(part, Value::Cast { .. } | Value::Meet { .. }))
    }

    /// Whether the approximate normal form holds ℧, which makes it consistent with nothing.
    pub fn holds_error(&self, value: Val<'a>) -> bool {
        self.any_gradual(value, &|part| matches!(part, Value::Error(_)))
    }

    /// Whether a forced value is stuck on an unsolved metavariable.
    pub fn is_blocked(&self, value: Val<'a>) -> bool {
        match *value {
            Value::Meta(..) => true,
            Value::Var(..) => false,
            Value::Apply(head, _) | Value::Match { scrutinee: head, .. } | Value::Call { stuck: head, .. } => {
                self.descend() && self.is_blocked(head)
            }
            Value::Cast { from, to, value } => [from, to, value].iter().any(|part| self.is_blocked(self.force(part))),
            Value::Tagged { .. } | Value::Meet { .. } | Value::Unary(..) | Value::Binary(..) | Value::Nat(_) => {
                self.descend() && self.parts(value).iter().any(|part| self.is_blocked(self.force(part)))
            }
            _ => false,
        }
    }

    /// A forced value without the stuck casts around it.
    pub fn uncast(&self, mut value: Val<'a>) -> Val<'a> {
        while let Value::Cast { value: inner, .. } | Value::Tagged { value: inner, .. } = value {
            value = self.force(inner);
        }
        value
    }

    /// The domain of a forced value that is a function.
    pub(super) fn function_domain(&self, value: Val<'a>) -> Option<Val<'a>> {
        match *value {
            Value::Lambda(closure) => Some(self.domain(closure)),
            Value::Partial { arguments, rest, .. } => self.function_domain(self.eval(arguments, rest)),
            _ => None,
        }
    }
}
