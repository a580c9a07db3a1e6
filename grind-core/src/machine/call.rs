//! Applying any function to any number of arguments, and the work that waits for a result.
//!
//! | function | applying it |
//! | --- | --- |
//! | closure | runs its code, once it has all its arguments |
//! | wrapper | casts the arguments, and has the result cast (ΠΠ) |
//! | meet | applies both functions and meets the results (⊓λ) |
//! | Rust function | calls it, and does not trust the result |
//! | `?` and ℧ | gives itself |

use super::cell::Value;
use super::code::{FunctionId, GlobalSlot, Label, Recipe, SiteId};
use super::error::Error;
use super::host::Callback;
use super::instruction::Register;
use super::report::{Blame, Role};
use super::state::Machine;
use super::tag::Tag;
use super::world::{GlobalState, World, constant, stub};

/// What to do with the result of the running function.
pub enum Continuation {
    /// Cast it.
    Cast { from: Value, to: Value, blame: Blame },
    /// Apply it to more arguments.
    Apply { arguments: Vec<Value> },
    /// Keep it, and apply the second function of a meet.
    Second { function: Value, argument: Value },
    /// Meet it with the result of the first function of a meet.
    Meet { first: Value },
    /// Keep it as the value of a `const`, if there have been no more lapses than this.
    Keep { slot: GlobalSlot, lapses: u64 },
}

/// The values that a recipe refers to, in two runs.
#[derive(Clone, Copy)]
pub struct Environment<'v>(pub &'v [Value], pub &'v [Value]);

impl<'v> Environment<'v> {
    pub fn of(values: &'v [Value]) -> Self {
        Self(values, &[])
    }

    fn get(self, position: usize) -> &'v Value {
        self.0.get(position).unwrap_or_else(|| &self.1[position - self.0.len()])
    }
}

impl World {
    /// The entry point and the captured values of a closure that takes exactly `count` arguments.
    #[inline(always)]
    pub fn saturated<'v>(&self, value: &'v Value, count: u16) -> Option<(Label, &'v [Value])> {
        let (function, captures) = parts(value)?;
        let function = self.functions[function.0 as usize];
        (function.arity == count).then_some((function.entry, captures))
    }

    /// How many arguments a function takes before it does anything.
    fn arity(&self, function: &Value) -> usize {
        match function.tag() {
            Tag::CLOSURE => parts(function).map_or(1, |(id, _)| self.functions[id.0 as usize].arity.into()),
            Tag::HOST => function.content::<Callback>().map_or(1, |callback| callback.arity),
            Tag::PARTIAL => self.arity(&function.fields()[0]) + 1 - function.fields().len(),
            _ => 1,
        }
    }
}

#[inline(always)]
pub fn parts(closure: &Value) -> Option<(FunctionId, &[Value])> {
    let (code, captures) = closure.fields().split_first().unwrap_or((closure, &[]));
    (closure.tag() == Tag::CLOSURE).then_some((FunctionId(code.payload()), captures))
}

impl Machine {
    pub fn push_continuation(&mut self, continuation: Continuation) {
        self.push_frame(stub::RESUME);
        self.continuations.push(continuation);
    }

    /// Has the running function's result cast. The casts that one site leaves waiting are merged, so a loop of tail
    /// calls under casts runs in constant space.
    pub fn cast_result(&mut self, from: Value, to: Value, blame: Blame) {
        let waiting = self.frames.iter().rev().zip(self.continuations.iter().rev());
        let earlier = waiting
            .map_while(|(frame, continuation)| match continuation {
                Continuation::Cast { blame, .. } if frame.pc == stub::RESUME => Some(*blame),
                _ => None,
            })
            .position(|earlier| earlier == blame);
        let Some(above) = earlier else { return self.push_continuation(Continuation::Cast { from, to, blame }) };
        // It goes innermost, so that the casts that it passes still find the types that they start from.
        let earlier = self.continuations.remove(self.continuations.len() - 1 - above);
        self.continuations.push(match &earlier {
            Continuation::Cast { from: old_from, to: old_to, .. } if !(from.same(old_from) && to.same(old_to)) => {
                let to = self.world.merge(&self.world.merge(&from, &to), &self.world.merge(old_from, old_to));
                Continuation::Cast { from: Value::UNKNOWN, to, blame }
            }
            _ => earlier,
        });
    }

    /// Carries out the innermost continuation.
    pub fn resume(&mut self, result: Value) -> Result<(), Error> {
        let value = match self.continuations.pop().expect("each frame that resumes has a continuation") {
            Continuation::Cast { from, to, blame } => self.cast(result, &from, &to, blame)?,
            Continuation::Apply { arguments } => return self.apply(result, arguments),
            Continuation::Second { function, argument } => {
                self.push_continuation(Continuation::Meet { first: result });
                return self.apply(function, vec![argument]);
            }
            Continuation::Meet { first } => {
                self.meet_or_fail(&first, &result, &Value::UNKNOWN, Blame { site: SiteId::NONE, role: Role::Result })?
            }
            Continuation::Keep { slot, lapses } => {
                let is_exact = lapses == self.lapses;
                let state = if is_exact { GlobalState::Ready(result.clone()) } else { GlobalState::Waiting };
                self.world.globals[slot.0 as usize].1 = state;
                result
            }
        };
        self.give(value);
        Ok(())
    }

