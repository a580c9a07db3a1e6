//! Globals, entry points and data types.

use std::rc::Rc;

use super::builder::{Scope, Target};
use super::plan::{Telescope, Typed};
use super::term::parameters;
use super::{LoweredGlobal, Lowerer};
use crate::calculus::parts::{free_variables, under_lambdas, variable_plus, without_proofs};
use crate::calculus::{self, Binder, ConstructorId, DataId, Definition, Global, GlobalId, Index, Literal, Term, Tm};
use crate::image::{
    Constant, DataType, Expression, Extern, ExternId, Failure, FieldRole, FunctionId, GlobalSlot, IndexPlace,
    IndexRule, Instruction, PlanId, Register, Root, Sharpened, SiteId, Variant,
};

/// A callee is lowered before its caller, which then knows what it may erase, unless calls are nested deeper than this.
const DEEPEST_NESTING: usize = 100;

/// How a constructor's cell is built.
pub struct CellLayout {
    places: Vec<IndexPlace>,
    /// The indices that have slots after the fields.
    pub stored: Vec<usize>,
    pub size: usize,
    sharpened: Vec<Sharpened>,
    /// The same, if reading precise indices off their sources is all that there is to do.
    pub direct: Option<Vec<Sharpened>>,
    /// Its last field can be filled in later.
    pub may_have_hole: bool,
}

fn entries<'t>(binders: impl IntoIterator<Item = &'t Binder>) -> Vec<Typed<'t>> {
    binders.into_iter().enumerate().map(|(under, binder)| (&*binder.name, &binder.ty, under)).collect()
}

