//! What a name has been elaborated to.

use std::rc::Rc;

use super::context::Context;
use super::error::{Fault, Result, closest};
use super::resolve::{Meaning, Names, OVERLOADED, RustCalls, Variant, distinct};
use super::sharpen::Plans;
use crate::calculus::{
    Constructor, ConstructorId, DataId, DataState, GlobalId, Operands, Primitive, Span, Term, Tm, UnaryOp, Universe,
};
use crate::normalize::{Evaluator, Val, Value};
use crate::syntax::tree::{Expr, Ident, Path};

/// What an item has become.
#[derive(Clone, Copy)]
pub enum State {
    /// Its turn has not come.
    Waiting,
    /// A function, constant, alias or extern.
    Global(GlobalId),
    /// A data type or struct.
    Data(DataId),
    /// Its head has an error.
    Broken,
}

/// All that one item may know of the others, beside their declarations.
pub struct Items<'m> {
    pub names: Names<'m>,
    /// For each item.
    pub states: Vec<State>,
    /// For each data type.
    pub signatures: Vec<DataSignature>,
    pub plans: Plans,
    pub rust_calls: RustCalls,
    /// The program uses `List`.
    pub has_lists: bool,
}

/// A data type and its constructors as functions: the type of each.
pub struct DataSignature {
    pub ty: Tm,
    pub constructors: Vec<Tm>,
}

/// What can stand before an argument list.
#[derive(Clone)]
pub enum Head<'a> {
    /// Any term.
    Term(Tm, Val<'a>),
    /// A function, constant or alias.
    Global(GlobalId),
    /// A data type.
    Data(DataId),
    /// A constructor.
    Constructor(ConstructorId),
    /// `Type`, whose argument is a level.
    Universe,
    /// A built-in operation that only the prelude can name.
    Conversion((UnaryOp, Operands)),
    /// `min`, `max` or `abs`.
    Overloaded(&'static str),
    /// An item with an error. It is taken as `?`, so that it causes no more.
    Broken,
}

/// The items as one module sees them.
#[derive(Clone, Copy)]
pub struct Lookup<'a> {
    pub n: &'a Evaluator<'a>,
    pub items: &'a Items<'a>,
    pub module: usize,
}

