//! The signatures of exported functions, externs and the final expression.

use grind_core::calculus::{self, DataId, Definition, Global, GlobalId, GlobalKind, Index, Literal, Term, Tm};
use grind_core::elaborate::Obligation;
use grind_core::native::signature::{self, Exits};
use grind_core::normalize::expose;
use grind_core::syntax::tree::{self, ItemKind};
use grind_core::syntax::{Diagnostic, FileId, Span};

use super::shape::{Scope, is_proof, is_universe};
use super::{
    Broken, Builder, Constant, Docs, Expression, Extern, Function, Interface, Name, Parameter, ParameterKind, Shape,
    Signature, Status, Test, Tested,
};

impl<'p> Builder<'p> {
    pub(super) fn functions(&mut self, interface: &mut Interface, obligations: &[Obligation]) {
        for (position, global) in self.program.globals.iter().enumerate() {
            let (id, declaration) = (GlobalId(position), &global.declaration);
            let is_extern = matches!(global.definition, Definition::Extern(_));
            if global.kind == GlobalKind::Broken && declaration.exported {
                interface.broken.push(Broken { name: Name::of(declaration), type_generics: None });
            }
            if global.kind != GlobalKind::Function || !(declaration.exported || is_extern) {
                continue;
            }
            let signature = self.signature(global);
            if let Definition::Extern(path) = &global.definition {
                interface.externs.push(Extern {
                    id,
                    path: Name::code(path),
                    passed: self.passed(declaration),
                    signature: signature.clone(),
                });
            }
            if declaration.exported {
                let docs = Docs::of(declaration, Tested::parameters(self.program, global));
                let status = Status::of(self.program, global, obligations);
                interface.functions.push(Function {
                    id,
                    name: Name::of(declaration),
                    docs,
                    passed: self.passed(declaration),
                    status,
                    runner: None,
                    calls_rust: declaration.calls_rust,
                    check: is_extern.then(|| signature::check(self.program, global, Exits::Result)).flatten(),
                    signature,
                });
            }
        }
    }

    pub(super) fn tests(&self, interface: &mut Interface) {
        for (position, Global { declaration, implicits, .. }) in self.program.globals.iter().enumerate() {
            let is_test = self.items.get(&declaration.span).is_some_and(|item| item.attributes.test.is_some());
            if is_test && declaration.span.file == FileId::ROOT {
                let (name, passed) = (Name::of(declaration), self.passed(declaration));
                interface.tests.push(Test { id: GlobalId(position), name, passed, implicits: *implicits });
            }
        }
        if interface.tests.is_empty() {
            return;
        }
        interface.ambiguous.extend(self.program.ambiguous_constructors().into_iter().map(String::from));
        interface.literals.extend(self.program.literals().iter().filter_map(|literal| match literal {
            Literal::Nat(number) => Some(Constant::Nat(*number)),
            Literal::Int(number) => Some(Constant::Int(*number)),
            Literal::Float(number) => Some(Constant::Float(number.to_bits())),
            Literal::Str(text) => Some(Constant::Str(text.to_string())),
            Literal::Bool(_) => None,
        }));
    }

    fn signature(&mut self, global: &Global) -> Signature {
        let written = self.written_signature(global);
        let (mut scope, mut parameters) = (Scope::default(), vec![]);
        let mut ty = expose(self.program, &[], &global.ty);
        while scope.binders.len() < global.arity
            && let Term::Pi(binder, rest) = &*ty.clone()
        {
            let level = scope.binders.len();
            match level.checked_sub(global.implicits) {
                None if is_universe(&binder.ty) => scope.generics.push(level),
                Some(position) if !is_proof(&binder.ty) => {
                    let written = written.and_then(|signature| signature.parameters.get(position));
                    let span = written.and_then(|it| it.ty.as_ref()).map_or(global.declaration.span, |ty| ty.span);
                    let rust = written.and_then(|it| it.rust.as_ref()).map(Name::code);
                    let kind = match &*binder.name {
                        "()" => ParameterKind::Nothing,
                        _ => match self.parameter(&mut scope, &binder.ty, span) {
                            ParameterKind::Value(shape) => ParameterKind::Value(self.shown_by(shape, rust.as_ref())),
                            closure => closure,
                        },
                    };
                    parameters.push(Parameter { name: binder.name.to_string(), position: level, kind, rust });
                }
                Some(position) => {
                    let rust = written.and_then(|signature| signature.parameters.get(position)?.rust.as_ref());
                    let message = "a proof has no Rust type, since Rust does not pass it";
                    self.errors.extend(rust.map(|rust| Diagnostic::new(rust.span, message)));
                }
                None => {}
            }
            scope.binders.push(binder.clone());
            ty = rest.clone();
        }
        let result =
            self.shape(&scope, &ty, written.map_or(global.declaration.span, |signature| signature.result.span));
        let rust_result = written.and_then(|signature| signature.rust_result.as_ref()).map(Name::code);
        let result = self.shown_by(result, rust_result.as_ref());
        Signature { generics: scope.generic_names(), arity: global.arity, parameters, result, rust_result }
    }

