//! Casts, and the approximation of what enters `?`.

use num_bigint::Sign;

use super::{Evaluator, construct, meet, polynomial, reduce, subset, template};
use crate::calculus::{DataId, Primitive, Universe};
use crate::normalize::conversion::same;
use crate::normalize::domain::{Env, Sum, Val, Value};
use crate::normalize::inspect::sort_of;

/// Casts a value, and forces the result. `G` is a germ: a type former with `?` for all its parts.
///
/// ```text
/// Cast℧, From℧, To℧   ⟨B ⇐ A⟩ v                 ⟶  ℧ : B                      if A, B or v is ℧
///                     ⟨B ⇐ A⟩ ?                 ⟶  ? : B
/// UnkUnk, Type, 𝔹𝔹    ⟨A ⇐ A⟩ v                 ⟶  v
/// To?                 ⟨? ⇐ A⟩ v                 ⟶  tag(G, ⟨G ⇐ A⟩ v)          G is the germ of A
/// From?, ?℧           ⟨B ⇐ ?⟩ tag(G, v)         ⟶  ⟨B ⇐ G⟩ v
/// ΠΠ                  ⟨C -> D ⇐ A -> B⟩ f       ⟶  |x| ⟨D ⇐ B⟩ f(⟨A ⇐ C⟩ x)
/// Eq                  ⟨c === d ⇐ a === b⟩ w     ⟶  c ⊓ d ⊓ w                  on the evidence
/// Ctor                ⟨D(j) ⇐ D(i)⟩ C(v)        ⟶  C(v) with the indices i ⊓ j
///                     ⟨B ⇐ (x: A where p)⟩ v    ⟶  ⟨B ⇐ A⟩ v
///                     ⟨(x: B where p) ⇐ A⟩ v    ⟶  ⟨B ⇐ A⟩ v, or ℧ if p is false of that
/// tag℧                ⟨B ⇐ A⟩ v                 ⟶  ℧ : B                      if the formers differ
/// ```
pub(super) fn cast<'a>(n: &Evaluator<'a>, source: Val<'a>, target: Val<'a>, value: Val<'a>) -> Val<'a> {
    if !n.budget.descend() {
        return reduce::abandoned(n);
    }
    if let Value::Subset(to) = *n.force(target) {
        return subset::test(n, target, to, cast(n, source, n.domain(to), value));
    }
    let ((from, to), is_inexact) = n.effects.catch_approximation(|| (n.force_base(source), n.force(target)));
    if is_inexact {
        n.effects.approximate();
    }
    let value = n.force(value);
    let stuck = || n.arena.alloc(Value::Cast { from: source, to: target, value });
    match (from, to, value) {
        // Cast℧, From℧, To℧
        (_, _, Value::Error(_)) | (Value::Error(_), ..) | (_, Value::Error(_), _) => n.arena.error(target),
        (_, _, Value::Unknown(_, span)) => n.unknown_at(target, *span),
        // Computed exactly, the types may be others, so a solution that is found through this cast could be ill typed.
        (.., Value::Meta(..)) if is_inexact => reduce::approximated(n, target),
        _ if same(n, from, to) => value,
        _ if from.is_neutral() || to.is_neutral() => stuck(),
        // UnkUnk, between levels
        (Value::Unknown(..), Value::Unknown(..), Value::Tagged { germ, value, .. }) => tag(n, germ, to, value),
        (Value::Unknown(..), _, Value::Tagged { germ, value: inner, .. }) => match is_whole(germ) {
            true if is_whole(to) => convert_whole(n, germ, to, n.force(inner)).unwrap_or_else(stuck),
            // From?, ?℧
            _ => cast(n, germ, to, inner),
        },
        (Value::Unknown(..), ..) => stuck(),
        // To?, ?Π
        (_, Value::Unknown(..), _) => tag(n, from, to, value),
        (Value::Pi(from), Value::Pi(to), _) => template::wrap(n, *from, *to, value),
        (Value::Universe(from), Value::Universe(to), _) => match n.levels.resolve(*to) {
            // Letting a type into a smaller universe would allow `Type: Type`.
            Universe::Exact(level) if n.levels.least(*from) > level => reduce::approximated(n, target),
            _ => value,
        },
        // Eq
        (&Value::Equality { ty: old, left: a, right: b }, &Value::Equality { ty, left, right }, _) => {
            let Value::Refl { evidence, .. } = *value else { return stuck() };
            let evidence = cast(n, old, ty, evidence.unwrap_or_else(|| meet::meet(n, old, a, b)));
            reduce::proof(n, target, meet::meet(n, ty, left, meet::meet(n, ty, right, evidence)))
        }
        // Ctor
        (Value::Data(from, _), Value::Data(to, arguments), _) if from == to => match value {
            Value::Construct(cell) => {
                construct::cast_constructed(n, cell, arguments).unwrap_or_else(|| n.arena.error(target))
            }
            _ => stuck(),
        },
        // tag℧
        _ => n.arena.error(target),
    }
}

