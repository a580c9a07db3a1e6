//! Strings. One with one owner grows in place.

use std::fmt::Debug;
use std::ops::Deref;
use std::rc::Rc;
use std::str;

use super::budget::{charge, refund};
use super::{Buffer, Vector};

#[derive(Clone)]
pub enum Text {
    Literal(&'static str),
    Built(Rc<Characters>),
}

/// Its capacity counts towards the memory limit.
pub struct Characters(String);

/// Beside the characters.
const OVERHEAD: usize = 48;

/// Every ASCII character, so that a string of one needs no allocation.
const ASCII: &str = {
    const BYTES: [u8; 128] = {
        let (mut bytes, mut code) = ([0; 128], 0);
        while code < 128 {
            bytes[code] = code as u8;
            code += 1;
        }
        bytes
    };
    match str::from_utf8(&BYTES) {
        Ok(text) => text,
        Err(_) => panic!("ASCII is UTF-8"),
    }
};

impl Text {
    #[inline]
    #[must_use]
    pub fn copy(text: &str) -> Option<Self> {
        match *text.as_bytes() {
            [code] => ASCII.get(code.into()..=code.into()).map(Self::Literal),
            _ => Self::joined(text, ""),
        }
    }

    fn joined(first: &str, second: &str) -> Option<Self> {
        let length = first.len() + second.len();
        charge(OVERHEAD + length)?;
        let mut text = String::with_capacity(length);
        text.extend([first, second]);
        Some(Self::Built(Rc::new(Characters(text))))
    }

    /// A number or a `bool`, as the machine prints it.
    #[must_use]
    pub fn of(scalar: &dyn Debug) -> Option<Self> {
        Self::copy(&format!("{scalar:?}"))
    }

    #[inline]
    pub fn append(&mut self, rest: &str) -> Option<()> {
        if let Self::Built(built) = self
            && let Some(Characters(text)) = Rc::get_mut(built)
        {
            if text.capacity() - text.len() < rest.len() {
                let capacity = (text.len() + rest.len()).max(2 * text.capacity());
                charge(capacity - text.capacity())?;
                text.reserve_exact(capacity - text.len());
            }
            text.push_str(rest);
        } else {
            *self = Self::joined(self, rest)?;
        }
        Some(())
    }

    #[must_use]
    pub fn chars(text: &str) -> Option<Vector<Self>> {
        let mut chars = Buffer::new(text.chars().count() as u64)?;
        for character in text.chars() {
            chars.push(Self::copy(character.encode_utf8(&mut [0; 4]))?)?;
        }
        Some(chars.finish())
    }
}

impl Deref for Text {
    type Target = str;

    #[inline(always)]
    fn deref(&self) -> &str {
        match self {
            Self::Literal(text) => text,
            Self::Built(built) => &built.0,
        }
    }
}

impl Drop for Characters {
    fn drop(&mut self) {
        refund(OVERHEAD + self.0.capacity());
    }
}
