//! Code for subset types, for the goals that were not proved, and for `panic!`. A proved goal has none.

use std::rc::Rc;

use super::builder::{Binding, Scope, Target};
use super::plan::atom;
use super::term::parameters;
use super::{Lowerer, fingerprint};
use crate::calculus::parts::{free_variables, global_call, is_proved_goal, without_proofs};
use crate::calculus::{BinaryOp, Binder, Definition, GlobalId, Index, Literal, Name, Refine, Span, Term, Tm, print};
use crate::image::{Expression, Failure, FunctionId, Instruction, Predicate, Register, Tag};
use crate::invariant::Invariant;

/// Stands on both sides of a variable's number in a printed predicate. The printer escapes it in text.
const MARK: char = '\u{1}';

/// Predicates that are written the same share one function, by which the machine tells that they are the same.
#[derive(PartialEq, Eq, Hash)]
pub struct PredicateKey {
    digest: u64,
    text: String,
    name: Name,
    is_measure: bool,
    /// The parts that can fail, and are then blamed.
    spans: Vec<Span>,
}

/// A predicate, under the binder of the variable that it is about.
#[derive(Clone, Copy)]
pub struct Where<'t> {
    pub name: &'t Name,
    pub predicate: &'t Tm,
    pub is_measure: bool,
}

impl<'t> Where<'t> {
    pub fn new(binder: &'t Binder, predicate: &'t Tm) -> Self {
        Self { name: &binder.name, predicate, is_measure: false }
    }
}

