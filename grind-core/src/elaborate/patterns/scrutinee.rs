//! Bringing a column to the type that its patterns ask for.

use super::learn::{KnownValue, indices};
use super::pattern::{Pat, Shape, Spelling};
use super::range::Range;
use super::table::{Column, Subject};
use crate::calculus::{DataId, Primitive, Program, Span, Tm};
use crate::elaborate::error::{Fault, PatternFault, Result};
use crate::elaborate::guarantee::Imprecision;
use crate::elaborate::lookup::Lookup;
use crate::elaborate::solve::Solver;
use crate::elaborate::unify::Role;
use crate::normalize::{Env, Val, Value, data_germ, equality_germ, inspect};
use crate::syntax::tree::{Ident, Literal};

/// The column that is being split.
pub struct Split<'a> {
    pub scrutinee: Tm,
    pub value: Val<'a>,
    /// Forced, and with the former that the patterns need.
    pub ty: Val<'a>,
    pub known: KnownValue<'a>,
    pub imprecision: Imprecision,
    /// Its position in the table.
    pub position: usize,
}

/// Brings the column's type to the former that its patterns ask for.
pub fn prepare<'a>(
    solver: &mut Solver<'a>,
    lookup: Lookup<'a>,
    column: &Column<'a>,
    patterns: &[&Pat],
    position: usize,
    span: Span,
) -> Result<Split<'a>> {
    let n = solver.n;
    let term = column.term(&solver.cx);
    let value = solver.cx.eval(&term);
    // Other patterns name their type, but `refl` does not say what it equates.
    let is_proof = patterns.iter().any(|pattern| matches!(pattern.shape, Shape::Refl));
    let (found, inexact) = if is_proof { solver.expose_now(column.ty) } else { solver.expose(column.ty) }?;
    let dynamic = matches!(found, Value::Unknown(..));
    let ty = if dynamic || inspect::is_blocked(n, found) { pattern_type(solver, found, patterns, span) } else { found };
    if let Some(wrong) = patterns.iter().find(|pattern| !fits(pattern, ty)) {
        let fault = mismatch(n.program, wrong, ty, solver.show(if dynamic { ty } else { column.ty }));
        let advice = (wrong.spelling == Spelling::OpenTuple)
            .then_some("`..` in a tuple stands for at least one component: leave it out if there is none");
        return Err(fault.at(wrong.span).advise(advice));
    }
    if let Value::Data(id, _) = *ty
        && !lookup.has_constructors(id, &Ident { name: "_".into(), span })?
    {
        return Err(Fault::Consequence.at(span));
    }
    let unchanged = std::ptr::eq(ty, found) && !inexact;
    let scrutinee = if unchanged { term } else { solver.coerce(term, column.ty, ty, span)? };
    indices(n.program, ty).into_iter().try_for_each(|index| solver.settle_index(index))?;
    let mut imprecision = solver.guarantee.imprecision((!dynamic).then_some(value), &indices(n.program, ty));
    imprecision.any |= matches!(column.subject, Subject::View(_));
    let known = if unchanged { KnownValue::of(n, value) } else { KnownValue::Nothing };
    Ok(Split { value: solver.cx.eval(&scrutinee), scrutinee, ty, known, imprecision, position })
}

/// The type that patterns suggest for a scrutinee whose own type is `?` or not inferred yet.
fn pattern_type<'a>(solver: &mut Solver<'a>, found: Val<'a>, patterns: &[&Pat], span: Span) -> Val<'a> {
    let n = solver.n;
    let dynamic = matches!(found, Value::Unknown(..));
    let has = |test: fn(&Shape) -> bool| patterns.iter().any(|pattern| test(&pattern.shape));
    match patterns.iter().map(|pattern| &pattern.shape).find(|shape| !matches!(shape, Shape::Any(_))) {
        Some(Shape::Constructor(id, _)) if dynamic => data_germ(n, id.data),
        Some(Shape::Constructor(id, _)) => inferred_data(solver, id.data, span),
        Some(Shape::Refl) if dynamic => equality_germ(n, found),
        Some(Shape::Literal(Literal::Bool(_))) => n.arena.primitive(Primitive::Bool),
        Some(Shape::Literal(Literal::Float(_)) | Shape::Range(Range::Float { .. })) => {
            n.arena.primitive(Primitive::Float)
        }
        Some(Shape::Literal(Literal::Str(_))) => n.arena.primitive(Primitive::Str),
        Some(_) if has(|shape| matches!(shape, Shape::Offset(..))) => n.arena.primitive(Primitive::Nat),
        // Behind `?` a whole number may be either kind, so it is matched as it is.
        None | Some(Shape::Refl) => found,
        Some(_) if dynamic => found,
        Some(_) if has(Shape::is_negative) => n.arena.primitive(Primitive::Int),
        Some(_) => n.arena.primitive(Primitive::Nat),
    }
}

