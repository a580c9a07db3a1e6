//! The instructions that the inner loop stops at, in full.

use std::mem;

use super::Machine;
use super::call::Continuation;
use super::run::ROUND;
use super::window::Window;
use crate::image::{GlobalSlot, Instruction, Label, Register, Registers};
use crate::invariant::Invariant;
use crate::machine::cast::Runtime;
use crate::machine::failure::{Error, ErrorKind};
use crate::machine::link::GlobalState;
use crate::machine::value::{Value, operator};

const HOLES: &str = "the loop has opened a chain of holes";

impl Machine {
    pub(super) fn get(&self, register: Register) -> Value {
        self.stack[self.base + usize::from(register.0)].clone()
    }

    fn set(&mut self, register: Register, value: Value) {
        self.stack[self.base + usize::from(register.0)] = value;
    }

    /// Takes the values of consecutive registers.
    pub(super) fn take_all(&mut self, first: Register, count: usize) -> Vec<Value> {
        self.stack[self.base + usize::from(first.0)..][..count].iter_mut().map(mem::take).collect()
    }

    fn take<const N: usize>(&mut self, first: Register) -> [Value; N] {
        std::array::from_fn(|offset| mem::take(&mut self.stack[self.base + usize::from(first.0) + offset]))
    }

    /// Puts values in consecutive registers.
    pub(super) fn set_all(&mut self, first: Register, values: impl IntoIterator<Item = Value>) {
        let registers = &mut self.stack[self.base + usize::from(first.0)..];
        values.into_iter().zip(registers).for_each(|(value, register)| *register = value);
    }

    /// Starts a call whose registers begin at `base`.
    fn open_frame(&mut self, base: Register) -> Result<(), Error> {
        self.reserve(self.base + usize::from(base.0))?;
        self.push_frame(self.pc as u32);
        self.base += usize::from(base.0);
        Ok(())
    }

    /// Starts a tail call.
    fn reuse_frame(&mut self, used: Registers) {
        self.stack[self.base..][..used.end().into()].fill_with(Value::default);
        if self.store.location(self.origin().site).is_some()
            && let Some(frame) = self.frames.last_mut()
        {
            frame.call = self.pc as u32;
        }
    }

    /// Has the loop try a call again, with fuel and room.
    fn retry(&mut self, base: Register) -> Result<(), Error> {
        self.refuel()?;
        self.reserve(self.base + usize::from(base.0))?;
        self.pc -= 1;
        Ok(())
    }

    pub(super) fn run_slow(&mut self, instruction: Instruction) -> Result<(), Error> {
        match instruction {
            Instruction::Call { base, .. }
            | Instruction::CallWith { base, .. }
            | Instruction::CallMoving { base, .. } => self.retry(base),
            Instruction::TailCall { .. } => self.retry(Register(0)),
            Instruction::Count { .. } | Instruction::NextInRange { .. } | Instruction::NextElement { .. } => {
                // The steps may come from two slices. The loop takes them when it tries again.
                (0..ROUND).try_for_each(|_| self.step())?;
                self.budget.fuel += ROUND;
                self.pc -= 1;
                Ok(())
            }
            Instruction::Apply { callee, base, arguments, count, release } => {
                let callee = self.get(callee);
                let (mut window, moves) = self.window(arguments);
                window.pass(moves, release);
                let arguments = self.take_all(base, count.into());
                self.open_frame(base)?;
                self.apply(callee, arguments)
            }
            Instruction::TailApply { callee, arguments, count, used, .. } => {
                let callee = self.get(callee);
                let (mut window, moves) = self.window(arguments);
                window.replace(moves, count, used);
                let arguments = self.take_all(Register(0), count.into());
                self.reuse_frame(Registers::default());
                self.apply(callee, arguments)
            }
            Instruction::CallSharpened { base, plan } | Instruction::TailCallSharpened { base, plan, .. } => {
                let plan = self.store.plans[plan.0 as usize].clone();
                let mut environment = self.take_all(base, 1 + plan.outer + plan.entries.len());
                match instruction {
                    Instruction::TailCallSharpened { used, .. } => self.reuse_frame(used),
                    _ => self.open_frame(base)?,
                }
                let callee = environment.pop().because("the callee follows the arguments");
                self.call_sharpened(&plan, callee, environment)
            }
            Instruction::Global { base, slot } => self.compute_global(base, slot),
            Instruction::Resume => {
                let [result] = self.take(Register(0));
                self.resume(result)
            }
            Instruction::Fill => {
                let [result] = self.take(Register(0));
                self.fill(result).map(|value| self.give(value))
            }
            Instruction::MatchOffset { to, from, offset, otherwise } => {
                let offset = self.store.constants[offset.0 as usize].as_whole().because("an offset is a number");
                self.match_offset(to, from, offset as u64, otherwise);
                Ok(())
            }
            Instruction::MatchAbove { to, from, offset, otherwise, .. } => {
                self.match_offset(to, from, offset.into(), otherwise);
                Ok(())
            }
            Instruction::MatchUnknown { to, from, bound, otherwise } => {
                let value = self.get(from);
                if value.is_oversized() && !self.lifts_ranges() {
                    let error = self.fail(self.origin().site, self.describe().oversized(&value))?;
                    self.set(to, error);
                } else if value.bound().is_some() && self.store.constants[bound.0 as usize].reaches(&value) {
                    self.set(to, Value::at_least(0, &value));
                } else {
                    self.pc = otherwise.0 as usize;
                }
                Ok(())
            }
            Instruction::CastResult { types } => {
                let [from, to] = self.take(types);
                self.cast_result(from, to, self.blame());
                Ok(())
            }
            Instruction::CastResultBack { types } => {
                let [types] = self.take(types);
                for pair in types.fields().windows(2).rev() {
                    self.cast_result(pair[0].clone(), pair[1].clone(), self.blame());
                }
                Ok(())
            }
            Instruction::Transport { base, plan, equations } => {
                let plan = self.store.plans[plan.0 as usize].clone();
                let operands = self.take_all(base, plan.outer + plan.entries.len() + 2 * usize::from(equations));
                let results = self.caster(self.blame()).transport(&plan, equations.into(), operands)?;
                self.set_all(base, results);
                Ok(())
            }
            Instruction::Cons { to, length, head, tail, release } => {
                self.check_growth(self.get(tail).parts().len())?;
                Window::at(&mut self.stack, self.base as u32).cons(to, [length, head, tail], release);
                Ok(())
            }
            Instruction::ConsHole { length, head } => {
                let (length, head) = (self.get(length), self.get(head));
                let capacity = self.holes.last().because(HOLES).next_capacity(&length);
                self.check_capacity(capacity)?;
                self.holes.last_mut().because(HOLES).defer(&length, &head);
                Ok(())
            }
            Instruction::BuiltIn { operation, vector, otherwise } => {
                if !self.operate_on_vector(operation, vector)? {
                    self.pc = otherwise.0 as usize;
                }
                Ok(())
            }
            Instruction::Native { function, signature, otherwise } => {
                match self.call_native(function, signature) {
                    Some(result) => self.set(Register(0), result),
                    None => self.pc = otherwise.0 as usize,
                }
                Ok(())
            }
            Instruction::Tally => {
                self.log.tally(self.origin().site);
                Ok(())
            }
            _ => self.compute(instruction).map(|(to, value)| self.set(to, value)),
        }
    }

