//! Types as demands on a value.
//!
//! Values carry their own tags, so a series of casts has the effect of one cast to the meet of all their types: the
//! threesomes of Siek and Wadler. Unlike the meet of values this one never fails, since the casts fail only when a
//! value arrives, and `?` or an empty list may pass them all.
//!
//! Only `Nat` and `Int` share a tag. A number goes from one to the other through `?`, but not directly, so a cast that
//! may be between them is kept as a pair.

use crate::image::Tag;
use crate::machine::value::{Shapes, Value};

/// Types can be built as deep as values. Below this depth they are kept side by side instead of being looked into.
const DEPTH: usize = 24;

/// A type that demands all that `first` and then `second` do.
pub fn merge(shapes: &Shapes, first: &Value, second: &Value) -> Value {
    merge_within(shapes, first, second, DEPTH)
}

/// A type that demands all that the cast from `from` to `to` does.
pub fn merge_direct(shapes: &Shapes, from: &Value, to: &Value) -> Value {
    merge_direct_within(shapes, from, to, DEPTH)
}

fn merge_direct_within(shapes: &Shapes, from: &Value, to: &Value, depth: usize) -> Value {
    if !may_clash(from, to) {
        merge(shapes, from, to)
    } else if from.tag() == Tag::PI && to.tag() == Tag::PI && depth > 0 {
        Value::build(Tag::PI, 2, |part| merge_direct_within(shapes, from.argument(part), to.argument(part), depth - 1))
    } else {
        Value::node(Tag::FAMILY_MEET, [from.clone(), to.clone()])
    }
}

#[inline(always)]
pub fn are_nat_and_int(from: &Value, to: &Value) -> bool {
    matches!((from.base().tag(), to.tag()), (Tag::NAT_TYPE, Tag::INT_TYPE) | (Tag::INT_TYPE, Tag::NAT_TYPE))
}

/// Whether one type may have `Nat` where the other has `Int`. A family may, until it is applied.
#[inline]
pub fn may_clash(from: &Value, to: &Value) -> bool {
    !from.is_unknown() && may_clash_within(from, to, &mut (DEPTH * DEPTH))
}

/// Types may be huge as trees, so it looks at only so many `parts`.
fn may_clash_within(from: &Value, to: &Value, parts: &mut usize) -> bool {
    let is_family = |ty: &Value| ty.tag().is_function() || ty.tag() == Tag::FAMILY_MEET;
    let (from, to) = (from.base(), to.base());
    if from.word() == to.word() || from.is_unknown() || to.is_unknown() {
        return false;
    }
    if from.tag() != to.tag() || is_family(from) {
        return are_nat_and_int(from, to) || ((is_family(from) || is_family(to)) && !from.same(to));
    }
    let (from, to) = (from.unfolded(), to.unfolded());
    let mut pairs = from.fields().iter().zip(to.fields());
    *parts = parts.saturating_sub(1);
    from.tag() >= Tag::PI && (*parts == 0 || pairs.any(|(from, to)| may_clash_within(from, to, parts)))
}

fn merge_within(shapes: &Shapes, first: &Value, second: &Value, depth: usize) -> Value {
    if first.tag() != Tag::BOTH
        && second.tag() != Tag::BOTH
        && let Some(merged) = fuse(shapes, first, second, depth)
    {
        return merged;
    }
    let mut all = members(first).to_vec();
    for ty in members(second) {
        match all.iter_mut().find_map(|member| Some((fuse(shapes, member, ty, depth)?, member))) {
            Some((fused, _)) if fused.tag() == Tag::CLASH => return fused,
            Some((fused, member)) => *member = fused,
            None => all.push(ty.clone()),
        }
    }
    if all.len() == 1 { all.remove(0) } else { Value::taking(Tag::BOTH, &mut all) }
}

