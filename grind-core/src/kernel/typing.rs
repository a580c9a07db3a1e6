//! The typing rules: those of the predicative, non-cumulative Calculus of Inductive Constructions, with subsets.

use std::mem;

use rustc_hash::FxHashMap;

use super::arithmetic::{Sum, unary_result};
use super::eval::Evaluator;
use super::level::{Level, PARAMETERS, binding_sites};
use super::reflection::Hypothesis;
use super::value::{Entry, Env, Epoch, Form, Identity, List, Val};
use super::{Refusal, Result, require};
use crate::calculus::{
    BinaryOp, Binder, Constructor, ConstructorId, DataId, GlobalId, Literal, Operands, Primitive, Term, Tm, UnaryOp,
};

/// The variables in scope. One that a `let` binds has its definition for a value.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub env: Env<'a>,
    types: List<'a, Type<'a>>,
}

#[derive(Clone, Copy)]
pub enum Type<'a> {
    Value(Val<'a>),
    /// The type of this lambda, which is checked. The kernel cannot turn values into terms, so the type of the result
    /// is found anew for each argument.
    Function(Scope<'a>, &'a Binder, &'a Term),
}

pub type Types<'a> = typed_arena::Arena<Entry<'a, Type<'a>>>;

/// Checks the terms of one declaration.
pub struct Checker<'a> {
    pub eval: Evaluator<'a>,
    types: &'a Types<'a>,
    /// The term at hand was checked before, and only its type is wanted.
    pub known_typed: bool,
    /// The enclosing branches, outermost first, and a number that grows whenever a check may have used one.
    pub hypotheses: Vec<Hypothesis<'a>>,
    pub citations: usize,
    /// In a knot with measures, that of the function at hand. It is empty until it is checked.
    pub measure: Option<Vec<Val<'a>>>,
    /// The type of each abbreviation at some arguments: those that hold anywhere, then those of this branch only.
    pub abbreviations: [FxHashMap<(Identity, Epoch, bool), Type<'a>>; 2],
}

impl<'a> Scope<'a> {
    /// `env` has no variables.
    pub fn new(env: Env<'a>) -> Self {
        Self { env, types: List::EMPTY }
    }
}

impl<'a> Checker<'a> {
    pub fn new(eval: Evaluator<'a>, types: &'a Types<'a>) -> Self {
        let (hypotheses, abbreviations) = Default::default();
        Self { eval, types, known_typed: false, hypotheses, citations: 0, measure: None, abbreviations }
    }

    pub fn define(&self, scope: Scope<'a>, value: Val<'a>, ty: Type<'a>) -> Scope<'a> {
        Scope { env: scope.env.bind(&self.eval.arena.entries, value), types: scope.types.bind(self.types, ty) }
    }

    pub fn bind(&self, scope: Scope<'a>, value: Val<'a>, ty: Val<'a>) -> Scope<'a> {
        self.define(scope, value, Type::Value(ty))
    }

    /// Checks a binder's type, and adds a new variable of that type. Gives the type's level too.
    pub fn assume(&mut self, scope: Scope<'a>, binder: &'a Binder) -> Result<(Scope<'a>, Level)> {
        let level = self.inferable(|this| this.level(scope, &binder.ty))?;
        let ty = self.eval.delay(scope.env, &binder.ty)?;
        Ok((self.bind(scope, self.eval.arena.variable(), ty), level))
    }

    /// `Γ ⊢ term : Type(level)`
    fn level(&mut self, scope: Scope<'a>, term: &'a Term) -> Result<Level> {
        let Type::Value(sort) = self.infer(scope, term, None)? else { return Err(Refusal::Mismatch) };
        let Form::Universe(level) = self.eval.base(sort)?.form else { return Err(Refusal::Mismatch) };
        Ok(level)
    }

    /// Checks that a term is a type, and gives its value.
    pub fn ty(&mut self, scope: Scope<'a>, term: &'a Term) -> Result<Val<'a>> {
        if !self.known_typed {
            self.inferable(|this| this.level(scope, term))?;
        }
        self.eval.delay(scope.env, term)
    }

    /// Checks a term, and gives its value.
    pub fn value(&mut self, scope: Scope<'a>, term: &'a Term, ty: Val<'a>) -> Result<Val<'a>> {
        self.check(scope, term, ty)?;
        self.eval.delay(scope.env, term)
    }

    /// ```text
    /// Γ ⊢ e : B    B <: A          Γ ⊢ A' : Type(i)    A <: A'    Γ, x: A' ⊢ e : B
    /// ───────────────────          ───────────────────────────────────────────────
    ///      Γ ⊢ e : A                         Γ ⊢ |x: A'| e : (x: A) -> B
    /// ```
    pub fn check(&mut self, mut scope: Scope<'a>, mut term: &'a Term, mut ty: Val<'a>) -> Result<()> {
        if self.known_typed {
            return Ok(());
        }
        loop {
            (scope, term) = self.lets(scope, term)?;
            let Term::Lambda(binder, body) = term else { break };
            ((scope, ty), term) = (self.enter(scope, binder, ty)?, body);
        }
        let found = self.infer(scope, term, Some(ty))?;
        self.conform(found, ty)
    }

    /// The scope and the type of the body of a lambda of type `ty`.
    pub fn enter(&mut self, scope: Scope<'a>, binder: &'a Binder, ty: Val<'a>) -> Result<(Scope<'a>, Val<'a>)> {
        let (domain, x) = (self.ty(scope, &binder.ty)?, self.eval.arena.variable());
        Ok((self.bind(scope, x, domain), self.codomain(ty, domain, x)?))
    }

    fn conform(&mut self, mut found: Type<'a>, mut expected: Val<'a>) -> Result<()> {
        loop {
            if let Type::Value(found) = found {
                return require(self.eval.subtype(found, expected)?, Refusal::Mismatch);
            }
            let (domain, x) = (self.parameter(found)?, self.eval.arena.variable());
            (found, expected) = (self.result(found, x)?, self.codomain(expected, domain, x)?);
        }
    }

    /// The result at `argument` of a type that must be of functions from `domain`, or from less.
    fn codomain(&mut self, ty: Val<'a>, domain: Val<'a>, argument: Val<'a>) -> Result<Val<'a>> {
        let Form::Pi(pi) = self.eval.force(ty)?.form else { return Err(Refusal::Mismatch) };
        let expected = self.eval.domain(pi)?;
        require(self.eval.subtype(expected, domain)?, Refusal::Mismatch)?;
        self.eval.instantiate(pi, argument)
    }

    /// The type of a function's parameter.
    fn parameter(&mut self, function: Type<'a>) -> Result<Val<'a>> {
        match function {
            Type::Function(scope, binder, _) => self.eval.delay(scope.env, &binder.ty),
            Type::Value(ty) => match self.eval.base(ty)?.form {
                Form::Pi(pi) => self.eval.domain(pi),
                _ => Err(Refusal::Mismatch),
            },
        }
    }

    /// The type of a function's result at an argument.
    pub fn result(&mut self, function: Type<'a>, argument: Val<'a>) -> Result<Type<'a>> {
        match function {
            Type::Function(scope, _, body) => {
                let domain = self.parameter(function)?;
                self.type_of(self.bind(scope, argument, domain), body)
            }
            Type::Value(ty) => match self.eval.base(ty)?.form {
                Form::Pi(pi) => self.eval.instantiate(pi, argument).map(Type::Value),
                _ => Err(Refusal::Mismatch),
            },
        }
    }

    /// The type of a term that is checked elsewhere.
    pub fn type_of(&mut self, scope: Scope<'a>, term: &'a Term) -> Result<Type<'a>> {
        let before = mem::replace(&mut self.known_typed, true);
        let ty = self.infer(scope, term, None);
        self.known_typed = before;
        ty
    }

    /// ```text
    /// Γ ⊢ A : Type(i)    Γ ⊢ a : A    Γ, x: A = a ⊢ e : B
    /// ───────────────────────────────────────────────────
    ///           Γ ⊢ let x: A = a; e : B[a/x]
    /// ```
    fn lets(&mut self, mut scope: Scope<'a>, mut term: &'a Term) -> Result<(Scope<'a>, &'a Term)> {
        while let Term::Let { binder, value, body } = term {
            self.eval.budget.descend()?;
            let ty = self.ty(scope, &binder.ty)?;
            let value = self.value(scope, value, ty)?;
            (scope, term) = (self.bind(scope, value, ty), body);
        }
        Ok((scope, term))
    }

    /// `Γ ⊢ term : result`. The expected type, if any, only picks the levels of a function that lacks arguments.
    pub fn infer(&mut self, scope: Scope<'a>, term: &'a Term, expected: Option<Val<'a>>) -> Result<Type<'a>> {
        self.eval.budget.descend()?;
        let ty = match term {
            Term::Var(index) => return scope.types.get(index.0, &mut self.eval.budget),
            Term::Global(_) | Term::Apply(_) => return self.call(scope, term, expected),
            Term::Lambda(binder, body) => return self.function(scope, binder, body),
            Term::Let { .. } => return self.lets(scope, term).and_then(|it| self.infer(it.0, it.1, expected)),
            Term::Literal(literal) => self.eval.primitive(literal.ty()),
            Term::Universe(_)
            | Term::Primitive(_)
            | Term::Pi(..)
            | Term::Data(..)
            | Term::Equality { .. }
            | Term::Subset(..) => self.eval.arena.value(Form::Universe(self.former(scope, term)?)),
            Term::Construct { id, parameters, fields, .. } => self.construct(scope, *id, parameters, fields)?,
            Term::Vector { element, items } => self.vector(scope, element, items)?,
            Term::Refl { ty, evidence: None } => self.refl(scope, ty)?,
            Term::Refine(refine) => self.refine(scope, refine)?,
            Term::Decided(proof) => self.decided(scope, proof)?,
            Term::Panic { ty, proof, .. } => self.panic(scope, ty, proof)?,
            Term::Match(case) => self.analysis(scope, case)?,
            Term::Transport(it) => self.justify(scope, it).and_then(|()| self.transport(scope, it))?,
            Term::Unary { op, operands: Operands::Known(of), operand, .. } => self.unary(scope, *op, *of, operand)?,
            Term::Binary { op, operands: Operands::Known(of), left, right, .. } => {
                self.binary(scope, *op, *of, [left, right])?
            }
            Term::Unary { op: UnaryOp::ToString, operands: Operands::Any, operand, .. } => {
                self.infer(scope, operand, None).map(|_| self.eval.primitive(Primitive::Str))?
            }
            Term::Binary { op, operands: Operands::Any, left, right, .. } if op.is_equality() => {
                self.infer(scope, left, None)?;
                self.infer(scope, right, None).map(|_| self.eval.primitive(Primitive::Bool))?
            }
            _ => return Err(Refusal::Unproved),
        };
        Ok(Type::Value(ty))
    }

    /// The level of a type former.
    ///
    /// | type | level |
    /// | --- | --- |
    /// | `Type(i)` | `i + 1` |
    /// | a primitive type | 0 |
    /// | `(x: A) -> B` | the larger of those of `A` and `B` |
    /// | `(x: A where p)` | that of `A`, if `p` is a `Bool` |
    /// | `D(ps, is)` | as declared, if the arguments fit the parameters and indices |
    /// | `a === b` at `A` | that of `A`, if `a: A` and `b: A` |
    fn former(&mut self, scope: Scope<'a>, term: &'a Term) -> Result<Level> {
        match term {
            Term::Universe(universe) => self.eval.level(scope.env, *universe)?.next(),
            Term::Pi(binder, codomain) => {
                let (inner, level) = self.assume(scope, binder)?;
                Ok(level.max(self.level(inner, codomain)?))
            }
            Term::Subset(binder, predicate) => {
                let (inner, level) = self.assume(scope, binder)?;
                self.check(inner, predicate, self.eval.primitive(Primitive::Bool)).map(|()| level)
            }
            Term::Data(id, arguments) => {
                let data = self.eval.signature.head(*id)?;
                self.arguments(scope, data.parameters.iter().chain(&data.indices), Env::EMPTY, arguments, None)?;
                self.eval.level(Env::EMPTY, data.universe)
            }
            Term::Equality { ty, left, right } => {
                let (level, ty) = (self.inferable(|this| this.level(scope, ty))?, self.eval.delay(scope.env, ty)?);
                [left, right].into_iter().try_for_each(|side| self.check(scope, side, ty)).map(|()| level)
            }
            _ => Ok(Level::exact(0)),
        }
    }

    /// Checks one argument for each binder of a telescope over `env`, and gives `env` with their values.
    pub fn arguments(
        &mut self,
        scope: Scope<'a>,
        mut telescope: impl Iterator<Item = &'a Binder>,
        mut env: Env<'a>,
        arguments: &'a [Tm],
        fields_of: Option<&'a Constructor>,
    ) -> Result<Env<'a>> {
        for (position, argument) in arguments.iter().enumerate() {
            let ty = self.eval.delay(env, &telescope.next().ok_or(Refusal::Malformed)?.ty)?;
            let is_inferable = |this: &mut Self| fields_of.map_or(Ok(true), |it| this.is_dependent_field(it, position));
            let value = self.inferable_if(is_inferable, |this| this.value(scope, argument, ty))?;
            env = self.eval.arena.push(env, value);
        }
        require(telescope.next().is_none(), Refusal::Malformed).map(|()| env)
    }

    /// ```text
    /// Γ ⊢ A : Type(i)    Γ, x: A ⊢ e : B
    /// ──────────────────────────────────
    ///     Γ ⊢ |x: A| e : (x: A) -> B
    /// ```
    fn function(&mut self, scope: Scope<'a>, binder: &'a Binder, body: &'a Term) -> Result<Type<'a>> {
        if !self.known_typed {
            self.assume(scope, binder).and_then(|(inner, _)| self.infer(inner, body, None))?;
        }
        Ok(Type::Function(scope, binder, body))
    }

    /// ```text
    /// Γ ⊢ f : (x: A) -> B    Γ ⊢ a : A
    /// ────────────────────────────────
    ///        Γ ⊢ f(a) : B[a/x]
    /// ```
    fn call(&mut self, scope: Scope<'a>, term: &'a Term, expected: Option<Val<'a>>) -> Result<Type<'a>> {
        if let Some((_, arguments, body)) = self.eval.signature.abbreviation(term) {
            return self.abbreviation(scope, term, arguments, body);
        }
        let (callee, arguments) = match term {
            Term::Apply(call) => (&*call.callee, &call.arguments[..]),
            _ => (term, &[][..]),
        };
        let mut ty = match *callee {
            Term::Global(id) if self.eval.signature.abbreviation(callee).is_none() => {
                Type::Value(self.global(scope, id, arguments, expected)?)
            }
            _ => self.infer(scope, callee, None)?,
        };
        for argument in arguments {
            let parameter = self.parameter(ty)?;
            let argument =
                self.inferable_if(|this| this.is_dependent(ty), |this| this.value(scope, argument, parameter))?;
            ty = self.result(ty, argument)?;
        }
        Ok(ty)
    }

    /// A global has its declared type, at any levels for its parameters. So they need no check, and are read off the
    /// arguments that show them, or else off the expected type. In a knot with measures, it has its descending type.
    fn global(
        &mut self,
        scope: Scope<'a>,
        id: GlobalId,
        given: &'a [Tm],
        expected: Option<Val<'a>>,
    ) -> Result<Val<'a>> {
        let declared = self.eval.signature.type_of(id)?;
        let mut levels = None;
        for (position, parameter) in binding_sites(declared).filter(|(_, parameter)| *parameter < PARAMETERS) {
            let sort = match (given.get(position), expected) {
                (Some(argument), _) => Some(self.type_of(scope, argument)?),
                (None, Some(expected)) => {
                    let mut rest = Type::Value(expected);
                    for _ in given.len()..position {
                        rest = self.result(rest, self.eval.arena.variable())?;
                    }
                    Some(Type::Value(self.parameter(rest)?))
                }
                (None, None) => None,
            };
            let level = sort.map(|sort| self.final_level(sort)).transpose()?;
            levels.get_or_insert([Level::default(); PARAMETERS])[parameter] = level.unwrap_or_default();
        }
        let arena = self.eval.arena;
        let env = levels.map_or(Env::EMPTY, |levels| arena.at_levels(levels));
        match self.measure.as_ref().and_then(|it| Some((it, self.eval.signature.descending_type(id, it.len())?))) {
            Some((measure, ty)) => self.eval.delay(arena.extend(env, measure), arena.terms.alloc(ty?)),
            None => self.eval.delay(env, declared),
        }
    }

    /// The `i` of `.. -> Type(i)`.
    fn final_level(&mut self, mut ty: Type<'a>) -> Result<Level> {
        loop {
            self.eval.budget.spend(1)?;
            if let Type::Value(value) = ty
                && let Form::Universe(level) = self.eval.base(value)?.form
            {
                return Ok(level);
            }
            ty = self.result(ty, self.eval.arena.variable())?;
        }
    }

    /// An abbreviation has no type of its own. Each use is checked as its body, with its parameters defined.
    fn abbreviation(&mut self, scope: Scope<'a>, term: &'a Term, given: &'a [Tm], body: &'a Term) -> Result<Type<'a>> {
        let mut inner = Scope::new(Env::EMPTY);
        for argument in given {
            let (ty, value) = (self.infer(scope, argument, None)?, self.eval.delay(scope.env, argument)?);
            inner = self.define(inner, value, ty);
        }
        let key = (self.eval.delay(scope.env, term)?.identity(), self.eval.facts.epoch, self.known_typed);
        if let Some((table, ty)) = (0..2).find_map(|table| Some((table, *self.abbreviations[table].get(&key)?))) {
            self.citations += table;
            return Ok(ty);
        }
        let (citations, ty) = (self.citations, self.infer(inner, body, None)?);
        self.abbreviations[usize::from(self.citations > citations)].insert(key, ty);
        Ok(ty)
    }

    /// ```text
    /// C(xs: Bs): D(ps: As, is)    Γ ⊢ as : As    Γ ⊢ bs : Bs[as/ps]
    /// ─────────────────────────────────────────────────────────────
    ///             Γ ⊢ C(as, bs) : D(as, is[as/ps, bs/xs])
    /// ```
    fn construct(&mut self, scope: Scope<'a>, id: ConstructorId, given: &'a [Tm], fields: &'a [Tm]) -> Result<Val<'a>> {
        let (data, constructor) = self.eval.signature.constructor(id)?;
        let parameters = self.arguments(scope, data.parameters.iter(), Env::EMPTY, given, None)?;
        let telescope = constructor.fields.iter().map(|field| &field.binder);
        let env = self.arguments(scope, telescope, parameters, fields, Some(constructor))?;
        let (arena, indices) = (self.eval.arena, self.eval.delay_all(env, &constructor.indices)?);
        let arguments = arena.slices.alloc_extend(parameters.iter().chain(indices.iter().copied()));
        arguments[..given.len()].reverse();
        Ok(arena.value(Form::Data(id.data, arguments)))
    }

    /// `[a, b]` is short for `Cons(1, a, Cons(0, b, Nil))`, and the declaration of `Vec` is checked to allow that.
    fn vector(&mut self, scope: Scope<'a>, element: &'a Term, items: &'a [Tm]) -> Result<Val<'a>> {
        self.eval.signature.constructors(DataId::VEC)?;
        let (arena, length) = (self.eval.arena, self.eval.nat(Sum::numeral(items.len())));
        let element = self.inferable(|it| it.value(scope, element, arena.value(Form::Universe(Level::exact(0)))))?;
        items.iter().try_for_each(|item| self.check(scope, item, element))?;
        Ok(arena.value(Form::Data(DataId::VEC, arena.slices.alloc_extend([element, length]))))
    }

    /// ```text
    /// Γ ⊢ T : Type(i)    T ≡ (a === b)    a ≡ b
    /// ─────────────────────────────────────────
    ///              Γ ⊢ refl : T
    /// ```
    fn refl(&mut self, scope: Scope<'a>, ty: &'a Term) -> Result<Val<'a>> {
        let ty = self.ty(scope, ty)?;
        let Form::Equality([_, left, right]) = self.eval.force(ty)?.form else { return Err(Refusal::Mismatch) };
        require(self.known_typed || self.eval.equal(left, right)?, Refusal::Unequal).map(|()| ty)
    }

    /// A panic has any type, given a proof of `false === true`.
    fn panic(&mut self, scope: Scope<'a>, ty: &'a Term, proof: &'a Term) -> Result<Val<'a>> {
        self.check(scope, proof, self.truths(self.eval.constant(Literal::Bool(false)), true))?;
        self.ty(scope, ty)
    }

    fn unary(&mut self, scope: Scope<'a>, op: UnaryOp, of: Primitive, operand: &'a Term) -> Result<Val<'a>> {
        let result = match (op, of) {
            (UnaryOp::Chars, Primitive::Str) => self.eval.list_of_strings()?,
            _ => self.eval.primitive(unary_result(op, of).ok_or(Refusal::Mismatch)?),
        };
        self.check(scope, operand, self.eval.primitive(of)).map(|()| result)
    }

    /// Both operands have one type that has the operator. A comparison gives a `Bool`, and arithmetic that type.
    fn binary(&mut self, scope: Scope<'a>, op: BinaryOp, of: Primitive, operands: [&'a Term; 2]) -> Result<Val<'a>> {
        require(op.accepts(of), Refusal::Mismatch)?;
        let ty = self.eval.primitive(of);
        operands.into_iter().try_for_each(|operand| self.check(scope, operand, ty))?;
        Ok(if op.is_comparison() { self.eval.primitive(Primitive::Bool) } else { ty })
    }
}
