//! Definitions, each translated when it is first used, which puts them in an order that Agda accepts.

use std::collections::HashMap;
use std::rc::Rc;

use super::cycles::{Cycle, cycles};
use super::describe::Layout;
use super::expr::{Defined, Expr, Head, Type, Typed, Var};
use super::print::Printer;
use super::{Result, untranslatable};
use crate::calculus::{DataId, Definition, GlobalId, Name, Program, Recursion, Span, Tm};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Item {
    /// A function, constant or alias.
    Global(GlobalId),
    /// A data type.
    Data(DataId),
}

/// The level of each level parameter that is not 0.
pub type Levels = Rc<[(u32, u32)]>;

pub struct Translator<'p> {
    pub program: &'p Program,
    pub cycles: HashMap<Item, Cycle>,
    pub printer: Printer,
    pub globals: Vec<Translated>,
    /// Positions in `globals`. `None` while the type is being translated.
    instances: HashMap<(GlobalId, Levels), Option<usize>>,
    pub layouts: HashMap<DataId, Layout>,
    /// Whether a function needed a pragma.
    pub is_recursive: bool,
}

/// A global at one choice of levels.
pub struct Translated {
    ty: Type,
    /// Its body, if unfolding that is sure to end.
    pub unfolding: Option<Expr>,
}

/// What a term is translated in.
#[derive(Clone, Default)]
pub struct Scope {
    /// What each variable stands for, outermost first.
    pub values: Vec<Typed>,
    pub levels: Levels,
    /// The data type being described and all that is recursive with it. They have no name in Agda yet.
    pub described: Cycle,
    /// The name of the item, to place errors at.
    pub span: Span,
}

impl Scope {
    pub fn under<T>(&mut self, values: impl IntoIterator<Item = Typed>, job: impl FnOnce(&mut Self) -> T) -> T {
        let depth = self.values.len();
        self.values.extend(values);
        let result = job(self);
        self.values.truncate(depth);
        result
    }

    pub fn with_values(&self, values: Vec<Typed>) -> Self {
        Self { values, levels: self.levels.clone(), described: self.described.clone(), span: self.span }
    }
}

impl<'p> Translator<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self {
            program,
            cycles: cycles(program),
            printer: Printer::default(),
            globals: vec![],
            instances: HashMap::new(),
            layouts: HashMap::new(),
            is_recursive: false,
        }
    }

    pub fn global(&mut self, id: GlobalId, levels: Levels) -> Result<Typed> {
        let position = self.instance(id, levels)?;
        Ok(self.globals[position].ty.of(Head::Defined(Defined::Global(position)).on([])))
    }

    /// The position of a global among the translated ones, to which it is added if it is new.
    pub fn instance(&mut self, id: GlobalId, levels: Levels) -> Result<usize> {
        let key = (id, levels);
        if !self.instances.contains_key(&key) {
            self.define(id, &key.1)?;
        }
        let declaration = &self.program[id].declaration;
        self.instances.get(&key).copied().flatten().ok_or_else(|| {
            untranslatable(declaration.span, format!("the type of `{}` is recursive with it", declaration.name))
        })
    }

    /// Translates a global together with those that it is recursive with.
    fn define(&mut self, id: GlobalId, levels: &Levels) -> Result<()> {
        let is_recursive = matches!(self.program[id].definition, Definition::Body(_, Recursion::Structural));
        if is_recursive && !self.program[id].measure.is_empty() {
            return Err(untranslatable(self.program[id].declaration.span, "this is recursive by a measure"));
        }
        let mut group = vec![id];
        if is_recursive {
            group = (self.cycles[&Item::Global(id)].iter().copied())
                .map(|item| match item {
                    Item::Global(id) => Ok(id),
                    Item::Data(id) => Err(untranslatable(
                        self.program[id].declaration.span,
                        "this data type is recursive with a recursive function",
                    )),
                })
                .collect::<Result<_>>()?;
            group.sort_unstable();
        }
        self.instances.extend(group.iter().map(|id| ((*id, levels.clone()), None)));
        let mut members = vec![];
        for id in group {
            let declaration = &self.program[id].declaration;
            let mut scope = Scope { levels: levels.clone(), span: declaration.span, ..Scope::default() };
            let ty = self.ty(&mut scope, &self.program[id].ty)?;
            self.instances.insert((id, levels.clone()), Some(self.globals.len()));
            members.push((id, self.globals.len(), scope));
            self.printer.name(Defined::Global(self.globals.len()), &declaration.name);
            self.globals.push(Translated { ty, unfolding: None });
        }
        let mut definitions = vec![];
        for (id, position, mut scope) in members {
            let ty = self.globals[position].ty.clone();
            let body = self.body(&mut scope, id, &ty)?;
            self.globals[position].unfolding = (!is_recursive).then(|| body.clone());
            definitions.push((Defined::Global(position), ty, body));
        }
        self.is_recursive |= is_recursive;
        self.printer.globals(&definitions, is_recursive);
        Ok(())
    }

    fn body(&mut self, scope: &mut Scope, id: GlobalId, ty: &Type) -> Result<Expr> {
        let name = &self.program[id].declaration.name;
        match &self.program[id].definition {
            Definition::Body(_, Recursion::General) => Ok(ty.top().expr),
            Definition::Body(body, _) => Ok(self.check(scope, body, ty)?.expr),
            Definition::Extern(_) => Err(untranslatable(scope.span, format!("`{name}` is an `extern` function"))),
            Definition::Opaque | Definition::Broken => Err(untranslatable(scope.span, format!("`{name}` has errors"))),
        }
    }

    /// Adds a variable to the scope for each binder of a telescope.
    pub fn declare<'t>(
        &mut self,
        scope: &mut Scope,
        binders: impl IntoIterator<Item = (&'t Name, &'t Tm)>,
    ) -> Result<Vec<(Var, Type)>> {
        let mut declared = vec![];
        for (name, ty) in binders {
            let (var, ty) = (Var::fresh(name), self.ty(scope, ty)?);
            scope.values.push(var.typed(&ty));
            declared.push((var, ty));
        }
        Ok(declared)
    }

    /// Adds each argument to the scope, at its type in a telescope.
    pub fn supply<'t>(
        &mut self,
        scope: &mut Scope,
        types: impl IntoIterator<Item = &'t Tm>,
        arguments: impl IntoIterator<Item = Typed>,
    ) -> Result<()> {
        for (ty, argument) in types.into_iter().zip(arguments) {
            let ty = self.ty(scope, ty)?;
            scope.values.push(self.bridge(argument, &ty));
        }
        Ok(())
    }
}