impl Lowerer<'_> {
    /// `(x: A where p)` as a value.
    pub fn subset(&mut self, base: &Tm, refinement: Where<'_>, to: Register) {
        let (base, closure) = (self.at_type_level(|it| it.value(base)), self.code.allocate(1));
        let captured = free_variables(refinement.predicate, 1);
        let function = self.predicate(refinement, &captured);
        let mut fields = vec![closure];
        self.load(Expression::Closure { function }, closure);
        for index in captured.iter().rev() {
            let binding = self.variable(Index(*index));
            fields.push(self.code.register(binding));
        }
        if !captured.is_empty() {
            self.cell(Tag::CLOSURE, &fields, closure);
        }
        self.cell(Tag::SUBSET, &[base, closure], to);
    }

    /// The same as an expression, if `position` has every variable of the predicate.
    pub fn subset_expression(
        &mut self,
        base: Expression,
        refinement: Where<'_>,
        position: &dyn Fn(Index) -> Option<usize>,
    ) -> Option<Expression> {
        let captured = free_variables(refinement.predicate, 1);
        let variable = |index: &usize| Some(Expression::Variable { position: position(Index(*index))?, offset: 0 });
        let mut parts: Vec<_> = captured.iter().rev().map(variable).collect::<Option<_>>()?;
        let mut closure = Expression::Closure { function: self.predicate(refinement, &captured) };
        if !parts.is_empty() {
            parts.insert(0, closure);
            closure = Expression::Node { tag: Tag::CLOSURE, parts };
        }
        Some(Expression::Node { tag: Tag::SUBSET, parts: vec![base, closure] })
    }

    /// The function `|x| p === true`, which captures the variables with these indices, outermost first.
    fn predicate(&mut self, Where { name, predicate, is_measure }: Where<'_>, captured: &[usize]) -> FunctionId {
        let predicate = predicate.substitute(&mut |Index(index)| match index.checked_sub(1) {
            Some(outer) => captured.binary_search(&outer).map_or_else(|_| Term::unknown_type(), |it| Term::var(it + 1)),
            None => Term::var(0),
        });
        let names: Vec<Name> = (1..=captured.len()).chain([0]).map(|it| format!("{MARK}{it}{MARK}").into()).collect();
        let text = print::surface(self.program, &names, &predicate);
        let mut spans = Vec::new();
        add_fallible_spans(&predicate, &mut spans);
        let digest = fingerprint::within_program(&predicate);
        let key = PredicateKey { digest, text: text.clone(), name: name.clone(), is_measure, spans };
        if let Some(function) = self.predicates.get(&key) {
            return *function;
        }
        let function = self.new_function();
        self.predicates.insert(key, function);
        let hole = |number: &str| number.parse().ok().because("a number stands between two marks");
        let parts = Term::conjuncts(&predicate);
        let last_equation =
            parts.iter().rposition(|part| part.as_equation().is_some()).filter(|_| !captured.is_empty());
        let equations = last_equation.map(|_| self.new_function());
        self.contents.predicates.push(Predicate {
            function,
            equations,
            name: if matches!(&**name, "_" | "()") { "x".into() } else { (**name).into() },
            texts: text.split(MARK).step_by(2).map(Into::into).collect(),
            holes: text.split(MARK).skip(1).step_by(2).map(hole).collect(),
            is_measure,
        });
        let outer = captured.len();
        let scope = || Scope {
            outer,
            captured: (0..outer).collect(),
            first_capture: 1,
            locals: parameters(1),
            ..Scope::default()
        };
        // It belongs to no one place, so a limit that is reached in it is reported where the test is.
        let site = (std::mem::take(&mut self.code.origin.site), std::mem::take(&mut self.code.is_user_site));
        let claim = Term::holds(predicate.clone());
        self.define(function, 1, scope(), |it| it.at_type_level(|it| it.term(&claim, Target::Return)));
        self.bodies[function.0 as usize].is_proved = self.is_proved(&predicate);
        if let Some((function, last)) = equations.zip(last_equation) {
            self.define(function, 1, scope(), |it| it.at_type_level(|it| it.equations(&parts[..=last])));
        }
        (self.code.origin.site, self.code.is_user_site) = site;
        function
    }

    /// Returns the sides of the equations among the parts of a predicate, as far as the first part that is false.
    fn equations(&mut self, parts: &[&Tm]) {
        let (all, end) = (self.code.allocate(1), self.code.label());
        self.load(atom(Tag::TUPLE), all);
        for part in parts {
            let (top, next) = (self.code.top, self.code.label());
            if let Some(sides) = part.as_equation() {
                let [left, right] = sides.map(|side| self.value(side));
                self.cell(Tag::TUPLE, &[left, right, all], all);
            }
            let from = self.value(part);
            self.code.emit(Instruction::Branch { from, on_false: end, otherwise: next });
            self.code.place(next);
            self.code.top = top;
        }
        self.code.place(end);
        self.code.deliver(all, Target::Return);
    }

    /// A value whose goal is not proved. `is_measure` if the goal is that a recursive call descends.
    pub fn refine(&mut self, refine: &Refine, is_measure: bool, target: Target) {
        let top = self.code.top;
        let to = self.code.destination(target);
        let from = self.operand(&refine.value, to);
        self.code.copy(Binding::Register(from), to);
        if let Some((predicate, span)) = open_goal(refine) {
            let ty = self.inspect.expose(&refine.ty);
            let name = if let Term::Subset(binder, _) = &*ty { &binder.name } else { &refine.binder.name };
            if outermost_check(&refine.value) != Some(span) {
                self.tally(span);
            }
            self.at(span);
            self.test(to, Where { name, predicate, is_measure });
        } else {
            let proof = self.with_local(to, |it| it.push(&refine.proof));
            self.spread_error(proof, to);
        }
        self.code.deliver(to, target);
        self.code.top = top;
    }

    /// Whether this argument of a call has the goal that the measure decreases: it is the last, inside a cycle.
    pub fn descends(&self, callee: GlobalId, position: usize) -> bool {
        let (program, mut reached, mut next) = (self.program, vec![callee], 0);
        while let Some(global) = reached.get(next).map(|id| &program[*id]) {
            next += 1;
            if let (Definition::Body(body, _), false) = (&global.definition, global.measure.is_empty()) {
                body.any(&mut |part, _| {
                    reached.extend(global_call(part).map(|it| it.0).filter(|id| !reached.contains(id)));
                    false
                });
            }
        }
        let is_caller = |caller: &GlobalId| !program[*caller].measure.is_empty() && reached.contains(caller);
        position + 1 == program[callee].arity && self.nesting.last().is_some_and(is_caller)
    }

    /// Tests a predicate on a register, at the current site. The type is built only to report a failure.
    pub fn test(&mut self, value: Register, refinement: Where<'_>) {
        let top = self.code.top;
        let in_full = |it: &mut Self| {
            let types = it.push_annotation(&Term::unknown_type());
            let ty = it.code.allocate(1);
            it.subset(&Term::unknown_type(), refinement, ty);
            it.code.emit(Instruction::Cast { to: value, from: value, types });
        };
        // A quick test has its own copy of the predicate, and so would the tests inside that, and theirs.
        if self.code.origin.is_type_level {
            in_full(self);
        } else {
            let [on_false, otherwise, end] = [(); 3].map(|()| self.code.label());
            let from = self.with_local(value, |it| it.at_type_level(|it| it.value(refinement.predicate)));
            self.code.emit(Instruction::Branch { from, on_false, otherwise });
            self.code.place(end);
            self.aside(on_false, |it| {
                in_full(it);
                it.code.jump(end);
            });
            self.aside(otherwise, |it| {
                it.spread_error(from, value);
                it.code.jump(end);
            });
        }
        self.code.top = top;
    }

    /// Puts ℧ in `to` if `from` holds it.
    fn spread_error(&mut self, from: Register, to: Register) {
        let otherwise = self.code.label();
        self.code.emit(Instruction::MatchTag { from, tag: Tag::ERROR, otherwise });
        self.code.copy(Binding::Register(from), to);
        self.code.place(otherwise);
    }

    fn with_local<T>(&mut self, register: Register, job: impl FnOnce(&mut Self) -> T) -> T {
        self.code.scope.locals.push(Binding::Register(register));
        let result = job(self);
        self.code.scope.locals.pop();
        result
    }

    pub fn panic(&mut self, text: &Rc<str>, proof: &Term, mut span: Span, to: Register) {
        if let Term::Unknown { span: goal, .. } = *proof {
            span = goal;
            self.tally(span);
        }
        self.load(Expression::Str { text: (**text).into() }, to);
        self.at(span);
        self.code.emit(Instruction::Fail { to, from: to, failure: Failure::Panic });
    }
}

