//! Subset types, as in PVS: a value of `(x: A where p)` is a value of `A`, so they are subtypes.

use super::eval::Evaluator;
use super::typing::{Checker, Scope};
use super::value::{Closure, Form, Val};
use super::{Refusal, Result, require};
use crate::calculus::{Literal, Primitive, Refine};

impl<'a> Evaluator<'a> {
    /// The subsets around a type, outermost first, and the forced type inside them.
    pub fn layers(&mut self, ty: Val<'a>) -> Result<(Vec<Closure<'a>>, Val<'a>)> {
        let (mut subsets, mut ty) = (Vec::new(), self.force(ty)?);
        while let Form::Subset(subset) = ty.form {
            self.budget.spend(1)?;
            subsets.push(subset);
            ty = self.domain(subset).and_then(|base| self.force(base))?;
        }
        Ok((subsets, ty))
    }

    pub fn base(&mut self, ty: Val<'a>) -> Result<Val<'a>> {
        Ok(self.layers(ty)?.1)
    }

    /// Subtyping, between types that are not equal:
    ///
    /// | a type | is below | if |
    /// | --- | --- | --- |
    /// | `(x: A where p)` | `B` | `A <: B` |
    /// | `A` | `(x: B where p)` | `A <: B`, and a subset around `A` has the predicate `p` |
    /// | `(x: A) -> B` | `(x: C) -> D` | `C <: A` and `B <: D` |
    /// | `D(.., A, ..)` | `D(.., B, ..)` | `A <: B`, and `D` only holds that parameter |
    pub fn included(&mut self, small: Val<'a>, large: Val<'a>) -> Result<bool> {
        let ((known, small), (wanted, large)) = (self.layers(small)?, self.layers(large)?);
        let x = self.arena.variable();
        let bases = match (&small.form, &large.form) {
            (&Form::Pi(a), &Form::Pi(b)) => {
                let pairs = [(self.domain(b)?, self.domain(a)?), (self.instantiate(a, x)?, self.instantiate(b, x)?)];
                self.all(pairs, |this, (a, b)| this.subtype(a, b))?
            }
            (&Form::Data(id, xs), &Form::Data(other, ys)) if id == other && xs.len() == ys.len() => {
                self.all(xs.iter().zip(ys).enumerate(), |this, (position, (a, b))| {
                    Ok(this.equal(a, b)? || (this.signature.is_covariant(id, position) && this.subtype(a, b)?))
                })?
            }
            _ => self.equal(small, large)?,
        };
        Ok(bases
            && self.all(wanted.into_iter().rev(), |this, wanted| {
                this.any(&known, |this, known| {
                    let (p, q) = (this.instantiate(*known, x)?, this.instantiate(wanted, x)?);
                    this.equal(p, q)
                })
            })?)
    }

    /// Whether a value of one type may be compared with a value of another: the base of one holds both.
    pub fn related(&mut self, a: Val<'a>, b: Val<'a>) -> Result<bool> {
        if self.equal(a, b)? {
            return Ok(true);
        }
        let (a, b) = (self.base(a)?, self.base(b)?);
        Ok(self.subtype(a, b)? || self.subtype(b, a)?)
    }
}

impl<'a> Checker<'a> {
    /// The type `left === right` on `Bool`.
    pub fn truths(&self, left: Val<'a>, right: bool) -> Val<'a> {
        let parts = [self.eval.primitive(Primitive::Bool), left, self.eval.constant(Literal::Bool(right))];
        self.eval.arena.value(Form::Equality(parts))
    }

    /// ```text
    /// Γ ⊢ a : A    T ≡ (x: B where p)    A <: B    Γ, x: A = a ⊢ proof : p === true
    /// ─────────────────────────────────────────────────────────────────────────────
    ///                  Γ ⊢ refine (x: A = a) to T by proof : T
    /// ```
    pub fn refine(&mut self, scope: Scope<'a>, refine: &'a Refine) -> Result<Val<'a>> {
        let (own, ty) = (self.ty(scope, &refine.binder.ty)?, self.ty(scope, &refine.ty)?);
        let Form::Subset(subset) = self.eval.force(ty)?.form else { return Err(Refusal::Mismatch) };
        let (value, base) = (self.value(scope, &refine.value, own)?, self.eval.domain(subset)?);
        require(self.known_typed || self.eval.subtype(own, base)?, Refusal::Mismatch)?;
        let claim = self.eval.instantiate(subset, value)?;
        self.check(self.bind(scope, value, own), &refine.proof, self.truths(claim, true)).map(|()| ty)
    }
}
