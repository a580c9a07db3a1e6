//! Code for casts.
//!
//! | target | straight path |
//! | --- | --- |
//! | less precise, without functions or proofs | nothing |
//! | primitive | one instruction |
//! | data with the same or a primitive parameter | a look at the tag and marks, and one at each index that changes |
//! | subset | the cast to the base, and the predicate's own code |
//! | computed | the target is computed and compared with the tag |

use super::Lowerer;
use super::builder::{Binding, Target};
use super::plan::primitive_tag;
use super::subset::{Where, outermost_check};
use crate::calculus::parts::{free_variables, is_proved_goal, without_proofs};
use crate::calculus::{DataId, Index, Span, Term, Tm};
use crate::image::{Expression, Instruction, Label, Register, SiteId, Tag};

/// A cast without its term.
#[derive(Clone, Copy)]
pub struct Coercion<'t> {
    from: &'t Tm,
    to: &'t Tm,
    span: Span,
    /// It is the first check at its span, and so the one that is tallied.
    counts: bool,
}

impl Lowerer<'_> {
    /// The term inside any proved goals and casts that do nothing. If checks are counted, every cast does something.
    pub fn without_free_casts<'t>(&self, term: &'t Tm) -> &'t Tm {
        let mut term = without_proofs(term);
        while let Term::Cast { from, to, term: inner, .. } = &**term
            && !self.tally
            && self.inspect.is_free(from, to)
        {
            term = without_proofs(inner);
        }
        term
    }

    pub fn cast_term(&mut self, mut term: &Tm, target: Target) {
        // From the outside in.
        let mut casts = Vec::new();
        while let Term::Cast { from, to, term: inner, span } = &**term {
            let counts = outermost_check(inner) != Some(*span);
            casts.push(Coercion { from, to, span: *span, counts });
            term = self.without_free_casts(inner);
        }
        match &**term {
            Term::Apply(call) if target == Target::Return => self.call(call, &casts, target),
            _ if target == Target::Return && ends_in_call(term) => {
                self.cast_result(&casts);
                self.term(term, target);
            }
            _ => {
                let to = self.code.destination(target);
                let from = self.operand(term, to);
                self.coerce(to, from, &casts);
                self.code.deliver(to, target);
            }
        }
    }

    /// Applies casts that are given from the outside in.
    pub fn coerce(&mut self, to: Register, mut from: Register, casts: &[Coercion<'_>]) {
        for cast in casts.iter().rev() {
            self.reach(cast);
            self.cast(to, from, Some(cast.from), cast.to);
            from = to;
        }
    }

    /// Leaves casts, given from the outside in, waiting for this function's result.
    pub fn cast_result(&mut self, casts: &[Coercion<'_>]) {
        for cast in casts {
            let top = self.code.top;
            self.reach(cast);
            let types = self.push_types(Some(cast.from), cast.to);
            self.code.emit(Instruction::CastResult { types });
            self.code.top = top;
        }
    }

    fn reach(&mut self, cast: &Coercion<'_>) {
        if cast.counts {
            self.tally(cast.span);
        }
        self.at(cast.span);
    }

    /// Casts a register at the current site. Without a `source`, the value has type `?`.
    pub fn cast(&mut self, to: Register, from: Register, source: Option<&Tm>, target: &Tm) {
        let top = self.code.top;
        let (old, new) = (source.map(|source| self.inspect.base(source)), self.inspect.expose(target));
        if let Term::Subset(binder, predicate) = &*new {
            if source.is_some_and(|source| self.inspect.is_free(source, &binder.ty)) {
                self.code.copy(Binding::Register(from), to);
            } else {
                self.cast(to, from, source, &binder.ty);
            }
            return self.test(to, Where::new(binder, predicate));
        }
        let [otherwise, end] = [(); 2].map(|()| self.code.label());
        let is_checked = match (old.as_deref(), &*new) {
            // Their tags do not tell them apart.
            _ if old.as_ref().is_some_and(|old| self.inspect.may_be_nat_and_int(old, &new)) => false,
            (_, Term::Primitive(_) | Term::Universe(_)) => {
                let ty = if let Term::Primitive(primitive) = *new { primitive_tag(primitive) } else { Tag::UNIVERSE };
                if !self.inspect.is_scalar(&new) {
                    self.code.holds_cell(to);
                }
                return self.code.emit(Instruction::CastPrimitive { to, from, ty });
            }
            // A quick test has its own copy of the target, and so would the casts inside that, and theirs.
            _ if self.code.origin.is_type_level && holds_cast(&new) => false,
            (old, Term::Data(id, arguments)) => self.check_data(to, from, old, (*id, arguments), otherwise),
            (_, Term::Pi(..) | Term::Equality { .. })
            | (Some(Term::Pi(..) | Term::Equality { .. } | Term::Data(..)), _) => false,
            _ => {
                self.check_computed(to, from, &new, [otherwise, end]);
                true
            }
        };
        self.code.top = top;
        self.code.holds_cell(to);
        if !is_checked {
            return self.cast_in_full(to, from, source, target);
        }
        self.code.place(end);
        self.aside(otherwise, |it| {
            it.cast_in_full(to, from, source, target);
            it.code.jump(end);
        });
    }

    /// Compares a value's tag with a type that has to be computed. One that takes code and depends on at most one
    /// variable is remembered.
    fn check_computed(&mut self, to: Register, from: Register, ty: &Tm, [otherwise, end]: [Label; 2]) {
        let variables = free_variables(ty, 0);
        if variables.len() > 1 || matches!(**ty, Term::Var(_) | Term::Unknown { .. }) {
            let ty = self.at_type_level(|it| it.value(ty));
            return self.code.emit(Instruction::CheckType { to, from, ty, otherwise });
        }
        let key = match variables.first() {
            Some(index) => self.variable(Index(*index)),
            None => Binding::Constant(self.constant(Expression::Nat { value: 0 })),
        };
        let (key, start) = (self.code.register(key), self.code.label());
        self.code.emit(Instruction::CheckRecalled { to, from, key, otherwise: start });
        self.aside(start, |it| {
            let ty = it.push_annotation(ty);
            it.code.emit(Instruction::Remember { ty, key, start });
            it.code.emit(Instruction::CheckType { to, from, ty, otherwise });
            it.code.jump(end);
        });
    }

    /// Tests that show a cast to a data type to leave the value as it is, if there are any.
    fn check_data(
        &mut self,
        to: Register,
        from: Register,
        source: Option<&Term>,
        (id, new): (DataId, &[Tm]),
        otherwise: Label,
    ) -> bool {
        let old = match source {
            Some(Term::Data(source, old)) if *source == id => Some(&old[..]),
            _ => None,
        };
        let (parameters, indices) = new.split_at(self.program[id].parameters.len());
        if old.is_some_and(|old| self.inspect.are_parameters_free(id, old, new)) {
            self.code.copy(Binding::Register(from), to);
        } else {
            let is_germ = source.is_none_or(|source| matches!(source, Term::Unknown { .. }))
                && parameters.iter().all(|parameter| self.inspect.index_asks_nothing(None, parameter));
            let parameter = match parameters {
                _ if is_germ || parameters.is_empty() => Tag::UNKNOWN,
                [only] => match self.closed_expression(&self.inspect.expose(only)) {
                    Some(Expression::Node { tag, parts }) if parts.is_empty() => tag,
                    _ => return false,
                },
                _ => return false,
            };
            let data = self.data_tag(id);
            self.code.emit(Instruction::CheckData { to, from, data, parameter, otherwise });
        }
        for (index, expected) in indices.iter().enumerate() {
            if !self.inspect.index_asks_nothing(old.map(|old| &old[parameters.len() + index]), expected) {
                let expected = self.at_type_level(|it| it.value(expected));
                self.code.emit(Instruction::CheckIndex { from: to, index: index as u16, expected, otherwise });
            }
        }
        true
    }

    pub fn cast_in_full(&mut self, to: Register, from: Register, source: Option<&Tm>, target: &Tm) {
        let top = self.code.top;
        let types = self.push_types(source, target);
        self.code.emit(Instruction::Cast { to, from, types });
        self.code.holds_cell(to);
        self.code.top = top;
    }

    fn push_types(&mut self, source: Option<&Tm>, target: &Tm) -> Register {
        let types = self.code.allocate(0);
        match source {
            Some(source) => _ = self.push_annotation(&self.inspect.expose(source)),
            None => {
                self.code.allocate(1);
                self.load(Expression::Unknown { site: SiteId::NONE }, types);
            }
        }
        self.push_annotation(&self.inspect.expose(target));
        types
    }
}

fn holds_cast(term: &Term) -> bool {
    term.any(&mut |part, _| matches!(part, Term::Cast { .. }))
}

/// Whether some path through the term ends in a call.
fn ends_in_call(term: &Term) -> bool {
    match term {
        Term::Apply(_) => true,
        Term::Let { body: inner, .. } | Term::Cast { term: inner, .. } => ends_in_call(inner),
        Term::Refine(refine) => is_proved_goal(refine) && ends_in_call(&refine.value),
        Term::Transport(transport) => ends_in_call(&transport.body),
        Term::Match(case) => {
            case.branches.iter().map(|it| &it.body).chain(&case.default).any(|body| ends_in_call(body))
        }
        _ => false,
    }
}
