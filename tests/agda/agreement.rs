//! Whether a value read back from Agda is a normal form of the normalizer.

use grind_core::agda::Value;
use grind_core::calculus::{BinaryOp, Literal, Program, Span, Term, Tm, Universe, print};
use grind_core::normalize::normal_form;

/// The first difference, with the arguments that lead to it.
type Verdict = Result<(), String>;

/// Compares the normal form of a closed term with the model's, in two passes.
///
/// The first applies functions as they were written, and demands the same results. The second applies their normal
/// forms, to test normalization under binders. That may change precision, as `x + ?` is `?` and `x < x + 1` is `true`
/// whatever `x` turns out to be, so there a `?` on either side agrees with anything.
pub fn compare(program: &Program, model: &Value, term: &Tm) -> Verdict {
    [false, true].into_iter().try_for_each(|is_open| Pass { program, is_open }.term(model, term))
}

struct Pass<'p> {
    program: &'p Program,
    is_open: bool,
}

impl Pass<'_> {
    fn term(&self, model: &Value, written: &Tm) -> Verdict {
        let normal = normal_form(self.program, written).map_err(|_| ": the normalizer gives up")?;
        match model {
            Value::Function(table) if !self.is_open && !matches!(*normal, Term::Cast { .. }) => {
                self.function(model, table, written, &normal)
            }
            _ => self.normal(model, &normal),
        }
    }

    fn normal(&self, model: &Value, term: &Tm) -> Verdict {
        let all = |models: &[Value], terms: &[Tm]| {
            assert_eq!(models.len(), terms.len());
            models.iter().zip(terms).try_for_each(|(model, term)| self.normal(model, term))
        };
        let is_imprecise = |value: &Value| matches!(value, Value::Unknown | Value::AtLeast(_));
        match (model, &**term) {
            (Value::Stuck, _) if is_stuck(term) => Ok(()),
            // In a closed normal form, a cast to `?` is a tag.
            (_, Term::Cast { to, term, .. }) if matches!(**to, Term::Unknown { .. }) => self.normal(model, term),
            _ if atom(term).as_ref() == Some(model) => Ok(()),
            // A meet of types under a binder finds its ℧ only once the binder is filled, and then has it as a part.
            (Value::Error, Term::Data(_, parts)) if parts.iter().any(|part| atom(part) == Some(Value::Error)) => Ok(()),
            _ if self.is_open && atom(term).iter().chain([model]).any(is_imprecise) => Ok(()),
            (Value::Function(table), _) => self.function(model, table, term, term),
            (Value::Proof(model), Term::Refl { evidence: Some(evidence), .. }) => self.normal(model, evidence),
            // A written `refl` stands for the meet of its sides, as `?` does.
            (_, Term::Refl { ty, evidence: None }) => self.term(model, &sample(&Value::Unknown, ty.clone())),
            (Value::Constructor(model, parts), Term::Construct { id, fields, .. }) if model == id => all(parts, fields),
            (Value::Pi(parts), Term::Pi(binder, codomain)) => {
                all(&parts[..], &[binder.ty.clone(), Tm::new(Term::Lambda(binder.clone(), codomain.clone()))])
            }
            (Value::Equality(parts), Term::Equality { ty, left, right }) => {
                all(&parts[..], &[ty, left, right].map(Tm::clone))
            }
            (Value::Data(model, parts), Term::Data(id, arguments)) if model == id => all(parts, arguments),
            _ => Err(self.difference(model, term)),
        }
    }

    fn function(&self, model: &Value, table: &[(Value, Value)], callee: &Tm, normal: &Tm) -> Verdict {
        let domain = domain(self.program, normal).ok_or_else(|| self.difference(model, normal))?;
        table.iter().try_for_each(|(argument, result)| {
            let call = Term::apply(callee.clone(), vec![sample(argument, domain.clone())], Span::default());
            self.term(result, &call).map_err(|why| format!("({}){why}", argument.show(self.program)))
        })
    }

    fn difference(&self, model: &Value, term: &Tm) -> String {
        let pass = if self.is_open { ", normalized under its binders" } else { "" };
        format!("{pass}: Agda has {} for {}", model.show(self.program), print::explicit(self.program, &[], term))
    }
}

/// A value without parts. A number that is too large for a literal is spelt with arithmetic.
fn atom(term: &Term) -> Option<Value> {
    Some(match term {
        Term::Unknown { .. } => Value::Unknown,
        Term::Error { .. } => Value::Error,
        Term::Primitive(primitive) => Value::Primitive(*primitive),
        Term::Universe(Universe::Exact(level) | Universe::AtLeast(level)) => Value::Universe(*level),
        Term::Literal(Literal::Bool(value)) => Value::Bool(*value),
        Term::Literal(Literal::Nat(value)) => Value::Whole((*value).into()),
        Term::Literal(Literal::Int(value)) => Value::Whole((*value).into()),
        Term::Literal(Literal::Float(value)) => Value::float(*value),
        Term::Literal(Literal::Str(text)) => Value::Str(text.to_string()),
        Term::Binary { op, left, right, .. } => match (op, atom(left)?, atom(right)?) {
            (BinaryOp::Add, Value::Whole(k), Value::Unknown) => Value::AtLeast(k),
            (BinaryOp::Add, Value::Whole(a), Value::Whole(b)) => Value::Whole(a + b),
            (BinaryOp::Multiply, Value::Whole(a), Value::Whole(b)) => Value::Whole(a * b),
            _ => return None,
        },
        _ => return None,
    })
}

/// The domain of a lambda, or of a recursive function that waits for arguments.
fn domain(program: &Program, function: &Tm) -> Option<Tm> {
    match &**function {
        Term::Lambda(binder, _) => Some(binder.ty.clone()),
        _ => match &*type_of_call(program, function)? {
            Term::Pi(binder, _) => Some(binder.ty.clone()),
            _ => None,
        },
    }
}

fn type_of_call(program: &Program, term: &Tm) -> Option<Tm> {
    match &**term {
        Term::Global(id) => Some(program[*id].ty.clone()),
        Term::Apply(call) => call.arguments.iter().try_fold(type_of_call(program, &call.callee)?, |ty, argument| {
            let Term::Pi(_, codomain) = &*ty else { return None };
            Some(codomain.instantiate(std::slice::from_ref(argument)))
        }),
        _ => None,
    }
}

/// An argument of a function's table, as a term of the type `ty`.
fn sample(argument: &Value, ty: Tm) -> Tm {
    Tm::new(match argument {
        Value::Bool(value) => Term::Literal(Literal::Bool(*value)),
        Value::Whole(value) => Term::Literal(Literal::Nat(value.try_into().expect("samples are small"))),
        _ => Term::Unknown { ty, span: Span::default() },
    })
}

fn is_stuck(term: &Tm) -> bool {
    let is_partial = |op| matches!(op, BinaryOp::Subtract | BinaryOp::Divide | BinaryOp::Remainder);
    term.any(&mut |part, _| matches!(part, Term::Binary { op, .. } if is_partial(*op)))
}
