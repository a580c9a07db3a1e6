//! What a name in an expression stands for.

use std::rc::Rc;

use super::Typed;
use crate::calculus::{ConstructorId, DataId, DataState, GlobalId, Primitive, Term, Tm, UnaryOp, Universe};
use crate::elaborate::context::Elaborator;
use crate::elaborate::error::{Fault, Result};
use crate::elaborate::items::{Meaning, State, Variant};
use crate::normalize::{Env, Val, Value};
use crate::syntax::tree::{Expr, ExprKind, Ident, Literal, Path};

/// Levels stay far from overflow.
const LEVEL_LIMIT: u32 = 1 << 16;

/// What can stand before an argument list.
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
    /// A conversion that only the prelude can name.
    Conversion(UnaryOp),
    /// An item with an error. It is taken as `?`, so that it causes no more.
    Broken,
}

impl<'a> Elaborator<'a> {
    /// `hint` and whether it is `called` tell a type from a constructor of the same name.
    pub(super) fn resolve(&mut self, path: &Path, hint: Option<Val<'a>>, called: bool) -> Result<Head<'a>> {
        let name = &path.name.name;
        if let Some(local) = self.local(name).filter(|_| path.qualifier.is_none()) {
            return Ok(Head::Term(self.variable(local.level), local.ty));
        }
        let names = &self.session.names;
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
                let built_in: Vec<_> =
                    Primitive::ALL.map(Primitive::name).into_iter().chain(["Type"]).map(Into::into).collect();
                Err(names.unknown(self.module, "name", &path.name, self.local_names().chain(&built_in)))
            }
        }
    }

    pub fn item_head(&self, item: usize, name: &Ident) -> Result<Head<'a>> {
        match self.session.states[item] {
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
            (_, Some(it)) => Some(Head::Term(Rc::new(Term::Primitive(it)), self.n.universe(Universe::Exact(0)))),
            ("Type", _) => Some(Head::Universe),
            ("nat_to_int", _) if self.is_prelude() => Some(Head::Conversion(UnaryOp::ToInt)),
            ("int_to_float", _) if self.is_prelude() => Some(Head::Conversion(UnaryOp::ToFloat)),
            _ => None,
        }
    }

    fn is_prelude(&self) -> bool {
        self.module == 0
    }

    /// EType. `level` is the argument of `Type`, if it has one.
    pub(super) fn universe(&mut self, level: Option<&Expr>) -> Result<Typed<'a>> {
        let universe = match level.map(|level| (&level.kind, level.span)) {
            None => Universe::Exact(0),
            Some((ExprKind::Unknown, _)) => Universe::AtLeast(0),
            Some((ExprKind::Path(path, _), _)) if self.is_prelude() => {
                Universe::Parameter((&*path.name.name != "u").into())
            }
            Some((kind, span)) => {
                let level =
                    if let ExprKind::Literal(Literal::Whole(level)) = kind { u32::try_from(*level).ok() } else { None };
                Universe::Exact(level.filter(|level| *level < LEVEL_LIMIT).ok_or_else(|| Fault::BadLevel.at(span))?)
            }
        };
        let above = self.n.above(universe).expect("a written level is no metavariable");
        Ok((Rc::new(Term::Universe(universe)), self.n.universe(above)))
    }

    /// A global's type, with a new level for each of its level parameters.
    pub(super) fn global_type(&self, id: GlobalId) -> Val<'a> {
        fn instantiate(term: &Tm, levels: [Universe; 2]) -> Tm {
            match **term {
                Term::Universe(Universe::Parameter(it)) => Rc::new(Term::Universe(levels[it as usize])),
                _ => term.map_children(&mut |child, _| instantiate(child, levels)),
            }
        }
        let (n, ty) = (self.n, &self.n.program[id].ty);
        let polymorphic =
            matches!(&**ty, Term::Pi(first, _) if matches!(*first.ty, Term::Universe(Universe::Parameter(_))));
        let ty = if polymorphic { n.keep(instantiate(ty, [n.new_universe(), n.new_universe()])) } else { ty };
        n.eval(Env::EMPTY, ty)
    }

    /// `#name`, which the final expression's own parameters bind.
    pub(super) fn capture(&self, name: &Ident) -> Result<Typed<'a>> {
        let spelling = format!("#{}", name.name);
        let local = self.local(&spelling).ok_or_else(|| {
            Fault::UnknownName { what: "Rust variable", name: spelling.into(), suggestion: None }.at(name.span)
        })?;
        Ok((self.variable(local.level), local.ty))
    }
}
