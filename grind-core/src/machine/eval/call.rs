//! Applying any function to any number of arguments, and the work that waits for a result.
//!
//! | function | applying it |
//! | --- | --- |
//! | closure | runs its code, once it has all its arguments |
//! | wrapper | casts the arguments, and has the result cast (ΠΠ) |
//! | meet | applies both functions and meets the results (⊓λ) |
//! | Rust function | calls it, and does not trust the result |
//! | `?` and ℧ | gives itself |

use super::Machine;
use super::vector::UNCHECKED_ELEMENTS;
use crate::image::{FunctionId, GlobalSlot, Plan, Register, SiteId, Tag};
use crate::invariant::{Invariant, broken};
use crate::machine::cast::{merge, merge_direct};
use crate::machine::failure::{Blame, Error, Role};
use crate::machine::link::{Callback, GlobalState, stub};
use crate::machine::value::Value;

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
    /// Keep it as the value of a `const`, if there have been no more recoveries than this. If a type asked for it and
    /// there have been more lifts, it is kept for types alone.
    Keep { slot: GlobalSlot, recoveries: u64, lifts: u64 },
}

impl Machine {
    pub(super) fn push_continuation(&mut self, continuation: Continuation) {
        self.push_frame(stub::RESUME);
        self.continuations.push(continuation);
    }

    /// Has the running function's result cast. The casts that one site leaves waiting are merged, so a loop of tail
    /// calls under casts runs in constant space.
    pub(super) fn cast_result(&mut self, from: Value, to: Value, blame: Blame) {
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
        let shapes = &self.store.shapes;
        self.continuations.push(match &earlier {
            Continuation::Cast { from: old_from, to: old_to, .. } if !(from.same(old_from) && to.same(old_to)) => {
                let to = merge(shapes, &merge_direct(shapes, &from, &to), &merge_direct(shapes, old_from, old_to));
                Continuation::Cast { from: Value::UNKNOWN, to, blame }
            }
            _ => earlier,
        });
    }

    /// Carries out the innermost continuation.
    pub(super) fn resume(&mut self, result: Value) -> Result<(), Error> {
        let value = match self.continuations.pop().because("each frame that resumes has a continuation") {
            Continuation::Cast { from, to, blame } => self.caster(blame).cast(result, &from, &to)?,
            Continuation::Apply { arguments } => return self.apply(result, arguments),
            Continuation::Second { function, argument } => {
                self.push_continuation(Continuation::Meet { first: result });
                return self.apply(function, vec![argument]);
            }
            Continuation::Meet { first } => self
                .caster(Blame { site: SiteId::NONE, role: Role::Result })
                .meet_or_fail(&first, &result, &Value::UNKNOWN)?,
            Continuation::Keep { slot, recoveries, lifts } => {
                self.store.globals[slot.0 as usize].1 = if recoveries != self.log.recoveries() {
                    GlobalState::Waiting
                } else if lifts != self.lifts && self.is_type_level() {
                    GlobalState::ForTypes(result.clone())
                } else {
                    GlobalState::Ready(result.clone())
                };
                result
            }
        };
        self.give(value);
        Ok(())
    }

    /// Starts a function in the frame that is open.
    pub(super) fn jump_into(
        &mut self,
        function: FunctionId,
        values: impl IntoIterator<Item = Value>,
    ) -> Result<(), Error> {
        self.step()?;
        self.set_all(Register(0), values);
        self.pc = self.store.functions[function.0 as usize].entry.0 as usize;
        Ok(())
    }