/// The later entries whose types mention this one.
fn dependents(entries: &[Typed<'_>], position: usize) -> Vec<usize> {
    (position + 1..entries.len())
        .filter(|later| entries[*later].1.mentions(calculus::Index(later - 1 - position)))
        .collect()
}

/// Whether the pattern of an index is all of it, and has only fields.
fn is_pattern(pattern: &Expression, parameters: usize) -> bool {
    match pattern {
        Expression::Variable { position, .. } => *position >= parameters,
        Expression::Node { parts, .. } => parts.iter().all(|part| is_pattern(part, parameters)),
        _ => false,
    }
}

impl Lowerer<'_> {
    pub fn function_of(&mut self, id: GlobalId) -> FunctionId {
        if let Some(global) = &self.globals[id.0] {
            return global.function;
        }
        let (function, slot) = (self.new_function(), GlobalSlot(self.contents.globals.len() as u32));
        if self.program[id].arity == 0 {
            self.contents.globals.push(Constant { name: (*self.program[id].declaration.name).into(), function });
        }
        self.globals[id.0] = Some(LoweredGlobal { function, slot, reads: None });
        if self.nesting.len() < DEEPEST_NESTING {
            self.define_global(id)
        } else {
            self.postponed.push(id)
        }
        function
    }

    /// A global as a value.
    pub fn global(&mut self, id: GlobalId, to: Register) {
        let function = self.function_of(id);
        match &self.globals[id.0] {
            Some(LoweredGlobal { slot, .. }) if self.program[id].arity == 0 => {
                let base = if usize::from(to.0) + 1 == self.code.top { to } else { self.code.allocate(1) };
                self.code.emit(Instruction::Global { base, slot: *slot });
                self.code.holds_cell(base);
                self.code.deliver(base, Target::Into(to));
            }
            _ => self.load(Expression::Closure { function }, to),
        }
    }

    fn define_global(&mut self, id: GlobalId) {
        let (global, function) = (&self.program[id], self.function_of(id));
        let scope = Scope { locals: parameters(global.arity), ..Scope::default() };
        self.nesting.push(id);
        let reads = self.define(function, global.arity, scope, |it| {
            it.at(global.declaration.span);
            let binders = global.signature().0;
            if binders.len() == global.arity {
                let scalars = binders.iter().zip(0..).filter(|(binder, _)| it.inspect.is_scalar(&binder.ty));
                it.code.used = scalars.fold(it.code.used, |used, (_, position)| used.without(Register(position)));
            }
            match &global.definition {
                Definition::Body(body, _) => {
                    if it.native.contains(&id) {
                        let ((function, signature), otherwise) = (it.host_function(id), it.code.label());
                        it.code.emit(Instruction::Native { function, signature, otherwise });
                        it.code.holds_cell(Register(0));
                        it.code.deliver(Register(0), Target::Return);
                        it.code.place(otherwise);
                    }
                    return it.global_body(id, under_lambdas(body, global.arity));
                }
                Definition::Extern(_) => {
                    let (function, signature) = it.host_function(id);
                    it.tally(global.declaration.header);
                    it.code.emit(Instruction::Extern { function, signature });
                }
                Definition::Opaque | Definition::Broken => {
                    it.code.emit(Instruction::Fail { to: Register(0), from: Register(0), failure: Failure::Error });
                }
            }
            it.code.deliver(Register(0), Target::Return);
        });
        self.nesting.pop();
        self.bodies[function.0 as usize].is_proved = global.declaration.proved;
        self.globals[id.0].iter_mut().for_each(|global| global.reads = Some(reads.clone()));
    }

    /// The Rust function for the global that is being lowered, which is given all its arguments.
    fn host_function(&mut self, id: GlobalId) -> (ExternId, PlanId) {
        let global = &self.program[id];
        let signature = self.signature_plan(global, true);
        self.contents.externs.push(Extern { global: id.0, name: (*global.declaration.name).into() });
        self.code.reads.fill(true);
        (ExternId(self.contents.externs.len() as u32 - 1), signature)
    }

    pub fn root(&mut self, id: GlobalId) {
        let global = &self.program[id];
        self.at(global.declaration.span);
        let mut function = self.function_of(id);
        if global.arity == 0 {
            function = self.new_function();
            self.define(function, 0, Scope::default(), |it| it.term(&Rc::new(Term::Global(id)), Target::Return));
        }
        let (site, signature) = (self.site(global.declaration.span), self.signature_plan(global, false));
        self.contents.roots.push(Root {
            global: id.0,
            name: (*global.declaration.name).into(),
            site,
            function,
            signature,
        });
    }

    /// For a root, every parameter that is no type, and no function that Rust passes, may be read off any later one that mentions it.
    fn signature_plan(&mut self, global: &Global, is_extern: bool) -> PlanId {
        let (binders, result) = global.signature();
        let entries = entries(binders);
        let has = |position: usize, test: fn(&Term) -> bool| test(&self.inspect.base(entries[position].1));
        let is_index = |position| {
            !has(position, |ty| matches!(ty, Term::Universe(_)))
                && (position < global.implicits || !has(position, |ty| matches!(ty, Term::Pi(..))))
        };
        let candidates = (0..entries.len()).filter(|position| !is_extern && is_index(*position));
        let sharpened = candidates.filter_map(|position| {
            let mut sources = dependents(&entries, position);
            sources.retain(|source| !has(*source, |ty| matches!(ty, Term::Pi(..))));
            (!sources.is_empty()).then_some(calculus::Sharpened { position, sources })
        });
        let sharpened: Vec<_> = sharpened.collect();
        let sharpened = self.sharpened_entries(&entries, &sharpened);
        let is_claimed = is_extern || matches!(global.definition, Definition::Extern(_));
        let result = Some(result).filter(|ty| is_claimed || !self.inspect.is_flat(ty));
        let plan = self.sharpening_plan(&Telescope::closed(0), &entries, result, sharpened);
        self.add_plan(plan)
    }

    /// Lowers the globals that were put off, and the data types, until they ask for no more.
    pub fn lower_postponed(&mut self) {
        loop {
            if let Some(id) = self.postponed.pop() {
                self.define_global(id);
            } else if let Some(id) = self.declared.get(self.contents.data.len()) {
                let data = self.data_type(*id);
                self.contents.data.push(data);
            } else {
                return;
            }
        }
    }

    fn data_type(&mut self, id: DataId) -> DataType {
        let data = &self.program[id];
        self.at(data.declaration.span);
        DataType {
            id: id.0,
            tag: self.data_tag(id),
            name: (*data.declaration.name).into(),
            parameters: data.parameters.len(),
            indices: data.indices.len(),
            is_flat: self.inspect.is_flat_data(id),
            variants: (0..data.constructors.len())
                .map(|index| self.variant(ConstructorId { data: id, index }))
                .collect(),
        }
    }

    fn variant(&mut self, id: ConstructorId) -> Variant {
        let (constructor, layout) = (&self.program[id], self.cell_layout(id));
        let telescope = Telescope::closed(self.program[id.data].parameters.len());
        let entries = entries(constructor.fields.iter().map(|field| &field.binder));
        let indices = constructor.indices.iter().zip(&layout.places).map(|(index, place)| IndexRule {
            place: *place,
            value: self.expression(index, &telescope, entries.len()),
            pattern: self.pattern(index, &telescope, entries.len(), 0),
            symbolic: self.symbolic(index, false, &telescope, entries.len()),
        });
        let indices: Vec<_> = indices.collect();
        let parameters = self.program[id.data].parameters.len();
        let is_simple = |(rule, index): (&IndexRule, &Tm)| {
            is_pattern(&rule.pattern, parameters) || free_variables(index, 0).is_empty()
        };
        let is_solved = layout.direct.as_ref().is_none_or(|direct| direct.len() > 1)
            || !indices.iter().zip(&constructor.indices).all(is_simple);
        let mut sharpened = layout.sharpened.clone();
        for (entry, (_, ty, _)) in entries.iter().enumerate().filter(|_| is_solved) {
            if let Err(place) = sharpened.binary_search_by_key(&entry, |it| it.entry)
                && constructor.is_indexed_by(entry)
                && !matches!(*self.inspect.base(ty), Term::Universe(_) | Term::Pi(..))
            {
                sharpened.insert(place, Sharpened { entry, sources: Vec::new() });
            }
        }
        let is_free = |entry: &usize| is_solved && dependents(&entries, *entry).is_empty();
        let free = Some(Vec::from_iter((0..constructor.implicits).filter(is_free))).filter(|free| free.len() > 1);
        let mut fields = self.sharpening_plan(&telescope, &entries, None, sharpened);
        for (position, (field, (_, own, _))) in fields.entries.iter_mut().zip(&entries).enumerate() {
            let indices = constructor.indices.iter().zip(&self.program[id.data].indices);
            let mut having = indices.filter(|(index, _)| index.mentions(Index(entries.len() - 1 - position)));
            field.is_retested |= having.any(|(index, of)| self.may_change_type(index, own, &of.ty));
        }
        let view = self.program[id.data].view.as_ref();
        if let Some(view) = view {
            for (pair, &parameter) in fields.entries.chunks_mut(2).zip(&view.measured) {
                pair.iter_mut().for_each(|it| it.name = (*self.program[id.data].parameters[parameter].name).into());
            }
            fields.entries[view.handle()].ty = Expression::Unknown { site: SiteId::NONE };
        }
        Variant {
            name: (*constructor.name).into(),
            implicits: constructor.implicits,
            braces: constructor.braces,
            is_view: view.is_some(),
            indices,
            is_solved,
            free: free.unwrap_or_default(),
            roles: entries.iter().map(|(_, ty, earlier)| self.role(id.data, ty, *earlier)).collect(),
            fields,
        }
    }

    fn role(&self, id: DataId, ty: &Tm, earlier: usize) -> FieldRole {
        let parameters = self.program[id].parameters.len();
        let is_fixed = |term: &Tm| free_variables(term, earlier).is_empty();
        let parameter = |term: &Tm| match **term {
            Term::Var(index) => index.0.checked_sub(earlier).map(|outer| parameters - 1 - outer),
            _ => None,
        };
        let exposed = self.inspect.expose(ty);
        match (&*exposed, parameter(&exposed)) {
            _ if is_fixed(ty) => FieldRole::Fixed,
            (_, Some(position)) => FieldRole::Parameter { position },
            (Term::Data(own, arguments), _)
                if *own == id
                    && arguments.iter().map(parameter).take(parameters).eq((0..parameters).map(Some))
                    && arguments[parameters..].iter().all(is_fixed) =>
            {
                FieldRole::Recursive
            }
            _ => FieldRole::Computed,
        }
    }

    pub fn cell_layout(&mut self, id: ConstructorId) -> Rc<CellLayout> {
        if let Some(layout) = self.constructors.get(&id) {
            return layout.clone();
        }
        let constructor = &self.program[id];
        let entries = entries(constructor.fields.iter().map(|field| &field.binder));
        let (mut places, mut stored) = (Vec::new(), Vec::new());
        for (position, index) in constructor.indices.iter().enumerate() {
            places.push(self.derived_place(index, entries.len()).unwrap_or_else(|| {
                stored.push(position);
                IndexPlace::Slot { position: (entries.len() + stored.len() - 1) as u16, offset: 0 }
            }));
        }
        let sharpened = self.sharpened_entries(&entries, &constructor.sharpened);
        let is_direct = sharpened.iter().all(|it| it.is_direct(dependents(&entries, it.entry).len()));
        let follows_last = |it: &Sharpened| matches!(it.sources[..], [source] if source.entry + 1 == entries.len() && source.direct.is_some_and(|direct| (direct.factor, direct.offset) == (1, 0)));
        let layout = Rc::new(CellLayout {
            places,
            size: entries.len() + stored.len(),
            may_have_hole: stored.is_empty() && is_direct && sharpened.len() <= 1 && sharpened.iter().all(follows_last),
            stored,
            direct: is_direct.then(|| sharpened.clone()),
            sharpened,
        });
        self.constructors.insert(id, layout.clone());
        layout
    }

    /// Where an index can be read off a cell with this many fields without being stored.
    fn derived_place(&mut self, index: &Tm, fields: usize) -> Option<IndexPlace> {
        if let Some((variable, offset)) = variable_plus(index, without_proofs) {
            let position = fields.checked_sub(variable.0 + 1)?.try_into().ok()?;
            return Some(IndexPlace::Slot { position, offset: offset.try_into().ok()? });
        }
        match &**self.without_free_casts(index) {
            Term::Literal(Literal::Nat(value)) => Some(IndexPlace::Numeral { value: (*value).try_into().ok()? }),
            Term::Construct { id, fields, .. } if fields.is_empty() && self.program[*id].indices.is_empty() => {
                Some(IndexPlace::Atom { tag: self.constructor_tag(*id) })
            }
            _ => None,
        }
    }

    /// Whether a constructor's cell is just its fields as they are given.
    pub fn is_built_from_fields(&mut self, id: ConstructorId) -> bool {
        let constructor = &self.program[id];
        constructor.sharpened.is_empty() && (constructor.indices.is_empty() || self.cell_layout(id).stored.is_empty())
    }
}
