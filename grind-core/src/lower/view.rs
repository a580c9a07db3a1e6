//! The fields of views that Rust converts only when the program reads them.
//!
//! A view enters the machine with the *outline* of such a field: the lengths of its vectors, and `?` for all else.
//! That is all that a cast looks at, so a large buffer is checked without a copy.

use super::Lowerer;
use crate::calculus::parts::without_proofs;
use crate::calculus::{Branch, Call, DataId, Match, Pattern, Primitive, Term, Tm};
use crate::image::{Instruction, Register};

/// A field of which Rust may give just the outline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Deferred {
    pub data: DataId,
    pub position: usize,
    /// Some code asks for all of it.
    pub is_read: bool,
}

impl Lowerer<'_> {
    /// Those whose outlines do for their own types, and for those of the later fields.
    pub fn deferred_fields(&self) -> Vec<Deferred> {
        let mut deferred = Vec::new();
        for (id, data) in self.program.data.iter().enumerate() {
            let (Some(view), [constructor]) = (&data.view, &data.constructors[..]) else { continue };
            for (position, field) in constructor.fields.iter().enumerate().skip(view.handle() + 1) {
                let mut later = constructor.fields[position + 1..].iter().zip(0..);
                if self.has_outline(&field.binder.ty) && !later.any(|(it, index)| self.reads(&it.binder.ty, index)) {
                    deferred.push(Deferred { data: DataId(id), position, is_read: false });
                }
            }
        }
        deferred
    }

    fn has_outline(&self, ty: &Tm) -> bool {
        match &*self.inspect.expose(ty) {
            Term::Subset(binder, predicate) => {
                matches!(*self.inspect.base(&binder.ty), Term::Data(DataId::VEC, _))
                    && self.has_outline(&binder.ty)
                    && !self.reads(predicate, 0)
            }
            Term::Data(DataId::VEC, arguments) => self.is_plain(&arguments[0]) || self.has_outline(&arguments[0]),
            Term::Data(DataId::LIST, arguments) => self.is_plain(&arguments[0]),
            ty => matches!(ty, Term::Primitive(Primitive::Str) | Term::Unknown { .. }),
        }
    }

    fn is_plain(&self, ty: &Tm) -> bool {
        matches!(*self.inspect.expose(ty), Term::Primitive(_) | Term::Unknown { .. })
    }

    /// Whether the outline of a variable does not do for a term.
    fn reads(&self, term: &Tm, index: usize) -> bool {
        let is_it = |part: &Tm, depth| matches!(**without_proofs(part), Term::Var(it) if it.0 == index + depth);
        let mut waiting = vec![(term, 0)];
        while let Some((term, depth)) = waiting.pop() {
            let spares = match &**term {
                Term::Var(it) if it.0 == index + depth => return true,
                Term::Apply(call) => self.measured(call).is_some(),
                // A branch knows its scrutinee to be the constructor of its fields.
                Term::Construct { id, .. } => self.program[id.data].view.is_some(),
                _ => false,
            };
            term.for_each_child(&mut |part, under| {
                if !(spares && is_it(part, depth + under)) {
                    waiting.push((part, depth + under));
                }
            });
        }
        false
    }

    /// The vector of `len(xs)` or its kin.
    pub fn measured<'c>(&self, call: &'c Call) -> Option<&'c Tm> {
        let (Term::Global(id), [_, _, vector]) = (&*call.callee, &call.arguments[..]) else { return None };
        matches!(self.program[*id].prelude_name(), "len" | "length" | "is_empty").then_some(vector)
    }

    /// Whether a match that gives one field has to have it converted.
    pub fn expands(&self, case: &Match, id: DataId, position: usize) -> bool {
        self.deferred.iter().any(|it| (it.data, it.position) == (id, position))
            && !self.measuring.as_ref().is_some_and(|it| matches!(&**it, Term::Match(it) if std::ptr::eq(it, case)))
    }

    /// Has the fields converted that a branch reads. They are in the registers from `first` on.
    pub fn expand_fields(&mut self, branch: &Branch, first: Register) {
        let Pattern::Constructor(id) = branch.pattern else { return };
        let Some(view) = &self.program[id.data].view else { return };
        let register = |position: usize| Register(first.0.wrapping_add(position as u16));
        for number in 0..self.deferred.len() {
            let Deferred { data, position, .. } = self.deferred[number];
            if data == id.data && self.reads(&branch.body, branch.names.len() - 1 - position) {
                self.deferred[number].is_read = true;
                let (field, handle) = (register(position), register(view.handle()));
                self.code.emit(Instruction::Expand { field, handle, position: position as u16 });
            }
        }
    }
}
