//! Calls of functions, data types and constructors, with their implicit arguments.
//!
//! The whole argument list is laid out first, with a placeholder for each argument. That lets the expected type give
//! its hints, and lets the arguments that know their own types go before those that need to be told.

use std::rc::Rc;

use super::Typed;
use super::argument::Argument;
use super::name::Head;
use crate::calculus::{ConstructorId, Index, MetaId, Operands, Pending, Primitive, Span, Term, Tm, UnaryOp};
use crate::elaborate::context::Elaborator;
use crate::elaborate::error::{Fault, Result};
use crate::elaborate::solve::{Role, meta_term};
use crate::normalize::{Closure, Env, Val, Value};
use crate::syntax::tree::{Expr, ExprKind, Ident};

enum Slot<'e, 'a> {
    /// Elaborated, or inferred.
    Filled(Tm),
    /// Standing in as a placeholder.
    Waiting { argument: Argument<'e>, ty: Val<'a>, placeholder: MetaId },
}

/// A callee and the arguments that it has been given so far.
struct Application<'e, 'a> {
    head: Head<'a>,
    head_type: Val<'a>,
    slots: Vec<Slot<'e, 'a>>,
    /// The type at these arguments.
    ty: Val<'a>,
}

impl<'a> Elaborator<'a> {
    pub(super) fn call(
        &mut self,
        callee: &Expr,
        arguments: &[Argument],
        hint: Option<Val<'a>>,
        span: Span,
    ) -> Result<Typed<'a>> {
        let (head, given) = match &callee.kind {
            ExprKind::Path(path, given) => {
                (self.resolve(path, hint, !arguments.is_empty())?, given.as_deref().unwrap_or(&[]))
            }
            _ => {
                let (term, ty) = self.infer(callee, None)?;
                (Head::Term(term, ty), &[][..])
            }
        };
        match (head, arguments) {
            (Head::Term(term, ty), []) if given.is_empty() => Ok((term, ty)),
            (Head::Universe, []) if given.is_empty() => self.universe(None),
            (Head::Universe, [Argument::Expr(level)]) if given.is_empty() => self.universe(Some(level)),
            (Head::Conversion(op), [Argument::Expr(operand)]) => self.conversion(op, operand, span),
            (Head::Universe | Head::Conversion(_), _) => Err(Fault::BadLevel.at(span)),
            (head, _) => self.apply(head, given, arguments, hint, span),
        }
    }

    pub(super) fn append(&mut self, left: &Expr, right: &Expr, hint: Option<Val<'a>>, span: Span) -> Result<Typed<'a>> {
        let name = Ident { name: "append".into(), span };
        let head = self.item_head(self.session.names.append(), &name)?;
        self.apply(head, &[], &[Argument::Expr(left), Argument::Expr(right)], hint, span)
    }

    fn conversion(&mut self, op: UnaryOp, operand: &Expr, span: Span) -> Result<Typed<'a>> {
        let (from, to) =
            if op == UnaryOp::ToInt { (Primitive::Nat, Primitive::Int) } else { (Primitive::Int, Primitive::Float) };
        let operand = self.check(operand, self.n.primitive(from))?;
        Ok((Rc::new(Term::Unary { op, operands: Operands::Known(from), operand, span }), self.n.primitive(to)))
    }

    /// EApp and EAppUnk. `given` are the arguments in `::<..>`.
    pub(super) fn apply(
        &mut self,
        head: Head<'a>,
        given: &[Expr],
        arguments: &[Argument],
        hint: Option<Val<'a>>,
        span: Span,
    ) -> Result<Typed<'a>> {
        let n = self.n;
        // A constructor's parameters come straight from the expected type, whose own hints go first.
        let expected = if matches!(head, Head::Constructor(_)) { self.expected(hint)? } else { None };
        let mark = self.mark();
        let mut call = self.start(head, given, expected, span)?;
        let inferring = !call.slots.is_empty();
        let (mut parameters, mut result) = (Vec::new(), None);
        for (position, &argument) in arguments.iter().enumerate() {
            let pi = self.next_parameter(&mut call, argument, position > 0, span)?;
            let ty = n.domain(pi);
            parameters.extend(inferring.then_some(&pi.binder.ty));
            result = Some(pi.body);
            let placeholder = self.new_meta(Role::Argument, ty, argument.span());
            call.slots.push(Slot::Waiting { argument, ty, placeholder });
            call.ty = n.instantiate(pi, n.meta_value(placeholder));
        }
        let hint = hint.filter(|_| inferring);
        let hides_result =
            n.gradual && hint.is_some() && result.is_some_and(|ty| !matches!(**ty, Term::Pi(..)) && hides_type(ty));
        if hides_result || (n.gradual && parameters.iter().any(|ty| hides_type(ty))) {
            self.fall_back_on_unknown(mark);
        }
        if let Some(hint) = hint {
            self.suggest(mark, call.ty, hint);
            // Had the result's `?` been an implicit type, a `?` in the expected type would have made that `?`.
            if hides_result && n.is_gradual(hint) {
                self.give_up_on_types(&call.slots);
            }
        }
        self.fill_all(&mut call.slots)?;
        self.end_call(mark, || parameters.iter().any(|ty| is_loosened(ty)))?;
        Ok((self.build(&mut call, span), call.ty))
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
            Head::Global(id) => (self.global_type(id), 0, program[id].implicits),
            Head::Data(id) => (closed(&self.session.formers[id.0].ty), 0, 0),
            Head::Constructor(id) => {
                let ty = closed(&self.session.formers[id.data.0].constructors[id.index]);
                (ty, program[id.data].parameters.len(), program[id].implicits)
            }
            _ => {
                let ty = n.unknown_type();
                let head = Head::Term(Rc::new(Term::Unknown { ty: self.quote(ty), span }), ty);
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
                (Some(parameter), _) => self.quote(parameter),
                (_, Some(expr)) if !matches!(expr.kind, ExprKind::Infer) => self.check(expr, n.domain(pi))?,
                // Not even a more precise program could infer this one.
                _ if n.gradual
                    && !pi.body.mentions(Index(0))
                    && !is_loosened(pi.body)
                    && !is_loosened(&pi.binder.ty) =>
                {
                    return Err(Role::Implicit(pi.binder.name.clone()).unsolved().at(span));
                }
                _ => meta_term(self.new_meta(Role::Implicit(pi.binder.name.clone()), n.domain(pi), span)),
            };
            call.ty = n.instantiate(pi, known.get(position).copied().unwrap_or_else(|| self.eval(&term)));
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
        let (session, module) = (self.session, self.module);
        let exprs = match argument {
            Argument::Expr(expr) => std::slice::from_ref(expr),
            Argument::Tuple(exprs, _) => exprs,
        };
        let leaks =
            |pi: Closure| exprs.iter().any(|expr| session.is_impure(module, expr)) && pi.body.mentions(Index(0));
        let exact_function = |ty| match n.watch(|| n.force(ty)) {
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
        let function = match self.expose(call.ty)?.0 {
            // Later types see `?` for an argument that calls Rust, and the cast checks them against its real value.
            &Value::Pi(pi) if leaks(pi) => {
                n.arrow(n.domain(pi), n.instantiate(pi, n.alloc(Value::Unknown(n.domain(pi), span))))
            }
            pi @ Value::Pi(_) => pi,
            unknown @ Value::Unknown(..) => n.arrow(unknown, unknown),
            ty if n.is_blocked(ty) => n.arrow(self.new_type(argument.span()), self.new_type(span)),
            _ => {
                let fault = Fault::NotAFunction { ty: self.show(call.ty), after_arguments: later };
                return Err(fault.at(if later { argument.span() } else { span }));
            }
        };
        let callee = self.build(call, span);
        let callee = self.coerce(callee, call.ty, function, span)?;
        *call =
            Application { head: Head::Term(callee, function), head_type: function, slots: Vec::new(), ty: function };
        exact_function(function).ok_or_else(|| Fault::Consequence.at(span))
    }

    fn fill_all(&mut self, slots: &mut [Slot<'_, 'a>]) -> Result<()> {
        let waiting = slots.iter().enumerate().filter_map(|(position, slot)| match slot {
            Slot::Waiting { argument, .. } => Some((self.urgency(*argument), position)),
            Slot::Filled(_) => None,
        });
        let mut order: Vec<_> = waiting.collect();
        order.sort_unstable();
        order.into_iter().try_for_each(|(_, position)| self.fill(slots, position))
    }

    /// Elaborates one argument, after the earlier ones that its type mentions.
    fn fill(&mut self, slots: &mut [Slot<'_, 'a>], position: usize) -> Result<()> {
        let Slot::Waiting { argument, ty, placeholder } = slots[position] else { return Ok(()) };
        if slots[..position].iter().any(|slot| matches!(slot, Slot::Waiting { .. })) {
            let mentioned = self.n.unsolved_in(ty);
            for earlier in 0..position {
                if matches!(slots[earlier], Slot::Waiting { placeholder, .. } if mentioned.contains(&placeholder)) {
                    self.fill(slots, earlier)?;
                }
            }
        }
        let term = match argument {
            Argument::Expr(expr) | Argument::Tuple([expr], _) => self.check(expr, ty)?,
            Argument::Tuple(components, span) => {
                let (term, found) = self.tuple(components, Some(ty), span)?;
                self.coerce(term, found, ty, span)?
            }
        };
        // Had the parameter's `?` been an implicit type, an argument with `?` there would have made that `?`.
        let is_hidden = matches!(ty, Value::Thunk(declared) if self.n.gradual && hides_type(declared.term));
        if is_hidden && !matches!(&*term, Term::Cast { from, .. } if !self.n.is_gradual(self.eval(from))) {
            self.give_up_on_types(slots);
        }
        self.n.solve(placeholder, term.clone(), false);
        slots[position] = Slot::Filled(term);
        Ok(())
    }

    /// Makes `?` of the implicit types that are still open.
    fn give_up_on_types(&mut self, slots: &[Slot<'_, 'a>]) {
        for slot in slots {
            if let Slot::Filled(term) = slot
                && let Term::Pending(Pending::Meta { id, .. }) = **term
                && self.is_kind(self.n.meta(id).ty)
            {
                self.solve_as_unknown(id);
            }
        }
    }

    /// The term for a call whose slots are all filled.
    fn build(&mut self, call: &mut Application<'_, 'a>, span: Span) -> Tm {
        let filled =
            call.slots.drain(..).filter_map(|slot| if let Slot::Filled(term) = slot { Some(term) } else { None });
        let mut arguments: Vec<_> = filled.collect();
        let program = self.n.program;
        let callee = match call.head {
            Head::Data(id) if arguments.len() == program[id].parameters.len() + program[id].indices.len() => {
                return Rc::new(Term::Data(id, arguments));
            }
            Head::Constructor(id)
                if arguments.len() == program[id.data].parameters.len() + program[id].fields.len()
                    && !self.sharpens_through_parameters(id, call.head_type, &arguments) =>
            {
                let fields = arguments.split_off(program[id.data].parameters.len());
                return Rc::new(Term::Construct { id, parameters: arguments, fields, span });
            }
            Head::Data(id) => eta_expand(&self.session.formers[id.0].ty, |arguments| Term::Data(id, arguments)),
            Head::Constructor(id) => self.constructor_function(id, span),
            Head::Global(id) => Rc::new(Term::Global(id)),
            Head::Term(ref term, _) => term.clone(),
            Head::Universe | Head::Conversion(_) | Head::Broken => unreachable!("no call starts with these"),
        };
        self.sharpened_call(callee, call.head_type, arguments, span)
    }

    fn constructor_function(&self, id: ConstructorId, span: Span) -> Tm {
        eta_expand(&self.session.formers[id.data.0].constructors[id.index], |mut parameters| {
            let fields = parameters.split_off(self.n.program[id.data].parameters.len());
            Term::Construct { id, parameters, fields, span }
        })
    }
}

/// Whether a `?` is written in a declared type, or has left a cast there.
pub fn is_loosened(ty: &Term) -> bool {
    ty.any(&mut |part, _| matches!(part, Term::Unknown { .. } | Term::Cast { .. }))
}

/// Whether a declared type has `?` in the place of a type, where an implicit one might have stood.
fn hides_type(ty: &Term) -> bool {
    ty.any(&mut |part, _| matches!(part, Term::Unknown { ty, .. } if matches!(**ty, Term::Universe(_) | Term::Unknown { .. })))
}

/// The function of type `ty` that gives all its arguments to `saturated`.
fn eta_expand(mut ty: &Tm, saturated: impl FnOnce(Vec<Tm>) -> Term) -> Tm {
    let mut binders = Vec::new();
    while let Term::Pi(binder, rest) = &**ty {
        binders.push(binder.clone());
        ty = rest;
    }
    Term::lambdas(&binders, Rc::new(saturated((0..binders.len()).rev().map(Term::var).collect())))
}
