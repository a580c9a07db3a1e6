//! The prelude's functions on vectors that the machine carries out itself. Their definitions take what it declines.

use super::Lowerer;
use super::builder::Target;
use crate::calculus::{Call, GlobalId, Term};
use crate::image::{Instruction, Register, VectorOperation};

/// Each of them takes the type of the elements and the length first.
const VECTOR: Register = Register(2);

/// A `set` whose new element is being computed.
pub struct Replacement {
    pub call: *const Call,
    /// A register that only the `set` reads.
    pub vector: Register,
    pub index: Register,
}

impl Lowerer<'_> {
    /// Starts the body of a global, if it is one of them.
    pub fn try_built_in(&mut self, id: GlobalId) {
        let operation = match self.program[id].prelude_name() {
            "get" => VectorOperation::Get,
            "set" => VectorOperation::Set,
            "swap" => VectorOperation::Swap,
            "push" => VectorOperation::Push,
            "take" => VectorOperation::Take,
            "drop" => VectorOperation::Drop,
            _ => return,
        };
        let otherwise = self.code.label();
        self.code.emit(Instruction::BuiltIn { operation, vector: VECTOR, otherwise });
        self.code.deliver(VECTOR, Target::Return);
        self.code.place(otherwise);
    }

    /// The call that gives the new element, if this is `xs.set(i, f(..))` and the elements are more than numbers.
    pub fn replacement(&self, call: &Call) -> Option<*const Call> {
        let (Term::Global(id), [ty, _, _, _, item]) = (&*call.callee, &call.arguments[..]) else { return None };
        let Term::Apply(inner) = &**self.without_free_casts(item) else { return None };
        (self.program[*id].prelude_name() == "set" && !self.inspect.is_scalar(ty)).then_some(inner)
    }

    /// Once the arguments of such a call are computed, the old element is let go. So `rows.set(i, rows[i].set(j, x))`
    /// owns the row.
    pub fn evict_for(&mut self, call: &Call) {
        if let Some(&Replacement { vector, index, .. }) =
            self.code.replacements.last().filter(|it| std::ptr::eq(it.call, call))
        {
            self.code.emit(Instruction::Evict { vector, index });
        }
    }
}
