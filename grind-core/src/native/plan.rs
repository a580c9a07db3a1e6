//! Which functions run as native code, and how each is reached.
//!
//! A function is native if all that it calls is. Rust calls an exported one directly if its arguments need no more
//! than a plain conversion. Any other call starts on the machine, which in turn calls the native functions that loop.

use super::ir::{Expr, FunctionId, Layout, Repr};
use super::optimize::optimize;
use super::rust::{self, Entry, Fixed};
use super::specialize::{Boundary, Obstacle, Specializer};
use crate::calculus::{DataId, Definition, GlobalId, GlobalKind, Program, RustCode, Term};
use crate::syntax::tree::{Item, ItemKind, Module};

const NO_LOOP: &str = "has no loop, and is called only where converting its arguments would cost more than it saves";

/// The native code of a program.
#[derive(Default)]
pub struct Code {
    /// The items of a Rust module; see `rust`.
    pub text: String,
    /// The functions that have an `e` there, for Rust to call.
    pub entries: Vec<GlobalId>,
    /// Those that have a `b`, for the machine.
    pub bridges: Vec<GlobalId>,
    /// The generated types that it needs the names of.
    pub types: Vec<DataId>,
}

/// What runs a function.
pub enum Runner {
    Native,
    /// For this reason, which is a clause.
    Machine(String),
}

pub struct Plan<'p> {
    program: &'p Program,
    items: Vec<&'p Item>,
    specializer: Specializer<'p>,
    entries: Vec<Entry>,
    bridges: Vec<Boundary>,
    /// For each global that the machine runs, why.
    obstacles: Vec<Option<Obstacle>>,
    /// For each global, whether native code holds it.
    is_native: Vec<bool>,
}

impl<'p> Plan<'p> {
    /// For a program without errors. Call it inside [`crate::stack::on_large_stack`].
    pub fn new(modules: &'p [Module], program: &'p Program) -> Self {
        let (items, count) = (modules.iter().flat_map(|module| &module.items).collect(), program.globals.len());
        let mut plan = Self {
            program,
            items,
            specializer: Specializer::new(program),
            entries: Vec::new(),
            bridges: Vec::new(),
            obstacles: vec![None; count],
            is_native: vec![false; count],
        };
        let mut waiting = Vec::from_iter(program.expression.as_ref().map(|it| it.global));
        for id in (0..count).map(GlobalId).filter(|id| program[*id].declaration.exported && is_function(program, *id)) {
            match plan.entry(id) {
                Some(entry) => plan.entries.push(entry),
                None => waiting.push(id),
            }
        }
        let mut is_seen = vec![false; count];
        while let Some(id) = waiting.pop() {
            if !std::mem::replace(&mut is_seen[id.0], true) && !plan.try_to_bridge(id) {
                waiting.extend(mentions(program, id));
            }
        }
        for function in plan.reached(plan.roots()) {
            plan.specializer.function(function).sources.iter().for_each(|source| plan.is_native[source.0] = true);
        }
        plan
    }

    /// `None` unless it is a function that a call from Rust may run.
    pub fn runner(&self, id: GlobalId) -> Option<Runner> {
        let is_native = self.is_native[id.0] && is_function(self.program, id);
        let is_entered = self.entries.iter().any(|entry| entry.boundary.global == id);
        let is_left_out = self.program[id].declaration.exported && !is_entered;
        let obstacle = self.obstacles[id.0].as_ref().filter(|_| is_left_out || !is_native);
        let Some(Obstacle { what, within }) = obstacle else { return is_native.then_some(Runner::Native) };
        Some(Runner::Machine(match within.filter(|other| *other != id) {
            Some(other) => format!("it uses `{}`, which {what}", self.program[other].declaration.name),
            None => format!("it {what}"),
        }))
    }

    pub fn into_code(self) -> Code {
        let (roots, Self { program, specializer, entries, bridges, .. }) = (self.roots(), self);
        if roots.is_empty() {
            return Code::default();
        }
        let (text, types) = rust::module(program, &optimize(specializer.finish(), &roots), &entries, &bridges);
        let entries = entries.iter().map(|entry| entry.boundary.global).collect();
        Code { text, entries, bridges: bridges.iter().map(|bridge| bridge.global).collect(), types }
    }

    fn roots(&self) -> Vec<FunctionId> {
        self.entries.iter().map(|entry| &entry.boundary).chain(&self.bridges).map(|it| it.function).collect()
    }

    fn reached(&self, roots: Vec<FunctionId>) -> Vec<FunctionId> {
        let components = crate::graph::components(roots.iter().copied(), &|id| self.specializer.function(id).callees());
        components.into_iter().flat_map(|component| component.members).collect()
    }

