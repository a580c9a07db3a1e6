//! Every loop of the kernel spends steps, and every recursion checks the stack.

use super::{Refusal, Result, require};
use crate::calculus::{Premise, Term, Tm};
use crate::stack;

/// The steps that are left.
pub struct Budget(pub u64);

impl Budget {
    pub fn spend(&mut self, steps: usize) -> Result<()> {
        self.0 = self.0.checked_sub(steps as u64).ok_or(Refusal::Steps)?;
        Ok(())
    }

    /// Takes one step before recursing.
    pub fn descend(&mut self) -> Result<()> {
        require(!stack::is_exhausted(), Refusal::Depth)?;
        self.spend(1)
    }
}

/// Visits each child with the number of binders over it, until a visit fails.
///
/// A call's sharpening is no part of it here: that does nothing to precise arguments. Nor are the terms of a proof by
/// arithmetic that only tell where to look.
pub fn each_part<'t>(term: &'t Term, visit: &mut impl FnMut(&'t Tm, usize) -> Result<()>) -> Result<()> {
    if let Term::Apply(call) = term {
        return [&call.callee].into_iter().chain(&call.arguments).try_for_each(|part| visit(part, 0));
    }
    if let Term::Decided(proof) = term {
        let typed = proof.premises.iter().filter(|it| matches!(it, Premise::Type(_))).map(Premise::term);
        return typed.chain([&proof.ty]).try_for_each(|part| visit(part, 0));
    }
    let mut result = Ok(());
    term.for_each_child(&mut |part, binders| result = result.and_then(|()| visit(part, binders)));
    result
}
