//! Checking a whole program, item by item.
//!
//! An item that fails is marked broken and from then on stands for `?`, so it neither hides nor causes other errors.

mod data;
mod definition;
mod deny;
mod names;
mod order;
mod positivity;
mod size;
mod termination;
mod uses;

use rustc_hash::FxHashSet;

pub use data::Former;
use names::Names;
pub use names::{Meaning, Variant, distinct};
use order::{Knot, Part};
use uses::Uses;

use super::context::Elaborator;
use super::error::{Error, Fault, Result};
use super::solve::Zonker;
use super::terms::Plans;
use super::{Checked, Obligation, Options};
use crate::calculus::{DataId, DataState, Declaration, Definition, GlobalId, Program};
use crate::normalize::{Arena, DEFAULT_STEPS, Normalizer};
use crate::syntax::tree::{Expr, ExprKind, Ident, Item, ItemKind, Module};

/// After this many items have run into a limit, the rest are not tried: each could take seconds.
const LIMIT_ERRORS: usize = 2;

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

pub struct Session<'m> {
    pub options: Options,
    pub names: Names<'m>,
    /// For each item.
    pub states: Vec<State>,
    /// For each data type.
    pub formers: Vec<Former>,
    pub plans: Plans,
    modules: &'m [Module],
    program: Program,
    /// For each item, and then for the final expression.
    uses: Vec<Uses>,
    /// For each of those, whether it or anything that it uses is unproved or broken.
    gradual: Vec<bool>,
    /// The items that may call an `extern` function.
    impure: FxHashSet<usize>,
    errors: Vec<Error>,
    limit_errors: usize,
    obligations: Vec<Obligation>,
}

/// Whose terms are being elaborated.
struct Owner<'o> {
    /// A position in `Session::uses`.
    number: usize,
    module: usize,
    name: &'o Ident,
}

impl<'m> Session<'m> {
    pub fn new(modules: &'m [Module], options: Options) -> Self {
        let mut errors = Vec::new();
        let names = Names::new(modules, &mut errors);
        let mut uses: Vec<_> = (0..names.items.len()).map(|item| Uses::of_item(&names, item)).collect();
        let expression = modules.last().and_then(|root| root.expression.as_ref());
        uses.push(expression.map_or_else(Uses::default, |expr| Uses::of_expression(&names, modules.len() - 1, expr)));
        let gradual = deny::enforce(modules, &names, &uses, &mut errors);
        let is_extern =
            |number: usize| names.items.get(number).filter(|(_, item)| matches!(item.kind, ItemKind::Extern { .. }));
        let reached = uses::spread(&uses, &|number| is_extern(number).map(drop), &|_| true);
        Self {
            impure: (0..reached.len()).filter(|number| reached[*number].is_some()).collect(),
            options,
            states: vec![State::Waiting; names.items.len()],
            names,
            formers: Vec::new(),
            plans: Plans::default(),
            modules,
            program: Program::default(),
            uses,
            gradual,
            errors,
            limit_errors: 0,
            obligations: Vec::new(),
        }
    }

    pub fn check(mut self) -> Checked {
        // Of the prelude, only what the program reaches is checked.
        let items = &self.names.items;
        let written = (0..items.len()).filter(|item| *item < DataId::BUILT_IN.len() || items[*item].0 != 0);
        let roots = written.chain(self.uses[items.len()].body.iter().map(|it| it.item));
        for group in order::order(roots, &self.uses, &|item| is_data(items[item].1)) {
            self.group(&group);
        }
        self.final_expression();
        self.program.main = self.names.in_root("main").and_then(|item| self.global(item));

        self.errors.sort_by_key(|error| error.span);
        self.obligations.sort_by_key(|obligation| obligation.span);
        let mut errors: Vec<_> = self.errors.into_iter().filter_map(Error::report).collect();
        errors.dedup();
        Checked { program: self.program, errors, obligations: self.obligations }
    }

    /// Whether evaluating an expression may call Rust. Its value must stay out of types, which may be computed again.
    pub fn is_impure(&self, module: usize, expr: &Expr) -> bool {
        !self.impure.is_empty()
            && !matches!(expr.kind, ExprKind::Closure(..))
            && Uses::of_expression(&self.names, module, expr).certain().any(|it| self.impure.contains(&it.item))
    }

