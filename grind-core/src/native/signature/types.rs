//! The types of a check.

use super::evaluate::{Evaluator, Value};
use super::{Data, ExprKind, Field, Piece, Place, Predicate, Type, Typed};
use crate::calculus::{self, Binder, Constructor, DataId, DataState, Term, Tm, View};

/// An error shows no longer path in full.
const LONGEST_PATH: usize = 16;

impl Evaluator<'_> {
    pub fn typed(&mut self, ty: &Tm, scope: &[Value]) -> Option<Typed> {
        let (indices, Value::Type(ty)) = self.scoped(|this| this.value(ty, scope))? else { return None };
        // Types are shared graphs, and code is written for the tree.
        let is_too_large = ty.any(&mut |_| self.step().is_none());
        (!is_too_large && height(&ty) <= LONGEST_PATH).then_some(Typed { indices, ty })
    }

    pub fn subset(&mut self, binder: &Binder, predicate: &Tm, scope: &[Value]) -> Option<Type> {
        let (Value::Type(base), local) = (self.value(&binder.ty, scope)?, self.fresh()) else { return None };
        let name = if matches!(&*binder.name, "_" | "()") { "x" } else { &binder.name };
        let scope = [scope, &[Value::at(Place::Local(local), &base, name)]].concat();
        let conjuncts = Term::conjuncts(predicate).into_iter().map(|part| self.scalar(part, &scope));
        let predicate = Predicate {
            local,
            name: name.to_owned(),
            conjuncts: conjuncts.collect::<Option<_>>()?,
            condition: self.scalar(predicate, &scope)?,
            text: self.predicate_text(predicate, &scope)?,
            reason: self.reason(predicate, &scope)?,
        };
        (!base.is_proof()).then_some(Type::Subset(base, predicate))
    }

    pub fn equality(&mut self, left: &Tm, right: &Tm, scope: &[Value]) -> Option<Type> {
        let (Value::Scalar(first), Value::Scalar(second)) = (self.defined(left, scope)?, self.defined(right, scope)?)
        else {
            return None;
        };
        match *second.kind {
            ExprKind::Bool(true) => Some(Type::Holds(first, self.false_claim(left, scope)?)),
            _ => first.is_whole().then_some(Type::Equal(first, second, None)),
        }
    }

    pub fn data(&mut self, id: DataId, arguments: &[Tm], scope: &[Value]) -> Option<Type> {
        let values = arguments.iter().map(|argument| self.defined(argument, scope)).collect::<Option<Vec<_>>>()?;
        // Rust leaves a proof out only where it is a whole field.
        if values.iter().any(|value| matches!(value, Value::Type(ty) if ty.is_proof())) {
            return None;
        }
        let declared = &self.program[id];
        match (id, &values[..]) {
            (DataId::VEC, [Value::Type(of), Value::Scalar(n)]) => {
                return Some(Type::Sequence(of.clone(), Some(n.clone())));
            }
            (DataId::LIST, [Value::Type(of)]) => return Some(Type::Sequence(of.clone(), None)),
            _ if declared.state != DataState::Complete || !declared.indices.is_empty() => return None,
            _ if self.enclosing.contains(&id) => return None,
            _ => self.enclosing.push(id),
        }
        let variants = declared.constructors.iter().map(|constructor| self.fields(declared, constructor, &values));
        let variants = variants.collect::<Option<_>>()?;
        self.enclosing.pop();
        let mut text = vec![Piece::Text(declared.declaration.name.to_string())];
        for (position, value) in values.iter().enumerate() {
            text.push(Piece::Text(if position == 0 { "(" } else { ", " }.into()));
            text.extend(value.text()?);
        }
        text.extend((!values.is_empty()).then(|| Piece::Text(")".into())));
        Some(Type::Data(Data { id, text, variants }))
    }

    fn fields(&mut self, data: &calculus::Data, constructor: &Constructor, parameters: &[Value]) -> Option<Vec<Field>> {
        let (mut scope, mut fields) = (parameters.to_vec(), Vec::new());
        for (position, field) in constructor.fields.iter().enumerate() {
            let measured = data.view.as_ref().and_then(|view| view.parameter_of(position));
            let name = match &*measured.map_or(&field.binder, |parameter| &data.parameters[parameter]).name {
                "_" => position.to_string(),
                name => name.to_owned(),
            };
            let (mut typed, local) = (self.typed(&field.binder.ty, &scope)?, self.fresh());
            match (&*typed.ty, measured) {
                (Type::Equal(found, expected, _), Some(_)) => {
                    typed.ty = Type::Equal(found.clone(), expected.clone(), Some(name.clone())).into();
                }
                (ty, Some(_)) if !ty.is_proof() => {}
                _ if position < constructor.implicits => return None,
                _ if name == View::HANDLE => typed.ty = Type::Unseen.into(),
                _ => {}
            }
            scope.push(Value::at(Place::Local(local), &typed.ty, &name));
            fields.push(Field { name, local, typed });
        }
        Some(fields)
    }
}

/// The longest path to a part of a value.
fn height(ty: &Type) -> usize {
    match ty {
        Type::Subset(base, _) => height(base),
        Type::Sequence(element, _) => 1 + height(element),
        Type::Data(data) => 1 + data.variants.iter().flatten().map(|field| height(&field.typed.ty)).max().unwrap_or(0),
        Type::Unseen | Type::Primitive(_) | Type::Equal(..) | Type::Holds(..) => 0,
    }
}
