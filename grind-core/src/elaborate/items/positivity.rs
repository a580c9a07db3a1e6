//! Strict positivity, on approximate normal forms: through aliases, mutual types and other types' parameters.

use rustc_hash::FxHashSet;

use super::Checker;
use crate::calculus::{DataId, DataState, Definition, GlobalId, GlobalKind, Span, Term};
use crate::elaborate::error::{Fault, Place};
use crate::elaborate::lookup::State;
use crate::normalize::inspect::{self, Written};
use crate::normalize::{Env, Evaluator, Val, Value};

/// What must occur only strictly positively.
#[derive(Clone, Copy)]
enum Target<'t, 'a> {
    /// Data types that are defined together, and the globals that mention them.
    Group(&'t [DataId], &'t [GlobalId]),
    /// Another type's parameter.
    Parameter(Val<'a>),
}

struct Positivity<'p, 'a> {
    n: &'p Evaluator<'a>,
    /// Parameters that are being checked or have passed. One failure ends the whole check, so this may assume.
    assumed: FxHashSet<(DataId, usize)>,
}

impl Checker<'_> {
    /// Checks the data types among items that mention each other.
    pub(super) fn check_positivity(&mut self, items: &[usize]) {
        let data = |item: &usize| if let State::Data(id) = self.items.states[*item] { Some((*item, id)) } else { None };
        let members: Vec<_> = items.iter().filter_map(data).collect();
        let group: Vec<_> = members.iter().map(|(_, id)| *id).collect();
        let globals: Vec<_> = items.iter().filter_map(|item| self.global(*item)).collect();
        for (item, id) in members {
            if self.program[id].state != DataState::Complete {
                continue;
            }
            self.attempt(item, |it| {
                let mut check = Positivity { n: it.elaborator.n, assumed: FxHashSet::default() };
                let data = &check.n.program[id].declaration.name;
                let result = check.constructors(id, &check.parameters(id), Target::Group(&group, &globals));
                result.map_err(|(span, place)| Fault::NotPositive { data: data.clone(), place }.at(span))
            });
        }
    }
}

impl<'a> Positivity<'_, 'a> {
    fn parameters(&self, id: DataId) -> Vec<Val<'a>> {
        let n = self.n;
        n.program[id]
            .parameters
            .iter()
            .fold(Env::EMPTY, |env, it| n.arena.push(env, n.arena.fresh(n.eval(env, &it.ty))))
            .to_vec()
    }

    fn constructors(
        &mut self,
        id: DataId,
        parameters: &[Val<'a>],
        target: Target<'_, 'a>,
    ) -> Result<(), (Span, Place)> {
        let n = self.n;
        for constructor in &n.program[id].constructors {
            let mut env = n.arena.extend(Env::EMPTY, parameters);
            for field in &constructor.fields {
                let ty = n.eval(env, &field.binder.ty);
                self.positive(ty, target).map_err(|place| (field.span, place))?;
                env = n.arena.push(env, n.arena.fresh(ty));
            }
            self.absent(n.eval_all(env, &constructor.indices), target).map_err(|place| (constructor.span, place))?;
        }
        Ok(())
    }

    fn positive(&mut self, ty: Val<'a>, target: Target<'_, 'a>) -> Result<(), Place> {
        let n = self.n;
        if !n.budget.descend() || !self.is_written(ty, target) {
            return Ok(());
        }
        match *n.force(ty) {
            Value::Pi(pi) if self.occurs(n.domain(pi), target) => Err(Place::Domain),
            Value::Subset(it) => {
                self.absent(&[n.instantiate(it, n.arena.fresh(n.domain(it)))], target)?;
                self.positive(n.domain(it), target)
            }
            // A function is a parameter like the second of `Sigma`.
            Value::Pi(it) | Value::Lambda(it) => self.positive(n.instantiate(it, n.arena.fresh(n.domain(it))), target),
            Value::Data(id, arguments) if matches!(target, Target::Group(group, _) if group.contains(&id)) => {
                self.absent(arguments, target)
            }
            Value::Data(id, arguments) => {
                let (parameters, indices) = arguments.split_at(n.program[id].parameters.len());
                for (position, parameter) in parameters.iter().enumerate() {
                    if self.occurs(parameter, target) && !self.is_positive_in(id, position) {
                        return Err(Place::Parameter(n.program[id].declaration.name.clone()));
                    }
                    self.positive(parameter, target)?;
                }
                self.absent(indices, target)
            }
            Value::Cast { value, .. } | Value::Tagged { value, .. } => self.positive(value, target),
            Value::Apply(function, argument) => {
                self.absent(&[argument], target).and_then(|()| self.positive(function, target))
            }
            Value::Var(..) => Ok(()),
            _ => self.absent(&[ty], target),
        }
    }

    fn is_positive_in(&mut self, id: DataId, position: usize) -> bool {
        let parameters = self.parameters(id);
        !self.assumed.insert((id, position))
            || self.constructors(id, &parameters, Target::Parameter(parameters[position])).is_ok()
    }

    fn absent(&self, values: &[Val<'a>], target: Target<'_, 'a>) -> Result<(), Place> {
        if values.iter().any(|value| self.occurs(value, target)) { Err(Place::Elsewhere) } else { Ok(()) }
    }

    /// Whether the target is in the normal form. A stuck computation counts if the target is written in it.
    fn occurs(&self, value: Val<'a>, target: Target<'_, 'a>) -> bool {
        inspect::any_normal(self.n, value, &|part| self.is_written(part, target), &|part| match (part, target) {
            (Value::Data(id, _), Target::Group(group, _)) => group.contains(id),
            (
                Value::Var(..) | Value::Match { .. } | Value::Call { .. } | Value::Partial { .. } | Value::Opaque(_),
                _,
            ) => self.is_written(part, target),
            _ => false,
        })
    }

    fn is_written(&self, value: Val<'a>, target: Target<'_, 'a>) -> bool {
        let n = self.n;
        let (group, globals) = match target {
            Target::Parameter(variable) => return inspect::mentions(n, value, variable),
            Target::Group(group, globals) => (group, globals),
        };
        inspect::any_written(n, value, &mut |part| {
            let id = match part {
                Written::Term(Term::Data(id, _)) | Written::Value(Value::Data(id, _)) => {
                    return group.contains(id).then_some(true);
                }
                Written::Term(Term::Global(id))
                | Written::Value(Value::Call { id, .. } | Value::Partial { id, .. }) => id,
                _ => return None,
            };
            let abbreviates = match (&n.program[*id].kind, &n.program[*id].definition) {
                (GlobalKind::Abbreviation, Definition::Body(body, _)) => {
                    self.is_written(n.eval(Env::EMPTY, body), target)
                }
                _ => false,
            };
            (abbreviates || globals.contains(id)).then_some(true)
        })
    }
}
