//! Casts. A precise value has the source type, so it is tested only for what the target says besides.

use std::rc::Rc;

use super::call::Origin;
use super::types::{Type, family_arity};
use super::value::{Env, Function, Value};
use super::{Result, Specializer, UNKNOWN_VALUE, obstacle};
use crate::calculus::{ConstructorId, DataId, Index, Term, Tm};
use crate::native::ir::{Atom, Expr, Operation, Repr};

const UNTESTED: &str = "has a cast that only the machine can test";

impl<'p> Specializer<'p> {
    pub(super) fn cast(&mut self, value: &Value<'p>, from: &Value<'p>, to: &Value<'p>) -> Result<Value<'p>> {
        self.step()?;
        if same(from, to) {
            return Ok(value.clone());
        }
        match (self.expose(from)?, self.expose(to)?) {
            (Type::Stuck(case, env), _) | (_, Type::Stuck(case, env)) => {
                let is_source = matches!(self.expose(from)?, Type::Stuck(..));
                let scrutinee = self.annotation(&case.scrutinee, &env)?;
                self.branch(case, &scrutinee, &env, to, &mut |this, body, env| {
                    let chosen = Value::delay(body, env);
                    if is_source { this.cast(value, &chosen, to) } else { this.cast(value, from, &chosen) }
                })
            }
            (source, Type::Subset(base, predicate, env)) => {
                let value = self.cast(value, from, &base)?;
                if !matches!(&source, Type::Subset(_, own, outer) if same_under(1, (own, outer), (predicate, &env))) {
                    self.require(predicate, &env.with(value.clone()))?;
                }
                Ok(value)
            }
            (Type::Subset(base, ..), _) => self.cast(value, &base, to),
            (source, Type::Equality(sides)) => self.cast_proof(value, &source, &sides).map(|()| Value::Erased),
            (_, target) if matches!(value, Value::Unknown(_)) => match (value, target) {
                (_, Type::Primitive(crate::calculus::Primitive::Nat) | Type::Unknown) => Ok(value.clone()),
                (_, Type::Opaque(..)) => obstacle(UNKNOWN_VALUE),
                (Value::Unknown(Atom::Nat(0)), _) => Ok(value.clone()),
                _ => obstacle(UNKNOWN_VALUE),
            },
            (Type::Pi(..), Type::Pi(..) | Type::Unknown) | (Type::Unknown, Type::Pi(..)) => match value {
                Value::Function(_) => {
                    Ok(Value::Function(Rc::new(Function::Wrapped([value, from, to].map(Value::clone)))))
                }
                _ => obstacle(UNTESTED),
            },
            (_, Type::Unknown) | (Type::Universe, Type::Universe) => Ok(value.clone()),
            (Type::Opaque(_, Some(own)), Type::Opaque(_, Some(other))) if own == other => Ok(value.clone()),
            (Type::Raw, Type::Primitive(_)) => Ok(value.clone()),
            (Type::Primitive(own), Type::Primitive(other)) if own == other => Ok(value.clone()),
            (Type::Unknown, Type::Primitive(primitive)) => {
                self.behind_unknown(value, Repr::of(primitive)).map(Value::Atom)
            }
            (Type::Primitive(_), Type::Primitive(primitive)) => {
                Ok(self.builder.bind(Repr::of(primitive), Expr::GiveUp))
            }
            (source, Type::Data(id, arguments)) => {
                let known = match source {
                    Type::Data(own, known) if own == id => Some(known),
                    Type::Unknown => Some(vec![Value::UNKNOWN; arguments.len()]),
                    Type::Raw => None,
                    _ => return obstacle(UNTESTED),
                };
                self.cast_data(value, id, known.as_deref(), &arguments)
            }
            _ => obstacle(UNTESTED),
        }
    }

    /// The evidence of a proof is a side of its type that is precise.
    fn cast_proof(&mut self, value: &Value<'p>, source: &Type<'p>, sides: &[Value<'p>; 2]) -> Result<()> {
        let own = match (value, source) {
            (Value::Unknown(_), _) | (_, Type::Raw) => return self.require_equal(sides),
            (_, Type::Equality(own)) => own,
            _ => return obstacle(UNTESTED),
        };
        let is_kept = |side: usize| same(&own[side], &sides[side]);
        if (0..2).all(|side| is_kept(side) || sides[side].is_bare_unknown()) {
            return Ok(());
        }
        let mut evidence = self.force(&own[1])?;
        if matches!(evidence, Value::Unknown(_)) {
            evidence = self.force(&own[0])?;
        }
        self.builder.repr_of(&evidence)?;
        (0..2)
            .filter(|side| !is_kept(*side))
            .try_for_each(|side| self.require_equal(&[sides[side].clone(), evidence.clone()]))
    }

    /// `known` are the arguments of the source type, or `None` for a value from Rust.
    fn cast_data(
        &mut self,
        value: &Value<'p>,
        id: DataId,
        known: Option<&[Value<'p>]>,
        arguments: &[Value<'p>],
    ) -> Result<Value<'p>> {
        let (data, value) = (&self.program[id], &self.force(value)?);
        let (parameters, indices) = arguments.split_at(data.parameters.len());
        let is_known = |position: usize| {
            arguments[position].is_bare_unknown() || known.is_some_and(|it| same(&it[position], &arguments[position]))
        };
        if known.is_some() && (0..arguments.len()).all(is_known) && self.builder.repr_of(value).is_err() {
            return Ok(value.clone());
        }
        if self.builder.layouts.data_id(self.builder.repr_of(value)?) != Some(id) {
            return obstacle(UNTESTED);
        }
        for (position, index) in
            indices.iter().enumerate().filter(|(position, _)| !is_known(parameters.len() + position))
        {
            let found = self.true_index(value, id, parameters, position)?;
            self.require_equal(&[found, index.clone()])?;
        }
        let own = known.map(|known| &known[..parameters.len()]);
        if own.is_some() && (0..parameters.len()).all(is_known) {
            return Ok(value.clone());
        }
        if matches!(id, DataId::VEC | DataId::LIST) {
            self.cast_elements(value, own.map_or(&Value::Raw, |own| &own[0]), &parameters[0])?;
        } else if let Value::Record(..) = value {
            self.cast_fields(value, id, own, parameters)?;
        } else if !own.is_some_and(|own| self.only_forgets(value, id, own, parameters)) {
            let inputs = [std::slice::from_ref(value), parameters, own.unwrap_or_default()].concat();
            let is_recursive =
                self.builder.layouts.data(self.builder.repr_of(value)?).is_some_and(|it| it.boxed.contains(&true));
            let mut walk = |this: &mut Self, inputs: &[Value<'p>]| {
                let (parameters, own) = inputs[1..].split_at(parameters.len());
                if is_recursive {
                    this.builder.perform(Operation::Visit, &[Atom::Nat(1)]);
                }
                this.cast_fields(&inputs[0], id, known.map(|_| own), parameters).map(|()| Value::Erased)
            };
            if is_recursive {
                self.instance(Origin::Cast, &inputs, None, &mut walk)?
            } else {
                walk(self, &inputs)?
            };
        }
        Ok(value.clone())
    }

    /// Whether no value of a data type can fail the cast between these parameters.
    fn only_forgets(&mut self, value: &Value<'p>, id: DataId, from: &[Value<'p>], to: &[Value<'p>]) -> bool {
        let layout = self.builder.repr_of(value).ok().and_then(|repr| self.builder.layouts.data(repr));
        let mut reprs = layout.map(|it| it.parameters.clone()).unwrap_or_default().into_iter();
        self.program[id].parameters.iter().zip(from.iter().zip(to)).all(|(binder, (from, to))| {
            let repr = family_arity(&binder.ty).and_then(|arity| reprs.next().filter(|_| arity == 0));
            same(from, to)
                || to.is_bare_unknown()
                || repr.is_some_and(|repr| {
                    self.dry_run(|this| {
                        let (part, mark) = (this.builder.fresh_value(repr, &mut Vec::new()), this.builder.mark());
                        this.test(&part, from, to).is_ok() && !this.builder.has_tested(&mark)
                    })
                })
        })
    }

    fn cast_elements(&mut self, vector: &Value<'p>, from: &Value<'p>, to: &Value<'p>) -> Result<()> {
        let (vector, start) = (self.sequence(vector)?, self.builder.mark());
        let range = self.positions(vector);
        let mark = self.builder.mark();
        self.repeat(range, &Value::Erased, None, &mut |this, at, _| {
            let element = this.builder.element(vector, at)?;
            this.test(&element, from, to).map(|()| Value::Erased)
        })?;
        if !self.builder.has_tested(&mark) {
            self.builder.undo(&start);
        } else if !matches!(from, Value::Raw) {
            // The machine remembers that a vector has passed.
            self.builder.perform(Operation::Owe, &[range[1]]);
        }
        Ok(())
    }

    fn cast_fields(
        &mut self,
        value: &Value<'p>,
        id: DataId,
        from: Option<&[Value<'p>]>,
        to: &[Value<'p>],
    ) -> Result<()> {
        let mut test = |this: &mut Self, index: usize, fields: &[Value<'p>]| {
            let declared = this.program[id].constructors.get(index).map_or(&[][..], |it| &it.fields);
            let (mut source, mut target) = (from.map(Env::of), Env::of(to));
            for (field, value) in declared.iter().zip(fields) {
                let own = source.as_ref().map_or(Value::Raw, |env| Value::delay(&field.binder.ty, env));
                let wanted = Value::delay(&field.binder.ty, &target);
                this.test(value, &own, &wanted)?;
                if from.is_none() {
                    this.compute(&wanted)?;
                }
                (source, target) = (source.map(|env| env.with(value.clone())), target.with(value.clone()));
            }
            Ok(Value::Erased)
        };
        self.each_variant(value, &mut test).map(drop)
    }

    /// A cast of a part of a value, which stays as it is stored.
    fn test(&mut self, value: &Value<'p>, from: &Value<'p>, to: &Value<'p>) -> Result<()> {
        let cast = self.cast(value, from, to)?;
        let (before, after) = (self.builder.repr_of(value)?, self.builder.repr_of(&cast)?);
        if before == after || before == Repr::ANY { Ok(()) } else { obstacle(UNTESTED) }
    }

    pub(super) fn true_index(
        &mut self,
        value: &Value<'p>,
        id: DataId,
        parameters: &[Value<'p>],
        position: usize,
    ) -> Result<Value<'p>> {
        if id == DataId::VEC {
            let vector = self.sequence(value)?;
            return Ok(Value::Atom(self.builder.length(vector)));
        }
        if self.program[id].constructors.is_empty()
            || self.builder.layouts.data_id(self.builder.repr_of(value)?) != Some(id)
        {
            return obstacle(UNTESTED);
        }
        self.each_variant(value, &mut |this, index, fields| {
            let constructor = &this.program[ConstructorId { data: id, index }];
            this.annotation(&constructor.indices[position], &Env::of(parameters).with_all(fields))
        })
    }
}

/// Whether two values are sure to be the same, since they are written the same of the same.
pub fn same<'p>(a: &Value<'p>, b: &Value<'p>) -> bool {
    match (a, b) {
        (Value::Atom(a), Value::Atom(b)) | (Value::Unknown(a), Value::Unknown(b)) => a == b,
        (Value::Record(_, a), Value::Record(_, b)) => {
            a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| same(a, b))
        }
        (Value::Erased, Value::Erased) => true,
        (Value::Parameter(_, a), Value::Parameter(_, b)) => a == b,
        (Value::Function(a), Value::Function(b)) => Rc::ptr_eq(a, b),
        (Value::Delayed(a, left), Value::Delayed(b, right)) => same_under(0, (a, left), (b, right)),
        _ => false,
    }
}

fn same_under<'p>(depth: usize, (a, left): (&'p Tm, &Env<'p>), (b, right): (&'p Tm, &Env<'p>)) -> bool {
    let is_alike = match (&**a, &**b) {
        (Term::Var(Index(a)), Term::Var(Index(b))) if *a >= depth && *b >= depth => {
            return same(left.get(Index(a - depth)), right.get(Index(b - depth)));
        }
        (Term::Var(a), Term::Var(b)) => a == b,
        (Term::Global(a), Term::Global(b)) => a == b,
        (Term::Primitive(a), Term::Primitive(b)) => a == b,
        (Term::Literal(a), Term::Literal(b)) => a == b,
        (Term::Data(a, _), Term::Data(b, _)) => a == b,
        (Term::Construct { id: a, .. }, Term::Construct { id: b, .. }) => a == b,
        (Term::Unary { op: a, .. }, Term::Unary { op: b, .. }) => a == b,
        (Term::Binary { op: a, .. }, Term::Binary { op: b, .. }) => a == b,
        (Term::Match(a), Term::Match(b)) => {
            a.branches.iter().map(|it| &it.pattern).eq(b.branches.iter().map(|it| &it.pattern))
        }
        (Term::Decided(_), Term::Decided(_)) => return true,
        (Term::Transport(_) | Term::Dispatch { .. }, _) => Rc::ptr_eq(a, b),
        (a, b) => std::mem::discriminant(a) == std::mem::discriminant(b),
    };
    let children = |term: &'p Tm| {
        let mut children = Vec::new();
        term.for_each_child(&mut |child, under| children.push((child, under)));
        children
    };
    is_alike && {
        let (a, b) = (children(a), children(b));
        a.len() == b.len()
            && a.iter().zip(&b).all(|(a, b)| a.1 == b.1 && same_under(depth + a.1, (a.0, left), (b.0, right)))
    }
}
