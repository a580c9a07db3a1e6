//! Types that were computed from a tag, such as `Val(t)`, so that a cast to one need not call code each time.

use crate::image::{Label, Tag};
use crate::machine::value::Value;

const ENTRIES: usize = 256;

/// A table in which a new entry replaces whatever was in its place. It holds no cells.
#[derive(Default)]
pub struct Memo(Vec<Entry>);

#[derive(Clone, Copy)]
struct Entry {
    key: u64,
    code: Label,
    ty: Tag,
}

impl Memo {
    #[inline(always)]
    pub fn recall(&self, code: Label, key: &Value) -> Option<Tag> {
        let entry = self.0.get(place(code, key))?;
        (entry.key == key.word() && entry.code == code).then_some(entry.ty)
    }

    #[cold]
    pub fn remember(&mut self, code: Label, key: &Value, ty: &Value) {
        if !key.is_cell() && !ty.is_cell() {
            let entry = Entry { key: key.word(), code, ty: ty.tag() };
            self.0.resize(ENTRIES, entry);
            self.0[place(code, key)] = entry;
        }
    }
}

#[inline(always)]
fn place(code: Label, key: &Value) -> usize {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    ((key.word() ^ u64::from(code.0) << 3).wrapping_mul(GOLDEN_RATIO) >> (u64::BITS - ENTRIES.ilog2())) as usize
}
