//! Sharpening. An argument that is `?` is solved for in one equation, and then every type that has it is tested.
//!
//! The equation is one that the unknown occurs in once, under `+`, `-` and `*`. Its solution is the only one, so if the
//! tests pass, the machine finds it too.

use super::types::{Type, family_arity};
use super::value::{Env, Value};
use super::{Obstacle, Result, Specializer, obstacle};
use crate::calculus::parts::{global_call, under_lambdas};
use crate::calculus::{BinaryOp, DataId, Definition, Index, Operands, Primitive, Recursion, Sharpened, Term, Tm};
use crate::native::ir::{Atom, Repr};

const UNSOLVED: &str = "has an index that only the machine can solve for";

fn has_wanted(value: &Value<'_>) -> bool {
    value.any(&mut |part| matches!(part, Value::Wanted))
}

impl<'p> Specializer<'p> {
    /// `types` is a telescope under `outer`, with one for each value.
    pub(super) fn sharpen(
        &mut self,
        types: &[&'p Tm],
        outer: &Env<'p>,
        values: &mut [Value<'p>],
        sharpened: &[Sharpened],
    ) -> Result<()> {
        let mut unknowns = Vec::new();
        for &Sharpened { position, .. } in sharpened {
            match values[position] {
                Value::Unknown(_) => unknowns.push(position),
                Value::Function(_) if family_arity(types[position]).is_none() => return obstacle(UNSOLVED),
                _ => {}
            }
        }
        if unknowns.is_empty() {
            return Ok(());
        }
        let old = values.to_vec();
        self.solve(types, outer, values, &unknowns)?;
        for (position, ty) in types.iter().enumerate() {
            let from = match old[position] {
                Value::Unknown(least) if unknowns.contains(&position) => {
                    self.require_equal(&[Value::Unknown(least), values[position].clone()])?;
                    Value::UNKNOWN
                }
                _ if unknowns.iter().any(|it| *it < position && ty.mentions(Index(position - 1 - it))) => {
                    Value::delay(ty, &outer.with_all(&old[..position]))
                }
                _ => continue,
            };
            let to = Value::delay(ty, &outer.with_all(&values[..position]));
            values[position] = self.written_cast(&values[position].clone(), &from, &to)?;
        }
        Ok(())
    }

    /// Gives each of the unknowns a value. The first element of a vector is a last resort, since there may be none.
    pub(super) fn solve(
        &mut self,
        types: &[&'p Tm],
        outer: &Env<'p>,
        values: &mut [Value<'p>],
        unknowns: &[usize],
    ) -> Result<()> {
        let (mut open, mut is_deep) = (unknowns.to_vec(), false);
        while !open.is_empty() {
            match (0..open.len()).find(|rank| self.solve_one(types, outer, values, open[*rank], is_deep)) {
                Some(rank) => (_, is_deep) = (open.remove(rank), false),
                None if is_deep => return obstacle(UNSOLVED),
                None => is_deep = true,
            }
        }
        Ok(())
    }

    fn solve_one(
        &mut self,
        types: &[&'p Tm],
        outer: &Env<'p>,
        values: &mut [Value<'p>],
        unknown: usize,
        is_deep: bool,
    ) -> bool {
        let old = std::mem::replace(&mut values[unknown], Value::Wanted);
        for source in (unknown + 1..types.len()).filter(|source| types[*source].mentions(Index(source - 1 - unknown))) {
            let ty = Value::delay(types[source], &outer.with_all(&values[..source]));
            if let Ok(found) = self.attempt(|this| this.read(&values[source], &ty, is_deep)) {
                values[unknown] = found;
                return true;
            }
        }
        values[unknown] = old;
        false
    }

    /// What a value of this type shows the wanted index to be.
    fn read(&mut self, value: &Value<'p>, ty: &Value<'p>, is_deep: bool) -> Result<Value<'p>> {
        if !has_wanted(ty) {
            return obstacle(UNSOLVED);
        }
        match self.expose(ty)? {
            Type::Subset(base, predicate, env) => {
                let mut found = self.attempt(|this| this.read(value, &base, is_deep));
                for sides in Term::conjuncts(predicate).into_iter().filter_map(|part| part.as_equation()) {
                    let sides = sides.map(|side| Value::delay(side, &env.with(value.clone())));
                    found = found.or_else(|_| self.attempt(|this| this.read_equation(&sides)));
                }
                found
            }
            Type::Equality(sides) => self.read_equation(&sides),
            Type::Data(id, arguments) => self.read_data(value, id, &arguments, is_deep),
            _ => obstacle(UNSOLVED),
        }
    }

    fn read_equation(&mut self, [left, right]: &[Value<'p>; 2]) -> Result<Value<'p>> {
        let (side, other) = if has_wanted(left) { (left, right) } else { (right, left) };
        if has_wanted(other) {
            return obstacle(UNSOLVED);
        }
        let other = self.force(other)?;
        self.invert(side, &other)
    }

    fn read_data(
        &mut self,
        value: &Value<'p>,
        id: DataId,
        arguments: &[Value<'p>],
        is_deep: bool,
    ) -> Result<Value<'p>> {
        let (data, mut found) =
            (&self.program[id], Err::<_, Obstacle>(Obstacle { what: UNSOLVED.into(), within: None }));
        let (parameters, indices) = arguments.split_at(data.parameters.len());
        for (position, index) in indices.iter().enumerate().filter(|(_, index)| has_wanted(index)) {
            found = found.or_else(|_| {
                self.attempt(|this| {
                    let own = this.true_index(value, id, parameters, position)?;
                    this.invert(index, &own)
                })
            });
        }
        if let (Value::Record(_, fields), [constructor]) = (value, &data.constructors[..]) {
            let mut env = Env::of(parameters);
            for (field, value) in constructor.fields.iter().zip(fields.iter()) {
                found = found
                    .or_else(|_| self.attempt(|this| this.read(value, &Value::delay(&field.binder.ty, &env), is_deep)));
                env = env.with(value.clone());
            }
        }
        if found.is_err() && is_deep && matches!(id, DataId::VEC | DataId::LIST) {
            let vector = self.sequence(value)?;
            let first = self.first(vector)?;
            return self.read(&first, &parameters[0], true);
        }
        found
    }

    /// The value of the wanted index for which `index` is `target`.
    fn invert(&mut self, index: &Value<'p>, target: &Value<'p>) -> Result<Value<'p>> {
        self.step()?;
        let repr = self.builder.repr_of(target)?;
        let (term, env) = match index {
            Value::Wanted => return Ok(target.clone()),
            Value::Delayed(term, env) => (*term, env),
            _ => return obstacle(UNSOLVED),
        };
        match &**term {
            Term::Refine(refine) => self.invert(&Value::delay(&refine.value, env), target),
            Term::Binary {
                op, operands: Operands::Known(of @ (Primitive::Nat | Primitive::Int)), left, right, ..
            } if repr == Repr::of(*of) => {
                let (left, right) = (Value::delay(left, env), Value::delay(right, env));
                let (inverse, side, other) = match (op, has_wanted(&left), has_wanted(&right)) {
                    (BinaryOp::Add, true, false) => (BinaryOp::Subtract, left, right),
                    (BinaryOp::Add, false, true) => (BinaryOp::Subtract, right, left),
                    (BinaryOp::Multiply, true, false) => (BinaryOp::Divide, left, right),
                    (BinaryOp::Multiply, false, true) => (BinaryOp::Divide, right, left),
                    (BinaryOp::Subtract, true, false) => (BinaryOp::Add, left, right),
                    _ => return obstacle(UNSOLVED),
                };
                let (target, other): (Atom, Atom) = (self.builder.pack(target, repr)?, self.atom(&other, repr)?);
                let rest = self.builder.binary(inverse, target, other);
                self.invert(&side, &Value::Atom(rest))
            }
            _ => {
                // Only an abbreviation: to the machine, any other call is opaque.
                if let Some((id, arguments)) = global_call(term)
                    && self.program[id].kind == crate::calculus::GlobalKind::Abbreviation
                    && let Definition::Body(body, Recursion::None) = &self.program[id].definition
                {
                    let env = Env::of(&Value::delay_all(arguments, env));
                    return self.invert(&Value::delay(under_lambdas(body, arguments.len()), &env), target);
                }
                obstacle(UNSOLVED)
            }
        }
    }
}
