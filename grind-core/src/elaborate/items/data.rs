//! Declarations of data types and structs.

use std::rc::Rc;

use super::Checker;
use super::attempt::Attempt;
use crate::calculus::{
    Binder, Constructor, ConstructorId, Data, DataId, DataState, Docs, Field, Primitive, Span, Term, Tm, Universe, View,
};
use crate::elaborate::context::Scoped;
use crate::elaborate::error::{Fault, Result};
use crate::elaborate::lookup::{DataSignature, State};
use crate::elaborate::resolve::distinct;
use crate::invariant::broken;
use crate::normalize::{Env, Outcome, Val, Value, conversion, inspect, template};
use crate::syntax::tree::{self, Expr, ItemKind, Parameter, RustCode};

impl Checker<'_> {
    pub(super) fn declare_data(&mut self, item: usize) {
        let (parameters, sort) = match &self.item(item).kind {
            ItemKind::Data { parameters, sort, .. } => (parameters, sort.as_ref()),
            ItemKind::Struct { parameters, .. } => (parameters, None),
            _ => return,
        };
        let Some((mut telescope, universe)) = self.attempt(item, |it| data_head(it, parameters, sort)) else {
            return;
        };
        let data = Data {
            declaration: self.declaration(item),
            is_struct: matches!(self.item(item).kind, ItemKind::Struct { .. }),
            indices: telescope.split_off(parameters.len()),
            parameters: telescope,
            universe,
            constructors: Vec::new(),
            state: DataState::Declared,
            rust: self.item(item).attributes.rust.clone(),
            view: matches!(self.item(item).kind, ItemKind::Struct { is_view: true, .. }).then(|| View {
                measured: (0..parameters.len()).filter(|position| parameters[*position].rust.is_some()).collect(),
            }),
        };
        self.items.signatures.push(DataSignature { ty: data.ty(), constructors: Vec::new() });
        self.items.states[item] = State::Data(DataId(self.program.data.len()));
        self.program.data.push(data);
    }

    pub(super) fn define_data(&mut self, item: usize) {
        let State::Data(id) = self.items.states[item] else { return };
        let only;
        let (parameters, written) = match &self.item(item).kind {
            ItemKind::Data { parameters, constructors, .. } => (parameters, &constructors[..]),
            ItemKind::Struct { parameters, fields, .. } => {
                let name = self.item(item).name.clone();
                only = [tree::Constructor {
                    braces: true,
                    name,
                    docs: Docs::new(),
                    passed: Vec::new(),
                    implicits: Vec::new(),
                    fields: fields.clone(),
                    result: None,
                }];
                (parameters, &only[..])
            }
            _ => return,
        };
        let Some(constructors) = self.attempt(item, |it| constructors(it, id, parameters, written)) else { return };
        let (count, proved) = (constructors.len(), self.is_static(item));
        let data = &mut self.program.data[id.0];
        (data.constructors, data.state, data.declaration.proved) = (constructors, DataState::Complete, proved);
        self.items.signatures[id.0].constructors =
            (0..count).map(|index| self.program.constructor_type(ConstructorId { data: id, index })).collect();
    }
}

/// The parameters followed by the indices, and the universe.
fn data_head<'a>(
    it: &mut Attempt<'_, 'a>,
    parameters: &[Parameter],
    sort: Option<&Expr>,
) -> Result<(Vec<Binder>, Universe)> {
    distinct(parameters.iter().map(|parameter| &parameter.name))?;
    let mut binders = it.elaborator.telescope(parameters)?;
    let mut universe = Universe::Exact(0);
    if let Some(expr) = sort {
        let mut sort = it.elaborator.eval_type(expr)?;
        universe = loop {
            match *it.elaborator.n.force(sort) {
                Value::Pi(pi) => {
                    let domain = it.elaborator.n.domain(pi);
                    binders.push(pi.binder.with_type(it.cx().quote(domain)));
                    sort = it.elaborator.n.instantiate(pi, it.cx().bind(&pi.binder.name, domain));
                }
                Value::Universe(universe) => break universe,
                _ => return Err(Fault::BadSort.at(expr.span)),
            }
        };
    }
    it.elaborator.solver.finish()?;
    let mut telescope = Vec::new();
    it.zonker.extend(&mut telescope, &binders);
    Ok((telescope, it.elaborator.n.levels.resolve(universe)))
}

