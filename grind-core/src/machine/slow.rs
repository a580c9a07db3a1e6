//! The instructions that the inner loop stops at, in full.

use std::mem;

use super::call::Continuation;
use super::cell::Value;
use super::code::{GlobalSlot, Label};
use super::error::Error;
use super::instruction::{Instruction, Mode, Register, Registers};
use super::operator::{self, Arithmetic, Trouble, numeral};
use super::report::{Blame, Role};
use super::state::Machine;
use super::tag::Tag;
use super::world::GlobalState;

impl Machine {
    pub fn get(&self, register: Register) -> Value {
        self.stack[self.base + usize::from(register.0)].clone()
    }

    fn set(&mut self, register: Register, value: Value) {
        self.stack[self.base + usize::from(register.0)] = value;
    }

    /// Takes the values of consecutive registers.
    pub fn take_all(&mut self, first: Register, count: usize) -> Vec<Value> {
        self.stack[self.base + usize::from(first.0)..][..count].iter_mut().map(mem::take).collect()
    }

    fn take<const N: usize>(&mut self, first: Register) -> [Value; N] {
        std::array::from_fn(|offset| mem::take(&mut self.stack[self.base + usize::from(first.0) + offset]))
    }

    /// Puts values in consecutive registers.
    pub fn set_all(&mut self, first: Register, values: impl IntoIterator<Item = Value>) {
        let registers = &mut self.stack[self.base + usize::from(first.0)..];
        values.into_iter().zip(registers).for_each(|(value, register)| *register = value);
    }

