//! Casts. `data.rs` has those between instances of a data type.
//!
//! A value carries its own tag, so a value of type `?` is stored like any other, and To? and From? only compare tags.
//! The source type tells what need not be looked at, and what a bare function or `refl` has to remember from here on.

use super::cell::Value;
use super::contract::argument;
use super::data::Visit;
use super::error::Error;
use super::meet::Conflict;
use super::report::{Blame, Detail, Fault};
use super::state::Machine;
use super::tag::Tag;

/// How far the cast of one value has come.
pub enum Progress {
    /// It is over.
    Done(Value),
    /// Fields are still to be cast.
    Visit(Visit),
}

impl Machine {
    /// Casts, and reports a failure.
    pub fn cast(&mut self, value: Value, from: &Value, to: &Value, blame: Blame) -> Result<Value, Error> {
        if !to.is_cell() && self.world.plainly_passes(&value, to.tag()) {
            return Ok(value);
        }
        self.convert(value, from, to, blame).or_else(|fault| self.report(fault, from, to, blame, None))
    }

    /// Casts, and leaves a failure for the caller to describe.
    pub fn convert(&mut self, value: Value, from: &Value, to: &Value, blame: Blame) -> Result<Value, Fault> {
        match self.begin(value, from, to, blame)? {
            Progress::Done(value) => Ok(value),
            Progress::Visit(visit) => self.walk(visit, blame),
        }
    }

    pub fn begin(&mut self, value: Value, from: &Value, to: &Value, blame: Blame) -> Result<Progress, Fault> {
        let is_open = to.is_unknown() || to.tag() == Tag::PROBE;
        let to = if is_open { const { &Value::UNKNOWN } } else { to };
        let value = match (value.tag(), to.tag()) {
            (Tag::ERROR, _) | (_, Tag::ERROR) => Value::ERROR,
            _ if from.word() == to.word() && !value.is_raw() => value,
            (_, Tag::BOTH | Tag::CLASH) => {
                self.check_native_depth()?;
                to.fields().iter().try_fold(value, |value, to| self.convert(value, from, to, blame))?
            }
            (Tag::UNKNOWN | Tag::PROBE, Tag::PI) => self.wrap(Value::at_least(0, &value), from, to, blame),
            (Tag::UNKNOWN | Tag::PROBE, Tag::EQUALITY) | (Tag::PROOF, Tag::EQUALITY | Tag::UNKNOWN) => {
                self.prove(value, from, to, blame)?
            }
            (Tag::UNKNOWN | Tag::PROBE, _) | (Tag::AT_LEAST, Tag::NAT_TYPE) => value,
            (Tag::AT_LEAST, Tag::INT_TYPE) => Value::at_least(0, &value),
            (Tag::WHOLE, Tag::NAT_TYPE) if value.as_whole() >= Some(0) => value,
            (Tag::WHOLE, Tag::INT_TYPE) if value.as_whole() <= Some(i64::MAX.into()) => value,
            (tag, Tag::PI | Tag::UNKNOWN) if tag.is_function() => self.wrap(value, from, to, blame),
            (tag, ty) => match self.world.data_of(tag) {
                Some(data) if is_open || ty == data.tag => {
                    return self.begin_data(data.clone(), value, from, to, blame);
                }
                _ if is_open || self.world.shape(tag).ty == ty => value,
                _ => return Err(Fault::new(value, to, Detail::Tag)),
            },
        };
        Ok(Progress::Done(value))
    }

    /// ΠΠ. A function has one wrapper, however often it is cast.
    fn wrap(&self, function: Value, from: &Value, to: &Value, blame: Blame) -> Value {
        let site = Value::unknown(blame.site);
        if let ([inner, old, argument_site, result_site], Tag::WRAPPER) = (function.fields(), function.tag()) {
            let new = self.world.merge(old, to);
            let [same_domain, same_codomain] = [0, 1].map(|part| argument(old, part).same(argument(&new, part)));
            if same_domain && same_codomain {
                return function;
            }
            let argument_site = if same_domain { argument_site } else { &site }.clone();
            let result_site = if same_codomain { result_site } else { &site }.clone();
            return Value::node(Tag::WRAPPER, [inner.clone(), new, argument_site, result_site]);
        }
        let own = if from.tag() == Tag::PI { from } else { const { &Value::UNKNOWN } };
        let ty = self.world.merge(own, to);
        let demands_nothing = ty.fields().iter().all(Value::is_unknown);
        if !function.is_unknown() && (demands_nothing || own.same(to) || (to.is_unknown() && self.world.is_flat(own))) {
            return function;
        }
        Value::node(Tag::WRAPPER, [function, ty, site.clone(), site])
    }

    /// Eq: the evidence, cast to the new type, is met with both of its sides. `?` has none to start with.
    fn prove(&mut self, proof: Value, from: &Value, to: &Value, blame: Blame) -> Result<Value, Fault> {
        let from = if from.tag() == Tag::EQUALITY { from } else { const { &Value::UNKNOWN } };
        if proof.tag() == Tag::PROOF && from.same(to) {
            return Ok(proof);
        }
        self.check_native_depth()?;
        let fault = |fault: Fault| fault.about(&proof, to);
        let old = match proof.fields().first() {
            Some(evidence) => evidence.clone(),
            None if proof.tag() == Tag::PROOF => {
                self.meet(argument(from, 1), argument(from, 2), argument(from, 0), blame)?
            }
            None => Value::UNKNOWN,
        };
        let ty = argument(to, 0);
        let evidence = if old.is_unknown() { old } else { self.convert(old, argument(from, 0), ty, blame)? };
        let sides = self.meet(argument(to, 1), argument(to, 2), ty, blame).map_err(fault)?;
        let evidence = self.meet(&evidence, &sides, ty, blame).map_err(|it| fault(it.remembering(&evidence)))?;
        Ok(match proof.fields() {
            _ if evidence.is_error() => evidence,
            [old] if old.word() == evidence.word() => proof,
            _ => Value::node(Tag::PROOF, [evidence]),
        })
    }

    /// The meet of two values of type `ty`, with each dependent part cast to its type at the meets before it.
    pub fn meet(&mut self, left: &Value, right: &Value, ty: &Value, blame: Blame) -> Result<Value, Fault> {
        match self.world.meet(left, right) {
            Ok(meet) if meet.is_raw() => {
                self.check_native_depth()?;
                self.convert(meet, &Value::UNKNOWN, ty, blame)
            }
            Ok(meet) => Ok(meet),
            Err(Conflict(of_left, of_right)) => Err(Fault::new(left.clone(), ty, Detail::Unequal(of_left, of_right))),
        }
    }

    pub fn meet_or_fail(&mut self, left: &Value, right: &Value, ty: &Value, blame: Blame) -> Result<Value, Error> {
        self.meet(left, right, ty, blame).or_else(|fault| self.report_unequal(fault, left, right, blame))
    }
}
