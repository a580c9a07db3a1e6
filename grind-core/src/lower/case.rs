//! Code for `match`.

use super::Lowerer;
use super::builder::{Binding, Target};
use super::plan::{atom, literal};
use super::term::{mode, numeral, relation};
use crate::calculus::parts::without_casts;
use crate::calculus::{Branch, ConstructorId, DataId, Literal, Match, Pattern, Span, Term, Tm};
use crate::image::{Expression, Failure, Instruction, Label, Register, Registers, Table, Tag};
use crate::invariant::Invariant;

/// The paths through one match, which all deliver to one target.
struct Paths {
    target: Target,
    end: Label,
    /// The registers that may hold cells before any of them, and after those so far.
    used: (Registers, Registers),
    /// Where the default branch or the failure is, and where a value goes that no test knew.
    default: Label,
    other: Label,
}

impl<'p> Lowerer<'p> {
    fn paths(&mut self, target: Target) -> Paths {
        let [end, default, other] = [(); 3].map(|()| self.code.label());
        Paths { target, end, used: (self.code.used, self.code.used), default, other }
    }

    /// One path, with `bindings` in scope.
    fn path(&mut self, paths: &mut Paths, bindings: &[Binding], code: impl FnOnce(&mut Self, Target)) {
        let (depth, top) = (self.code.scope.locals.len(), self.code.top);
        self.code.scope.locals.extend(bindings);
        code(self, paths.target);
        self.code.rejoin(paths.target, paths.end);
        self.code.scope.locals.truncate(depth);
        paths.used.1 = paths.used.1.union(self.code.used);
        (self.code.used, self.code.top) = (paths.used.0, top);
    }

    pub fn case(&mut self, case: &Match, target: Target) {
        if let [Branch { pattern: Pattern::Refl, body, .. }] = &case.branches[..]
            && self.is_decided(&case.scrutinee)
        {
            return self.term(body, target);
        }
        let is_condition = |branch: &Branch| matches!(branch.pattern, Pattern::Literal(Literal::Bool(_)));
        let (scrutinee, paths) = if case.branches.first().is_some_and(is_condition) {
            self.condition(case, target)
        } else {
            let scrutinee = self.value(&case.scrutinee);
            if case.default.is_none() {
                self.tally(case.span);
            }
            let mut paths = self.paths(target);
            match case.branches.first().map(|branch| &branch.pattern) {
                Some(Pattern::Constructor(id)) => self.switch(case, id.data, scrutinee, &mut paths),
                _ => self.tests(case, scrutinee, &mut paths),
            }
            (scrutinee, paths)
        };
        // `k + ?` is sure to miss every branch if it is above every literal.
        let bounds = case.branches.iter().map(|branch| match branch.pattern {
            Pattern::Literal(Literal::Nat(value)) => value,
            Pattern::Literal(Literal::Int(value)) => value.try_into().unwrap_or(0),
            _ => u64::MAX,
        });
        let bound = bounds.max().unwrap_or(0);
        if case.default.is_some() || target == Target::Return {
            return self.last_paths(case, paths, scrutinee, bound);
        }
        // They are rare, so the last branch need not jump over them.
        let (end, mut used) = (paths.end, self.code.used);
        let [rare, rejoined] = [(); 2].map(|()| self.code.label());
        self.code.jump(rare);
        self.aside(rare, |it| {
            it.last_paths(case, Paths { end: rejoined, ..paths }, scrutinee, bound);
            it.code.jump(end);
            used = it.code.used;
        });
        self.code.place(end);
        self.code.used = used;
    }

    /// The paths for `?`, for the default, and for a value without a branch.
    fn last_paths(&mut self, case: &Match, mut paths: Paths, scrutinee: Register, bound: u64) {
        self.unknown_path(&mut paths, scrutinee, bound, Some(&case.result), case.span);
        self.code.place(paths.default);
        let failure = self.code.label();
        if let Some(default) = &case.default {
            if matches!(*case.ty, Term::Unknown { .. }) && !case.branches.is_empty() {
                self.code.emit(Instruction::MatchTag { from: scrutinee, tag: Tag::WHOLE, otherwise: failure });
            }
            self.path(&mut paths, &[], |it, target| it.term(default, target));
        }
        self.code.place(failure);
        self.close(paths, scrutinee, None, case.span);
    }

