//! Casts, and the approximation of what enters `?`.

use num_bigint::Sign;

use super::{Env, Normalizer, Sum, Val, Value};
use crate::calculus::{DataId, Primitive, Universe};

impl<'a> Normalizer<'a> {
    /// Casts a value, and forces the result.
    pub(super) fn cast(&self, source: Val<'a>, target: Val<'a>, value: Val<'a>) -> Val<'a> {
        if !self.descend() {
            return self.abandoned();
        }
        let (from, to, value) = (self.force(source), self.force(target), self.force(value));
        let stuck = || self.alloc(Value::Cast { from: source, to: target, value });
        match (from, to, value) {
            // Cast℧, From℧, To℧
            (_, _, Value::Error(_)) | (Value::Error(_), ..) | (_, Value::Error(_), _) => self.error(target),
            (_, _, Value::Unknown(_, span)) => self.unknown_at(target, *span),
            _ if self.same(from, to) => value,
            _ if from.is_neutral() || to.is_neutral() => stuck(),
            // UnkUnk, between levels
            (Value::Unknown(..), Value::Unknown(..), Value::Tagged { germ, value, .. }) => self.tag(germ, to, value),
            (Value::Unknown(..), _, Value::Tagged { germ, value: inner, .. }) => match self.is_whole(germ) {
                true if self.is_whole(to) => self.convert_whole(germ, to, self.force(inner)).unwrap_or_else(stuck),
                // From?, ?℧
                _ => self.cast(germ, to, inner),
            },
            (Value::Unknown(..), ..) => stuck(),
            // To?, ?Π
            (_, Value::Unknown(..), _) => self.tag(from, to, value),
            (Value::Pi(from), Value::Pi(to), _) => self.wrap(*from, *to, value),
            (Value::Universe(from), Value::Universe(to), _) => match self.resolve_universe(*to) {
                // Letting a type into a smaller universe would allow `Type: Type`.
                Universe::Exact(level) if self.least_level(*from) > level => self.approximated(target),
                _ => value,
            },
            // Eq
            (&Value::Equality { ty: old, left: a, right: b }, &Value::Equality { ty, left, right }, _) => {
                let Value::Refl { evidence, .. } = *value else { return stuck() };
                let evidence = self.cast(old, ty, evidence.unwrap_or_else(|| self.meet(old, a, b)));
                self.proof(target, self.meet(ty, left, self.meet(ty, right, evidence)))
            }
            // Ctor
            (Value::Data(from, _), Value::Data(to, arguments), _) if from == to => match value {
                Value::Construct(cell) => self.cast_constructed(cell, arguments).unwrap_or_else(|| self.error(target)),
                _ => stuck(),
            },
            // tag℧
            _ => self.error(target),
        }
    }

    /// Whether a forced type is `Nat` or `Int`.
    pub(super) fn is_whole(&self, ty: Val<'a>) -> bool {
        matches!(ty, Value::Primitive(Primitive::Nat | Primitive::Int))
    }

    /// A whole number out of `?`. `None` if it is stuck.
    fn convert_whole(&self, from: Val<'a>, to: Val<'a>, number: Val<'a>) -> Option<Val<'a>> {
        match (from, to, number) {
            (Value::Primitive(from), Value::Primitive(to), _) if from == to => Some(number),
            // A tagged `Int` is negative.
            (.., Value::Int(_)) => Some(self.error(to)),
            (.., Value::Nat(sum)) if sum.is_numeral() => Some(self.int(sum.constant.clone().into())),
            (.., Value::Nat(sum)) if sum.open => Some(self.unknown(to)),
            _ => None,
        }
    }

    /// Puts a value of the forced type `ty` into the unknown type `unknown`.
    pub(super) fn tag(&self, ty: Val<'a>, unknown: Val<'a>, value: Val<'a>) -> Val<'a> {
        let level = |ty| self.sort_of(ty).map_or(0, |universe| self.least_level(universe));
        if level(ty) > level(unknown) {
            return self.approximated(unknown);
        }
        let germ = self.germ(ty, unknown);
        let (germ, value) = match self.approximate(germ, self.cast(ty, germ, value)) {
            Value::Error(_) => return self.error(unknown),
            Value::Unknown(_, span) => return self.unknown_at(unknown, *span),
            // A number has one form behind `?`, whichever type it came from.
            Value::Int(number) if number.sign() != Sign::Minus => {
                (self.primitive(Primitive::Nat), self.nat(Sum::numeral(number.magnitude().clone())))
            }
            value => (germ, value),
        };
        self.alloc(Value::Tagged { ty: unknown, germ, value })
    }

    /// The least precise type with the same former as the forced type `ty`.
    fn germ(&self, ty: Val<'a>, unknown: Val<'a>) -> Val<'a> {
        match *ty {
            Value::Pi(_) => self.arrow(unknown, unknown),
            Value::Equality { .. } => self.equality_germ(unknown),
            Value::Data(id, _) => self.data_germ(id),
            _ => ty,
        }
    }

    /// `? === ?`
    pub fn equality_germ(&self, unknown: Val<'a>) -> Val<'a> {
        let side = self.unknown(unknown);
        self.alloc(Value::Equality { ty: unknown, left: side, right: side })
    }

    /// A data type with `?` for every parameter and index.
    pub fn data_germ(&self, id: DataId) -> Val<'a> {
        let data = &self.program[id];
        let telescope = data.parameters.iter().chain(&data.indices);
        let env = telescope.fold(Env::EMPTY, |env, binder| self.push(env, self.unknown(self.eval(env, &binder.ty))));
        self.alloc(Value::Data(id, self.slice(env.to_vec())))
    }

    /// ?Π, for every function in a value: each keeps only its result on `?`. This is what makes checking end.
    pub(super) fn approximate(&self, ty: Val<'a>, value: Val<'a>) -> Val<'a> {
        if !self.descend() {
            return self.abandoned();
        }
        let value = self.force(value);
        match (self.force(ty), value) {
            (_, Value::Unknown(..) | Value::Error(_)) => value,
            (&Value::Pi(pi), _) => {
                self.mark_inexact();
                let argument = self.unknown(self.domain(pi));
                let result_type = self.instantiate(pi, argument);
                self.constant_function(pi, result_type, self.approximate(result_type, self.apply(value, argument)))
            }
            (Value::Equality { ty: of, .. }, Value::Refl { evidence: Some(evidence), .. }) => {
                self.proof(ty, self.approximate(of, evidence))
            }
            (_, Value::Construct(cell)) => self.approximate_constructed(cell).unwrap_or_else(|| self.error(ty)),
            _ => value,
        }
    }
}
