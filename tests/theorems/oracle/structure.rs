//! The rules for `==` on data, `to_string` and `chars`.

use grind_core::calculus::{BinaryOp, ConstructorId, DataId, Literal, Primitive};

use super::term::{Form, Term, error, literal, primitive, unknown};
use super::{Contraction, Evaluator, Outcome, Rule};

/// Why a value has no structure to show.
enum Blank {
    Unknown,
    Stuck,
    /// It is ℧, or it does not compare.
    Error,
}

impl Evaluator<'_> {
    /// From left to right, the first parts that are not equal decide.
    pub(super) fn compare_data(&mut self, op: BinaryOp, left: &Term, right: &Term) -> Contraction {
        let ty = primitive(Primitive::Bool);
        let data = |it: &Term| if let Form::Cell(id, _) = untagged(it).form { Some(id.data) } else { None };
        let is_known = |it: &Term| it.is_canonical() && !matches!(it.form, Form::Unknown | Form::Error);
        if is_known(left) && is_known(right) && data(left) != data(right) {
            return Ok(Some((Rule::WrongOperands, error(&ty))));
        }
        Ok(match self.are_equal(left, right)? {
            Ok(truth) => Some((Rule::Operator, literal(Literal::Bool(truth == (op == BinaryOp::Equal))))),
            Err(Blank::Unknown) => Some((Rule::Operator, unknown(&ty))),
            Err(Blank::Stuck) => None,
            Err(Blank::Error) if [left, right].iter().any(|it| it.form == Form::Error) => {
                Some((Rule::Operator, error(&ty)))
            }
            Err(Blank::Error) => Some((Rule::WrongOperands, error(&ty))),
        })
    }

    fn are_equal(&mut self, left: &Term, right: &Term) -> Outcome<Result<bool, Blank>> {
        self.spend()?;
        let (left, right) = (untagged(left), untagged(right));
        let either = |test: &dyn Fn(&Term) -> bool| test(left) || test(right);
        Ok(Ok(match (&left.form, &right.form) {
            _ if either(&|it| it.form == Form::Error) => return Ok(Err(Blank::Error)),
            _ if either(&is_unknown) => return Ok(Err(Blank::Unknown)),
            _ if either(&|it| !it.is_canonical()) => return Ok(Err(Blank::Stuck)),
            _ if either(&|it| is_function(it) || is_type(it)) => return Ok(Err(Blank::Error)),
            (Form::Literal(Literal::Float(a)), Form::Literal(Literal::Float(b))) => a == b,
            (Form::Literal(a), Form::Literal(b)) => spelling(a) == spelling(b),
            (Form::Refl | Form::Proof, Form::Refl | Form::Proof) => true,
            (Form::Cell(a, _), Form::Cell(b, _)) if a == b => {
                for (a, b) in self.explicit_fields(left).iter().zip(self.explicit_fields(right)) {
                    match self.are_equal(a, b)? {
                        Ok(true) => {}
                        other => return Ok(other),
                    }
                }
                true
            }
            _ => false,
        }))
    }

    fn explicit_fields<'t>(&self, value: &'t Term) -> &'t [Term] {
        let Form::Cell(id, indices) = value.form else { return &[] };
        &value.parts[1 + indices + self.declarations.program[id].implicits..]
    }

    pub(super) fn show(&mut self, value: &Term) -> Contraction {
        let ty = primitive(Primitive::Str);
        let text = match &untagged(value).form {
            Form::Error => error(&ty),
            Form::Literal(Literal::Str(_)) => untagged(value).clone(),
            _ if self.holds(value, &is_unknown)? => unknown(&ty),
            _ if self.holds(value, &|it| !it.is_canonical())? => return Ok(None),
            _ => literal(Literal::Str(self.text(value).into())),
        };
        Ok(Some((Rule::Operator, text)))
    }

    fn holds(&mut self, value: &Term, test: &dyn Fn(&Term) -> bool) -> Outcome<bool> {
        self.spend()?;
        let value = untagged(value);
        let mut fields = self.explicit_fields(value).iter();
        fields.try_fold(test(value), |found, field| Ok(found || self.holds(field, test)?))
    }

    fn text(&self, value: &Term) -> String {
        let value = untagged(value);
        let id = match &value.form {
            Form::Cell(id, _) => *id,
            Form::Literal(constant) => return spelling(constant),
            Form::Refl | Form::Proof => return "refl".into(),
            _ => return if is_function(value) { "<fn>" } else { "<type>" }.into(),
        };
        let constructor = &self.declarations.program[id];
        let (name, fields) = (&constructor.name, self.explicit_fields(value));
        let texts: Vec<_> = fields.iter().map(|field| self.text(field)).collect();
        let is = |field: &Term, id| matches!(untagged(field).form, Form::Cell(other, _) if other == id);
        match id {
            ConstructorId::UNIT => "()".into(),
            ConstructorId::NIL => "[]".into(),
            ConstructorId::CONS if is(&fields[1], ConstructorId::NIL) => format!("[{}]", texts[0]),
            ConstructorId::CONS => format!("[{}, {}", texts[0], &texts[1][1..]),
            ConstructorId::PAIR if is(&fields[1], id) => format!("({}, {}", texts[0], &texts[1][1..]),
            ConstructorId::PAIR => format!("({})", texts.join(", ")),
            _ if fields.is_empty() => format!("{name}{}", if constructor.braces { " {}" } else { "" }),
            _ if constructor.braces => {
                let named = constructor.fields[constructor.implicits..].iter().zip(&texts);
                let named: Vec<_> = named.map(|(field, text)| format!("{}: {text}", field.binder.name)).collect();
                format!("{name} {{ {} }}", named.join(", "))
            }
            _ => format!("{name}({})", texts.join(", ")),
        }
    }
}

/// `List(Str)`
pub(super) fn list_of_strings() -> Term {
    Term::new(Form::Data(DataId::LIST), [primitive(Primitive::Str)])
}

pub(super) fn chars(text: &str) -> Term {
    let cell = |id, fields: &[Term]| Term::new(Form::Cell(id, 0), [&[list_of_strings()], fields].concat());
    text.chars().rfold(cell(ConstructorId::LIST_NIL, &[]), |rest, first| {
        cell(ConstructorId::LIST_CONS, &[literal(Literal::Str(first.to_string().into())), rest])
    })
}

pub(super) fn untagged(value: &Term) -> &Term {
    if value.form == Form::Tag { &value.parts[2] } else { value }
}

fn is_unknown(value: &Term) -> bool {
    matches!(value.form, Form::Unknown | Form::AtLeast(_))
}

fn is_function(value: &Term) -> bool {
    matches!(value.form, Form::Lambda | Form::Global(..) | Form::Apply)
}

fn is_type(value: &Term) -> bool {
    matches!(
        value.form,
        Form::Universe(_) | Form::Primitive(_) | Form::Pi | Form::Data(_) | Form::Equality | Form::Subset
    )
}

fn spelling(constant: &Literal) -> String {
    match constant {
        Literal::Bool(value) => value.to_string(),
        Literal::Nat(value) => value.to_string(),
        Literal::Int(value) => value.to_string(),
        Literal::Float(value) => format!("{value:?}"),
        Literal::Str(value) => format!("{value:?}"),
    }
}
