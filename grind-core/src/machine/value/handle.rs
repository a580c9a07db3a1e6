//! Rust values that grind refers to and does not copy.

use std::cell::OnceCell;

use super::loan::Loan;
use super::{Seen, Value};
use crate::image::Tag;

/// A field of a view, of which the view's cell has only the outline.
pub struct Deferred {
    pub(crate) position: usize,
    /// A Rust function of no arguments, which gives all of it.
    pub(crate) convert: Value,
    pub(crate) whole: OnceCell<Value>,
}

impl Deferred {
    pub fn new(position: usize, convert: Value) -> Self {
        Self { position, convert, whole: OnceCell::new() }
    }
}

struct Handle {
    loan: Loan,
    deferred: Vec<Deferred>,
}

impl Value {
    pub fn handle(loan: Loan, deferred: Vec<Deferred>) -> Self {
        Self::foreign(Tag::HANDLE, Box::new(Handle { loan, deferred }))
    }

    pub(crate) fn handled(&self) -> Option<&Loan> {
        self.content::<Handle>().map(|handle| &handle.loan)
    }

    pub(crate) fn deferred(&self, position: usize) -> Option<&Deferred> {
        self.content::<Handle>()?.deferred.iter().find(|field| field.position == position)
    }

    /// Whether `test` holds of a Rust value anywhere in this one, or in what its closures have captured.
    pub fn holds_loan(&self, test: impl Fn(&Loan) -> bool) -> bool {
        let (mut waiting, mut seen) = (vec![self], Seen::default());
        while let Some(value) = waiting.pop() {
            if value.handled().is_some_and(&test) {
                return true;
            }
            if seen.is_new(value, value) {
                waiting.extend(value.parts().iter().filter(|field| field.is_cell()));
            }
        }
        false
    }
}
