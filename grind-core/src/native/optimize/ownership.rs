//! Which variables own their values, by the borrow inference of Lean (Ullrich and de Moura, *Counting immutable
//! beans*), and where each is moved, cloned or dropped, as in Koka's Perceus.
//!
//! A parameter or a part of another value is a Rust reference, unless it is *consumed*: stored, changed, returned, or
//! passed to a parameter that is. It owns too if it would outlive the variable that it borrows from.

use std::mem;

use super::Calls;
use crate::calculus::BinaryOp;
use crate::native::ir::{Arm, Atom, Block, Expr, FunctionId, Loop, Module, Operation, Repr, Var};

/// Where the value of a variable comes from.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    /// It owns nothing.
    Copy,
    Fresh,
    /// A parameter or a literal.
    Outside,
    Element(Var),
    /// A slice or a field. To own it without a copy takes owning the whole.
    Part(Var),
}

/// Those of one function.
#[derive(Default)]
pub struct Modes {
    sources: Vec<Source>,
    is_consumed: Vec<bool>,
    has_changed: bool,
}

impl Modes {
    pub fn is_consumed(&self, var: Var) -> bool {
        self.is_consumed[var.0]
    }

    pub fn is_owned(&self, var: Var) -> bool {
        self.is_consumed[var.0] || self.sources[var.0] == Source::Fresh
    }

    pub fn is_borrowed(&self, var: Var) -> bool {
        self.sources[var.0] != Source::Copy && !self.is_owned(var)
    }

    /// The variable that keeps its value alive, unless that is the caller's.
    fn holder(&self, var: Var) -> Option<Var> {
        match self.sources[var.0] {
            _ if self.is_owned(var) => Some(var),
            Source::Element(whole) | Source::Part(whole) => self.holder(whole),
            _ => None,
        }
    }

    fn consume(&mut self, var: Var) {
        if self.sources[var.0] != Source::Copy && !mem::replace(&mut self.is_consumed[var.0], true) {
            self.has_changed = true;
            if let Source::Part(whole) = self.sources[var.0] {
                self.consume(whole);
            }
        }
    }

    fn of(module: &Module, id: FunctionId) -> Self {
        let function = &module.functions[id.0];
        let mut sources = vec![Source::Fresh; function.variables.len()];
        function.parameters.iter().for_each(|var| sources[var.0] = Source::Outside);
        function.body.walk(&mut |expr, outputs| {
            let whole = expr.operands().first().and_then(|first| first.var());
            // Nothing is gained by owning a string's container.
            let field = |var: &Var| {
                whole.map(if function.variables[var.0] == Repr::STR { Source::Element } else { Source::Part })
            };
            let mut set = |var: &Var, source: Option<Source>| sources[var.0] = source.unwrap_or(Source::Fresh);
            match expr {
                Expr::Operation(Operation::Text(_), _) => set(&outputs[0], Some(Source::Outside)),
                Expr::Operation(Operation::Index, _) => set(&outputs[0], whole.map(Source::Element)),
                Expr::Operation(Operation::Slice, _) => set(&outputs[0], whole.map(Source::Part)),
                Expr::Operation(Operation::Unpack, _) => outputs.iter().for_each(|var| set(var, field(var))),
                Expr::Match(_, arms) => arms.iter().flat_map(|arm| &arm.fields).for_each(|var| set(var, field(var))),
                _ => {}
            }
        });
        for (source, _) in sources.iter_mut().zip(&function.variables).filter(|it| module.layouts.is_copy(*it.1)) {
            *source = Source::Copy;
        }
        Self { is_consumed: vec![false; sources.len()], sources, has_changed: false }
    }

    /// Whether an operation consumes its operand at this position.
    pub fn consumes(&self, operation: &Operation, position: usize, outputs: &[Var]) -> bool {
        use Operation::{Append, Binary, Cons, Construct, Extend, Finish, Items, Push, Replicate, Set, Slice, Swap};
        match operation {
            Construct(_) | Items | Set | Swap | Push | Cons | Append | Replicate | Finish => true,
            Extend | Binary(BinaryOp::Add) => position == 0,
            Slice => self.is_owned(outputs[0]),
            _ => false,
        }
    }
}

