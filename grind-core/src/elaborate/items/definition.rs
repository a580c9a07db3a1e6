//! The heads of functions, constants, aliases and externs, and the final expression.

use std::rc::Rc;

use super::attempt::Attempt;
use super::{Checker, is_data};
use crate::calculus::{
    Binder, DataId, Declaration, Definition, Expression, Global, GlobalId, GlobalKind, Recursion, Span, Term, Tm, print,
};
use crate::elaborate::describe::{Detail, Obligation, ObligationKind};
use crate::elaborate::error::Result;
use crate::elaborate::lookup::State;
use crate::elaborate::resolve::distinct;
use crate::normalize::Val;
use crate::syntax::tree::{Expr, Ident, Item, ItemKind, Parameter};

/// What the kinds of global have in common.
pub struct Parts<'m> {
    kind: GlobalKind,
    implicits: &'m [Parameter],
    parameters: &'m [Parameter],
    result: Option<&'m Expr>,
    pub body: Option<&'m Expr>,
    measure: Option<&'m Expr>,
}

impl<'m> Parts<'m> {
    pub fn of(item: &'m Item) -> Option<Self> {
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
        Some(Self { kind, implicits, parameters, result, body, measure: item.attributes.measure.as_ref() })
    }
}

/// A global's finished head.
struct Head {
    binders: Vec<Binder>,
    result: Tm,
    measure: Vec<Tm>,
    /// Only if the head is inferred from it.
    body: Option<Tm>,
}

/// Only the body of a function may `return`.
pub fn check_definition<'a>(it: &mut Attempt<'_, 'a>, kind: GlobalKind, body: &Expr, goal: Val<'a>) -> Result<Tm> {
    if kind == GlobalKind::Function { it.elaborator.check_body(body, goal) } else { it.elaborator.check(body, goal) }
}

fn signature(it: &mut Attempt, parts: &Parts, inferred: bool) -> Result<Head> {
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
            (result, body.map(|body| check_definition(it, parts.kind, body, goal)).transpose()?)
        }
        (None, body) => {
            let (body, universe) = it.elaborator.check_type(body.expect("an alias has a body"))?;
            (Rc::new(Term::Universe(universe)), Some(body))
        }
    };
    let measure = parts.measure.map(|measure| it.elaborator.check_measure(measure)).transpose()?.unwrap_or_default();
    it.elaborator.solver.finish()?;
    let mut scope = Vec::new();
    it.zonker.extend(&mut scope, &binders);
    let (result, body) = (it.zonker.term(&scope, &result), body.map(|body| it.zonker.term(&scope, &body)));
    let measure = measure.iter().map(|component| it.zonker.term(&scope, component)).collect();
    Ok(Head { binders: scope, result, measure, body })
}

impl Checker<'_> {
    fn add_global(&mut self, global: Global) -> GlobalId {
        self.program.globals.push(global);
        GlobalId(self.program.globals.len() - 1)
    }

    pub(super) fn declare(&mut self, item: usize) {
        let Some(parts) = Parts::of(self.item(item)) else { return self.mark_broken(item) };
        let inferred = self.uses[item].inferred;
        let Some(Head { binders, result, measure, body }) = self.attempt(item, |it| signature(it, &parts, inferred))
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
        let id = self.add_global(Global { declaration, kind: parts.kind, ty, implicits, arity, definition, measure });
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
                measure: Vec::new(),
                definition: Definition::Broken,
            });
        }
    }

    pub(super) fn note_item(&mut self, kind: ObligationKind, id: GlobalId, span: Span) {
        if self.options.obligations != Detail::None {
            let goal = print::surface(&self.program, &[], &self.program[id].ty);
            self.obligations.push(Obligation {
                kind,
                span,
                item: self.program[id].declaration.span,
                in_type: false,
                goal,
                scope: Vec::new(),
                facts: Vec::new(),
            });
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
            measure: Vec::new(),
            definition: Definition::Body(body, Recursion::None),
        });
        self.program.expression = Some(Expression { global, captures });
    }
}
