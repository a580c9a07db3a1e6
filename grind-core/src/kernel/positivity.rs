//! Strict positivity, which makes a group of data types the least fixed point of a monotone operator.

use rustc_hash::FxHashSet;

use super::eval::Evaluator;
use super::facts::Target;
use super::value::{Env, Form, Val};
use super::{Refusal, Result, require};
use crate::calculus::DataId;

struct Positivity<'e, 'a> {
    eval: &'e mut Evaluator<'a>,
    /// The parameters that have passed or are being checked. One failure ends it all, so they may be taken to pass.
    positive: FxHashSet<(DataId, usize)>,
}

/// Checks that the group occurs only strictly positively in one of its data types.
pub fn check(eval: &mut Evaluator, id: DataId) -> Result<()> {
    Positivity { eval, positive: FxHashSet::default() }.constructors(id, None)
}

impl<'a> Positivity<'_, 'a> {
    /// The group, or else the parameter at this position, is strictly positive in each field and absent from the
    /// indices of each result.
    fn constructors(&mut self, id: DataId, parameter: Option<usize>) -> Result<()> {
        let (arena, data) = (self.eval.arena, self.eval.signature.constructors(id)?);
        let parameters: Vec<_> = data.parameters.iter().map(|_| arena.variable()).collect();
        let target = parameter.map_or(Target::Group, |position| Target::Variable(parameters[position]));
        let outer = arena.extend(Env::EMPTY, &parameters);
        for constructor in &data.constructors {
            let mut env = outer;
            for field in &constructor.fields {
                self.eval.delay(env, &field.binder.ty).and_then(|ty| self.positive(ty, target))?;
                env = arena.push(env, arena.variable());
            }
            self.eval.delay_all(env, &constructor.indices).and_then(|indices| self.absent(indices, target))?;
        }
        Ok(())
    }

    /// The target is strictly positive in:
    ///
    /// | form | if it is |
    /// | --- | --- |
    /// | `(x: A) -> B` | absent from `A`, and strictly positive in `B` |
    /// | `\|x\| B`, a family that is a parameter | strictly positive in `B` |
    /// | `(x: A where p)` | strictly positive in `A`, and absent from `p` |
    /// | the target at some arguments | absent from those |
    /// | `D(ps, is)` | absent from `is`, and strictly positive in `ps`; `D` must be so in each of `ps` that holds it |
    /// | anything | absent from it |
    fn positive(&mut self, ty: Val<'a>, target: Target<'a>) -> Result<()> {
        self.eval.budget.descend()?;
        if !self.eval.mentions(ty, target)? {
            return Ok(());
        }
        let ty = self.eval.force(ty)?;
        match ty.form {
            Form::Pi(closure) | Form::Lambda(closure) => {
                if let Form::Pi(_) = ty.form {
                    self.eval.domain(closure).and_then(|domain| self.absent(&[domain], target))?;
                }
                self.eval.instantiate(closure, self.eval.arena.variable()).and_then(|it| self.positive(it, target))
            }
            Form::Subset(subset) => {
                self.eval.instantiate(subset, self.eval.arena.variable()).and_then(|it| self.absent(&[it], target))?;
                self.eval.domain(subset).and_then(|base| self.positive(base, target))
            }
            Form::Variable(_) => Ok(()),
            Form::Apply(family, argument) => {
                self.absent(&[argument], target).and_then(|()| self.positive(family, target))
            }
            Form::Data(_, arguments) if self.eval.is_target(ty, target) => self.absent(arguments, target),
            Form::Data(id, arguments) => {
                let count = self.eval.signature.constructors(id)?.parameters.len();
                let (parameters, indices) = arguments.split_at_checked(count).ok_or(Refusal::Malformed)?;
                for (position, parameter) in parameters.iter().enumerate() {
                    if self.occurs(parameter, target)? && self.positive.insert((id, position)) {
                        self.constructors(id, Some(position))?;
                    }
                    self.positive(parameter, target)?;
                }
                self.absent(indices, target)
            }
            _ => self.absent(&[ty], target),
        }
    }

    fn absent(&mut self, values: &[Val<'a>], target: Target<'a>) -> Result<()> {
        values.iter().try_for_each(|value| require(!self.occurs(value, target)?, Refusal::NotPositive))
    }

    /// Whether the target is in a value's normal form, or is written in a stuck computation there.
    fn occurs(&mut self, value: Val<'a>, target: Target<'a>) -> Result<bool> {
        let (mut pending, mut seen) = (vec![value], FxHashSet::default());
        while let Some(value) = pending.pop() {
            if !seen.insert(value.identity()) || !self.eval.mentions(value, target)? {
                continue;
            }
            let value = self.eval.force(value)?;
            match value.form {
                _ if self.eval.is_target(value, target) => return Ok(true),
                Form::Match(..) | Form::Call(..) | Form::Partial(..) if self.eval.mentions(value, target)? => {
                    return Ok(true);
                }
                Form::Pi(closure) | Form::Lambda(closure) | Form::Subset(closure) => {
                    let variable = self.eval.arena.variable();
                    pending.extend([self.eval.domain(closure)?, self.eval.instantiate(closure, variable)?]);
                }
                _ => pending.extend(value.parts()),
            }
        }
        Ok(false)
    }
}