/// `None` if no one type says both.
fn fuse(shapes: &Shapes, first: &Value, second: &Value, depth: usize) -> Option<Value> {
    let clash = || Value::node(Tag::CLASH, [first.clone(), second.clone()]);
    let (left, right) = (first.fields(), second.fields());
    let parameters = match (first.tag(), second.tag()) {
        // Only `?` gets past a clash. It may do so as a function or a proof, which later demands must still see.
        (Tag::CLASH, _) if depth > 0 && !expands(&left[0]) && (ends_expanded(first) || ends_expanded(second)) => {
            return Some(Value::node(Tag::CLASH, [left[0].clone(), merge_within(shapes, &left[1], second, depth - 1)]));
        }
        (_, Tag::CLASH) if depth > 0 && expands(first) => {
            return Some(
                right.iter().fold(first.clone(), |merged, next| merge_within(shapes, &merged, next, depth - 1)),
            );
        }
        (Tag::ERROR | Tag::CLASH, _) | (_, Tag::UNKNOWN) => return Some(first.clone()),
        (Tag::UNKNOWN, _) | (_, Tag::ERROR | Tag::CLASH) => return Some(second.clone()),
        _ if first.same(second) => return Some(first.clone()),
        _ if depth == 0 || !shapes.is_type(first) || !shapes.is_type(second) => return None,
        (Tag::SUBSET, _) | (_, Tag::SUBSET) => {
            return Some(Value::refined(merge_within(shapes, first.base(), second.base(), depth - 1), first, second));
        }
        (Tag::NAT_TYPE, Tag::INT_TYPE) | (Tag::INT_TYPE, Tag::NAT_TYPE) => return None,
        (of_first, of_second) if of_first != of_second => return Some(clash()),
        (Tag::PI, _) => {
            let part = |position| merge_within(shapes, &left[position], &right[position], depth - 1);
            // An argument meets the later demand first, which matters only to a `?` that gets past a clash.
            let domain = Some(part(0)).filter(|it| it.tag() != Tag::CLASH);
            let domain = domain.unwrap_or_else(|| merge_within(shapes, &right[0], &left[0], depth - 1));
            return Some(Value::node(Tag::PI, [domain, part(1)]));
        }
        (Tag::EQUALITY, _) => 1,
        (tag, _) => shapes.data(tag)?.parameters,
    };
    let is_demand =
        |value: &Value| shapes.is_type(value) || matches!(value.tag(), Tag::BOTH | Tag::CLASH | Tag::FAMILY_MEET);
    let mut parts = Vec::with_capacity(left.len());
    for (position, (left, right)) in left.iter().zip(right).enumerate() {
        let is_parameter = position < parameters;
        parts.push(if is_parameter && (is_demand(left) || is_demand(right)) {
            merge_within(shapes, left, right, depth - 1)
        } else {
            match shapes.meet(left, right) {
                Ok(meet) if is_parameter && meet.tag() == Tag::FUNCTION_MEET => return None,
                Ok(meet) => meet,
                Err(_) if is_parameter => return None,
                Err(_) => return Some(clash()),
            }
        });
    }
    Some(Value::taking(first.tag(), &mut parts))
}

/// Whether `?` is η-expanded by a cast to this type.
fn expands(ty: &Value) -> bool {
    matches!(ty.tag(), Tag::PI | Tag::EQUALITY)
}

fn ends_expanded(ty: &Value) -> bool {
    expands(ty) || (ty.tag() == Tag::CLASH && ends_expanded(&ty.fields()[1]))
}

/// Whether a value of this type is a value of type `?` as it stands.
///
/// A function has to remember its domain, and a proof its sides. `ty` may also be a parameter that is no type.
pub fn is_flat(shapes: &Shapes, ty: &Value) -> bool {
    is_free_within(shapes, ty, &Value::UNKNOWN, DEPTH)
}

/// Whether a cast between instances of one data type leaves every field alone, as far as the parameters go.
pub fn are_parameters_free(shapes: &Shapes, data: Tag, from: &Value, to: &Value) -> bool {
    parameters_free_within(shapes, data, from, to, DEPTH)
}

fn parameters_free_within(shapes: &Shapes, data: Tag, from: &Value, to: &Value, depth: usize) -> bool {
    shapes.data(data).is_some_and(|data| {
        (0..data.parameters).map(|position| (from.argument(position), to.argument(position))).all(|(from, to)| {
            from.same(to) || (data.is_flat && depth > 0 && is_free_within(shapes, from, to, depth - 1))
        })
    })
}

/// Whether every value passes the cast unchanged.
fn is_free_within(shapes: &Shapes, from: &Value, to: &Value, depth: usize) -> bool {
    if from.is_subset() {
        let (old, new) = (from.base(), to.base());
        return from.has_predicates_of(to) && (old.same(new) || is_free_within(shapes, old, new, depth));
    }
    let Some(data) = shapes.data(from.tag()).filter(|_| to.is_unknown() || to.tag() == from.tag()) else {
        return to.is_unknown()
            && match from.tag() {
                Tag::PI => {
                    depth > 0
                        && from.fields()[0].is_unknown()
                        && is_free_within(shapes, &from.fields()[1], to, depth - 1)
                }
                Tag::EQUALITY | Tag::FAMILY_MEET => false,
                tag => !tag.is_function(),
            };
    };
    let mut indices = from.fields().iter().zip(to.fields()).skip(data.parameters);
    indices.all(|(from, to)| to.is_unknown() || from.same(to))
        && parameters_free_within(shapes, data.tag, from, to, depth)
}

fn members(ty: &Value) -> &[Value] {
    if ty.tag() == Tag::BOTH { ty.fields() } else { std::slice::from_ref(ty) }
}
