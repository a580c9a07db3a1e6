//! Types, which are known at compile time but for their indices, and the layouts of their values.

use super::builder::NOT_DATA;
use super::value::{Env, Function, Value};
use super::{Result, Specializer, TOO_LARGE, obstacle};
use crate::calculus::parts::{global_call, under_lambdas};
use crate::calculus::{DataId, Definition, GlobalId, GlobalKind, Match, Pattern, Primitive, Term, Tm};
use crate::native::ir::{DataLayout, Layout, Repr};

/// Bounds on layouts, which a type can make ever deeper, or twice as large at each step.
const DEEPEST: usize = 24;
const MOST_LAYOUTS: usize = 1_000;
const LARGEST_WORDS: usize = 128;

const COMPUTED: &str = "has a type that is computed at run time, and may be more than a number or a `Bool`";

/// A type with its head exposed.
pub enum Type<'p> {
    Unknown,
    Raw,
    Universe,
    Primitive(Primitive),
    Data(DataId, Vec<Value<'p>>),
    Equality([Value<'p>; 2]),
    /// The base, and the predicate under one binder.
    Subset(Value<'p>, &'p Tm, Env<'p>),
    /// The domain, and the codomain under one binder.
    Pi(Value<'p>, &'p Tm, Env<'p>),
    /// It depends on a value.
    Stuck(&'p Match, Env<'p>),
    /// A type parameter with its identity, or what one gives if it is a family.
    Opaque(Repr, Option<usize>),
}

/// How many arguments it takes to make a type of a value of this type, if any number does.
pub fn family_arity(mut ty: &Term) -> Option<usize> {
    let mut arity = 0;
    while let Term::Pi(_, codomain) = ty {
        (ty, arity) = (codomain, arity + 1);
    }
    matches!(ty, Term::Universe(_)).then_some(arity)
}

impl<'p> Specializer<'p> {
    /// Whether a term is plainly a type.
    pub(super) fn is_type(&self, term: &Term) -> bool {
        match term {
            Term::Universe(_) | Term::Primitive(_) | Term::Pi(..) | Term::Data(..) => true,
            Term::Equality { .. } | Term::Subset(..) => true,
            Term::Unknown { ty, .. } | Term::Match(Match { result: ty, .. }) => matches!(**ty, Term::Universe(_)),
            _ => global_call(term).is_some_and(|(id, given)| family_arity(&self.program[id].ty) == Some(given.len())),
        }
    }

    pub(super) fn body(&self, id: GlobalId) -> Result<&'p Tm> {
        match &self.program[id].definition {
            Definition::Body(body, _) => Ok(body),
            _ => obstacle("is an `extern`"),
        }
    }

    pub(super) fn expose(&mut self, ty: &Value<'p>) -> Result<Type<'p>> {
        self.expose_applied(ty, &[])
    }

    fn expose_applied(&mut self, head: &Value<'p>, arguments: &[Value<'p>]) -> Result<Type<'p>> {
        match head {
            Value::Delayed(term, env) => self.expose_term(term, env, arguments),
            Value::Unknown(_) => Ok(Type::Unknown),
            Value::Raw => Ok(Type::Raw),
            Value::Parameter(repr, identity) => Ok(Type::Opaque(*repr, arguments.is_empty().then_some(*identity))),
            Value::Function(function) => match &**function {
                Function::Lambda(term, env) => self.expose_term(term, env, arguments),
                Function::Global(id, given) => {
                    self.expose_term(self.body(*id)?, &Env::default(), &[given, arguments].concat())
                }
                Function::Wrapped(_) => obstacle(COMPUTED),
            },
            _ => obstacle(COMPUTED),
        }
    }

    fn expose_term(&mut self, term: &'p Tm, env: &Env<'p>, arguments: &[Value<'p>]) -> Result<Type<'p>> {
        self.step()?;
        let delay = |term| Value::delay(term, env);
        Ok(match (&**term, arguments) {
            (Term::Var(index), _) => return self.expose_applied(env.get(*index), arguments),
            (Term::Lambda(_, body), [first, rest @ ..]) => {
                return self.expose_term(body, &env.with(first.clone()), rest);
            }
            (Term::Global(id), _) => {
                // Running what is not proved may fail, or never end.
                let global = &self.program[*id];
                if global.kind == GlobalKind::Function
                    && !global.declaration.proved
                    && !is_plain(self.body(*id)?, global.arity)
                {
                    return obstacle(COMPUTED);
                }
                return self.expose_term(self.body(*id)?, &Env::default(), arguments);
            }
            (Term::Apply(call), _) => {
                let all = [&Value::delay_all(&call.arguments, env), arguments].concat();
                return self.expose_term(&call.callee, env, &all);
            }
            (Term::Let { value, body, .. }, _) => return self.expose_term(body, &env.with(delay(value)), arguments),
            (Term::Cast { from, term, .. }, []) if matches!(**from, Term::Universe(_)) => {
                return self.expose_term(term, env, &[]);
            }
            (Term::Transport(transport), _) => {
                let sides = transport.equations.iter().map(|it| &it.to).chain(transport.values.iter().map(|it| &it.1));
                let env = sides.fold(env.clone(), |inner, side| inner.with(delay(side)));
                return self.expose_term(&transport.body, &env, arguments);
            }
            (Term::Unknown { .. }, _) => Type::Unknown,
            (Term::Match(case), []) => match self.dry_run(|this| this.annotation(&case.scrutinee, env)) {
                Ok(Value::Unknown(_)) => Type::Unknown,
                Ok(Value::Atom(atom)) => match super::case::known_branch(case, atom) {
                    Some((body, bound)) => return self.expose_term(body, &env.with_all(bound.as_slice()), &[]),
                    None => Type::Stuck(case, env.clone()),
                },
                _ => Type::Stuck(case, env.clone()),
            },
            (Term::Universe(_), []) => Type::Universe,
            (Term::Primitive(primitive), []) => Type::Primitive(*primitive),
            (Term::Data(id, parts), []) => Type::Data(*id, Value::delay_all(parts, env)),
            (Term::Equality { left, right, .. }, []) => Type::Equality([delay(left), delay(right)]),
            (Term::Subset(binder, predicate), []) => Type::Subset(delay(&binder.ty), predicate, env.clone()),
            (Term::Pi(binder, codomain), []) => Type::Pi(delay(&binder.ty), codomain, env.clone()),
            _ => return obstacle(COMPUTED),
        })
    }

    /// Without any `where` at its head.
    pub(super) fn expose_base(&mut self, ty: &Value<'p>) -> Result<Type<'p>> {
        match self.expose(ty)? {
            Type::Subset(base, ..) => self.expose_base(&base),
            ty => Ok(ty),
        }
    }

    /// The layout of the values of a type.
    pub(super) fn repr(&mut self, ty: &Value<'p>) -> Result<Repr> {
        self.family_repr(ty, 0)
    }

    /// The same for every type of a family.
    pub(super) fn family_repr(&mut self, family: &Value<'p>, arity: usize) -> Result<Repr> {
        match self.expose_applied(family, &vec![Value::unavailable(COMPUTED); arity])? {
            Type::Unknown => Ok(Repr::ANY),
            Type::Primitive(primitive) => Ok(Repr::of(primitive)),
            Type::Equality(_) => Ok(Repr::ERASED),
            Type::Opaque(repr, _) => Ok(repr),
            Type::Subset(base, ..) => self.repr(&base),
            Type::Data(id, parts) => self.data_repr(id, &parts),
            Type::Stuck(case, env) => self.nested_layout(|this| this.common_repr(case, &env)),
            Type::Raw | Type::Universe | Type::Pi(..) => obstacle(NOT_DATA),
        }
    }

    fn common_repr(&mut self, case: &'p Match, env: &Env<'p>) -> Result<Repr> {
        let mut reprs = Vec::new();
        for branch in &case.branches {
            let bound = if branch.pattern == Pattern::Refl { 0 } else { branch.names.len() };
            reprs.push(
                self.repr(&Value::delay(&branch.body, &env.with_all(&vec![Value::unavailable(COMPUTED); bound])))?,
            );
        }
        if let Some(default) = &case.default {
            reprs.push(self.repr(&Value::delay(default, env))?);
        }
        match reprs.first() {
            Some(first) if reprs.iter().all(|repr| repr == first) => Ok(*first),
            _ if reprs.iter().all(|repr| repr.is_scalar()) => Ok(Repr::ANY),
            _ => obstacle(COMPUTED),
        }
    }

    pub(super) fn vector_of(&mut self, id: DataId, element: Repr) -> Result<Repr> {
        let vector = self.builder.layouts.add(Layout::Vector(id, element));
        if self.open_layouts == 0 {
            self.admit_layout(vector)?;
        }
        Ok(vector)
    }

    fn admit_layout(&self, repr: Repr) -> Result<()> {
        let layouts = &self.builder.layouts;
        match layouts.element(repr) {
            Some(element) if layouts.words(element) == 0 => obstacle("has a vector of values that take no room"),
            _ if layouts.words(repr) > LARGEST_WORDS || layouts.count() > MOST_LAYOUTS => obstacle(TOO_LARGE),
            _ => Ok(()),
        }
    }

    /// `arguments` start with the type's parameters.
    pub(super) fn data_repr(&mut self, id: DataId, arguments: &[Value<'p>]) -> Result<Repr> {
        let data = &self.program[id];
        if data.view.is_some() {
            return obstacle("uses a view");
        }
        let (mut parameters, mut env) = (Vec::new(), Env::default());
        for (binder, argument) in data.parameters.iter().zip(arguments) {
            env = env.with(match family_arity(&binder.ty) {
                Some(arity) => {
                    let repr = self.family_repr(argument, arity)?;
                    parameters.push(repr);
                    Value::Parameter(repr, 0)
                }
                None => Value::unavailable(COMPUTED),
            });
        }
        if let (DataId::VEC | DataId::LIST, [element]) = (id, &parameters[..]) {
            return self.vector_of(id, *element);
        }
        let layout = Layout::Data(DataLayout { id, parameters, variants: Vec::new(), boxed: Vec::new() });
        if let Some(repr) = self.builder.layouts.find(&layout) {
            return Ok(repr);
        }
        self.nested_layout(|this| {
            let (repr, mut variants) = (this.builder.layouts.add(layout), Vec::new());
            for constructor in &data.constructors {
                let (mut env, mut fields) = (env.clone(), Vec::new());
                for field in &constructor.fields {
                    fields.push(this.repr(&Value::delay(&field.binder.ty, &env))?);
                    env = env.with(Value::unavailable(COMPUTED));
                }
                variants.push(fields);
            }
            // A type without values is stored like `Unit`.
            variants.resize(variants.len().max(1), Vec::new());
            this.builder.layouts.define(repr, variants);
            Ok(repr)
        })
    }

    /// Layouts may refer to each other, so they are settled or taken back together.
    fn nested_layout(&mut self, job: impl FnOnce(&mut Self) -> Result<Repr>) -> Result<Repr> {
        let first = self.builder.layouts.count();
        self.open_layouts += 1;
        let mut repr = if self.open_layouts > DEEPEST { obstacle(COMPUTED) } else { job(self) };
        self.open_layouts -= 1;
        if self.open_layouts == 0 {
            if repr.is_ok() {
                self.builder.layouts.settle(first);
                let mut added = (first..self.builder.layouts.count()).rev().map(Repr);
                repr = added.try_for_each(|it| self.admit_layout(it)).and(repr);
            }
            if repr.is_err() {
                self.builder.layouts.truncate(first);
            }
        }
        repr
    }

    /// Computes the indices of a type at any depth of data, as far as that can fail.
    pub(super) fn compute(&mut self, ty: &Value<'p>) -> Result<()> {
        if let Type::Data(id, arguments) = self.expose_base(ty)? {
            let data = &self.program[id];
            for (binder, argument) in data.parameters.iter().chain(&data.indices).zip(&arguments) {
                match family_arity(&binder.ty) {
                    Some(0) => self.compute(argument)?,
                    Some(_) => {}
                    None => _ = self.force(argument)?,
                }
            }
        }
        Ok(())
    }
}

/// Whether a function that gives a type does nothing but choose one.
fn is_plain(body: &Tm, arity: usize) -> bool {
    fn is_choice(term: &Term) -> bool {
        match term {
            Term::Match(case) => case.branches.iter().map(|it| &it.body).chain(&case.default).all(|it| is_choice(it)),
            Term::Transport(transport) => is_choice(&transport.body),
            _ => !matches!(term, Term::Let { .. } | Term::Cast { .. }),
        }
    }
    is_choice(under_lambdas(body, arity))
}
