//! What only consistency needs: looking through casts, and comparing parts whose types agree only so far.

use super::{Conversion, Outcome, Rest};
use crate::calculus::{DataId, Index, Primitive};
use crate::normalize::domain::{Closure, Env, Flexible, Sum, Val, Value};
use crate::normalize::eval::template;
use crate::normalize::inspect;

impl<'a> Conversion<'_, 'a> {
    /// Consistency looks through casts, tags and meets.
    ///
    /// ```text
    /// CstCast, CstTag    ⟨B ⇐ A⟩ u ≅ v    if u ≅ v
    /// CstMeet            t ⊓ u ≅ v        if t ≅ v and u ≅ v
    /// ```
    pub(super) fn casts(&mut self, left: Val<'a>, right: Val<'a>) -> Option<Rest<'a>> {
        let same = |pairs: &[(Val<'a>, Val<'a>)]| self.rigidly(false, |it| it.all(pairs.iter().copied()));
        let is_flexible = |value| Flexible::of(inspect::uncast(self.n, self.n.force(value))).is_some();
        Some(match (left, right) {
            // Behind `?` a numeral is a `Nat`, also where it stands for an `Int`.
            (
                &Value::Tagged { germ: Value::Primitive(Primitive::Int), value, .. },
                Value::Tagged { value: other, .. },
            )
            | (
                Value::Tagged { value: other, .. },
                &Value::Tagged { germ: Value::Primitive(Primitive::Int), value, .. },
            ) if matches!(self.n.force(other), Value::Nat(sum) if sum.is_numeral()) => {
                let number = Sum::of(self.n.force(other)).constant.clone();
                Rest::Last(Outcome::Consistent, value, self.n.arena.int(number.into()))
            }
            (&Value::Tagged { germ: f, value: a, .. }, &Value::Tagged { germ: g, value: b, .. })
                if same(&[(f, g)]) != Outcome::Inconsistent || !(is_flexible(a) || is_flexible(b)) =>
            {
                Rest::Last(same(&[(f, g)]).min(Outcome::Consistent), a, b)
            }
            (&Value::Cast { from: f, to: t, value: a }, &Value::Cast { from: g, to: u, value: b })
                if same(&[(f, g), (t, u)]) == Outcome::Equal =>
            {
                Rest::Last(Outcome::Equal, a, b)
            }
            // A cast in a sum has to stay an atom, for the other sum's atoms to be matched with it.
            (Value::Cast { .. }, Value::Nat(sum)) | (Value::Nat(sum), Value::Cast { .. }) if !sum.terms.is_empty() => {
                return None;
            }
            // A solution has to be of its metavariable's type.
            (&Value::Cast { from, to, value } | &Value::Tagged { germ: from, ty: to, value }, other)
            | (other, &Value::Cast { from, to, value } | &Value::Tagged { germ: from, ty: to, value })
                if is_flexible(value) =>
            {
                Rest::Last(Outcome::Consistent, value, template::delay_cast(self.n, to, from, other))
            }
            (Value::Tagged { value, .. } | Value::Cast { value, .. }, _) => {
                Rest::Last(Outcome::Consistent, value, right)
            }
            (_, Value::Tagged { value, .. } | Value::Cast { value, .. }) => {
                Rest::Last(Outcome::Consistent, left, value)
            }
            (&Value::Meet { left: a, right: b, .. }, &Value::Meet { left: c, right: d, .. })
                if same(&[(a, c), (b, d)]) <= Outcome::Consistent =>
            {
                Rest::Done(Outcome::Consistent)
            }
            (&Value::Meet { left: a, right: b, .. }, other) | (other, &Value::Meet { left: a, right: b, .. }) => {
                Rest::Last(self.values(a, other).max(Outcome::Consistent), b, other)
            }
            _ => return None,
        })
    }

    /// The arguments of a data type, where the type of one may depend on those before it.
    pub(super) fn data(&mut self, id: DataId, left: &[Val<'a>], right: &[Val<'a>]) -> Rest<'a> {
        let n = self.n;
        if n.is_static() {
            return self.slices(left, right);
        }
        let mut worst = Outcome::Equal;
        for (position, binder) in n.program[id].parameters.iter().chain(&n.program[id].indices).enumerate() {
            let mut pair = (left[position], right[position]);
            if worst == Outcome::Consistent && (0..position).any(|it| binder.ty.mentions(Index(it))) {
                let ty = |arguments: &[Val<'a>]| n.eval(n.arena.extend(Env::EMPTY, &arguments[..position]), &binder.ty);
                pair = self.at_one_type(worst, (ty(left), ty(right)), pair);
            }
            worst = worst.max(self.exactly(pair.0, pair.1));
            if worst == Outcome::Inconsistent {
                break;
            }
        }
        Rest::Done(worst)
    }

    /// Two values whose types agree only so far, with one cast to the other's type if that has metavariables, since
    /// a solution has to be of its metavariable's type.
    pub(super) fn at_one_type(
        &self,
        agreement: Outcome,
        types: (Val<'a>, Val<'a>),
        values: (Val<'a>, Val<'a>),
    ) -> (Val<'a>, Val<'a>) {
        let (n, (left, right)) = (self.n, values);
        match agreement {
            Outcome::Consistent if !inspect::unsolved_in(n, left).is_empty() => {
                (left, template::delay_cast(n, types.1, types.0, right))
            }
            Outcome::Consistent if !inspect::unsolved_in(n, right).is_empty() => {
                (template::delay_cast(n, types.0, types.1, left), right)
            }
            _ => values,
        }
    }

    /// Two codomains at one variable. If their domains agree only so far, it has the type of the side that has
    /// metavariables and is cast for the other, since a solution has to be well typed where its metavariable is.
    pub(super) fn codomains(&self, agreement: Outcome, left: Closure<'a>, right: Closure<'a>) -> (Val<'a>, Val<'a>) {
        let n = self.n;
        let x = n.arena.fresh(n.domain(left));
        let (a, b) = (n.instantiate(left, x), n.instantiate(right, x));
        let cast = |from, to, x| n.instantiate(to, template::delay_cast(n, n.domain(from), n.domain(to), x));
        match agreement {
            Outcome::Consistent if !inspect::unsolved_in(n, a).is_empty() => (a, cast(left, right, x)),
            Outcome::Consistent if !inspect::unsolved_in(n, b).is_empty() => {
                let y = n.arena.fresh(n.domain(right));
                (cast(right, left, y), n.instantiate(right, y))
            }
            _ => (a, b),
        }
    }
}
