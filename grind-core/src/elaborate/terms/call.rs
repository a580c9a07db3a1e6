//! Calls of functions, data types and constructors, with their implicit arguments.
//!
//! The whole argument list is laid out first, with a placeholder for each argument. That lets the expected type give
//! its hints, and lets the arguments that know their own types go before those that need to be told.

use std::rc::Rc;

use super::argument::Argument;
use super::record::explain_kept;
use super::{Elaborator, Typed};
use crate::calculus::{ConstructorId, DataId, Index, MetaId, Pending, Span, Term, Tm};
use crate::elaborate::error::{Fault, GoalKind, Result};
use crate::elaborate::guarantee::{GenericCall, Place};
use crate::elaborate::lookup::Head;
use crate::elaborate::unify::Role;
use crate::normalize::{Closure, Env, MetaKind, Val, Value, inspect, template};
use crate::syntax::tree::{Expr, ExprKind, Ident};

pub(super) enum Slot<'e, 'a> {
    /// Elaborated, or inferred.
    Filled(Tm),
    /// The tail of a bare `Cons`, which has turned out to have this `List` type.
    List(Tm, Val<'a>),
    /// Standing in as a placeholder.
    Waiting { argument: Argument<'e>, ty: Val<'a>, place: Place, placeholder: MetaId, special: Option<Special> },
}

/// An argument with a rule of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Special {
    /// Its type says that a measure gets smaller.
    Descends,
    /// It is the tail of a bare `Cons`, which may be a `List`.
    Tail,
}

/// A callee and the arguments that it has been given so far.
pub(super) struct Application<'e, 'a> {
    pub head: Head<'a>,
    pub head_type: Val<'a>,
    pub slots: Vec<Slot<'e, 'a>>,
    /// The type at these arguments.
    ty: Val<'a>,
}

