//! Code for calls and constructors, which both may have to be sharpened.

use std::mem;

use super::Lowerer;
use super::builder::{Binding, Scope, Target};
use super::cast::Coercion;
use super::plan::Telescope;
use super::sharpen::{Arguments, Precision};
use super::shortcut::Timing;
use super::subset::open_goal;
use super::vector::Replacement;
use crate::calculus::parts::{free_variables, global_call, is_proved_goal, without_proofs};
use crate::calculus::{Call, ConstructorId, FileId, GlobalId, Span, Term, Tm};
use crate::image::{Expression, FunctionId, Instruction, Label, Move, Register, Registers, SiteId};
use crate::invariant::broken;

#[derive(Clone, Copy)]
enum Callee {
    /// A global, called with as many arguments as it has parameters.
    Known { function: FunctionId, gives_scalar: bool, is_users: bool },
    /// Any other.
    Value(Register),
}

/// A call whose arguments have been computed.
struct Site<'t> {
    callee: Callee,
    /// Where the callee's registers will start.
    base: Register,
    /// Around a tail call, from the outside in.
    casts: &'t [Coercion<'t>],
    target: Target,
    span: Span,
}

impl Lowerer<'_> {
    pub fn call(&mut self, call: &Call, casts: &[Coercion<'_>], target: Target) {
        let global = match *call.callee {
            Term::Global(id) => Some(id),
            _ => None,
        };
        let known = global.filter(|id| self.program[*id].arity == call.arguments.len());
        let callee = match known {
            Some(id) => Callee::Known {
                function: self.function_of(id),
                gives_scalar: self.gives_scalar(id),
                is_users: self.program[id].declaration.span.file != FileId::PRELUDE,
            },
            None => Callee::Value(self.value(&call.callee)),
        };
        if let Target::Into(to) = target
            && usize::from(to.0) + 1 == self.code.top
        {
            self.code.top -= 1;
        }
        let (shortcut, mut late) =
            (known.filter(|_| casts.is_empty()).and_then(|id| self.shortcut(id, call)), Vec::new());
        let site = Site { callee, base: self.code.allocate(0), casts, target, span: call.span };
        let implicits = global.map_or(0, |id| self.program[id].implicits);
        let sharpened = call.sharpening.as_ref().map_or(&[][..], |plan| &plan.sharpened);
        let plan = call.sharpening.as_ref().filter(|_| !sharpened.is_empty()).map(|it| self.call_plan(it, global));
        let direct = plan.as_ref().and_then(|(plan, _)| self.contents.plans[plan.0 as usize].direct_sharpening());
        let direct = direct.map(<[_]>::to_vec);
        let (mut arguments, mut precisions, replacement) = (Vec::new(), Vec::new(), self.replacement(call));
        for (position, argument) in call.arguments.iter().enumerate() {
            let (slot, is_implicit) = (self.code.allocate(1), position < implicits);
            let timing = shortcut.map_or(Timing::Usual, |it| self.timing(it, position, is_implicit, argument));
            let precision = sharpened.iter().any(|it| it.position == position).then(|| {
                let is_costly =
                    is_implicit && direct.is_some() && argument.any(&mut |it, _| matches!(it, Term::Apply(_)));
                match timing {
                    Timing::Unknown => Precision::Imprecise,
                    _ if is_costly => Precision::Deferred,
                    _ => self.precision(argument),
                }
            });
            precisions.extend(precision.map(|precision| (position, precision)));
            let erasable = known.filter(|_| is_implicit && precision.is_none());
            arguments.push(match erasable.and_then(|id| self.erased(id, position, argument)) {
                Some(passed_on) => passed_on,
                None if precision == Some(Precision::Deferred) => {
                    self.load(Expression::Unknown { site: SiteId::NONE }, slot);
                    Some(slot)
                }
                None if matches!(timing, Timing::Late | Timing::Unknown) => {
                    late.push((position, timing, slot));
                    Some(slot)
                }
                None if timing == Timing::State => {
                    self.term(argument, Target::Into(slot));
                    Some(slot)
                }
                None if is_implicit => {
                    if let Term::Refine(refine) = &**argument {
                        open_goal(refine).into_iter().for_each(|(_, span)| self.tally(span));
                    }
                    Some(self.at_type_level(|it| it.argument(argument, slot)))
                }
                None => Some(match (&**argument, global) {
                    (Term::Refine(refine), Some(id)) if !is_proved_goal(refine) && self.descends(id, position) => {
                        self.refine(refine, true, Target::Into(slot));
                        slot
                    }
                    _ if self.measured(call).is_some() => {
                        let outer = self.measuring.replace(without_proofs(self.without_free_casts(argument)).clone());
                        let register = self.argument(argument, slot);
                        self.measuring = outer;
                        register
                    }
                    _ => match (replacement, &arguments[..]) {
                        (Some(_), [_, _]) => {
                            self.term(argument, Target::Into(slot));
                            slot
                        }
                        (Some(call), &[_, _, Some(vector), Some(index)]) => {
                            self.code.replacements.push(Replacement { call, vector, index });
                            self.term(argument, Target::Into(slot));
                            self.code.replacements.pop();
                            slot
                        }
                        _ => self.argument(argument, slot),
                    },
                }),
            });
        }
        self.evict_for(call);
        let in_full = |it: &mut Self, plan, telescope: &Telescope| {
            it.cast_result(casts);
            let base = it.push_captures(telescope);
            for (position, (argument, register)) in call.arguments.iter().zip(&arguments).enumerate() {
                match register.filter(|_| !precisions.contains(&(position, Precision::Deferred))) {
                    Some(register) => it.code.push(Binding::Register(register)),
                    None => it.push_annotation(argument),
                };
            }
            it.push_callee(callee);
            it.at(call.span);
            if target == Target::Return {
                return it.code.emit(Instruction::TailCallSharpened { base, plan, used: it.code.used });
            }
            it.code.emit(Instruction::CallSharpened { base, plan });
            it.code.deliver(base, target);
        };
        let finish = |it: &mut Self| {
            for &(position, timing, slot) in &late {
                let compute = |it: &mut Self| it.term(&call.arguments[position], Target::Into(slot));
                match timing {
                    Timing::Unknown => it.load(Expression::Unknown { site: SiteId::NONE }, slot),
                    _ if position < implicits => it.at_type_level(compute),
                    _ => compute(it),
                }
            }
            let Some((plan, telescope)) = &plan else { return it.finish_call(&site, &arguments) };
            let fast = |it: &mut Self, arguments: &Arguments| it.finish_call(&site, arguments);
            it.sharpened(&arguments, &precisions, direct.as_deref(), target, fast, |it| in_full(it, *plan, telescope));
        };
        match shortcut {
            Some(shortcut) => self.take_shortcut(shortcut, &arguments, (target, call.span), finish),
            None => finish(self),
        }
    }

    /// Computes the chosen arguments and brings them into scope. Gives the call with those variables in their place.
    pub fn bind_arguments(&mut self, call: &Call, chosen: &[bool], implicits: usize) -> Call {
        let (mut rest, mut bindings) = (call.clone(), Vec::new());
        for (position, argument) in rest.arguments.iter_mut().enumerate().filter(|(position, _)| chosen[*position]) {
            let argument = mem::replace(argument, Term::nat(0));
            let register =
                if position < implicits { self.at_type_level(|it| it.value(&argument)) } else { self.value(&argument) };
            bindings.push(Binding::Register(register));
        }
        let shifted = Tm::new(Term::Apply(rest)).shift(bindings.len());
        let Term::Apply(mut call) = Tm::unwrap_or_clone(shifted) else { broken("a call stays one when it is shifted") };
        let places = call.arguments.iter_mut().zip(chosen).filter(|(_, is_chosen)| **is_chosen);
        places.rev().zip(0..).for_each(|((argument, _), index)| *argument = Term::var(index));
        self.code.scope.locals.extend(bindings);
        call
    }

    /// The register of a variable, or else `slot`.
    fn argument(&mut self, term: &Tm, slot: Register) -> Register {
        if let Term::Var(index) = **self.without_free_casts(term)
            && let Binding::Register(register) = self.variable(index)
        {
            return register;
        }
        self.term(term, Target::Into(slot));
        slot
    }

    /// What to pass, if anything, for an implicit argument that need not be computed or count as read.
    fn erased(&self, id: GlobalId, position: usize, argument: &Tm) -> Option<Option<Register>> {
        let global = self.globals[id.0].as_ref()?;
        let own = Register(position as u16);
        match (&global.reads, &**argument) {
            (Some(reads), _) => (!reads[position] && self.inspect.is_inert(argument)).then_some(None),
            // A function that only hands a parameter on to itself does not read it.
            (None, Term::Var(index)) if self.code.function == Some(global.function) => {
                (self.code.scope.at(self.code.scope.level(*index)) == Binding::Register(own)).then_some(Some(own))
            }
            (None, _) => None,
        }
    }

    fn gives_scalar(&self, id: GlobalId) -> bool {
        let mut ty = &self.program[id].ty;
        for _ in 0..self.program[id].arity {
            let Term::Pi(_, codomain) = &**ty else { return false };
            ty = codomain;
        }
        self.inspect.is_scalar(ty)
    }

    fn push_callee(&mut self, callee: Callee) {
        let binding = match callee {
            Callee::Known { function, .. } => Binding::Constant(self.constant(Expression::Closure { function })),
            Callee::Value(register) => Binding::Register(register),
        };
        self.code.push(binding);
    }

    fn finish_call(&mut self, site: &Site<'_>, arguments: &Arguments) {
        let Site { callee, base, casts, target, span } = *site;
        if target == Target::Return && casts.is_empty() {
            return self.tail_call(site, arguments);
        }
        if target == Target::Return {
            let deep = self.code.label();
            self.code.emit(Instruction::JumpIfDeep { target: deep });
            self.aside(deep, |it| {
                it.cast_result(casts);
                it.tail_call(site, arguments);
            });
        }
        let moves =
            arguments.iter().zip(base.0..).filter_map(|(from, to)| Some(Move { to: Register(to), from: (*from)? }));
        let (count, release) = (arguments.len() as u16, Registers::default());
        let moves: Vec<_> = moves.filter(|step| step.to != step.from).collect();
        let instruction = match (callee, &moves[..]) {
            (Callee::Known { function, .. }, &[Move { to, from }]) => {
                Instruction::CallWith { entry: Label(function.0), base, to, from, release }
            }
            (Callee::Known { function, .. }, _) => {
                Instruction::Call { entry: Label(function.0), base, arguments: self.moves(moves), release }
            }
            (Callee::Value(callee), _) => {
                Instruction::Apply { callee, base, arguments: self.moves(moves), count, release }
            }
        };
        self.at(span);
        self.code.emit_call(instruction, arguments);
        // The callee lets go of its arguments.
        self.code.used = (base.0..).take(count.into()).map(Register).fold(self.code.used, Registers::without);
        if !matches!(callee, Callee::Known { gives_scalar: true, .. }) {
            self.code.holds_cell(base);
        }
        self.coerce(base, base, casts);
        self.code.deliver(base, target);
    }

    fn tail_call(&mut self, site: &Site<'_>, arguments: &Arguments) {
        // A move empties its source, so a value that is passed twice is copied first.
        let mut waiting: Vec<Move> = Vec::new();
        for (to, from) in (0..).map(Register).zip(arguments) {
            let Some(from) = *from else { continue };
            let is_taken = waiting.iter().any(|step| step.from == from);
            waiting.push(Move { to, from: if is_taken { self.code.push(Binding::Register(from)) } else { from } });
        }
        let sources: Vec<_> = waiting.iter().map(|step| Some(step.from)).collect();
        waiting.retain(|step| step.to != step.from);
        let (mut moves, spare) = (Vec::new(), self.code.allocate(1));
        while !waiting.is_empty() {
            match waiting.iter().position(|step| waiting.iter().all(|other| other.from != step.to)) {
                Some(position) => moves.push(waiting.remove(position)),
                None => moves.push(Move { to: spare, from: mem::replace(&mut waiting[0].from, spare) }),
            }
        }
        self.at(site.span);
        let (count, from_user) = (
            arguments.len() as u16,
            self.code.is_user_site && !matches!(site.callee, Callee::Known { is_users: true, .. }),
        );
        let settled = (0..count).map(Register).chain(moves.iter().map(|step| step.from));
        let used = settled.fold(self.code.used, Registers::without);
        let arguments = self.moves(moves);
        let instruction = match site.callee {
            Callee::Known { function, .. } => {
                Instruction::TailCall { entry: Label(function.0), arguments, count, used, from_user }
            }
            Callee::Value(callee) => Instruction::TailApply { callee, arguments, count, used, from_user },
        };
        self.code.emit_call(instruction, &sources);
    }

    pub fn construct(&mut self, id: ConstructorId, parameters: &[Tm], fields: &[Tm], span: Span, target: Target) {
        let (layout, tag) = (self.cell_layout(id), self.constructor_tag(id));
        let constructor = &self.program[id];
        let hole = fields
            .last()
            .filter(|last| target == Target::Return && layout.may_have_hole && self.is_recursive_call(last));
        let mut registers = Vec::new();
        for (position, field) in fields.iter().enumerate().take(fields.len() - usize::from(hole.is_some())) {
            let is_implicit = position < constructor.implicits;
            registers.push(if is_implicit { self.at_type_level(|it| it.value(field)) } else { self.value(field) });
        }
        self.at(span);
        if let Some(last) = hole {
            let instruction = match registers[..] {
                [length, head] if id == ConstructorId::CONS => Instruction::ConsHole { length, head },
                _ => Instruction::Hole { tag, fields: self.operands(&registers) },
            };
            self.code.emit(instruction);
            return self.term(last, target);
        }
        let fast = |it: &mut Self, arguments: &Arguments| {
            let mut slots: Vec<_> = arguments.iter().flatten().copied().collect();
            for index in &layout.stored {
                let index = it.stored_index(&constructor.indices[*index], parameters, &slots[..fields.len()]);
                slots.push(index);
            }
            let to = it.code.destination(target);
            match slots[..] {
                [length, head, tail] if id == ConstructorId::CONS => {
                    it.code.emit(Instruction::Cons { to, length, head, tail, release: Registers::default() });
                    it.code.holds_cell(to);
                }
                _ => it.cell(tag, &slots, to),
            }
            it.code.deliver(to, target);
        };
        let precisions: Vec<_> =
            constructor.sharpened.iter().map(|it| (it.position, self.precision(&fields[it.position]))).collect();
        let arguments: Vec<_> = registers.iter().copied().map(Some).collect();
        self.sharpened(&arguments, &precisions, layout.direct.as_deref(), target, fast, |it| {
            let base = it.code.allocate(0);
            parameters.iter().for_each(|parameter| _ = it.push_annotation(parameter));
            registers.iter().for_each(|field| _ = it.code.push(Binding::Register(*field)));
            it.at(span);
            it.code.emit(Instruction::ConstructSharpened { base, tag });
            it.code.deliver(base, target);
        });
    }

    /// A call of a global that is being lowered, and so leads back here.
    fn is_recursive_call(&self, term: &Tm) -> bool {
        global_call(self.without_free_casts(term)).is_some_and(|(id, arguments)| {
            !arguments.is_empty() && self.globals[id.0].as_ref().is_some_and(|global| global.reads.is_none())
        })
    }

    /// Computes an index of a constructor, which is written in terms of its parameters and fields.
    fn stored_index(&mut self, index: &Tm, parameters: &[Tm], fields: &[Register]) -> Register {
        let mentioned = free_variables(index, fields.len());
        let mut locals = Vec::new();
        for (parameter, index) in parameters.iter().zip((0..parameters.len()).rev()) {
            locals.push(match mentioned.contains(&index) {
                true => self.bind_index(parameter),
                false => Binding::Constant(self.constant(Expression::Unknown { site: SiteId::NONE })),
            });
        }
        locals.extend(fields.iter().copied().map(Binding::Register));
        let outer = mem::replace(&mut self.code.scope, Scope { locals, ..Scope::default() });
        let register = self.at_type_level(|it| it.value(index));
        self.code.scope = outer;
        register
    }
}
