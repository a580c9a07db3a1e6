//! Data types, as descriptions that the library interprets.
//!
//! A description lists the constructors of a type and of every instance that is recursive with it. So that of
//! `data Tree { Node(List(Tree)) }` has two members, `Tree` and `List(Tree)`.

use super::data::{expressions, named};
use super::expr::{Defined, Expr, Head, Kind, Type, Typed, Var, call, lambda, number};
use super::item::{Item, Scope, Translator};
use super::print::codes;
use super::{Result, untranslatable};
use crate::calculus::{Binder, ConstructorId, DataId};
use crate::syntax::Diagnostic;

/// A description with more members, or with larger parameters, is taken to have no end.
const MEMBER_LIMIT: usize = 64;
const PARAMETER_SIZE_LIMIT: usize = 1000;

/// What `El` of a data type depends on.
#[derive(Default)]
pub struct Layout {
    pub parameters: Vec<Var>,
    pub fields: Vec<Var>,
    /// The types of the fields and indices that are not recursive, under those variables.
    pub stored: Vec<Expr>,
}

/// A description in the making.
struct Group {
    level: u32,
    /// Each data type with its parameters.
    members: Vec<(DataId, Vec<Typed>)>,
    layout: Layout,
}

impl Translator<'_> {
    pub(super) fn define_type(&mut self, outer: &Scope, id: DataId) -> Result<()> {
        let (data, mut scope) = (&self.program[id], outer.clone());
        let binders = self.declare(&mut scope, named(data.parameters.iter().chain(&data.indices)))?;
        let (parameters, indices) = scope.values.split_at(data.parameters.len());
        let layout = Layout {
            parameters: binders[..parameters.len()].iter().map(|(var, _)| var.clone()).collect(),
            ..Layout::default()
        };
        let mut group = Group { level: scope.level(data.universe)?, members: vec![(id, parameters.to_vec())], layout };

        let (mut variants, mut position) = (vec![], 0);
        while let Some((member, arguments)) = group.members.get(position).cloned() {
            for index in 0..self.program[member].constructors.len() {
                let (id, mut inner) = (ConstructorId { data: member, index }, outer.with_values(arguments.clone()));
                let label = self.label(outer, id, self.member(outer, member, position)?)?;
                let fields: Vec<_> = self.program[id].fields.iter().map(|field| &field.binder).collect();
                let fields = self.telescope(&mut group, &mut inner, &fields, Some(id))?;
                let indices: Vec<_> = self.program[member].indices.iter().collect();
                variants.push([label, fields, self.telescope(&mut group, &mut inner, &indices, None)?]);
            }
            position += 1;
        }
        let constructors =
            variants.into_iter().rfold(call("end", []), |rest, parts| call("variant", parts.into_iter().chain([rest])));
        let parameters = parameters.iter().map(|value| self.parameter(outer, value, group.level));
        let parameters = Head::List.on(parameters.collect::<Result<Vec<_>>>()?);
        let indices = index_arguments(outer, indices, group.level)?;
        let code = call("CData", [self.member(outer, id, 0)?, parameters, indices, constructors]);

        // No variable stands for a recursive field, and the members have no codes of their own in here.
        let mut allowed = binders.iter().map(|(var, _)| var.clone()).collect();
        if mentions_described(outer, &code) || !code.is_within(&mut allowed) {
            return Err(irregular(outer));
        }
        self.layouts.insert(id, group.layout);
        self.printer.name(Defined::Data(id), &data.declaration.name);
        self.printer.function(Defined::Data(id), &binders, &codes(group.level), &code);
        Ok(())
    }

    /// A data type's parameters and indices, each at its own type.
    fn arguments(&mut self, scope: &Scope, id: DataId, arguments: &[Expr]) -> Result<(Vec<Typed>, Vec<Typed>)> {
        let (data, mut inner) = (&self.program[id], scope.with_values(vec![]));
        for (binder, argument) in data.parameters.iter().chain(&data.indices).zip(arguments) {
            let value = self.ty(&mut inner, &binder.ty)?.of(argument.clone());
            inner.values.push(value);
        }
        let indices = inner.values.split_off(data.parameters.len());
        Ok((inner.values, indices))
    }

    fn member(&self, scope: &Scope, id: DataId, position: usize) -> Result<Expr> {
        let level = scope.level(self.program[id].universe)?;
        let implicits = Head::List.on(self.program[id].constructors.iter().map(|it| number(it.implicits)));
        Ok(call("member", [number(position), call("family", [number(id.0), number(level as usize), implicits])]))
    }

    /// Describes the fields of the constructor `of`, or else a type's indices.
    fn telescope(
        &mut self,
        group: &mut Group,
        scope: &mut Scope,
        binders: &[&Binder],
        of: Option<ConstructorId>,
    ) -> Result<Expr> {
        let Some((binder, later)) = binders.split_first() else {
            let mut indices = vec![];
            if let Some(id) = of
                && let Some((_, arguments)) = self.result_type(scope, id)?.code.form()
            {
                indices = self.arguments(scope, id.data, arguments)?.1;
            }
            return Ok(call("result", [index_arguments(scope, &indices, group.level)?]));
        };
        let (var, ty) = (Var::fresh(&binder.name), self.ty(scope, &binder.ty)?);
        let rest = scope.under([var.typed(&ty)], |scope| self.telescope(group, scope, later, of))?;
        Ok(if mentions_described(scope, &ty.code) {
            call("child", [self.child(group, scope, &ty)?, rest])
        } else {
            call("plain", [group.store(scope, &var, &ty)?, lambda(&var, rest)])
        })
    }

    /// Describes the type of a recursive field.
    fn child(&mut self, group: &mut Group, scope: &Scope, ty: &Type) -> Result<Expr> {
        let ty = self.expose(ty);
        match ty.code.form() {
            Some((Head::Pi, [domain, codomain])) => {
                let var = Var::fresh("x");
                let domain = group.store(scope, &var, &ty.beside(domain.clone()))?;
                let codomain = self.child(group, scope, &ty.beside(codomain.at(&var.expr())))?;
                Ok(call("function", [domain, lambda(&var, codomain)]))
            }
            Some((Head::Defined(Defined::Data(id)), arguments)) => {
                let (parameters, indices) = self.arguments(scope, *id, arguments)?;
                let member = self.member(scope, *id, group.position(scope, *id, parameters)?)?;
                Ok(call("instanceOf", [member, index_arguments(scope, &indices, group.level)?]))
            }
            _ => Err(irregular(scope)),
        }
    }

    /// A parameter as a part of a code. A type is stored as its code, since its universe would be too large.
    fn parameter(&self, scope: &Scope, value: &Typed, level: u32) -> Result<Expr> {
        let ty = self.expose(&value.ty);
        Ok(match ty.code.form() {
            Some((Head::Universe(_), _)) => call("type", [fit(scope, &self.bridge_to_type(value.clone()), level)?]),
            Some((Head::Pi, [domain, _])) if self.family_level(&ty.code).is_some() => {
                let (var, domain) = (Var::fresh("x"), self.expose(&ty.beside(domain.clone())));
                let result = self.parameter(scope, &self.apply(value.clone(), var.typed(&domain)), level)?;
                call("function", [fit(scope, &domain, level)?, lambda(&var, result)])
            }
            _ => call("value", [fit(scope, &ty, level)?, value.expr.clone()]),
        })
    }
}