/// Whether a forced type is `Nat` or `Int`.
pub(super) fn is_whole(ty: Val) -> bool {
    matches!(ty, Value::Primitive(Primitive::Nat | Primitive::Int))
}

/// A whole number out of `?`. `None` if it is stuck.
fn convert_whole<'a>(n: &Evaluator<'a>, from: Val<'a>, to: Val<'a>, number: Val<'a>) -> Option<Val<'a>> {
    match (from, to, number) {
        (Value::Primitive(from), Value::Primitive(to), _) if from == to => Some(number),
        // A tagged `Int` is negative.
        (.., Value::Int(_)) => Some(n.arena.error(to)),
        (.., Value::Nat(sum)) if sum.is_numeral() => Some(n.arena.int(sum.constant.clone().into())),
        (.., Value::Nat(sum)) if sum.open => Some(n.unknown(to)),
        _ => None,
    }
}

/// Puts a value of the forced type `ty` into the unknown type `unknown`.
pub(super) fn tag<'a>(n: &Evaluator<'a>, ty: Val<'a>, unknown: Val<'a>, value: Val<'a>) -> Val<'a> {
    let level = |ty| sort_of(n, ty).map_or(0, |universe| n.levels.least(universe));
    if level(ty) > level(unknown) {
        return reduce::approximated(n, unknown);
    }
    let germ = germ(n, ty, unknown);
    let (germ, value) = match approximate(n, germ, cast(n, ty, germ, value)) {
        Value::Error(_) => return n.arena.error(unknown),
        Value::Unknown(_, span) => return n.unknown_at(unknown, *span),
        // A number has one form behind `?`, whichever type it came from.
        Value::Int(number) if number.sign() != Sign::Minus => {
            (n.arena.primitive(Primitive::Nat), polynomial::nat(n, Sum::numeral(number.magnitude().clone())))
        }
        value => (germ, value),
    };
    n.arena.alloc(Value::Tagged { ty: unknown, germ, value })
}

/// The least precise type with the same former as the forced type `ty`.
fn germ<'a>(n: &Evaluator<'a>, ty: Val<'a>, unknown: Val<'a>) -> Val<'a> {
    match *ty {
        Value::Pi(_) => template::arrow(n, unknown, unknown),
        Value::Equality { .. } => equality_germ(n, unknown),
        Value::Data(id, _) => data_germ(n, id),
        _ => ty,
    }
}

/// `? === ?`
pub fn equality_germ<'a>(n: &Evaluator<'a>, unknown: Val<'a>) -> Val<'a> {
    let side = n.unknown(unknown);
    n.arena.alloc(Value::Equality { ty: unknown, left: side, right: side })
}

/// A data type with `?` for every parameter and index.
pub fn data_germ<'a>(n: &Evaluator<'a>, id: DataId) -> Val<'a> {
    let data = &n.program[id];
    let telescope = data.parameters.iter().chain(&data.indices);
    let env = telescope.fold(Env::EMPTY, |env, binder| n.arena.push(env, n.unknown(n.eval(env, &binder.ty))));
    n.arena.alloc(Value::Data(id, n.arena.slice(env.to_vec())))
}

/// ?Π, for every function in a value: each keeps only its result on `?`. This is what makes checking end.
///
/// ```text
/// ⟨? ⇐ ? -> ?⟩ f  ⟶  tag(? -> ?, |_| f(?))
/// ```
pub(super) fn approximate<'a>(n: &Evaluator<'a>, ty: Val<'a>, value: Val<'a>) -> Val<'a> {
    if !n.budget.descend() {
        return reduce::abandoned(n);
    }
    let value = n.force(value);
    match (n.force_base(ty), value) {
        (_, Value::Unknown(..) | Value::Error(_)) => value,
        (&Value::Pi(pi), _) => {
            n.effects.approximate();
            let argument = n.unknown(n.domain(pi));
            let result_type = n.instantiate(pi, argument);
            template::constant_function(n, pi, result_type, approximate(n, result_type, n.apply(value, argument)))
        }
        // Evidence stays at least as precise as the sides, which a constructor's field may state.
        (&Value::Equality { ty: of, left, right }, Value::Refl { evidence: Some(evidence), .. }) => {
            reduce::proof(n, ty, meet::meet(n, of, left, meet::meet(n, of, right, approximate(n, of, evidence))))
        }
        (_, Value::Construct(cell)) => construct::approximate_constructed(n, cell).unwrap_or_else(|| n.arena.error(ty)),
        _ => value,
    }
}
