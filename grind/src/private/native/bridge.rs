//! The machine's values as native ones and back. A value that is not precise has no native form.

use grind_core::machine::{self, Image, View};

use super::budget::visit;
use super::{Any, Block, Buffer, Raw, Stack, Text, Vector};

/// What a call from the machine converts with.
pub struct Bridge {
    image: Image,
    pub stack: Stack,
}

/// The machine's word for a call that native code has given up on.
pub trait Declined {
    fn or_declined(self) -> Result<Raw, machine::Error>;
}

impl Declined for Option<Raw> {
    fn or_declined(self) -> Result<Raw, machine::Error> {
        Ok(self.unwrap_or_else(Raw::omitted))
    }
}

impl Bridge {
    #[must_use]
    pub fn open(block: &Block, reserve: usize) -> Option<Self> {
        Some(Self { image: block.image(), stack: Stack::open(reserve)? })
    }

    #[inline]
    #[must_use]
    pub fn read_any(value: &Raw) -> Option<Any> {
        match value.view() {
            View::Bool(truth) => Some(Any::bool(truth)),
            View::Whole(number) => Any::whole(number),
            View::Float(number) => Some(Any::float(number)),
            _ => None,
        }
    }

    #[must_use]
    pub fn write_any(value: Any) -> Option<Raw> {
        let whole = || value.as_nat().map(Raw::nat).or_else(|| value.as_int().map(Raw::int));
        whole().or_else(|| value.as_float().map(Raw::float)).or_else(|| value.as_bool().map(Raw::bool))
    }

    #[must_use]
    pub fn read_text(value: &Raw) -> Option<Text> {
        if let View::Str(text) = value.view() { Text::copy(text) } else { None }
    }

    #[must_use]
    pub fn write_text(text: &str) -> Option<Raw> {
        visit(text.len() as u64 / 8).map(|()| Raw::str(text))
    }

    #[inline]
    pub fn read_vector<T>(value: &Raw, read: impl Fn(&Raw) -> Option<T>) -> Option<Vector<T>> {
        let items = value.items();
        let mut buffer = Buffer::new(items.size_hint().0 as u64)?;
        for item in items {
            buffer.push(read(item.ok()?)?)?;
        }
        Some(buffer.finish())
    }

    #[inline]
    pub fn write_vector<T>(items: &[T], is_list: bool, write: impl Fn(&T) -> Option<Raw>) -> Option<Raw> {
        visit(items.len() as u64)?;
        let mut is_whole = true;
        let written = items.iter().map(|item| {
            let value = if is_whole { write(item) } else { None };
            is_whole = value.is_some();
            value.unwrap_or_default()
        });
        let vector = if is_list { Raw::list(written) } else { Raw::packed(written) };
        is_whole.then_some(vector)
    }

    /// The constructor and the fields of a value of this data type.
    #[must_use]
    pub fn read_data<'v>(&self, data: usize, value: &'v Raw) -> Option<(usize, &'v [Raw])> {
        self.stack.check()?;
        let View::Data(constructor, fields) = value.view() else { return None };
        let (found, variant) = self.image.identify(constructor)?;
        (found == data).then_some((variant, fields))
    }

    /// To be called before the fields are written.
    #[must_use]
    pub fn descend(&self) -> Option<()> {
        self.stack.check().and_then(|()| visit(1))
    }

    #[must_use]
    pub fn write_data<const N: usize>(&self, data: usize, variant: usize, fields: [Raw; N]) -> Raw {
        Raw::data(self.image.constructor(data, variant), fields)
    }
}
