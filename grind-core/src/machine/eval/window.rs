//! The registers of the running function.
//!
//! Unoptimized, each inlined copy of a method keeps stack slots of its own, and the loop's frame would outgrow a small
//! thread's stack. So the methods are inlined only where the code is optimized.

use std::mem;

use super::vector::in_place;
use crate::image::{Move, Register, Registers, Tag, VectorOperation};
use crate::machine::value::Value;

/// How many registers an instruction can name. The stack always reaches this far past `base`, so none is out of bounds.
pub const WINDOW: usize = 1 << 16;

pub struct Window<'s>(&'s mut [Value; WINDOW]);

impl<'s> Window<'s> {
    #[cfg_attr(not(unoptimized), inline(always))]
    pub fn at(stack: &'s mut [Value], base: u32) -> Self {
        let registers = &mut stack[base as usize..base as usize + WINDOW];
        Self(registers.try_into().expect("the range is as long as a window"))
    }

    #[cfg_attr(not(unoptimized), inline(always))]
    pub fn get(&self, register: Register) -> &Value {
        &self.0[usize::from(register.0)]
    }

    #[cfg_attr(not(unoptimized), inline(always))]
    pub fn take(&mut self, register: Register) -> Value {
        mem::take(&mut self.0[usize::from(register.0)])
    }

    #[cfg_attr(not(unoptimized), inline(always))]
    pub fn set(&mut self, register: Register, value: Value) {
        self.0[usize::from(register.0)].assign(value);
    }

    #[cfg_attr(not(unoptimized), inline(always))]
    pub fn copy(&mut self, to: Register, from: Register) {
        self.set(to, self.get(from).clone());
    }

    #[cfg_attr(not(unoptimized), inline(always))]
    pub fn copy_all(&mut self, to: Register, values: &[Value]) {
        for (offset, value) in values.iter().enumerate() {
            self.set(Register(to.0.wrapping_add(offset as u16)), value.clone());
        }
    }

    /// The registers from this one on.
    pub fn onward(&mut self, first: Register) -> &mut [Value] {
        &mut self.0[usize::from(first.0)..]
    }

    /// Copies the fields of a cell to the registers from `to`. If this `is_last` use of `from`, it may be emptied.
    #[cfg_attr(not(unoptimized), inline(always))]
    pub fn unpack(&mut self, to: Register, from: Register, is_last: bool) {
        let [second_to, third_to] = [1, 2].map(|offset| Register(to.0.wrapping_add(offset)));
        match self.get(from).few_fields() {
            [first, second, third] => {
                let fields = (first.clone(), second.clone(), third.clone());
                self.set(to, fields.0);
                self.set(second_to, fields.1);
                self.set(third_to, fields.2);
            }
            [first, second] => {
                let fields = (first.clone(), second.clone());
                self.set(to, fields.0);
                self.set(second_to, fields.1);
            }
            [first] => self.set(to, first.clone()),
            // An arm for four fields would make this a jump table, which is slower for the others.
            _ if self.get(from).is_cell() => {
                let advanced = if is_last { self.0[usize::from(from.0)].try_to_advance() } else { None };
                let Some([length, head]) = advanced else { return Window(self.0).unpack_any(to, from, is_last) };
                let tail = self.take(from);
                self.set(to, length);
                self.set(second_to, head);
                self.set(third_to, tail);
            }
            _ => {}
        }
    }

    #[cold]
    #[inline(never)]
    fn unpack_any(mut self, to: Register, from: Register, is_last: bool) {
        if !self.get(from).is_array() {
            return self.copy_all(to, self.get(from).clone().fields());
        }
        let [length, head, tail] = if is_last { self.take(from).into_split() } else { self.get(from).split() };
        self.set(to, length);
        self.set(Register(to.0.wrapping_add(1)), head);
        self.set(Register(to.0.wrapping_add(2)), tail);
    }

    /// Moves a field out of a cell with this tag, if nothing else refers to that.
    pub fn take_field(self, from: Register, tag: Tag, position: u16) -> Option<Value> {
        let cell = Some(&mut self.0[usize::from(from.0)]).filter(|cell| cell.tag() == tag)?;
        cell.fields_mut()?.get_mut(usize::from(position)).map(mem::take)
    }

    /// `Cons` of three registers. The tail can be owned only once `release` and `to` have let go of it.
    #[inline(never)]
    pub fn cons(mut self, to: Register, [length, head, tail]: [Register; 3], release: Registers) {
        let (length, head, tail) = (self.get(length).clone(), self.get(head).clone(), self.get(tail).clone());
        self.clear(release, 0);
        self.set(to, Value::default());
        let has_failed = length.is_error() || head.is_error() || tail.is_error();
        self.set(to, if has_failed { Value::ERROR } else { Value::cons(length, head, tail) });
    }

    /// Carries out an operation that takes no copy, or leaves the registers as they are.
    #[inline(never)]
    pub fn update(
        mut self,
        operation: VectorOperation,
        is_last: bool,
        [to, vector, first, second]: [Register; 4],
    ) -> bool {
        let mut operands = [Value::default(), self.get(first).clone(), self.get(second).clone()];
        operands[0] = if is_last { self.take(vector) } else { self.get(vector).clone() };
        let is_done = in_place(operation, &mut operands);
        self.set(if is_done { to } else { vector }, mem::take(&mut operands[0]));
        is_done
    }

    /// The same registers, for a call that is not inlined.
    #[cfg_attr(not(unoptimized), inline(always))]
    pub fn reborrow(&mut self) -> Window<'_> {
        Window(self.0)
    }

    /// Lets go of what the registers hold, but for those below `first` if they are given as a range.
    #[cfg_attr(not(unoptimized), inline(always))]
    pub fn clear(&mut self, registers: Registers, first: u16) {
        if registers.0 & Registers::RANGE != 0 {
            return Window(self.0).clear_range(first, registers.end());
        }
        self.clear_set(Register(0), registers.0.into());
    }

    #[cfg_attr(not(unoptimized), inline(always))]
    pub fn clear_set(&mut self, first: Register, mut set: u32) {
        while set != 0 {
            self.set(Register(first.0.wrapping_add(set.trailing_zeros() as u16)), Value::default());
            set &= set - 1;
        }
    }

    #[cold]
    fn clear_range(mut self, start: u16, end: u16) {
        (start..end).for_each(|register| self.set(Register(register), Value::default()));
    }

    /// Prepares a call that returns here.
    #[cfg_attr(not(unoptimized), inline(always))]
    pub fn pass(&mut self, arguments: &[Move], release: Registers) {
        for argument in arguments {
            self.copy(argument.to, argument.from);
        }
        self.clear(release, 0);
    }

    /// Prepares a tail call with `count` arguments.
    #[cfg_attr(not(unoptimized), inline(always))]
    pub fn replace(&mut self, arguments: &[Move], count: u16, used: Registers) {
        for argument in arguments {
            let value = self.take(argument.from);
            self.set(argument.to, value);
        }
        self.clear(used, count);
    }
}
