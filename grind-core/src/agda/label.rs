//! Where a constructor's fields occur as indices, which is how casts and constructors make those fields precise.

use super::Result;
use super::data::named;
use super::describe::mentions_described;
use super::expr::{Defined, Expr, Head, Kind, Type, Var, call, number};
use super::item::{Item, Scope, Translator};
use crate::calculus::{ConstructorId, Literal};

impl Translator<'_> {
    /// A constructor's place in a description, with the patterns of its fields' types and of its indices.
    pub(super) fn label(&mut self, outer: &Scope, id: ConstructorId, member: Expr) -> Result<Expr> {
        let (mut scope, constructor) = (outer.clone(), &self.program[id]);
        let parameters = self.declare(&mut scope, named(&self.program[id.data].parameters))?;
        let fields = self.declare(&mut scope, named(constructor.fields.iter().map(|field| &field.binder)))?;
        let indices = self.infer_all(&mut scope, &constructor.indices)?;
        let own = Scope { described: self.cycles[&Item::Data(id.data)].clone(), ..Scope::default() };
        let pattern = |expr: &Expr| self.pattern(expr, &parameters, &fields);
        let field_patterns = fields.iter().map(|(_, ty)| {
            // A recursive field that is a function gives its evidence by being applied to `?`.
            let (mut code, mut arity) = (self.head_form(&ty.code), 0);
            while let Some((Head::Pi, [_, codomain])) = code.form().filter(|_| mentions_described(&own, &code)) {
                (code, arity) = (self.head_form(&codomain.at(&Var::fresh("x").expr())), arity + 1);
            }
            (0..arity).fold(pattern(&code), |result, _| call("returning", [result]))
        });
        let index_patterns = indices.iter().map(|index| pattern(&index.expr));
        Ok(call("label", [member, number(id.index), Head::List.on(field_patterns), Head::List.on(index_patterns)]))
    }

    fn pattern(&self, expr: &Expr, parameters: &[(Var, Type)], fields: &[(Var, Type)]) -> Expr {
        let all = |parts: &[Expr]| Head::List.on(parts.iter().map(|part| self.pattern(part, parameters, fields)));
        let expr = self.head_form(expr);
        let pattern = match expr.kind() {
            Kind::Var(var) => {
                [("parameter", parameters), ("fieldAt", fields)].into_iter().find_map(|(name, binders)| {
                    Some(call(name, [number(binders.iter().position(|(other, _)| other == var)?)]))
                })
            }
            Kind::Form(Head::Sum, terms) => [(0, 1), (1, 0)].into_iter().find_map(|(base, offset)| {
                let offset = self.head_form(&terms[offset]);
                let (Head::Literal(Literal::Nat(offset)), _) = offset.form()? else { return None };
                Some(call("offset", [self.pattern(&terms[base], parameters, fields), Head::Number(*offset).on([])]))
            }),
            Kind::Form(Head::Defined(Defined::Constructor(id)), arguments) => {
                Some(call("built", [number(id.index), all(&arguments[self.program[id.data].parameters.len()..])]))
            }
            Kind::Form(Head::Defined(Defined::Data(id)), arguments) => {
                let (parameters, indices) = arguments.split_at(self.program[*id].parameters.len());
                Some(call("applied", [all(parameters), all(indices)]))
            }
            Kind::Form(Head::Library("cast"), parts) => Some(self.pattern(&parts[2], parameters, fields)),
            _ => None,
        };
        pattern.unwrap_or_else(|| call("other", []))
    }
}