impl<'a> Elaborator<'_, 'a> {
    pub(super) fn call(
        &mut self,
        callee: &Expr,
        arguments: &[Argument],
        hint: Option<Val<'a>>,
        span: Span,
    ) -> Result<Typed<'a>> {
        if let ExprKind::Call(inner, first) = &callee.kind
            && !first.is_empty()
            && self.lacks_arguments(inner, first.len())
        {
            let all: Vec<_> = first.iter().map(Argument::Expr).chain(arguments.iter().copied()).collect();
            return self.call(inner, &all, hint, span);
        }
        let (head, given) = match &callee.kind {
            ExprKind::Path(path, given) => (
                self.lookup.resolve(&self.solver.cx, path, hint, !arguments.is_empty())?,
                given.as_deref().unwrap_or(&[]),
            ),
            _ => {
                let (term, ty) = self.infer(callee, None)?;
                (Head::Term(term, ty), &[][..])
            }
        };
        if let (ExprKind::Path(path, _), Head::Term(_, ty)) = (&callee.kind, &head) {
            self.solver.mention(path.name.span, ty);
        }
        match (head, arguments) {
            (Head::Term(term, ty), []) if given.is_empty() => Ok((term, ty)),
            (Head::Universe, []) if given.is_empty() => self.universe(None),
            (Head::Universe, [Argument::Expr(level)]) if given.is_empty() => self.universe(Some(level)),
            (Head::Conversion(op), [Argument::Expr(operand)]) => self.conversion(op, operand, span),
            (Head::Overloaded(name), _) if given.is_empty() => self.overloaded(name, callee, arguments, hint, span),
            (Head::Overloaded(_), _) => Err(Fault::TooManyImplicits { expected: 0, found: given.len() }.at(span)),
            (Head::Universe | Head::Conversion(_), _) => Err(Fault::BadLevel.at(span)),
            (Head::Constructor(id), _) if id.data == DataId::VEC && is_bare(callee) => {
                self.cell(id, arguments, hint, span)
            }
            (head, _) => self.apply(head, given, arguments, hint, span),
        }
    }

    /// A call that some syntax stands for.
    pub(super) fn prelude_call(
        &mut self,
        name: &str,
        arguments: [&Expr; 2],
        hint: Option<Val<'a>>,
        span: Span,
    ) -> Result<Typed<'a>> {
        let head =
            self.lookup.item_head(self.lookup.items.names.in_prelude(name), &Ident { name: name.into(), span })?;
        self.apply(head, &[], &arguments.map(Argument::Expr), hint, span)
    }

    /// Whether a callee at `count` more arguments is a function with implicits that has not had all of them. Those that
    /// follow may determine its implicits, so they join the same call.
    fn lacks_arguments(&self, mut callee: &Expr, mut count: usize) -> bool {
        while let ExprKind::Call(inner, arguments) = &callee.kind {
            (callee, count) = (inner, count + arguments.len().max(1));
        }
        let ExprKind::Path(path, _) = &callee.kind else { return false };
        let Ok(Head::Global(id)) = self.lookup.resolve(&self.solver.cx, path, None, true) else { return false };
        let global = &self.n.program[id];
        global.implicits + count < global.arity && self.planner().sharpens_later(id, global.implicits + count)
    }

    /// EApp and EAppUnk. `given` are the arguments in `::<..>`.
    ///
    /// ```text
    /// f ⇒ (x: A) -> B    a ⇐ A        f ⇒ ?    a ⇐ ?
    /// ────────────────────────        ───────────────────────────────
    ///    f(a) ⇒ B[x := a]             f(a) ⇒ ?  ↝  (⟨? -> ? ⇐ ?⟩ f)(a)
    /// ```
    pub(super) fn apply(
        &mut self,
        head: Head<'a>,
        given: &[Expr],
        arguments: &[Argument],
        hint: Option<Val<'a>>,
        span: Span,
    ) -> Result<Typed<'a>> {
        let descent = self.descent(&head, arguments.len(), span)?;
        self.apply_with(head, given, arguments, descent.map(|position| (position, Special::Descends)), hint, span)
    }

    /// The same, where the argument at one position may be `special`.
    pub(super) fn apply_with(
        &mut self,
        head: Head<'a>,
        given: &[Expr],
        arguments: &[Argument],
        special: Option<(usize, Special)>,
        hint: Option<Val<'a>>,
        span: Span,
    ) -> Result<Typed<'a>> {
        let n = self.n;
        // A constructor's parameters come straight from the expected type, whose own hints go first.
        let expected = if matches!(head, Head::Constructor(_)) { self.expected(hint)? } else { None };
        let (mark, callee) = (self.solver.mark(), head.clone());
        let mut call = self.start(head, given, expected, span)?;
        let inferring = !call.slots.is_empty();
        let (guarantee, mut signature, mut last) = (self.solver.guarantee, GenericCall::default(), None);
        for (position, &argument) in arguments.iter().enumerate() {
            let pi = self
                .next_parameter(&mut call, argument, position > 0, span)
                .map_err(|error| self.explain_extra_argument(error, last))?;
            let (ty, place) = (n.domain(pi), guarantee.parameter(pi));
            if inferring {
                signature.add_parameter(place);
            }
            let placeholder = self.solver.unifier().new_meta(Role::Reserved(MetaKind::Argument), ty, argument.span());
            let special = special.filter(|(at, _)| *at == position).map(|(_, special)| special);
            call.slots.push(Slot::Waiting { argument, ty, place, placeholder, special });
            (call.ty, last) = (n.instantiate(pi, n.meta_value(placeholder)), Some(pi));
        }
        let suggested = hint.filter(|_| inferring);
        let result = suggested.and(last).map(|pi| guarantee.result(pi)).inspect(|place| signature.add_result(*place));
        if signature.hides_types() {
            self.solver.unifier().fall_back_on_unknown(mark.meta);
        }
        if let Some(hint) = suggested {
            self.solver.unifier().suggest(mark.meta, call.ty, hint);
            if result.is_some_and(|place| place.erases_types(|| inspect::is_gradual(n, hint))) {
                self.erase_types(&call.slots);
            }
        }
        let outcome = self.fill_all(&mut call.slots);
        self.check_arity(outcome, (&callee, arguments), hint, span)?;
        self.solver.end_call(mark, &signature)?;
        if let [Slot::Filled(element), _, Slot::Filled(head), Slot::List(tail, ty)] = &call.slots[..] {
            let (id, parameters) = (ConstructorId::LIST_CONS, vec![element.clone()]);
            return Ok((
                Rc::new(Term::Construct { id, parameters, fields: vec![head.clone(), tail.clone()], span }),
                ty,
            ));
        }
        Ok((self.build(&mut call, true, span), call.ty))
    }

    /// For a call that has to make a measure smaller, the position of the argument whose type says so.
    fn descent(&self, head: &Head<'a>, arguments: usize, span: Span) -> Result<Option<usize>> {
        let Head::Global(id) = *head else { return Ok(None) };
        let global = &self.n.program[id];
        match (self.descending_type(id), global.arity - global.implicits) {
            (Some(_), written) if arguments < written => {
                Err(Fault::PartialRecursion { name: global.declaration.name.clone() }.at(span))
            }
            (ty, written) => Ok(ty.map(|_| written - 1)),
        }
    }

    /// The head with its implicit arguments.
    fn start<'e>(
        &mut self,
        head: Head<'a>,
        given: &[Expr],
        expected: Option<Val<'a>>,
        span: Span,
    ) -> Result<Application<'e, 'a>> {
        let (n, program) = (self.n, self.n.program);
        let closed = |ty| n.eval(Env::EMPTY, ty);
        let (ty, parameters, implicits) = match head {
            Head::Term(_, ty) => (ty, 0, 0),
            Head::Global(id) => {
                (self.descending_type(id).unwrap_or_else(|| self.global_type(id)), 0, program[id].implicits)
            }
            Head::Data(id) => (closed(&self.lookup.items.signatures[id.0].ty), 0, 0),
            Head::Constructor(id) => {
                let ty = closed(&self.lookup.items.signatures[id.data.0].constructors[id.index]);
                (ty, program[id.data].parameters.len(), program[id].implicits)
            }
            _ => {
                let ty = n.arena.unknown_type();
                let head = Head::Term(Rc::new(Term::Unknown { ty: self.solver.cx.quote(ty), span }), ty);
                return Ok(Application { head, head_type: ty, slots: Vec::new(), ty });
            }
        };
        if given.len() > implicits {
            return Err(Fault::TooManyImplicits { expected: implicits, found: given.len() }.at(given[implicits].span));
        }
        let known = match (&head, expected) {
            (Head::Constructor(id), Some(Value::Data(data, arguments))) if id.data == *data => &arguments[..parameters],
            _ => &[],
        };
        let mut call = Application { head, head_type: ty, slots: Vec::new(), ty };
        for position in 0..parameters + implicits {
            let Value::Pi(pi) = *n.force(call.ty) else { return Err(Fault::Consequence.at(span)) };
            let written = position.checked_sub(parameters).and_then(|position| given.get(position));
            let term = match (known.get(position), written) {
                (Some(parameter), _) => self.solver.cx.quote(parameter),
                (_, Some(expr)) if !matches!(expr.kind, ExprKind::Infer) => self.check(expr, n.domain(pi))?,
                _ if self.solver.guarantee.is_never_inferred(pi) => {
                    return Err(Role::Implicit(pi.binder.name.clone()).unsolved().at(span));
                }
                _ => self.solver.hole(Role::Implicit(pi.binder.name.clone()), n.domain(pi), span)?,
            };
            call.ty = n.instantiate(pi, known.get(position).copied().unwrap_or_else(|| self.solver.cx.eval(&term)));
            call.slots.push(Slot::Filled(term));
        }
        Ok(call)
    }

    /// The function type that takes the next argument. If that needs a cast, the call so far becomes the callee.
    fn next_parameter(
        &mut self,
        call: &mut Application<'_, 'a>,
        argument: Argument,
        later: bool,
        span: Span,
    ) -> Result<Closure<'a>> {
        let n = self.n;
        let calls_rust = self.lookup.calls_rust(argument.exprs());
        let leaks = |pi: Closure| calls_rust && pi.body.mentions(Index(0));
        let exact_function = |ty| match n.effects.catch_approximation(|| n.force(ty)) {
            (&Value::Pi(pi), false) if !leaks(pi) => Some(pi),
            _ => None,
        };
        if let Some(pi) = exact_function(call.ty) {
            return Ok(pi);
        }
        self.fill_all(&mut call.slots)?;
        if let Some(pi) = exact_function(call.ty) {
            return Ok(pi);
        }
        let function = match self.solver.expose(call.ty)?.0 {
            // Later types see `?` for an argument that calls Rust, and the cast checks them against its real value.
            &Value::Pi(pi) if leaks(pi) => {
                template::arrow(n, n.domain(pi), n.instantiate(pi, n.arena.alloc(Value::Unknown(n.domain(pi), span))))
            }
            pi @ Value::Pi(_) => pi,
            unknown @ Value::Unknown(..) => template::arrow(n, unknown, unknown),
            ty if inspect::is_blocked(n, ty) => template::arrow(
                n,
                self.solver.unifier().new_type(argument.span()),
                self.solver.unifier().new_type(span),
            ),
            _ => {
                let fault = Fault::NotAFunction { ty: self.solver.show(call.ty), after_arguments: later };
                return Err(fault.at(if later { argument.span() } else { span }));
            }
        };
        let callee = self.build(call, false, span);
        let callee = self.solver.coerce(callee, call.ty, function, span)?;
        *call =
            Application { head: Head::Term(callee, function), head_type: function, slots: Vec::new(), ty: function };
        exact_function(function).ok_or_else(|| Fault::Consequence.at(span))
    }

    fn fill_all(&mut self, slots: &mut [Slot<'_, 'a>]) -> Result<()> {
        let waiting = slots.iter().enumerate().filter_map(|(position, slot)| match slot {
            Slot::Waiting { argument, .. } => Some((self.priority(*argument), position)),
            Slot::Filled(_) | Slot::List(..) => None,
        });
        let mut order: Vec<_> = waiting.collect();
        order.sort_unstable();
        order.into_iter().try_for_each(|(_, position)| self.fill(slots, position))
    }

    /// Elaborates one argument, after the earlier ones that its type mentions.
    fn fill(&mut self, slots: &mut [Slot<'_, 'a>], position: usize) -> Result<()> {
        let Slot::Waiting { argument, ty, place, placeholder, special } = slots[position] else { return Ok(()) };
        if slots[..position].iter().any(|slot| matches!(slot, Slot::Waiting { .. })) {
            let mentioned = inspect::unsolved_in(self.n, ty);
            for earlier in 0..position {
                if matches!(slots[earlier], Slot::Waiting { placeholder, .. } if mentioned.contains(&placeholder)) {
                    self.fill(slots, earlier)?;
                }
            }
        }
        let descent = (special == Some(Special::Descends)).then(|| self.solver.as_subset(ty)).flatten();
        let declared = descent.map_or(ty, |subset| self.n.domain(subset));
        let mut term = match argument {
            Argument::Expr(tail) if special == Some(Special::Tail) => match self.tail(tail, declared)? {
                (term, None) => term,
                (term, Some(list)) => {
                    self.n.solve(placeholder, term.clone(), false);
                    slots[position] = Slot::List(term, list);
                    return Ok(());
                }
            },
            Argument::Expr(expr) | Argument::Tuple([expr], _) => {
                self.check(expr, declared).map_err(|error| explain_kept(error, expr))?
            }
            Argument::Tuple(components, span) => {
                // The `()` that `f()` passes is never a type.
                let (term, found) = self.tuple(components, Some(declared).filter(|_| !components.is_empty()), span)?;
                self.solver.coerce(term, found, declared, span)?
            }
        };
        let is_precise =
            || matches!(&*term, Term::Cast { from, .. } if !inspect::is_gradual(self.n, self.solver.cx.eval(from)));
        if place.erases_types(|| !is_precise()) {
            self.erase_types(slots);
        }
        if let Some(subset) = descent {
            term = self.solver.refine((term, declared), ty, subset, GoalKind::Descent, argument.span())?;
        }
        self.n.solve(placeholder, term.clone(), false);
        slots[position] = Slot::Filled(term);
        Ok(())
    }

    /// Makes `?` of the implicit types that are still open.
    fn erase_types(&mut self, slots: &[Slot<'_, 'a>]) {
        for slot in slots {
            if let Slot::Filled(term) = slot
                && let Term::Pending(Pending::Meta { id, .. }) = **term
                && self.solver.guarantee.stands_for_type(id)
            {
                self.solver.unifier().solve_as_unknown(id);
            }
        }
    }
}

/// Whether a callee is a name alone.
fn is_bare(callee: &Expr) -> bool {
    matches!(&callee.kind, ExprKind::Path(path, None) if path.qualifier.is_none())
}
