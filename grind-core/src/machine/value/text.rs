//! Strings. Their bytes are outside the cells, so they are counted apart.

use std::cell::Cell;

use super::Value;
use crate::image::Tag;

thread_local! {
    static BYTES: Cell<usize> = const { Cell::new(0) };
}

/// The length of this thread's live strings.
pub fn text_bytes() -> usize {
    BYTES.get()
}

struct Text(Box<str>);

impl Drop for Text {
    fn drop(&mut self) {
        BYTES.set(BYTES.get() - self.0.len());
    }
}

impl Value {
    pub fn str(value: &str) -> Self {
        Self::text(value.into())
    }

    pub(crate) fn text(text: Box<str>) -> Self {
        BYTES.set(BYTES.get() + text.len());
        Self::foreign(Tag::STR, Box::new(Text(text)))
    }

    pub(crate) fn as_str(&self) -> Option<&str> {
        self.content::<Text>().map(|text| &*text.0)
    }
}
