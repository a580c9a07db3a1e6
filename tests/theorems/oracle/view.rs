//! What can be seen of a value, and the order of precision on that.

use std::fmt;

use grind_core::calculus::{Literal, Primitive};

use super::term::{Form, Term, apply, cast, literal, primitive, unknown};
use super::{Evaluator, Outcome};

/// A value without its types and tags, so that values of more and less precise types can be compared.
#[derive(Clone, PartialEq)]
pub enum View {
    /// `?`
    Unknown,
    /// ℧
    Error,
    /// `k + ?`
    AtLeast(u64),
    /// A literal, a constructor or a type former, with its parts.
    Node(String, Vec<View>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    /// What `grind run` prints, except that all types look alike.
    Printed,
    /// Also implicit fields, evidence, and what functions return, through this many nested calls.
    Probed(u32),
}

impl View {
    pub fn leaf(label: impl ToString) -> Self {
        Self::Node(label.to_string(), vec![])
    }

    /// Whether it is at least as precise as `other`.
    pub fn is_below(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Error, _) | (_, Self::Unknown) => true,
            (Self::AtLeast(a), Self::AtLeast(b)) => a >= b,
            (Self::Node(number, _), Self::AtLeast(bound)) => number.parse().is_ok_and(|it: u64| it >= *bound),
            (Self::Node(a, left), Self::Node(b, right)) => {
                a == b && left.len() == right.len() && left.iter().zip(right).all(|(a, b)| a.is_below(b))
            }
            _ => false,
        }
    }
}

impl fmt::Debug for View {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unknown => write!(f, "?"),
            Self::Error => write!(f, "℧"),
            Self::AtLeast(bound) => write!(f, "{bound} + ?"),
            Self::Node(label, parts) if parts.is_empty() => write!(f, "{label}"),
            Self::Node(label, parts) => write!(f, "{label}{parts:?}"),
        }
    }
}

impl Evaluator<'_> {
    /// Evaluates a closed term and looks at its value. A stuck term has a view that no value has.
    pub fn view(&mut self, term: &Term, detail: Detail) -> Outcome<View> {
        let value = self.evaluate(term)?;
        let printed = detail == Detail::Printed;
        let (label, parts) = match &value.form {
            _ if !value.is_value => return Ok(View::leaf(format!("stuck: {value:?}"))),
            Form::Unknown if value.parts[0].form != Form::Pi => return Ok(View::Unknown),
            Form::Error => return Ok(View::Error),
            Form::AtLeast(bound) => return Ok(View::AtLeast(*bound)),
            Form::Tag => return self.view(&value.parts[2], detail),
            Form::Literal(value) => return Ok(View::leaf(literal_label(value))),
            Form::Cell(id, indices) => {
                let hidden = indices + if printed { self.declarations.program[*id].implicits } else { 0 };
                (self.declarations.program[*id].name.to_string(), value.parts[1 + hidden..].to_vec())
            }
            Form::Refl | Form::Proof if printed => ("refl".into(), vec![]),
            Form::Refl => return self.view(&unknown(&value.parts[0]), detail),
            Form::Proof => ("refl".into(), value.parts[1..].to_vec()),
            Form::Lambda | Form::Global(..) | Form::Apply | Form::Unknown => return self.probe(&value, detail),
            Form::Data(_) | Form::Equality if value.parts.iter().any(|it| it.form == Form::Error) => {
                return Ok(View::Error);
            }
            _ if printed => ("type".into(), vec![]),
            // A predicate shows in what casts do.
            Form::Subset => return self.view(&value.parts[0], detail),
            Form::Pi => ("->".into(), vec![value.domain().clone(), Term::new(Form::Lambda, value.parts.clone())]),
            Form::Universe(_) => ("Type".into(), vec![]),
            former => (format!("{former:?}"), value.parts.clone()),
        };
        let parts: Vec<_> = parts.iter().map(|part| self.view(part, detail)).collect::<Outcome<_>>()?;
        Ok(if parts.contains(&View::Error) { View::Error } else { View::Node(label, parts) })
    }

    /// A function's results on `?` and on those of a few values that its domain accepts.
    fn probe(&mut self, function: &Term, detail: Detail) -> Outcome<View> {
        let Detail::Probed(depth @ 1..) = detail else { return Ok(View::leaf("fn")) };
        let domain = match (&function.form, &function.parts[..]) {
            (Form::Unknown, [ty]) => ty.domain().clone(),
            (Form::Global(id, _), _) => self.declarations.ty(*id)?.domain().clone(),
            (Form::Apply, [head, given @ ..]) => match head.form {
                Form::Global(id, _) => self.declarations.ty(id)?.after(given).domain().clone(),
                _ => unreachable!("only a declaration waits for more arguments"),
            },
            _ => function.domain().clone(),
        };
        let mut results = vec![];
        let samples = [literal(Literal::Bool(true)), literal(Literal::Nat(2))];
        let types = [primitive(Primitive::Bool), primitive(Primitive::Nat)];
        // A normal form treats its variables as precise: `b as ?` is no number there, but `? as ?` may be one.
        let imprecise = (!self.is_approximate()).then(|| unknown(&domain));
        for argument in samples.iter().zip(&types).map(|(it, ty)| cast(it, ty, &domain)).chain(imprecise) {
            let argument = self.evaluate(&argument)?;
            results.push(match argument.form {
                Form::Error => View::Error,
                _ => self.view(&apply(function, &[argument]), Detail::Probed(depth - 1))?,
            });
        }
        Ok(View::Node("fn".into(), results))
    }
}

fn literal_label(literal: &Literal) -> String {
    match literal {
        Literal::Bool(value) => value.to_string(),
        Literal::Nat(value) => value.to_string(),
        Literal::Int(value) => value.to_string(),
        Literal::Float(value) => format!("{value:?}"),
        Literal::Str(value) => format!("{value:?}"),
    }
}
