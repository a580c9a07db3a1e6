//! The term that has the same head as a value.

use std::rc::Rc;

use num_bigint::{BigInt, BigUint};
use num_traits::{One, ToPrimitive, Zero};

use crate::calculus::{BinaryOp, Literal, Primitive, Span, Term, Tm};
use crate::normalize::domain::{Sum, Val, Value};

/// The term for a forced value that binds nothing and is no variable, with `quote` for its parts.
pub(crate) fn rebuild<'a>(value: Val<'a>, quote: &mut dyn FnMut(Val<'a>) -> Tm) -> Tm {
    let span = Span::default();
    let mut all = |values: &[Val<'a>]| values.iter().map(|value| quote(value)).collect::<Vec<_>>();
    Rc::new(match *value {
        Value::Opaque(id) => Term::Global(id),
        Value::Call { id, arguments, .. } | Value::Partial { id, arguments, .. } => {
            return Term::apply(Rc::new(Term::Global(id)), all(&arguments.to_vec()), span);
        }
        Value::Apply(function, argument) => return Term::apply(quote(function), vec![quote(argument)], span),
        Value::Cast { from, to, value } | Value::Tagged { germ: from, ty: to, value } => {
            Term::Cast { from: quote(from), to: quote(to), term: quote(value), span }
        }
        Value::Meet { ty, left, right } => Term::Meet { ty: quote(ty), left: quote(left), right: quote(right), span },
        Value::Unary(op, operands, operand) => Term::Unary { op, operands, operand: quote(operand), span },
        Value::Binary(op, operands, a, b) => Term::Binary { op, operands, left: quote(a), right: quote(b), span },
        Value::Universe(universe) => Term::Universe(universe),
        Value::Primitive(primitive) => Term::Primitive(primitive),
        Value::Data(id, arguments) => Term::Data(id, all(arguments)),
        Value::Equality { ty, left, right } => Term::Equality { ty: quote(ty), left: quote(left), right: quote(right) },
        Value::Literal(literal) => Term::Literal(literal.clone()),
        Value::Nat(sum) => return sum_term(sum, quote),
        Value::Int(number) => return whole_term(Primitive::Int, number),
        Value::Construct(it) => {
            Term::Construct { id: it.id, parameters: all(it.parameters), fields: all(it.fields), span }
        }
        Value::Refl { ty, evidence } => Term::Refl { ty: quote(ty), evidence: evidence.map(quote) },
        Value::Unknown(ty, span) => Term::Unknown { ty: quote(ty), span },
        Value::Foreign(ty) => Term::Unknown { ty: quote(ty), span },
        Value::Error(ty) => Term::Error { ty: quote(ty) },
        Value::Thunk(_) | Value::Local(..) | Value::Var(..) | Value::Meta(..) => unreachable!("quoted by the caller"),
        Value::Subset(_) | Value::Hypothetical { .. } => unreachable!("quoted by the caller"),
        Value::Match { .. } | Value::Pi(_) | Value::Lambda(_) => unreachable!("quoted by the caller"),
    })
}

fn sum_term<'a>(sum: &Sum<'a>, quote: &mut dyn FnMut(Val<'a>) -> Tm) -> Tm {
    let numeral = |number: &BigUint| whole_term(Primitive::Nat, &number.clone().into());
    let monomials = sum.terms.iter().filter_map(|term| {
        let coefficient = (!term.coefficient.is_one()).then(|| numeral(&term.coefficient));
        let factors = coefficient.into_iter().chain(term.atoms.iter().map(|atom| quote(atom)));
        factors.reduce(|a, b| Term::binary(BinaryOp::Multiply, Primitive::Nat, a, b))
    });
    let constant = (!sum.constant.is_zero()).then(|| numeral(&sum.constant));
    let ty = Rc::new(Term::Primitive(Primitive::Nat));
    let unknown = sum.open.then(|| Rc::new(Term::Unknown { ty, span: Span::default() }));
    let summands = monomials.chain(constant).chain(unknown);
    summands.reduce(|a, b| Term::binary(BinaryOp::Add, Primitive::Nat, a, b)).unwrap_or_else(|| Term::nat(0))
}

/// A literal, or arithmetic on literals for a number that no literal holds.
fn whole_term(of: Primitive, number: &BigInt) -> Tm {
    let literal = match of {
        Primitive::Nat => number.to_u64().map(Literal::Nat),
        _ => number.to_i64().map(Literal::Int),
    };
    literal.map_or_else(
        || {
            let base = BigInt::one() << (number.bits() / 2);
            let high = Term::binary(BinaryOp::Multiply, of, whole_term(of, &(number / &base)), whole_term(of, &base));
            Term::binary(BinaryOp::Add, of, high, whole_term(of, &(number % &base)))
        },
        |literal| Rc::new(Term::Literal(literal)),
    )
}