fn constructors<'a>(
    it: &mut Attempt<'_, 'a>,
    id: DataId,
    declared: &[Parameter],
    written: &[tree::Constructor],
) -> Result<Vec<Constructor>> {
    distinct(written.iter().map(|constructor| &constructor.name))?;
    let parameters: Vec<_> = it.elaborator.n.program[id]
        .parameters
        .iter()
        .map(|binder| {
            it.cx().bind_term(&binder.name, binder.ty.clone());
            it.cx().innermost()
        })
        .collect();
    written.iter().map(|written| it.scoped(|it| constructor(it, id, (declared, &parameters), written))).collect()
}

fn constructor<'a>(
    it: &mut Attempt<'_, 'a>,
    id: DataId,
    (declared, parameters): (&[Parameter], &[Val<'a>]),
    written: &tree::Constructor,
) -> Result<Constructor> {
    let (n, data) = (it.elaborator.n, &it.elaborator.n.program[id]);
    let implicit_names = written.implicits.iter().map(|implicit| &implicit.name);
    distinct(implicit_names.clone().chain(written.fields.iter().filter_map(|field| field.name.as_ref())))?;
    let first = it.cx().scope().depth().next_level();
    let mut binders = Vec::new();
    for implicit in &written.implicits {
        let ty = match &implicit.ty {
            Some(ty) => field_type(it, data.universe, ty)?,
            None => Rc::new(Term::Universe(Universe::Exact(0))),
        };
        binders.push(it.cx().bind_term(&implicit.name.name, ty));
    }
    let mut places: Vec<Place> = implicit_names.map(|name| (name.span, Docs::new(), None)).collect();
    if let Some(view) = &data.view {
        for &position in &view.measured {
            let Parameter { name, rust, .. } = &declared[position];
            binders.extend(measurement(it, parameters[position]));
            places.extend([(name.span, Docs::new(), rust.clone()), (name.span, Docs::new(), None)]);
        }
        binders.push(it.cx().bind_term(&View::HANDLE.into(), Rc::new(Term::Primitive(Primitive::Str))));
        places.push((written.name.span, Docs::new(), None));
    }
    for field in &written.fields {
        let ty = field_type(it, data.universe, &field.ty)?;
        binders.push(it.cx().bind_term(&field.name.as_ref().map_or_else(|| "_".into(), |it| it.name.clone()), ty));
        places.push((
            field.name.as_ref().map_or(field.ty.span, |name| name.span),
            field.docs.clone(),
            field.accessor.clone(),
        ));
    }
    let indices = result_indices(it, id, parameters, written)?;
    it.elaborator.solver.finish()?;

    let mut types: Vec<_> = it.cx().scope().variables().take(binders.len()).map(|variable| variable.ty).collect();
    types.reverse();
    let level = n.levels.least(data.universe);
    for (ty, (span, ..)) in types.iter().zip(&places) {
        let field = inspect::sort_of(n, ty).map_or(u32::MAX, |universe| n.levels.least(universe));
        if field > level && matches!(data.universe, Universe::Exact(_)) {
            return Err(Fault::FieldTooLarge { data: data.declaration.name.clone(), field, level }.at(*span));
        }
    }

    let mut scope = data.parameters.clone();
    it.zonker.extend(&mut scope, &binders);
    let indices = indices.iter().map(|index| it.zonker.term(&scope, index)).collect();
    let fields = scope.split_off(parameters.len()).into_iter().zip(places);
    Ok(Constructor {
        name: written.name.name.clone(),
        span: written.name.span,
        docs: written.docs.clone(),
        fields: fields.map(|(binder, (span, docs, accessor))| Field { binder, span, docs, accessor }).collect(),
        implicits: data.view.as_ref().map_or(written.implicits.len(), View::handle),
        braces: written.braces,
        indices,
        sharpened: it.elaborator.planner().sharpened(first, &types, Some(id)),
    })
}

/// Where a field is written, and its attributes.
type Place = (Span, Docs, Option<RustCode>);

/// Binds the fields `found: T` and `_: found === parameter` of a view.
fn measurement<'a>(it: &mut Attempt<'_, 'a>, parameter: Val<'a>) -> [Binder; 2] {
    let Value::Var(_, ty) = *parameter else { broken("a parameter is a variable") };
    let (name, ty) = ("_".into(), it.elaborator.n.force_base(ty));
    let own = it.cx().quote(ty);
    let found = it.cx().bind_term(&name, own);
    let claim = Term::Equality { ty: it.cx().quote(ty), left: Term::var(0), right: it.cx().quote(parameter) };
    [found, it.cx().bind_term(&name, Rc::new(claim))]
}

