//! Data types and their constructors, which become plain Agda functions.

use super::Result;
use super::expr::{Defined, Expr, Head, Type, Typed, call, number};
use super::item::{Item, Scope, Translator};
use crate::calculus::{Binder, ConstructorId, DataId, Name, Tm};

impl Translator<'_> {
    pub(super) fn data_type(&mut self, scope: &Scope, id: DataId, arguments: Vec<Typed>) -> Result<Type> {
        self.require(scope, id)?;
        let (data, mut inner) = (&self.program[id], scope.with_values(vec![]));
        self.supply(&mut inner, data.parameters.iter().chain(&data.indices).map(|binder| &binder.ty), arguments)?;
        Ok(Type {
            code: Head::Defined(Defined::Data(id)).on(expressions(&inner.values)),
            level: scope.level(data.universe)?,
        })
    }

    /// A constructor on its type's parameters and its fields.
    pub(super) fn construct(&mut self, scope: &Scope, id: ConstructorId, arguments: Vec<Typed>) -> Result<Typed> {
        let parameters = self.program[id.data].parameters.iter();
        let binders = parameters.chain(self.program[id].fields.iter().map(|field| &field.binder));
        let mut inner = scope.with_values(vec![]);
        self.supply(&mut inner, binders.map(|binder| &binder.ty), arguments)?;
        Ok(self.result_type(&mut inner, id)?.of(Head::Defined(Defined::Constructor(id)).on(expressions(&inner.values))))
    }

    /// The scope of a data type's fields and indices.
    pub(super) fn parameters(&mut self, scope: &Scope, id: DataId, arguments: &[Typed]) -> Result<Scope> {
        let mut inner = scope.with_values(vec![]);
        self.supply(&mut inner, self.program[id].parameters.iter().map(|binder| &binder.ty), arguments.to_vec())?;
        Ok(inner)
    }

    /// Defines a data type and its constructors, unless that is done or under way.
    pub(super) fn require(&mut self, scope: &Scope, id: DataId) -> Result<()> {
        if self.layouts.contains_key(&id) || scope.described.contains(&Item::Data(id)) {
            return Ok(());
        }
        let data = &self.program[id];
        let described = self.cycles[&Item::Data(id)].clone();
        let outer = Scope { described, span: data.declaration.span, ..Scope::default() };
        self.define_type(&outer, id)?;
        (0..data.constructors.len()).try_for_each(|index| self.define_constructor(ConstructorId { data: id, index }))
    }

    fn define_constructor(&mut self, id: ConstructorId) -> Result<()> {
        let (data, constructor) = (&self.program[id.data], &self.program[id]);
        let mut scope = Scope { span: constructor.span, ..Scope::default() };
        let binders = data.parameters.iter().chain(constructor.fields.iter().map(|field| &field.binder));
        let binders = self.declare(&mut scope, named(binders))?;
        let ty = self.result_type(&mut scope, id)?;
        let parts =
            binders[data.parameters.len()..].iter().map(|(var, ty)| call("part", [ty.code.clone(), var.expr()]));
        let body = call("construct", [ty.code.clone(), number(id.index), Head::List.on(parts)]);
        self.printer.name(Defined::Constructor(id), &format!("{}-{}", data.declaration.name, constructor.name));
        self.printer.function(Defined::Constructor(id), &binders, &call("El", [ty.code]), &body);
        Ok(())
    }

    /// The type of a constructor's value, in a scope of the parameters and the fields.
    pub(super) fn result_type(&mut self, scope: &mut Scope, id: ConstructorId) -> Result<Type> {
        let mut arguments = scope.values[..self.program[id.data].parameters.len()].to_vec();
        arguments.extend(self.infer_all(scope, &self.program[id].indices)?);
        self.data_type(scope, id.data, arguments)
    }
}

pub fn named<'b>(binders: impl IntoIterator<Item = &'b Binder>) -> impl Iterator<Item = (&'b Name, &'b Tm)> {
    binders.into_iter().map(|binder| (&binder.name, &binder.ty))
}

pub fn expressions(values: &[Typed]) -> impl Iterator<Item = Expr> {
    values.iter().map(|value| value.expr.clone())
}
