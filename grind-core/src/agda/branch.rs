//! Matches, as chains of tests, and what their branches learn.
//!
//! They use the library's eliminators and never Agda's own patterns: two copies of a pattern-matching lambda are not
//! equal to Agda, and a match may well be copied into a type.

use super::Result;
use super::expr::{Expr, Type, Typed, Var, call, lambda, number};
use super::item::{Scope, Translator};
use super::term::operand_type;
use crate::calculus::{
    BinaryOp, Branch, ConstructorId, DataId, Literal, Match, Operands, Pattern, Primitive, Term, Tm, Transport,
};

impl Translator<'_> {
    pub(super) fn case(&mut self, scope: &mut Scope, case: &Match) -> Result<Typed> {
        let (ty, result) = (self.ty(scope, &case.ty)?, self.ty(scope, &case.result)?);
        let scrutinee = self.check(scope, &case.scrutinee, &ty)?;
        if let (Term::Primitive(Primitive::Bool), [first, second]) = (&*case.ty, &case.branches[..]) {
            let is_if = matches!(first.pattern, Pattern::Literal(Literal::Bool(true)));
            let [yes, no] = if is_if { [first, second] } else { [second, first] };
            let (yes, no) = (self.check(scope, &yes.body, &result)?, self.check(scope, &no.body, &result)?);
            return Ok(choose(scrutinee.expr, yes, no));
        }
        let parameters = match &*case.ty {
            Term::Data(id, arguments) => self.infer_all(scope, &arguments[..self.program[*id].parameters.len()])?,
            _ => vec![],
        };
        shared(scrutinee, |scrutinee| {
            let mut rest = match &case.default {
                Some(default) => self.check(scope, default, &result)?,
                None => result.bottom(),
            };
            if case.branches.is_empty() {
                return Ok(unless_blank(scrutinee, rest));
            }
            for branch in case.branches.iter().rev() {
                rest = self.branch(scope, scrutinee, &parameters, branch, rest)?;
            }
            Ok(rest)
        })
    }

    /// Takes `branch` if its pattern matches, and `otherwise` if it does not.
    fn branch(
        &mut self,
        scope: &mut Scope,
        scrutinee: &Typed,
        parameters: &[Typed],
        branch: &Branch,
        otherwise: Typed,
    ) -> Result<Typed> {
        let result = otherwise.ty.clone();
        let operands = |primitive| match scrutinee.ty.code == Type::primitive(primitive).code {
            true => Operands::Known(primitive),
            false => Operands::Unknown,
        };
        Ok(match &branch.pattern {
            Pattern::Refl | Pattern::Constructor(ConstructorId::UNIT) => {
                unless_blank(scrutinee, self.check(scope, &branch.body, &result)?)
            }
            Pattern::Literal(literal) => {
                let (primitive, value) = (literal.ty(), Typed::literal(literal.clone()));
                let test = match operands(primitive) {
                    Operands::Known(_) => {
                        call("identical", [operand_type(primitive), scrutinee.expr.clone(), value.expr])
                    }
                    operands => self.binary(BinaryOp::Equal, operands, scrutinee.clone(), value).expr,
                };
                choose(test, self.check(scope, &branch.body, &result)?, otherwise)
            }
            Pattern::Offset(offset) => {
                let (offset, nat) = (Typed::literal(Literal::Nat(*offset)), Primitive::Nat);
                let test = self.binary(BinaryOp::GreaterOrEqual, operands(nat), scrutinee.clone(), offset.clone());
                let rest = self.binary(BinaryOp::Subtract, Operands::Known(nat), scrutinee.clone(), offset);
                let var = Var::fresh(&branch.names[0]);
                let body = scope.under([var.typed(&rest.ty)], |scope| self.check(scope, &branch.body, &result))?;
                choose(test.expr, rest.bind(&var, body), otherwise)
            }
            Pattern::Constructor(id) => {
                let mut inner = self.parameters(scope, id.data, parameters)?;
                let binders = self.program[*id].fields.iter().map(|field| &field.binder).zip(&branch.names);
                let fields = self.declare(&mut inner, binders.map(|(binder, name)| (name, &binder.ty)))?;
                let values = fields.iter().map(|(var, ty)| var.typed(ty));
                let body = scope.under(values, |scope| self.check(scope, &branch.body, &result))?;
                let arm = fields
                    .into_iter()
                    .rfold(call("body", [body.expr]), |arm, (var, ty)| call("given", [ty.code, lambda(&var, arm)]));
                let Typed { expr, ty } = scrutinee.clone();
                result.of(call(
                    "ifConstructor",
                    [ty.code, expr, number(id.index), result.code.clone(), arm, otherwise.expr],
                ))
            }
        })
    }

    pub(super) fn dispatch(&mut self, scope: &mut Scope, scrutinee: &Tm, arms: &[(DataId, Tm)]) -> Result<Typed> {
        let scrutinee = self.infer(scope, scrutinee)?;
        let unknown = Type::unknown(scrutinee.ty.level);
        let bodies = self.infer_all(scope, arms.iter().map(|(_, body)| body))?;
        let result = Type::unknown(bodies.iter().map(|body| body.ty.level).max().unwrap_or(0));
        shared(self.bridge(scrutinee, &unknown), |scrutinee| {
            Ok(arms.iter().zip(bodies).rfold(result.bottom(), |otherwise, ((id, _), body)| {
                let test = call("hasFamily", [number(id.0), scrutinee.expr.clone()]);
                choose(test, self.bridge(body, &result), otherwise)
            }))
        })
    }

    /// J, for several variables at once.
    pub(super) fn transport(&mut self, scope: &mut Scope, transport: &Transport) -> Result<Typed> {
        // What the transport's variables stand for at its three points.
        let (mut from, mut via, mut to) = (vec![], vec![], vec![]);
        let (mut proofs, mut moved) = (vec![], vec![]);
        for equation in &transport.equations {
            let ty = self.ty(scope, &equation.binder.ty)?;
            let (left, right) = (self.check(scope, &equation.from, &ty)?, self.check(scope, &equation.to, &ty)?);
            let claim = ty.equality(left.expr.clone(), right.expr.clone());
            let mut proof = claim.top();
            if let Some(given) = &equation.proof {
                proof.expr = call("meet", [claim.code.clone(), proof.expr, self.check(scope, given, &claim)?.expr]);
            }
            let var = Var::fresh("proof");
            from.push(left);
            via.push(ty.of(call("evidence", [var.expr()])));
            to.push(right);
            proofs.push((var, proof));
        }
        for (binder, value) in &transport.values {
            let [source, middle, target] = self.at_each(scope, &binder.ty, [&from, &via, &to])?;
            let (var, value) = (Var::fresh(&binder.name), self.check(scope, value, &source)?);
            from.push(value.clone());
            via.push(value.clone().cast(&middle));
            to.push(var.typed(&target));
            moved.push((var, subst(value, middle, &target)));
        }
        let [source, middle, target] = self.at_each(scope, &transport.result, [&from, &via, &to])?;
        let body = scope.under(to, |scope| self.check(scope, &transport.body, &target))?;
        let body = moved.into_iter().rfold(subst(body, middle, &source), |body, (var, value)| value.bind(&var, body));
        Ok(proofs.into_iter().rfold(body, |body, (var, proof)| {
            // J℧
            let body = unless_blank(&var.typed(&proof.ty), body);
            proof.bind(&var, body)
        }))
    }

    fn at_each(&mut self, scope: &mut Scope, ty: &Tm, points: [&[Typed]; 3]) -> Result<[Type; 3]> {
        let [from, via, to] = points.map(|values| scope.under(values.to_vec(), |scope| self.ty(scope, ty)));
        Ok([from?, via?, to?])
    }
}

/// Gives `body` a variable for `value`, which is then evaluated once.
fn shared(value: Typed, body: impl FnOnce(&Typed) -> Result<Typed>) -> Result<Typed> {
    if value.expr.size() == 1 {
        return body(&value);
    }
    let var = Var::fresh("scrutinee");
    let body = body(&var.typed(&value.ty))?;
    Ok(value.bind(&var, body))
}

fn choose(test: Expr, then: Typed, otherwise: Typed) -> Typed {
    otherwise.ty.of(call("gIf", [test, otherwise.ty.code.clone(), then.expr, otherwise.expr]))
}

fn unless_blank(scrutinee: &Typed, body: Typed) -> Typed {
    body.ty.of(call("gMatch", [scrutinee.ty.code.clone(), scrutinee.expr.clone(), body.ty.code.clone(), body.expr]))
}

fn subst(value: Typed, via: Type, to: &Type) -> Typed {
    to.of(call("gSubst", [value.ty.code, via.code, to.code.clone(), value.expr]))
}
