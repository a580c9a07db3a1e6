//! Checking a whole program, item by item.
//!
//! An item that fails is marked broken and from then on stands for `?`, so it neither hides nor causes other errors.

mod attempt;
mod certify;
mod data;
mod definition;
mod positivity;
mod recursion;
mod size;
mod termination;

use attempt::{Attempt, Task};
pub use certify::certify;

use super::describe::Obligation;
use super::error::{Error, Fault, Result};
use super::lookup::{Items, State};
use super::resolve::order::{Group, Mentions, Part};
use super::resolve::{Names, Precisions, RustCalls, Uses, deny, reaches_list};
use super::sharpen::Plans;
use super::solve::Denied;
use super::{Checked, Options};
use crate::calculus::{DataId, DataState, Declaration, Definition, GlobalId, Program};
use crate::graph::Component;
use crate::normalize::{DEFAULT_STEPS, Precision};
use crate::syntax::tree::{Ident, Item, ItemKind, Module};

/// After this many items have run into a limit, the rest are not tried: each could take seconds.
const LIMIT_ERRORS: usize = 2;

pub struct Checker<'m> {
    options: Options,
    modules: &'m [Module],
    items: Items<'m>,
    program: Program,
    /// For each item, and then for the final expression.
    uses: Vec<Uses>,
    precisions: Precisions,
    errors: Vec<Error>,
    limit_errors: usize,
    obligations: Vec<Obligation>,
}

impl<'m> Checker<'m> {
    pub fn new(modules: &'m [Module], options: Options) -> Self {
        let mut errors = Vec::new();
        let names = Names::new(modules, &mut errors);
        let mut uses = Uses::of_items(&names);
        let expression = modules.last().and_then(|root| root.expression.as_ref());
        uses.push(expression.map_or_else(Uses::default, |expr| Uses::of_expression(&names, modules.len() - 1, expr)));
        let precisions = Precisions::new(&names, &uses);
        let rust_calls = RustCalls::new(&names, &uses, &precisions.users);
        let (states, has_lists) = (vec![State::Waiting; names.items.len()], reaches_list(&names, &precisions.users));
        let items = Items { names, states, signatures: Vec::new(), plans: Plans::default(), rust_calls, has_lists };
        let (program, obligations) = Default::default();
        Self { options, modules, items, program, uses, precisions, errors, limit_errors: 0, obligations }
    }

    pub fn check(mut self) -> Checked {
        // Of the prelude, only what the program reaches is checked.
        let items = &self.items.names.items;
        let written = (0..items.len()).filter(|item| *item < DataId::BUILT_IN.len() || self.items.names.is_own(*item));
        let roots = written.chain(self.uses[items.len()].body.iter().map(|it| it.item));
        for group in (Mentions { uses: &self.uses, is_data: &|item| is_data(items[item].1) }).order(roots) {
            match group {
                Group::Ordered(components) => self.group(&components),
                Group::Circular(parts) => self.cycle(&parts),
            }
        }
        self.final_expression();
        self.program.main = self.items.names.in_root("main").and_then(|item| self.global(item));

        deny::enforce(self.modules, &self.items.names, &self.uses, &self.precisions.users, &mut self.errors);
        self.errors.sort_by_key(|error| error.span);
        self.obligations.sort_by_key(|obligation| obligation.span);
        let mut errors: Vec<_> = self.errors.into_iter().filter_map(Error::report).collect();
        errors.dedup();
        Checked { program: self.program, errors, obligations: self.obligations }
    }