    fn item(&self, item: usize) -> &'m Item {
        self.names.items[item].1
    }

    fn global(&self, item: usize) -> Option<GlobalId> {
        if let State::Global(id) = self.states[item] { Some(id) } else { None }
    }

    fn group(&mut self, knots: &[Knot]) {
        let parts: Vec<_> = knots.iter().flat_map(|knot| knot.members.iter().copied()).collect();
        let is_function_body = |part: &Part| matches!(part, Part::Body(item) if !is_data(self.item(*item)));
        // A data type indexed by one that holds it is induction-induction, which CIC does not have.
        let indexed_by_group =
            parts.len() > 1 && parts.iter().any(|it| matches!(it, Part::Head(item) if is_data(self.item(*item))));
        if indexed_by_group || knots.iter().any(|knot| knot.cyclic && !knot.members.iter().all(is_function_body)) {
            return self.cycle(&parts);
        }
        for knot in knots {
            match knot.members[0] {
                Part::Head(item) if is_data(self.item(item)) => self.declare_data(item),
                Part::Body(item) if is_data(self.item(item)) => self.define_data(item),
                Part::Head(item) => self.declare(item),
                Part::Body(_) => {
                    self.define(&knot.members.iter().map(|part| part.item()).collect::<Vec<_>>(), knot.cyclic)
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
        items.into_iter().for_each(|item| self.give_up_on(item));
    }

    fn fail(&mut self, number: usize, error: Error) {
        self.errors.push(Error { denied: deny::attribute(self.modules, &self.names, number).is_some(), ..error });
    }

    /// Marks as much of an item broken as is not finished.
    fn give_up_on(&mut self, item: usize) {
        self.gradual[item] = true;
        match self.states[item] {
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
            name: name.name.clone(),
            span: name.span,
            header: *header,
            docs: attributes.docs.clone(),
            exported: self.names.is_exported(item),
            proved: !self.gradual[item],
        }
    }

    /// Elaborates part of an item. If that fails, the error is recorded and the item is broken.
    fn attempt<T>(&mut self, item: usize, job: impl FnOnce(&mut Elaborator, &mut Zonker) -> Result<T>) -> Option<T> {
        let (module, Item { name, .. }) = self.names.items[item];
        let result = self.run(&Owner { number: item, module, name }, job);
        if result.is_none() {
            self.give_up_on(item);
        }
        result
    }

    /// Runs `job` with an arena and a step budget of its own.
    fn run<T>(&mut self, owner: &Owner, job: impl FnOnce(&mut Elaborator, &mut Zonker) -> Result<T>) -> Option<T> {
        (self.limit_errors < LIMIT_ERRORS).then_some(())?;
        let uses_broken = self.uses[owner.number].certain().any(|it| self.gradual[it.item]);
        self.gradual[owner.number] |= uses_broken || self.names.is_incomplete(owner.module);
        let settings = [self.modules.get(owner.module), self.modules.last()];
        let steps = settings.into_iter().flatten().find_map(|module| module.check_steps);
        let steps = steps.filter(|_| owner.module != 0).unwrap_or(DEFAULT_STEPS);

        let mut zonker = Zonker::default();
        let (result, exhausted) = {
            let arena = Arena::default();
            let n = Normalizer::new(&self.program, &arena, steps, self.gradual[owner.number]);
            let mut elaborator = Elaborator::new(&n, self, owner.module);
            let result = job(&mut elaborator, &mut zonker);
            let exhausted = n.exhausted();
            (result.map(|result| (result, elaborator.obligations(owner.name.span))), exhausted)
        };
        match (result, exhausted) {
            (_, Some(exhausted)) => {
                self.limit_errors += 1;
                self.fail(
                    owner.number,
                    *Fault::Limit { name: owner.name.name.clone(), exhausted, steps }.at(owner.name.span),
                );
                None
            }
            (Err(error), None) => {
                self.fail(owner.number, *error);
                None
            }
            (Ok((result, obligations)), None) => {
                self.program.globals.append(&mut zonker.abbreviations);
                self.obligations.extend(obligations);
                Some(result)
            }
        }
    }
}

fn is_data(item: &Item) -> bool {
    matches!(item.kind, ItemKind::Data { .. } | ItemKind::Struct { .. })
}