    /// Starts a function in the frame that is open.
    pub fn jump_into(&mut self, function: FunctionId, values: impl IntoIterator<Item = Value>) -> Result<(), Error> {
        self.step()?;
        self.set_all(Register(0), values);
        self.pc = self.world.functions[function.0 as usize].entry.0 as usize;
        Ok(())
    }

    /// Starts an application in the frame that is open, or returns from it if there is no code to run.
    pub fn apply(&mut self, mut function: Value, mut arguments: Vec<Value>) -> Result<(), Error> {
        let result = loop {
            match function.tag() {
                _ if arguments.is_empty() => break function,
                Tag::ERROR => break function,
                Tag::UNKNOWN | Tag::PROBE => break Value::at_least(0, &function),
                Tag::PARTIAL => {
                    arguments.splice(0..0, function.fields()[1..].iter().cloned());
                    function = function.fields()[0].clone();
                }
                Tag::WRAPPER => function = self.unwrap(&function, &mut arguments)?,
                Tag::FUNCTION_MEET => {
                    self.postpone(&mut arguments, 1);
                    let (second, argument) = (function.fields()[1].clone(), arguments[0].clone());
                    self.push_continuation(Continuation::Second { function: second, argument });
                    function = function.fields()[0].clone();
                }
                Tag::CLOSURE | Tag::HOST if arguments.len() < self.world.arity(&function) => {
                    arguments.insert(0, function);
                    break Value::taking(Tag::PARTIAL, &mut arguments);
                }
                Tag::CLOSURE | Tag::HOST => {
                    self.postpone(&mut arguments, self.world.arity(&function));
                    break match (parts(&function), function.content::<Callback>()) {
                        (Some((id, captures)), _) => {
                            return self.jump_into(id, arguments.into_iter().chain(captures.iter().cloned()));
                        }
                        (_, Some(callback)) => self.call_back(&callback.function, &arguments)?,
                        _ => Value::ERROR,
                    };
                }
                _ => {
                    let germ = Value::node(Tag::PI, [Value::UNKNOWN, Value::UNKNOWN]);
                    break self.cast(function, &Value::UNKNOWN, &germ, self.blame())?;
                }
            }
        };
        self.give(result);
        Ok(())
    }

    /// Leaves the arguments after the first `count` for the result.
    fn postpone(&mut self, arguments: &mut Vec<Value>, count: usize) {
        if arguments.len() > count {
            self.push_continuation(Continuation::Apply { arguments: arguments.split_off(count) });
        }
    }

    /// ΠΠ, for as many arguments as the function inside takes at once. Gives that function.
    fn unwrap(&mut self, wrapper: &Value, arguments: &mut Vec<Value>) -> Result<Value, Error> {
        let [function, ty, argument_site, result_site] = wrapper.fields() else { return Ok(Value::ERROR) };
        let blame = Blame { site: argument_site.origin(), role: Role::Argument };
        let (mut ty, mut count) = (ty.clone(), 0);
        for argument in arguments.iter_mut().take(self.world.arity(function)) {
            let ([domain, codomain], Tag::PI) = (ty.fields(), ty.tag()) else { break };
            *argument = self.cast(std::mem::take(argument), &Value::UNKNOWN, domain, blame)?;
            (ty, count) = (self.instantiate(codomain, argument)?, count + 1);
        }
        self.postpone(arguments, count);
        if !ty.is_unknown() {
            self.cast_result(Value::UNKNOWN, ty, Blame { site: result_site.origin(), role: Role::Result });
        }
        Ok(function.clone())
    }

    /// A function type's result type at an argument.
    pub fn instantiate(&mut self, codomain: &Value, argument: &Value) -> Result<Value, Error> {
        match codomain.tag() {
            Tag::CLOSURE => self.nested(stub::ANNOTATION, |it| it.apply(codomain.clone(), vec![argument.clone()])),
            Tag::BOTH | Tag::FAMILY_MEET => {
                self.check_native_depth()?;
                codomain.fields().iter().try_fold(Value::UNKNOWN, |merged, part| {
                    self.instantiate(part, argument).map(|ty| self.world.merge(&merged, &ty))
                })
            }
            _ => Ok(codomain.clone()),
        }
    }

    /// Computes an annotation.
    pub fn follow(&mut self, recipe: &Recipe, environment: Environment<'_>) -> Result<Value, Error> {
        Ok(match recipe {
            Recipe::Variable { position, offset: 0 } => environment.get(*position).clone(),
            Recipe::Variable { position, offset } => super::operator::plus(environment.get(*position), *offset),
            Recipe::Node { tag, parts } => {
                let mut outcome = Ok(());
                let node = Value::build(*tag, parts.len(), |position| {
                    let part = outcome.clone().and_then(|()| self.follow(&parts[position], environment));
                    part.map_err(|error| outcome = Err(error)).unwrap_or_default()
                });
                outcome?;
                if node.fields().iter().any(Value::is_error) { Value::ERROR } else { node }
            }
            Recipe::Code { function, arguments } => {
                let arguments = arguments.iter().map(|position| environment.get(*position).clone());
                self.nested(stub::ANNOTATION, |machine| machine.jump_into(*function, arguments))?
            }
            _ => constant(recipe),
        })
    }
}
