//! Code for an equality, with what a failure needs in order to say more than "`false === true` is false".
//!
//! A *reason* is a cell of a text with a `{}` for each further field. It is built only where a condition has the value
//! that is not wanted, from the values that gave it that, so nothing is computed twice.

use std::mem;

use super::Lowerer;
use super::builder::{Binding, Scope, Target};
use super::plan::atom;
use super::term::{mode, relation};
use crate::calculus::parts::MOST_UNFOLDINGS;
use crate::calculus::parts::{global_call, under_lambdas};
use crate::calculus::{
    Call, Definition, GlobalId, GlobalKind, Literal, Pattern, Primitive, Recursion, Term, Tm, UnaryOp,
};
use crate::image::{Expression, Instruction, Label, Mode, Register, Relation, Tag, Unary};
use crate::invariant::{Invariant, broken};

/// A condition that is being lowered.
#[derive(Clone, Copy)]
struct Condition {
    value: Register,
    /// Holds a reason if the value is not the wanted one, and otherwise the atom that stands for none.
    reason: Register,
    wanted: bool,
}

/// How far the lowering of one claim has come.
#[derive(Default)]
struct Progress {
    /// The parts so far, of the claim or of the function that is being looked into.
    parts: usize,
    unfoldings: usize,
}

/// `a && b` or `a || b`, however it was written.
struct Connective<'t> {
    left: &'t Tm,
    /// The value of `left` at which `right` decides.
    goes_on_at: bool,
    right: &'t Tm,
    /// The result at the other value.
    shortcut: bool,
}

impl<'p> Lowerer<'p> {
    pub fn equality(&mut self, ty: &Tm, left: &Tm, right: &Tm, to: Register) {
        let is_bool = matches!(**ty, Term::Primitive(Primitive::Bool));
        let (ty, note) = (self.value(ty), self.code.allocate(1));
        let sides = match (&**left, truth(left)) {
            // Its operands are always kept, so that the type prints as `3 < 4 === true`.
            (Term::Binary { op, .. }, _) if op.is_comparison() => {
                let value = self.code.allocate(1);
                let (relation, [left, other]) = self.comparison(left, value);
                self.load(Expression::Nat { value: relation.0.into() }, note);
                self.cell(Tag::COMPARISON, &[note, left, other], note);
                [value, self.value(right)]
            }
            (_, Some(wanted)) if self.has_parts(right) => [self.value(left), self.claim(right, note, wanted)],
            _ if is_bool && self.has_parts(left) => {
                [self.claim(left, note, truth(right).unwrap_or(true)), self.value(right)]
            }
            _ => {
                self.load(atom(Tag::COMPARISON), note);
                [self.value(left), self.value(right)]
            }
        };
        self.cell(Tag::EQUALITY, &[ty, sides[0], sides[1], note], to);
    }

    /// Computes a condition in a fresh register, and in `reason` why it is not as `wanted`.
    pub fn claim(&mut self, term: &Tm, reason: Register, wanted: bool) -> Register {
        let value = self.code.allocate(1);
        self.load(atom(Tag::COMPARISON), reason);
        self.code.holds_cell(reason);
        self.explain(term, Condition { value, reason, wanted }, &mut Progress::default());
        value
    }

    /// Whether there is more to say of a condition than its value.
    fn has_parts(&self, term: &Tm) -> bool {
        let term = self.without_free_casts(term);
        match &**term {
            Term::Binary { op, .. } => op.is_comparison(),
            Term::Unary { op: UnaryOp::Not, .. } => true,
            Term::Let { body, .. } => self.has_parts(body),
            _ => conditional(term).is_some() || self.named_call(term).is_some(),
        }
    }

