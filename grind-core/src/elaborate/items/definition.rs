//! Functions, constants, aliases, externs and the final expression.

use std::rc::Rc;

use super::termination::{self, Verdict};
use super::{Owner, Session, State, distinct, is_data};
use crate::calculus::{
    Binder, DataId, Declaration, Definition, Expression, Global, GlobalId, GlobalKind, Recursion, Span, Term, Tm,
    Universe, print,
};
use crate::elaborate::context::Elaborator;
use crate::elaborate::error::{Fault, Result};
use crate::elaborate::solve::Zonker;
use crate::elaborate::{Detail, Obligation, ObligationKind};
use crate::syntax::tree::{Expr, Ident, Item, ItemKind, Parameter};

/// What the kinds of global have in common.
struct Parts<'m> {
    kind: GlobalKind,
    implicits: &'m [Parameter],
    parameters: &'m [Parameter],
    result: Option<&'m Expr>,
    body: Option<&'m Expr>,
}

impl<'m> Parts<'m> {
    fn of(item: &'m Item) -> Option<Self> {
        let (kind, implicits, parameters, result, body) = match &item.kind {
            ItemKind::Function { signature: it, body } => {
                (GlobalKind::Function, &it.implicits[..], &it.parameters[..], Some(&it.result), body.as_ref())
            }
            ItemKind::Extern { signature: it, .. } => {
                (GlobalKind::Function, &it.implicits[..], &it.parameters[..], Some(&it.result), None)
            }
            ItemKind::Const { ty, value } => (GlobalKind::Constant, &[][..], &[][..], Some(ty), Some(value)),
            ItemKind::Alias { parameters, value } => (GlobalKind::Alias, &[][..], &parameters[..], None, Some(value)),
            _ => return None,
        };
        Some(Self { kind, implicits, parameters, result, body })
    }
}

impl Elaborator<'_> {
    /// Binds parameters. One without a type is a `Type`.
    pub(super) fn telescope(&mut self, parameters: &[Parameter]) -> Result<Vec<Binder>> {
        let bind = |parameter: &Parameter| {
            let ty = match &parameter.ty {
                Some(ty) => self.check_type(ty)?.0,
                None => Rc::new(Term::Universe(Universe::Exact(0))),
            };
            Ok(self.bind_term(&parameter.name.name, ty))
        };
        parameters.iter().map(bind).collect()
    }

    /// The finished binders, result type and body. The body is elaborated only if the head is `inferred` from it.
    fn signature(
        &mut self,
        zonker: &mut Zonker,
        parts: &Parts,
        inferred: bool,
    ) -> Result<(Vec<Binder>, Tm, Option<Tm>)> {
        distinct(parts.implicits.iter().chain(parts.parameters).map(|parameter| &parameter.name))?;
        let mut binders = self.telescope(parts.implicits)?;
        binders.extend(self.telescope(parts.parameters)?);
        if parts.kind == GlobalKind::Function && parts.parameters.is_empty() {
            binders.push(self.bind_term(&"()".into(), Rc::new(Term::Data(DataId::UNIT, Vec::new()))));
        }
        let (result, body) = match (parts.result, parts.body.filter(|_| inferred)) {
            (Some(result), body) => {
                let (result, _) = self.check_type(result)?;
                let goal = self.eval(&result);
                (result, body.map(|body| self.check(body, goal)).transpose()?)
            }
            (None, body) => {
                let (body, universe) = self.check_type(body.expect("an alias has a body"))?;
                (Rc::new(Term::Universe(universe)), Some(body))
            }
        };
        self.finish()?;
        let mut scope = Vec::new();
        zonker.extend(self, &mut scope, &binders);
        let (result, body) = (zonker.term(self, &scope, &result), body.map(|body| zonker.term(self, &scope, &body)));
        Ok((scope, result, body))
    }

    fn body(&mut self, zonker: &mut Zonker, id: GlobalId, body: &Expr) -> Result<Tm> {
        let global = &self.n.program[id];
        let (mut binders, mut result) = (Vec::new(), &global.ty);
        while let (Term::Pi(binder, rest), true) = (&**result, binders.len() < global.arity) {
            binders.push(self.bind_term(&binder.name, binder.ty.clone()));
            result = rest;
        }
        let body = self.check(body, self.eval(result))?;
        self.finish()?;
        Ok(Term::lambdas(&binders, zonker.term(self, &binders, &body)))
    }
}

