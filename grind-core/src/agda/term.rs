//! The translation of terms. It finds each term's type as it goes, which tells the levels and where to bridge.

use std::collections::BTreeMap;

use super::expr::{Expr, Head, Kind, Type, Typed, Var, call};
use super::item::{Item, Levels, Scope, Translator};
use super::print::primitive_name;
use super::{Result, untranslatable, used_at};
use crate::calculus::{
    BinaryOp, Call, ConstructorId, DataId, Definition, GlobalId, GlobalKind, Literal, Operands, Primitive, Recursion,
    Term, Tm, UnaryOp, Universe,
};
use crate::stack;

/// The most nodes that the translation of one term may have.
const SIZE_LIMIT: usize = 2_000_000;

/// Universes are unary in the model, so a higher one is of no use.
const LEVEL_LIMIT: u32 = 100;

impl Translator<'_> {
    pub(super) fn infer(&mut self, scope: &mut Scope, term: &Tm) -> Result<Typed> {
        if stack::is_exhausted() {
            return Err(untranslatable(scope.span, "this is nested too deeply"));
        }
        let typed = self.infer_unbounded(scope, term)?;
        if typed.expr.size().max(typed.ty.code.size()) > SIZE_LIMIT {
            return Err(untranslatable(scope.span, "this is too large once its types are written out"));
        }
        Ok(typed)
    }

    pub(super) fn check(&mut self, scope: &mut Scope, term: &Tm, ty: &Type) -> Result<Typed> {
        let typed = self.infer(scope, term)?;
        Ok(self.bridge(typed, ty))
    }

    pub(super) fn ty(&mut self, scope: &mut Scope, term: &Tm) -> Result<Type> {
        let typed = self.infer(scope, term)?;
        Ok(self.bridge_to_type(typed))
    }

    fn infer_unbounded(&mut self, scope: &mut Scope, term: &Tm) -> Result<Typed> {
        Ok(match &**term {
            Term::Var(index) => scope.values[scope.values.len() - 1 - index.0].clone(),
            Term::Global(id) => self.call_global(scope, *id, vec![]).map_err(|error| used_at(scope.span, error))?,
            Term::Universe(universe) => Type::universe(scope.level(*universe)?).as_value(),
            Term::Primitive(primitive) => Type::primitive(*primitive).as_value(),
            Term::Literal(literal) => Typed::literal(literal.clone()),
            Term::Pi(binder, codomain) => {
                let (var, domain) = (Var::fresh(&binder.name), self.ty(scope, &binder.ty)?);
                let codomain = scope.under([var.typed(&domain)], |scope| self.ty(scope, codomain))?;
                Type::pi(&var, &domain, &codomain).as_value()
            }
            Term::Lambda(binder, body) => {
                let (var, domain) = (Var::fresh(&binder.name), self.ty(scope, &binder.ty)?);
                let body = scope.under([var.typed(&domain)], |scope| self.infer(scope, body))?;
                let ty = Type::pi(&var, &domain, &body.ty);
                ty.of(Head::Function.on([Expr::new(Kind::Lambda(var, Some(domain.code), body.expr))]))
            }
            Term::Apply(call) => self.call(scope, call)?,
            Term::Let { binder, value, body } => {
                let ty = self.ty(scope, &binder.ty)?;
                let value = self.check(scope, value, &ty)?;
                // A type is substituted, so that what has this type needs no bridge.
                if self.family_level(&ty.code).is_some() {
                    return scope.under([value], |scope| self.infer(scope, body));
                }
                let var = Var::fresh(&binder.name);
                value.bind(&var, scope.under([var.typed(&ty)], |scope| self.infer(scope, body))?)
            }
            Term::Data(DataId::UNIT, _) => Type::unit().as_value(),
            Term::Data(id, arguments) => {
                let arguments = self.infer_all(scope, arguments)?;
                self.data_type(scope, *id, arguments)?.as_value()
            }
            Term::Construct { id: ConstructorId::UNIT, .. } => Type::unit().of(call("MkUnit", [])),
            Term::Construct { id, parameters, fields, .. } => {
                let arguments = self.infer_all(scope, parameters.iter().chain(fields))?;
                self.construct(scope, *id, arguments)?
            }
            Term::Vector { element, items } => {
                let element = self.infer(scope, element)?;
                let mut vector = self.construct(scope, ConstructorId::NIL, vec![element.clone()])?;
                for (length, item) in (0..).zip(items.iter().rev()) {
                    let fields = [Typed::literal(Literal::Nat(length)), self.infer(scope, item)?, vector];
                    let arguments = [element.clone()].into_iter().chain(fields).collect();
                    vector = self.construct(scope, ConstructorId::CONS, arguments)?;
                }
                vector
            }
            Term::Match(case) => self.case(scope, case)?,
            Term::Transport(transport) => self.transport(scope, transport)?,
            Term::Dispatch { scrutinee, arms, .. } => self.dispatch(scope, scrutinee, arms)?,
            Term::Equality { ty, left, right } => {
                let ty = self.ty(scope, ty)?;
                ty.equality(self.check(scope, left, &ty)?.expr, self.check(scope, right, &ty)?.expr).as_value()
            }
            Term::Refl { ty, evidence: None } | Term::Unknown { ty, .. } => {
                let ty = self.ty(scope, ty)?;
                self.expose(&ty).top()
            }
            Term::Meet { ty, left, right, .. } => {
                let ty = self.ty(scope, ty)?;
                let (left, right) = (self.check(scope, left, &ty)?, self.check(scope, right, &ty)?);
                ty.of(call("meet", [ty.code.clone(), left.expr, right.expr]))
            }
            Term::Unary { op, operands, operand, .. } => {
                let operand = self.infer(scope, operand)?;
                self.unary(*op, *operands, operand)
                    .ok_or_else(|| untranslatable(scope.span, "the model has no `to_string` or `chars`"))?
            }
            Term::Binary { op, operands, left, right, .. } => {
                let (left, right) = (self.infer(scope, left)?, self.infer(scope, right)?);
                self.binary(*op, *operands, left, right)
            }
            Term::Error { ty } => self.ty(scope, ty)?.bottom(),
            Term::Cast { from, to, term, .. } => {
                let (from, to) = (self.ty(scope, from)?, self.ty(scope, to)?);
                self.check(scope, term, &from)?.cast(&to)
            }
            Term::Subset(..) | Term::Refine(_) => return Err(untranslatable(scope.span, "this has a `where`")),
            Term::Decided(_) => return Err(untranslatable(scope.span, "this is proved by arithmetic")),
            Term::Panic { span, .. } => return Err(untranslatable(*span, "this is a `panic!`")),
            Term::Refl { evidence: Some(_), .. } | Term::Pending(_) => {
                return Err(untranslatable(scope.span, "this is not the result of checking"));
            }
        })
    }

    pub(super) fn infer_all<'t>(
        &mut self,
        scope: &mut Scope,
        terms: impl IntoIterator<Item = &'t Tm>,
    ) -> Result<Vec<Typed>> {
        terms.into_iter().map(|term| self.infer(scope, term)).collect()
    }

    fn call(&mut self, scope: &mut Scope, call: &Call) -> Result<Typed> {
        let arguments = self.infer_all(scope, &call.arguments)?;
        if let Term::Global(id) = *call.callee {
            return self.call_global(scope, id, arguments).map_err(|error| used_at(call.span, error));
        }
        let callee = self.infer(scope, &call.callee)?;
        Ok(self.apply_all(callee, arguments))
    }

    fn apply_all(&self, function: Typed, arguments: impl IntoIterator<Item = Typed>) -> Typed {
        arguments.into_iter().fold(function, |function, argument| self.apply(function, argument))
    }

    fn call_global(&mut self, scope: &Scope, id: GlobalId, arguments: Vec<Typed>) -> Result<Typed> {
        let global = &self.program[id];
        let mut arguments = arguments.into_iter();
        let callee = match &global.definition {
            // It is untyped, so its parameters take the types of the arguments.
            Definition::Body(body, _) if global.kind == GlobalKind::Abbreviation => {
                let (mut inner, mut body) = (scope.with_values(vec![]), body);
                while inner.values.len() < global.arity
                    && let (Term::Lambda(_, rest), Some(argument)) = (&**body, arguments.next())
                {
                    inner.values.push(argument);
                    body = rest;
                }
                self.infer(&mut inner, body)?
            }
            // A description cannot name an alias of the type that it describes.
            Definition::Body(body, Recursion::None) if scope.described.contains(&Item::Global(id)) => {
                self.infer(&mut scope.with_values(vec![]), body)?
            }
            _ => {
                let levels = self.level_arguments(&global.ty, arguments.as_slice());
                self.global(id, levels)?
            }
        };
        Ok(self.apply_all(callee, arguments))
    }

    /// Terms leave out the levels that a prelude function is used at. They are those of its type arguments.
    fn level_arguments(&self, mut ty: &Tm, arguments: &[Typed]) -> Levels {
        let mut levels = BTreeMap::new();
        for argument in arguments {
            let Term::Pi(binder, rest) = &**ty else { break };
            let mut result = &binder.ty;
            while let Term::Pi(_, codomain) = &**result {
                result = codomain;
            }
            if let Term::Universe(Universe::Parameter(parameter)) = **result {
                levels.extend(self.family_level(&argument.ty.code).filter(|level| *level > 0).map(|k| (parameter, k)));
            }
            ty = rest;
        }
        levels.into_iter().collect()
    }

    fn unary(&self, op: UnaryOp, operands: Operands, operand: Typed) -> Option<Typed> {
        let convert = |name, from, to| {
            Type::primitive(to).of(call(name, [self.bridge(operand.clone(), &Type::primitive(from)).expr]))
        };
        Some(match (op, operands) {
            (UnaryOp::ToString | UnaryOp::Chars, _) => return None,
            (UnaryOp::Sqrt, _) => convert("squareRoot", Primitive::Float, Primitive::Float),
            (UnaryOp::Not, _) => convert("invert", Primitive::Bool, Primitive::Bool),
            (UnaryOp::ToInt, _) => convert("toInt", Primitive::Nat, Primitive::Int),
            (UnaryOp::ToFloat, _) => convert("toFloat", Primitive::Int, Primitive::Float),
            (UnaryOp::Negate, Operands::Known(primitive)) => {
                let ty = Type::primitive(primitive);
                ty.of(call("negate", [operand_type(primitive), self.bridge(operand, &ty).expr]))
            }
            (UnaryOp::Negate, _) => {
                let ty = Type::unknown(operand.ty.level);
                ty.of(call("negateUnknown", [self.bridge(operand, &ty).expr]))
            }
        })
    }

    pub(super) fn binary(&self, op: BinaryOp, operands: Operands, left: Typed, right: Typed) -> Typed {
        let ty = match operands {
            Operands::Known(primitive) => Type::primitive(primitive),
            // Behind `?`, values of all types have one form.
            Operands::Unknown | Operands::Any => Type::unknown(left.ty.level.max(right.ty.level)),
        };
        let (left, right) = (self.bridge(left, &ty).expr, self.bridge(right, &ty).expr);
        let operator = call(operator_name(op), []);
        let expr = match (operands, op.is_comparison()) {
            (Operands::Known(Primitive::Nat), _) if op == BinaryOp::Add => Head::Sum.on([left, right]),
            (Operands::Known(primitive), false) => call("arithmetic", [operand_type(primitive), operator, left, right]),
            (Operands::Known(primitive), true) => call("compare", [operand_type(primitive), operator, left, right]),
            (_, false) => call("arithmeticUnknown", [operator, left, right]),
            (_, true) => call("compareUnknown", [operator, left, right]),
        };
        if op.is_comparison() { Type::primitive(Primitive::Bool).of(expr) } else { ty.of(expr) }
    }
}