    /// Whether a proof is known to be `refl`, and takes no code.
    pub fn is_decided(&self, proof: &Term) -> bool {
        match proof {
            Term::Var(index) => match self.code.scope.at(self.code.scope.level(*index)) {
                Binding::Constant(id) => self.contents.constants[id.0 as usize] == atom(Tag::PROOF),
                _ => false,
            },
            _ => matches!(proof, Term::Decided(_)),
        }
    }

    /// A match on `?` gives `?`, and one on ℧ gives ℧. Any other value goes on to the default.
    fn unknown_path(&mut self, paths: &mut Paths, from: Register, bound: u64, result: Option<&Tm>, span: Span) {
        let (bound, otherwise) = (self.constant(Expression::Nat { value: bound }), paths.default);
        self.code.place(paths.other);
        self.path(paths, &[], |it, target| {
            let to = it.code.allocate(1);
            it.at(span);
            it.code.emit(Instruction::MatchUnknown { to, from, bound, otherwise });
            if let Some(result) = result.filter(|result| !it.inspect.has_atomic_unknown(result)) {
                it.cast_in_full(to, to, None, &it.inspect.base(result));
            }
            it.code.deliver(to, target);
        });
    }

    /// The last path, which fails for want of a branch or of a field.
    fn close(&mut self, paths: Paths, from: Register, field: Option<&str>, span: Span) {
        let to = self.code.allocate(1);
        field.into_iter().for_each(|name| self.load(Expression::Str { text: name.into() }, to));
        let failure = if field.is_some() { Failure::NoField } else { Failure::NoBranch };
        self.at(span);
        self.code.emit(Instruction::Fail { to, from, failure });
        self.code.deliver(to, paths.target);
        self.code.place(paths.end);
        self.code.used = paths.used.1;
    }

    /// `if`, with its comparison in the same instruction. The register is set on the paths that need it.
    fn condition(&mut self, case: &Match, target: Target) -> (Register, Paths) {
        let [on_true, on_false, in_full] = [(); 3].map(|()| self.code.label());
        let is_total = case.branches.len() == 2 || case.default.is_some();
        let (from, mut paths);
        match &**self.without_free_casts(&case.scrutinee) {
            Term::Binary { op, operands, left, right, span } if op.is_comparison() && is_total => {
                let (left, relation, otherwise) = (self.value(left), relation(*op), in_full);
                let numeral = self.numeral(right);
                let computed = numeral.is_none().then(|| self.value(right));
                self.code.emit(match computed {
                    Some(right) => Instruction::BranchCompare { left, right, relation, on_false, otherwise },
                    None => Instruction::BranchNumeral {
                        left,
                        right: numeral.because("an operand that is not computed is a numeral"),
                        relation,
                        on_false,
                        otherwise,
                    },
                });
                (from, paths) = (self.code.allocate(1), self.paths(target));
                self.aside(in_full, |it| {
                    let right = computed.unwrap_or_else(|| it.value(right));
                    it.at(*span);
                    it.code.emit(Instruction::Compare { to: from, left, right, relation, mode: mode(*operands) });
                    it.code.emit(Instruction::Branch { from, on_false, otherwise: paths.other });
                    it.code.jump(on_true);
                });
                self.code.top -= 1;
            }
            _ => {
                (from, paths) = (self.value(&case.scrutinee), self.paths(target));
                if !is_total {
                    self.tally(case.span);
                }
                self.code.emit(Instruction::Branch { from, on_false, otherwise: paths.other });
            }
        }
        for (label, value) in [(on_true, true), (on_false, false)] {
            self.code.place(label);
            let is_taken =
                |branch: &&Branch| matches!(branch.pattern, Pattern::Literal(Literal::Bool(it)) if it == value);
            match case.branches.iter().find(is_taken) {
                Some(branch) => self.path(&mut paths, &[], |it, target| it.term(&branch.body, target)),
                None => self.code.jump(paths.default),
            }
        }
        (from, paths)
    }