impl Group {
    /// The code of a field that is not recursive.
    fn store(&mut self, scope: &Scope, var: &Var, ty: &Type) -> Result<Expr> {
        self.layout.fields.push(var.clone());
        self.layout.stored.push(ty.code.clone());
        fit(scope, ty, self.level)
    }

    /// The position of a member, which is added if it is new.
    fn position(&mut self, scope: &Scope, id: DataId, parameters: Vec<Typed>) -> Result<usize> {
        let is_same =
            |(other, known): &(DataId, Vec<Typed>)| *other == id && expressions(known).eq(expressions(&parameters));
        if let Some(position) = self.members.iter().position(is_same) {
            return Ok(position);
        }
        let mut is_regular =
            |expr: Expr| expr.size() < PARAMETER_SIZE_LIMIT && expr.is_within(&mut self.layout.parameters);
        if self.members.len() == MEMBER_LIMIT || !expressions(&parameters).all(&mut is_regular) {
            return Err(irregular(scope));
        }
        self.members.push((id, parameters));
        Ok(self.members.len() - 1)
    }
}

fn index_arguments(scope: &Scope, indices: &[Typed], level: u32) -> Result<Expr> {
    let argument = |index: &Typed| Ok(call("value", [fit(scope, &index.ty, level)?, index.expr.clone()]));
    Ok(Head::List.on(indices.iter().map(argument).collect::<Result<Vec<_>>>()?))
}

/// The code of a part of a data type, at the level of that type.
fn fit(scope: &Scope, ty: &Type, level: u32) -> Result<Expr> {
    if ty.level > level {
        return Err(untranslatable(
            scope.span,
            "an index or a parameter of this type is of a higher level than the type",
        ));
    }
    Ok(ty.lifted(level))
}

pub fn mentions_described(scope: &Scope, expr: &Expr) -> bool {
    expr.any(&|kind| match kind {
        Kind::Form(Head::Defined(Defined::Data(id) | Defined::Constructor(ConstructorId { data: id, .. })), _) => {
            scope.described.contains(&Item::Data(*id))
        }
        _ => false,
    })
}

fn irregular(scope: &Scope) -> Box<Diagnostic> {
    let mut error = untranslatable(scope.span, "the recursion of this data type is not regular");
    error.notes.push("the parameters of a recursive use may neither grow nor mention a field".into());
    error.notes.push("no type may depend on a recursive field".into());
    error
}
