//! `==` on data, and the identity that `===` claims.

use super::call::Origin;
use super::value::Value;
use super::{Result, Specializer, obstacle};
use crate::calculus::BinaryOp;
use crate::native::ir::{Atom, Layout, Operation, Pattern, Repr};

const FALSE: Value<'static> = Value::Atom(Atom::Bool(false));

impl<'p> Specializer<'p> {
    /// Identity tells floats apart by their bits, and counts implicit fields.
    pub(super) fn equal(&mut self, left: &Value<'p>, right: &Value<'p>, is_identity: bool) -> Result<Atom> {
        let repr = self.builder.repr_of(left)?;
        if !self.builder.layouts.is_copy(repr) && repr != Repr::STR {
            self.builder.perform(Operation::StartWalk, &[]);
        }
        self.compare(left, right, is_identity)
    }

    fn compare(&mut self, left: &Value<'p>, right: &Value<'p>, is_identity: bool) -> Result<Atom> {
        self.step()?;
        let (own, other) = (self.builder.repr_of(left)?, self.builder.repr_of(right)?);
        let repr = if own == Repr::ANY { other } else { own };
        let (left, right) = (self.builder.coerce(left, repr)?, self.builder.coerce(right, repr)?);
        let (a, b) = match (&left, &right) {
            (Value::Record(_, a), Value::Record(_, b)) => return self.compare_fields(repr, 0, [a, b], is_identity),
            (Value::Atom(a), Value::Atom(b)) => (*a, *b),
            _ => return Ok(Atom::Bool(true)),
        };
        Ok(match self.builder.layouts[repr] {
            Layout::Any if is_identity => return obstacle("claims that two values of type `?` are equal"),
            _ if repr == Repr::FLOAT && is_identity => {
                let [a, b] = [a, b].map(|side| self.builder.operate(Operation::Identity, &[side], Repr::NAT));
                self.builder.binary(BinaryOp::Equal, a, b)
            }
            Layout::Primitive(_) | Layout::Any => self.builder.binary(BinaryOp::Equal, a, b),
            _ => {
                let mut walk =
                    |this: &mut Self, sides: &[Value<'p>]| this.compare_parts(&sides[0], &sides[1], is_identity);
                let equal = self.instance(Origin::Equality { is_identity }, &[left, right], None, &mut walk)?;
                self.builder.pack(&equal, Repr::BOOL)?
            }
        })
    }

    /// Two vectors, or two values of a type with several constructors.
    fn compare_parts(&mut self, left: &Value<'p>, right: &Value<'p>, is_identity: bool) -> Result<Value<'p>> {
        let repr = self.builder.repr_of(left)?;
        let (a, b) = (self.builder.pack(left, repr)?, self.builder.pack(right, repr)?);
        if self.builder.layouts.element(repr).is_some() {
            let (range, length) = (self.positions(a), self.builder.length(b));
            let is_as_long = self.builder.binary(BinaryOp::Equal, range[1], length);
            let mut elements = |this: &mut Self| {
                this.repeat(range, &Value::Atom(Atom::Bool(true)), Some(false), &mut |this, at, _| {
                    let (a, b) = (this.builder.element(a, at)?, this.builder.element(b, at)?);
                    this.compare(&a, &b, is_identity).map(Value::Atom)
                })
            };
            return self.choose(is_as_long, &mut elements, &FALSE);
        }
        if self.builder.layouts.data(repr).is_some_and(|data| data.boxed.contains(&true)) {
            self.builder.perform(Operation::Visit, &[Atom::Nat(1)]);
        }
        self.each_variant(left, &mut |this, variant, own| {
            let mut same = |this: &mut Self, other: &[Value<'p>]| {
                this.compare_fields(repr, variant, [own, other], is_identity).map(Value::Atom)
            };
            let mut arms = vec![this.variant_arm(b, variant, &mut same)?];
            if this.variant_count(b) > 1 {
                arms.push(this.arm(Pattern::Other, Vec::new(), &mut |_| Ok(Some(FALSE)))?);
            }
            this.join(b, arms, None)
        })
    }

    fn compare_fields(
        &mut self,
        repr: Repr,
        variant: usize,
        [a, b]: [&[Value<'p>]; 2],
        is_identity: bool,
    ) -> Result<Atom> {
        let constructor = self.builder.layouts.data_id(repr).and_then(|id| self.program[id].constructors.get(variant));
        let (first, mut equal) = (constructor.filter(|_| !is_identity).map_or(0, |it| it.implicits), Atom::Bool(true));
        for (a, b) in a.iter().zip(b).skip(first) {
            let both = self.choose(equal, &mut |this| this.compare(a, b, is_identity).map(Value::Atom), &FALSE)?;
            equal = self.builder.pack(&both, Repr::BOOL)?;
        }
        Ok(equal)
    }
}