    /// Starts an application in the frame that is open, or returns from it if there is no code to run.
    pub(super) fn apply(&mut self, mut function: Value, mut arguments: Vec<Value>) -> Result<(), Error> {
        let result = loop {
            match function.tag() {
                _ if arguments.is_empty() => break function,
                Tag::ERROR => break function,
                Tag::UNKNOWN | Tag::METAVARIABLE => break Value::at_least(0, &function),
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
                Tag::CLOSURE | Tag::HOST if arguments.len() < self.store.arity(&function) => {
                    arguments.insert(0, function);
                    break Value::taking(Tag::PARTIAL, &mut arguments);
                }
                Tag::CLOSURE | Tag::HOST => {
                    self.postpone(&mut arguments, self.store.arity(&function));
                    break match (function.as_closure(), function.content::<Callback>()) {
                        (Some((id, captures)), _) => {
                            return self.jump_into(id, arguments.into_iter().chain(captures.iter().cloned()));
                        }
                        (_, Some(callback)) => self.call_back(&callback.function, &arguments)?,
                        _ => broken("a function is a closure or a callback"),
                    };
                }
                _ => {
                    let germ = Value::node(Tag::PI, [Value::UNKNOWN, Value::UNKNOWN]);
                    break self.caster(self.blame()).cast(function, &Value::UNKNOWN, &germ)?;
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
    ///
    /// ```text
    /// wrapper(f, (x: A) -> B(x))(v)  →  let x = ⟨A ⇐ ?⟩ v; ⟨B(x) ⇐ ?⟩ f(x)
    /// ```
    fn unwrap(&mut self, wrapper: &Value, arguments: &mut Vec<Value>) -> Result<Value, Error> {
        let [function, ty, argument_site, result_site] = wrapper.fields() else { broken("a wrapper has four fields") };
        let blame = Blame { site: argument_site.origin(), role: Role::Argument };
        let (mut ty, mut count) = (ty.clone(), 0);
        for argument in arguments.iter_mut().take(self.store.arity(function)) {
            let ([domain, codomain], Tag::PI) = (ty.fields(), ty.tag()) else { break };
            *argument = self.caster(blame).cast(std::mem::take(argument), &Value::UNKNOWN, domain)?;
            (ty, count) = (self.caster(blame).instantiate(codomain, argument)?, count + 1);
        }
        self.postpone(arguments, count);
        if !ty.is_unknown() {
            self.cast_result(Value::UNKNOWN, ty, Blame { site: result_site.origin(), role: Role::Result });
        }
        Ok(function.clone())
    }

    /// Starts a sharpened call in the frame that is open.
    pub(super) fn call_sharpened(
        &mut self,
        plan: &Plan,
        callee: Value,
        mut environment: Vec<Value>,
    ) -> Result<(), Error> {
        let blame = self.blame();
        if let Some([from, to]) = self.caster(blame).sharpen_call(plan, &mut environment)? {
            self.cast_result(from, to, blame);
        }
        environment.drain(..plan.outer);
        self.apply(callee, environment)
    }

    /// Puts a function's result in the newest of the cells that wait for it, that cell in the next, and so on.
    pub(super) fn fill(&mut self, mut result: Value) -> Result<Value, Error> {
        let mut cell = self.holes.pop().because("each frame that fills has its cells");
        // The constructor of the last cell, and which of its fields follows which index of the hole.
        let (mut tag, mut follows) = (Tag::UNKNOWN, None);
        loop {
            if cell.is_run() {
                let words = cell.words_to_finish(&result);
                if words > UNCHECKED_ELEMENTS {
                    self.check_capacity(words)?;
                }
                result = cell.finish_run(result);
                continue;
            }
            if !cell.is_cell() {
                return Ok(result);
            }
            if cell.tag() != tag {
                tag = cell.tag();
                let sharpened = self.store.shapes.variant(tag).and_then(|variant| variant.fields.sharpened.first());
                follows = sharpened.and_then(|it| Some((it.entry, it.sources.first()?.direct?.index.into())));
            }
            let (hole, fields) = cell.fields_mut().and_then(<[_]>::split_last_mut).because("a hole has one owner");
            let mut is_complete = !self.log.is_keeping_going();
            if let Some((field, index)) = follows.filter(|(field, _)| !fields[*field].is_precise()) {
                match self.store.shapes.word_index(&result, index).filter(Value::is_precise) {
                    Some(index) => fields[field] = index,
                    None => is_complete = false,
                }
            }
            let next = std::mem::replace(hole, result);
            result = std::mem::replace(&mut cell, next);
            if !is_complete {
                // With one direct source, the parameters play no part.
                let parameters =
                    self.store.shapes.data_of(tag).because("a cell with a hole is a constructor").parameters;
                let environment =
                    std::iter::repeat_n(Value::UNKNOWN, parameters).chain(result.fields().iter().cloned());
                result = self.caster(self.blame()).construct(tag, environment.collect())?;
            }
        }
    }
}