    fn explain(&mut self, term: &Tm, condition: Condition, progress: &mut Progress) {
        let (term, top, end) = (self.without_free_casts(term), self.code.top, self.code.label());
        let Condition { value, reason, wanted } = condition;
        match (&**term, connective(term), self.named_call(term)) {
            (_, Some(connective), _) => self.explain_connective(&connective, condition, progress, end),
            (_, _, Some((id, call))) => self.explain_call(id, call, condition, progress, end),
            _ if conditional(term).is_some() => self.explain_branches(term, condition, progress, end),
            (Term::Unary { op: UnaryOp::Not, operand, span, .. }, ..) => {
                self.explain(operand, Condition { wanted: !wanted, ..condition }, progress);
                self.at(*span);
                self.code.emit(Instruction::Unary { to: value, from: value, operator: Unary::Not, mode: Mode::Other });
            }
            (Term::Let { value: bound, body, .. }, ..) => {
                let bound = self.value(bound);
                self.code.scope.locals.push(Binding::Register(bound));
                self.explain(body, condition, progress);
                self.code.scope.locals.pop();
            }
            (Term::Binary { op, .. }, ..) if op.is_comparison() => {
                progress.parts += 1;
                let (relation, operands) = self.comparison(term, value);
                self.go_on_if(value, !wanted, end);
                self.reason(&format!("`{{}}{}{{}}` is {}", relation.spaced_symbol(), !wanted), &operands, reason);
            }
            _ => {
                progress.parts += 1;
                self.term(term, Target::Into(value));
                self.go_on_if(value, !wanted, end);
                self.reason(&format!("part {} of the condition is {}", progress.parts, !wanted), &[], reason);
            }
        }
        self.code.place(end);
        self.code.top = top;
    }

    /// If the shortcut is not wanted, as in a claim `a && b`, one side is the reason. Otherwise it takes both.
    fn explain_connective(&mut self, it: &Connective<'_>, condition: Condition, progress: &mut Progress, end: Label) {
        let Condition { value, reason, wanted } = condition;
        let [shortcut, undecided, fine] = [(); 3].map(|()| self.code.label());
        let takes_both = it.shortcut == wanted;
        self.explain(it.left, Condition { wanted: it.goes_on_at != takes_both, ..condition }, progress);
        self.go_on_if(value, it.goes_on_at, shortcut);
        self.aside(shortcut, |this| {
            this.go_on_if(value, !it.goes_on_at, undecided);
            this.load(Expression::Bool { value: it.shortcut }, value);
            this.code.jump(end);
            this.code.place(undecided);
            this.give_undecided(value, end);
        });
        if !takes_both {
            return self.explain(it.right, condition, progress);
        }
        let first = self.code.allocate(1);
        self.code.deliver(reason, Target::Into(first));
        self.load(atom(Tag::COMPARISON), reason);
        self.explain(it.right, condition, progress);
        self.go_on_if(value, !wanted, fine);
        self.reason("{} and {}", &[first, reason], reason);
        self.code.place(fine);
    }

    /// The reason for an `if` is that of the branch which it takes.
    fn explain_branches(&mut self, term: &Tm, condition: Condition, progress: &mut Progress, end: Label) {
        let (test, branches) = conditional(term).because("the term is an `if`");
        self.term(test, Target::Into(condition.value));
        for (branch, value) in branches.into_iter().zip([false, true]) {
            let otherwise = self.code.label();
            self.go_on_if(condition.value, value, otherwise);
            self.explain(branch, condition, progress);
            self.code.jump(end);
            self.code.place(otherwise);
        }
        self.give_undecided(condition.value, end);
    }

    /// A match on `?` gives `?`, and one on ℧ gives ℧.
    fn give_undecided(&mut self, value: Register, end: Label) {
        let bound = self.constant(Expression::Nat { value: 0 });
        self.code.emit(Instruction::MatchUnknown { to: value, from: value, bound, otherwise: end });
        self.code.jump(end);
    }

