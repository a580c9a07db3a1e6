//! The registers of the running function.
//!
//! Unoptimized, each inlined copy of a method keeps stack slots of its own, and the loop's frame would outgrow a small
//! thread's stack. So the methods are inlined only where the code is optimized.

use std::mem;

use crate::image::{Move, Register, Registers};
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

    /// Copies the fields of a cell to the registers from `to`.
    #[cfg_attr(not(unoptimized), inline(always))]
    pub fn unpack(&mut self, to: Register, from: Register) {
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
            _ if self.get(from).is_cell() => Window(self.0).unpack_any(to, from),
            _ => {}
        }
    }

    #[cold]
    fn unpack_any(mut self, to: Register, from: Register) {
        self.copy_all(to, self.get(from).clone().fields());
    }

    /// Lets go of what the registers hold, but for those below `first` if they are given as a range.
    #[cfg_attr(not(unoptimized), inline(always))]
    pub fn clear(&mut self, registers: Registers, first: u16) {
        let mut set = u32::from(registers.0);
        if registers.0 & Registers::RANGE != 0 {
            return Window(self.0).clear_range(first, registers.end());
        }
        while set != 0 {
            self.set(Register(set.trailing_zeros() as u16), Value::default());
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
