//! The meet of two values: the least precise value that is as precise as both.

use super::{Shapes, Value};
use crate::image::Tag;

/// The parts of two values that have no meet.
pub struct Conflict(pub Value, pub Value);

impl Shapes {
    /// ```text
    /// ? ⊓ v = v        ℧ ⊓ v = ℧        (k + ?) ⊓ (j + ?) = max(k, j) + ?        (k + ?) ⊓ n = n  if k ≤ n
    /// C(u..) ⊓ C(v..) = C((u ⊓ v)..)        f ⊓ g = |x| f(x) ⊓ g(x)  (⊓λ, and ⊓Π for codomains)
    /// (x: A where p) ⊓ B = (x: A ⊓ B where p)        (x: A where p) ⊓ (x: B where q) = (x: A ⊓ B where p && q)
    /// ```
    ///
    /// Any other pair is a conflict, unless the two are equal.
    /// A constructor that is neither of the two is left raw: a part of one may now be the index of a part of the other.
    pub fn meet(&self, left: &Value, right: &Value) -> Result<Value, Conflict> {
        // This marks what is precise, which is then compared whole.
        let _ = left.is_precise() && right.is_precise();
        let mut open: Vec<(&Value, &Value, usize)> = Vec::new();
        let mut done: Vec<Value> = Vec::new();
        let (mut left, mut right, mut is_codomain) = (left, right, false);
        loop {
            match meet_heads(left, right, is_codomain)? {
                Some(value) if open.is_empty() => return Ok(value),
                Some(value) => done.push(value),
                None if left.is_subset() || right.is_subset() => {
                    open.push((left, right, done.len()));
                    (left, right) = (left.base(), right.base());
                    continue;
                }
                None => open.push((left, right, done.len())),
            }
            while let Some(&(outer_left, outer_right, start)) = open.last() {
                let position = done.len() - start;
                let is_refined = outer_left.is_subset() || outer_right.is_subset();
                if let Some(field) = outer_left.fields().get(position).filter(|_| !is_refined) {
                    (left, right) = (field, &outer_right.fields()[position]);
                    is_codomain = outer_left.tag() == Tag::PI && position == 1;
                    break;
                }
                let value = match is_refined {
                    true => Value::refined(done[start].clone(), outer_left, outer_right),
                    false => self.assemble(outer_left, outer_right, &mut done[start..]),
                };
                open.pop();
                if open.is_empty() {
                    return Ok(value);
                }
                done.truncate(start);
                done.push(value);
            }
        }
    }

    fn assemble(&self, left: &Value, right: &Value, fields: &mut [Value]) -> Value {
        let agrees = |value: &&Value| {
            let same =
                |(old, new): (&Value, &Value)| old.word() == new.word() || (old.is_unknown() && new.is_unknown());
            value.fields().iter().zip(&*fields).all(same)
        };
        match [left, right].into_iter().find(agrees) {
            Some(value) => value.clone(),
            None if fields.iter().any(Value::is_error) => Value::ERROR,
            None if self.data_of(left.tag()).is_some() => Value::taking(left.tag(), fields).into_raw(),
            None => Value::taking(left.tag(), fields),
        }
    }
}

/// `None` if it is to be found part by part.
fn meet_heads(left: &Value, right: &Value, is_codomain: bool) -> Result<Option<Value>, Conflict> {
    let conflict = || Conflict(left.clone(), right.clone());

    let value = match (left.tag(), right.tag()) {
        _ if left.word() == right.word() => left.clone(),
        (Tag::ERROR, _) | (_, Tag::ERROR) => Value::ERROR,
        (_, Tag::UNKNOWN | Tag::METAVARIABLE) => left.clone(),
        (Tag::UNKNOWN | Tag::METAVARIABLE, _) => right.clone(),
        (Tag::AT_LEAST | Tag::WHOLE, Tag::AT_LEAST) if left.reaches(right) => left.clone(),
        (Tag::AT_LEAST, Tag::AT_LEAST | Tag::WHOLE) if right.reaches(left) => right.clone(),
        // ⊓Π
        _ if is_codomain => lazy(Tag::FAMILY_MEET, left, right),
        (Tag::SUBSET, _) | (_, Tag::SUBSET) => return Ok(None),
        // ⊓λ
        (of_left, of_right) if of_left.is_function() && of_right.is_function() => lazy(Tag::FUNCTION_MEET, left, right),
        (of_left, of_right) if of_left != of_right || !left.same_head(right) => return Err(conflict()),
        (Tag::PROOF, _) if !left.is_cell() => right.clone(),
        (Tag::PROOF, _) if !right.is_cell() => left.clone(),
        (Tag::WHOLE | Tag::FLOAT | Tag::STR | Tag::COMPARISON, _) => left.clone(),
        _ if left.is_known_precise() && right.is_known_precise() => {
            left.same(right).then(|| left.clone()).ok_or_else(conflict)?
        }
        _ => return Ok(None),
    };
    Ok(Some(value))
}

/// A meet that is computed when it is applied. To meet with one of its own parts again adds nothing.
fn lazy(tag: Tag, left: &Value, right: &Value) -> Value {
    let includes = |whole: &Value, part: &Value| {
        let mut rest = whole;
        while rest.tag() == tag && !rest.same(part) && !rest.fields()[1].same(part) {
            rest = &rest.fields()[0];
        }
        rest.tag() == tag || rest.same(part)
    };
    if includes(left, right) {
        left.clone()
    } else if includes(right, left) {
        right.clone()
    } else {
        Value::node(tag, [left.clone(), right.clone()])
    }
}