pub fn infer(module: &mut Module, calls: &Calls) -> Vec<Modes> {
    let mut all: Vec<_> = module.functions.iter().map(|_| Modes::default()).collect();
    calls.reached.iter().for_each(|id| all[id.0] = Modes::of(module, *id));
    // Callees come first, and only those of one component can change each other's modes.
    for component in calls.reached.chunk_by(|a, b| calls.are_recursive(*a, *b)) {
        let mut has_changed = true;
        while has_changed {
            for id in component {
                let mut body = mem::take(&mut module.functions[id.0].body);
                let mut pass = Liveness { module, calls, id: *id, all: &mut all, live: Vec::new(), is_busy: false };
                pass.block(&mut body, true);
                body.drops = pass.unused(&module.functions[id.0].parameters);
                module.functions[id.0].body = body;
            }
            has_changed = component.iter().filter(|id| mem::take(&mut all[id.0].has_changed)).count() > 0;
        }
    }
    all
}

/// One pass over a function, from its end to its start.
struct Liveness<'a> {
    module: &'a Module,
    calls: &'a Calls,
    id: FunctionId,
    all: &'a mut [Modes],
    /// The variables that are still to be used, but for those that own nothing.
    live: Vec<Var>,
    /// Whether anything lies ahead that a value which is not let go of could slow down.
    is_busy: bool,
}

