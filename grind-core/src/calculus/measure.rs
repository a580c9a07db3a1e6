//! Recursion by a measure, as a matter of typing.
//!
//! Inside its cycle, a function with a measure has a `where` on its last parameter, which says that the measure gets
//! smaller. That is well-founded induction: the only calls that are well typed are the ones that descend.

use std::rc::Rc;

use super::{BinaryOp, Global, Primitive, Term, Tm};

impl Global {
    /// Its type for a caller whose measure has `components` parts, under one variable for each of those, first
    /// outermost. Measures are compared lexicographically, as far as both go. `None` if either is empty.
    pub fn descending_type(&self, components: usize) -> Option<Tm> {
        let (binders, rest) = self.signature();
        let mut binders = Vec::from_iter(binders.into_iter().cloned());
        (binders.len() == self.arity).then_some(())?;
        let compare = |op, (new, old): &(Tm, Tm)| Term::binary(op, Primitive::Nat, new.clone(), old.clone());
        let old = (0..components).rev().map(|index| Term::var(self.arity + index));
        let pairs: Vec<_> = self.measure.iter().cloned().zip(old).collect();
        let (last, earlier) = pairs.split_last()?;
        let descends = earlier.iter().rev().fold(compare(BinaryOp::Less, last), |later, pair| {
            let tied = Term::conditional(Primitive::Bool, compare(BinaryOp::Equal, pair), later, Term::truth(false));
            Term::conditional(Primitive::Bool, compare(BinaryOp::Less, pair), Term::truth(true), tied)
        });
        let parameter = binders.last_mut()?;
        parameter.ty = Rc::new(Term::Subset(parameter.clone(), descends));
        Some(Term::pis(&binders, rest.clone()))
    }
}