    pub fn blame(&self) -> Blame {
        Blame { site: self.origin().site, role: Role::Value }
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
        if self.world.location(self.origin().site).is_some()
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

    pub fn run_in_full(&mut self, instruction: Instruction) -> Result<(), Error> {
        match instruction {
            Instruction::Call { base, .. }
            | Instruction::CallWith { base, .. }
            | Instruction::CallMoving { base, .. } => self.retry(base),
            Instruction::TailCall { .. } => self.retry(Register(0)),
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
                let plan = self.world.plans[plan.0 as usize].clone();
                let mut environment = self.take_all(base, 1 + plan.outer + plan.entries.len());
                match instruction {
                    Instruction::TailCallSharpened { used, .. } => self.reuse_frame(used),
                    _ => self.open_frame(base)?,
                }
                let callee = environment.pop().unwrap_or_default();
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
                let offset = self.world.constants[offset.0 as usize].as_whole().unwrap_or(0);
                self.match_offset(to, from, offset as u64, otherwise);
                Ok(())
            }
            Instruction::MatchAbove { to, from, offset, otherwise, .. } => {
                self.match_offset(to, from, offset.into(), otherwise);
                Ok(())
            }
            Instruction::MatchUnknown { to, from, bound, otherwise } => {
                let value = self.get(from);
                if value.bound().map(i128::from) <= self.world.constants[bound.0 as usize].as_whole() {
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
                let plan = self.world.plans[plan.0 as usize].clone();
                let operands = self.take_all(base, plan.outer + plan.entries.len() + 2 * usize::from(equations));
                let results = self.transport(&plan, equations.into(), operands)?;
                self.set_all(base, results);
                Ok(())
            }
            Instruction::Tally => {
                self.tally(self.origin().site);
                Ok(())
            }
            _ => self.compute(instruction).map(|(to, value)| self.set(to, value)),
        }
    }

    fn match_offset(&mut self, to: Register, from: Register, offset: u64, otherwise: Label) {
        let value = self.get(from);
        let is_above = value.as_whole().or(value.bound().map(i128::from)) >= Some(offset.into());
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
                let error = self.world.describe_failure(&self.get(from), failure, &self.get(to));
                (to, self.fail(blame.site, error)?)
            }
            Instruction::ConstructSharpened { base, tag } => {
                let count = self.world.variant(tag).map_or(0, |it| it.fields.outer + it.roles.len());
                let environment = self.take_all(base, count);
                (base, self.construct(tag, environment, blame)?)
            }
            Instruction::Vector { to } => {
                let [tuples] = self.take(to);
                let tuples = std::iter::successors(Some(&tuples), |tuple| tuple.fields().first());
                let mut items = tuples.flat_map(|tuple| tuple.fields().iter().skip(1).rev()).zip(0..);
                let vector = items.try_fold(Value::atom(Tag::NIL, 0), |tail, (item, length)| {
                    (!item.is_error()).then(|| Value::node(Tag::CONS, [Value::nat(length), item.clone(), tail]))
                });
                (to, vector.unwrap_or(Value::ERROR))
            }
            Instruction::Extern { function, signature } => (Register(0), self.call_extern(function, signature)?),
            Instruction::CastPrimitive { to, from, ty } => {
                (to, self.cast(self.get(from), &Value::UNKNOWN, &Value::atom(ty, 0), blame)?)
            }
            Instruction::Cast { to, from, types } => {
                let [source, target] = self.take(types);
                (to, self.cast(self.get(from), &source, &target, blame)?)
            }
            Instruction::CastBack { to, types } => {
                let [types] = self.take(types);
                let mut pairs = types.fields().windows(2);
                (to, pairs.try_fold(self.get(to), |value, pair| self.cast(value, &pair[0], &pair[1], blame))?)
            }
            Instruction::Meet { base } => {
                let [ty, left, right] = self.take(base);
                (base, self.meet_or_fail(&left, &right, &ty, blame)?)
            }
            _ => self.operate(instruction)?,
        })
    }

    /// An operator that has no result.
    fn operate(&mut self, instruction: Instruction) -> Result<(Register, Value), Error> {
        use Arithmetic::{Add, Divide, Multiply, Remainder, Subtract};

        let (operator, to, left, right, mode) = match instruction {
            Instruction::Add { to, left, right, mode } => (Add, to, left, self.get(right), mode),
            Instruction::Subtract { to, left, right, mode } => (Subtract, to, left, self.get(right), mode),
            Instruction::Multiply { to, left, right, mode } => (Multiply, to, left, self.get(right), mode),
            Instruction::Divide { to, left, right, mode } => (Divide, to, left, self.get(right), mode),
            Instruction::Remainder { to, left, right, mode } => (Remainder, to, left, self.get(right), mode),
            Instruction::AddNumeral { to, left, right, mode } => (Add, to, left, numeral(right), mode),
            Instruction::SubtractNumeral { to, left, right, mode } => (Subtract, to, left, numeral(right), mode),
            Instruction::MultiplyNumeral { to, left, right, mode } => (Multiply, to, left, numeral(right), mode),
            Instruction::RemainderNumeral { to, left, right, mode } => (Remainder, to, left, numeral(right), mode),
            Instruction::Compare { to, left, right, relation, mode } => {
                let operands = [self.get(left), self.get(right)];
                let outcome = operator::compare(relation, mode, &operands[0], &operands[1]);
                return Ok((to, self.or_trouble(outcome, relation.spaced_symbol().trim(), &operands, mode)?));
            }
            Instruction::Unary { to, from, operator, mode } => {
                let operands = [self.get(from)];
                let outcome = operator::unary(operator, mode, &operands[0]);
                return Ok((to, self.or_trouble(outcome, operator.symbol(), &operands, mode)?));
            }
            _ => unreachable!("the inner loop never stops at {instruction:?}"),
        };
        let operands = [self.get(left), right];
        let outcome = operator::arithmetic(operator, mode, &operands[0], &operands[1]);
        Ok((to, self.or_trouble(outcome, operator.symbol(), &operands, mode)?))
    }

    fn or_trouble(
        &mut self,
        outcome: Result<Value, Trouble>,
        symbol: &str,
        operands: &[Value],
        mode: Mode,
    ) -> Result<Value, Error> {
        let is_lenient = |pc| self.origin_before(pc).lenient;
        match outcome {
            Ok(value) => Ok(value),
            Err(Trouble::Overflow) if is_lenient(self.pc) || self.own_frames().any(|it| is_lenient(it.pc as usize)) => {
                self.lapses += 1;
                Ok(Value::unknown(self.origin().site))
            }
            Err(trouble) => self.fail(self.origin().site, self.world.describe_trouble(trouble, symbol, operands, mode)),
        }
    }

    fn compute_global(&mut self, base: Register, slot: GlobalSlot) -> Result<(), Error> {
        let (constant, state) = &self.world.globals[slot.0 as usize];
        if matches!(state, GlobalState::Running) {
            return Err(self.limit(format!("the recursion never ends: `{}` needs its own value", constant.name)));
        }
        let function = constant.function;
        self.open_frame(base)?;
        self.world.globals[slot.0 as usize].1 = GlobalState::Running;
        self.push_continuation(Continuation::Keep { slot, lapses: self.lapses });
        self.jump_into(function, [])
    }
}