    fn item(&self, declaration: &crate::calculus::Declaration) -> Option<&'p Item> {
        self.items.iter().copied().find(|item| item.name.span == declaration.span)
    }

    /// Whether the macro generates a type that is always there, and that may be named without a warning.
    fn is_generated(&self, id: DataId) -> bool {
        let is_harmless = |passed: &[RustCode]| {
            !passed.iter().any(|it| ["cfg", "deprecated", "repr"].iter().any(|name| it.text.starts_with(name)))
        };
        let Some(item) = self.item(&self.program[id].declaration) else { return false };
        let has_harmless_parts = match &item.kind {
            ItemKind::Struct { fields, .. } => fields.iter().all(|field| is_harmless(&field.passed)),
            ItemKind::Data { constructors, .. } => (constructors.iter())
                .all(|it| is_harmless(&it.passed) && it.fields.iter().all(|field| is_harmless(&field.passed))),
            _ => false,
        };
        self.program[id].rust.is_none() && is_harmless(&item.attributes.passed) && has_harmless_parts
    }

    fn entry(&mut self, id: GlobalId) -> Option<Entry> {
        let global = &self.program[id];
        let ItemKind::Function { signature, .. } = &self.item(&global.declaration)?.kind else { return None };
        let (mut fixed, mut narrow) = (Vec::new(), Vec::new());
        for (position, repr) in self.specializer.parameters_of(id, false).ok()? {
            if repr != Repr::ERASED {
                let written = signature.parameters.get(position - global.implicits).and_then(|it| it.rust.as_ref());
                let ty = self.rust_type(repr, written)?;
                let is_slice = self.specializer.layouts().element(repr).is_some();
                narrow.extend(ty.filter(|it| is_slice && it.is_narrow()).map(|it| (position, it.number, it.primitive)));
                fixed.push(ty);
            }
        }
        // A slice of narrower numbers is borrowed as it is, unless it is changed or stored.
        let mut boundary = self.specializer.entry(id, &narrow);
        if boundary.is_err() && !narrow.is_empty() {
            boundary = self.specializer.entry(id, &[]);
        }
        let boundary = boundary.ok()?;
        let result = signature.rust_result.as_ref();
        fixed.push(
            self.rust_type(boundary.result, result).filter(|_| result.is_none_or(|it| !it.text.starts_with('&')))?,
        );
        Some(Entry { boundary, fixed })
    }

    /// `Some(None)` for the type of the table, and `None` if only the machine can convert it.
    fn rust_type(&self, repr: Repr, written: Option<&RustCode>) -> Option<Option<Fixed>> {
        let layouts = self.specializer.layouts();
        match written {
            Some(written) => Fixed::parse(&written.text, repr, layouts).map(Some),
            None => rust::is_plain(self.program, layouts, repr, &|id| self.is_generated(id)).then_some(None),
        }
    }

    fn try_to_bridge(&mut self, id: GlobalId) -> bool {
        if !is_function(self.program, id) {
            return false;
        }
        let refuse = |what: &'static str| Err(Obstacle { what: what.into(), within: None });
        let bridge = self.specializer.bridge(id).and_then(|bridge| match bridge {
            _ if self.has_bare_proof(bridge.result) => refuse("gives a proof, and only the machine calls it"),
            _ if !self.loops(bridge.function) => refuse(NO_LOOP),
            _ => Ok(bridge),
        });
        self.obstacles[id.0] = bridge.as_ref().err().cloned();
        bridge.map(|bridge| self.bridges.push(bridge)).is_ok()
    }

    /// The machine finds the evidence of a proof only if that is a field of a declared type.
    fn has_bare_proof(&self, repr: Repr) -> bool {
        let layouts = self.specializer.layouts();
        let has_proof =
            |part: Repr| matches!(&layouts[part], Layout::Data(data) if data.parameters.contains(&Repr::ERASED));
        repr == Repr::ERASED || layouts.reached(&[repr]).into_iter().any(has_proof)
    }

    fn loops(&self, root: FunctionId) -> bool {
        let components =
            crate::graph::components([root].iter().copied(), &|id| self.specializer.function(id).callees());
        let mut loops = components.iter().any(|component| component.cyclic);
        for id in components.iter().flat_map(|component| &component.members) {
            self.specializer.function(*id).body.walk(&mut |expr, _| loops |= matches!(expr, Expr::Loop(_)));
        }
        loops
    }
}

/// Whether it is a `fn` of the user's.
pub fn is_function(program: &Program, id: GlobalId) -> bool {
    let global = &program[id];
    let is_expression = program.expression.as_ref().is_some_and(|it| it.global == id);
    global.kind == GlobalKind::Function
        && global.prelude_name().is_empty()
        && matches!(global.definition, Definition::Body(..))
        && !is_expression
}

/// The globals that the body of one names.
fn mentions(program: &Program, id: GlobalId) -> Vec<GlobalId> {
    let mut found = Vec::new();
    if let Definition::Body(body, _) = &program[id].definition {
        body.any(&mut |term, _| {
            found.extend(if let Term::Global(id) = term { Some(*id) } else { None });
            false
        });
    }
    found
}
