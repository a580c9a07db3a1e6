//! Application. A function becomes one *instance* for each shape of its arguments: the layouts of its values and type
//! arguments, and the code of its closures. What those capture is passed beside the rest.

use std::mem;
use std::rc::Rc;

use super::builder::Code;
use super::types::{Type, family_arity};
use super::value::{Env, Function, Shape, Value};
use super::{Result, Specializer, TOO_LARGE, UNKNOWN_VALUE, obstacle};
use crate::calculus::parts::{under_lambdas, variable_plus, without_proofs};
use crate::calculus::{Call, DataId, Definition, Global, GlobalId, GlobalKind, Recursion, Term, Tm};
use crate::native::ir::{self, Atom, Block, Expr, FunctionId, Operation, Repr, Var};

/// The body of a closure or a constant is copied to its use if it has no call, and at most so many nodes.
const SMALL: usize = 16;

/// What an instance is the code of.
#[derive(Clone, Copy)]
pub enum Origin {
    Global(GlobalId),
    Closure,
    Cast,
    Equality { is_identity: bool },
    Entry(GlobalId, usize),
}

/// Writes the body of an instance, given its arguments.
type Body<'a, 'p> = &'a mut dyn FnMut(&mut Specializer<'p>, &[Value<'p>]) -> Result<Value<'p>>;

fn is_small(term: &Term) -> bool {
    !term.any(&mut |part, _| matches!(part, Term::Apply(_) | Term::Vector { .. })) && term.size() <= SMALL
}

impl<'p> Specializer<'p> {
    pub(super) fn global(&mut self, id: GlobalId) -> Result<Value<'p>> {
        if self.program[id].arity > 0 {
            return Ok(Value::Function(Rc::new(Function::Global(id, Vec::new()))));
        }
        self.call_global(id, Vec::new(), false)
    }

    pub(super) fn call(&mut self, call: &'p Call, env: &Env<'p>) -> Result<Value<'p>> {
        let global = if let Term::Global(id) = *call.callee { Some(&self.program[id]) } else { None };
        let (callee, mut arguments) = (self.eval(&call.callee, env)?, Vec::new());
        if matches!(callee, Value::Parameter(..) | Value::Delayed(..)) {
            return obstacle(super::builder::NOT_DATA);
        }
        let mut costly = Vec::new();
        for (position, argument) in call.arguments.iter().enumerate() {
            arguments.push(match global {
                Some(global) if global.kind == GlobalKind::Abbreviation => Value::delay(argument, env),
                Some(global) if is_family(global, position) => Value::delay(argument, env),
                Some(global) if position < global.implicits && self.is_costly_index(call, position, env) => {
                    costly.push(position);
                    Value::UNKNOWN
                }
                Some(global) if position < global.implicits => {
                    match length_source(global, position).is_some_and(|_| self.is_precise(argument, env)) {
                        true => Value::unavailable(UNKNOWN_VALUE),
                        false => self.annotation(argument, env)?,
                    }
                }
                _ => self.eval(argument, env)?,
            });
        }
        if let Some(global) = global {
            self.read_lengths(global, &mut arguments)?;
        }
        if let Some(plan) = &call.sharpening {
            let outer = if plan.closed { Env::default() } else { env.clone() };
            let types = Vec::from_iter(&plan.parameters);
            let sharpen = |this: &mut Self, mut values: Vec<_>| {
                this.sharpen(&types, &outer, &mut values, &plan.sharpened).map(|()| values)
            };
            arguments = match self.attempt(|this| sharpen(this, arguments.clone())) {
                Err(_) if !costly.is_empty() => {
                    for position in costly {
                        arguments[position] = self.annotation(&call.arguments[position], env)?;
                    }
                    sharpen(self, arguments)?
                }
                sharpened => sharpened?,
            };
        }
        self.apply(&callee, &arguments, false)
    }

    /// An implicit that takes a call of unproved code to compute. As on the machine, it is `?` unless its source cannot
    /// tell.
    fn is_costly_index(&self, call: &Call, position: usize, env: &Env<'p>) -> bool {
        let argument = &call.arguments[position];
        call.sharpening.iter().flat_map(|plan| &plan.sharpened).any(|it| it.position == position)
            && !self.is_type(argument)
            && argument.any(&mut |part, _| matches!(part, Term::Apply(_)))
            && !self.is_precise(argument, env)
    }

    /// Reads each precise implicit that is the length of an argument off that.
    fn read_lengths(&mut self, global: &Global, arguments: &mut [Value<'p>]) -> Result<()> {
        for position in 0..global.implicits.min(arguments.len()) {
            if let Some((source, offset)) = length_source(global, position)
                && let (Value::Unavailable(_), Some(vector)) = (&arguments[position], arguments.get(source))
            {
                let vector = self.sequence(vector)?;
                let length = self.builder.length(vector);
                arguments[position] = Value::Atom(match offset {
                    0 => length,
                    _ => self.builder.operate(Operation::Monus, &[length, Atom::Nat(offset)], Repr::NAT),
                });
            }
        }
        Ok(())
    }

    /// With `inline`, the body of a closure is written here.
    pub(super) fn apply(&mut self, callee: &Value<'p>, arguments: &[Value<'p>], inline: bool) -> Result<Value<'p>> {
        let ([first, rest @ ..], Value::Function(function)) = (arguments, callee) else {
            return if arguments.is_empty() {
                Ok(callee.clone())
            } else {
                obstacle("calls a function that is not known")
            };
        };
        self.step()?;
        match &**function {
            Function::Global(id, given) => {
                let mut all = [given, arguments].concat();
                if all.len() < self.program[*id].arity {
                    return Ok(Value::Function(Rc::new(Function::Global(*id, all))));
                }
                let rest = all.split_off(self.program[*id].arity);
                let result = self.call_global(*id, all, !rest.is_empty())?;
                self.apply(&result, &rest, inline)
            }
            Function::Lambda(term, env) => {
                let (body, env) = (under_lambdas(term, 1), env.with(first.clone()));
                let is_copied = inline || !rest.is_empty() || matches!(**body, Term::Lambda(..)) || is_small(body);
                let result = match is_copied || self.is_type(body) {
                    true => self.eval(body, &env)?,
                    false => {
                        self.instance(Origin::Closure, &[Value::Delayed(body, env)], None, &mut |this, inner| {
                            let Value::Delayed(body, env) = &inner[0] else { return obstacle(TOO_LARGE) };
                            this.eval(body, env)
                        })?
                    }
                };
                self.apply(&result, rest, inline)
            }
            Function::Wrapped([inner, from, to]) => {
                let result = self.apply_wrapped([inner, from, to], first, inline)?;
                self.apply(&result, rest, inline)
            }
        }
    }

    /// ```text
    /// (⟨(x: C) -> D ⇐ (x: A) -> B⟩ f)(v)  →  let u = ⟨A ⇐ C⟩ v; ⟨D[v] ⇐ B[u]⟩ f(u)
    /// ```
    fn apply_wrapped(
        &mut self,
        [inner, from, to]: [&Value<'p>; 3],
        argument: &Value<'p>,
        inline: bool,
    ) -> Result<Value<'p>> {
        let (from, to) = (self.expose_base(from)?, self.expose_base(to)?);
        let domain = |ty: &Type<'p>| if let Type::Pi(domain, ..) = ty { domain.clone() } else { Value::UNKNOWN };
        let codomain = |ty: &Type<'p>, argument: &Value<'p>| match ty {
            Type::Pi(_, codomain, env) => Value::delay(codomain, &env.with(argument.clone())),
            _ => Value::UNKNOWN,
        };
        let passed = self.written_cast(argument, &domain(&to), &domain(&from))?;
        let result = self.apply(inner, std::slice::from_ref(&passed), inline)?;
        self.written_cast(&result, &codomain(&from, &passed), &codomain(&to, argument))
    }

    /// A global with all its arguments.
    pub(super) fn call_global(&mut self, id: GlobalId, arguments: Vec<Value<'p>>, inline: bool) -> Result<Value<'p>> {
        let global = &self.program[id];
        let is_users = global.prelude_name().is_empty() && global.kind != GlobalKind::Abbreviation;
        self.enter_global(id, arguments, inline || !is_users).map_err(|mut reason| {
            reason.within = reason.within.or(is_users.then_some(id));
            reason
        })
    }

    fn enter_global(&mut self, id: GlobalId, mut arguments: Vec<Value<'p>>, inline: bool) -> Result<Value<'p>> {
        let (global, whole) = (&self.program[id], self.body(id)?);
        let (body, (binders, result)) = (under_lambdas(whole, global.arity), global.signature());
        if let Some(value) = self.built_in(global.prelude_name(), &arguments)? {
            return Ok(value);
        }
        let env = Env::of(&arguments);
        if global.kind == GlobalKind::Abbreviation || binders.len() < global.arity {
            return self.eval(body, &env);
        }
        self.builder.code.sources.push(id);
        let repr = self.repr(&Value::delay(result, &env));
        if let Some(proof) = repr.clone().ok().and_then(|repr| self.lemma(global, repr, &arguments)) {
            return Ok(proof);
        }
        let is_recursive = !matches!(global.definition, Definition::Body(_, Recursion::None));
        let is_cheap = global.arity == 0 && (matches!(**body, Term::Lambda(..)) || is_small(body));
        if !is_recursive && (is_cheap || (global.arity > 0 && (inline || repr.is_err()))) {
            return self.eval(body, &env);
        }
        repr?;
        for (position, binder) in binders.iter().enumerate() {
            arguments[position] = match (family_arity(&binder.ty), &arguments[position]) {
                (Some(_), Value::Parameter(..)) => continue,
                (Some(arity), argument) => {
                    self.parameters += 1;
                    Value::Parameter(self.family_repr(&argument.clone(), arity)?, usize::MAX - self.parameters)
                }
                (_, Value::Unknown(_)) => continue,
                // The instance reads it again, next to the tests that it may spare.
                _ if position < global.implicits && length_source(global, position).is_some() => {
                    Value::unavailable(UNKNOWN_VALUE)
                }
                (_, &Value::Atom(atom)) if self.builder.repr(atom) == Repr::ANY => {
                    let declared = self.repr(&Value::delay(&binder.ty, &Env::of(&arguments[..position])))?;
                    self.builder.coerce(&Value::Atom(atom), declared)?
                }
                (_, argument) => self.force(&argument.clone())?,
            };
        }
        let value = self.instance(Origin::Global(id), &arguments, Some(result), &mut |this, inner| {
            let mut inner = inner.to_vec();
            this.read_lengths(global, &mut inner)?;
            this.eval(body, &Env::of(&inner))
        })?;
        if global.declaration.proved {
            self.builder.excuse_last();
        }
        Ok(value)
    }

    /// The result of a proved function that gives only proofs. As on the machine, it does not run on precise arguments.
    fn lemma(&mut self, global: &Global, repr: Repr, arguments: &[Value<'p>]) -> Option<Value<'p>> {
        fn is_proof(layouts: &ir::Layouts, repr: Repr) -> bool {
            let fields = layouts.record(repr).unwrap_or_default();
            repr == Repr::ERASED || (!fields.is_empty() && fields.iter().all(|field| is_proof(layouts, *field)))
        }
        let is_generic = matches!(**global.signature().1, Term::Var(_));
        let is_lemma = global.declaration.proved && !is_generic && is_proof(&self.builder.layouts, repr);
        (is_lemma && arguments.iter().all(|it| self.is_precise_value(it)))
            .then(|| self.builder.fresh_value(repr, &mut Vec::new()))
    }

    /// A call of the instance for these inputs. `result` is its type under them; without one it cannot call itself.
    pub(super) fn instance(
        &mut self,
        origin: Origin,
        inputs: &[Value<'p>],
        result: Option<&'p Tm>,
        body: Body<'_, 'p>,
    ) -> Result<Value<'p>> {
        let (id, arguments) = self.find_instance(origin, inputs, result, body)?;
        match self.instances[id.0].1 {
            Some(repr) => Ok(self.builder.bind(repr, Expr::Call(id, arguments))),
            None => obstacle("has a closure that leads back to itself"),
        }
    }

    pub(super) fn find_instance(
        &mut self,
        origin: Origin,
        inputs: &[Value<'p>],
        result: Option<&'p Tm>,
        body: Body<'_, 'p>,
    ) -> Result<(FunctionId, Vec<Atom>)> {
        if self.open_layouts > 0 {
            return obstacle(TOO_LARGE);
        }
        let mut shape = Shape::default();
        let inner = shape.convert_all(inputs, &self.builder.code.variables)?;
        let Shape { mut key, arguments, parameters, .. } = shape;
        let (tag, known) = match origin {
            Origin::Global(id) => ([0, id.0], None),
            Origin::Closure => ([1, 0], None),
            Origin::Cast => ([2, 0], Some(Repr::ERASED)),
            Origin::Equality { is_identity } => ([3, is_identity.into()], Some(Repr::BOOL)),
            Origin::Entry(id, kind) => ([4 + kind, id.0], None),
        };
        key.extend(tag);
        if let Some(found) = self.by_key.get(&key) {
            return Ok((found.clone()?, arguments));
        }
        let id = FunctionId(self.instances.len());
        self.by_key.insert(key.clone(), Ok(id));
        self.instances.push((key.clone(), known, ir::Function::default()));
        let outer = mem::take(&mut self.builder.code);
        self.builder.code.variables = parameters;
        let defined = self.define(id, &inner, result, body);
        let Code { variables, sources, .. } = mem::replace(&mut self.builder.code, outer);
        match defined {
            Ok((body, results)) => {
                let parameters = (0..arguments.len()).map(Var).collect();
                let is_constant = matches!(origin, Origin::Global(id) if self.program[id].arity == 0);
                self.instances[id.0].2 = ir::Function { variables, parameters, results, body, is_constant, sources };
                Ok((id, arguments))
            }
            Err(reason) => {
                // Those that were begun since may call it.
                for (key, ..) in self.instances.drain(id.0..) {
                    self.by_key.remove(&key);
                }
                if self.fuel > 0 {
                    self.by_key.insert(key, Err(reason.clone()));
                }
                Err(reason)
            }
        }
    }

    fn define(
        &mut self,
        id: FunctionId,
        inputs: &[Value<'p>],
        result: Option<&'p Tm>,
        body: Body<'_, 'p>,
    ) -> Result<(Block, Vec<Repr>)> {
        if let Some(result) = result {
            self.instances[id.0].1 = Some(self.repr(&Value::delay(result, &Env::of(inputs)))?);
        }
        let value = body(self, inputs)?;
        let repr = self.instances[id.0].1.map_or_else(|| self.builder.repr_of(&value), Ok)?;
        self.instances[id.0].1 = Some(repr);
        let atoms = self.builder.flatten(&value, repr)?;
        let results = atoms.iter().map(|atom| self.builder.repr(*atom)).collect();
        self.step()?;
        Ok((Block::new(self.builder.take_statements(), Expr::Values(atoms)), results))
    }
}

fn is_family(global: &Global, position: usize) -> bool {
    global.signature().0.get(position).is_some_and(|binder| family_arity(&binder.ty).is_some())
}

/// The first parameter whose type is `Vec(A, n + k)` for the one at this position, and that `k`.
fn length_source(global: &Global, position: usize) -> Option<(usize, u64)> {
    let binders = global.signature().0;
    (global.implicits..binders.len()).find_map(|source| {
        let mut ty = &binders[source].ty;
        while let Term::Subset(base, _) = &**ty {
            ty = &base.ty;
        }
        let Term::Data(DataId::VEC, parts) = &**ty else { return None };
        let (index, offset) = variable_plus(&parts[1], without_proofs)?;
        (index.0 + position + 1 == source).then_some((source, offset))
    })
}