impl Session<'_> {
    fn add_global(&mut self, global: Global) -> GlobalId {
        self.program.globals.push(global);
        GlobalId(self.program.globals.len() - 1)
    }

    pub(super) fn declare(&mut self, item: usize) {
        let Some(parts) = Parts::of(self.item(item)) else { return self.give_up_on(item) };
        let inferred = self.uses[item].inferred;
        let Some((binders, result, body)) = self.attempt(item, |it, zonker| it.signature(zonker, &parts, inferred))
        else {
            return;
        };
        let ty = Term::pis(&binders, result);
        let is_general = self.item(item).attributes.decreases.is_some();
        let definition = match (&self.item(item).kind, body) {
            (ItemKind::Extern { path, .. }, _) => Definition::Extern(path.clone()),
            (_, Some(body)) => Definition::Body(
                Term::lambdas(&binders, body),
                if is_general { Recursion::General } else { Recursion::None },
            ),
            // Until its body is checked, this stands in for it.
            _ if is_general => Definition::Body(Rc::new(Term::Error { ty: ty.clone() }), Recursion::General),
            _ => Definition::Opaque,
        };
        let (declaration, implicits, arity) = (self.declaration(item), parts.implicits.len(), binders.len());
        let id = self.add_global(Global { declaration, kind: parts.kind, ty, implicits, arity, definition });
        self.states[item] = State::Global(id);
        if let ItemKind::Extern { .. } = self.item(item).kind {
            self.note_item(ObligationKind::Extern, id, self.item(item).header);
        }
        if let Some(attribute) = self.item(item).attributes.decreases {
            self.note_item(ObligationKind::Termination, id, attribute);
        }
    }

    pub(super) fn declare_broken(&mut self, item: usize) {
        self.states[item] = State::Broken;
        if !is_data(self.item(item)) {
            let (declaration, kind) = (self.declaration(item), GlobalKind::Broken);
            self.add_global(Global {
                declaration,
                kind,
                ty: Term::unknown_type(),
                implicits: 0,
                arity: 0,
                definition: Definition::Broken,
            });
        }
    }

    fn note_item(&mut self, kind: ObligationKind, id: GlobalId, span: Span) {
        if self.options.obligations != Detail::None {
            let goal = print::surface(&self.program, &[], &self.program[id].ty);
            self.obligations.push(Obligation {
                kind,
                span,
                item: self.program[id].declaration.span,
                in_type: false,
                goal,
                scope: Vec::new(),
            });
        }
    }

    /// Checks the bodies of items that call each other, or of one item, and then that they terminate.
    pub(super) fn define(&mut self, items: &[usize], recursive: bool) {
        let mut group = Vec::new();
        for &item in items {
            let (Some(id), Some(parts)) = (self.global(item), Parts::of(self.item(item))) else { continue };
            let definition = &self.program[id].definition;
            let is_general = matches!(definition, Definition::Body(_, Recursion::General));
            if self.uses[item].inferred && parts.body.is_some() || matches!(definition, Definition::Extern(_)) {
                continue;
            }
            let Some(expr) = parts.body else {
                self.give_up_on(item);
                continue;
            };
            match self.attempt(item, |it, zonker| it.body(zonker, id, expr)) {
                Some(body) if is_general => {
                    self.program.globals[id.0].definition = Definition::Body(body, Recursion::General)
                }
                Some(body) => group.push((item, id, body)),
                None => {}
            }
        }

        let gradual = items.iter().any(|item| self.gradual[*item]);
        let bodies: Vec<_> = group.iter().map(|(_, id, body)| (*id, body)).collect();
        let recursion = match recursive.then(|| termination::check(&self.program, &bodies, gradual)) {
            None => Recursion::None,
            Some(Verdict::Structural) => Recursion::Structural,
            Some(Verdict::UpToUnknown) => Recursion::General,
            Some(Verdict::Loop { caller, call }) => {
                let Declaration { name, span, .. } = self.program[caller].declaration.clone();
                let fault = match self.program[caller].kind {
                    GlobalKind::Function => Fault::NonTerminating { name, declared: span },
                    _ => Fault::Cycle { names: vec![name] },
                };
                self.fail(items[0], *fault.at(call.unwrap_or(span)));
                return group.into_iter().for_each(|(item, ..)| self.give_up_on(item));
            }
        };
        for (item, id, body) in group {
            let global = &mut self.program.globals[id.0];
            (global.definition, global.declaration.proved) = (Definition::Body(body, recursion), !self.gradual[item]);
            if recursion == Recursion::General {
                self.note_item(ObligationKind::Termination, id, self.item(item).name.span);
            }
        }
    }

    pub(super) fn final_expression(&mut self) {
        let Some(expr) = self.modules.last().and_then(|root| root.expression.as_ref()) else { return };
        let number = self.names.items.len();
        let name = Ident { name: "the expression".into(), span: expr.span };
        let captures = self.uses[number].captures.clone();
        let elaborated = self.run(&Owner { number, module: self.modules.len() - 1, name: &name }, |it, zonker| {
            let bind = |(name, _): &(_, _)| it.bind_term(&format!("#{name}").into(), Term::unknown_type());
            let binders: Vec<_> = captures.iter().map(bind).collect();
            let (body, ty) = it.infer(expr, None)?;
            it.finish()?;
            let [body, ty] = [body, it.quote(ty)].map(|term| zonker.term(it, &binders, &term));
            Ok((Term::lambdas(&binders, body), Term::pis(&binders, ty)))
        });
        let Some((body, ty)) = elaborated else { return };
        let (span, proved) = (expr.span, !self.gradual[number]);
        let global = self.add_global(Global {
            declaration: Declaration { name: name.name, span, header: span, proved, ..Declaration::default() },
            kind: if captures.is_empty() { GlobalKind::Constant } else { GlobalKind::Function },
            ty,
            implicits: 0,
            arity: captures.len(),
            definition: Definition::Body(body, Recursion::None),
        });
        self.program.expression = Some(Expression { global, captures });
    }
}
