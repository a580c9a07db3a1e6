//! Code for what a branch learns. While both sides of an equation are precise they are equal, so it is a few tests.

use super::Lowerer;
use super::builder::{Binding, Target};
use super::dependence::split_off_plain_uses;
use super::plan::Telescope;
use crate::calculus::parts::free_variables;
use crate::calculus::{Definition, Equation, FileId, Index, Primitive, Term, Tm, Transport};
use crate::image::{Expression, Instruction, Label, Register, Relation};

impl Lowerer<'_> {
    /// Binds each variable to the right side of its equation. The uses that no type depends on get a variable of their
    /// own, which is the left side if that is precise.
    pub fn transport(&mut self, transport: &Transport, target: Target) {
        // A variable may be cast where it is, and is then no longer the field that it was.
        let aliases = std::mem::take(&mut self.code.scope.aliases);
        self.transport_within(transport, None, target);
        self.code.scope.aliases = aliases;
    }

    /// `outer` are the sides of the enclosing transport's equations. If they are precise, it has changed nothing.
    fn transport_within(&mut self, transport: &Transport, outer: Option<&[Binding]>, target: Target) {
        let binders = transport.binders();
        let result =
            Some(&transport.result).filter(|ty| free_variables(ty, 0).first().is_some_and(|index| *index < binders));
        let has_casts = result.is_some() || !transport.values.is_empty();
        let (mut body, mut read) = (transport.body.clone(), free_variables(&transport.body, 0));
        let redefines = matches!(&*body, Term::Transport(inner) if inner.equations.iter().any(|it| it.is_definition));
        let (mut bindings, mut kept) = (Vec::new(), Vec::new());
        for (equation, variable) in transport.equations.iter().zip((0..binders).rev()) {
            let side = match outer {
                Some(outer) if equation.is_definition => Some(self.definition(equation, outer)),
                _ => (has_casts || redefines).then(|| self.right_side(equation)),
            };
            if read.contains(&(variable + kept.len()))
                && self.may_be_imprecise(&equation.to)
                && let Some(split) = split_off_plain_uses(self.program, &body, Index(variable + kept.len()))
            {
                (read, body) = (free_variables(&split, 0), split);
                kept.push(self.left_side_or(equation, &[], |it, to| match side {
                    Some(side) => it.code.copy(side, to),
                    None => it.at_type_level(|it| it.term(&equation.to, Target::Into(to))),
                }));
            }
            bindings.push(match side {
                Some(side) => side,
                None if read.contains(&(variable + kept.len())) => self.right_side(equation),
                None => Binding::Constant(self.constant(Expression::Nat { value: 0 })),
            });
        }
        let mut types = None;
        if has_casts {
            for (_, value) in &transport.values {
                // In tail position nothing needs the value as it was, so it is cast where it is.
                let register = if target == Target::Return { self.value(value) } else { self.push(value) };
                bindings.push(Binding::Register(register));
            }
            types = (result.is_some() && target != Target::Return).then(|| self.code.allocate(1));
            types.into_iter().for_each(|types| self.load(Expression::Nat { value: 0 }, types));
            self.guard_transport(transport, result, &bindings, types);
        }
        let sides = transport.equations.iter().zip(&bindings).filter(|_| redefines);
        let sides: Vec<_> = sides.flat_map(|(equation, to)| [self.bind_index(&equation.from), *to]).collect();
        let depth = self.code.scope.locals.len();
        self.code.scope.locals.extend(bindings.into_iter().chain(kept));
        match &*body {
            Term::Transport(inner) if redefines => self.transport_within(inner, Some(&sides), target),
            _ => self.term(&body, target),
        }
        self.code.scope.locals.truncate(depth);
        if let (Some(types), Target::Into(to)) = (types, target) {
            self.at(transport.span);
            self.code.emit(Instruction::CastBack { to, types });
            self.code.holds_cell(to);
        }
    }

    /// A `let` variable is computed again only if what it is defined from may have changed.
    fn definition(&mut self, equation: &Equation, unchanged: &[Binding]) -> Binding {
        let guard = |it: &mut Self, _, otherwise| it.guard(unchanged, otherwise);
        self.left_side_if(equation, guard, |it, to| it.at_type_level(|it| it.term(&equation.to, Target::Into(to))))
    }

    fn may_be_imprecise(&mut self, term: &Tm) -> bool {
        self.closed_expression(term).is_none_or(|constant| !constant.is_precise())
    }

    /// The value of what a variable is learnt to be. If that is sure to be precise, a precise variable has it already.
    fn right_side(&mut self, equation: &Equation) -> Binding {
        let is_decided = equation.proof.as_ref().is_some_and(|proof| self.is_decided(proof));
        let is_compared = is_decided || (self.inspect.is_inert(&equation.to) && self.may_be_false(equation));
        match self.bind_cheaply(&equation.to) {
            Some(binding) => binding,
            // A subset is more precise than its base, precise though that is.
            None if is_compared || (self.inspect.may_hold_type(&equation.binder.ty) && self.has_goals()) => {
                self.bind_index(&equation.to)
            }
            None if self.is_proved(&equation.to) => {
                let inputs = self.inputs(&equation.to);
                self.left_side_or(equation, &inputs, |it, to| {
                    it.at_type_level(|it| it.term(&equation.to, Target::Into(to)))
                })
            }
            None => self.bind_index(&equation.to),
        }
    }

    /// The variable's own value if it and the `inputs` are precise, and otherwise what `compute` puts in a register.
    fn left_side_or(
        &mut self,
        equation: &Equation,
        inputs: &[Binding],
        compute: impl FnOnce(&mut Self, Register),
    ) -> Binding {
        let guard = |it: &mut Self, own, otherwise| {
            it.guard(&[Binding::Register(own)], otherwise);
            it.guard_proved(inputs, otherwise);
        };
        self.left_side_if(equation, guard, compute)
    }

    /// The same, unless `guard` jumps.
    fn left_side_if(
        &mut self,
        equation: &Equation,
        guard: impl FnOnce(&mut Self, Register, Label),
        compute: impl FnOnce(&mut Self, Register),
    ) -> Binding {
        let (register, [otherwise, end]) = (self.push_annotation(&equation.from), [(); 2].map(|()| self.code.label()));
        guard(self, register, otherwise);
        self.code.place(end);
        self.code.holds_cell(register);
        self.aside(otherwise, |it| {
            compute(it, register);
            it.code.jump(end);
        });
        Binding::Register(register)
    }

    /// `types` is for the types that the result goes through, unless it is returned.
    fn guard_transport(
        &mut self,
        transport: &Transport,
        result: Option<&Tm>,
        bindings: &[Binding],
        types: Option<Register>,
    ) {
        let [otherwise, resume] = [(); 2].map(|()| self.code.label());
        let (top, (learnt, values)) = (self.code.top, bindings.split_at(transport.equations.len()));
        let sides: Vec<_> = (transport.equations.iter().zip(learnt))
            .map(|(equation, to)| [self.bind_index(&equation.from), *to])
            .collect();
        self.guard_equations(&transport.equations, &sides, otherwise);
        self.code.place(resume);
        self.aside(otherwise, |it| {
            if transport.equations.iter().all(|equation| equation.proof.is_none()) {
                it.resume_if_same(&sides, resume);
            }
            let entries = transport.equations.iter().map(|equation| (&equation.binder, 0));
            let entries =
                entries.chain(transport.values.iter().zip(learnt.len()..).map(|((binder, _), under)| (binder, under)));
            let entries: Vec<_> = entries.map(|(binder, under)| (&*binder.name, &binder.ty, under)).collect();
            let telescope = Telescope::open(it.code.scope.depth(), &entries, result);
            let plan = it.plan(&telescope, &entries, result, Vec::new());
            let plan = it.add_plan(plan);
            let base = it.push_captures(&telescope);
            for (equation, [from, to]) in transport.equations.iter().zip(&sides) {
                it.code.push(*from);
                it.code.push(*to);
                match &equation.proof {
                    Some(proof) => _ = it.push_annotation(proof),
                    None => {
                        let none = it.code.allocate(1);
                        it.load(Expression::Nat { value: 0 }, none);
                    }
                }
            }
            values.iter().for_each(|value| _ = it.code.push(*value));
            it.at(transport.span);
            it.code.emit(Instruction::Transport { base, plan, equations: learnt.len() as u16 });
            for (value, from) in values.iter().zip(base.0 + 1..) {
                let to = it.code.register(*value);
                it.code.deliver(Register(from), Target::Into(to));
            }
            match types {
                Some(types) => it.code.deliver(base, Target::Into(types)),
                None if result.is_some() => it.code.emit(Instruction::CastResultBack { types: base }),
                None => {}
            }
            it.code.jump(resume);
        });
        self.code.top = top;
    }

    /// Jumps unless the sides of each equation are precise and equal.
    fn guard_equations(&mut self, equations: &[Equation], sides: &[[Binding; 2]], otherwise: Label) {
        let mut guarded = Vec::new();
        for (equation, sides) in equations.iter().zip(sides) {
            if self.may_be_false(equation) {
                let [left, right] = sides.map(|side| self.code.register(side));
                if !matches!(*self.inspect.base(&equation.binder.ty), Term::Primitive(Primitive::Bool)) {
                    let (relation, on_false) = (Relation(Relation::EQUAL), otherwise);
                    self.code.emit(Instruction::BranchCompare { left, right, relation, on_false, otherwise });
                    continue;
                }
                self.code.emit(Instruction::CheckSame { first: left, second: right, otherwise });
            }
            guarded.extend(sides);
        }
        self.guard(&guarded, otherwise);
    }

    /// Whether precise sides may differ. Arithmetic proves equations from facts, and a fact may have passed its test for
    /// a `?`, or come from a Rust closure that lies.
    fn may_be_false(&mut self, equation: &Equation) -> bool {
        let Some(proof) = &equation.proof else { return false };
        let ty = self.inspect.base(&equation.binder.ty);
        matches!(*ty, Term::Primitive(Primitive::Nat | Primitive::Int | Primitive::Bool))
            && (self.is_decided(proof) || self.has_goals())
    }

    /// Whether the user's code has a subset or a proof by arithmetic. Other programs need not guard against them.
    fn has_goals(&mut self) -> bool {
        let program = self.program;
        *self.has_goals.get_or_insert_with(|| {
            let has = |term: &Tm| term.any(&mut |part, _| matches!(part, Term::Subset(..) | Term::Decided(_)));
            let mut globals = program.globals.iter().filter(|it| it.declaration.span.file != FileId::PRELUDE);
            let mut constructors = program.data.iter().flat_map(|data| &data.constructors);
            globals.any(|it| has(&it.ty) || matches!(&it.definition, Definition::Body(body, _) if has(body)))
                || constructors.any(|it| it.fields.iter().map(|field| &field.binder.ty).chain(&it.indices).any(has))
        })
    }

    /// Sides that are equally imprecise give the same types, so there is nothing to cast either.
    fn resume_if_same(&mut self, sides: &[[Binding; 2]], resume: Label) {
        let (top, otherwise) = (self.code.top, self.code.label());
        for sides in sides {
            let [first, second] = sides.map(|side| self.code.register(side));
            self.code.emit(Instruction::CheckSame { first, second, otherwise });
        }
        self.code.jump(resume);
        self.code.place(otherwise);
        self.code.top = top;
    }

    /// Jumps unless all the values are precise and first-order.
    pub fn guard(&mut self, values: &[Binding], otherwise: Label) {
        for pair in self.uncertain(values).chunks(2) {
            self.code.emit(Instruction::Guard { first: pair[0], second: pair[pair.len() - 1], otherwise });
        }
    }

    /// The registers that decide whether the values are precise.
    pub fn uncertain(&mut self, values: &[Binding]) -> Vec<Register> {
        let mut registers = Vec::new();
        for value in values {
            registers.push(match *value {
                Binding::Register(register) | Binding::Offset(register, _) => register,
                Binding::Constant(id) if self.contents.constants[id.0 as usize].is_precise() => continue,
                Binding::Constant(_) => self.code.push(*value),
            });
        }
        registers.sort_unstable();
        registers.dedup();
        registers
    }
}
