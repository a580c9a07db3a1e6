//! Calls of the prelude that are carried out where they stand. The call itself is left for what that declines, and so are
//! the arguments that only it needs.

use std::mem;

use super::Lowerer;
use super::builder::{Binding, Target};
use super::sharpen::Arguments;
use crate::calculus::parts::without_proofs;
use crate::calculus::{BinaryOp, Call, GlobalId, Primitive, Span, Term, Tm};
use crate::image::{Instruction, Register, Tag, VectorOperation};
use crate::invariant::Invariant;

/// A loop starts below this register, so that those of its body are still among the ones that are let go when dead.
const LAST_LOOP: usize = 48;

#[derive(Clone, Copy)]
pub enum Shortcut<'t> {
    /// `xs[i]`.
    Element { is_scalar: bool },
    /// A built-in that gives a vector.
    Update(VectorOperation),
    /// `min` or `max` of whole numbers.
    Pick { is_larger: bool },
    /// `fold_range`, with the body of its closure.
    Range(&'t Tm),
    /// `fold`, likewise.
    Fold(&'t Tm),
}

/// When an argument is computed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Timing {
    /// As for any call.
    Usual,
    /// Likewise, in a register of its own, which a loop changes.
    State,
    /// Only for the call.
    Late,
    /// Never. It is the length of what a loop has left, so the call reads it off that.
    Unknown,
}

/// Whether an implicit argument cannot fail, and keeps no vector alive that it would not hold itself.
fn is_plain(term: &Tm) -> bool {
    match &**without_proofs(term) {
        Term::Var(_) | Term::Literal(_) | Term::Primitive(_) => true,
        Term::Data(_, parts) => parts.iter().all(is_plain),
        Term::Binary { op: BinaryOp::Add | BinaryOp::Multiply, left, right, .. } => is_plain(left) && is_plain(right),
        _ => false,
    }
}

fn is_whole(ty: &Term) -> bool {
    matches!(ty, Term::Primitive(Primitive::Nat | Primitive::Int))
}

impl Lowerer<'_> {
    pub fn shortcut<'t>(&self, id: GlobalId, call: &'t Call) -> Option<Shortcut<'t>> {
        let body = || {
            let Term::Lambda(_, inner) = &**call.arguments.last()? else { return None };
            let Term::Lambda(_, body) = &**inner else { return None };
            let is_hot = !self.is_cold && !self.code.origin.is_type_level && self.code.top < LAST_LOOP;
            (is_hot && !matches!(**body, Term::Lambda(..))).then_some(body)
        };
        Some(match self.program[id].prelude_name() {
            "element" => Shortcut::Element { is_scalar: self.inspect.is_scalar(&call.arguments[0]) },
            // A check would be counted in one copy of the code, and not in the other.
            _ if self.tally => return None,
            "set" => Shortcut::Update(VectorOperation::Set),
            "swap" => Shortcut::Update(VectorOperation::Swap),
            "push" => Shortcut::Update(VectorOperation::Push),
            "take" => Shortcut::Update(VectorOperation::Take),
            "drop" => Shortcut::Update(VectorOperation::Drop),
            name @ ("min" | "max") if is_whole(self.program[id].signature().1) => {
                Shortcut::Pick { is_larger: name == "max" }
            }
            "fold_range" => Shortcut::Range(body()?),
            "fold" if is_plain(&call.arguments[2]) => Shortcut::Fold(body()?),
            _ => return None,
        })
    }

    pub fn timing(&self, shortcut: Shortcut<'_>, position: usize, is_implicit: bool, argument: &Tm) -> Timing {
        match (shortcut, position) {
            (Shortcut::Fold(_), 2) => Timing::Unknown,
            (Shortcut::Range(_), 3) | (Shortcut::Fold(_), 3 | 4) => Timing::State,
            (Shortcut::Range(_), 4) | (Shortcut::Fold(_), 5) => Timing::Late,
            _ if is_implicit && !self.tally && is_plain(argument) && !matches!(**argument, Term::Var(_)) => {
                Timing::Late
            }
            _ => Timing::Usual,
        }
    }

    /// `call` writes the call, with its late arguments.
    pub fn take_shortcut(
        &mut self,
        shortcut: Shortcut<'_>,
        arguments: &Arguments,
        (target, span): (Target, Span),
        call: impl FnOnce(&mut Self),
    ) {
        let operand = |position: usize| arguments[position].because("an explicit argument is not erased");
        let ([otherwise, end], top, used) = ([(); 2].map(|()| self.code.label()), self.code.top, self.code.used);
        let to = match shortcut {
            Shortcut::Range(_) | Shortcut::Fold(_) => operand(arguments.len() - 2),
            _ => self.code.destination(target),
        };
        self.at(span);
        match shortcut {
            Shortcut::Element { .. } => {
                self.code.emit(Instruction::Element { to, vector: operand(2), index: operand(3), otherwise });
            }
            Shortcut::Update(operation) => {
                let [vector, first, second] = [2, 3, arguments.len() - 1].map(operand);
                self.code.emit(Instruction::Update { to, operation, is_last: false, vector, first, second, otherwise });
            }
            Shortcut::Pick { is_larger } => {
                self.code.emit(Instruction::Pick { to, left: operand(0), right: operand(1), is_larger, otherwise });
            }
            Shortcut::Range(body) => {
                let (counter, start) = (self.code.allocate(2), self.code.label());
                self.code.emit(Instruction::Count { counter, low: operand(1), high: operand(2), otherwise });
                self.code.place(start);
                let from = self.round(body, [to, counter], span);
                self.code.emit(Instruction::NextInRange { state: to, from, counter, start });
            }
            Shortcut::Fold(body) => {
                let (rest, start) = (operand(3), self.code.label());
                self.code.jump(start);
                self.code.place(start);
                let length = self.code.allocate(0);
                self.code.emit(Instruction::Unpack {
                    to: length,
                    from: rest,
                    tag: Tag::CONS,
                    is_last: false,
                    otherwise,
                });
                let [_, head, tail] = [(); 3].map(|()| self.code.allocate(1));
                [head, tail].into_iter().for_each(|register| self.code.holds_cell(register));
                let from = self.round(body, [to, head], span);
                self.code.emit(Instruction::NextElement { state: to, from, rest, tail, start });
                // The call ends the loop, on `Nil` as on `?`.
                self.code.place(otherwise);
                (self.code.top, self.code.used) = (top, used);
                return self.cold(call);
            }
        }
        let is_scalar = matches!(shortcut, Shortcut::Element { is_scalar: true } | Shortcut::Pick { .. });
        if !is_scalar {
            self.code.holds_cell(to);
        }
        self.code.deliver(to, target);
        self.code.place(end);
        self.aside(otherwise, |it| {
            (it.code.top, it.code.used) = (top, used);
            it.cold(call);
            it.code.rejoin(target, end);
        });
        if let (Target::Into(to), true) = (target, is_scalar) {
            self.code.holds_scalar(to);
        }
    }

    /// One round of a loop. Gives the register of the next state.
    fn round(&mut self, body: &Tm, parameters: [Register; 2], span: Span) -> Register {
        let depth = self.code.scope.locals.len();
        self.code.holds_cell(parameters[0]);
        self.code.scope.locals.extend(parameters.map(Binding::Register));
        let next = self.push(body);
        self.code.scope.locals.truncate(depth);
        self.at(span);
        next
    }

    /// Without loops, since their bodies would otherwise double at each level.
    fn cold(&mut self, code: impl FnOnce(&mut Self)) {
        let outer = mem::replace(&mut self.is_cold, true);
        code(self);
        self.is_cold = outer;
    }
}
