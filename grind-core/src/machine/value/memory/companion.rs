//! Values that are made on demand, and borrowed for as long as another value is.
//!
//! The host borrows the fields of a `Cons` from it, and an array has no such fields. So they are made and kept here.
//! Safety rests on one invariant: an entry has a count of its owner, and stays until it has the only one.

use std::cell::RefCell;
use std::mem::{self, ManuallyDrop};
use std::ptr;

use super::Value;

thread_local! {
    /// Each owner with its companion. It has no destructor, so that no borrow is cut short as the thread ends.
    static KEPT: ManuallyDrop<RefCell<Vec<[Value; 2]>>> = const { ManuallyDrop::new(RefCell::new(Vec::new())) };
}

impl Value {
    /// The fields of the cell that `make` gives, which has to be the same each time for one owner. They are empty unless
    /// the owner is a cell.
    pub(crate) fn companion_fields(&self, make: fn(&Self) -> Self) -> &[Self] {
        if !self.is_cell() {
            return &[];
        }
        // An owner has one entry at most, since two would keep each other. One that is not shared has none.
        let find = |kept: &[[Self; 2]]| kept.iter().rev().find(|entry| entry[0].word() == self.word()).cloned();
        let known = if self.is_shared() { KEPT.with(|kept| find(&kept.borrow())) } else { None };
        let [_, companion] = known.unwrap_or_else(|| {
            if KEPT.with(|kept| kept.borrow().len() == kept.borrow().capacity()) {
                drop_companions();
            }
            let entry = [self.clone(), make(self)];
            KEPT.with(|kept| kept.borrow_mut().push(entry.clone()));
            entry
        });
        // SAFETY: the entry keeps the cell alive and unchanged while `self`, a second count of the owner, is borrowed.
        unsafe { &*ptr::from_ref(companion.fields()) }
    }
}

/// Drops the companions whose owners are gone. One that owns a later entry goes first, so a chain takes one pass.
pub fn drop_companions() {
    // Dropping a value may run a destructor, which may come back here.
    let mut entries = KEPT.with(|kept| kept.take());
    if entries.is_empty() {
        return;
    }
    entries.retain(|[owner, _]| owner.is_shared());
    entries.shrink_to(2 * entries.len());
    entries.reserve(entries.len());
    KEPT.with(|kept| {
        let mut kept = kept.borrow_mut();
        let newer = mem::replace(&mut *kept, entries);
        kept.extend(newer);
    });
}