    fn switch(&mut self, case: &Match, id: DataId, from: Register, paths: &mut Paths) {
        if let [Branch { pattern: Pattern::Constructor(constructor), names, body }] = &case.branches[..]
            && let Term::Var(index) = **body
            && let Some(position) = names.len().checked_sub(index.0 + 1)
            && id != DataId::VEC
            && !self.expands(case, id, position)
        {
            let (tag, otherwise) = (self.constructor_tag(*constructor), paths.other);
            return self.path(paths, &[], |it, target| {
                let to = it.code.destination(target);
                let (position, is_last) = (position as u16, !it.inspect.is_scalar(&case.result));
                it.code.emit(Instruction::Field { to, from, tag, position, is_last, otherwise });
                it.code.holds_cell(to);
                it.code.deliver(to, target);
            });
        }
        let count = self.program[id].constructors.len();
        let table = self.contents.labels.len();
        self.contents.labels.extend(std::iter::repeat_n(paths.default, count).chain([paths.other]));
        let (to, data) = (self.code.allocate(0), self.data_tag(id));
        // If only one branch has fields, as for a list, it is tried first and needs no table.
        let mut with_fields = case.branches.iter().filter(|branch| !branch.names.is_empty());
        let likeliest = with_fields.next().filter(|_| with_fields.next().is_none());
        if let Some(branch @ Branch { pattern: Pattern::Constructor(constructor), .. }) = likeliest {
            let otherwise = self.code.label();
            let tag = data.constructor(constructor.index);
            self.code.emit(Instruction::Unpack { to, from, tag, is_last: false, otherwise });
            self.constructor_path(paths, branch, case, table);
            self.code.place(otherwise);
        }
        self.code.emit(Instruction::Switch { to, from, data, count: count as u16, table: Table(table as u32) });
        for branch in case.branches.iter().filter(|branch| likeliest.is_none() || branch.names.is_empty()) {
            self.constructor_path(paths, branch, case, table);
        }
        if case.default.is_some() {
            // The constructors without a branch are unpacked too.
            let (top, used) = (self.code.top, self.code.used);
            for index in
                (0..count).filter(|index| self.contents.labels[table + index] == paths.default).collect::<Vec<_>>()
            {
                self.receive_fields(ConstructorId { data: id, index }, &case.ty);
                self.code.top = top;
            }
            paths.used.0 = used.union(self.code.used);
        }
    }

    /// A branch for a constructor, whose label goes in the table that starts at `table`.
    fn constructor_path(&mut self, paths: &mut Paths, branch: &Branch, case: &Match, table: usize) {
        let Pattern::Constructor(constructor) = branch.pattern else { return };
        let (label, first) = (self.code.label(), self.code.allocate(0));
        self.contents.labels[table + constructor.index] = label;
        self.code.place(label);
        let fields =
            (0..branch.names.len() as u16).map(|field| Binding::Register(Register(first.0.wrapping_add(field))));
        self.path(paths, &fields.collect::<Vec<_>>(), |it, target| {
            it.receive_fields(constructor, &case.ty);
            if it.program[constructor.data].view.is_some() {
                it.at(case.span);
                it.expand_fields(branch, first);
            }
            it.term(&branch.body, target);
        });
    }

    /// Takes the registers that a `Switch` fills for a value of type `ty`.
    fn receive_fields(&mut self, id: ConstructorId, ty: &Tm) {
        let parameters = match &**ty {
            Term::Data(_, arguments) => &arguments[..self.program[id.data].parameters.len()],
            _ => &[],
        };
        for position in 0..self.cell_layout(id).size {
            let is_number = self.program[id].fields.get(position).is_some_and(|field| match *field.binder.ty {
                Term::Var(index) => (index.0.checked_sub(position))
                    .and_then(|outer| parameters.iter().rev().nth(outer))
                    .is_some_and(|parameter| self.inspect.is_scalar(parameter)),
                ref ty => self.inspect.is_scalar(ty),
            });
            let register = self.code.allocate(1);
            if !is_number {
                self.code.holds_cell(register);
            }
        }
    }

