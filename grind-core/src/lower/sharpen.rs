//! Code that sharpens the arguments of a call or the fields of a constructor.

use std::mem;
use std::rc::Rc;

use super::Lowerer;
use super::builder::{Binding, Target};
use super::plan::Telescope;
use crate::calculus::{GlobalId, Sharpening, Tm};
use crate::image::{DirectIndex, Instruction, Label, PlanId, Register, Sharpened};

/// Where each argument or field is; `None` for one that is erased.
pub type Arguments = [Option<Register>];

/// What is known of a sharpened argument before the program runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    /// It is precise.
    Precise,
    /// It has to be tested.
    Dynamic,
    /// It is imprecise.
    Imprecise,
    /// It is an implicit argument that takes a call to compute, so it is `?` unless its source cannot tell.
    Deferred,
}

impl Lowerer<'_> {
    pub fn precision(&mut self, argument: &Tm) -> Precision {
        self.closed_expression(argument)
            .map_or(Precision::Dynamic, |it| if it.is_precise() { Precision::Precise } else { Precision::Imprecise })
    }

    pub fn call_plan(&mut self, sharpening: &Rc<Sharpening>, global: Option<GlobalId>) -> (PlanId, Telescope) {
        if let Some((_, plan)) = self.shared_plans.get(&Rc::as_ptr(sharpening)) {
            return (*plan, Telescope::closed(0));
        }
        let program = self.program;
        let mut names = global.into_iter().flat_map(|id| program[id].signature().0).map(|it| &*it.name);
        let entries = sharpening.parameters.iter().enumerate();
        let entries: Vec<_> = entries.map(|(under, ty)| (names.next().unwrap_or("_"), ty, under)).collect();
        let is_loosened = |index| sharpening.sharpened.iter().any(|it| it.position + index + 1 == entries.len());
        let result = Some(&sharpening.result).filter(|ty| !self.inspect.loosens_freely(ty, &is_loosened));
        let telescope = Telescope::open(self.code.scope.depth(), &entries, result);
        let sharpened = self.sharpened_entries(&entries, &sharpening.sharpened);
        let plan = self.sharpening_plan(&telescope, &entries, result, sharpened);
        let plan = self.add_plan(plan);
        if sharpening.closed {
            self.shared_plans.insert(Rc::as_ptr(sharpening), (sharpening.clone(), plan));
        }
        (plan, telescope)
    }

    /// Lays out up to three ways to go on: `fast` if the sharpened arguments are precise; `fast` again with indices
    /// read off their sources, if the plan is `direct` and those are precise and agree; and otherwise `in_full`.
    pub fn sharpened(
        &mut self,
        arguments: &Arguments,
        precisions: &[(usize, Precision)],
        direct: Option<&[Sharpened]>,
        target: Target,
        fast: impl Fn(&mut Self, &Arguments),
        in_full: impl FnOnce(&mut Self),
    ) {
        let has = |precision| precisions.iter().any(|(_, found)| *found == precision);
        let uncertain = precisions.iter().filter(|(_, precision)| *precision != Precision::Precise);
        let uncertain: Vec<_> =
            uncertain.filter_map(|(position, _)| arguments[*position].map(Binding::Register)).collect();
        if uncertain.is_empty() {
            return fast(self, arguments);
        }
        let [imprecise, general, end] = [(); 3].map(|()| self.code.label());
        let directly = |it: &mut Self, direct| {
            let arguments = it.read_indices(direct, arguments, has(Precision::Deferred), general);
            fast(it, &arguments);
        };
        let is_unknown = has(Precision::Imprecise) || has(Precision::Deferred);
        let (top, used) = (self.code.top, self.code.used);
        match direct {
            Some(direct) if is_unknown => directly(self, direct),
            _ => {
                self.guard(&uncertain, if direct.is_some() { imprecise } else { general });
                fast(self, arguments);
            }
        }
        self.code.place(end);
        self.code.top = top;
        let used = mem::replace(&mut self.code.used, used);
        if let Some(direct) = direct.filter(|_| !is_unknown) {
            self.aside(imprecise, |it| {
                directly(it, direct);
                it.code.rejoin(target, end);
            });
        }
        self.aside(general, |it| {
            in_full(it);
            it.code.rejoin(target, end);
        });
        self.code.used = used;
    }

    /// Gives the arguments with each sharpened one read off its first source.
    fn read_indices(
        &mut self,
        direct: &[Sharpened],
        arguments: &Arguments,
        must_learn: bool,
        otherwise: Label,
    ) -> Vec<Option<Register>> {
        let mut sharpened = arguments.to_vec();
        for Sharpened { entry, sources } in direct {
            let (to, is_only) = (self.code.allocate(1), sources.len() == 1 && !must_learn);
            let Some(from) = arguments[*entry] else { continue };
            let sources = sources.iter().filter_map(|source| arguments[source.entry].zip(source.direct));
            for (rank, (source, DirectIndex { index, factor, offset, .. })) in sources.enumerate() {
                if rank == 0 || factor > 1 {
                    let from = if rank == 0 { from } else { to };
                    self.code.emit(Instruction::Sharpen {
                        to,
                        from,
                        source,
                        index,
                        factor,
                        offset,
                        is_only,
                        otherwise,
                    });
                } else {
                    let expected = if offset == 0 { to } else { self.code.push(Binding::Offset(to, offset.into())) };
                    self.code.emit(Instruction::CheckIndex { from: source, index: index.into(), expected, otherwise });
                }
                sharpened[*entry] = Some(to);
            }
        }
        sharpened
    }
}