fn inferred_data<'a>(solver: &mut Solver<'a>, id: DataId, span: Span) -> Val<'a> {
    let (n, data) = (solver.n, &solver.n.program[id]);
    let env = data.parameters.iter().chain(&data.indices).fold(Env::EMPTY, |env, binder| {
        n.arena.push(env, n.meta_value(solver.unifier().new_meta(Role::Type, n.eval(env, &binder.ty), span)))
    });
    n.arena.alloc(Value::Data(id, n.arena.slice(env.to_vec())))
}

/// The error for a pattern that does not fit the forced type `forced`, which is shown as `ty`.
fn mismatch(program: &Program, pattern: &Pat, forced: Val, ty: String) -> PatternFault {
    let declared = |id: DataId| (&*program[id].declaration.name, Some(program[id].declaration.span));
    let (name, place) = match &pattern.shape {
        Shape::Constructor(id, _) => declared(id.data),
        Shape::Literal(Literal::Bool(_)) => ("Bool", None),
        Shape::Literal(Literal::Float(_)) | Shape::Range(Range::Float { .. }) => ("Float", None),
        Shape::Literal(Literal::Str(_)) => ("Str", None),
        shape if shape.is_negative() => ("Int", None),
        Shape::Literal(Literal::Whole(_)) | Shape::Offset(..) | Shape::Range(_) => ("Nat", None),
        Shape::Refl | Shape::Any(_) | Shape::Or(_) | Shape::Binding(..) | Shape::Reversed(_) => {
            return PatternFault::Mismatch { pattern: "`refl`".into(), ty, namesakes: None };
        }
    };
    let expected = match *forced {
        Value::Data(id, _) => Some(declared(id)),
        Value::Primitive(primitive) => Some((primitive.name(), None)),
        _ => None,
    };
    let namesakes = expected.filter(|it| it.0 == name).map(|(_, other)| (name.into(), [other, place]));
    PatternFault::Mismatch { pattern: format!("one of type `{name}`"), ty, namesakes }
}

/// Whether a pattern can match a value of a forced type.
fn fits(pattern: &Pat, ty: Val) -> bool {
    match (&pattern.shape, ty) {
        (Shape::Any(_), _) | (Shape::Refl, Value::Equality { .. }) => true,
        (Shape::Constructor(id, _), Value::Data(data, _)) => id.data == *data,
        (Shape::Literal(Literal::Whole(_)) | Shape::Range(Range::Whole { .. }), Value::Unknown(..)) => true,
        (shape @ Shape::Range(Range::Whole { .. }), Value::Primitive(Primitive::Nat)) => !shape.is_negative(),
        (shape, Value::Primitive(primitive)) => matches!(
            (shape, primitive),
            (Shape::Offset(..) | Shape::Literal(Literal::Whole(0..)), Primitive::Nat)
                | (Shape::Literal(Literal::Whole(_)) | Shape::Range(Range::Whole { .. }), Primitive::Int)
                | (Shape::Literal(Literal::Bool(_)), Primitive::Bool)
                | (Shape::Literal(Literal::Float(_)) | Shape::Range(Range::Float { .. }), Primitive::Float)
                | (Shape::Literal(Literal::Str(_)), Primitive::Str)
        ),
        _ => false,
    }
}
