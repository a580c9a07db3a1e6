//! The registers of the running function.

use std::mem;

use super::cell::Value;
use super::code::Move;
use super::instruction::Register;

/// How many registers an instruction can name. The stack always reaches this far past `base`, so none is out of bounds.
pub const WINDOW: usize = 1 << 16;

pub struct Window<'s>(&'s mut [Value; WINDOW]);

impl<'s> Window<'s> {
    #[inline(always)]
    pub fn at(stack: &'s mut [Value], base: usize) -> Self {
        Self(stack[base..].first_chunk_mut().expect("the stack reaches a window past every frame"))
    }

    #[inline(always)]
    pub fn get(&self, register: Register) -> &Value {
        &self.0[usize::from(register.0)]
    }

    #[inline(always)]
    pub fn take(&mut self, register: Register) -> Value {
        mem::take(&mut self.0[usize::from(register.0)])
    }

    #[inline(always)]
    pub fn set(&mut self, register: Register, value: Value) {
        drop(mem::replace(&mut self.0[usize::from(register.0)], value));
    }

    #[inline(always)]
    pub fn copy(&mut self, to: Register, from: Register) {
        self.set(to, self.get(from).clone());
    }

    #[inline(always)]
    pub fn unpack(&mut self, to: Register, fields: &[Value]) {
        for (offset, field) in fields.iter().enumerate() {
            self.set(Register(to.0.wrapping_add(offset as u16)), field.clone());
        }
    }

    #[inline(always)]
    pub fn clear(&mut self, start: u16, end: u16) {
        for register in start..end {
            self.set(Register(register), Value::default());
        }
    }

    /// Prepares a call that returns here.
    #[inline(always)]
    pub fn pass(&mut self, arguments: &[Move], mut release: u16) {
        for argument in arguments {
            self.copy(argument.to, argument.from);
        }
        while release != 0 {
            self.set(Register(release.trailing_zeros() as u16), Value::default());
            release &= release - 1;
        }
    }

    /// Prepares a tail call.
    #[inline(always)]
    pub fn replace(&mut self, arguments: &[Move], count: u16, used: u16) {
        for argument in arguments {
            let value = self.take(argument.from);
            self.set(argument.to, value);
        }
        self.clear(count, used);
    }
}
