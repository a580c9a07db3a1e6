//! `==` on data, `to_string` and `chars`.

use super::{Evaluator, reduce};
use crate::calculus::structure::{self, Part};
use crate::calculus::{BinaryOp, ConstructorId, DataId, Primitive};
use crate::normalize::domain::{Val, Value};

/// What a value shows at its head.
enum Head<'a> {
    /// With its explicit fields.
    Known(Part<'a>, &'a [Val<'a>]),
    Unknown,
    Error,
    Stuck,
}

/// It looks through tags. Once the budget is spent, everything is ℧.
fn head<'a>(n: &Evaluator<'a>, value: Val<'a>) -> Head<'a> {
    let (part, fields): (_, &[_]) = match *n.force(value) {
        Value::Tagged { value, .. } => return head(n, value),
        Value::Unknown(..) => return Head::Unknown,
        Value::Error(_) => return Head::Error,
        Value::Nat(sum) if sum.open => return Head::Unknown,
        Value::Nat(sum) if sum.is_numeral() => (Part::Whole(sum.constant.clone().into()), &[]),
        Value::Nat(_) => return Head::Stuck,
        Value::Int(number) => (Part::Whole(number.clone()), &[]),
        Value::Literal(literal) => (Part::Literal(literal), &[]),
        Value::Construct(cell) => {
            (Part::Constructor(cell.id, &n.program[cell.id.data]), &cell.fields[n.program[cell.id].implicits..])
        }
        Value::Refl { .. } => (Part::Proof, &[]),
        Value::Lambda(_) | Value::Partial { .. } => (Part::Function, &[]),
        ref other if other.is_neutral() => return Head::Stuck,
        _ => (Part::Type, &[]),
    };
    if n.budget.spend(part.size()) { Head::Known(part, fields) } else { Head::Error }
}

/// The data type of a forced value that is a constructor, or one behind `?`.
pub(super) fn data_of(value: Val) -> Option<DataId> {
    match *value {
        Value::Tagged { germ: &Value::Data(id, _), .. } => Some(id),
        Value::Construct(cell) => Some(cell.id.data),
        _ => None,
    }
}

/// `==` or `!=`, on forced operands. From left to right, the first parts that are not equal decide. `None` if that is
/// stuck.
pub(super) fn compare<'a>(n: &Evaluator<'a>, op: BinaryOp, left: Val<'a>, right: Val<'a>) -> Option<Val<'a>> {
    let ty = n.arena.primitive(Primitive::Bool);
    // Behind `?`, an operand may be of another type, as for any operator.
    let is_known = |operand: Val| !operand.is_neutral() && !matches!(operand, Value::Unknown(..));
    if is_known(left) && is_known(right) && data_of(left) != data_of(right) {
        return Some(n.arena.error(ty));
    }
    let mut waiting = vec![(left, right)];
    while let Some((left, right)) = waiting.pop() {
        match (head(n, left), head(n, right)) {
            (Head::Error, _) | (_, Head::Error) => return Some(n.arena.error(ty)),
            (Head::Unknown, _) | (_, Head::Unknown) => return Some(n.unknown(ty)),
            (Head::Stuck, _) | (_, Head::Stuck) => return None,
            (Head::Known(a, of_a), Head::Known(b, of_b)) => match a.equals(&b) {
                Some(true) => waiting.extend(of_a.iter().copied().zip(of_b.iter().copied()).rev()),
                Some(false) => return Some(n.arena.boolean(op != BinaryOp::Equal)),
                None => return Some(n.arena.error(ty)),
            },
        }
    }
    Some(n.arena.boolean(op == BinaryOp::Equal))
}

/// `None` if that is stuck.
pub(super) fn to_string<'a>(n: &Evaluator<'a>, value: Val<'a>) -> Option<Val<'a>> {
    let ty = n.arena.primitive(Primitive::Str);
    let (mut parts, mut waiting, mut is_unknown, mut is_stuck) = (Vec::new(), vec![value], false, false);
    while let Some(value) = waiting.pop() {
        match head(n, value) {
            Head::Known(part, fields) => {
                parts.push(part);
                waiting.extend(fields.iter().rev());
            }
            Head::Error => return Some(n.arena.error(ty)),
            Head::Unknown => is_unknown = true,
            Head::Stuck => is_stuck = true,
        }
    }
    if is_unknown { Some(n.unknown(ty)) } else { (!is_stuck).then(|| n.arena.text(&structure::to_string(&parts))) }
}

pub(super) fn chars<'a>(n: &Evaluator<'a>, string: &str) -> Val<'a> {
    if !n.budget.spend(string.len()) {
        return reduce::abandoned(n);
    }
    let parameters = n.arena.slice([n.arena.primitive(Primitive::Str)]);
    string.chars().rfold(n.arena.cell(ConstructorId::LIST_NIL, parameters, &[]), |rest, first| {
        n.arena.cell(ConstructorId::LIST_CONS, parameters, n.arena.slice([n.arena.text(&first.to_string()), rest]))
    })
}