/// The predicate that a `?` stands in for the proof of, and the place of that goal.
pub fn open_goal(refine: &Refine) -> Option<(&Tm, Span)> {
    let Term::Unknown { ty, span } = &*refine.proof else { return None };
    let Term::Equality { left, right, .. } = &**ty else { return None };
    matches!(**right, Term::Literal(Literal::Bool(true))).then_some((left, *span))
}

/// The place of the cast, goal or `?` that a term is. Of several checks at one place, only the innermost is tallied.
pub fn outermost_check(term: &Tm) -> Option<Span> {
    match &**without_proofs(term) {
        Term::Cast { span, .. } | Term::Unknown { span, .. } => Some(*span),
        Term::Refine(refine) => open_goal(refine).map(|(_, span)| span),
        _ => None,
    }
}

fn add_fallible_spans(term: &Term, spans: &mut Vec<Span>) {
    use crate::calculus::Operands::{Any, Unknown};

    match term {
        Term::Decided(_) => return,
        Term::Refine(refine) if is_proved_goal(refine) => return add_fallible_spans(&refine.value, spans),
        Term::Apply(call) => spans.push(call.span),
        Term::Transport(transport) => spans.push(transport.span),
        Term::Match(case) if !matches!(*case.ty, Term::Primitive(_)) || case.branches.len() < 2 => {
            spans.push(case.span);
        }
        Term::Binary { op: BinaryOp::Subtract | BinaryOp::Divide | BinaryOp::Remainder, span, .. }
        | Term::Binary { operands: Unknown | Any, span, .. }
        | Term::Unary { operands: Unknown, span, .. }
        | Term::Construct { span, .. }
        | Term::Dispatch { span, .. }
        | Term::Panic { span, .. }
        | Term::Meet { span, .. }
        | Term::Unknown { span, .. }
        | Term::Cast { span, .. } => spans.push(*span),
        _ => {}
    }
    term.for_each_child(&mut |child, _| add_fallible_spans(child, spans));
}