    /// Literals, `k + n` and `refl`, one after the other. `k + n` is the likeliest, and goes first.
    fn tests(&mut self, case: &Match, from: Register, paths: &mut Paths) {
        let is_offset = |branch: &&Branch| matches!(branch.pattern, Pattern::Offset(_));
        let first_literal = case.branches.iter().find(|branch| !is_offset(branch)).map(|branch| &branch.pattern);
        let zero_follows = matches!(first_literal, Some(Pattern::Literal(literal)) if numeral(literal) == Some(0));
        for branch in case.branches.iter().filter(is_offset).chain(case.branches.iter().filter(|it| !is_offset(it))) {
            let (to, otherwise) = (self.code.allocate(0), self.code.label());
            let test = match &branch.pattern {
                Pattern::Offset(value) => match u32::try_from(*value) {
                    Ok(offset) => Instruction::MatchAbove { to, from, offset, zero_follows, otherwise },
                    Err(_) => Instruction::MatchOffset {
                        to,
                        from,
                        offset: self.constant(Expression::Nat { value: *value }),
                        otherwise,
                    },
                },
                Pattern::Literal(value) => match numeral(value) {
                    Some(numeral) => Instruction::MatchNumeral { from, numeral, otherwise },
                    None => Instruction::MatchLiteral { from, literal: self.constant(literal(value)), otherwise },
                },
                Pattern::Refl | Pattern::Constructor(_) => Instruction::MatchTag { from, tag: Tag::PROOF, otherwise },
            };
            self.code.emit(test);
            self.path(paths, &vec![Binding::Register(to); branch.names.len()], |it, target| {
                it.code.allocate(branch.names.len());
                it.term(&branch.body, target);
            });
            self.code.place(otherwise);
        }
    }

    pub fn dispatch(&mut self, scrutinee: &Tm, arms: &[(DataId, Tm)], span: Span, target: Target) {
        let from = self.value(scrutinee);
        self.tally(span);
        let mut paths = self.paths(target);
        for (id, arm) in arms {
            let (data, taken, otherwise) = (self.data_tag(*id), self.code.label(), self.code.label());
            let last = self.program[*id].constructors.len().saturating_sub(1);
            for index in 0..last {
                let next = self.code.label();
                self.code.emit(Instruction::MatchTag { from, tag: data.constructor(index), otherwise: next });
                self.code.jump(taken);
                self.code.place(next);
            }
            self.code.emit(Instruction::MatchTag { from, tag: data.constructor(last), otherwise });
            self.code.place(taken);
            let arm = self.without_germ_cast(*id, arm).unwrap_or_else(|| arm.clone());
            self.path(&mut paths, &[], |it, target| it.term(&arm, target));
            self.code.place(otherwise);
        }
        self.unknown_path(&mut paths, from, 0, None, span);
        self.code.place(paths.default);
        let field = arms.first().and_then(|(_, arm)| self.field_name(arm));
        let reads_field = arms.first().is_none_or(|(id, _)| self.program[*id].is_struct);
        self.close(paths, from, reads_field.then_some(field.unwrap_or("")), span);
    }

    /// An arm that reads a struct's field, without the cast to that struct, of which the tag has been tested. The field
    /// can then be moved out of the variable's own cell.
    fn without_germ_cast(&self, id: DataId, arm: &Tm) -> Option<Tm> {
        let data = &self.program[id];
        let Term::Cast { from, to, term, span } = &**arm else { return None };
        let Term::Match(case) = &**term else { return None };
        let Term::Cast { from: source, term: cell, .. } = &*case.scrutinee else { return None };
        let is_plain = data.is_struct && data.view.is_none() && matches!(**source, Term::Unknown { .. });
        (is_plain && !self.tally).then(|| {
            let term = Tm::new(Term::Match(Match { scrutinee: cell.clone(), ..case.clone() }));
            Tm::new(Term::Cast { from: from.clone(), to: to.clone(), term, span: *span })
        })
    }

    /// The field that an arm of a `Dispatch` reads.
    fn field_name(&self, arm: &Tm) -> Option<&'p str> {
        let Term::Match(case) = &**without_casts(arm) else { return None };
        let Branch { pattern: Pattern::Constructor(id), body, .. } = case.branches.first()? else { return None };
        let Term::Var(index) = **without_casts(body) else { return None };
        Some(&self.program[*id].fields.iter().rev().nth(index.0)?.binder.name)
    }
}