    /// Names the call with its arguments. A small proved function is computed in place, so that its parts are named too.
    fn explain_call(&mut self, id: GlobalId, call: &Call, condition: Condition, progress: &mut Progress, end: Label) {
        let (global, depth) = (&self.program[id], self.code.scope.locals.len());
        progress.parts += 1;
        let body = self.condition_of(id, call).filter(|_| progress.unfoldings < MOST_UNFOLDINGS);
        let bound: Vec<_> = (0..global.arity).map(|position| position >= global.implicits || body.is_some()).collect();
        let call = self.bind_arguments(call, &bound, global.implicits);
        let arguments = self.code.scope.locals[depth..].to_vec();
        if let Some(body) = body {
            let outer = mem::replace(&mut self.code.scope, Scope { locals: arguments.clone(), ..Scope::default() });
            let parts = mem::take(&mut progress.parts);
            progress.unfoldings += 1;
            self.explain(body, condition, progress);
            (self.code.scope, progress.parts) = (outer, parts);
        } else {
            self.call(&call, &[], Target::Into(condition.value));
        }
        self.go_on_if(condition.value, !condition.wanted, end);
        // `f()` is written without its argument.
        let takes_none = global.signature().0.last().is_some_and(|parameter| &*parameter.name == "()");
        let written = &arguments[arguments.len() + usize::from(takes_none) - (global.arity - global.implicits)..];
        let mut fields: Vec<_> = written.iter().map(|argument| self.code.register(*argument)).collect();
        let holes = vec!["{}"; fields.len()].join(", ");
        let since = if body.is_some() { ", since {}" } else { "" };
        fields.extend(body.map(|_| condition.reason));
        let text = format!("`{}({holes})` is {}{since}", global.declaration.name, !condition.wanted);
        self.reason(&text, &fields, condition.reason);
        self.code.scope.locals.truncate(depth);
    }

    /// A call of a function that the user can name, with all its arguments.
    fn named_call<'t>(&self, term: &'t Tm) -> Option<(GlobalId, &'t Call)> {
        let (Term::Apply(call), Some((id, _))) = (&**term, global_call(term)) else { return None };
        let global = &self.program[id];
        (global.kind == GlobalKind::Function && global.arity == call.arguments.len()).then_some((id, call))
    }

    /// The body of the function, if computing it in place of the call makes no difference and tells more.
    fn condition_of(&self, id: GlobalId, call: &Call) -> Option<&'p Tm> {
        let global = &self.program[id];
        let Definition::Body(body, Recursion::None) = &global.definition else { return None };
        let body = under_lambdas(body, global.arity);
        let is_sharpened = call.sharpening.as_ref().is_some_and(|plan| !plan.sharpened.is_empty());
        (global.declaration.proved && !is_sharpened && self.inspect.is_small(body) && self.has_parts(body))
            .then_some(body)
    }

    /// Computes a comparison, and gives the registers of its operands.
    fn comparison(&mut self, term: &Tm, to: Register) -> (Relation, [Register; 2]) {
        let Term::Binary { op, operands, left, right, span } = &**term else { broken("a comparison is an operator") };
        let (left, right, relation) = (self.value(left), self.value(right), relation(*op));
        self.at(*span);
        self.code.emit(Instruction::Compare { to, left, right, relation, mode: mode(*operands) });
        (relation, [left, right])
    }

    fn go_on_if(&mut self, from: Register, value: bool, otherwise: Label) {
        let literal = self.constant(Expression::Bool { value });
        self.code.emit(Instruction::MatchLiteral { from, literal, otherwise });
    }

    fn reason(&mut self, text: &str, values: &[Register], to: Register) {
        let first = self.code.allocate(1);
        self.load(Expression::Str { text: text.into() }, first);
        self.cell(Tag::COMPARISON, &[&[first], values].concat(), to);
    }
}

fn truth(term: &Term) -> Option<bool> {
    if let Term::Literal(Literal::Bool(value)) = term { Some(*value) } else { None }
}

/// The test of an `if`, and its branches for `false` and `true`.
fn conditional(term: &Term) -> Option<(&Tm, [&Tm; 2])> {
    let Term::Match(case) = term else { return None };
    let is_condition = matches!(*case.ty, Term::Primitive(Primitive::Bool));
    let at = |value| {
        let branch = case.branches.iter().find(|branch| branch.pattern == Pattern::Literal(Literal::Bool(value)));
        branch.map(|branch| &branch.body).or(case.default.as_ref()).filter(|_| is_condition)
    };
    Some((&case.scrutinee, [at(false)?, at(true)?]))
}

fn connective(term: &Term) -> Option<Connective<'_>> {
    let (left, branches) = conditional(term)?;
    [true, false].into_iter().find_map(|goes_on_at| {
        let (right, shortcut) = (branches[usize::from(goes_on_at)], truth(branches[usize::from(!goes_on_at)])?);
        Some(Connective { left, goes_on_at, right, shortcut })
    })
}