/// A type that a cast has lifted above the data type's sort is cast back down to it, if it is small or may have been.
fn field_type(it: &mut Attempt, sort: Universe, written: &Expr) -> Result<Tm> {
    let (n, (term, universe)) = (it.elaborator.n, it.elaborator.check_type(written)?);
    let is_above = |universe| matches!(sort, Universe::Exact(level) if n.levels.least(universe) > level);
    if !is_above(universe) || inspect::least_sort(n, it.cx().eval(&term)).is_none_or(is_above) {
        return Ok(term);
    }
    let [from, to] = [universe, sort].map(|universe| n.arena.universe(universe));
    Ok(it.elaborator.solver.cast(term, from, to, written.span))
}

fn result_indices<'a>(
    it: &mut Attempt<'_, 'a>,
    id: DataId,
    parameters: &[Val<'a>],
    written: &tree::Constructor,
) -> Result<Vec<Tm>> {
    let (n, data) = (it.elaborator.n, &it.elaborator.n.program[id]);
    let bad = |span| {
        let arguments: Vec<_> =
            data.parameters.iter().map(|it| &*it.name).chain(data.indices.iter().map(|_| "_")).collect();
        let list = if arguments.is_empty() { String::new() } else { format!("({})", arguments.join(", ")) };
        Fault::BadResult { expected: format!("{}{list}", data.declaration.name) }.at(span)
    };
    let Some(result) = &written.result else {
        return if data.indices.is_empty() { Ok(Vec::new()) } else { Err(bad(written.name.span)) };
    };
    let ty = it.elaborator.eval_type(result)?;
    let (given, indices) = match *n.force(ty) {
        Value::Data(found, arguments) if found == id => arguments.split_at(parameters.len()),
        _ => return Err(bad(result.span)),
    };
    if given.iter().zip(parameters).any(|(given, own)| {
        conversion::compare(n, &mut it.elaborator.solver.unifier(), given, own).0 > Outcome::Consistent
    }) {
        return Err(bad(result.span));
    }
    // A parameter that is given as `?` has given its indices other types than they have.
    let (mut loose, mut own) = (n.arena.extend(Env::EMPTY, given), n.arena.extend(Env::EMPTY, parameters));
    let mut recast = Vec::new();
    for (binder, &index) in data.indices.iter().zip(indices) {
        let (from, to) = (n.eval(loose, &binder.ty), n.eval(own, &binder.ty));
        let cast = if conversion::same(n, from, to) { index } else { template::delay_cast(n, from, to, index) };
        (loose, own) = (n.arena.push(loose, index), n.arena.push(own, cast));
        recast.push(cast);
    }
    let scope = it.cx().scope().clone();
    let fields: Vec<_> = scope.env.values().take(scope.depth().0 - parameters.len()).collect();
    Ok(recast.iter().map(|index| it.elaborator.planner().quote_patterns(scope.env, index, &fields)).collect())
}
