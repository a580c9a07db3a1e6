//! Declarations of data types and structs.

use std::rc::Rc;

use super::{Session, State, distinct};
use crate::calculus::{Binder, Constructor, Data, DataId, DataState, Docs, Field, Span, Term, Tm, Universe};
use crate::elaborate::context::Elaborator;
use crate::elaborate::error::{Fault, Result};
use crate::elaborate::solve::Zonker;
use crate::normalize::{Outcome, Val, Value};
use crate::syntax::tree::{self, Expr, ItemKind, Parameter};

/// A data type and its constructors as functions: the type of each.
pub struct Former {
    pub ty: Tm,
    pub constructors: Vec<Tm>,
}

impl Session<'_> {
    pub(super) fn declare_data(&mut self, item: usize) {
        let (parameters, sort) = match &self.item(item).kind {
            ItemKind::Data { parameters, sort, .. } => (parameters, sort.as_ref()),
            ItemKind::Struct { parameters, .. } => (parameters, None),
            _ => return,
        };
        let Some((mut telescope, universe)) = self.attempt(item, |it, zonker| it.data_head(zonker, parameters, sort))
        else {
            return;
        };
        self.formers
            .push(Former { ty: Term::pis(&telescope, Rc::new(Term::Universe(universe))), constructors: Vec::new() });
        self.states[item] = State::Data(DataId(self.program.data.len()));
        self.program.data.push(Data {
            declaration: self.declaration(item),
            is_struct: matches!(self.item(item).kind, ItemKind::Struct { .. }),
            indices: telescope.split_off(parameters.len()),
            parameters: telescope,
            universe,
            constructors: Vec::new(),
            state: DataState::Declared,
            rust: self.item(item).attributes.rust.clone(),
        });
    }

    pub(super) fn define_data(&mut self, item: usize) {
        let State::Data(id) = self.states[item] else { return };
        let only;
        let written = match &self.item(item).kind {
            ItemKind::Data { constructors, .. } => &constructors[..],
            ItemKind::Struct { fields, .. } => {
                let name = self.item(item).name.clone();
                only = [tree::Constructor {
                    name,
                    docs: Docs::new(),
                    implicits: Vec::new(),
                    fields: fields.clone(),
                    result: None,
                }];
                &only
            }
            _ => return,
        };
        let Some(constructors) = self.attempt(item, |it, zonker| it.constructors(zonker, id, written)) else { return };
        let data = &mut self.program.data[id.0];
        self.formers[id.0].constructors =
            constructors.iter().map(|it| constructor_type(id, &data.parameters, it)).collect();
        (data.constructors, data.state, data.declaration.proved) =
            (constructors, DataState::Complete, !self.gradual[item]);
    }
}

fn constructor_type(id: DataId, parameters: &[Binder], constructor: &Constructor) -> Tm {
    let fields = constructor.fields.iter().map(|field| &field.binder);
    let binders: Vec<_> = parameters.iter().chain(fields).cloned().collect();
    let variables = (constructor.fields.len()..binders.len()).rev().map(Term::var);
    Term::pis(&binders, Rc::new(Term::Data(id, variables.chain(constructor.indices.iter().cloned()).collect())))
}

impl<'a> Elaborator<'a> {
    /// The parameters followed by the indices, and the universe.
    fn data_head(
        &mut self,
        zonker: &mut Zonker,
        parameters: &[Parameter],
        sort: Option<&Expr>,
    ) -> Result<(Vec<Binder>, Universe)> {
        distinct(parameters.iter().map(|parameter| &parameter.name))?;
        let mut binders = self.telescope(parameters)?;
        let mut universe = Universe::Exact(0);
        if let Some(expr) = sort {
            let mut sort = self.eval_type(expr)?;
            universe = loop {
                match *self.n.force(sort) {
                    Value::Pi(pi) => {
                        let domain = self.n.domain(pi);
                        binders.push(pi.binder.with_type(self.quote(domain)));
                        sort = self.n.instantiate(pi, self.bind(&pi.binder.name, domain));
                    }
                    Value::Universe(universe) => break universe,
                    _ => return Err(Fault::BadSort.at(expr.span)),
                }
            };
        }
        self.finish()?;
        let mut telescope = Vec::new();
        zonker.extend(self, &mut telescope, &binders);
        Ok((telescope, universe))
    }

