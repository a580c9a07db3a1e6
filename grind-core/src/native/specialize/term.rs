//! Terms, but for calls, matches and operators.

use std::mem;
use std::rc::Rc;

use super::types::Type;
use super::value::{Env, Function, Value};
use super::{Result, Specializer, TOO_LARGE, UNKNOWN_VALUE, obstacle};
use crate::calculus::parts::is_proved_goal;
use crate::calculus::{ConstructorId, DataId, Definition, GlobalKind, Index, Literal, Operands, Term, Tm, Transport};
use crate::native::ir::{Atom, Expr, Operation, Repr};

const LONGEST_LITERAL: usize = 1_024;

impl<'p> Specializer<'p> {
    pub(super) fn eval(&mut self, term: &'p Tm, env: &Env<'p>) -> Result<Value<'p>> {
        self.step()?;
        match &**term {
            Term::Var(index) => self.force(env.get(*index)),
            _ if self.is_type(term) => Ok(Value::Delayed(term, env.clone())),
            Term::Literal(literal) => Ok(Value::Atom(self.literal(literal))),
            Term::Lambda(..) => Ok(Value::Function(Rc::new(Function::Lambda(term, env.clone())))),
            Term::Global(id) => self.global(*id),
            Term::Apply(call) => self.call(call, env),
            Term::Let { value, body, .. } => {
                let value = self.eval(value, env)?;
                self.eval(body, &env.with(value))
            }
            Term::Construct { id, parameters, fields, .. } => self.construct(*id, parameters, fields, env),
            Term::Vector { element, items } => self.vector(element, items, env),
            Term::Match(case) => self.case(case, env),
            Term::Transport(transport) => {
                let env = self.transport(transport, env)?;
                self.eval(&transport.body, &env)
            }
            Term::Refl { evidence: None, .. } | Term::Decided(_) => Ok(Value::Erased),
            Term::Refine(refine) => {
                let value = self.eval(&refine.value, env)?;
                if !is_proved_goal(refine) {
                    self.eval(&refine.proof, &env.with(value.clone()))?;
                }
                Ok(value)
            }
            Term::Panic { ty, .. } => {
                let repr = self.repr(&Value::delay(ty, env))?;
                Ok(self.builder.bind(repr, Expr::GiveUp))
            }
            Term::Unary { op, operands, operand, .. } => {
                let operand = self.eval(operand, env)?;
                self.unary(*op, *operands, &operand)
            }
            Term::Binary { op, operands, left, right, .. } => {
                let (left, right) = (self.eval(left, env)?, self.eval(right, env)?);
                self.binary(*op, *operands, &left, &right)
            }
            Term::Unknown { ty, .. } => self.cast(&Value::UNKNOWN, &Value::Raw, &Value::delay(ty, env)),
            Term::Cast { from, to, term, .. } => {
                let value = self.eval(term, env)?;
                self.written_cast(&value, &Value::delay(from, env), &Value::delay(to, env))
            }
            Term::Dispatch { scrutinee, arms, .. } => {
                let value = self.eval(scrutinee, env)?;
                let id = self.builder.layouts.data_id(self.builder.repr_of(&value)?);
                match arms.iter().find(|(data, _)| Some(*data) == id) {
                    Some((_, arm)) => self.eval(arm, env),
                    None => obstacle("takes apart a value of type `?`"),
                }
            }
            _ => obstacle(UNKNOWN_VALUE),
        }
    }

    pub(super) fn force(&mut self, value: &Value<'p>) -> Result<Value<'p>> {
        match value {
            Value::Delayed(term, env) => self.annotation(term, env),
            _ => Ok(value.clone()),
        }
    }

    /// A value that has to be this primitive at run time.
    pub(super) fn atom(&mut self, value: &Value<'p>, repr: Repr) -> Result<Atom> {
        let value = self.force(value)?;
        self.builder.pack(&value, repr)
    }

    /// An index or an implicit argument. If it is sure to be precise, it is computed only if something needs it.
    pub(super) fn annotation(&mut self, term: &'p Tm, env: &Env<'p>) -> Result<Value<'p>> {
        if let Term::Var(index) = **term {
            return self.force(env.get(index));
        }
        let is_precise = self.is_precise(term, env);
        let outer = mem::replace(&mut self.builder.code.is_annotation, is_precise);
        let value = self.attempt(|this| this.eval(term, env));
        self.builder.code.is_annotation = outer;
        value.or_else(|reason| if is_precise { Ok(Value::Unavailable(Rc::new(reason))) } else { Err(reason) })
    }

    /// Whether a term is proved code on precise values.
    pub(super) fn is_precise(&self, term: &Tm, env: &Env<'p>) -> bool {
        self.is_proved(term) && !env.any(term, &mut |value| !self.is_precise_at_head(value))
    }

    pub(super) fn is_precise_value(&self, value: &Value<'p>) -> bool {
        !value.any(&mut |part| !self.is_precise_at_head(part))
    }

    fn is_precise_at_head(&self, value: &Value<'p>) -> bool {
        match value {
            Value::Unknown(_) | Value::Raw | Value::Wanted => false,
            Value::Delayed(term, _) => self.is_proved(term),
            Value::Function(function) => match &**function {
                Function::Global(id, given) => {
                    self.program[*id].declaration.proved && given.iter().all(|it| self.is_precise_value(it))
                }
                Function::Lambda(term, env) => self.is_precise(term, env),
                Function::Wrapped(_) => false,
            },
            _ => true,
        }
    }

    fn is_proved(&self, term: &Term) -> bool {
        !term.any(&mut |part, _| match part {
            Term::Global(id) => match (&self.program[*id].kind, &self.program[*id].definition) {
                (GlobalKind::Abbreviation, Definition::Body(body, _)) => {
                    !self.is_proved(crate::calculus::parts::under_lambdas(body, self.program[*id].arity))
                }
                _ => !self.program[*id].declaration.proved,
            },
            Term::Unary { operands, .. } | Term::Binary { operands, .. } => *operands == Operands::Unknown,
            Term::Unknown { .. } | Term::Error { .. } | Term::Cast { .. } | Term::Meet { .. } => true,
            _ => false,
        })
    }

    pub(super) fn literal(&mut self, literal: &Literal) -> Atom {
        match *literal {
            Literal::Bool(truth) => Atom::Bool(truth),
            Literal::Nat(number) => Atom::Nat(number),
            Literal::Int(number) => Atom::Int(number),
            Literal::Float(number) => Atom::Float(number.to_bits()),
            Literal::Str(ref text) => self.builder.operate(Operation::Text(text.clone()), &[], Repr::STR),
        }
    }

    fn vector(&mut self, element: &'p Tm, items: &'p [Tm], env: &Env<'p>) -> Result<Value<'p>> {
        if items.len() > LONGEST_LITERAL {
            return obstacle(TOO_LARGE);
        }
        let (element, mut operands) = (self.repr(&Value::delay(element, env))?, Vec::new());
        for item in items {
            let item = self.eval(item, env)?;
            operands.push(self.builder.pack(&item, element)?);
        }
        let repr = self.vector_of(DataId::VEC, element)?;
        Ok(Value::Atom(self.builder.operate(Operation::Items, &operands, repr)))
    }

    fn construct(
        &mut self,
        id: ConstructorId,
        parameters: &'p [Tm],
        fields: &'p [Tm],
        env: &Env<'p>,
    ) -> Result<Value<'p>> {
        let (constructor, parameters) = (&self.program[id], Value::delay_all(parameters, env));
        if matches!(id.data, DataId::VEC | DataId::LIST) {
            let [.., head, tail] = fields else {
                let repr = self.data_repr(id.data, &parameters)?;
                return Ok(Value::Atom(self.builder.operate(Operation::Items, &[], repr)));
            };
            let (head, tail) = (self.eval(head, env)?, self.eval(tail, env)?);
            return self.add_element(Operation::Cons, &tail, &head);
        }
        let mut values = Vec::new();
        for (position, field) in fields.iter().enumerate() {
            values.push(if position < constructor.implicits {
                self.annotation(field, env)?
            } else {
                self.eval(field, env)?
            });
        }
        let (outer, types) = (Env::of(&parameters), Vec::from_iter(constructor.fields.iter().map(|it| &it.binder.ty)));
        self.sharpen(&types, &outer, &mut values, &constructor.sharpened)?;
        // The machine computes the true indices now.
        let inner = outer.with_all(&values);
        for index in constructor.indices.iter().filter(|index| !self.is_type(index)).collect::<Vec<_>>() {
            if let Value::Unknown(_) = self.annotation(index, &inner)? {
                return obstacle("builds a value whose index is `?`");
            }
        }
        let repr = self.data_repr(id.data, &parameters)?;
        match self.builder.layouts.record(repr) {
            Some(_) => self.builder.record(repr, &values),
            None => self.builder.construct(repr, id.index, &values).map(Value::Atom),
        }
    }

    /// Both sides of each equation are precise and so equal, and nothing is cast.
    fn transport(&mut self, transport: &'p Transport, env: &Env<'p>) -> Result<Env<'p>> {
        let (mut inner, binders) = (env.clone(), transport.binders());
        let mentions = |term: &Tm, variable| term.mentions(Index(variable));
        let has_casts = !transport.values.is_empty() || (0..binders).any(|it| mentions(&transport.result, it));
        for (equation, variable) in transport.equations.iter().zip((0..binders).rev()) {
            // A `let` variable has its value already, and to compute that again could double the work at each level.
            let is_computed = !equation.is_definition && (has_casts || mentions(&transport.body, variable));
            for side in [&equation.from].into_iter().chain(is_computed.then_some(&equation.to)) {
                if !self.is_precise(side, env)
                    && !matches!(self.annotation(side, env)?, Value::Atom(_) | Value::Record(..))
                {
                    return obstacle("learns an equation that has a `?`");
                }
            }
            let side = if matches!(*equation.from, Term::Var(_)) { &equation.from } else { &equation.to };
            inner = inner.with(self.annotation(side, env)?);
        }
        for (_, value) in &transport.values {
            inner = inner.with(self.eval(value, env)?);
        }
        Ok(inner)
    }

    /// A cast in the program. The machine computes its types, which may fail.
    pub(super) fn written_cast(&mut self, value: &Value<'p>, from: &Value<'p>, to: &Value<'p>) -> Result<Value<'p>> {
        if matches!(value, Value::Delayed(..) | Value::Parameter(..)) {
            return match self.expose(to)? {
                Type::Universe | Type::Unknown => Ok(value.clone()),
                _ => obstacle(super::builder::NOT_DATA),
            };
        }
        let mark = self.builder.mark();
        let value = self.cast(value, from, to)?;
        if self.builder.has_tested(&mark) {
            self.compute(to)?;
        }
        Ok(value)
    }
}