    fn match_offset(&mut self, to: Register, from: Register, offset: u64, otherwise: Label) {
        let value = self.get(from);
        // A number that may not be matched on misses every branch, and fails where `?` is looked for.
        let is_above = value.reaches(&Value::nat(offset)) && (!value.is_oversized() || self.lifts_ranges());
        match operator::minus(&value, offset).filter(|_| is_above) {
            Some(difference) => self.set(to, difference),
            None => self.pc = otherwise.0 as usize,
        }
    }

    /// The instructions whose effect is one value in one register.
    fn compute(&mut self, instruction: Instruction) -> Result<(Register, Value), Error> {
        let blame = self.blame();
        Ok(match instruction {
            Instruction::Fail { to, from, failure } => {
                let error = self.describe().failure(&self.get(from), failure, &self.get(to));
                (to, self.fail(blame.site, error)?)
            }
            Instruction::ConstructSharpened { base, tag } => {
                let variant = self.store.shapes.variant(tag).because("only constructors are built");
                let count = variant.fields.outer + variant.roles.len();
                let environment = self.take_all(base, count);
                (base, self.caster(blame).construct(tag, environment)?)
            }
            Instruction::Vector { to } => {
                let [tuples] = self.take(to);
                let tuples = std::iter::successors(Some(&tuples), |tuple| tuple.fields().first());
                let mut items = Vec::new();
                tuples.for_each(|tuple| items.extend(tuple.fields().iter().skip(1).rev().cloned()));
                items.reverse();
                (to, if items.iter().any(Value::is_error) { Value::ERROR } else { Value::array_of(&mut items) })
            }
            Instruction::Extern { function, signature } => (Register(0), self.call_extern(function, signature)?),
            Instruction::Expand { field, handle, position } => {
                (field, self.expand(self.get(field), &self.get(handle), position.into())?)
            }
            Instruction::CastPrimitive { to, from, ty } => {
                let value = self.get(from);
                (to, self.caster(blame).cast(value, &Value::UNKNOWN, &Value::atom(ty, 0))?)
            }
            Instruction::Cast { to, from, types } => {
                let [source, target] = self.take(types);
                let value = self.get(from);
                (to, self.caster(blame).cast(value, &source, &target)?)
            }
            Instruction::CastBack { to, types } => {
                let [types] = self.take(types);
                let mut pairs = types.fields().windows(2);
                (to, pairs.try_fold(self.get(to), |value, pair| self.caster(blame).cast(value, &pair[0], &pair[1]))?)
            }
            Instruction::Meet { base } => {
                let [ty, left, right] = self.take(base);
                (base, self.caster(blame).meet_or_fail(&left, &right, &ty)?)
            }
            _ => self.operate(instruction)?,
        })
    }

    fn compute_global(&mut self, base: Register, slot: GlobalSlot) -> Result<(), Error> {
        if let GlobalState::ForTypes(value) = &self.store.globals[slot.0 as usize].1 {
            let value = value.clone();
            if self.lifts_ranges() {
                self.set(base, value);
                return Ok(());
            }
        }
        let (constant, state) = &self.store.globals[slot.0 as usize];
        if matches!(state, GlobalState::Running) {
            let message = format!("the recursion never ends: `{}` needs its own value", constant.name);
            return Err(self.here(Error::new(ErrorKind::Limit, message)));
        }
        let function = constant.function;
        self.open_frame(base)?;
        self.store.globals[slot.0 as usize].1 = GlobalState::Running;
        self.push_continuation(Continuation::Keep { slot, recoveries: self.log.recoveries(), lifts: self.lifts });
        self.jump_into(function, [])
    }
}
