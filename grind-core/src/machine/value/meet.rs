//! The meet of two values: the least precise value that is as precise as both.

use super::{Shapes, Suffix, Value};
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
        let mut open: Vec<Open> = Vec::new();
        let mut done: Vec<Value> = Vec::new();
        let (mut left, mut right, mut is_codomain) = (left.clone(), right.clone(), false);
        loop {
            match meet_heads(&left, &right, is_codomain)? {
                Some(value) if open.is_empty() => return Ok(value),
                Some(value) => done.push(value),
                None if left.is_subset() || right.is_subset() => {
                    open.push(Open::new(&left, &right, done.len()));
                    (left, right) = (left.base().clone(), right.base().clone());
                    continue;
                }
                None => open.push(Open::new(&left, &right, done.len())),
            }
            while let Some(outer @ Open { cells: [outer_left, outer_right], start, .. }) = open.last() {
                let (start, position) = (*start, done.len() - start);
                let is_refined = outer_left.is_subset() || outer_right.is_subset();
                if let Some(field) = outer_left.fields().get(position).filter(|_| !is_refined) {
                    (left, right) = (field.clone(), outer_right.fields()[position].clone());
                    is_codomain = outer_left.tag() == Tag::PI && position == 1;
                    break;
                }
                let value = match is_refined {
                    true => Value::refined(done[start].clone(), outer_left, outer_right),
                    false => self.assemble(outer, &mut done[start..]),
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

    fn assemble(&self, Open { values, cells, .. }: &Open, fields: &mut [Value]) -> Value {
        let agrees = |cell: &Value| {
            let same =
                |(old, new): (&Value, &Value)| old.word() == new.word() || (old.is_unknown() && new.is_unknown());
            cell.fields().iter().zip(&*fields).all(same)
        };
        let tag = cells[0].tag();
        match cells.iter().position(agrees) {
            Some(side) => values[side].clone(),
            None if fields.iter().any(Value::is_error) => Value::ERROR,
            None if self.data_of(tag).is_some() => Value::taking(tag, fields).into_raw(),
            None => Value::taking(tag, fields),
        }
    }
}

/// Two values that are being met part by part.
struct Open {
    values: [Value; 2],
    /// The same, with the fields of their constructor.
    cells: [Value; 2],
    /// Where the meets of their fields start.
    start: usize,
}

impl Open {
    fn new(left: &Value, right: &Value, start: usize) -> Self {
        Self { values: [left.clone(), right.clone()], cells: [left.unfolded(), right.unfolded()], start }
    }
}

/// `None` if it is to be found part by part.
fn meet_heads(left: &Value, right: &Value, is_codomain: bool) -> Result<Option<Value>, Conflict> {
    let conflict = || Conflict(left.clone(), right.clone());

    let value = match (left.tag(), right.tag()) {
        _ if left.word() == right.word() || Suffix::of(left).coincides(Suffix::of(right)) => left.clone(),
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