impl Liveness<'_> {
    fn modes(&self) -> &Modes {
        &self.all[self.id.0]
    }

    fn is_held(&self, owner: Var) -> bool {
        self.live.iter().any(|var| self.modes().holder(*var) == Some(owner))
    }

    /// Those of some new variables that own what nothing needs.
    fn unused(&self, variables: &[Var]) -> Vec<Var> {
        variables
            .iter()
            .copied()
            .filter(|var| self.is_busy && self.modes().is_owned(*var) && !self.is_held(*var))
            .collect()
    }

    fn forget(&mut self, variables: &[Var]) {
        self.live.retain(|var| !variables.contains(var));
    }

    fn revive(&mut self, var: Var) {
        if self.modes().sources[var.0] != Source::Copy && !self.live.contains(&var) {
            self.live.push(var);
        }
    }

    fn read(&mut self, var: Var, drops: &mut Vec<Var>) {
        drops.extend(self.modes().holder(var).filter(|owner| self.is_busy && !self.is_held(*owner)));
        self.revive(var);
    }

    /// From the last to the first, so that only the last use of a variable moves it.
    fn consume(&mut self, atoms: &mut [Atom], is_consumed: &[bool]) {
        for (atom, _) in atoms.iter_mut().zip(is_consumed).rev().filter(|it| *it.1) {
            let Some(var) = atom.var().filter(|var| self.modes().sources[var.0] != Source::Copy) else { continue };
            self.all[self.id.0].consume(var);
            let is_last = !self.live.contains(&var);
            *atom = if is_last { Atom::Moved(var) } else { Atom::Var(var) };
            for borrower in self.live.clone() {
                if is_last && self.modes().holder(borrower) == Some(var) {
                    self.all[self.id.0].consume(borrower);
                }
            }
            self.revive(var);
        }
    }

    /// Whether the fields of a value can be moved out of it, and it is worth that. They all own their values then.
    fn takes_apart(&mut self, whole: Atom, fields: &[Var]) -> bool {
        let is_free = |whole: Var| {
            let mut others = self.live.iter().filter(|var| !fields.contains(var));
            self.modes().is_owned(whole) && others.all(|var| self.modes().holder(*var) != Some(whole))
        };
        let takes_apart = whole.var().is_some_and(is_free) && fields.iter().any(|field| self.modes().is_owned(*field));
        fields.iter().filter(|_| takes_apart).for_each(|field| self.all[self.id.0].consume(*field));
        takes_apart
    }

    fn block(&mut self, block: &mut Block, is_tail: bool) {
        self.expr(&mut block.result, &[], is_tail);
        for statement in block.statements.iter_mut().rev() {
            statement.drops = self.expr(&mut statement.expr, &statement.outputs, false);
        }
    }

    /// Gives the variables to drop after it.
    fn expr(&mut self, expr: &mut Expr, outputs: &[Var], is_tail: bool) -> Vec<Var> {
        let mut drops = self.unused(outputs);
        let (operands, is_consumed): (_, Vec<_>) = match expr {
            Expr::GiveUp => (&mut [][..], Vec::new()),
            Expr::Values(atoms) => {
                let modes = vec![true; atoms.len()];
                (&mut atoms[..], modes)
            }
            Expr::Operation(Operation::Unpack, whole) => {
                let takes_apart = self.takes_apart(whole[0], outputs);
                (&mut whole[..], vec![takes_apart])
            }
            Expr::Operation(operation, operands) => {
                let modes = (0..operands.len()).map(|it| self.modes().consumes(operation, it, outputs)).collect();
                (&mut operands[..], modes)
            }
            Expr::Call(callee, arguments) => {
                let modes = self.parameters(*callee, arguments, is_tail);
                (&mut arguments[..], modes)
            }
            Expr::Match(scrutinee, arms) => {
                self.forget(outputs);
                self.arms(*scrutinee, arms, is_tail);
                return drops;
            }
            Expr::Loop(repeat) => {
                self.forget(outputs);
                self.repeat(repeat, outputs, &mut drops);
                return drops;
            }
        };
        for (atom, _) in operands.iter_mut().zip(&is_consumed).filter(|it| !*it.1) {
            if let Some(var) = atom.var() {
                *atom = Atom::Var(var);
                self.read(var, &mut drops);
            }
        }
        self.forget(outputs);
        self.consume(operands, &is_consumed);
        self.is_busy |= matches!(expr, Expr::Call(..)) || outputs.iter().any(|it| self.modes().is_owned(*it));
        drops
    }

    /// Which of its arguments a call consumes. The next turn of a loop cannot borrow from this one.
    fn parameters(&mut self, callee: FunctionId, arguments: &[Atom], is_tail: bool) -> Vec<bool> {
        let parameters = &self.module.functions[callee.0].parameters;
        if is_tail && self.calls.loop_of(self.id).contains(&callee) {
            for (parameter, argument) in parameters.iter().zip(arguments) {
                if argument.var().is_some_and(|var| self.modes().holder(var).is_some()) {
                    self.all[callee.0].consume(*parameter);
                }
            }
        }
        parameters.iter().map(|parameter| self.all[callee.0].is_owned(*parameter)).collect()
    }

    fn holders(&self) -> Vec<Var> {
        let mut holders = Vec::new();
        for holder in self.live.iter().filter_map(|var| self.modes().holder(*var)) {
            holders.extend((!holders.contains(&holder)).then_some(holder));
        }
        holders
    }

    fn arms(&mut self, scrutinee: Atom, arms: &mut [Arm], is_tail: bool) {
        let (after, is_busy_after) = (self.live.clone(), self.is_busy);
        let (mut needed, mut entries) = (Vec::from_iter(scrutinee.var()), Vec::new());
        for arm in arms.iter_mut() {
            (self.live, self.is_busy) = (after.clone(), is_busy_after);
            self.block(&mut arm.body, is_tail);
            arm.takes_apart = self.takes_apart(scrutinee, &arm.fields);
            arm.body.drops = self.unused(&arm.fields);
            entries.push((self.holders(), self.is_busy));
            self.forget(&arm.fields);
            needed.append(&mut self.live);
        }
        needed.into_iter().for_each(|var| self.revive(var));
        let holders = self.holders();
        for (arm, (held, is_busy)) in arms.iter_mut().zip(entries) {
            let is_spare =
                |var: &&Var| is_busy && !held.contains(var) && !(arm.takes_apart && scrutinee.var() == Some(**var));
            arm.body.drops.extend(holders.iter().filter(is_spare));
            self.is_busy |= is_busy;
        }
    }

    /// Whatever the body has from outside is needed until the loop ends.
    fn repeat(&mut self, repeat: &mut Loop, state: &[Var], drops: &mut Vec<Var>) {
        let (mut inner, mut used) = (state.to_vec(), Vec::new());
        repeat.body.walk(&mut |expr, outputs| {
            inner.extend(outputs);
            if let Expr::Match(_, arms) = expr {
                arms.iter().for_each(|arm| inner.extend(&arm.fields));
            }
            used.extend(expr.operands().iter().filter_map(|atom| atom.var()));
        });
        for var in used {
            if self.modes().sources[var.0] != Source::Copy && !inner.contains(&var) {
                self.read(var, drops);
            }
        }
        let outside = self.live.clone();
        self.is_busy = true;
        self.block(&mut repeat.body, false);
        (repeat.body.drops, self.live) = (self.unused(state), outside);
        self.consume(&mut repeat.initial, &vec![true; state.len()]);
    }
}