    fn item(&self, item: usize) -> &'m Item {
        self.items.names.items[item].1
    }

    fn global(&self, item: usize) -> Option<GlobalId> {
        if let State::Global(id) = self.items.states[item] { Some(id) } else { None }
    }

    fn group(&mut self, components: &[Component<Part>]) {
        let parts: Vec<_> = components.iter().flat_map(|component| component.members.iter().copied()).collect();
        for component in components {
            match component.members[0] {
                Part::Head(item) if is_data(self.item(item)) => self.declare_data(item),
                Part::Body(item) if is_data(self.item(item)) => self.define_data(item),
                Part::Head(item) => self.declare(item),
                Part::Body(_) => {
                    self.define(&component.members.iter().map(|part| part.item()).collect::<Vec<_>>(), component.cyclic)
                }
            }
        }
        let bodies: Vec<_> =
            parts.iter().filter(|part| matches!(part, Part::Body(_))).map(|part| part.item()).collect();
        self.check_positivity(&bodies);
    }

    fn cycle(&mut self, parts: &[Part]) {
        let mut items: Vec<_> = parts.iter().map(|part| part.item()).collect();
        items.sort_unstable();
        items.dedup();
        let names = items.iter().take(8).map(|item| self.item(*item).name.name.clone()).collect();
        self.errors.push(*Fault::Cycle { names }.at(self.item(items[0]).name.span));
        items.into_iter().for_each(|item| self.mark_broken(item));
    }

    fn fail(&mut self, number: usize, error: Error) {
        self.errors.push(Error { denied: deny::attribute(self.modules, &self.items.names, number).is_some(), ..error });
    }

    /// Marks as much of an item broken as is not finished.
    fn mark_broken(&mut self, item: usize) {
        self.make_gradual(item);
        match self.items.states[item] {
            State::Waiting => self.declare_broken(item),
            State::Global(id) => {
                let global = &mut self.program.globals[id.0];
                (global.definition, global.declaration.proved) = (Definition::Broken, false);
            }
            State::Data(id) => self.program.data[id.0].state = DataState::Broken,
            State::Broken => {}
        }
    }

    fn declaration(&self, item: usize) -> Declaration {
        let Item { name, attributes, header, .. } = self.item(item);
        Declaration {
            name: self.items.names.written_name(item),
            span: name.span,
            header: *header,
            docs: attributes.docs.clone(),
            exported: self.items.names.is_exported(item),
            proved: self.is_static(item),
            calls_rust: self.items.rust_calls.by_item(item),
        }
    }

    fn is_static(&self, number: usize) -> bool {
        self.precisions.of(number) == Precision::Static
    }

    /// Elaborates part of an item. If that fails, the error is recorded and the item is broken.
    fn attempt<T>(&mut self, item: usize, job: impl Fn(&mut Attempt) -> Result<T>) -> Option<T> {
        let result = self.run(item, &self.item(item).name, job);
        if result.is_none() {
            self.mark_broken(item);
        }
        result
    }

    /// Takes back that an item, and all that use it, are proved.
    fn make_gradual(&mut self, number: usize) {
        for number in self.precisions.make_gradual(number) {
            match self.items.states.get(number) {
                Some(State::Global(id)) => self.program.globals[id.0].declaration.proved = false,
                Some(State::Data(id)) => self.program.data[id.0].declaration.proved = false,
                _ => {}
            }
        }
    }

    fn task<'t>(&'t self, number: usize, name: &'t Ident) -> Task<'t> {
        let (names, module) = (&self.items.names, self.items.names.module_of(number));
        let unknown = deny::attribute(self.modules, names, number);
        let denied = Denied { unknown, partial: deny::partial_attribute(self.modules, names, number) };
        let (precision, steps, detail) = (self.precisions.of(number), self.steps(module), self.options.obligations);
        Task { program: &self.program, items: &self.items, module, name, precision, steps, detail, denied }
    }

    /// Runs `job` for an item or the final expression, and records what it leaves.
    fn run<T>(&mut self, number: usize, name: &Ident, job: impl Fn(&mut Attempt) -> Result<T>) -> Option<T> {
        (self.limit_errors < LIMIT_ERRORS).then_some(())?;
        match self.task(number, name).run(job) {
            Ok(mut elaborated) => {
                if let Some(unproved) = elaborated.leftovers.first {
                    self.uses[number].unproved.push(unproved);
                    self.make_gradual(number);
                    elaborated.abbreviations.iter_mut().for_each(|it| it.declaration.proved = false);
                }
                self.program.globals.extend(elaborated.abbreviations);
                self.obligations.extend(elaborated.obligations);
                Some(elaborated.result)
            }
            Err(error) => {
                self.limit_errors += usize::from(matches!(error.fault, Fault::Limit { .. }));
                self.fail(number, *error);
                None
            }
        }
    }

    /// The step budget of each item of a module.
    fn steps(&self, module: usize) -> u64 {
        let settings = [self.modules.get(module), self.modules.last()];
        let steps = settings.into_iter().flatten().find_map(|module| module.check_steps);
        steps.filter(|_| module != 0).unwrap_or(DEFAULT_STEPS)
    }
}

fn is_data(item: &Item) -> bool {
    matches!(item.kind, ItemKind::Data { .. } | ItemKind::Struct { .. })
}