impl Scope {
    pub fn level(&self, universe: Universe) -> Result<u32> {
        match universe {
            Universe::Exact(level) | Universe::AtLeast(level) if level <= LEVEL_LIMIT => Ok(level),
            Universe::Parameter(parameter) => {
                Ok(self.levels.iter().find(|(known, _)| *known == parameter).map_or(0, |(_, level)| *level))
            }
            _ => Err(untranslatable(self.span, format!("the model has no universe above `Type({LEVEL_LIMIT})`"))),
        }
    }
}

/// Names the type of an operator's operands.
pub fn operand_type(primitive: Primitive) -> Expr {
    call(primitive_name(primitive), [])
}

fn operator_name(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Add => "add",
        BinaryOp::Subtract => "subtract",
        BinaryOp::Multiply => "multiply",
        BinaryOp::Divide => "divide",
        BinaryOp::Remainder => "remainder",
        BinaryOp::Equal => "equal",
        BinaryOp::NotEqual => "notEqual",
        BinaryOp::Less => "less",
        BinaryOp::LessOrEqual => "lessOrEqual",
        BinaryOp::Greater => "greater",
        BinaryOp::GreaterOrEqual => "greaterOrEqual",
        BinaryOp::BitAnd => "bitAnd",
        BinaryOp::BitOr => "bitOr",
        BinaryOp::BitXor => "bitXor",
        BinaryOp::ShiftLeft => "shiftLeft",
        BinaryOp::ShiftRight => "shiftRight",
    }
}