    /// At `?` a Rust value says what it is, which a bound type cannot. It is known by its spelling in `#[rust(..)]`.
    fn shown_by(&self, shape: Shape, rust: Option<&Name>) -> Shape {
        let (Shape::Unknown, Some(rust)) = (&shape, rust) else { return shape };
        let text = rust.text.trim_start_matches("&mut ").trim_start_matches('&');
        let within = |open, close| text.strip_prefix(open).and_then(|rest| rest.strip_suffix(close));
        let containers =
            [(within("[", "]").or(within("Vec<", ">")), DataId::VEC), (within("Option<", ">"), DataId::OPTION)];
        let bound = |text: &str| {
            let position =
                self.program.data.iter().position(|data| data.rust.as_ref().is_some_and(|it| *it.text == *text));
            position
                .map(DataId)
                .filter(|id| self.generics.get(id).is_some_and(Vec::is_empty))
                .map(|id| Shape::Data(id, vec![]))
        };
        let held = || containers.into_iter().find_map(|(part, id)| Some(Shape::Data(id, vec![bound(part?)?])));
        bound(text).or_else(held).unwrap_or(shape)
    }

    fn written_signature(&self, global: &Global) -> Option<&'p tree::Signature> {
        match &self.items.get(&global.declaration.span)?.kind {
            ItemKind::Function { signature, .. } | ItemKind::Extern { signature, .. } => Some(signature),
            _ => None,
        }
    }

    /// A curried function is one closure that takes all its arguments at once.
    fn parameter(&mut self, scope: &mut Scope, mut ty: &Tm, span: Span) -> ParameterKind {
        let (outer, mut parameters) = (scope.binders.len(), vec![]);
        while let Term::Pi(binder, rest) = &**ty {
            parameters.push((!is_proof(&binder.ty)).then(|| self.shape(scope, &binder.ty, span)));
            scope.binders.push(binder.clone());
            ty = rest;
        }
        let result = self.shape(scope, ty, span);
        scope.binders.truncate(outer);
        if parameters.is_empty() { ParameterKind::Value(result) } else { ParameterKind::Closure(parameters, result) }
    }

    pub(super) fn expression(&mut self, span: Span) -> Expression {
        let is_whole = |expression: &&calculus::Expression| {
            matches!(self.program[expression.global].definition, Definition::Body(..))
        };
        let Some(expression) = self.program.expression.as_ref().filter(is_whole) else {
            return Expression { id: None, captures: vec![], result: Shape::Broken };
        };
        let global = &self.program[expression.global];
        let mut scope = Scope::default();
        let mut ty = expose(self.program, &[], &global.ty);
        while scope.binders.len() < expression.captures.len()
            && let Term::Pi(binder, rest) = &*ty.clone()
        {
            scope.binders.push(binder.clone());
            ty = rest.clone();
        }
        let captures = (expression.captures.iter().enumerate())
            .map(|(level, (name, span))| (Name::new(name, *span), self.capture(global, level)))
            .collect();
        Expression { id: Some(expression.global), captures, result: self.shape(&scope, &ty, span) }
    }

    /// A Rust value says what it is through `IntoValue`, except that a sequence may be a `List` and a bound type
    /// may be bound by many blocks. For those, the type that the expression first casts the variable to decides.
    fn capture(&self, expression: &Global, level: usize) -> Shape {
        let Definition::Body(body, _) = &expression.definition else { return Shape::Unknown };
        let mut target = None;
        body.any(&mut |term, depth| {
            if let Term::Cast { to, term, .. } = term
                && matches!(**term, Term::Var(Index(index)) if index + level + 1 == depth)
            {
                let mut is_closed = true;
                to.for_each_free(&mut |_| is_closed = false);
                target = Some(if is_closed { expose(self.program, &[], to) } else { to.clone() });
            }
            target.is_some()
        });
        let mut needs_a_type = |shape: &Shape| match shape {
            Shape::Data(id, _) => *id == DataId::LIST || self.program[*id].rust.is_some(),
            _ => false,
        };
        let shape = target.and_then(|ty| self.try_shape(&Scope::default(), &ty).ok());
        shape.filter(|shape| shape.any(&mut needs_a_type)).unwrap_or(Shape::Unknown)
    }
}