impl<'a> Lookup<'a> {
    /// EVar: a variable has the type that the context gives it.
    ///
    /// `hint` and whether it is `called` tell a type from a constructor of the same name.
    pub fn resolve(&self, cx: &Context<'a>, path: &Path, hint: Option<Val<'a>>, called: bool) -> Result<Head<'a>> {
        let name = &path.name.name;
        if let Some(local) = cx.local(name).filter(|_| path.qualifier.is_none()) {
            return Ok(Head::Term(cx.variable(local.level), local.ty));
        }
        let names = &self.items.names;
        let Meaning { item, variant, constructor_hides } = names.resolve(self.module, path)?;
        let built_in = || self.built_in(name).filter(|_| path.qualifier.is_none());
        let head = item.map(|item| self.item_head(item, &path.name)).transpose()?.or_else(built_in);
        match (head, variant) {
            (Some(head), None) => Ok(head),
            (None, Some(variant)) => {
                Ok(self.constructor(variant?, &path.name)?.map_or(Head::Broken, Head::Constructor))
            }
            (Some(head), Some(variant)) => {
                let takes_arguments = match head {
                    Head::Data(id) => {
                        !(self.n.program[id].parameters.is_empty() && self.n.program[id].indices.is_empty())
                    }
                    _ => !matches!(head, Head::Term(..)),
                };
                let is_constructor = match hint.map(|hint| self.n.force(hint)) {
                    Some(Value::Universe(_)) => false,
                    Some(Value::Data(..)) if !matches!(head, Head::Global(_)) => true,
                    _ => constructor_hides || (called && !takes_arguments),
                };
                match is_constructor {
                    true => Ok(self.constructor(variant?, &path.name)?.map_or(Head::Broken, Head::Constructor)),
                    false => Ok(head),
                }
            }
            (None, None) if names.is_incomplete(self.module) => Ok(Head::Broken),
            (None, None) => {
                let built_in: Vec<_> = Primitive::ALL
                    .map(Primitive::name)
                    .into_iter()
                    .chain(["Type"])
                    .chain(OVERLOADED)
                    .map(Into::into)
                    .collect();
                Err(names.unknown(self.module, "name", &path.name, cx.local_names().chain(&built_in)))
            }
        }
    }

    pub fn item_head(&self, item: usize, name: &Ident) -> Result<Head<'a>> {
        match self.items.states[item] {
            State::Global(id) => Ok(Head::Global(id)),
            State::Data(id) => Ok(Head::Data(id)),
            State::Broken => Ok(Head::Broken),
            State::Waiting => Err(Fault::Cycle { names: vec![name.name.clone()] }.at(name.span)),
        }
    }

    /// `None` if its data type is broken.
    pub fn constructor(&self, variant: Variant, name: &Ident) -> Result<Option<ConstructorId>> {
        let Head::Data(data) = self.item_head(variant.item, name)? else { return Ok(None) };
        Ok(self.has_constructors(data, name)?.then_some(ConstructorId { data, index: variant.index }))
    }

    /// False if a data type is broken. It is an error to need its constructors while they are being declared.
    pub fn has_constructors(&self, id: DataId, at: &Ident) -> Result<bool> {
        let data = &self.n.program[id];
        match data.state {
            DataState::Complete => Ok(true),
            DataState::Broken => Ok(false),
            DataState::Declared => Err(Fault::Cycle { names: vec![data.declaration.name.clone()] }.at(at.span)),
        }
    }

    fn built_in(&self, name: &str) -> Option<Head<'a>> {
        match (name, Primitive::named(name)) {
            (_, Some(it)) => Some(Head::Term(Rc::new(Term::Primitive(it)), self.n.arena.universe(Universe::Exact(0)))),
            ("Type", _) => Some(Head::Universe),
            _ => match UnaryOp::named(name).filter(|_| self.is_prelude()) {
                Some(operation) => Some(Head::Conversion(operation)),
                None => OVERLOADED.into_iter().find(|it| *it == name).map(Head::Overloaded),
            },
        }
    }

    pub fn is_prelude(&self) -> bool {
        self.module == 0
    }

    /// The struct or constructor that braces follow. `None` if it is broken.
    pub fn struct_named(&self, cx: &Context<'a>, path: &Path) -> Result<Option<ConstructorId>> {
        let (name, program) = (&path.name, self.n.program);
        let sort = self.n.arena.universe(Universe::Exact(0));
        let id = match self.resolve(cx, path, Some(sort), false)? {
            Head::Data(data) if program[data].is_struct => {
                return Ok(self.has_constructors(data, name)?.then_some(ConstructorId { data, index: 0 }));
            }
            Head::Constructor(id) => Some(id),
            head => match self.items.names.resolve(self.module, path)?.variant {
                Some(variant) => self.constructor(variant?, name)?,
                None if matches!(head, Head::Broken) => None,
                None => return Err(Fault::NotAStruct { name: name.name.clone() }.at(name.span)),
            },
        };
        let is_named = |it: &Constructor| it.fields[it.implicits..].iter().all(|field| &*field.binder.name != "_");
        if id.is_some_and(|id| !is_named(&program[id])) {
            return Err(Fault::NotAStruct { name: name.name.clone() }.at(name.span));
        }
        Ok(id)
    }

    /// The structs that have a field of this name. `None` if a broken item might.
    pub fn structs_with(&self, field: &Ident) -> Option<Vec<DataId>> {
        let (mut structs, mut broken) = (Vec::new(), self.items.names.is_incomplete(self.module));
        for item in self.items.names.structs_with(self.module, &field.name) {
            match self.items.states[item] {
                State::Data(id) if self.n.program[id].state == DataState::Complete => structs.push(id),
                _ => broken = true,
            }
        }
        (!(broken && structs.is_empty())).then_some(structs)
    }

    /// Whether evaluating any of `exprs` may call Rust.
    pub fn calls_rust(&self, exprs: &[Expr]) -> bool {
        exprs.iter().any(|expr| self.items.rust_calls.within(expr))
    }
}

/// Puts what is given in braces in the order of a constructor's fields, of which the implicit ones get nothing. If
/// `complete` is set, no other may be missing, and it tells whether this is a pattern.
pub fn arrange<'t, T>(
    constructor: &Constructor,
    given: &'t [(Ident, T)],
    complete: Option<bool>,
    span: Span,
) -> Result<Vec<Option<&'t T>>> {
    distinct(given.iter().map(|(name, _)| name))?;
    let names = || constructor.fields[constructor.implicits..].iter().map(|field| &field.binder.name);
    let mut arranged = vec![None; constructor.fields.len()];
    for (field, value) in given {
        let position = names().position(|name| *name == field.name).ok_or_else(|| {
            let (name, ty) = (field.name.clone(), constructor.name.to_string());
            Fault::NoField { suggestion: closest(&name, names()), name, ty }.at(field.span)
        })?;
        arranged[constructor.implicits + position] = Some(value);
    }
    let written = names().zip(&arranged[constructor.implicits..]);
    let missing: Vec<_> = written.filter(|(_, it)| it.is_none()).map(|(name, _)| name.clone()).collect();
    match complete.filter(|_| !missing.is_empty()) {
        Some(in_pattern) => Err(Fault::MissingFields { names: missing, in_pattern }.at(span)),
        None => Ok(arranged),
    }
}
