//! The cast of one value. `data.rs` has those between instances of a data type, and `subset.rs` those with a `where`.
//!
//! A value carries its own tag, so a value of type `?` is stored like any other, and To? and From? only compare tags.
//! The source type tells what need not be looked at, and what a bare function or `refl` has to remember from here on.

use super::data::Visit;
use super::threesome::{are_nat_and_int, is_flat, may_clash, merge_direct};
use super::{Caster, Runtime, fast, merge};
use crate::image::{Mode, Tag};
use crate::machine::failure::{Describer, Detail, Error, Fault};
use crate::machine::value::{Conflict, Value};

/// How far the cast of one value has come.
pub enum Progress {
    /// It is over.
    Done(Value),
    /// Fields are still to be cast.
    Visit(Visit),
}

impl<R: Runtime> Caster<'_, R> {
    /// Casts, and reports a failure.
    pub fn cast(&mut self, value: Value, from: &Value, to: &Value) -> Result<Value, Error> {
        if !to.is_cell() && fast::passes(self.shapes(), &value, to.tag()) && !are_nat_and_int(from, to) {
            return Ok(value);
        }
        self.convert(value, from, to).or_else(|fault| self.report(fault, to, None))
    }

    /// Casts, and leaves a failure for the caller to describe.
    pub(super) fn convert(&mut self, value: Value, from: &Value, to: &Value) -> Result<Value, Fault> {
        match self.begin(value, from, to)? {
            Progress::Done(value) => Ok(value),
            Progress::Visit(visit) => self.walk(visit),
        }
    }

    /// The rules that look only at the head of the value:
    ///
    /// ```text
    /// ⟨B ⇐ A⟩ ℧ → ℧        ⟨B ⇐ A⟩ ? → ?, which at a function type or an equality is η-expanded first
    /// ⟨? ⇐ A⟩ v → ⟨G ⇐ A⟩ v, for the germ G of A (To?)
    /// ⟨B ⇐ ?⟩ v → ⟨B ⇐ G⟩ v, if v has the tag of the germ G of B, and a number is in range (From?); else it fails
    /// ⟨Int ⇐ Nat⟩ n and ⟨Nat ⇐ Int⟩ n fail, like any cast between two formers (tag℧)
    /// ```
    pub(super) fn begin(&mut self, value: Value, from: &Value, to: &Value) -> Result<Progress, Fault> {
        let is_open = to.is_unknown() || to.tag() == Tag::METAVARIABLE;
        let to = if is_open { const { &Value::UNKNOWN } } else { to };
        let value = match (value.tag(), to.tag()) {
            (Tag::ERROR, _) | (_, Tag::ERROR) => Value::ERROR,
            _ if from.word() == to.word() && !value.is_raw() => value,
            (_, ty) if ty == Tag::SUBSET || from.is_subset() => return self.begin_subset(value, from, to),
            (_, Tag::BOTH | Tag::CLASH) => {
                self.runtime.check_native_depth()?;
                to.fields().iter().try_fold(value, |value, to| self.convert(value, from, to))?
            }
            (_, Tag::FAMILY_MEET) => {
                self.runtime.check_native_depth()?;
                let value = self.convert(value, from, to.argument(0))?;
                self.convert(value, to.argument(0), to.argument(1))?
            }
            (Tag::WHOLE | Tag::AT_LEAST, _) if are_nat_and_int(from, to) => {
                return Err(Fault::new(value, to, Detail::OtherWhole));
            }
            (Tag::UNKNOWN | Tag::METAVARIABLE, Tag::PI) => self.wrap(Value::at_least(0, &value), from, to),
            (Tag::UNKNOWN | Tag::METAVARIABLE, Tag::EQUALITY) | (Tag::PROOF, Tag::EQUALITY | Tag::UNKNOWN) => {
                self.prove(value, from, to)?
            }
            (Tag::UNKNOWN | Tag::METAVARIABLE, _) | (Tag::AT_LEAST, Tag::NAT_TYPE) => value,
            (Tag::AT_LEAST, Tag::INT_TYPE) => Value::at_least(0, &value),
            (Tag::WHOLE, Tag::NAT_TYPE) if value.as_whole() >= Some(0) => value,
            (Tag::WHOLE, Tag::INT_TYPE) if value.as_whole().is_none_or(|it| it <= i64::MAX.into()) => value,
            (Tag::WHOLE, Tag::NAT_TYPE) if !value.is_negative() => value.at_type(Mode::Nat),
            (Tag::WHOLE, Tag::INT_TYPE) if self.runtime.lifts_ranges() => value.at_type(Mode::Int),
            (tag, Tag::PI | Tag::UNKNOWN) if tag.is_function() => self.wrap(value, from, to),
            (tag, ty) => match self.shapes().data_of(tag) {
                Some(data) if is_open || ty == data.tag => {
                    return self.begin_data(data.clone(), value, from, to);
                }
                _ if is_open || self.shapes().get(tag).ty == ty => value,
                _ => return Err(Fault::new(value, to, Detail::Tag)),
            },
        };
        Ok(Progress::Done(value))
    }

    /// ΠΠ. A function has one wrapper, however often it is cast.
    ///
    /// ```text
    /// ⟨(x: C) -> D(x) ⇐ (x: A) -> B(x)⟩ f  →  |x| let y = ⟨A ⇐ C⟩ x; ⟨D(x) ⇐ B(y)⟩ f(y)
    /// ```
    fn wrap(&self, function: Value, from: &Value, to: &Value) -> Value {
        let site = Value::unknown(self.blame.site);
        if let ([inner, old, argument_site, result_site], Tag::WRAPPER) = (function.fields(), function.tag()) {
            // It may have come by a `where` in its domain without a cast, as a subtype.
            let new = match may_clash(from, to) || (self.shapes().has_predicates() && from.tag() == Tag::PI) {
                true => merge(self.shapes(), old, &merge_direct(self.shapes(), from, to)),
                false => merge(self.shapes(), old, to),
            };
            let [same_domain, same_codomain] = [0, 1].map(|part| old.argument(part).same(new.argument(part)));
            if same_domain && same_codomain {
                return function;
            }
            let argument_site = if same_domain { argument_site } else { &site }.clone();
            let result_site = if same_codomain { result_site } else { &site }.clone();
            return Value::node(Tag::WRAPPER, [inner.clone(), new, argument_site, result_site]);
        }
        let own = if from.tag() == Tag::PI { from } else { const { &Value::UNKNOWN } };
        let ty = merge_direct(self.shapes(), own, to);
        let demands_nothing = ty.fields().iter().all(Value::is_unknown);
        if !function.is_unknown()
            && (demands_nothing || own.same(to) || (to.is_unknown() && is_flat(self.shapes(), own)))
        {
            return function;
        }
        Value::node(Tag::WRAPPER, [function, ty, site.clone(), site])
    }

    /// Eq: the evidence, cast to the new type, is met with both of its sides. `?` has none to start with.
    ///
    /// ```text
    /// ⟨c ===[B] d ⇐ a ===[A] b⟩ refl(e)  →  refl(⟨B ⇐ A⟩ e ⊓ c ⊓ d)
    /// ```
    fn prove(&mut self, proof: Value, from: &Value, to: &Value) -> Result<Value, Fault> {
        let from = if from.tag() == Tag::EQUALITY { from } else { const { &Value::UNKNOWN } };
        if proof.tag() == Tag::PROOF && from.same(to) {
            return Ok(proof);
        }
        let (left, right) = (to.argument(1), to.argument(2));
        if proof.is_unknown() && !left.is_cell() && left.is_precise() && left.word() == right.word() {
            return Ok(Value::node(Tag::PROOF, [left.clone()]));
        }
        self.runtime.check_native_depth()?;
        let fault = |fault: Fault| fault.about(&proof, to);
        let old = match proof.fields().first() {
            Some(evidence) => evidence.clone(),
            None if proof.tag() == Tag::PROOF => self.meet(from.argument(1), from.argument(2), from.argument(0))?,
            None => Value::UNKNOWN,
        };
        let ty = to.argument(0);
        let evidence = if old.is_unknown() { old } else { self.convert(old, from.argument(0), ty)? };
        let sides = self.meet(left, right, ty).map_err(fault)?;
        let evidence = self.meet(&evidence, &sides, ty).map_err(|it| fault(it.remembering(&evidence)))?;
        Ok(match proof.fields() {
            _ if evidence.is_error() => evidence,
            [old] if old.word() == evidence.word() => proof,
            _ => Value::node(Tag::PROOF, [evidence]),
        })
    }

    /// The meet of two values of type `ty`, with each dependent part cast to its type at the meets before it.
    pub(super) fn meet(&mut self, left: &Value, right: &Value, ty: &Value) -> Result<Value, Fault> {
        match self.shapes().meet(left, right) {
            Ok(meet) if meet.is_raw() => {
                self.runtime.check_native_depth()?;
                self.convert(meet, &Value::UNKNOWN, ty)
            }
            Ok(meet) => Ok(meet),
            Err(Conflict(of_left, of_right)) => Err(Fault::new(left.clone(), ty, Detail::Unequal(of_left, of_right))),
        }
    }

    pub fn meet_or_fail(&mut self, left: &Value, right: &Value, ty: &Value) -> Result<Value, Error> {
        self.meet(left, right, ty).or_else(|fault| match fault {
            Fault::Stop(error) => Err(error),
            Fault::Mismatch(_) => self.fail(Describer(self.shapes()).unequal(left, right, self.blame.role)),
        })
    }
}
