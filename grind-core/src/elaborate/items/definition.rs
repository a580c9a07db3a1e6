//! Functions, constants, aliases, externs and the final expression.

use std::cell::Cell;
use std::rc::Rc;

use super::attempt::Attempt;
use super::termination::{self, Verdict};
use super::{Checker, is_data};
use crate::calculus::{
    Binder, DataId, Declaration, Definition, Expression, Global, GlobalId, GlobalKind, Recursion, Span, Term, Tm, print,
};
use crate::elaborate::describe::{Detail, Obligation, ObligationKind};
use crate::elaborate::error::{Fault, Result};
use crate::elaborate::guarantee;
use crate::elaborate::lookup::State;
use crate::elaborate::resolve::distinct;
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

/// The finished binders, result type and body. The body is elaborated only if the head is `inferred` from it.
fn signature(it: &mut Attempt, parts: &Parts, inferred: bool) -> Result<(Vec<Binder>, Tm, Option<Tm>)> {
    distinct(parts.implicits.iter().chain(parts.parameters).map(|parameter| &parameter.name))?;
    let mut binders = it.elaborator.telescope(parts.implicits)?;
    binders.extend(it.elaborator.telescope(parts.parameters)?);
    if parts.kind == GlobalKind::Function && parts.parameters.is_empty() {
        binders.push(it.cx().bind_term(&"()".into(), Rc::new(Term::Data(DataId::UNIT, Vec::new()))));
    }
    let (result, body) = match (parts.result, parts.body.filter(|_| inferred)) {
        (Some(result), body) => {
            let (result, _) = it.elaborator.check_type(result)?;
            let goal = it.cx().eval(&result);
            (result, body.map(|body| it.elaborator.check(body, goal)).transpose()?)
        }
        (None, body) => {
            let (body, universe) = it.elaborator.check_type(body.expect("an alias has a body"))?;
            (Rc::new(Term::Universe(universe)), Some(body))
        }
    };
    it.elaborator.solver.finish()?;
    let mut scope = Vec::new();
    it.zonker.extend(&mut scope, &binders);
    let (result, body) = (it.zonker.term(&scope, &result), body.map(|body| it.zonker.term(&scope, &body)));
    Ok((scope, result, body))
}

fn body(it: &mut Attempt, id: GlobalId, body: &Expr) -> Result<Tm> {
    let global = &it.elaborator.n.program[id];
    let (mut binders, mut result) = (Vec::new(), &global.ty);
    while let (Term::Pi(binder, rest), true) = (&**result, binders.len() < global.arity) {
        binders.push(it.cx().bind_term(&binder.name, binder.ty.clone()));
        result = rest;
    }
    let goal = it.cx().eval(result);
    let body = it.elaborator.check(body, goal)?;
    it.elaborator.solver.finish()?;
    Ok(Term::lambdas(&binders, it.zonker.term(&binders, &body)))
}

impl Checker<'_> {
    fn add_global(&mut self, global: Global) -> GlobalId {
        self.program.globals.push(global);
        GlobalId(self.program.globals.len() - 1)
    }

    pub(super) fn declare(&mut self, item: usize) {
        let Some(parts) = Parts::of(self.item(item)) else { return self.mark_broken(item) };
        let inferred = self.uses[item].inferred;
        let Some((binders, result, body)) = self.attempt(item, |it| signature(it, &parts, inferred)) else {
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
        self.items.states[item] = State::Global(id);
        if let ItemKind::Extern { .. } = self.item(item).kind {
            self.note_item(ObligationKind::Extern, id, self.item(item).header);
        }
        if let Some(attribute) = self.item(item).attributes.decreases {
            self.note_item(ObligationKind::Termination, id, attribute);
        }
    }

    pub(super) fn declare_broken(&mut self, item: usize) {
        self.items.states[item] = State::Broken;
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
        self.define_group(items, recursive, false);
    }

    fn define_group(&mut self, items: &[usize], recursive: bool, copy_arms: bool) {
        let (mut group, obligations, shared_arms) = (Vec::new(), self.obligations.len(), Cell::new(false));
        for &item in items {
            let (Some(id), Some(parts)) = (self.global(item), Parts::of(self.item(item))) else { continue };
            let definition = &self.program[id].definition;
            let is_general = matches!(definition, Definition::Body(_, Recursion::General));
            if self.uses[item].inferred && parts.body.is_some() || matches!(definition, Definition::Extern(_)) {
                continue;
            }
            let Some(expr) = parts.body else {
                self.mark_broken(item);
                continue;
            };
            let job = |it: &mut Attempt| {
                if copy_arms {
                    it.elaborator.default_arms.always_copy();
                }
                body(it, id, expr)
                    .inspect(|_| shared_arms.set(shared_arms.get() || it.elaborator.default_arms.were_shared()))
            };
            match self.attempt(item, job) {
                Some(body) if is_general => {
                    self.program.globals[id.0].definition = Definition::Body(body, Recursion::General)
                }
                Some(body) => group.push((item, id, body)),
                None => {}
            }
        }

        let gradual = guarantee::admits_unproved_recursion(items.iter().map(|item| self.precisions.of(*item)));
        let bodies: Vec<_> = group.iter().map(|(_, id, body)| (*id, body)).collect();
        let recursion = match recursive.then(|| termination::check(&self.program, &bodies, gradual)) {
            None => Recursion::None,
            Some(Verdict::Structural) => Recursion::Structural,
            Some(Verdict::UpToUnknown) => Recursion::General,
            // What a case teaches may be what makes a call smaller.
            Some(Verdict::Loop { .. }) if shared_arms.get() && group.len() == items.len() => {
                self.obligations.truncate(obligations);
                return self.define_group(items, recursive, true);
            }
            Some(Verdict::Loop { caller, call }) => {
                let Declaration { name, span, .. } = self.program[caller].declaration.clone();
                let fault = match self.program[caller].kind {
                    GlobalKind::Function => Fault::NonTerminating { name, declared: span },
                    _ => Fault::Cycle { names: vec![name] },
                };
                self.fail(items[0], *fault.at(call.unwrap_or(span)));
                return group.into_iter().for_each(|(item, ..)| self.mark_broken(item));
            }
        };
        for (item, id, body) in group {
            let proved = self.is_static(item);
            let global = &mut self.program.globals[id.0];
            (global.definition, global.declaration.proved) = (Definition::Body(body, recursion), proved);
            if recursion == Recursion::General {
                self.note_item(ObligationKind::Termination, id, self.item(item).name.span);
            }
        }
    }

    pub(super) fn final_expression(&mut self) {
        let Some(expr) = self.modules.last().and_then(|root| root.expression.as_ref()) else { return };
        let number = self.items.names.items.len();
        let name = Ident { name: "the expression".into(), span: expr.span };
        let captures = self.uses[number].captures.clone();
        let elaborated = self.run(number, &name, |it| {
            let bind = |(name, _): &(_, _)| it.cx().bind_term(&format!("#{name}").into(), Term::unknown_type());
            let binders: Vec<_> = captures.iter().map(bind).collect();
            let (body, ty) = it.elaborator.infer(expr, None)?;
            it.elaborator.solver.finish()?;
            let [body, ty] = [body, it.cx().quote(ty)].map(|term| it.zonker.term(&binders, &term));
            Ok((Term::lambdas(&binders, body), Term::pis(&binders, ty)))
        });
        let Some((body, ty)) = elaborated else { return };
        let (span, proved) = (expr.span, self.is_static(number));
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