    fn constructors(
        &mut self,
        zonker: &mut Zonker,
        id: DataId,
        written: &[tree::Constructor],
    ) -> Result<Vec<Constructor>> {
        distinct(written.iter().map(|constructor| &constructor.name))?;
        let declared = &self.n.program[id].parameters;
        let parameters: Vec<_> = declared.iter().map(|binder| self.bind(&binder.name, self.eval(&binder.ty))).collect();
        written.iter().map(|it| self.scoped(|this| this.declare_constructor(zonker, id, &parameters, it))).collect()
    }

    fn declare_constructor(
        &mut self,
        zonker: &mut Zonker,
        id: DataId,
        parameters: &[Val<'a>],
        written: &tree::Constructor,
    ) -> Result<Constructor> {
        let (n, data) = (self.n, &self.n.program[id]);
        let implicit_names = written.implicits.iter().map(|implicit| &implicit.name);
        distinct(implicit_names.clone().chain(written.fields.iter().filter_map(|field| field.name.as_ref())))?;
        let first = self.scope.depth().next_level();
        let mut binders = self.telescope(&written.implicits)?;
        let mut places: Vec<(Span, Docs)> = implicit_names.map(|name| (name.span, Docs::new())).collect();
        for field in &written.fields {
            let (ty, _) = self.check_type(&field.ty)?;
            binders.push(self.bind_term(&field.name.as_ref().map_or_else(|| "_".into(), |it| it.name.clone()), ty));
            places.push((field.name.as_ref().map_or(field.ty.span, |name| name.span), field.docs.clone()));
        }
        let indices = self.result_indices(id, parameters, written)?;
        self.finish()?;

        let mut types: Vec<_> = self.scope.variables().take(binders.len()).map(|variable| variable.ty).collect();
        types.reverse();
        let level = n.least_level(data.universe);
        for (ty, (span, _)) in types.iter().zip(&places) {
            let field = n.sort_of(ty).map_or(u32::MAX, |universe| n.least_level(universe));
            if field > level && matches!(data.universe, Universe::Exact(_)) {
                return Err(Fault::FieldTooLarge { data: data.declaration.name.clone(), field, level }.at(*span));
            }
        }

        let mut scope = data.parameters.clone();
        zonker.extend(self, &mut scope, &binders);
        let indices = indices.iter().map(|index| zonker.term(self, &scope, index)).collect();
        let fields = scope.split_off(parameters.len()).into_iter().zip(places);
        Ok(Constructor {
            name: written.name.name.clone(),
            span: written.name.span,
            docs: written.docs.clone(),
            fields: fields.map(|(binder, (span, docs))| Field { binder, span, docs }).collect(),
            implicits: written.implicits.len(),
            indices,
            sharpened: self.sharpened(first, &types, Some(id)),
        })
    }

    fn result_indices(&mut self, id: DataId, parameters: &[Val<'a>], written: &tree::Constructor) -> Result<Vec<Tm>> {
        let (n, data) = (self.n, &self.n.program[id]);
        let bad = |span| {
            let arguments: Vec<_> =
                data.parameters.iter().map(|it| &*it.name).chain(data.indices.iter().map(|_| "_")).collect();
            let list = if arguments.is_empty() { String::new() } else { format!("({})", arguments.join(", ")) };
            Fault::BadResult { expected: format!("{}{list}", data.declaration.name) }.at(span)
        };
        let Some(result) = &written.result else {
            return if data.indices.is_empty() { Ok(Vec::new()) } else { Err(bad(written.name.span)) };
        };
        let ty = self.eval_type(result)?;
        let (given, indices) = match *n.force(ty) {
            Value::Data(found, arguments) if found == id => arguments.split_at(parameters.len()),
            _ => return Err(bad(result.span)),
        };
        if given.iter().zip(parameters).any(|(given, own)| n.compare(self, given, own).0 > Outcome::Consistent) {
            return Err(bad(result.span));
        }
        let fields: Vec<_> = self.scope.env.values().take(self.scope.depth().0 - parameters.len()).collect();
        Ok(indices.iter().map(|index| self.quote_patterns(self.scope.env, index, &fields)).collect())
    }
}
